"""Recorded flights cut into stretches of a few minutes, each with its velocity over the ground."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rogena_sim.flying.replay.passings import WGS84, counting, passings
from rogena_sim.model.flight import Flight
from rogena_sim.model.units import M_PER_NM, S_PER_HOUR, Floats, Ints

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

    def take(self, rows: NDArray[np.bool]) -> "Stretches":
        return Stretches._make(column[rows] for column in self)


def stretches_of(flights: Sequence[Flight]) -> Stretches:
    """Each flight's time is divided evenly. The flights have times, and their positions are on the Earth."""
    routes = [np.array(passings(flight, planar=False)) for flight in flights]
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


def mean_gains_kt(stretches: Stretches, wind_east_kt: Floats, wind_north_kt: Floats) -> Floats:
    """For each flight, its mean airspeed less its mean ground speed, given the wind on each stretch."""
    along_kt2 = stretches.east_kt * wind_east_kt + stretches.north_kt * wind_north_kt
    squares_kt2 = stretches.ground_kt**2 - 2 * along_kt2 + wind_east_kt**2 + wind_north_kt**2
    gains_kt = np.sqrt(np.maximum(squares_kt2, 0.0)) - stretches.ground_kt
    return np.asarray(np.bincount(stretches.flight, gains_kt) / np.bincount(stretches.flight))
