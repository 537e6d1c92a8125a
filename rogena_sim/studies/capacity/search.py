"""The limit of a whole airspace: for each seed, the traffic is raised until the criterion fails."""

import logging
import math
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from rogena_sim.model import limits
from rogena_sim.model.seeds import stream_seed
from rogena_sim.studies.capacity.criterion import Criterion, kind_of_search
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.intervals import estimate, interval
from rogena_sim.studies.job import Job, Outcome
from rogena_sim.studies.results import results_table
from rogena_sim.studies.runner import run_jobs
from rogena_sim.studies.workers import Workers

_log = logging.getLogger(__name__)
_ROUNDING = 1.001  # factors have four digits, which can widen a step by this much


def job_at(job: Job, seed: int, factor: float) -> Job:
    """The same job with another seed and traffic factor."""
    settings = job.scenario.settings
    settings = replace(settings, seed=seed, traffic=replace(settings.traffic, factor=factor))
    return replace(job, scenario=replace(job.scenario, settings=settings))


@dataclass(frozen=True)
class Question:
    """`job` has the factor to start from. A search ends once the failed factor is within `precision` of the passed."""

    job: Job
    criterion: Criterion
    seeds: Sequence[int]
    precision: float
    max_factor: float

    def described(self) -> dict[str, Any]:
        about = {"seeds": list(self.seeds), "precision": self.precision, "max_factor": self.max_factor}
        return {"scenario": self.job.question_id, "criterion": self.criterion.described(), **about}


class _Ladder:
    """The factors that one seed may try: rungs a constant ratio apart, from an offset that is drawn for the seed.

    A limit is therefore equally likely to lie anywhere between two rungs. The middle of the two is then an unbiased
    estimate, and its error is independent of the other seeds'. On a ladder that all seeds shared, they could all make
    the same error, and their spread would not show it.
    """

    def __init__(self, seed: int, precision: float) -> None:
        self._step = math.log((1 + precision) / _ROUNDING)
        self._offset = random.Random(stream_seed(seed, "capacity ladder")).random()

    def nearest(self, wanted: float, above: float, below: float) -> float | None:
        """The rung nearest to a factor, of those between two others."""
        place = round(math.log(wanted) / self._step - self._offset)
        rungs = (float(f"{math.exp((place + each + self._offset) * self._step):.4g}") for each in (0, 1, -1))
        return next((rung for rung in rungs if above < rung < below), None)


@dataclass
class SeedSearch:
    """One seed's runs by factor. `passed` is the highest that met the criterion, `failed` the lowest that did not."""

    question: Question
    seed: int
    outcomes: dict[float, Outcome] = field(default_factory=dict)
    passed: float = 0.0
    failed: float = math.inf
    error: str = ""

    def next_factor(self, factor: float, outcome: Outcome) -> float | None:
        """Take in a run. Returns the factor to try next, or None at the end."""
        self.outcomes[factor] = outcome
        self.error = outcome.error
        if outcome.error:
            return None
        checks = self.question.criterion.checks(outcome)
        if all(check.passed for check in checks):
            self.passed = factor
        else:
            self.failed = factor
        ladder = _Ladder(self.seed, self.question.precision)
        flights = len(self.question.job.scenario.schedule.flights)
        if self.failed < math.inf:
            if (self.failed - self.passed) * flights <= 1:
                return None
            return ladder.nearest(self._middle(), max(self.passed, 0.5 / flights), self.failed)
        # Runs get slow beyond capacity, so the step shrinks near a limit. Costs rise about as the factor squared.
        used = max([1e-6, *(check.value / check.limit for check in checks if check.limit)])
        wanted = factor * min(max(1.03 / used**0.5, 1.1), 2.0)
        highest = min(self.question.max_factor, limits.FLIGHTS / flights)
        return ladder.nearest(wanted, factor, highest) or (highest if factor < highest else None)

    def _middle(self) -> float:
        return math.sqrt(self.passed * self.failed) or self.failed / 2

    def limit(self) -> dict[str, float]:
        """The figures at this seed's limit: midway between the runs on either side, or those of the last run."""
        below = self._figures(self.passed)
        if self.failed == math.inf:
            return below
        above = self._figures(self.failed)
        share = (self._middle() - self.passed) / (self.failed - self.passed)
        return {name: below[name] + share * (above[name] - below[name]) for name in below}

    def _figures(self, factor: float) -> dict[str, float]:
        figures = self.outcomes[factor].figures if factor else {"flights": 0, "peak_entries_per_hour": 0}
        return {"factor": factor, "flights": figures["flights"], "flights_per_hour": figures["peak_entries_per_hour"]}

    def answer(self) -> dict[str, Any]:
        """This seed's row of the summary. `factor` and the flights are those of the highest run that passed."""
        checks = self.question.criterion.checks(self.outcomes[self.failed]) if self.failed < math.inf else []
        failed_checks = [check.name for check in checks if not check.passed]
        passed = self._figures(self.passed)
        return {
            "seed": self.seed,
            "factor": self.passed,
            "failed_at": self.failed if checks else None,
            "limit": self.limit()["factor"],
            "flights": passed["flights"],
            "flights_per_hour": passed["flights_per_hour"],
            "bound_by": " and ".join(failed_checks) or "nothing",
            "limit_kind": kind_of_search(self.question.job.scenario.settings, failed_checks),
        }


def run_searches(question: Question, folder: StudyFolder, workers: Workers) -> list[SeedSearch]:
    searches = {seed: SeedSearch(question, seed) for seed in question.seeds}

    def go_on(job: Job, outcome: Outcome) -> list[Job]:
        seed = job.scenario.settings.seed
        factor = job.scenario.settings.traffic.factor
        following = searches[seed].next_factor(factor, outcome)
        verdict = outcome.error or ("passed" if searches[seed].passed == factor else "over the limit")
        _log.info("Seed %d, factor %g: %s.", seed, factor, verdict)
        return [] if following is None else [job_at(question.job, seed, following)]

    first = question.job.scenario.settings.traffic.factor
    run_jobs([job_at(question.job, seed, first) for seed in searches], folder, workers, go_on)
    return list(searches.values())


def runs_table(searches: Sequence[SeedSearch]) -> pd.DataFrame:
    """A row for each run, as in a sweep."""
    return results_table(
        ({"traffic.factor": factor, "seed": search.seed}, job_at(search.question.job, search.seed, factor).id, outcome)
        for search in searches
        for factor, outcome in sorted(search.outcomes.items())
    )


def conclusion(searches: Sequence[SeedSearch]) -> dict[str, Any]:
    """The answer over the seeds whose search ended without an error. Where nothing bound, it is a lower bound."""
    ended = [search for search in searches if not search.error]
    answers = [search.answer() for search in ended]
    summary: dict[str, Any] = {"criterion": str(searches[0].question.criterion)}
    for name in ("factor", "flights_per_hour", "flights"):
        found = interval(name, *estimate(search.limit()[name] for search in ended))
        values = {name: found.mean, f"{name}_low": found.low, f"{name}_high": found.high}
        summary |= {key: None if math.isnan(value) else value for key, value in values.items()}
    kinds = Counter(answer["limit_kind"] for answer in answers)
    return summary | {
        "limit_kind": kinds.most_common(1)[0][0] if kinds else None,
        "bound_by": dict(Counter(answer["bound_by"] for answer in answers).most_common()),
        "lower_bound": any(answer["failed_at"] is None for answer in answers),
        "declared_limit": _declared_limit(ended[0]) if ended else None,
        "seeds": answers,
        "failures": [f"seed {search.seed}: {search.error}" for search in searches if search.error],
    }


def _declared_limit(search: SeedSearch) -> dict[str, Any] | None:
    """The sector that reaches its declared capacity first, going by the search's first run."""
    scenario = search.question.job.scenario
    factor, outcome = next(iter(search.outcomes.items()))
    if not outcome.details or scenario.settings.flow.regulate:
        return None
    limits = [
        {"sector": name, "peak_entries_per_h": peak, "declared_per_h": most, "headroom": factor * most / peak}
        for name, (peak, _, most) in outcome.details["peaks"].items()
        if most
    ]
    return min(limits, key=lambda limit: limit["headroom"], default=None)
