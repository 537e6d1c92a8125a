"""A scenario, flown into a run folder."""

import dataclasses
import json
import platform
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rogena_sim.api.scenario import Scenario
from rogena_sim.flying.fleet import Fleet
from rogena_sim.flying.sources import open_source
from rogena_sim.formats.airspace import write_areas
from rogena_sim.formats.files.atomic import whole_folder
from rogena_sim.formats.run import folder as run_folder
from rogena_sim.formats.run.decisions import write_decisions
from rogena_sim.formats.run.writer import RunWriter
from rogena_sim.formats.schedule.files import write_schedule
from rogena_sim.model.flight import Schedule
from rogena_sim.model.plane import plane_for
from rogena_sim.model.units import S_PER_DAY
from rogena_sim.model.version import VERSION
from rogena_sim.planning.decisions import Recorded
from rogena_sim.planning.request import Planner
from rogena_sim.planning.situation import Assignment
from rogena_sim.scheduling.growth import grown
from rogena_sim.simulation.engine import Simulation

Progress = Callable[[float, float], None]


def fleet_for(scenario: Scenario) -> tuple[Schedule, Fleet]:
    """The traffic after growth, and the fleet that flies it. The run's clock starts at midnight of its first day."""
    settings = scenario.settings
    traffic = grown(scenario.schedule, settings.traffic, settings.seed)
    origin_s = traffic.flights[0].entry_time_s // S_PER_DAY * S_PER_DAY
    source = scenario.performance or open_source(settings.performance)
    return traffic, Fleet(source, plane_for(traffic), settings.flight, origin_s)


def fill_folder(
    scenario: Scenario,
    folder: Path,
    planner: Planner | None = None,
    controller: Recorded | None = None,
    progress: Progress = lambda done, total: None,
    on_assign: Callable[[Assignment], None] | None = None,
) -> dict[str, Any]:
    """Fly a scenario, and write the run's files into an empty folder. Returns the summary."""
    settings, (traffic, fleet) = scenario.settings, fleet_for(scenario)
    total, controller = len(traffic.flights), controller or Recorded(scenario.decisions)
    writer = RunWriter(folder, fleet.plane, fleet.origin_s, settings.log.interval_s, lambda left: progress(left, total))
    try:
        Simulation(traffic, scenario.areas, settings, fleet, writer, planner, controller, on_assign).run()
        controller.check_all_taken()
        summary = writer.finish()
    except BaseException:
        writer.abandon()
        raise
    write_schedule(scenario.schedule, folder / run_folder.SCHEDULE)
    write_areas(scenario.areas, folder / run_folder.AREAS)
    if controller.taken:
        write_decisions(controller.taken, folder / run_folder.DECISIONS)
    libraries = {name: sys.modules[name].__version__ for name in ("numpy", "numba", "pyarrow", "pyproj", "simpy")}
    manifest = {
        "format_version": run_folder.FORMAT_VERSION,
        "summary": summary,
        "seed": settings.seed,
        "planner": type(planner).__qualname__ if planner else settings.planner.name,
        "settings": dataclasses.asdict(settings),
        "plane": dataclasses.asdict(fleet.plane),
        "areas": len(scenario.areas),
        "decisions": len(controller.taken),
        "inputs": scenario.inputs,
        "versions": {"rogena-sim": VERSION, "python": platform.python_version(), **libraries},
    }
    (folder / run_folder.MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
    return summary


def fly(
    scenario: Scenario,
    out: Path,
    overwrite: bool = False,
    planner: Planner | None = None,
    progress: Progress = lambda done, total: None,
) -> dict[str, Any]:
    """Fly a scenario into a run folder, which appears whole or not at all. Returns the summary."""
    with whole_folder(out, overwrite, run_folder.is_run_folder) as scratch:
        return fill_folder(scenario, scratch, planner, progress=progress)
