"""The exact test of a trajectory against a polygon with levels and times."""

import math

from rogena_sim.model.compiled import Record, Records, entry_point, kernel
from rogena_sim.model.trajectory import TIME_S
from rogena_sim.model.units import Floats
from rogena_sim.separation.pairs import motion, while_below


class Volume(Record):
    """One polygon, between two levels, for one span of time."""

    start_s: float
    end_s: float
    low_ft: float
    high_ft: float
    west: float  # with the next three, its bounding box
    south: float
    east: float
    north: float
    first: int  # its first edge
    last: int  # one past its last edge


class Edge(Record):
    """An edge of a polygon, with the inside on its left."""

    x0: float
    y0: float
    x1: float
    y1: float


_ROUNDING_S = 1e-6


@kernel
def _share_inside(
    edges: Records[Edge], volume: Volume, x: float, y: float, dx: float, dy: float
) -> tuple[float, float]:
    """How much of a segment lies inside the polygon, and where that begins, as shares of its length.

    Along the endless line through the segment, the inside is the sum of the ways out less the sum of the ways in.
    That needs no sorting, and covers holes and a segment that crosses no edge.
    """
    inside = 0.0
    depth = 0
    first_in = 1.0
    for index in range(volume.first, volume.last):
        edge = edges[index]
        side0 = dx * (edge.y0 - y) - dy * (edge.x0 - x)
        side1 = dx * (edge.y1 - y) - dy * (edge.x1 - x)
        if (side0 > 0) != (side1 > 0):
            along = ((edge.x0 - x) * (edge.y1 - edge.y0) - (edge.y0 - y) * (edge.x1 - edge.x0)) / (side1 - side0)
            way_in = side0 > 0
            inside += min(max(along, 0.0), 1.0) * (-1 if way_in else 1)
            if along <= 0:
                depth += 1 if way_in else -1
            elif way_in:
                first_in = min(first_in, along)
    return inside, 0.0 if depth > 0 else first_in


@kernel
def time_inside(path: Floats, rows: int, volume: Volume, edges: Records[Edge]) -> tuple[float, float]:
    """How long `path[:rows]` is inside the volume while that is active, and from when."""
    total_s = 0.0
    first_s = math.inf
    for row in range(1, rows):
        time_s = max(path[row - 1, TIME_S], volume.start_s)
        span_s = min(path[row, TIME_S], volume.end_s) - time_s
        if span_s <= 0:
            continue
        x, y, z = motion(path, row, time_s)
        start, end = while_below(z[0], z[1], volume.high_ft, 0.0, span_s)
        start, end = while_below(-z[0], -z[1], -volume.low_ft, start, end)
        if start >= end:
            continue
        x0, y0 = x[0] + x[1] * start, y[0] + y[1] * start
        dx, dy = x[1] * (end - start), y[1] * (end - start)
        if max(x0, x0 + dx) < volume.west or min(x0, x0 + dx) > volume.east:
            continue
        if max(y0, y0 + dy) < volume.south or min(y0, y0 + dy) > volume.north:
            continue
        share, begins = _share_inside(edges, volume, x0, y0, dx if dx != 0 or dy != 0 else 1e-9, dy)
        if share * (end - start) > _ROUNDING_S:
            total_s += share * (end - start)
            first_s = min(first_s, time_s + start + begins * (end - start))
    return total_s, first_s


@entry_point
def times_inside(
    path: Floats, volumes: Records[Volume], edges: Records[Edge], durations_s: Floats, starts_s: Floats
) -> int:
    """`time_inside` for each volume. Returns the number of volumes entered."""
    entered = 0
    for index in range(len(volumes)):
        volume = volumes[index]
        active = volume.start_s < path[len(path) - 1, TIME_S] and volume.end_s > path[0, TIME_S]
        durations_s[index], starts_s[index] = time_inside(path, len(path), volume, edges) if active else (0.0, 0.0)
        entered += durations_s[index] > 0
    return entered
