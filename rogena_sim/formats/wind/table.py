"""The plain wind table: a direction and a speed by flight level, and perhaps by time."""

import csv
import logging
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rogena_sim.formats.files.atomic import whole_file
from rogena_sim.formats.tables import clock_digits
from rogena_sim.formats.tables.cells import is_blank, name_key, parse_numbers
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.formats.tables.time_columns import TIME_CURE, Kind, TimeReader, through_midnight
from rogena_sim.formats.wind.moments import OVERHANG_S, at_moment, midnight_s, time_faults
from rogena_sim.formats.wind.reach import Reach
from rogena_sim.formats.wind.sampling import components_kt, direction_deg
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL, S_PER_DAY, Floats
from rogena_sim.model.wind import WindField

_log = logging.getLogger(__name__)

# The first name of each column is the documented one. A speed or a height is read only if its name gives its unit.
_NAMES = {
    "fl": ("fl", "flight_level"),
    "from_deg": ("from_deg", "wind_from_deg", "from", "direction_deg", "wind_direction", "direction"),
    "speed_kt": ("speed_kt", "wind_speed_kt", "speed_kts", "speed_knots", "wind_kt"),
    "time": ("time", "valid_time", "time_utc", "timestamp", "datetime", "date_time", "utc"),
    "date": ("date", "day"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long", "lng"),
}
KNOWN = frozenset(name_key(name) for names in _NAMES.values() for name in names)
_MOST_NODES = 10_000_000


class _Number(NamedTuple):
    lowest: float
    highest: float
    unit: str  # a pattern for what may stand beside the number
    meaning: str


_NUMBERS = {
    "fl": _Number(limits.LOWEST_FL, 999, r"^fl?", "a flight level, in hundreds of feet"),
    "from_deg": _Number(0, 360, r"(°|deg)t?$", "the degrees from true north that the wind blows from, 0 to 360"),
    "speed_kt": _Number(0, 300, r"(kts?|kn|knots)$", "a speed of 0 to 300 kt"),
}


def read_wind_table(table: Table, reach: Reach, at_s: float | None) -> WindField:
    """The whole table, or its wind at `at_s`. Raises `InputError` with all its faults."""
    lines, cells = _cells(table)
    numbers = {name: parse_numbers(cells[name], number.unit) for name, number in _NUMBERS.items()}
    # A calm has no direction.
    numbers["from_deg"][(numbers["speed_kt"] == 0) & np.isnan(numbers["from_deg"])] = 0.0
    faults = _number_faults(numbers, cells, lines, table.file)
    timed = any(not is_blank(text) for text in cells.get("time", ()))
    times_s = _times_s(cells, lines, reach, table.file, faults) if timed else np.zeros(len(lines))
    if faults:
        raise InputError(sorted(faults, key=lambda fault: fault.line or 0))
    east_kt, north_kt = components_kt(numbers["from_deg"], numbers["speed_kt"])
    rows = np.column_stack([times_s, numbers["fl"] * FT_PER_FL, east_kt, north_kt])
    field = _field(_without_repeats(rows, lines, table.file), table.file)
    if not timed:
        if at_s is not None:
            raise InputError(Fault("wind.at picks a moment, but this table has no times", "Unset wind.at", table.file))
        return field
    if faults := time_faults(field.times_s, reach, at_s, table.file):
        raise InputError(faults)
    return field if at_s is None else at_moment(field, at_s)


def write_wind_table(field: WindField, path: Path, errors_kt: Floats | None = None) -> None:
    """Write a field that is the same in all places as CSV. One of a single moment gets no column of times.

    `errors_kt`, by time and level, go into a further column.
    """
    if field.east_kt.shape[2:] != (1, 1):
        raise ValueError("a wind table holds one wind for all places")
    timed = len(field.times_s) > 1
    from_deg = direction_deg(field.east_kt, field.north_kt)[..., 0, 0]
    speed_kt = np.hypot(field.east_kt, field.north_kt)[..., 0, 0]
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        header = [*_NUMBERS] if errors_kt is None else [*_NUMBERS, "error_kt"]
        writer.writerow(["time", *header] if timed else header)
        for moment, level in np.ndindex(speed_kt.shape):
            time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(float(field.times_s[moment])))
            fl = field.altitudes_ft[level] / FT_PER_FL
            row = [f"{fl:g}", f"{from_deg[moment, level]:.1f}", f"{speed_kt[moment, level]:.1f}"]
            if errors_kt is not None:
                row.append(f"{errors_kt[moment, level]:.1f}")
            writer.writerow([f"{time:%Y-%m-%dT%H:%M:%SZ}", *row] if timed else row)


def _cells(table: Table) -> tuple[list[int], dict[str, list[str]]]:
    """The line of each row, and the cells of each known column."""
    places = {column: place for column, names in _NAMES.items() if (place := table.place(names)) is not None}
    if missing := [column for column in _NUMBERS if column not in places]:
        problem = f"there is no column {' or '.join(missing)}, only {', '.join(table.header[:20])[:200]}"
        cure = "Give NetCDF, GRIB, or a table with the columns fl, from_deg and speed_kt, and perhaps time"
        raise InputError(Fault(problem, cure, table.file, table.header_line))
    lines: list[int] = []
    cells: dict[str, list[str]] = {column: [] for column in places}
    for chunk, columns in table.read(places):
        if chunk.long_lines:
            cure = "Put quotation marks around a cell that holds the separator"
            raise InputError(Fault("this row has more cells than the header", cure, table.file, chunk.long_lines[0]))
        lines += chunk.lines
        for column, texts in columns.items():
            cells[column] += texts
    if not lines:
        raise InputError(Fault("this table holds no wind", "Add a row for each flight level", table.file))
    if any(len(set(cells.get(column, ()))) > 1 for column in ("latitude", "longitude")):
        problem = "this table has several places, but a table holds one wind for all places"
        raise InputError(Fault(problem, "Keep the rows of one place, or give the grid as NetCDF", table.file))
    if "date" in cells and "time" not in cells:
        cells["time"] = cells.pop("date")
    return lines, cells


def _number_faults(
    numbers: Mapping[str, Floats], cells: Mapping[str, Sequence[str]], lines: Sequence[int], file: str
) -> list[Fault]:
    faults = []
    for name, number in _NUMBERS.items():
        usable = (numbers[name] >= number.lowest) & (numbers[name] <= number.highest)
        for row in np.flatnonzero(~usable).tolist():
            text = cells[name][row]
            problem = "this cell is blank" if is_blank(text) else f"{text[:40]!r} cannot be used"
            faults.append(Fault(problem, f"Give {number.meaning}", file, lines[row], name))
    return faults


def _times_s(
    cells: Mapping[str, Sequence[str]], lines: Sequence[int], reach: Reach, file: str, faults: list[Fault]
) -> Floats:
    """Times without a date are those of the traffic's first day. Adds to `faults`."""
    time_format = clock_digits.survey([cells["time"]], "time", "date" in cells).formats[0]
    reader = TimeReader(time_format=time_format)
    times_s, errors = reader.read(cells["time"], cells.get("date"))
    faults += [Fault(str(error), TIME_CURE, file, lines[row], "time") for row, error in errors.items()]
    if reader.kind is Kind.DATED:
        return times_s
    if reader.kind is Kind.SECONDS:
        return times_s + midnight_s(reach)
    first_entry_s = reach.starts_s.min() - midnight_s(reach)
    last_exit_s = reach.ends_s.max() - midnight_s(reach)
    if first_entry_s < times_s.min() - OVERHANG_S or last_exit_s > times_s.max() + OVERHANG_S:
        times_s = through_midnight(times_s, file)
    began_the_day_before = first_entry_s + S_PER_DAY < times_s.max()
    return times_s + midnight_s(reach) - (S_PER_DAY if began_the_day_before else 0)


def _without_repeats(rows: Floats, lines: Sequence[int], file: str) -> Floats:
    """The rows by time and level. A row that stands twice must have the same wind."""
    _, firsts, first_of_row = np.unique(rows[:, :2], axis=0, return_index=True, return_inverse=True)
    earlier = firsts[first_of_row]
    faults = []
    for row in np.flatnonzero(~np.isclose(rows, rows[earlier], atol=1e-6).all(axis=1)).tolist():
        problem = f"FL{rows[row, 1] / FT_PER_FL:g} has another wind on line {lines[earlier[row]]}"
        cure = "Keep one row for each level, or tell them apart in a column named time"
        faults.append(Fault(problem, cure, file, lines[row]))
    if faults:
        raise InputError(faults)
    return rows[firsts]


def _field(rows: Floats, file: str) -> WindField:
    """Each moment's profile is put on the levels of all, which changes no wind between its own levels."""
    times_s, starts = np.unique(rows[:, 0], return_index=True)
    altitudes_ft = np.unique(rows[:, 1])
    if len(times_s) * len(altitudes_ft) > _MOST_NODES:
        problem = f"this table has {len(times_s):,} times and {len(altitudes_ft):,} different levels"
        raise InputError(Fault(problem, "Average its rows by hour and by level", file))
    profiles = np.split(rows[:, 1:], starts[1:])
    short = sum(each[0, 0] > altitudes_ft[0] or each[-1, 0] < altitudes_ft[-1] for each in profiles)
    if short:
        message = "%s: %d of its %d times lack the highest or lowest level, which gets the wind of the nearest."
        _log.warning(message, file, short, len(times_s))
    shape = (len(times_s), len(altitudes_ft), 1, 1)
    east_kt = np.reshape([np.interp(altitudes_ft, each[:, 0], each[:, 1]) for each in profiles], shape)
    north_kt = np.reshape([np.interp(altitudes_ft, each[:, 0], each[:, 2]) for each in profiles], shape)
    return WindField(times_s, altitudes_ft, np.zeros(1), np.zeros(1), east_kt, north_kt)
