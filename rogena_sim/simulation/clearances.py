"""Giving flights their routes: at entry, and again in flight. What the controller decides is carried out here."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import simpy

from rogena_sim.flying.filed import fly_filed
from rogena_sim.flying.fleet import Aircraft
from rogena_sim.flying.replay.passings import is_timed
from rogena_sim.model.results import Event, Recorder, Slot
from rogena_sim.model.trajectory import TIME_S, Trajectory
from rogena_sim.planning.assignment import Assignment, Clearance
from rogena_sim.planning.controller import Controller
from rogena_sim.planning.in_flight import InFlight
from rogena_sim.planning.request import Plan, Planner, Request
from rogena_sim.planning.resolver import Proposal, Resolver, TurningPoint, entering_later
from rogena_sim.planning.rules import under_rules
from rogena_sim.planning.situation import Situation
from rogena_sim.sectors.flow import FlowControl
from rogena_sim.simulation.errors import HiddenErrors
from rogena_sim.simulation.judge import FlightNotes, Judge, Unplanned
from rogena_sim.simulation.monitoring import Monitor
from rogena_sim.simulation.sky import ExactSky, UncertainSky


class Listeners(NamedTuple):
    """Who hears of what is decided."""

    recorder: Recorder
    on_assign: Callable[[Assignment], None]  # each true path
    on_predict: Callable[[Assignment], None]  # each prediction, if those differ from the truth
    on_reroute: Callable[[str], None]  # the id of a flight under way whose true path has changed
    before_search: Callable[[float], None]  # the time
    flow: FlowControl | None  # each route that is given


def _obstacles(plan: Plan) -> str:
    names = [loss.other for loss in plan.losses] + [each.area for each in plan.intrusions]
    return ", ".join(dict.fromkeys(names))


class Clearances:
    """Without a `planner`, flights fly their nominal routes or are replayed, and nothing needs predicting."""

    def __init__(
        self,
        env: simpy.Environment,
        situation: Situation,
        errors: HiddenErrors | None,
        planner: Planner | None,
        controller: Controller,
        listeners: Listeners,
    ) -> None:
        self._situation = situation
        self._errors = errors
        self._planner = planner
        self._controller = controller
        self._listeners = listeners
        self._all_filed = planner is None and situation.settings.planner.name == "filed"
        self._nominal_name = "filed route" if situation.fleet.filed_routes else "direct link"
        self._alone: dict[str, Aircraft] = {}  # each delayed flight with its errors, at the time that it does enter
        self._unplanned = Unplanned(situation.minima)
        self.sky = ExactSky(situation)
        self.monitor: Monitor | None = None
        if errors and planner:
            self.sky = UncertainSky(situation, errors)
            self.monitor = Monitor(env, situation, self.sky, self._predict, self._replan)
        self.judge = Judge(situation, self.sky.traffic, errors.air if errors else situation.fleet.air)

    def reserve(self, aircraft: Aircraft) -> None:
        """Put a flight with a fixed route into the picture long before it enters, so that all others avoid it."""
        plan = Assignment(aircraft, *fly_filed(self._situation.fleet, aircraft))
        self._situation.assign(plan)
        self.sky.entered(plan, aircraft)

    def admit(self, aircraft: Aircraft, slot: Slot) -> None:
        """Give a flight that has been released its route."""
        if self._all_filed or aircraft.flight.fixed_route:
            self._admit_filed(aircraft, slot)
            return
        situation = self._situation
        flight_id = aircraft.flight.flight_id
        if self._planner:
            aircraft = under_rules(aircraft, situation.settings.rules)
        true = self._with_errors(aircraft)
        aircraft = self.sky.as_seen(aircraft, true) if isinstance(self.sky, UncertainSky) else true
        if self.monitor:
            self.monitor.look_around(flight_id, aircraft.direct)
        request = Request(situation, aircraft, aircraft.model, aircraft.direct)
        account = self.judge.accounts[flight_id] = FlightNotes(true.direct, slot, filed=False)
        account.unplanned_losses = self._unplanned.enter(flight_id, true.direct)
        account.direct_losses = request.direct.losses
        if self._errors or (request.direct.losses and situation.settings.planner.buffer_nm):
            account.direct_losses = situation.traffic.losses(flight_id, aircraft.direct, situation.minima)
        if request.direct.clear:
            self._log(request.now_s, flight_id, "direct", f"the {self._nominal_name} is clear")
        else:
            self._log(request.now_s, flight_id, "blocked", _obstacles(request.direct))
        self._enter(request, true, account)

    def check_delayed_entry(self, flight_id: str) -> None:
        """Sight a flight whose delay is over, and plan it again if its route is no longer good."""
        situation = self._situation
        plan = situation.assignments[flight_id]
        if not (self.monitor and isinstance(self.sky, UncertainSky) and plan.waiting):
            return
        true = self._alone[flight_id]
        aircraft = self.sky.as_seen(situation.fleet.entering_at(plan.aircraft, true.model.intent.time_s), true)
        self.monitor.look_around(flight_id, aircraft.direct)
        request = Request(situation, aircraft, aircraft.model, aircraft.direct)
        reserved = request.assess(plan.route) or request.direct
        account = self.judge.accounts[flight_id]
        situation.release(flight_id)
        if situation.monitored and request.pressing(reserved):
            self._log(request.now_s, flight_id, "blocked", _obstacles(reserved))
            self._enter(request, true, account)
        else:
            self._carry_out(request, Proposal(reserved), true, account)

    def release(self, flight_id: str) -> None:
        self.sky.release(flight_id)
        self._alone.pop(flight_id, None)
        self._situation.release(flight_id)
        if self.monitor:
            self.monitor.release(flight_id)

    def _with_errors(self, aircraft: Aircraft) -> Aircraft:
        if self._errors is None:
            return aircraft
        return self._situation.fleet.flown_again(aircraft, self._errors.true_model(aircraft))

    def _admit_filed(self, aircraft: Aircraft, slot: Slot) -> None:
        """Its conflicts are those of the route that it flies, with the flights released before it."""
        situation = self._situation
        flight = aircraft.flight
        if not flight.fixed_route:
            aircraft = self._with_errors(aircraft)
            route, path = fly_filed(situation.fleet, aircraft)
            if self._errors and not is_timed(flight):
                path = self._errors.off_track(aircraft, path)
            situation.assign(Assignment(aircraft, route, path))
        plan = situation.assignments[flight.flight_id]
        path = plan.trajectory
        account = FlightNotes(path if flight.fixed_route else aircraft.direct, slot, filed=True)
        met = situation.traffic.losses(flight.flight_id, path, situation.minima)
        account.direct_losses = [loss for loss in met if self._met_first_here(loss.other, flight.fixed_route)]
        account.unplanned_losses = self._unplanned.enter(flight.flight_id, path)
        self.judge.accounts[flight.flight_id] = account
        obstacles = _obstacles(Plan(plan.route, path, 0.0, met, situation.airspace.intrusions(path)))
        event = ("blocked", obstacles) if obstacles else ("direct", "the filed route is clear")
        self._log(path.item(0, TIME_S), flight.flight_id, *event)
        self._announce(plan)

    def _met_first_here(self, other_id: str, fixed_route: bool) -> bool:
        """A flight with a fixed route is in the picture from the start, so only another such can be new to it."""
        other_fixed = self._situation.assignments[other_id].aircraft.flight.fixed_route
        return not fixed_route or (other_fixed and other_id in self.judge.accounts)

    def _enter(self, request: Request, true: Aircraft, account: FlightNotes) -> None:
        aircraft = request.aircraft
        proposal = Proposal(request.direct)
        if self._planner and not request.direct.clear:
            proposal = self._decided(Resolver(request, self._planner, account.cases, account.delay_s))
            for step in proposal.steps:
                self._log(request.now_s, aircraft.flight.flight_id, *step)
        self._carry_out(request, proposal, true, account)

    def _carry_out(self, request: Request, proposal: Proposal, true: Aircraft, account: FlightNotes) -> None:
        """Let a flight enter as proposed. `true` is the flight with its hidden errors."""
        fleet = self._situation.fleet
        aircraft = request.aircraft
        flight_id = aircraft.flight.flight_id
        if delay_s := proposal.delay_s:
            aircraft = entering_later(aircraft, request.now_s + delay_s, fleet)
            if self._errors:
                delay_s = self._errors.waited_s(flight_id, account.cases, delay_s)
                self._alone[flight_id] = fleet.entering_at(true, request.now_s + delay_s)
            true = self._alone.get(flight_id, aircraft)
            account.delay_s += delay_s
            account.baseline = true.direct
        route, path = proposal.plan.route, proposal.plan.trajectory
        clearance = Clearance(aircraft.model, route)
        if self.monitor:
            clearance = clearance.as_planned(path)
        if self._errors and not self.monitor:  # Nothing is predicted, so the plan is the truth.
            path = self._errors.off_track(true, path)
        waiting = bool(delay_s and self.monitor)
        plan = Assignment(aircraft, route, path, clearance, aircraft.model.deviation, waiting=waiting)
        self._predict(plan)
        self._announce(self.sky.entered(plan, true))
        if proposal.move:
            other_id = proposal.move.assignment.aircraft.flight.flight_id
            self.judge.accounts[other_id].reassigned = True
            self._log(request.now_s, other_id, "reassigned", f"gives way to {flight_id}: {proposal.move.words}")
            self._clear(proposal.move.assignment, request.now_s)

    def _replan(self, assignment: Assignment, turning: TurningPoint, now_s: float) -> None:
        flight_id = assignment.aircraft.flight.flight_id
        assert self._planner is not None
        cases = self.judge.accounts[flight_id].cases
        resolver = InFlight(self._situation, assignment, turning, now_s, self._planner, cases)
        if not resolver.request.pressing(resolver.present):
            return
        proposal = self._decided(resolver)
        for step in proposal.steps:
            if step.event == "controller":
                self._log(now_s, flight_id, *step)
        if resolver.changes_route(proposal):
            reason = f"to avoid {_obstacles(resolver.present)}: {proposal.words}"
            self._give_new_plan(resolver.cleared(proposal), now_s, reason)
        if proposal.move:
            reason = f"to avoid {flight_id}: {proposal.move.words}"
            self._give_new_plan(proposal.move.assignment, now_s, reason)

    def _give_new_plan(self, plan: Assignment, now_s: float, reason: str) -> None:
        flight_id = plan.aircraft.flight.flight_id
        self.judge.accounts[flight_id].replans += 1
        self._log(now_s, flight_id, "replanned", reason)
        self._clear(plan, now_s)

    def _decided(self, resolver: Resolver) -> Proposal:
        self._listeners.before_search(resolver.time_s)
        proposal = self._controller.decide(resolver)
        account = self.judge.accounts[resolver.aircraft.flight.flight_id]
        account.cases += 1
        account.evaluations += resolver.evaluations
        return proposal

    def _clear(self, plan: Assignment, now_s: float) -> None:
        """Give a flight under way a clearance."""
        flight_id = plan.aircraft.flight.flight_id
        before = self._situation.assignments[flight_id]
        if self.monitor and plan.clearance:
            plan = replace(plan, clearance=plan.clearance.as_planned(plan.trajectory))
        self._predict(replace(plan, awaited=self.monitor is not None))
        self._announce(self.sky.cleared(plan, before, now_s))
        self._listeners.on_reroute(flight_id)
        if self.monitor:
            self.monitor.await_response(flight_id, now_s)

    def _announce(self, flown: Assignment) -> None:
        self._listeners.on_assign(flown)
        if self._listeners.flow:
            flight_id = flown.aircraft.flight.flight_id
            self._listeners.flow.assigned(flight_id, self._as_known(flown))

    def _as_known(self, flown: Assignment) -> Trajectory:
        """A flight's whole path as the planner knows it: what it has flown, and then its prediction."""
        predicted = self._situation.assignments[flown.aircraft.flight.flight_id].trajectory
        past = flown.trajectory[flown.trajectory[:, TIME_S] < predicted[0, TIME_S]]
        return np.vstack([past, predicted]) if len(past) else predicted

    def _predict(self, plan: Assignment) -> None:
        self._situation.assign(plan)
        if self.monitor:
            self._listeners.on_predict(plan)

    def _log(self, time_s: float, flight_id: str, event: str, detail: str) -> None:
        self._listeners.recorder.event(Event(time_s, flight_id, event, detail))
