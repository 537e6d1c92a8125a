"""Maps of a run, drawn in its own plane."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import Floats
from rogena_sim.report.figures import AMBER, BLUE, FAINT, GREY, INK, RED, Picture, legend_below, literal, panels
from rogena_sim.report.sectors import SectorSource, Volume, sectors_of, volumes_of
from rogena_sim.separation.outlines import rings

_MOST_NAMES = 20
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
    points = run.trajectories[["x_nm", "y_nm"]].to_numpy()
    centre, span = (points.max(axis=0) + points.min(axis=0)) / 2, np.ptp(points, axis=0)
    shape = float(np.clip(span[1] / max(span[0], 1e-6), 0.35, 0.72))
    half = 0.54 * max(span[0], span[1] / shape) * np.array([1, shape])
    picture, (axes,) = panels(1, 1, 9 * shape + 0.9)
    axes.set(xlim=(centre[0] - half[0], centre[0] + half[0]), ylim=(centre[1] - half[1], centre[1] + half[1]))
    axes.set(aspect="equal", xlabel="NM", ylabel="NM")
    if not run.plane.flat:
        _graticule(axes, run, centre, half)
    view = shapely.box(*(centre - half), *(centre + half))
    areas = volumes_of(run.areas, run)
    _outlines(axes, areas, view, "restricted area", facecolor=(AMBER, 0.16), edgecolor=AMBER)
    of_sectors = [volume for sector in sectors_of(run, sectors) for volume in sector.volumes]
    _outlines(axes, of_sectors, view, "sector", facecolor="none", edgecolor=INK, linestyle="--", linewidth=0.8)
    return picture, axes


def _graticule(axes: Any, run: Run, centre: Floats, half: Floats) -> None:
    x, y = np.meshgrid(*(np.linspace(centre[axis] - half[axis], centre[axis] + half[axis], 60) for axis in (0, 1)))
    longitude, latitude = run.plane.on_earth(x, y)
    longitude = (longitude - run.plane.longitude + 180) % 360 - 180 + run.plane.longitude
    axes.grid(False)
    for degrees, sides, edge in ((longitude, "EW", 2), (latitude, "NS", (slice(None), 2))):
        if np.ptp(degrees) < 180:  # around a pole, meridians have no order
            lines = axes.contour(x, y, degrees, MaxNLocator(6).tick_values(degrees.min(), degrees.max()), colors=FAINT)
            lines.set(linewidth=0.7, linestyle="-", zorder=0)
            for level in lines.levels[(degrees[edge].min() < lines.levels) & (lines.levels < degrees[edge].max())]:
                order, signed = np.argsort(degrees[edge]), (level + 180) % 360 - 180
                at = (np.interp(level, degrees[edge][order], axis[edge][order]) for axis in (x, y))
                axes.text(
                    *at, f"{abs(signed):g}°{sides[int(signed < 0)]}", color=GREY, size=8, ha="center", va="center"
                )


def _outlines(axes: Any, volumes: list[Volume], view: Any, label: str, **style: Any) -> None:
    by_name: dict[str, list[Any]] = {}
    for area, shape in volumes:
        by_name.setdefault(area.name, []).append(shape)
    shapes = {name: shapely.union_all(each) for name, each in by_name.items()}
    shapes = {name: shape for name, shape in shapes.items() if shape.intersects(view)}
    taken: list[Any] = []
    for index, (name, shape) in enumerate(shapes.items()):
        path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings(shape)))
        axes.add_patch(PathPatch(path, label=None if index else label, zorder=3, **style))
        spot = shape.intersection(view).representative_point()
        if len(taken) < _MOST_NAMES and all(spot.distance(other) > view.length / 30 for other in taken):
            taken.append(spot)
            backing = {"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 1.5}
            axes.text(spot.x, spot.y, literal(name), size=8, ha="center", va="center", bbox=backing, zorder=6)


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
