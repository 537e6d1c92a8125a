"""Lengths, geodesics and directions in the map plane, for compiled code."""

import math
from typing import Any

from rogena_sim.model.compiled import Record, kernel
from rogena_sim.model.plane import Plane


class MapScale(Record):
    """How the plane stretches lengths. Records that need this derive from it. `Plane` has the formulas."""

    curvature: float
    wide: bool  # the ellipsoid adds a stretch of its own, which the rest of the fields describe
    sin_centre: float  # the sine of the centre's conformal latitude
    sin_per_nm: float  # how that sine grows northwards from the centre
    flattening_0: float  # the ellipsoid's stretch is a polynomial in that sine; these go with its even powers
    flattening_2: float
    flattening_4: float


def scale_fields(plane: Plane) -> dict[str, Any]:
    """The fields of `MapScale` for a plane."""
    values = (plane.curvature, plane.wide, *plane.ellipsoid_stretch)
    return dict(zip(MapScale.dtype.names or (), values, strict=True))


@kernel
def stretch(scale: MapScale, x: float, y: float) -> float:
    """How much longer a length is in the plane than on the Earth."""
    spherical = 1 + scale.curvature * (x * x + y * y)
    if not scale.wide:
        return spherical
    sin_latitude = ((2 - spherical) * scale.sin_centre + y * scale.sin_per_nm) / spherical
    square = sin_latitude * sin_latitude
    return spherical * (scale.flattening_0 + square * (scale.flattening_2 + square * scale.flattening_4))


@kernel
def norm(x: float, y: float) -> float:
    """The length of a vector. It is much quicker than `math.hypot`."""
    return math.sqrt(x * x + y * y)


@kernel
def true_nm(scale: MapScale, x0: float, y0: float, x1: float, y1: float) -> float:
    """The length on the Earth of a straight piece of the plane."""
    length = norm(x1 - x0, y1 - y0)
    return length / (stretch(scale, (x0 + x1) / 2, (y0 + y1) / 2) + scale.curvature * length * length / 12)


@kernel
def bow(scale: MapScale, x0: float, y0: float, x1: float, y1: float) -> float:
    """How far left of the straight line the geodesic runs half way, as a share of the line's length.

    A geodesic is an arc of a circle that bows away from the map's centre.
    """
    moment = (x1 - x0) * y0 - (y1 - y0) * x0
    return scale.curvature * moment / (4 * (1 + scale.curvature * (x0 * x1 + y0 * y1)))


@kernel
def leaving(scale: MapScale, x0: float, y0: float, x1: float, y1: float) -> tuple[float, float]:
    """The direction in which the geodesic leaves the first point, as a vector of about its length."""
    left = 4 * bow(scale, x0, y0, x1, y1)
    return x1 - x0 - left * (y1 - y0), y1 - y0 + left * (x1 - x0)


@kernel
def turned(east: float, north: float, cos: float, sin: float) -> tuple[float, float]:
    """A direction turned to the left by an angle."""
    return east * cos - north * sin, east * sin + north * cos
