"""When a feature is active."""

import math
import re
from dataclasses import replace

from rogena_sim.formats.airspace.features.feature import Properties, packed
from rogena_sim.formats.airspace.hours import time_of_day_s
from rogena_sim.formats.airspace.reading import Note, refusal, shown
from rogena_sim.formats.airspace.values import moment_s
from rogena_sim.model.area import Area
from rogena_sim.model.spans import daily_span
from rogena_sim.model.units import S_PER_DAY

_LIKE_A_TIME = re.compile(r"^(start|end|begin|hours|timesofuse|wkhr|activation|(valid|active)(from|to|until))")


def with_times(area: Area, properties: Properties, note: Note) -> Area:
    """The area with the times of `start` and `end`: two moments, or two times of day."""
    start_key = "begin" if "start" not in properties and "begin" in properties else "start"  # KML's word
    clock = {key: time_of_day_s(str(properties[key])) for key in (start_key, "end") if key in properties}
    if len(clock) < 2:
        for key in properties:
            if key not in clock and _LIKE_A_TIME.match(packed(key)):
                note(f"the property {shown(key)} is not used; times come from 'start' and 'end', or areas.hours")
    daily = {key: seconds for key, seconds in clock.items() if seconds is not None}
    if not daily:
        return during(area, properties, start_key, "end")
    if len(daily) < len(clock):
        cure = "Give two times of day (09:00), or two dates with times (2024-06-01T09:00:00Z)"
        raise refusal("only one of 'start' and 'end' is a time of day", cure)
    start_s, end_s = daily_span(daily.get(start_key, 0.0), daily.get("end", S_PER_DAY))
    return replace(area, start_s=start_s, end_s=end_s, daily=True)


def during(area: Area, properties: Properties, start_key: str, end_key: str) -> Area:
    """The area between the moments that two properties give. One that is missing leaves that end open."""
    start_s = moment_s(properties[start_key], start_key) if start_key in properties else -math.inf
    end_s = moment_s(properties[end_key], end_key) if end_key in properties else math.inf
    return replace(area, start_s=start_s, end_s=end_s)
