"""A tree of bounding boxes over the volumes, so that a path is tested only against those near it."""

import math
from collections.abc import Iterator

import numpy as np

from rogena_sim.model.compiled import Record, Records, as_array, entry_point
from rogena_sim.model.trajectory import TIME_S
from rogena_sim.model.units import Floats, Ints
from rogena_sim.separation.minima import Minima, level_window_s
from rogena_sim.separation.volumes import Bounds, Edge, Volume, passes_near, time_inside

_BRANCH = -1
_LOWER = ("start_s", "low_ft", "west", "south")


class Node(Bounds):
    """The bounds of some volumes. The nodes below it follow it."""

    volume: int  # that of a leaf, or _BRANCH
    after: int  # the first node that is not below it


class Visit(Record):
    """A path's time in a volume."""

    volume: int
    start_s: float
    duration_s: float


def tree_of(volumes: Records[Volume]) -> Records[Node]:
    """Each branch splits its volumes into halves, across the wider side of their centres."""
    columns = as_array(volumes)
    names = Bounds.dtype.names or ()
    bounds = np.column_stack([columns[name] for name in names])
    lower = [name in _LOWER for name in names]
    centres = np.column_stack([columns["west"] + columns["east"], columns["south"] + columns["north"]])

    def nodes(chosen: Ints, place: int) -> Iterator[tuple[float, ...]]:
        if len(chosen) == 1:
            yield (*bounds[chosen[0]], chosen[0], place + 1)
            return
        around = np.where(lower, bounds[chosen].min(axis=0), bounds[chosen].max(axis=0))
        yield (*around, _BRANCH, place + 2 * len(chosen) - 1)
        ordered = chosen[centres[chosen, np.ptp(centres[chosen], axis=0).argmax()].argsort(kind="stable")]
        half = len(chosen) // 2
        yield from nodes(ordered[:half], place + 1)
        yield from nodes(ordered[half:], place + 2 * half)

    return Node.of_rows(nodes(np.arange(len(volumes)), 0) if len(volumes) else ())


@entry_point
def find_visits(
    path: Floats,
    side_nm: float,
    tree: Records[Node],
    volumes: Records[Volume],
    edges: Records[Edge],
    minima: Minima,
    visits: Records[Visit],
) -> int:
    """Fill `visits` with the volumes that a path enters. Returns their number.

    With a `side_nm` above 0, they are instead all that come that near to it, at any level and at any later time.
    """
    window_s = level_window_s(minima, math.inf)
    start_s = path[0, TIME_S] - window_s
    end_s = math.inf if side_nm else path[len(path) - 1, TIME_S] + window_s
    count = 0
    index = 0
    while index < len(tree):
        node = tree[index]
        row = 1 if node.start_s < end_s and node.end_s > start_s else len(path)
        while row < len(path) and not passes_near(path, row, node, side_nm):
            row += 1
        index = index + 1 if row < len(path) else node.after
        if row < len(path) and node.volume != _BRANCH:
            visit = visits[count]
            visit.volume = node.volume
            if not side_nm:
                visit.duration_s, visit.start_s = time_inside(path, len(path), volumes[node.volume], edges, minima)
            count += side_nm > 0 or visit.duration_s > 0
    return count
