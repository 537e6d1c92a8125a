"""Valid polygons that do not cross 180° of longitude: made from the rings of a file, grown, and moved."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from rogena_sim.formats.airspace.reading import Note, refusal
from rogena_sim.model import limits
from rogena_sim.model.area import Area, Polygon
from rogena_sim.model.plane import Plane
from rogena_sim.model.text import shown
from rogena_sim.model.units import Floats

_FARTHEST_NM = 1e6
_IN_DEGREES = (
    "Give longitude, then latitude, in degrees; or a file that names its coordinate system (a shapefile's .prj)"
)
_POLAR_DEG = 60.0
_ROUNDING_DEG = 1e-4
_CHORDS_PER_QUARTER = 8
_LONGEST_EDGE_NM = 10.0
_MOST_CROSSINGS = 1000  # mending takes time in the number of crossings, which can be the square of the vertices


def check_vertex_count(count: int) -> None:
    if count > limits.POLYGON_VERTICES:
        raise refusal(f"a polygon has over {limits.POLYGON_VERTICES:,} vertices", "Simplify its outline")


def valid_polygons(rings: Sequence[Floats], planar: bool, note: Note) -> tuple[Polygon, ...]:
    """The polygons that an outer ring and its holes enclose; none if they enclose nothing."""
    check_vertex_count(sum(len(ring) - 1 for ring in rings))
    if not planar:
        rings = [_within_the_poles(ring) for ring in rings]
    for ring in rings:
        _check_range(ring, planar)
    if not rings or len(rings[0]) < 3:
        return ()
    outer, *holes = (_closed(ring) for ring in rings if len(ring) >= 3)
    if not planar:
        outer, *holes = _unwrapped_together([outer, *holes], note)
    shape = shapely.Polygon(outer, holes)
    if not shape.is_valid:
        _check_crossings([outer, *holes])
        shape = _mended(shape)
        if not shape.is_empty:
            note("outlines that cross or touch themselves were mended to cover all that they enclose")
    return _polygons(shapely.get_parts(shape) if planar else _cut_at_180(shape))


def shape_of(polygons: Sequence[Polygon]) -> shapely.Geometry:
    """The polygons of an area as one Shapely geometry."""
    return shapely.union_all([shapely.Polygon(outer, holes) for outer, *holes in polygons])


def buffered(area: Area, by_nm: float, planar: bool) -> tuple[Polygon, ...]:
    """The polygons of all that lies within a distance of an area."""
    if planar:
        return _polygons(shapely.get_parts(_grown(shape_of(area.polygons), by_nm)))
    grown = [part for polygon in area.polygons for part in _buffered_on_earth(polygon, by_nm, area.name)]
    return _polygons(shapely.get_parts(shape_of(grown)))


def _grown(shape: shapely.Geometry, by_nm: float) -> shapely.Geometry:
    # A corner is rounded by chords, whose middles have to keep the distance too.
    return shapely.buffer(shape, by_nm / math.cos(math.pi / 4 / _CHORDS_PER_QUARTER), quad_segs=_CHORDS_PER_QUARTER)


def _buffered_on_earth(polygon: Polygon, by_nm: float, name: str) -> tuple[Polygon, ...]:
    """It is grown on a map about its centre. Long edges are cut up, since what is straight in degrees bends there."""
    outer, *holes = polygon
    shape = shapely.segmentize(shapely.Polygon(outer, holes), _LONGEST_EDGE_NM / 60)
    plane = Plane(shape.centroid.x, shape.centroid.y)
    on_map = shapely.transform(shape, plane.place, interleaved=False)
    reach_nm = np.hypot(*shapely.get_coordinates(on_map).T).max()
    if not reach_nm <= limits.REGION_RADIUS_NM:
        problem = f"{shown(name)} reaches over {limits.REGION_RADIUS_NM:,.0f} NM from its centre, too far for a buffer"
        raise refusal(problem, "Cut it to the region of the traffic, or give it a rule without buffer_nm")
    greatest_stretch = 1 + plane.curvature * (reach_nm + by_nm) ** 2
    grown = shapely.segmentize(_grown(on_map, by_nm * greatest_stretch), _LONGEST_EDGE_NM)
    (rings,) = _polygons([shapely.transform(grown, plane.on_earth, interleaved=False)])
    return valid_polygons(rings, False, lambda what: None)


def swept(polygons: Sequence[Polygon], track_deg: float, from_nm: float, to_nm: float) -> tuple[Polygon, ...]:
    """All that polygons pass over as they move along a true track, from one distance to another."""
    pieces = []
    for outer, *holes in polygons:
        first, last = (_moved(outer, track_deg, by_nm) for by_nm in (from_nm, to_nm))
        corners_of_edges = np.stack([first[:-1], first[1:], last[:-1], last[1:]], axis=1)
        pieces += list(shapely.convex_hull(shapely.multipoints(corners_of_edges)))
        pieces.append(shapely.Polygon(first, [_moved(hole, track_deg, from_nm) for hole in holes]))
    whole = shapely.union_all(shapely.make_valid(pieces, method="structure", keep_collapsed=False))
    return _polygons(shapely.get_parts(shapely.union_all(_cut_at_180(whole))))


def _moved(ring: Floats, track_deg: float, by_nm: float) -> Floats:
    track_rad = math.radians(track_deg)
    latitude = np.clip(ring[:, 1] + by_nm * math.cos(track_rad) / 60, -90, 90)
    nm_per_degree = np.maximum(60 * np.cos(np.radians((ring[:, 1] + latitude) / 2)), 1.0)
    return np.column_stack([ring[:, 0] + by_nm * math.sin(track_rad) / nm_per_degree, latitude])


def _polygons(parts: Iterable[shapely.Geometry]) -> tuple[Polygon, ...]:
    return tuple(
        tuple(shapely.get_coordinates(ring) for ring in shapely.get_rings(part)) for part in parts if part.area > 0
    )


def _mended(shape: shapely.Polygon) -> shapely.Geometry:
    """All that the rings enclose. SIGMETs that are cut at 180° give their second part as a hole outside the first."""
    shapes = [shape, *map(shapely.Polygon, [shape.exterior, *shape.interiors])]
    whole, outer, *holes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    outside = [hole for hole in holes if hole.area and not outer.intersects(hole.representative_point())]
    return shapely.union_all([whole, *outside]) if outside else whole


def _within_the_poles(ring: Floats) -> Floats:
    """The ring without the rounding errors by which a GIS puts a pole at 90.00000006°."""
    beyond_deg = np.abs(ring[:, 1]) - 90
    north = np.where((beyond_deg > 0) & (beyond_deg < _ROUNDING_DEG), np.copysign(90.0, ring[:, 1]), ring[:, 1])
    return np.column_stack([ring[:, 0], north])


def _check_range(ring: Floats, planar: bool) -> None:
    # Weather services carry on counting beyond 180°, so that a ring stays in one piece.
    within = (np.abs(ring) <= (_FARTHEST_NM if planar else (360.0, 90.0))).all(axis=1)
    if not within.all():
        east, north = ring[np.argmin(within)]
        cure = "Give x and y in NM, as the schedule does" if planar else _IN_DEGREES
        raise refusal(f"the vertex ({east:g}, {north:g}) is out of range", cure)


def _closed(ring: Floats) -> Floats:
    return ring if len(ring) > 3 and (ring[0] == ring[-1]).all() else np.vstack([ring, ring[:1]])


def _unwrapped(ring: Floats) -> Floats:
    """The ring with each edge taken the short way round, except one from -180° to 180°, which spans the world."""
    steps = np.diff(ring[:, 0])
    turns = np.cumsum(np.where(np.abs(steps) == 360, 0, -np.round(steps / 360)))
    if not turns.any() or (turns[-1] and np.abs(ring[:, 1]).min() < _POLAR_DEG):
        return ring
    ring = np.column_stack([ring[:, 0] + 360 * np.r_[0, turns], ring[:, 1]])
    if np.ptp(ring[:, 0]) > 720:
        raise refusal("the outline winds round the Earth more than once", "Check its longitudes")
    if turns[-1]:
        pole = np.copysign(90.0, ring[0, 1])
        return np.vstack([ring, (ring[-1, 0], pole), (ring[0, 0], pole), ring[0]])
    return ring


def _unwrapped_together(rings: list[Floats], note: Note) -> list[Floats]:
    outer, *holes = map(_unwrapped, rings)
    if outer is not rings[0]:
        note("edges over 180° long were taken the short way, across 180° of longitude")
    middle = (outer[:, 0].min() + outer[:, 0].max()) / 2
    return [outer, *(hole + np.array([360 * round((middle - hole[0, 0]) / 360), 0]) for hole in holes)]


def _check_crossings(rings: list[Floats]) -> None:
    ends = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    edges = shapely.linestrings(ends[(ends[:, 0] != ends[:, 1]).any(axis=1)])
    tree = shapely.STRtree(edges)
    crossings = 0
    for edge in edges:
        crossings += max(len(tree.query(edge, "intersects")) - 3, 0)  # less itself and its two neighbours
        if crossings > 2 * _MOST_CROSSINGS:
            problem = f"the outline crosses itself over {_MOST_CROSSINGS:,} times"
            raise refusal(problem, "List the vertices in their order along the outline")


def _cut_at_180(shape: shapely.Geometry) -> list[shapely.Geometry]:
    west, _, east, _ = shape.bounds
    if shape.is_empty or (west >= -180 and east <= 180):
        return list(shapely.get_parts(shape))
    parts = []
    for turn in range(round(west / 360), round(east / 360) + 1):
        piece = shapely.intersection(shape, shapely.box(360 * turn - 180, -90, 360 * turn + 180, 90))
        offset = np.array([360.0 * turn, 0.0])
        parts += list(shapely.get_parts(shapely.transform(piece, offset.__rsub__)))
    return parts
