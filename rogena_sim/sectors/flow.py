"""Flow regulation: entries are held back, first planned and first served, to keep sectors within their capacity."""

import math
from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from rogena_sim.flying.fleet import changed
from rogena_sim.flying.records import FlightModel, NominalPoint
from rogena_sim.model.compiled import Records
from rogena_sim.model.results import Detour, Slot
from rogena_sim.model.spans import Span, common, merged
from rogena_sim.model.trajectory import Trajectory
from rogena_sim.model.units import S_PER_HOUR, Floats
from rogena_sim.sectors.counts import hourly_rows, within
from rogena_sim.sectors.sectorisation import Limit

_ROUNDING_S = 1e-4  # two entries this much less than an hour apart are an hour apart
_KNOCK_ON_ROUNDS = 3

# A flight's entry times, by sector.
EntryTimes = Mapping[str, Sequence[float]]


class Entry(NamedTuple):
    """A flight's planned entry into a sector."""

    time_s: float
    flight_id: str
    sector: str


class Regulation(NamedTuple):
    """A limit, and the periods in which its entries take evenly spaced slots. Each period begins with a slot."""

    limit: Limit
    periods: Sequence[Span] = ()

    @property
    def capacity(self) -> int:
        return math.floor(self.limit.capacity_per_h)

    @property
    def spacing_s(self) -> float:
        return S_PER_HOUR / self.capacity


def _span_at(spans: Sequence[Span], time_s: float) -> Span | None:
    index = bisect_right(spans, (time_s, math.inf)) - 1
    return spans[index] if index >= 0 and time_s < spans[index][1] else None


class _Bookings:
    """The entry times granted under one regulation."""

    def __init__(self, regulation: Regulation) -> None:
        self._capacity = regulation.capacity
        self._spacing_s = regulation.spacing_s
        self._counted = regulation.limit.counted
        self._periods = regulation.periods
        self._times_s: list[float] = []

    def add(self, time_s: float) -> None:
        if _span_at(self._counted, time_s):
            insort(self._times_s, time_s)

    def remove(self, time_s: float) -> None:
        if _span_at(self._counted, time_s):
            del self._times_s[bisect_left(self._times_s, time_s)]

    def wait_s(self, times_s: Sequence[float]) -> float:
        """How long a flight that would enter at these times has to wait at least. It is 0 if they all fit."""
        counted = [(time_s, span[1]) for time_s in times_s if (span := _span_at(self._counted, time_s))]
        if not counted:
            return 0.0
        counted_s = [time_s for time_s, _ in counted]
        for_room_s = max(self._wait_for_room_s(*run) for run in _within_an_hour(counted_s))
        until_uncounted_s = min(end_s - time_s for time_s, end_s in counted)
        return max(min(for_room_s, until_uncounted_s), *map(self._wait_for_slot_s, counted_s))

    def _wait_for_room_s(self, first_s: float, last_s: float, count: int) -> float:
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

    def _wait_for_slot_s(self, time_s: float) -> float:
        """A slot lasts until the next begins. An entry in one that is taken waits for the first that is free."""
        period = _span_at(self._periods, time_s)
        if period is None:
            return 0.0
        start_s, end_s = period
        slot = own = (time_s - start_s + _ROUNDING_S) // self._spacing_s
        for index in range(bisect_left(self._times_s, start_s + own * self._spacing_s - 1), len(self._times_s)):
            taken = (self._times_s[index] - start_s + _ROUNDING_S) // self._spacing_s
            if taken > slot or self._times_s[index] >= end_s:
                break
            slot = max(slot, taken + 1)
        return 0.0 if slot == own else min(start_s + slot * self._spacing_s, end_s) - time_s


def _within_an_hour(times_s: Sequence[float]) -> Iterator[tuple[float, float, int]]:
    """The first time, the last time and the count of each run of a flight's own entries that 60 minutes can hold."""
    for first, first_s in enumerate(times_s):
        for count, last_s in enumerate(times_s[first:], 1):
            if last_s - first_s < S_PER_HOUR:
                yield first_s, last_s, count


class _Ledger:
    """The bookings of all regulated sectors. Any other sector always has room."""

    def __init__(self, regulations: Iterable[Regulation]) -> None:
        self._bookings: defaultdict[str, list[_Bookings]] = defaultdict(list)
        for regulation in regulations:
            self._bookings[regulation.limit.sector].append(_Bookings(regulation))
        self._booked: defaultdict[str, list[tuple[_Bookings, float]]] = defaultdict(list)

    def add(self, flight_id: str, sector: str, time_s: float) -> None:
        for bookings in self._bookings[sector]:
            bookings.add(time_s)
            self._booked[flight_id].append((bookings, time_s))

    def book(self, flight_id: str, entries_s: EntryTimes, delay_s: float = 0.0) -> None:
        """Book a flight's entries, so much later, in place of any that it has."""
        self.cancel(flight_id)
        for sector, times_s in entries_s.items():
            for time_s in times_s:
                self.add(flight_id, sector, time_s + delay_s)

    def cancel(self, flight_id: str) -> None:
        for bookings, time_s in self._booked.pop(flight_id, ()):
            bookings.remove(time_s)

    def has_room(self, sector: str, time_s: float) -> bool:
        return not any(bookings.wait_s([time_s]) for bookings in self._bookings[sector])

    def first_free_s(self, entries_s: EntryTimes, delay_s: float = 0.0, most_s: float = math.inf) -> float:
        """The least delay from this one on, in whole seconds, with which each sector has room; or else `most_s`."""
        while delay_s < most_s:
            before_s = delay_s
            for sector, times_s in entries_s.items():
                for bookings in self._bookings[sector]:
                    if wait_s := bookings.wait_s([time_s + delay_s for time_s in times_s]):
                        delay_s += max(math.ceil(wait_s - _ROUNDING_S), 1)
            if delay_s == before_s:
                return delay_s
        return most_s

    def delays_alone_s(self, entries_s: EntryTimes, delay_s: float = 0.0) -> dict[str, float]:
        """The delay, from this one on, that each sector would cause on its own."""
        return {name: self.first_free_s({name: times_s}, delay_s) for name, times_s in entries_s.items()}


class Allotment:
    """Each flight's delay, so that every regulation is kept. `planned_s` has its entries without that delay.

    Entries are served in order of their planned time at the sector. A flight has one delay for all its sectors. One
    that is held for a sector frees room in its others, so held flights then move up, in the same order, until none can.
    """

    def __init__(self, entries: Iterable[Entry], regulations: Sequence[Regulation]) -> None:
        self.regulations = regulations
        self.delays_s: dict[str, float] = {}
        self.planned_s: dict[str, dict[str, list[float]]] = {}
        self._ledger = _Ledger(regulations)
        self._held_for: dict[str, str] = {}
        for entry in sorted(entries):
            self._serve(entry)
        self.move_up()

    def held(self) -> list[str]:
        """The flights that must wait, in the order in which they were first served."""
        return [flight_id for flight_id, delay_s in self.delays_s.items() if delay_s]

    def move_up(self) -> None:
        """Move flights up into room that others have left, until there is none."""
        left = {regulation.limit.sector for regulation in self.regulations}
        while left:
            left_before, left = left, set()
            for flight_id in self.held():
                entries_s = self.planned_s[flight_id]
                may_have_room = not (left_before.isdisjoint(entries_s) and left.isdisjoint(entries_s))
                if may_have_room and self.move(flight_id, entries_s, self.delays_s[flight_id]):
                    left.update(entries_s)

    def move(self, flight_id: str, entries_s: dict[str, list[float]], under_s: float) -> bool:
        """Give a flight these entries in place of its own, if they fit with a delay under `under_s`."""
        self._ledger.cancel(flight_id)
        delay_s = self._ledger.first_free_s(entries_s, 0.0, under_s)
        if delay_s < under_s:
            self.planned_s[flight_id] = entries_s
            self.delays_s[flight_id] = delay_s
        self._book(flight_id)
        return delay_s < under_s

    def delays_alone_s(self, flight_id: str) -> dict[str, float]:
        """The delay that each of a flight's sectors would cause it on its own."""
        self._ledger.cancel(flight_id)
        alone_s = self._ledger.delays_alone_s(self.planned_s[flight_id])
        self._book(flight_id)
        return alone_s

    def slot(self, flight_id: str) -> Slot:
        """A held flight's delay, charged to the sector that on its own would hold it longest."""
        alone_s = self.delays_alone_s(flight_id)
        most_penalising = max(alone_s, key=lambda sector: (alone_s[sector], sector == self._held_for.get(flight_id)))
        return Slot(self.delays_s[flight_id], most_penalising)

    def _serve(self, entry: Entry) -> None:
        """Book one more entry of a flight. If it has to wait for it, its other entries move along."""
        time_s, flight_id, sector = entry
        held_s = self.delays_s.setdefault(flight_id, 0.0)
        planned_s = self.planned_s.setdefault(flight_id, {})
        planned_s.setdefault(sector, []).append(time_s)
        if self._ledger.has_room(sector, time_s + held_s):
            self._ledger.add(flight_id, sector, time_s + held_s)
            return
        self._ledger.cancel(flight_id)
        self.delays_s[flight_id] = self._ledger.first_free_s(planned_s, held_s)
        self._book(flight_id)
        if self.delays_s[flight_id] > held_s:
            self._held_for[flight_id] = sector

    def _book(self, flight_id: str) -> None:
        self._ledger.book(flight_id, self.planned_s[flight_id], self.delays_s[flight_id])


def allot(entries: Sequence[Entry], limits: Iterable[Limit], evenly: bool = False) -> Allotment:
    """Keep every limit. With `evenly`, the entries about each overload also take evenly spaced slots.

    Delayed flights can fill a sector that had room for the planned ones. It then gets slots too, and all are allotted
    anew. Where a few rounds of that leave such a sector without slots, its limit still holds.
    """
    regulations = [Regulation(limit) for limit in limits]
    if not evenly:
        return Allotment(entries, regulations)
    by_sector: defaultdict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_sector[entry.sector].append(entry)
    regulations = [_with_periods(each, by_sector[each.limit.sector], {}) for each in regulations]
    allotment = Allotment(entries, regulations)
    for _ in range(_KNOCK_ON_ROUNDS):
        regulations = [_with_periods(each, by_sector[each.limit.sector], allotment.delays_s) for each in regulations]
        if regulations == allotment.regulations:
            break
        allotment = Allotment(entries, regulations)
    return allotment


def _with_periods(regulation: Regulation, entries: Sequence[Entry], delays_s: Mapping[str, float]) -> Regulation:
    """With a further period for each hour outside its periods that is over the limit, or that delayed flights fill."""
    waits_s = np.array([delays_s.get(entry.flight_id, 0.0) for entry in entries])
    times_s = np.array([entry.time_s for entry in entries]) + waits_s
    rows = np.flatnonzero(within(times_s, regulation.limit.counted))
    rows = rows[np.argsort(times_s[rows])]
    times_s = times_s[rows]
    first, after = hourly_rows(times_s, times_s)
    has_slot = within(times_s, regulation.periods)
    unspaced = np.append(0, np.cumsum((waits_s[rows] > 0) & ~has_slot))
    is_filled = (after - first == regulation.capacity) & (unspaced[after] > unspaced[first])
    needs_slots = ((after - first > regulation.capacity) | is_filled) & ~has_slot
    queues = _queues(times_s, np.where(needs_slots, after, 0).tolist(), regulation.spacing_s)
    return regulation._replace(periods=common(merged([*regulation.periods, *queues]), regulation.limit.in_force))


def _queues(times_s: Floats, slots_until: Sequence[int], spacing_s: float) -> Iterator[Span]:
    """Periods that last until their queue has gone. The entries from each row to its `slots_until` need slots."""
    row = 0
    while row < len(times_s):
        start_s = times_s.item(row)
        until = slots_until[row]
        if not until:
            row += 1
            continue
        free = 0.0
        while row < len(times_s) and (row < until or times_s[row] < start_s + free * spacing_s):
            until = max(until, slots_until[row])
            free = max(free, (times_s.item(row) - start_s) // spacing_s) + 1
            row += 1
        yield start_s, start_s + free * spacing_s


def on_route(model: FlightModel, nominal: Records[NominalPoint]) -> FlightModel:
    """The flight with the points of a detour as its nominal route."""
    return changed(model, lenient=True, heads_for_exit=False)._replace(nominal=nominal)


class Locator(Protocol):
    """Works out when a flight enters sectors. `detours` has the new route of each flight that has one."""

    detours: dict[str, Detour]

    def delayed(self, flight_id: str, delay_s: float) -> EntryTimes:
        """On its route, if it sets out so much later."""

    def along(self, flight_id: str, trajectory: Trajectory) -> EntryTimes:
        """On a trajectory that it is given."""


class FlowControl:
    """The slots of one run: allotted beforehand from the planned entries, and each confirmed when its time comes.

    A delayed flight meets another wind, so its entries are worked out again for that. A flight that gives way can enter
    a sector that it had no slot in. Later flights then wait for that entry too.
    """

    def __init__(self, allotment: Allotment, locator: Locator) -> None:
        self._slots = {flight_id: allotment.slot(flight_id) for flight_id in allotment.held()}
        for flight_id, detour in locator.detours.items():
            self._slots[flight_id] = self._slots.get(flight_id, Slot(0.0, detour.sector))._replace(detour=detour)
        self._locator = locator
        self._due = _Ledger(allotment.regulations)  # the entries of the flights whose time has come

    def slot(self, flight_id: str) -> Slot | None:
        """A flight's slot as it stands, or None if regulation leaves it alone."""
        return self._slots.get(flight_id)

    def confirm(self, flight_id: str) -> bool:
        """Whether a flight whose time has come may go. If it may not, it has a later slot."""
        slot = self.slot(flight_id) or Slot(0.0, "")
        entries_s = self._locator.delayed(flight_id, slot.delay_s)
        self._due.cancel(flight_id)
        wait_s = self._due.first_free_s(entries_s)
        if wait_s:
            alone_s = self._due.delays_alone_s(entries_s)
            # The delay stays with its sector, unless this further wait is the greater part of it.
            sector = max(alone_s, key=alone_s.__getitem__) if wait_s > slot.delay_s else slot.sector
            self._slots[flight_id] = Slot(slot.delay_s + wait_s, sector, slot.detour)
        # A flight that has to wait on keeps its place ahead of those whose time is still to come.
        self._due.book(flight_id, entries_s, wait_s)
        return not wait_s

    def postpone(self, flight_id: str, wait_s: float) -> None:
        """Move the slot of a flight that has not been confirmed."""
        slot = self._slots[flight_id]
        self._slots[flight_id] = slot._replace(delay_s=slot.delay_s + wait_s)
        self._due.book(flight_id, self._locator.delayed(flight_id, slot.delay_s + wait_s))

    def assigned(self, flight_id: str, trajectory: Trajectory) -> None:
        """Take note of the route that a released flight is given, from its entry to its exit."""
        self._due.book(flight_id, self._locator.along(flight_id, trajectory))
