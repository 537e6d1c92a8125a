"""Where a trajectory is at a time, and when moving things are near each other, for compiled code."""

import math

from rogena_sim.model.compiled import inlined, kernel
from rogena_sim.model.trajectory import ALTITUDE_FT, TIME_S, X_NM, Y_NM
from rogena_sim.model.units import Floats

Line = tuple[float, float]
"""A value at the start of a span of time, and its change per second."""
Rows = tuple[int, int]
"""The first and the last row of a trajectory, or of a part of one."""

STANDING = 1e-24  # the square of a relative speed that counts as none
_PEAK_FT_PER_S = 5.0


@inlined
def motion(points: Floats, row: int, time_s: float) -> tuple[Line, Line, Line]:
    """x, y and altitude from `time_s` on, along the piece that ends at `row`."""
    per_s = 1 / (points[row, TIME_S] - points[row - 1, TIME_S])
    since_s = time_s - points[row - 1, TIME_S]
    x, y = points[row - 1, X_NM], points[row - 1, Y_NM]
    z = points[row - 1, ALTITUDE_FT]
    vx, vy = (points[row, X_NM] - x) * per_s, (points[row, Y_NM] - y) * per_s
    vz = (points[row, ALTITUDE_FT] - z) * per_s
    return (x + vx * since_s, vx), (y + vy * since_s, vy), (z + vz * since_s, vz)


@kernel
def difference(one: Line, other: Line) -> Line:
    return one[0] - other[0], one[1] - other[1]


@kernel
def piece_at(points: Floats, rows: Rows, time_s: float) -> int:
    """The row that ends the piece flown at a time; beyond either end, the nearest piece. At a corner, the earlier."""
    low = rows[0] + 1
    high = rows[1]
    while low < high:
        middle = (low + high) // 2
        if points[middle, TIME_S] < time_s:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def rows_during(points: Floats, rows: Rows, start_s: float, end_s: float) -> Rows:
    """The fewest of these rows that cover a span of time."""
    first = piece_at(points, rows, start_s) - 1
    last = first + 1
    while last < rows[1] and points[last, TIME_S] <= end_s:
        last += 1
    return first, last


@inlined
def _altitude_ft(points: Floats, row: int, time_s: float) -> float:
    """The altitude on the piece that ends at `row`. Beyond an end of the piece, that end counts."""
    start_ft: float = points[row - 1, ALTITUDE_FT]
    change_ft: float = points[row, ALTITUDE_FT] - start_ft
    if change_ft == 0:
        return start_ft
    share: float = (time_s - points[row - 1, TIME_S]) / (points[row, TIME_S] - points[row - 1, TIME_S])
    return start_ft + change_ft * min(max(share, 0.0), 1.0)


@kernel
def levels_during(points: Floats, rows: Rows, start_s: float, end_s: float, window_s: float) -> tuple[float, float]:
    """The lowest and the highest altitude within a span of time, which may reach beyond the trajectory.

    The span is widened by `window_s` for climbs and descents that may be early or late. A climb that runs straight
    into a descent has no level to stop at, so it may then also go higher.
    """
    start_s, end_s = start_s - window_s, end_s + window_s
    row = piece_at(points, rows, start_s)
    low_ft = high_ft = _altitude_ft(points, row, start_s)
    while row < rows[1] and points[row, TIME_S] < end_s:
        corner_ft = points[row, ALTITUDE_FT]
        peaks = points[row - 1, ALTITUDE_FT] < corner_ft > points[row + 1, ALTITUDE_FT]
        low_ft = min(low_ft, corner_ft)
        high_ft = max(high_ft, corner_ft + (_PEAK_FT_PER_S * window_s if peaks else 0.0))
        row += 1
    end_ft = _altitude_ft(points, row, end_s)
    return min(low_ft, end_ft), max(high_ft, end_ft)


@kernel
def lowest_if_early_ft(points: Floats, rows: Rows, now_s: float, time_s: float, early_s: float) -> float:
    """How low a flight that is level now may be at a time, if its descent begins up to so much sooner."""
    row = piece_at(points, rows, now_s)
    begins_s = now_s
    while row < rows[1] and points[row, ALTITUDE_FT] == points[row - 1, ALTITUDE_FT] and begins_s < time_s + early_s:
        begins_s = points[row, TIME_S]
        row += 1
    then_s = time_s + min(begins_s - now_s, early_s)
    return _altitude_ft(points, piece_at(points, rows, then_s), then_s)


@kernel
def extent_during(points: Floats, rows: Rows, start_s: float, end_s: float) -> tuple[float, float, float, float]:
    """The west, south, east and north of the track within a span of time. Beyond its end it goes straight on."""
    row = piece_at(points, rows, start_s)
    x, y, _ = motion(points, row, start_s)
    west = east = x[0]
    south = north = y[0]
    while row < rows[1] and points[row, TIME_S] < end_s:
        west, east = min(west, points[row, X_NM]), max(east, points[row, X_NM])
        south, north = min(south, points[row, Y_NM]), max(north, points[row, Y_NM])
        row += 1
    x, y, _ = motion(points, row, end_s)
    return min(west, x[0]), min(south, y[0]), max(east, x[0]), max(north, y[0])


@kernel
def while_below(value: float, rate: float, limit: float, start: float, end: float) -> tuple[float, float]:
    """The part of `start`..`end` in which value + rate * t < limit. It is empty if it ends before it starts."""
    if rate > 0:
        return start, min(end, (limit - value) / rate)
    if rate < 0:
        return max(start, (limit - value) / rate), end
    return (start, end) if value < limit else (math.inf, -math.inf)


@kernel
def nearest(dx: Line, dy: Line, start: float, end: float) -> tuple[float, float]:
    """When within `start`..`end` a moving offset is shortest, and the square of its length then."""
    closing = dx[1] * dx[1] + dy[1] * dy[1]
    when = min(max(-(dx[0] * dx[1] + dy[0] * dy[1]) / closing, start), end) if closing > STANDING else start
    return when, (dx[0] + dx[1] * when) ** 2 + (dy[0] + dy[1] * when) ** 2


@kernel
def while_within(dx: Line, dy: Line, distance: float, start: float, end: float) -> tuple[float, float]:
    """The part of `start`..`end` in which a moving offset, which gets shorter than `distance`, is so."""
    closing = dx[1] * dx[1] + dy[1] * dy[1]
    if closing <= STANDING:
        return start, end
    when, least = nearest(dx, dy, -math.inf, math.inf)
    half = math.sqrt(max(distance * distance - least, 0.0) / closing)
    return max(start, when - half), min(end, when + half)
