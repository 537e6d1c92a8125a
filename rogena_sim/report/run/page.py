"""The report of one run."""

import dataclasses
import itertools
import os
from pathlib import Path
from typing import Any

import pandas as pd

from rogena_sim.analysis.demand import demand_in_words
from rogena_sim.analysis.indicators import indicators
from rogena_sim.analysis.located import Sector, SectorSource, sectors_of
from rogena_sim.analysis.paths import Paths, paths_to_draw
from rogena_sim.api.runs import as_run
from rogena_sim.api.scenario import with_sectors
from rogena_sim.api.sectorisation import has_capacities
from rogena_sim.api.sources import Sources, takes_inputs
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.area import Area
from rogena_sim.model.text import some
from rogena_sim.report.charts import profiles_picture
from rogena_sim.report.indicator_words import indicator_section, indicator_tiles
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
    return write_page(_run_page(run, found), Path(out) if out else _usual_place(run))


def _run_page(run: Run, sectors: list[Sector]) -> Page:
    """Declared capacities ask about demand, so that comes first, unless closed areas ask about the routes too."""
    flown = paths_to_draw(run)
    measured = indicators(run, sectors)
    routes = [_routes(run, sectors, flown), *flight_sections.intrusion_sections(run)]
    demand = demand_sections(run, sectors)
    answers = [headline.answer(run), *_demand_answer(run, sectors)]
    leads_with_demand = has_capacities(run) and not run.areas
    profiles = "The levels that flights use, by their distance from the entry."
    sections = [
        *([*demand, *routes] if leads_with_demand else [*routes, *demand]),
        *separation_sections(run),
        *new_plan_sections(run),
        indicator_section(run, measured),
        *traffic_sections(run, sectors),
        *flight_sections.worst_hit_sections(run),
        Section("Vertical profiles", profiles, [profiles_picture(run, flown)]),
        *wind_sections(run),
        *flight_sections.aircraft_sections(run),
        headline.how_to_read(run),
        settings_section(run.settings),
        _inputs(run),
    ]
    return Page(
        title=f"Run {run.folder.resolve().name}" if run.folder else "Run",
        subtitle=headline.subtitle(run),
        tiles=[*headline.tiles(run), *demand_tiles(run, sectors), *indicator_tiles(run, measured)],
        sections=sections,
        answer=" ".join(reversed(answers) if leads_with_demand else answers),
        doubts=headline.doubts(run),
    )


def _demand_answer(run: Run, sectors: list[Sector]) -> list[str]:
    return demand_in_words(run, sectors)[:1] if has_capacities(run) else []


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
    names = some(files["file"]) or "No files"
    return Section("Inputs", f"{names}. Flown with {versions}.", [files] if rows else [])
