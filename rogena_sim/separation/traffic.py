"""The traffic picture: the trajectory of every flight that has a route, and of those about to enter."""

import math

import numpy as np

from rogena_sim.flying.geometry import norm
from rogena_sim.model.compiled import Record, Records, as_array, entry_point, kernel
from rogena_sim.model.results import Loss
from rogena_sim.model.trajectory import ALTITUDE_FT, POINT_COLUMNS, TIME_S, X_NM, Y_NM, Trajectory
from rogena_sim.model.units import Floats
from rogena_sim.separation.pairs import Episode, Minima, meet, motion, nearest
from rogena_sim.separation.slabs import Reference

FREE, PLANNED, COMING = range(3)


class Listing(Record):
    """Where a flight's trajectory lies in the pool, and the times and levels that it spans."""

    start_s: float
    end_s: float
    low_ft: float
    high_ft: float
    first: int  # its first row
    last: int  # its last row
    kind: int  # FREE, PLANNED or COMING


class Neighbour(Record):
    """The part of another flight that matters to one search."""

    entry_s: float
    exit_s: float
    low_ft: float  # the levels that this part spans
    high_ft: float
    distance_nm: float  # how near it comes to the reference flight
    first: int  # the part's first row in the pool
    last: int  # its last row
    kind: int  # PLANNED or COMING
    boxed: bool  # its boxes (see `slabs`) have been made


_LOSS_COLUMNS = len(Loss._fields)


@kernel
def level_range(points: Floats, first: int, last: int) -> tuple[float, float]:
    low_ft, high_ft = math.inf, -math.inf
    for row in range(first, last + 1):
        low_ft, high_ft = min(low_ft, points[row, ALTITUDE_FT]), max(high_ft, points[row, ALTITUDE_FT])
    return low_ft, high_ft


@entry_point
def _store(trajectory: Floats, kind: int, pool: Floats, first: int, slots: Records[Listing], index: int) -> None:
    for row in range(len(trajectory)):
        for column in range(POINT_COLUMNS):
            pool[first + row, column] = trajectory[row, column]
    slot = slots[index]
    slot.first, slot.last = first, first + len(trajectory) - 1
    slot.kind = kind
    slot.start_s, slot.end_s = pool[slot.first, TIME_S], pool[slot.last, TIME_S]
    slot.low_ft, slot.high_ft = level_range(pool, slot.first, slot.last)


@kernel
def _describe(own: Floats, pool: Floats, episode: Episode, rows: Floats, row: int) -> None:
    x, y, z = motion(own, episode.own_row, episode.closest_s)
    other_x, other_y, other_z = motion(pool, episode.other_row, episode.closest_s)
    angle = math.atan2(abs(x[1] * other_y[1] - y[1] * other_x[1]), x[1] * other_x[1] + y[1] * other_y[1])
    times = (float(episode.other), episode.start_s, episode.end_s, episode.closest_nm, abs(z[0] - other_z[0]))
    place = ((x[0] + other_x[0]) / 2, (y[0] + other_y[0]) / 2, (z[0] + other_z[0]) / 2)
    values = times + place + (math.degrees(angle), abs(z[1] - other_z[1]) * 60)
    for column in range(_LOSS_COLUMNS):
        rows[row, column] = values[column]


@entry_point
def _losses(
    own: Floats, skip: int, slots: Records[Listing], pool: Floats, minima: Minima, found: Records[Episode], rows: Floats
) -> int:
    low_ft, high_ft = level_range(own, 0, len(own) - 1)
    tallest_ft = max(minima.vertical_ft, minima.upper_vertical_ft)
    start_s, end_s = own[0, TIME_S], own[len(own) - 1, TIME_S]
    count = 0
    for index in range(len(slots)):
        slot = slots[index]
        if slot.kind != PLANNED or index == skip or slot.end_s < start_s or slot.start_s > end_s:
            continue
        if slot.low_ft - high_ft < tallest_ft and low_ft - slot.high_ft < tallest_ft:
            before = count
            count = meet(own, (0, len(own) - 1), pool, (slot.first, slot.last), minima, found, count)
            for row in range(before, count):
                found[row].other = index
                _describe(own, pool, found[row], rows, row)
    return count


@entry_point
def _neighbours(line: Reference, skip: int, slots: Records[Listing], pool: Floats, found: Records[Neighbour]) -> int:
    count = 0
    for index in range(len(slots)):
        slot = slots[index]
        if slot.kind == FREE or index == skip or slot.low_ft >= line.high_ft or slot.high_ft <= line.low_ft:
            continue
        first, last = -1, -1
        least = math.inf
        for row in range(slot.first + 1, slot.last + 1):
            low_ft, high_ft = level_range(pool, row - 1, row)
            if pool[row, TIME_S] >= line.time_s and low_ft < line.high_ft and high_ft > line.low_ft:
                x, y, _ = motion(pool, row, line.time_s)
                start_s, end_s = max(pool[row - 1, TIME_S] - line.time_s, 0.0), pool[row, TIME_S] - line.time_s
                _, squared = nearest((x[0] - line.x, x[1] - line.vx), (y[0] - line.y, y[1] - line.vy), start_s, end_s)
                first, last = row - 1 if first < 0 else first, row
                least = min(least, squared)
        if first >= 0:
            near = found[count]
            near.first, near.last = first, last
            near.kind = slot.kind
            near.entry_s, near.exit_s = slot.start_s, slot.end_s
            near.low_ft, near.high_ft = level_range(pool, first, last)
            near.distance_nm = math.sqrt(least)
            near.boxed = False
            count += 1
    return count


@kernel
def stray_nm(line: Reference, path: Floats, rows: int) -> float:
    """The farthest that a path gets from where the reference flight is at the same time."""
    farthest = 0.0
    for row in range(rows):
        since_s = path[row, TIME_S] - line.time_s
        offset = norm(path[row, X_NM] - line.x - line.vx * since_s, path[row, Y_NM] - line.y - line.vy * since_s)
        farthest = max(farthest, offset)
    return farthest


class Traffic:
    """Trajectories by flight id, pooled in arrays for the compiled tests."""

    def __init__(self) -> None:
        self.pool = np.empty((1024, POINT_COLUMNS))
        self._used = 0
        self._slots = np.zeros(0, Listing.dtype)
        self._listings = Listing.typed(self._slots)
        self._ids: list[str] = []
        self._free: list[int] = []
        self._slot_of: dict[str, int] = {}
        self._found = Episode.array(64)
        self._rows = np.empty((64, _LOSS_COLUMNS))

    def put(self, flight_id: str, trajectory: Trajectory, kind: int = PLANNED) -> None:
        """Add a flight, or replace its trajectory. A `COMING` flight concerns searches only."""
        if self._used + len(trajectory) > len(self.pool):
            self._repack(len(trajectory))
        index = self._slot_of.get(flight_id)
        if index is None:
            index = self._slot_of[flight_id] = self._free_slot()
            self._ids[index] = flight_id
        _store(trajectory, kind, self.pool, self._used, self._listings, index)
        self._used += len(trajectory)

    def remove(self, flight_id: str) -> None:
        """Take a flight out, if it is in."""
        index = self._slot_of.pop(flight_id, None)
        if index is not None:
            self._slots["kind"][index] = FREE
            self._free.append(index)

    def losses(self, flight_id: str, trajectory: Trajectory, minima: Minima) -> list[Loss]:
        """Every loss of separation between a trajectory of this flight and the other planned flights, by start."""
        skip = self._slot_of.get(flight_id, -1)
        while True:
            count = _losses(trajectory, skip, self._listings, self.pool, minima, self._found, self._rows)
            if count == 0:
                return []
            if count < len(self._found):
                losses = [Loss(self._ids[int(row[0])], *row[1:]) for row in self._rows[:count].tolist()]
                return sorted(losses, key=lambda loss: (loss.start_s, loss.other))
            self._found = Episode.array(4 * count)
            self._rows = np.empty((4 * count, _LOSS_COLUMNS))

    def neighbours(self, flight_id: str, line: Reference) -> Records[Neighbour]:
        """The flights that share time and levels with a reference flight, the nearest first.

        A route that strays at most d from the reference can meet only those within d plus the minimum of it.
        """
        found = Neighbour.array(len(self._slots))
        count = _neighbours(line, self._slot_of.get(flight_id, -1), self._listings, self.pool, found)
        columns = as_array(found)
        return Neighbour.typed(columns.take(columns["distance_nm"][:count].argsort(kind="stable")))

    def _free_slot(self) -> int:
        if not self._free:
            size = len(self._slots)
            more = max(16, size // 4)
            self._slots = np.concatenate([self._slots, np.zeros(more, Listing.dtype)]).astype(Listing.dtype)
            self._listings = Listing.typed(self._slots)
            self._ids += [""] * more
            self._free = list(range(size + more - 1, size - 1, -1))
        return self._free.pop()

    def _repack(self, room: int) -> None:
        live = np.flatnonzero(self._slots["kind"] != FREE)
        first = self._slots["first"][live]
        lengths = self._slots["last"][live] - first + 1
        ends = np.cumsum(lengths)
        self._used = int(lengths.sum())
        pool = np.empty((max(8192, 4 * (self._used + room)), POINT_COLUMNS))
        pool[: self._used] = self.pool[np.repeat(first - (ends - lengths), lengths) + np.arange(self._used)]
        self._slots["first"][live], self._slots["last"][live] = ends - lengths, ends - 1
        self.pool = pool
