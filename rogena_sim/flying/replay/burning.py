"""The distance, the airspeed and the fuel of a path whose places and times are given."""

import numpy as np

from rogena_sim.flying.air import winds_along
from rogena_sim.flying.fuel import burn_fuel
from rogena_sim.flying.geometry import true_nm
from rogena_sim.flying.records import FlightModel, Intent
from rogena_sim.model.compiled import entry_point
from rogena_sim.model.trajectory import FLOWN_NM, TIME_S, X_NM, Y_NM, Trajectory
from rogena_sim.model.units import S_PER_HOUR, Floats

# Recorded times are a second or two off, which makes the speed flutter. Engines do not follow that.
_SMOOTHED_OVER_S = 60.0


@entry_point
def _fill_distances(intent: Intent, path: Floats) -> None:
    path[0, FLOWN_NM] = 0.0
    for row in range(1, len(path)):
        piece_nm = true_nm(intent, path[row - 1, X_NM], path[row - 1, Y_NM], path[row, X_NM], path[row, Y_NM])
        path[row, FLOWN_NM] = path[row - 1, FLOWN_NM] + piece_nm


@entry_point
def _fill_fuel(model: FlightModel, path: Floats, rows_kt: Floats) -> None:
    burn_fuel(model, path, rows_kt)


def airspeeds_kt(model: FlightModel, path: Trajectory) -> Floats:
    """The true airspeed on each piece of a path, in the model's wind."""
    steps = np.diff(path, axis=0)
    ground_kt = steps[:, FLOWN_NM] / steps[:, TIME_S] * S_PER_HOUR
    if not model.air.layout.windy and not len(model.air.waves):
        return np.asarray(ground_kt)
    winds_kt = winds_along(model.air, path)
    ways = steps[:, [X_NM, Y_NM]]
    velocities_kt = ways * (ground_kt / np.linalg.norm(ways, axis=1))[:, None]
    return np.asarray(np.linalg.norm(velocities_kt - (winds_kt[1:] + winds_kt[:-1]) / 2, axis=1))


def running_mean(times_s: Floats, pieces: Floats, over_s: float) -> Floats:
    """The mean around each time of a value that is given for each piece between the times."""
    sums = np.concatenate([[0.0], np.cumsum(pieces * np.diff(times_s))])
    starts_s = np.maximum(np.minimum(times_s - over_s / 2, times_s[-1] - over_s), times_s[0])
    ends_s = np.minimum(starts_s + over_s, times_s[-1])
    return np.asarray((np.interp(ends_s, times_s, sums) - np.interp(starts_s, times_s, sums)) / (ends_s - starts_s))


def fill_distance_and_fuel(model: FlightModel, path: Trajectory) -> None:
    _fill_distances(model.intent, path)
    _fill_fuel(model, path, running_mean(path[:, TIME_S], airspeeds_kt(model, path), _SMOOTHED_OVER_S))
