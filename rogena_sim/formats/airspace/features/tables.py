"""Airspace in tables: GeoParquet, a column of well-known text, or a vertex a row as in the R&D archive's FIRs."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rogena_sim.formats.airspace.features.feature import Feature, cell_value, geometry_of, properties_of, to_degrees
from rogena_sim.formats.airspace.features.levels import level_name
from rogena_sim.formats.airspace.reading import refusal, refuse_if_planar
from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.formats.tables.cells import is_blank, name_key, parse_number
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.text import shown

_GEOMETRY_KEYS = ("geometry", "geom", "wkt", "geometrywkt", "wkb", "geometrywkb", "thegeom")
_VERTEX_KEYS = ("airspaceid", "latitude", "longitude")
_SEQUENCE_KEY = "sequencenumber"
KNOWN_COLUMNS = (*_GEOMETRY_KEYS, *_VERTEX_KEYS, _SEQUENCE_KEY, "minflightlevel", "maxflightlevel", "name")


class _Vertex(NamedTuple):
    sequence: float
    longitude: float
    latitude: float


def parquet_features(file: PlainFile, planar: bool) -> list[Feature] | None:
    """The features of a Parquet file with a column of geometry; None if it has none.

    pyogrio's wheels have no Parquet driver, so pyarrow reads it.
    """
    import pyarrow
    import pyarrow.parquet

    try:
        schema = pyarrow.parquet.read_schema(file.path)
        geo = json.loads((schema.metadata or {}).get(b"geo", "{}"))
        column = geo.get("primary_column") or next((n for n in schema.names if name_key(n) in _GEOMETRY_KEYS), None)
        if column is None:
            return None
        described = geo.get("columns", {}).get(column, {})
        crs = described.get("crs", "OGC:CRS84" if geo else None)
        encoding = str(described.get("encoding", "")).lower()
        rows = pyarrow.parquet.read_table(file.path).to_pylist()
        geometries = [row.pop(column) for row in rows]
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, AttributeError, OverflowError) as error:
        raise refusal(f"this Parquet file is damaged or cut short ({shown(str(error))})", "Export it again") from None
    refuse_if_planar(planar and bool(crs), "GeoParquet")
    transformer = to_degrees(crs) if crs else None
    return [
        Feature(properties_of({key: cell_value(row[key]) for key in row}), _geometry(geometry, encoding), transformer)
        for row, geometry in zip(rows, geometries, strict=True)
    ]


def _geometry(value: Any, encoding: str) -> Any:
    if encoding not in ("polygon", "multipolygon") or value is None:
        return geometry_of(value)
    # GeoArrow's encodings are nested lists of points.
    polygons = [value] if encoding == "polygon" else value
    coordinates = [[[list(point.values()) for point in ring] for ring in polygon] for polygon in polygons]
    return {"type": "MultiPolygon", "coordinates": coordinates}


def table_features(table: Table, planar: bool) -> list[Feature] | None:
    """The features of a table of vertices or of well-known text; None if it is neither."""
    if set(_VERTEX_KEYS) <= set(table.keys):
        refuse_if_planar(planar, "a table of latitudes and longitudes")
        return _from_vertices(table)
    place = table.place(_GEOMETRY_KEYS)
    if place is None:
        return None
    features = []
    for _, cells in _rows(table):
        named = zip(table.header, cells, strict=True)
        # A level such as 'n/a' stays, so that it is reported.
        stated = {name: cell for name, cell in named if not is_blank(cell) or level_name(name.lower())}
        geometry = geometry_of(stated.pop(table.header[place], None))
        features.append(Feature(properties_of(stated), geometry))
    if not features:
        raise refusal("this table of airspace has no rows", "Export it again")
    return features


def _rows(table: Table) -> Iterator[tuple[int, Sequence[str]]]:
    for chunk in table.chunks(range(len(table.header))):
        for line in chunk.long_lines:
            raise InputError(Fault("this row has more cells than the header", "Quote cells with commas", line=line))
        yield from zip(chunk.lines, zip(*chunk.columns, strict=True), strict=True)


def _from_vertices(table: Table) -> list[Feature]:
    """A feature for the rows that agree in the airspace and its levels."""
    numbered = [table.place([key]) for key in (_SEQUENCE_KEY, "longitude", "latitude")]
    shared = [
        place
        for place, name in enumerate(table.header)
        if table.keys[place] in ("airspaceid", "name") or level_name("_".join(name.lower().split()))
    ]
    volumes: dict[tuple[str, ...], list[_Vertex]] = {}
    for count, (line, cells) in enumerate(_rows(table)):
        if count > limits.AIRSPACE_VERTICES:
            raise refusal(f"there are over {limits.AIRSPACE_VERTICES:,} vertices", "Keep the areas near the traffic")
        numbers = [line if place is None else _number(cells[place], line, table.header[place]) for place in numbered]
        volumes.setdefault(tuple(cells[place].strip() for place in shared), []).append(_Vertex(*numbers))
    if not volumes:
        raise refusal("this table of airspace has no rows", "Export it again")
    names = [table.header[place] for place in shared]
    return [
        Feature(
            properties_of(dict(zip(names, cells, strict=True))),
            {"type": "MultiPolygon", "coordinates": [[ring] for ring in _rings(vertices)]},
        )
        for cells, vertices in volumes.items()
    ]


def _number(cell: str, line: int, column: str) -> float:
    try:
        return parse_number(cell)
    except ValueError:
        raise InputError(Fault(f"{shown(cell)} is no number", "Give a decimal number", "", line, column)) from None


def _rings(vertices: list[_Vertex]) -> Iterator[list[list[float]]]:
    """A volume may have several parts. A part ends where the numbering starts again, or back at its first vertex."""
    if len({vertex.sequence for vertex in vertices}) == len(vertices):
        vertices = sorted(vertices)
    ring: list[list[float]] = []
    previous = vertices[0].sequence
    for vertex in vertices:
        is_closed = len(ring) > 3 and ring[0] == ring[-1]
        if is_closed or vertex.sequence < previous:
            yield ring
            ring = []
        ring.append([vertex.longitude, vertex.latitude])
        previous = vertex.sequence
    yield ring
