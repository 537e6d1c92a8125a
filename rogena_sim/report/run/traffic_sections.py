"""The sections of a run's report that count by sector: conflicts, traffic and workload, manoeuvres and their cost."""

import pandas as pd

from rogena_sim.analysis import metrics
from rogena_sim.analysis.located import REGION, Sector
from rogena_sim.formats.run.folder import Run
from rogena_sim.report.charts import SECTORS_CHARTED, plot_costs, plot_counts
from rogena_sim.report.maps import plot_hot_spots
from rogena_sim.report.page import Folded, Section
from rogena_sim.report.run.headline import flies_own_routes
from rogena_sim.report.wording import COST_NAMES, baseline_name, headed, is_replay, mass_text

_ROWS_UNFOLDED = 8
_MOST_SECTORS_ON_MAPS = 40


def on_maps(sectors: list[Sector]) -> list[Sector]:
    """The sectors to outline among routes or conflicts. More would hide those, and have a map of their own."""
    return sectors if len(sectors) <= _MOST_SECTORS_ON_MAPS else sectors[:1]


def traffic_sections(run: Run, sectors: list[Sector]) -> list[Section]:
    region, *others = sectors
    entered = [each for each in others if len(each.stays.flight)]
    crossed = [region, *sorted(entered, key=lambda each: -len(each.stays.flight))]
    summary = metrics.sector_summary(run, crossed)
    return [_conflicts(run, crossed, summary), _workload(run, crossed, summary), _manoeuvres(run, crossed, summary)]


def _by_sector(table: pd.DataFrame) -> list[pd.DataFrame | Folded]:
    """The whole table if it is short, or else the region's rows and then the sectors' on a click."""
    rows = headed(table)
    if len(rows) <= _ROWS_UNFOLDED:
        return [rows]
    is_region = rows["sector"] == REGION
    return [rows[is_region], Folded("Show each sector, busiest first", rows[~is_region])]


def _conflicts(run: Run, sectors: list[Sector], summary: pd.DataFrame) -> Section:
    table = metrics.conflict_geometry(run, sectors)
    if flies_own_routes(run):
        text = f"There were {run.summary['direct_conflicts']:,} on the routes flown."
        if not run.summary["direct_conflicts"]:
            return Section("Conflicts", "None on the routes flown.")
        table = table.join(summary["losses"])
    else:
        text = (
            f"Entering flights met {run.summary['direct_conflicts']:,} on their {baseline_name(run)}s. The domino "
            "effect is how many more those are than in a paired run in which no flight gives way."
        )
        table = table.join(summary[["direct_conflicts", "unplanned_conflicts", "domino_effect", "losses"]])
        table["domino_effect"] = table["domino_effect"].map("{:+z.1%}".format, na_action="ignore")
    pictures = [plot_hot_spots(run, on_maps(sectors))] if run.summary["direct_conflicts"] else []
    return Section("Conflicts", text, [*pictures, *_by_sector(table)])


def _workload(run: Run, sectors: list[Sector], summary: pd.DataFrame) -> Section:
    region = summary.iloc[0]
    text = (
        f"At its peaks the region had {region['peak_entries_per_hour']:,.0f} entries in an hour, and "
        f"{region['peak_occupancy']:,.0f} flights in a minute. "
        "Workload is CAPAN-style: task times, summed as if one controller worked the whole sector."
    )
    if summary["peak_workload_pct"].iloc[0] > 100:
        text += " Over 100 % is more than one controller's work, as that of a whole region usually is."
    factor = run.settings.workload.factor
    if factor == 1:
        text += " The task times are assumptions, so use it to compare runs, not as an absolute figure."
    else:
        text += f" The task times are scaled by {factor:g} (workload.factor)."
    if len(sectors) > 1 + SECTORS_CHARTED:
        text += f" The charts show the {SECTORS_CHARTED} sectors with most entries."
    table = summary[["flights", "entries", "peak_entries_per_hour", "peak_occupancy", "peak_workload_pct"]]
    return Section("Traffic and workload", text, [plot_counts(run, sectors), *_by_sector(table)])


def _manoeuvres(run: Run, sectors: list[Sector], summary: pd.DataFrame) -> Section:
    title = "Replayed routes against direct links" if is_replay(run) else "Manoeuvres and their cost"
    costs = metrics.costs(run, sectors).rename(index=COST_NAMES, level="cost")
    manoeuvres = summary[[*metrics.MANOEUVRES, "delayed"]]
    if not manoeuvres.to_numpy().any() and not costs["total"].round(3).any():
        return Section(title, f"None: every flight flew its {baseline_name(run)}, on time.")
    extra = f"{run.summary['extra_nm']:+z,.1f} NM and {mass_text(run.summary['extra_fuel_kg'], '+')} of fuel"
    text = f"In all {extra}, against each flight's {baseline_name(run)}, flown on time."
    if len(sectors) > 1:
        text += " A sector's figures are for the whole routes of the flights that enter it."
    # The way points of a filed route, and of a recorded one above all, are nobody's manoeuvres.
    counts = [] if is_replay(run) else _by_sector(manoeuvres)
    return Section(title, text, [*counts, plot_costs(run), *_by_sector(costs)])
