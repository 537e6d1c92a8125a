"""The test of two predictions against the minima and their margins.

A flight keeps to its cleared track, but may be ahead or behind on it, and may climb or descend early or late. So the
margin lies along the tracks, and costs a head-on pass next to nothing. Where two predictions come near, they are
looked at for a few seconds at a time.
"""

import math

from rogena_sim.flying.geometry import norm, stretch
from rogena_sim.model.compiled import Records, inlined, kernel
from rogena_sim.model.trajectory import TIME_S
from rogena_sim.model.units import Floats
from rogena_sim.separation.minima import TURNING_S, Minima, all_round_nm, along_nm, level_window_s
from rogena_sim.separation.motion import (
    Line,
    Rows,
    difference,
    levels_during,
    lowest_if_early_ft,
    motion,
    nearest,
    piece_at,
    rows_during,
    while_within,
)
from rogena_sim.separation.pairs import Episode, episode_of, meet, note_approach

GLANCE_S = 15.0
_URGENT_S = 240.0  # a conflict this far ahead counts about half of one that is imminent
_LEAST_URGENCY = 0.15
_LEAST_LATE_S = 5.0  # even a flight that is due to leave now may still be there for this long
_LACK_PER_S_IN_MARGIN = 1 / 300
_LACK_PER_S_IN_LOSS = 1 / 10

Vector = tuple[float, float]


@kernel
def _unit(x: float, y: float) -> Vector:
    length = norm(x, y) + 1e-12
    return x / length, y / length


@kernel
def _gap_across(normal: Vector, offset: Vector, track: Vector, other_track: Vector, error_nm: float) -> float:
    """How much of an offset remains in one direction, if both flights err along their tracks independently."""
    own = normal[0] * track[0] + normal[1] * track[1]
    others = normal[0] * other_track[0] + normal[1] * other_track[1]
    return abs(normal[0] * offset[0] + normal[1] * offset[1]) - error_nm * norm(own, others)


@kernel
def _sure_gap_nm(dx: Line, dy: Line, when: float, track: Vector, other_track: Vector, error_nm: float) -> float:
    """The distance that two flights keep for sure: the better of that towards each other and that of their passing."""
    offset = (dx[0] + dx[1] * when, dy[0] + dy[1] * when)
    towards_nm = _gap_across(_unit(offset[0], offset[1]), offset, track, other_track, error_nm)
    return max(towards_nm, _gap_across(_unit(-dy[1], dx[1]), offset, track, other_track, error_nm))


@inlined
def _turning_nm(own: Floats, own_rows: Rows, track: Vector, time_s: float, minima: Minima) -> float:
    """How far a flight may be from a new clearance if it turns early or late. That is next to nothing below 15°."""
    if time_s > minima.now_s + TURNING_S:
        return 0.0
    x, y, _ = motion(own, own_rows[0] + 1, time_s)
    first = _unit(x[1], y[1])
    return minima.turn_nm * min((track[0] - first[0]) ** 2 + (track[1] - first[1]) ** 2, 1.0)


@kernel
def _vertical_share(
    own: Floats, own_rows: Rows, other: Floats, other_rows: Rows, span_s: Vector, window_s: float, minima: Minima
) -> float:
    """The share of the vertical minimum that lies between the altitudes that two flights have within a time."""
    low_ft, high_ft = levels_during(own, own_rows, span_s[0], span_s[1], window_s)
    other_low_ft, other_high_ft = levels_during(other, other_rows, span_s[0], span_s[1], window_s)
    if window_s < minima.window_s:  # Little else can have changed so soon, but a descent may begin at any moment.
        now_s, until_s = minima.now_s, span_s[1]
        low_ft = min(low_ft, lowest_if_early_ft(own, own_rows, now_s, until_s, minima.window_s))
        other_low_ft = min(other_low_ft, lowest_if_early_ft(other, other_rows, now_s, until_s, minima.window_s))
    minimum_ft = minima.upper_vertical_ft if max(high_ft, other_high_ft) > minima.boundary_ft else minima.vertical_ft
    return max(low_ft - other_high_ft, other_low_ft - high_ft, 0.0) / minimum_ft


@kernel
def _weigh(episode: Episode, ahead_s: float, span_s: float, sure: float, nominal: float) -> None:
    """Add to the lack. It grows as a conflict nears and lasts, and fastest where the minima themselves are broken.

    `sure` and `nominal` are the larger shares of the two minima, with and without the margins.
    """
    urgency = _LEAST_URGENCY + 2 / (1 + (ahead_s / _URGENT_S) ** 2)
    deeper = max(min(episode.severity, 1.0) - sure, 0.0)
    lasting = (1 - sure) * _LACK_PER_S_IN_MARGIN + max(1 - nominal, 0.0) * _LACK_PER_S_IN_LOSS
    episode.lack += urgency * (deeper + lasting * span_s)
    episode.severity = min(episode.severity, sure)


@kernel
def _meet_with_margins(
    own: Floats,
    own_rows: Rows,
    other: Floats,
    other_rows: Rows,
    during_s: tuple[float, float],
    minima: Minima,
    found: Records[Episode],
    base: int,
) -> int:
    count = base
    sooner_s = minima.early_s if own[own_rows[0], TIME_S] > minima.now_s else 0.0
    own_start_s = max(during_s[0], own[own_rows[0], TIME_S]) - sooner_s
    time_s = max(own_start_s, minima.now_s, other[other_rows[0], TIME_S])
    first_exit_s = min(own[own_rows[1], TIME_S], other[other_rows[1], TIME_S])
    late_s = min(minima.late_s, _LEAST_LATE_S + max(first_exit_s - minima.now_s, 0.0) / 10)
    until_s = min(during_s[1], minima.now_s + minima.horizon_s, first_exit_s + late_s)
    i, j = piece_at(own, own_rows, time_s), piece_at(other, other_rows, time_s)
    while time_s < until_s:
        own_end_s = own[i, TIME_S] if i < own_rows[1] else math.inf
        other_end_s = other[j, TIME_S] if j < other_rows[1] else math.inf
        end_s = min(own_end_s, other_end_s, until_s)
        x, y, z = motion(own, i, time_s)
        other_x, other_y, other_z = motion(other, j, time_s)
        dx, dy = difference(x, other_x), difference(y, other_y)
        when, least = nearest(dx, dy, 0.0, end_s - time_s)
        scale = stretch(minima, x[0] + x[1] * when, y[0] + y[1] * when)
        widest_nm = minima.horizontal_nm + minima.all_round_nm + (minima.turn_nm if sooner_s else 0.0)
        reach = scale * (widest_nm + math.sqrt(2) * along_nm(minima, end_s))
        start = end = 0.0
        if least < reach * reach:
            start, end = while_within(dx, dy, reach, 0.0, end_s - time_s)
        while start < end:
            stop = min(start + GLANCE_S, end)
            when, least = nearest(dx, dy, start, stop)
            error_nm = scale * along_nm(minima, time_s + when)
            track = _unit(x[1], y[1])
            gap_nm = _sure_gap_nm(dx, dy, when, track, _unit(other_x[1], other_y[1]), error_nm) / scale
            gap_nm -= _turning_nm(own, own_rows, track, time_s + when, minima) if sooner_s else 0.0
            sure = (gap_nm - all_round_nm(minima, time_s + when)) / minima.horizontal_nm
            if sure < 1:
                window_s = max(level_window_s(minima, time_s + stop), sooner_s)
                # The past is known, except that a flight which leaves late has yet to reach its exit level.
                from_s = min(max(time_s + start, minima.now_s + window_s), first_exit_s - _LEAST_LATE_S + window_s)
                span_s = (from_s, time_s + stop)
                sure = max(sure, _vertical_share(own, own_rows, other, other_rows, span_s, window_s, minima))
            if sure < 1:
                apart_nm = math.sqrt(least) / scale
                apart_ft = abs(z[0] - other_z[0] + (z[1] - other_z[1]) * when)
                nominal = max(apart_nm / minima.horizontal_nm, apart_ft / minima.vertical_ft)
                count = episode_of(found, base, count, time_s + start, time_s + stop)
                note_approach(found[count - 1], time_s + when, apart_nm, i, j)
                _weigh(found[count - 1], time_s + when - minima.now_s, stop - start, sure, nominal)
            start = stop
        i += own_end_s <= end_s
        j += other_end_s <= end_s
        time_s = end_s
    return count


@inlined
def meet_during(
    own: Floats,
    own_rows: Rows,
    other: Floats,
    other_rows: Rows,
    during_s: tuple[float, float],
    minima: Minima,
    with_margins: bool,
    found: Records[Episode],
    base: int,
) -> int:
    """Append to `found[:base]` the conflicts of two whole trajectories, which can meet only `during_s`."""
    if with_margins:
        return _meet_with_margins(own, own_rows, other, other_rows, during_s, minima, found, base)
    start_s, end_s = during_s
    own_rows = rows_during(own, own_rows, start_s, end_s)
    return meet(own, own_rows, other, rows_during(other, other_rows, start_s, end_s), minima, found, base)
