"""A quick test that rules out most of the traffic, and most of the time, before the exact one.

A search's time is cut into slabs. Within each, a path has a bounding box, measured from where the reference flight
is at that moment. Two paths can meet only in a slab in which their boxes overlap. Boxes are kept side by side, as
an array of shape (`SIDES`, `SLABS`), so that all slabs are compared at once in vector instructions.
"""

import math

from rogena_sim.model.compiled import Record, inlined, kernel
from rogena_sim.model.trajectory import TIME_S
from rogena_sim.model.units import Floats
from rogena_sim.separation.pairs import Minima, motion

SLABS = 16  # the last one has no end
WEST, EAST, SOUTH, NORTH, FLOOR, TOP = range(6)
SIDES = 6

_SCALE_MARGIN = 1.01  # the scale half way to another flight differs from that at the path by less than this


class Reference(Record):
    """The flight that boxes are measured from: steady and straight along a search's direct link."""

    time_s: float  # when it is at (x, y)
    x: float
    y: float
    vx: float  # NM per second
    vy: float
    low_ft: float  # the search can meet only traffic between these levels
    high_ft: float
    slab_s: float  # the length of a slab
    farthest_nm: float  # how far it gets from the map's centre


@inlined
def _take_in(boxes: Floats, slab: int, x: float, y: float, z: float) -> None:
    boxes[WEST, slab], boxes[EAST, slab] = min(boxes[WEST, slab], x), max(boxes[EAST, slab], x)
    boxes[SOUTH, slab], boxes[NORTH, slab] = min(boxes[SOUTH, slab], y), max(boxes[NORTH, slab], y)
    boxes[FLOOR, slab], boxes[TOP, slab] = min(boxes[FLOOR, slab], z), max(boxes[TOP, slab], z)


@kernel
def fill_boxes(line: Reference, points: Floats, first: int, last: int, boxes: Floats) -> None:
    """The boxes of `points[first : last + 1]`. That of a slab which the path does not reach is inside out."""
    for side in range(0, SIDES, 2):
        for slab in range(SLABS):
            boxes[side, slab] = math.inf
            boxes[side + 1, slab] = -math.inf
    for row in range(first + 1, last + 1):
        x, y, z = motion(points, row, line.time_s)
        x, y = (x[0] - line.x, x[1] - line.vx), (y[0] - line.y, y[1] - line.vy)
        start_s, end_s = max(points[row - 1, TIME_S] - line.time_s, 0.0), points[row, TIME_S] - line.time_s
        slab = min(int(start_s / line.slab_s), SLABS - 1)
        while start_s <= end_s:
            edge_s = (slab + 1) * line.slab_s if slab < SLABS - 1 else math.inf
            for since_s in (start_s, min(edge_s, end_s)):
                _take_in(boxes, slab, x[0] + x[1] * since_s, y[0] + y[1] * since_s, z[0] + z[1] * since_s)
            start_s = edge_s
            slab = slab + 1


@inlined
def pad_boxes(line: Reference, minima: Minima, stray_nm: float, boxes: Floats) -> None:
    """Grow the boxes of a path that keeps within `stray_nm` of the reference flight by the separation minima."""
    side_nm = minima.horizontal_nm * _SCALE_MARGIN * (1 + minima.curvature * (line.farthest_nm + stray_nm) ** 2)
    tallest_ft = max(minima.vertical_ft, minima.upper_vertical_ft)
    for slab in range(SLABS):
        height_ft = tallest_ft if boxes[TOP, slab] + tallest_ft > minima.boundary_ft else minima.vertical_ft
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
        overlap &= (own[FLOOR, slab] <= other[TOP, slab]) & (other[FLOOR, slab] <= own[TOP, slab])
        first, last = min(first, slab if overlap else SLABS), max(last, slab if overlap else -1)
    return line.time_s + first * line.slab_s, line.time_s + (last + 1) * line.slab_s if last < SLABS - 1 else math.inf
