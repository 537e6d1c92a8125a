"""Who decides a case: the protocol, and the rule that plays the controller in an automated run."""

from dataclasses import replace
from typing import Protocol

from rogena_sim.model.trajectory import FLOWN_NM
from rogena_sim.planning.in_flight import InFlight
from rogena_sim.planning.resolver import Proposal, Resolver, Step

_MOST_CANDIDATES = 3
_CHEAP_NM = 0.3  # a detour this short is given without asking what the other flight would lose


class Controller(Protocol):
    def decide(self, resolver: Resolver) -> Proposal:
        """One of the case's proposals. The clock stands still until this returns."""


def _decided_in_flight(resolver: InFlight) -> Proposal:
    """The flight of lower preference moves, and between equals the one that loses less by it.

    One of higher preference moves only if the other finds no way out. If nothing is clearly better, nothing changes.
    """
    best = resolver.search()
    preference = resolver.aircraft.preference
    for candidate in resolver.candidates()[:_MOST_CANDIDATES]:
        dear = best.plan.extra_nm > _CHEAP_NM and candidate.preference <= preference and best.move is None
        if resolver.pressing(best) or dear:
            proposal = resolver.reassign(candidate.flight_id)
            if proposal is not None and resolver.drawback(proposal) < resolver.drawback(best):
                best = proposal
    return best if resolver.worth_giving(best) else Proposal(resolver.present)


class Automatic:
    """Asks for reassignment when the search's route is in conflict or long, and keeps it only if it helps."""

    def decide(self, resolver: Resolver) -> Proposal:
        if isinstance(resolver, InFlight):
            return _decided_in_flight(resolver)
        settings = resolver.situation.settings.planner
        if not settings.reassign or resolver.entry_taken:
            return resolver.propose()
        best = searched = resolver.search()
        long_nm = settings.reassign_above * resolver.aircraft.direct[-1, FLOWN_NM]
        undone: tuple[Step, ...] = ()
        if resolver.pressing(searched) or searched.plan.extra_nm > long_nm:
            for candidate in resolver.candidates()[:_MOST_CANDIDATES]:
                proposal = resolver.reassign(candidate.flight_id)
                if proposal is not None and proposal.burden < best.burden:
                    best = replace(proposal, steps=searched.steps + proposal.steps)
                    if not best.burden[0]:
                        break
                else:
                    undone += (Step("reassignment_undone", f"no better with {candidate.flight_id} giving way"),)
        chosen = resolver.or_delayed(best)
        return replace(chosen, steps=(*chosen.steps[:1], *undone, *chosen.steps[1:])) if undone else chosen
