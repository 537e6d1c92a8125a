"""Wind and temperature in GRIB files. Each message has its own grid, whose points ecCodes works out."""

from calendar import timegm
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from time import strptime
from typing import NamedTuple

import numpy as np

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.formats.wind.variables import (
    REGRID,
    Component,
    Variable,
    refusing_damage,
    require,
)
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import MPS_PER_KT, Floats, Ints

_COMPONENTS: dict[str, Component] = {"u": "eastward", "v": "northward", "t": "temperature"}
_PA_PER_LEVEL = {"isobaricInhPa": 100.0, "isobaricInPa": 1.0}
_RECTANGULAR = ("regular_ll", "regular_gg", "mercator")
_SNAKING = 0b10000  # the bit of GRIB 2's scanning mode for rows that run to and fro
_STAGGERED = 0b1111  # its bits for points that lie between those of the grid


class _Points(NamedTuple):
    """The axes of a grid, and for each latitude and longitude the place of its value in a message."""

    latitudes: Floats
    longitudes: Floats
    places: Ints


def is_grib(file: PlainFile) -> bool:
    # A bulletin's heading may stand before the first message, whose eighth byte is its edition.
    head = file.head()
    start = head.find(b"GRIB")
    return start >= 0 and head[start + 7 : start + 8] in (b"\x01", b"\x02")


def grib_variables(file: PlainFile) -> tuple[list[Variable], set[str]]:
    """A variable for each field on a pressure level, and the names of all the quantities in the file."""
    require("grib", ("eccodes",), f"Reading {file.name}, a GRIB file,")
    from eccodes import codes_get

    variables = []
    names = set()
    grids: dict[str, _Points | None] = {}
    with refusing_damage(file.name), closing(_fields(file, 0)) as fields:
        for offset, number, field in fields:
            names.add(name := codes_get(field, "shortName"))
            if name not in _COMPONENTS or (level_type := codes_get(field, "typeOfLevel")) not in _PA_PER_LEVEL:
                continue
            grid = codes_get(field, "md5GridSection")
            if grid not in grids:
                grids[grid] = _points(field, file.name)
            points = grids[grid]
            if points is None and name == "t":
                continue
            if points is None:
                problem = f"the wind is on a projected, reduced or staggered grid ({codes_get(field, 'gridType')})"
                raise InputError(Fault(problem, REGRID, file.name))
            valid = f"{codes_get(field, 'validityDate'):08} {codes_get(field, 'validityTime'):04}"
            times_s = np.array([timegm(strptime(valid, "%Y%m%d %H%M"))], float)
            pressures_pa = np.array([codes_get(field, "level", float) * _PA_PER_LEVEL[level_type]])
            read = partial(_read, file, offset, number, points.places, 1.0 if name == "t" else 1 / MPS_PER_KT)
            axes = (times_s, pressures_pa, points.latitudes, points.longitudes)
            variables.append(Variable(file.name, _COMPONENTS[name], *axes, read))
            _check_size(len(variables), sum(each.places.size for each in grids.values() if each), file.name)
    return variables, names


def _fields(file: PlainFile, from_offset: int) -> Generator[tuple[int, int, int], None, None]:
    """Each field's message by its offset, its number in that message, and its handle, which lasts until the next.

    NCEP puts both components of the wind into one message.
    """
    import eccodes

    eccodes.codes_grib_multi_support_on()
    with file.path.open("rb") as stream:
        stream.seek(from_offset)
        eccodes.codes_grib_multi_support_reset_file(stream)
        try:
            last_offset = number = -1
            while (field := eccodes.codes_grib_new_from_file(stream)) is not None:
                try:
                    offset = eccodes.codes_get(field, "offset", int)
                    number = number + 1 if offset == last_offset else 0
                    last_offset = offset
                    yield offset, number, field
                finally:
                    eccodes.codes_release(field)
        finally:
            eccodes.codes_grib_multi_support_reset_file(stream)
            eccodes.codes_grib_multi_support_off()


def _check_size(fields: int, points: int, file: str) -> None:
    if fields > limits.WIND_PARTS or points > limits.WIND_NODES:
        problem = f"this has over {limits.WIND_PARTS:,} fields, or grids of over {limits.WIND_NODES:,} points"
        raise InputError(Fault(problem, "Fetch only the traffic's region and day", file))


def _points(field: int, file: str) -> _Points | None:
    """None unless the grid has every one of its longitudes at every one of its latitudes."""
    from eccodes import codes_get, codes_get_array

    if codes_get(field, "gridType") not in _RECTANGULAR:
        return None
    scanning_mode = codes_get(field, "scanningMode", int) if codes_get(field, "edition") == 2 else 0
    if scanning_mode & _STAGGERED:
        return None
    _check_size(0, codes_get(field, "numberOfPoints"), file)
    latitudes, rows = np.unique(codes_get_array(field, "latitudes").round(4), return_inverse=True)
    longitudes, columns = np.unique(codes_get_array(field, "longitudes").round(4), return_inverse=True)
    if len(latitudes) * len(longitudes) > len(rows):
        return None
    order = np.arange(len(rows))
    if scanning_mode & _SNAKING:
        # ecCodes gives its points as if all rows ran the same way, and leaves the values as they are stored.
        scans = order.reshape(-1, codes_get(field, "Nj" if codes_get(field, "jPointsAreConsecutive") else "Ni"))
        scans[1::2] = scans[1::2, ::-1]
    places = np.full((len(latitudes), len(longitudes)), -1)
    places[rows, columns] = order
    return _Points(latitudes, longitudes, places) if (places >= 0).all() else None


def _read(file: PlainFile, offset: int, number: int, own_places: Ints, factor: float, places: Sequence[Ints]) -> Floats:
    """A field is decoded whole, however little of it is wanted. A missing value is 9999, which no wind can be."""
    from eccodes import codes_get_values

    with refusing_damage(file.name), closing(_fields(file, offset)) as fields:
        _, _, field = next(islice(fields, number, None))
        values = codes_get_values(field)[own_places[np.ix_(places[2], places[3])]]
    return np.asarray(values[None, None] * factor)
