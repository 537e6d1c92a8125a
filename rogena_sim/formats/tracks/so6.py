"""EUROCONTROL's SO6, which has no header and a segment in each row."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import numpy as np

from rogena_sim.formats.tables.cells import parse_numbers
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.formats.tracks.collector import Collector
from rogena_sim.model.units import FT_PER_FL, S_PER_DAY, Floats
from rogena_sim.scheduling.radar.recording import Label, Track

FIELDS = (
    "segment", "origin", "destination", "aircraft_type", "begin_time", "end_time", "begin_fl", "end_fl", "status",
    "callsign", "begin_date", "end_date", "begin_lat", "begin_lon", "end_lat", "end_lon", "flight", "sequence",
    "length", "parity",
)  # fmt: skip
_UNUSED = ("segment", "status", "sequence", "length", "parity")


def implied_header(cells: Sequence[str]) -> Sequence[str]:
    """The names of the fields, if these cells are a segment."""
    is_segment = len(cells) == len(FIELDS) and all(cells[at].isdigit() and len(cells[at]) <= 6 for at in (4, 5, 10, 11))
    return FIELDS if is_segment else ()


def _midnight_s(text: str) -> float:
    try:
        return datetime.strptime(text.zfill(6), "%y%m%d").replace(tzinfo=UTC).timestamp()
    except ValueError:
        return math.nan


def _times_s(dates: Sequence[str], clocks: Sequence[str]) -> Floats:
    days = {text: _midnight_s(text) for text in set(dates)}
    clock = parse_numbers(clocks)
    hours, minutes, seconds = clock // 10_000, clock // 100 % 100, clock % 100
    valid = (clock >= 0) & (hours < 48) & (minutes < 60) & (seconds <= 60)
    return np.where(valid, np.array([days[text] for text in dates]) + hours * 3600 + minutes * 60 + seconds, np.nan)


def read_segments(table: Table, collector: Collector) -> Iterator[float]:
    """Each segment gives its end, and its beginning unless the one before ended there. Yields the share read."""
    last_s: dict[int, float] = {}
    for chunk, cells in table.read({name: place for place, name in enumerate(FIELDS) if name not in _UNUSED}):
        collector.account.rows += len(chunk.lines) + len(chunk.long_lines)
        if chunk.long_lines:
            collector.drop(len(chunk.long_lines), "in a line of over 20 fields", table.file, chunk.long_lines[0])

        def both(name: str, cells: dict[str, Sequence[str]] = cells) -> list[str]:
            return [text for pair in zip(cells[f"begin_{name}"], cells[f"end_{name}"], strict=True) for text in pair]

        sources = np.repeat(collector.sources(cells["flight"], is_flight=True), 2)
        time_s = _past_midnight(_times_s(both("date"), both("time")), sources, last_s)
        longitude, latitude = parse_numbers(both("lon")) / 60, parse_numbers(both("lat")) / 60
        labels = np.repeat(collector.labels(cells[name] for name in Label._fields), 2)
        never = np.zeros(len(sources), bool)
        points = Track(time_s, longitude, latitude, parse_numbers(both("fl")) * FT_PER_FL, labels, never)
        new = np.asarray(np.diff([sources, time_s, longitude, latitude], prepend=np.nan).any(axis=0))
        lines = np.repeat(np.array(chunk.lines, int), 2)
        if len(late := 2 * np.flatnonzero(new[::2] & (time_s[::2] > time_s[1::2]))):
            collector.drop(len(late), "in a segment that ends before it begins", table.file, lines[late[0]])
            new[late] = False
        collector.add(sources[new], points.take(new), never[new], table.file, lines[new].tolist())
        yield chunk.done


def _past_midnight(time_s: Floats, sources: np.ndarray, last_s: dict[int, float]) -> Floats:
    """Some files keep a flight's first date after midnight. A time most of a day before the last is a day later."""
    times = time_s.tolist()
    for row, source in enumerate(sources.tolist()):
        if S_PER_DAY * 0.75 < last_s.get(source, math.nan) - times[row] < S_PER_DAY * 1.01:
            times[row] += S_PER_DAY
        if not math.isnan(times[row]):
            last_s[source] = times[row]
    return np.array(times)
