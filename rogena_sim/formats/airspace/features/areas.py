"""Features made into areas, with their times."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from rogena_sim.formats.airspace.features.feature import Feature, Properties, has_heights, packed, polygons_of
from rogena_sim.formats.airspace.features.labels import kinds_of, name_and_code, report_misspelt
from rogena_sim.formats.airspace.features.levels import bare_unit, level_name, levels_of
from rogena_sim.formats.airspace.features.sigmets import is_sigmet, sigmet_areas, sigmet_name
from rogena_sim.formats.airspace.reading import (
    AreaCollector,
    Note,
    OptionalArea,
    check_area_count,
    refusal,
    refuse_if_planar,
)
from rogena_sim.formats.airspace.values import moment_s, time_of_day_s
from rogena_sim.model.area import Area, Polygon
from rogena_sim.model.spans import daily_span
from rogena_sim.model.text import shown
from rogena_sim.model.units import S_PER_DAY

_LIKE_A_TIME = re.compile(r"^(start|end|begin|hours|timesofuse|wkhr|activation|(valid|active)(from|to|until))")


def areas_of(features: Sequence[Feature], path: Path, planar: bool) -> list[Area]:
    """An area for each feature that encloses one."""
    check_area_count(len(features))
    collector = AreaCollector(path)
    all_properties = [feature.properties for feature in features]
    default_unit = bare_unit(all_properties)
    # The spans of one area are features with one outline. They share it again, so that it is laid out once.
    outlines: dict[tuple[tuple[bytes, ...], ...], tuple[Polygon, ...]] = {}
    for index, (feature, kind) in enumerate(zip(features, kinds_of(all_properties), strict=True), 1):
        properties = feature.properties
        name, code = (sigmet_name(properties), "") if is_sigmet(properties) else name_and_code(properties)
        name = name or f"{path.stem} {index}"
        note = partial(collector.note, name=name)
        with collector.at(f"feature {index} ({shown(name)})"):
            refuse_if_planar(planar and is_sigmet(properties), "a SIGMET")
            polygons = polygons_of(feature, planar, note)
            if not polygons:
                note("features that enclose no area were left out")
                continue
            key = tuple(tuple(ring.tobytes() for ring in polygon) for polygon in polygons)
            polygons = outlines.setdefault(key, polygons)
            if is_sigmet(properties):
                valid = _during(Area(name, polygons), properties, "validtimefrom", "validtimeto")
                for area in sigmet_areas(valid, properties, note):
                    collector.add(area)
                continue
            area_type = Area if kind.avoided else OptionalArea
            collector.add(_described(area_type(name, polygons, kind=kind.code, code=code), feature, default_unit, note))
    areas = collector.finish()
    if features and not areas and not is_sigmet(features[0].properties):
        cure = "Draw the areas as polygons. A track is no airspace: 'rogena-sim import' reads those"
        raise refusal("no feature encloses an area", cure)
    return areas


def _described(area: Area, feature: Feature, default_unit: str, note: Note) -> Area:
    """The area with its feature's levels and times."""
    report_misspelt(feature.properties, filter(level_name, feature.properties), note)
    lower_fl, upper_fl = levels_of(feature.properties, default_unit, note)
    if (lower_fl, upper_fl) == (-math.inf, math.inf) and has_heights(feature):
        note("the heights of vertices are not used; levels come from 'lower_fl' and 'upper_fl'")
    return _with_times(replace(area, lower_fl=lower_fl, upper_fl=upper_fl), feature.properties, note)


def _with_times(area: Area, properties: Properties, note: Note) -> Area:
    """The area with the times of `start` and `end`: two moments, or two times of day."""
    start_key = "begin" if "start" not in properties and "begin" in properties else "start"  # KML's word
    clock = {key: time_of_day_s(str(properties[key])) for key in (start_key, "end") if key in properties}
    if len(clock) < 2:
        for key in properties:
            if key not in clock and _LIKE_A_TIME.match(packed(key)):
                note(f"the property {shown(key)} is not used; times come from 'start' and 'end', or areas.hours")
    daily = {key: seconds for key, seconds in clock.items() if seconds is not None}
    if not daily:
        return _during(area, properties, start_key, "end")
    if len(daily) < len(clock):
        cure = "Give two times of day (09:00), or two dates with times (2024-06-01T09:00:00Z)"
        raise refusal("only one of 'start' and 'end' is a time of day", cure)
    start_s, end_s = daily_span(daily.get(start_key, 0.0), daily.get("end", S_PER_DAY))
    return replace(area, start_s=start_s, end_s=end_s, daily=True)


def _during(area: Area, properties: Properties, start_key: str, end_key: str) -> Area:
    """The area between the moments that two properties give. One that is missing leaves that end open."""
    start_s = moment_s(properties[start_key], start_key) if start_key in properties else -math.inf
    end_s = moment_s(properties[end_key], end_key) if end_key in properties else math.inf
    return replace(area, start_s=start_s, end_s=end_s)
