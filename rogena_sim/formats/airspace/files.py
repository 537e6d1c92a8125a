"""Airspace, read as areas to avoid, as sectors or as a region. Every format and object serves for all three."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rogena_sim.formats.airspace.names import named
from rogena_sim.formats.airspace.reading import some_of
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError


def read_areas(source: object, planar: bool = False) -> list[Area]:
    """All the areas of a file, or of an object that `read_object` takes. With `planar`, they are in x and y in NM."""
    from rogena_sim.formats.airspace.readers import read, read_object

    try:
        return read(Path(source), planar) if isinstance(source, str | os.PathLike) else read_object(source, planar)
    except InputError as error:
        raise type(error)(replace(fault, file=fault.file or _called(source)) for fault in error.faults) from None


def read_sectors(source: object, planar: bool = False, names: Sequence[str] = ()) -> list[Area]:
    """The sectors of a source: all, or those that one of the `names` matches."""
    return named(read_areas(source, planar), names, "sector", _called(source))


def read_region(source: object, planar: bool = False, name: str = "") -> list[Area]:
    """The areas that make up a region: all of a source, or those that `name` matches. Commas part several names."""
    areas = read_areas(source, planar)
    if not areas:
        raise InputError(Fault("this has no polygon", "Give the region's outline", _called(source)))
    is_one_name = any(area.name.casefold() == name.casefold() for area in areas)
    names = [name] if is_one_name else [part for part in name.split(",") if part.strip()]
    picked = named(areas, names, "region", _called(source))
    if len(picked_names := list(dict.fromkeys(area.name for area in picked))) > 1:
        logging.getLogger(__name__).info("The airspace is made of %s.", some_of(picked_names))
    return picked


def _called(source: object) -> str:
    return str(source) if isinstance(source, str | os.PathLike) else f"the {type(source).__name__}"
