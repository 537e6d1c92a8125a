"""Charts of a run: vertical profiles, counts over time, and what the flights paid."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.ticker import MaxNLocator, MultipleLocator

from rogena_sim.analysis import metrics
from rogena_sim.analysis.located import Sector, SectorSource, sectors_of
from rogena_sim.analysis.paths import Paths, paths_to_draw
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.plane import Plane
from rogena_sim.model.units import FT_PER_FL, Floats
from rogena_sim.report.figures import BLUE, GREY, INK, SERIES, Picture, legend_below, literal, panels, titled
from rogena_sim.report.maps import draw_by_outcome
from rogena_sim.report.wording import COST_NAMES

_MINUTES_A_DAY = 1440
_STEPS_MIN = (1, 2, 5, 10, 20, 30, 60, 120, 180, 360, 720)


def plot_profiles(run: Run) -> Picture:
    """Level against distance flown, for every flight. Returns a Matplotlib figure."""
    return profiles_picture(run, paths_to_draw(run))


def profiles_picture(run: Run, flown: Paths) -> Picture:
    picture, (axes,) = panels(1, 1, 4.2)
    points = np.column_stack([_from_entry_nm(flown, run.plane), flown.rows[:, 3] / FT_PER_FL])
    draw_by_outcome(axes, run, flown, points)
    axes.autoscale()
    titled(axes, "", "NM from the entry", "flight level")
    legend_below(picture, axes)
    return picture


def _from_entry_nm(flown: Paths, plane: Plane) -> Floats:
    """The distance over the ground that the flight has behind it at each row."""
    places = flown.rows[:, 1:3]
    middles = (places[1:] + places[:-1]) / 2
    stretch = 1 + plane.curvature * (middles**2).sum(axis=1)
    along_nm: Floats = np.append(0, np.cumsum(np.hypot(*np.diff(places, axis=0).T) / stretch))
    return along_nm - np.repeat(along_nm[flown.firsts], np.diff(flown.firsts, append=len(places)))


def utc_axis(axes: Any, most_ticks: int) -> None:
    """Write an x axis of Matplotlib dates as times of day, with the date at midnight if the schedule has dates."""
    first_day, last_day = axes.get_xlim()
    least_min = (last_day - first_day) * _MINUTES_A_DAY / most_ticks
    step_min = next((each for each in _STEPS_MIN if each >= least_min), None)
    step_days = step_min / _MINUTES_A_DAY if step_min else math.ceil(least_min / _MINUTES_A_DAY)

    def written(day: float, _: object) -> str:
        moment = pd.Timestamp(round(day * _MINUTES_A_DAY), unit="m")
        if moment != moment.normalize():
            return f"{moment:%H:%M}"
        if moment.year == 1970:
            return f"day {round(day) + 1}" if round(day) else "00:00"
        return f"{moment.day} {moment:%b}"

    axes.xaxis.set_major_locator(MultipleLocator(step_days))
    axes.xaxis.set_major_formatter(written)
    axes.set_xlabel("UTC", fontsize=9)


def plot_counts(run: Run, sectors: SectorSource = None) -> Picture:
    """Entries, occupancy and workload over time, for the region and beside it the eight sectors with most entries.

    Returns a Matplotlib figure.
    """
    region, *others = sectors_of(run, sectors)
    busiest = sorted(others, key=lambda sector: -len(sector.stays.flight))[: len(SERIES)]
    columns = 2 if busiest else 1
    picture, grid = panels(3, columns, 7.2, sharex=True)
    shown = [region, *busiest]
    entries = metrics.entry_counts(run, shown)
    occupancy = metrics.occupancy(run, shown)
    workload = metrics.workload(run, shown)
    of_region = {
        "entries in the next 60 minutes": entries,
        "occupancy in each minute": occupancy,
        "workload, % of the next 60 minutes": workload,
    }
    for axes, (title, table) in zip(grid[::columns], of_region.items(), strict=True):
        _draw_counts(axes, f"Region: {title}", table, [region], [INK if busiest else BLUE])
    if busiest:
        of_sectors = {"entries": entries, "peak occupancy in 20 minutes": occupancy.resample("20min").max()}
        for axes, (title, table) in zip(grid[1::2], (of_sectors | {"workload": workload}).items(), strict=True):
            _draw_counts(axes, f"Sectors: {title}", table, busiest, SERIES)
    first_day = min(axes.dataLim.x0 for axes in grid)
    last_day = max(axes.dataLim.x1 for axes in grid)
    grid[-1].set_xlim(first_day - 5 / _MINUTES_A_DAY, last_day + 5 / _MINUTES_A_DAY)
    for axes in grid[-columns:]:
        utc_axis(axes, 14 // columns)
    if busiest:
        legend_below(picture, grid[1])
    return picture


def _draw_counts(axes: Any, title: str, table: pd.DataFrame, sectors: list[Sector], colours: Sequence[str]) -> None:
    days = dates.date2num(table.index.to_numpy("datetime64[s]"))  # type: ignore[no-untyped-call]
    marker = "o" if len(table) < 30 else ""
    width = 0.8 if len(table) > 500 else 1.2
    for sector, colour in zip(sectors, colours, strict=False):
        axes.plot(days, table[sector.name], color=colour, lw=width, marker=marker, ms=3, label=literal(sector.name))
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    titled(axes, title)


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
                axes.yaxis.set_major_formatter("{x:,.0f}")
        else:
            axes.set(xticks=[], yticks=[])
            axes.text(0.5, 0.5, "none", color=GREY, ha="center", transform=axes.transAxes)
    return picture
