"""The planning steps for a flight under way whose conflict has come near."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from rogena_sim.model.trajectory import FLOWN_NM, TIME_S, TOWARDS, Route, Trajectory
from rogena_sim.planning.assignment import Assignment, Clearance
from rogena_sim.planning.caution import ALERT_AHEAD_S
from rogena_sim.planning.request import Plan, Planner, Request
from rogena_sim.planning.resolver import Candidate, Proposal, Resolver, TurningPoint, turning_point
from rogena_sim.planning.situation import Situation

_CLEARLY_BETTER = 0.7  # an escape that is not clear must leave less than this share of the lack
_NM_PER_CLEARANCE = 1.0
_NM_PER_LACK = 30.0


class InFlight(Resolver):
    """A case whose routes begin where the crew can be expected to respond. There is no entry to delay.

    A proposal that has the trajectory of `present` gives this flight no clearance.
    """

    in_flight = True

    def __init__(
        self,
        situation: Situation,
        assignment: Assignment,
        turning: TurningPoint,
        now_s: float,
        planner: Planner,
        number: int,
    ) -> None:
        request = Request(situation, assignment.aircraft, turning.model, turning.direct, now_s=now_s)
        super().__init__(request, planner, number)
        self._assignment = assignment
        self._flown = turning.flown
        self.present = self._judged(assignment.route[int(turning.flown[-1, TOWARDS]) :], assignment.trajectory)

    @property
    def entry_taken(self) -> bool:
        return False

    def delay(self, rejected: Sequence[Trajectory] = ()) -> None:
        return None

    def candidates(self) -> list[Candidate]:
        """The flights whose conflict with this one is near, and that could move instead: lowest preference first."""
        return self._able_to_turn(loss for loss in self.present.losses if loss.start_s <= self.time_s + ALERT_AHEAD_S)

    def reassign(self, flight_id: str) -> Proposal | None:
        """The other flight moves. This one keeps its route, unless that still leaves a conflict that cannot wait."""
        other = self.situation.assignments[flight_id]
        turning = turning_point(self.situation, other, self.time_s)
        if turning is None:
            return None
        move = self._moved(other, turning)
        with self._supposing(flight_id, move.assignment.trajectory):
            request = self._entering(0.0)
            plan = request.judge(self.present.route, self.present.trajectory)
            if request.pressing(plan):
                own = self._best(request)
                plan = own if request.lack(own) < _CLEARLY_BETTER * request.lack(plan) else plan
        return self._with_move(request, plan, move)

    def changes_route(self, proposal: Proposal) -> bool:
        """Whether a proposal gives this flight a clearance."""
        return proposal.plan.trajectory is not self.present.trajectory

    def cleared(self, proposal: Proposal) -> Assignment:
        """This flight, on the route that a proposal gives it."""
        clearance = Clearance(self.request.model, proposal.plan.route)
        return self._assignment.rejoined(self._flown, clearance, proposal.plan.trajectory)

    def pressing(self, proposal: Proposal) -> bool:
        return self.drawback(proposal)[0]

    def drawback(self, proposal: Proposal) -> tuple[bool, float]:
        """Whether a proposal leaves a conflict that cannot wait; then its conflicts, detours and clearances, in NM."""
        pressing, lack = self._left_over(proposal)
        extra_nm = proposal.plan.extra_nm - self.present.extra_nm + (proposal.move.extra_nm if proposal.move else 0.0)
        clearances = self.changes_route(proposal) + (proposal.move is not None)
        return pressing, lack * _NM_PER_LACK + extra_nm + clearances * _NM_PER_CLEARANCE

    def worth_giving(self, proposal: Proposal) -> bool:
        """Whether a proposal ends the alert or is a clearly better escape, and does no harm however crews respond."""
        pressing, lack = self._left_over(proposal)
        before = self.request.lack(self.present)
        better = lack < before and (not pressing or lack < _CLEARLY_BETTER * before)
        variants = (self._with_response(proposal, share) for share in self._other_responses())
        return better and all(self._left_over(variant)[1] < before for variant in variants)

    def _judged(self, route: Route, trajectory: Trajectory) -> Plan:
        """A whole path of this flight, as a plan from its turning point."""
        start = self._flown[-1]
        rest = np.vstack([start, trajectory[trajectory[:, TIME_S] > start[TIME_S]]])
        rest[:, FLOWN_NM:TOWARDS] -= start[FLOWN_NM:TOWARDS]
        return self.request.judge(route, rest)

    def _with_response(self, proposal: Proposal, share: float) -> Proposal:
        plan, move = proposal.plan, proposal.move
        if self.changes_route(proposal):
            own = self._following(self._assignment, Clearance(self.request.model, plan.route), share)
            if own.trajectory[-1, TIME_S] > self._flown[-1, TIME_S]:  # or else a quick crew has left by then
                plan = self._judged(plan.route, own.trajectory)
        return Proposal(plan, move=move and self._after_response(move, share))

    def _left_over(self, proposal: Proposal) -> tuple[bool, float]:
        """Whether a conflict presses after a proposal, and the lack of all flights that it concerns."""
        if proposal.move is None:
            return self.request.pressing(proposal.plan), self.request.lack(proposal.plan)
        situation = self.situation
        moved = proposal.move.assignment
        other_id = moved.aircraft.flight.flight_id
        with self._supposing(other_id, moved.trajectory):
            plan = self.request.judge(proposal.plan.route, proposal.plan.trajectory)
            pressing, lack = self.request.pressing(plan), self.request.lack(plan)
        if proposal.move.plan.clear:
            return pressing, lack
        # The conflict between the two has been counted, so the other flight is tested without this one.
        with self._supposing(self.aircraft.flight.flight_id, self._flown):
            losses, intrusions = situation.alerts(other_id, moved.trajectory, self.time_s)
            lack += situation.traffic.lack(other_id, moved.trajectory, situation.planned_minima)
        lack += sum(each.duration_s for each in proposal.move.plan.intrusions) / 60
        starts_s = [each.start_s for each in losses] + [each.start_s for each in intrusions]
        return pressing or any(start_s <= self.time_s + ALERT_AHEAD_S for start_s in starts_s), lack

    @contextmanager
    def _supposing(self, flight_id: str, trajectory: Trajectory) -> Iterator[None]:
        """For a while, the picture has a flight on a path that it has not been given."""
        self.situation.traffic.put(flight_id, trajectory)
        try:
            yield
        finally:
            self.situation.traffic.put(flight_id, self.situation.assignments[flight_id].trajectory)

    def _entering(self, delay_s: float, rejected: Sequence[Trajectory] = (), generations: int | None = None) -> Request:
        request = self.request
        direct = request.direct.trajectory
        return Request(self.situation, self.aircraft, request.model, direct, rejected, generations, self.time_s)
