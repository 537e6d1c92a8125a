"""Sectors as read from a file, laid out in a run's plane and over its days."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rogena_sim.model.area import Area
from rogena_sim.model.plane import Plane
from rogena_sim.model.spans import on_each_day
from rogena_sim.sectors.visits import SectorVolume
from rogena_sim.separation.outlines import outline

Box = tuple[float, float, float, float]


def sector_volumes(
    sectors: Sequence[Area], plane: Plane, box: Box, first_s: float, last_s: float
) -> dict[str, list[SectorVolume]]:
    """Each sector's volumes that touch the box (west, south, east, north), in the file's order.

    Daily hours are laid over the days from `first_s` to `last_s`, which count from 1970.
    """
    volumes: dict[str, list[SectorVolume]] = {area.name: [] for area in sectors}
    shapes: dict[tuple[bytes, ...], Any] = {}  # stacked sectors share their outlines
    for area in sectors:
        hours = (area.start_s, area.end_s)
        spans = on_each_day(hours, first_s, last_s) if area.daily else [hours]
        timed = [replace(area, start_s=start_s, end_s=end_s, daily=False) for start_s, end_s in spans]
        for polygon in area.polygons:
            key = tuple(ring.tobytes() for ring in polygon)
            if key not in shapes:
                shapes[key] = outline(polygon, plane, box)
            if not shapes[key].is_empty:
                volumes[area.name] += [SectorVolume(each, shapes[key]) for each in timed]
    return volumes
