"""Tables of declared capacities: the entries an hour that each sector accepts."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING

from rogena_sim.formats.files.packed import unpacked_one
from rogena_sim.formats.tables.cells import is_blank, name_key, number_or_nan
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.formats.tables.reading import frame_table, open_table
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError

if TYPE_CHECKING:
    from pandas import DataFrame

_log = logging.getLogger(__name__)

# The first name of each column is the documented one. Of several that a table has, the earliest here is read.
_NAMES = {
    "sector": ("sector", "sector_name", "sector_id", "name"),
    "capacity_per_h": ("capacity_per_h", "capacity_per_hour", "declared_capacity", "capacity", "declared_per_h"),
}
_KNOWN = frozenset(name_key(name) for names in _NAMES.values() for name in names)
_NONE_DECLARED = 999  # as published tables mark a sector without a capacity
_PER_HOUR = r"\s*(/|per)\s*(h|hr|hour)$"


def read_declared(source: "str | os.PathLike[str] | DataFrame") -> dict[str, float]:
    """Entries an hour by sector name, from a file or a DataFrame. Raises `InputError` with all its faults."""
    if not isinstance(source, str | os.PathLike):
        return _read(frame_table(source))
    with unpacked_one(Path(source), limits.WHOLE_FILE_BYTES) as file:
        return _read(open_table(file, _KNOWN))


def _places(table: Table) -> dict[str, int]:
    places = {column: table.place(names) for column, names in _NAMES.items()}
    cure = "Declared capacities need the columns sector and capacity_per_h, with a row for each sector"
    missing = [column for column, place in places.items() if place is None]
    if missing:
        raise InputError(Fault(f"there is no column {name}", cure, table.file, table.header_line) for name in missing)
    return {column: place for column, place in places.items() if place is not None}


def _read(table: Table) -> dict[str, float]:
    declared: dict[str, float] = {}
    first_lines: dict[str, int] = {}
    without: list[str] = []
    faults: list[Fault] = []
    for chunk, cells in table.read(_places(table)):
        cure = "Put quotation marks around a cell that holds the separator"
        faults += [Fault("this row has more cells than the header", cure, table.file, n) for n in chunk.long_lines]
        for line, cell, text in zip(chunk.lines, cells["sector"], cells["capacity_per_h"], strict=True):
            name = cell.strip()
            capacity_per_h = number_or_nan(text, _PER_HOUR)
            if is_blank(text) or capacity_per_h == _NONE_DECLARED:
                without += [name] if name else []
            elif not name:
                faults.append(Fault("this capacity has no sector", "Name the sector", table.file, line, "sector"))
            elif not capacity_per_h >= 1:
                problem = f"{text[:40]!r} is no capacity"
                cure = "Give entries an hour, 1 or more, or leave the cell blank. To close airspace, use --areas"
                faults.append(Fault(problem, cure, table.file, line, "capacity_per_h"))
            elif declared.setdefault(name, capacity_per_h) != capacity_per_h:
                problem = f"{name!r} has another capacity on line {first_lines[name]}"
                faults.append(Fault(problem, "Keep one row for each sector", table.file, line, "sector"))
            else:
                first_lines.setdefault(name, line)
    if faults:
        raise InputError(sorted(faults, key=lambda fault: fault.line or 0))
    if not declared:
        raise InputError(Fault("this table declares no capacity", "Add a row for each sector", table.file))
    if without:
        message = "%s: %d sectors have a blank capacity or 999, and get none; first %s."
        _log.warning(message, table.file, len(without), without[0])
    return declared
