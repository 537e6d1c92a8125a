"""The report of one run."""

import dataclasses
import itertools
import os
from pathlib import Path
from typing import Any

import pandas as pd

from rogena_sim.analysis.located import Sector, SectorSource, sectors_of
from rogena_sim.analysis.paths import Paths, paths_to_draw
from rogena_sim.api.runs import as_run
from rogena_sim.api.scenario import with_sectors
from rogena_sim.api.sources import Sources, takes_inputs
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.area import Area
from rogena_sim.report.charts import profiles_picture
from rogena_sim.report.maps import routes_picture
from rogena_sim.report.page import REPORT, Page, Section, settings_section, write_page
from rogena_sim.report.run import flight_sections, headline
from rogena_sim.report.run.new_plans import new_plan_sections
from rogena_sim.report.run.separation import separation_sections
from rogena_sim.report.run.traffic_sections import on_maps, traffic_sections
from rogena_sim.report.run.wind import wind_sections
from rogena_sim.report.sectors.sections import demand_sections, demand_tiles


@takes_inputs(measuring=True)
def write_report(
    folder: Run | str | os.PathLike[str],
    sectors: SectorSource = None,
    *,
    out: str | os.PathLike[str] | None = None,
    **inputs: Any,
) -> Path:
    """Write the report of a run folder or a `Run`, and return its path. Sectors and capacities default to its own.

    The report is `out`, or else `report.html` in the run's folder. A run that was not kept gets a new file in the
    current folder.
    """
    run = as_run(folder)
    file = sectors if isinstance(sectors, str | os.PathLike) else None
    given = () if isinstance(sectors, str | os.PathLike | None) else sectors
    if areas := [each for each in given if isinstance(each, Area)]:
        run = dataclasses.replace(run, sectors=areas)
    run = with_sectors(run, Sources.of({"sectors": file, **inputs}, measuring=True))
    found = sectors_of(run, None if file or areas else sectors)
    flown = paths_to_draw(run)
    sections = [
        _routes(run, found, flown),
        *flight_sections.intrusion_sections(run),
        *separation_sections(run),
        *new_plan_sections(run),
        *demand_sections(run, found),
        *traffic_sections(run, found),
        *flight_sections.worst_hit_sections(run),
        Section("Vertical profiles", "Every flight's level along its path.", [profiles_picture(run, flown)]),
        *wind_sections(run),
        *flight_sections.aircraft_sections(run),
        settings_section(run.settings),
        _inputs(run),
    ]
    title = f"Run {run.folder.resolve().name}" if run.folder else "Run"
    tiles = [*headline.tiles(run), *demand_tiles(run, found)]
    path = Path(out) if out else _usual_place(run)
    return write_page(Page(title, headline.subtitle(run), tiles, sections, headline.how_to_read(run)), path)


def _routes(run: Run, sectors: list[Sector], flown: Paths) -> Section:
    text = "Every path as flown."
    if run.areas:
        text += " A path may cross an area's outline at other levels or times."
    if run.summary["unresolved"]:
        text += " An unresolved flight lost separation, or entered an active area."
    if strayed := run.events["flight_id"][run.events["event"] == "outside"].nunique():
        text += f" {strayed:,} of the flights left the region for a while, in spite of rules.stay_inside."
    return Section("Routes", text, [routes_picture(run, on_maps(sectors), flown)])


def _usual_place(run: Run) -> Path:
    if run.folder:
        return run.folder / REPORT
    paths = (Path(REPORT if number == 1 else f"report-{number}.html") for number in itertools.count(1))
    return next(path for path in paths if not path.exists())


def _inputs(run: Run) -> Section:
    rows = [
        (kind, mark.get("name", ""), mark.get("sha256", ""))
        for kind, marks in run.manifest["inputs"].items()
        for mark in (marks if isinstance(marks, list) else [marks])
        if isinstance(mark, dict)
    ]
    files = pd.DataFrame(rows, columns=["input", "file", "SHA-256"])
    versions = ", ".join(f"{name} {version}" for name, version in run.manifest["versions"].items())
    return Section("Inputs", f"Flown with {versions}.", [files] if rows else [])
