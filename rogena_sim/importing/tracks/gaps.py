"""Gaps in coverage: which of them end a flight, and how a flight is taken to have flown through the others."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from rogena_sim.flying.replay.passings import counting
from rogena_sim.flying.sources.designators import designator_of, known_type
from rogena_sim.importing.account import Account, Mask
from rogena_sim.importing.profiles import UnseenLeg
from rogena_sim.importing.recording import Label
from rogena_sim.importing.tracks import globe, possible
from rogena_sim.importing.tracks.arrays import Tracks
from rogena_sim.model.units import FT_PER_FL, S_PER_HOUR, Floats
from rogena_sim.scheduling.levels import cruise_levels

GAP_WITHIN_A_FLIGHT_S = 6 * S_PER_HOUR

_GAP_S = 600.0
_GAP_STEPS = 5
_SEEN_FOR_S = 120.0  # the speed beside a gap is measured over this long
# A flight that flies on loses time to bends and wind, but less than a landing and a take-off cost.
_LOST_S = 600.0
_LOST_SHARE = 0.15
_SLOWEST_SHARE = 0.6  # of the speed beside the gap
_HIDES_A_CRUISE_S = 1200.0
_FASTER_THAN_ITS_LEVEL = 1.05


def gaps(tracks: Tracks) -> Mask:
    """The steps that are long, and much longer than is usual in their track."""
    return np.asarray(tracks.steps_s > np.maximum(_GAP_S, _GAP_STEPS * _median_steps_s(tracks)))


def cut_at_gaps(tracks: Tracks, is_flight: Mask, callsigns: NDArray[np.str_], gap_s: float | None) -> Tracks:
    """Cut where a source falls silent, unless it is one flight, or could have flown on. `gap_s` replaces that rule.

    `is_flight` has a value for each source, and `callsigns` for each label.
    """
    if gap_s is not None:
        return tracks.cut(tracks.steps_s > gap_s)
    ends = gaps(tracks) & ~is_flight[tracks.source]
    if ends.any():
        ends[ends] = ~_flew_on(tracks.cut(ends), ends, callsigns)
    return tracks.cut(ends | (tracks.steps_s > GAP_WITHIN_A_FLIGHT_S))


def _flew_on(pieces: Tracks, ends: Mask, callsigns: NDArray[np.str_]) -> Mask:
    """For each end of a piece, whether the next piece begins about where and when flying on would have led."""
    last = np.flatnonzero(ends)
    first = last + 1
    before = np.minimum(pieces.row_at(last, -_SEEN_FOR_S), pieces.preceding[last])
    after = np.maximum(pieces.row_at(first, _SEEN_FOR_S), pieces.following[first])
    beside_kt = np.array([pieces.speed_kt(before, last), pieces.speed_kt(first, after)])
    seen = np.array([before < last, first < after])
    flying = ((beside_kt > possible.TAXI_KT) | ~seen).all(axis=0) & seen.any(axis=0)
    flying &= ~pieces.on_ground[last] & ~pieces.on_ground[first]
    across = pieces.place[first] - pieces.place[last]
    onward = (globe.dot(pieces.place[last] - pieces.place[before], across) >= 0) & (
        globe.dot(pieces.place[after] - pieces.place[first], across) >= 0
    )
    silence_s = pieces.time_s[first] - pieces.time_s[last]
    share = pieces.speed_kt(last, first) / np.maximum(beside_kt.max(axis=0), possible.TAXI_KT)
    in_time = (share >= _SLOWEST_SHARE) & ((1 - share) * silence_s <= _LOST_S + _LOST_SHARE * silence_s)
    reachable = possible.position_strain(pieces, last, first) <= 1
    # A piece's callsign may be blank beside the gap, so the nearest that is stated counts.
    named = callsigns[pieces.label] != ""
    earlier = callsigns[pieces.label[pieces.runs.argmax(np.where(named, pieces.rows, -1))]][pieces.runs.index[last]]
    later = callsigns[pieces.label[pieces.runs.argmax(named)]][pieces.runs.index[first]]
    same_name = (earlier == later) | (earlier == "") | (later == "")
    return np.asarray(flying & onward & in_time & reachable & same_name)


def with_hidden_cruises(tracks: Tracks, labels: Mapping[int, Label], account: Account) -> Tracks:
    """A long gap that is flown too fast for the levels at its ends gets a climb, a cruise and a descent."""
    long = np.flatnonzero(gaps(tracks) & (tracks.steps_s >= _HIDES_A_CRUISE_S)).tolist()
    found = {row: _corners(tracks, row, labels[int(tracks.number[row])].aircraft_type) for row in long}
    corners = {row: each for row, each in found.items() if each is not None}
    if not corners:
        return tracks
    counts = np.ones(len(tracks), np.int64)
    counts[list(corners)] += [each.shape[1] for each in corners.values()]
    account.mend(counts > 1, "levels in a gap, to suit the speed")
    rows, numbers = counting(counts)
    added = numbers > 0
    shares = np.zeros(len(rows))
    shares[added], times_s, altitudes_ft = np.hstack(list(corners.values()))
    filled = tracks.along(rows, shares)
    filled.time_s[added] = times_s
    filled.altitude_ft[added] = altitudes_ft
    return filled


def _corners(tracks: Tracks, row: int, aircraft_type: str) -> Floats | None:
    """The shares of the way, the times and the altitudes of the points to add to a step; None if it needs none."""
    start_ft, end_ft = tracks.altitude_ft[row : row + 2].tolist()
    start, end = tracks.place[row : row + 2]
    eastbound = bool(np.cross(start, end)[2] > 0)
    leg = UnseenLeg(known_type(designator_of(aircraft_type)), start_ft, end_ft, float(tracks.steps_nm[row]), eastbound)
    usual = cruise_levels(leg.aircraft_type)
    lowest_ft = usual[0] * FT_PER_FL
    speed_kt = leg.length_nm / tracks.steps_s[row] * S_PER_HOUR
    if min(start_ft, end_ft) >= lowest_ft or speed_kt < _FASTER_THAN_ITS_LEVEL * leg.cruise_kt((start_ft + end_ft) / 2):
        return None
    cruise_ft = max(start_ft, end_ft)
    if cruise_ft < lowest_ft:
        cruise_ft = leg.levels_ft(usual[-1] * FT_PER_FL).max(initial=cruise_ft)
    if not leg.reaches(cruise_ft):
        return None
    nm, after_s, altitude_ft = leg.profile(cruise_ft)
    times_s = tracks.time_s[row] + after_s / after_s[-1] * tracks.steps_s[row]
    return np.array([nm / leg.length_nm, times_s, altitude_ft])[:, 1:-1]


def _median_steps_s(tracks: Tracks) -> Floats:
    """For each point, its track's median step; 0 where a track has too few to tell."""
    runs = tracks.runs
    ordered_s = tracks.steps_s[np.lexsort((tracks.steps_s, tracks.number))]
    return runs.spread(np.where(runs.lasts - runs.firsts > 1, ordered_s[(runs.firsts + runs.lasts + 1) // 2], 0))
