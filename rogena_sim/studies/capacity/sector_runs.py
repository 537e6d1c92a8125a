"""The runs of a study by sector: the traffic as scheduled, and each seed's shuffled traffic at several levels."""

import logging
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rogena_sim.model import limits
from rogena_sim.model.flight import Schedule
from rogena_sim.model.seeds import stream_seed
from rogena_sim.studies.capacity.search import job_at
from rogena_sim.studies.capacity.workload_curves import SectorHours
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.job import Job, Outcome
from rogena_sim.studies.results import results_table
from rogena_sim.studies.runner import run_jobs
from rogena_sim.studies.workers import Workers

_log = logging.getLogger(__name__)

SHIFT_S = 600.0
LEAST_FLIGHTS = 20


@dataclass(frozen=True)
class SectorQuestion:
    """Each sector's entries an hour at a workload of `limit_pct`. `job` is the traffic as scheduled."""

    job: Job
    seeds: Sequence[int]
    limit_pct: float
    max_factor: float

    @property
    def factor(self) -> float:
        return self.job.scenario.settings.traffic.factor

    def described(self) -> dict[str, Any]:
        about = {"seeds": list(self.seeds), "workload_pct": self.limit_pct, "max_factor": self.max_factor}
        return {"scenario": self.job.question_id, "by_sector": True, **about}

    def can_fly(self, level: float) -> bool:
        """Whether so many times the scheduled traffic is within bounds."""
        flights = level * self.factor * len(self.job.scenario.schedule.flights)
        return level * self.factor <= self.max_factor and 1 <= flights <= limits.FLIGHTS

    @cached_property
    def _shifted_jobs(self) -> dict[int, Job]:
        scenario = self.job.scenario
        scenarios = {seed: replace(scenario, schedule=shifted(scenario.schedule, seed)) for seed in self.seeds}
        return {seed: replace(self.job, scenario=each) for seed, each in scenarios.items()}

    def jobs_at(self, level: float) -> list[Job]:
        """Each seed's job with so many times the scheduled traffic."""
        return [job_at(job, seed, float(f"{level * self.factor:.6g}")) for seed, job in self._shifted_jobs.items()]


def shifted(schedule: Schedule, seed: int) -> Schedule:
    """The same flights, each up to `SHIFT_S` earlier or later, and all within the schedule's own hours.

    Controllers have already kept a recorded day's flights apart. The shift brings back the conflicts that they solved.
    """
    first_s = schedule.flights[0].entry_time_s
    last_s = schedule.flights[-1].entry_time_s
    flights = []
    for flight in schedule.flights:
        chance = random.Random(stream_seed(seed, "entry shift", flight.flight_id))
        earliest_s = max(flight.entry_time_s - SHIFT_S, first_s)
        latest_s = min(flight.entry_time_s + SHIFT_S, last_s)
        flights.append(replace(flight, entry_time_s=round(chance.uniform(earliest_s, latest_s), 3)))
    return replace(schedule, flights=tuple(flights))


@dataclass
class SectorRuns:
    """`scheduled` is the outcome of the traffic as scheduled. `shuffled` has those that the curves are fitted to."""

    question: SectorQuestion
    scheduled: Outcome = field(default_factory=Outcome)
    shuffled: list[tuple[Job, Outcome]] = field(default_factory=list)
    levels: list[float] = field(default_factory=list)

    def fly(self, levels: Sequence[float], folder: StudyFolder, workers: Workers) -> None:
        """Run these levels for every seed; and, the first time, the traffic as scheduled."""
        scheduled = [] if self.levels else [self.question.job]
        self.levels = sorted([*self.levels, *levels])

        def keep(job: Job, outcome: Outcome) -> list[Job]:
            _log.info("%s: %s.", self._named(job).capitalize(), outcome.error or "flown")
            if job is self.question.job:
                self.scheduled = outcome
            else:
                self.shuffled.append((job, outcome))
            return []

        run_jobs(
            [*scheduled, *(job for level in levels for job in self.question.jobs_at(level))], folder, workers, keep
        )
        self.shuffled.sort(key=lambda run: (run[0].scenario.settings.seed, run[0].scenario.settings.traffic.factor))

    def _named(self, job: Job) -> str:
        settings = job.scenario.settings
        shuffled = f"seed {settings.seed}, factor {settings.traffic.factor:g}"
        return "the traffic as scheduled" if job is self.question.job else shuffled

    def _all(self) -> Iterator[tuple[Job, Outcome]]:
        yield self.question.job, self.scheduled
        yield from self.shuffled

    def failures(self) -> list[str]:
        return [f"{self._named(job)}: {outcome.error}" for job, outcome in self._all() if outcome.error]

    def table(self) -> pd.DataFrame:
        """A row for each run, as in a sweep."""
        rows = []
        for job, outcome in self._all():
            settings = job.scenario.settings
            shift_s = 0.0 if job is self.question.job else SHIFT_S
            values = {"traffic.factor": settings.traffic.factor, "entry_shift_s": shift_s, "seed": settings.seed}
            rows.append((values, job.id, outcome))
        return results_table(rows)

    def hours(self) -> dict[str, SectorHours]:
        """The windows of each sector that enough scheduled flights enter. Clones of a few would show only those few."""
        flown = [(job.scenario.settings.seed, outcome.details) for job, outcome in self.shuffled if not outcome.error]
        if self.scheduled.error or not flown:
            return {}
        seed = np.concatenate([np.full(len(details["starts_s"]), seed) for seed, details in flown])
        hours = {}
        for name, flights in self.scheduled.details["flights"].items():
            if flights >= LEAST_FLIGHTS:
                entries = np.concatenate([details["entries"][name] for _, details in flown]).astype(float)
                workload_pct = np.concatenate([details["workload_pct"][name] for _, details in flown])
                busy = entries > 0
                hours[name] = SectorHours(seed[busy], entries[busy], workload_pct[busy])
        return hours
