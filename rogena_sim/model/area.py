"""Restricted areas and sectors: polygons with levels and times."""

import math
from dataclasses import dataclass

from rogena_sim.model.units import Floats

Polygon = tuple[Floats, ...]
"""The outer ring, then any holes. A ring is closed and has a row (east, north) a vertex, as in `Position`."""


@dataclass(frozen=True, eq=False)
class Area:
    """A volume of airspace for one span of time. Its edges are straight in its own coordinates, as in GeoJSON.

    A flight exactly at `lower_fl` or `upper_fl` is outside a restricted area. Times count from 1970-01-01 UTC.
    With `daily`, they are times of day and hold on every day. A sector is all the areas that share a name.
    `code` is a designator that the file gives beside the name, such as LSAS. Either picks the area.
    """

    name: str
    polygons: tuple[Polygon, ...]
    lower_fl: float = -math.inf
    upper_fl: float = math.inf
    start_s: float = -math.inf
    end_s: float = math.inf
    daily: bool = False
    kind: str = ""
    code: str = ""
