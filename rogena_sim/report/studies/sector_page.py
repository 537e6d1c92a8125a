"""The answer of a study by sector in words, its pictures, and its report."""

import math
import textwrap
from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rogena_sim.analysis.demand import HOUR, load_in_words, span_in_words, unmatched_in_words
from rogena_sim.model.text import and_more, counted
from rogena_sim.report.figures import BLUE, GREEN, GREY, INK, RED, Picture, legend_below, literal, panels, titled
from rogena_sim.report.page import REPORT, Page, Section, Tile, settings_section, write_page
from rogena_sim.report.studies.limits import MEANINGS, NAMES, kinds_in_words
from rogena_sim.report.studies.search_page import schedule_name
from rogena_sim.report.wording import table_text
from rogena_sim.studies.capacity.by_sector import SectorAnswer
from rogena_sim.studies.capacity.sector_runs import SHIFT_S
from rogena_sim.studies.capacity.study import CALIBRATION
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.intervals import Estimate

_WITH_CURVES = 12
_WITH_BARS = 30
_ROWS_UNFOLDED = 30
_REASONS_PRINTED = 10
_MOST_POINTS = 3000


def _hour(start: Any) -> str:
    start = pd.Timestamp(start)
    return span_in_words(start, start + HOUR, dated=(start.year, start.day_of_year) != (1970, 1))


def sector_tiles(summary: Mapping[str, Any]) -> list[Tile]:
    """The answer's headlines. They rest on the declared capacities, and on the model's only where there are none."""
    tiles = []
    if change := summary["change"]:
        tiles.append(Tile("Change", f"{change['change_pct']:+.1f} %", _change_note(change)))
    if first := summary["expected_limit"] or summary["binds_first"]:
        is_declared = first["expected_per_h"] is not None
        peak, capacity_per_h = first["peak_entries_per_h"], first["expected_per_h" if is_declared else "capacity_per_h"]
        source = "the model's alone" if not is_declared else "declared, times the change" if change else "declared"
        against = f"{peak} entries against {capacity_per_h:.3g} ({source}), {_hour(first['peak_start'])} UTC"
        tiles.append(Tile("Binds first", first["sector"], against))
        load = f"{100 * peak / capacity_per_h:,.0f} %"
        tiles.append(Tile("Its peak load", load, load_in_words(peak, capacity_per_h), "bad" * (peak > capacity_per_h)))
    else:
        tiles.append(Tile("Binds first", "unknown", "no sector has a figure", "bad"))
    limit = f"{MEANINGS['controllers']}, at {summary['workload_limit_pct']:g} % workload"
    factor = Tile("Task-time factor", f"{summary['workload_factor']:.4g}", _factor_note(summary))
    return [*tiles, factor, Tile("Kind of limit", NAMES["controllers"], limit)]


def _answer(summary: Mapping[str, Any], collapsed: Container[str]) -> str:
    sentences = []
    if change := summary["change"]:
        sentences.append(f"The scenario changes the sectors' capacities by {change['change_pct']:+.1f} % on average.")
    if first := summary["expected_limit"] or summary["binds_first"]:
        peak, capacity_per_h = first["peak_entries_per_h"], first["expected_per_h"] or first["capacity_per_h"]
        against = f"{peak} entries against {capacity_per_h:.3g} ({load_in_words(peak, capacity_per_h)})"
        sentences.append(f"{first['sector']} binds first, with {against}.")
        if first["sector"] in collapsed:
            sentences.append("It is a collapsed sector, counted as if it were never split.")
    return " ".join(sentences) or "No sector has enough traffic for a figure."


def _change_note(change: Mapping[str, Any]) -> str:
    note = f"in capacity from the baseline, as the mean of {counted(change['sectors'], 'sector')}"
    if change["change_margin_pct"] is None:
        return f"{note}; one seed gives no interval"
    found = Estimate(change["change_pct"], change["change_margin_pct"])
    return f"{note}; 95 % interval {found.low:+.1f} to {found.high:+.1f} %"


def _by_conflict_time(summary: Mapping[str, Any]) -> dict[float, Estimate]:
    """The mean change in per cent, for each time of a conflict."""
    return {
        each["conflict_s"]: Estimate(change["change_pct"], change["change_margin_pct"] or math.nan)
        for each in summary["conflict_times"]
        if (change := each["change"])
    }


def conflict_time_in_words(summary: Mapping[str, Any]) -> str:
    """Empty without a baseline."""
    changes = [f"{change.mean:+.1f} % at {time_s:g} s" for time_s, change in _by_conflict_time(summary).items()]
    if len(changes) < 2:
        return ""
    return f"The change rests on the time assumed for a conflict: it is {', '.join(changes)}."


def _factor_note(summary: Mapping[str, Any]) -> str:
    if calibration := summary["calibration"]:
        if calibration["factor_low"] is None:
            return "calibrated to one sector's declared capacity"
        return "calibrated to {sectors} sectors; 95 % interval {factor_low:.2f} to {factor_high:.2f}".format_map(
            calibration
        )
    if summary["workload_factor"] != 1 or summary["change"]:
        return "kept from the baseline or the settings, and not calibrated again"
    if any(row["declared_per_h"] for row in summary["sectors"]):
        return "not calibrated: no sector's traffic came near its declared capacity"
    return "not calibrated: the task times are assumptions until --declared gives capacities"


def check_in_words(summary: Mapping[str, Any]) -> str:
    """Why the model's own capacities are not to be quoted, with how far it misses a sector that it has not seen."""
    words = "A workload model tells how a scenario changes a capacity, and not the capacity itself."
    calibration = summary["calibration"]
    if not calibration or calibration["left_out_error_per_h"] is None:
        return words
    return (
        f"{words} Left out of the calibration, a sector misses its declared capacity by "
        f"{calibration['left_out_error_per_h']:.1f} entries an hour on average. Guessing the median of the others "
        f"misses by {calibration['median_error_per_h']:.1f}."
    )


def _with_a_figure(table: pd.DataFrame) -> pd.DataFrame:
    """Those sectors, the most loaded first. `leading_per_h` is the expected capacity, or else the model's."""
    table = table.assign(leading_per_h=table["expected_per_h"].fillna(table["capacity_per_h"]))
    table = table.assign(load_pct=100 * table["peak_entries_per_h"] / table["leading_per_h"])
    return table.dropna(subset="load_pct").query("flights > 0").sort_values("load_pct", ascending=False, kind="stable")


def table_in_words(table: pd.DataFrame) -> pd.DataFrame:
    """The sectors that have a figure, as text."""
    table = _with_a_figure(table)

    def written(column: str, spec: str) -> list[str | None]:
        return [None if math.isnan(value) else format(value, spec) for value in table[column]]

    changes = map(Estimate, table["change_pct"], table["change_margin_pct"])
    modelled = map(
        Estimate, table["capacity_per_h"].mask(table["expected_per_h"].notna()), table["capacity_margin_per_h"]
    )
    columns = {
        "sector": list(table["sector"]),
        "peak": list(table["peak_entries_per_h"]),
        "busiest hour, UTC": [_hour(start) for start in table["peak_start"]],
        "declared": written("declared_per_h", "g"),
        "change, %": [None if math.isnan(change.mean) else f"{change:+.1f}" for change in changes],
        "capacity": written("expected_per_h", ".1f") if table["change_pct"].notna().any() else None,
        "model alone": [None if math.isnan(each.mean) else f"{each:.1f}" for each in modelled],
        "load, %": written("load_pct", ",.0f"),
    }
    return pd.DataFrame(columns).dropna(axis=1, how="all").fillna("–")


def sectors_in_words(table: pd.DataFrame, summary: Mapping[str, Any]) -> str:
    """For a terminal: the first sectors with a figure, the first without, and the remarks."""
    figures = table_in_words(table)
    without = table[table["reason"] != ""]
    lines = [table_text(figures.head(_ROWS_UNFOLDED))] if len(figures) else []
    lines += [
        f"{row.sector}: the model has no figure ({row.reason})." for row in without.head(_REASONS_PRINTED).itertuples()
    ]
    if more := len(figures[_ROWS_UNFOLDED:]) + len(without[_REASONS_PRINTED:]):
        lines.append(f"{and_more('...', more)} sectors, in sectors.parquet.")
    if summary["unmatched"]:
        lines.append(unmatched_in_words(summary["unmatched"]))
    return "\n".join(
        [*lines, *textwrap.wrap(f"{conflict_time_in_words(summary)} {check_in_words(summary)}".strip(), 110)]
    )


def plot_workload(answer: SectorAnswer, table: pd.DataFrame) -> Picture:
    """For each sector of the table, workload against entries, with the fitted curve and the limit."""
    columns = min(len(table), 3)
    rows = math.ceil(len(table) / columns)
    picture, grid = panels(rows, columns, 0.6 + 2.6 * rows)
    limit_pct = answer.runs.question.limit_pct
    for axes, row in zip(grid, table.to_dict("records"), strict=False):
        hours = answer.hours[row["sector"]]
        capacity_per_h = row["capacity_per_h"]
        widest = 1.1 * np.nanmax([1.4 * capacity_per_h, row["peak_entries_per_h"], row["declared_per_h"]])
        shown = np.flatnonzero(hours.entries <= widest)
        shown = shown[:: len(shown) // _MOST_POINTS + 1]
        alpha = float(np.clip(7 / max(len(shown), 1) ** 0.5, 0.1, 0.7))
        workload_pct = answer.scale * hours.workload_pct[shown]
        axes.plot(hours.entries[shown], workload_pct, ".", color=BLUE, ms=4, mew=0, alpha=alpha)
        axes.plot([], [], ".", color=BLUE, label="an hour")
        entries = np.linspace(0, min(widest, max(hours.entries.max(), capacity_per_h)), 50)
        axes.plot(entries, answer.scale * hours.mean_workload_pct(entries), color=INK, lw=1.2, label="fitted curve")
        axes.axhline(limit_pct, color=RED, ls="--", lw=1, label=f"limit, {limit_pct:g} %")
        axes.axvline(capacity_per_h, color=GREEN, lw=1.2, label="the model's capacity")
        if not math.isnan(margin := row["capacity_margin_per_h"]):
            axes.axvspan(capacity_per_h - margin, capacity_per_h + margin, color=GREEN, alpha=0.2, lw=0)
        if table["declared_per_h"].notna().any():
            axes.axvline(row["declared_per_h"], color=INK, ls=":", lw=1.2, label="declared")
        axes.set(xlim=(0, widest), ylim=(0, None))
        titled(axes, f"{literal(row['sector'])}: {capacity_per_h:.1f}", "entries an hour", "workload, %")
    for axes in grid[len(table) :]:
        axes.set_visible(False)
    legend_below(picture, grid[0])
    return picture


def plot_capacities(table: pd.DataFrame) -> Picture:
    """Each sector's peak demand as a bar, against its declared capacity and what the scenario makes of that."""
    picture, (axes,) = panels(1, 1, 1.4 + 0.28 * len(table))
    places = np.arange(len(table))
    axes.barh(places, table["peak_entries_per_h"], 0.6, color=np.where(table["load_pct"] > 100, RED, GREY), alpha=0.55)
    axes.fill([], [], color=GREY, alpha=0.55, label="peak demand (red: over capacity)")
    if table["declared_per_h"].notna().any():
        axes.plot(table["declared_per_h"], places, "|", color=INK, ms=14, mew=2, label="declared")
    changed_per_h = table["expected_per_h"].where(table["change_pct"].notna())
    modelled_per_h = table["capacity_per_h"].mask(table["expected_per_h"].notna())
    for capacities, margins, colour, label in (
        (
            changed_per_h,
            table["declared_per_h"] * table["change_margin_pct"] / 100,
            GREEN,
            "declared, times the change",
        ),
        (modelled_per_h, table["capacity_margin_per_h"], BLUE, "the model's alone"),
    ):
        if capacities.notna().any():
            axes.errorbar(capacities, places, xerr=margins.fillna(0), fmt="o", color=colour, capsize=3, label=label)
    axes.set_yticks(places, [literal(name) for name in table["sector"]])
    axes.set(xlim=(0, None), ylim=(len(table) - 0.4, -0.6))
    axes.grid(False, axis="y")
    titled(axes, "", "entries an hour")
    legend_below(picture, axes)
    return picture


def _plot_conflict_times(changes: Mapping[float, Estimate]) -> Picture:
    picture, (axes,) = panels(1, 1, 3.0)
    means, margins = np.array(list(changes.values())).T
    axes.errorbar(list(changes), means, np.nan_to_num(margins), color=GREEN, marker="o", capsize=3)
    axes.axhline(0, color=GREY, lw=0.8)
    axes.set_xticks(list(changes))
    titled(axes, "Mean change in capacity, with its 95 % interval", "seconds assumed for a conflict", "%")
    return picture


def _capacity_sections(answer: SectorAnswer, summary: Mapping[str, Any], folder: StudyFolder) -> list[Section]:
    table = _with_a_figure(answer.table)
    if table.empty:
        return []
    bars = plot_capacities(table.head(_WITH_BARS))
    folder.write("plots/sectors.png", bars.png())
    reading = (
        "A sector's capacity is the declared one, times any change from the baseline. The figures are entries an "
        "hour. ± is half of the 95 % interval over the seeds; it does not cover errors in the task times."
    )
    reading += f" The picture has the {_WITH_BARS} most loaded sectors." if len(table) > _WITH_BARS else ""
    sections = [Section("Capacity by sector", reading, [bars, table_in_words(answer.table)])]
    if words := conflict_time_in_words(summary):
        text = f"{words} No published data settle that time. Each time has its own calibration to the baseline."
        sections.append(Section("The time for a conflict", text, [_plot_conflict_times(_by_conflict_time(summary))]))
    fitted = table[table["reason"] == ""]
    if fitted.empty:
        return sections
    curves = plot_workload(answer, fitted.head(_WITH_CURVES))
    folder.write("plots/workload.png", curves.png())
    method = (
        f"Each dot is 60 minutes of a run, with entry times shifted by up to {SHIFT_S / 60:g} minutes, at the traffic "
        f"factors {', '.join(f'{factor:g}' for factor in summary['factors'])}, as far as the sector needed them. A "
        f"quadratic is fitted for each of the {len(answer.runs.question.seeds)} seeds, and the model's capacity is the "
        "mean of where they reach the limit."
    )
    shown = f" Shown are the first {_WITH_CURVES} of {len(fitted):,} sectors." if len(fitted) > _WITH_CURVES else ""
    return [*sections, Section("Workload against entries", method + shown, [curves])]


def write_sector_report(answer: SectorAnswer, summary: Mapping[str, Any], folder: StudyFolder) -> None:
    scenario = answer.runs.question.job.scenario
    sections = [
        *_capacity_sections(answer, summary, folder),
        Section("Which limit this is", kinds_in_words(["controllers"])),
    ]
    if summary["calibration"]:
        keep = (
            f"One factor, {answer.workload_factor:.4g}, scales all task times to the declared capacities. To keep it "
            f"for another scenario, name this study's folder as --baseline, or its {CALIBRATION} as --config."
        )
        sections.append(Section("Calibration", f"{keep} {check_in_words(summary)}"))
    without = answer.table.loc[answer.table["reason"] != "", ["sector", "flights", "peak_entries_per_h", "reason"]]
    if len(without):
        without = without.rename(columns={"peak_entries_per_h": "peak"})
        text = f"{len(without):,} of the {len(answer.table):,} sectors."
        sections.append(Section("Sectors without a figure", text, [without]))
    if answer.unmatched:
        sections.append(Section("Declared names", unmatched_in_words(answer.unmatched)))
    if summary["failures"]:
        sections.insert(0, Section("Failed runs", " ".join(f"Left out: {each}." for each in summary["failures"])))
    sections.append(settings_section(scenario.settings, ["seed"]))
    title = f"Sector capacities of {schedule_name(scenario)}"
    subtitle = f"{len(scenario.schedule.flights):,} flights at factor 1 · planner {scenario.settings.planner.name}"
    page = Page(title, subtitle, sector_tiles(summary), sections, answer=_answer(summary, answer.collapsed))
    write_page(page, folder.path / REPORT)
