"""A sweep: every case of a study, run or found finished."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from rogena_sim.api.memo import Memo
from rogena_sim.api.scenario import Scenario, scenario_from
from rogena_sim.model.errors import InputError
from rogena_sim.studies.capacity.delay_growth import DelayCurve, delay_curves
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.job import Job, Outcome, checked_job
from rogena_sim.studies.results import differences_table, means_table, results_table
from rogena_sim.studies.runner import run_jobs
from rogena_sim.studies.study_file import Study, StudyCase
from rogena_sim.studies.workers import Workers, open_workers

Progress = Callable[[float, float], None]


@dataclass(frozen=True, eq=False, repr=False)
class SweepResults:
    """What a sweep found. docs/studies.md describes its tables.

    `keys` are the swept keys. `ran` counts the cases that were not already finished, and `failures` names each one
    that failed. `folder` is None for a sweep that was not kept. `scenario` is that of the first case, and
    `delay_curves` are those of a sweep over the traffic with flow regulation.
    """

    results: pd.DataFrame
    means: pd.DataFrame
    differences: pd.DataFrame
    keys: list[str]
    ran: int
    failures: list[str]
    folder: Path | None
    scenario: Scenario
    delay_curves: list[DelayCurve]


def run_sweep(
    study: Study, folder: StudyFolder, workers: int | None, scheduler: str | None, progress: Progress | None
) -> SweepResults:
    """Run the cases that the folder does not hold yet, and write the tables there."""
    jobs = _prepared(study)
    with open_workers(workers, scheduler) as pool:
        found = _results(study, jobs, folder, pool, progress)
    folder.write("results.parquet", found.results)
    folder.write("means.parquet", found.means)
    folder.write("differences.parquet", found.differences)
    folder.finish(study=study.path.name if study.path else None, keys=study.keys, cases=len(jobs))
    return found


def _prepared(study: Study) -> list[Job | InputError]:
    """A job for each case, or what is wrong with its input. Raises `InputError` if no case can run."""
    memo = Memo()
    jobs: list[Job | InputError] = []
    for case in study.cases:
        try:
            job = checked_job(scenario_from(case.schedule, case.sources, case.choices, memo), memo)
            jobs.append(replace(job, with_indicators=True))
        except InputError as error:
            jobs.append(error)
    errors = [each for each in jobs if isinstance(each, InputError)]
    if errors:
        all_faults = InputError(dict.fromkeys(fault for error in errors for fault in error.faults))
        if len(errors) == len(jobs):
            raise all_faults
        logging.getLogger(__name__).warning("%d of %d cases have bad input:\n%s", len(errors), len(jobs), all_faults)
    return jobs


def _results(
    study: Study, jobs: list[Job | InputError], folder: StudyFolder, workers: Workers, progress: Progress | None
) -> SweepResults:
    distinct = {job.id: job for job in jobs if isinstance(job, Job)}
    outcomes: dict[str, Outcome] = {}
    tell = progress or (lambda done, total: None)

    def note(job: Job, outcome: Outcome) -> list[Job]:
        outcomes[job.id] = outcome
        tell(len(outcomes), len(distinct))
        return []

    folder.begin()
    tell(0, len(distinct))
    # The largest first, so that no long case is left to run alone at the end.
    ran = run_jobs(sorted(distinct.values(), key=lambda job: -_flights(job)), folder, workers, note)
    rows = [_row(case, job, outcomes) for case, job in zip(study.cases, jobs, strict=True)]
    results = results_table(rows)
    regulated = all(job.scenario.settings.flow.regulate for job in distinct.values())
    return SweepResults(
        results=results,
        means=means_table(results, study.keys),
        differences=differences_table(results, study.keys),
        keys=study.keys,
        ran=ran,
        failures=[f"{_named(values)}: {outcome.error}" for values, _, outcome in rows if outcome.error],
        folder=folder.path,
        scenario=next(iter(distinct.values())).scenario,
        delay_curves=delay_curves(results, study.keys, regulated),
    )


def _flights(job: Job) -> float:
    return len(job.scenario.schedule.flights) * job.scenario.settings.traffic.factor


def _row(case: StudyCase, job: Job | InputError, outcomes: dict[str, Outcome]) -> tuple[dict[str, Any], str, Outcome]:
    if isinstance(job, InputError):
        return case.values | {"seed": case.settings.seed}, "", Outcome(error=str(job))
    return case.values | {"seed": job.scenario.settings.seed}, job.id, outcomes[job.id]


def _named(values: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in values.items())
