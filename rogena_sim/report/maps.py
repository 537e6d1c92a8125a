"""Maps of a run, drawn in its own plane."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator

from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import Floats
from rogena_sim.report.figures import AMBER, BLUE, GREY, INK, RED, Picture, legend_below
from rogena_sim.report.map_axes import airports_of, draw_outlines, map_panels, view_of
from rogena_sim.report.sectors import SectorSource, Volume, sectors_of, volumes_of

_HEAT = LinearSegmentedColormap.from_list("heat", ["#dbe9f6", "#5b9bd0", "#0b2f5e"])


def paths(run: Run, columns: list[str]) -> dict[str, Floats]:
    """Some columns of the log, by flight id."""
    values = run.trajectories[columns].to_numpy()
    return {str(name): values[rows] for name, rows in run.trajectories.groupby("flight_id", sort=False).indices.items()}


def draw_by_outcome(axes: Any, run: Run, lines: dict[str, Floats]) -> None:
    """A line for each flight, fainter the more there are."""
    for outcome, colour in (("direct", GREY), ("filed", GREY), ("rerouted", BLUE), ("unresolved", RED)):
        ids = run.flights["flight_id"][run.flights["outcome"] == outcome]
        if len(ids):
            alpha = float(np.clip((4 if colour == GREY else 7) / len(ids) ** 0.5, 0.02, 0.9))
            axes.add_collection(LineCollection([lines[each] for each in ids], colors=colour, alpha=alpha, lw=0.8))
            axes.plot([], [], color=colour, label=f"{outcome} ({len(ids):,})")


def _base_map(run: Run, sectors: SectorSource) -> tuple[Picture, Any]:
    areas = _by_name(volumes_of(run.areas, run))
    outlines = _by_name([volume for sector in sectors_of(run, sectors) for volume in sector.volumes])
    view = view_of(run.trajectories[["x_nm", "y_nm"]].to_numpy(), [*areas.values(), *outlines.values()])
    picture, (axes,) = map_panels(run.plane, view, airports_of(run))
    draw_outlines(axes, areas, "restricted area", facecolor=(AMBER, 0.16), edgecolor=AMBER)
    draw_outlines(axes, outlines, "sector", facecolor="none", edgecolor=INK, linestyle="--", linewidth=0.8)
    return picture, axes


def _by_name(volumes: list[Volume]) -> dict[str, Any]:
    parts: dict[str, list[Any]] = {}
    for area, shape in volumes:
        parts.setdefault(area.name, []).append(shape)
    return {name: shapely.union_all(each) for name, each in parts.items()}


def _mark_losses(axes: Any, run: Run) -> None:
    if count := len(run.conflicts):
        size, label = float(np.clip(300 / count**0.5, 6, 45)), f"loss of separation ({count:,})"
        axes.scatter(run.conflicts["x_nm"], run.conflicts["y_nm"], size, "#7a0c0c", marker="x", label=label, zorder=5)


def plot_routes(run: Run, sectors: SectorSource = None) -> Picture:
    """The flown routes by outcome, with areas, sectors and losses of separation. Returns a Matplotlib figure."""
    picture, axes = _base_map(run, sectors)
    draw_by_outcome(axes, run, paths(run, ["x_nm", "y_nm"]))
    _mark_losses(axes, run)
    legend_below(picture, axes)
    return picture


def plot_hot_spots(run: Run, sectors: SectorSource = None) -> Picture:
    """Where direct links were in conflict at entry. Returns a Matplotlib figure."""
    picture, axes = _base_map(run, sectors)
    conflicts, extent = run.direct_conflicts.query("planning"), (*axes.get_xlim(), *axes.get_ylim())
    if len(conflicts):
        cells = (36, max(round(36 * (extent[3] - extent[2]) / (extent[1] - extent[0]) / 3**0.5), 1))
        x, y = conflicts["x_nm"], conflicts["y_nm"]
        heat = axes.hexbin(
            x, y, gridsize=cells, extent=extent, mincnt=1, cmap=_HEAT, vmin=0, edgecolors="white", lw=0.4
        )
        label = f"conflicts in a cell {(extent[1] - extent[0]) / cells[0]:.1f} NM wide"
        picture.colorbar(heat, shrink=0.6, pad=0.01, label=label, ticks=MaxNLocator(integer=True))
    _mark_losses(axes, run)
    legend_below(picture, axes)
    return picture
