"""What a difference costs in money."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.prices import DELAY_EUR_PER_MIN, FUEL_EUR_PER_KG


class Item(NamedTuple):
    """Something that has a price. `per_unit` is how much of the flights' `column` makes one `unit`."""

    label: str
    column: str
    unit: str
    per_unit: float
    default_eur: float


# The defaults are EUROCONTROL's for a kg of fuel and a minute of delay on the ground. Flying time and CO2 have none:
# the first depends on the operator, and the second on the market of the day.
ITEMS = {
    "fuel_eur_per_kg": Item("fuel", "fuel_kg", "kg", 1.0, FUEL_EUR_PER_KG),
    "delay_eur_per_min": Item("entry delay", "entry_delay_s", "min", 60.0, DELAY_EUR_PER_MIN),
    "time_eur_per_min": Item("flying time", "time_s", "min", 60.0, 0.0),
    "co2_eur_per_t": Item("CO2", "co2_kg", "t", 1000.0, 0.0),
}


def prices_from(stated: Mapping[str, float | None]) -> dict[str, float]:
    """A price for every item: the one stated, or else its default."""
    prices = {}
    for name, item in ITEMS.items():
        price = stated.get(name)
        price = item.default_eur if price is None else price
        if isinstance(price, str | bool) or not 0 <= price < math.inf:
            raise InputError(Fault(f"the price of {item.label} is {price!r}", "Give a number of euros, 0 or more"))
        prices[name] = float(price)
    return prices


def costs_eur(differences: Any, prices: Mapping[str, float]) -> dict[str, Any]:
    """The cost of each priced item, by its column. `differences` gives a number or a Series for each column."""
    priced = {item.column: prices[name] / item.per_unit for name, item in ITEMS.items() if prices[name]}
    if "fuel_kg" in priced:
        priced["delay_fuel_kg"] = priced["fuel_kg"]
    return {column: differences[column] * price for column, price in priced.items()}


def prices_in_words(prices: Mapping[str, float]) -> str:
    priced = [f"{item.label} {prices[name]:,g} EUR/{item.unit}" for name, item in ITEMS.items() if prices[name]]
    unpriced = [item.label for name, item in ITEMS.items() if not prices[name]]
    parts = [", ".join(priced), f"no price on {' or '.join(unpriced)}" if unpriced else ""]
    return "; ".join(filter(None, parts))
