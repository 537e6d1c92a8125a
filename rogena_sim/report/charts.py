"""Charts of a run: vertical profiles, counts over time, and what the flights paid."""

import numpy as np
from matplotlib import dates
from matplotlib.ticker import MaxNLocator

from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import FT_PER_FL
from rogena_sim.report import metrics
from rogena_sim.report.figures import BLUE, GREY, INK, SERIES, Picture, legend_below, literal, panels, titled
from rogena_sim.report.maps import draw_by_outcome, paths
from rogena_sim.report.sectors import SectorSource, sectors_of

COST_NAMES = {
    "extra_nm": "Extra distance, NM",
    "extra_time_s": "Extra time, s",
    "extra_fuel_kg": "Extra fuel, kg",
    "entry_delay_s": "Entry delay, s",
}


def plot_profiles(run: Run) -> Picture:
    """Level against distance flown, for every flight. Returns a Matplotlib figure."""
    picture, (axes,) = panels(1, 1, 4.2)
    lines = {
        name: np.column_stack([np.r_[0, np.hypot(*np.diff(rows[:, :2], axis=0).T).cumsum()], rows[:, 2] / FT_PER_FL])
        for name, rows in paths(run, ["x_nm", "y_nm", "altitude"]).items()
    }
    draw_by_outcome(axes, run, lines)
    axes.autoscale()
    titled(axes, "", "NM from the entry", "flight level")
    legend_below(picture, axes)
    return picture


def plot_counts(run: Run, sectors: SectorSource = None) -> Picture:
    """Entries, occupancy and workload over time, for the region and the eight busiest sectors.

    Returns a Matplotlib figure.
    """
    region, *others = sectors_of(run, sectors)
    shown = [region, *sorted(others, key=lambda sector: -len(sector.visits))[: len(SERIES)]]
    picture, grid = panels(3, 1, 7.2, sharex=True)
    tables = (
        ("Entries in the next 60 minutes", metrics.entry_counts(run, shown)),
        ("Occupancy, flights in each minute", metrics.occupancy(run, shown)),
        ("Workload, % of the next 60 minutes", metrics.workload(run, shown)),
    )
    for axes, (title, table) in zip(grid, tables, strict=True):
        times = dates.date2num(table.index.to_numpy("datetime64[s]"))  # type: ignore[no-untyped-call]
        for name, colour in zip(table, (INK if others else BLUE, *SERIES), strict=False):
            marker = "o" if len(table) < 30 else ""
            axes.plot(times, table[name], color=colour, lw=1.2, marker=marker, ms=3, label=literal(name))
        axes.set_ylim(bottom=0)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        titled(axes, title)
    locator = dates.AutoDateLocator(minticks=1, maxticks=12)  # type: ignore[no-untyped-call]
    grid[-1].xaxis.set_major_locator(locator)
    grid[-1].xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))  # type: ignore[no-untyped-call]
    grid[-1].set_xlabel("UTC", fontsize=9)
    if others:
        legend_below(picture, grid[0])
    return picture


def plot_costs(run: Run) -> Picture:
    """How extra distance, time, fuel and delay are spread over the flights that had any. Returns a figure."""
    picture, grid = panels(1, 4, 2.9)
    paid = metrics.flight_costs(run)
    for axes, (column, title) in zip(grid, COST_NAMES.items(), strict=True):
        values = paid[column][paid[column].abs() > 1e-3]
        titled(axes, title, f"{len(values):,} of {len(paid):,} flights")
        if len(values):
            axes.hist(values, bins=24, range=(min(values.min(), 0), max(values.max(), 0)), color=BLUE)
            axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
            if len(values) > 200:
                axes.set_yscale("log")
        else:
            axes.set(xticks=[], yticks=[])
            axes.text(0.5, 0.5, "none", color=GREY, ha="center", transform=axes.transAxes)
    return picture
