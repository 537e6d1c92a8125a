"""Pictures of demand against capacity. Each takes the table of `demand`, or the rows of it to show."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib import dates
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap, Normalize
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from rogena_sim.analysis.demand import of_several_days
from rogena_sim.analysis.located import Sector
from rogena_sim.formats.run.folder import Run
from rogena_sim.report.basemap import joined
from rogena_sim.report.charts import utc_axis
from rogena_sim.report.figures import AMBER, BLUE, GREY, INK, RED, Picture, legend_below, literal, panels, titled
from rogena_sim.report.labels import add_label
from rogena_sim.report.map_axes import airports_of, map_panels, view_of
from rogena_sim.separation.outlines import rings

_BLUES = ("#eef4fa", "#cfe1f2", "#9ec4e4", "#5b9bd0")
_LOAD_STEPS_PCT = (0, 30, 50, 70, 90, 100, 120)
_MOST_HOURS_NUMBERED = 30
_MOST_NAMES = 25


def _scale(table: pd.DataFrame) -> tuple[ScalarMappable, str]:
    """The colours of load, or of plain entries where no capacity is declared; and what they stand for."""
    if table["declared_per_h"].notna().any():
        colours = ListedColormap([*_BLUES, "#f3c05a", "#e2574c", "#8c1616"])
        steps = np.array(_LOAD_STEPS_PCT) + np.where(np.array(_LOAD_STEPS_PCT) == 100, 1e-6, 0)  # full is not over
        return ScalarMappable(BoundaryNorm(steps, colours.N, extend="max"), colours), "% of declared capacity"
    most = max(table["peak_entries_per_h"].max(), 1)
    return ScalarMappable(Normalize(0, most), ListedColormap([*_BLUES, "#2b6cb0"])), "entries an hour"


def _load(entries: Any, declared_per_h: Any) -> Any:
    """What `_scale` colours."""
    return np.where(np.isnan(declared_per_h), entries, 100 * entries / declared_per_h)


def plot_heat_map(table: pd.DataFrame, counts: pd.DataFrame) -> Picture:
    """Sectors by hour of the clock. A cell has the entries of the busiest window that starts in its hour."""
    hourly = counts[table.index].resample("h").max()
    entries = hourly.to_numpy().T
    scale, meaning = _scale(table)
    load = _load(entries, table[["declared_per_h"]].to_numpy())
    picture, (axes,) = panels(1, 1, max(1.0 + 0.24 * len(table), 2.2))
    axes.grid(False)
    numbered = len(hourly) <= _MOST_HOURS_NUMBERED
    axes.pcolormesh(load, cmap=scale.cmap, norm=scale.norm, edgecolors="white", lw=0.8 if numbered else 0)
    for row, hour in np.argwhere(entries) if numbered else ():
        is_dark = np.mean(scale.to_rgba(load[row, hour])[:3]) < 0.52
        colour = "white" if is_dark else INK
        style = {"ha": "center", "va": "center", "size": 7.5, "color": colour, "in_layout": False}
        axes.text(hour + 0.5, row + 0.5, entries[row, hour], **style)
    several_days = of_several_days(counts.index)
    ticks = np.arange(0, len(hourly), -(-len(hourly) // (10 if several_days else _MOST_HOURS_NUMBERED)))
    axes.set_xticks(
        ticks + 0.5, pd.DatetimeIndex(hourly.index[ticks]).strftime("%H h\n%d %b" if several_days else "%H")
    )
    names = [
        literal(name) + ("" if np.isnan(capacity) else f" ({capacity:g})")
        for name, capacity in table["declared_per_h"].items()
    ]
    axes.set_yticks(np.arange(len(table)) + 0.5, names, size=8)
    axes.invert_yaxis()
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    titled(axes, "Entries in the busiest 60 minutes that start in each hour", "hour, UTC")
    picture.colorbar(scale, ax=axes, label=meaning, pad=0.01, aspect=max(len(table), 10), format="%.0f")
    return picture


def plot_demand_bars(table: pd.DataFrame, counts: pd.DataFrame) -> Picture:
    """For each sector, a bar for each window's entries, against the line of its capacity."""
    columns = min(len(table), 2)
    rows = -(-len(table) // columns)
    picture, grid = panels(rows, columns, 0.6 + 1.9 * rows)
    starts = dates.date2num(counts.index.to_numpy("datetime64[s]"))  # type: ignore[no-untyped-call]
    step_days = 20 / (24 * 60)
    # One outline of steps for each colour draws any number of days quickly. The gaps make them bars.
    edges = np.column_stack([starts, starts + 0.85 * step_days]).ravel()
    for axes, (name, capacity_per_h) in zip(grid, table["declared_per_h"].items(), strict=False):
        entries = counts[name].to_numpy()
        for least, colour in ((0, BLUE), (0.9 * capacity_per_h, AMBER), (capacity_per_h + 1e-9, RED)):
            heights = np.column_stack([np.where(entries >= least, entries, 0), np.zeros(len(entries))]).ravel()
            axes.fill_between(edges, heights, step="post", color=colour, lw=0)
        if not np.isnan(capacity_per_h):
            axes.axhline(capacity_per_h, color=INK, lw=1.1, ls="--", label="declared capacity")
        axes.set_ylim(0, 1.12 * np.nanmax([capacity_per_h, entries.max(), 1]))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        titled(axes, literal(name), "", "entries, next 60 min")
        utc_axis(axes, 6)
    for axes in grid[len(table) :]:
        axes.set_visible(False)
    if table["declared_per_h"].notna().any():
        for colour, label in ((BLUE, "under 90 % of it"), (AMBER, "90 to 100 %"), (RED, "over it")):
            grid[0].fill([], [], color=colour, label=label)
        legend_below(picture, grid[0])
    return picture


def plot_load_map(run: Run, sectors: list[Sector], table: pd.DataFrame) -> Picture:
    """The table's sectors, coloured by their peak. Of stacked sectors, the most loaded lies on top."""
    volumes = {sector.name: sector.volumes for sector in sectors}
    shapes = {name: joined([volume.shape for volume in volumes[name]]) for name in table.index}
    traffic = shapely.box(*run.trajectories[["x_nm", "y_nm"]].agg(["min", "max"]).to_numpy().ravel())
    view = view_of(
        shapely.get_coordinates(shapely.intersection(shapely.envelope(list(shapes.values())), traffic)), shapes.values()
    )
    picture, (axes,) = map_panels(run.plane, view, airports_of(run))
    scale, meaning = _scale(table)
    loads = _load(table["peak_entries_per_h"], table["declared_per_h"])
    for shape, load in reversed(list(zip(shapes.values(), loads, strict=True))):
        path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings(shape)))
        axes.add_artist(PathPatch(path, fc=scale.to_rgba(load), ec=GREY, lw=0.5, zorder=2, in_layout=False))
    unit = " %" if table["declared_per_h"].notna().any() else ""
    covered = shapely.Polygon()
    for (name, shape), load in zip(list(shapes.items())[:_MOST_NAMES], loads, strict=False):
        seen = shape.intersection(shapely.box(*view)).difference(covered)
        covered = covered.union(shape)
        if seen.area > 0.1 * shape.intersection(shapely.box(*view)).area:
            spot = seen.representative_point()
            add_label(axes, f"{name} {load:.0f}{unit}", spot.x, spot.y, rank=1)
    picture.colorbar(scale, ax=axes, label=f"peak, {meaning}", shrink=0.6, pad=0.01, format="%.0f")
    return picture
