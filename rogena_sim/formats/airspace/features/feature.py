"""One feature, whatever file it came from: its properties, and the polygons of its geometry."""

import contextlib
import json
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely

from rogena_sim.formats.airspace.polygons import check_vertex_count, valid_polygons
from rogena_sim.formats.airspace.reading import Note, refusal
from rogena_sim.formats.airspace.values import number
from rogena_sim.model.area import Polygon
from rogena_sim.model.text import shown
from rogena_sim.model.units import Floats

_WITHOUT_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")
Properties = dict[str, Any]
_LONGEST_PROJECTED_EDGE = 10_000.0  # in metres or feet; it bends by a few metres when it is put into degrees
_WIDEST_PROJECTED = 2e8
_DEEPEST = 4


@dataclass(frozen=True)
class Feature:
    """`geometry` is as in GeoJSON, and has not been checked yet. `transformer` puts its vertices into degrees."""

    properties: Properties
    geometry: Any
    transformer: pyproj.Transformer | None = None


def properties_of(stated: Mapping[Any, Any]) -> Properties:
    """The properties that have a value, in lower case, with `_` for spaces. Objects become `outer.inner`."""
    return {property_key(key): value for key, value in _flattened(stated) if not _is_missing(value)}


def property_key(name: str) -> str:
    return "_".join(name.lower().split())


def _flattened(stated: Mapping[Any, Any], depth: int = 0) -> Iterator[tuple[str, Any]]:
    for key, value in stated.items():
        if isinstance(value, str) and value.startswith("{"):  # GIS formats keep an object as its JSON.
            with contextlib.suppress(ValueError, RecursionError):
                value = json.loads(value)
        match value:
            case dict() if depth < _DEEPEST:
                yield from ((f"{key}.{inner}", part) for inner, part in _flattened(value, depth + 1))
            case [{"text": text}, *_]:  # the same text in several languages
                yield str(key), text
            case _:
                yield str(key), value


def _is_missing(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def cell_value(value: Any) -> Any:
    """A typed cell as JSON would hold it. In a column of numbers NaN marks a gap, and makes floats of whole ones."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float) and math.isnan(value):
        return None
    return int(value) if isinstance(value, float) and value.is_integer() else value


@lru_cache(maxsize=1024)
def packed(key: str) -> str:
    """A property's name without its punctuation."""
    return re.sub(r"[\W_]+", "", key)


def text_of(value: object) -> str:
    # JSON can spell half a character, which no output file could hold.
    return unicodedata.normalize("NFC", str(value).replace("\xa0", " ").strip().encode(errors="replace").decode())


def to_degrees(crs: Any) -> pyproj.Transformer | None:
    """What turns a coordinate system's east and north into WGS84 longitude and latitude; None if they are already."""
    try:
        system = pyproj.CRS.from_user_input(crs)
        if system.equals("OGC:CRS84", ignore_axis_order=True):
            return None
        return pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True)
    except (pyproj.exceptions.ProjError, TypeError, ValueError):
        problem = f"the coordinate system {shown(crs)} is unknown, or is not tied to the Earth"
        raise refusal(problem, "Save the file in WGS84 (EPSG:4326)") from None


def ring_in_degrees(ring: Floats, transformer: pyproj.Transformer) -> Floats:
    """A ring in longitude and latitude. Long edges of a projected ring get further vertices, to keep their course."""
    is_projected = transformer.source_crs is not None and transformer.source_crs.is_projected
    if is_projected and len(ring) > 1 and np.abs(ring).max() < _WIDEST_PROJECTED:
        line = shapely.LineString(ring)
        if line.length > 0:
            ring = shapely.get_coordinates(shapely.segmentize(line, max(_LONGEST_PROJECTED_EDGE, line.length / 5000)))
    return np.column_stack(transformer.transform(*ring.T.tolist()))


def geometry_of(encoded: bytes | str | None) -> Any:
    """The GeoJSON geometry of well-known binary or text."""
    if not encoded:
        return None
    read = shapely.from_wkb if isinstance(encoded, bytes) else shapely.from_wkt
    try:
        with np.errstate(all="ignore"):
            return json.loads(shapely.to_geojson(read(encoded, on_invalid="fix")))
    except (shapely.errors.ShapelyError, NotImplementedError, TypeError, ValueError):
        raise refusal(f"the geometry {shown(encoded)} cannot be read", "Export it again as plain polygons") from None


def polygons_of(feature: Feature, planar: bool, note: Note) -> tuple[Polygon, ...]:
    """The valid polygons of a feature, each once: a volume drawn in 3D has the same one as floor and ceiling."""
    polygons: dict[tuple[bytes, ...], Polygon] = {}
    for vertices in _polygon_coordinates(feature.geometry, note):
        rings = [_ring(ring) for ring in vertices]
        if feature.transformer:
            rings = [ring_in_degrees(ring, feature.transformer) for ring in rings]
        for polygon in valid_polygons(rings, planar, note):
            polygons[tuple(ring.tobytes() for ring in polygon)] = polygon
    return tuple(polygons.values())


def has_heights(feature: Feature) -> bool:
    """Whether a vertex has a third number other than 0. Call it only on a feature that `polygons_of` has accepted."""
    polygons = _polygon_coordinates(feature.geometry, lambda what: None)
    return any(any(vertex[2:3]) for rings in polygons for ring in rings for vertex in ring)


def _polygon_coordinates(geometry: Any, note: Note) -> Iterator[list[Any]]:
    waiting = [geometry]
    for part in waiting:
        match part:
            case {"type": "Polygon", "coordinates": list(rings)}:
                yield rings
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
