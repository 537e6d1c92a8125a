"""A capacity study: for each seed, the traffic is raised until the criterion fails."""

import dataclasses
import logging
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from rogena_sim.model import limits
from rogena_sim.studies.criterion import Criterion
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.intervals import estimate
from rogena_sim.studies.job import Job, Outcome
from rogena_sim.studies.results import results_table
from rogena_sim.studies.runner import run_jobs
from rogena_sim.studies.workers import Workers

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Question:
    """`job` has the factor to start from. A search ends once the failed factor is within `precision` of the passed."""

    job: Job
    criterion: Criterion
    seeds: Sequence[int]
    precision: float
    max_factor: float

    def job_at(self, seed: int, factor: float) -> Job:
        settings = self.job.scenario.settings
        settings = replace(settings, seed=seed, traffic=replace(settings.traffic, factor=factor))
        return replace(self.job, scenario=replace(self.job.scenario, settings=settings))

    def described(self) -> dict[str, Any]:
        about = {"seeds": list(self.seeds), "precision": self.precision, "max_factor": self.max_factor}
        return {"case": self.job.id, "criterion": dataclasses.asdict(self.criterion), **about}


@dataclass
class Search:
    """One seed's runs by factor. `passed` is the highest that met the criterion, `failed` the lowest that did not."""

    question: Question
    seed: int
    outcomes: dict[float, Outcome] = field(default_factory=dict)
    passed: float = 0.0
    failed: float = math.inf
    error: str = ""

    def next_factor(self, factor: float, outcome: Outcome) -> float | None:
        """Take in a run. Returns the factor to try next, or None at the end."""
        self.outcomes[factor], self.error = outcome, outcome.error
        if outcome.error:
            return None
        checks, flights = self.question.criterion.checks(outcome), len(self.question.job.scenario.schedule.flights)
        if all(check.passed for check in checks):
            self.passed = factor
        else:
            self.failed = factor
        if self.failed == math.inf:
            # Runs get slow beyond capacity, so the step shrinks near a limit. Costs rise about as the factor squared.
            used = max([1e-6, *(check.value / check.limit for check in checks if check.limit)])
            wanted = float(f"{factor * min(max(1.03 / used**0.5, 1.1), 2.0):.3g}")
            wanted = min(wanted, self.question.max_factor, limits.FLIGHTS / flights)
        elif self.failed <= self.passed * (1 + self.question.precision) or (self.failed - self.passed) * flights <= 1:
            return None
        else:
            wanted = float(f"{math.sqrt(self.passed * self.failed) or self.failed / 2:.3g}")
        return wanted if self.passed < wanted < self.failed else None

    def answer(self) -> dict[str, Any]:
        at_limit = self.outcomes[self.passed].figures if self.passed else {"flights": 0, "peak_entries_per_hour": 0}
        checks = self.question.criterion.checks(self.outcomes[self.failed]) if self.failed < math.inf else []
        return {
            "seed": self.seed,
            "factor": self.passed,
            "failed_at": self.failed if checks else None,
            "flights": at_limit["flights"],
            "flights_per_hour": at_limit["peak_entries_per_hour"],
            "bound_by": " and ".join(check.name for check in checks if not check.passed) or "nothing",
        }


def run_searches(question: Question, folder: StudyFolder, workers: Workers) -> list[Search]:
    searches = {seed: Search(question, seed) for seed in question.seeds}

    def go_on(job: Job, outcome: Outcome) -> list[Job]:
        seed, factor = job.scenario.settings.seed, job.scenario.settings.traffic.factor
        following = searches[seed].next_factor(factor, outcome)
        verdict = outcome.error or ("passed" if searches[seed].passed == factor else "over the limit")
        _log.info("Seed %d, factor %g: %s.", seed, factor, verdict)
        return [] if following is None else [question.job_at(seed, following)]

    folder.begin()
    first = question.job.scenario.settings.traffic.factor
    run_jobs([question.job_at(seed, first) for seed in searches], folder, workers, go_on)
    return list(searches.values())


def runs_table(searches: Sequence[Search]) -> pd.DataFrame:
    """A row for each run, as in a sweep."""
    return results_table(
        ({"traffic.factor": factor, "seed": search.seed}, search.question.job_at(search.seed, factor).id, outcome)
        for search in searches
        for factor, outcome in sorted(search.outcomes.items())
    )


def conclusion(searches: Sequence[Search]) -> dict[str, Any]:
    """The answer over the seeds whose search ended without an error. Where nothing bound, it is a lower bound."""
    answers = [search.answer() for search in searches if not search.error]
    summary: dict[str, Any] = {"criterion": str(searches[0].question.criterion)}
    for name in ("factor", "flights_per_hour", "flights"):
        found = estimate(answer[name] for answer in answers)
        values = {name: found.mean, f"{name}_low": max(found.low, 0.0), f"{name}_high": found.high}
        summary |= {key: None if math.isnan(value) else value for key, value in values.items()}
    return summary | {
        "bound_by": dict(Counter(answer["bound_by"] for answer in answers).most_common()),
        "lower_bound": any(answer["failed_at"] is None for answer in answers),
        "seeds": answers,
        "failures": [f"seed {search.seed}: {search.error}" for search in searches if search.error],
    }
