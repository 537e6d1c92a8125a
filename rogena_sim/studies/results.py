"""The table of a study's cases, and its means over seeds."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from rogena_sim.studies.intervals import estimate
from rogena_sim.studies.job import Outcome

# The figures that a study shows without being asked: their titles and formats.
HEADLINES = {
    "flights": ("Flights", ",.0f"),
    "losses": ("Losses of separation", ",.1f"),
    "direct_conflicts": ("Conflicts on direct links", ",.1f"),
    "distance_ratio": ("Flown / direct distance", ".5f"),
    "delay_s_per_flight": ("Entry delay, s per flight", ".2f"),
    "extra_fuel_kg": ("Extra fuel, kg", ",.0f"),
}
_ABOUT_A_CASE = ("seed", "status", "error", "case")


def results_table(cases: Iterable[tuple[dict[str, Any], str, Outcome]]) -> pd.DataFrame:
    """A row for each (values and seed, case id, outcome). A failed case has no figures."""
    rows = [
        values
        | {"status": "failed" if outcome.error else "ok", "error": outcome.error}
        | dict.fromkeys(HEADLINES)
        | {name: value for name, value in outcome.figures.items() if not isinstance(value, dict)}
        | {"case": case}
        for values, case, outcome in cases
    ]
    table = pd.DataFrame(rows)
    empty = [name for name in table if table[name].isna().all()]
    return table.astype(dict.fromkeys(empty, float))[[*table.columns.drop("case"), "case"]]


def means_table(results: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """A row for each combination: how many seeds finished, each figure's mean, and `_margin` for its 95 % interval."""
    figures, rows = [name for name in results.columns if name not in (*keys, *_ABOUT_A_CASE)], []
    for _, cases in results.groupby(list(keys), sort=False) if keys else [((), results)]:
        row = {key: cases[key].iloc[0] for key in keys} | {"seeds": int((cases["status"] == "ok").sum())}
        for name in figures:
            row[name], row[f"{name}_margin"] = estimate(cases[name].to_numpy(float))
        rows.append(row)
    return pd.DataFrame(rows)
