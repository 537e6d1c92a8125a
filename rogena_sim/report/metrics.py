"""Counts, conflicts, costs and workload, for the region and for each sector. docs/metrics.md defines them."""

from typing import Any

import numpy as np
import pandas as pd

from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import S_PER_HOUR, Floats
from rogena_sim.report.sectors import Sector, SectorSource, seconds, sectors_of

GEOMETRIES = ("same track", "crossing", "reciprocal")
MANOEUVRES = ("turns", "level_changes", "speed_changes", "holds", "reassigned")
_STEP_S, _MINUTE_S = 1200.0, 60.0


def _window_starts(region: Sector, step_s: float) -> Floats:
    first, last = region.visits["start_s"].min() // step_s, region.visits["end_s"].max() // step_s
    return np.arange(first, last + 1, dtype=float) * step_s


def _over_time(starts_s: Floats, columns: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(columns, pd.DatetimeIndex(pd.to_datetime(starts_s, unit="s", utc=True), name="start"))


def _in_each_hour(times_s: Any, starts_s: Floats) -> Any:
    ordered = np.sort(times_s)
    return ordered.searchsorted(starts_s + S_PER_HOUR) - ordered.searchsorted(starts_s)


def entry_counts(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """Entries in 60 minutes: a row for every 20 minutes, and a column for each sector."""
    found = sectors_of(run, sectors)
    starts_s = _window_starts(found[0], _STEP_S)
    return _over_time(starts_s, {each.name: _in_each_hour(each.visits["start_s"], starts_s) for each in found})


def _present(sector: Sector, starts_s: Floats) -> Any:
    visits = sector.visits
    first = (visits["start_s"] - starts_s[0]) // _MINUTE_S
    after = np.ceil((visits["end_s"] - starts_s[0]) / _MINUTE_S)
    # A flight that leaves and returns within a minute is there once.
    first = np.fmax(first, pd.Series(after).groupby(visits["flight_id"]).shift())
    came, went = (np.bincount(np.asarray(each, int), minlength=len(starts_s) + 1) for each in (first, after))
    return np.cumsum(came - went)[: len(starts_s)]


def occupancy(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """Flights inside at any time within a minute: a row for each minute, and a column for each sector."""
    found = sectors_of(run, sectors)
    starts_s = _window_starts(found[0], _MINUTE_S)
    return _over_time(starts_s, {each.name: _present(each, starts_s) for each in found})


def _seconds_inside(visits: pd.DataFrame, until_s: Floats) -> Floats:
    """The seconds that all flights together have spent inside before each time."""
    total = np.zeros(len(until_s))
    for column, sign in (("start_s", 1), ("end_s", -1)):
        times_s = np.sort(visits[column].to_numpy() - until_s[0])
        count = times_s.searchsorted(until_s - until_s[0])
        total += sign * (count * (until_s - until_s[0]) - np.r_[0, times_s.cumsum()][count])
    return total


def _level_changes(log: pd.DataFrame) -> pd.DataFrame:
    """The rows at which a climb or a descent begins."""
    trend = pd.Series(np.sign(log["vertical_rate"]))
    return log[(trend != 0) & ((trend != trend.shift()) | (log["flight_id"] != log["flight_id"].shift()))]


def workload(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """CAPAN-style task time in per cent of 60 minutes: a row for every 20 minutes, and a column for each sector."""
    found, tasks, events = sectors_of(run, sectors), run.settings.workload, run.events
    starts_s, conflicts = _window_starts(found[0], _STEP_S), run.direct_conflicts.query("planning")
    of_a_flight = (
        (tasks.level_change_s, _level_changes(run.trajectories)),
        (tasks.reassignment_s, events[events["event"] == "reassigned"]),
        (tasks.hold_s, events[events["event"] == "hold"]),
    )
    columns = {}
    for sector in found:
        timed = [
            (tasks.entry_s, sector.visits["start_s"]),
            (tasks.exit_s, sector.visits["end_s"]),
            (tasks.conflict_s, seconds(conflicts["start"])[sector.holds(conflicts)]),
            *((task_s, sector.while_inside(moments)) for task_s, moments in of_a_flight),
        ]
        inside_s = _seconds_inside(sector.visits, starts_s + S_PER_HOUR) - _seconds_inside(sector.visits, starts_s)
        busy_s = sum(task_s * _in_each_hour(times_s, starts_s) for task_s, times_s in timed)
        columns[sector.name] = 100 * (busy_s + inside_s / _MINUTE_S * tasks.monitor_s_per_min) / S_PER_HOUR
    return _over_time(starts_s, columns)


def conflict_geometry(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """Conflicts met on direct links at entry: a row for each sector, and a column for each geometry.

    `vertical` says how many of them, of any geometry, have the two flights at different vertical rates.
    """
    conflicts = run.direct_conflicts.query("planning")
    geometry = (conflicts["angle_deg"].to_numpy() >= 45).astype(int) + (conflicts["angle_deg"].to_numpy() > 135)
    vertical, rows = conflicts["vertical_closure_fpm"].to_numpy() > 1, {}
    for sector in sectors_of(run, sectors):
        inside = sector.holds(conflicts)
        rows[sector.name] = [*np.bincount(geometry[inside], minlength=len(GEOMETRIES)), vertical[inside].sum()]
    return pd.DataFrame.from_dict(rows, "index", columns=[*GEOMETRIES, "vertical"]).rename_axis("sector")


def flight_costs(run: Run) -> pd.DataFrame:
    """What each flight pays over its direct link flown on time, by flight id."""
    flights = run.flights.set_index("flight_id")
    return flights.assign(
        extra_nm=flights["flown_nm"] - flights["direct_nm"],
        extra_fuel_kg=flights["fuel_kg"] - flights["direct_fuel_kg"],
    )[["extra_nm", "extra_time_s", "extra_fuel_kg", "entry_delay_s"]]


def costs(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """The distributions of extra distance, time, fuel and delay: a row for each sector and each of the four."""
    paid, tables = flight_costs(run), {}
    for sector in sectors_of(run, sectors):
        own = paid[paid.index.isin(sector.visits["flight_id"])]
        quantiles = {name: own.quantile(share) for name, share in (("median", 0.5), ("p95", 0.95), ("p99", 0.99))}
        tables[sector.name] = pd.DataFrame({"total": own.sum(), "mean": own.mean(), **quantiles, "max": own.max()})
    return pd.concat(tables, names=["sector", "cost"])


def sector_summary(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """A row for each sector: its traffic, peaks, conflicts, domino effect, and its flights' manoeuvres."""
    found, rows = sectors_of(run, sectors), {}
    peaks = {
        name: metric(run, found).max()
        for name, metric in (
            ("peak_entries_per_hour", entry_counts),
            ("peak_occupancy", occupancy),
            ("peak_workload_pct", workload),
        )
    }
    for sector in found:
        planning = run.direct_conflicts["planning"][sector.holds(run.direct_conflicts)]
        met, unplanned = int(planning.sum()), int((~planning).sum())
        flights = run.flights[run.flights["flight_id"].isin(sector.visits["flight_id"])]
        rows[sector.name] = {
            "flights": len(flights),
            "entries": len(sector.visits),
            **{name: peak[sector.name] for name, peak in peaks.items()},
            "direct_conflicts": met,
            "unplanned_conflicts": unplanned,
            "domino_effect": met / unplanned - 1 if unplanned else np.nan,
            "losses": int(sector.holds(run.conflicts).sum()),
            **{name: int(flights[name].sum()) for name in MANOEUVRES},
            "delayed": int((flights["entry_delay_s"] > 0).sum()),
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("sector")
