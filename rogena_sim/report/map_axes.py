"""Turns Matplotlib axes into a map in a run's plane: its extent, geography, graticule and named outlines."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from rogena_sim.analysis.paths import first_rows
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.plane import Plane
from rogena_sim.model.text import some
from rogena_sim.model.units import Floats
from rogena_sim.report.basemap import CREDIT, Box, MapAirport, airports, basemap
from rogena_sim.report.figures import GREY, INK, Picture, panels
from rogena_sim.report.labels import BACKING, add_label, keep_clear_of
from rogena_sim.separation.outlines import rings

_SEA = "#e4eef6"
_LAND = "#fcfbf7"
_COAST = "#5f7f99"
_BORDER = "#85604f"
_GRATICULE = "#d5dbe1"
_MARGIN = 0.04
_LARGEST_OUTLINE = 5.0  # times the traffic's extent: showing a larger one whole would leave the traffic a speck
_FEW_OUTLINES = 6
_MOST_AIRPORTS = 150
_MOST_AIRPORTS_NAMED = 30


def extent_of(points: Floats, boxes: Iterable[Box]) -> tuple[Floats, Floats]:
    """The two corners that hold all points (rows of x and y), and each box that does not dwarf them."""
    low = points.min(axis=0)
    high = points.max(axis=0)
    largest_nm = _LARGEST_OUTLINE * max(*(high - low), 20.0)
    for box in boxes:
        corners = np.reshape(box, (2, 2))
        if np.ptp(corners, axis=0).max() <= largest_nm:
            low = np.minimum(low, corners[0])
            high = np.maximum(high, corners[1])
    return low, high


def view_of(points: Floats, outlines: Iterable[Any] = ()) -> Box:
    """The box that shows all points (rows of x and y) and the whole of each outline, in a shape that suits a page."""
    low, high = extent_of(points, (outline.bounds for outline in outlines))
    width_nm, height_nm = np.maximum(high - low, 1.0)
    shape = float(np.clip(height_nm / width_nm, 0.4, 0.8))
    half = (0.5 + _MARGIN) * max(width_nm, height_nm / shape) * np.array([1, shape])
    west, south = (low + high) / 2 - half
    east, north = (low + high) / 2 + half
    return west, south, east, north


def map_panels(
    plane: Plane, view: Box, served: Sequence[MapAirport] = (), columns: int = 1
) -> tuple[Picture, list[Any]]:
    """A picture of maps side by side, each of the same view, with its geography and the airports `served`."""
    shape = (view[3] - view[1]) / (view[2] - view[0])
    picture, grid = panels(1, columns, 9.4 * shape / columns + 0.9)
    for axes in grid:
        draw_map(axes, plane, view, served)
    return picture, grid


def draw_map(axes: Any, plane: Plane, view: Box, served: Sequence[MapAirport] = ()) -> None:
    """Make the axes a map of the view. A flat plane keeps its grid in NM, and has no geography."""
    axes.set(xlim=view[::2], ylim=view[1::2], aspect="equal")
    if plane.flat:
        axes.set(xlabel="NM", ylabel="NM")
        return
    geography = basemap(plane, view)
    axes.set_facecolor(_SEA)
    axes.spines[:].set_visible(True)
    for filled, colour in ((geography.land, _LAND), (geography.lakes, _SEA)):
        shapes = Path.make_compound_path(*(Path(ring, closed=True) for ring in _wound_by_nesting(filled)))
        axes.add_artist(PathPatch(shapes, facecolor=colour, edgecolor="none", zorder=0.1, in_layout=False))
    axes.add_collection(LineCollection(geography.coasts, colors=_COAST, lw=0.6, zorder=2.2), autolim=False)
    axes.add_collection(LineCollection(geography.borders, colors=_BORDER, lw=0.7, zorder=2.2), autolim=False)
    _graticule(axes, plane, view)
    _scale_bar(axes, plane, view)
    _airports(axes, served, view)
    credit = {"size": 5.5, "color": GREY, "ha": "right", "bbox": BACKING, "zorder": 9}
    keep_clear_of(axes, axes.annotate(CREDIT, (1, 0), (-3, 3), "axes fraction", "offset points", **credit))


def airports_of(run: Run) -> list[MapAirport]:
    """The airports that the run's flights come from or go to."""
    firsts = first_rows(run.trajectories)
    entries = run.trajectories.iloc[firsts]
    exits = run.trajectories.iloc[np.roll(firsts, -1) - 1]
    flights = run.flights.set_index("flight_id").loc[entries["flight_id"]]
    codes = flights["origin"].fillna("").tolist() + flights["destination"].fillna("").tolist()
    ends = np.concatenate([each[["x_nm", "y_nm", "altitude"]].to_numpy() for each in (entries, exits)])
    return airports(run.plane, codes, ends)


def draw_outlines(axes: Any, shapes: Mapping[str, Any], legend: str | None = None, **style: Any) -> None:
    """Draw Shapely polygons, each under its name where there is room. `style` goes to Matplotlib's `PathPatch`."""
    west, east = axes.get_xlim()
    south, north = axes.get_ylim()
    view = shapely.box(west, south, east, north)
    stacks = _stacks(shapes)
    for names, shape in stacks:
        if shape.intersects(view):
            path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings(shape)))
            axes.add_artist(PathPatch(path, **{"zorder": 3, "in_layout": False, **style}))
            spot = shape.intersection(view).representative_point()
            name = " and ".join(names) if len(names) <= 2 else some(names, 1)
            add_label(axes, name, spot.x, spot.y, rank=1, size=8 if len(stacks) <= _FEW_OUTLINES else 6.5)
    if legend and shapes:
        axes.fill([], [], label=legend, **style)


def _stacks(shapes: Mapping[str, Any]) -> list[tuple[list[str], Any]]:
    """Each distinct outline with the names of all that share it, as stacked sectors do. The largest come first."""
    stacks: dict[tuple[float, ...], tuple[list[str], Any]] = {}
    for name, shape in shapes.items():
        likeness = tuple(np.round([*shape.bounds, shape.area**0.5], 1))
        stacks.setdefault(likeness, ([], shape))[0].append(name)
    return sorted(stacks.values(), key=lambda stack: -stack[1].area)


def _wound_by_nesting(filled: list[Floats]) -> list[Floats]:
    """Matplotlib fills by winding, so a ring inside another has to run the other way."""
    if not filled:
        return []
    polygons = [shapely.Polygon(ring) for ring in filled]
    _, inner = shapely.STRtree(polygons).query(polygons, "contains_properly")
    is_hole = np.bincount(inner, minlength=len(filled)) % 2 == 1
    is_anticlockwise = shapely.is_ccw(shapely.get_exterior_ring(polygons))
    return [ring[::-1] if turn else ring for ring, turn in zip(filled, is_hole == is_anticlockwise, strict=True)]


def _graticule(axes: Any, plane: Plane, view: Box) -> None:
    """Meridians and parallels, named where they meet the bottom and the left edge."""
    x_nm, y_nm = np.meshgrid(np.linspace(view[0], view[2], 60), np.linspace(view[1], view[3], 60))
    longitude, latitude = plane.on_earth(x_nm, y_nm)
    longitude = (longitude - plane.longitude + 180) % 360 - 180 + plane.longitude
    axes.grid(False)
    for axis, degrees, sides, edge_deg, edge_nm in (
        (axes.xaxis, longitude, "EW", longitude[0], x_nm[0]),
        (axes.yaxis, latitude, "NS", latitude[:, 0], y_nm[:, 0]),
    ):
        axis.set_ticks([])
        if np.ptp(degrees) > 270:  # around a pole, meridians have no order
            continue
        levels = MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(degrees.min(), degrees.max())
        axes.contour(x_nm, y_nm, degrees, levels, colors=_GRATICULE, linewidths=0.5, linestyles="-", zorder=0.5)
        if (np.diff(edge_deg) > 0).all():
            levels = [level for level in levels if edge_deg[0] < level < edge_deg[-1]]
            signed = [(level + 180) % 360 - 180 for level in levels]
            names = [f"{abs(each):g}°{sides[int(each < 0)] if each % 180 else ''}" for each in signed]
            axis.set_ticks(np.interp(levels, edge_deg, edge_nm), names)


def _scale_bar(axes: Any, plane: Plane, view: Box) -> None:
    """A round length, true where the bar lies."""
    width_nm = view[2] - view[0]
    x_nm = view[0] + 0.025 * width_nm
    y_nm = view[1] + 0.03 * width_nm
    length_nm = MaxNLocator(1, steps=[1, 2, 5, 10]).tick_values(0, width_nm / 16)[-1]
    drawn_nm = length_nm * (1 + plane.curvature * ((x_nm + length_nm / 2) ** 2 + y_nm**2))
    halo = [withStroke(linewidth=4, foreground="white")]
    axes.plot([x_nm, x_nm + drawn_nm], [y_nm, y_nm], "|-", color=INK, lw=1, ms=5, zorder=9, path_effects=halo)
    add_label(axes, f"{length_nm:,g} NM", x_nm + drawn_nm, y_nm, beside=True, rank=9)


def _airports(axes: Any, served: Sequence[MapAirport], view: Box) -> None:
    west, south, east, north = view
    shown = [each for each in served if west < each.x_nm < east and south < each.y_nm < north][:_MOST_AIRPORTS]
    if shown:
        sizes = [5 + 22 * (each.movements / shown[0].movements) ** 0.5 for each in shown]
        places = np.array([(each.x_nm, each.y_nm) for each in shown])
        label = "airport" if len(shown) < _MOST_AIRPORTS else f"airport (the {len(shown)} busiest)"
        axes.scatter(*places.T, sizes, "white", edgecolors=INK, linewidths=0.7, zorder=6, label=label)
    for each in shown[:_MOST_AIRPORTS_NAMED]:
        add_label(axes, each.code, each.x_nm, each.y_nm, beside=True, size=7)
