"""Tracks cut at their gaps, and rid of the positions that no aircraft can have had."""

import numpy as np

from rogena_sim.importing.account import Account, Mask
from rogena_sim.importing.tracks import globe, possible
from rogena_sim.importing.tracks.arrays import Runs, Tracks
from rogena_sim.importing.tracks.chain import heaviest_chain
from rogena_sim.model.units import Floats

_SPIKE_NM = 0.2
_STANDING_START = 0.8  # see `_stood`


def without_repeated_times(tracks: Tracks, account: Account) -> Tracks:
    return _without(tracks, ~Runs.of_equal(tracks.number, tracks.time_s).starts, "with a repeated time", account)


def with_sound_positions(tracks: Tracks, account: Account) -> Tracks:
    """Without frozen positions, jumps and spikes. No track loses all its points."""
    tracks = _without_repeats(tracks, account)
    reachable = heaviest_chain(tracks, possible.position_strain, np.ones(len(tracks)))
    tracks = _without(tracks, ~reachable, "too far to have been reached", account)
    return _without(tracks, _spikes(tracks), "off the track", account)


def offsets_nm(tracks: Tracks) -> Floats:
    """How each point lies from where its two neighbours put it at its time. Nought at the ends of a track."""
    before = tracks.place.take(tracks.preceding, axis=0)
    after = tracks.place.take(tracks.following, axis=0)
    since_s = tracks.time_s - tracks.time_s[tracks.preceding]
    share = since_s / np.maximum(since_s + tracks.steps_s, 1e-9)
    return np.asarray(tracks.place - before - share[:, None] * (after - before))


def _without(tracks: Tracks, dropped: Mask, reason: str, account: Account) -> Tracks:
    account.drop_points(dropped, reason)
    return tracks.where(~dropped)


def _without_repeats(tracks: Tracks, account: Account) -> Tracks:
    """Of a position that repeats, the first point; and the last one too, if the aircraft stood there."""
    repeats = Runs.of_equal(tracks.number, *tracks.place.T)
    kept = repeats.starts.copy()
    if kept.all():
        return tracks
    stood = _stood(tracks, repeats)
    kept[repeats.lasts[stood]] = True
    on_ground = repeats.spread(stood) | tracks.on_ground
    account.drop_points(~kept & on_ground, "on the ground")
    account.drop_points(~kept & ~on_ground, "frozen")
    return tracks.where(kept)


def _stood(tracks: Tracks, repeats: Runs) -> Mask:
    """Whether an aircraft stood at a repeated position, or flew on while its position was frozen.

    It reached the next position either from the last repeat or from the first. Of the two speeds, the one nearer to
    that of the step after is believed.
    """
    moved = tracks.following[repeats.lasts]
    if_stood_kt = tracks.speed_kt(repeats.lasts, moved)
    if_flew_kt = tracks.speed_kt(repeats.firsts, moved)
    next_moved = tracks.following[repeats.lasts[repeats.index[moved]]]
    later_kt = np.where(next_moved > moved, tracks.speed_kt(moved, next_moved), if_stood_kt)
    slow_start = (if_stood_kt < possible.TAXI_KT) | (np.sqrt(if_stood_kt * if_flew_kt) < _STANDING_START * later_kt)
    long = tracks.time_s[repeats.lasts] - tracks.time_s[repeats.firsts] >= possible.SHORTEST_STOP_S
    aloft = (tracks.altitude_ft[repeats.lasts] > possible.HIGHEST_AIRPORT_FT) & ~tracks.on_ground[repeats.lasts]
    return np.asarray(slow_start & long & ~aloft & (moved > repeats.lasts))


def _spikes(tracks: Tracks) -> Mask:
    """Points further off their track than any turn leads, where the track bends the other way on both sides."""
    offsets = offsets_nm(tracks)
    off_nm = np.sqrt(globe.dot(offsets, offsets))
    turn_nm = possible.HARDEST_TURN_NM_S2 * tracks.steps_s[tracks.preceding] * tracks.steps_s / 2
    rows = np.flatnonzero(off_nm > _SPIKE_NM + turn_nm)
    for neighbours in (tracks.preceding, tracks.following):
        bends_back = globe.dot(offsets[rows], offsets[neighbours[rows]]) < -0.1 * off_nm[rows] ** 2
        rows = rows[bends_back & (off_nm[rows] > off_nm[neighbours[rows]])]
    spikes = np.zeros(len(tracks), bool)
    spikes[rows] = True
    return spikes
