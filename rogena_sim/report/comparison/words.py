"""A comparison in words and tables for people. The terminal and the page share them."""

import math
from typing import NamedTuple

import pandas as pd

from rogena_sim.analysis.comparison.differences import Differences
from rogena_sim.analysis.comparison.loads import overloaded
from rogena_sim.analysis.comparison.prices import prices_in_words
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.text import counted, some
from rogena_sim.report.wording import table_text

_FLIGHTS_PRINTED = 5
_SECTORS_PRINTED = 5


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
    """The difference in per cent of the whole, to two digits or a thousandth."""
    share_pct = 100 * difference / whole if whole else 0.0
    decimals = sum(abs(share_pct) < bound for bound in (10, 1, 0.1))
    return f"{signed(share_pct, decimals)} %" if round(share_pct, decimals) else ""


def name_of(run: Run) -> str:
    return run.folder.resolve().name if run.folder else ""


def totals_table(comparison: Differences) -> pd.DataFrame:
    """The totals of the paired flights, and then the counts of the whole runs."""
    rows = []
    for measure, shown in TOTALS.items():
        total = comparison.totals.loc[measure].to_dict()
        in_a, in_b = (f"{total[side] / shown.per_unit:,.{shown.decimals}f}" for side in "ab")
        difference = signed(total["difference"] / shown.per_unit, shown.decimals)
        share = share_text(total["difference"], total["a"])
        rows.append((f"{shown.label}, {shown.unit}", in_a, in_b, difference, share, signed(total["cost_eur"])))
    for key, label in _COUNTS.items():
        count_a = comparison.a.summary.get(key, 0)
        count_b = comparison.b.summary.get(key, 0)
        if count_a or count_b or key == "losses":
            rows.append((label, f"{count_a:,}", f"{count_b:,}", signed(count_b - count_a), "", ""))
    return pd.DataFrame(rows, columns=["", "A", "B", "B - A", "of A", "EUR"])


def flights_table(flights: pd.DataFrame) -> pd.DataFrame:
    """Rows of `Comparison.flights`, without the columns that would be empty."""
    ends = flights[["origin", "destination"]].fillna("").to_numpy()
    columns = {
        "callsign": list(flights["callsign"]),
        "flight": [str(name) if name != callsign else "" for name, callsign in flights["callsign"].items()],
        "type": list(flights["aircraft_type"].fillna("")),
        "route": ["-".join(code or "?" for code in pair) if any(pair) else "" for pair in ends],
        "in A": list(flights["outcome_a"]),
        "in B": list(flights["outcome_b"]),
        "distance, NM": [signed(value, 1) for value in flights["flown_nm"]],
        "time, s": [signed(value) for value in flights["time_s"]],
        "delay, s": [signed(value) for value in flights["entry_delay_s"]],
        "fuel, kg": [signed(value) for value in flights["fuel_kg"]],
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


def _from_to(in_a: float, in_b: float) -> str:
    before, after = ("" if math.isnan(value) else f"{value:,.0f}" for value in (in_a, in_b))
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
    in_a, in_b = (some(overloaded(loads, side)) or "none" for side in "ab")
    return f"Over their declared capacity: {in_a} in A; {in_b} in B."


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
    parts = ["\n".join(f"{label:<13}{text}" for label, text in lines), table_text(totals_table(comparison))]
    if comparison.changed_flights:
        table = flights_table(comparison.most_affected.head(_FLIGHTS_PRINTED))
        table = table.drop(columns=["in A", "in B"]).rename(columns={"callsign": "Most affected"})
        parts.append(table_text(table))
    loads = loads_table(comparison.sectors.head(1 + _SECTORS_PRINTED)).rename(columns={"sector": "Loads"})
    parts.append("\n".join(filter(None, [table_text(loads), overloads_in_words(comparison.sectors)])))
    return "\n\n".join(parts)
