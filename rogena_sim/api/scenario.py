"""Everything that a run needs, read and checked."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rogena_sim.api.memo import Memo
from rogena_sim.api.sectorisation import check_sectors, sector_inputs
from rogena_sim.api.sources import (
    INPUTS,
    AirspaceSource,
    ScheduleSource,
    Sources,
    as_source,
    fingerprint,
    is_a,
)
from rogena_sim.api.wind import KeptWind, wind_of_run
from rogena_sim.flying.table import PerformanceSource
from rogena_sim.formats.airspace import read_areas, read_region, select_areas
from rogena_sim.formats.growth import read_growth
from rogena_sim.formats.run import folder as run_folder
from rogena_sim.formats.run.folder import Run
from rogena_sim.formats.schedule.files import read_schedule
from rogena_sim.formats.settings import Choice, resolve
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError, wrong_kind
from rogena_sim.model.flight import Schedule
from rogena_sim.model.settings import AreaSettings, ScheduleSettings, Settings, WindSettings
from rogena_sim.model.units import S_PER_DAY
from rogena_sim.model.wind import WindField
from rogena_sim.planning.decisions import Decision
from rogena_sim.scheduling.growth import Flow
from rogena_sim.sectors.sectorisation import Sectorisation

if TYPE_CHECKING:
    import pandas as pd

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Scenario:
    """A schedule as read, before any growth; the areas in force, with their times; and the rest of a run's input.

    `inputs` names the files that these came from. `performance` takes the place of the source that the settings name,
    on a machine that does not have its files. `decisions` are those that a person took at the console. `wind` is None
    in still air, and `declared` holds entries an hour by sector name.
    """

    schedule: Schedule
    areas: Sequence[Area] = ()
    settings: Settings = field(default_factory=Settings)
    inputs: dict[str, Any] = field(default_factory=dict)
    performance: PerformanceSource | None = None
    decisions: Sequence[Decision] = ()
    wind: WindField | None = None
    region: Sequence[Area] = ()
    free_route: Sequence[Area] = ()
    growth: Sequence[Flow] = ()
    sectors: Sequence[Area] = ()
    declared: Mapping[str, float] = field(default_factory=dict)
    sectorisation: Sectorisation = field(default_factory=Sectorisation)


def read_scenario(source: ScheduleSource, sources: Sources | None = None, choices: Sequence[Choice] = ()) -> Scenario:
    """Read a schedule and all that goes with it. A run in place of the schedule brings its inputs and settings."""
    sources = sources or Sources()
    scenario = scenario_from(as_source(source), sources, choices, Memo())
    if sources.region is not None and not scenario.settings.rules.stay_inside:
        _log.warning("Routes may leave the region. To keep them in it, add --set rules.stay_inside=true.")
    return scenario


def with_sectors(run: Run, sources: Sources) -> Run:
    """The run with other sectors or capacities to measure it by. Those not given stay its own."""
    changes, marks = sector_inputs(run, sources, run.plane.flat, Memo())
    inputs = {
        name: mark for name, mark in (run.manifest.get("inputs", {}) | marks).items() if mark or name == "schedule"
    }
    run = replace(run, **changes, manifest=run.manifest | {"inputs": inputs})
    if sources.given():
        check_sectors(run, (run.flights["entry_time"].min().timestamp(), run.flights["exit_time"].max().timestamp()))
    return run


def scenario_from(
    source: "Path | pd.DataFrame | Run", sources: Sources, choices: Sequence[Choice], memo: Memo
) -> Scenario:
    """Scenarios that are read with one `memo` share what they have in common, so a study reads each file once."""
    if sources.routes or sources.free_route is not None:
        choices = [*choices, Choice("routes.nominal", sources.routes or "filed", "--routes")]
    if isinstance(source, Run) or (isinstance(source, Path) and source.is_dir()):
        base = memo.once(_stored_scenario, source)
        settings = resolve(choices, _inherited(base.settings, sources))
    else:
        settings = resolve(choices)
        schedule, mark = memo.once(_schedule, source, settings.schedule)
        base = Scenario(schedule, settings=settings, inputs={"schedule": mark})
        sources = replace(sources, areas=sources.areas or ())
    planar = base.schedule.planar
    changes, marks = sector_inputs(base, sources, planar, memo)
    if sources.areas is not None:
        areas, marks["areas"] = memo.once(_areas, sources.areas, planar)
        span_s = (settings.traffic.shift_s, settings.planner.max_entry_delay_s)
        changes["areas"] = memo.once(_areas_in_force, areas, base.schedule, settings.areas, span_s)
    elif settings.areas != base.settings.areas:
        problem = "this run keeps only the areas that were in force, so others cannot be picked from it"
        raise InputError(Fault(problem, "Name the airspace file with --areas", _name_of(source)))
    if sources.region is not None:
        changes["region"] = memo.once(read_region, sources.region, planar, sources.region_name)
        marks["region"] = memo.once(fingerprint, sources.region)
    if sources.free_route is not None:
        changes["free_route"] = memo.once(read_region, sources.free_route, planar, sources.free_route_name)
        marks["free_route"] = memo.once(fingerprint, sources.free_route)
    elif settings.routes.nominal == "direct":
        changes["free_route"], marks["free_route"] = (), None
    if sources.growth is not None:
        changes["growth"] = memo.once(read_growth, sources.growth)
        marks["growth"] = memo.once(fingerprint, sources.growth) if isinstance(sources.growth, Path) else None
    kept = KeptWind(base.wind, base.inputs["wind"], base.settings.wind.at) if base.inputs.get("wind") else None
    changes["wind"], marks["wind"] = wind_of_run(sources, kept, base.schedule, settings, memo)
    inputs = {name: mark for name, mark in (base.inputs | marks).items() if mark is not None or name == "schedule"}
    scenario = replace(base, settings=settings, inputs=inputs, **changes)
    _check_routes(scenario)
    flights = scenario.schedule.flights
    check_sectors(scenario, (flights[0].entry_time_s, flights[-1].entry_time_s + S_PER_DAY), settings.flow.regulate)
    if base.decisions and _flies_otherwise(base.settings, settings, sources):
        _log.warning("The controller's decisions are left out, since the run is now another.")
        return replace(scenario, decisions=())
    return scenario


def _check_routes(scenario: Scenario) -> None:
    planner = scenario.settings.planner.name
    filed = scenario.settings.routes.nominal == "filed"
    if scenario.free_route and not filed:
        raise InputError(Fault("--free-route changes filed routes, but the routes are direct", "Leave out --routes"))
    if scenario.free_route and planner == "filed":
        problem = "the planner 'filed' replays the routes as they were flown, so --free-route cannot change them"
        raise InputError(Fault(problem, "Use --planner direct to fly them without resolving conflicts"))
    if scenario.settings.flow.regulate and scenario.settings.flow.reroute and planner not in ("rogena", "direct"):
        problem = f"flow.reroute gives flights new routes, which the planner {planner!r} cannot fly"
        raise InputError(Fault(problem, "Use --planner rogena or direct, with --routes filed for today's routes"))
    if filed and planner not in ("rogena", "direct", "filed"):
        problem = f"the paper's search {planner!r} knows only direct links, and cannot keep flights on filed routes"
        raise InputError(Fault(problem, "Use --planner rogena, or --routes direct"))


def _name_of(source: object) -> str:
    return str(source) if isinstance(source, Path) else ""


def _inherited(stored: Settings, sources: Sources) -> Settings:
    """A repeated run's settings, without those that belong to an input which is now taken away or replaced."""
    if sources.areas == ():
        stored = replace(stored, areas=AreaSettings())
    if sources.still_air:
        return replace(stored, wind=WindSettings())
    return stored if sources.wind is None else replace(stored, wind=WindSettings(at=stored.wind.at))


def _flies_otherwise(stored: Settings, settings: Settings, sources: Sources) -> bool:
    other_inputs = [name for name in sources.given() if settings.flow.regulate or not INPUTS[name].measures]
    other_settings = replace(settings, log=stored.log, workload=stored.workload) != stored
    return other_settings or sources.still_air or bool(other_inputs)


def _schedule(source: "Path | pd.DataFrame", settings: ScheduleSettings) -> tuple[Schedule, dict[str, str] | None]:
    if not isinstance(source, Path) and not is_a(source, "DataFrame"):
        raise wrong_kind("schedule", source, "a file, a DataFrame or a run")
    if isinstance(source, Path) and source.suffix.lower() == ".toml":
        cure = "Give settings with --config, and a study to 'rogena-sim sweep'"
        raise InputError(Fault("a TOML file is no schedule", cure, str(source)))
    return read_schedule(source, settings), fingerprint(source) if isinstance(source, Path) else None


def _areas(files: Sequence[AirspaceSource], planar: bool) -> tuple[list[Area], list[dict[str, str]]]:
    areas: list[Area] = []
    faults: list[Fault] = []
    for path in files:
        try:
            areas += read_areas(path, planar)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return areas, [fingerprint(path) for path in files]


def _areas_in_force(
    areas: Sequence[Area], schedule: Schedule, picked: AreaSettings, span_s: tuple[float, float]
) -> list[Area]:
    """Those that the settings pick, with their hours laid over every day on which a flight can be under way."""
    if not areas:
        if picked != AreaSettings():
            raise InputError(Fault("the settings pick areas, but there are none", "Name their file with --areas"))
        return []
    # The shift of clones counts at any factor, so that the areas hold when a study raises it.
    shift_s, longest_delay_s = span_s
    start_s = schedule.flights[0].entry_time_s - shift_s
    end_s = schedule.flights[-1].entry_time_s + shift_s + longest_delay_s + S_PER_DAY
    return select_areas(areas, picked, start_s, end_s, schedule.planar)


def _stored_scenario(source: Path | Run) -> Scenario:
    """What a run was flown with, from its folder or from memory."""
    if isinstance(source, Path):
        manifest = run_folder.read_manifest(source)
        kept = run_folder.stored_inputs(source, manifest)
        schedule, mark = _schedule(source / run_folder.SCHEDULE, ScheduleSettings())
    elif source.schedule is None:
        raise InputError(Fault("this run has lost its schedule", "Fly the schedule's own file"))
    else:
        manifest = source.manifest
        kept = {name: getattr(source, name) for name in run_folder.KEPT_INPUTS}
        schedule, mark = _schedule(source.schedule, ScheduleSettings())
    planner = kept["settings"].planner.name
    if manifest.get("planner", planner) != planner:
        _log.warning("This run used the planner %s, which it does not hold.", manifest["planner"])
    inputs = manifest["inputs"] | {"schedule": manifest["inputs"].get("schedule") or mark}
    return Scenario(schedule, inputs=inputs, **kept)
