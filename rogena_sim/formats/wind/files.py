"""Wind from a file, a folder, an archive, a DataFrame or a Dataset. A file is recognised by its content."""

import logging
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from rogena_sim.formats.files.packed import PlainFile, is_hidden, unpacked
from rogena_sim.formats.tables.reading import frame_table, open_table
from rogena_sim.formats.wind.grib import grib_variables, is_grib
from rogena_sim.formats.wind.gridded import field_of
from rogena_sim.formats.wind.moments import moment_s
from rogena_sim.formats.wind.netcdf import dataset_variables, is_netcdf, open_netcdf
from rogena_sim.formats.wind.reach import Reach, Room
from rogena_sim.formats.wind.table import FORM, read_wind_table
from rogena_sim.formats.wind.variables import Variable
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError, wrong_kind
from rogena_sim.model.text import some
from rogena_sim.model.wind import WindField

if TYPE_CHECKING:
    from pandas import DataFrame
    from xarray import Dataset

_log = logging.getLogger(__name__)

WindSource: TypeAlias = "Path | DataFrame | Dataset"
_LARGEST_TABLE_BYTES = limits.WHOLE_FILE_BYTES // 4
_USUAL_ROOM = Room()


def read_wind(source: WindSource, reach: Reach, at: str = "", room: Room = _USUAL_ROOM) -> WindField:
    """The wind within `room` of the traffic, or only that of the moment `at`.

    Raises `InputError` if it does not cover the traffic's place or time.
    """
    at_s = moment_s(at, reach)
    if not isinstance(source, Path):
        return _from_object(source, reach, at_s, room)
    with ExitStack() as stack:
        files = [file for path in wind_files(source) for file in _unpack(path, stack)]
        if grids := [file for file in files if is_netcdf(file) or is_grib(file)]:
            return field_of(_variables(grids, str(source), stack), reach, room, at_s, str(source))
        if len(files) != 1:
            problem = f"this holds {len(files)} files, and none is NetCDF or GRIB"
            raise InputError(Fault(problem, "Name the file of the wind", str(source)))
        return read_wind_table(open_table(files[0], FORM.known), reach, at_s)


def _from_object(source: object, reach: Reach, at_s: float | None, room: Room) -> WindField:
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        return read_wind_table(frame_table(source), reach, at_s)
    xarray = sys.modules.get("xarray")  # It is optional, and whoever holds a Dataset has imported it.
    if xarray is None or not isinstance(source, xarray.Dataset):
        raise wrong_kind("wind", source, "a file, a DataFrame or a Dataset")
    name = "the Dataset"
    variables = dataset_variables(source, name)
    _check_wind_among(variables, set(map(str, source.data_vars)), name)
    return field_of(variables, reach, room, at_s, name)


def wind_files(path: Path) -> list[Path]:
    """The files of a folder; or a file, and the other component's if it is one of NCEP's pair."""
    if path.is_dir():
        inside = (each for each in path.rglob("*") if not is_hidden(each.relative_to(path).as_posix()))
        return sorted(each for each in inside if each.is_file())
    pair = [path.with_name(path.name.replace(one, other)) for one, other in (("uwnd", "vwnd"), ("vwnd", "uwnd"))]
    return sorted({path, *(each for each in pair if each.is_file())})


def _unpack(path: Path, stack: ExitStack) -> list[PlainFile]:
    # A grid is read in part, so only what has to be unpacked is limited in size.
    size_bytes = path.stat().st_size if path.is_file() else 0
    return stack.enter_context(unpacked(path, max(limits.UNPACKED_BYTES, size_bytes), _LARGEST_TABLE_BYTES))


def _variables(files: Sequence[PlainFile], name: str, stack: ExitStack) -> list[Variable]:
    """A download may hold files of other quantities too."""
    variables: list[Variable] = []
    quantities: set[str] = set()
    for file in files:
        if is_netcdf(file):
            dataset = open_netcdf(file, stack)
            found, names = dataset_variables(dataset, file.name), set(map(str, dataset.data_vars))
        else:
            found, names = grib_variables(file)
        variables += found
        quantities |= names
    _check_wind_among(variables, quantities, name)
    if len(used := {variable.file for variable in variables}) > 1:
        _log.info("Read the wind from %d files: %s.", len(used), some(sorted(used)))
    return variables


def _check_wind_among(variables: Sequence[Variable], quantities: set[str], name: str) -> None:
    if all(variable.component == "temperature" for variable in variables):
        only = f", only {some(sorted(quantities), 20)}" if quantities else ""
        cure = "Fetch the U and V components of the wind on pressure levels"
        raise InputError(Fault(f"there is no wind on pressure levels here{only}", cure, name))
