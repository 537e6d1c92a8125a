"""The plain wind table: a direction and a speed by flight level, and perhaps by time."""

import csv
import logging
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from rogena_sim.formats.files.atomic import whole_file
from rogena_sim.formats.tables.cells import is_blank
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.formats.tables.columns import Columns, Form, Quantity, Times, read_columns
from rogena_sim.formats.tables.time_columns import TimeKind, through_midnight
from rogena_sim.formats.wind.moments import OVERHANG_S, at_moment, midnight_s, time_faults
from rogena_sim.formats.wind.reach import Reach
from rogena_sim.formats.wind.sampling import components_kt, direction_deg
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL, S_PER_DAY, Floats
from rogena_sim.model.wind import WindField

_log = logging.getLogger(__name__)

# A speed, a temperature or a height is read only if its name gives its unit.
FORM = Form(
    "a table of wind",
    {
        "fl": "flight_level",
        "from_deg": "wind_from_deg from direction_deg wind_direction direction",
        "speed_kt": "wind_speed_kt speed_kts speed_knots wind_kt",
        "temperature_k": "temp_k air_temperature_k",
        "temperature_c": "temp_c air_temperature_c oat_c",
        "time": "valid_time time_utc timestamp datetime date_time utc",
        "date": "day",
        "latitude": "lat",
        "longitude": "lon long lng",
        "error_kt": "",  # of a fitted wind, for its reader
    },
    required=("fl", "from_deg", "speed_kt"),
    most_rows=limits.WIND_ROWS,
    refused={
        "step lead lead_time forecast_hour forecast_period": "Give the time at which each row holds, and remove it",
        "start end valid_from valid_to until": "Give the moment at which each row holds in a column named time",
        "unit units speed_unit": "Give flight levels and knots, and remove it",
    },
)
_MOST_NODES = 10_000_000


_FL = Quantity(limits.LOWEST_FL, 999, r"^fl?", "Give a flight level, in hundreds of feet")
_FROM_DEG = Quantity(0, 360, r"(°|deg)t?$", "Give the degrees from true north that the wind blows from, 0 to 360")
_SPEED_KT = Quantity(0, 300, r"(kts?|kn|knots)$", "Give a speed of 0 to 300 kt")
_KELVIN = Quantity(150, 350, r"k$", "Give the temperature in kelvin, or name the column temperature_c")
_CELSIUS = Quantity(-120, 70, r"°?c$", "Give the temperature in °C, or name the column temperature_k")


def read_wind_table(table: Table, reach: Reach, at_s: float | None) -> WindField:
    """The whole table, or its wind at `at_s`. Raises `InputError` with all its faults."""
    columns = read_columns(table, FORM)
    if not len(columns):
        raise InputError(Fault("this table holds no wind", "Add a row for each flight level", table.file))
    if any(len(set(columns.cells(column))) > 1 for column in ("latitude", "longitude")):
        problem = "this table has several places, but a table holds one wind for all places"
        raise InputError(Fault(problem, "Keep the rows of one place, or give the grid as NetCDF", table.file))
    altitudes_ft = columns.numbers("fl", _FL, required=True) * FT_PER_FL
    quantities = [*_wind_kt(columns), *_temperature_k(columns)]
    time_column = "time" if "time" in columns else "date"
    timed = not all(map(is_blank, columns.cells(time_column)))
    times = columns.times(time_column, "date" if time_column == "time" else "", required=timed)
    columns.check()
    times_s = _on_the_traffic_day(times, reach, table.file) if timed else np.zeros(len(columns))
    field = _field(_without_repeats(np.column_stack([times_s, altitudes_ft, *quantities]), columns), table.file)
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
        header = [*FORM.required] if errors_kt is None else [*FORM.required, "error_kt"]
        writer.writerow(["time", *header] if timed else header)
        for moment, level in np.ndindex(speed_kt.shape):
            time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(float(field.times_s[moment])))
            fl = field.altitudes_ft[level] / FT_PER_FL
            row = [f"{fl:g}", f"{from_deg[moment, level]:.1f}", f"{speed_kt[moment, level]:.1f}"]
            if errors_kt is not None:
                row.append(f"{errors_kt[moment, level]:.1f}")
            writer.writerow([f"{time:%Y-%m-%dT%H:%M:%SZ}", *row] if timed else row)


def _wind_kt(columns: Columns) -> tuple[Floats, Floats]:
    speed_kt = columns.numbers("speed_kt", _SPEED_KT, required=True)
    from_deg = columns.parsed("from_deg", _FROM_DEG)
    # A calm has no direction.
    from_deg[(speed_kt == 0) & np.isnan(from_deg)] = 0.0
    for row in np.flatnonzero(~_FROM_DEG.holds(from_deg)).tolist():
        columns.refuse_number(row, "from_deg", columns.cells("from_deg")[row], from_deg[row], _FROM_DEG)
    return components_kt(from_deg, speed_kt)


def _temperature_k(columns: Columns) -> list[Floats]:
    """The temperature of each row; or nothing, if the table has none."""
    for column, quantity, zero_k in (("temperature_k", _KELVIN, 0.0), ("temperature_c", _CELSIUS, 273.15)):
        if not all(map(is_blank, columns.cells(column))):
            return [columns.numbers(column, quantity, required=True) + zero_k]
    return []


def _on_the_traffic_day(times: Times, reach: Reach, file: str) -> Floats:
    """Times without a date are those of the traffic's first day."""
    times_s = times.seconds
    if times.kind is TimeKind.DATED:
        return times_s
    if times.kind is TimeKind.SECONDS:
        return times_s + midnight_s(reach)
    first_entry_s = reach.starts_s.min() - midnight_s(reach)
    last_exit_s = reach.ends_s.max() - midnight_s(reach)
    if first_entry_s < times_s.min() - OVERHANG_S or last_exit_s > times_s.max() + OVERHANG_S:
        times_s = through_midnight(times_s, file)
    began_the_day_before = first_entry_s + S_PER_DAY < times_s.max()
    return times_s + midnight_s(reach) - (S_PER_DAY if began_the_day_before else 0)


def _without_repeats(rows: Floats, columns: Columns) -> Floats:
    """The rows by time and level. A row that stands twice must have the same wind."""
    _, firsts, first_of_row = np.unique(rows[:, :2], axis=0, return_index=True, return_inverse=True)
    earlier = firsts[first_of_row]
    for row in np.flatnonzero(~np.isclose(rows, rows[earlier], atol=1e-6).all(axis=1)).tolist():
        problem = f"FL{rows[row, 1] / FT_PER_FL:g} has another wind on line {columns.lines[earlier[row]]}"
        columns.refuse(row, "", problem, "Keep one row for each level, or tell them apart in a column named time")
    columns.check()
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
    quantities = [
        np.reshape([np.interp(altitudes_ft, each[:, 0], each[:, column]) for each in profiles], shape)
        for column in range(1, rows.shape[1] - 1)
    ]
    return WindField(times_s, altitudes_ft, np.zeros(1), np.zeros(1), *quantities)
