"""Sectors laid out in a run's plane, and when each path is in each, worked out exactly and without sampling."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from rogena_sim.model.area import Area
from rogena_sim.model.plane import Plane
from rogena_sim.model.spans import Span, on_each_day
from rogena_sim.model.units import FT_PER_FL, Floats, Ints
from rogena_sim.separation.outlines import outline

Box = tuple[float, float, float, float]


# A path along the border between two sectors must count in exactly one, so paths are moved a hair's breadth east,
# north and up. A visit as short as that move makes is none.
NUDGE = np.array([1e-5, 1.3e-5, 1e-4])
_INSTANT_S = 0.01
# Published outlines of one sector's volumes do not meet exactly. Crossing the crack between them is no new entry.
_CRACK_S = 2.0
# The index goes by bounding boxes. Those of long pieces say little, and one for each short piece would be too many.
_STRETCH_NM = 30.0
_ROUNDING = 1e-9
_X, _Y, _ALTITUDE, _TIME = range(4)


class SectorVolume(NamedTuple):
    """One polygon of a sector in the run's plane. `area` gives its name, levels and times."""

    area: Area
    shape: Any


class Visits(NamedTuple):
    """Spans of time that flights spend somewhere."""

    flight: Ints
    start_s: Floats
    end_s: Floats


class _Parts(NamedTuple):
    """Parts of pieces: the row that the piece starts at, and from and to which share of its length."""

    row: Ints
    low: Floats
    high: Floats


_NONE = Visits(np.empty(0, np.int64), np.empty(0), np.empty(0))


def sector_volumes(
    sectors: Sequence[Area], plane: Plane, box: Box, first_s: float, last_s: float
) -> dict[str, list[SectorVolume]]:
    """Each sector's volumes that touch the box (west, south, east, north), in the file's order.

    Daily hours are laid over the days from `first_s` to `last_s`, which count from 1970.
    """
    volumes: dict[str, list[SectorVolume]] = {area.name: [] for area in sectors}
    shapes: dict[tuple[bytes, ...], Any] = {}  # stacked sectors share their outlines
    for area in sectors:
        hours = (area.start_s, area.end_s)
        spans = on_each_day(hours, first_s, last_s) if area.daily else [hours]
        timed = [replace(area, start_s=start_s, end_s=end_s, daily=False) for start_s, end_s in spans]
        for polygon in area.polygons:
            key = tuple(ring.tobytes() for ring in polygon)
            if key not in shapes:
                shapes[key] = outline(polygon, plane, box)
            if not shapes[key].is_empty:
                volumes[area.name] += [SectorVolume(each, shapes[key]) for each in timed]
    return volumes


def ranges(firsts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Ranges of integers laid end to end: for each integer, the range that it belongs to, and the integer itself."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (firsts - (np.cumsum(counts) - counts))[owner]


class FlownPaths:
    """The straight pieces of many paths. A spatial index holds stretches of consecutive pieces.

    `points` has the columns x and y in NM, altitude in ft and time in s. `flight` numbers the flight of each row.
    A flight's rows stand together, in order of time.
    """

    def __init__(self, flight: Ints, points: Floats) -> None:
        flight, points = _with_short_pieces(flight, points)
        self._flight = flight
        self._points = points + np.append(NUDGE, 0.0)
        rows = np.flatnonzero(flight[1:] == flight[:-1])  # a piece goes by the row that it starts at
        flown_nm = np.cumsum(_lengths_nm(points)[rows])
        is_first = (np.diff(rows, prepend=-2) > 1) | (np.diff(flown_nm // _STRETCH_NM, prepend=-1) > 0)
        self._first_row = rows[is_first]
        self._piece_count = np.diff(np.flatnonzero(is_first), append=len(rows))
        self._first = self._points[self._first_row]
        last = self._points[self._first_row + self._piece_count]
        self._low = np.minimum(np.minimum.reduceat(self._points, self._first_row), last)
        self._high = np.maximum(np.maximum.reduceat(self._points, self._first_row), last)
        self._diagonals = shapely.linestrings(np.stack([self._low[:, :2], self._high[:, :2]], axis=1))
        self._index = shapely.STRtree(self._diagonals)
        # A stretch lies in a narrow band about its chord. `_width` is half of it, times the chord's length.
        self._chord = last[:, :2] - self._first[:, :2]
        stretch = np.cumsum(is_first) - 1
        aside = _cross(self._chord[stretch], self._points[rows, :2] - self._first[stretch, :2])
        self._width = np.maximum.reduceat(np.abs(aside), np.flatnonzero(is_first)) + _ROUNDING

    def visits(self, volumes: Sequence[SectorVolume]) -> Visits:
        """The unbroken stays in the sector that these volumes make up, in order of flight and then time."""
        stays = joined_visits([part for volume in volumes for part in self._spans(volume)])
        lasting = stays.end_s - stays.start_s > _INSTANT_S
        return Visits(stays.flight[lasting], stays.start_s[lasting], stays.end_s[lasting])

    def visits_by_sector(
        self, volumes: Mapping[str, Sequence[SectorVolume]], parts: Mapping[str, Sequence[str]]
    ) -> dict[str, Visits]:
        """The one table of visits: those to each sector that has volumes, and merged from them, the collapsed ones'."""
        visits = {name: self.visits(own) for name, own in volumes.items() if name not in parts}
        for name, members in parts.items():
            if entered := [visits[member] for member in members if member in visits]:
                visits[name] = joined_visits(entered)
        return visits

    def _spans(self, volume: SectorVolume) -> Iterator[Visits]:
        """The parts of the paths that lie in the volume. Only stretches that may meet its faces are taken apart."""
        area = volume.area
        bounds = {
            _ALTITUDE: (area.lower_fl * FT_PER_FL, area.upper_fl * FT_PER_FL),
            _TIME: (area.start_s, area.end_s),
        }
        near = self._index.query(volume.shape)
        for column, (least, most) in bounds.items():
            near = near[(self._high[near, column] >= least) & (self._low[near, column] <= most)]
        if not len(near):
            return
        shapely.prepare(volume.shape)
        meeting, edges = self._edges_met(volume.shape, near)
        clear = near
        if len(meeting):
            yield self._within(bounds, self._parts_over(volume.shape, meeting, edges))
            clear = near[~np.isin(near, meeting)]
        over = clear[shapely.contains_xy(volume.shape, self._first[clear, :2])]
        is_whole = np.ones(len(over), bool)
        for column, (least, most) in bounds.items():
            is_whole &= (self._low[over, column] > least) & (self._high[over, column] < most)
        whole = over[is_whole]
        yield Visits(self._flight[self._first_row[whole]], self._low[whole, _TIME], self._high[whole, _TIME])
        _, row = self._pieces(over[~is_whole])
        yield self._within(bounds, _Parts(row, np.zeros(len(row)), np.ones(len(row))))

    def _pieces(self, stretches: Ints) -> tuple[Ints, Ints]:
        """For each piece of these stretches, the place of its stretch among them, and its row."""
        return ranges(self._first_row[stretches], self._piece_count[stretches])

    def _within(self, bounds: Mapping[int, tuple[float, float]], parts: _Parts) -> Visits:
        """What is left of these parts between a least and a greatest value of some columns."""
        row, low, high = parts
        start = self._points[row]
        step = self._points[row + 1] - start
        for column, (least, most) in bounds.items():
            with np.errstate(divide="ignore", invalid="ignore"):  # a level piece is inside for ever, or never
                at_least = (least - start[:, column]) / step[:, column]
                at_most = (most - start[:, column]) / step[:, column]
            low = np.maximum(low, np.minimum(at_least, at_most))
            high = np.minimum(high, np.maximum(at_least, at_most))
        kept = low < high
        time_s = start[kept, _TIME]
        duration_s = step[kept, _TIME]
        return Visits(self._flight[row[kept]], time_s + duration_s * low[kept], time_s + duration_s * high[kept])

    def _edges_met(self, shape: Any, stretches: Ints) -> tuple[Ints, Floats]:
        """The pairs of a stretch and an edge of the outline that may cross. An edge is its two corners."""
        edges, index = _edges_of(shape)
        found, edge = index.query(self._diagonals[stretches])
        stretch = stretches[found]
        edges = edges.take(edge, axis=0)
        chord = self._chord.take(stretch, axis=0)
        first = self._first.take(stretch, axis=0)[:, :2]
        one = _cross(chord, edges[:, 0] - first)
        other = _cross(chord, edges[:, 1] - first)
        width = self._width[stretch]
        in_band = (np.minimum(one, other) <= width) & (np.maximum(one, other) >= -width)
        return stretch[in_band], edges[in_band]

    def _parts_over(self, shape: Any, meeting: Ints, edges: Floats) -> _Parts:
        """The parts over a polygon of the stretches that `_edges_met` found.

        Each piece is cut wherever it meets the outline. A part then lies where its middle does.
        """
        _, uncut = self._pieces(np.unique(meeting))
        cut, cut_shares = self._cuts(meeting, edges)
        row = np.concatenate([uncut, cut])
        low = np.concatenate([np.zeros(len(uncut)), cut_shares])
        order = np.lexsort((low, row))
        row = row[order]
        low = low[order]
        high = np.ones(len(row))
        high[:-1] = np.where(row[1:] == row[:-1], low[1:], 1.0)
        start = self._points[row, :2]
        middle = start + (self._points[row + 1, :2] - start) * ((low + high) / 2)[:, None]
        over = shapely.contains_xy(shape, middle)
        return _Parts(row[over], low[over], high[over])

    def _cuts(self, stretches: Ints, edges: Floats) -> tuple[Ints, Floats]:
        """Where each of these stretches crosses its edge: the piece, and the share of its length."""
        pair, row = self._pieces(stretches)
        edges = edges.take(pair, axis=0)
        start = self._points.take(row, axis=0)[:, :2]
        step = self._points.take(row + 1, axis=0)[:, :2] - start
        to_edge = edges[:, 0] - start
        along_edge = edges[:, 1] - edges[:, 0]
        slant = _cross(step, along_edge)
        with np.errstate(divide="ignore", invalid="ignore"):  # parallel lines do not cross
            share = _cross(to_edge, along_edge) / slant
            edge_share = _cross(to_edge, step) / slant
        # A cut too many does no harm, so one through a corner counts for both of its edges.
        crossing = (share > 0) & (share < 1) & (np.abs(edge_share - 0.5) < 0.5 + _ROUNDING)
        return row[crossing], share[crossing]


@functools.lru_cache(maxsize=4096)
def _edges_of(shape: Any) -> tuple[Floats, Any]:
    """The edges of an outline, and their index. Regulation asks for them again for each flight that gives way."""
    corners, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(shape)), return_index=True)
    edges = np.stack([corners[:-1], corners[1:]], axis=1)[ring[1:] == ring[:-1]]
    return edges, shapely.STRtree(shapely.linestrings(edges))


def _lengths_nm(points: Floats) -> Floats:
    lengths_nm: Floats = np.hypot(np.diff(points[:, _X]), np.diff(points[:, _Y]))
    return lengths_nm


def _with_short_pieces(flight: Ints, points: Floats) -> tuple[Ints, Floats]:
    """The same paths, with each piece divided evenly into parts no longer than a stretch."""
    lengths_nm = np.where(flight[1:] == flight[:-1], _lengths_nm(points), 0.0)
    parts = np.append(np.maximum(np.ceil(lengths_nm / _STRETCH_NM), 1).astype(np.int64), 1)
    if parts.max() == 1:
        return flight, points
    row, part = ranges(np.zeros_like(parts), parts)
    steps = np.diff(points, axis=0, append=points[-1:])
    return flight[row], points[row] + steps[row] * (part / parts[row])[:, None]


def clipped(visits: Visits, spans: Sequence[Span]) -> Visits:
    """The parts of the visits that lie in these spans, which are in order and apart."""
    starts_s, ends_s = np.reshape(spans, (-1, 2)).T
    firsts = ends_s.searchsorted(visits.start_s, "right")
    visit, span = ranges(firsts, np.maximum(starts_s.searchsorted(visits.end_s) - firsts, 0))
    start_s = np.maximum(visits.start_s[visit], starts_s[span])
    return Visits(visits.flight[visit], start_s, np.minimum(visits.end_s[visit], ends_s[span]))


def joined_visits(parts: Sequence[Visits]) -> Visits:
    """The unbroken stays in the airspace that these visits make up together, in order of flight and then time."""
    spans = Visits(*map(np.concatenate, zip(_NONE, *parts, strict=True)))
    if not len(spans.flight):
        return spans
    flight = np.concatenate([spans.flight, spans.flight])
    time_s = np.concatenate([spans.start_s, spans.end_s])
    opens = np.repeat([1, -1], len(spans.flight))
    order = np.lexsort((time_s + _CRACK_S * (opens < 0), flight))
    lasts = np.flatnonzero(np.cumsum(opens[order]) == 0)
    firsts = np.append(0, lasts[:-1] + 1)
    return Visits(flight[order[firsts]], time_s[order[firsts]], time_s[order[lasts]])


def _cross(one: Floats, other: Floats) -> Floats:
    product: Floats = one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]
    return product
