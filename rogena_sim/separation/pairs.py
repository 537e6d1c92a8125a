"""The exact test of two trajectories against the separation minima, in continuous time."""

import math

from rogena_sim.flying.geometry import norm, stretch
from rogena_sim.model.compiled import Record, Records, inlined, kernel
from rogena_sim.model.trajectory import ALTITUDE_FT, TIME_S
from rogena_sim.model.units import Floats
from rogena_sim.separation.minima import Minima
from rogena_sim.separation.motion import Line, Rows, difference, motion, nearest, while_below, while_within

_UNBROKEN_S = 1e-3


class Episode(Record):
    """One unbroken loss of separation."""

    start_s: float
    end_s: float
    closest_s: float  # when the flights are closest horizontally
    closest_nm: float  # their distance then
    severity: float  # the least, over time, of the larger share of the two minima
    lack: float  # what a search counts against it; 0 at a graze
    own_row: int  # the row that ends the piece on which the flight is when they are closest
    other_row: int  # the same for the other flight


@kernel
def episode_of(found: Records[Episode], base: int, count: int, start_s: float, end_s: float) -> int:
    """Add a stretch of loss to `found[base:count]`, joined to the last episode if it carries that on.

    Returns the new count. Once `found` is full its last row takes all the rest, and callers that need every row try
    again with more room.
    """
    if count < len(found) and not (count > base and start_s <= found[count - 1].end_s + _UNBROKEN_S):
        episode = found[count]
        episode.start_s = start_s
        episode.closest_nm = episode.severity = math.inf
        episode.lack = 0.0
        count += 1
    found[count - 1].end_s = end_s
    return count


@kernel
def note_approach(episode: Episode, time_s: float, apart_nm: float, own_row: int, other_row: int) -> None:
    if apart_nm < episode.closest_nm:
        episode.closest_s = time_s
        episode.closest_nm = apart_nm
        episode.own_row = own_row
        episode.other_row = other_row


@kernel
def _severity(dx: Line, dy: Line, dz: Line, minimum_nm: float, minimum_ft: float, start: float, end: float) -> float:
    """The least of the larger share. Both shares are convex, so it lies where one is least or where they are equal."""
    per_nm2 = 1 / minimum_nm**2
    per_ft2 = 1 / minimum_ft**2
    square = (dx[1] ** 2 + dy[1] ** 2) * per_nm2 - dz[1] ** 2 * per_ft2
    half_linear = (dx[0] * dx[1] + dy[0] * dy[1]) * per_nm2 - dz[0] * dz[1] * per_ft2
    constant = (dx[0] ** 2 + dy[0] ** 2) * per_nm2 - dz[0] ** 2 * per_ft2
    pivot = -half_linear - math.copysign(math.sqrt(max(half_linear**2 - square * constant, 0.0)), half_linear)
    least = math.inf
    for time in (nearest(dx, dy, start, end)[0], -dz[0] / dz[1], pivot / square, constant / pivot):
        when = min(time, end) if time > start else start  # A time that does not exist is NaN or infinite.
        horizontal = norm(dx[0] + dx[1] * when, dy[0] + dy[1] * when) / minimum_nm
        least = min(least, max(horizontal, abs(dz[0] + dz[1] * when) / minimum_ft))
    return least


@inlined
def _test_pieces(
    own: Floats, i: int, other: Floats, j: int, minima: Minima, found: Records[Episode], base: int, count: int
) -> int:
    """Test the pieces that end at rows `i` and `j`, over the time that they share."""
    time_s = max(own[i - 1, TIME_S], other[j - 1, TIME_S])
    span_s = min(own[i, TIME_S], other[j, TIME_S]) - time_s
    x, y, z = motion(own, i, time_s)
    other_x, other_y, other_z = motion(other, j, time_s)
    dx, dy = difference(x, other_x), difference(y, other_y)
    when, least = nearest(dx, dy, 0.0, span_s)
    middle_x = x[0] - dx[0] / 2 + (x[1] - dx[1] / 2) * when
    middle_y = y[0] - dy[0] / 2 + (y[1] - dy[1] / 2) * when
    scale = stretch(minima, middle_x, middle_y)
    distance = minima.horizontal_nm * scale
    if least >= distance * distance:
        return count
    near_start, near_end = while_within(dx, dy, distance, 0.0, span_s)

    # The lower minimum holds while both are at or below the boundary, and the upper one before and after that.
    low_start, low_end = while_below(z[0], z[1], minima.boundary_ft, near_start, near_end)
    low_start, low_end = while_below(other_z[0], other_z[1], minima.boundary_ft, low_start, low_end)
    never_low = low_start > low_end
    dz = difference(z, other_z)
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
        start, end = while_below(dz[0], dz[1], minimum_ft, start, end)
        start, end = while_below(-dz[0], -dz[1], minimum_ft, start, end)
        if start <= end:
            when, least = nearest(dx, dy, start, end)
            count = episode_of(found, base, count, time_s + start, time_s + end)
            episode = found[count - 1]
            note_approach(episode, time_s + when, math.sqrt(least) / scale, i, j)
            episode.lack = 1 - episode.closest_nm / minima.horizontal_nm
            if minima.graded:
                episode.severity = min(episode.severity, _severity(dx, dy, dz, distance, minimum_ft, start, end))
    return count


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
            c, d = other[j - 1, ALTITUDE_FT], other[j, ALTITUDE_FT]
            minimum_ft = tallest_ft if max(a, b, c, d) >= minima.boundary_ft else minima.vertical_ft
            if min(a, b) - max(c, d) < minimum_ft and min(c, d) - max(a, b) < minimum_ft:
                count = _test_pieces(own, i, other, j, minima, found, base, count)
        if own_end_s <= other_end_s:
            i += 1
        else:
            j += 1
    return count
