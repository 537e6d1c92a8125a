"""GeoJSON, and JSON that holds GeoJSON geometries, such as openAIP's."""

import json
import math
from collections.abc import Mapping
from typing import Any

import pyproj

from rogena_sim.formats.airspace.features.feature import Feature, properties_of, to_degrees
from rogena_sim.formats.airspace.reading import refusal
from rogena_sim.model.errors import Fault, InputError

_RECORD_SEPARATOR = "\x1e"
_GEOJSON_MEMBERS = ("type", "geometry", "coordinates", "geometries", "properties", "bbox", "crs")


def parse_json(text: str) -> Any:
    """The document, or the list of documents in a file that has one a line."""
    try:
        return _loads(text.replace(_RECORD_SEPARATOR, " "))
    except json.JSONDecodeError as error:
        fault = Fault(f"this is not valid JSON ({error.msg})", "Mend or export it again", "", error.lineno)
    try:
        return [_loads(line) for line in text.replace(_RECORD_SEPARATOR, " ").split("\n") if line.strip()]
    except json.JSONDecodeError:
        raise InputError(fault) from None


def as_parsed(document: Mapping[str, Any]) -> Any:
    """A program's GeoJSON as if it came from a file, with lists for its tuples and arrays, and text for its times."""
    try:
        return _loads(json.dumps(dict(document), default=_plain))
    except (TypeError, ValueError, RecursionError) as error:
        raise refusal(f"this dict is no GeoJSON ({error})", "Give a Feature, a collection or a geometry") from None


def _plain(value: Any) -> Any:
    if hasattr(value, "__geo_interface__"):
        return value.__geo_interface__
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _loads(text: str) -> Any:
    try:
        return json.loads(text, parse_int=lambda digits: int(digits) if len(digits) < 19 else float(digits))
    except RecursionError:
        raise refusal("the JSON is nested too deeply", "Give a GeoJSON file") from None


def needs_gdal(document: Any) -> bool:
    """Whether this is TopoJSON or Esri's JSON."""
    return isinstance(document, dict) and (document.get("type") == "Topology" or "geometryType" in document)


def features_of(document: Any, planar: bool) -> list[Feature] | None:
    """The features of a collection, a feature, a bare geometry or a list. None if this is JSON of another sort."""
    transformer = None
    items = document
    if isinstance(document, dict):
        items = _shapes(document) or document.get("features", document.get("items", [document]))
        transformer = None if planar else _transformer(document.get("crs"))
    if not isinstance(items, list):
        raise refusal("'features' is not a list", "Give a GeoJSON FeatureCollection")
    if items and not any(_is_geojson(item) for item in items):
        return None
    return [_feature(item, transformer) for item in items]


def _shapes(document: dict[str, Any]) -> list[Any]:
    """The volumes of an airspace as the `traffic` library saves it, each with the airspace's name and type."""
    match document:
        case {"shapes": [{"polygon": _}, *_] as shapes, **common}:
            return [_shape(shape, common) for shape in shapes]
    return []


def _shape(shape: Any, common: dict[str, Any]) -> Any:
    match shape:
        case {"polygon": polygon, "lower": lower_fl, "upper": upper_fl}:
            levels = {"min_fl": lower_fl, "max_fl": None if upper_fl == math.inf else upper_fl}
            return {"geometry": polygon, "properties": common | levels}
    return shape


def _is_geojson(item: Any) -> bool:
    if not isinstance(item, dict) or isinstance(item.get("geometry"), list):
        return False
    return not item.keys().isdisjoint(("geometry", "coordinates", "geometries"))


def _transformer(crs: Any) -> pyproj.Transformer | None:
    """GeoJSON from before RFC 7946 may name another coordinate system, and QGIS still writes it so."""
    match crs:
        case {"properties": {"name": str(name)}}:
            return None if name.endswith(("CRS84", ":4326")) else to_degrees(name)
        case {"properties": {"code": code}}:
            return to_degrees(f"EPSG:{code}")
    return None


def _feature(item: Any, transformer: pyproj.Transformer | None) -> Feature:
    if not isinstance(item, dict):
        return Feature({}, item)
    beside = {key: value for key, value in item.items() if key not in _GEOJSON_MEMBERS}
    if "geometry" in item and item.get("type", "Feature") != "Feature":
        beside["type"] = item["type"]
    stated = item.get("properties")
    if isinstance(stated, dict):
        beside = {"id": item.get("id")}
    geometry = item.get("geometry", item)
    if isinstance(geometry, dict):  # ED-318 keeps the levels there.
        beside |= {key: value for key, value in geometry.items() if key not in _GEOJSON_MEMBERS}
    properties = properties_of(beside) | properties_of(stated if isinstance(stated, dict) else {})
    return Feature(properties, geometry, transformer)
