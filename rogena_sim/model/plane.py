"""The map plane in which flights are planned and flown."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Position, Schedule
from rogena_sim.model.units import M_PER_NM, Floats

WGS84_RADIUS_NM = 6378137.0 / M_PER_NM
WGS84_ECCENTRICITY_SQUARED = 0.00669437999014
NORTHERN_GERMANY = Position(10.0, 53.0)

_WIDE_NM = 900.0
_MEAN_RADIUS_NM = 3440.0
_CENTRING_SLACK = 1.01  # the centre that we find is not quite the best one
_CENTRING_STEPS = 1000


def _conformal_rad(latitude_rad: Floats) -> Floats:
    """The latitude on a sphere onto which the ellipsoid maps with its angles kept."""
    eccentricity = math.sqrt(WGS84_ECCENTRICITY_SQUARED)
    sin = np.sin(latitude_rad)
    conformal_rad: Floats = np.arcsin(np.tanh(np.arctanh(sin) - eccentricity * np.arctanh(eccentricity * sin)))
    return conformal_rad


def _conformal_radius_nm(latitude_rad: Floats) -> Floats:
    """The radius at which that sphere keeps lengths at a latitude."""
    parallel_nm = WGS84_RADIUS_NM * np.cos(latitude_rad)
    parallel_nm /= np.sqrt(1 - WGS84_ECCENTRICITY_SQUARED * np.sin(latitude_rad) ** 2)
    radius_nm: Floats = parallel_nm / np.cos(_conformal_rad(latitude_rad))
    return radius_nm


@dataclass(frozen=True)
class Plane:
    """A stereographic map of WGS84 in NM, touching it at `longitude`, `latitude`, which is (`x_nm`, `y_nm`).

    The map keeps angles, and stretches lengths by 1 + `curvature` * r**2 at r NM from its centre. A `flat` plane
    is the paper's: nothing is stretched, and its place on the Earth serves only to give the log coordinates.
    The traffic lies within `reach_nm` of the centre.
    """

    longitude: float
    latitude: float
    flat: bool = False
    x_nm: float = 0.0
    y_nm: float = 0.0
    reach_nm: float = _WIDE_NM

    @property
    def wide(self) -> bool:
        """Whether the traffic reaches so far that no one sphere fits the ellipsoid under all of it.

        A narrow map goes by way of the sphere that fits best at its centre. A wide one goes by way of the conformal
        sphere, which has no seam beyond the pole, and whose misfit `ellipsoid_stretch` gives exactly.
        """
        return self.reach_nm > _WIDE_NM and not self.flat

    @cached_property
    def curvature(self) -> float:
        """One over four times the square of the sphere's radius, or 0 if flat."""
        if self.flat:
            return 0.0
        e2 = WGS84_ECCENTRICITY_SQUARED
        radius_nm = WGS84_RADIUS_NM * math.sqrt(1 - e2) / (1 - e2 * math.sin(math.radians(self.latitude)) ** 2)
        if self.wide:
            radius_nm = float(_conformal_radius_nm(np.radians(self.latitude)))
        return 1 / (4 * radius_nm**2)

    @cached_property
    def ellipsoid_stretch(self) -> tuple[float, ...]:
        """For a wide map, the last five fields of the compiled code's `MapScale`. All 0 for a narrow one."""
        if not self.wide:
            return (0.0,) * 5
        radius_nm = float(_conformal_radius_nm(np.radians(self.latitude)))
        centre_rad = float(_conformal_rad(np.radians(self.latitude)))
        latitudes_rad = np.radians(np.arange(90.0))
        squares = np.sin(_conformal_rad(latitudes_rad)) ** 2
        coefficients = np.polyfit(squares, radius_nm / _conformal_radius_nm(latitudes_rad), 2)[::-1]
        return math.sin(centre_rad), math.cos(centre_rad) / radius_nm, *coefficients.tolist()

    @cached_property
    def _projection(self) -> pyproj.Transformer:
        centre = f"+lon_0={self.longitude!r} +lat_0={self.latitude!r}"
        return pyproj.Transformer.from_pipeline(f"+proj={'stere' if self.wide else 'sterea'} {centre} +ellps=WGS84")

    def place(self, east: ArrayLike, north: ArrayLike) -> tuple[Floats, Floats]:
        """x and y in NM of positions given in the schedule's own coordinates."""
        east, north = np.asarray(east, dtype=float), np.asarray(north, dtype=float)
        if self.flat:
            return east, north
        x_m, y_m = self._projection.transform(east, north)
        return np.asarray(x_m) / M_PER_NM, np.asarray(y_m) / M_PER_NM

    def on_earth(self, x_nm: ArrayLike, y_nm: ArrayLike) -> tuple[Floats, Floats]:
        """Longitude and latitude of points of the plane."""
        x_m, y_m = (np.asarray(x_nm) - self.x_nm) * M_PER_NM, (np.asarray(y_nm) - self.y_nm) * M_PER_NM
        longitude, latitude = self._projection.transform(x_m, y_m, direction="INVERSE")
        return np.asarray(longitude), np.asarray(latitude)

    def true_north(self, x_nm: Floats, y_nm: Floats) -> tuple[Floats, Floats]:
        """The unit vector that points to true north at points of the plane. In a flat plane, north is along y."""
        if self.flat:
            return np.zeros_like(x_nm), np.ones_like(x_nm)
        longitude, latitude = self.on_earth(x_nm, y_nm)
        southern_x, southern_y = self.place(longitude, np.maximum(latitude - 1e-3, -90))
        northern_x, northern_y = self.place(longitude, np.minimum(latitude + 1e-3, 90))
        length = np.hypot(northern_x - southern_x, northern_y - southern_y)
        return (northern_x - southern_x) / length, (northern_y - southern_y) / length


def plane_for(schedule: Schedule) -> Plane:
    """The plane centred on the schedule's points. Raises `InputError` if they are spread too widely for one."""
    points = [(flight, end) for flight in schedule.flights for end in (flight.entry, flight.exit)]
    points += [(flight, point.position) for flight in schedule.flights for point in flight.waypoints]
    east = np.array([position.east for _, position in points])
    north = np.array([position.north for _, position in points])
    if schedule.planar:
        plane = Plane(*NORTHERN_GERMANY, flat=True, x_nm=_middle(east), y_nm=_middle(north))
    else:
        plane = _centred_on(east, north)
        if not _fits(plane, east, north):
            plane = _enclosing(east, north)
    if not _fits(plane, east, north):
        flight, position = points[int(np.argmax(np.hypot(east - np.median(east), north - np.median(north))))]
        raise InputError(
            Fault(
                f"the flights do not fit in a circle of {limits.REGION_RADIUS_NM:,.0f} NM radius; the farthest out is "
                f"{flight.flight_id!r}, at {position.east:g} east, {position.north:g} north",
                "Check that flight for swapped or mistyped coordinates, or clip the traffic with import --box",
            )
        )
    return replace(plane, reach_nm=float(math.ceil(_reach_nm(plane, east, north))))


def _reach_nm(plane: Plane, east: Floats, north: Floats) -> float:
    x_nm, y_nm = plane.place(east, north)
    return float(np.hypot(x_nm - plane.x_nm, y_nm - plane.y_nm).max())


def _fits(plane: Plane, east: Floats, north: Floats) -> bool:
    limit_nm = limits.REGION_RADIUS_NM * _CENTRING_SLACK
    if not plane.flat:
        limit_nm = 2 * _MEAN_RADIUS_NM * math.tan(limit_nm / (2 * _MEAN_RADIUS_NM))
    return _reach_nm(plane, east, north) <= limit_nm


def _middle(values: Floats) -> float:
    return float(values.min() + values.max()) / 2


def _unit_vectors(longitude: Floats, latitude: Floats) -> Floats:
    """Positions as rows of (x, y, z), which know no date line and no pole."""
    lon, lat = np.radians(longitude), np.radians(latitude)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _plane_under(x: float, y: float, z: float) -> Plane:
    return _rounded(math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y))))


def _enclosing(longitude: Floats, latitude: Floats) -> Plane:
    """The plane at the centre of the smallest circle around the points, found by ever smaller steps to the farthest."""
    points = _unit_vectors(longitude, latitude)
    centre = points[0]
    for step in range(2, _CENTRING_STEPS):
        centre = centre + (points[np.argmin(points @ centre)] - centre) / step
    return _plane_under(*centre.tolist())


def _centred_on(longitude: Floats, latitude: Floats) -> Plane:
    """The plane at the middle of the points' bounding box in the plane itself."""
    first = _plane_under(*map(_middle, _unit_vectors(longitude, latitude).T))
    x_nm, y_nm = first.place(longitude, latitude)
    if not np.isfinite([x_nm, y_nm]).all():
        return first
    return _rounded(*map(float, first.on_earth(_middle(x_nm), _middle(y_nm))))


def _rounded(longitude: float, latitude: float) -> Plane:
    # The oblique projection loses its precision at a pole itself.
    return Plane(round(longitude, 4), min(max(round(latitude, 4), -89.9), 89.9))
