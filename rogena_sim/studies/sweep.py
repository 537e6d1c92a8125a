"""A sweep: every case of a study file, run or found finished."""

import logging
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from rogena_sim.api.memo import Memo
from rogena_sim.api.scenario import scenario_from
from rogena_sim.model.errors import InputError
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.job import Job, Outcome
from rogena_sim.studies.preparation import checked_job
from rogena_sim.studies.results import means_table, results_table
from rogena_sim.studies.runner import run_jobs
from rogena_sim.studies.study_file import Study
from rogena_sim.studies.sweep_page import write_sweep_report
from rogena_sim.studies.workers import Workers


class Swept(NamedTuple):
    """`ran` counts the cases that were not already finished, and `failures` names each failed one."""

    results: pd.DataFrame
    means: pd.DataFrame
    ran: int
    failures: list[str]


def prepared(study: Study) -> list[Job | InputError]:
    """A job for each case, or what is wrong with its input. Raises `InputError` if no case can run."""
    memo = Memo()
    jobs: list[Job | InputError] = []
    for case in study.cases:
        try:
            jobs.append(checked_job(scenario_from(case.schedule, case.sources, case.choices, memo), memo))
        except InputError as error:
            jobs.append(error)
    errors = [each for each in jobs if isinstance(each, InputError)]
    if errors:
        all_faults = InputError(dict.fromkeys(fault for error in errors for fault in error.faults))
        if len(errors) == len(jobs):
            raise all_faults
        logging.getLogger(__name__).warning("%d of %d cases have bad input:\n%s", len(errors), len(jobs), all_faults)
    return jobs


def run_sweep(
    study: Study,
    jobs: list[Job | InputError],
    folder: StudyFolder,
    workers: Workers,
    progress: Callable[[float, float], None],
) -> Swept:
    """Run what is missing, and write the tables, the plots and the report."""
    distinct = {job.id: job for job in jobs if isinstance(job, Job)}
    outcomes: dict[str, Outcome] = {}

    def note(job: Job, outcome: Outcome) -> list[Job]:
        outcomes[job.id] = outcome
        progress(len(outcomes), len(distinct))
        return []

    folder.begin()
    # The largest first, so that no long case is left to run alone at the end.
    ordered = sorted(distinct.values(), key=lambda job: -_flights(job))
    ran = run_jobs(ordered, folder, workers, note)
    ends = [(job.id, outcomes[job.id]) if isinstance(job, Job) else ("", Outcome(error=str(job))) for job in jobs]
    cases = list(zip(study.cases, ends, strict=True))
    results = results_table((case.values | {"seed": case.settings.seed}, *end) for case, end in cases)
    means = means_table(results, study.keys)
    folder.write("results.parquet", results)
    folder.write("means.parquet", means)
    write_sweep_report(study, results, means, folder)
    folder.finish(study=study.path.name if study.path else None, keys=study.keys, cases=len(cases))
    return Swept(results, means, ran, [f"{case}: {outcome.error}" for case, (_, outcome) in cases if outcome.error])


def _flights(job: Job) -> float:
    return len(job.scenario.schedule.flights) * job.scenario.settings.traffic.factor
