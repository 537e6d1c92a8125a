"""Points of WGS84 as rows of x, y and z in NM from the Earth's centre, which know no date line and no pole."""

import numpy as np

from rogena_sim.model.plane import WGS84_ECCENTRICITY_SQUARED, WGS84_RADIUS_NM
from rogena_sim.model.units import Floats

_MEAN_RADIUS_NM = 3440.0
_DECIMALS = 9  # so that a point on a region's boundary stays on it


def places(longitude: Floats, latitude: Floats) -> Floats:
    east_rad = np.radians(longitude)
    sin = np.sin(np.radians(latitude))
    normal_nm = WGS84_RADIUS_NM / np.sqrt(1 - WGS84_ECCENTRICITY_SQUARED * sin**2)
    parallel_nm = normal_nm * np.cos(np.radians(latitude))
    z_nm = normal_nm * (1 - WGS84_ECCENTRICITY_SQUARED) * sin
    return np.column_stack([parallel_nm * np.cos(east_rad), parallel_nm * np.sin(east_rad), z_nm])


def degrees(place: Floats) -> tuple[Floats, Floats]:
    """Longitudes and latitudes."""
    x_nm, y_nm, z_nm = place.T
    longitude = np.degrees(np.arctan2(y_nm, x_nm))
    latitude = np.degrees(np.arctan2(z_nm, (1 - WGS84_ECCENTRICITY_SQUARED) * np.hypot(x_nm, y_nm)))
    return longitude.round(_DECIMALS), latitude.round(_DECIMALS)


def dot(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", one, other))


def apart_nm(start: Floats, end: Floats) -> Floats:
    """The distance over the surface."""
    return 2 * _MEAN_RADIUS_NM * _half_angle_rad(start, end)


def between(start: Floats, end: Floats, share: Floats) -> Floats:
    """The points this share of the way along the great circle."""
    angle_rad = np.maximum(2 * _half_angle_rad(start, end), 1e-9)
    start_weight = np.sin((1 - share) * angle_rad) / np.sin(angle_rad)
    end_weight = np.sin(share * angle_rad) / np.sin(angle_rad)
    return np.asarray(start * start_weight[:, None] + end * end_weight[:, None])


def _half_angle_rad(start: Floats, end: Floats) -> Floats:
    chord = end - start
    return np.asarray(np.arcsin(np.minimum(np.sqrt(dot(chord, chord)) / (2 * _MEAN_RADIUS_NM), 1)))
