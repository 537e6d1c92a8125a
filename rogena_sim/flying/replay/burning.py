"""The distance, the airspeed and the fuel of a path whose places and times are given."""

import numpy as np

from rogena_sim.flying.air import winds_along
from rogena_sim.flying.fuel import fuel_flow
from rogena_sim.flying.geometry import true_nm
from rogena_sim.flying.records import FlightModel, Intent
from rogena_sim.model.compiled import entry_point
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, FUEL_KG, TIME_S, X_NM, Y_NM, Trajectory
from rogena_sim.model.units import S_PER_HOUR, Floats

# Recorded times are a second or two off, which makes the speed flutter. Engines do not follow that.
_GAIN_OVER_S = 60.0


@entry_point
def _fill_distances(intent: Intent, path: Floats) -> None:
    path[0, FLOWN_NM] = 0.0
    for row in range(1, len(path)):
        piece_nm = true_nm(intent, path[row - 1, X_NM], path[row - 1, Y_NM], path[row, X_NM], path[row, Y_NM])
        path[row, FLOWN_NM] = path[row - 1, FLOWN_NM] + piece_nm


@entry_point
def _fill_fuel(table: Floats, mass_kg: float, pieces_kt: Floats, rows_kt: Floats, path: Floats) -> None:
    fuel_kg = path[0, FUEL_KG] = 0.0
    for row in range(1, len(path)):
        minutes = (path[row, TIME_S] - path[row - 1, TIME_S]) / 60
        middle_ft = (path[row, ALTITUDE_FT] + path[row - 1, ALTITUDE_FT]) / 2
        climb_fpm = (path[row, ALTITUDE_FT] - path[row - 1, ALTITUDE_FT]) / minutes
        gain_kt_per_min = (rows_kt[row] - rows_kt[row - 1]) / minutes
        flow = fuel_flow(table, middle_ft, pieces_kt[row - 1], climb_fpm, gain_kt_per_min, mass_kg - fuel_kg)
        fuel_kg += minutes * flow
        path[row, FUEL_KG] = fuel_kg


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
    pieces_kt = airspeeds_kt(model, path)
    rows_kt = running_mean(path[:, TIME_S], pieces_kt, _GAIN_OVER_S)
    _fill_fuel(model.table, model.intent.mass_kg, pieces_kt, rows_kt, path)
