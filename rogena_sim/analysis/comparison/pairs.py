"""The flights that two runs have in common, and how each of them differs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from rogena_sim.analysis.comparison.prices import costs_eur
from rogena_sim.analysis.located import sectors_of
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.area import Area

MEASURES = ["flown_nm", "time_s", "entry_delay_s", "fuel_kg", "co2_kg", "delay_fuel_kg"]
# A flight has changed if one of these differs by more. Less is the rounding of another time origin or map plane.
NOTICEABLE = {"flown_nm": 0.01, "time_s": 0.1, "entry_delay_s": 0.1, "fuel_kg": 0.1}
_INSIDE_FL = 1e-3  # A sector holds its lower level, and a restricted area does not.


def measured(run: Run) -> pd.DataFrame:
    """The run's flights by id, with their flying time."""
    flights = run.flights.set_index("flight_id")
    return flights.assign(time_s=(flights["exit_time"] - flights["entry_time"]).dt.total_seconds())


def paired(a: Run, b: Run) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The flights that are in both runs, in A's order: as flown in A, and in B."""
    in_a = measured(a)
    in_b = measured(b)
    ids = in_a.index.intersection(in_b.index, sort=False)
    return in_a.loc[ids], in_b.loc[ids]


def _differences(in_a: pd.DataFrame, in_b: pd.DataFrame) -> pd.DataFrame:
    """Older formats lack the fuel of an entry delay. It is then left out, and a doubt says so."""
    return (in_b[MEASURES] - in_a[MEASURES]).fillna({"delay_fuel_kg": 0.0})


def flight_differences(in_a: pd.DataFrame, in_b: pd.DataFrame, prices: Mapping[str, float]) -> pd.DataFrame:
    """A row for each pair, the most affected first: by the size of its cost, and then of its time and distance."""
    differences = _differences(in_a, in_b)
    noticeable = differences[list(NOTICEABLE)].abs() > pd.Series(NOTICEABLE)
    table = pd.DataFrame(
        {
            "callsign": [callsign or flight_id for flight_id, callsign in in_b["callsign"].fillna("").items()],
            "aircraft_type": in_b["aircraft_type"],
            "origin": in_b["origin"],
            "destination": in_b["destination"],
            "outcome_a": in_a["outcome"],
            "outcome_b": in_b["outcome"],
            "changed": noticeable.any(axis="columns"),
        },
        differences.index,
    ).join(differences)
    table["cost_eur"] = sum(costs_eur(differences, prices).values(), 0.0)
    sizes = table[["changed", "cost_eur", "time_s", "flown_nm"]].astype(float).abs()
    return table.loc[sizes.sort_values(list(sizes.columns), ascending=False, kind="stable").index]


def totals(in_a: pd.DataFrame, in_b: pd.DataFrame, prices: Mapping[str, float]) -> pd.DataFrame:
    """A row for each measure, summed over the pairs. `cost_eur` is NaN for what has no price."""
    table = pd.DataFrame({"a": in_a[MEASURES].sum(), "b": in_b[MEASURES].sum()})
    table["difference"] = _differences(in_a, in_b).sum()
    table["cost_eur"] = pd.Series(costs_eur(table["difference"], prices), dtype=float)
    return table.rename_axis("measure")


def whole_totals(a: Run, b: Run) -> pd.DataFrame:
    """A row for each measure, summed over all flights of each run, whether the other has them or not."""
    table = pd.DataFrame({"whole_a": measured(a)[MEASURES].sum(), "whole_b": measured(b)[MEASURES].sum()})
    return table.assign(whole_difference=table["whole_b"] - table["whole_a"])


def summary_difference(a: Run, b: Run) -> dict[str, float]:
    """B minus A for each number that both summaries have."""

    def is_number(value: object) -> bool:
        return type(value) in (int, float) and math.isfinite(value)  # type: ignore[arg-type]

    names = [name for name, value in a.summary.items() if is_number(value) and is_number(b.summary.get(name))]
    return {name: b.summary[name] - a.summary[name] for name in names}


def flights_through(run: Run, areas: Sequence[Area]) -> "pd.Index[str]":
    """The flights whose path in this run goes through one of these areas while it is active."""
    if not areas:
        return pd.Index([], dtype=str)
    as_one_sector = [replace(area, name="closed", lower_fl=area.lower_fl + _INSIDE_FL) for area in areas]
    sector = sectors_of(run, as_one_sector)[1]
    return sector.flight_ids[sector.flights]
