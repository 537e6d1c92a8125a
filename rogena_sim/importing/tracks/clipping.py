"""The parts of flights that lie within a region, a band of levels and a window of time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from rogena_sim.flying.replay.passings import counting
from rogena_sim.importing.account import Mask
from rogena_sim.importing.tracks import globe
from rogena_sim.importing.tracks.arrays import Tracks
from rogena_sim.model.area import Area
from rogena_sim.model.units import FT_PER_FL, Floats, Ints

if TYPE_CHECKING:
    from shapely import Geometry

_STRAIGHT_NM = 20.0  # so short a piece of a great circle is as good as straight in degrees
_STEP_NM = 1.0  # a corner of the region that is cut by less than this may be missed
_BISECTIONS = 14
_AT_THE_LEVEL_FT = 50.0


def box_shape(west: float, south: float, east: float, north: float) -> "Geometry":
    """A box of degrees. One whose east is less than its west crosses 180°."""
    import shapely

    return shapely.box(west, south, east + 360 if east < west else east, north)


def areas_shape(areas: Sequence[Area]) -> "Geometry":
    import shapely

    return shapely.union_all([shapely.Polygon(each[0], each[1:]) for area in areas for each in area.polygons])


@dataclass(frozen=True)
class Region:
    """The boundary belongs to the region. Without a `shape` it is the whole Earth."""

    shape: "Geometry | None" = None
    low_ft: float = -math.inf
    high_ft: float = math.inf
    start_s: float = -math.inf
    end_s: float = math.inf

    def holds(self, points: Tracks) -> Mask:
        inside = (points.altitude_ft >= self.low_ft) & (points.altitude_ft <= self.high_ft)
        inside &= (points.time_s >= self.start_s) & (points.time_s <= self.end_s)
        if self.shape is not None:
            import shapely

            inside[inside] = shapely.intersects_xy(self._all_round, *globe.degrees(points.place[inside]))
        return inside

    def near(self, tracks: Tracks) -> Mask:
        """Which steps might touch the region's outline, by their bounding boxes."""
        if self.shape is None:
            return np.zeros(len(tracks), bool)
        west, south, east, north = self.shape.bounds
        longitude, latitude, across, up = _in_degrees(tracks)
        aside = abs((longitude + across / 2 - (west + east) / 2 + 180) % 360 - 180)
        bow = across**2 / 200  # more than a great circle strays towards the pole, in degrees
        above = abs(latitude + up / 2 - (south + north) / 2)
        return np.asarray((aside <= (east - west + abs(across)) / 2) & (above <= (north - south + abs(up)) / 2 + bow))

    def crossed_by(self, tracks: Tracks) -> Mask:
        """Which steps cross a limit of the region. Those near its outline must be short enough to count as straight."""
        crossed = np.zeros(len(tracks), bool)
        for values, limits in (
            (tracks.altitude_ft, (self.low_ft, self.high_ft)),
            (tracks.time_s, (self.start_s, self.end_s)),
        ):
            for limit in limits:
                crossed |= (values < limit) != (values[tracks.following] < limit)
        rows = np.flatnonzero(self.near(tracks) & (tracks.steps_nm > _STEP_NM))
        if len(rows):
            import shapely

            longitude, latitude, across, up = (column[rows] for column in _in_degrees(tracks))
            corners = np.column_stack([longitude, latitude, longitude + across, latitude + up])
            outline = shapely.boundary(self._all_round)
            shapely.prepare(outline)
            crossed[rows] |= shapely.intersects(outline, shapely.linestrings(corners.reshape(-1, 2, 2)))
        return crossed

    @cached_property
    def _all_round(self) -> "Geometry":
        """The shape, and again a full turn to the east and west, for one that reaches beyond 180°."""
        import shapely
        from shapely.affinity import translate

        shape = shapely.union_all([translate(self.shape, turn) for turn in (-360, 0, 360)])
        shapely.prepare(shape)
        return shape


@dataclass(frozen=True)
class Selection:
    """What to keep. With `level_fl`, only the stretches flown at that level. `gap_s` ends a flight."""

    region: Region = field(default_factory=Region)
    level_fl: float | None = None
    shortest_s: float = 60.0
    gap_s: float | None = None

    def volume(self) -> Region:
        """The region, narrowed to the one level if there is one."""
        if self.level_fl is None:
            return self.region
        level_ft = self.level_fl * FT_PER_FL
        return replace(self.region, low_ft=level_ft - _AT_THE_LEVEL_FT, high_ft=level_ft + _AT_THE_LEVEL_FT)

    def outside(self) -> str:
        """The reason for dropping a flight that has no visit."""
        timed = math.isfinite(self.region.start_s) or math.isfinite(self.region.end_s)
        return "outside the region, its levels or the times" if timed else "outside the region or its levels"


def visits(tracks: Tracks, region: Region) -> tuple[Tracks, Ints]:
    """A track for each unbroken stay, from crossing to crossing; and the number of the track that each is a part of."""
    if region == Region():
        return tracks, tracks.number[tracks.runs.firsts]
    tracks = _densified(tracks, region.near(tracks), _STRAIGHT_NM)
    tracks = _densified(tracks, region.crossed_by(tracks), _STEP_NM)
    inside = region.holds(tracks)
    crossing = inside != inside[tracks.following]
    shares = np.zeros(len(tracks))
    shares[crossing] = _crossings(tracks, np.flatnonzero(crossing), inside[crossing], region)
    # A point that lies on the boundary is its own crossing.
    rows, is_crossing = counting(1 + ((shares > 0) & (shares < 1)))
    tracks = tracks.along(rows, shares[rows] * is_crossing)
    inside = inside[rows] | (is_crossing == 1)
    stays = tracks.cut(~inside).where(inside)
    return stays, tracks.number[inside][stays.runs.firsts]


def _in_degrees(tracks: Tracks) -> tuple[Floats, Floats, Floats, Floats]:
    """Each step's longitude and latitude, and how far it leads east and north."""
    longitude, latitude = globe.degrees(tracks.place)
    across = (longitude[tracks.following] - longitude + 180) % 360 - 180
    return longitude, latitude, across, latitude[tracks.following] - latitude


def _densified(tracks: Tracks, steps: Mask, longest_nm: float) -> Tracks:
    parts = np.maximum(np.ceil(tracks.steps_nm * steps / longest_nm), 1).astype(np.int64)
    rows, part = counting(parts)
    return tracks.along(rows, part / parts[rows]) if len(rows) > len(tracks) else tracks


def _crossings(tracks: Tracks, rows: Ints, leaving: Mask, region: Region) -> Floats:
    """The shares of these steps at which they cross the boundary, on its inner side."""
    inner = np.where(leaving, 0.0, 1.0)
    outer = 1 - inner
    for _ in range(_BISECTIONS):
        middle = (inner + outer) / 2
        inside = region.holds(tracks.along(rows, middle))
        inner = np.where(inside, middle, inner)
        outer = np.where(inside, outer, middle)
    return inner
