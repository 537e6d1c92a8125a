"""The exact test of two trajectories against the separation minima, in continuous time."""

import math

from rogena_sim.flying.geometry import MapScale, scale_fields, stretch
from rogena_sim.model.compiled import Record, Records, inlined, kernel
from rogena_sim.model.plane import Plane
from rogena_sim.model.settings import SeparationSettings
from rogena_sim.model.trajectory import ALTITUDE_FT, TIME_S, X_NM, Y_NM
from rogena_sim.model.units import FT_PER_FL, Floats


class Minima(MapScale):
    """The separation minima."""

    horizontal_nm: float
    vertical_ft: float
    upper_vertical_ft: float  # holds while the higher flight is above `boundary_ft`
    boundary_ft: float


class Episode(Record):
    """One unbroken loss of separation."""

    start_s: float
    end_s: float
    closest_s: float  # when the flights are closest horizontally
    closest_nm: float  # their distance then
    own_row: int  # the row at which the piece ends that the flight is on then
    other_row: int  # the same for the other flight
    other: int  # the other flight's place in the traffic picture


# Exactly the minimum is no loss, whatever the rounding.
_ROUNDING_NM = 1e-7
_ROUNDING_FT = 1e-3
_UNBROKEN_S = 1e-3

Line = tuple[float, float]
"""A value at the start of a span of time, and its change per second."""
Rows = tuple[int, int]
"""The first and the last row of a part of a trajectory."""


def minima_record(settings: SeparationSettings, plane: Plane, extra_nm: float = 0.0) -> Minima:
    return Minima(
        horizontal_nm=settings.horizontal_nm + extra_nm - _ROUNDING_NM,
        vertical_ft=settings.vertical_ft - _ROUNDING_FT,
        upper_vertical_ft=settings.upper_vertical_ft - _ROUNDING_FT,
        boundary_ft=settings.upper_above_fl * FT_PER_FL + _ROUNDING_FT,
        **scale_fields(plane),
    )


@kernel
def while_below(value: float, rate: float, limit: float, start: float, end: float) -> tuple[float, float]:
    """The part of `start`..`end` in which value + rate * t < limit. It is empty if it ends before it starts."""
    if rate > 0:
        return start, min(end, (limit - value) / rate)
    if rate < 0:
        return max(start, (limit - value) / rate), end
    return (start, end) if value < limit else (math.inf, -math.inf)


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
def nearest(dx: Line, dy: Line, start: float, end: float) -> tuple[float, float]:
    """When within `start`..`end` a moving offset is shortest, and the square of its length then."""
    closing = dx[1] * dx[1] + dy[1] * dy[1]
    when = min(max(-(dx[0] * dx[1] + dy[0] * dy[1]) / closing, start), end) if closing > 1e-24 else start
    return when, (dx[0] + dx[1] * when) ** 2 + (dy[0] + dy[1] * when) ** 2


@kernel
def _while_within(dx: Line, dy: Line, distance: float, start: float, end: float) -> tuple[float, float]:
    closing = dx[1] * dx[1] + dy[1] * dy[1]
    if closing <= 1e-24:
        return start, end
    when, least = nearest(dx, dy, -math.inf, math.inf)
    half = math.sqrt(max(distance * distance - least, 0.0) / closing)
    return max(start, when - half), min(end, when + half)


@inlined
def _note(
    found: Records[Episode], base: int, count: int, start_s: float, end_s: float, when_s: float, gap_nm: float
) -> int:
    """Add a stretch of loss, joined to the episode before if it carries that on. Returns the new count.

    Once `found` is full its last row takes all the rest, and callers that need every row try again with more room.
    """
    if count == len(found) or (count > base and start_s <= found[count - 1].end_s + _UNBROKEN_S):
        episode = found[count - 1]
    else:
        episode = found[count]
        episode.start_s = start_s
        episode.closest_nm = math.inf
        count += 1
    episode.end_s = end_s
    if gap_nm < episode.closest_nm:
        episode.closest_s = when_s
        episode.closest_nm = gap_nm
        episode.own_row = -1
    return count


@inlined
def _test_pieces(
    own: Floats, i: int, other: Floats, j: int, minima: Minima, found: Records[Episode], base: int, count: int
) -> int:
    """Test the pieces that end at rows `i` and `j`, over the time that they share."""
    time_s = max(own[i - 1, TIME_S], other[j - 1, TIME_S])
    span_s = min(own[i, TIME_S], other[j, TIME_S]) - time_s
    (x, y, z) = motion(own, i, time_s)
    (other_x, other_y, other_z) = motion(other, j, time_s)
    dx, dy = (x[0] - other_x[0], x[1] - other_x[1]), (y[0] - other_y[0], y[1] - other_y[1])
    when, least = nearest(dx, dy, 0.0, span_s)
    middle_x, middle_y = x[0] - dx[0] / 2 + (x[1] - dx[1] / 2) * when, y[0] - dy[0] / 2 + (y[1] - dy[1] / 2) * when
    scale = stretch(minima, middle_x, middle_y)
    distance = minima.horizontal_nm * scale
    if least >= distance * distance:
        return count
    near_start, near_end = _while_within(dx, dy, distance, 0.0, span_s)

    # The lower minimum holds while both are at or below the boundary, and the upper one before and after that.
    low_start, low_end = while_below(z[0], z[1], minima.boundary_ft, near_start, near_end)
    low_start, low_end = while_below(other_z[0], other_z[1], minima.boundary_ft, low_start, low_end)
    never_low = low_start > low_end
    for part in range(1 if never_low else 3):
        if never_low:
            start, end = near_start, near_end
            minimum_ft = minima.upper_vertical_ft
        elif part == 1:
            start, end = low_start, low_end
            minimum_ft = minima.vertical_ft
        else:
            start, end = (near_start, low_start) if part == 0 else (low_end, near_end)
            end = end if end > start else -math.inf
            minimum_ft = minima.upper_vertical_ft
        start, end = while_below(z[0] - other_z[0], z[1] - other_z[1], minimum_ft, start, end)
        start, end = while_below(other_z[0] - z[0], other_z[1] - z[1], minimum_ft, start, end)
        if start <= end:
            when, least = nearest(dx, dy, start, end)
            count = _note(found, base, count, time_s + start, time_s + end, time_s + when, math.sqrt(least) / scale)
            if found[count - 1].own_row < 0:
                found[count - 1].own_row = i
                found[count - 1].other_row = j
    return count


@inlined
def rows_during(points: Floats, first: int, last: int, start_s: float, end_s: float) -> Rows:
    """The fewest of these rows that cover a span of time."""
    while first < last - 1 and points[first + 1, TIME_S] < start_s:
        first += 1
    end = first + 1
    while end < last and points[end, TIME_S] <= end_s:
        end += 1
    return first, end


@kernel
def meet(
    own: Floats, own_rows: Rows, other: Floats, other_rows: Rows, minima: Minima, found: Records[Episode], base: int
) -> int:
    """Append to `found[:base]` the losses between some rows of two trajectories. Returns the new count."""
    count = base
    i, j = own_rows[0] + 1, other_rows[0] + 1
    tallest_ft = max(minima.vertical_ft, minima.upper_vertical_ft)
    while i <= own_rows[1] and j <= other_rows[1]:
        own_end_s = own[i, TIME_S]
        other_end_s = other[j, TIME_S]
        if own_end_s >= other[j - 1, TIME_S] and other_end_s >= own[i - 1, TIME_S]:
            a, b = own[i - 1, ALTITUDE_FT], own[i, ALTITUDE_FT]
            c = other[j - 1, ALTITUDE_FT]
            d = other[j, ALTITUDE_FT]
            minimum_ft = tallest_ft if max(a, b, c, d) >= minima.boundary_ft else minima.vertical_ft
            if min(a, b) - max(c, d) < minimum_ft and min(c, d) - max(a, b) < minimum_ft:
                count = _test_pieces(own, i, other, j, minima, found, base, count)
        if own_end_s <= other_end_s:
            i += 1
        else:
            j += 1
    return count
