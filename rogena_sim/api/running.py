"""A scenario, flown into a run folder."""

import dataclasses
import json
import platform
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rogena_sim.api.airspeeds import in_airspeeds, over_ground
from rogena_sim.api.regulation import regulated
from rogena_sim.api.scenario import Scenario
from rogena_sim.api.wind import check_wind_lasted, described
from rogena_sim.flying.fleet import Fleet
from rogena_sim.flying.sources import open_source, source_versions
from rogena_sim.formats.airspace import write_areas
from rogena_sim.formats.files.atomic import whole_folder
from rogena_sim.formats.run import folder as run_folder
from rogena_sim.formats.run.decisions import write_decisions
from rogena_sim.formats.run.doubts import doubtful_losses
from rogena_sim.formats.run.kept_wind import keep_wind
from rogena_sim.formats.run.writer import RunWriter
from rogena_sim.formats.schedule.files import write_schedule
from rogena_sim.formats.sectorisation import keep_sectorisation
from rogena_sim.model.doubts import count_doubts
from rogena_sim.model.flight import Schedule
from rogena_sim.model.plane import plane_for
from rogena_sim.model.units import S_PER_DAY
from rogena_sim.model.version import VERSION
from rogena_sim.planning.assignment import Assignment
from rogena_sim.planning.decisions import Recorded
from rogena_sim.planning.request import Planner
from rogena_sim.scheduling.growth import grown
from rogena_sim.sectors.sectorisation import Sectorisation
from rogena_sim.simulation.cores import available_cores
from rogena_sim.simulation.engine import Simulation

Progress = Callable[[float, float], None]


def fleet_for(scenario: Scenario) -> tuple[Schedule, Fleet]:
    """The traffic after growth, and the fleet that flies it. The run's clock starts at midnight of its first day."""
    settings = scenario.settings
    traffic = grown(in_airspeeds(scenario.schedule, scenario.wind), settings.traffic, settings.seed, scenario.growth)
    origin_s = traffic.flights[0].entry_time_s // S_PER_DAY * S_PER_DAY
    source = scenario.performance or open_source(settings.performance)
    filed_routes = settings.routes.nominal == "filed"
    fleet = Fleet(source, plane_for(traffic), settings.flight, origin_s, scenario.wind, filed_routes)
    if scenario.free_route:
        from rogena_sim.api.free_routes import straighten_routes  # Shapely is imported only by a run that needs it.

        straighten_routes(fleet, traffic, scenario.free_route)
    return traffic, fleet


def _wind_levels_ft(scenario: Scenario) -> tuple[float, float] | None:
    """The lowest and the highest level of the wind. One that the settings state holds at every level."""
    if scenario.wind is None or scenario.settings.wind.speed_kt:
        return None
    return float(scenario.wind.altitudes_ft[0]), float(scenario.wind.altitudes_ft[-1])


def fill_folder(
    scenario: Scenario,
    folder: Path,
    planner: Planner | None = None,
    controller: Recorded | None = None,
    progress: Progress = lambda done, total: None,
    on_assign: Callable[[Assignment], None] | None = None,
    on_predict: Callable[[Assignment], None] | None = None,
    threads: int = 1,
) -> dict[str, Any]:
    """Fly a scenario, and write the run's files into an empty folder. Returns the summary."""
    settings = scenario.settings
    traffic, fleet = fleet_for(scenario)
    sectorisation, flow = regulated(scenario, traffic, fleet)
    controller = controller or Recorded(scenario.decisions)
    total = len(traffic.flights)
    writer = RunWriter(
        folder,
        fleet.plane,
        fleet.origin_s,
        settings.log.interval_s,
        on_flight=lambda left: progress(left, total),
        wind_levels_ft=_wind_levels_ft(scenario),
        threads=threads,
    )
    try:
        simulation = Simulation(
            traffic,
            scenario.areas,
            settings,
            fleet,
            writer,
            planner,
            controller,
            on_assign,
            region=scenario.region,
            flow=flow,
            on_predict=on_predict,
        )
        simulation.run()
        controller.check_all_taken()
        summary = writer.finish()
        summary["doubtful_losses"] = doubtful_losses(traffic, folder, settings)
    except BaseException:
        writer.abandon()
        raise
    check_wind_lasted(scenario.wind, settings.wind, scenario.inputs.get("wind", {}), folder / "flights.parquet")
    _keep_inputs(dataclasses.replace(scenario, decisions=controller.taken, sectorisation=sectorisation), folder)
    libraries = {name: sys.modules[name].__version__ for name in ("numpy", "numba", "pyarrow", "pyproj", "simpy")}
    libraries |= source_versions(settings.performance)
    manifest = {
        "format_version": run_folder.FORMAT_VERSION,
        "summary": summary,
        "seed": settings.seed,
        "planner": type(planner).__qualname__ if planner else settings.planner.name,
        "settings": dataclasses.asdict(settings),
        "plane": dataclasses.asdict(fleet.plane),
        "areas": len(scenario.areas),
        "region": len(scenario.region),
        "free_route": len(scenario.free_route),
        "growth": [dataclasses.asdict(flow) for flow in scenario.growth],
        "sectors": len(scenario.sectors),
        "declared": dict(scenario.declared),
        "sectorisation": sectorisation != Sectorisation(),
        "wind": described(scenario.wind, scenario.settings.wind, scenario.inputs.get("wind", {}), traffic),
        "ground_speeds": len(over_ground(scenario.schedule)),
        "doubts": count_doubts(traffic.flights),
        "decisions": len(controller.taken),
        "inputs": scenario.inputs,
        "versions": {"rogena-sim": VERSION, "python": platform.python_version(), **libraries},
    }
    (folder / run_folder.MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
    return summary


def _keep_inputs(scenario: Scenario, folder: Path) -> None:
    """Write what it takes to repeat the run without the user's files."""
    write_schedule(scenario.schedule, folder / run_folder.SCHEDULE)
    write_areas(scenario.areas, folder / run_folder.AREAS)
    if scenario.region:
        write_areas(scenario.region, folder / run_folder.REGION)
    if scenario.free_route:
        write_areas(scenario.free_route, folder / run_folder.FREE_ROUTE)
    if scenario.sectors:
        write_areas(scenario.sectors, folder / run_folder.SECTORS)
    if scenario.sectorisation != Sectorisation():
        keep_sectorisation(scenario.sectorisation, folder / run_folder.SECTORISATION)
    if scenario.wind is not None:
        keep_wind(scenario.wind, folder / run_folder.WIND)
    if scenario.decisions:
        write_decisions(scenario.decisions, folder / run_folder.DECISIONS)


def fly(
    scenario: Scenario,
    out: Path,
    overwrite: bool = False,
    planner: Planner | None = None,
    progress: Progress = lambda done, total: None,
) -> dict[str, Any]:
    """Fly a scenario into a run folder, which appears whole or not at all. Returns the summary."""
    with whole_folder(out, overwrite, run_folder.is_run_folder) as scratch:
        return fill_folder(scenario, scratch, planner, progress=progress, threads=available_cores())


def flown_run(scenario: Scenario, folder: Path) -> run_folder.Run:
    """The run that was just flown into this folder. Its inputs are not read back, since large airspace takes long."""
    manifest = run_folder.read_manifest(folder)
    inputs = {name: getattr(scenario, name) for name in run_folder.KEPT_INPUTS}
    inputs |= {"areas": list(scenario.areas), "decisions": run_folder.stored_decisions(folder, manifest)}
    inputs["sectorisation"] = run_folder.stored_sectorisation(folder, manifest)
    return run_folder.run_in(folder, manifest, inputs)
