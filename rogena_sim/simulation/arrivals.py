"""The flights that are yet to enter: their order, their aircraft, and what the planner expects of them."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from rogena_sim.flying.filed import fly_filed
from rogena_sim.flying.fleet import Aircraft
from rogena_sim.model.flight import Flight
from rogena_sim.model.results import Slot
from rogena_sim.model.trajectory import TIME_S, shifted
from rogena_sim.model.units import Floats
from rogena_sim.planning.planners import resolves
from rogena_sim.planning.situation import Situation
from rogena_sim.sectors.flow import FlowControl, on_route
from rogena_sim.separation.index import COMING

_NO_SLOT = Slot(0.0, "")
_RETRY_S = 15.0


class Arrivals:
    """`ends` has the entry and the exit of each flight in the plane. A flight with a slot is released at that."""

    def __init__(self, flights: Sequence[Flight], ends: Floats, flow: FlowControl | None, situation: Situation) -> None:
        self._flights = flights
        self._ends = ends.reshape(-1, 2, 2)
        self._flow = flow
        self._situation = situation
        self._resolves = resolves(situation.settings)
        self._due = sorted((self._time_s(index), index) for index in range(len(flights)))
        self._expected: list[tuple[float, int]] = []
        self._look_ahead_s = 0.0
        self._entry_error_s: Callable[[str], float] | None = None
        self._ready: dict[int, Aircraft] = {}
        self._released = bytearray(len(flights))

    def __iter__(self) -> Iterator[tuple[float, int]]:
        """The time and the number of each flight, in order. One that `release` holds back comes again."""
        while self._due:
            yield heapq.heappop(self._due)

    def slot(self, flight_id: str) -> Slot:
        return (self._flow and self._flow.slot(flight_id)) or _NO_SLOT

    def aircraft(self, index: int) -> Aircraft:
        """The flight at its present slot, and on the route that goes with it."""
        if index not in self._ready:
            flight = self._flights[index]
            delay_s, _, detour = self.slot(flight.flight_id)
            if delay_s:
                flight = replace(flight, entry_time_s=flight.entry_time_s + delay_s)
            fleet = self._situation.fleet
            aircraft = fleet.aircraft(flight, *self._ends[index].tolist())
            if detour:
                aircraft = fleet.flown_again(aircraft, on_route(aircraft.model, detour.nominal))
            self._ready[index] = aircraft
        return self._ready[index]

    def with_fixed_routes(self) -> list[Aircraft]:
        return [self.aircraft(index) for index, flight in enumerate(self._flights) if flight.fixed_route]

    def look_ahead(self, look_ahead_s: float, entry_error_s: Callable[[str], float] | None) -> None:
        """From now on `announce` shows the planner the flights that it expects within this time."""
        self._look_ahead_s = look_ahead_s
        self._entry_error_s = entry_error_s
        for index in range(len(self._flights)):
            self._expect(index)

    def announce(self, now_s: float) -> None:
        """Put the direct links of the coming flights into the picture, at the times at which they are expected."""
        while self._expected and self._expected[0][0] < now_s + self._look_ahead_s:
            expected_s, index = heapq.heappop(self._expected)
            if not self._released[index]:
                direct = self.aircraft(index).direct
                direct = shifted(direct, expected_s - direct.item(0, TIME_S))
                self._situation.traffic.put(self._flights[index].flight_id, direct, COMING)

    def release(self, index: int) -> Aircraft | None:
        """The aircraft of a flight whose time has come; or None, if flow regulation now gives it a later slot."""
        flight = self._flights[index]
        aircraft = self.aircraft(index)
        del self._ready[index]
        if not flight.fixed_route:
            self._situation.traffic.remove(flight.flight_id)
        if self._flow and not self._flow.confirm(flight.flight_id):
            while self._resolves and flight.fixed_route and self._meets_traffic(self.aircraft(index)):
                self._flow.postpone(flight.flight_id, _RETRY_S)
                del self._ready[index]
            heapq.heappush(self._due, (self._time_s(index), index))
            self._expect(index)
            return None
        self._released[index] = True
        return aircraft

    def _meets_traffic(self, aircraft: Aircraft) -> bool:
        """The others were cleared around a fixed route at its old slot, and it cannot give way to them at a new one."""
        situation = self._situation
        path = fly_filed(situation.fleet, aircraft)[1]
        return bool(situation.traffic.losses(aircraft.flight.flight_id, path, situation.entry_minima))

    def _time_s(self, index: int) -> float:
        flight = self._flights[index]
        return flight.entry_time_s + self.slot(flight.flight_id).delay_s - self._situation.fleet.origin_s

    def _expect(self, index: int) -> None:
        flight = self._flights[index]
        if self._look_ahead_s and not flight.fixed_route:
            error_s = self._entry_error_s(flight.flight_id) if self._entry_error_s else 0.0
            heapq.heappush(self._expected, (self._time_s(index) + error_s, index))
