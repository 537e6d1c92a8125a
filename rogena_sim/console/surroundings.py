"""The map and the wind of the part of the plane that the screen shows. The page asks again as its view moves."""

import functools

import numpy as np
from numpy.typing import NDArray

from rogena_sim.console.scene import Json
from rogena_sim.flying.air import Air, air_of, winds_along
from rogena_sim.model.plane import Plane
from rogena_sim.model.units import FT_PER_FL, Floats
from rogena_sim.model.wind import WindField
from rogena_sim.report.basemap import CREDIT, Box, basemap, graticule

_MAP_PIXELS = 2400  # the page asks for about twice the width of its view
_PLACES_ACROSS = 49
_BARBS_ACROSS = 25


class Surroundings:
    def __init__(self, plane: Plane, wind: WindField | None, origin_s: float) -> None:
        self._plane = plane
        self._wind = wind
        self._origin_s = origin_s

    def map(self, box: Box) -> Json:
        """Lines in the plane, and `places`: rows from south to north of unit vectors from the Earth's centre.

        Between those, the page finds any position without knowing the projection, and across the date line too.
        """
        geography = basemap(self._plane, box, _MAP_PIXELS)
        lines = geography._asdict() | {"graticule": graticule(self._plane, box)}
        longitude, latitude = np.radians(self._plane.on_earth(*_grid(box, _PLACES_ACROSS)))
        axes = [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
        return {
            **{name: [line.round(2).tolist() for line in each] for name, each in lines.items()},
            "box": box,
            "places": np.stack(axes, axis=-1).round(7).tolist(),
            "credit": CREDIT,
        }

    def wind(self, box: Box, time_s: float, fl: float) -> Json:
        """`barbs` has a row for each point of a grid that the wind covers: x, y, its kt along both, and from where."""
        if self._wind is None:
            return {"fl": fl, "barbs": []}
        x_nm, y_nm = (each.ravel() for each in _grid(box, _BARBS_ACROSS))
        points = np.column_stack(np.broadcast_arrays(time_s, x_nm, y_nm, fl * FT_PER_FL)).astype(float, order="C")
        x_kt, y_kt = winds_along(self._air, points).T
        north_x, north_y = self._plane.true_north(x_nm, y_nm)
        from_deg = np.degrees(np.arctan2(-x_kt, -y_kt) - np.arctan2(north_x, north_y)) % 360
        barbs = np.column_stack([x_nm, y_nm, x_kt, y_kt, from_deg])
        return {"fl": fl, "barbs": barbs[self._covered(self._wind, x_nm, y_nm)].round(2).tolist()}

    @functools.cached_property
    def _air(self) -> Air:
        assert self._wind is not None
        return air_of(self._wind, self._plane, self._origin_s)

    def _covered(self, wind: WindField, x_nm: Floats, y_nm: Floats) -> NDArray[np.bool_]:
        """At which points the wind is known. Beyond its grids, the air only repeats the values at their edge."""
        plane = self._plane
        longitude, latitude = plane.on_earth(x_nm, y_nm)
        reach_nm = plane.x_nm - self._air.layout.west_nm
        covered: NDArray[np.bool_] = np.hypot(x_nm - plane.x_nm, y_nm - plane.y_nm) <= reach_nm
        if len(wind.latitudes) > 1:
            covered &= (wind.latitudes[0] <= latitude) & (latitude <= wind.latitudes[-1])
        if len(wind.longitudes) > 1:
            covered &= (longitude - wind.longitudes[0]) % 360 <= np.ptp(wind.longitudes)
        return covered


def _grid(box: Box, across: int) -> tuple[Floats, Floats]:
    west, south, east, north = box
    x_nm, y_nm = np.meshgrid(np.linspace(west, east, across), np.linspace(south, north, across))
    return x_nm, y_nm
