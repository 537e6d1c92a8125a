"""Altitudes held against time and speed, and level flight put on its level."""

from dataclasses import replace

import numpy as np

from rogena_sim.importing.account import Account, Mask
from rogena_sim.importing.tracks import possible
from rogena_sim.importing.tracks.arrays import Runs, Tracks
from rogena_sim.importing.tracks.chain import DOUBTFUL, heaviest_chain
from rogena_sim.model.units import Floats

_FAR_TOO_FAST_KT = 120.0  # above the usual fastest speed
_MEDIANS = ((2, 20.0), (1, 60.0))  # so many points to either side, where they span no more seconds than this
_SPIKE_FT = 200.0

_LEVEL_FT = 1000.0
_ON_LEVEL_FT = 200.0
_SETTLED_FT = 50.0
_HELD_FT = 65.0  # how closely an autopilot has to hold a level in RVSM airspace
_LEVEL_FOR_S = 20.0
_LEVEL_BELOW_FPM = 200.0


def with_sound_altitudes(tracks: Tracks, account: Account) -> Tracks:
    """Missing and impossible altitudes taken from their neighbours. They stay NaN in a track that has no sound one."""
    sound = possible.is_altitude(tracks.altitude_ft) & ~_placeholders(tracks)
    sound[sound] = heaviest_chain(tracks.where(sound), possible.altitude_strain, _weights(tracks)[sound])
    filled_ft = _filled(tracks, sound)
    altitude_ft = _despiked(tracks, filled_ft)
    mended = (~sound & np.isfinite(altitude_ft)) | (abs(altitude_ft - filled_ft) > _SPIKE_FT)
    account.mend(mended & ~tracks.on_ground, "altitudes missing or impossible")
    return replace(tracks, altitude_ft=altitude_ft)


def on_levels(tracks: Tracks) -> Tracks:
    """Each stretch that stays near a whole level, and neither climbs nor descends through it, put on that level."""
    feet = tracks.altitude_ft
    level_ft = np.round(feet / _LEVEL_FT) * _LEVEL_FT
    near = Runs.of_equal(tracks.number, np.where(abs(feet - level_ft) <= _ON_LEVEL_FT, level_ft, np.nan))
    span_s = tracks.time_s[near.lasts] - tracks.time_s[near.firsts]
    change_ft = abs(feet[near.lasts] - feet[near.firsts])
    level = (span_s >= _LEVEL_FOR_S) & (change_ft <= np.maximum(_LEVEL_BELOW_FPM * span_s / 60, _SETTLED_FT))
    held = (near.spread(level) & ~_tails(tracks, near)) | _pauses(tracks, level_ft)
    return replace(tracks, altitude_ft=np.where(held, level_ft, feet))


def _pauses(tracks: Tracks, level_ft: Floats) -> Mask:
    """Where a climb or a descent stops at a level for a moment, as it does while traffic passes above or below."""
    settled = Runs.of_equal(tracks.number, np.where(abs(tracks.altitude_ft - level_ft) <= _HELD_FT, level_ft, np.nan))
    return np.asarray(settled.spread(tracks.time_s[settled.lasts] - tracks.time_s[settled.firsts] >= _LEVEL_FOR_S))


def _tails(tracks: Tracks, near: Runs) -> Mask:
    """The last feet of a climb or descent to a level, and the first ones from it. Put on it, they would be a jump."""
    feet = tracks.altitude_ft
    mean_ft = near.sum(feet) / (near.lasts - near.firsts + 1)
    settled = abs(feet - near.spread(mean_ft)) <= _SETTLED_FT
    before = tracks.rows < near.spread(near.argmax(settled))
    after = tracks.rows > near.spread(near.argmax(np.where(settled, tracks.rows, -1)))
    arrives = near.spread(~tracks.runs.starts[near.firsts])
    leaves = near.spread(tracks.has_step[near.lasts])
    dense = np.minimum(tracks.steps_s, tracks.steps_s[tracks.preceding]) < _LEVEL_FOR_S
    return np.asarray(((before & arrives) | (after & leaves)) & dense & near.spread(near.max(settled)))


def _placeholders(tracks: Tracks) -> Mask:
    """Zeros that stand for a missing altitude: the aircraft passes them, or keeps to them, too fast for a runway."""
    zero = tracks.altitude_ft == 0
    fast = tracks.speeds_kt > possible.LIFT_OFF_KT
    inner = tracks.has_step & ~tracks.runs.starts
    keeps_to_zero = fast & zero & zero[tracks.following] & tracks.has_step
    return np.asarray(
        zero & ((inner & fast & fast[tracks.preceding]) | keeps_to_zero | keeps_to_zero[tracks.preceding])
    )


def _weights(tracks: Tracks) -> Floats:
    """Where altitudes contradict each other, those lose that the speed speaks against, and so does 0."""
    feet = tracks.altitude_ft
    too_fast = tracks.speeds_kt > possible.usual_fastest_kt(feet) + _FAR_TOO_FAST_KT
    too_slow = (tracks.speeds_kt < possible.TAXI_KT) & (feet > possible.HIGHEST_AIRPORT_FT)
    return np.where(too_fast | too_slow | (feet == 0), DOUBTFUL, 1.0)


def _filled(tracks: Tracks, sound: Mask) -> Floats:
    """Interpolated between sound altitudes, and held before a track's first and after its last."""
    if not sound.any():
        return np.full(len(tracks), np.nan)
    runs = tracks.runs
    first_s = tracks.clock_s[runs.argmax(sound)]
    last_s = runs.max(np.where(sound, tracks.clock_s, 0))
    clock_s = np.clip(tracks.clock_s, runs.spread(first_s), runs.spread(last_s))
    feet = np.interp(clock_s, tracks.clock_s[sound], tracks.altitude_ft[sound])
    return np.where(runs.spread(runs.max(sound)), feet, np.nan)


def _despiked(tracks: Tracks, feet: Floats) -> Floats:
    """A running median where points are dense. It leaves a steady climb, a descent and a level-off as they are."""
    firsts = tracks.runs.spread(tracks.runs.firsts)
    lasts = tracks.runs.spread(tracks.runs.lasts)
    for side, longest_s in _MEDIANS:
        rows = np.flatnonzero((tracks.rows - side >= firsts) & (tracks.rows + side <= lasts))
        rows = rows[tracks.time_s[rows + side] - tracks.time_s[rows - side] <= longest_s]
        medians_ft = np.sort(feet[rows[:, None] + np.arange(-side, side + 1)], axis=1)[:, side]
        feet = feet.copy()
        feet[rows] = medians_ft
    return feet
