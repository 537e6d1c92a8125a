"""A quick test that rules out most of a search's traffic, and most of the time, before the exact one.

A search's time is cut into slabs. Within each, a path has a bounding box, measured from where the reference flight
is at that moment. Two paths can meet only in a slab in which their boxes overlap. Boxes are kept side by side, as
an array of shape (`SIDES`, `SLABS`), so that all slabs are compared at once in vector instructions.
"""

import math

from rogena_sim.flying.geometry import norm
from rogena_sim.model.compiled import Record, inlined, kernel
from rogena_sim.model.trajectory import ALTITUDE_FT, TIME_S, X_NM, Y_NM
from rogena_sim.model.units import Floats
from rogena_sim.separation.minima import Minima, level_window_s, tallest_ft
from rogena_sim.separation.motion import Rows, levels_during, motion, piece_at

SLABS = 16  # the last one has no end
WEST, EAST, SOUTH, NORTH, FLOOR, TOP = range(6)
SIDES = 6

_SLABS_ON_THE_LINK = SLABS - 2  # the rest serve routes that take longer


class Reference(Record):
    """The flight that boxes are measured from. It follows a search's direct link, and goes straight on at its end.

    Its path has a row where each slab begins, and one more.
    """

    time_s: float  # when the first slab begins
    slab_s: float
    until_s: float  # nothing later is tested
    low_ft: float  # the levels that the search's routes keep between
    high_ft: float
    farthest_nm: float  # how far the link gets from the map's centre
    radius_nm: float  # the traffic and the areas within this distance of it are known to the search


@kernel
def lay_reference(direct: Floats, line: Reference, path: Floats) -> None:
    """Fill in the slabs of `line`, and its path. That goes on for as long as a route within `radius_nm` can."""
    last = len(direct) - 1
    line.slab_s = (min(direct[last, TIME_S], line.until_s) - line.time_s) / _SLABS_ON_THE_LINK
    line.farthest_nm = 0.0
    for row in range(len(direct)):
        line.farthest_nm = max(line.farthest_nm, norm(direct[row, X_NM], direct[row, Y_NM]))
    for slab in range(SLABS + 1):
        if slab <= _SLABS_ON_THE_LINK:
            time_s = line.time_s + slab * line.slab_s
            x, y, _ = motion(direct, piece_at(direct, (0, last), time_s), time_s)
        else:
            x, y, _ = motion(path, slab - 1, line.time_s)
            onward_s = min(line.radius_nm, line.farthest_nm + 1e4) / (norm(x[1], y[1]) + 1e-3) if slab == SLABS else 0.0
            time_s = line.time_s + slab * line.slab_s + onward_s
            x, y, _ = motion(path, slab - 1, time_s)
        path[slab, TIME_S] = time_s
        path[slab, X_NM], path[slab, Y_NM] = x[0], y[0]
        path[slab, ALTITUDE_FT] = line.low_ft


@inlined
def _take_in(boxes: Floats, slab: int, x: float, y: float, z: float) -> None:
    boxes[WEST, slab], boxes[EAST, slab] = min(boxes[WEST, slab], x), max(boxes[EAST, slab], x)
    boxes[SOUTH, slab], boxes[NORTH, slab] = min(boxes[SOUTH, slab], y), max(boxes[NORTH, slab], y)
    boxes[FLOOR, slab], boxes[TOP, slab] = min(boxes[FLOOR, slab], z), max(boxes[TOP, slab], z)


@inlined
def _widen_levels(line: Reference, points: Floats, rows: Rows, minima: Minima, boxes: Floats) -> None:
    """Take in the altitudes that a climb or descent has if it is early or late."""
    for slab in range(SLABS):
        if boxes[WEST, slab] <= boxes[EAST, slab]:
            start_s = line.time_s + slab * line.slab_s
            end_s = start_s + line.slab_s if slab < SLABS - 1 else math.inf
            window_s = max(level_window_s(minima, end_s), minima.window_s)
            boxes[FLOOR, slab], boxes[TOP, slab] = levels_during(points, rows, start_s, end_s, window_s)


@kernel
def fill_boxes(
    line: Reference,
    reference: Floats,
    points: Floats,
    rows: Rows,
    during_s: tuple[float, float],
    minima: Minima,
    boxes: Floats,
) -> None:
    """The boxes of a trajectory during a time. That of a slab which it does not reach is inside out."""
    for side in range(0, SIDES, 2):
        for slab in range(SLABS):
            boxes[side, slab] = math.inf
            boxes[side + 1, slab] = -math.inf
    time_s = max(during_s[0], line.time_s, points[rows[0], TIME_S])
    until_s = min(during_s[1], line.until_s, points[rows[1], TIME_S] + minima.late_s)
    if time_s > until_s:
        return
    row = piece_at(points, rows, time_s)
    slab = min(int((time_s - line.time_s) / line.slab_s), SLABS - 1)
    x, y, z = motion(points, row, line.time_s)
    from_x, from_y, _ = motion(reference, slab + 1, line.time_s)
    while True:
        corner_s = points[row, TIME_S] if row < rows[1] else math.inf
        edge_s = reference[slab + 1, TIME_S] if slab < SLABS - 1 else math.inf
        end_s = min(corner_s, edge_s, until_s)
        for since_s in (time_s - line.time_s, end_s - line.time_s):
            dx = x[0] - from_x[0] + (x[1] - from_x[1]) * since_s
            dy = y[0] - from_y[0] + (y[1] - from_y[1]) * since_s
            _take_in(boxes, slab, dx, dy, z[0] + z[1] * since_s)
        if end_s >= until_s:
            break
        time_s = end_s
        if corner_s <= edge_s:
            row += 1
            x, y, z = motion(points, row, line.time_s)
        else:
            slab += 1
            from_x, from_y, _ = motion(reference, slab + 1, line.time_s)
    if minima.unsure:
        _widen_levels(line, points, rows, minima, boxes)


@inlined
def farthest_nm(boxes: Floats) -> float:
    """The farthest that a path can be from the reference flight."""
    squared = 0.0
    for slab in range(SLABS):
        across = max(-boxes[WEST, slab], boxes[EAST, slab], 0.0)
        up = max(-boxes[SOUTH, slab], boxes[NORTH, slab], 0.0)
        squared = max(squared, across * across + up * up)
    return math.sqrt(squared)


@inlined
def nearest_nm(line: Reference, boxes: Floats, height_ft: float) -> float:
    """The nearest that a path can be to the reference flight, while it is within `height_ft` of the search's levels."""
    squared = math.inf
    for slab in range(SLABS):
        if boxes[FLOOR, slab] < line.high_ft + height_ft and boxes[TOP, slab] > line.low_ft - height_ft:
            across = max(boxes[WEST, slab], -boxes[EAST, slab], 0.0)
            up = max(boxes[SOUTH, slab], -boxes[NORTH, slab], 0.0)
            squared = min(squared, across * across + up * up)
    return math.sqrt(squared)


@inlined
def pad_boxes(minima: Minima, side_nm: float, boxes: Floats) -> None:
    """Grow boxes sideways by `side_nm`, and up and down by the vertical minimum."""
    for slab in range(SLABS):
        height_ft = tallest_ft(minima, boxes[TOP, slab])
        for side, room in ((WEST, side_nm), (SOUTH, side_nm), (FLOOR, height_ft)):
            boxes[side, slab] -= room
            boxes[side + 1, slab] += room


@inlined
def shared_time(line: Reference, own: Floats, other: Floats) -> tuple[float, float]:
    """From when to when the boxes of two paths overlap. It ends before it starts if they never do."""
    first, last = SLABS, -1
    for slab in range(SLABS):
        overlap = (own[WEST, slab] <= other[EAST, slab]) & (other[WEST, slab] <= own[EAST, slab])
        overlap &= (own[SOUTH, slab] <= other[NORTH, slab]) & (other[SOUTH, slab] <= own[NORTH, slab])
        overlap &= (own[FLOOR, slab] < other[TOP, slab]) & (other[FLOOR, slab] < own[TOP, slab])
        first, last = min(first, slab if overlap else SLABS), max(last, slab if overlap else -1)
    return line.time_s + first * line.slab_s, line.time_s + (last + 1) * line.slab_s if last < SLABS - 1 else math.inf
