"""One source's points, split into flights and rid of what no aircraft can have flown."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rogena_sim.model import limits
from rogena_sim.model.units import FT_PER_FL, M_PER_NM, S_PER_HOUR, Floats, Ints
from rogena_sim.scheduling.radar.recording import WGS84, Account, Track

_GAP_S, _GAP_WITHIN_A_FLIGHT_S, _GAP_STEPS = 600.0, 6 * S_PER_HOUR, 5
_STOP_S = 60.0  # a shorter time on the ground is a garbled flag
# Positions and times are seldom taken at quite the same moment.
_SLACK_NM, _SLACK_FT = 1.0, 300.0
_DENSE_S, _SPIKE_FT = 30.0, 400.0
_LEVEL_FT, _ON_LEVEL_FT, _LEVEL_FOR_S, _LEVEL_BELOW_FPM = 1000.0, 200.0, 20.0, 200.0

Reachable = Callable[[Ints, Ints], NDArray[np.bool_]]


def flights_in(track: Track, is_flight: bool, gap_s: float | None, account: Account) -> Iterator[Track]:
    """The stretches between gaps and stops on the ground, without repeated times."""
    stops_s = track.time_s[track.on_ground]
    track = account.keep(track, ~track.on_ground, "on the ground")
    track = account.keep(track, np.diff(track.time_s, prepend=-np.inf) > 0, "with a repeated time")
    steps_s = np.diff(track.time_s)
    if gap_s is None and is_flight:
        gap_s = _GAP_WITHIN_A_FLIGHT_S
    elif gap_s is None:
        gap_s = max(_GAP_S, _GAP_STEPS * float(np.median(steps_s))) if len(steps_s) > 1 else _GAP_S
    stopped = (np.diff(stops_s.searchsorted(track.time_s)) > 1) & (steps_s > _STOP_S)
    cuts = np.flatnonzero((steps_s > gap_s) | stopped) + 1
    for first, last in pairwise([0, *cuts.tolist(), len(track.time_s)]):
        yield track.take(slice(first, last))


def believable(track: Track, account: Account) -> Track:
    """The flight without frozen positions and jumps."""
    moved = np.diff(track.longitude, prepend=np.inf).astype(bool) | np.diff(track.latitude, prepend=0).astype(bool)
    track = account.keep(track, moved, "frozen")
    time_s, longitude, latitude = track[:3]

    def reachable(a: Ints, b: Ints) -> NDArray[np.bool_]:
        apart_nm: Floats = WGS84.inv(longitude[a], latitude[a], longitude[b], latitude[b])[2] / M_PER_NM
        return apart_nm <= limits.FASTEST_KT * abs(time_s[a] - time_s[b]) / S_PER_HOUR + _SLACK_NM

    return account.keep(track, _chain(len(time_s), reachable), "too far to have been reached")


def _chain(count: int, reachable: Reachable) -> NDArray[np.bool_]:
    """The longest unbroken stretch, and each further one that can be reached from what is kept before it."""
    rows = np.arange(count)
    breaks = np.flatnonzero(~reachable(rows[:-1], rows[1:])) + 1
    kept = np.full(count, not len(breaks))
    if len(breaks):
        stretches = np.split(rows, breaks)
        longest = int(np.argmax([len(stretch) for stretch in stretches]))
        kept[stretches[longest]] = True
        for step in (1, -1):
            last = stretches[longest][::step][-1]
            for stretch in stretches[longest::step][1:]:
                joins = np.flatnonzero(reachable(np.full(len(stretch), last), stretch[::step]))
                if len(joins):
                    kept[stretch[::step][joins[0] :]], last = True, stretch[::step][-1]
    return kept


def with_sound_altitudes(track: Track, account: Account) -> Track | None:
    """Missing and impossible altitudes interpolated, and level flight put on its level. None if none is sound."""
    feet = track.altitude_ft
    sound = (feet >= limits.LOWEST_FL * FT_PER_FL) & (feet <= limits.HIGHEST_FL * FT_PER_FL)
    time_s, feet = track.time_s[sound], feet[sound]
    if not len(feet):
        return None

    def reachable(a: Ints, b: Ints) -> NDArray[np.bool_]:
        return abs(feet[a] - feet[b]) <= limits.STEEPEST_FPM * abs(time_s[a] - time_s[b]) / 60 + _SLACK_FT

    kept = _chain(len(feet), reachable) & ~_spikes(time_s, feet)
    if not kept.any():
        return None
    account.mended_altitudes += len(sound) - int(kept.sum())
    feet = np.interp(track.time_s, time_s[kept], feet[kept])
    return track._replace(altitude_ft=_snapped(track.time_s, feet))


def _spikes(time_s: Floats, feet: Floats) -> NDArray[np.bool_]:
    """Single points of a dense track that stand well above, or below, both their neighbours."""
    spikes, change_ft = np.zeros(len(feet), bool), np.diff(feet)
    there, back = change_ft[:-1], change_ft[1:]
    large = (there * back < 0) & (np.minimum(abs(there), abs(back)) > _SPIKE_FT)
    spikes[1:-1] = large & (time_s[2:] - time_s[:-2] <= 2 * _DENSE_S)
    return spikes


def _snapped(time_s: Floats, feet: Floats) -> Floats:
    """Each stretch that stays near a whole level, and neither climbs nor descends through it, put on that level."""
    level_ft = np.round(feet / _LEVEL_FT) * _LEVEL_FT
    near_ft = np.where(abs(feet - level_ft) <= _ON_LEVEL_FT, level_ft, np.nan)
    first = np.flatnonzero(np.diff(near_ft, prepend=np.nan) != 0)
    last = np.append(first[1:], len(feet)) - 1
    span_s, change_ft = time_s[last] - time_s[first], abs(feet[last] - feet[first])
    level = (span_s >= _LEVEL_FOR_S) & (change_ft <= np.maximum(_LEVEL_BELOW_FPM * span_s / 60, 50.0))
    return np.where(np.repeat(level, last - first + 1), level_ft, feet)
