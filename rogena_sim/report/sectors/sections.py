"""Demand against capacity, as tiles and sections of a run's report."""

import pandas as pd

from rogena_sim.analysis.demand import (
    HOUR,
    capacities_of,
    demand,
    most_penalising,
    of_several_days,
    overloads_in,
    span_in_words,
    unmatched_in_words,
)
from rogena_sim.analysis.located import Sector
from rogena_sim.analysis.metrics import entry_counts
from rogena_sim.formats.run.folder import Run
from rogena_sim.report.figures import Picture
from rogena_sim.report.page import Folded, Section, Tile
from rogena_sim.report.sectors.pictures import plot_demand_bars, plot_heat_map, plot_load_map

_IN_THE_HEAT_MAP = 30
_WITH_BARS = 6
_ROWS_UNFOLDED = 15
_HEADINGS = {
    "peak_entries_per_h": "peak entries in an hour",
    "peak_start": "busiest hour, UTC",
    "peak_in_any_60_min": "most in any 60 minutes",
    "declared_per_h": "declared",
    "load_pct": "load, %",
}


def demand_tiles(run: Run, sectors: list[Sector]) -> list[Tile]:
    """The sector that binds and the overloads; or the busiest sector, if none with traffic has a capacity."""
    table = _shown(demand(run, sectors))
    if table.empty:
        return []
    counts = entry_counts(run, sectors)
    first = table.iloc[0]
    hour = span_in_words(first["peak_start"], first["peak_start"] + HOUR, of_several_days(counts.index))
    if pd.isna(first["declared_per_h"]):
        return [Tile("Busiest sector", str(first.name), f"{first['peak_entries_per_h']} entries, {hour}")]
    spells = overloads_in(counts, capacities_of(run, sectors)[0])
    against = f"{first['peak_entries_per_h']} entries against {first['declared_per_h']:g}, {hour}"
    mood = "bad" if len(spells) else "good"
    if penalising := most_penalising(run):
        name, share = penalising
        tiles = [Tile("Most penalising sector", name, f"{100 * share:.0f} % of the flow delay")]
    else:
        tiles = [
            Tile("Sector that binds first", str(first.name), against),
            Tile("Headroom", f"{first['headroom']:.2f} ×", "to the controllers' limit, as declared", mood),
        ]
    overloaded = spells["sector"].nunique()
    tiles.append(Tile("Overloaded sectors", f"{overloaded:,}", f"of {len(table):,} with traffic and a capacity", mood))
    if run.settings.flow.regulate:
        delay_s = run.flights["flow_delay_s"]
        held = f"{(delay_s > 0).sum():,} held, at most {delay_s.max() / 60:,.0f} min"
        tiles.append(Tile("Flow delay per flight", f"{delay_s.mean() / 60:,.2f} min", held))
    return tiles


def demand_sections(run: Run, sectors: list[Sector]) -> list[Section]:
    """The heat map, the map, the bars, the overloads, the delay that regulation caused, and a table of all sectors."""
    if len(sectors) == 1 and not run.declared:
        return []
    whole = demand(run, sectors)
    table = _shown(whole)
    capacities_per_h, unmatched = capacities_of(run, sectors)
    title = "Demand against capacity" if run.declared else "Demand by sector"
    text = " ".join(_remarks(whole, len(table), bool(run.declared), unmatched))
    if table.empty:
        return [Section(title, text)]
    counts = entry_counts(run, sectors)
    dated = of_several_days(counts.index)
    pictures: list[Picture] = [
        plot_heat_map(table.head(_IN_THE_HEAT_MAP), counts),
        plot_demand_bars(table.head(_WITH_BARS), counts),
    ]
    sections = [Section(title, text, pictures)]
    if table["declared_per_h"].notna().any():
        sections.append(_overloads(overloads_in(counts, capacities_per_h), dated))
    if run.settings.flow.regulate:
        sections.append(_regulation(run))
    on_top = "Each sector in its busiest hour. Where sectors are stacked, the map shows the most loaded."
    sections.append(Section("Load by sector", on_top, [plot_load_map(run, sectors, table)]))
    return [*sections, _peaks(whole[whole["entries"] > 0], dated)]


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    """The sectors with traffic and a capacity; or, if there are none, all with traffic."""
    entered = table[table["entries"] > 0]
    declared = entered[entered["declared_per_h"].notna()]
    return declared if len(declared) else entered


def _remarks(table: pd.DataFrame, shown: int, any_declared: bool, unmatched: list[str]) -> list[str]:
    entered = table[table["entries"] > 0]
    remarks = ["Entries as flown, in windows of 60 minutes that start every 20."]
    if any_declared:
        remarks.append(
            "A declared capacity is the controllers' limit. The geometric limit and the limit under uncertainty are "
            "other figures, which a capacity study finds."
        )
    else:
        remarks.append("Add --declared to hold them against capacities.")
    if shown > _IN_THE_HEAT_MAP:
        remarks.append(f"The heat map shows the {_IN_THE_HEAT_MAP} most loaded of {shown:,} sectors.")
    if len(entered) < len(table):
        remarks.append(f"No flight entered {len(table) - len(entered):,} of the {len(table):,} sectors.")
    if any_declared and (without := entered["declared_per_h"].isna().sum()):
        remarks.append(f"No capacity is declared for {without:,} of the {len(entered):,} sectors with traffic.")
    if unmatched:
        remarks.append(unmatched_in_words(unmatched))
    return remarks


def _headed(table: pd.DataFrame) -> pd.DataFrame:
    declared = table["declared_per_h"].map("{:g}".format, na_action="ignore")
    load = table["load_pct"].map("{:,.0f}".format, na_action="ignore")
    return table.assign(declared_per_h=declared, load_pct=load).dropna(axis=1, how="all").rename(columns=_HEADINGS)


def _first_and_rest(table: pd.DataFrame) -> list[pd.DataFrame | Folded]:
    """A table's first rows, with the others folded."""
    rest = table[_ROWS_UNFOLDED:]
    return [table[:_ROWS_UNFOLDED], *([Folded(f"Show the other {len(rest):,}", rest)] if len(rest) else [])]


def _overloads(spells: pd.DataFrame, dated: bool) -> Section:
    if spells.empty:
        return Section("Overloads", "None: no window has more entries than its sector declares.")
    when = [span_in_words(start, end, dated) for start, end in zip(spells["start"], spells["end"], strict=True)]
    table = _headed(spells.assign(start=when).drop(columns="end").rename(columns={"start": "UTC"}))
    text = f"{len(spells):,} in all, the worst first. Overloaded windows that overlap are one overload."
    return Section("Overloads", text, _first_and_rest(table))


def _regulation(run: Run) -> Section:
    held = run.flights[run.flights["flow_delay_s"] > 0]
    text = (
        "Entries were held back, first planned and first served, so the counts above are those after regulation. "
        "Each delay is charged to the flight's most penalising sector."
    )
    if held.empty:
        return Section("Flow regulation", "No flight had to wait.")
    minutes = (held["flow_delay_s"] / 60).groupby(held["flow_sector"].rename("sector"))
    table = minutes.agg(["size", "sum", "mean", "max"]).sort_values("sum", ascending=False)
    table.columns = pd.Index(["flights held", "delay, min", "per flight held, min", "longest, min"])
    return Section("Flow regulation", text, _first_and_rest(table.reset_index()))


def _peaks(table: pd.DataFrame, dated: bool) -> Section:
    hours = [span_in_words(start, start + HOUR, dated) for start in table["peak_start"]]
    text = "Windows every 20 minutes can miss the very peak, which is what flow regulation acts on."
    if table["headroom"].notna().any():
        text = f"Headroom is the declared capacity over the peak: the traffic factor that fills the sector. {text}"
    rows = _headed(table.assign(peak_start=hours).reset_index())
    return Section("Sectors in their busiest hour", text, _first_and_rest(rows))
