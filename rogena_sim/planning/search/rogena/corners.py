"""The shortest way around restricted areas, from corner to corner, as a first answer for the search."""

import heapq
from collections.abc import Sequence

import numpy as np
import shapely

from rogena_sim.model.units import Floats

_CLEARANCE_NM = 0.6  # room for the turns, which cut each corner
_MOST_CORNERS = 300


def _corners(obstacle: shapely.Geometry, clearance_nm: float) -> Floats:
    """The outward corners of a slightly larger obstacle. A shortest way bends only at such corners."""
    widened = shapely.simplify(shapely.buffer(obstacle, clearance_nm, join_style="mitre"), clearance_nm / 2)
    found = []
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(widened))):
        points = shapely.get_coordinates(ring)[:-1]
        before, after = points - np.roll(points, 1, axis=0), np.roll(points, -1, axis=0) - points
        found.append(points[before[:, 0] * after[:, 1] > before[:, 1] * after[:, 0]])
    return np.concatenate(found)


def way_around(outlines: Sequence[shapely.Geometry], start: Sequence[float], end: Sequence[float], most: int) -> Floats:
    """At most `most` points that lead from `start` to `end` around the outlines; none if there is no such way."""
    obstacle = shapely.union_all(outlines)
    shapely.prepare(obstacle)
    for clearance_nm in _CLEARANCE_NM * 2.0 ** np.arange(5):
        corners = _corners(obstacle, clearance_nm)
        if len(corners) <= _MOST_CORNERS:
            way = _shortest(obstacle, np.vstack([start, end, corners]))
            if len(way) <= most:
                return way
    return np.empty((0, 2))


def _shortest(obstacle: shapely.Geometry, points: Floats) -> Floats:
    """A* from the first point to the second, over the pairs of points that see each other."""
    to_go = np.hypot(*(points - points[1]).T)
    best = np.full(len(points), np.inf)
    best[0] = 0.0
    queue: list[tuple[float, int, tuple[int, ...]]] = [(0.0, 0, ())]
    done = set()
    while queue:
        _, here, way = heapq.heappop(queue)
        if here == 1:
            return points[list(way[1:])]
        if here in done:
            continue
        done.add(here)
        lengths = best[here] + np.hypot(*(points - points[here]).T)
        nearer = np.flatnonzero(lengths < best)
        legs = np.stack([np.broadcast_to(points[here], (len(nearer), 2)), points[nearer]], axis=1)
        for index in nearer[~shapely.intersects(obstacle, shapely.linestrings(legs))].tolist():
            best[index] = lengths[index]
            heapq.heappush(queue, (lengths[index] + to_go[index], index, (*way, here)))
    return np.empty((0, 2))
