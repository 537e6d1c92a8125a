"""Points gathered chunk by chunk, in compact arrays, and put in order at the end."""

import logging
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rogena_sim.formats.tables.cells import is_blank
from rogena_sim.scheduling.radar.recording import Account, Label, Recording, Source, Track

_KINDS = (np.int32, float, float, float, float, np.int32, bool)


def tidy(text: str) -> str:
    """A name without padding or control characters; empty for a word that stands for a missing value."""
    return "" if is_blank(text) else re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", "", text).strip()


class Collector:
    """`details` holds what a separate table says about the flight of a key."""

    def __init__(self) -> None:
        self.account = Account()
        self.details: dict[str, Label] = {}
        self._sources: dict[Source, int] = {}
        self._labels: dict[Label, int] = {}
        self._columns: list[list[NDArray[Any]]] = [[np.empty(0, kind)] for kind in _KINDS]
        self._named: set[str] = set()

    def sources(self, keys: Sequence[str], is_flight: bool) -> NDArray[np.int32]:
        """A number for each key, or -1 for a blank one."""
        known, codes = self._sources, {}
        for text in dict.fromkeys(keys):
            codes[text] = known.setdefault(Source(tidy(text), is_flight), len(known)) if tidy(text) else -1
        return np.fromiter(map(codes.__getitem__, keys), np.int32, len(keys))

    def labels(self, fields: Iterable[Sequence[str]]) -> NDArray[np.int32]:
        """A number for each row of the columns of a `Label`."""
        rows, known = list(zip(*fields, strict=True)), self._labels
        codes = {row: known.setdefault(Label(*map(tidy, row)), len(known)) for row in dict.fromkeys(rows)}
        return np.fromiter(map(codes.__getitem__, rows), np.int32, len(rows))

    def drop(self, count: int, reason: str, file: str, line: int) -> None:
        """Count points that are left out, and say where the first of each kind stands."""
        self.account.dropped_points[reason] += count
        if reason not in self._named:
            self._named.add(reason)
            logging.getLogger(__name__).info("%s, line %d: the first point %s.", file, line, reason)

    def add(
        self, sources: NDArray[np.int32], points: Track, stale: NDArray[np.bool_], file: str, lines: Sequence[int]
    ) -> None:
        """Keep the points that have a source, a time and a position on Earth. `stale` marks old positions."""
        faults = {
            "without an id": sources < 0,
            "without a readable time": np.isnan(points.time_s),
            "without a readable position": np.isnan(points.latitude) | np.isnan(points.longitude),
            "with an impossible position": (abs(points.latitude) > 90) | (abs(points.longitude - 90) > 270),
            "with a stale position": stale,
        }
        kept = np.ones(len(sources), bool)
        for reason, wrong in faults.items():
            if len(rows := np.flatnonzero(wrong & kept)):
                self.drop(len(rows), reason, file, lines[rows[0]])
                kept[rows] = False
        points = points._replace(longitude=np.where(points.longitude > 180, points.longitude - 360, points.longitude))
        for chunks, column in zip(self._columns, (sources, *points), strict=True):
            chunks.append(column[kept])

    def finish(self) -> Recording:
        """Join and sort one column at a time, so that the points are never held twice."""
        columns = [np.concatenate(self._columns.pop(0)) for _ in _KINDS]
        sources = columns.pop(0)
        order = np.lexsort((columns[0], sources))
        points = Track(*[columns.pop(0)[order] for _ in Track._fields])
        starts = np.append(0, np.cumsum(np.bincount(sources, minlength=len(self._sources))))
        for code, source in enumerate(self._sources):
            if source.key in self.details:
                label = self._labels.setdefault(self.details[source.key], len(self._labels))
                points.label[starts[code] : starts[code + 1]] = label
        return Recording(points, list(self._sources), starts, list(self._labels), self.account)
