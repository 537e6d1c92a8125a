"""The exact test of a trajectory against a polygon with levels and times."""

import math

from rogena_sim.model.compiled import Record, Records, inlined, kernel
from rogena_sim.model.trajectory import TIME_S, X_NM, Y_NM
from rogena_sim.model.units import Floats
from rogena_sim.separation.margins import GLANCE_S
from rogena_sim.separation.minima import Minima, level_window_s
from rogena_sim.separation.motion import levels_during, motion, while_below


class Bounds(Record):
    """A box in space and time."""

    start_s: float
    end_s: float
    low_ft: float
    high_ft: float
    west: float
    south: float
    east: float
    north: float


class Volume(Bounds):
    """One polygon, between two levels, for one span of time."""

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
def _room_nm(edges: Records[Edge], volume: Volume, x: float, y: float) -> float:
    """Half the side of a square about a point that holds no edge."""
    room_nm = math.inf
    for index in range(volume.first, volume.last):
        edge = edges[index]
        across_nm = max(min(edge.x0, edge.x1) - x, x - max(edge.x0, edge.x1))
        room_nm = min(room_nm, max(across_nm, min(edge.y0, edge.y1) - y, y - max(edge.y0, edge.y1)))
    return room_nm


@inlined
def _reach_nm(path: Floats, row: int, x: float, y: float) -> float:
    """Half the side of the least square about a point that holds the piece that ends at `row`."""
    start_nm: float = max(abs(path[row - 1, X_NM] - x), abs(path[row - 1, Y_NM] - y))
    end_nm: float = max(abs(path[row, X_NM] - x), abs(path[row, Y_NM] - y))
    return max(start_nm, end_nm)


@inlined
def passes_near(path: Floats, row: int, bounds: Bounds, side_nm: float) -> bool:
    """Whether the box around the piece that ends at `row` comes within `side_nm` of the bounds, seen from above."""
    x0, x1 = path[row - 1, X_NM], path[row, X_NM]
    y0, y1 = path[row - 1, Y_NM], path[row, Y_NM]
    gap_nm: float = max(
        bounds.west - max(x0, x1), min(x0, x1) - bounds.east, bounds.south - max(y0, y1), min(y0, y1) - bounds.north
    )
    return gap_nm <= side_nm


@inlined
def _while_at_its_levels(
    path: Floats, rows: int, row: int, volume: Volume, minima: Minima, start_s: float, end_s: float
) -> tuple[float, float]:
    """The part of a time in which a piece is between the volume's levels; with margins, in which it may be."""
    if not minima.unsure:
        _, _, z = motion(path, row, start_s)
        start, end = while_below(z[0], z[1], volume.high_ft, 0.0, end_s - start_s)
        start, end = while_below(-z[0], -z[1], -volume.low_ft, start, end)
        return start_s + start, start_s + end
    first_s, last_s = math.inf, -math.inf
    while start_s < end_s:
        stop_s = min(start_s + GLANCE_S, end_s)
        window_s = level_window_s(minima, stop_s)
        low_ft, high_ft = levels_during(path, (0, rows - 1), max(start_s, minima.now_s + window_s), stop_s, window_s)
        if low_ft < volume.high_ft and high_ft > volume.low_ft:
            first_s, last_s = min(first_s, start_s), stop_s
        start_s = stop_s
    return first_s, last_s


@kernel
def time_inside(path: Floats, rows: int, volume: Volume, edges: Records[Edge], minima: Minima) -> tuple[float, float]:
    """How long `path[:rows]` is inside the volume while that is active, and from when.

    With margins the path may be early or late, as may its climbs and descents, and its past does not count.
    """
    opens_s = volume.start_s - level_window_s(minima, volume.start_s)
    closes_s = volume.end_s + level_window_s(minima, volume.end_s)
    if minima.unsure:
        opens_s = max(opens_s, minima.now_s)
    total_s = 0.0
    first_s = math.inf
    free_x = free_y = room_nm = 0.0  # a square that is known to lie outside
    for row in range(1, rows):
        start_s = max(path[row - 1, TIME_S], opens_s)
        end_s = min(path[row, TIME_S], closes_s)
        if end_s <= start_s or not passes_near(path, row, volume, 0.0):
            continue
        if _reach_nm(path, row, free_x, free_y) < room_nm:
            continue
        start_s, end_s = _while_at_its_levels(path, rows, row, volume, minima, start_s, end_s)
        span_s = end_s - start_s
        if span_s <= 0:
            continue
        x, y, _ = motion(path, row, start_s)
        dx, dy = x[1] * span_s, y[1] * span_s
        share, begins = _share_inside(edges, volume, x[0], y[0], dx if dx != 0 or dy != 0 else 1e-9, dy)
        if share * span_s > _ROUNDING_S:
            total_s += share * span_s
            first_s = min(first_s, start_s + begins * span_s)
        elif begins == 1:
            free_x, free_y = x[0] + dx, y[0] + dy
            room_nm = _room_nm(edges, volume, free_x, free_y)
    return total_s, first_s
