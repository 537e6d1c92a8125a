"""Airspace in tables: GeoParquet, a column of well-known text, a vertex a row, or a DataFrame."""

import json
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import shapely

from rogena_sim.formats.airspace.features.feature import (
    Feature,
    Properties,
    cell_value,
    geometry_of,
    properties_of,
    property_key,
    to_degrees,
)
from rogena_sim.formats.airspace.features.labels import OWN_PROPERTIES, is_label
from rogena_sim.formats.airspace.features.levels import is_about_levels, level_name
from rogena_sim.formats.airspace.reading import check_area_count, refusal, refuse_if_planar
from rogena_sim.formats.airspace.values import iso_time
from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.formats.tables.cells import is_blank, name_key
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.formats.tables.columns import Columns, Form, Quantity, check_header
from rogena_sim.formats.tables.reading import frame_table
from rogena_sim.formats.tables.time_columns import ZONE_COLUMN
from rogena_sim.formats.tables.time_spellings import is_date
from rogena_sim.model import limits
from rogena_sim.model.errors import InputError
from rogena_sim.model.text import counted, shown
from rogena_sim.model.units import Floats

if TYPE_CHECKING:
    from pandas import DataFrame

_TIME_KEYS = ("start", "begin", "end", "date")
_GEOMETRY_KEYS = ("geometry", "geom", "wkt", "geometrywkt", "wkb", "geometrywkb", "thegeom")
_VERTICES = Form(
    "a table of vertices",
    {"airspace_id": "", "latitude": "lat", "longitude": "lon long lng", "sequence_number": ""},
    required=("airspace_id", "latitude", "longitude"),
)
_LATITUDE = Quantity(-90.0001, 90.0001, "°$", "Give decimal degrees")
_LONGITUDE = Quantity(-360, 360, "°$", "Give decimal degrees")
_SEQUENCE = Quantity(-math.inf, math.inf, "", "Number the vertices along the outline")
_REFUSED = {"days day weekday weekdays days_of_week": "Give a row with a date for each day on which an area is active"}
KNOWN_COLUMNS = (*_GEOMETRY_KEYS, *_VERTICES.known, "minflightlevel", "maxflightlevel", "name", "lowerfl", "upperfl")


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
        check_area_count(pyarrow.parquet.read_metadata(file.path).num_rows)
        rows = pyarrow.parquet.read_table(file.path).to_pylist()
        geometries = [row.pop(column) for row in rows]
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, AttributeError, OverflowError) as error:
        raise refusal(f"this Parquet file is damaged or cut short ({shown(str(error))})", "Export it again") from None
    refuse_if_planar(planar and bool(crs), "GeoParquet")
    transformer = to_degrees(crs) if crs else None
    return [
        Feature(properties_of({key: cell_value(row[key]) for key in row}), _geometry(geometry, encoding), transformer)
        for row, geometry in zip(rows, geometries, strict=True)
    ]


def frame_features(frame: "DataFrame", planar: bool) -> list[Feature] | None:
    """The features of a GeoDataFrame, of a DataFrame with Shapely geometries, or of one that is laid out as a table."""
    shaped = [name for name, cells in frame.items() if any(isinstance(cell, shapely.Geometry) for cell in cells)]
    if not shaped:
        return table_features(frame_table(frame), planar)
    check_area_count(len(frame))
    crs = frame.crs if hasattr(type(frame), "crs") else None
    refuse_if_planar(planar and crs is not None, "a GeoDataFrame with a coordinate system")
    transformer = None if crs is None else to_degrees(crs)
    shapes = frame[shaped[0]] if crs is None else frame.geometry
    others = frame.drop(columns=shaped)
    others = others.reset_index([level for level in others.index.names if level and level not in others.columns])
    # An infinite level, as the `traffic` library has it, is no limit.
    is_stated = others.notna() & ~others.isin([-math.inf, math.inf])
    features = []
    for shape, cells, stated in zip(shapes, others.to_numpy(object), is_stated.to_numpy(bool), strict=True):
        properties = dict(zip(others.columns[stated], map(cell_value, cells[stated]), strict=True))
        geometry = geometry_of(shape.wkb) if isinstance(shape, shapely.Geometry) else None
        features.append(Feature(properties_of(properties), geometry, transformer))
    return features


def _geometry(value: Any, encoding: str) -> Any:
    if encoding not in ("polygon", "multipolygon") or value is None:
        return geometry_of(value)
    # GeoArrow's encodings are nested lists of points.
    polygons = [value] if encoding == "polygon" else value
    coordinates = [[[list(point.values()) for point in ring] for ring in polygon] for polygon in polygons]
    return {"type": "MultiPolygon", "coordinates": coordinates}


def table_features(table: Table, planar: bool) -> list[Feature] | None:
    """The features of a table of vertices or of well-known text; None if it is neither."""
    vertex_places = _VERTICES.places(table)
    if set(_VERTICES.required) <= vertex_places.keys():
        refuse_if_planar(planar, "a table of latitudes and longitudes")
        columns, keys = _columns(table, vertex_places, limits.AIRSPACE_VERTICES)
        return _from_vertices(columns, ["airspace_id", *keys])
    place = table.place(_GEOMETRY_KEYS)
    if place is None:
        return None
    columns, keys = _columns(table, {"geometry": place}, limits.AREAS)
    geometries = map(geometry_of, (cell.strip() for cell in columns.cells("geometry")))
    all_properties = _properties(columns, keys, range(len(columns)))
    return [Feature(*each) for each in zip(all_properties, geometries, strict=True)]


def _columns(table: Table, outline_places: Mapping[str, int], most_rows: int) -> tuple[Columns, list[str]]:
    """The columns, and the keys of those that mean something as properties. Unused ones are named in a warning."""
    places = dict(outline_places)
    if (place := table.place(["timezone", *ZONE_COLUMN.split()])) is not None:
        places["timezone"] = place
    for place, name in enumerate(table.header):
        bare = _VERTICES.bare_key(name)
        key = bare if bare in _TIME_KEYS else property_key(name)
        if place not in places.values() and (key in _TIME_KEYS or is_label(key) or is_about_levels(key)):
            table.place([name])  # It refuses a column that stands twice.
            places[key] = place
    check_header(table, Form("a table of airspace", dict.fromkeys(OWN_PROPERTIES, ""), refused=_REFUSED), places)
    columns = Columns(table, places, most_rows)
    if not len(columns):
        raise refusal("this table of airspace has no rows", "Export it again")
    return columns, [key for key in places if key not in outline_places]


def _properties(columns: Columns, keys: Collection[str], rows: Iterable[int]) -> Iterator[Properties]:
    cells = {key: columns.cells(key) for key in keys if key not in ("date", "timezone")}
    cells |= _hours(columns)
    columns.check()
    for row in rows:
        # A level such as 'n/a' stays, so that it is reported.
        stated = {key: each[row] for key, each in cells.items() if level_name(key) or not is_blank(each[row])}
        yield properties_of(stated)


def _hours(columns: Columns) -> dict[str, Sequence[str]]:
    """The columns `start` and `end`, written as in GeoJSON.

    They are read as whole columns, which settles the order of day and month. That takes both ends in every row that
    has hours, and dates in all such rows or none. In any other table each cell is read by itself.
    """
    ends = zip(columns.cells("start"), columns.cells("end"), strict=True)
    timed = [(start, end) for start, end in ends if not is_blank(start) or not is_blank(end)]
    is_mixed = any(is_blank(start) or is_blank(end) for start, end in timed)
    is_mixed = is_mixed or len({is_date(start) for start, _ in timed}) > 1
    if "date" not in columns and "timezone" not in columns and (is_mixed or not timed):
        return {}
    starts_s, ends_s, dated = columns.periods()
    for row, (day, start) in enumerate(zip(columns.cells("date"), columns.cells("start"), strict=True)):
        if is_date(day) and is_blank(start):
            columns.refuse(row, "start", "this row has a date, and no hours", "Give its start and end, or no date")

    def written(times_s: Floats) -> list[str]:
        texts = ["" if math.isnan(time_s) else iso_time(time_s) for time_s in times_s.tolist()]
        return texts if dated else [text.partition("T")[2] for text in texts]

    return {"start": written(starts_s), "end": written(ends_s)}


def _from_vertices(columns: Columns, keys: Collection[str]) -> list[Feature]:
    """A feature for the rows that agree in the airspace, its levels and its times. The first gives its properties."""
    is_numbered = "sequence_number" in columns
    sequence = columns.numbers("sequence_number", _SEQUENCE, required=True).tolist() if is_numbered else columns.lines
    longitudes = columns.numbers("longitude", _LONGITUDE, required=True).tolist()
    latitudes = columns.numbers("latitude", _LATITUDE, required=True).tolist()
    telling = [key for key in keys if key in ("airspace_id", "name", *_TIME_KEYS) or level_name(key)]
    volumes: dict[tuple[str, ...], list[int]] = {}
    for row, cells in enumerate(zip(*map(columns.cells, telling), strict=True)):
        volumes.setdefault(tuple(cell.strip() for cell in cells), []).append(row)
    for rows in volumes.values():
        if len(rows) < 3:
            cure = "Give each vertex of a volume the same airspace and levels, spelt alike"
            columns.refuse(rows[0], "", f"this volume has only {counted(len(rows), 'vertex', 'vertices')}", cure)
    all_properties = _properties(columns, keys, [rows[0] for rows in volumes.values()])
    features = []
    for properties, rows in zip(all_properties, volumes.values(), strict=True):
        rings = _rings([_Vertex(sequence[row], longitudes[row], latitudes[row]) for row in rows])
        features.append(Feature(properties, {"type": "MultiPolygon", "coordinates": [[ring] for ring in rings]}))
    return features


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
