"""Airspace files, read as areas to avoid, as sectors or as a region. Every format serves for all three."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rogena_sim.formats.airspace.names import named
from rogena_sim.formats.airspace.reading import some_of
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError


def read_areas(path: Path, planar: bool = False) -> list[Area]:
    """All the areas of an airspace file. With `planar`, its coordinates are x and y in NM."""
    from rogena_sim.formats.airspace.readers import read

    try:
        return read(Path(path), planar)
    except InputError as error:
        raise InputError(replace(fault, file=fault.file or str(path)) for fault in error.faults) from None


def read_sectors(path: Path, planar: bool = False, names: Sequence[str] = ()) -> list[Area]:
    """The sectors of an airspace file: all, or those that one of the `names` matches."""
    return named(read_areas(path, planar), names, "sector", str(path))


def read_region(path: Path, planar: bool = False, name: str = "") -> list[Area]:
    """The areas that make up a region: all in the file, or those that `name` matches. Commas part several names."""
    areas = read_areas(path, planar)
    if not areas:
        raise InputError(Fault("this file has no polygon", "Give the region's outline", str(path)))
    is_one_name = any(area.name.casefold() == name.casefold() for area in areas)
    names = [name] if is_one_name else [part for part in name.split(",") if part.strip()]
    picked = named(areas, names, "region", str(path))
    if len(picked_names := list(dict.fromkeys(area.name for area in picked))) > 1:
        logging.getLogger(__name__).info("The region is made of %s.", some_of(picked_names))
    return picked
