"""All that differs between two runs, as tables."""

import json
import logging
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rogena_sim.analysis.comparison import pairs
from rogena_sim.analysis.comparison.doubts import doubts
from rogena_sim.analysis.comparison.inputs import areas_that_differ, input_differences
from rogena_sim.analysis.comparison.loads import sector_loads, with_common_sectors
from rogena_sim.analysis.indicators import indicators
from rogena_sim.api.sources import Sources
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.errors import Fault, InputError

MOST_AFFECTED = 15


@dataclass(frozen=True, eq=False, repr=False)
class Differences:
    """How run `b` differs from run `a`. docs/comparing.md describes the tables.

    `flights` and `totals` cover the flights that are in both runs. `difference` is that of the two summaries.
    `doubts` has each warning, with the figure that it weakens.
    """

    a: Run
    b: Run
    difference: dict[str, float]
    flights: pd.DataFrame
    totals: pd.DataFrame
    sectors: pd.DataFrame
    inputs: pd.DataFrame
    prices: dict[str, float]
    indicators: pd.DataFrame
    doubts: dict[str, str]

    @property
    def warnings(self) -> list[str]:
        return list(self.doubts)

    @property
    def same_flights(self) -> bool:
        return len(self.flights) == len(self.a.flights) == len(self.b.flights)

    @property
    def changed_flights(self) -> int:
        return int(self.flights["changed"].sum())

    @property
    def cost_eur(self) -> float:
        """What B costs more than A, at the prices."""
        return float(self.totals["cost_eur"].sum())

    @property
    def most_affected(self) -> pd.DataFrame:
        """The first rows of `flights`, as far as they changed."""
        return self.flights.head(min(MOST_AFFECTED, self.changed_flights))

    def as_dict(self) -> dict[str, Any]:
        """What `rogena-sim compare --json` prints."""
        return {
            "a": self.a.summary,
            "b": self.b.summary,
            "difference": self.difference,
            "paired_flights": len(self.flights),
            "changed_flights": self.changed_flights,
            "cost_eur": self.cost_eur,
            "prices": self.prices,
            "totals": _records(self.totals),
            "most_affected": _records(self.most_affected),
            "sectors": _records(self.sectors),
            "indicators": _records(self.indicators),
            "inputs": _records(self.inputs),
            "warnings": self.warnings,
        }


def _records(table: pd.DataFrame) -> Any:
    """The rows as plain values, with None for a gap."""
    return json.loads(table.reset_index().to_json(orient="records"))


def differences_between(run_a: Run, run_b: Run, prices: dict[str, float], sources: Sources) -> Differences:
    """`sources` may name other sectors and capacities than the runs' own."""
    if run_a.plane.flat != run_b.plane.flat:
        problem = "these runs are not comparable: one lies in the plane, and the other on the Earth"
        raise InputError(Fault(problem, "Fly both from one schedule"))
    in_a, in_b = pairs.paired(run_a, run_b)
    flights = pairs.flight_differences(in_a, in_b, prices)
    only_a, only_b = areas_that_differ(run_a, run_b)
    in_the_way = pairs.flights_through(run_a, only_b).union(pairs.flights_through(run_b, only_a))
    flights["meets_closure"] = flights.index.isin(in_the_way)
    differences = input_differences(run_a, run_b)
    warnings = doubts(run_a, run_b, in_a, in_b, list(differences.index), in_the_way)
    measured_a, measured_b = with_common_sectors(run_a, run_b, sources)
    for warning in warnings:
        logging.getLogger(__name__).warning("Warning: %s", warning)
    return Differences(
        a=run_a,
        b=run_b,
        difference=pairs.summary_difference(run_a, run_b),
        flights=flights,
        totals=pairs.totals(in_a, in_b, prices).join(pairs.whole_totals(run_a, run_b)),
        sectors=sector_loads(measured_a, measured_b),
        inputs=differences,
        prices=prices,
        indicators=_indicators(measured_a, measured_b),
        doubts=warnings,
    )


def _indicators(a: Run, b: Run) -> pd.DataFrame:
    """A row for each airspace with traffic. An indicator has `_a`, `_b`, and the difference under its plain name."""
    in_a, in_b = (indicators(run).set_index("sector") for run in (a, b))
    names = in_a.index.union(in_b.index, sort=False)
    table = pd.DataFrame(index=names)
    for name in in_a.columns:
        table[f"{name}_a"] = in_a[name]
        table[f"{name}_b"] = in_b[name]
        table[name] = in_b[name] - in_a[name]
    return table[(table["flights_a"] > 0) | (table["flights_b"] > 0)]
