"""The simulation: a source that releases flights, a planner that each entry triggers, and a process for each flight."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import simpy

from rogena_sim.flying.envelope import beyond_envelope
from rogena_sim.flying.filed import fly_filed
from rogena_sim.flying.fleet import Aircraft, Fleet
from rogena_sim.model.area import Area
from rogena_sim.model.flight import Schedule
from rogena_sim.model.results import Event, FlownFlight, Loss, Outcome, Recorder
from rogena_sim.model.settings import Settings
from rogena_sim.model.trajectory import TIME_S
from rogena_sim.planning.controller import Automatic, Controller
from rogena_sim.planning.flow import FlowControl
from rogena_sim.planning.planners import Rogena, built_in
from rogena_sim.planning.request import Planner, Request
from rogena_sim.planning.resolver import Resolver
from rogena_sim.planning.situation import Assignment, Situation
from rogena_sim.separation.airspace import Airspace
from rogena_sim.separation.traffic import COMING
from rogena_sim.simulation.milestones import manoeuvres, milestones
from rogena_sim.simulation.unplanned import Unplanned

Process = Generator[simpy.Event, Any, None]

# A flight stays in the picture a moment longer, so that one that enters as it leaves still meets it.
_LINGER_S = 1e-3


@dataclass(slots=True)
class _Account:
    """What is noted about a flight between its entry and its exit."""

    direct_losses: list[Loss]
    unplanned_losses: list[Loss]
    delay_s: float = 0.0
    evaluations: int = 0
    loss_count: int = 0
    outside_envelope: bool = False
    process: simpy.Process = field(init=False)


class Simulation:
    """One run. `on_assign` hears of every route as it is given, before any of it is flown."""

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
    ) -> None:
        self._flights = schedule.flights
        self._recorder = recorder
        self._on_assign = on_assign
        ends = np.array([(*flight.entry, *flight.exit) for flight in schedule.flights]).reshape(-1, 2)
        self._ends = np.column_stack(fleet.plane.place(*ends.T))
        self.situation = Situation(
            settings, fleet, Airspace(areas, fleet.plane, fleet.origin_s, self._ends), self._ends
        )
        self._planner = planner or built_in(self.situation)
        self._controller = controller or Automatic()
        self._filed = self._planner is None and settings.planner.name == "filed"
        self._look_ahead_s = settings.rogena.look_ahead_s if isinstance(self._planner, Rogena) else 0.0
        self._unplanned = Unplanned(self.situation.minima)
        self._accounts: dict[str, _Account] = {}
        self._env = simpy.Environment()
        self._entries = simpy.Store(self._env)

    def run(self) -> None:
        """Fly every flight to its exit."""
        self._env.process(self._source())
        self._env.process(self._planning())
        self._env.run()

    def _until(self, time_s: float) -> simpy.Event:
        return self._env.timeout(max(time_s - self._env.now, 0.0))

    def _source(self) -> Process:
        """Release each flight at its time. Those due within the look-ahead are announced to the planner first."""
        fleet = self.situation.fleet
        flights = self._flights
        coming: deque[Aircraft] = deque()
        for index, flight in enumerate(flights):
            yield self._until(flight.entry_time_s - fleet.origin_s)
            for later in range(index + len(coming), len(flights)):
                if coming and flights[later].entry_time_s >= flight.entry_time_s + self._look_ahead_s:
                    break
                coming.append(fleet.aircraft(flights[later], *self._ends[2 * later : 2 * later + 2].tolist()))
                if later > index:
                    self.situation.traffic.put(flights[later].flight_id, coming[-1].direct, COMING)
            planned = self._env.event()
            self._entries.put((coming.popleft(), planned))
            yield planned

    def _planning(self) -> Process:
        """Give each entering flight its route, and start it."""
        while True:
            aircraft, planned = yield self._entries.get()
            flight_id = aircraft.flight.flight_id
            self.situation.traffic.remove(flight_id)
            account = self._accounts[flight_id] = self._plan(aircraft)
            account.process = self._env.process(self._flying(aircraft, account))
            planned.succeed()

    def _plan(self, aircraft: Aircraft) -> _Account:
        situation = self.situation
        flight_id = aircraft.flight.flight_id
        now_s = float(aircraft.direct[0, TIME_S])
        request = Request(situation, aircraft, aircraft.model, aircraft.direct)
        direct = request.direct
        account = _Account(request.direct.losses, self._unplanned.enter(aircraft))
        if direct.losses and situation.settings.planner.buffer_nm:
            account.direct_losses = situation.traffic.losses(flight_id, aircraft.direct, situation.minima)
        if direct.clear:
            self._log(now_s, flight_id, "direct", "the direct link is clear")
        else:
            names = [loss.other for loss in direct.losses] + [each.area for each in direct.intrusions]
            self._log(now_s, flight_id, "blocked", ", ".join(dict.fromkeys(names)))
        if self._filed:
            self._assign(Assignment(aircraft, *fly_filed(situation.fleet, aircraft)))
        elif direct.clear or self._planner is None:
            self._assign(Assignment(aircraft, (), aircraft.direct))
        else:
            self._resolve(Resolver(request, self._planner), account)
        return account

    def _resolve(self, resolver: Resolver, account: _Account) -> None:
        proposal = self._controller.decide(resolver)
        flight_id = resolver.aircraft.flight.flight_id
        account.delay_s = proposal.delay_s
        account.evaluations = resolver.evaluations
        for step in proposal.steps:
            self._log(resolver.time_s, flight_id, *step)
        self._assign(Assignment(resolver.aircraft, proposal.plan.route, proposal.plan.trajectory))
        if proposal.move:
            other_id = proposal.move.assignment.aircraft.flight.flight_id
            self._assign(proposal.move.assignment)
            self._log(resolver.time_s, other_id, "reassigned", f"gives way to {flight_id}")
            self._accounts[other_id].process.interrupt()

    def _assign(self, assignment: Assignment) -> None:
        self.situation.assign(assignment)
        if self._on_assign:
            self._on_assign(assignment)

    def _flying(self, aircraft: Aircraft, account: _Account) -> Process:
        """Sleep from one milestone of the trajectory to the next. A reassignment interrupts, with a new one."""
        situation = self.situation
        flight_id = aircraft.flight.flight_id
        logged_s = -np.inf
        entry_s = float(situation.assignments[flight_id].trajectory[0, TIME_S])
        if account.delay_s:
            yield self._until(entry_s)
        self._log(entry_s, flight_id, "entry", aircraft.performance.model)
        if note := beyond_envelope(aircraft):
            account.outside_envelope = True
            self._log(entry_s, flight_id, "envelope", note)
        while True:
            assignment = situation.assignments[flight_id]
            intrusions = situation.airspace.intrusions(assignment.trajectory)
            try:
                for event in [each for each in milestones(assignment, intrusions) if each.time_s > logged_s]:
                    yield self._until(event.time_s)
                    self._recorder.event(event)
                    logged_s = event.time_s
                yield self._until(float(assignment.trajectory[-1, TIME_S]) + _LINGER_S)
            except simpy.Interrupt:
                continue
            self._leave(assignment, account)
            return

    def _leave(self, assignment: Assignment, account: _Account) -> None:
        """Judge the path as flown. Every other path is final up to now, and earlier leavers have been judged."""
        situation = self.situation
        aircraft = assignment.aircraft
        path = assignment.trajectory
        flight_id = aircraft.flight.flight_id
        performance = aircraft.performance
        losses = situation.traffic.losses(flight_id, path, situation.minima)
        intrusions = situation.airspace.intrusions(path)
        for loss in losses:
            self._accounts[loss.other].loss_count += 1
        loss_count = account.loss_count + len(losses)
        outcome: Outcome = "rerouted" if assignment.route or assignment.reassigned else "direct"
        outcome = "unresolved" if loss_count or intrusions else "filed" if self._filed else outcome
        situation.release(flight_id)
        del self._accounts[flight_id]
        self._log(float(path[-1, TIME_S]), flight_id, "exit", outcome)
        self._recorder.flight(
            FlownFlight(
                flight=aircraft.flight,
                outcome=outcome,
                reassigned=assignment.reassigned,
                performance_model=performance.model,
                stand_in=performance.stand_in,
                outside_envelope=account.outside_envelope,
                preference=aircraft.preference,
                entry_delay_s=account.delay_s,
                trajectory=path,
                direct=aircraft.direct,
                manoeuvres=manoeuvres(assignment),
                evaluations=account.evaluations,
                direct_losses=account.direct_losses,
                unplanned_losses=account.unplanned_losses,
                losses=losses,
                loss_count=loss_count,
                intrusions=intrusions,
            )
        )

    def _log(self, time_s: float, flight_id: str, event: str, detail: str) -> None:
        self._recorder.event(Event(time_s, flight_id, event, detail))
