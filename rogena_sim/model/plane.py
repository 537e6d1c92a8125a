"""The map plane in which flights are planned and flown."""

import math
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Plane:
    """A stereographic map of WGS84 in NM, touching it at `longitude`, `latitude`, which is (`x_nm`, `y_nm`).

    The map keeps angles, and stretches lengths by 1 + `curvature` * r**2 at r NM from its centre. A `flat` plane
    is the paper's: nothing is stretched, and its place on the Earth serves only to give the log coordinates.
    """

    longitude: float
    latitude: float
    flat: bool = False
    x_nm: float = 0.0
    y_nm: float = 0.0

    @cached_property
    def curvature(self) -> float:
        """One over four times the square of the Earth's mean radius of curvature here, or 0 if flat."""
        if self.flat:
            return 0.0
        e2 = WGS84_ECCENTRICITY_SQUARED
        radius_nm = WGS84_RADIUS_NM * math.sqrt(1 - e2) / (1 - e2 * math.sin(math.radians(self.latitude)) ** 2)
        return 1 / (4 * radius_nm**2)

    @cached_property
    def _projection(self) -> pyproj.Transformer:
        centre = f"+lon_0={self.longitude!r} +lat_0={self.latitude!r}"
        return pyproj.Transformer.from_pipeline(f"+proj=sterea {centre} +ellps=WGS84")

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


def plane_for(schedule: Schedule) -> Plane:
    """The plane centred on the schedule's points. Raises `InputError` if they are spread too widely for one."""
    points = [(flight, end) for flight in schedule.flights for end in (flight.entry, flight.exit)]
    points += [(flight, point.position) for flight in schedule.flights for point in flight.waypoints]
    east, north = (np.array([position[axis] for _, position in points]) for axis in (0, 1))
    if schedule.planar:
        plane = Plane(*NORTHERN_GERMANY, flat=True, x_nm=_middle(east), y_nm=_middle(north))
    else:
        plane = _centred_on(east, north)
    x_nm, y_nm = plane.place(east, north)
    if not np.hypot(x_nm - plane.x_nm, y_nm - plane.y_nm).max() <= limits.REGION_RADIUS_NM:
        flight, position = points[int(np.argmax(np.hypot(east - np.median(east), north - np.median(north))))]
        raise InputError(
            Fault(
                f"the flights do not fit in a circle of {limits.REGION_RADIUS_NM:.0f} NM radius; the farthest out is "
                f"{flight.flight_id!r}, at {position.east:g} east, {position.north:g} north",
                "Check that flight for swapped or mistyped coordinates, or clip the traffic to about 1,200 NM across",
            )
        )
    return plane


def _middle(values: Floats) -> float:
    return float(values.min() + values.max()) / 2


def _centred_on(longitude: Floats, latitude: Floats) -> Plane:
    # Unit vectors give a first centre that knows no date line and no pole; the map itself then refines it.
    lon, lat = np.radians(longitude), np.radians(latitude)
    x, y = _middle(np.cos(lat) * np.cos(lon)), _middle(np.cos(lat) * np.sin(lon))
    z = _middle(np.sin(lat))
    first = _rounded(math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y))))
    x_nm, y_nm = first.place(longitude, latitude)
    if not np.isfinite([x_nm, y_nm]).all():
        return first
    return _rounded(*map(float, first.on_earth(_middle(x_nm), _middle(y_nm))))


def _rounded(longitude: float, latitude: float) -> Plane:
    # The oblique projection loses its precision at a pole itself.
    return Plane(round(longitude, 4), min(max(round(latitude, 4), -89.9), 89.9))
