"""Everything that a run needs, read and checked."""

import hashlib
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rogena_sim.flying.table import PerformanceSource
from rogena_sim.formats.airspace import read_areas, select_areas
from rogena_sim.formats.run import folder as run_folder
from rogena_sim.formats.run.decisions import read_decisions
from rogena_sim.formats.schedule.files import read_schedule
from rogena_sim.formats.settings import Choice, resolve
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Schedule
from rogena_sim.model.settings import AreaSettings, Settings
from rogena_sim.model.units import S_PER_DAY
from rogena_sim.planning.decisions import Decision

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Scenario:
    """A schedule as read, before any growth; the areas in force, with their times; and where they came from.

    `performance` takes the place of the source that the settings name, on a machine that does not have its files.
    `decisions` are those that a person took at the console.
    """

    schedule: Schedule
    areas: Sequence[Area] = ()
    settings: Settings = field(default_factory=Settings)
    inputs: dict[str, Any] = field(default_factory=dict)
    performance: PerformanceSource | None = None
    decisions: Sequence[Decision] = ()


def fingerprint(path: Path) -> dict[str, str]:
    """The name and SHA-256 of an input file."""
    with path.open("rb") as file:
        return {"name": path.name, "sha256": hashlib.file_digest(file, "sha256").hexdigest()}


def areas_in_force(areas: Sequence[Area], schedule: Schedule, settings: Settings) -> list[Area]:
    """Those that the settings pick, with their hours laid over every day on which a flight can be under way."""
    if not areas:
        if settings.areas != AreaSettings():
            raise InputError(Fault("the settings pick areas, but there are none", "Name their file with --areas"))
        return []
    shift_s = settings.traffic.shift_s  # at any factor, so that the areas hold when a study raises it
    start_s, end_s = schedule.flights[0].entry_time_s - shift_s, schedule.flights[-1].entry_time_s + shift_s
    return select_areas(areas, settings.areas, start_s, end_s + settings.planner.max_entry_delay_s + S_PER_DAY)


def read_scenario(
    source: "Path | pd.DataFrame", area_files: Sequence[Path] = (), choices: Sequence[Choice] = ()
) -> Scenario:
    """Read a schedule and its areas. A run folder in place of the schedule brings its areas and settings along."""
    if isinstance(source, Path) and source.is_dir():
        return _stored_scenario(source, area_files, choices)
    settings = resolve(choices)
    schedule = read_schedule(source, settings.schedule)
    inputs = {"schedule": fingerprint(source) if isinstance(source, Path) else None}
    return _with_areas(schedule, area_files, settings, inputs)


def _with_areas(schedule: Schedule, files: Sequence[Path], settings: Settings, inputs: dict[str, Any]) -> Scenario:
    areas: list[Area] = []
    faults: list[Fault] = []
    for path in files:
        try:
            areas += read_areas(path, schedule.planar)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    inputs = inputs | {"areas": [fingerprint(path) for path in files]}
    return Scenario(schedule, areas_in_force(areas, schedule, settings), settings, inputs)


def _stored_scenario(folder: Path, area_files: Sequence[Path], choices: Sequence[Choice]) -> Scenario:
    manifest = run_folder.read_manifest(folder)
    stored = run_folder.stored_settings(folder, manifest)
    settings, schedule = resolve(choices, stored), read_schedule(folder / run_folder.SCHEDULE)
    inputs = manifest["inputs"] | {
        "schedule": manifest["inputs"].get("schedule") or fingerprint(folder / run_folder.SCHEDULE)
    }
    decisions = read_decisions(folder / run_folder.DECISIONS)[0] if manifest.get("decisions") else []
    if decisions and (area_files or replace(settings, log=stored.log, workload=stored.workload) != stored):
        logging.getLogger(__name__).warning("The controller's decisions are left out, since the run is now another.")
        decisions = []
    if manifest.get("planner", stored.planner.name) != stored.planner.name:
        logging.getLogger(__name__).warning(
            "This run used the planner %s, which it does not hold.", manifest["planner"]
        )
    if area_files:
        return _with_areas(schedule, area_files, settings, inputs)
    if settings.areas != stored.areas:
        problem = "this run keeps only the areas that were in force, so others cannot be picked from it"
        raise InputError(Fault(problem, "Name the airspace file with --areas", str(folder)))
    return Scenario(schedule, run_folder.stored_areas(folder, manifest), settings, inputs, decisions=decisions)
