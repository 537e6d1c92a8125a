"""Flow regulation: entries are held back, first planned and first served, to keep sectors within their capacity."""

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rogena_sim.model.results import Slot
from rogena_sim.model.trajectory import Trajectory
from rogena_sim.model.units import S_PER_HOUR

_ROUNDING_S = 1e-4  # two entries this much less than an hour apart are an hour apart


# A flight's entry times, by sector.
EntryTimes = Mapping[str, Sequence[float]]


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


class _Sectors:
    """The bookings of all regulated sectors."""

    def __init__(self, capacities_per_h: Mapping[str, float]) -> None:
        self._bookings = {sector: _Bookings(capacity) for sector, capacity in capacities_per_h.items()}
        self._booked: dict[str, list[tuple[_Bookings, float]]] = {}

    def book(self, flight_id: str, entries_s: EntryTimes, delay_s: float = 0.0) -> None:
        """Book a flight's entries, so much later, in place of any that it has."""
        self.cancel(flight_id)
        booked = [(self._bookings[name], time_s + delay_s) for name, times_s in entries_s.items() for time_s in times_s]
        for bookings, time_s in booked:
            bookings.add(time_s)
        self._booked[flight_id] = booked

    def add_if_free(self, flight_id: str, sector: str, time_s: float) -> bool:
        """Book one more entry of a flight, if its sector has room. Returns whether it has."""
        bookings = self._bookings[sector]
        if bookings.wait_s([time_s]):
            return False
        bookings.add(time_s)
        self._booked.setdefault(flight_id, []).append((bookings, time_s))
        return True

    def cancel(self, flight_id: str) -> None:
        for bookings, time_s in self._booked.pop(flight_id, ()):
            bookings.remove(time_s)

    def first_free_s(self, entries_s: EntryTimes, delay_s: float = 0.0) -> float:
        """The least delay from this one on, in whole seconds, with which each of these sectors has room."""
        while True:
            before_s = delay_s
            for name, times_s in entries_s.items():
                if wait_s := self._bookings[name].wait_s([time_s + delay_s for time_s in times_s]):
                    delay_s += max(math.ceil(wait_s - _ROUNDING_S), 1)
            if delay_s == before_s:
                return delay_s

    def delays_alone_s(self, entries_s: EntryTimes, delay_s: float = 0.0) -> dict[str, float]:
        """The delay, from this one on, that each sector would cause on its own."""
        return {name: self.first_free_s({name: times_s}, delay_s) for name, times_s in entries_s.items()}


class _Allotment:
    """The delays given so far, in the order in which flights were first served."""

    def __init__(self, capacities_per_h: Mapping[str, float]) -> None:
        self.delays_s: dict[str, float] = {}
        self._sectors = _Sectors(capacities_per_h)
        self._planned_s: dict[str, dict[str, list[float]]] = {}
        self._held_for: dict[str, str] = {}

    def serve(self, entry: Entry) -> None:
        """Book one more entry of a flight. If it has to wait for it, its other entries move along."""
        flight_id = entry.flight_id
        held_s = self.delays_s.setdefault(flight_id, 0.0)
        planned_s = self._planned_s.setdefault(flight_id, {})
        planned_s.setdefault(entry.sector, []).append(entry.time_s)
        if self._sectors.add_if_free(flight_id, entry.sector, entry.time_s + held_s):
            return
        self._sectors.cancel(flight_id)
        self._book(flight_id, self._sectors.first_free_s(planned_s, held_s))
        if self.delays_s[flight_id] > held_s:
            self._held_for[flight_id] = entry.sector

    def move_up(self, flight_id: str) -> bool:
        """Move a flight up into room that others have left. Returns whether there was any."""
        held_s = self.delays_s[flight_id]
        self._sectors.cancel(flight_id)
        self._book(flight_id, min(self._sectors.first_free_s(self._planned_s[flight_id]), held_s))
        return self.delays_s[flight_id] < held_s

    def slot(self, flight_id: str) -> Slot:
        """A held flight's delay, charged to the sector that on its own would hold it longest."""
        self._sectors.cancel(flight_id)
        alone_s = self._sectors.delays_alone_s(self._planned_s[flight_id])
        self._book(flight_id, self.delays_s[flight_id])
        most_penalising = max(alone_s, key=lambda sector: (alone_s[sector], sector == self._held_for[flight_id]))
        return Slot(self.delays_s[flight_id], most_penalising)

    def _book(self, flight_id: str, delay_s: float) -> None:
        self.delays_s[flight_id] = delay_s
        self._sectors.book(flight_id, self._planned_s[flight_id], delay_s)


def allot_slots(entries: Iterable[Entry], capacities_per_h: Mapping[str, float]) -> dict[str, Slot]:
    """The slots of the flights that must wait, so that no 60 minutes hold more entries than a sector's capacity.

    Entries are served in order of their planned time at the sector. A flight has one delay for all its sectors. One
    that is held for a sector frees room in its others, so held flights then move up, in the same order, until none can.
    """
    allotment = _Allotment(capacities_per_h)
    for entry in sorted(each for each in entries if each.sector in capacities_per_h):
        allotment.serve(entry)
    while True:
        held = [flight_id for flight_id, delay_s in allotment.delays_s.items() if delay_s]
        moved = [flight_id for flight_id in held if allotment.move_up(flight_id)]
        if not moved:
            return {flight_id: allotment.slot(flight_id) for flight_id in held}


class FlowControl:
    """The slots of one run: allotted beforehand from the planned entries, and each confirmed when its time comes.

    A flight that gives way can enter a sector that it had no slot in. Later flights then wait for that entry too.
    `locate` gives the entries along a flight's trajectory, or None if they are the planned ones.
    """

    def __init__(
        self,
        planned: Sequence[Entry],
        capacities_per_h: Mapping[str, float],
        locate: Callable[[str, Trajectory], EntryTimes | None],
    ) -> None:
        self._slots = allot_slots(planned, capacities_per_h)
        self._locate = locate
        self._due = _Sectors(capacities_per_h)  # the entries of the flights whose time has come
        self._planned_s: dict[str, dict[str, list[float]]] = {}
        for entry in sorted(planned):
            self._planned_s.setdefault(entry.flight_id, {}).setdefault(entry.sector, []).append(entry.time_s)

    def slot(self, flight_id: str) -> Slot | None:
        """A flight's slot as it stands, or None if it need not wait."""
        return self._slots.get(flight_id)

    def confirm(self, flight_id: str) -> bool:
        """Whether a flight whose time has come may go. If it may not, it has a later slot."""
        planned_s = self._planned_s.get(flight_id, {})
        slot = self.slot(flight_id) or Slot(0.0, "")
        self._due.cancel(flight_id)
        delay_s = self._due.first_free_s(planned_s, slot.delay_s)
        if delay_s > slot.delay_s:
            alone_s = self._due.delays_alone_s(planned_s, slot.delay_s)
            # The delay stays with its sector, unless this further wait is the greater part of it.
            sector = max(alone_s, key=alone_s.__getitem__) if delay_s > 2 * slot.delay_s else slot.sector
            self._slots[flight_id] = Slot(delay_s, sector)
        # A flight that has to wait on keeps its place ahead of those whose time is still to come.
        self._due.book(flight_id, planned_s, delay_s)
        return delay_s == slot.delay_s

    def assigned(self, flight_id: str, trajectory: Trajectory) -> None:
        """Take note of the route that a released flight is given, from its entry to its exit."""
        entries_s = self._locate(flight_id, trajectory)
        self._due.book(flight_id, self._planned_s.get(flight_id, {}) if entries_s is None else entries_s)
