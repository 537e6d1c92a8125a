"""Area polygons as they lie in the plane."""

from collections.abc import Iterator

import numpy as np
import shapely

from rogena_sim.model import limits
from rogena_sim.model.area import Polygon
from rogena_sim.model.plane import Plane
from rogena_sim.model.units import Floats

_LONGEST_EDGE_DEG = 0.05  # an edge that is straight in degrees bends by under 0.001 NM within this
_BEYOND_ANY_ROUTE_NM = 1800.0
_FARTHEST_NM = limits.REGION_RADIUS_NM + 500
_TOUCHING_NM = 1e-6
PADDING_NM = 0.02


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
