"""The simulation: a source that releases each flight and triggers its planning, and a process for each flight."""

import logging
import math
from collections.abc import Callable, Generator, Sequence
from typing import Any

import numpy as np
import simpy

from rogena_sim.flying.envelope import beyond_envelope
from rogena_sim.flying.fleet import Aircraft, Fleet
from rogena_sim.model.area import Area
from rogena_sim.model.flight import Flight, Schedule
from rogena_sim.model.results import Event, Recorder
from rogena_sim.model.settings import Settings
from rogena_sim.model.trajectory import TIME_S
from rogena_sim.model.units import Floats
from rogena_sim.planning.assignment import Assignment
from rogena_sim.planning.caution import area_margins_nm
from rogena_sim.planning.controller import Automatic, Controller
from rogena_sim.planning.planners import Rogena, built_in, resolves
from rogena_sim.planning.request import Planner
from rogena_sim.planning.situation import Situation
from rogena_sim.sectors.flow import FlowControl
from rogena_sim.separation.airspace import Airspace
from rogena_sim.simulation.arrivals import Arrivals
from rogena_sim.simulation.clearances import Clearances, Listeners
from rogena_sim.simulation.errors import HiddenErrors
from rogena_sim.simulation.milestones import milestones

Process = Generator[simpy.Event, Any, None]

# A flight stays in the picture a moment longer, so that one that enters as it leaves still meets it.
_LINGER_S = 1e-3


def _unheard(assignment: Assignment) -> None:
    """Nobody listens."""


def _walls(region: Sequence[Area], fleet: Fleet, ends: Floats, points: Floats) -> Sequence[Any]:
    from rogena_sim.separation.outlines import walls  # Shapely is imported only by a run that needs it.

    return walls(region, fleet.plane, ends, points)


def _say_if_not_filed(flights: Sequence[Flight]) -> None:
    direct = sum(not flight.waypoints and flight.duration_s is None for flight in flights)
    if direct:
        share = "No flight has" if direct == len(flights) else f"{direct:,} of the {len(flights):,} flights have no"
        logging.getLogger(__name__).warning("%s way points, so the direct link stands for the filed route.", share)


class Simulation:
    """One run. `flow` holds flights back, and `region` is what `rules.stay_inside` keeps them in.

    `on_assign` hears of every true path as it is settled, before any of it is flown. Where predictions can be wrong,
    `on_predict` hears of each of those.
    """

    def __init__(
        self,
        schedule: Schedule,
        areas: Sequence[Area],
        settings: Settings,
        fleet: Fleet,
        recorder: Recorder,
        planner: Planner | None = None,
        controller: Controller | None = None,
        on_assign: Callable[[Assignment], None] | None = None,
        region: Sequence[Area] = (),
        flow: FlowControl | None = None,
        on_predict: Callable[[Assignment], None] | None = None,
    ) -> None:
        self._recorder = recorder
        errors = HiddenErrors(settings, fleet) if settings.uncertainty.in_use else None
        if errors:
            fleet = fleet.with_room_for_errors(errors.spare_kt)
        ends = fleet.ends_of(schedule.flights).reshape(-1, 2)
        searching = planner is not None or resolves(settings)
        filed = [point.position for flight in schedule.flights for point in flight.waypoints if fleet.filed_routes]
        points = np.vstack([ends, np.column_stack(fleet.plane.place(*np.reshape(filed, (-1, 2)).T))])
        walls = _walls(region, fleet, ends, points) if searching and settings.rules.stay_inside else ()
        airspace = Airspace(areas, fleet.plane, fleet.origin_s, points, walls, area_margins_nm(settings))
        self.situation = Situation(settings, fleet, airspace, points)
        planner = planner or built_in(self.situation)
        if fleet.filed_routes or (planner is None and settings.planner.name == "filed"):
            _say_if_not_filed(schedule.flights)

        fleet.windows = isinstance(planner, Rogena)
        self._arrivals = Arrivals(schedule.flights, ends, flow, self.situation)
        if isinstance(planner, Rogena) and settings.rogena.look_ahead_s:
            self._arrivals.look_ahead(settings.rogena.look_ahead_s, errors.entry_error_s if errors else None)
        self._env = simpy.Environment()
        self._processes: dict[str, simpy.Process] = {}
        listeners = Listeners(
            recorder=recorder,
            on_assign=on_assign or _unheard,
            on_predict=on_predict or _unheard,
            on_reroute=self._interrupt,
            before_search=self._arrivals.announce,
            flow=flow,
        )
        self._clearances = Clearances(self._env, self.situation, errors, planner, controller or Automatic(), listeners)

    def run(self) -> None:
        """Fly every flight to its exit."""
        for aircraft in self._arrivals.with_fixed_routes():
            self._clearances.reserve(aircraft)
        self._env.process(self._source())
        self._env.run()

    def _until(self, time_s: float) -> simpy.Event:
        return self._env.timeout(max(time_s - self._env.now, 0.0))

    def _source(self) -> Process:
        """Release each flight at its time."""
        for time_s, index in self._arrivals:
            yield self._until(time_s)
            if aircraft := self._arrivals.release(index):
                self._admit(aircraft)
            elif (held := self._arrivals.aircraft(index)).flight.fixed_route:
                self._clearances.reserve(held)

    def _admit(self, aircraft: Aircraft) -> None:
        """Have a flight that has been released planned, and start it."""
        flight_id = aircraft.flight.flight_id
        slot = self._arrivals.slot(flight_id)
        scheduled_s = aircraft.direct.item(0, TIME_S) - slot.delay_s
        if slot.detour:
            self._log(scheduled_s, flight_id, "detour", slot.detour.words)
        if slot.delay_s:
            self._log(scheduled_s, flight_id, "slot", f"{slot.delay_s:.0f} s, for {slot.sector}")
        self._clearances.admit(aircraft, slot)
        self._processes[flight_id] = self._env.process(self._flying(flight_id))

    def _flying(self, flight_id: str) -> Process:
        """Sleep from one milestone of the true path to the next. A clearance interrupts, with a new path."""
        clearances = self._clearances
        waited_s = 0.0
        while waited_s < clearances.judge.accounts[flight_id].delay_s:
            waited_s = clearances.judge.accounts[flight_id].delay_s
            try:
                yield self._until(clearances.sky.flown[flight_id].trajectory.item(0, TIME_S))
            except simpy.Interrupt:  # It was given a clearance at the very moment of its entry.
                break
            clearances.check_delayed_entry(flight_id)
        self._enter(clearances.sky.flown[flight_id])
        logged_s = -math.inf
        while True:
            flown = clearances.sky.flown[flight_id]
            try:
                for event in [each for each in milestones(flown, self.situation.airspace) if each.time_s > logged_s]:
                    yield self._until(event.time_s)
                    self._recorder.event(event)
                    logged_s = event.time_s
                yield self._until(flown.trajectory.item(-1, TIME_S) + _LINGER_S)
            except simpy.Interrupt:
                continue
            self._leave(flown)
            return

    def _interrupt(self, flight_id: str) -> None:
        process = self._processes[flight_id]
        if process is not self._env.active_process:
            process.interrupt()

    def _enter(self, flown: Assignment) -> None:
        aircraft = flown.aircraft
        flight_id = aircraft.flight.flight_id
        account = self._clearances.judge.accounts[flight_id]
        entry_s = flown.trajectory.item(0, TIME_S)
        self._log(entry_s, flight_id, "entry", aircraft.performance.model)
        if note := beyond_envelope(aircraft, filed=flown.trajectory if account.filed else None):
            account.outside_envelope = True
            self._log(entry_s, flight_id, "envelope", note)
        if self._clearances.monitor and not account.filed:
            self._clearances.monitor.watch(flight_id, entry_s)

    def _leave(self, flown: Assignment) -> None:
        flight_id = flown.aircraft.flight.flight_id
        verdict = self._clearances.judge.verdict(flown)
        self._clearances.release(flight_id)
        del self._processes[flight_id]
        self._log(flown.trajectory.item(-1, TIME_S), flight_id, "exit", verdict.outcome)
        self._recorder.flight(verdict)

    def _log(self, time_s: float, flight_id: str, event: str, detail: str) -> None:
        self._recorder.event(Event(time_s, flight_id, event, detail))
