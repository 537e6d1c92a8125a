"""What a simulation reports, flight by flight. Times are seconds after the run's origin."""

from typing import Any, Literal, NamedTuple, Protocol

from rogena_sim.model.flight import Flight
from rogena_sim.model.prices import DELAY_EUR_PER_MIN
from rogena_sim.model.trajectory import Trajectory
from rogena_sim.model.units import Floats

Outcome = Literal["direct", "filed", "rerouted", "unresolved"]


class Loss(NamedTuple):
    """One unbroken loss of separation with the flight `other`.

    The fields from `min_horizontal_nm` to `vertical_closure_fpm` describe the horizontally closest point. `severity` is
    the least, over time, of the larger share of the two minima: 0 is a collision, and 1 is no loss.
    """

    other: str
    start_s: float
    end_s: float
    min_horizontal_nm: float
    vertical_ft: float
    x_nm: float
    y_nm: float
    altitude_ft: float
    angle_deg: float
    vertical_closure_fpm: float
    severity: float


class Intrusion(NamedTuple):
    """Time spent in an active restricted area, from `start_s` on."""

    area: str
    volume: int
    start_s: float
    duration_s: float


class Event(NamedTuple):
    time_s: float
    flight_id: str
    event: str
    detail: str = ""


class Detour(NamedTuple):
    """A route round or under the full `sector`. `nominal` has its points, and `instead_of` is the old path."""

    words: str
    sector: str
    cost_eur: float
    nominal: Any
    instead_of: Trajectory


class Slot(NamedTuple):
    """How long flow regulation holds a flight's entry back, the sector that this is charged to, and any new route."""

    delay_s: float
    sector: str
    detour: Detour | None = None

    @property
    def cost_eur(self) -> float:
        return self.delay_s / 60 * DELAY_EUR_PER_MIN + (self.detour.cost_eur if self.detour else 0.0)


class Manoeuvres(NamedTuple):
    """What a route asks for beyond the nominal one."""

    waypoints_used: int = 0
    turns: int = 0
    level_changes: int = 0
    speed_changes: int = 0
    holds: int = 0


class FlownFlight(NamedTuple):
    """A flight that has left. `losses` holds those that no earlier leaver has reported; `loss_count` counts all.

    `direct_losses` are those that its nominal route met at entry, and `unplanned_losses` those that it would have met
    if every flight before it had flown its own, on time. `baseline` is what its extra time and fuel count from: its
    nominal route at the time of its entry, or for a replay the direct link. `closest_approach` is its least severity
    against any flight, and NaN if that is 2 or more. `winds_kt` has the true wind along x and y at each row of the
    trajectory, unless the air is still.
    """

    flight: Flight
    outcome: Outcome
    reassigned: bool
    performance_model: str
    stand_in: bool
    outside_envelope: bool
    preference: float
    entry_delay_s: float
    trajectory: Trajectory
    delay_fuel_kg: float
    direct_nm: float
    nominal_nm: float
    baseline: Trajectory
    manoeuvres: Manoeuvres
    evaluations: int
    direct_losses: list[Loss]
    unplanned_losses: list[Loss]
    losses: list[Loss]
    loss_count: int
    intrusions: list[Intrusion]
    replans: int
    slot: Slot
    closest_approach: float
    winds_kt: Floats | None


class Recorder(Protocol):
    """Receives the results as they arise."""

    def event(self, event: Event) -> None: ...

    def flight(self, flown: FlownFlight) -> None: ...
