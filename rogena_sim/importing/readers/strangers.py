"""Files that hold no tracks that can be read: what they seem to be, and what would work."""

import re
from collections.abc import Mapping, Sequence

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.formats.tables.cells import number_or_nan
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.model.errors import Fault, InputError

_AS_A_TABLE = "a table with a time, a latitude, a longitude, an altitude and an id in each row"
_CONVERT = f"Convert it to {_AS_A_TABLE}"
_DECODE = f"Decode it into {_AS_A_TABLE}"
_WIND = "Give tracks; a file of wind goes after --wind"
_TRACKS = "Give a file of tracks"
# How a file begins, what it then is, and the cure.
_SIGNS = (
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file itself with git lfs pull"),
    (rb"(?i)\W*<(!doctype html|html)", "a web page", "Download the file itself, not the page that shows it"),
    (rb"(?s)\W*<.*<gpx", "GPX", _CONVERT),
    (rb"\W*<[?a-zA-Z]", "XML of an unknown kind", _CONVERT),
    (rb'(?s)\W*\{.*"(FeatureCollection|Topology)"', "GeoJSON", f"{_CONVERT}; a region goes after --region"),
    (rb"CDF[\x01\x02\x05]|GRIB..\W", "weather data", _WIND),
    (rb"\x89HDF", "HDF5 or NetCDF", "Save tracks as Parquet or CSV; a file of wind goes after --wind"),
    (rb"\x80[\x02-\x05]", "a Python pickle", "Load it yourself, and save it with to_parquet or pass the DataFrame"),
    (rb"ARROW1|FEA1", "an Arrow (Feather) table", "Save it as Parquet or CSV"),
    (rb"SQLite format 3", "an SQLite database", "Export its table of positions as CSV"),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", "Unpack it first"),
    (rb"%PDF|\x89PNG|\xff\xd8\xff|GIF8", "a document or a picture", _TRACKS),
    (rb"\x1a[123]|(\S+[ ,])?[*@][0-9A-Fa-f]{14,40};", "raw Mode S messages", _DECODE),
    (rb"(?s)[\x15\x30\x3e][\x00-\x05].*\x00", "ASTERIX", _DECODE),
    (rb"MSG,\d,", "BaseStation (SBS) messages", _DECODE),
    (rb"\$G[PN][A-Z]{3},", "NMEA sentences", _DECODE),
    (rb"A[A-Z0-9]{3}.*\s+HF", "an IGC flight log", _CONVERT),
    (rb"(?s).*\d\d:\d\d:\d\d\.\d\d ?>", "a BlueSky scenario", "Fly it in BlueSky, and import a log of the positions"),
)


class NoTracksError(InputError):
    """The file holds something else."""


def refuse_stranger(file: PlainFile) -> None:
    """Raise `NoTracksError` for a file that begins as no table does."""
    head = file.head(1024)
    for sign, kind, cure in _SIGNS:
        if re.match(sign, head):
            raise NoTracksError(Fault(f"this seems to be {kind}, which import does not read", cure, file.name))


def table_fault(table: Table, missing: Sequence[str], stated: Mapping[str, str]) -> Fault:
    """Why a table is none of tracks, given the roles that no column plays."""
    names = ", ".join(name.strip() for name in table.header[:30])[:300]
    numbers = [name for name in table.header if number_or_nan(name) == number_or_nan(name)]
    if absent := [stated[role] for role in missing if role in stated]:
        problem = f"there is no column {absent[0]!r}; there are {names}"
        cure = "Check the name after --column"
    elif {"entrytime", "entryfl"} <= set(table.keys):
        problem = "this is a schedule already"
        cure = "Fly it with rogena-sim run"
    elif len(table.header) < 3:
        problem = "this seems to be no table"
        cure = f"Give {_AS_A_TABLE}"
    elif 2 * len(numbers) >= len(table.header):
        problem = "this seems to be a table without a header"
        cure = "Add a first line that names the columns, such as time,id,lat,lon,altitude_ft"
    elif {"latitude", "longitude"} <= set(missing) and {"x", "y"} <= {key[:1] for key in table.keys if len(key) < 4}:
        problem = f"the positions seem to be x and y on a map; there are {names}"
        cure = "Convert them to degrees, or if they are degrees, add --column longitude=NAME --column latitude=NAME"
    else:
        problem = f"no column gives the {', '.join(missing)} of a track; there are {names}"
        cure = f"If one does, name it with {' '.join(f'--column {role}=NAME' for role in missing)}"
    return Fault(problem, cure, table.file, table.header_line)
