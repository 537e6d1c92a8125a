"""Schedules in and out. docs/schedules.md gives the columns and the rules."""

import csv
import math
import os
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rogena_sim.formats.files.atomic import whole_file
from rogena_sim.formats.files.packed import unpacked_one
from rogena_sim.formats.schedule import columns
from rogena_sim.formats.schedule.rows import flights_of
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.formats.tables.columns import Columns, read_columns
from rogena_sim.formats.tables.reading import frame_table, open_table
from rogena_sim.formats.tables.time_columns import (
    FIRST_UNIX_S,
    TimeKind,
    TimeOptions,
    through_midnight,
)
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import FiledPoint, Flight, Schedule
from rogena_sim.model.settings import ScheduleSettings
from rogena_sim.model.units import S_PER_DAY, Floats

if TYPE_CHECKING:
    from pandas import DataFrame


DEFAULTS = ScheduleSettings()
DATE_ORDER_CURE = "Add --set schedule.date_order=day-first (or month-first), or write dates like 2018-08-01"


def read_schedule(source: "Path | DataFrame", settings: ScheduleSettings = DEFAULTS) -> Schedule:
    """The flights of a file or DataFrame. Raises `InputError` with all its faults."""
    if not isinstance(source, str | os.PathLike):
        return _read(frame_table(source), settings)
    with unpacked_one(Path(source), limits.WHOLE_FILE_BYTES) as file:
        known = columns.form(planar=False).known | columns.form(planar=True).known
        return _read(open_table(file, known, settings.encoding), settings)


def check_schedule_path(path: Path) -> None:
    """Refuse a name that `write_schedule` would refuse, so that a command can do so before its work."""
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise InputError(
            Fault("a schedule is written as CSV or Parquet", "End the name in .csv or .parquet", str(path))
        )


def schedule_frame(schedule: Schedule) -> "DataFrame":
    """The table that `write_schedule` writes, with times in UTC."""
    import pandas as pd

    frame = pd.DataFrame(_as_columns(schedule))
    if frame["entry_time"].dtype.kind == "M":
        frame["entry_time"] = frame["entry_time"].dt.tz_localize("UTC")
    return frame


def write_schedule(schedule: Schedule, path: Path) -> None:
    """Write CSV or Parquet, by the suffix, so that `read_schedule` gives the same schedule back."""
    check_schedule_path(path)
    table = _as_columns(schedule)
    with whole_file(path) as scratch:
        if path.suffix.lower() == ".parquet":
            from rogena_sim.formats.tables.parquet_writer import write_table

            write_table(scratch, table)
            return
        with scratch.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream, lineterminator="\n")
            writer.writerow(table)
            writer.writerows(zip(*map(_as_texts, table.values()), strict=True))


def _read(table: Table, settings: ScheduleSettings) -> Schedule:
    planar = len(columns.form(planar=True).places(table)) > len(columns.form(planar=False).places(table))
    if "entry_time" not in columns.form(planar).places(table) and {"latitude", "lat", "origin"} & set(table.keys):
        cure = "For recorded tracks or a flight list, run rogena-sim import first"
        raise InputError(Fault("no row looks like the header of a schedule", cure, table.file))
    rows = read_columns(table, columns.form(planar))
    flights = flights_of(rows, _entry_times_s(rows, settings).tolist(), planar)
    _refuse_repeated_ids(flights, rows)
    rows.check()
    if not flights:
        raise InputError(Fault("this schedule has no flights", "Add a row for each flight", table.file))
    return Schedule(tuple(flights), planar)


def _entry_times_s(rows: Columns, settings: ScheduleSettings) -> Floats:
    format_option = "--set schedule.time_format="
    options = TimeOptions(settings.date_order, settings.timezone, settings.time_format, DATE_ORDER_CURE, format_option)
    times_s, kind = rows.times("entry_time", "entry_date", options, required=True)
    known_s = times_s[np.isfinite(times_s)]
    if len(known_s) and np.ptp(known_s) > limits.TIME_SPAN_DAYS * S_PER_DAY:
        row = int(np.nanargmax(np.abs(times_s - np.median(known_s))))
        problem = f"{rows.cells('entry_time')[row]!r} makes the schedule span more than {limits.TIME_SPAN_DAYS} days"
        rows.refuse(row, "entry_time", problem, "Check its year, or split the schedule")
    return through_midnight(times_s, rows.file) if kind is TimeKind.CLOCK else times_s


def _refuse_repeated_ids(flights: Sequence[Flight], rows: Columns) -> None:
    first_rows: dict[str, int] = {}
    for row, flight in enumerate(flights):
        if flight.flight_id and (first := first_rows.setdefault(flight.flight_id, row)) != row:
            problem = f"{flight.flight_id!r} is also the id on line {rows.lines[first]}"
            rows.refuse(row, "flight_id", problem, "Give every flight an id of its own; the column callsign may repeat")


def _as_columns(schedule: Schedule) -> dict[str, np.ndarray | Sequence[str]]:
    flights = schedule.flights
    table: dict[str, np.ndarray | Sequence[str]] = {"flight_id": [flight.flight_id for flight in flights]}
    table["entry_time"] = _exact_times(np.array([flight.entry_time_s for flight in flights], dtype=float))
    axes = {"x_nm": 0, "y_nm": 1} if schedule.planar else {"lat": 1, "lon": 0}
    for end in ("entry", "exit"):
        for name, axis in axes.items():
            table[f"{end}_{name}"] = np.array([getattr(flight, end)[axis] for flight in flights], dtype=float)
        table[f"{end}_fl"] = np.array([getattr(flight, f"{end}_fl") for flight in flights], dtype=float)
    for name in (*columns.OPTIONAL_TEXTS, *columns.OPTIONAL_NUMBERS):
        values = [getattr(flight, name) for flight in flights]
        if any(value not in (None, "") for value in values):
            table[name] = values if name in columns.OPTIONAL_TEXTS else np.array(values, dtype=float)
    for name in columns.FLAGS:
        # Without its column, the speeds of paced flights would be left to a guess.
        if any(getattr(flight, name) or (flight.paced and name == "speed_over_ground") for flight in flights):
            table[name] = np.array([getattr(flight, name) for flight in flights], dtype=bool)
    if any(flight.doubts for flight in flights):
        table["doubts"] = ["+".join(flight.doubts) for flight in flights]
    if any(flight.waypoints for flight in flights):
        table["waypoints"] = [_route_text(flight.waypoints, schedule.planar) for flight in flights]
    return table


def _exact_times(times_s: Floats) -> np.ndarray:
    """Dates and times, unless the schedule is undated or microseconds would round its times."""
    microseconds = np.round(times_s * 1e6)
    dated = times_s >= FIRST_UNIX_S
    if dated.any() and (not dated.all() or (microseconds / 1e6 == times_s).all()):
        return microseconds.astype(np.int64).astype("datetime64[us]")
    return times_s


@lru_cache(maxsize=2**15)
def _word(value: float | None) -> str:
    """A level, speed or time of a way point. They repeat, and a day of tracks has very many."""
    return " -" if value is None else f" {value}".removesuffix(".0")


def _route_text(route: Sequence[FiledPoint], planar: bool) -> str:
    points = [
        f"{east if planar else north} {north if planar else east}{_word(fl)}{_word(speed_kt)}{_word(after_s)}"
        for (east, north), fl, speed_kt, after_s in route
    ]
    return "|".join([point.rstrip(" -") for point in points]).replace(".0 ", " ")


def _as_texts(column: np.ndarray | Sequence[str]) -> Sequence[str]:
    if not isinstance(column, np.ndarray):
        return column
    if column.dtype.kind == "M":
        return [f"{value.isoformat()}Z" for value in column.tolist()]
    return ["" if math.isnan(value) else str(value).removesuffix(".0") for value in column.tolist()]
