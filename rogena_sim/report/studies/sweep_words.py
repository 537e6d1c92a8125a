"""The tables of a sweep as text, for the terminal and the report."""

import math
import shutil
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from rogena_sim.model.text import and_more, counted
from rogena_sim.report.studies.delay_growth import growth_in_words
from rogena_sim.report.wording import table_text
from rogena_sim.studies.intervals import Estimate, estimate, interval
from rogena_sim.studies.results import HEADLINES, Headline, shown_headlines
from rogena_sim.studies.sweep import SweepResults

_MISSING = "–"
_ROWS_PRINTED = 60
_COLUMNS_OF_A_LOG = 10_000  # a row stays on one line, where grep finds it
_FEWEST_COLUMNS = 40
_GAP = 2
_CURVES_IN_THE_ANSWER = 3


def in_words(sweep: SweepResults) -> str:
    """The means and the differences, as the command prints them."""
    headlines = shown_headlines(sweep.results)
    lines = [for_terminal(means_in_words(sweep.means, sweep.keys, headlines), sweep.keys)]
    if len(sweep.differences):
        table = differences_in_words(sweep.differences, sweep.keys, headlines)
        lines += ["", f"Differences from {first_combination(sweep.means, sweep.keys)}, seed by seed:"]
        lines += [for_terminal(table, sweep.keys), *cautions(sweep)]
    if sweep.delay_curves:
        lines += ["", *growth_in_words(sweep.delay_curves)]
    else:
        lines += ["", answer(sweep)]
    lines += ["", f"{'Cases':<9}{len(sweep.results):,}: {len(sweep.failures):,} failed; {sweep.ran:,} run now"]
    return "\n".join(lines)


def leading_figure(sweep: SweepResults) -> str:
    """The figure that answers the sweep's question: the gravest of those that its combinations change."""
    means = sweep.means
    # More flights burn more fuel, which is no news.
    fuel = "extra_fuel_kg" if means["flights"].nunique() > 1 else "fuel_kg"
    candidates = ("losses", "flow_delay_s_per_flight", fuel, "peak_workload_pct")
    return next((name for name in candidates if means[name].round(2).nunique() > 1), fuel)


def answer(sweep: SweepResults) -> str:
    """Where the leading figure is least and greatest, and whether separation held."""
    finished = sweep.results[sweep.results["status"] == "ok"]
    if finished.empty:
        return "There is no answer, since every case failed."
    if sweep.delay_curves:
        return " ".join(growth_in_words(sweep.delay_curves[:_CURVES_IN_THE_ANSWER])[:-1])
    name = leading_figure(sweep)
    sentences = [_range_in_words(sweep, name)]
    if name != "losses":
        with_losses = int((finished["losses"] > 0).sum())
        cases = f"{with_losses:,} of the {counted(len(finished), 'case')}" if with_losses else "No case"
        sentences.append(f"{cases} had a loss of separation.")
    return " ".join(sentences)


def _range_in_words(sweep: SweepResults, name: str) -> str:
    headline = HEADLINES[name]
    title, _, unit = headline.title.partition(", ")
    verb = "are" if name == "losses" else "is"
    means = sweep.means.dropna(subset=name).sort_values(name, kind="stable")
    least, greatest = (means.iloc[[place]].to_dict("records")[0] for place in (0, -1))
    low, high = (f"{each[name]:{headline.spec}} {unit}".strip() for each in (least, greatest))
    if len(means) == 1:
        found = interval(name, least[name], _visible(least[f"{name}_margin"], headline))
        return f"Over {counted(least['seeds'], 'seed')}, {title.lower()} {verb} {found:{headline.spec}} {unit}."
    if low == high:
        return f"{title} {verb} {low} in every combination."
    results = sweep.results[sweep.results["status"] == "ok"]
    low_by_seed, high_by_seed = (
        results[(results[sweep.keys] == [each[key] for key in sweep.keys]).all(axis=1)].set_index("seed")[name]
        for each in (least, greatest)
    )
    rise = estimate(high_by_seed - low_by_seed)
    difference = f"{_difference(rise.mean, _visible(rise.margin, headline), headline)} {unit}".strip()
    chance = " That difference may be chance." if rise.low <= 0 else ""
    return (
        f"{title} {verb} least with {combination_text(least, sweep.keys)} ({low}), and greatest with "
        f"{combination_text(greatest, sweep.keys)} ({difference}).{chance}"
    )


def combination_text(values: Mapping[Any, Any], keys: Sequence[str]) -> str:
    return ", ".join(f"{key} = {cell_text(values[key])}" for key in keys)


def cautions(sweep: SweepResults) -> list[str]:
    found = []
    if sweep.differences["intrusions"].fillna(0).any():
        found.append("Some flights could not avoid an area, so closing it looks cheaper than it is.")
    if "doubtful_losses" in sweep.results and sweep.results["doubtful_losses"].fillna(0).any():
        found.append("Some of the losses may come from the imported data: see doubtful_losses in results.parquet.")
    if sweep.differences["seeds"].max() == 1:
        found.append("One seed gives no interval: add seeds to tell a difference from chance.")
    return found


def cell_text(value: Any) -> str:
    """The value of a swept key, as a study file spells it."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def first_combination(means: pd.DataFrame, keys: Sequence[str]) -> str:
    return combination_text(means.head(1).to_dict("records")[0], keys)


def means_in_words(means: pd.DataFrame, keys: Sequence[str], headlines: Mapping[str, Headline]) -> pd.DataFrame:
    """The headline figures, each with its interval."""
    table = means[[*keys, "seeds"]].map(cell_text)
    for name, headline in headlines.items():
        pairs = zip(means[name], means[f"{name}_margin"], strict=True)
        table[headline.heading] = [
            _MISSING if math.isnan(mean) else format(interval(name, mean, _visible(margin, headline)), headline.spec)
            for mean, margin in pairs
        ]
    return table


def differences_in_words(
    differences: pd.DataFrame, keys: Sequence[str], headlines: Mapping[str, Headline]
) -> pd.DataFrame:
    """The differences in the headline figures, each with its sign and its interval."""
    table = differences[[*keys, "seeds"]].map(cell_text)
    for name, headline in headlines.items():
        pairs = zip(differences[name], differences[f"{name}_margin"], strict=True)
        table[headline.heading] = [_difference(mean, _visible(margin, headline), headline) for mean, margin in pairs]
    return table


def for_terminal(table: pd.DataFrame, keys: Sequence[str]) -> str:
    """The table in as many blocks as the terminal's width asks for. Each block repeats the keys."""
    shown = table.head(_ROWS_PRINTED)
    widths = {name: max(len(name), shown[name].str.len().max()) + _GAP for name in shown.columns}
    columns = shutil.get_terminal_size((_COLUMNS_OF_A_LOG, 0)).columns
    room = max(columns - sum(widths[key] for key in keys), _FEWEST_COLUMNS)
    blocks: list[list[str]] = [[]]
    for name in shown.columns.drop(list(keys)):
        if blocks[-1] and sum(widths[each] for each in (*blocks[-1], name)) > room:
            blocks.append([])
        blocks[-1].append(name)
    text = "\n\n".join(table_text(shown[[*keys, *names]], len(keys)) for names in blocks)
    return text if len(shown) == len(table) else f"{text}\n{and_more('...', len(table) - len(shown))} combinations."


def _visible(margin: float, headline: Headline) -> float:
    """NaN in place of a margin that would be printed as zero."""
    return margin if _rounded(margin, headline) else math.nan


def _rounded(value: float, headline: Headline) -> float:
    return float(format(value, headline.spec.lstrip(",")))


def _difference(mean: float, margin: float, headline: Headline) -> str:
    if math.isnan(mean):
        return _MISSING
    if not _rounded(mean, headline):
        return "0" if math.isnan(margin) else format(Estimate(0.0, margin), headline.spec)
    return format(Estimate(mean, margin), f"+{headline.spec}")
