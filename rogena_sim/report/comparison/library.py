"""`compare`, and what it returns."""

import os
from pathlib import Path
from typing import Any

from rogena_sim.analysis.comparison.differences import Differences, differences_between
from rogena_sim.analysis.comparison.prices import prices_from
from rogena_sim.api.runs import as_run
from rogena_sim.api.sources import PathLike, Sources, takes_inputs
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.presented import Presented
from rogena_sim.report.comparison.page import comparison_page
from rogena_sim.report.comparison.pictures import Maps
from rogena_sim.report.comparison.words import in_words
from rogena_sim.report.figures import Picture
from rogena_sim.report.page import write_page


class Comparison(Differences, Presented):
    """How run `b` differs from run `a`. docs/comparing.md describes the tables."""

    def plot(self) -> Picture:
        """The map of where the runs differ. Returns a Matplotlib figure."""
        return Maps(self).difference()

    def write_report(self, path: str | os.PathLike[str]) -> Path:
        """Write the comparison as one HTML page, and return its path."""
        checked = page_path(path)
        return write_page(comparison_page(self), checked)

    def _in_words(self) -> str:
        return in_words(self)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.flights)} flights: {self.changed_flights} changed, {self.cost_eur:+.0f} EUR>"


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
    found = differences_between(as_run(a), as_run(b), prices, Sources.of(inputs, measuring=True))
    return Comparison(**vars(found))
