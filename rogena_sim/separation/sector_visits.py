"""When each path is in each sector, worked out exactly and without sampling."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from rogena_sim.model.area import Area
from rogena_sim.model.units import FT_PER_FL, Floats, Ints

# A path along the border between two sectors must count in exactly one, so paths are moved a hair's breadth east,
# north and up. A visit as short as that move makes is none.
NUDGE = np.array([1e-5, 1.3e-5, 1e-4])
_INSTANT_S = 0.01
_LONGEST_PIECE_NM = 15.0  # the index goes by bounding boxes, which say little about a long piece
_ALTITUDE, _TIME = 2, 3


class Volume(NamedTuple):
    """One polygon of a sector in the run's plane. `area` gives its name, levels and times."""

    area: Area
    shape: Any


class Visits(NamedTuple):
    """The unbroken stays in one sector, in order of flight and then time."""

    flight: Ints
    start_s: Floats
    end_s: Floats


class Paths:
    """The straight pieces of many paths, in a spatial index.

    `points` has the columns x and y in NM, altitude in ft and time in s. `flight` numbers the flight of each row.
    A flight's rows stand together, in order of time.
    """

    def __init__(self, flight: Ints, points: Floats) -> None:
        points = points + np.append(NUDGE, 0.0)
        first_rows = np.flatnonzero(flight[1:] == flight[:-1])
        steps = points[first_rows + 1] - points[first_rows]
        parts = np.maximum(np.ceil(np.hypot(steps[:, 0], steps[:, 1]) / _LONGEST_PIECE_NM), 1).astype(np.int64)
        whole = np.repeat(np.arange(len(parts)), parts)
        parts_before = np.arange(len(whole)) - (np.cumsum(parts) - parts)[whole]
        self._flight = flight[first_rows][whole]
        self._step = (steps / parts[:, None])[whole]
        self._start = points[first_rows][whole] + parts_before[:, None] * self._step
        end = self._start + self._step
        self._low_ft = np.minimum(self._start[:, _ALTITUDE], end[:, _ALTITUDE])
        self._high_ft = np.maximum(self._start[:, _ALTITUDE], end[:, _ALTITUDE])
        self._index = shapely.STRtree(shapely.linestrings(np.stack([self._start[:, :2], end[:, :2]], axis=1)))

    def visits(self, volumes: Sequence[Volume]) -> Visits:
        """The stays in the sector that these volumes make up. Passing from one of them to another is one stay."""
        spans = np.concatenate([np.empty((0, 3)), *map(self._spans, volumes)])
        stays: list[list[float]] = []
        for flight, start_s, end_s in spans[np.lexsort((spans[:, 1], spans[:, 0]))].tolist():
            if stays and stays[-1][0] == flight and start_s <= stays[-1][2] + _INSTANT_S:
                stays[-1][2] = max(stays[-1][2], end_s)
            else:
                stays.append([flight, start_s, end_s])
        table = np.array(stays).reshape(-1, 3)
        table = table[table[:, 2] - table[:, 1] > _INSTANT_S]
        return Visits(table[:, 0].astype(np.int64), table[:, 1], table[:, 2])

    def _spans(self, volume: Volume) -> Floats:
        """A row (flight, start, end) for each part of a piece that lies in the volume."""
        area = volume.area
        lower_ft = area.lower_fl * FT_PER_FL
        upper_ft = area.upper_fl * FT_PER_FL
        near = self._index.query(volume.shape)
        near = near[(self._high_ft[near] >= lower_ft) & (self._low_ft[near] <= upper_ft)]
        if not len(near):
            return np.empty((0, 3))
        piece, low, high = self._shares_over(volume.shape, near)
        start = self._start[piece]
        step = self._step[piece]
        for column, least, most in ((_ALTITUDE, lower_ft, upper_ft), (_TIME, area.start_s, area.end_s)):
            with np.errstate(divide="ignore", invalid="ignore"):  # a level piece is inside for ever, or never
                at_least = (least - start[:, column]) / step[:, column]
                at_most = (most - start[:, column]) / step[:, column]
            low = np.maximum(low, np.minimum(at_least, at_most))
            high = np.minimum(high, np.maximum(at_least, at_most))
        kept = low < high
        times_s = start[kept, _TIME:] + step[kept, _TIME:] * np.column_stack([low[kept], high[kept]])
        return np.column_stack([self._flight[piece[kept]], times_s])

    def _shares_over(self, shape: Any, near: Ints) -> tuple[Ints, Floats, Floats]:
        """The parts of the pieces `near` that lie over a polygon: the piece, and from and to which share of it.

        Each piece is cut wherever it meets the outline. A part then lies where its middle does.
        """
        cut, cut_shares = self._cuts(shape, near)
        piece = np.concatenate([near, cut, near])
        share = np.concatenate([np.zeros(len(near)), cut_shares, np.ones(len(near))])
        order = np.lexsort((share, piece))
        piece = piece[order]
        share = share[order]
        part = np.flatnonzero(piece[1:] == piece[:-1])
        middle_share = (share[part] + share[part + 1]) / 2
        middle = self._start[piece[part], :2] + self._step[piece[part], :2] * middle_share[:, None]
        shapely.prepare(shape)
        part = part[shapely.contains_xy(shape, middle)]
        return piece[part], share[part], share[part + 1]

    def _cuts(self, shape: Any, near: Ints) -> tuple[Ints, Floats]:
        """Each crossing of the outline by one of the pieces `near`: the piece, and the share of its length."""
        corners, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(shape)), return_index=True)
        edges = np.stack([corners[:-1], corners[1:]], axis=1)[ring[1:] == ring[:-1]]
        found, edge = shapely.STRtree(shapely.linestrings(edges)).query(self._index.geometries[near])
        piece = near[found]
        step = self._step[piece, :2]
        to_edge = edges[edge, 0] - self._start[piece, :2]
        along_edge = edges[edge, 1] - edges[edge, 0]
        with np.errstate(divide="ignore", invalid="ignore"):  # parallel lines do not cross
            share = _cross(to_edge, along_edge) / _cross(step, along_edge)
            edge_share = _cross(to_edge, step) / _cross(step, along_edge)
        # A cut too many does no harm, so one through a corner counts for both of its edges.
        crossing = (share > 0) & (share < 1) & (np.abs(edge_share - 0.5) < 0.5 + 1e-9)
        return piece[crossing], share[crossing]


def _cross(one: Floats, other: Floats) -> Floats:
    product: Floats = one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]
    return product
