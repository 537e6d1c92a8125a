"""The parts of a flight that lie within a region and a band of levels."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from rogena_sim.model.area import Area
from rogena_sim.model.units import Floats
from rogena_sim.scheduling.radar.recording import WGS84, Track

_STEP_NM = 1.0  # a corner of the region that is cut by less than this may be missed
_BISECTIONS = 14
_TURNS = (-360.0, 0.0, 360.0)


def box_shape(west: float, south: float, east: float, north: float) -> shapely.Geometry:
    """A box of degrees. One whose east is less than its west crosses 180°."""
    return shapely.box(west, south, east + 360 if east < west else east, north)


def areas_shape(areas: Sequence[Area]) -> shapely.Geometry:
    return shapely.union_all([shapely.Polygon(each[0], each[1:]) for area in areas for each in area.polygons])


@dataclass(frozen=True)
class Region:
    """The boundary belongs to the region. Without a `shape` it is the whole Earth."""

    shape: shapely.Geometry | None = None
    low_ft: float = -math.inf
    high_ft: float = math.inf

    def __post_init__(self) -> None:
        shapely.prepare(self.shape)

    def holds(self, longitude: Floats, latitude: Floats, altitude_ft: Floats) -> NDArray[np.bool_]:
        inside = (altitude_ft >= self.low_ft) & (altitude_ft <= self.high_ft)
        if self.shape is None:
            return inside
        inside &= shapely.intersects_xy(self.shape, np.add.outer(_TURNS, longitude), latitude).any(axis=0)
        return inside

    def near_steps(self, track: Track) -> NDArray[np.bool_]:
        """Which steps of a track might touch the region's outline."""
        if self.shape is None:
            return np.ones(len(track.time_s) - 1, bool)
        west, south, east, north = self.shape.bounds
        across = (np.diff(track.longitude) + 180) % 360 - 180
        middle = (track.longitude[:-1] + across / 2 - (west + east) / 2 + 180) % 360 - 180
        bow = across**2 / 200  # more than a geodesic strays towards the pole, in degrees
        up = np.diff(track.latitude)
        off = abs(track.latitude[:-1] + up / 2 - (south + north) / 2)
        near: NDArray[np.bool_] = abs(middle) <= (east - west + abs(across)) / 2
        return np.asarray(near & (off <= (north - south + abs(up)) / 2 + bow))


def _between(track: Track, rows: NDArray[np.int64], shares: Floats) -> Track:
    """The points that lie these shares of the way from each row to the next, along the geodesic."""
    start, end = track.take(rows), track.take(np.minimum(rows + 1, len(track.time_s) - 1))
    bearing, _, metres = WGS84.inv(start.longitude, start.latitude, end.longitude, end.latitude)
    longitude, latitude, _ = WGS84.fwd(start.longitude, start.latitude, bearing, metres * shares)
    return start._replace(
        time_s=start.time_s + shares * (end.time_s - start.time_s),
        longitude=np.where(shares > 0, longitude, start.longitude),
        latitude=np.where(shares > 0, latitude, start.latitude),
        altitude_ft=start.altitude_ft + shares * (end.altitude_ft - start.altitude_ft),
    )


def _densified(track: Track, near: NDArray[np.bool_]) -> Track:
    parts = np.append(np.where(near, np.maximum(np.ceil(track.steps_nm() / _STEP_NM), 1), 1), 1).astype(np.int64)
    rows = np.repeat(np.arange(len(parts)), parts)
    return _between(track, rows, (np.arange(len(rows)) - (np.cumsum(parts) - parts)[rows]) / parts[rows])


def _crossings(track: Track, rows: NDArray[np.int64], leaving: NDArray[np.bool_], region: Region) -> Track:
    """Where the steps that start at these rows cross the boundary, on its inner side."""
    inner, outer = 1.0 - leaving, 0.0 + leaving
    start, end = (np.array(track.take(at)[1:4]) for at in (rows, rows + 1))
    step = end - start
    step[0] = (step[0] + 180) % 360 - 180
    for _ in range(_BISECTIONS):
        middle = (inner + outer) / 2
        inside = region.holds(*(start + middle * step))
        inner, outer = np.where(inside, middle, inner), np.where(inside, outer, middle)
    return _between(track, rows, inner)


def visits(track: Track, region: Region) -> Iterator[Track]:
    """Each unbroken stay, from crossing to crossing."""
    if region == Region():
        yield track
        return
    track = _densified(track, region.near_steps(track))
    inside = region.holds(*track[1:4])
    rows = np.flatnonzero(np.diff(inside))
    if len(rows):
        crossings = _crossings(track, rows, inside[rows], region)
        track = Track(*(np.insert(old, rows + 1, new) for old, new in zip(track, crossings, strict=True)))
        inside = np.insert(inside, rows + 1, True)
    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False)).tolist()
    for first, last in zip(edges[::2], edges[1::2], strict=True):
        yield track.take(slice(first, last))
