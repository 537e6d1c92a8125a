"""The sections of a run's report that name flights: what went wrong for them, and what they flew with."""

from typing import Any

import pandas as pd

from rogena_sim.analysis import metrics
from rogena_sim.analysis.intrusions import UNDERSTATES, fixed_routes, intrusions
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.stand_ins import model_in_words
from rogena_sim.model.text import counted
from rogena_sim.report.page import Section, first_rows_open
from rogena_sim.report.wording import clock_times, flight_names, headed, is_replay, outcome_names

_WORST = 15
_FEW = 5
_MANOEUVRE_NAMES = {
    "turns": "turn",
    "level_changes": "level change",
    "speed_changes": "speed change",
    "holds": "hold",
    "replans": "new plan",
}


def intrusion_sections(run: Run) -> list[Section]:
    found = intrusions(run)
    if found.empty:
        return []
    causes = "; ".join(f"{why} ({count:,})" for why, count in found["why"].value_counts().items())
    text = (
        f"{found['flight_id'].nunique():,} of {len(run.flights):,} flights flew inside an active area. {UNDERSTATES} "
        f"The causes, with their number of intrusions: {causes}."
    )
    if found["why"].str.contains("inside the area").any():
        text += " Entries and exits are fixed. To cost those flights too, use traffic of a region well beyond the area."
    table = found.assign(flight_id=flight_names(run, found["flight_id"]), start=clock_times(run, found["start"]))
    blocks = first_rows_open(headed(table.drop(columns="callsign")), _FEW)
    return [Section("Flights that did not avoid an area", text, blocks)]


def worst_hit_sections(run: Run) -> list[Section]:
    """A flight on a fixed route is no detour, however long that is."""
    flights = run.flights.set_index("flight_id").drop(index=list(fixed_routes(run)))
    table = flights[["aircraft_type", "outcome"]].join(metrics.flight_costs(run))
    lost_s = table["extra_time_s"] + table["entry_delay_s"]
    if run.manifest["planner"] == "direct" and not lost_s.round(3).any():
        return []
    replayed = is_replay(run)
    ranks = pd.DataFrame({"first": (table["outcome"] == "unresolved") & (not replayed), "then": lost_s})
    ranks = ranks[table["outcome"].isin(["rerouted", "unresolved"]) | (lost_s.round(3) > 0)].sort_values(
        ["first", "then"], ascending=False
    )
    flights = flights.loc[ranks.index[:_WORST]]
    worst = table.loc[flights.index].replace({"outcome": outcome_names(run)})
    if worst.empty:
        return []
    if not replayed:
        worst.insert(2, "manoeuvres", [_manoeuvres_in_words(flight) for _, flight in flights.iterrows()])
    if flights["flow_delay_s"].any():
        worst = worst.join(flights[["flow_delay_s", "flow_sector"]])
    if not worst["aircraft_type"].str.len().any():
        worst = worst.drop(columns="aircraft_type")
    worst = worst.reset_index()
    worst["flight_id"] = flight_names(run, worst["flight_id"])
    title = "Flights that lose most against a direct link" if replayed else "Worst-hit flights"
    text = f"The most that a flight lost is {lost_s.max():,.0f} s, in extra time and entry delay."
    if not replayed and run.summary["unresolved"]:
        text += " Unresolved flights come first."
    if (worst["extra_fuel_kg"] < 0).any():
        text += " Flying slower, or at a better level, can save fuel."
    return [Section(title, text, [headed(worst)])]


def _manoeuvres_in_words(flight: "pd.Series[Any]") -> str:
    counts = {name: int(flight[column]) for column, name in _MANOEUVRE_NAMES.items()}
    return ", ".join(counted(count, name) for name, count in counts.items() if count)


def aircraft_sections(run: Run) -> list[Section]:
    """The flights whose performance is less sure than the others'."""
    flights = run.flights
    sections = []
    if stand_ins := run.summary["stand_ins"]:
        fuel_share = flights["fuel_kg"][flights["stand_in"]].sum() / flights["fuel_kg"].sum()
        text = (
            f"{sum(stand_ins.values()):,} of {len(flights):,} flights flew with some or all of the data of another "
            f"type. Their own type is not given, or lacks those data. They burned "
            f"{fuel_share:.0%} of the fuel, and that part is a rougher estimate."
        )
        flown = flights[flights["stand_in"]]
        kinds = {"type": flown["aircraft_type"].replace("", "not given"), "flown as": _flown_as(flown)}
        table = pd.DataFrame(kinds).value_counts().reset_index(name="flights")
        sections.append(Section("Stand-ins", text, first_rows_open(table, _FEW)))
    notes = run.events[run.events["event"] == "envelope"]
    if len(notes):
        outside = flights.set_index("flight_id").loc[notes["flight_id"]].reset_index()
        outside["flight_id"] = flight_names(run, outside["flight_id"])
        table = outside[["flight_id", "aircraft_type"]].assign(
            flown_as=_flown_as(outside), beyond=notes["detail"].to_numpy()
        )
        text = (
            f"For {len(outside):,} of {len(flights):,} flights the schedule asks more than the aircraft model can do. "
            "They were flown as scheduled, and their fuel is less sure. Usual causes are a stand-in, and a recorded "
            "ground speed taken for an airspeed."
        )
        sections.append(Section("Flights outside their envelope", text, first_rows_open(headed(table), _FEW)))
    return sections


def _flown_as(flights: pd.DataFrame) -> "pd.Series[str]":
    return flights["performance_model"].map(model_in_words)
