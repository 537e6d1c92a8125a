"""What a planner is asked, and how its answer is judged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from rogena_sim.flying.fleet import Aircraft
from rogena_sim.flying.records import FlightModel
from rogena_sim.model import limits
from rogena_sim.model.flight import Flight
from rogena_sim.model.results import Intrusion, Loss
from rogena_sim.model.seeds import stream_seed
from rogena_sim.model.trajectory import (
    ALTITUDE_FT,
    FLOWN_NM,
    TIME_S,
    X_NM,
    Y_NM,
    Route,
    Trajectory,
    Waypoint,
    standing,
)
from rogena_sim.model.units import FT_PER_FL
from rogena_sim.planning.caution import ALERT_AHEAD_S
from rogena_sim.planning.rules import own_level_ft
from rogena_sim.planning.situation import Situation

_LONGEST_WAIT_IN_FLIGHT_S = 1800.0


@dataclass(frozen=True, slots=True)
class Plan:
    """A route as it would be flown, and what it would meet. `losses` counts the planning buffer and the margins too."""

    route: Route
    trajectory: Trajectory
    extra_nm: float
    losses: list[Loss]
    intrusions: list[Intrusion]

    @property
    def clear(self) -> bool:
        return not self.losses and not self.intrusions


class Request:
    """A flight whose nominal route is blocked. `direct` is the plan that keeps to that route.

    A planner of your own uses `flight`, `start`, `exit`, `direct`, `seed` and `assess`. The rest serves the
    built-in searches, and may change. Margins grow from `now_s`, which is the route's start unless stated.
    """

    def __init__(
        self,
        situation: Situation,
        aircraft: Aircraft,
        model: FlightModel,
        direct: Trajectory,
        rejected: Sequence[Trajectory] = (),
        generations: int | None = None,
        now_s: float | None = None,
    ) -> None:
        self.situation = situation
        self.aircraft = aircraft
        self.model = model
        self.flight: Flight = aircraft.flight
        self.rejected = rejected
        self.generations = generations
        self.now_s = direct.item(0, TIME_S) if now_s is None else now_s
        self.evaluations = 0
        self.trace: NDArray[np.void] | None = None
        self._direct_trajectory = direct
        self.direct = self.judge((), direct)

    @property
    def start(self) -> Waypoint:
        """Where the route begins: the entry, or for a flight under way, where it can begin to turn."""
        return self._place(0)

    @property
    def exit(self) -> Waypoint:
        return self._place(-1)

    @property
    def seed(self) -> int:
        """A seed for this request, which depends on the run's seed and the flight's id alone."""
        return stream_seed(self.situation.settings.seed, self.flight.flight_id, len(self.rejected))

    def assess(self, route: Route) -> Plan | None:
        """Fly a route and test it against traffic and areas. None if its turns are too tight to fly.

        Under `rules.own_levels`, the plan's route has each level moved to the nearest that the flight may cruise at.
        """
        route = tuple(Waypoint(*point) for point in route)
        _check(route, self.start)
        if self.situation.settings.rules.own_levels:
            route = tuple(map(self._at_own_level, route))
        trajectory = self.situation.fleet.fly(self.model, route)
        return None if trajectory is None else self.judge(route, trajectory)

    def judge(self, route: Route, trajectory: Trajectory) -> Plan:
        situation = self.situation
        situation.look_from(self.now_s)
        losses = situation.traffic.losses(self.flight.flight_id, trajectory, situation.planned_minima)
        intrusions = self._avoidable(situation.airspace.intrusions(trajectory, situation.planned_minima))
        extra_nm = float(trajectory[-1, FLOWN_NM] - self._direct_trajectory[-1, FLOWN_NM]) if route else 0.0
        return Plan(route, trajectory, extra_nm, losses, intrusions)

    def pressing(self, plan: Plan) -> bool:
        """Whether a plan has a conflict that cannot wait. In an exactly known sky, none can."""
        situation = self.situation
        if plan.clear or not situation.monitored:
            return not plan.clear
        losses, intrusions = situation.alerts(self.flight.flight_id, plan.trajectory, self.now_s)
        starts_s = [loss.start_s for loss in losses] + [each.start_s for each in self._avoidable(intrusions)]
        return min(starts_s, default=math.inf) <= self.now_s + ALERT_AHEAD_S

    def lack(self, plan: Plan) -> float:
        """How far a plan is from being clear. It is 0 if it is, and grows as its conflicts are deeper and sooner."""
        if plan.clear:
            return 0.0
        situation = self.situation
        situation.look_from(self.now_s)
        minutes_inside = sum(each.duration_s for each in plan.intrusions) / 60
        return minutes_inside + situation.traffic.lack(self.flight.flight_id, plan.trajectory, situation.planned_minima)

    @cached_property
    def unavoidable(self) -> set[int]:
        """The volumes that hold the entry or the exit for longer than any delay or hold could wait.

        So is a wall that the filed route itself passes: `rules.stay_inside` is about deviations.
        """
        planner = self.situation.settings.planner
        (entry, exit_point) = self._direct_trajectory[[0, -1]]
        exit_point[ALTITUDE_FT] = self.model.intent.exit_ft
        latest_entry_s = self.aircraft.direct[0, TIME_S] + planner.max_entry_delay_s
        early_s = planner.max_speed_change * (exit_point[TIME_S] - entry[TIME_S])
        late_s = max(planner.max_entry_delay_s, _LONGEST_WAIT_IN_FLIGHT_S)
        spans = [
            (entry, entry[TIME_S], max(latest_entry_s, entry[TIME_S]) + 0.01),
            (exit_point, exit_point[TIME_S] - early_s, exit_point[TIME_S] + late_s),
        ]
        airspace = self.situation.airspace
        filed = airspace.intrusions(self.aircraft.direct) if self.situation.fleet.filed_routes else []
        return {each.volume for each in filed if each.volume >= airspace.first_wall} | {
            each.volume
            for point, start_s, end_s in spans
            for each in self.situation.airspace.intrusions(standing(point, start_s, end_s))
            if each.duration_s > end_s - start_s - 1e-3
        }

    def _avoidable(self, intrusions: list[Intrusion]) -> list[Intrusion]:
        return [each for each in intrusions if each.volume not in self.unavoidable]

    def _at_own_level(self, point: Waypoint) -> Waypoint:
        if point.fl is None:
            return point
        return point._replace(fl=float(own_level_ft(self.model.intent, point.fl * FT_PER_FL)) / FT_PER_FL)

    def _place(self, row: int) -> Waypoint:
        point = self._direct_trajectory[row].tolist()
        return Waypoint(point[X_NM], point[Y_NM], point[ALTITUDE_FT] / FT_PER_FL)


def _check(route: Route, start: Waypoint) -> None:
    if len(route) > limits.FILED_WAYPOINTS:
        raise ValueError(f"a route has at most {limits.FILED_WAYPOINTS} way points, not {len(route)}")
    for point in route:
        if not (
            math.hypot(point.x_nm - start.x_nm, point.y_nm - start.y_nm) < 10 * limits.REGION_RADIUS_NM
            and (point.fl is None or limits.LOWEST_FL <= point.fl <= limits.HIGHEST_FL)
            and (point.speed_kt is None or limits.SLOWEST_KT <= point.speed_kt <= limits.FASTEST_KT)
            and 0.5 <= point.speed_factor <= 1.5
        ):
            raise ValueError(f"{point} is out of range: positions are in NM, levels in FL and speeds in kt")


class Planner(Protocol):
    def plan(self, request: Request) -> Route | None:
        """The best route found for a flight whose nominal route is blocked, clear or not. None keeps it on that."""
