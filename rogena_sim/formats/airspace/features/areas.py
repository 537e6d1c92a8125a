"""Features made into areas."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from rogena_sim.formats.airspace.features.feature import Feature
from rogena_sim.formats.airspace.features.labels import kinds_of, name_and_code, report_misspelt
from rogena_sim.formats.airspace.features.level_names import level_name
from rogena_sim.formats.airspace.features.levels import bare_unit, levels_of
from rogena_sim.formats.airspace.features.outlines import has_heights, polygons_of
from rogena_sim.formats.airspace.features.sigmets import as_sigmet, is_sigmet, sigmet_name
from rogena_sim.formats.airspace.features.times import with_times
from rogena_sim.formats.airspace.reading import Note, OptionalArea, Reading, refusal, refuse_if_planar, shown
from rogena_sim.model.area import Area, Polygon


def areas_of(features: Sequence[Feature], path: Path, planar: bool) -> list[Area]:
    """An area for each feature that encloses one."""
    reading = Reading(path)
    all_properties = [feature.properties for feature in features]
    default_unit = bare_unit(all_properties)
    # The spans of one area are features with one outline. They share it again, so that it is laid out once.
    outlines: dict[tuple[tuple[bytes, ...], ...], tuple[Polygon, ...]] = {}
    for index, (feature, kind) in enumerate(zip(features, kinds_of(all_properties), strict=True), 1):
        properties = feature.properties
        name, code = (sigmet_name(properties), "") if is_sigmet(properties) else name_and_code(properties)
        name = name or f"{path.stem} {index}"
        note = partial(reading.note, name=name)
        with reading.at(f"feature {index} ({shown(name)})"):
            refuse_if_planar(planar and is_sigmet(properties), "a SIGMET")
            polygons = polygons_of(feature, planar, note)
            if not polygons:
                note("features that enclose no area were left out")
                continue
            key = tuple(tuple(ring.tobytes() for ring in polygon) for polygon in polygons)
            polygons = outlines.setdefault(key, polygons)
            if is_sigmet(properties):
                reading.add(as_sigmet(Area(name, polygons), properties, note))
                continue
            area_type = Area if kind.avoided else OptionalArea
            reading.add(_described(area_type(name, polygons, kind=kind.code, code=code), feature, default_unit, note))
    areas = reading.finish()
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
    return with_times(replace(area, lower_fl=lower_fl, upper_fl=upper_fl), feature.properties, note)
