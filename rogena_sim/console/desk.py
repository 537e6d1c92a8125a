"""One case in front of the controller: the search as it goes, the proposal, and what may be done with it."""

import math

import numpy as np

from rogena_sim.console.live_intrusions import LiveIntrusions
from rogena_sim.console.proposals import described, described_losses
from rogena_sim.console.scene import Json, assigned
from rogena_sim.model.trajectory import Trajectory
from rogena_sim.planning.assignment import Assignment
from rogena_sim.planning.decisions import MOST_REJECTIONS, Decision, in_conflict, searched
from rogena_sim.planning.resolver import Proposal, Resolver

_MOST_FRAMES = 20
_SEARCH_SHOWN_S = 2.0


class RefusedError(Exception):
    """A command that cannot be carried out now. Nothing has changed."""


class Desk:
    """A search takes milliseconds, so it is shown by running it again for ever more generations.

    `decision` is set once the controller has chosen. `view` is the case as the screen shows it.
    """

    def __init__(self, resolver: Resolver, intrusions: LiveIntrusions) -> None:
        self.resolver = resolver
        self.frame_s = 0.0
        self._intrusions = intrusions
        self.decision: Decision | None = None
        self.view: Json = {}
        self._searches: list[int | None] = []
        self._rejected: list[Trajectory] = []
        self._frames: list[int] = []
        self._generation: int | None = None
        self._candidates = resolver.candidates() if resolver.situation.settings.planner.reassign else []
        self._preview: tuple[str, Proposal] | None = None
        self._begin_search()

    @property
    def searching(self) -> bool:
        return len(self._searches) == len(self._rejected)

    def advance(self) -> None:
        """Show the search a little further on."""
        self._generation = self._frames.pop(0) if self._frames else None
        self._proposal = searched(self.resolver, self._rejected, self._generation)
        if self._generation is None:
            self._searches.append(None)
        self._show()

    def stop(self) -> None:
        self._expect(self.searching, "The search has already ended.")
        self._searches.append(self._generation)
        self._show()

    def reject(self) -> None:
        self._expect(not self.searching, "Stop the search first, or let it end.")
        self._expect(len(self._rejected) < MOST_REJECTIONS, f"At most {MOST_REJECTIONS} routes can be rejected.")
        self._rejected.append(self._proposal.plan.trajectory)
        self._preview = None
        self._begin_search()

    def preview(self, flight_id: str | None) -> None:
        """Show both routes of a reassignment; or, with None, the search's route again."""
        self._expect(not self.searching, "Stop the search first, or let it end.")
        if flight_id is None:
            self._preview = None
        else:
            self._expect(flight_id in [each.flight_id for each in self._candidates], "That flight is no candidate.")
            proposal = self.resolver.reassign(flight_id)
            if proposal is None:
                raise RefusedError("That flight is too close to its exit to turn.")
            self._preview = (flight_id, proposal)
        self._show()

    def accept(self, confirmed: bool) -> None:
        self._expect(not self.searching, "Stop the search first, or let it end.")
        gives_way, proposal = self._preview or (None, self._proposal)
        is_clear = not in_conflict(self.resolver, proposal)
        self._expect(confirmed or is_clear, "This route has a conflict. Confirm to accept it.")
        self._decide(tuple(self._searches), gives_way)

    def leave(self) -> None:
        """Give no clearance. The case comes up again while its conflict is near."""
        self._expect(self.resolver.in_flight, "A flight that enters needs a route.")
        self._decide((), None)

    def _decide(self, searches: tuple[int | None, ...], gives_way: str | None) -> None:
        self.decision = Decision(self.resolver.aircraft.flight.flight_id, searches, gives_way, self.resolver.number)

    @staticmethod
    def _expect(condition: bool, otherwise: str) -> None:
        if not condition:
            raise RefusedError(otherwise)

    def _begin_search(self) -> None:
        trace = None if self.resolver.entry_taken else self.resolver.search(self._rejected).trace
        generations = 0 if trace is None else len(trace)
        shown = np.geomspace(1, generations, _MOST_FRAMES) if generations else ()
        self._frames = sorted({round(each) for each in shown})
        self.frame_s = min(_SEARCH_SHOWN_S / max(len(self._frames), 1), 0.5)
        self.advance()

    def _show(self) -> None:
        resolver = self.resolver
        gives_way, proposal = self._preview or (None, self._proposal)
        progress = self._proposal.trace
        trace = () if progress is None else progress[["best_cost_nm", "mean_cost_nm", "clear"]].tolist()
        self.view = {
            "flight": assigned(Assignment(resolver.aircraft, (), resolver.present.trajectory)),
            "number": resolver.number,
            "in_flight": resolver.in_flight,
            "preference": resolver.aircraft.preference,
            "blocked_by": described_losses(resolver.present),
            "entry_taken": resolver.entry_taken,
            "searching": self.searching,
            "stopped": not self.searching and self._searches[-1] is not None,
            "trace": [[each if math.isfinite(each) else None for each in row] for row in trace],
            "rejected": [each[:, :4].round(3).tolist() for each in self._rejected],
            "routes": described(resolver, proposal, self._intrusions),
            "clear": not in_conflict(resolver, proposal),
            "gives_way": gives_way,
            "may_reassign": resolver.situation.settings.planner.reassign,
            "candidates": [each._asdict() for each in self._candidates],
        }
