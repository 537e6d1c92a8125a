"""Areas written as GeoJSON."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from rogena_sim.formats.airspace.values import iso_time
from rogena_sim.formats.files.atomic import whole_file
from rogena_sim.model.area import Area, Polygon


def write_areas(areas: Iterable[Area], path: Path) -> None:
    """Write a feature a line, which `read_areas` reads back the same. Open limits and times are left out."""
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for index, area in enumerate(areas):
            file.write(f"{',' if index else ''}\n{json.dumps(_feature(area))}")
        file.write("\n]}\n")


def own_properties(area: Area) -> dict[str, str | float]:
    """An area's labels, levels and times, under our own names."""
    properties: dict[str, str | float] = {"name": area.name}
    if area.kind:
        properties["kind"] = area.kind
    if area.code:
        properties["code"] = area.code
    for key, fl in (("lower_fl", area.lower_fl), ("upper_fl", area.upper_fl)):
        if math.isfinite(fl):
            properties[key] = fl
    for key, time_s in (("start", area.start_s), ("end", area.end_s)):
        if math.isfinite(time_s):
            properties[key] = iso_time(time_s).partition("T")[2] if area.daily else iso_time(time_s)
    return properties


def _feature(area: Area) -> dict[str, Any]:
    properties = own_properties(area)
    polygons = [_wound(polygon) for polygon in area.polygons]
    kind, coordinates = ("Polygon", polygons[0]) if len(polygons) == 1 else ("MultiPolygon", polygons)
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def _wound(polygon: Polygon) -> list[Any]:
    """The rings as RFC 7946 wants them: the outer one anticlockwise, and holes clockwise."""
    rings = []
    for index, ring in enumerate(polygon):
        east, north = (ring - ring[0]).T
        is_anticlockwise = np.dot(east[:-1], north[1:]) > np.dot(east[1:], north[:-1])
        is_outer = index == 0
        rings.append((ring if is_anticlockwise == is_outer else ring[::-1]).tolist())
    return rings
