"""Flights rid of the jitter in their times and positions, which would add to their length and speed."""

from dataclasses import replace

import numpy as np

from rogena_sim.flying.replay.passings import counting
from rogena_sim.importing.account import Account
from rogena_sim.importing.tracks import globe, possible
from rogena_sim.importing.tracks.arrays import Tracks
from rogena_sim.importing.tracks.positions import offsets_nm
from rogena_sim.model.units import S_PER_HOUR, Floats, Ints

_DENSE_S = 20.0  # between sparser points, circling looks like jitter
_SPEED_NOISE = 0.03  # the share of the speed that jitter may keep
_WIDEST_S = 30.0
_WIDEST_FOR_ALTITUDES_S = 4.0

_END_S = 40.0
_STEADY_S = 60.0
_STRAIGHT = 0.97
_MISTIMED_NM = 0.12
_MISTIMED_LOW_NM = 0.5  # near airports, speeds do change within a minute
_MOST_MISTIMED_S = 30.0


def steadied(tracks: Tracks, account: Account) -> Tracks:
    """Each flight smoothed as much as its own jitter calls for. One without jitter stays as it is."""
    tracks = _with_timely_ends(tracks, tracks.runs.firsts, 1, account)
    tracks = _with_timely_ends(tracks, tracks.runs.lasts, -1, account)
    half_s = _half_windows_s(tracks)
    if not half_s.any():
        return tracks
    origins = tracks.place.take(tracks.runs.spread(tracks.runs.firsts), axis=0)
    place = tracks.place - origins
    once = _averaged(tracks, place, half_s)
    # A mean cuts corners. The mean of what it took away gives them back.
    twice = once + _averaged(tracks, place - once, half_s)
    altitude_ft = _averaged(tracks, tracks.altitude_ft[:, None], np.minimum(half_s, _WIDEST_FOR_ALTITUDES_S))
    return replace(tracks, place=origins + twice, altitude_ft=altitude_ft[:, 0].round(3))


def _half_windows_s(tracks: Tracks) -> Floats:
    """How far to either side each point is averaged.

    In a turn, neighbouring points lie off to the same side, and with jitter to opposite sides. The mean product of
    opposite offsets is the jitter's variance.
    """
    runs = tracks.runs
    offsets = offsets_nm(tracks)
    around_s = np.maximum(tracks.steps_s, tracks.steps_s[tracks.preceding])
    dense = np.maximum(around_s, around_s[tracks.following]) <= _DENSE_S
    opposed = np.maximum(-globe.dot(offsets, offsets.take(tracks.following, axis=0)), 0)
    count = np.maximum(runs.sum(dense), 1)
    jitter_nm = np.sqrt(runs.sum(opposed * dense) / count)
    speed_kt = np.maximum(runs.sum(tracks.speeds_kt * dense) / count, possible.TAXI_KT)
    half_s = runs.spread(np.minimum(jitter_nm / (np.sqrt(2) * _SPEED_NOISE * speed_kt / S_PER_HOUR), _WIDEST_S))
    half_s = np.where(dense & (half_s > around_s / 4), half_s, 0)
    since_s = tracks.time_s - runs.spread(tracks.time_s[runs.firsts])
    until_s = runs.spread(tracks.time_s[runs.lasts]) - tracks.time_s
    return np.asarray(np.minimum(half_s, np.minimum(since_s, until_s)))


def _averaged(tracks: Tracks, values: Floats, half_s: Floats) -> Floats:
    """The mean over time of the line through each column's values, so that uneven steps weigh nothing."""
    changes = values.take(tracks.following, axis=0) - values
    areas = (values + changes / 2) * tracks.steps_s[:, None]
    integrals = np.cumsum(areas, axis=0) - areas
    rows = np.flatnonzero(half_s > 0.1)

    def integral(after_s: Floats) -> Floats:
        steps = tracks.row_at(rows, after_s)
        into_s = (tracks.time_s[rows] - tracks.time_s[steps] + after_s)[:, None]
        slopes = changes.take(steps, axis=0) / np.maximum(tracks.steps_s[steps], 1e-9)[:, None]
        return np.asarray(integrals.take(steps, axis=0) + into_s * (values.take(steps, axis=0) + slopes * into_s / 2))

    means = values.copy()
    means[rows] = (integral(half_s[rows]) - integral(-half_s[rows])) / (2 * half_s[rows, None])
    return means


def _with_timely_ends(tracks: Tracks, ends: Ints, inward: int, account: Account) -> Tracks:
    """An end has neighbours on one side only, so no mean mends it; and it is often an old position with a new time.

    On a straight, fast stretch, an end gets the time that the speed of the adjoining minute gives it.
    """
    near = tracks.row_at(ends, inward * _END_S)
    far = tracks.row_at(near, inward * _STEADY_S)
    end_s = abs(tracks.time_s[near] - tracks.time_s[ends])
    steady_s = abs(tracks.time_s[far] - tracks.time_s[near])
    end_nm = tracks.apart_nm(ends, near)
    steady_nm = tracks.apart_nm(near, far)
    speed_kt = steady_nm / np.maximum(steady_s, 1e-3) * S_PER_HOUR
    true_s = end_nm / np.maximum(speed_kt, 1) * S_PER_HOUR
    dense = (abs(end_s - _END_S) < _DENSE_S) & (abs(steady_s - _STEADY_S) < _DENSE_S) & (abs(far - ends) > 4)
    bend_nm = end_nm + steady_nm - tracks.apart_nm(ends, far)
    steady = (speed_kt > possible.LIFT_OFF_KT) & (bend_nm <= (1 - _STRAIGHT) * (end_nm + steady_nm))
    late_s = abs(true_s - end_s)
    allowed_nm = np.where(tracks.altitude_ft[ends] > possible.HIGHEST_AIRPORT_FT, _MISTIMED_NM, _MISTIMED_LOW_NM)
    mistimed = dense & steady & (late_s * speed_kt / S_PER_HOUR > allowed_nm + bend_nm) & (late_s <= _MOST_MISTIMED_S)
    mistimed &= true_s > 1
    if not mistimed.any():
        return tracks
    account.mend(mistimed, "times of a first or last point")
    owners, steps = counting(abs(near - ends) * mistimed)
    rows = ends[owners] + inward * steps
    share = abs(tracks.time_s[rows] - tracks.time_s[near[owners]]) / end_s[owners]
    time_s = tracks.time_s.copy()
    time_s[rows] = tracks.time_s[near[owners]] - inward * share * true_s[owners]
    place = tracks.place.copy()
    place[rows] = globe.between(tracks.place[near[owners]], tracks.place[ends[owners]], share)
    return replace(tracks, time_s=time_s, place=place)
