"""The report of one run."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from rogena_sim.formats.run.folder import Run, load_run
from rogena_sim.report import metrics
from rogena_sim.report.charts import COST_NAMES, plot_costs, plot_counts, plot_profiles
from rogena_sim.report.maps import plot_hot_spots, plot_routes
from rogena_sim.report.page import REPORT, Section, Tile, settings_section, write_page
from rogena_sim.report.sectors import Sector, SectorSource, sectors_of

_WORST = 15
_HEADINGS = {
    "peak_entries_per_hour": "peak entries in an hour",
    "peak_workload_pct": "peak workload, %",
    "direct_conflicts": "met at entry",
    "unplanned_conflicts": "if all fly direct",
    "losses": "losses flown",
    "vertical": "climbing or descending",
    "p95": "95th percentile",
    "p99": "99th percentile",
    "max": "greatest",
    "min_horizontal_nm": "closest, NM",
    "vertical_ft": "vertically, ft",
    **{name: title[0].lower() + title[1:] for name, title in COST_NAMES.items()},
}


def write_report(folder: str | os.PathLike[str], sectors: SectorSource = None) -> Path:
    """Write `report.html` into a run folder, and return its path."""
    run = load_run(folder)
    found = sectors_of(run, sectors)
    crossing = " A path may cross an area's outline at other levels or times." if run.areas else ""
    sections = [
        Section("Routes", f"Every path as flown.{crossing}", [plot_routes(run, found)]),
        *_sector_sections(run, found),
        Section("Vertical profiles", "Every flight's level along its path.", [plot_profiles(run)]),
        *_flight_sections(run),
        settings_section(run.settings),
        _inputs(run),
    ]
    return write_page(
        Path(folder) / REPORT, f"Run {Path(folder).resolve().name}", _subtitle(run), _tiles(run), sections
    )


def _headed(table: pd.DataFrame) -> pd.DataFrame:
    table = table.reset_index() if table.index.names[0] else table
    return table.rename(columns=lambda name: _HEADINGS.get(name, name.replace("_", " ")))


def _subtitle(run: Run) -> str:
    first, last, minima = run.flights["entry_time"].min(), run.flights["exit_time"].max(), run.settings.separation
    day = "" if first.year == 1970 else "%Y-%m-%d "
    return (
        f"{first:{day}%H:%M} to {last:{day if last.date() != first.date() else ''}%H:%M} UTC · "
        f"planner {run.manifest['planner']} · {minima.horizontal_nm:g} NM and {minima.vertical_ft:,.0f} ft "
        f"({minima.upper_vertical_ft:,.0f} ft above FL{minima.upper_above_fl:g}) · seed {run.settings.seed}"
    )


def _tiles(run: Run) -> list[Tile]:
    recorded = "; {reference_ratio:.2%} of recorded" if run.summary["reference_ratio"] else ""
    tiles = [
        Tile("Flights", "{flights:,}", "{rerouted:,} rerouted, {unresolved:,} unresolved"),
        Tile("Losses of separation", "{losses:,}", "found on the flown paths", "bad" if len(run.conflicts) else "good"),
        Tile("Conflicts on direct links", "{direct_conflicts:,}", "{unplanned_conflicts:,} if all fly direct"),
        Tile("Flights inside an active area", "{intrusions:,}", "", "bad" if run.summary["intrusions"] else ""),
        Tile("Flown / direct distance", "{distance_ratio:.5f}", "{extra_nm:+,.1f} NM" + recorded),
        Tile(
            "Entry delay per flight", "{delay_s_per_flight:.2f} s", "{delayed:,} delayed, at most {max_delay_s:.0f} s"
        ),
        Tile("Extra fuel", "{extra_fuel_kg:+,.0f} kg", "of {fuel_kg:,.0f} kg; CO₂ {extra_co2_kg:+,.0f} kg"),
        Tile(
            "Extra climb per flight",
            "{extra_climb_ft_per_flight:.0f} ft",
            "{missed_exit_level:,} missed their exit level",
        ),
    ]
    return [Tile(*(part.format_map(run.summary) for part in tile)) for tile in tiles]


def _sector_sections(run: Run, sectors: list[Sector]) -> list[Section]:
    summary = metrics.sector_summary(run, sectors)
    crossed = [sector for sector in sectors if len(sector.visits)]
    idle = f" No flight entered {len(sectors) - len(crossed)} of the sectors." if len(crossed) < len(sectors) else ""
    summary = summary[summary["entries"] > 0]
    conflicts = metrics.conflict_geometry(run, crossed).join(summary.loc[:, "direct_conflicts":"losses"])
    conflicts["domino_effect"] = conflicts["domino_effect"].map("{:+.1%}".format, na_action="ignore")
    costs = metrics.costs(run, crossed).rename(index=COST_NAMES, level="cost")
    return [
        Section(
            "Conflicts",
            "Where direct links were in conflict when a flight entered. The domino effect is how many more conflicts "
            "were met than in a paired run in which every flight flies direct and on time.",
            [*([plot_hot_spots(run, crossed)] if run.summary["direct_conflicts"] else []), _headed(conflicts)],
        ),
        Section(
            "Traffic and workload",
            "Workload is CAPAN-style: task times, summed as if one controller worked the whole sector. The default "
            f"task times are assumptions, so use it to compare runs, not as an absolute figure.{idle}",
            [plot_counts(run, crossed), _headed(summary.iloc[:, :5])],
        ),
        Section(
            "Manoeuvres and their cost",
            "Against each flight's direct link, flown on time. A sector's figures are for the whole routes of the "
            "flights that enter it.",
            [_headed(summary[[*metrics.MANOEUVRES, "delayed"]]), plot_costs(run), _headed(costs)],
        ),
    ]


def _flight_sections(run: Run) -> list[Section]:
    flights = run.flights.set_index("flight_id")[["aircraft_type", "outcome"]].join(metrics.flight_costs(run))
    lost_s, unresolved = flights["extra_time_s"] + flights["entry_delay_s"], flights["outcome"] == "unresolved"
    ranked = flights.assign(first=unresolved, then=lost_s)[(flights["outcome"] != "direct") | (lost_s > 0)]
    worst = ranked.sort_values(["first", "then"], ascending=False).head(_WORST)[flights.columns]
    closest = run.conflicts.nsmallest(_WORST, "min_horizontal_nm")
    closest = closest.assign(start=closest["start"].dt.strftime("%H:%M:%S"))
    closest = closest[["flight_a", "flight_b", "start", "min_horizontal_nm", "vertical_ft"]]
    stand_ins = pd.DataFrame(run.summary["stand_ins"].items(), columns=["type and model", "flights"])
    sections: list[tuple[str, str, Any]] = [
        ("Worst-hit flights", "Unresolved flights first, then by extra time plus entry delay.", worst),
        ("Losses of separation", f"The closest of {len(run.conflicts):,}; conflicts.parquet has them all.", closest),
        ("Stand-ins", f"{stand_ins['flights'].sum():,} flights flew with another type's performance.", stand_ins),
    ]
    return [Section(name, text, [_headed(table)], name == "Stand-ins") for name, text, table in sections if len(table)]


def _inputs(run: Run) -> Section:
    inputs = run.manifest["inputs"]
    files = pd.DataFrame([each for each in (inputs.get("schedule"), *inputs.get("areas", ())) if each])
    versions = ", ".join(f"{name} {version}" for name, version in run.manifest["versions"].items())
    return Section("Inputs", f"Flown with {versions}.", [files] if len(files) else [])
