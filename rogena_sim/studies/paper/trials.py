"""One run of one of the paper's scenarios, kept in memory."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rogena_sim.api.running import fleet_for
from rogena_sim.api.scenario import Scenario
from rogena_sim.formats.settings import choices_from_preset, choices_in, resolve
from rogena_sim.model.flight import Schedule
from rogena_sim.model.results import Event, FlownFlight
from rogena_sim.model.trajectory import FLOWN_NM
from rogena_sim.planning.controller import Automatic
from rogena_sim.planning.resolver import Proposal, Resolver
from rogena_sim.simulation.engine import Simulation

# The paper's experiments are on one level, and use no reassignment.
_EXPERIMENT = {"planner.manoeuvres": ["lateral"], "planner.reassign": False, "performance.source": "classes"}


@dataclass
class Trial:
    """It is its own run's recorder and controller. `trace` is that of the last search."""

    flights: list[FlownFlight] = field(default_factory=list)
    search_s: float = 0.0
    trace: NDArray[np.void] | None = None

    def event(self, event: Event) -> None:
        """No experiment looks at events."""

    def flight(self, flown: FlownFlight) -> None:
        self.flights.append(flown)

    def decide(self, resolver: Resolver) -> Proposal:
        started = time.perf_counter()
        proposal = Automatic().decide(resolver)
        self.search_s += time.perf_counter() - started
        self.trace = proposal.trace
        return proposal

    @property
    def searched(self) -> list[FlownFlight]:
        return [each for each in self.flights if each.direct_losses]

    @property
    def flown_nm(self) -> float:
        return sum(flown_nm(each) for each in self.flights)

    @property
    def direct_nm(self) -> float:
        return float(sum(each.direct_nm for each in self.flights))

    @property
    def extra_nm(self) -> float:
        return self.flown_nm - self.direct_nm

    @property
    def conflicts(self) -> int:
        """Those of the direct links, which are the same for every planner."""
        return sum(len(each.unplanned_losses) for each in self.flights)

    @property
    def losses(self) -> int:
        return sum(len(each.losses) for each in self.flights)

    @property
    def evaluations(self) -> int:
        return sum(each.evaluations for each in self.flights)


def flown_nm(flight: FlownFlight) -> float:
    return float(flight.trajectory[-1, FLOWN_NM])


def run_trial(schedule: Schedule, planner: str, seed: int, changes: Mapping[str, Any] | None = None) -> Trial:
    """Fly a scenario as the paper does. `changes` are further settings."""
    chosen = {**_EXPERIMENT, "planner.name": planner, "seed": seed, **(changes or {})}
    settings = resolve([*choices_from_preset("paper"), *choices_in(chosen)])
    trial, (traffic, fleet) = Trial(), fleet_for(Scenario(schedule, settings=settings))
    Simulation(traffic, (), settings, fleet, trial, controller=trial).run()
    return trial
