"""`rogena-sim run`, `rogena-sim report` and `rogena-sim settings`."""

import json
import logging
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rogena_sim.api.sources import Sources
from rogena_sim.cli import options
from rogena_sim.cli.progress import progress_bar

if TYPE_CHECKING:
    from rogena_sim.api.scenario import Scenario
    from rogena_sim.formats.run.folder import Run


@options.with_inputs()
def run(
    schedule: options.Schedule,
    out: Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="The run folder to write.")],
    planner: options.PlannerName = None,
    preset: options.Preset = None,
    config: options.Config = None,
    sets: options.Sets = None,
    seed: options.Seed = None,
    report: options.Report = False,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
    **inputs: Any,
) -> None:
    """Fly a schedule, and write a run folder."""
    from rogena_sim.api.running import fly
    from rogena_sim.api.scenario import read_scenario

    scenario = read_scenario(schedule, Sources.of(inputs), options.choices(preset, config, sets, planner, seed))
    with progress_bar("Flying") as progress:
        summary = fly(scenario, out, overwrite, progress=progress)
    announce(scenario, out, summary, report, as_json)


def announce(scenario: "Scenario", out: Path, summary: dict[str, Any], report: bool, as_json: bool) -> None:
    """Print the summary of a finished run, and write its report if that is wanted."""
    from rogena_sim.api.running import flown_run
    from rogena_sim.api.sectorisation import has_capacities
    from rogena_sim.formats.run.folder import read_manifest, run_in_words

    print(json.dumps(summary, indent=2) if as_json else run_in_words(out, read_manifest(out)), flush=True)
    if report or (has_capacities(scenario) and not as_json):
        _measure(flown_run(scenario, out), report, logging.getLogger(__name__).info if as_json else print)


def _measure(run: "Run", report: bool, say: Callable[[str], None]) -> None:
    """Say how a run's sectors stand against their capacities, and write its report if that is wanted."""
    from rogena_sim.analysis.demand import demand_in_words
    from rogena_sim.analysis.located import sectors_of
    from rogena_sim.api.sectorisation import has_capacities

    sectors = sectors_of(run, None)
    for line in demand_in_words(run, sectors) if has_capacities(run) else ():
        say(f"{'Sectors':<13}{line}")
    if report:
        from rogena_sim.report import write_report

        say(f"{'Report':<13}{write_report(run, sectors)}")


@options.with_inputs(measuring=True)
def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")],
    **inputs: Any,
) -> None:
    """Write DIR/report.html. Sectors and capacities are the run's own, unless others are given."""
    from rogena_sim.api.scenario import with_sectors
    from rogena_sim.formats.run.folder import load_run

    _measure(with_sectors(load_run(folder), Sources.of(inputs)), True, print)


def settings(preset: options.Preset = None, config: options.Config = None, sets: options.Sets = None) -> None:
    """Print every setting with its value, as a file for --config."""
    import dataclasses

    from rogena_sim.formats.settings import flattened, resolve

    chosen = resolve(options.choices(preset, config, sets, None, None))
    for key, value in flattened(dataclasses.asdict(chosen)):
        # TOML has no word for an absent value.
        print(f"# {key} is not set" if value is None else f"{key} = {_as_toml(value)}")


def _as_toml(value: object) -> str:
    if isinstance(value, dict):
        entries = [f"{key} = {_as_toml(each)}" for key, each in value.items() if each is not None]
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)
