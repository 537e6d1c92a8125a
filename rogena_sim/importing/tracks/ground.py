"""The flights in tracks: what is left between the times on the ground.

No altitude marks the ground, since airports lie at any height, and no flag is believed by itself.
"""

import numpy as np

from rogena_sim.importing.account import Account, Mask
from rogena_sim.importing.tracks import possible
from rogena_sim.importing.tracks.arrays import Runs, Tracks
from rogena_sim.model.units import Floats, Ints

_STANDING_KT = 5.0
_SPURT_S = 60.0
_SPURT_KT = 80.0
_LEVEL_FT = 150.0
_RUNWAY_FT = 50.0
_DIP_FT = 200.0
_DIP_WITHIN_S = 180.0


def airborne(tracks: Tracks, slowest_kt: Floats, account: Account) -> Tracks:
    """A track for each flight, from lift-off to touch-down. `slowest_kt` has a value for each label."""
    ground = _with_rolls(tracks, _stops(tracks, account))
    unseen = _unseen(tracks, slowest_kt) & ~ground
    account.mend(unseen, "tracks cut where they go on too slowly to have flown")
    flown = tracks.has_step & ~ground & ~unseen
    kept = flown | flown[tracks.preceding]
    grounded = ground | ground[tracks.preceding]
    aloft = (tracks.altitude_ft > possible.HIGHEST_AIRPORT_FT) & ~tracks.on_ground
    account.drop_points(~kept & grounded & ~aloft, "on the ground")
    account.drop_points(~kept & grounded & aloft, "frozen")
    account.drop_points(~kept & ~grounded, "alone")
    account.drop_tracks(int((~tracks.runs.max(kept)).sum()), "with under two usable positions in the air")
    return tracks.cut(ground | unseen).where(kept)


def _stops(tracks: Tracks, account: Account) -> Mask:
    """The steps on the ground: slow or flagged ones, at either end of a track or between a landing and a take-off."""
    first, last = tracks.windows
    level = abs(tracks.altitude_ft[last] - tracks.altitude_ft[first]) <= _LEVEL_FT
    slow = _slow(tracks)
    flags = _believable_flags(tracks, slow)
    flagged = flags | flags[tracks.following]
    suspect = tracks.has_step & (flagged | slow)
    runs = Runs.of_equal(tracks.number, suspect)
    ends = tracks.following[runs.lasts]
    # A glider in a thermal is slow too, but does not keep its height.
    at_rest = flagged | level | (tracks.speeds_kt < _STANDING_KT)
    mostly_at_rest = 2 * runs.sum(tracks.steps_s * at_rest) >= runs.sum(tracks.steps_s)
    at_an_end = tracks.runs.starts[runs.firsts] | ~tracks.has_step[ends]
    slow_s = runs.sum(tracks.steps_s * slow)
    landed = runs.max(flagged) | _in_a_dip(tracks, runs.firsts, ends)
    stopped = (slow_s >= possible.LONGEST_LOITER_S) | (landed & (slow_s >= possible.SHORTEST_STOP_S))
    ground = suspect & runs.spread(mostly_at_rest & (at_an_end | stopped))
    account.mend(tracks.on_ground & ~ground & ~ground[tracks.preceding], "ground flags in flight")
    return np.asarray(ground)


def _slow(tracks: Tracks) -> Mask:
    """The steps at a taxiing speed, and the brief spurts between them that noise or a fast taxiway makes."""
    slow = tracks.speeds_kt < possible.TAXI_KT
    runs = Runs.of_equal(tracks.number, slow)
    brief = runs.sum(tracks.steps_s) <= _SPURT_S
    gentle = runs.max(tracks.speeds_kt) < _SPURT_KT
    return np.asarray(slow | runs.spread(brief & gentle))


def _believable_flags(tracks: Tracks, slow: Mask) -> Mask:
    """Flags at a taxiing speed, or at a runway's speed and height for no more than a runway's length."""
    taxiing = slow | slow[tracks.preceding]
    rolling = tracks.on_ground & ~taxiing
    rolls = Runs.of_equal(tracks.number, rolling)
    short = rolls.spread(tracks.apart_nm(rolls.firsts, rolls.lasts) <= possible.RUNWAY_NM)
    speed_kt = np.minimum(tracks.speeds_kt, tracks.speeds_kt[tracks.preceding])
    on_a_runway = short & (speed_kt <= possible.LIFT_OFF_KT) & (tracks.altitude_ft <= possible.HIGHEST_AIRPORT_FT)
    return np.asarray(tracks.on_ground & (taxiing | on_a_runway))


def _in_a_dip(tracks: Tracks, firsts: Ints, ends: Ints) -> Mask:
    """Whether the aircraft came down to these stretches and climbed from them, unlike one that hovers or holds."""
    feet = tracks.altitude_ft
    before = tracks.row_at(firsts, -_DIP_WITHIN_S)
    after = tracks.following[tracks.row_at(ends, _DIP_WITHIN_S)]
    return np.asarray((feet[before] > feet[firsts] + _DIP_FT) & (feet[after] > feet[ends] + _DIP_FT))


def _with_rolls(tracks: Tracks, ground: Mask) -> Mask:
    """With the take-off and landing rolls: steps that go on from the ground at its height, for a runway's length."""
    others = Runs.of_equal(tracks.number, ground)
    ends = tracks.following
    rolls = np.zeros(len(tracks), bool)
    if not ground.any():
        return rolls

    def strays(rows: Ints, origins: Ints) -> Mask:
        climbs = abs(tracks.altitude_ft[rows] - tracks.altitude_ft[origins]) > _RUNWAY_FT
        return np.asarray(climbs | (tracks.apart_nm(rows, origins) > possible.RUNWAY_NM))

    after_ground = others.spread(ground[tracks.preceding[others.firsts]])
    lifted = strays(ends, others.spread(others.firsts))
    rolls |= after_ground & (tracks.rows < others.spread(-others.max(np.where(lifted, -tracks.rows, -len(tracks)))))
    before_ground = others.spread(ground[ends[others.lasts]])
    aloft = strays(tracks.rows, others.spread(ends[others.lasts]))
    rolls |= before_ground & (tracks.rows > others.spread(others.max(np.where(aloft, tracks.rows, -1))))
    return np.asarray(ground | (rolls & tracks.has_step))


def _unseen(tracks: Tracks, slowest_kt: Floats) -> Mask:
    """Long steps too slow for the type, in which the aircraft has landed or circled out of sight."""
    mean_ft = (tracks.altitude_ft + tracks.altitude_ft[tracks.following]) / 2
    too_slow = tracks.speeds_kt < possible.slowest_kt(slowest_kt[tracks.label], mean_ft, tracks.steps_s)
    return too_slow & (tracks.steps_s > possible.LONGEST_LOITER_S)
