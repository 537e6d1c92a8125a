"""`rogena-sim sweep`, and what all studies' commands share."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from rogena_sim.cli import options
from rogena_sim.cli.progress import progress_bar
from rogena_sim.model.errors import FAULTS_SHOWN

Out = Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="The study's folder; an earlier one is resumed.")]
KeepRuns = Annotated[bool, typer.Option("--keep-runs", help="Keep each case's run folder, in DIR/runs.")]


def end_study(failures: list[str]) -> None:
    for failure in failures[:FAULTS_SHOWN]:
        print(f"Failed: {failure}", file=sys.stderr)
    if len(failures) > FAULTS_SHOWN:
        print(f"... and {len(failures) - FAULTS_SHOWN} more, in results.parquet.", file=sys.stderr)
    raise typer.Exit(1 if failures else 0)


def _quieten_cases() -> None:
    """Every case would say the same about its areas."""
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        known = record.getMessage() in seen
        seen.add(record.getMessage())
        return not known

    for handler in logging.getLogger().handlers:
        handler.addFilter(is_new)


def sweep(
    study_file: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="What to run, and what to vary.")],
    out: Out,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    keep_runs: KeepRuns = False,
) -> None:
    """Run every combination of a study's settings and seeds."""
    from rogena_sim.studies.folder import StudyFolder
    from rogena_sim.studies.study_file import read_study
    from rogena_sim.studies.sweep import prepared, run_sweep
    from rogena_sim.studies.sweep_page import means_in_words
    from rogena_sim.studies.workers import open_workers

    _quieten_cases()
    study = read_study(study_file)
    folder, jobs = StudyFolder(out, "sweep", keep_runs or study.keep_runs), prepared(study)
    with open_workers(workers, scheduler) as pool, progress_bar("Running cases") as progress:
        swept = run_sweep(study, jobs, folder, pool, progress)
    print(means_in_words(swept.means, study.keys).to_string(index=False, max_rows=60))
    print(f"\n{'Cases':<9}{len(jobs):,}: {len(swept.failures):,} failed; {swept.ran:,} run now")
    print(f"{'Results':<9}{out / 'results.parquet'}\n{'Report':<9}{out / 'report.html'}")
    end_study(swept.failures)
