"""The report of one run."""

import itertools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from rogena_sim.api.runs import as_run
from rogena_sim.api.scenario import with_sectors
from rogena_sim.formats.run.folder import Run
from rogena_sim.report import flight_sections, metrics
from rogena_sim.report.charts import COST_NAMES, plot_costs, plot_counts, profiles_picture
from rogena_sim.report.flight_sections import headed, severity_text
from rogena_sim.report.maps import plot_hot_spots, routes_picture
from rogena_sim.report.page import REPORT, Folded, Section, Tile, settings_section, write_page
from rogena_sim.report.paths import paths_to_draw
from rogena_sim.report.sectors import Sector, SectorSource, sectors_of
from rogena_sim.report.sectors.sections import demand_sections, demand_tiles
from rogena_sim.report.wind import wind_sections

if TYPE_CHECKING:
    from rogena_sim.api.sources import DeclaredSource

_ROWS_UNFOLDED = 20


def write_report(
    folder: Run | str | os.PathLike[str],
    sectors: SectorSource = None,
    *,
    sector_names: str | Sequence[str] | None = None,
    declared: "DeclaredSource | None" = None,
    out: str | os.PathLike[str] | None = None,
) -> Path:
    """Write the report of a run folder or a `Run`, and return its path. Sectors and capacities default to its own.

    The report is `out`, or else `report.html` in the run's folder. A run that was not kept gets a new file in the
    current folder.
    """
    if isinstance(sectors, str | os.PathLike):
        run = with_sectors(as_run(folder), sectors, sector_names, declared)
        found = sectors_of(run, run.sectors)
    else:
        run = with_sectors(as_run(folder), None, sector_names, declared)
        found = sectors_of(run, sectors)
    flown = paths_to_draw(run)
    crossing = " A path may cross an area's outline at other levels or times." if run.areas else ""
    sections = [
        Section("Routes", f"Every path as flown.{crossing}", [routes_picture(run, found, flown)]),
        *flight_sections.intrusion_sections(run),
        *flight_sections.separation_sections(run),
        *demand_sections(run, found),
        *_sector_sections(run, found),
        Section("Vertical profiles", "Every flight's level along its path.", [profiles_picture(run, flown)]),
        *flight_sections.worst_hit_sections(run),
        *wind_sections(run),
        *flight_sections.aircraft_sections(run),
        settings_section(run.settings),
        _inputs(run),
    ]
    title = f"Run {run.folder.resolve().name}" if run.folder else f"Run of {len(run.flights):,} flights"
    tiles = [*_tiles(run), *demand_tiles(run, found)]
    return write_page(Path(out) if out else _usual_place(run), title, _subtitle(run), tiles, sections)


def _usual_place(run: Run) -> Path:
    if run.folder:
        return run.folder / REPORT
    paths = (Path(REPORT if number == 1 else f"report-{number}.html") for number in itertools.count(1))
    return next(path for path in paths if not path.exists())


def _subtitle(run: Run) -> str:
    first = run.flights["entry_time"].min()
    last = run.flights["exit_time"].max()
    minima = run.settings.separation
    wind = run.manifest.get("wind")
    day = "" if first.year == 1970 else "%Y-%m-%d "
    parts = [
        f"{first:{day}%H:%M} to {last:{day if last.date() != first.date() else ''}%H:%M} UTC",
        f"planner {run.manifest['planner']}",
        f"{minima.horizontal_nm:g} NM and {minima.vertical_ft:,.0f} ft "
        f"({minima.upper_vertical_ft:,.0f} ft above FL{minima.upper_above_fl:g})",
        f"wind of {wind['mean_kt']:.0f} kt on average" if wind else "still air",
        f"seed {run.settings.seed}",
    ]
    return " · ".join(parts)


def _tiles(run: Run) -> list[Tile]:
    summary = run.summary
    recorded = "; {reference_ratio:.2%} of recorded" if summary["reference_ratio"] else ""
    losses_note = "found on the flown paths"
    if len(run.conflicts) and "severity" in run.conflicts:
        losses_note = f"the worst at {severity_text(run.conflicts['severity'].min())} of the minima"
    intrusions_note = "so the closure looks cheaper than it is" if summary["intrusions"] else ""
    delay_note = "{delayed:,} delayed, at most {max_delay_s:,.0f} s"
    climb_note = "{missed_exit_level:,} missed their exit level"
    tiles = [
        Tile("Flights", "{flights:,}", "{rerouted:,} rerouted, {unresolved:,} unresolved"),
        Tile("Losses of separation", "{losses:,}", losses_note, "bad" if len(run.conflicts) else "good"),
        Tile("Conflicts on direct links", "{direct_conflicts:,}", "{unplanned_conflicts:,} if all fly direct"),
        Tile("Flights inside an active area", "{intrusions:,}", intrusions_note, "bad" if intrusions_note else ""),
        Tile("Flown / direct distance", "{distance_ratio:.5f}", "{extra_nm:+z,.1f} NM" + recorded),
        Tile("Entry delay per flight", "{delay_s_per_flight:,.2f} s", delay_note),
        Tile("Extra fuel", "{extra_fuel_kg:+z,.0f} kg", "of {fuel_kg:,.0f} kg; CO₂ {extra_co2_kg:+z,.0f} kg"),
        Tile("Extra climb per flight", "{extra_climb_ft_per_flight:.0f} ft", climb_note),
    ]
    if summary.get("replans"):
        tiles.append(
            Tile("New plans in flight", "{replans:,}", f"{summary['replans'] / summary['flights']:.2f} a flight")
        )
    return [Tile(*(part.format_map(summary) for part in tile)) for tile in tiles]


def _by_sector(table: pd.DataFrame) -> pd.DataFrame | Folded:
    rows = headed(table)
    return rows if len(rows) <= _ROWS_UNFOLDED else Folded("Show the table by sector, busiest first", rows)


def _sector_sections(run: Run, sectors: list[Sector]) -> list[Section]:
    region, *others = sectors
    crossed = [region, *sorted((each for each in others if len(each.visits)), key=lambda each: -len(each.visits))]
    summary = metrics.sector_summary(run, crossed)
    conflicts = metrics.conflict_geometry(run, crossed).join(summary.loc[:, "direct_conflicts":"losses"])
    conflicts["domino_effect"] = conflicts["domino_effect"].map("{:+.1%}".format, na_action="ignore")
    traffic = summary[["flights", "entries", "peak_entries_per_hour", "peak_occupancy", "peak_workload_pct"]]
    costs = metrics.costs(run, crossed).rename(index=COST_NAMES, level="cost")
    factor = run.settings.workload.factor
    task_times = "The default task times are assumptions, so use it to compare runs, not as an absolute figure."
    if factor != 1:
        task_times = f"The task times are calibrated by a factor of {factor:g} (workload.factor)."
    of_sectors = " A sector's figures are for the whole routes of the flights that enter it." if others else ""
    return [
        Section(
            "Conflicts",
            "Where direct links were in conflict when a flight entered. The domino effect is how many more conflicts "
            "were met than in a paired run in which every flight flies direct and on time.",
            [*([plot_hot_spots(run, crossed)] if run.summary["direct_conflicts"] else []), _by_sector(conflicts)],
        ),
        Section(
            "Traffic and workload",
            f"Workload is CAPAN-style: task times, summed as if one controller worked the whole sector. {task_times}",
            [plot_counts(run, crossed), _by_sector(traffic)],
        ),
        Section(
            "Manoeuvres and their cost",
            f"Against each flight's direct link, flown on time.{of_sectors}",
            [_by_sector(summary[[*metrics.MANOEUVRES, "delayed"]]), plot_costs(run), _by_sector(costs)],
        ),
    ]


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
