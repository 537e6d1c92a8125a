"""`rogena-sim sweep`, and what all studies' commands share."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from rogena_sim.cli import options
from rogena_sim.cli.progress import progress_bar
from rogena_sim.model.errors import FAULTS_SHOWN
from rogena_sim.model.text import first_lines

Out = Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="The study's folder; an earlier one is resumed.")]
KeepRuns = Annotated[bool, typer.Option("--keep-runs", help="Keep each case's run folder, in DIR/runs.")]


def end_study(failures: list[str]) -> None:
    for line in first_lines([f"Failed: {failure}" for failure in failures], FAULTS_SHOWN, ", in results.parquet"):
        print(line, file=sys.stderr)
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
    """Run every combination of a study's values and seeds."""
    from rogena_sim.report.studies import sweep as studies

    _quieten_cases()
    with progress_bar("Running cases", logged=True) as progress:
        swept = studies.sweep(
            study_file, out, workers=workers, scheduler=scheduler, keep_runs=keep_runs, progress=progress
        )
    print(swept)
    print(f"{'Results':<9}{out / 'results.parquet'}\n{'Report':<9}{out / 'report.html'}")
    end_study(swept.failures)
