"""Flow regulation: entries are held back, first planned and first served, to keep sectors within their capacity."""

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rogena_sim.model.results import Slot
from rogena_sim.model.units import S_PER_HOUR

_ROUNDING_S = 1e-4  # two entries this much less than an hour apart are an hour apart


class Entry(NamedTuple):
    """A flight's planned entry into a sector."""

    time_s: float
    flight_id: str
    sector: str


class _Bookings:
    """The entry times granted in one sector."""

    def __init__(self, capacity_per_h: float) -> None:
        self._capacity = math.floor(capacity_per_h)
        self._times_s: list[float] = []

    def add(self, time_s: float) -> None:
        insort(self._times_s, time_s)

    def remove(self, time_s: float) -> None:
        del self._times_s[bisect_left(self._times_s, time_s)]

    def wait_s(self, times_s: Sequence[float]) -> float:
        """How long a flight that would enter at these times has to wait at least. It is 0 if they all fit."""
        return max(self._wait_s(first_s, last_s, count) for first_s, last_s, count in _within_an_hour(times_s))

    def _wait_s(self, first_s: float, last_s: float, count: int) -> float:
        """The wait until `count` more entries, from `first_s` to `last_s`, fill no 60 minutes beyond the capacity."""
        booked_s = self._times_s
        too_many = max(self._capacity - count, 0) + 1
        hour_s = S_PER_HOUR - _ROUNDING_S
        wait_s = 0.0
        for index in range(bisect_right(booked_s, last_s - hour_s), len(booked_s) - too_many + 1):
            latest_s = booked_s[index + too_many - 1]
            if latest_s - (first_s + wait_s) >= hour_s:
                break
            if latest_s - booked_s[index] < hour_s:
                wait_s = booked_s[index] + S_PER_HOUR - last_s
        return wait_s


def _within_an_hour(times_s: Sequence[float]) -> Iterator[tuple[float, float, int]]:
    """The first time, the last time and the count of each run of a flight's own entries that 60 minutes can hold."""
    for first, first_s in enumerate(times_s):
        for count, last_s in enumerate(times_s[first:], 1):
            if last_s - first_s < S_PER_HOUR:
                yield first_s, last_s, count


class _Regulation:
    """The delays given so far, in the order in which flights were first served, and the entries that they book."""

    def __init__(self, capacities_per_h: Mapping[str, float]) -> None:
        self.delays_s: dict[str, float] = {}
        self._bookings = {sector: _Bookings(capacity) for sector, capacity in capacities_per_h.items()}
        self._planned_s: dict[str, dict[str, list[float]]] = {}
        self._held_for: dict[str, str] = {}

    def serve(self, entry: Entry) -> None:
        """Book one more entry of a flight. If it has to wait for it, its other entries move along."""
        flight_id = entry.flight_id
        held_s = self.delays_s.setdefault(flight_id, 0.0)
        planned_s = self._planned_s.setdefault(flight_id, {})
        self._cancel(flight_id)
        planned_s.setdefault(entry.sector, []).append(entry.time_s)
        self._book(flight_id, self._first_free_s(planned_s, held_s))
        if self.delays_s[flight_id] > held_s:
            self._held_for[flight_id] = entry.sector

    def move_up(self, flight_id: str) -> bool:
        """Move a flight up into room that others have left. Returns whether there was any."""
        held_s = self.delays_s[flight_id]
        self._cancel(flight_id)
        self._book(flight_id, min(self._first_free_s(self._planned_s[flight_id]), held_s))
        return self.delays_s[flight_id] < held_s

    def slot(self, flight_id: str) -> Slot:
        """A held flight's delay, charged to the sector that on its own would hold it longest."""
        self._cancel(flight_id)
        alone_s = {
            sector: self._first_free_s({sector: times_s}) for sector, times_s in self._planned_s[flight_id].items()
        }
        self._book(flight_id, self.delays_s[flight_id])
        most_penalising = max(alone_s, key=lambda sector: (alone_s[sector], sector == self._held_for[flight_id]))
        return Slot(self.delays_s[flight_id], most_penalising)

    def _first_free_s(self, planned_s: Mapping[str, Sequence[float]], delay_s: float = 0.0) -> float:
        """The least delay from this one on, in whole seconds, with which each of these sectors has room."""
        while True:
            wait_s = max(
                self._bookings[sector].wait_s([time_s + delay_s for time_s in times_s])
                for sector, times_s in planned_s.items()
            )
            if not wait_s:
                return delay_s
            delay_s += max(math.ceil(wait_s - _ROUNDING_S), 1)

    def _book(self, flight_id: str, delay_s: float) -> None:
        self.delays_s[flight_id] = delay_s
        for sector, times_s in self._planned_s[flight_id].items():
            for time_s in times_s:
                self._bookings[sector].add(time_s + delay_s)

    def _cancel(self, flight_id: str) -> None:
        for sector, times_s in self._planned_s[flight_id].items():
            for time_s in times_s:
                self._bookings[sector].remove(time_s + self.delays_s[flight_id])


def allot_slots(entries: Iterable[Entry], capacities_per_h: Mapping[str, float]) -> dict[str, Slot]:
    """The slots of the flights that must wait, so that no 60 minutes hold more entries than a sector's capacity.

    Entries are served in order of their planned time at the sector. A flight has one delay for all its sectors. One
    that is held for a sector frees room in its others, so held flights then move up, in the same order, until none can.
    """
    regulation = _Regulation(capacities_per_h)
    for entry in sorted(each for each in entries if each.sector in capacities_per_h):
        regulation.serve(entry)
    while True:
        held = [flight_id for flight_id, delay_s in regulation.delays_s.items() if delay_s]
        moved = [flight_id for flight_id in held if regulation.move_up(flight_id)]
        if not moved:
            return {flight_id: regulation.slot(flight_id) for flight_id in held}
