"""What a person decided about a case, in a form from which the same proposal can be made again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.trajectory import Trajectory
from rogena_sim.planning.controller import Automatic
from rogena_sim.planning.resolver import Proposal, Resolver, Step

MOST_REJECTIONS = 50


@dataclass(frozen=True)
class Decision:
    """`searches` holds the generation at which each search was stopped, or None where it ran to its end.

    The routes of all but the last were rejected. The last one's was accepted, unless `gives_way` names a flight.
    Without any search, a flight under way was left on its route.
    `number` says which of the flight's cases this is; there is more than one only if predictions can be wrong.
    """

    flight_id: str
    searches: tuple[int | None, ...]
    gives_way: str | None = None
    number: int = 0


def searched(resolver: Resolver, rejected: Sequence[Trajectory], stopped_at: int | None) -> Proposal:
    """A stopped search offers the best route that it has. One that ends in conflict goes on to an entry delay."""
    return resolver.propose(rejected) if stopped_at is None else resolver.search(rejected, stopped_at)


def in_conflict(resolver: Resolver, proposal: Proposal) -> bool:
    """Whether a proposal leaves a conflict that cannot wait. A delay is proposed only if it leaves none."""
    return not proposal.delay_s and resolver.pressing(proposal)


def _misfit(flight_id: str) -> InputError:
    cure = "Repeat the run with the versions and performance data that run.json names"
    return InputError(Fault(f"the controller's decision about {flight_id!r} does not fit this run", cure))


def carried_out(decision: Decision, resolver: Resolver) -> Proposal:
    """The proposal that was chosen, with steps that tell how."""
    resolver.evaluations = 0  # what the screen tried out on the way does not count
    if not decision.searches:
        if not resolver.in_flight:
            raise _misfit(decision.flight_id)
        return Proposal(resolver.present, (Step("controller", "gave no clearance, in spite of a conflict"),))
    rejected: list[Trajectory] = []
    steps: list[Step] = []
    for number, stopped_at in enumerate(decision.searches, 1):
        proposal = searched(resolver, rejected, stopped_at)
        steps += [] if stopped_at is None else [Step("controller", f"stopped the search in generation {stopped_at}")]
        if number < len(decision.searches):
            rejected.append(proposal.plan.trajectory)
            steps.append(Step("controller", f"rejected {proposal.words}"))
    verdict = "accepted"
    if decision.gives_way is not None:
        allowed = decision.gives_way in [each.flight_id for each in resolver.candidates()]
        moved = resolver.reassign(decision.gives_way) if allowed else None
        if moved is None:
            raise _misfit(decision.flight_id)
        proposal = moved
        verdict = f"reassigned {decision.gives_way}"
    verdict += ", in spite of a conflict" if in_conflict(resolver, proposal) else ""
    return replace(proposal, steps=(*steps, *proposal.steps, Step("controller", verdict)))


class Recorded:
    """A controller that takes recorded decisions again, and leaves all other cases to the automatic rule."""

    def __init__(self, decisions: Sequence[Decision]) -> None:
        self.due = {(decision.flight_id, decision.number): decision for decision in decisions}
        self.taken: list[Decision] = []

    def expect(self, decision: Decision) -> None:
        self.due[decision.flight_id, decision.number] = decision

    def decide(self, resolver: Resolver) -> Proposal:
        decision = self.due.pop((resolver.aircraft.flight.flight_id, resolver.number), None)
        if decision is None:
            return Automatic().decide(resolver)
        self.taken.append(decision)
        return carried_out(decision, resolver)

    def check_all_taken(self) -> None:
        if self.due:
            raise _misfit(next(iter(self.due))[0])
