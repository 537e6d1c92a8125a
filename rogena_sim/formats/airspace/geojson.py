"""GeoJSON polygons, with our own properties or those of aviationweather.gov's SIGMETs."""

import difflib
import json
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from rogena_sim.formats.airspace.hours import daily_span, time_of_day_s
from rogena_sim.formats.airspace.polygons import check_vertex_count, valid_polygons
from rogena_sim.formats.airspace.reading import Reading, refusal, shown
from rogena_sim.formats.airspace.values import moment_s, number, parse_limit
from rogena_sim.model.area import Area, Polygon
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL, S_PER_DAY, Floats

Properties = dict[str, Any]
Note = Callable[[str], None]

_PROPERTIES = ("name", "kind", "lower_fl", "upper_fl", "start", "end")
_OTHER_WORDS = {"floor": "lower_fl", "min_fl": "lower_fl", "ceiling": "upper_fl", "max_fl": "upper_fl"}
_WITHOUT_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")
_HIGHEST_LIMIT_FL = 999


def parse(text: str, path: Path, planar: bool) -> list[Area]:
    """The areas of a feature collection, a feature, a bare geometry or a list of features."""
    reading, features = Reading(path), _features(text, path)
    # The spans of one area are features with one outline. They share it again, so that it is laid out once.
    outlines: dict[tuple[tuple[bytes, ...], ...], tuple[Polygon, ...]] = {}
    for index, feature in enumerate(features, 1):
        properties = _properties(feature)
        name = _name(properties) or f"{path.stem} {index}"
        note = partial(reading.note, name=name)
        with reading.at(f"feature {index} ({shown(name)})"):
            if _is_sigmet(properties) and planar:
                cure = "Give GeoJSON whose coordinates are x and y in NM"
                raise refusal("SIGMETs are in latitude and longitude, and the schedule is in the plane", cure)
            polygons = tuple(p for rings in _outlines(feature, note) for p in valid_polygons(rings, planar, note))
            if not polygons:
                note("features that enclose no area were left out")
                continue
            key = tuple(tuple(ring.tobytes() for ring in polygon) for polygon in polygons)
            describe = _with_sigmet_properties if _is_sigmet(properties) else _with_own_properties
            reading.add(describe(Area(name, outlines.setdefault(key, polygons)), properties, note))
    areas = reading.finish()
    if features and not areas and not _is_sigmet(_properties(features[0])):
        raise InputError(Fault("no feature encloses an area", "Draw the areas as Polygon or MultiPolygon", str(path)))
    return areas


def _features(text: str, path: Path) -> list[Any]:
    try:
        document = json.loads(text, parse_int=lambda digits: int(digits) if len(digits) < 19 else float(digits))
    except json.JSONDecodeError as error:
        problem = f"this is not valid JSON ({error.msg})"
        raise InputError(Fault(problem, "Mend or export it again", str(path), error.lineno, str(error.colno))) from None
    except RecursionError:
        raise InputError(Fault("the JSON is nested too deeply", "Give a GeoJSON file", str(path))) from None
    features = document.get("features", [document]) if isinstance(document, dict) else document
    if not isinstance(features, list):
        raise InputError(Fault("'features' is not a list", "Give a GeoJSON FeatureCollection", str(path)))
    return features


def _properties(feature: Any) -> Properties:
    stated = feature.get("properties") if isinstance(feature, dict) else None
    if not isinstance(stated, dict):
        return {}
    return {"_".join(key.lower().split()): value for key, value in stated.items() if value not in (None, "")}


def _is_sigmet(properties: Properties) -> bool:
    return "validtimefrom" in properties or "validtimeto" in properties


def _text(value: object) -> str:
    # JSON can spell half a character, which no output file could hold.
    return str(value).strip().encode(errors="replace").decode()


def _name(properties: Properties) -> str:
    parts = ("firid", "seriesid", "hazard") if _is_sigmet(properties) and "name" not in properties else ("name",)
    return " ".join(_text(properties[part]) for part in parts if part in properties)


def _outlines(feature: Any, note: Note) -> Iterator[list[Floats]]:
    """The rings of each polygon of a feature."""
    waiting = [feature.get("geometry", feature) if isinstance(feature, dict) else feature]
    for geometry in waiting:
        match geometry:
            case {"type": "Polygon", "coordinates": list(rings)}:
                yield [_ring(ring) for ring in rings]
            case {"type": "MultiPolygon", "coordinates": list(parts)}:
                waiting += [{"type": "Polygon", "coordinates": rings} for rings in parts]
            case {"type": "GeometryCollection", "geometries": list(parts)}:
                waiting += parts
            case {"type": kind} if kind in _WITHOUT_AREA:
                note("points and lines were left out")
            case None:
                pass
            case _:
                raise refusal("this is no GeoJSON geometry", "Give a Polygon or MultiPolygon with its 'coordinates'")


def _ring(vertices: Any) -> Floats:
    cure = "A Polygon's coordinates are a list of rings, and a ring is a list of pairs of numbers"
    if not isinstance(vertices, list):
        raise refusal(f"{shown(vertices)} is no ring", cure)
    check_vertex_count(len(vertices) - 1)
    pairs = [[number(part) for part in vertex[:2]] if isinstance(vertex, list) else [] for vertex in vertices]
    for pair, vertex in zip(pairs, vertices, strict=True):
        if len(pair) != 2 or None in pair:
            raise refusal(f"{shown(vertex)} is no vertex", cure)
    return np.array(pairs, dtype=float).reshape(-1, 2)


@lru_cache(maxsize=256)
def _probably_meant(key: str) -> str | None:
    near = difflib.get_close_matches(key, _PROPERTIES, 1, 0.75)
    near += [known for known in _PROPERTIES[2:] if key.startswith(known.removesuffix("_fl"))]
    return near[0] if near else _OTHER_WORDS.get(key)


def _with_own_properties(area: Area, properties: Properties, note: Note) -> Area:
    for key in properties:
        if (meant := _probably_meant(key)) and meant not in properties:
            note(f"the property {shown(key)} is not used; rename it if it means {meant!r}")
    area = replace(
        area,
        kind=_text(properties.get("kind", "")),
        lower_fl=_level(properties, "lower_fl", -math.inf, note),
        upper_fl=_level(properties, "upper_fl", math.inf, note),
    )
    clock = {key: time_of_day_s(str(properties[key])) for key in ("start", "end") if key in properties}
    daily = {key: seconds for key, seconds in clock.items() if seconds is not None}
    if not daily:
        return _during(area, properties, "start", "end")
    if len(daily) < len(clock):
        cure = "Give two times of day (09:00), or two dates with times (2024-06-01T09:00:00Z)"
        raise refusal("only one of 'start' and 'end' is a time of day", cure)
    start_s, end_s = daily_span(daily.get("start", 0.0), daily.get("end", S_PER_DAY))
    return replace(area, start_s=start_s, end_s=end_s, daily=True)


def _level(properties: Properties, key: str, open_end: float, note: Note) -> float:
    if key not in properties:
        return open_end
    fl = number(properties[key])
    if fl is None:
        fl, above_ground = parse_limit(str(properties[key]))
        if above_ground:
            note("heights above the ground were taken as above sea level")
    elif abs(fl) > _HIGHEST_LIMIT_FL:
        raise refusal(f"{key} is {fl:g}, which looks like feet", f"Give a flight level, such as {fl / FT_PER_FL:g}")
    return fl


def _during(area: Area, properties: Properties, start_key: str, end_key: str) -> Area:
    start_s, end_s = (
        moment_s(properties[key], key) if key in properties else open_end
        for key, open_end in ((start_key, -math.inf), (end_key, math.inf))
    )
    return replace(area, start_s=start_s, end_s=end_s)


def _with_sigmet_properties(area: Area, properties: Properties, note: Note) -> Area:
    # The service's SIGMETs for the United States name their limits differently from the international ones.
    base = properties.get("base", properties.get("altitudelow1"))
    base_ft = number(base) or -math.inf
    top_ft = number(properties.get("top", properties.get("altitudehi1"))) or math.inf
    if top_ft <= base_ft or (base is not None and number(base) is None):
        note("SIGMETs without a usable base were taken to start at the ground")
    if top_ft <= base_ft:
        base_ft, top_ft = -math.inf, math.inf
    if top_ft == math.inf:
        note("SIGMETs without a usable top were taken to have no upper limit")
    kind = _text(properties.get("hazard", ""))
    area = replace(area, kind=kind, lower_fl=base_ft / FT_PER_FL, upper_fl=top_ft / FT_PER_FL)
    return _during(area, properties, "validtimefrom", "validtimeto")
