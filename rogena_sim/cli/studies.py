"""`rogena-sim sweep` and `rogena-sim capacity`."""

import json
import logging
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from rogena_sim.cli import options
from rogena_sim.cli.options import named
from rogena_sim.cli.progress import progress_bar
from rogena_sim.model.errors import FAULTS_SHOWN, Fault, InputError

Out = Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="The study's folder; an earlier one is resumed.")]
KeepRuns = Annotated[bool, typer.Option("--keep-runs", help="Keep each case's run folder, in DIR/runs.")]


def _end(failures: list[str]) -> None:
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
    _end(swept.failures)


def capacity(
    schedule: options.Schedule,
    out: Out,
    areas: options.Areas = None,
    planner: options.PlannerName = None,
    preset: options.Preset = None,
    config: options.Config = None,
    sets: options.Sets = None,
    seed: options.Seed = None,
    seeds: Annotated[int, typer.Option(metavar="N", min=1, max=1000, help="How many, counting from --seed.")] = 5,
    max_unresolved: Annotated[int, typer.Option(metavar="N", min=0, help="Flights that may stay unresolved.")] = 0,
    delay: Annotated[float, named("delay", "S", "A flight delayed less than this is on time.")] = 60.0,
    on_time: Annotated[float, named("on-time", "PERCENT", "The flights that must be on time.")] = 95.0,
    max_extra: Annotated[float, named("max-extra", "PERCENT", "The limit of extra distance.")] = 1.0,
    max_workload: Annotated[float | None, named("max-workload", "PERCENT", "The limit of peak workload.")] = None,
    sectors: options.Sectors = None,
    precision: Annotated[float, named("precision", "PERCENT", "How closely to find each seed's limit.")] = 5.0,
    max_factor: Annotated[float, named("max-factor", "F", "Stop here if nothing fails.")] = 100.0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    keep_runs: KeepRuns = False,
    report: Annotated[bool, typer.Option("--report", help="As for run; a study always gets a report.")] = False,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Raise the traffic until a criterion fails."""
    from rogena_sim.api.scenario import read_scenario
    from rogena_sim.formats.airspace import read_sectors
    from rogena_sim.studies import capacity as study
    from rogena_sim.studies.capacity_page import answer_tiles, write_capacity_report
    from rogena_sim.studies.criterion import Criterion
    from rogena_sim.studies.folder import StudyFolder
    from rogena_sim.studies.preparation import checked_job
    from rogena_sim.studies.workers import open_workers

    criterion = Criterion(max_unresolved, delay, on_time, max_extra, max_workload)
    scenario = read_scenario(schedule, areas or [], options.choices(preset, config, sets, planner, seed))
    first = scenario.settings
    if not 0.5 <= precision <= 100 or not first.traffic.factor <= max_factor <= 1000:
        cure = "Give a precision from 0.5 to 100, and a greatest factor from traffic.factor to 1000"
        raise InputError(Fault(f"--precision is {precision:g} and --max-factor is {max_factor:g}", cure))
    job = replace(checked_job(scenario), sectors=read_sectors(sectors, scenario.schedule.planar) if sectors else ())
    question = study.Question(job, criterion, range(first.seed, first.seed + seeds), precision / 100, max_factor)
    folder = StudyFolder(out, "capacity", keep_runs)
    if folder.manifest.get("question", question.described()) != question.described() and not overwrite:
        cure = "Name a new folder, or add --overwrite; runs that both studies share are then used again"
        raise InputError(Fault("this holds the answer to another capacity study", cure, str(out)))
    with open_workers(workers, scheduler) as pool:
        searches = study.run_searches(question, folder, pool)
    summary = study.conclusion(searches)
    folder.write("results.parquet", study.runs_table(searches))
    write_capacity_report(searches, summary, folder)
    folder.finish(question=question.described(), summary=summary)
    if as_json:
        print(json.dumps(summary, indent=2))
    else:
        lines = [(tile.label, f"{tile.value} ({tile.note})") for tile in answer_tiles(summary)]
        for label, line in [("Criterion", criterion), *lines, ("Report", out / "report.html")]:
            print(f"{label:<18}{line}")
    _end(summary["failures"])
