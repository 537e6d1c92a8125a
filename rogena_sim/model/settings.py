"""Every setting, with its default and its range. docs/settings.md says what each one does."""

from dataclasses import dataclass
from typing import Annotated, Literal

from annotated_types import Interval

PlannerName = Literal[
    "rogena", "modga", "stdga", "hillclimb", "annealing", "hybrid1", "hybrid2", "hybrid3", "direct", "filed"
]
Manoeuvre = Literal["lateral", "level", "hold", "speed"]
Probability = Annotated[float, Interval(ge=0, le=1)]
Price = Annotated[float, Interval(ge=0, le=1000)]


@dataclass(frozen=True)
class SeparationSettings:
    horizontal_nm: Annotated[float, Interval(gt=0, le=50)] = 5.0
    vertical_ft: Annotated[float, Interval(ge=1, le=10_000)] = 1000.0
    upper_vertical_ft: Annotated[float, Interval(ge=1, le=10_000)] = 2000.0
    upper_above_fl: Annotated[float, Interval(ge=0, le=999)] = 410.0


@dataclass(frozen=True)
class PlannerSettings:
    name: PlannerName = "rogena"
    manoeuvres: tuple[Manoeuvre, ...] = ("lateral", "level", "hold", "speed")
    reassign: bool = True
    reassign_above: Annotated[float, Interval(ge=0, le=100)] = 0.10
    max_entry_delay_s: Annotated[float, Interval(ge=0, le=86_400)] = 1800.0
    buffer_nm: Annotated[float, Interval(ge=0, le=50)] = 0.0
    max_level_change_ft: Annotated[float, Interval(ge=1000, le=20_000)] = 4000.0
    max_speed_change: Annotated[float, Interval(gt=0, le=0.3)] = 0.06
    replan: bool = True
    caution: Annotated[float, Interval(ge=0, le=5)] = 1.0


@dataclass(frozen=True)
class RouteSettings:
    nominal: Literal["direct", "filed"] = "direct"  # what a flight would fly alone


@dataclass(frozen=True)
class RuleSettings:
    """Limits on routes that real airspace has."""

    stay_inside: bool = False
    enter_on_track: bool = False
    own_levels: bool = False


@dataclass(frozen=True)
class WindSettings:
    """One wind for all places and levels; or, with `at`, the one moment to take from a wind file."""

    from_deg: Annotated[float, Interval(ge=0, le=360)] = 0.0
    speed_kt: Annotated[float, Interval(ge=0, le=300)] = 0.0
    at: str = ""


@dataclass(frozen=True)
class UncertaintySettings:
    """The errors that the planner cannot see. Each size is a standard deviation, unless it says otherwise."""

    seed: Annotated[int, Interval(ge=0, lt=2**63)] | None = None  # without one, the run's seed serves
    scale: Annotated[float, Interval(ge=0, le=3)] = 1.0  # multiplies every size
    airspeed_share: Annotated[float, Interval(ge=0, le=0.05)] = 0.0
    airspeed_memory_s: Annotated[float, Interval(ge=120, le=1e6)] = 720.0  # how long such an error lasts
    vertical_rate_share: Annotated[float, Interval(ge=0, le=0.5)] = 0.0
    vertical_rate_memory_s: Annotated[float, Interval(ge=120, le=1e6)] = 600.0
    top_of_descent_nm: Annotated[float, Interval(ge=0, le=20)] = 0.0
    response_s: Annotated[float, Interval(ge=0, le=120)] = 0.0  # the crew's mean delay, for a turn or a level
    speed_response_s: Annotated[float, Interval(ge=0, le=120)] = 0.0  # the same for a speed
    wind_kt: Annotated[float, Interval(ge=0, le=20)] = 0.0  # the forecast's root mean square vector error
    wind_extent_nm: Annotated[float, Interval(ge=20, le=1e5)] = 160.0  # how far that error stays alike
    wind_memory_s: Annotated[float, Interval(ge=600, le=1e6)] = 7200.0
    entry_time_s: Annotated[float, Interval(ge=0, le=1800)] = 0.0
    radar_nm: Annotated[float, Interval(ge=0, le=1)] = 0.0  # the errors of each sighting
    radar_kt: Annotated[float, Interval(ge=0, le=50)] = 0.0
    cross_track_nm: Annotated[float, Interval(ge=0, le=1)] = 0.0
    delay_s: Annotated[float, Interval(ge=0, le=120)] = 0.0  # by how much an entry delay is missed
    believed: Annotated[float, Interval(ge=0, le=10)] = 1.0  # the size that the planner assumes, over the true one

    @property
    def in_use(self) -> bool:
        """Whether there is any error at all."""
        in_flight = self.airspeed_share + self.vertical_rate_share + self.top_of_descent_nm + self.wind_kt
        in_place = self.radar_nm + self.radar_kt + self.cross_track_nm
        in_time = self.response_s + self.speed_response_s + self.entry_time_s + self.delay_s
        return self.scale * (in_flight + in_place + in_time) > 0


@dataclass(frozen=True)
class FlowSettings:
    regulate: bool = False
    method: Literal["hourly", "slots"] = "hourly"
    reroute: bool = False
    min_open_s: Annotated[float, Interval(gt=0, le=86_400)] = 2400.0  # of a scheme that is found for --positions


@dataclass(frozen=True)
class CostSettings:
    """What a manoeuvre costs, in NM of route, on top of its distance and fuel."""

    waypoint_nm: Price = 0.02
    level_change_nm: Price = 0.5
    extra_climb_nm_per_1000_ft: Price = 1.5
    steep_nm_per_1000_ft: Price = 0.5
    speed_change_nm: Price = 0.1
    speed_nm_per_nm: Price = 0.1
    hold_nm: Price = 5.0


@dataclass(frozen=True)
class GeneticSettings:
    """The paper's genetic algorithm."""

    grid_nm: Annotated[float, Interval(ge=0.1, le=50)] = 2.5
    max_waypoints: Annotated[int, Interval(ge=1, le=50)] = 10
    group_size: Annotated[int, Interval(ge=2, le=500)] = 20
    elite: Annotated[int, Interval(ge=0, le=500)] = 5
    generations: Annotated[int, Interval(ge=1, le=10_000)] = 400
    stall_generations: Annotated[int, Interval(ge=1, le=10_000)] = 200
    first_spread_nm: Annotated[float, Interval(gt=0, le=500)] = 10.0
    neighbour_mutation: Probability = 0.5
    count_mutation: Probability = 0.15
    first_weight_nm: Price = 5.0
    weight_nm_per_generation: Price = 1.0


@dataclass(frozen=True)
class RivalSettings:
    """The standard genetic algorithm, hill climbing and annealing."""

    standard_crossover: Probability = 0.6
    standard_mutation: Probability = 0.2
    standard_count_mutation: Probability = 0.1
    starts: Annotated[int, Interval(ge=1, le=1000)] = 40
    steps: Annotated[int, Interval(ge=1, le=10_000)] = 200
    step_count_mutation: Probability = 0.7
    temperature_nm: Price = 0.1
    cooling: Probability = 0.99


@dataclass(frozen=True)
class RogenaSettings:
    """The default planner."""

    geometric_seeds: bool = True
    polish: bool = True
    stall_generations: Annotated[int, Interval(ge=1, le=1000)] = 6
    look_ahead_s: Annotated[float, Interval(ge=0, le=7200)] = 900.0
    coming_conflict_nm: Price = 0.05
    coming_detour_share: Probability = 1.0
    coming_entry_nm: Price = 1.5


@dataclass(frozen=True)
class FlightSettings:
    bank_deg: Annotated[float, Interval(ge=5, le=60)] = 30.0
    acceleration_fps2: Annotated[float, Interval(ge=0.2, le=10)] = 2.0
    hold_s: Annotated[float, Interval(ge=60, le=1800)] = 240.0


@dataclass(frozen=True)
class PerformanceSettings:
    source: Literal["openap", "classes", "bada"] = "openap"
    bada_dir: str = ""


@dataclass(frozen=True)
class TrafficSettings:
    factor: Annotated[float, Interval(gt=0, le=1000)] = 1.0
    shift_s: Annotated[float, Interval(ge=0, le=86_400)] = 1800.0
    scatter_nm: Annotated[float, Interval(ge=0, le=100)] = 0.0


@dataclass(frozen=True)
class AreaRule:
    """Picks the areas that match one of `names` and one of `kinds`, and keeps them active during `hours`.

    Its levels take the place of the areas' own, and their outlines grow by `buffer_nm`.
    """

    names: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    hours: tuple[str, ...] = ()
    lower_fl: Annotated[float, Interval(ge=-20, le=999)] | None = None
    upper_fl: Annotated[float, Interval(ge=0, le=999)] | None = None
    buffer_nm: Annotated[float, Interval(ge=0, le=100)] = 0.0


@dataclass(frozen=True)
class AreaSettings(AreaRule):
    """One rule, and further `rules` for areas with other hours, levels or buffers."""

    rules: tuple[AreaRule, ...] = ()


@dataclass(frozen=True)
class ScheduleSettings:
    """What a schedule file may leave open."""

    date_order: Literal["", "day-first", "month-first"] = ""
    time_format: Literal["", "seconds", "hhmm", "hhmmss", "days"] = ""
    timezone: str = "UTC"
    encoding: str = ""


@dataclass(frozen=True)
class WorkloadSettings:
    """Controller task times. `factor` multiplies them all."""

    factor: Annotated[float, Interval(gt=0, le=100)] = 1.0
    entry_s: Annotated[float, Interval(ge=0, le=3600)] = 15.0
    exit_s: Annotated[float, Interval(ge=0, le=3600)] = 10.0
    monitor_s_per_min: Annotated[float, Interval(ge=0, le=60)] = 2.0
    level_change_s: Annotated[float, Interval(ge=0, le=3600)] = 10.0
    conflict_s: Annotated[float, Interval(ge=0, le=3600)] = 45.0
    reassignment_s: Annotated[float, Interval(ge=0, le=3600)] = 30.0
    hold_s: Annotated[float, Interval(ge=0, le=3600)] = 30.0


@dataclass(frozen=True)
class LogSettings:
    interval_s: Annotated[float, Interval(ge=0.1, le=86_400)] = 60.0


@dataclass(frozen=True)
class Settings:
    seed: Annotated[int, Interval(ge=0, lt=2**63)] = 0
    separation: SeparationSettings = SeparationSettings()
    planner: PlannerSettings = PlannerSettings()
    routes: RouteSettings = RouteSettings()
    rules: RuleSettings = RuleSettings()
    wind: WindSettings = WindSettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    flow: FlowSettings = FlowSettings()
    cost: CostSettings = CostSettings()
    genetic: GeneticSettings = GeneticSettings()
    rivals: RivalSettings = RivalSettings()
    rogena: RogenaSettings = RogenaSettings()
    flight: FlightSettings = FlightSettings()
    performance: PerformanceSettings = PerformanceSettings()
    traffic: TrafficSettings = TrafficSettings()
    areas: AreaSettings = AreaSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    workload: WorkloadSettings = WorkloadSettings()
    log: LogSettings = LogSettings()
