"""Which reader an airspace file goes to."""

import re
from collections.abc import Sequence
from pathlib import Path

from rogena_sim.formats.airspace.names import named
from rogena_sim.formats.files.text import read_text
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError

_OPENAIR_BLOCK = re.compile(r"^[ \t\ufeff]*AC[ \t]", re.MULTILINE | re.IGNORECASE)


def read_areas(path: Path, planar: bool = False) -> list[Area]:
    """The areas of a GeoJSON, SIGMET GeoJSON or OpenAir file, recognised by its content."""
    from rogena_sim.formats.airspace import geojson, openair

    text = read_text(path)
    if _is_json(text):
        return geojson.parse(text, path, planar)
    if not _OPENAIR_BLOCK.search(text):
        problem = "this is neither GeoJSON nor OpenAir (no line starts with 'AC')"
        raise InputError(Fault(problem, "Give a GeoJSON file of polygons, or an OpenAir file", str(path)))
    _refuse_if(planar, "OpenAir", path)
    return openair.parse(text, path)


def read_sectors(path: Path, planar: bool = False, names: Sequence[str] = ()) -> list[Area]:
    """The sectors of an airspace file: all, or those that one of the `names` matches."""
    return named(_sectors(path, planar), names, "sector", str(path))


def read_region(path: Path, planar: bool = False, name: str = "") -> list[Area]:
    """The areas that make up a region: all in the file, or those that `name` matches. Commas part several names."""
    areas = _sectors(path, planar)
    if not areas:
        raise InputError(Fault("this file has no polygon", "Give the region's outline", str(path)))
    is_one_name = any(area.name.casefold() == name.casefold() for area in areas)
    names = [name] if is_one_name else [part for part in name.split(",") if part.strip()]
    return named(areas, names, "region", str(path))


def _sectors(path: Path, planar: bool) -> list[Area]:
    """The sectors of a GeoJSON file, or of a pair of NEST files, given either the .are or the .sls."""
    from rogena_sim.formats.airspace import geojson, nest

    text = read_text(path)
    if _is_json(text):
        return geojson.parse(text, path, planar)
    if path.suffix.lower() not in (".are", ".sls"):
        cure = "Give a GeoJSON file of polygons, or a file whose name ends in .are or .sls"
        raise InputError(Fault("this is neither GeoJSON nor a NEST sector file", cure, str(path)))
    _refuse_if(planar, "NEST", path)
    are, sls = _partner(path, ".are"), _partner(path, ".sls")
    if are is None:
        cure = f"Put {path.stem}.are beside it"
        raise InputError(Fault("the .are file with the outlines of these sectors is missing", cure, str(path)))
    volumes = nest.parse_volumes(read_text(are), are)
    return nest.parse_sectors(read_text(sls), sls, volumes) if sls else nest.volumes_as_sectors(volumes, are)


def _is_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "["))


def _partner(path: Path, suffix: str) -> Path | None:
    if path.suffix.lower() == suffix:
        return path
    return next((other for other in map(path.with_suffix, (suffix, suffix.upper())) if other.is_file()), None)


def _refuse_if(planar: bool, format_name: str, path: Path) -> None:
    if planar:
        problem = f"{format_name} files are in latitude and longitude, and the schedule is in the plane"
        raise InputError(Fault(problem, "Give GeoJSON whose coordinates are x and y in NM", str(path)))
