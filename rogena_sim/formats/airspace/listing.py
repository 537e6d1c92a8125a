"""What an airspace file holds, in words and as plain values."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

from rogena_sim.formats.airspace.reading import OptionalArea
from rogena_sim.formats.airspace.selection import volume_of
from rogena_sim.formats.airspace.writing import iso_time
from rogena_sim.model.area import Area


def listing(areas: Sequence[Area]) -> list[dict[str, Any]]:
    """A row for each volume, with all the times at which it is active. None stands for no limit."""
    spans: dict[Hashable, list[Area]] = {}
    for area in areas:
        spans.setdefault(volume_of(area), []).append(area)
    return [_row(activations) for activations in spans.values()]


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
