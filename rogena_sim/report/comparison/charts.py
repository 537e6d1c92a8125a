"""Charts of a comparison: how the differences are spread over the flights, and the sectors' peaks."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from rogena_sim.analysis.comparison.pairs import NOTICEABLE
from rogena_sim.report.figures import BLUE, GREY, RED, Picture, legend_below, literal, panels, titled

_TITLES = {
    "flown_nm": "Distance, NM",
    "time_s": "Flying time, s",
    "entry_delay_s": "Entry delay, s",
    "fuel_kg": "Fuel, kg",
}


def plot_differences(flights: pd.DataFrame) -> Picture:
    """A histogram for each measure, of the flights for which it changed."""
    picture, grid = panels(1, len(_TITLES), 2.7)
    for axes, (measure, title) in zip(grid, _TITLES.items(), strict=True):
        values = flights[measure][flights[measure].abs() > NOTICEABLE[measure]]
        titled(axes, title, f"less for {(values < 0).sum():,}, more for {(values > 0).sum():,}")
        if values.empty:
            axes.set(xticks=[], yticks=[], xlabel="")
            axes.text(0.5, 0.5, "no change", color=GREY, ha="center", transform=axes.transAxes)
            continue
        # Round edges include zero, so no bar holds both gains and losses.
        edges = MaxNLocator(30).tick_values(min(values.min(), 0), max(values.max(), 0))
        counts, _, _ = axes.hist(values, edges, color=BLUE)
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        if counts.max() > 100:
            axes.set_yscale("log")
            axes.set_ylim(bottom=0.7)
            axes.yaxis.set_major_formatter("{x:,.0f}")
    grid[0].set_ylabel("flights", fontsize=9)
    return picture


def plot_peaks(loads: pd.DataFrame) -> Picture:
    """Each sector's peak entries and workload in both runs, with its declared capacity."""
    picture, (entries, workload) = panels(1, 2, 1.3 + 0.28 * len(loads), sharey=True)
    rows = np.arange(len(loads))
    for axes, name, title in (
        (entries, "peak_entries_per_h", "Peak entries in an hour"),
        (workload, "peak_workload_pct", "Peak workload, %"),
    ):
        axes.barh(rows - 0.19, loads[f"{name}_a"], 0.36, color=GREY, label="A")
        axes.barh(rows + 0.19, loads[f"{name}_b"], 0.36, color=BLUE, label="B")
        axes.grid(visible=False, axis="y")
        titled(axes, title)
    if loads[["declared_per_h_a", "declared_per_h_b"]].notna().any(axis=None):
        entries.vlines(loads["declared_per_h_a"], rows - 0.42, rows, RED, label="declared capacity")
        entries.vlines(loads["declared_per_h_b"], rows, rows + 0.42, RED)
    entries.set_yticks(rows, map(literal, loads.index))
    entries.set_ylim(len(loads) - 0.4, -0.6)
    legend_below(picture, entries)
    return picture
