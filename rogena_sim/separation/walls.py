"""What `rules.stay_inside` keeps routes out of: all that lies beyond the region, or beyond the traffic's hull."""

import logging
from collections.abc import Sequence

import numpy as np
import shapely

from rogena_sim.model.area import Area
from rogena_sim.model.plane import Plane
from rogena_sim.model.units import Floats
from rogena_sim.separation.outlines import outline

BEYOND_THE_HULL_NM = 2.5
_ON_THE_BORDER_NM = 0.05  # traffic that was clipped to a region enters on its border, give or take a rounding
_LONGEST_EDGE_NM = 40.0
_WORLD = (-1e5, -1e5, 1e5, 1e5)


def _hull(points: Floats, plane: Plane) -> shapely.Geometry:
    """The least shape that holds every geodesic between the points. In a gnomonic map, those are straight."""

    def squares(places: Floats) -> Floats:
        squared: Floats = (places**2).sum(axis=1, keepdims=True)
        return squared

    gnomonic = shapely.convex_hull(shapely.multipoints(points / (1 - plane.curvature * squares(points))))
    if gnomonic.length and not plane.flat:
        gnomonic = shapely.segmentize(gnomonic, _LONGEST_EDGE_NM)
    return shapely.transform(gnomonic, lambda far: 2 * far / (1 + np.sqrt(1 + 4 * plane.curvature * squares(far))))


def walls(region: Sequence[Area], plane: Plane, points: Floats) -> list[shapely.Geometry]:
    """The outside of the region, if there is one, and that of both the region and the hull of all `points`.

    A flight that begins or ends beyond the region is excused from the first wall, and so is held by the second.
    """
    around_all = shapely.buffer(_hull(points, plane), BEYOND_THE_HULL_NM, quad_segs=2)
    if not region:
        return [shapely.box(*_WORLD) - around_all]
    parts = [outline(polygon, plane, _WORLD) for area in region for polygon in area.polygons]
    inside = shapely.buffer(shapely.union_all(parts), _ON_THE_BORDER_NM, join_style="mitre")
    inside = shapely.simplify(inside, _ON_THE_BORDER_NM / 4)
    beyond = ~shapely.contains_xy(inside, points[:, 0], points[:, 1]).reshape(-1, 2).all(axis=1)
    if not beyond.any():
        return [shapely.box(*_WORLD) - inside]
    logging.getLogger(__name__).warning(
        "%s of the flights begin or end outside the region, and cannot stay inside it. They keep to the traffic's "
        "hull instead. To clip the traffic, import it with --region.",
        f"{beyond.sum():,}",
    )
    return [shapely.box(*_WORLD) - inside, shapely.box(*_WORLD) - (inside | around_all)]
