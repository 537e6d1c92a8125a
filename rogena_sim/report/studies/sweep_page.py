"""The plots and the report of a sweep."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from rogena_sim.model.text import counted
from rogena_sim.report.figures import SERIES, Picture, legend_below, literal, panels, plain_scale, titled
from rogena_sim.report.page import REPORT, Page, Section, Tile, settings_section, write_page
from rogena_sim.report.studies.delay_growth import growth_section
from rogena_sim.report.studies.sweep_words import (
    answer,
    cautions,
    cell_text,
    differences_in_words,
    first_combination,
    leading_figure,
    means_in_words,
)
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.results import HEADLINES, Headline, means_table, shown_headlines
from rogena_sim.studies.sweep import SweepResults

_COLUMNS = 3
_PANEL_HEIGHT = 2.7
_LEAST_HEIGHT = 3.8
_GROWTH_PLOT = "delay-against-growth"
_DODGE = 0.07  # between the series at one named value, so that their bars do not hide each other
_LETTERS_A_PANEL = 36  # those that fit side by side under it
_NARROWEST_NAME = 9
_LONGEST_NAME = 14
_COLUMNS_A_TABLE = 7  # as many as fit the page, with the keys and the count of seeds
_TILED = (
    "losses",
    "intrusions",
    "extra_nm",
    "extra_fuel_kg",
    "delay_s_per_flight",
    "peak_workload_pct",
    "extension_pct",
    "complexity",
)


def plot_against(results: pd.DataFrame, key: str, others: Sequence[str], headlines: Mapping[str, Headline]) -> Picture:
    """A panel for each figure against one swept key, with a line for each combination of `others`."""
    finished = results[results["status"] == "ok"]
    by_seed = finished.groupby([*others, key, "seed"], sort=False)[list(headlines)].mean()
    means = means_table(by_seed.reset_index().assign(status="ok"), [*others, key])
    names = [] if results[key].dtype.kind in "if" else list(dict.fromkeys(results[key]))
    lines = list(means.groupby(list(others), sort=False)) if others else [((), means)]
    columns = min(len(headlines), _COLUMNS)
    rows = math.ceil(len(headlines) / columns)
    picture, grid = panels(rows, columns, max(rows * _PANEL_HEIGHT, _LEAST_HEIGHT))
    for axes, (figure, headline) in zip(grid, headlines.items(), strict=False):
        for number, (values, line) in enumerate(lines):
            label = _line_label(others, values)
            if names:
                x = line[key].map(names.index) + (number - (len(lines) - 1) / 2) * _DODGE
            else:
                line = line.sort_values(key)
                x = line[key]
            mean = line[figure]
            bars = [(mean - line[f"{figure}_low"]).fillna(0), (line[f"{figure}_high"] - mean).fillna(0)]
            style = "" if names else "-"
            axes.errorbar(x, mean, bars, label=label, color=SERIES[number], marker="o", ms=4, capsize=3, ls=style)
        if names:
            _name_the_ticks(axes, [cell_text(name) for name in names])
        plain_scale(axes)
        titled(axes, headline.title, key)
    for axes in grid[len(headlines) :]:
        axes.remove()
    legend_below(picture, grid[0])
    return picture


def _ending(text: str, letters: int) -> str:
    """A label keeps the end of a long text, since paths differ there."""
    return literal(text if len(text) <= letters else f"…{text[1 - letters :]}")


def _line_label(keys: Sequence[str], values: Sequence[Any]) -> str:
    pairs = zip(keys, values, strict=True)
    return ", ".join(f"{key} = {_ending(cell_text(value), _LETTERS_A_PANEL)}" for key, value in pairs)


def _name_the_ticks(axes: Axes, names: Sequence[str]) -> None:
    """A few names are broken into lines, and many stand upright."""
    width = _LETTERS_A_PANEL // len(names)
    if width >= _NARROWEST_NAME:
        axes.set_xticks(range(len(names)), [textwrap.fill(_ending(name, _LETTERS_A_PANEL), width) for name in names])
    else:
        axes.set_xticks(range(len(names)), [_ending(name, _LONGEST_NAME) for name in names], rotation=90)
    axes.set_xlim(-0.5, len(names) - 0.5)


def write_sweep_report(sweep: SweepResults, study_name: str, folder: StudyFolder) -> None:
    """Write the page and its plots. `study_name` is that of the study's file, if it has one."""
    scenario = sweep.scenario
    results = sweep.results
    plots = _plot_sections(results, sweep.keys)
    pictures = {name: section.blocks[0] for name, section in plots.items()}
    sections = [growth_section(sweep.delay_curves)] if sweep.delay_curves else _answer_sections(sweep)
    if sweep.delay_curves:
        pictures[_GROWTH_PLOT] = sections[0].blocks[0]
    sections += [*_failure_sections(results, sweep.keys), *_table_sections(sweep, bool(scenario.sectors))]
    sections += [*plots.values(), settings_section(scenario.settings, [*sweep.keys, "seed"])]
    for name, picture in pictures.items():
        assert isinstance(picture, Picture)
        folder.write(f"plots/{name}.png", picture.png())
    for name in {*folder.manifest.get("keys", ()), _GROWTH_PLOT} - pictures.keys():
        (folder.path / "plots" / Path(f"{name}.png").name).unlink(missing_ok=True)
    doubts = cautions(sweep)
    if sweep.failures:
        doubts.append(f"{len(sweep.failures):,} of the {len(results):,} cases failed, and are left out.")
    page = Page(f"Sweep {study_name}".strip(), _subtitle(sweep), _tiles(sweep), sections, answer(sweep), doubts)
    write_page(page, folder.path / REPORT)


def _subtitle(sweep: SweepResults) -> str:
    """The files that all cases share, and what is swept."""
    marks = [mark for key, mark in sweep.scenario.inputs.items() if key not in sweep.keys and mark]
    names = [each["name"] for mark in marks for each in (mark if isinstance(mark, list) else [mark])]
    cases = f"{counted(len(sweep.means), 'combination')} × {counted(sweep.results['seed'].nunique(), 'seed')}"
    swept = f"swept: {', '.join(sweep.keys) or 'seeds only'} · {cases}"
    return f"{', '.join(dict.fromkeys(names))} · {swept}" if names else swept


def _tiles(sweep: SweepResults) -> list[Tile]:
    """The range of each main figure over the combinations."""
    tiles = []
    for name, headline in shown_headlines(sweep.results).items():
        means = sweep.means[name].dropna()
        if name not in _TILED or means.empty or (name == "intrusions" and not means.any()):
            continue
        if name == "peak_workload_pct" and not sweep.scenario.sectors:  # No controller works a whole region.
            continue
        ends = dict.fromkeys(format(value, f"z{headline.spec}") for value in (means.min(), means.max()))
        note = "over the combinations" if len(ends) > 1 else "in every combination"
        mood = "bad" if means.any() else "good"
        tiles.append(Tile(headline.title, " to ".join(ends), note, mood if name in ("losses", "intrusions") else ""))
    return tiles


def _answer_sections(sweep: SweepResults) -> list[Section]:
    """The leading figure against the key that moves it most, or against the seed if nothing else varies."""
    finished = sweep.results[sweep.results["status"] == "ok"]
    if finished.empty:
        return []
    name = leading_figure(sweep)
    varied = [key for key in sweep.keys if finished[key].nunique() > 1]
    if not varied:
        by_seed = finished.assign(run=finished["seed"].map("seed {}".format))
        picture = plot_against(by_seed, "run", [], {name: HEADLINES[name]})
        return [Section(HEADLINES[name].title, "Each seed's figure.", [picture])]
    key = max(varied, key=lambda key: finished.groupby(key)[name].mean().std())
    return [_plot_section(finished, key, varied, {name: HEADLINES[name]})._replace(title=HEADLINES[name].title)]


def _failure_sections(results: pd.DataFrame, keys: Sequence[str]) -> list[Section]:
    failed = results[results["status"] != "ok"]
    table = failed[[*keys, "seed", "error"]].map(cell_text)
    return [Section("Failed cases", "They are in none of the means.", [table])] if len(failed) else []


def _table_sections(sweep: SweepResults, has_sectors: bool) -> list[Section]:
    headlines = list(shown_headlines(sweep.results).items())
    width = max(_COLUMNS_A_TABLE - 1 - len(sweep.keys), 3)
    groups = [dict(headlines[at : at + width]) for at in range(0, len(headlines), width)]
    workload = "the busiest sector" if has_sectors else "the whole region, as if one controller worked it"
    text = (
        "Each combination's figures, with half of their 95 % interval (Student's t) where the seeds differ. Losses are "
        "losses of separation as flown, and conflicts are those met at entry. Intrusions count the flights that were "
        f"inside an active area. Workload is the peak of {workload}. Delays are per flight. Extra distance and fuel "
        "are over the nominal routes. The indicators are those of the sectors together, or else of the region. "
        "means.parquet has every figure."
    )
    sections = [Section("Means over seeds", text, [means_in_words(sweep.means, sweep.keys, each) for each in groups])]
    if len(sweep.differences):
        text = (
            f"Each combination minus the first ({first_combination(sweep.means, sweep.keys)}). The difference is taken "
            "seed by seed, and has its 95 % interval. differences.parquet has every figure."
        )
        tables = [differences_in_words(sweep.differences, sweep.keys, each) for each in groups]
        sections.append(Section("Differences from the first combination", text, tables))
    return sections


def _plot_sections(results: pd.DataFrame, keys: Sequence[str]) -> dict[str, Section]:
    """A section with one picture for each key that has more than one value."""
    finished = results[results["status"] == "ok"]
    varied = [key for key in keys if finished[key].nunique() > 1]
    headlines = shown_headlines(results)
    changing = {name: each for name, each in headlines.items() if finished[name].nunique() > 1} or headlines
    return {key: _plot_section(finished, key, varied, changing) for key in varied}


def _plot_section(
    finished: pd.DataFrame, key: str, varied: Sequence[str], headlines: Mapping[str, Headline]
) -> Section:
    others = [other for other in varied if other != key]
    apart = others if len(finished[others].drop_duplicates()) <= len(SERIES) else []
    what = "Each figure that changes, as means" if len(headlines) > 1 else "Means"
    averaged = "" if apart == others else f" Each seed is first averaged over {', '.join(others)}."
    text = f"{what} over the seeds with their 95 % intervals.{averaged}"
    return Section(f"Against {key}", text, [plot_against(finished, key, apart, headlines)])
