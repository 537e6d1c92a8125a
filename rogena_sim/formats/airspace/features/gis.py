"""Shapefiles, GeoPackage, FlatGeobuf, TopoJSON, Esri's JSON and KML, read by GDAL through pyogrio."""

import html
import logging
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from rogena_sim.formats.airspace.features.feature import Feature, cell_value, geometry_of, properties_of, to_degrees
from rogena_sim.formats.airspace.reading import refusal, refuse_if_planar
from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.model import limits
from rogena_sim.model.errors import missing_extra
from rogena_sim.model.text import some

_log = logging.getLogger(__name__)

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_FORMAT_NAMES = {".shp": "a shapefile", ".gpkg": "a GeoPackage", ".fgb": "FlatGeobuf", ".kml": "KML"}
_KML_FIELD = re.compile(r'<SimpleField\b[^<>]*\bname="([^"<>]*)"[^<>]*>\s*<displayName>([^<>]+)</displayName>')
_KML_DRAWING = ("id", "tessellate", "extrude", "visibility", "draworder")


def shapefile_features(parts: Mapping[str, PlainFile], planar: bool) -> list[Feature]:
    """The features of a shapefile, whose files are given by their endings."""
    if missing := [suffix for suffix in SHAPEFILE_PARTS[:3] if suffix not in parts]:
        cure = "A shapefile is several files of one name. Keep the .shp, .shx, .dbf and .prj together, or zip them"
        raise refusal(f"this is part of a shapefile whose {' and '.join(missing)} is missing", cure)
    if ".prj" not in parts and not planar:
        _log.warning("%s has no .prj file, so it is taken to be in degrees (WGS84).", parts[".shp"].name)
    with tempfile.TemporaryDirectory(prefix="rogena-sim-") as folder:
        for suffix, part in parts.items():
            shutil.copyfile(part.path, Path(folder, f"layer{suffix}"))
        return _features(Path(folder, "layer.shp"), parts[".shp"].name, planar, {})


def file_features(content: bytes, suffix: str, name: str, planar: bool) -> list[Feature]:
    """The features of a format that is one file. GDAL goes by the ending, so it gets a copy with the right one."""
    with tempfile.TemporaryDirectory(prefix="rogena-sim-") as folder:
        copy = Path(folder, f"layer{suffix}")
        copy.write_bytes(content)
        if suffix != ".kml":
            return _features(copy, name, planar, {})
        shown_names = dict(_KML_FIELD.findall(content.decode(errors="replace")))
        features = _features(copy, name, planar, shown_names)
    # GDAL gives a picture that is laid over the ground as a polygon with an icon.
    return [_as_placemark(feature) for feature in features if "icon" not in feature.properties]


def _features(path: Path, name: str, planar: bool, shown_names: Mapping[str, str]) -> list[Feature]:
    format_name = _FORMAT_NAMES.get(path.suffix, "TopoJSON or Esri's JSON")
    features = []
    for meta, geometries, columns in _layers(path, name, format_name):
        refuse_if_planar(planar and bool(meta["crs"]), format_name)
        transformer = to_degrees(meta["crs"]) if meta["crs"] else None
        keys = [shown_names.get(field, field) for field in meta["fields"]]
        for geometry, *cells in zip(geometries, *(column.tolist() for column in columns), strict=True):
            properties = properties_of(dict(zip(keys, map(cell_value, cells), strict=True)))
            features.append(Feature(properties, geometry_of(geometry), transformer))
    if not features:
        raise refusal(f"this is {format_name} without a polygon", "Check the file in a GIS, and export it again")
    return features


def _layers(path: Path, name: str, format_name: str) -> list[tuple[Any, Any, Any]]:
    """Of every layer that has geometry: its description, its geometries and its columns."""
    try:
        import pyogrio
    except ImportError:
        raise missing_extra("gis", f"Reading {format_name}") from None

    if path.suffix == ".kml" and "LIBKML" not in pyogrio.list_drivers():
        problem = f"the GDAL of pyogrio {pyogrio.__version__} lacks the LIBKML driver, and would lose levels and hours"
        raise refusal(problem, "Run pip install --upgrade pyogrio, or save the areas as GeoJSON")
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        try:
            most = limits.AREAS + 1  # One too many is enough for a refusal.
            names = [layer for layer, geometry_type in pyogrio.list_layers(path) if geometry_type]
            layers = [
                pyogrio.raw.read(path, layer=layer, datetime_as_string=True, max_features=most) for layer in names
            ]
        except (RuntimeError, ValueError, IndexError) as error:
            reason = str(error).replace(str(path), name).partition(";")[0][:200].rstrip(". ")
            raise refusal(f"this seems to be {format_name}, and is damaged ({reason})", "Export it again") from None
    for complaint in dict.fromkeys(str(complaint.message) for complaint in complaints):
        _log.warning("%s: GDAL says: %s", name, complaint.replace(str(path), name))
    if len(names) > 1:
        _log.info("%s has %d layers, and all are read: %s.", name, len(names), some(names, 10))
    return [(meta, geometries, columns) for meta, _, geometries, columns in layers if geometries is not None]


def _as_placemark(feature: Feature) -> Feature:
    """A KML feature, with the entries of its description as properties: that is where most keep their levels."""
    properties = {key: value for key, value in feature.properties.items() if key not in _KML_DRAWING}
    entries = properties_of(dict(_entries(str(properties.get("description", "")))))
    # A description is written for people, so its times are in no form that could be relied on.
    entries = {f"{key}_text" if key in ("start", "begin", "end") else key: value for key, value in entries.items()}
    return replace(feature, properties=entries | properties)


def _entries(description: str) -> Iterator[tuple[str, str]]:
    """The `name: value` lines of a description, and the rows of its two-column tables."""
    text = re.sub(r"</t[dh]>\s*<t[dh]\b[^<>]*>", ":", description, flags=re.IGNORECASE)
    text = re.sub(r"<(br|/p|/tr|/div|/li)\b[^<>]*>", "\n", text, flags=re.IGNORECASE)
    for line in html.unescape(re.sub(r"<[^<>]*>", "", text)).splitlines():
        if entry := re.fullmatch(r"([^:=]{1,40})[:=]+(.+)", line.strip()):
            yield entry[1].strip(), entry[2].strip()
