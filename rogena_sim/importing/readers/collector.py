"""Points gathered chunk by chunk in compact arrays; and at the end, checked and put in order."""

import itertools
import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rogena_sim.formats.tables.chunks import Chunk, Table
from rogena_sim.formats.tables.time_columns import through_midnight
from rogena_sim.importing.account import Account, Mask
from rogena_sim.importing.readers import evidence, midnight
from rogena_sim.importing.readers.checks import FEET_PER, Days, FileReading, check_ids, true_unit
from rogena_sim.importing.readers.labels import LabelBook
from rogena_sim.importing.readers.versions import is_named_as_plan, other_versions
from rogena_sim.importing.recording import Label, Plots, Points, Recording, Texts, TrackSource, tidy
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.text import and_more, counted
from rogena_sim.model.units import S_PER_DAY

_log = logging.getLogger(__name__)

_NEAR_ZERO_DEG = 5.0  # Traffic this near to 0° N, 0° E may really pass there.
_KINDS = (np.int32, float, float, float, float, np.int32, bool, bool)
_NO_PLOTS = Plots._make(np.empty(0, kind) for kind in _KINDS)


@dataclass
class _Pile:
    """The chunks of all files that are read in one way, and the number of each chunk's file."""

    chunks: list[Plots] = field(default_factory=list)
    files: list[int] = field(default_factory=list)


class Collector:
    """With `prefers_plans`, a flight that the files give both as filed and as flown is kept as filed."""

    def __init__(self, prefers_plans: bool = False) -> None:
        self.account = Account()
        self.labels = LabelBook()
        self.plans: set[str] = set()  # the files that hold flight plans, whatever their names
        self._prefers_plans = prefers_plans
        self._points = 0
        self._sources: dict[TrackSource, int] = {}
        self._files: dict[str, int] = {}
        self._piles: dict[FileReading, _Pile] = {}
        self._named: set[str] = set()

    def is_news(self, subject: str) -> bool:
        """True only the first time, so that a folder of like files gets one message."""
        is_new = subject not in self._named
        self._named.add(subject)
        return is_new

    def drop(self, count: int, reason: str, file: str, line: int | None) -> None:
        """Count points that are left out, and say where the first of each kind stands."""
        self.account.dropped_points[reason] += count
        if self.is_news(reason):
            _log.info("%s: the first point %s.", file if line is None else f"{file}, line {line}", reason)

    def rows_of(self, table: Table, places: Mapping[str, int]) -> Iterator[tuple[Chunk, dict[str, Sequence[str]]]]:
        """The chunks of a table. Its rows are counted, and those with too many cells are dropped."""

        def drop_long(lines: Sequence[int]) -> None:
            self.account.rows += len(lines)
            self.drop(len(lines), "with more cells than the header", table.file, lines[0])

        for chunk, cells in table.read(places, on_long_rows=drop_long):
            self.account.rows += len(chunk.lines)
            yield chunk, cells

    def add(self, points: Points, reading: FileReading, file: str) -> None:
        """Keep the points that have a source, a time and a position on Earth."""
        plots = self.plots_of(points)
        self._points += len(plots.source)
        if self._points > limits.TRACK_POINTS or len(self._sources) > limits.FLIGHTS:
            problem = f"the tracks have over {limits.TRACK_POINTS:,} points or {limits.FLIGHTS:,} ids"
            raise InputError(Fault(problem, "Import a day or a region at a time", file))
        self.labels.note_rows_without_position(plots)
        kept = np.ones(len(plots.source), bool)
        for reason, wrong in faults_of(plots).items():
            if len(rows := np.flatnonzero(wrong & kept)):
                self.drop(len(rows), reason, file, None if points.lines is None else points.lines[rows[0]])
                kept[rows] = False
        pile = self._piles.setdefault(reading, _Pile())
        pile.chunks.append(plots.take(kept))
        pile.files.append(self._files.setdefault(file, len(self._files)))

    def plots_of(self, points: Points) -> Plots:
        """The points with numbers for their texts. A blank key gets -1."""
        count = len(points.time_s)
        columns = (_for_each(texts, count) for texts in (points.key, *(getattr(points, n) for n in Label._fields)))
        distinct: dict[tuple[str, ...], int] = defaultdict(itertools.count().__next__)
        codes = np.fromiter(map(distinct.__getitem__, zip(*columns, strict=True)), np.intp, count)
        sources = [self._source_code(texts[0], points.is_flight) for texts in distinct]
        labels = [self.labels.code(Label._make(map(tidy, texts[1:]))) for texts in distinct]
        return Plots(
            source=np.array(sources, np.int32)[codes],
            time_s=np.asarray(points.time_s, float),
            longitude=np.asarray(points.longitude, float),
            latitude=np.asarray(points.latitude, float),
            altitude_ft=np.asarray(points.altitude_ft, float),
            label=np.array(labels, np.int32)[codes],
            on_ground=np.zeros(count, bool) if points.on_ground is None else points.on_ground,
            starts_leg=np.zeros(count, bool) if points.starts_leg is None else points.starts_leg,
        )

    def finish(self) -> Recording:
        is_flight = np.array([source.is_flight for source in self._sources], bool)
        plots, files = self._in_order(is_flight)
        is_plan = np.array([name in self.plans or is_named_as_plan(name) for name in self._files], bool)
        left_out = other_versions(plots, files, list(self._files), is_flight, is_plan != self._prefers_plans)
        if left_out.any():
            self.account.drop_points(left_out, "of another version of their flight")
            columns = list(plots)
            del plots
            plots = _taken(columns, ~left_out)
            files = files[~left_out]
        for reading, pile in self._piles.items():
            self._check(reading, pile, plots, np.isin(files, pile.files))
        planned = np.zeros(len(self._sources), bool)
        planned[plots.source[is_plan[files]]] = True
        plots = self.labels.completed(plots, list(self._sources), self.account)
        return Recording(plots, list(self._sources), self.labels.in_order(), self.account, planned)

    def _source_code(self, key: str, is_flight: bool) -> int:
        key = tidy(key)
        return self._sources.setdefault(TrackSource(key, is_flight), len(self._sources)) if key else -1

    def _name_of(self, pile: _Pile) -> str:
        return and_more(list(self._files)[pile.files[0]], len(set(pile.files)) - 1)

    def _in_order(self, is_flight: Mask) -> tuple[Plots, NDArray[np.int32]]:
        """All plots on their right days, by source and time; and the number of each one's file."""
        piles = self._piles.values()
        counts = [len(chunk.source) for pile in piles for chunk in pile.chunks]
        files = np.repeat(np.array([file for pile in piles for file in pile.files], np.int32), counts)
        parts = [
            _on_their_days(_joined(pile.chunks), reading, is_flight, self._name_of(pile))
            for reading, pile in self._piles.items()
        ]
        plots = _joined(parts)
        order = np.lexsort((plots.time_s, plots.source))
        columns = list(plots)
        del plots
        return _taken(columns, order), files[order]

    def _check(self, reading: FileReading, pile: _Pile, plots: Plots, own: Mask) -> None:
        """Hold a reading against its `own` plots, put their altitudes right, and say how they were read."""
        sample = evidence.sample_of(plots, own)
        check_ids(reading, sample, self._name_of(pile))
        unit = true_unit(reading, sample, self._name_of(pile))
        if unit != reading.unit:
            plots.altitude_ft[own] *= FEET_PER[unit] / FEET_PER[reading.unit]
        _log.info("Read %s as %s.", counted(len(set(pile.files)), "file"), reading.in_words(unit))


def faults_of(plots: Plots) -> dict[str, Mask]:
    """The plots that are of no use, by reason."""
    zeros = (plots.longitude == 0) & (plots.latitude == 0)
    near_zero = (abs(plots.longitude) < _NEAR_ZERO_DEG) & (abs(plots.latitude) < _NEAR_ZERO_DEG)
    return {
        "without an id": plots.source < 0,
        "without a readable time": ~np.isfinite(plots.time_s),
        "without a readable position": np.isnan(plots.latitude) | np.isnan(plots.longitude),
        "with 0, 0 for a missing position": zeros & ~(near_zero & ~zeros).any(),
        "with an impossible position": (abs(plots.latitude) > 90) | (plots.longitude < -180) | (plots.longitude > 360),
    }


def _for_each(texts: Texts, count: int) -> Sequence[str]:
    return [texts] * count if isinstance(texts, str) else texts


def _joined(chunks: list[Plots]) -> Plots:
    """Empties the list, and joins one column at a time, so that the points are never held twice."""
    if len(chunks) == 1:
        return chunks.pop()
    columns = list(zip(_NO_PLOTS, *chunks, strict=True))
    chunks.clear()
    return Plots._make(np.concatenate(columns.pop(0)) for _ in Plots._fields)


def _taken(columns: list[NDArray[Any]], rows: NDArray[Any]) -> Plots:
    """Empties the list too, for the same reason."""
    return Plots._make(columns.pop(0)[rows] for _ in Plots._fields)


def _on_their_days(plots: Plots, reading: FileReading, is_flight: Mask, file: str) -> Plots:
    if reading.days is Days.EXACTLY or not len(plots.source):
        return plots
    if reading.days is Days.PERHAPS_NOT and not midnight.starts_anew(plots, is_flight):
        return plots
    plots = plots._replace(time_s=midnight.log_times_s(plots.time_s, plots.source))
    if reading.days is not Days.BY_DATE_COLUMN:
        plots = plots._replace(time_s=through_midnight(plots.time_s, file, gap_s=S_PER_DAY / 2))
    time_s = midnight.flight_times_s(plots, is_flight, reading.utc_offset_s)
    if carried := len(np.unique(plots.source[time_s != plots.time_s])):
        _log.info("%s: taken to run on through midnight into the next day: %s.", file, counted(carried, "track"))
    return plots._replace(time_s=time_s)
