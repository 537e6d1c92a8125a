"""A sweep: every case of a study, run or found finished."""

import logging
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from rogena_sim.api.memo import Memo
from rogena_sim.api.scenario import scenario_from
from rogena_sim.api.sources import PathLike, as_source
from rogena_sim.formats.run.folder import as_html
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.studies.capacity.delay_growth import DelayGrowth, delay_against_growth
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.job import Job, Outcome
from rogena_sim.studies.preparation import checked_job
from rogena_sim.studies.results import differences_table, means_table, results_table, shown_headlines
from rogena_sim.studies.runner import run_jobs
from rogena_sim.studies.study_file import Study, StudyCase, read_study
from rogena_sim.studies.sweep_page import write_sweep_report
from rogena_sim.studies.sweep_words import differences_in_words, first_combination, for_terminal, means_in_words
from rogena_sim.studies.workers import Workers, open_workers

Progress = Callable[[float, float], None]


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """A finished sweep. docs/studies.md describes its tables.

    `keys` are the swept keys. `ran` counts the cases that were not already finished, and `failures` names each one
    that failed. `folder` is None for a sweep that was not kept.
    """

    results: pd.DataFrame
    means: pd.DataFrame
    differences: pd.DataFrame
    keys: list[str]
    ran: int
    failures: list[str]
    folder: Path | None
    _growth: DelayGrowth | None = None

    def cautions(self) -> list[str]:
        """What a reader of the differences has to know."""
        found = []
        if self.differences["intrusions"].fillna(0).any():
            found.append("Some flights could not avoid an area, so closing it looks cheaper than it is.")
        if self.differences["seeds"].max() == 1:
            found.append("One seed gives no interval: add seeds to tell a difference from chance.")
        return found

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.results)} cases, {len(self.failures)} failed>"

    def __str__(self) -> str:
        """The means and the differences, as the command prints them."""
        headlines = shown_headlines(self.results)
        lines = [for_terminal(means_in_words(self.means, self.keys, headlines), self.keys)]
        if len(self.differences):
            table = differences_in_words(self.differences, self.keys, headlines)
            lines += ["", f"Differences from {first_combination(self.means, self.keys)}, seed by seed:"]
            lines += [for_terminal(table, self.keys), *self.cautions()]
        if self._growth:
            lines += ["", *self._growth.lines]
        lines += ["", f"{'Cases':<9}{len(self.results):,}: {len(self.failures):,} failed; {self.ran:,} run now"]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return as_html(str(self))


def sweep(
    study: PathLike | Mapping[str, Any],
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    keep_runs: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """Run every combination of a study's values and seeds. Bad input raises `InputError`.

    `study` is a study file, or a dict with the same keys, in which a schedule may be a DataFrame or a `Run`, and wind
    and capacities DataFrames. With `out`, the study's folder and its report are kept, and an earlier study there is
    resumed. `progress` hears how many cases are done, and of how many.
    """
    if not isinstance(as_source(study), Path | Mapping):
        raise TypeError(f"study is a study file or a dict, not {type(study).__name__}")
    checked = read_study(as_source(study))
    keep_runs = keep_runs or checked.keep_runs
    if keep_runs and out is None:
        raise InputError(Fault("keep_runs has no folder to keep the runs in", "Name one with out"))
    with tempfile.TemporaryDirectory(prefix="rogena-sim-") as scratch:
        folder = StudyFolder(Path(scratch if out is None else out), "sweep", keep_runs)
        jobs = prepared(checked)
        with open_workers(workers, scheduler) as pool:
            swept = run_sweep(checked, jobs, folder, pool, progress)
    if out is None:
        return replace(swept, folder=None)
    folder.write("results.parquet", swept.results)
    folder.write("means.parquet", swept.means)
    folder.write("differences.parquet", swept.differences)
    scenario = next(job.scenario for job in jobs if isinstance(job, Job))
    write_sweep_report(checked, swept, swept._growth, scenario, folder)
    folder.finish(study=checked.path.name if checked.path else None, keys=checked.keys, cases=len(jobs))
    return swept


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
    study: Study, jobs: list[Job | InputError], folder: StudyFolder, workers: Workers, progress: Progress | None
) -> Sweep:
    """Run the cases that the folder does not hold yet."""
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
    return Sweep(
        results=results,
        means=means_table(results, study.keys),
        differences=differences_table(results, study.keys),
        keys=study.keys,
        ran=ran,
        failures=[f"{_named(values)}: {outcome.error}" for values, _, outcome in rows if outcome.error],
        folder=folder.path,
        _growth=delay_against_growth(results, study.keys, regulated),
    )


def _flights(job: Job) -> float:
    return len(job.scenario.schedule.flights) * job.scenario.settings.traffic.factor


def _row(case: StudyCase, job: Job | InputError, outcomes: dict[str, Outcome]) -> tuple[dict[str, Any], str, Outcome]:
    if isinstance(job, InputError):
        return case.values | {"seed": case.settings.seed}, "", Outcome(error=str(job))
    return case.values | {"seed": job.scenario.settings.seed}, job.id, outcomes[job.id]


def _named(values: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in values.items())
