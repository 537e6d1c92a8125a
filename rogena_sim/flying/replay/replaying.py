"""From a flight with times to its trajectory."""

import functools

import numpy as np

from rogena_sim.flying.geometry import scale_fields
from rogena_sim.flying.records import FlightModel, Intent
from rogena_sim.flying.replay.burning import fill_distance_and_fuel
from rogena_sim.flying.replay.fitting import flyable_track
from rogena_sim.flying.replay.passings import Passings, Places
from rogena_sim.flying.replay.sketch import sketch_of
from rogena_sim.model.limits import STEEPEST_FPM
from rogena_sim.model.plane import Plane
from rogena_sim.model.trajectory import ALTITUDE_FT, POINT_COLUMNS, TIME_S, TOWARDS, X_NM, Y_NM, Trajectory
from rogena_sim.model.units import Floats

_STEEPEST_FT_PER_S = 0.99 * STEEPEST_FPM / 60


def within_steepest_rate(after_s: Floats, wanted_ft: Floats) -> Floats:
    """The wanted altitudes, with each change that is too steep spread out to both sides.

    The first altitude stays, and so does the last if it can be reached.
    """
    reach_ft = after_s * _STEEPEST_FT_PER_S
    if (np.abs(np.diff(wanted_ft)) <= np.diff(reach_ft)).all():
        return wanted_ft
    middle_ft = (_never_below(wanted_ft, reach_ft) - _never_below(-wanted_ft, reach_ft)) / 2
    left_ft = reach_ft[-1] - reach_ft
    to_exit_ft = np.clip(middle_ft, wanted_ft[-1] - left_ft, wanted_ft[-1] + left_ft)
    # Rounding gives level flight its exact level back.
    return np.asarray(np.clip(to_exit_ft, wanted_ft[0] - reach_ft, wanted_ft[0] + reach_ft).round(6))


def _never_below(wanted_ft: Floats, reach_ft: Floats) -> Floats:
    """The lowest profile within the steepest rate that is nowhere below the wanted one."""
    sinking_ft = np.maximum.accumulate(wanted_ft + reach_ft) - reach_ft
    rising_ft = np.maximum.accumulate((wanted_ft - reach_ft)[::-1])[::-1] + reach_ft
    return np.asarray(np.maximum(sinking_ft, rising_ft))


@functools.lru_cache(maxsize=2048)
def _fitted(
    passed: bytes, plane: Plane, turn_nm_per_kt2: float, ramp_kt2_per_nm: float
) -> tuple[Floats, Places | None]:
    """The times and places of a track. A flight's clones share them, and so do the runs of a study."""
    limits = Intent.copied(
        Intent.blank(), turn_nm_per_kt2=turn_nm_per_kt2, ramp_kt2_per_nm=ramp_kt2_per_nm, **scale_fields(plane)
    )
    sketch = sketch_of(Passings(*np.frombuffer(passed).reshape(len(Passings._fields), -1)), plane, limits)
    return sketch.after_s, flyable_track(limits, sketch)


def replay(model: FlightModel, passed: Passings, plane: Plane, profile: Trajectory | None = None) -> Trajectory | None:
    """The trajectory nearest to the passings, counted from the model's entry time. None if they cannot be flown.

    With a `profile`, the altitudes are those of that trajectory, stretched to the time that the flight has.
    """
    intent = model.intent
    after_s, places = _fitted(np.array(passed).tobytes(), plane, intent.turn_nm_per_kt2, intent.ramp_kt2_per_nm)
    if places is None:
        return None
    wanted_ft = np.interp(after_s, passed.after_s, passed.altitude_ft)
    if profile is not None:
        own_s = np.interp(after_s, after_s[[0, -1]], profile[[0, -1], TIME_S])
        wanted_ft = np.interp(own_s, profile[:, TIME_S], profile[:, ALTITUDE_FT])
    path = np.zeros((len(after_s), POINT_COLUMNS))
    path[:, TIME_S] = intent.time_s + after_s
    path[:, X_NM], path[:, Y_NM] = places.real, places.imag
    path[:, ALTITUDE_FT] = within_steepest_rate(after_s, wanted_ft)
    path[:, TOWARDS] = passed.after_s[1:-1].searchsorted(after_s)
    fill_distance_and_fuel(model, path)
    return path
