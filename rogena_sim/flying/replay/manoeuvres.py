"""The manoeuvres of a replay. Way points do not tell them: a turn or a climb has many, and some mark only a time."""

import numpy as np

from rogena_sim.model.results import Manoeuvres
from rogena_sim.model.trajectory import ALTITUDE_FT, TIME_S, X_NM, Y_NM, Trajectory
from rogena_sim.model.units import Floats

_STEP_S = 15.0
_STRAIGHT_DEG = 0.5  # in one step
_LEVEL_FT = 25.0  # in one step
_LEAST_TURN_DEG = 5.0
_LEAST_LEVEL_CHANGE_FT = 300.0


def replayed_manoeuvres(path: Trajectory, waypoints: int) -> Manoeuvres:
    """The turns, climbs and descents that were flown. A recorded hold counts as its turns."""
    steps = int((path[-1, TIME_S] - path[0, TIME_S]) / _STEP_S) + 1
    times_s = np.linspace(path[0, TIME_S], path[-1, TIME_S], steps + 1)
    ways = np.diff(np.interp(times_s, path[:, TIME_S], path[:, X_NM] + 1j * path[:, Y_NM]))
    bends_deg = np.angle(ways[1:] * ways[:-1].conj(), deg=True)
    changes_ft = np.diff(np.interp(times_s, path[:, TIME_S], path[:, ALTITUDE_FT]))
    return Manoeuvres(
        waypoints_used=waypoints,
        turns=_count_runs(bends_deg, _STRAIGHT_DEG, _LEAST_TURN_DEG),
        level_changes=_count_runs(changes_ft, _LEVEL_FT, _LEAST_LEVEL_CHANGE_FT),
    )


def _count_runs(changes: Floats, least_step: float, least_total: float) -> int:
    """How many unbroken runs of steps in one direction come to `least_total` or more."""
    changes = np.where(np.abs(changes) < least_step, 0.0, changes)
    starts = np.flatnonzero(np.diff(np.sign(changes), prepend=0.0))
    return int((np.abs(np.add.reduceat(changes, starts)) >= least_total).sum())
