"""Who decides a case: the protocol, and the rule that plays the controller in an automated run."""

from dataclasses import replace
from typing import Protocol

from rogena_sim.model.trajectory import FLOWN_NM
from rogena_sim.planning.resolver import Proposal, Resolver, Step

_MOST_CANDIDATES = 3


class Controller(Protocol):
    def decide(self, resolver: Resolver) -> Proposal:
        """One of the case's proposals. The clock stands still until this returns."""


class Automatic:
    """Asks for reassignment when the search's route is in conflict or long, and keeps it only if it helps."""

    def decide(self, resolver: Resolver) -> Proposal:
        settings = resolver.situation.settings.planner
        if not settings.reassign or resolver.entry_taken:
            return resolver.propose()
        best = searched = resolver.search()
        long_nm = settings.reassign_above * resolver.aircraft.direct[-1, FLOWN_NM]
        undone: tuple[Step, ...] = ()
        if not searched.plan.clear or searched.plan.extra_nm > long_nm:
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
