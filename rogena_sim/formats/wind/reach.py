"""Where and when traffic flies, which is what a wind file has to cover."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyproj

from rogena_sim.flying.sources.classes import CLASSES
from rogena_sim.flying.sources.designators import KNOWN, designator_of, known_type
from rogena_sim.flying.table import ALTITUDES_FT
from rogena_sim.model.flight import Flight, Position, Schedule
from rogena_sim.model.plane import plane_for
from rogena_sim.model.units import FT_PER_FL, M_PER_NM, S_PER_HOUR, Floats

_WGS84 = pyproj.Geod(ellps="WGS84")
# The shares of its estimated duration that a flight may take, in a strong tail wind and a strong head wind.
_LEAST_DURATION = 0.7
_GREATEST_DURATION = 1.5
_SHARES = np.linspace(0, 1, 9)  # A great circle bows towards the pole, so its ends do not bound it.


class Extent(NamedTuple):
    """Degrees. `east` is not less than `west`, so it may pass 180."""

    west: float
    south: float
    east: float
    north: float

    def widened(self, by_nm: float) -> "Extent":
        by_deg = by_nm / 60
        south = max(self.south - by_deg, -90.0)
        north = min(self.north + by_deg, 90.0)
        sideways_deg = by_deg / math.cos(math.radians(max(-south, north)))
        sideways_deg = min(sideways_deg, (360 - (self.east - self.west)) / 2)
        return Extent(self.west - sideways_deg, south, self.east + sideways_deg, north)

    def __str__(self) -> str:
        latitudes = f"{_degrees(self.south, 'NS')} to {_degrees(self.north, 'NS')}"
        if self.east - self.west >= 360:
            return f"{latitudes} at all longitudes"
        west, east = ((longitude + 180) % 360 - 180 for longitude in (self.west, self.east))
        return f"{latitudes} and {_degrees(west, 'EW')} to {_degrees(east, 'EW')}"


def _degrees(value: float, sides: str) -> str:
    return f"{round(abs(value), 2):g}°{sides[1] if value < 0 else sides[0]}"


class Room(NamedTuple):
    """How much more than the traffic's reach is read, where the file has it, for detours and delays."""

    sideways_nm: float = 120.0
    vertical_ft: float = 4000.0
    before_s: float = S_PER_HOUR
    after_s: float = 4 * S_PER_HOUR


@dataclass(frozen=True, eq=False)
class Reach:
    """Each flight is under way from its place in `starts_s` to that in `ends_s`, give or take `shift_s`.

    Before it is flown, its end is the earliest that is likely, and it may take up to `spare_s` longer.
    """

    box: Extent
    low_ft: float
    high_ft: float
    starts_s: Floats
    ends_s: Floats
    shift_s: float = 0.0
    spare_s: Floats | float = 0.0


def reach_of(schedule: Schedule, shift_s: float = 0.0, *, recorded: bool = False) -> Reach:
    """That of the direct links and filed routes. A clone may enter `shift_s` earlier or later than its original.

    With `recorded`, the flights take just the time that they state.
    """
    flights = schedule.flights
    routes = [[flight.entry, *(point.position for point in flight.waypoints), flight.exit] for flight in flights]
    legs = [leg for route in routes for leg in pairwise(route)]
    links = [(flight.entry, flight.exit) for flight in flights if flight.waypoints]
    longitude, latitude, lengths_nm = points_along(schedule, legs + links)
    first_legs = np.cumsum([0, *(len(route) - 1 for route in routes[:-1])])
    routes_nm = np.add.reduceat(lengths_nm[: len(legs)], first_legs)
    starts_s = np.array([flight.entry_time_s for flight in flights])
    durations_s = np.array([duration_s(flight, route_nm) for flight, route_nm in zip(flights, routes_nm, strict=True)])
    ends_s = starts_s + durations_s * (1.0 if recorded else _LEAST_DURATION)
    spare_s = 0.0 if recorded else durations_s * (_GREATEST_DURATION - _LEAST_DURATION)
    levels = [fl for flight in flights for fl in _levels(flight) if fl is not None]
    around = eastwards(longitude.ravel())
    box = Extent(float(around[0]), float(latitude.min()), float(around[-1]), float(latitude.max()))
    return Reach(box, min(levels) * FT_PER_FL, max(levels) * FT_PER_FL, starts_s, ends_s, shift_s, spare_s)


def duration_s(flight: Flight, route_nm: float) -> float:
    """About how long a flight takes, before it has been flown."""
    speed_kt = flight.speed_kt or _usual_kt(flight.aircraft_type, flight.cruise_fl or flight.exit_fl)
    return flight.duration_s or route_nm / speed_kt * S_PER_HOUR


@lru_cache(maxsize=4096)
def _usual_kt(aircraft_type: str, fl: float) -> float:
    category = KNOWN[known_type(designator_of(aircraft_type))]
    return float(np.interp(fl * FT_PER_FL, ALTITUDES_FT, CLASSES[category.kind].operation.cruise.tas_kt()))


def points_along(schedule: Schedule, legs: list[tuple[Position, Position]]) -> tuple[Floats, Floats, Floats]:
    """Longitudes and latitudes of evenly spaced points, with a row for each leg; and the legs' lengths in NM."""
    ends = np.array(legs)
    east, north = ends[..., 0], ends[..., 1]
    if schedule.planar:
        east, north = plane_for(schedule).on_earth(east, north)
    track_deg, _, metres = _WGS84.inv(east[:, 0], north[:, 0], east[:, 1], north[:, 1])
    points = [_WGS84.fwd(east[:, 0], north[:, 0], track_deg, metres * share)[:2] for share in _SHARES]
    longitude, latitude = np.transpose(points, (1, 2, 0))
    return longitude, latitude, metres / M_PER_NM


def eastwards(longitudes: Floats) -> Floats:
    """The different meridians from west to east without a jump, beginning after the widest gap between them."""
    meridians = np.unique((longitudes + 180) % 360 - 180)
    gaps_deg = np.diff(meridians, prepend=meridians[-1] - 360)
    first = int(gaps_deg.argmax())
    return np.concatenate([meridians[first:], meridians[:first] + 360])


def _levels(flight: Flight) -> list[float | None]:
    return [flight.entry_fl, flight.exit_fl, flight.cruise_fl, *(point.fl for point in flight.waypoints)]
