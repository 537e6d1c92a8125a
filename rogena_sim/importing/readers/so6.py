"""EUROCONTROL's SO6, which has no header and a segment in each row."""

import math
import operator
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from itertools import compress

import numpy as np

from rogena_sim.formats.tables.cells import parse_numbers
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.importing.readers.checks import FileReading
from rogena_sim.importing.readers.collector import Collector
from rogena_sim.importing.recording import Label, Points
from rogena_sim.model.units import FT_PER_FL, S_PER_DAY, Floats

FIELDS = (
    "segment", "origin", "destination", "aircraft_type", "begin_time", "end_time", "begin_fl", "end_fl", "status",
    "callsign", "begin_date", "end_date", "begin_lat", "begin_lon", "end_lat", "end_lon", "flight", "sequence",
    "length", "parity",
)  # fmt: skip
_UNUSED = ("segment", "status", "sequence", "length", "parity")
_READING = FileReading("SO6")

Cells = Mapping[str, Sequence[str]]


def implied_header(cells: Sequence[str]) -> Sequence[str]:
    """The names of the fields, if these cells are a segment."""
    is_segment = len(cells) == len(FIELDS) and all(cells[at].isdigit() and len(cells[at]) <= 6 for at in (4, 5, 10, 11))
    return FIELDS if is_segment else ()


def read_segments(table: Table, collector: Collector) -> Iterator[float]:
    """Each segment gives its end, and its beginning unless the one before ended there. Yields the share read."""
    last_s: dict[str, float] = {}
    last_place = np.full((1, 3), np.nan)
    last_key = np.array([None])
    places = {name: place for place, name in enumerate(FIELDS) if name not in _UNUSED}
    for chunk, cells in collector.rows_of(table, places):
        if not chunk.lines:
            continue
        keys = np.array(cells["flight"], object).repeat(2)
        time_s = _past_midnight(_times_s(cells), keys.tolist(), last_s)
        longitude = _both_ends(cells, "lon") / 60
        latitude = _both_ends(cells, "lat") / 60
        ends = np.column_stack([time_s, longitude, latitude])
        new = (np.diff(ends, axis=0, prepend=last_place) != 0).any(axis=1) | (keys != np.append(last_key, keys[:-1]))
        last_place = ends[-1:]
        last_key = keys[-1:]
        if len(late := np.flatnonzero(new[::2] & (time_s[::2] > time_s[1::2]))):
            collector.drop(len(late), "in a segment that ends before it begins", table.file, chunk.lines[late[0]])
            new[2 * late] = False
        rows = np.flatnonzero(new) // 2
        points = Points(
            key=keys[new].tolist(),
            is_flight=True,
            time_s=time_s[new],
            longitude=longitude[new],
            latitude=latitude[new],
            altitude_ft=_both_ends(cells, "fl")[new] * FT_PER_FL,
            lines=np.array(chunk.lines, int)[rows].tolist(),
            **{name: np.array(cells[name], object)[rows].tolist() for name in Label._fields},
        )
        collector.add(points, _READING, table.file)
        yield chunk.done


def _both_ends(cells: Cells, name: str) -> Floats:
    """The numbers at each segment's beginning and end, in turn. Most beginnings repeat the end before, unparsed."""
    begins = cells[f"begin_{name}"]
    ends = cells[f"end_{name}"]
    numbers = np.empty((len(ends), 2))
    numbers[:, 1] = parse_numbers(ends)
    numbers[1:, 0] = numbers[:-1, 1]
    new = list(map(operator.ne, begins, [None, *ends]))
    numbers[new, 0] = parse_numbers(list(compress(begins, new)))
    return numbers.ravel()


@lru_cache(maxsize=1024)
def _midnight_s(text: str) -> float:
    try:
        return datetime.strptime(text.zfill(6), "%y%m%d").replace(tzinfo=UTC).timestamp()
    except ValueError:
        return math.nan


def _midnights_s(dates: Sequence[str]) -> Floats:
    if dates.count(dates[0]) == len(dates):
        return np.full(len(dates), _midnight_s(dates[0]))
    return np.fromiter(map(_midnight_s, dates), float, len(dates))


def _times_s(cells: Cells) -> Floats:
    clock = _both_ends(cells, "time")
    hours, rest = np.divmod(clock, 10_000)
    minutes, seconds = np.divmod(rest, 100)
    valid = (clock >= 0) & (hours < 48) & (minutes < 60) & (seconds <= 60)
    midnights_s = np.column_stack([_midnights_s(cells["begin_date"]), _midnights_s(cells["end_date"])]).ravel()
    return np.where(valid, midnights_s + hours * 3600 + minutes * 60 + seconds, np.nan)


def _past_midnight(time_s: Floats, keys: list[str], last_s: dict[str, float]) -> Floats:
    """Some files keep a flight's first date after midnight. A time most of a day before the last is a day later."""
    times_s = time_s.tolist()
    for row in np.flatnonzero((time_s % S_PER_DAY < S_PER_DAY / 4) | (time_s % S_PER_DAY > S_PER_DAY * 0.75)).tolist():
        if S_PER_DAY * 0.75 < last_s.get(keys[row], math.nan) - times_s[row] < S_PER_DAY * 1.01:
            times_s[row] += S_PER_DAY
        last_s[keys[row]] = times_s[row]
    return np.array(times_s)
