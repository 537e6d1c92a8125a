"""`rogena-sim capacity`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from rogena_sim.cli import options
from rogena_sim.cli.options import named
from rogena_sim.cli.studies import KeepRuns, Out, end_study

BySector = Annotated[
    bool, typer.Option("--by-sector", help="Find the controllers' limit: each sector's capacity, by its workload.")
]
Baseline = Annotated[
    Path | None, named("baseline", "DIR", "An earlier --by-sector study: keep its calibration, and give the change.")
]
MaxUnresolved = Annotated[
    int | None, typer.Option(metavar="N", min=0, help="Flights that may stay unresolved: 0, unless losses are limited.")
]
MaxLosses = Annotated[
    float | None, named("max-losses", "N", "Losses allowed in 1,000 flights: 1 if predictions err, else not checked.")
]
MaxWorkload = Annotated[
    float | None, named("max-workload", "PERCENT", "The limit of peak workload: none, or 70 with --by-sector.")
]


@options.with_inputs()
def capacity(
    schedule: options.Schedule,
    out: Out,
    planner: options.PlannerName = None,
    preset: options.Preset = None,
    config: options.Config = None,
    sets: options.Sets = None,
    seed: options.Seed = None,
    seeds: Annotated[int, typer.Option(metavar="N", min=1, max=1000, help="How many, counting from --seed.")] = 5,
    max_unresolved: MaxUnresolved = None,
    max_losses: MaxLosses = None,
    delay: Annotated[float, named("delay", "S", "A flight delayed less than this is on time.")] = 60.0,
    on_time: Annotated[float, named("on-time", "PERCENT", "The flights that must be on time.")] = 95.0,
    max_extra: Annotated[float, named("max-extra", "PERCENT", "The limit of extra distance.")] = 1.0,
    max_workload: MaxWorkload = None,
    by_sector: BySector = False,
    baseline: Baseline = None,
    precision: Annotated[float, named("precision", "PERCENT", "How closely to find each seed's limit.")] = 5.0,
    max_factor: Annotated[float, named("max-factor", "F", "Stop here if nothing fails.")] = 100.0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    keep_runs: KeepRuns = False,
    report: Annotated[bool, typer.Option("--report", help="As for run; a study always gets a report.")] = False,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
    **inputs: Any,
) -> None:
    """Raise the traffic until a criterion fails; or find each sector's entries an hour at the workload limit."""
    from rogena_sim.report.studies import capacity as library

    found = library.capacity(
        schedule,
        settings=options.choices(preset, config, sets, planner, seed),
        out=out,
        overwrite=overwrite,
        by_sector=by_sector,
        baseline=baseline,
        seeds=seeds,
        max_unresolved=max_unresolved,
        max_losses=max_losses,
        delay=delay,
        on_time=on_time,
        max_extra=max_extra,
        max_workload=max_workload,
        precision=precision,
        max_factor=max_factor,
        workers=workers,
        scheduler=scheduler,
        keep_runs=keep_runs,
        **inputs,
    )
    if as_json:
        print(json.dumps(found.summary, indent=2))
    else:
        print(f"{found}\n{'Report':<18}{out / 'report.html'}")
    end_study(found.summary["failures"])
