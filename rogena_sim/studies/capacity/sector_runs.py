"""The runs of a study by sector: the traffic as scheduled, and each seed's shuffled traffic at several levels."""

import logging
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rogena_sim.api.running import fleet_for
from rogena_sim.api.sectorisation import plan_of
from rogena_sim.model import limits
from rogena_sim.model.flight import Schedule
from rogena_sim.model.seeds import stream_seed
from rogena_sim.model.units import S_PER_DAY
from rogena_sim.sectors.entries import SectorEntries
from rogena_sim.sectors.flow import Entry
from rogena_sim.studies.capacity.baseline import Baseline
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


class Level(NamedTuple):
    """So many times the scheduled traffic: all of it, or only the flights through the sectors in `focus`."""

    times: float
    focus: frozenset[str] | None = None

    def serves(self, sector: str) -> bool:
        """Whether the sector has all of its traffic at this level."""
        return self.focus is None or sector in self.focus


class ShuffledRun(NamedTuple):
    """One seed's run at one level."""

    level: Level
    job: Job
    outcome: Outcome


@dataclass(frozen=True)
class SectorQuestion:
    """Each sector's entries an hour at a workload of `limit_pct`. `job` is the traffic as scheduled."""

    job: Job
    seeds: Sequence[int]
    limit_pct: float
    max_factor: float
    baseline: Baseline | None = None

    @property
    def factor(self) -> float:
        return self.job.scenario.settings.traffic.factor

    def described(self) -> dict[str, Any]:
        about = {"seeds": list(self.seeds), "workload_pct": self.limit_pct, "max_factor": self.max_factor}
        return {"scenario": self.job.question_id, "by_sector": True, **about}

    def flight_count(self, level: Level) -> float:
        return level.times * self.factor * len(self._flight_ids(level))

    def can_fly(self, level: Level) -> bool:
        """Whether a level is within the bounds on the factor and on the size of a run."""
        return level.times * self.factor <= self.max_factor and 1 <= self.flight_count(level) <= limits.FLIGHTS

    def jobs_at(self, level: Level) -> list[Job]:
        """Each seed's job at a level."""
        wanted = self._flight_ids(level)
        factor = float(f"{level.times * self.factor:.6g}")
        jobs = []
        for seed, schedule in self._shifted_schedules.items():
            if level.focus is not None:
                schedule = replace(schedule, flights=tuple(f for f in schedule.flights if f.flight_id in wanted))
            job = replace(self.job, scenario=replace(self.job.scenario, schedule=schedule))
            jobs.append(job_at(job, seed, factor))
        return jobs

    @cached_property
    def _shifted_schedules(self) -> dict[int, Schedule]:
        return {seed: shifted(self.job.scenario.schedule, seed) for seed in self.seeds}

    def _flight_ids(self, level: Level) -> set[str]:
        if level.focus is None:
            return {flight.flight_id for flight in self.job.scenario.schedule.flights}
        return {entry.flight_id for entry in self._planned_entries if entry.sector in level.focus}

    @cached_property
    def _planned_entries(self) -> list[Entry]:
        scenario = job_at(self.job, self.seeds[0], 1.0).scenario
        traffic, fleet = fleet_for(replace(scenario, performance=self.job.tables))
        plan = plan_of(scenario, (traffic.flights[0].entry_time_s, traffic.flights[-1].entry_time_s + S_PER_DAY))
        return SectorEntries(traffic, fleet, scenario.settings.planner.name == "filed", plan, plan.sectors).planned()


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
    """`scheduled` is the outcome of the traffic as scheduled. `shuffled` has the runs that the curves are fitted to."""

    question: SectorQuestion
    scheduled: Outcome = field(default_factory=Outcome)
    shuffled: list[ShuffledRun] = field(default_factory=list)
    levels: list[Level] = field(default_factory=list)

    def fly(self, levels: Sequence[Level], folder: StudyFolder, workers: Workers) -> None:
        """Run these levels for every seed; and, the first time, the traffic as scheduled."""
        jobs = [] if self.levels else [self.question.job]
        self.levels = sorted([*self.levels, *levels], key=lambda level: level.times)
        level_of = {}
        for level in levels:
            for job in self.question.jobs_at(level):
                jobs.append(job)
                level_of[job.id] = level

        def keep(job: Job, outcome: Outcome) -> list[Job]:
            _log.info("%s: %s.", self._named(job).capitalize(), outcome.error or "flown")
            if job is self.question.job:
                self.scheduled = outcome
            else:
                self.shuffled.append(ShuffledRun(level_of[job.id], job, outcome))
            return []

        run_jobs(jobs, folder, workers, keep)
        self.shuffled.sort(key=lambda run: (run.job.scenario.settings.seed, run.level.times))

    def _named(self, job: Job) -> str:
        settings = job.scenario.settings
        shuffled = f"seed {settings.seed}, factor {settings.traffic.factor:g}"
        return "the traffic as scheduled" if job is self.question.job else shuffled

    def _all(self) -> Iterator[tuple[Job, Outcome]]:
        yield self.question.job, self.scheduled
        yield from ((run.job, run.outcome) for run in self.shuffled)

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

    def highest_factor(self, sector: str) -> float:
        """The most traffic that a sector was flown with."""
        return self.question.factor * max(level.times for level in self.levels if level.serves(sector))

    def hours(self, conflict_share: float = 1.0) -> dict[str, SectorHours]:
        """The windows of each sector that enough scheduled flights enter. Clones of a few would show only those few.

        A conflict takes `conflict_share` of the time that the settings give it.
        """
        flown = [run for run in self.shuffled if not run.outcome.error]
        if self.scheduled.error or not flown:
            return {}
        return {
            name: _hours_of(name, [run for run in flown if run.level.serves(name)], conflict_share)
            for name, flights in self.scheduled.details["flights"].items()
            if flights >= LEAST_FLIGHTS
        }


def _hours_of(sector: str, runs: Sequence[ShuffledRun], conflict_share: float) -> SectorHours:
    details = [run.outcome.details for run in runs]
    seed = np.repeat([run.job.scenario.settings.seed for run in runs], [len(each["starts_s"]) for each in details])
    entries = np.concatenate([each["entries"][sector] for each in details]).astype(float)
    workload_pct = np.concatenate([each["workload_pct"][sector] for each in details])
    workload_pct += (conflict_share - 1) * np.concatenate([each["conflicts_pct"][sector] for each in details])
    return SectorHours(seed, entries, workload_pct).only(entries > 0)
