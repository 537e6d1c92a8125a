"""A comparison in words and tables for people. The terminal and the page share them."""

import math
from typing import Any, NamedTuple

import pandas as pd

from rogena_sim.analysis.comparison.differences import Differences
from rogena_sim.analysis.comparison.loads import overloaded
from rogena_sim.analysis.comparison.prices import prices_in_words
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.text import counted, some
from rogena_sim.report.indicator_words import airspace_of
from rogena_sim.report.wording import import_doubt, listed, mass_text, outcome_names, percent_text, table_text

_FLIGHTS_PRINTED = 5
_SECTORS_PRINTED = 5
_OVERLOADS_NAMED = 20


class Shown(NamedTuple):
    """How a total is shown. `per_unit` is how much of the measure makes one `unit`."""

    label: str
    unit: str
    per_unit: float
    decimals: int


TOTALS = {
    "flown_nm": Shown("Distance", "NM", 1, 1),
    "time_s": Shown("Flying time", "min", 60, 1),
    "entry_delay_s": Shown("Entry delay", "min", 60, 1),
    "fuel_kg": Shown("Fuel", "kg", 1, 0),
    "co2_kg": Shown("CO2", "kg", 1, 0),
    "delay_fuel_kg": Shown("Fuel while waiting to enter", "kg", 1, 0),
}
_INDICATORS = {
    "flights": ("flights", ",.0f"),
    "flight_hours": ("flight hours", ",.1f"),
    "flown_nm": ("distance, NM", ",.0f"),
    "co2_kg": ("CO2, kg", ",.0f"),
    "extension_pct": ("route extension, %", "z.2f"),
    "density": ("density", ".2f"),
    "complexity": ("complexity", ".2f"),
}
_COUNTS = {
    "losses": "Losses of separation",
    "intrusions": "Flights inside an active area",
    "direct_conflicts": "Conflicts met at entry",
    "rerouted": "Rerouted flights",
    "replans": "New plans in flight",
}
_LOADS = {
    "entries": "entries",
    "peak_entries_per_h": "peak entries in an hour",
    "peak_occupancy": "peak occupancy",
    "peak_workload_pct": "peak workload, %",
}


def signed(value: float, decimals: int = 0) -> str:
    """With its sign, unless it is shown as zero. Empty for a gap."""
    if math.isnan(value):
        return ""
    return f"{value:+,.{decimals}f}" if round(value, decimals) else "0"


def share_text(difference: float, whole: float) -> str:
    """The difference in per cent of the whole. Empty if it is too small to show, or too large to mean much."""
    share_pct = 100 * difference / whole if whole else 0.0
    return percent_text(share_pct, "+") if round(share_pct, 3) and abs(share_pct) < 1000 else ""


def name_of(run: Run) -> str:
    return run.folder.resolve().name if run.folder else ""


def shown_totals(comparison: Differences) -> dict[str, Shown]:
    """Without the fuel of waiting, where no flight waited in the air."""
    waited = comparison.totals.loc[["delay_fuel_kg"], ["whole_a", "whole_b"]].any(axis=None)
    return {measure: shown for measure, shown in TOTALS.items() if waited or measure != "delay_fuel_kg"}


def answer(comparison: Differences) -> str:
    """What B costs more than A and why; or, if it has other traffic, what that adds."""
    b = f"B ({name_of(comparison.b)})" if comparison.b.folder else "B"
    if comparison.same_flights:
        if not comparison.changed_flights:
            return f"{b} is the same as A: none of its {counted(len(comparison.flights), 'flight')} changed."
        changed = f"{comparison.changed_flights:,} of the {counted(len(comparison.flights), 'flight')} changed"
        changes = _changes(comparison.totals["difference"])
        text = f"{b} costs {_cost_in_words(comparison)}: {changed}" + (f", with {changes}." if changes else ".")
        return text + _share_of_the_closure(comparison)
    more = len(comparison.b.flights) - len(comparison.a.flights)
    flights = counted(abs(more), "more flight" if more > 0 else "fewer flight") + " than A" if more else "other flights"
    whole = comparison.totals["whole_difference"]
    co2 = f"{mass_text(abs(whole['co2_kg']))} {_more_or_less(whole['co2_kg'])} CO2"
    fuel = f"{mass_text(abs(whole['fuel_kg']))} {_more_or_less(whole['fuel_kg'])} fuel"
    text = f"{b} has {flights}, burns {fuel} and emits {co2}."
    if len(comparison.flights):
        text += f" For the {counted(len(comparison.flights), 'flight')} in both, it costs {_cost_in_words(comparison)}."
    return text


def _share_of_the_closure(comparison: Differences) -> str:
    """In saturated airspace, the knock-on changes to other flights can outweigh the detours, either way."""
    crossing = comparison.flights.loc[comparison.flights["meets_closure"], "cost_eur"]
    others_eur = comparison.cost_eur - crossing.sum()
    if crossing.empty or not round(others_eur):
        return ""
    return (
        f" The {counted(len(crossing), 'flight')} whose path crosses the closure account for {signed(crossing.sum())} "
        f"EUR. The other {signed(others_eur)} EUR are knock-on changes, which vary with the seed."
    )


def _more_or_less(difference: float) -> str:
    return "less" if difference < 0 else "more"


def _cost_in_words(comparison: Differences) -> str:
    cost_eur = round(comparison.cost_eur)
    return f"{abs(cost_eur):,} EUR {_more_or_less(cost_eur)} than A" if cost_eur else "as much as A"


def _changes(differences: "pd.Series[float]") -> str:
    """As in "12.5 NM more distance and 80 kg more fuel", for those that show."""
    fuel_kg = differences["fuel_kg"]
    sizes = (
        (round(differences["flown_nm"], 1), f"{abs(differences['flown_nm']):,.1f} NM", "distance"),
        (round(fuel_kg), mass_text(abs(fuel_kg)), "fuel"),
        (round(differences["entry_delay_s"] / 60, 1), f"{abs(differences['entry_delay_s']) / 60:,.1f} min", "delay"),
    )
    return listed([f"{size} {_more_or_less(value)} {what}" for value, size, what in sizes if value])


def totals_table(comparison: Differences) -> pd.DataFrame:
    """The totals of the paired flights; those of the whole runs if they have other flights; and then their counts."""
    rows = []
    for prefix in ("",) if comparison.same_flights else ("", "whole_"):
        for measure, shown in shown_totals(comparison).items():
            total = comparison.totals.loc[measure].to_dict()
            in_a, in_b = (f"{total[prefix + side] / shown.per_unit:,.{shown.decimals}f}" for side in "ab")
            difference = total[f"{prefix}difference"]
            label = f"{shown.label}, {shown.unit}"
            if not comparison.same_flights:
                label += ", all flights" if prefix else ", flights in both"
            change = signed(difference / shown.per_unit, shown.decimals)
            cost = "" if prefix else signed(total["cost_eur"])
            rows.append((label, in_a, in_b, change, share_text(difference, total[f"{prefix}a"]), cost))
    for key, label in _COUNTS.items():
        count_a = comparison.a.summary.get(key, 0)
        count_b = comparison.b.summary.get(key, 0)
        if count_a or count_b or key == "losses":
            rows.append((label, f"{count_a:,}", f"{count_b:,}", signed(count_b - count_a), "", ""))
    return pd.DataFrame(rows, columns=["", "A", "B", "B - A", "of A", "EUR"])


def flights_table(comparison: Differences, flights: pd.DataFrame) -> pd.DataFrame:
    """Rows of `Comparison.flights`, without the columns that would be empty."""
    ends = flights[["origin", "destination"]].fillna("").to_numpy()
    columns = {
        "callsign": list(flights["callsign"]),
        "flight": [str(name) if name != callsign else "" for name, callsign in flights["callsign"].items()],
        "type": list(flights["aircraft_type"].fillna("")),
        "route": ["-".join(code or "?" for code in pair) if any(pair) else "" for pair in ends],
        "in A": list(flights["outcome_a"].map(outcome_names(comparison.a))),
        "in B": list(flights["outcome_b"].map(outcome_names(comparison.b))),
        "distance, NM": [signed(value, 1) for value in flights["flown_nm"]],
        "time, s": [signed(value) for value in flights["time_s"]],
        "delay, s": [signed(value) for value in flights["entry_delay_s"]],
        "fuel, kg": [signed(value) for value in flights["fuel_kg"]],
        "fuel waiting, kg": [signed(value) if value else "" for value in flights["delay_fuel_kg"]],
        "EUR": [signed(value) for value in flights["cost_eur"]],
    }
    if flights["meets_closure"].any():
        columns["cause"] = ["closure" if meets else "other traffic" for meets in flights["meets_closure"]]
    return pd.DataFrame({title: cells for title, cells in columns.items() if any(cells)})


def loads_table(loads: pd.DataFrame) -> pd.DataFrame:
    """Rows of `Comparison.sectors`. A cell holds one number if it stays, and else A's and B's."""
    columns = {"sector": list(loads.index)}
    for name, title in (_LOADS | {"declared_per_h": "declared"}).items():
        columns[title] = list(map(_from_to, loads[f"{name}_a"], loads[f"{name}_b"]))
    return pd.DataFrame({title: cells for title, cells in columns.items() if any(cells)})


def indicators_table(indicators: pd.DataFrame) -> pd.DataFrame:
    """Rows of `Comparison.indicators`, written as the loads are."""
    columns = {"sector": list(indicators.index)}
    for name, (title, spec) in _INDICATORS.items():
        pairs = zip(indicators[f"{name}_a"], indicators[f"{name}_b"], strict=True)
        columns[title] = [_from_to(in_a, in_b, spec) for in_a, in_b in pairs]
    return pd.DataFrame({title: cells for title, cells in columns.items() if any(cells)})


def _from_to(in_a: float, in_b: float, spec: str = ",.0f") -> str:
    before, after = ("" if math.isnan(value) else format(value, spec) for value in (in_a, in_b))
    return before if before == after else f"{before or 'none'} -> {after or 'none'}"


def changes_in_words(comparison: Differences) -> str:
    flights = comparison.flights
    text = f"{len(flights):,} paired, {comparison.changed_flights:,} changed"
    if meeting := int(flights["meets_closure"].sum()):
        avoiding = int((flights["changed"] & flights["meets_closure"]).sum())
        text += f": {avoiding:,} of the {meeting:,} whose path crosses the closure"
        if others := comparison.changed_flights - avoiding:
            text += f", and {counted(others, 'other')}"
    return text


def cost_text(comparison: Differences) -> str:
    return f"{signed(comparison.cost_eur)} EUR" if len(comparison.flights) else "unknown"


def overloads_in_words(loads: pd.DataFrame) -> str:
    """Empty if no capacity is declared."""
    if loads[["declared_per_h_a", "declared_per_h_b"]].isna().all(axis=None):
        return ""
    in_a, in_b = (overloaded(loads, side) for side in "ab")
    groups = {
        "in both runs": [name for name in in_a if name in in_b],
        "only in A": [name for name in in_a if name not in in_b],
        "only in B": [name for name in in_b if name not in in_a],
    }
    named = [f"{some(names, _OVERLOADS_NAMED)} {where}" for where, names in groups.items() if names]
    return f"Over their declared capacity: {'; '.join(named) or 'none'}."


def import_doubts(comparison: Differences, figure: Any) -> list[str]:
    """What the import doubts about a figure of either run, said once if it is the same in both."""
    if import_doubt(comparison.a, figure) == import_doubt(comparison.b, figure):
        found = [import_doubt(comparison.a, figure, "In doubt in both runs")]
    else:
        found = [
            import_doubt(comparison.a, figure, "In doubt in A"),
            import_doubt(comparison.b, figure, "In doubt in B"),
        ]
    return list(filter(None, found))


def in_words(comparison: Differences) -> str:
    """What `rogena-sim compare` prints."""
    folders = [(side, str(run.folder)) for side, run in (("A", comparison.a), ("B", comparison.b)) if run.folder]
    differences = [f"{what}: {row['a']} -> {row['b']}" for what, row in comparison.inputs.iterrows()]
    lines = [
        *folders,
        *(("" if index else "Inputs", text) for index, text in enumerate(differences or ["the same"])),
        ("Flights", changes_in_words(comparison)),
        ("Cost", f"{cost_text(comparison)} ({prices_in_words(comparison.prices)})"),
    ]
    for figure in ("distance", "fuel", "separation"):
        lines += [(figure.capitalize(), doubt) for doubt in import_doubts(comparison, figure)]
    heading = "\n".join(f"{label:<13}{text}" for label, text in lines)
    parts = [answer(comparison), heading, table_text(totals_table(comparison))]
    if comparison.changed_flights:
        table = flights_table(comparison, comparison.most_affected.head(_FLIGHTS_PRINTED))
        table = table.drop(columns=["in A", "in B"]).rename(columns={"callsign": "Most affected"})
        parts.append(table_text(table))
    loads = loads_table(comparison.sectors.head(1 + _SECTORS_PRINTED)).rename(columns={"sector": "Loads"})
    parts.append("\n".join(filter(None, [table_text(loads), overloads_in_words(comparison.sectors)])))
    airspace = comparison.indicators.loc[[airspace_of(comparison.indicators.index)[0]]]
    parts.append(table_text(indicators_table(airspace).rename(columns={"sector": "Indicators"})))
    return "\n\n".join(parts)
