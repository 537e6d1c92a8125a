"""Who decides a case: the protocol, and the rule that plays the controller in an automated run."""

from dataclasses import replace
from typing import Protocol

from rogena_sim.model.trajectory import FLOWN_NM
from rogena_sim.planning.case import Case, Proposal, Step

_MOST_CANDIDATES = 3


class Controller(Protocol):
    def decide(self, case: Case) -> Proposal:
        """One of the case's proposals. The clock stands still until this returns."""


class Automatic:
    """Asks for reassignment when the search's route is in conflict or long, and keeps it only if it helps."""

    def decide(self, case: Case) -> Proposal:
        settings = case.world.settings.planner
        if not settings.reassign or case.entry_taken:
            return case.propose()
        best = searched = case.search()
        long_nm = settings.reassign_above * case.aircraft.direct[-1, FLOWN_NM]
        undone: tuple[Step, ...] = ()
        if not searched.plan.clear or searched.plan.extra_nm > long_nm:
            for candidate in case.candidates()[:_MOST_CANDIDATES]:
                proposal = case.reassign(candidate.flight_id)
                if proposal is not None and proposal.burden < best.burden:
                    best = replace(proposal, steps=searched.steps + proposal.steps)
                    if not best.burden[0]:
                        break
                else:
                    undone += (Step("reassignment_undone", f"no better with {candidate.flight_id} giving way"),)
        chosen = case.or_delayed(best)
        return replace(chosen, steps=(*chosen.steps[:1], *undone, *chosen.steps[1:])) if undone else chosen
