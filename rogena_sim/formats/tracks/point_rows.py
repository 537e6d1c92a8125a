"""Track tables with a point in each row."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath

import numpy as np

from rogena_sim.formats.tables.cells import parse_numbers, without_thousands_marks
from rogena_sim.formats.tables.chunks import Chunk, Table
from rogena_sim.formats.tables.time_columns import Kind, TimeReader, with_dates
from rogena_sim.formats.tables.time_spellings import AmbiguousDateError
from rogena_sim.formats.tracks.collector import Collector, tidy
from rogena_sim.formats.tracks.layouts import FEET_PER, Layout, find_places
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import S_PER_DAY, Floats
from rogena_sim.scheduling.radar.recording import Label, Track

Cells = Mapping[str, Sequence[str]]

_STALE_S = 15.0
_TRUE = frozenset({"true", "t", "1", "yes", "y", "wahr", "vrai"})
_HIGHEST_M = 14_000
_log = logging.getLogger(__name__)


def read_flight_list(table: Table, collector: Collector) -> None:
    for chunk, cells in table.read(find_places(table, {})):
        columns = (cells.get(name, [""] * len(chunk.lines)) for name in Label._fields)
        for key, *label in zip(cells["flight_id"], *columns, strict=True):
            collector.details[tidy(key)] = Label(*map(tidy, label))


class PointReader:
    """Reads one table into a collector. `highest` is the greatest altitude so far, in the table's unit."""

    def __init__(self, table: Table, layout: Layout, timezone: str, collector: Collector) -> None:
        self._table, self._layout, self._collector = table, layout, collector
        self._times, self._position_times = (TimeReader(layout.date_order, timezone) for _ in range(2))
        self._last_clock_s: Floats = np.empty(0)
        self.highest = 0.0

    def read(self) -> Iterator[float]:
        """Yields the share of the table that has been read."""
        for chunk, cells in self._table.read(self._layout.places):
            self._collector.account.rows += len(chunk.lines) + len(chunk.long_lines)
            if long := chunk.long_lines:
                self._collector.drop(len(long), "with more cells than the header", self._table.file, long[0])
            if chunk.lines:
                self._add(chunk, cells)
            yield chunk.done

    def _add(self, chunk: Chunk, cells: Cells) -> None:
        collector, count = self._collector, len(chunk.lines)
        time_s = self._read_times(chunk, cells)
        stale = np.zeros(count, bool)
        if "position_time" in cells:
            taken_s = self._position_times.read(cells["position_time"])[0]
            stale, time_s = time_s - taken_s > _STALE_S, np.where(abs(time_s - taken_s) <= _STALE_S, taken_s, time_s)
        altitude = parse_numbers(_altitude_texts(cells["altitude"], self._layout.unit), "^fl?|(ft|m)$")
        self.highest = max(self.highest, float(np.nanmax(altitude, initial=0.0)))
        flags = cells.get("on_ground", cells["altitude"])
        grounded = {
            text for text in set(flags) if text.strip().lower() in (_TRUE if "on_ground" in cells else {"ground"})
        }
        on_ground = np.fromiter(map(grounded.__contains__, flags), bool, count)
        if self._layout.name == "Flightradar24":
            on_ground |= altitude == 0
        labels = collector.labels(cells.get(name, [""] * count) for name in Label._fields)
        points = Track(time_s, *_positions(cells), altitude * FEET_PER[self._layout.unit], labels, on_ground)
        collector.add(self._sources(cells, count), points, stale, self._table.file, chunk.lines)

    def _sources(self, cells: Cells, count: int) -> np.ndarray:
        """By the most telling id that each row has. A table with none is one flight, named after its file."""
        roles = [role for role in ("flight_id", "aircraft", "callsign") if role in cells]
        if not roles or self._layout.name == "Flightradar24":
            return self._collector.sources([PurePath(self._table.file).name.split(".")[0] or "flight"] * count, True)
        codes = self._collector.sources(cells[roles[0]], roles[0] == "flight_id")
        for role in roles[1:]:
            blank = np.flatnonzero(codes < 0)
            codes[blank] = self._collector.sources([cells[role][row] for row in blank.tolist()], False)
        return codes

    def _read_times(self, chunk: Chunk, cells: Cells) -> Floats:
        texts = with_dates(cells["date"], cells["time"]) if "date" in cells else cells["time"]
        time_s, errors = self._times.read(texts)
        if text := next((text for text, error in errors.items() if isinstance(error, AmbiguousDateError)), ""):
            place = (self._table.file, chunk.lines[texts.index(text)], self._table.header[self._layout.places["time"]])
            raise InputError(Fault(f"{text!r} {errors[text]}", "Add --date-order day-first (or month-first)", *place))
        if self._times.kind is Kind.CLOCK:
            time_s = self._through_midnight(time_s)
        return time_s

    def _through_midnight(self, clock_s: Floats) -> Floats:
        """Times of day carry on into the next day where they fall from late evening to early morning."""
        known = np.isfinite(clock_s)
        joined = np.append(self._last_clock_s, clock_s[known])
        joined = np.unwrap(joined, discont=0.9 * S_PER_DAY, period=S_PER_DAY)
        clock_s[known], self._last_clock_s = joined[len(self._last_clock_s) :], joined[-1:]
        return clock_s


def check_assumed_unit(highest: float, file: str) -> None:
    """Feet were assumed. Refuse what can only be flight levels, and warn of what may be metres."""
    if 0 < highest <= limits.HIGHEST_FL:
        problem = f"no altitude is above {highest:g}, so they may be flight levels"
        raise InputError(Fault(problem, "Add --altitude-unit fl (or ft, or m)", file))
    if 0 < highest < _HIGHEST_M:
        _log.warning("No altitude is above %g. If they are metres, add --altitude-unit m.", highest)


def _altitude_texts(cells: Sequence[str], unit: str) -> Sequence[str]:
    """FL350 is a flight level whatever the column's unit."""
    cells = without_thousands_marks(cells) if unit == "ft" else cells
    marked = [text for text in set(cells) if text.lstrip()[:1] in ("F", "f")]
    feet = parse_numbers(marked, "^fl?") * FEET_PER["fl"] / FEET_PER[unit]
    levels = dict(zip(marked, map(str, feet.tolist()), strict=True))
    return [levels.get(text, text) for text in cells] if levels else cells


def _positions(cells: Cells) -> tuple[Floats, Floats]:
    """Longitudes and latitudes."""
    if "position" not in cells:
        return parse_numbers(cells["longitude"], "°$"), parse_numbers(cells["latitude"], "°$")
    pairs = [text.partition(",") for text in cells["position"]]
    return parse_numbers([pair[2] for pair in pairs]), parse_numbers([pair[0] for pair in pairs])
