"""Track tables with a point in each row."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from rogena_sim.formats.tables import clock_digits
from rogena_sim.formats.tables.cells import BLANKS, YES, is_blank, parse_numbers, without_thousands_marks
from rogena_sim.formats.tables.chunks import Chunk, Table, ignore
from rogena_sim.formats.tables.time_columns import TIME_CURE, TimeKind, TimeReader
from rogena_sim.formats.tables.time_spellings import AmbiguousDateError
from rogena_sim.importing.account import Mask
from rogena_sim.importing.readers import evidence
from rogena_sim.importing.readers.checks import FEET_PER, Basis, Days, FileReading
from rogena_sim.importing.readers.collector import Collector, faults_of
from rogena_sim.importing.readers.layouts import FLIGHTRADAR, ID_ROLES, Layout, TrackOptions
from rogena_sim.importing.recording import Points
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import Floats

Cells = Mapping[str, Sequence[str]]

_STALE_S = 15.0
_GROUND_WORDS = frozenset({"ground", "gnd", "grnd", "g"})
_CLEARLY_WORSE = 0.2  # of the steps


class PointReader:
    """Reads one table into a collector."""

    def __init__(self, table: Table, layout: Layout, options: TrackOptions, collector: Collector) -> None:
        self._table = table
        self._layout = layout
        self._timezone = options.timezone or "UTC"
        self._collector = collector
        self._time_name = table.header[layout.places["time"]].strip()
        self._position_times = self._time_reader(clock_digits.SECONDS)
        self._times = self._time_reader(options.time_format or self._likeliest_time_format())

    def read(self) -> Iterator[float]:
        """Yields the share of the table that has been read."""
        collector = self._collector
        file = self._table.file
        reading = None
        for chunk, cells in collector.rows_of(self._table, self._layout.places):
            if chunk.lines:
                points, stale = self._timed_by_position(self._points(chunk, cells, self._times), cells)
                if stale.any():
                    collector.drop(int(stale.sum()), "with a stale position", file, chunk.lines[int(stale.argmax())])
                if reading is None and np.isfinite(points.time_s).any():
                    reading = self._reading(points, cells)
                for part in _by_kind_of_key(points, cells, ~stale):
                    collector.add(part, reading or self._reading(points, cells), file)
            yield chunk.done

    def _time_reader(self, time_format: str) -> TimeReader:
        return TimeReader(self._layout.date_order, self._timezone, time_format)

    def _likeliest_time_format(self) -> str:
        """Of the ways to read bare digits beside a date, the first that gives the speeds of aircraft."""
        places = self._layout.places
        texts = (cells["time"] for _, cells in self._table.read({"time": places["time"]}, on_long_rows=ignore))
        digits = clock_digits.survey(texts, self._time_name, dated="date" in places)
        chosen = digits.formats[0]
        if len(digits.formats) > 1 and ("date" in places or clock_digits.DAYS in digits.formats):
            misfits = {each: self._unlikely_speeds(each) for each in digits.formats}
            chosen = next(each for each in misfits if misfits[each] <= min(misfits.values()) + _CLEARLY_WORSE)
            if clock_digits.DAYS in misfits and max(misfits.values()) > misfits[chosen] + _CLEARLY_WORSE:
                return chosen
        if self._collector.is_news(f"{self._time_name} as {chosen} of {digits.formats}"):
            clock_digits.warn_if_open(digits, chosen, self._table.file, self._time_name, "--time-format ")
        return chosen

    def _unlikely_speeds(self, time_format: str) -> float:
        chunk, cells = next(self._table.read(self._layout.places, on_long_rows=ignore))
        plots = Collector().plots_of(self._points(chunk, cells, self._time_reader(time_format)))
        usable = ~np.logical_or.reduce(list(faults_of(plots).values()))
        return evidence.unlikely_speeds(evidence.sample_of(plots, usable))

    def _reading(self, points: Points, cells: Cells) -> FileReading:
        layout = self._layout
        reading = FileReading(layout.in_words(self._table), layout.unit, layout.basis)
        reading = replace(reading, has_ids=layout.has_ids, unused=layout.unused(self._table))
        if _marked_levels(cells["altitude"]):
            reading = replace(reading, basis=Basis.FORMAT)
        if self._times.kind is TimeKind.CLOCK:
            return replace(reading, days=Days.NOT_AT_ALL)
        if self._times.kind is TimeKind.SECONDS:
            return replace(reading, days=Days.PERHAPS_NOT)
        if "date" in cells and np.isfinite(points.time_s).any() and not self._has_own_dates(cells):
            offset_s = self._times.utc_offset_s(float(np.nanmin(points.time_s)))
            return replace(reading, days=Days.BY_DATE_COLUMN, utc_offset_s=offset_s)
        return reading

    def _has_own_dates(self, cells: Cells) -> bool:
        """Whether the times need no date column."""
        times = self._time_reader(self._times.time_format)
        times.read(cells["time"][:100])
        return times.kind is TimeKind.DATED

    def _points(self, chunk: Chunk, cells: Cells, times: TimeReader) -> Points:
        """A table without ids is one flight, named after its file."""
        altitude_ft = _altitudes_ft(cells["altitude"], self._layout.unit)
        on_ground = _among(cells["altitude"], _GROUND_WORDS)
        if "on_ground" in cells:
            on_ground |= _among(cells["on_ground"], YES | _GROUND_WORDS)
        role = next((role for role in ID_ROLES if role in cells), "")
        if self._layout.name == FLIGHTRADAR:
            on_ground |= altitude_ft == 0
            role = ""
        longitude, latitude = _positions(cells)
        return Points(
            key=cells[role] if role else PurePath(self._table.file).name.split(".")[0] or "flight",
            is_flight=role in ("", "flight_id"),
            time_s=self._times_s(chunk, cells, times),
            longitude=longitude,
            latitude=latitude,
            altitude_ft=altitude_ft,
            on_ground=on_ground,
            callsign=cells.get("callsign", ""),
            aircraft_type=cells.get("aircraft_type", ""),
            origin=cells.get("origin", ""),
            destination=cells.get("destination", ""),
            lines=chunk.lines,
        )

    def _times_s(self, chunk: Chunk, cells: Cells, times: TimeReader) -> Floats:
        times_s, errors = times.read(cells["time"], cells.get("date"), cells.get("timezone"))
        for row, error in errors.items():
            if isinstance(error, AmbiguousDateError):
                cure = "Add --date-order day-first (or month-first)"
                raise InputError(Fault(str(error), cure, self._table.file, chunk.lines[row], self._time_name))
        if times.kind is None and (filled := [row for row in errors if not is_blank(cells["time"][row])]):
            cure = f"{TIME_CURE}, or name another column with --column time=NAME"
            problem = f"no time can be read: {errors[filled[0]]}"
            raise InputError(Fault(problem, cure, self._table.file, chunk.lines[filled[0]], self._time_name))
        return times_s

    def _timed_by_position(self, points: Points, cells: Cells) -> tuple[Points, Mask]:
        """The points at the times when their positions were taken, and which of them only repeat an old position."""
        if "position_time" in cells:
            taken_s, _ = self._position_times.read(cells["position_time"], cells.get("date"), cells.get("timezone"))
            if self._position_times.kind is self._times.kind:
                age_s = points.time_s - taken_s
                time_s = np.where(abs(age_s) <= _STALE_S, taken_s, points.time_s)
                return replace(points, time_s=time_s), age_s > _STALE_S
        return points, np.zeros(len(points.time_s), bool)


def _by_kind_of_key(points: Points, cells: Cells, wanted: Mask) -> Iterator[Points]:
    """The wanted points, each under the most telling id that its row has."""
    if isinstance(points.key, str):
        yield points.where(wanted)
        return
    roles = [role for role in ID_ROLES if role in cells]
    for role in roles:
        keyed = wanted if role == roles[-1] else wanted & ~_among(cells[role], BLANKS)
        if keyed.any():
            yield replace(points, key=cells[role], is_flight=role == "flight_id").where(keyed)
        wanted = wanted & ~keyed


def _among(cells: Sequence[str], words: frozenset[str]) -> Mask:
    found = {text for text in set(cells) if text.strip().lower() in words}
    return np.fromiter(map(found.__contains__, cells), bool, len(cells)) if found else np.zeros(len(cells), bool)


def _marked_levels(cells: Sequence[str]) -> list[str]:
    return [text for text in set(cells) if text.lstrip()[:1] in ("F", "f") and text[-1].isdigit()]


def _altitudes_ft(cells: Sequence[str], unit: str) -> Floats:
    """FL350 is a flight level whatever the column's unit."""
    numbers = parse_numbers(without_thousands_marks(cells) if unit == "ft" else cells, "^fl?|(ft|m)$")
    is_level = _among(cells, frozenset(text.strip().lower() for text in _marked_levels(cells)))
    return numbers * np.where(is_level, FEET_PER["fl"], FEET_PER[unit])


def _positions(cells: Cells) -> tuple[Floats, Floats]:
    """Longitudes and latitudes."""
    if "position" not in cells:
        return parse_numbers(cells["longitude"], "°$"), parse_numbers(cells["latitude"], "°$")
    pairs = [text.partition(",") for text in cells["position"]]
    return parse_numbers([pair[2] for pair in pairs]), parse_numbers([pair[0] for pair in pairs])
