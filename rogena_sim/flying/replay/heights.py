"""The altitudes of a replay."""

import numpy as np

from rogena_sim.model.limits import STEEPEST_FPM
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
