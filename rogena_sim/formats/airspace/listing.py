"""What an airspace file holds, in words and as plain values."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

from rogena_sim.formats.airspace.reading import OptionalArea, refusal
from rogena_sim.formats.airspace.selection import volume_of
from rogena_sim.formats.airspace.values import iso_time, number
from rogena_sim.model.area import Area
from rogena_sim.model.text import shown


def listing(areas: Sequence[Area]) -> list[dict[str, Any]]:
    """A row for each volume, with all the times at which it is active. None stands for no limit."""
    spans: dict[Hashable, list[Area]] = {}
    for area in areas:
        spans.setdefault(volume_of(area), []).append(area)
    return [_row(activations) for activations in spans.values()]


def by_name(volumes: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """The rows of `listing` with one for each area or sector, from its lowest volume to its highest."""
    groups: dict[Hashable, list[dict[str, Any]]] = {}
    for row in volumes:
        groups.setdefault((row["name"], row["code"], row["kind"], row["avoided"]), []).append(row)
    rows = []
    for group in groups.values():
        lowers = [row["lower_fl"] for row in group]
        uppers = [row["upper_fl"] for row in group]
        whole = {
            "lower_fl": None if None in lowers else min(lowers),
            "upper_fl": None if None in uppers else max(uppers),
            "hours": [hours for row in group for hours in row["hours"]],
            "volumes": len(group),
        }
        rows.append(group[0] | whole)
    return rows


def holding(areas: Sequence[Area], fl: float | None, place: str) -> list[Area]:
    """The areas that hold a flight level, and that lie over a place written as `8.5,47.4`. Either may be left open."""
    import shapely

    from rogena_sim.formats.airspace.polygons import shape_of

    areas = [area for area in areas if fl is None or area.lower_fl <= fl <= area.upper_fl]
    if not place:
        return areas
    coordinates = [number(part) for part in place.split(",")]
    if len(coordinates) != 2 or None in coordinates:
        raise refusal(f"the place {shown(place)} cannot be read", "Give its longitude and latitude, as in 8.5,47.4")
    return [area for area in areas if shapely.intersects_xy(shape_of(area.polygons), *coordinates)]


def _row(activations: list[Area]) -> dict[str, Any]:
    area = activations[0]
    return {
        "name": area.name,
        "code": area.code,
        "kind": area.kind,
        "lower_fl": area.lower_fl if math.isfinite(area.lower_fl) else None,
        "upper_fl": area.upper_fl if math.isfinite(area.upper_fl) else None,
        "hours": list(dict.fromkeys(map(hours_text, activations))),
        "avoided": not isinstance(area, OptionalArea),
    }


def levels_text(lower_fl: float | None, upper_fl: float | None) -> str:
    lower = "GND" if lower_fl is None else f"FL{round(lower_fl, 1):g}"
    upper = "UNL" if upper_fl is None else f"FL{round(upper_fl, 1):g}"
    return f"{lower} to {upper}"


def hours_text(area: Area) -> str:
    """When an area is active, in UTC."""
    if area.start_s == area.end_s:
        return "never"
    start, end = (
        iso_time(time_s)[:16].replace("T", " ") if math.isfinite(time_s) else ""
        for time_s in (area.start_s, area.end_s)
    )
    if area.daily:
        return f"{start[11:]}-{end[11:]} daily"
    if start and end:
        return f"{start} to {end.removeprefix(start[:11])}"
    return f"from {start}" if start else f"until {end}" if end else "always"
