"""Routes, and the trajectories that they are flown as."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rogena_sim.model.units import Floats

Trajectory = Floats
"""Timed points joined by straight lines, a row each, with the columns below."""

# FLOWN_NM and FUEL_KG count from the entry. TOWARDS is the number of way points passed before the piece that
# ends at this row, and HOLDING is 1 if that piece is part of a racetrack.
TIME_S, X_NM, Y_NM, ALTITUDE_FT, FLOWN_NM, FUEL_KG, TOWARDS, HOLDING = range(8)
POINT_COLUMNS = 8


class Waypoint(NamedTuple):
    """A point of a route, in the run's plane. The same position twice in a row is a hold.

    `fl` is the level to fly to on the leg towards the point; without it the flight keeps its own profile.
    `speed_factor` multiplies the flight's own speed on that leg, as far as the type's envelope allows.
    `speed_kt` is a true airspeed to have at the point, reached by a steady ramp.
    """

    x_nm: float
    y_nm: float
    fl: float | None = None
    speed_factor: float = 1.0
    speed_kt: float | None = None


Route = Sequence[Waypoint]
"""The way points by which a flight deviates from its nominal route, between its position and its exit."""


def point_at(trajectory: Trajectory, time_s: float) -> Floats:
    """The row that the trajectory would have at a time within it."""
    index = min(max(int(np.searchsorted(trajectory[:, TIME_S], time_s)), 1), len(trajectory) - 1)
    before, after = trajectory[index - 1], trajectory[index]
    point: Floats = before + (after - before) * ((time_s - before[TIME_S]) / (after[TIME_S] - before[TIME_S]))
    point[TIME_S] = time_s
    point[TOWARDS:] = after[TOWARDS:]
    return point


def shifted(trajectory: Trajectory, later_s: float) -> Trajectory:
    """A copy that is flown so much later. It is not flown again, so it keeps the wind that it had."""
    moved = trajectory.copy()
    moved[:, TIME_S] += later_s
    return moved


def part_of(trajectory: Trajectory, start_s: float, end_s: float) -> Trajectory:
    """What is flown within a span of time, which must begin before the trajectory ends."""
    times_s = trajectory[:, TIME_S]
    start_s, end_s = max(start_s, times_s[0]), min(end_s, times_s[-1])
    between = trajectory[(times_s > start_s) & (times_s < end_s)]
    return np.vstack([point_at(trajectory, start_s), between, point_at(trajectory, end_s)])


def standing(point: Floats, start_s: float, end_s: float) -> Trajectory:
    """The trajectory of something that stays at a trajectory's point, to ask when that point is taken."""
    still = np.array([point, point])
    still[:, TIME_S] = start_s, end_s
    return still
