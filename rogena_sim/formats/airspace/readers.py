"""Which reader a source of airspace goes to. Files are told apart by content, except those that come in sets."""

import logging
import re
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any

import shapely

from rogena_sim.formats.airspace import nest, openair
from rogena_sim.formats.airspace.features import geojson, gis, tables
from rogena_sim.formats.airspace.features.areas import areas_of
from rogena_sim.formats.airspace.features.feature import Feature, geometry_of
from rogena_sim.formats.airspace.reading import refusal, refuse_if_planar, some_of
from rogena_sim.formats.files.packed import BLOCK_BYTES, PlainFile, unpacked
from rogena_sim.formats.files.strangers import HEAD_BYTES, strange_file
from rogena_sim.formats.files.text import find_encoding, open_text
from rogena_sim.formats.tables.reading import open_table
from rogena_sim.model import limits
from rogena_sim.model.area import Area
from rogena_sim.model.errors import InputError, wrong_kind

_FORMATS = "Give GeoJSON, OpenAir, NEST, a shapefile, GeoPackage, KML, TopoJSON or GeoParquet"
_ENTRIES_PER_AREA = 20
_COMMAS_PER_VERTEX = 8
_NEST_OUTLINES = {".are": nest.parse_are, ".gar": nest.parse_gar}
_NEST_LISTS = {".sls": nest.parse_sls, ".gsl": nest.parse_gsl}
_NEST_PARTS = (*_NEST_OUTLINES, *_NEST_LISTS)
_OPENAIR_BLOCK = re.compile(r"^[ \t\ufeff]*AC[ \t]", re.MULTILINE | re.IGNORECASE)
_XML_PROLOGUE = re.compile(r"\A\s*(<\?[^<>]*>\s*)*")
_KML_ROOT = re.compile(r"(<!--((?!-->).)*-->\s*)*<(\w+:)?kml\b", re.DOTALL)
_NEST_VOLUME = re.compile(r"\s*\d+([ \t]+-?[\d.]+){13}[ \t]+\S")
_SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read(path: Path, planar: bool) -> list[Area]:
    """The areas of a file, of an archive, or of a set of files that share a name."""
    with unpacked(path, limits.WHOLE_FILE_BYTES) as files:
        if len(files) == 1:
            files = _with_partners(path, files[0])
        if shapefiles := _sets(files, gis.SHAPEFILE_PARTS, (".shp", ".shx", ".dbf")):
            if len(shapefiles) > 1:
                logging.getLogger(__name__).info("%s holds %d shapefiles, and all are read.", path, len(shapefiles))
            features = [feature for parts in shapefiles for feature in gis.shapefile_features(parts, planar)]
            return areas_of(features, path, planar)
        pairs = _sets(files, _NEST_PARTS, _NEST_PARTS)
        if len(pairs) == 1:
            return _nest(pairs[0], path.suffix.lower(), planar)
        files = [file for file in files if _suffix(file) == ".kml"] or files  # A KMZ holds its icons too.
        if len(files) != 1:
            names = some_of([PurePath(file.name).name for file in files])
            raise refusal(f"this archive holds {len(files)} files ({names})", "Unpack it, and name the one you mean")
        return _one_file(files[0], path, planar)


def read_object(source: Any, planar: bool) -> list[Area]:
    """The areas of a GeoJSON dict, a Shapely geometry, a DataFrame, a GeoDataFrame or a GeoSeries."""
    if isinstance(source, shapely.Geometry):
        features: list[Feature] | None = [Feature({}, geometry_of(source.wkb))]
    elif isinstance(source, Mapping):
        features = geojson.features_of(geojson.as_parsed(source), planar)
    else:
        import pandas as pd

        if isinstance(source, pd.Series):
            source = source.to_frame("geometry")
        if not isinstance(source, pd.DataFrame):
            raise wrong_kind("airspace", source, "a file, a GeoJSON dict, a Shapely geometry or a DataFrame")
        features = tables.frame_features(source, planar)
    if features is None:
        raise refusal("this holds no outline", "Give GeoJSON, or a column of Shapely polygons or of well-known text")
    return areas_of(features, Path("area"), planar)


def _suffix(file: PlainFile) -> str:
    return PurePath(file.name).suffix.lower()


def _with_partners(path: Path, file: PlainFile) -> list[PlainFile]:
    """The file, and those beside it that belong to it."""
    family = next((parts for parts in (gis.SHAPEFILE_PARTS, _NEST_PARTS) if path.suffix.lower() in parts), ())
    others = [suffix for suffix in family if suffix != path.suffix.lower()]
    beside = [path.with_suffix(spelling) for suffix in others for spelling in (suffix.upper(), suffix)]
    return [file, *(PlainFile(other, str(other)) for other in beside if other.is_file())]


def _sets(files: Sequence[PlainFile], parts: Sequence[str], telling: Sequence[str]) -> list[dict[str, PlainFile]]:
    """The files of one name by their endings, for each name that has one of the `telling` endings."""
    by_name: dict[str, dict[str, PlainFile]] = {}
    for file in files:
        if _suffix(file) in parts:
            by_name.setdefault(file.name.rpartition(".")[0], {})[_suffix(file)] = file
    return [found for found in by_name.values() if not found.keys().isdisjoint(telling)]


def _text(file: PlainFile) -> str:
    """Parsed, a text takes many times its size. So its entries are counted while it is read."""
    blocks: list[str] = []
    entries = commas = 0
    with open_text(file, find_encoding(file)) as stream:
        while block := stream.read(BLOCK_BYTES):
            blocks.append(block)
            # A vertex opens a list in JSON, and has a line in most other formats.
            entries += sum(map(block.count, "[{" if _is_json(blocks[0]) else "\n<"))
            commas += block.count(",")
            if max(entries, commas / _COMMAS_PER_VERTEX) > limits.AIRSPACE_VERTICES + _ENTRIES_PER_AREA * limits.AREAS:
                problem = f"this is longer than {limits.AREAS:,} areas with {limits.AIRSPACE_VERTICES:,} vertices"
                raise refusal(problem, "Keep only the areas near the traffic")
    return "".join(blocks)


def _nest(parts: dict[str, PlainFile], named: str, planar: bool) -> list[Area]:
    """An export may have both forms of each file. The one that is `named` counts, and its usual partner."""
    refuse_if_planar(planar, "a NEST file")
    usual = (".gar", ".gsl") if named in (".gar", ".gsl") else (".are", ".sls")
    present = [suffix for suffix in (*usual, *_NEST_PARTS) if suffix in parts]
    outlines = next((suffix for suffix in present if suffix in _NEST_OUTLINES), None)
    listed = next((suffix for suffix in present if suffix in _NEST_LISTS), None)
    if outlines is None:
        stem = PurePath(parts[present[0]].name).stem
        cure = f"Put {stem}.are or {stem}.gar beside it"
        raise refusal("the .are or .gar file with the outlines of these sectors is missing", cure)
    path = Path(parts[outlines].name)
    blocks = _NEST_OUTLINES[outlines](_text(parts[outlines]), path)
    if listed is None:
        return nest.blocks_as_sectors(blocks, path)
    return _NEST_LISTS[listed](_text(parts[listed]), Path(parts[listed].name), blocks)


def _one_file(file: PlainFile, path: Path, planar: bool) -> list[Area]:
    head = file.head(HEAD_BYTES)
    features = _binary_features(file, head, planar)
    if features is None:
        try:
            text = _text(file)
        except InputError:
            if b"\0" in head:
                raise _not_airspace(head) from None
            raise
        if not _is_json(text) and _OPENAIR_BLOCK.search(text):
            refuse_if_planar(planar, "OpenAir")
            return openair.parse(text, path)
        if _NEST_VOLUME.match(text):
            return _nest({".are": file}, ".are", planar)
        features = _text_features(file, text, planar)
        if not head.startswith((b"%PDF", b"\x89", b"\xff\xd8")):
            head = text[:HEAD_BYTES].encode(errors="replace")
    if features is None:
        raise _not_airspace(head)
    return areas_of(features, path, planar)


def _binary_features(file: PlainFile, head: bytes, planar: bool) -> list[Feature] | None:
    """None if the file is in no binary format that can hold airspace."""
    if head.startswith(b"SQLite format 3") and head[68:70] == b"GP":
        return gis.file_features(file.path.read_bytes(), ".gpkg", file.name, planar)
    if head.startswith(b"fgb\x03"):
        return gis.file_features(file.path.read_bytes(), ".fgb", file.name, planar)
    if head.startswith(b"\0\0\x27\x0a"):
        return gis.shapefile_features({".shp": file}, planar)
    if not head.startswith((b"PAR1", *_SPREADSHEETS)):
        return None
    features = tables.parquet_features(file, planar) if head.startswith(b"PAR1") else None
    if features is not None:
        return features
    table = open_table(file, tables.KNOWN_COLUMNS)
    features = tables.table_features(table, planar)
    if features is None:
        raise _not_airspace(f"{','.join(table.header)},,\n".encode(errors="replace")[:HEAD_BYTES])
    return features


def _is_json(text: str) -> bool:
    """Whether it is meant as JSON, even if a comment or a Markdown fence comes first. [INFO] begins no JSON."""
    return bool(re.match(r"[\s\x1e]*((//|```).*\n\s*)?(\{|\[(?![A-Z]+\]))", text))


def _text_features(file: PlainFile, text: str, planar: bool) -> list[Feature] | None:
    if _is_json(text):
        document = geojson.parse_json(text)
        if geojson.needs_gdal(document):
            return gis.file_features(text.encode(errors="replace"), ".json", file.name, planar)
        return geojson.features_of(document, planar)
    xml = _XML_PROLOGUE.sub("", text)  # It names an encoding that no longer holds.
    if _KML_ROOT.match(xml):
        return gis.file_features(xml.encode(errors="replace"), ".kml", file.name, planar)
    if xml.startswith("<") or not re.search(r"(?i)airspace.?id|polygon", text[:100_000]):
        return None
    return tables.table_features(open_table(file, tables.KNOWN_COLUMNS), planar)


def _not_airspace(head: bytes) -> InputError:
    """The refusal of a file that starts with these bytes."""
    if fault := strange_file(head, "airspace", _FORMATS):
        return InputError(fault)
    if re.match(rb"\W*[\[{]", head):
        return refusal("this seems to be JSON without a GeoJSON geometry", _FORMATS)
    if re.match(rb"[^\n]*([,;\t][^\n,;\t]*){2}\n", head):
        cure = "Give a column 'geometry' of well-known text, or a vertex a row: 'Airspace ID', 'Latitude', 'Longitude'"
        return refusal("this seems to be a table without outlines", cure)
    return refusal("this is in no known format of airspace", _FORMATS)
