"""The sections of a run's report that name flights: what went wrong for them, and what they flew with."""

import pandas as pd

from rogena_sim.formats.run.folder import Run
from rogena_sim.report import metrics
from rogena_sim.report.charts import COST_NAMES, plot_closest_approaches
from rogena_sim.report.figures import Picture
from rogena_sim.report.intrusions import UNDERSTATES, intrusions
from rogena_sim.report.page import Section

_WORST = 15
_HEADINGS = {
    "flight_id": "flight",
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
    "vertical_ft": "vertically there, ft",
    "start": "from, UTC",
    "inside_s": "inside, s",
    "duration_s": "for, s",
    "replans": "new plans in flight",
    "flow_delay_s": "of which by regulation, s",
    "flow_sector": "for sector",
    **{name: title[0].lower() + title[1:] for name, title in COST_NAMES.items()},
}


def headed(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a named index as its first column, and with headings for people."""
    table = table.reset_index() if table.index.names[0] else table
    return table.rename(columns=lambda name: _HEADINGS.get(name, name.replace("_", " ")))


def _named(run: Run, flight_ids: "pd.Series[str]") -> "pd.Series[str]":
    """Each id, with its callsign if that is not the start of it."""
    callsigns = flight_ids.map(run.flights.set_index("flight_id")["callsign"].fillna(""))
    pairs = zip(flight_ids, callsigns, strict=True)
    return pd.Series([name if name.startswith(call) else f"{call} ({name})" for name, call in pairs], flight_ids.index)


def _times(run: Run, times: "pd.Series[pd.Timestamp]") -> "pd.Series[str]":
    is_one_day = run.flights["entry_time"].min().date() == run.flights["exit_time"].max().date()
    return times.dt.strftime("%H:%M:%S" if is_one_day else "%m-%d %H:%M:%S")


def separation_sections(run: Run) -> list[Section]:
    """The closest approaches, and the worst losses. A run of format 1 has neither them nor a loss's severity."""
    blocks: list[Picture | pd.DataFrame] = []
    sentences = []
    if "closest_approach" in run.flights:
        near = run.flights["closest_approach"].notna().sum()
        sentences.append(
            "At any moment two flights are apart by the larger of two shares: of the horizontal minimum, and of the "
            "vertical one. Under 1 is a loss of separation, and the least share of a loss is its severity. Flights "
            f"that pass on adjacent levels are at exactly 1. {near:,} of {len(run.flights):,} flights came within 2."
        )
        blocks += [plot_closest_approaches(run)] if near else []
    if len(run.conflicts):
        measures = [name for name in ("severity", "min_horizontal_nm", "vertical_ft") if name in run.conflicts]
        worst = run.conflicts.nsmallest(_WORST, measures[0])
        table = pd.DataFrame(
            {
                "flight": _named(run, worst["flight_a"]),
                "other flight": _named(run, worst["flight_b"]),
                "start": _times(run, worst["start"]),
                "duration_s": (worst["end"] - worst["start"]).dt.total_seconds(),
            }
        ).join(worst[measures])
        if "severity" in table:
            table["severity"] = table["severity"].map(severity_text)
        blocks.append(headed(table))
        if len(run.conflicts) > _WORST:
            sentences.append(f"The table has the worst of {len(run.conflicts):,} losses; conflicts.parquet has all.")
    return [Section("Separation", " ".join(sentences) or "Every loss of separation.", blocks)] if blocks else []


def severity_text(severity: float) -> str:
    """Three decimals, and never rounded up to look legal."""
    return f"{min(severity, 0.999):.3f}"


def intrusion_sections(run: Run) -> list[Section]:
    found = intrusions(run)
    if found.empty:
        return []
    causes = found.groupby("why")["flight_id"].nunique().sort_values(ascending=False)
    text = (
        f"{found['flight_id'].nunique():,} of {len(run.flights):,} flights flew inside an active area. {UNDERSTATES} "
        f"Why: {'; '.join(f'{why} ({count:,})' for why, count in causes.items())}."
    )
    if found["why"].str.contains("inside the area").any():
        text += " Entries and exits are fixed. To cost those flights too, use traffic of a region well beyond the area."
    table = found.assign(flight_id=_named(run, found["flight_id"]), start=_times(run, found["start"]))
    blocks = [headed(table.drop(columns="callsign"))]
    return [Section("Flights that did not avoid an area", text, blocks, folded=len(found) > _WORST)]


def worst_hit_sections(run: Run) -> list[Section]:
    flights = run.flights.set_index("flight_id")
    table = flights[["aircraft_type", "outcome"]].join(metrics.flight_costs(run))
    if "flow_delay_s" in flights and flights["flow_delay_s"].any():
        table = table.join(flights[["flow_delay_s", "flow_sector"]])
    if "replans" in flights and flights["replans"].any():
        table = table.join(flights["replans"])
    lost_s = table["extra_time_s"] + table["entry_delay_s"]
    ranked = table.assign(first=table["outcome"] == "unresolved", then=lost_s)
    ranked = ranked[ranked["outcome"].ne("direct") | (lost_s > 0)].sort_values(["first", "then"], ascending=False)
    worst = ranked.head(_WORST)[table.columns].reset_index()
    worst["flight_id"] = _named(run, worst["flight_id"])
    text = "Unresolved flights first, then by extra time plus entry delay."
    is_planned = run.manifest["planner"] != "direct" or lost_s.any()
    return [Section("Worst-hit flights", text, [headed(worst)])] if len(worst) and is_planned else []


def aircraft_sections(run: Run) -> list[Section]:
    """The flights whose performance is less sure than the others'."""
    flights, sections = run.flights, []
    if stand_ins := run.summary["stand_ins"]:
        fuel_share = flights["fuel_kg"][flights["stand_in"]].sum() / flights["fuel_kg"].sum()
        text = (
            f"{sum(stand_ins.values()):,} of {len(flights):,} flights flew with the performance of another type or of "
            f"a class, as theirs is not given or has no table. They burned {fuel_share:.0%} of the fuel, and that "
            "part is a rougher estimate."
        )
        table = pd.DataFrame(stand_ins.items(), columns=["type and model", "flights"])
        sections.append(Section("Stand-ins", text, [table], folded=len(table) > 5))
    notes = run.events[run.events["event"] == "envelope"]
    if len(notes):
        outside = flights.set_index("flight_id").loc[notes["flight_id"]].reset_index()
        outside["flight_id"] = _named(run, outside["flight_id"])
        table = outside[["flight_id", "aircraft_type", "performance_model"]].assign(beyond=notes["detail"].to_numpy())
        text = (
            f"{len(outside):,} of {len(flights):,} flights were scheduled beyond the limits of the model that they "
            "flew with, and were flown as scheduled. Their fuel is less sure. Usual causes are a stand-in, and a "
            "recorded ground speed taken for an airspeed."
        )
        sections.append(Section("Flights outside their envelope", text, [headed(table)], folded=len(table) > 5))
    return sections
