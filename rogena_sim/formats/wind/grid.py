"""The nodes of a grid that the traffic needs, in place and in height."""

import math
from typing import NamedTuple

import numpy as np

from rogena_sim.flying.atmosphere import pressure_pa
from rogena_sim.formats.wind.reach import Box, eastwards
from rogena_sim.model.errors import Fault
from rogena_sim.model.units import Floats, Ints

_EDGE_DEG = 0.05  # A great circle along a grid's edge bows a little beyond it.


class Axis(NamedTuple):
    """Ascending values, and the place of each along the file's own axis."""

    values: Floats
    places: Ints

    def around(self, low: float, high: float) -> "Axis":
        wanted = bracketing(self.values, low, high)
        return Axis(self.values[wanted], self.places[wanted])


class Grid(NamedTuple):
    """One that goes round the Earth has its longitudes three times over, so that any box can be cut from it."""

    latitudes: Axis
    longitudes: Axis

    @property
    def box(self) -> Box:
        west, east = self.longitudes.values[[0, -1]].tolist()
        south, north = self.latitudes.values[[0, -1]].tolist()
        return Box(west, south, east, north)

    def around(self, box: Box) -> "Grid":
        return Grid(self.latitudes.around(box.south, box.north), self.longitudes.around(box.west, box.east))


def bracketing(values: Floats, low: float, high: float) -> slice:
    """Of ascending values, from the last at or below `low` to the first at or above `high`, as far as there are any."""
    first = max(int(np.searchsorted(values, low, "right")) - 1, 0)
    last = min(int(np.searchsorted(values, high, "left")), len(values) - 1)
    return slice(first, last + 1)


def grid_near(latitudes: Floats, longitudes: Floats, box: Box) -> Grid:
    """A file's grid, with its longitudes counted as those of the box are."""
    meridians, places = np.unique(np.round((longitudes + 180) % 360 - 180, 4), return_index=True)
    values = eastwards(meridians)
    places = np.roll(places, -int(np.abs(meridians - values[0]).argmin()))
    values += 360 * round((box.west + box.east - values[0] - values[-1]) / 720)
    if len(values) > 2 and values[0] + 360 - values[-1] < 1.5 * np.median(np.diff(values)):
        values = np.concatenate([values - 360, values, values + 360])
        places = np.tile(places, 3)
    return Grid(Axis(*np.unique(latitudes, return_index=True)), Axis(values, places))


def place_faults(has: Box, needs: Box, file: str) -> list[Fault]:
    """Why a grid does not cover the traffic."""
    beyond_deg = max(has.west - needs.west, needs.east - has.east, has.south - needs.south, needs.north - has.north)
    if beyond_deg <= _EDGE_DEG:
        return []
    wanted = needs.widened(60)
    whole = Box(math.floor(wanted.west), math.floor(wanted.south), math.ceil(wanted.east), math.ceil(wanted.north))
    cure = f"Give wind for {whole}, or import only the traffic inside it with --box"
    return [Fault(f"the wind covers {has}, but the traffic flies in {needs}", cure, file)]


def pressure_altitudes_ft(pressures_pa: Floats) -> Floats:
    """The standard atmosphere turned round. The logarithm of its pressure is all but linear between these nodes."""
    altitudes_ft = np.arange(-5000.0, 300_000.0, 50.0)
    return np.asarray(np.interp(-np.log(pressures_pa), -np.log(pressure_pa(altitudes_ft)), altitudes_ft).round(1))
