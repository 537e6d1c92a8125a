"""From a flight with times to its trajectory."""

import numpy as np

from rogena_sim.flying.records import FlightModel
from rogena_sim.flying.replay.burning import fill_distance_and_fuel
from rogena_sim.flying.replay.fitting import flyable_track
from rogena_sim.flying.replay.heights import within_steepest_rate
from rogena_sim.flying.replay.passings import Passings
from rogena_sim.flying.replay.sketch import sketch_of
from rogena_sim.model.plane import Plane
from rogena_sim.model.trajectory import ALTITUDE_FT, POINT_COLUMNS, TIME_S, TOWARDS, X_NM, Y_NM, Trajectory


def replay(model: FlightModel, passed: Passings, plane: Plane, profile: Trajectory | None = None) -> Trajectory | None:
    """The trajectory nearest to the passings, counted from the model's entry time. None if they cannot be flown.

    With a `profile`, the altitudes are those of that trajectory, stretched to the time that the flight has.
    """
    sketch = sketch_of(passed, plane, model.intent)
    places = flyable_track(model.intent, sketch)
    if places is None:
        return None
    after_s = sketch.after_s
    wanted_ft = np.interp(after_s, passed.after_s, passed.altitude_ft)
    if profile is not None:
        own_s = np.interp(after_s, after_s[[0, -1]], profile[[0, -1], TIME_S])
        wanted_ft = np.interp(own_s, profile[:, TIME_S], profile[:, ALTITUDE_FT])
    path = np.zeros((len(after_s), POINT_COLUMNS))
    path[:, TIME_S] = model.intent.time_s + after_s
    path[:, X_NM], path[:, Y_NM] = places.real, places.imag
    path[:, ALTITUDE_FT] = within_steepest_rate(after_s, wanted_ft)
    path[:, TOWARDS] = passed.after_s[1:-1].searchsorted(after_s)
    fill_distance_and_fuel(model, path)
    return path
