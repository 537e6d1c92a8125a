"""The planning steps for a flight whose nominal route is blocked: search, reassignment and entry delay.

A resolver only makes proposals. Nothing changes until a controller picks one and the simulation carries it out.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rogena_sim.flying.fleet import NO_DEVIATION, Aircraft, Fleet
from rogena_sim.flying.records import FlightModel
from rogena_sim.model.results import Loss
from rogena_sim.model.trajectory import FLOWN_NM, TIME_S, Trajectory, standing
from rogena_sim.planning.assignment import Assignment, Clearance
from rogena_sim.planning.phraseology import clearance_of
from rogena_sim.planning.request import Plan, Planner, Request
from rogena_sim.planning.situation import Situation

_FIRST_STEP_S = 4.0
_STEP_GROWTH = 1.3
_TOO_SOON_S = 15.0
_LONG_DETOUR_S = 30.0
_OTHER_RESPONSES = (0.3, 2.0)  # of a quick crew and a slow one, over the usual time


class Step(NamedTuple):
    """A line for the event log."""

    event: str
    detail: str


class Candidate(NamedTuple):
    """A flight that could be reassigned, and its number of conflicts with the new flight's direct link."""

    preference: float
    conflicts: int
    flight_id: str


class Move(NamedTuple):
    """A reassigned flight: its whole new trajectory, the new part as judged, and how much longer it now flies."""

    assignment: Assignment
    plan: Plan
    extra_nm: float
    words: str  # its clearance


@dataclass(frozen=True)
class Proposal:
    """A route for the new flight, and what it takes. `trace` is the progress of the search that found it."""

    plan: Plan
    steps: tuple[Step, ...] = ()
    delay_s: float = 0.0
    move: Move | None = None
    trace: NDArray[np.void] | None = None
    words: str = ""  # the clearance of the flight itself

    @property
    def burden(self) -> tuple[int, float]:
        """Conflicts, then extra distance, of all flights concerned. Less is better."""
        plans = [self.plan, self.move.plan] if self.move else [self.plan]
        conflicts = sum(len(plan.losses) + len(plan.intrusions) for plan in plans)
        return conflicts, self.plan.extra_nm + (self.move.extra_nm if self.move else 0.0)


class TurningPoint(NamedTuple):
    """Where a flight under way can leave its route: its path up to there, itself from there, and its direct link."""

    flown: Trajectory
    model: FlightModel
    direct: Trajectory


def turning_point(situation: Situation, assignment: Assignment, now_s: float) -> TurningPoint | None:
    """None if the flight cannot be given a clearance now, or is too near its exit to turn."""
    flown = assignment.committed(now_s, situation.response_s)
    if flown is None:
        return None
    model = assignment.continued(flown)
    direct = situation.fleet.fly(model, ())
    return None if direct is None else TurningPoint(flown, model, direct)


def entering_later(aircraft: Aircraft, entry_s: float, fleet: Fleet) -> Aircraft:
    """A flight after an entry delay. The errors that it was seen to have say nothing about those that it has then."""
    return fleet.entering_at(replace(aircraft, model=aircraft.model._replace(deviation=NO_DEVIATION)), entry_s)


def in_words(request: Request, plan: Plan) -> str:
    """The clearance, the distance that it adds, and whether it is clear."""
    added = f"{plan.extra_nm:+z.2f} NM, " if plan.route else ""
    return f"{clearance_of(request, plan)}; {added}{'clear' if plan.clear else 'in conflict'}"


def _blocked_at_once(request: Request) -> bool:
    """Whether the direct link's first conflict is at its start; or with margins, too soon to be turned away from."""
    direct = request.direct
    soon_s = request.now_s + (_TOO_SOON_S if request.situation.planned_minima.unsure else 1e-6)
    inside = any(each.start_s <= request.now_s + 1e-6 for each in direct.intrusions)
    return (inside or any(loss.start_s <= soon_s for loss in direct.losses)) and request.pressing(direct)


class Resolver:
    """One case: a flight that needs a route. `number` counts the earlier cases of the same flight.

    `present` is what it would fly without a new plan. `waited_s` is the entry delay that it has had already. In the
    methods, `rejected` are trajectories that a new route must differ from, and `generations` stops a search early.
    """

    in_flight = False

    def __init__(self, request: Request, planner: Planner, number: int = 0, waited_s: float = 0.0) -> None:
        self.request = request
        self._planner = planner
        self.situation = request.situation
        self.aircraft = request.aircraft
        self.number = number
        self.present = request.direct
        self.time_s = request.now_s
        self.evaluations = 0
        self._most_delay_s = self.situation.settings.planner.max_entry_delay_s - waited_s

    def search(self, rejected: Sequence[Trajectory] = (), generations: int | None = None) -> Proposal:
        """Step 2: the best route that enters on time."""
        request = self._entering(0.0, rejected, generations) if rejected or generations else self.request
        plan = self._best(request)
        words = in_words(request, plan)
        return Proposal(plan, (Step("search", words),), trace=request.trace, words=words)

    def candidates(self) -> list[Candidate]:
        """Flights under way in conflict with the direct link: lowest preference first, then most conflicts."""
        found = self._able_to_turn(self.request.direct.losses)
        return [each for each in found if each.preference < self.aircraft.preference]

    def reassign(self, flight_id: str) -> Proposal | None:
        """Step 3: plan the new flight without a candidate, then that from where it is.

        None if it cannot turn, or if a quick or a slow crew would make a clear route one that raises an alert.
        """
        situation = self.situation
        other = situation.assignments[flight_id]
        own_id = self.aircraft.flight.flight_id
        turning = turning_point(situation, other, self.time_s)
        if turning is None:
            return None
        situation.traffic.put(flight_id, turning.flown)
        try:
            request = self._entering(0.0)
            plan = self._best(request)
            situation.traffic.put(own_id, plan.trajectory)
            move = self._moved(other, turning)
            if move.plan.clear and not self._bears_other_responses(move):
                return None
        finally:
            situation.traffic.remove(own_id)
            situation.traffic.put(flight_id, other.trajectory)
        return self._with_move(request, plan, move)

    def delay(self, rejected: Sequence[Trajectory] = ()) -> Proposal | None:
        """Step 4: a route with no pressing conflict after the least delay, or None if there is none within the limit.

        Times at which the entry point is taken are skipped exactly. The rest are tried in growing steps, and the
        last step is then halved down to a few seconds. A long detour gives way to a longer delay that loses less time.
        """
        limit_s = self._most_delay_s
        step_s = _FIRST_STEP_S
        failed_s = 0.0
        found = None
        wanted_s = 0.0 if self.entry_taken and self._free_from(0.0) else step_s
        while found is None:
            delay_s = self._free_from(min(wanted_s, limit_s))
            if not failed_s < delay_s <= limit_s:
                return None
            found = self._after(delay_s, rejected)
            if found is None:
                failed_s = delay_s
                wanted_s = delay_s + round(step_s)
                step_s = step_s * _STEP_GROWTH
        soonest_s = found.delay_s
        while failed_s and soonest_s - failed_s > _FIRST_STEP_S:
            middle_s = (failed_s + soonest_s) // 2
            delay_s = self._free_from(middle_s)
            if delay_s >= soonest_s:
                soonest_s = middle_s
            elif sooner := self._after(delay_s, rejected):
                found = sooner
                soonest_s = delay_s
            else:
                failed_s = delay_s
        return self._or_less_wasteful(found, rejected)

    def propose(self, rejected: Sequence[Trajectory] = ()) -> Proposal:
        """The best that can be done without touching another flight: step 2, and step 4 if that is in conflict."""
        if self.entry_taken:
            return self.delay(rejected) or self.search(rejected)
        return self.or_delayed(self.search(rejected), rejected)

    def or_delayed(self, proposal: Proposal, rejected: Sequence[Trajectory] = ()) -> Proposal:
        """The proposal if it has no pressing conflict, or if no delay helps; otherwise the delayed entry."""
        later = self.delay(rejected) if self.pressing(proposal) else None
        if later is None:
            return proposal
        searched = tuple(step for step in proposal.steps if step.event == "search")
        return replace(later, steps=searched + later.steps)

    def pressing(self, proposal: Proposal) -> bool:
        """Whether a proposal leaves a conflict that cannot wait."""
        return self.request.pressing(proposal.plan) or (proposal.move is not None and not proposal.move.plan.clear)

    @property
    def entry_taken(self) -> bool:
        """Whether the entry point itself is in conflict, so that no route on time can be clear."""
        return _blocked_at_once(self.request)

    @cached_property
    def _taken(self) -> list[tuple[float, float]]:
        """The delays at which the entry point is in conflict, as spans in order of their start."""
        situation = self.situation
        request = self.request
        end_s = self.time_s + self._most_delay_s + 1
        entry = standing(request.direct.trajectory[0], self.time_s, end_s)
        losses = situation.traffic.losses(request.flight.flight_id, entry, situation.entry_minima)
        spans = [(loss.start_s, loss.end_s) for loss in losses]
        areas = (each for each in situation.airspace.intrusions(entry) if each.volume not in request.unavoidable)
        spans += [(each.start_s, each.start_s + each.duration_s - 1e-3) for each in areas]
        return sorted((start_s - self.time_s, end_s - self.time_s) for start_s, end_s in spans)

    def _free_from(self, delay_s: float) -> float:
        for start_s, end_s in self._taken:
            if start_s - 1e-6 <= delay_s <= end_s:
                delay_s = math.floor(end_s) + 1.0
        return delay_s

    def _entering(self, delay_s: float, rejected: Sequence[Trajectory] = (), generations: int | None = None) -> Request:
        entering = (
            entering_later(self.aircraft, self.time_s + delay_s, self.situation.fleet) if delay_s else self.aircraft
        )
        return Request(self.situation, self.aircraft, entering.model, entering.direct, rejected, generations)

    def _after(self, delay_s: float, rejected: Sequence[Trajectory]) -> Proposal | None:
        request = self._entering(delay_s, rejected)
        if self.situation.monitored and _blocked_at_once(request):
            return None
        plan = self._best(request)
        if request.pressing(plan):
            return None
        words = in_words(request, plan)
        return Proposal(plan, (Step("delay", f"{delay_s:g} s, then {words}"),), delay_s, None, request.trace, words)

    def _with_move(self, request: Request, plan: Plan, move: Move) -> Proposal:
        words = in_words(request, plan)
        step = Step("reassignment", f"{move.assignment.aircraft.flight.flight_id} gives way ({move.words}); {words}")
        return Proposal(plan, (step,), move=move, trace=request.trace, words=words)

    def _or_less_wasteful(self, best: Proposal, rejected: Sequence[Trajectory]) -> Proposal:
        direct = self.request.direct.trajectory
        s_per_nm = (direct[-1, TIME_S] - direct[0, TIME_S]) / direct[-1, FLOWN_NM]

        def lost_s(proposal: Proposal) -> float:
            return float(proposal.delay_s + proposal.plan.extra_nm * s_per_nm)

        delay_s = best.delay_s
        step_s = _LONG_DETOUR_S / 2
        while lost_s(best) > best.delay_s + _LONG_DETOUR_S:
            delay_s = self._free_from(delay_s + round(step_s))
            if delay_s > min(lost_s(best), self._most_delay_s):
                break
            best = min(best, self._after(delay_s, rejected) or best, key=lost_s)
            step_s *= _STEP_GROWTH
        return best

    def _able_to_turn(self, losses: Iterable[Loss]) -> list[Candidate]:
        """The other flights of these losses that can take a clearance: lowest preference first, then most conflicts."""
        found = []
        for flight_id, conflicts in Counter(loss.other for loss in losses).items():
            other = self.situation.assignments[flight_id]
            if other.committed(self.time_s, self.situation.response_s) is not None:
                found.append(Candidate(other.aircraft.preference, conflicts, flight_id))
        return sorted(found, key=lambda each: (each.preference, -each.conflicts, each.flight_id))

    def _moved(self, other: Assignment, turning: TurningPoint) -> Move:
        """The best that another flight can do from its turning point."""
        request = Request(self.situation, other.aircraft, turning.model, turning.direct, now_s=self.time_s)
        plan = self._best(request)
        assignment = other.rejoined(turning.flown, Clearance(turning.model, plan.route), plan.trajectory)
        extra_nm = float(assignment.trajectory[-1, FLOWN_NM] - other.trajectory[-1, FLOWN_NM])
        return Move(assignment, plan, extra_nm, in_words(request, plan))

    def _other_responses(self) -> tuple[float, ...]:
        return _OTHER_RESPONSES if self.situation.monitored else ()

    def _following(self, assignment: Assignment, clearance: Clearance, share: float) -> Assignment:
        """The flight if its crew takes a share of the usual time to follow a clearance."""
        situation = self.situation
        usual_s = situation.speed_response_s if clearance.of_speed else situation.response_s
        response = assignment.response(clearance, situation.fleet, self.time_s, share * usual_s)
        return assignment.rejoined(*response) if response else assignment

    def _after_response(self, move: Move, share: float) -> Move:
        assert move.assignment.clearance is not None
        other = self.situation.assignments[move.assignment.aircraft.flight.flight_id]
        return move._replace(assignment=self._following(other, move.assignment.clearance, share))

    def _bears_other_responses(self, move: Move) -> bool:
        flight_id = move.assignment.aircraft.flight.flight_id
        paths = (self._after_response(move, share).assignment.trajectory for share in self._other_responses())
        return not any(self.situation.alerts(flight_id, path, self.time_s)[0] for path in paths)

    def _best(self, request: Request) -> Plan:
        """The direct link if it is clear, and otherwise the planner's route, tested here and not taken on trust."""
        if request.direct.clear and not request.rejected:
            return request.direct
        before = request.evaluations
        route = self._planner.plan(request)
        self.evaluations += request.evaluations - before
        plan = request.assess(route) if route else request.direct
        if plan is None:
            raise ValueError(
                f"the planner's route for {request.flight.flight_id!r} has turns too tight to fly; "
                "request.assess(route) returns None for such a route"
            )
        return plan
