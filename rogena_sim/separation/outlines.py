"""Area polygons as they lie in the plane, and the walls that `rules.stay_inside` keeps routes out of."""

import logging
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from rogena_sim.model import limits
from rogena_sim.model.area import Area, Polygon
from rogena_sim.model.plane import Plane
from rogena_sim.model.units import Floats

BEYOND_THE_HULL_NM = 2.5
_ON_THE_BORDER_NM = 0.05  # traffic that was clipped to a region enters on its border, give or take a rounding
_LONGEST_HULL_EDGE_NM = 40.0
_WORLD = (-1e5, -1e5, 1e5, 1e5)


_LONGEST_EDGE_DEG = 0.05  # an edge that is straight in degrees bends by under 0.001 NM within this
_BEYOND_ANY_ROUTE_NM = 1800.0
_FARTHEST_NM = limits.REGION_RADIUS_NM + 500
_TOUCHING_NM = 1e-6
PADDING_NM = 0.02


def _hull(points: Floats, plane: Plane) -> shapely.Geometry:
    """The least shape that holds every geodesic between the points. In a gnomonic map, those are straight."""

    def squares(places: Floats) -> Floats:
        squared: Floats = (places**2).sum(axis=1, keepdims=True)
        return squared

    gnomonic = shapely.convex_hull(shapely.multipoints(points / (1 - plane.curvature * squares(points))))
    if gnomonic.length and not plane.flat:
        gnomonic = shapely.segmentize(gnomonic, _LONGEST_HULL_EDGE_NM)
    return shapely.transform(gnomonic, lambda far: 2 * far / (1 + np.sqrt(1 + 4 * plane.curvature * squares(far))))


def walls(region: Sequence[Area], plane: Plane, ends: Floats, points: Floats) -> list[shapely.Geometry]:
    """The outside of the region, if there is one, and that of both the region and the hull of all `points`.

    `ends` are the entry and the exit of each flight.
    A flight that begins or ends beyond the region is excused from the first wall, and so is held by the second.
    """
    around_all = shapely.buffer(_hull(points, plane), BEYOND_THE_HULL_NM, quad_segs=2)
    if not region:
        return [shapely.box(*_WORLD) - around_all]
    parts = [outline(polygon, plane, _WORLD) for area in region for polygon in area.polygons]
    inside = shapely.buffer(shapely.union_all(parts), _ON_THE_BORDER_NM, join_style="mitre")
    inside = shapely.simplify(inside, _ON_THE_BORDER_NM / 4)
    beyond = ~shapely.contains_xy(inside, ends[:, 0], ends[:, 1]).reshape(-1, 2).all(axis=1)
    if not beyond.any():
        return [shapely.box(*_WORLD) - inside]
    logging.getLogger(__name__).warning(
        "%s of the flights begin or end outside the region, and cannot stay inside it. They keep to the traffic's "
        "hull instead. To clip the traffic, import it with --region.",
        f"{beyond.sum():,}",
    )
    return [shapely.box(*_WORLD) - inside, shapely.box(*_WORLD) - (inside | around_all)]


def _near_part(shape: shapely.Polygon, plane: Plane) -> shapely.Geometry:
    """What lies in a box of degrees around the plane's centre. The far side of the Earth has no place on the map."""
    half_height = min(plane.reach_nm + _BEYOND_ANY_ROUTE_NM, _FARTHEST_NM) / 60
    half_width = 180.0 if abs(plane.latitude) + half_height > 80 and abs(plane.latitude) > half_height / 2 else 90.0
    south, north = plane.latitude - half_height, plane.latitude + half_height
    centres = plane.longitude + np.array([-360.0, 0.0, 360.0])
    return shapely.union_all(
        shapely.intersection(shape, shapely.box(centres - half_width, south, centres + half_width, north))
    )


def outline(polygon: Polygon, plane: Plane, box: tuple[float, float, float, float]) -> shapely.Geometry:
    """The polygon in the plane, less its very edge. Empty if it does not touch the box (west, south, east, north)."""
    shape = shapely.Polygon(polygon[0], polygon[1:])
    if not plane.flat:
        shape = shapely.segmentize(_near_part(shape, plane), _LONGEST_EDGE_DEG)
        shape = shapely.transform(shape, lambda points: np.column_stack(plane.place(*points.T)))
    if shape.is_empty or not shapely.intersects(shapely.envelope(shape), shapely.box(*box)):
        return shapely.Polygon()
    return shapely.buffer(shapely.make_valid(shape), -_TOUCHING_NM, join_style="mitre")


def padded(shape: shapely.Geometry, margin_nm: float = 0.0) -> shapely.Geometry:
    """A slightly larger outline with fewer vertices, for searches to keep out of."""
    return shapely.simplify(shapely.buffer(shape, PADDING_NM + margin_nm, join_style="mitre"), PADDING_NM / 2)


def rings(shape: shapely.Geometry) -> Iterator[Floats]:
    """The closed rings of an outline, each with the inside on its left."""
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape))):
        yield shapely.get_coordinates(ring)
