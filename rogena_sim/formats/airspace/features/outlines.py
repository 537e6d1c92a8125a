"""The polygons of a feature's geometry."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rogena_sim.formats.airspace.features.feature import Feature, ring_in_degrees
from rogena_sim.formats.airspace.polygons import check_vertex_count, valid_polygons
from rogena_sim.formats.airspace.reading import Note, refusal, shown
from rogena_sim.formats.airspace.values import number
from rogena_sim.model.area import Polygon
from rogena_sim.model.units import Floats

_WITHOUT_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")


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
