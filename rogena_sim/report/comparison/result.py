"""`compare`, and what it returns."""

import json
import logging
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from rogena_sim.analysis.comparison import pairs
from rogena_sim.analysis.comparison.doubts import doubts
from rogena_sim.analysis.comparison.inputs import areas_that_differ, input_differences
from rogena_sim.analysis.comparison.loads import sector_loads, with_common_sectors
from rogena_sim.analysis.comparison.prices import prices_from
from rogena_sim.api.runs import as_run
from rogena_sim.api.sources import PathLike, Sources, takes_inputs
from rogena_sim.formats.run.folder import Run, as_html
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.report.figures import Picture

MOST_AFFECTED = 15


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """How run `b` differs from run `a`. docs/comparing.md describes the tables.

    `flights` and `totals` cover the flights that are in both runs. `difference` is that of the two summaries.
    """

    a: Run
    b: Run
    difference: dict[str, float]
    flights: pd.DataFrame
    totals: pd.DataFrame
    sectors: pd.DataFrame
    inputs: pd.DataFrame
    prices: dict[str, float]
    warnings: list[str]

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
            "inputs": _records(self.inputs),
            "warnings": self.warnings,
        }

    def plot(self) -> Picture:
        """The map of before and after. Returns a Matplotlib figure."""
        from rogena_sim.report.comparison.maps import Maps

        return Maps(self).before_and_after()

    def write_report(self, path: str | os.PathLike[str]) -> Path:
        """Write the comparison as one HTML page, and return its path."""
        from rogena_sim.report.comparison.page import write_comparison

        return write_comparison(self, page_path(path))

    def __str__(self) -> str:
        from rogena_sim.report.comparison.words import in_words

        return in_words(self)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.flights)} flights: {self.changed_flights} changed, {self.cost_eur:+.0f} EUR>"

    def _repr_html_(self) -> str:
        return as_html(str(self))


def _records(table: pd.DataFrame) -> Any:
    """The rows as plain values, with None for a gap."""
    return json.loads(table.reset_index().to_json(orient="records"))


def page_path(path: str | os.PathLike[str]) -> Path:
    """Refuse a name under which the page could take the place of a result or an input."""
    page = Path(path)
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(Fault("a comparison is written as a web page", "Give a name that ends in .html", str(page)))
    return page


@takes_inputs(measuring=True)
def compare(
    a: Run | PathLike,
    b: Run | PathLike,
    *,
    fuel_eur_per_kg: float | None = None,
    delay_eur_per_min: float | None = None,
    time_eur_per_min: float | None = None,
    co2_eur_per_t: float | None = None,
    **inputs: Any,
) -> Comparison:
    """Pair the flights of two runs or run folders by id, and give B minus A.

    Sectors and capacities are the runs' own, unless others are given. By default fuel costs 0.84 euros a kg and entry
    delay 100 a minute, and flying time and CO2 have no price. Whatever makes the runs hard to compare is logged as a
    warning, and kept in `warnings`.
    """
    prices = prices_from(
        {
            "fuel_eur_per_kg": fuel_eur_per_kg,
            "delay_eur_per_min": delay_eur_per_min,
            "time_eur_per_min": time_eur_per_min,
            "co2_eur_per_t": co2_eur_per_t,
        }
    )
    run_a = as_run(a)
    run_b = as_run(b)
    if run_a.plane.flat != run_b.plane.flat:
        problem = "these runs are not comparable: one lies in the plane, and the other on the Earth"
        raise InputError(Fault(problem, "Fly both from one schedule"))
    in_a, in_b = pairs.paired(run_a, run_b)
    flights = pairs.flight_differences(in_a, in_b, prices)
    only_a, only_b = areas_that_differ(run_a, run_b)
    in_the_way = pairs.flights_through(run_a, only_b).union(pairs.flights_through(run_b, only_a))
    flights["meets_closure"] = flights.index.isin(in_the_way)
    differences = input_differences(run_a, run_b)
    warnings = doubts(run_a, run_b, in_a, in_b, list(differences.index))
    measured_a, measured_b = with_common_sectors(run_a, run_b, Sources.of(inputs, measuring=True))
    for warning in warnings:
        logging.getLogger(__name__).warning("Warning: %s", warning)
    return Comparison(
        a=run_a,
        b=run_b,
        difference=pairs.summary_difference(run_a, run_b),
        flights=flights,
        totals=pairs.totals(in_a, in_b, prices),
        sectors=sector_loads(measured_a, measured_b),
        inputs=differences,
        prices=prices,
        warnings=warnings,
    )
