"""What holds for every table, whatever its source: speed limits, holding speeds and bounds on the rates."""

from typing import NamedTuple

import numpy as np

from rogena_sim.flying.atmosphere import cas_to_tas_kt, mach_to_tas_kt
from rogena_sim.flying.table import (
    ALTITUDES_FT,
    CLIMB_FPM,
    CLIMB_KT,
    COLUMNS,
    CRUISE_KT,
    DESCENT_FPM,
    DESCENT_KT,
    HOLD_KT,
    MAX_CLIMB_FPM,
    MAX_DESCENT_FPM,
    MAX_KT,
    MIN_KT,
)
from rogena_sim.model.units import Floats

BRAKED_DRAG = 1.6  # drag in an expedited descent, over clean drag
LOW_LEVEL_FT = 10_000.0
_LOW_LEVEL_CAS_KT = 250.0
# Above FL100 the limit is lifted gradually. An acceleration of 2 ft/s² keeps up with this in a climb of 4,000 ft/min.
_CAS_KT_PER_FT = 0.01
# The greatest holding speed up to each of these altitudes, and the Mach number above the last.
_HOLD_TOPS_FT = (14_000.0, 20_000.0, 34_000.0)
_HOLD_CAS_KT = (230.0, 240.0, 265.0)
_HOLD_MACH = 0.83
_LEAST_CLIMB_FPM = 300.0  # the rate that defines a jet's operating ceiling
_LEAST_DESCENT_FPM = 500.0
_GREATEST_FPM = 6000.0


class SpeedRule(NamedTuple):
    """A calibrated airspeed up to the crossover level, and a Mach number above it."""

    cas_kt: float
    mach: float

    def tas_kt(self) -> Floats:
        return np.minimum(cas_to_tas_kt(self.cas_kt, ALTITUDES_FT), mach_to_tas_kt(self.mach, ALTITUDES_FT))


def _speed_limit_kt() -> Floats:
    above_ft = np.maximum(ALTITUDES_FT - LOW_LEVEL_FT, 0.0)
    return cas_to_tas_kt(_LOW_LEVEL_CAS_KT + _CAS_KT_PER_FT * above_ft, ALTITUDES_FT)


def _hold_limit_kt() -> Floats:
    limits_kt = [cas_to_tas_kt(cas_kt, ALTITUDES_FT) for cas_kt in _HOLD_CAS_KT]
    bands = [top_ft >= ALTITUDES_FT for top_ft in _HOLD_TOPS_FT]
    return np.select(bands, limits_kt, mach_to_tas_kt(_HOLD_MACH, ALTITUDES_FT))


def rows_with_speeds(cruise_kt: Floats, climb_kt: Floats, descent_kt: Floats, min_kt: Floats, max_kt: Floats) -> Floats:
    """A new table with its speed columns filled from these true airspeeds."""
    rows = np.zeros((len(ALTITUDES_FT), COLUMNS))
    limit_kt = _speed_limit_kt()
    hold_kt = np.minimum(cruise_kt, _hold_limit_kt())
    flown_kt = np.minimum([cruise_kt, climb_kt, descent_kt, hold_kt], limit_kt)
    rows[:, [CRUISE_KT, CLIMB_KT, DESCENT_KT, HOLD_KT]] = flown_kt.T
    rows[:, MIN_KT] = np.minimum(min_kt, flown_kt.min(axis=0))
    rows[:, MAX_KT] = np.maximum(np.minimum(max_kt, limit_kt), flown_kt.max(axis=0))
    return rows


def bound_rates(rows: Floats) -> None:
    """Keep every rate flyable: a level that a schedule states is reached, slowly, even above the ceiling."""
    for nominal, greatest, least_fpm in (
        (CLIMB_FPM, MAX_CLIMB_FPM, _LEAST_CLIMB_FPM),
        (DESCENT_FPM, MAX_DESCENT_FPM, _LEAST_DESCENT_FPM),
    ):
        rows[:, nominal] = np.clip(rows[:, nominal], least_fpm, _GREATEST_FPM)
        rows[:, greatest] = np.clip(rows[:, greatest], rows[:, nominal], _GREATEST_FPM)
