"""Where and when a flight passed the points of its route."""

from typing import NamedTuple

import numpy as np
import pyproj
from numpy.typing import NDArray

from rogena_sim.model.flight import Flight
from rogena_sim.model.units import FT_PER_FL, M_PER_NM, Floats, Ints

Places = NDArray[np.complex128]
"""Points or vectors of the plane, as x + iy."""

WGS84 = pyproj.Geod(ellps="WGS84")


class Passings(NamedTuple):
    """The entry, the way points and the exit. Positions are in the schedule's own coordinates."""

    after_s: Floats
    east: Floats
    north: Floats
    altitude_ft: Floats


def is_timed(flight: Flight) -> bool:
    """Whether the schedule says when the flight passes a way point or its exit."""
    return flight.duration_s is not None or any(point.after_s is not None for point in flight.waypoints)


def counting(counts: Ints) -> tuple[Ints, Ints]:
    """For counts such as (2, 3), each item's group (0, 0, 1, 1, 1) and its number in that (0, 1, 0, 1, 2)."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def _leg_lengths_nm(east: Floats, north: Floats, planar: bool) -> Floats:
    if planar:
        return np.asarray(np.hypot(np.diff(east), np.diff(north)))
    return np.asarray(WGS84.inv(east[:-1], north[:-1], east[1:], north[1:])[2] / M_PER_NM)


def passings(flight: Flight, planar: bool) -> Passings:
    """What the schedule leaves blank is filled in evenly: times by the distance flown, and levels by the time.

    After the last stated time the flight keeps its mean speed. With no time at all, it takes a second for a mile.
    """
    rows = [(0.0, *flight.entry, flight.entry_fl)]
    rows += [(point.after_s, *point.position, point.fl) for point in flight.waypoints]  # type: ignore[misc]
    rows += [(flight.duration_s, *flight.exit, flight.exit_fl)]  # type: ignore[list-item]
    after_s, east, north, fl = np.array(rows, dtype=float).T
    if np.isnan(after_s).any():
        after_s = _filled_times(after_s, _leg_lengths_nm(east, north, planar))
    stated = ~np.isnan(fl)
    return Passings(after_s, east, north, np.interp(after_s, after_s[stated], fl[stated]) * FT_PER_FL)


def _filled_times(after_s: Floats, legs_nm: Floats) -> Floats:
    # A repeated point must not make two distances equal.
    along_nm = np.concatenate([[0.0], np.cumsum(legs_nm + 1e-6)])
    stated = np.flatnonzero(~np.isnan(after_s))
    last = stated[-1]
    s_per_nm = after_s[last] / along_nm[last] if last else 1.0
    beyond_s = np.maximum(along_nm - along_nm[last], 0.0) * s_per_nm
    return np.asarray(np.interp(along_nm, along_nm[stated], after_s[stated]) + beyond_s)


def leaves_out_its_cruise(flight: Flight) -> bool:
    """Whether the flight cruises above or below both its ends, and no way point has a level to say where."""
    if flight.cruise_fl is None or any(point.fl is not None for point in flight.waypoints):
        return False
    return not min(flight.entry_fl, flight.exit_fl) - 1 <= flight.cruise_fl <= max(flight.entry_fl, flight.exit_fl) + 1
