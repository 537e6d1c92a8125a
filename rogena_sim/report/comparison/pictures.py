"""The pictures of a comparison. Its maps are drawn in A's plane."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import MaxNLocator

from rogena_sim.analysis.comparison.differences import MOST_AFFECTED, Differences
from rogena_sim.analysis.comparison.inputs import areas_that_differ, only_in
from rogena_sim.analysis.comparison.pairs import NOTICEABLE
from rogena_sim.analysis.located import volumes_of
from rogena_sim.analysis.paths import thinned_paths
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.area import Area
from rogena_sim.model.plane import Plane
from rogena_sim.model.text import counted, some
from rogena_sim.model.units import Floats
from rogena_sim.report.basemap import Box
from rogena_sim.report.figures import AMBER, BLUE, GREY, RED, Picture, legend_below, literal, panels, titled
from rogena_sim.report.labels import add_label
from rogena_sim.report.map_axes import airports_of, draw_outlines, map_panels, view_of
from rogena_sim.report.maps import draw_lines, outlines_by_name

_PALE = "#c5ccd4"
_AROUND_A_CLOSURE = 1.5  # times its size, on each side
_LEAST_AROUND_NM = 60.0
_MOST_ROUTES = 25  # more are a tangle
_CELLS_ACROSS = 60
_A_COLOUR = "#c2570c"
_STEPS_ACROSS = 3000  # of the view: no finer detail of a path can be seen


class Maps:
    """Holds what the maps of one comparison share."""

    def __init__(self, comparison: Differences) -> None:
        self._comparison = comparison
        a = comparison.a
        b = comparison.b
        self._airports = airports_of(a)
        only_a, only_b = areas_that_differ(a, b)
        self._closed_in = {"A": self._outlines(only_a), "B": self._outlines(only_b)}
        self._closure = [shape for outlines in self._closed_in.values() for shape in outlines.values()]
        self._in_both = self._outlines(only_in(a.areas, only_in(a.areas, b.areas)))
        self._view = self._main_view()
        within_nm = (self._view[2] - self._view[0]) / _STEPS_ACROSS
        self._lines_a = _lines(a, a.plane, within_nm)
        self._lines_b = _lines(b, a.plane, within_nm)
        self.moved = comparison.flights[comparison.flights["flown_nm"].abs() > NOTICEABLE["flown_nm"]]
        self.shows_density = len(self.moved) > _MOST_ROUTES or not comparison.same_flights

    def _outlines(self, areas: Sequence[Area]) -> dict[str, Any]:
        return outlines_by_name(volumes_of(areas, self._comparison.a))

    def _main_view(self) -> Box:
        """All the traffic; or, if a closure is small beside it, the closure's surroundings."""
        runs = (self._comparison.a, self._comparison.b)
        logs = [_in_plane(run.trajectories[["x_nm", "y_nm"]].to_numpy(), run, runs[0].plane) for run in runs]
        places = np.concatenate(logs)
        corners = np.array([places.min(axis=0), places.max(axis=0)])
        if self._closure:
            closed = shapely.total_bounds(self._closure).reshape(2, 2)
            around_nm = max(_AROUND_A_CLOSURE * np.ptp(closed, axis=0).max(), _LEAST_AROUND_NM)
            corners = np.clip(closed + np.array([[-around_nm], [around_nm]]), corners[0], corners[1])
        return view_of(corners, self._closure)

    def difference(self) -> Picture:
        """Both paths of each flight that changed; or, where those would be too many, the change in traffic."""
        if self.shows_density:
            return self._density()
        changed = self._comparison.flights.head(self._comparison.changed_flights)
        return self.routes(changed if len(changed) <= _MOST_ROUTES else self.moved, self._view)

    def routes(self, flights: pd.DataFrame, view: Box | None = None) -> Picture:
        """Both paths of these flights over the rest of the traffic. The first few are named where they moved most."""
        before = [self._lines_a[name] for name in flights.index]
        after = [self._lines_b[name] for name in flights.index]
        view = view or view_of(np.concatenate([*before, *after]), self._closure)
        picture, (axes,) = map_panels(self._comparison.a.plane, view, self._airports)
        self._draw_areas(axes)
        others = [line for name, line in self._lines_b.items() if name not in flights.index]
        draw_lines(axes, others, _PALE, len(self._lines_b))
        axes.plot([], [], color=_PALE, label=f"other flights ({len(others):,})")
        between = [np.concatenate([in_a, in_b[::-1]]) for in_a, in_b in zip(before, after, strict=True)]
        axes.add_collection(PolyCollection(between, facecolors=BLUE, alpha=0.13, lw=0, zorder=3.5), autolim=False)
        for lines, label, style in (
            (before, "path in A", {"color": _A_COLOUR, "linewidth": 0.9, "linestyle": (0, (4, 2))}),
            (after, "path in B", {"color": BLUE, "linewidth": 1.2}),
        ):
            axes.add_collection(LineCollection(lines, zorder=4, **style), autolim=False)
            axes.plot([], [], label=label, **style)
        for callsign, in_a, in_b in zip(flights["callsign"].head(MOST_AFFECTED), before, after, strict=False):
            farthest = in_b[shapely.distance(shapely.points(in_b), shapely.LineString(in_a)).argmax()]
            add_label(axes, callsign, farthest[0], farthest[1], beside=True, rank=2, color=BLUE)
        legend_below(picture, axes)
        return picture

    def _density(self) -> Picture:
        picture, (axes,) = map_panels(self._comparison.a.plane, self._view, self._airports)
        self._draw_areas(axes)
        west, south, east, north = self._view
        cell_nm = (east - west) / _CELLS_ACROSS
        edges = (np.arange(west, east + cell_nm, cell_nm), np.arange(south, north + cell_nm, cell_nm))
        in_a, in_b = (_flown_in_cells_nm(lines, edges, cell_nm) / cell_nm for lines in (self._lines_a, self._lines_b))
        change = np.ma.masked_inside(in_b - in_a, -0.5, 0.5)
        # A few cells, as over an airport, would leave all others without colour.
        reach = max(np.quantile(np.abs(change.compressed()), 0.98), 1) if change.count() else 1
        cells = axes.pcolormesh(*edges, change.T, cmap="PuOr_r", vmin=-reach, vmax=reach, zorder=2)
        picture.set_figheight(0.93 * picture.get_figheight())  # the colour bar narrows the map
        label = f"flights through a cell {cell_nm:.1f} NM wide, B minus A"
        picture.colorbar(cells, shrink=0.6, pad=0.01, label=label, extend="both", ticks=MaxNLocator(7, integer=True))
        legend_below(picture, axes)
        return picture

    def _draw_areas(self, axes: Any) -> None:
        draw_outlines(axes, self._in_both, "restricted in both", facecolor=(AMBER, 0.16), edgecolor=AMBER)
        for side, outlines in self._closed_in.items():
            if outlines:
                style: dict[str, Any] = {"facecolor": (RED, 0.14), "edgecolor": RED, "ls": ":" if side == "A" else "-"}
                # The names go into the legend, as on the map they would hide the routes round the closure.
                draw_outlines(axes, {"": shapely.union_all(list(outlines.values()))}, **style)
                axes.fill([], [], label=f"closed in {side}: {literal(some(outlines, 1))}", **style)


def _flown_in_cells_nm(lines: Mapping[str, Floats], edges: tuple[Floats, Floats], cell_nm: float) -> Floats:
    """The length of the lines within each cell of a grid."""
    whole = np.array([shapely.LineString(line) for line in lines.values()], object)
    inside = shapely.clip_by_rect(whole, edges[0][0], edges[1][0], edges[0][-1], edges[1][-1])
    points, line = shapely.get_coordinates(
        shapely.segmentize(shapely.get_parts(inside), cell_nm / 8), return_index=True
    )
    lengths_nm = np.hypot(*np.diff(points, axis=0).T) * (line[1:] == line[:-1])
    middles = (points[1:] + points[:-1]) / 2
    flown_nm: Floats = np.histogram2d(middles[:, 0], middles[:, 1], edges, weights=lengths_nm)[0]
    return flown_nm


def _lines(run: Run, plane: Plane, within_nm: float) -> dict[str, Floats]:
    """Each flight's path as rows of x and y in the given plane."""
    paths = thinned_paths(run, within_nm, np.inf)
    places = _in_plane(paths.rows[:, 1:3], run, plane)
    return dict(zip(paths.ids, np.split(places, paths.firsts[1:]), strict=True))


def _in_plane(places: Floats, run: Run, plane: Plane) -> Floats:
    """Rows of x and y in the run's own plane, moved to the given one."""
    if run.plane == plane or plane.flat:
        return places
    longitude, latitude = run.plane.on_earth(places[:, 0], places[:, 1])
    return np.column_stack(plane.place(longitude, latitude))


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
        titled(axes, title, _rises_and_falls(values))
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


def _rises_and_falls(differences: "pd.Series[float]") -> str:
    counts = {"rises": int((differences > 0).sum()), "falls": int((differences < 0).sum())}
    return "\n".join(f"{change} for {counted(count, 'flight')}" for change, count in counts.items() if count)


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
