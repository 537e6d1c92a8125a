"""Pictures of demand against capacity. Most take the table of `demand`, or the rows of it to show."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import shapely
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap, Normalize
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from rogena_sim.analysis.demand import before_regulation_s, hours_of, of_several_days, whole_hours
from rogena_sim.analysis.located import Sector
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.spans import Span, common
from rogena_sim.model.units import S_PER_DAY, S_PER_HOUR, Floats
from rogena_sim.report.basemap import joined
from rogena_sim.report.charts import utc_axis
from rogena_sim.report.figures import AMBER, BLUE, GREY, INK, RED, Picture, legend_below, literal, panels, titled
from rogena_sim.report.labels import add_label
from rogena_sim.report.map_axes import airports_of, map_panels, view_of
from rogena_sim.sectors.counts import STEP_S, load_by_step, peak_about, within
from rogena_sim.sectors.opening import positions_by_step
from rogena_sim.sectors.sectorisation import Staffing
from rogena_sim.separation.outlines import rings

# Greens, since blues are lost on the sea of a map.
_GREENS = ("#e3f0d6", "#c2e0ad", "#94c987", "#5aa869")
_NO_CAPACITY = "#d5d9de"
_LOAD_STEPS_PCT = (0, 30, 50, 70, 90, 100 + 1e-6, 120)  # full is not over
_LOAD_MEANING = "% of declared capacity"
_MOST_HOURS_NUMBERED = 30
_MOST_NAMES = 25
_MOST_SCHEME_ROWS = 60


def _load_scale() -> ScalarMappable:
    colours = ListedColormap([*_GREENS, "#f3c05a", "#e2574c", "#8c1616"]).with_extremes(bad=_NO_CAPACITY)
    return ScalarMappable(BoundaryNorm(_LOAD_STEPS_PCT, colours.N, extend="max"), colours)


def _scale(table: pd.DataFrame) -> tuple[ScalarMappable, str]:
    """The colours of load, or of plain entries where no capacity is declared; and what they stand for."""
    if table["declared_per_h"].notna().any():
        return _load_scale(), _LOAD_MEANING
    most = max(table["peak_entries_per_h"].max(), 1)
    return ScalarMappable(Normalize(0, most), ListedColormap([*_GREENS, "#2c7a47"])), "entries an hour"


def _capacities_in_words(sector: Sector) -> str:
    lowest_and_highest = dict.fromkeys(
        f"{limit.capacity_per_h:g}" for limit in (*sector.limits[:1], *sector.limits[-1:])
    )
    return f" ({' to '.join(lowest_and_highest)})" if sector.limits else ""


def plot_heat_map(run: Run, sectors: Mapping[str, Sector], table: pd.DataFrame) -> Picture:
    """Sectors by hour of the clock. A cell has the entries of the most loaded 60 minutes that start in its hour."""
    hours_s = np.arange(*whole_hours(run), S_PER_HOUR)
    scale, meaning = _scale(table)
    entries = np.zeros((len(table), len(hours_s)), int)
    load = np.full(entries.shape, np.nan)
    for row, name in enumerate(table.index):
        hours = hours_of(sectors[name])
        order = hours.by_load()
        columns, firsts = np.unique(hours_s.searchsorted(hours.start_s[order], "right") - 1, return_index=True)
        entries[row, columns] = hours.entries[order[firsts]]
        per_entry = 100 / hours.declared_per_h[order[firsts]] if meaning == _LOAD_MEANING else 1
        load[row, columns] = entries[row, columns] * per_entry
    colours = np.where(entries[..., None] > 0, scale.to_rgba(np.ma.masked_invalid(load)), (0.97, 0.97, 0.97, 1))
    picture, (axes,) = panels(1, 1, max(1.0 + 0.24 * len(table), 2.2))
    axes.grid(False)
    numbered = len(hours_s) <= _MOST_HOURS_NUMBERED
    axes.pcolormesh(colours, edgecolors="white", lw=0.8 if numbered else 0)
    for row, hour in np.argwhere(entries) if numbered else ():
        colour = "white" if colours[row, hour, :3].mean() < 0.48 else INK
        style = {"ha": "center", "va": "center", "size": 7.5, "color": colour, "in_layout": False}
        axes.text(hour + 0.5, row + 0.5, entries[row, hour], **style)
    by_day = of_several_days(run) and not numbered
    ticks = np.arange(0, len(hours_s), -(-len(hours_s) // (10 if by_day else _MOST_HOURS_NUMBERED)))
    axes.set_xticks(ticks + 0.5, pd.to_datetime(hours_s[ticks], unit="s").strftime("%H h\n%d %b" if by_day else "%H"))
    names = [literal(name) + _capacities_in_words(sectors[name]) for name in table.index]
    axes.set_yticks(np.arange(len(table)) + 0.5, names, size=8)
    axes.invert_yaxis()
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    titled(axes, "Entries in the busiest 60 minutes that start in each hour", "hour, UTC")
    picture.colorbar(scale, ax=axes, label=meaning, pad=0.01, aspect=max(len(table), 10), format="%.0f")
    return picture


def _days(steps_s: Floats) -> Floats:
    """The edges of the steps, as Matplotlib's dates."""
    edges: Floats = np.append(steps_s, steps_s[-1] + STEP_S) / S_PER_DAY
    return edges


def plot_demand(run: Run, sectors: Sequence[Sector]) -> Picture:
    """For each sector, its entries in the 60 minutes about each moment, against its capacity while it is open."""
    columns = min(len(sectors), 2)
    rows = -(-len(sectors) // columns)
    picture, grid = panels(rows, columns, 0.6 + 1.9 * rows)
    steps_s = np.arange(*whole_hours(run), STEP_S)
    edges = _days(steps_s)
    is_regulated = run.flights["flow_delay_s"].any()
    for axes, sector in zip(grid, sectors, strict=False):
        entries, capacity_per_h = load_by_step(sector.limits, sector.entries_s, steps_s)
        entries = entries * within(steps_s + STEP_S / 2, sector.open_spans)
        for least, colour in ((0, BLUE), (0.9 * capacity_per_h, AMBER), (capacity_per_h + 1e-9, RED)):
            axes.stairs(np.where(entries >= least, entries, 0), edges, fill=True, color=colour, lw=0)
        if is_regulated:
            before = peak_about(before_regulation_s(run, sector), steps_s)
            axes.stairs(before, edges, color=GREY, lw=1, label="demand before regulation, open or not")
        if sector.limits:
            axes.stairs(capacity_per_h, edges, baseline=None, color=INK, lw=1.2, ls="--", label="declared capacity")
        axes.set_ylim(0, 1.1 * max(axes.dataLim.y1, 1))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        titled(axes, literal(sector.name), "", "entries in 60 minutes")
        utc_axis(axes, 6)
    for axes in grid[len(sectors) :]:
        axes.set_visible(False)
    if sectors[0].limits:
        for colour, label in ((BLUE, "flown, under 90 % of it"), (AMBER, "90 to 100 %"), (RED, "over it")):
            grid[0].fill([], [], color=colour, label=label)
    legend_below(picture, grid[0])
    return picture


def plot_delay_by_hour(run: Run, delays_min: "pd.Series[float]") -> Picture:
    picture, (axes,) = panels(1, 1, 2.6)
    starts = delays_min.index.to_numpy("datetime64[s]").astype(float) / S_PER_DAY
    axes.bar(starts, delays_min, 0.92 / 24, align="edge", color=AMBER)
    first_s, last_s = whole_hours(run)
    axes.set_xlim(min(first_s / S_PER_DAY, starts[0]), last_s / S_PER_DAY)
    titled(axes, "Flow delay, by the hour in which flights were due at the sector that held them", "", "minutes")
    utc_axis(axes, 13)
    return picture


def plot_scheme(
    open_spans: Mapping[str, Sequence[Span]],
    sectors: Mapping[str, Sector],
    staffing: Sequence[Staffing],
    hours: Span,
) -> Picture:
    """A row for each sector that opens in these hours, coloured by its load, under the count of open sectors."""
    steps_s = np.arange(*hours, STEP_S)
    edges = _days(steps_s)
    names = [name for name in _by_airspace(sectors) if common(open_spans.get(name, ()), [hours])]
    is_open = np.array([within(steps_s + STEP_S / 2, open_spans[name]) for name in names])
    loads = [load_by_step(sectors[name].limits, sectors[name].entries_s, steps_s) for name in names]
    load_pct = np.array([100 * entries / capacity_per_h for entries, capacity_per_h in loads])
    shown = np.sort(np.argsort(-np.nan_to_num(load_pct * is_open).max(axis=1), kind="stable")[:_MOST_SCHEME_ROWS])
    height = 0.6 + 0.2 * len(shown)
    picture, (above, below) = panels(2, 1, 2.3 + height, sharex=True)
    above.get_gridspec().set_height_ratios([1.4, height])
    above.stairs(is_open.sum(axis=0), edges, fill=True, color=BLUE, label="open sectors")
    if staffing:
        positions = positions_by_step(staffing, steps_s)
        positions[np.isinf(positions)] = np.nan
        above.stairs(positions, edges, baseline=None, color=RED, ls="--", lw=1.2, label="positions to be had")
    above.set_ylim(0, 1.15 * max(above.dataLim.y1, 1))
    above.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    titled(above, "Positions")
    scale = _load_scale()
    colours = scale.to_rgba(np.ma.masked_invalid(load_pct[shown]))
    colours[~is_open[shown]] = 0
    below.pcolormesh(edges, np.arange(len(shown) + 1), colours)
    below.hlines(np.arange(len(shown) + 1), edges[0], edges[-1], color="white", lw=2)
    labels = [literal(names[row]) + _capacities_in_words(sectors[names[row]]) for row in shown]
    below.set_yticks(np.arange(len(shown)) + 0.5, labels, size=8)
    below.invert_yaxis()
    below.grid(False, axis="y")
    below.tick_params(axis="y", length=0)
    most = f": the {len(shown)} most loaded of {len(names):,}" if len(shown) < len(names) else ""
    titled(below, f"Open sectors, with their capacities{most}")
    utc_axis(below, 13)
    picture.colorbar(scale, ax=below, label=_LOAD_MEANING, pad=0.01, aspect=max(len(shown), 10), format="%.0f")
    if np.isnan(load_pct[is_open]).any():
        above.fill([], [], color=_NO_CAPACITY, label="open with no declared capacity")
    legend_below(picture, above)
    return picture


def _by_airspace(sectors: Mapping[str, Sector]) -> list[str]:
    """The names in an order in which each collapsed sector stands just above its parts."""
    place: dict[str, int] = {}
    for sector in sorted(sectors.values(), key=lambda sector: -len(sector.parts)):
        for member in sector.parts or (sector.name,):
            place.setdefault(member, len(place))

    def key(name: str) -> tuple[int, int]:
        members = sectors[name].parts or (name,)
        return min(place[member] for member in members), -len(members)

    return sorted(sectors, key=key)


def plot_load_map(run: Run, sectors: Mapping[str, Sector], table: pd.DataFrame) -> Picture:
    """The table's sectors, coloured by their peak. Of stacked sectors, the most loaded lies on top."""
    shapes = {name: joined([volume.shape for volume in sectors[name].volumes]) for name in table.index}
    traffic = shapely.box(*run.trajectories[["x_nm", "y_nm"]].agg(["min", "max"]).to_numpy().ravel())
    view = view_of(
        shapely.get_coordinates(shapely.intersection(shapely.envelope(list(shapes.values())), traffic)), shapes.values()
    )
    picture, (axes,) = map_panels(run.plane, view, airports_of(run))
    scale, meaning = _scale(table)
    loads = table["load_pct" if meaning == _LOAD_MEANING else "peak_entries_per_h"].to_numpy()
    for shape, load in reversed(list(zip(shapes.values(), loads, strict=True))):
        path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings(shape)))
        axes.add_artist(PathPatch(path, fc=scale.to_rgba(load), ec=INK, lw=0.6, zorder=2, in_layout=False))
    unit = " %" if meaning == _LOAD_MEANING else ""
    covered = shapely.Polygon()
    for (name, shape), load in zip(list(shapes.items())[:_MOST_NAMES], loads, strict=False):
        seen = shape.intersection(shapely.box(*view)).difference(covered)
        covered = covered.union(shape)
        if seen.area > 0.1 * shape.intersection(shapely.box(*view)).area:
            spot = seen.representative_point()
            add_label(axes, f"{name} {load:.0f}{unit}", spot.x, spot.y, rank=1)
    picture.colorbar(scale, ax=axes, label=f"peak, {meaning}", shrink=0.6, pad=0.01, format="%.0f")
    return picture
