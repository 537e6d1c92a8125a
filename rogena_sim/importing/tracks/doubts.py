"""What the recorded tracks leave in doubt. `model/doubts.py` has the words, and what each doubt weakens."""

from collections.abc import Mapping

import numpy as np

from rogena_sim.importing.account import Mask
from rogena_sim.importing.recording import Label
from rogena_sim.importing.tracks import outline
from rogena_sim.importing.tracks.arrays import Tracks
from rogena_sim.importing.tracks.gaps import gaps
from rogena_sim.model.airports import fits_track
from rogena_sim.model.units import Floats, Ints

_SPARSE_S = 120.0
_CRUISE_FT = 20_000.0  # above every transition altitude, and above flights by visual rules
_CRUISE_S = 180.0
_ON_LEVEL_FT = 200.0
_HELD_BELOW_FPM = 100.0


def doubts_of_visits(flown: Tracks, stays: Tracks, numbers: Ints, labels: Mapping[int, Label]) -> dict[str, Mask]:
    """For each doubt, which visits have it. `numbers` says which of the flown tracks each visit is a part of."""
    runs = flown.runs
    track = flown.number[runs.firsts].searchsorted(numbers)
    offsets_s = (flown.clock_s - flown.time_s)[runs.firsts[track]]
    entries_s = stays.time_s[stays.runs.firsts] + offsets_s
    exits_s = stays.time_s[stays.runs.lasts] + offsets_s

    def seconds_in(steps: Mask) -> Floats:
        """How long each visit spends in these steps."""
        before_s = np.cumsum(flown.steps_s * steps) - flown.steps_s * steps
        return np.asarray(np.interp(exits_s, flown.clock_s, before_s) - np.interp(entries_s, flown.clock_s, before_s))

    gap = gaps(flown)
    sparse = flown.steps_s > _SPARSE_S
    own_labels = [labels[number] for number in flown.number[runs.firsts].tolist()]
    codes = ([label.origin for label in own_labels], [label.destination for label in own_labels])
    ends = (outline.positions(flown, runs.firsts), outline.positions(flown, runs.lasts))
    fitting = np.array(list(map(fits_track, *codes, *ends, runs.sum(flown.steps_nm))), bool)
    return {
        "sparse": seconds_in(sparse & ~gap) > seconds_in(~sparse) + 1,
        "levels": cruises(flown)[1][track],
        "gap": seconds_in(gap) > 1,
        "airports": ~fitting[track],
    }


def cruises(tracks: Tracks) -> tuple[Mask, Mask]:
    """Which tracks hold a high level, and which of those mostly hold one that is no whole thousand feet."""
    feet = tracks.altitude_ft
    held = (abs(feet[tracks.following] - feet) <= _HELD_BELOW_FPM * tracks.steps_s / 60) & (feet >= _CRUISE_FT)
    held_s = tracks.steps_s * (held & ~gaps(tracks))
    off_level = abs(feet - feet.round(-3)) > _ON_LEVEL_FT
    cruising = tracks.runs.sum(held_s) >= _CRUISE_S
    return cruising, cruising & (2 * tracks.runs.sum(held_s * off_level) > tracks.runs.sum(held_s))
