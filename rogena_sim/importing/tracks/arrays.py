"""Many tracks in one set of arrays, and the few operations that every step needs on them."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rogena_sim.importing.account import Mask
from rogena_sim.importing.recording import Plots
from rogena_sim.importing.tracks import globe
from rogena_sim.model.units import S_PER_HOUR, Floats, Ints

_SPEED_WINDOW_S = 30.0  # over a shorter time, jitter outweighs the distance flown


@dataclass(frozen=True)
class Runs:
    """Consecutive rows in groups. `starts` marks the first row of each."""

    starts: Mask

    @classmethod
    def of_equal(cls, *columns: NDArray[Any]) -> "Runs":
        """The runs in which no column changes."""
        starts = np.ones(len(columns[0]), bool)
        starts[1:] = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
        return cls(starts)

    @cached_property
    def firsts(self) -> Ints:
        return np.flatnonzero(self.starts)

    @cached_property
    def lasts(self) -> Ints:
        return np.flatnonzero(np.roll(self.starts, -1))

    @cached_property
    def index(self) -> Ints:
        """Which run each row is in."""
        return np.cumsum(self.starts) - 1

    def sum(self, values: NDArray[Any]) -> Floats:
        return np.add.reduceat(values, self.firsts, dtype=float)

    def max(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.maximum.reduceat(values, self.firsts)

    def argmax(self, values: NDArray[Any]) -> Ints:
        """The first row of each run's greatest value."""
        rows = np.flatnonzero(values == self.max(values)[self.index])
        return rows[Runs.of_equal(self.index[rows]).starts]

    def spread(self, values: NDArray[Any]) -> NDArray[Any]:
        """A value for each run, as a value for each row."""
        return values[self.index]


@dataclass(frozen=True)
class Tracks:
    """Points by track, and then by time. `number` rises from one track to the next; `place` is as in `globe`.

    A step leads from a point to the following one. That of a track's last point leads to itself, and so is empty.
    """

    number: Ints
    source: NDArray[np.int32]
    time_s: Floats
    place: Floats
    altitude_ft: Floats
    label: NDArray[np.int32]
    on_ground: Mask

    @classmethod
    def of(cls, plots: Plots) -> "Tracks":
        """A track for each source and leg of plots that are in order."""
        number = Runs(Runs.of_equal(plots.source).starts | plots.starts_leg).index
        place = globe.places(plots.longitude, plots.latitude)
        return cls(number, plots.source, plots.time_s, place, plots.altitude_ft, plots.label, plots.on_ground)

    def __len__(self) -> int:
        return len(self.number)

    def take(self, rows: Ints) -> "Tracks":
        return Tracks(**{each.name: getattr(self, each.name).take(rows, axis=0) for each in fields(self)})

    def where(self, wanted: Mask) -> "Tracks":
        return self if wanted.all() else self.take(np.flatnonzero(wanted))

    def cut(self, steps: Mask) -> "Tracks":
        """A new track after each of these steps."""
        if not steps.any():
            return self
        return replace(self, number=np.cumsum(self.runs.starts | steps[self.preceding]))

    def along(self, rows: Ints, shares: Floats) -> "Tracks":
        """The points that lie these shares of the way along the steps of these rows."""
        points = self.take(rows)
        inner = np.flatnonzero(shares)
        ends = self.following[rows[inner]]
        points.place[inner] = globe.between(points.place[inner], self.place[ends], shares[inner])
        points.time_s[inner] += shares[inner] * (self.time_s[ends] - points.time_s[inner])
        points.altitude_ft[inner] += shares[inner] * (self.altitude_ft[ends] - points.altitude_ft[inner])
        return points

    def apart_nm(self, rows: Ints, others: Ints) -> Floats:
        return globe.apart_nm(self.place.take(rows, axis=0), self.place.take(others, axis=0))

    def speed_kt(self, rows: Ints, later: Ints) -> Floats:
        """The speed that leads straight from some points to later ones."""
        seconds = np.maximum(self.time_s[later] - self.time_s[rows], 1e-3)
        return np.asarray(self.apart_nm(rows, later) / seconds * S_PER_HOUR)

    def row_at(self, rows: Ints, after_s: Floats | float) -> Ints:
        """The last point of the same track up to so long after each of these, or else the track's first."""
        track = self.runs.index[rows]
        found = self.clock_s.searchsorted(self.clock_s[rows] + after_s, "right") - 1
        return np.asarray(np.clip(found, self.runs.firsts[track], self.runs.lasts[track]))

    @cached_property
    def runs(self) -> Runs:
        return Runs.of_equal(self.number)

    @cached_property
    def rows(self) -> Ints:
        return np.arange(len(self))

    @cached_property
    def has_step(self) -> Mask:
        return ~np.roll(self.runs.starts, -1)

    @cached_property
    def following(self) -> Ints:
        return self.rows + self.has_step

    @cached_property
    def preceding(self) -> Ints:
        return self.rows - ~self.runs.starts

    @cached_property
    def steps_s(self) -> Floats:
        return np.asarray(self.time_s[self.following] - self.time_s)

    @cached_property
    def steps_nm(self) -> Floats:
        return self.apart_nm(self.rows, self.following)

    @cached_property
    def clock_s(self) -> Floats:
        """A time that runs on through all tracks, one after the other, so that one search serves them all."""
        steps_s = np.where(self.has_step, self.steps_s, 1.0)
        return np.asarray(np.cumsum(steps_s) - steps_s)

    @cached_property
    def windows(self) -> tuple[Ints, Ints]:
        """The first and last row of each step, widened to about half a minute. A last point has the step before it."""
        first = np.where(self.has_step, self.rows, self.preceding)
        last = self.following.copy()
        spare_s = (_SPEED_WINDOW_S - self.steps_s[first]) / 2
        short = np.flatnonzero(spare_s > 0)
        spare_s += self.steps_s[first] / 2  # to the nearest point, though its time be a little off
        earliest = self.clock_s.searchsorted(self.clock_s[first[short]] - spare_s[short])
        first[short] = np.maximum(earliest, self.runs.firsts[self.runs.index[short]])
        last[short] = self.row_at(last[short], spare_s[short])
        brief = self.time_s[last] - self.time_s[first] < _SPEED_WINDOW_S / 3
        return np.where(brief, self.preceding[first], first), np.where(brief, self.following[last], last)

    @cached_property
    def speeds_kt(self) -> Floats:
        """The ground speed of each step, over its window."""
        return self.speed_kt(*self.windows)
