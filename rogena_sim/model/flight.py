"""Flights as the schedule states them."""

from dataclasses import dataclass
from typing import NamedTuple


class Position(NamedTuple):
    """Longitude and latitude in degrees or, in a planar schedule, x and y in NM."""

    east: float
    north: float


class FiledPoint(NamedTuple):
    """A point of a filed route. The same position twice in a row is a hold.

    `after_s` is how long after its entry a recorded flight passed the point.
    """

    position: Position
    fl: float | None = None
    speed_kt: float | None = None
    after_s: float | None = None


@dataclass(frozen=True, slots=True)
class Flight:
    """One row of a schedule. `entry_time_s` counts from 1970-01-01 UTC, the day of a schedule without dates.

    A recorded flight has a `duration_s` from entry to exit. If it is `paced`, `speed_kt` is its mean airspeed along
    its recorded route, and it flies its type's speeds by level, scaled to that. With `fixed_route` it flies its way
    points under every planner, and may leave where it entered. With `speed_over_ground`, `speed_kt` still has the wind
    of its day in it. `doubts` are keys of `doubts.DOUBTS`.
    """

    flight_id: str
    entry_time_s: float
    entry: Position
    exit: Position
    entry_fl: float
    exit_fl: float
    aircraft_type: str = ""
    speed_kt: float | None = None
    mach: float | None = None
    exit_speed_kt: float | None = None
    cruise_fl: float | None = None
    climb_fpm: float | None = None
    descent_fpm: float | None = None
    preference: float | None = None
    waypoints: tuple[FiledPoint, ...] = ()
    reference_nm: float | None = None
    callsign: str = ""
    origin: str = ""
    destination: str = ""
    duration_s: float | None = None
    paced: bool = False
    fixed_route: bool = False
    speed_over_ground: bool = False
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Schedule:
    """Flights in order of entry time, then id, whatever order they were given in."""

    flights: tuple[Flight, ...]
    planar: bool = False

    def __post_init__(self) -> None:
        ordered = sorted(self.flights, key=lambda flight: (flight.entry_time_s, flight.flight_id))
        object.__setattr__(self, "flights", tuple(ordered))
