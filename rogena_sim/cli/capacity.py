"""`rogena-sim capacity`."""

import json
from dataclasses import replace
from typing import Annotated

import typer

from rogena_sim.cli import options
from rogena_sim.cli.options import named
from rogena_sim.cli.studies import KeepRuns, Out, end_study
from rogena_sim.model.errors import Fault, InputError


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
    end_study(summary["failures"])
