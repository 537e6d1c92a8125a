"""Charts of a run: vertical profiles, counts over time, and what the flights paid."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.colors import PowerNorm
from matplotlib.ticker import MaxNLocator, MultipleLocator

from rogena_sim.analysis import metrics
from rogena_sim.analysis.flown import FlownLog
from rogena_sim.analysis.located import SectorSource, sectors_of
from rogena_sim.analysis.paths import Paths, paths_to_draw
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.plane import Plane
from rogena_sim.model.units import FT_PER_FL, S_PER_HOUR, Floats
from rogena_sim.report.figures import BLUE, GREY, HEAT, Picture, legend_below, literal, panels, titled
from rogena_sim.report.maps import draw_by_outcome
from rogena_sim.report.wording import COST_NAMES

SECTORS_CHARTED = 10
_MOST_PROFILES = 30
_DISTANCE_STEPS = 120
_WINDOW_STEP = pd.Timedelta(minutes=20)
_MINUTES_A_DAY = 1440
_STEPS_MIN = (1, 2, 5, 10, 20, 30, 60, 120, 180, 360, 720)


def plot_profiles(run: Run) -> Picture:
    """Level against distance flown, and the hours flown at each level. Returns a Matplotlib figure.

    A few flights get a line each. Of many, it shows how many pass each level at each distance.
    """
    return profiles_picture(run, paths_to_draw(run))


def profiles_picture(run: Run, flown: Paths) -> Picture:
    picture, (axes, by_level) = panels(1, 2, 4.2, sharey=True, width_ratios=[4, 1])
    points = np.column_stack([_from_entry_nm(flown, run.plane), flown.rows[:, 3] / FT_PER_FL])
    edges_fl = np.arange(round(points[:, 1].min(), -1) - 15, points[:, 1].max() + 20, 10)
    if len(flown.ids) <= _MOST_PROFILES:
        draw_by_outcome(axes, run, flown, points)
        axes.autoscale()
        legend_below(picture, axes)
    else:
        _draw_level_use(axes, np.split(points, flown.firsts[1:]), edges_fl)
    titled(axes, "Level along the flight", "NM from the entry", "flight level")
    log = FlownLog(run)
    hours, _ = np.histogram(log.column("altitude") / FT_PER_FL, edges_fl, weights=log.piece_s / S_PER_HOUR)
    by_level.barh(edges_fl[:-1] + 5, hours, 8, color=BLUE)
    titled(by_level, "Time at each level", "flight hours")
    return picture


def _draw_level_use(axes: Any, profiles: list[Floats], edges_fl: Floats) -> None:
    """Colour each level by the flights that are at it, at each distance from their entry."""
    # The longest few flights would leave most of the picture empty.
    edges_nm = np.linspace(0, np.quantile([each[-1, 0] for each in profiles], 0.98), _DISTANCE_STEPS + 1)
    middles_nm = (edges_nm[1:] + edges_nm[:-1]) / 2
    levels_fl = np.array([np.interp(middles_nm, each[:, 0], each[:, 1], right=np.nan) for each in profiles])
    flights = np.array([np.histogram(each[~np.isnan(each)], edges_fl)[0] for each in levels_fl.T]).T
    cells = axes.pcolormesh(edges_nm, edges_fl, np.ma.masked_equal(flights, 0), cmap="Blues", norm=PowerNorm(0.5, 0))
    axes.figure.colorbar(cells, ax=axes, label="flights", pad=0.01, ticks=MaxNLocator(5, integer=True))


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
    """Entries, occupancy and workload over time: the region's as lines, and the busiest sectors' as rows of colour.

    Returns a Matplotlib figure.
    """
    region, *others = sectors_of(run, sectors)
    busiest = sorted(others, key=lambda sector: -len(sector.entries_s))[:SECTORS_CHARTED]
    columns = 2 if busiest else 1
    picture, grid = panels(3, columns, 7.2, sharex=True)
    tables = {
        "entries in the next 60 minutes": metrics.entry_counts(run, [region, *busiest]),
        "occupancy": metrics.occupancy(run, [region, *busiest]),
        "workload, % of the next 60 minutes": metrics.workload(run, [region, *busiest]),
    }
    for row, (title, table) in enumerate(tables.items()):
        _draw_count(grid[row * columns], table[region.name])
        titled(grid[row * columns], f"Region: {title}")
        if busiest:
            _draw_rows(grid[row * columns + 1], table.iloc[:, 1:].resample(_WINDOW_STEP).max())
            titled(grid[row * columns + 1], f"Sectors: {title.replace('occupancy', 'peak occupancy')}")
    first_day = min(axes.dataLim.x0 for axes in grid)
    last_day = max(axes.dataLim.x1 for axes in grid)
    grid[-1].set_xlim(first_day - 5 / _MINUTES_A_DAY, last_day + 5 / _MINUTES_A_DAY)
    for axes in grid[-columns:]:
        utc_axis(axes, 14 // columns - 1)
    return picture


def as_days(times: "pd.Index[Any] | pd.Series[Any]") -> Floats:
    """Times as Matplotlib's dates."""
    days: Floats = dates.date2num(times.to_numpy("datetime64[us]"))  # type: ignore[no-untyped-call]
    return days


def _draw_count(axes: Any, counts: "pd.Series[Any]") -> None:
    marker = "o" if len(counts) < 30 else ""
    axes.plot(as_days(counts.index), counts, color=BLUE, lw=0.8 if len(counts) > 500 else 1.2, marker=marker, ms=3)
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_formatter("{x:,.0f}")


def _draw_rows(axes: Any, table: pd.DataFrame) -> None:
    """A row of colour over time for each column of the table."""
    edges = as_days(pd.date_range(table.index[0], periods=len(table) + 1, freq=_WINDOW_STEP))
    rows = np.arange(table.shape[1] + 1)
    cells = axes.pcolormesh(edges, rows, np.ma.masked_equal(table.to_numpy().T, 0), cmap=HEAT, vmin=0)
    axes.hlines(rows, edges[0], edges[-1], "white", lw=1.5)
    axes.set_yticks(rows[:-1] + 0.5, map(literal, table.columns), size=8)
    axes.set_ylim(table.shape[1], 0)
    axes.grid(False)
    axes.figure.colorbar(cells, ax=axes, pad=0.01, ticks=MaxNLocator(4, integer=True)).ax.tick_params(labelsize=8)


def plot_costs(run: Run) -> Picture:
    """How extra distance, time, fuel and delay are spread over the flights that had any. Returns a figure."""
    picture, grid = panels(1, 4, 2.9)
    paid = metrics.flight_costs(run)
    for axes, (column, title) in zip(grid, COST_NAMES.items(), strict=True):
        values = paid[column][paid[column].abs() > 1e-3]
        titled(axes, title, f"zero for {len(paid) - len(values):,} other flights")
        if len(values):
            axes.hist(values, bins=24, range=(min(values.min(), 0), max(values.max(), 0)), color=BLUE)
            axes.xaxis.set_major_locator(MaxNLocator(3))
            axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
            if len(values) > 200:
                axes.set_yscale("log")
                axes.yaxis.set_major_formatter("{x:,.0f}")
        else:
            axes.set(xticks=[], yticks=[])
            axes.text(0.5, 0.5, "none", color=GREY, ha="center", transform=axes.transAxes)
    return picture
