"""Flow regulation: entries are held back, first planned and first served, to keep sectors within their capacity."""

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rogena_sim.model.results import Slot
from rogena_sim.model.units import S_PER_HOUR

_ROUNDING_S = 1e-4  # two entries this much less than an hour apart are an hour apart
_ON_TIME = Slot(0.0, "")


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
    """The slots given so far, and the entries that they book."""

    def __init__(self, capacities_per_h: Mapping[str, float]) -> None:
        self.slots: dict[str, Slot] = {}
        self._bookings = {sector: _Bookings(capacity) for sector, capacity in capacities_per_h.items()}
        self._planned_s: dict[str, dict[str, list[float]]] = {}

    def serve(self, entry: Entry) -> None:
        """Book one more entry of a flight. If it has to wait for it, its other entries move along."""
        slot = self.slots.get(entry.flight_id, _ON_TIME)
        planned_s = self._planned_s.setdefault(entry.flight_id, {})
        self._cancel(entry.flight_id)
        planned_s.setdefault(entry.sector, []).append(entry.time_s)
        self._book(entry.flight_id, self._first_free(planned_s, slot))

    def improve(self, flight_id: str) -> bool:
        """Move a flight up into room that others have left. Returns whether there was any."""
        held = self.slots[flight_id]
        self._cancel(flight_id)
        free = self._first_free(self._planned_s[flight_id], _ON_TIME)
        sooner = free.delay_s < held.delay_s
        self._book(flight_id, free if sooner else held)
        return sooner

    def _first_free(self, planned_s: Mapping[str, Sequence[float]], slot: Slot) -> Slot:
        """The first slot from this one on, in whole seconds, for which every sector has room."""
        while True:
            waits_s = {
                sector: self._bookings[sector].wait_s([time_s + slot.delay_s for time_s in times_s])
                for sector, times_s in planned_s.items()
            }
            most_penalising = max(waits_s, key=waits_s.__getitem__)
            if not waits_s[most_penalising]:
                return slot
            whole_s = max(math.ceil(waits_s[most_penalising] - _ROUNDING_S), 1)
            slot = Slot(slot.delay_s + whole_s, most_penalising)

    def _book(self, flight_id: str, slot: Slot) -> None:
        self.slots[flight_id] = slot
        for sector, times_s in self._planned_s[flight_id].items():
            for time_s in times_s:
                self._bookings[sector].add(time_s + slot.delay_s)

    def _cancel(self, flight_id: str) -> None:
        for sector, times_s in self._planned_s[flight_id].items():
            for time_s in times_s:
                self._bookings[sector].remove(time_s + self.slots[flight_id].delay_s)


def allot_slots(entries: Iterable[Entry], capacities_per_h: Mapping[str, float]) -> dict[str, Slot]:
    """The slots of the flights that must wait, so that no 60 minutes hold more entries than a sector's capacity.

    Entries are served in order of their planned time at the sector. A flight has one delay for all its sectors, and
    it is charged to the sector that has room last. A flight held for one sector frees room in its others, so held
    flights then move up, in the same order, until none can.
    """
    regulation = _Regulation(capacities_per_h)
    for entry in sorted(each for each in entries if each.sector in capacities_per_h):
        regulation.serve(entry)
    while True:
        held = {flight_id: slot for flight_id, slot in regulation.slots.items() if slot.delay_s}
        moved = [flight_id for flight_id in held if regulation.improve(flight_id)]
        if not moved:
            return {flight_id: regulation.slots[flight_id] for flight_id in held}
