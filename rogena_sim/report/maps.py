"""Maps of a run, drawn in its own plane."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import PowerNorm
from matplotlib.ticker import MaxNLocator

from rogena_sim.analysis.located import SectorSource, sectors_of, volumes_of
from rogena_sim.analysis.paths import Paths, paths_to_draw
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import Floats
from rogena_sim.report.basemap import joined
from rogena_sim.report.figures import AMBER, BLUE, GREEN, GREY, HEAT, RED, Picture, legend_below
from rogena_sim.report.map_axes import airports_of, draw_outlines, map_panels, view_of
from rogena_sim.report.wording import outcome_names
from rogena_sim.sectors.visits import SectorVolume

_SECTOR = "#5b3a9b"
_MOST_STROKES = 1500  # more flights share strokes, with a gap after each, as every stroke costs time
_OUTCOME_COLOURS = {"direct": GREY, "filed": GREY, "rerouted": BLUE, "unresolved": RED}
_MOST_IN_RED = 100  # more would hide the map, on which their losses are marked anyway
_FAINTEST = 0.05  # a fainter line is lost when its colour is rounded to eight bits


def draw_by_outcome(axes: Any, run: Run, flown: Paths, points: Floats) -> None:
    """A line for each flight, fainter and finer the more there are. `points` has a row for each of the paths' rows."""
    outcomes = run.flights.set_index("flight_id")["outcome"].loc[flown.ids].to_numpy()
    lines = np.split(points, flown.firsts[1:])
    for outcome, colour in _OUTCOME_COLOURS.items():
        if chosen := [lines[index] for index in np.flatnonzero(outcomes == outcome)]:
            shown = GREY if colour == RED and len(chosen) > _MOST_IN_RED else colour
            draw_lines(axes, chosen, shown, len(lines))
            remark = "" if shown == colour else ", too many to colour"
            axes.plot([], [], color=shown, label=f"{outcome_names(run)[outcome]} ({len(chosen):,}{remark})")


def draw_lines(axes: Any, lines: list[Floats], colour: str, among: int) -> None:
    """Lines of one colour: fainter the more there are, and finer the more they are `among`."""
    if not lines:
        return
    gap = np.full((1, 2), np.nan)
    shares = [lines[first::_MOST_STROKES] for first in range(min(len(lines), _MOST_STROKES))]
    strokes = [np.concatenate([part for line in share for part in (line, gap)]) for share in shares]
    alpha = float(np.clip((4 if colour == GREY else 6) / len(lines) ** 0.5, _FAINTEST, 0.9))
    width = float(np.clip(45 / among**0.5, 0.3, 0.8))
    axes.add_collection(LineCollection(strokes, colors=colour, alpha=alpha, lw=width))


def run_map(run: Run, outlines: Iterable[Any] = ()) -> tuple[Picture, Any]:
    """An empty map that holds all of the run's paths, and the whole of each Shapely outline."""
    places = run.trajectories[["x_nm", "y_nm"]]
    view = view_of(np.array([places.min(), places.max()]), outlines)
    picture, (axes,) = map_panels(run.plane, view, airports_of(run))
    return picture, axes


def _airspace_map(run: Run, sectors: SectorSource) -> tuple[Picture, Any]:
    areas = outlines_by_name(volumes_of(run.areas, run))
    region = outlines_by_name(volumes_of(run.region, run))
    of_sectors = outlines_by_name([volume for sector in sectors_of(run, sectors) for volume in sector.volumes])
    picture, axes = run_map(run, [*areas.values(), *region.values(), *of_sectors.values()])
    draw_outlines(axes, areas, "restricted area", facecolor=(AMBER, 0.16), edgecolor=AMBER)
    line_width = 1.0 if len(of_sectors) < 50 else 0.3
    draw_outlines(axes, of_sectors, "sector", facecolor="none", edgecolor=_SECTOR, linewidth=line_width)
    draw_outlines(axes, region, "region", facecolor="none", edgecolor=GREEN, linewidth=1.3)
    return picture, axes


def outlines_by_name(volumes: list[SectorVolume]) -> dict[str, Any]:
    parts: dict[str, list[Any]] = {}
    for area, shape in volumes:
        parts.setdefault(area.name, []).append(shape)
    return {name: joined(each) for name, each in parts.items()}


def _mark_losses(axes: Any, run: Run) -> None:
    if count := len(run.conflicts):
        size = float(np.clip(300 / count**0.5, 2, 45))
        style = {"marker": "x", "linewidths": size**0.5 / 4.5, "alpha": 1 if count < 2000 else 0.4, "zorder": 5}
        axes.scatter(run.conflicts["x_nm"], run.conflicts["y_nm"], size, "#4a0606", **style)
        axes.scatter([], [], 30, "#4a0606", marker="x", label=f"loss of separation ({count:,})")


def plot_routes(run: Run, sectors: SectorSource = None) -> Picture:
    """The flown routes by outcome, with areas, sectors and losses of separation. Returns a Matplotlib figure."""
    return routes_picture(run, sectors, paths_to_draw(run))


def routes_picture(run: Run, sectors: SectorSource, flown: Paths) -> Picture:
    picture, axes = _airspace_map(run, sectors)
    draw_by_outcome(axes, run, flown, flown.rows[:, 1:3])
    _mark_losses(axes, run)
    legend_below(picture, axes)
    return picture


def plot_hot_spots(run: Run, sectors: SectorSource = None) -> Picture:
    """Where nominal routes were in conflict at entry. Returns a Matplotlib figure."""
    picture, axes = _airspace_map(run, sectors)
    conflicts = run.direct_conflicts.query("planning")
    if len(conflicts):
        extent = (*axes.get_xlim(), *axes.get_ylim())
        width_nm = extent[1] - extent[0]
        across = int(np.clip(len(conflicts) ** 0.5, 36, 110))
        down = max(round(across * (extent[3] - extent[2]) / width_nm / 3**0.5), 1)
        style = {"cmap": HEAT, "norm": PowerNorm(0.6, vmin=0), "edgecolors": "none", "mincnt": 1}
        heat = axes.hexbin(conflicts["x_nm"], conflicts["y_nm"], gridsize=(across, down), extent=extent, **style)
        picture.set_figheight(0.93 * picture.get_figheight())  # the colour bar narrows the map
        label = f"conflicts in a cell {width_nm / across:.1f} NM wide"
        picture.colorbar(heat, shrink=0.6, pad=0.01, label=label, ticks=MaxNLocator(6, integer=True))
    if len(run.conflicts) < len(conflicts) / 2:  # or else their marks would hide the cells
        _mark_losses(axes, run)
    legend_below(picture, axes)
    return picture
