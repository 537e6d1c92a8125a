"""The table of a study's cases, its means over seeds, and the differences between its combinations."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from rogena_sim.studies.intervals import estimate, interval
from rogena_sim.studies.job import Outcome


class Headline(NamedTuple):
    """A figure that a study shows without being asked. An `optional` one is left out if it is zero in every case."""

    title: str
    heading: str
    spec: str
    optional: bool = False


HEADLINES = {
    "flights": Headline("Flights", "Flights", ",.0f"),
    "losses": Headline("Losses of separation", "Losses", ",.1f"),
    "direct_conflicts": Headline("Conflicts met at entry", "Conflicts", ",.1f"),
    "intrusions": Headline("Intrusions into active areas", "Intrusions", ",.1f"),
    "replans": Headline("New plans in flight", "New plans", ",.1f", optional=True),
    "peak_workload_pct": Headline("Peak workload, %", "Workload, %", ",.0f"),
    "distance_ratio": Headline("Flown / direct distance", "Flown / direct", ".5f"),
    "extra_nm": Headline("Extra distance, NM", "Extra NM", ",.1f"),
    "delay_s_per_flight": Headline("Entry delay, s per flight", "Delay, s", ".2f"),
    "flow_delay_s_per_flight": Headline("Flow delay, s per flight", "Flow delay, s", ".2f", optional=True),
    "sector_hours": Headline("Sector hours", "Sector hours", ",.1f", optional=True),
    "fuel_kg": Headline("Fuel, kg", "Fuel, kg", ",.0f"),
    "extra_fuel_kg": Headline("Extra fuel, kg", "Extra fuel, kg", ",.0f"),
    "extension_pct": Headline("Route extension, %", "Extension, %", ".2f", optional=True),
    "density": Headline("Density", "Density", ".2f", optional=True),
    "complexity": Headline("Complexity", "Complexity", ".2f", optional=True),
}
_ABOUT_A_CASE = ("seed", "status", "error", "case")


def results_table(cases: Iterable[tuple[dict[str, Any], str, Outcome]]) -> pd.DataFrame:
    """A row for each (values and seed, case id, outcome). A failed case has no figures."""
    rows = [
        values
        | {"status": "failed" if outcome.error else "ok", "error": outcome.error}
        | dict.fromkeys(HEADLINES)
        | {name: value for name, value in outcome.figures.items() if isinstance(value, int | float | None)}
        | {"case": case}
        for values, case, outcome in cases
    ]
    table = pd.DataFrame(rows)
    empty = [name for name in table if table[name].isna().all()]
    return table.astype(dict.fromkeys(empty, float))[[*table.columns.drop("case"), "case"]]


def shown_headlines(results: pd.DataFrame) -> dict[str, Headline]:
    return {name: each for name, each in HEADLINES.items() if not each.optional or results[name].fillna(0).any()}


def means_table(results: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """A row for each combination: how many seeds finished, and each figure's mean with its 95 % interval."""
    rows = []
    for values, finished in _combinations(results, keys):
        row = values | {"seeds": len(finished)}
        for name in finished.columns:
            mean, margin = estimate(finished[name])
            ends = interval(name, mean, margin)
            row |= {name: mean, f"{name}_margin": margin, f"{name}_low": ends.low, f"{name}_high": ends.high}
        rows.append(row)
    return pd.DataFrame(rows)


def differences_table(results: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """A row for each combination after the first: its figures minus those of the first, laid out as the means are.

    The differences are taken seed by seed, so what a seed does to both combinations drops out of the interval.
    `seeds` counts those that finished in both.
    """
    (_, first), *others = _combinations(results, keys)
    rows = []
    for values, finished in others:
        seeds = finished.index.intersection(first.index)
        differences = finished.loc[seeds] - first.loc[seeds]
        row = values | {"seeds": len(seeds)}
        for name in differences.columns:
            found = estimate(differences[name])
            row |= {name: found.mean, f"{name}_margin": found.margin}
            row |= {f"{name}_low": found.low, f"{name}_high": found.high}
        rows.append(row)
    return pd.DataFrame(rows) if rows else means_table(results, keys).iloc[:0]


def _combinations(results: pd.DataFrame, keys: Sequence[str]) -> list[tuple[dict[str, Any], pd.DataFrame]]:
    """In the study's order: the values of the swept keys, and the figures of the finished cases by seed."""
    figures = [name for name in results.columns if name not in (*keys, *_ABOUT_A_CASE)]
    groups = [cases for _, cases in results.groupby(list(keys), sort=False)] if keys else [results]
    return [
        (
            {key: cases[key].iloc[0] for key in keys},
            cases[cases["status"] == "ok"].set_index("seed")[figures].astype(float),
        )
        for cases in groups
    ]
