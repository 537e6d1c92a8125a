"""The plots and the report of a sweep."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rogena_sim.report.figures import SERIES, Picture, legend_below, literal, panels, plain_scale, titled
from rogena_sim.report.page import REPORT, Section, Tile, settings_section, write_page
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.intervals import Estimate
from rogena_sim.studies.results import HEADLINES, means_table
from rogena_sim.studies.study_file import Study


def _text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def means_in_words(means: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """The headline figures as text, each with its interval."""
    table = means[[*keys, "seeds"]].map(_text)
    for name, (title, spec) in HEADLINES.items():
        pairs = zip(means[name], means[f"{name}_margin"], strict=True)
        table[title] = ["–" if np.isnan(mean) else format(Estimate(mean, half or np.nan), spec) for mean, half in pairs]
    return table


def plot_against(results: pd.DataFrame, key: str, others: Sequence[str]) -> Picture:
    """The headline figures against one swept key, with a line for each combination of `others`."""
    by_seed = results[results["status"] == "ok"].groupby([*others, key, "seed"], sort=False)[list(HEADLINES)].mean()
    means = means_table(by_seed.reset_index().assign(status="ok"), [*others, key])
    values, numeric = list(dict.fromkeys(results[key])), results[key].dtype.kind in "if"
    lines = list(means.groupby(list(others), sort=False)) if others else [((), means)]
    picture, grid = panels(2, 3, 6.0)
    for axes, (name, (title, _)) in zip(grid, HEADLINES.items(), strict=True):
        for colour, (chosen, line) in zip(SERIES, lines, strict=False):
            line = line.sort_values(key) if numeric else line
            x = line[key] if numeric else line[key].map(values.index)
            label = ", ".join(f"{other} = {literal(_text(each))}" for other, each in zip(others, chosen, strict=True))
            style = {"color": colour, "marker": "o", "ms": 4, "capsize": 3, "ls": "-" if numeric else ""}
            axes.errorbar(x, line[name], line[f"{name}_margin"].fillna(0), label=label, **style)
        if not numeric:
            axes.set_xticks(range(len(values)), [literal(each) for each in values], rotation=30, ha="right")
            axes.set_xlim(-0.5, len(values) - 0.5)
        plain_scale(axes)
        titled(axes, title, key)
    legend_below(picture, grid[0])
    return picture


def write_sweep_report(study: Study, results: pd.DataFrame, means: pd.DataFrame, folder: StudyFolder) -> None:
    done, failed = results[results["status"] == "ok"], results[results["status"] != "ok"]
    varied = [key for key in study.keys if done[key].nunique() > 1]
    sections = []
    for key in varied:
        others = [other for other in varied if other != key]
        apart = others if len(done[others].drop_duplicates()) <= len(SERIES) else []
        picture = plot_against(results, key, apart)
        folder.write(f"plots/{key}.png", picture.png())
        averaged = "" if apart == others else f" Each seed is first averaged over {', '.join(others)}."
        sections.append(Section(f"Against {key}", f"Means over seeds, with 95 % intervals.{averaged}", [picture]))
    for old in set((folder.path / "plots").glob("*.png")) - {folder.path / "plots" / f"{key}.png" for key in varied}:
        if old.stem in folder.manifest.get("keys", ()):
            old.unlink()
    note = "± is half of the 95 % interval (Student's t), where the seeds differ. means.parquet has every figure."
    sections.append(Section("Means over seeds", note, [means_in_words(means, study.keys)]))
    if len(failed):
        table = failed[[*study.keys, "seed", "error"]].map(_text)
        sections.insert(0, Section("Failed cases", "They are in none of the means.", [table]))
    sections.append(settings_section(study.cases[0].settings, [*study.keys, "seed"]))
    with_losses = int((done["losses"] > 0).sum())
    tiles = [
        Tile("Cases", f"{len(results):,}", f"{len(means):,} combinations × {results['seed'].nunique()} seeds"),
        Tile("Failed", f"{len(failed):,}", "", "bad" if len(failed) else "good"),
        Tile("Flights flown", f"{done['flights'].sum():,.0f}"),
        Tile("Cases with a loss of separation", f"{with_losses:,}", "", "bad" if with_losses else "good"),
    ]
    schedules = ", ".join(dict.fromkeys(case.schedule.name for case in study.cases))
    subtitle = f"{schedules} · swept: {', '.join(study.keys) or 'seeds only'}"
    write_page(folder.path / REPORT, f"Sweep {study.path.stem}" if study.path else "Sweep", subtitle, tiles, sections)
