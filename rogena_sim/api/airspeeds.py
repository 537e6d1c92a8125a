"""Speeds over the ground turned into airspeeds. Each flight is cut into stretches of a few minutes for that."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rogena_sim.flying.replay.passings import WGS84, counting, is_timed, passings
from rogena_sim.formats.wind.sampling import wind_kt
from rogena_sim.model import limits
from rogena_sim.model.flight import Flight, Schedule
from rogena_sim.model.plane import Plane, plane_for
from rogena_sim.model.units import M_PER_NM, S_PER_HOUR, Floats, Ints
from rogena_sim.model.wind import WindField

_log = logging.getLogger(__name__)

_LONGEST_S = 180.0  # a quarter of a mile of error at an end is then 5 kt
_STRAIGHT = 0.99  # the least distance between the ends, as a share of the distance flown
_LEVEL_FT_PER_S = 150 / 60
_LEVEL_LEG_FT = 2000.0  # a long leg that changes by more hides a climb or a descent
_SLOWEST_CRUISE_KT = 60.0  # a slower leg is circling, or a gap in the recording


class Stretches(NamedTuple):
    """A column for each property. Times, altitudes and positions are those of a stretch's middle."""

    flight: Ints  # the index among the flights that were cut
    time_s: Floats
    span_s: Floats
    altitude_ft: Floats
    latitude: Floats
    longitude: Floats
    ground_kt: Floats  # along the route
    east_kt: Floats  # with `north_kt`, the mean velocity, which in a turn is less than `ground_kt`
    north_kt: Floats
    telling: NDArray[np.bool]  # straight and level, and no mere repeat of another stretch of the same leg

    def wind_kt(self, wind: WindField) -> tuple[Floats, Floats]:
        """The wind on each stretch, to the east and to the north."""
        return wind_kt(wind, self.time_s, self.altitude_ft, self.latitude, self.longitude)

    def take(self, rows: NDArray[np.bool]) -> "Stretches":
        return Stretches._make(column[rows] for column in self)


def over_ground(schedule: Schedule) -> list[Flight]:
    """The flights whose speed is over the ground."""
    return [flight for flight in schedule.flights if flight.speed_over_ground and flight.speed_kt is not None]


def in_airspeeds(schedule: Schedule, wind: WindField | None) -> Schedule:
    """The schedule with this wind taken out of each speed that is over the ground."""
    if wind is None or not (flights := over_ground(schedule)):
        return schedule
    stretches = stretches_of(flights, plane_for(schedule) if schedule.planar else None)
    airspeeds_kt = np.array([flight.speed_kt for flight in flights]) + _mean_gains_kt(
        stretches, *stretches.wind_kt(wind)
    )
    allowed_kt = airspeeds_kt.clip(limits.SLOWEST_KT, limits.FASTEST_KT)
    if beyond := np.flatnonzero(allowed_kt != airspeeds_kt).tolist():
        message = "%d flights, such as %r, have an airspeed outside %g to %g kt in this wind, and get the nearer end."
        _log.warning(message, len(beyond), flights[beyond[0]].flight_id, limits.SLOWEST_KT, limits.FASTEST_KT)
    changed = {
        flight.flight_id: replace(flight, speed_kt=round(speed_kt, 1), speed_over_ground=False)
        for flight, speed_kt in zip(flights, allowed_kt.tolist(), strict=True)
    }
    return replace(schedule, flights=tuple(changed.get(flight.flight_id, flight) for flight in schedule.flights))


def _route(flight: Flight, plane: Plane | None) -> Floats:
    """The rows of `Passings`, on the Earth. A flight without times keeps its speed."""
    route = np.array(passings(flight, planar=plane is not None))
    if flight.speed_kt and not is_timed(flight):
        route[0] *= S_PER_HOUR / flight.speed_kt
    if plane is not None:
        route[1:3] = plane.on_earth(route[1], route[2])
    return route


def stretches_of(flights: Sequence[Flight], plane: Plane | None = None) -> Stretches:
    """Each flight's time is divided evenly. `plane` is that of a planar schedule."""
    routes = [_route(flight, plane) for flight in flights]
    after_s, longitude, latitude, altitude_ft = np.concatenate(routes, axis=1)
    durations_s = np.array([route[0, -1] for route in routes])
    # All flights lie end to end on one axis of time, a second apart, so that one interpolation serves them all.
    offsets_s = np.cumsum(durations_s + 1) - durations_s - 1
    axis_s = after_s + np.repeat(offsets_s, [route.shape[1] for route in routes])
    leg_deg, _, leg_m = WGS84.inv(longitude[:-1], latitude[:-1], longitude[1:], latitude[1:])

    def leg_at(at_s: Floats) -> Ints:
        return np.asarray(axis_s[1:-1].searchsorted(at_s, side="right"))

    def position(at_s: Floats) -> tuple[Floats, Floats]:
        leg = leg_at(at_s)
        share = (at_s - axis_s[leg]) / (axis_s[leg + 1] - axis_s[leg])
        return WGS84.fwd(longitude[leg], latitude[leg], leg_deg[leg], share * leg_m[leg])[:2]

    counts = np.ceil(durations_s / _LONGEST_S).astype(np.int64)
    flight, number = counting(counts)
    span_s = (durations_s / counts)[flight]
    start_s = offsets_s[flight] + number * span_s
    middle_s = start_s + span_s / 2
    end_s = start_s + span_s

    def per_s(of_legs: Floats) -> Floats:
        sums = np.concatenate([[0.0], np.cumsum(of_legs)])
        return np.asarray((np.interp(end_s, axis_s, sums) - np.interp(start_s, axis_s, sums)) / span_s)

    start_lon, start_lat = position(start_s)
    end_lon, end_lat = position(end_s)
    middle_lon, middle_lat = position(middle_s)
    out_deg, back_deg, chord_m = WGS84.inv(start_lon, start_lat, end_lon, end_lat)
    track_rad = np.angle(np.exp(1j * np.radians(out_deg)) - np.exp(1j * np.radians(back_deg)))
    chord_kt = chord_m / M_PER_NM / span_s * S_PER_HOUR
    ground_kt = per_s(leg_m) / M_PER_NM * S_PER_HOUR
    changes_ft = np.abs(np.diff(altitude_ft))
    leg = leg_at(middle_s)
    level = (per_s(changes_ft) <= _LEVEL_FT_PER_S) & (changes_ft[leg] <= _LEVEL_LEG_FT)
    straight = chord_kt > np.maximum(_STRAIGHT * ground_kt, _SLOWEST_CRUISE_KT)
    # A leg has one speed, however long it is. Counting it again and again would show a wind that never changes.
    leg_middle_s = (axis_s[leg] + axis_s[leg + 1]) / 2
    stands_for_its_leg = (start_s <= leg_middle_s) & (leg_middle_s < end_s)
    return Stretches(
        flight=flight,
        time_s=(np.array([each.entry_time_s for each in flights]) - offsets_s)[flight] + middle_s,
        span_s=span_s,
        altitude_ft=np.interp(middle_s, axis_s, altitude_ft),
        latitude=middle_lat,
        longitude=middle_lon,
        ground_kt=ground_kt,
        east_kt=chord_kt * np.sin(track_rad),
        north_kt=chord_kt * np.cos(track_rad),
        telling=level & straight & stands_for_its_leg,
    )


def _mean_gains_kt(stretches: Stretches, wind_east_kt: Floats, wind_north_kt: Floats) -> Floats:
    """For each flight, its mean airspeed less its mean ground speed, given the wind on each stretch."""
    along_kt2 = stretches.east_kt * wind_east_kt + stretches.north_kt * wind_north_kt
    squares_kt2 = stretches.ground_kt**2 - 2 * along_kt2 + wind_east_kt**2 + wind_north_kt**2
    gains_kt = np.sqrt(np.maximum(squares_kt2, 0.0)) - stretches.ground_kt
    return np.asarray(np.bincount(stretches.flight, gains_kt) / np.bincount(stretches.flight))
