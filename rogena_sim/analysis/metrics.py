"""Counts, conflicts, costs and workload, for the region and for each sector. docs/metrics.md defines them."""

from typing import Any

import numpy as np
import pandas as pd

from rogena_sim.analysis.located import Sector, SectorSource, conflicts_in, sectors_of
from rogena_sim.analysis.tasks import Tasks, tasks_in
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import S_PER_HOUR, Floats, Ints
from rogena_sim.sectors.visits import Visits

GEOMETRIES = ("same track", "crossing", "reciprocal")
MANOEUVRES = ("turns", "level_changes", "speed_changes", "holds", "reassigned")
_STEP_S = 1200.0
_MINUTE_S = 60.0
_STATISTICS = ["total", "mean", "median", "p95", "p99", "max"]


def _window_starts(region: Sector, step_s: float) -> Floats:
    first = region.stays.start_s.min() // step_s
    last = region.stays.end_s.max() // step_s
    return np.arange(first, last + 1, dtype=float) * step_s


def _over_time(starts_s: Floats, sectors: list[Sector], columns: list[Any]) -> pd.DataFrame:
    index = pd.DatetimeIndex(pd.to_datetime(starts_s, unit="s", utc=True), name="start")
    return pd.DataFrame(np.column_stack(columns), index, [sector.name for sector in sectors])


def _entries(sector: Sector, starts_s: Floats) -> Ints:
    ordered_s = np.sort(sector.stays.start_s)
    return ordered_s.searchsorted(starts_s + S_PER_HOUR) - ordered_s.searchsorted(starts_s)


def entry_counts(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """Entries in 60 minutes: a row for every 20 minutes, and a column for each sector."""
    found = sectors_of(run, sectors)
    starts_s = _window_starts(found[0], _STEP_S)
    return _over_time(starts_s, found, [_entries(sector, starts_s) for sector in found])


def _present(stays: Visits, starts_s: Floats) -> Ints:
    """The flights inside at any time within each minute."""
    first = ((stays.start_s - starts_s[0]) // _MINUTE_S).astype(np.int64)
    after = np.ceil((stays.end_s - starts_s[0]) / _MINUTE_S).astype(np.int64)
    # A flight that leaves and returns within a minute is there once.
    returns = np.flatnonzero(stays.flight[1:] == stays.flight[:-1]) + 1
    first[returns] = np.maximum(first[returns], after[returns - 1])
    came = np.bincount(first, minlength=len(starts_s))[: len(starts_s)]
    went = np.bincount(after, minlength=len(starts_s))[: len(starts_s)]
    return np.cumsum(came - went)


def occupancy(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """Flights inside at any time within a minute: a row for each minute, and a column for each sector."""
    found = sectors_of(run, sectors)
    starts_s = _window_starts(found[0], _MINUTE_S)
    return _over_time(starts_s, found, [_present(sector.stays, starts_s) for sector in found])


def _seconds_inside(stays: Visits, until_s: Floats) -> Floats:
    """The seconds that all flights together have spent inside before each time."""
    origin_s = until_s[0]  # sums of times since 1970 would lose their milliseconds
    total_s = np.zeros(len(until_s))
    for times_s, sign in ((stays.start_s, 1), (stays.end_s, -1)):
        ordered_s = np.sort(times_s - origin_s)
        count = ordered_s.searchsorted(until_s - origin_s)
        total_s += sign * (count * (until_s - origin_s) - np.append(0, ordered_s.cumsum())[count])
    return total_s


def _task_seconds(tasks: Tasks, starts_s: Floats) -> Floats:
    """The time taken by the tasks that arise in each window."""
    order = np.argsort(tasks.time_s)
    ordered_s = tasks.time_s[order]
    so_far_s = np.append(0, tasks.duration_s[order].cumsum())
    busy_s: Floats = (
        so_far_s[ordered_s.searchsorted(starts_s + S_PER_HOUR)] - so_far_s[ordered_s.searchsorted(starts_s)]
    )
    return busy_s


def workload(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """CAPAN-style task time in per cent of 60 minutes: a row for every 20 minutes, and a column for each sector."""
    found = sectors_of(run, sectors)
    times = run.settings.workload
    starts_s = _window_starts(found[0], _STEP_S)
    columns = []
    for sector, tasks in zip(found, tasks_in(run, found), strict=True):
        inside_s = _seconds_inside(sector.stays, starts_s + S_PER_HOUR) - _seconds_inside(sector.stays, starts_s)
        busy_s = _task_seconds(tasks, starts_s) + inside_s / _MINUTE_S * times.monitor_s_per_min
        columns.append(100 * times.factor * busy_s / S_PER_HOUR)
    return _over_time(starts_s, found, columns)


def conflict_geometry(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """Conflicts met on direct links at entry: a row for each sector, and a column for each geometry.

    `vertical` says how many of them, of any geometry, have the two flights at different vertical rates.
    """
    found = sectors_of(run, sectors)
    conflicts = run.direct_conflicts[run.direct_conflicts["planning"]]
    angle_deg = conflicts["angle_deg"].to_numpy()
    geometry = (angle_deg >= 45).astype(int) + (angle_deg > 135)
    vertical = conflicts["vertical_closure_fpm"].to_numpy() > 1
    rows = {
        sector.name: [*np.bincount(geometry[inside], minlength=len(GEOMETRIES)), vertical[inside].sum()]
        for sector, inside in zip(found, conflicts_in(found, conflicts), strict=True)
    }
    return pd.DataFrame.from_dict(rows, "index", columns=[*GEOMETRIES, "vertical"]).rename_axis("sector")


def flight_costs(run: Run) -> pd.DataFrame:
    """What each flight pays over its direct link flown on time, by flight id."""
    flights = run.flights.set_index("flight_id")
    return flights.assign(
        extra_nm=(flights["flown_nm"] - flights["direct_nm"]).mask(flights["fixed_route"], 0.0),
        extra_fuel_kg=flights["fuel_kg"] - flights["direct_fuel_kg"],
    )[["extra_nm", "extra_time_s", "extra_fuel_kg", "entry_delay_s"]]


def _statistics(values: Floats) -> Floats:
    """A row of `_STATISTICS` for each column."""
    if not len(values):
        return np.tile([0.0, *[np.nan] * (len(_STATISTICS) - 1)], (values.shape[1], 1))
    return np.column_stack(
        [values.sum(axis=0), values.mean(axis=0), *np.quantile(values, [0.5, 0.95, 0.99, 1], axis=0)]
    )


def costs(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """The distributions of extra distance, time, fuel and delay: a row for each sector and each of the four."""
    found = sectors_of(run, sectors)
    paid = flight_costs(run)
    values = paid.to_numpy(float)
    index = pd.MultiIndex.from_product([[sector.name for sector in found], paid.columns], names=["sector", "cost"])
    return pd.DataFrame(np.concatenate([_statistics(values[sector.flights]) for sector in found]), index, _STATISTICS)


def sector_summary(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """A row for each sector: its traffic, peaks, conflicts, domino effect, and its flights' manoeuvres."""
    found = sectors_of(run, sectors)
    minutes_s = _window_starts(found[0], _MINUTE_S)
    planning = run.direct_conflicts["planning"].to_numpy(bool)
    direct_conflicts = conflicts_in(found, run.direct_conflicts)
    met = np.array([planning[rows].sum() for rows in direct_conflicts])
    unplanned = np.array([len(rows) for rows in direct_conflicts]) - met
    of_flights = {name: run.flights[name].to_numpy(int) for name in MANOEUVRES}
    of_flights["delayed"] = run.flights["entry_delay_s"].to_numpy() > 0
    columns = {
        "flights": [len(sector.flights) for sector in found],
        "entries": [len(sector.stays.flight) for sector in found],
        "peak_entries_per_hour": entry_counts(run, found).max().to_numpy(),
        "peak_occupancy": [_present(sector.stays, minutes_s).max() for sector in found],
        "peak_workload_pct": workload(run, found).max().to_numpy(),
        "direct_conflicts": met,
        "unplanned_conflicts": unplanned,
        "domino_effect": met / np.where(unplanned, unplanned, np.nan) - 1,
        "losses": [len(rows) for rows in conflicts_in(found, run.conflicts)],
        **{name: [values[sector.flights].sum() for sector in found] for name, values in of_flights.items()},
    }
    return pd.DataFrame(columns, pd.Index([sector.name for sector in found], name="sector"))
