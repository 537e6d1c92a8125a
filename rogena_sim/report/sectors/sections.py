"""Demand against capacity, as tiles and sections of a run's report."""

import pandas as pd

from rogena_sim.analysis.demand import (
    HOUR,
    delay_by_hour,
    demand,
    load_in_words,
    most_penalising,
    of_several_days,
    overloads,
    span_in_words,
    staffing_in_words,
    staffing_of,
    unmatched_remarks,
    whole_hours,
)
from rogena_sim.analysis.located import Sector
from rogena_sim.api.sectorisation import has_capacities, plan_of
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.text import counted, some
from rogena_sim.report.page import Section, Tile, first_rows_open
from rogena_sim.report.sectors.pictures import (
    plot_delay_by_hour,
    plot_demand,
    plot_heat_map,
    plot_load_map,
    plot_scheme,
)

_IN_THE_HEAT_MAP = 30
_OVER_TIME = 6
_ROWS_UNFOLDED = 15
_HEADINGS = {
    "peak_entries_per_h": "peak entries in 60 minutes",
    "peak_start": "most loaded hour, UTC",
    "declared_per_h": "declared",
    "load_pct": "load, %",
}


def demand_tiles(run: Run, sectors: list[Sector]) -> list[Tile]:
    """The sector that binds and the overloads; or the busiest sector, if none with traffic has a capacity."""
    table = _shown(demand(run, sectors))
    if table.empty:
        return []
    first = table.iloc[0]
    peak, declared_per_h = first["peak_entries_per_h"], first["declared_per_h"]
    hour = span_in_words(first["peak_start"], first["peak_start"] + HOUR, of_several_days(run))
    if pd.isna(declared_per_h):
        return [Tile("Busiest sector", str(first.name), f"{peak} entries, {hour}")]
    overloaded = (table["load_pct"] > 100).sum()
    mood = "bad" if overloaded else "good"
    if penalising := most_penalising(run):
        name, share = penalising
        tiles = [Tile("Most penalising sector", name, f"{100 * share:.0f} % of the flow delay")]
    else:
        tiles = [
            Tile("Sector that binds first", str(first.name), f"{peak} entries against {declared_per_h:g}, {hour}"),
            Tile("Its peak load", f"{first['load_pct']:,.0f} %", load_in_words(peak, declared_per_h), mood),
        ]
    tiles.append(Tile("Overloaded sectors", f"{overloaded:,}", f"of {len(table):,} with traffic and a capacity", mood))
    if staffing := staffing_of(run):
        at_once = f"at most {staffing['peak_positions']} open at once"
        tiles.append(Tile("Sector hours", f"{staffing['sector_hours']:,.1f}", at_once))
    if run.settings.flow.regulate:
        delay_s = run.flights["flow_delay_s"]
        held = f"{(delay_s > 0).sum():,} held, at most {delay_s.max() / 60:,.0f} min"
        tiles.append(Tile("Flow delay per flight", f"{delay_s.mean() / 60:,.2f} min", held))
    return tiles


def demand_sections(run: Run, sectors: list[Sector]) -> list[Section]:
    """The opening scheme, the demand over time, the overloads, the regulation, a map, and a table of all sectors."""
    if len(sectors) == 1 and not has_capacities(run):
        return []
    by_name = {sector.name: sector for sector in sectors[1:]}
    whole = demand(run, sectors)
    table = _shown(whole)
    title = "Demand against capacity" if has_capacities(run) else "Demand by sector"
    text = " ".join(_remarks(run, sectors, whole, len(table)))
    if table.empty:
        return [Section(title, text)]
    dated = of_several_days(run)
    # Regulation levels the loads, so the sectors that caused most delay come first.
    delays_s = run.flights.groupby("flow_sector")["flow_delay_s"].sum().reindex(table.index, fill_value=0)
    foremost = delays_s.sort_values(ascending=False, kind="stable").index[:_OVER_TIME]
    pictures = [
        plot_heat_map(run, by_name, table.head(_IN_THE_HEAT_MAP)),
        plot_demand(run, [by_name[name] for name in foremost]),
    ]
    sections = [*_scheme(run, by_name), Section(title, text, pictures)]
    if table["declared_per_h"].notna().any():
        sections.append(_overloads(overloads(run, sectors), dated))
    if run.settings.flow.regulate:
        sections.append(_regulation(run, sectors))
    on_top = "The map shows each sector in its busiest hour. Where sectors are stacked, it shows the most loaded."
    sections.append(Section("Load by sector", on_top, [plot_load_map(run, by_name, table)]))
    return [*sections, _peaks(whole[whole["entries"] > 0], dated)]


def _scheme(run: Run, sectors: dict[str, Sector]) -> list[Section]:
    staffing = staffing_of(run)
    if not staffing.get("sector_hours"):
        return []
    hours = whole_hours(run)
    colour = "The colour is the load of the 60 minutes about each moment, counting the entries while a sector is open."
    picture = plot_scheme(plan_of(run, hours).opened, sectors, run.sectorisation.positions, hours)
    return [Section("Opening scheme", f"{staffing_in_words(staffing)} {colour}", [picture])]


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    """The sectors with traffic and a capacity; or, if there are none, all with traffic."""
    entered = table[table["entries"] > 0]
    declared = entered[entered["declared_per_h"].notna()]
    return declared if len(declared) else entered


def _remarks(run: Run, sectors: list[Sector], table: pd.DataFrame, shown: int) -> list[str]:
    entered = table[table["entries"] > 0]
    remarks = ["Demand is the entries as flown, in any 60 minutes."]
    if shown:
        first = _shown(table).iloc[0]
        remarks.insert(0, f"The most loaded sector is {first.name}, with {first['peak_entries_per_h']} in an hour.")
    if run.sectorisation.opening:
        remarks.append("Only the entries while a sector is open count.")
    if not has_capacities(run):
        remarks.append("Add --declared to hold them against capacities.")
    if shown > _IN_THE_HEAT_MAP:
        remarks.append(f"The heat map shows the {_IN_THE_HEAT_MAP} most loaded of {shown:,} sectors.")
    if empty := [sector.name for sector in sectors[1:] if not len(sector.flights)]:
        remarks.append(f"These sectors have no traffic, and are not shown: {some(empty)}.")
    if has_capacities(run) and len(without := entered.index[entered["declared_per_h"].isna()]):
        remarks.append(f"These have traffic but no declared capacity: {some(without)}.")
    return remarks + unmatched_remarks(run, sectors)


def _headed(table: pd.DataFrame) -> pd.DataFrame:
    declared = table["declared_per_h"].map("{:g}".format, na_action="ignore")
    load = table["load_pct"].map("{:,.0f}".format, na_action="ignore")
    return table.assign(declared_per_h=declared, load_pct=load).dropna(axis=1, how="all").rename(columns=_HEADINGS)


def _overloads(spells: pd.DataFrame, dated: bool) -> Section:
    if spells.empty:
        return Section("Overloads", "No 60 minutes have more entries than their sector declares.")
    when = [span_in_words(start, end, dated) for start, end in zip(spells["start"], spells["end"], strict=True)]
    table = _headed(spells.assign(start=when).drop(columns="end").rename(columns={"start": "UTC"}))
    text = (
        f"The worst of {counted(len(spells), 'overload')} is in {spells['sector'][0]}. Hours that overlap count as one."
    )
    return Section("Overloads", text, first_rows_open(table, _ROWS_UNFOLDED))


def _regulation(run: Run, sectors: list[Sector]) -> Section:
    flights = run.flights[run.flights["flow_sector"] != ""]
    if flights.empty:
        return Section("Flow regulation", "No flight had to wait.")
    minutes = flights["flow_delay_s"] / 60
    rerouted = flights["flow_detour"] != ""
    detours = f" and rerouted {counted(rerouted.sum(), 'flight')}" if rerouted.any() else ""
    rule = "take evenly spaced slots" if run.settings.flow.method == "slots" else "are limited in any 60 minutes"
    text = (
        f"Regulation gave {minutes.sum():,.0f} minutes of delay{detours}, which costs "
        f"{flights['flow_cost_eur'].sum():,.0f} EUR. Entries {rule}, first planned and first served. Each delay is "
        "charged to the flight's most penalising sector."
    )
    if detours:
        text += " In the demand before regulation, a rerouted flight counts where it flew."
    by_flight = {"flights held": minutes > 0, "rerouted": rerouted, "delay, min": minutes}
    by_sector = pd.DataFrame(by_flight | {"cost, EUR": flights["flow_cost_eur"]}).groupby(flights["flow_sector"])
    table = by_sector.sum().assign(**{"longest, min": by_sector["delay, min"].max()})
    table = table.drop(columns=[] if detours else "rerouted").sort_values("cost, EUR", ascending=False)
    pictures = [plot_delay_by_hour(run, delay_by_hour(run, sectors))] if minutes.any() else []
    rows = first_rows_open(table.rename_axis("sector").reset_index(), _ROWS_UNFOLDED)
    return Section("Flow regulation", text, [*pictures, *rows])


def _peaks(table: pd.DataFrame, dated: bool) -> Section:
    hours = [span_in_words(start, start + HOUR, dated) for start in table["peak_start"]]
    rows = _headed(table.assign(peak_start=hours).drop(columns=["peak_in_any_60_min", "headroom"]).reset_index())
    text = f"The table has the peak of each of the {counted(len(rows), 'sector')} with traffic."
    return Section("Sectors in their busiest hour", text, first_rows_open(rows, _ROWS_UNFOLDED))
