"""Measures of how well some points agree with what aircraft do, by which a reading of a file is judged."""

from typing import NamedTuple

import numpy as np

from rogena_sim.importing.account import Mask
from rogena_sim.importing.recording import Plots
from rogena_sim.importing.tracks import possible
from rogena_sim.importing.tracks.arrays import Runs, Tracks
from rogena_sim.model import limits
from rogena_sim.model.units import FT_PER_FL, Floats

_SAMPLE_POINTS = 30_000
_TRANSPONDER_STEP_FT = 25.0
_ROUNDING_FT = 1.7  # half a metre


class AltitudeFit(NamedTuple):
    """How altitudes fare in some unit."""

    impossible: float  # the share that is too high, or at a cruising speed within reach of the ground
    unlikely: float  # the share that is impossible, or too low for its speed
    on_steps: float  # the share of the distinct values that a transponder can send
    exactly_on_steps: bool  # all of them, to a tenth of a foot
    distinct: int


def sample_of(plots: Plots, wanted: Mask) -> Tracks:
    """Some whole tracks from all over the wanted plots."""
    rows = np.flatnonzero(wanted)
    every = len(rows) // _SAMPLE_POINTS + 1
    rows = rows[(plots.source[rows] - plots.source[rows[:1]]) % every == 0][: 2 * _SAMPLE_POINTS]
    return Tracks.of(plots.take(rows[np.lexsort((plots.time_s[rows], plots.source[rows]))]))


def jumps(tracks: Tracks) -> float:
    """The share of steps that lead further than an aircraft can fly."""
    strains = possible.position_strain(tracks, tracks.rows, tracks.following)
    return _share(strains > 1, tracks.has_step)


def unlikely_speeds(tracks: Tracks) -> float:
    """The share of steps that are too fast or too slow for a flight at any level."""
    fastest_kt = possible.usual_fastest_kt(np.array(possible.HIGHEST_CRUISE_FT))
    return _share((tracks.speeds_kt > fastest_kt) | (tracks.speeds_kt < possible.TAXI_KT), tracks.has_step)


def altitude_fit(tracks: Tracks, scale: float) -> AltitudeFit:
    """The fit of the altitudes, if each is multiplied by `scale`."""
    feet: Floats = tracks.altitude_ft * scale
    stated = np.isfinite(feet) & (feet != 0) & ~tracks.on_ground
    timed = tracks.has_step & (tracks.steps_s <= possible.LONGEST_LOITER_S) & (tracks.speeds_kt <= limits.FASTEST_KT)
    flying = stated & timed & (tracks.speeds_kt > possible.TAXI_KT)
    too_low = tracks.speeds_kt > possible.usual_fastest_kt(feet)
    too_high = feet > limits.HIGHEST_FL * FT_PER_FL
    values_ft = np.sort(feet[stated])
    values_ft = values_ft[Runs.of_equal(values_ft).starts]
    off_ft = abs(values_ft - np.round(values_ft / _TRANSPONDER_STEP_FT) * _TRANSPONDER_STEP_FT)
    impossible = max(_share(too_high, stated), _share(too_low & (feet <= limits.HIGHEST_FL), flying))
    on_steps = _share(off_ft <= _ROUNDING_FT, np.ones(len(off_ft), bool))
    return AltitudeFit(
        impossible, max(impossible, _share(too_low, flying)), on_steps, bool((off_ft < 0.1).all()), len(values_ft)
    )


def _share(found: Mask, among: Mask) -> float:
    return int(np.count_nonzero(found & among)) / max(int(np.count_nonzero(among)), 1)
