"""Counts, conflicts, costs and workload, for the region and for each sector. docs/metrics.md defines them."""

from typing import Any

import numpy as np
import pandas as pd

from rogena_sim.analysis.demand import demand, staffing_of
from rogena_sim.analysis.located import Sector, SectorSource, conflicts_in, sectors_of
from rogena_sim.analysis.workload import conflicts_pct, peak_workload_pct, tasks_in, workload_pct
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import Floats, Ints
from rogena_sim.sectors.counts import busiest_hour, in_the_hour
from rogena_sim.sectors.visits import clipped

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


def entry_counts(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """Entries in 60 minutes: a row for every 20 minutes, and a column for each sector."""
    found = sectors_of(run, sectors)
    starts_s = _window_starts(found[0], _STEP_S)
    return _over_time(starts_s, found, [in_the_hour(sector.entries_s, starts_s) for sector in found])


def _present(sector: Sector, starts_s: Floats) -> Ints:
    """The flights inside at any time within each minute, while the sector is open."""
    stays = clipped(sector.stays, sector.open_spans)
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
    return _over_time(starts_s, found, [_present(sector, starts_s) for sector in found])


def workload(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """CAPAN-style task time in per cent of 60 minutes: a row for every 20 minutes, and a column for each sector."""
    found = sectors_of(run, sectors)
    starts_s = _window_starts(found[0], _STEP_S)
    return _over_time(starts_s, found, [workload_pct(tasks, starts_s) for tasks in tasks_in(run, found)])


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
    """What each flight pays over its nominal route, by flight id. A replayed flight pays over its direct link."""
    flights = run.flights.set_index("flight_id")
    baseline_nm = flights["nominal_nm" if run.settings.routes.nominal == "filed" else "direct_nm"]
    return flights.assign(
        extra_nm=(flights["flown_nm"] - baseline_nm).mask(flights["fixed_route"], 0.0),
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
        "entries": [len(sector.entries_s) for sector in found],
        "peak_entries_per_hour": [busiest_hour(sector.entries_s)[0] for sector in found],
        "peak_occupancy": [_present(sector, minutes_s).max() for sector in found],
        "peak_workload_pct": list(map(peak_workload_pct, tasks_in(run, found))),
        "direct_conflicts": met,
        "unplanned_conflicts": unplanned,
        "domino_effect": met / np.where(unplanned, unplanned, np.nan) - 1,
        "losses": [len(rows) for rows in conflicts_in(found, run.conflicts)],
        **{name: [values[sector.flights].sum() for sector in found] for name, values in of_flights.items()},
    }
    return pd.DataFrame(columns, pd.Index([sector.name for sector in found], name="sector"))


def peaks_of(run: Run, sectors: list[Sector]) -> dict[str, Any]:
    """The region's peak counts, and the peak workload of the busiest sector, or of the region if it has no sectors."""
    return {
        "peak_entries_per_hour": busiest_hour(sectors[0].entries_s)[0],
        "peak_occupancy": int(occupancy(run, sectors[:1]).to_numpy().max()),
        "peak_workload_pct": max(map(peak_workload_pct, tasks_in(run, sectors[1:] or sectors))),
        **staffing_of(run),
    }


def hours_by_sector(run: Run, sectors: list[Sector]) -> dict[str, Any]:
    """By sector, as JSON can hold it: the most loaded hour, and the entries and workload of the hours from `starts_s`.

    `conflicts_pct` is the part of the workload that conflicts take.
    """
    starts_s = _window_starts(sectors[0], _STEP_S)
    names = [sector.name for sector in sectors[1:]]
    tasks = dict(zip(names, tasks_in(run, sectors[1:]), strict=True))
    peaks = demand(run, sectors).dropna(subset="peak_start")
    return {
        "starts_s": starts_s.tolist(),
        "flights": {sector.name: len(sector.flights) for sector in sectors[1:]},
        "peaks": {
            name: [entries, start.timestamp(), None if np.isnan(declared_per_h) else declared_per_h]
            for name, entries, start, declared_per_h in peaks[
                ["peak_entries_per_h", "peak_start", "declared_per_h"]
            ].itertuples()
        },
        "entries": {sector.name: in_the_hour(sector.entries_s, starts_s).tolist() for sector in sectors[1:]},
        "workload_pct": {name: workload_pct(own, starts_s).round(3).tolist() for name, own in tasks.items()},
        "conflicts_pct": {name: conflicts_pct(own, starts_s).round(3).tolist() for name, own in tasks.items()},
    }
