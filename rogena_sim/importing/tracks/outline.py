"""Visits in a few numbers: their way points and their cruise levels."""

from collections.abc import Iterable
from itertools import pairwise, repeat
from typing import TypeVar

import numpy as np

from rogena_sim.flying.replay.passings import counting
from rogena_sim.importing.account import Mask
from rogena_sim.importing.tracks import globe
from rogena_sim.importing.tracks.arrays import Runs, Tracks
from rogena_sim.model import limits
from rogena_sim.model.flight import FiledPoint, Position
from rogena_sim.model.plane import WGS84_RADIUS_NM
from rogena_sim.model.units import FT_PER_FL, Floats, Ints

_Tuple = TypeVar("_Tuple", Position, FiledPoint)

_TOLERANCE_NM = 0.25
_TOLERANCE_FT = 100.0
_ON_A_LEVEL_TOLERANCE_FT = 2.0  # flights on neighbouring levels have no separation to spare
_DECIMALS = 5  # of a degree: a metre

_HELD_S = 60.0
_HELD_BELOW_FPM = 100.0
_ABOVE_THE_ENDS_FT = 500.0
_CRUISE_SHARE = 0.7  # of a visit's greatest altitude; a level below is a step of its climb or descent


def positions(tracks: Tracks, rows: Ints) -> list[Position]:
    longitude, latitude = globe.degrees(tracks.place[rows])
    return _made(Position, longitude.round(_DECIMALS).tolist(), latitude.round(_DECIMALS).tolist())


def elapsed_s(tracks: Tracks) -> Floats:
    """Each point's time since its track began, as a schedule states it."""
    return np.asarray((tracks.time_s - tracks.runs.spread(tracks.time_s[tracks.runs.firsts])).round(1))


def leaves_its_entry(tracks: Tracks) -> Mask:
    """Which tracks go far enough to need a way point, even if they end where they began."""
    runs = tracks.runs
    return runs.max(tracks.apart_nm(tracks.rows, runs.spread(runs.firsts))) > 4 * _TOLERANCE_NM


def routes(tracks: Tracks, with_levels: bool) -> tuple[list[tuple[FiledPoint, ...]], Mask]:
    """Each track's way points, and which tracks needed more than the limit allows and got the most telling."""
    errors = _errors_without(tracks)
    rows = np.flatnonzero(errors)
    rows = rows[np.lexsort((-errors[rows], tracks.number[rows]))]
    counts = np.bincount(tracks.runs.index[rows], minlength=len(tracks.runs.firsts))
    _, ranks = counting(counts)
    rows = _distinct(tracks, np.sort(rows[ranks < limits.FILED_WAYPOINTS]))
    levels_fl = (tracks.altitude_ft[rows] / FT_PER_FL).round(1).tolist() if with_levels else repeat(None)
    points = tuple(
        _made(FiledPoint, positions(tracks, rows), levels_fl, repeat(None), elapsed_s(tracks)[rows].tolist())
    )
    bounds = [*rows.searchsorted(tracks.runs.firsts).tolist(), len(rows)]
    return [points[first:last] for first, last in pairwise(bounds)], counts > limits.FILED_WAYPOINTS


def _made(kind: type[_Tuple], *columns: Iterable[object]) -> list[_Tuple]:
    """Named tuples from their columns. This passes by their constructor, which is written in Python and slow."""
    return list(map(tuple.__new__, repeat(kind), zip(*columns, strict=False)))


def _errors_without(tracks: Tracks) -> Floats:
    """For each way point, the error of leaving it out, in tolerances; 0 for other points.

    This is Douglas and Peucker's method, with each point held against where the simpler route is at the same time.
    """
    errors = np.zeros(len(tracks))
    tolerances_ft = np.where(_on_a_level(tracks), _ON_A_LEVEL_TOLERANCE_FT, _TOLERANCE_FT)
    firsts = tracks.runs.firsts
    lasts = tracks.runs.lasts
    ceilings = np.full(len(firsts), np.inf)  # a point tells no more than the one that it was found beside
    while (wide := lasts - firsts > 1).any():
        firsts = firsts[wide]
        lasts = lasts[wide]
        spans, offsets = counting(lasts - firsts - 1)
        rows = firsts[spans] + 1 + offsets
        misses = _misses(tracks, tolerances_ft, rows, firsts[spans], lasts[spans])
        worst = Runs(offsets == 0).argmax(misses)
        split = misses[worst] > 1
        chosen = rows[worst[split]]
        errors[chosen] = np.minimum(misses[worst], ceilings[wide])[split]
        firsts = np.concatenate([firsts[split], chosen])
        lasts = np.concatenate([chosen, lasts[split]])
        ceilings = np.tile(errors[chosen], 2)
    return errors


def _on_a_level(tracks: Tracks) -> Mask:
    """The points at which a whole level is held."""
    feet = tracks.altitude_ft
    stays = tracks.has_step & (feet == feet[tracks.following]) & (feet % 1000 == 0)
    return np.asarray(stays | stays[tracks.preceding])


def _misses(tracks: Tracks, tolerances_ft: Floats, rows: Ints, firsts: Ints, lasts: Ints) -> Floats:
    """How far points are, in tolerances, from a steady flight between two others."""
    time_s = tracks.time_s
    feet = tracks.altitude_ft
    share = (time_s[rows] - time_s[firsts]) / np.maximum(time_s[lasts] - time_s[firsts], 1e-9)
    place = tracks.place.take(rows, axis=0)
    miss = place - globe.between(tracks.place.take(firsts, axis=0), tracks.place.take(lasts, axis=0), share)
    upward_nm = globe.dot(miss, place) / WGS84_RADIUS_NM
    miss_nm = np.sqrt(np.maximum(globe.dot(miss, miss) - upward_nm**2, 0))
    miss_ft = abs(feet[rows] - feet[firsts] - share * (feet[lasts] - feet[firsts]))
    return np.asarray(np.maximum(miss_nm / _TOLERANCE_NM, miss_ft / tolerances_ft[rows]))


def _distinct(tracks: Tracks, rows: Ints) -> Ints:
    """Without points that rounding gives the time of a neighbour, or its position, which would be flown as a hold."""
    after_s = elapsed_s(tracks)
    duration_s = tracks.runs.spread(after_s[tracks.runs.lasts])
    rows = rows[(after_s[rows] > 0) & (after_s[rows] < duration_s[rows])]
    rows = rows[Runs.of_equal(tracks.number[rows], after_s[rows]).starts]
    longitude, latitude = globe.degrees(tracks.place[rows])
    return rows[Runs.of_equal(tracks.number[rows], longitude.round(_DECIMALS), latitude.round(_DECIMALS)).starts]


def cruise_levels_fl(tracks: Tracks) -> Floats:
    """Of the levels near each track's top, the one held longest; or else the top itself.

    If a flight goes higher than its entry and its exit, only a level above both counts.
    """
    runs = tracks.runs
    feet = tracks.altitude_ft
    top_ft = runs.max(feet)
    above_ends_ft = np.maximum(feet[runs.firsts], feet[runs.lasts]) + _ABOVE_THE_ENDS_FT
    floor_ft = np.maximum(_CRUISE_SHARE * top_ft, np.where(top_ft >= above_ends_ft, above_ends_ft, 0))
    change_ft = feet[tracks.following] - feet
    held = (abs(change_ft) <= _HELD_BELOW_FPM * tracks.steps_s / 60) & (feet >= runs.spread(floor_ft))
    levels_fl = np.round((feet + change_ft / 2) / FT_PER_FL)
    rows = np.flatnonzero(held)
    rows = rows[np.lexsort((levels_fl[rows], tracks.number[rows]))]
    levels = Runs.of_equal(tracks.number[rows], levels_fl[rows])
    held_s = levels.sum(tracks.steps_s[rows])
    longest = Runs.of_equal(tracks.number[rows[levels.firsts]]).argmax(held_s)
    chosen = rows[levels.firsts[longest[held_s[longest] >= _HELD_S]]]
    cruise_fl = np.round(top_ft / FT_PER_FL)
    cruise_fl[runs.index[chosen]] = levels_fl[chosen]
    return np.asarray(cruise_fl)
