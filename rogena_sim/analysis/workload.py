"""The controller's tasks in each sector, and the time that they take."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rogena_sim.analysis.located import Sector, conflicts_in, flight_rows, moments_in, seconds
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.settings import WorkloadSettings
from rogena_sim.model.units import S_PER_HOUR, Floats, Ints
from rogena_sim.sectors.counts import hourly_rows, in_the_hour, within
from rogena_sim.sectors.visits import Visits, clipped

# A recorded path wavers about its level, and its way points break one climb into several pieces.
_LEVEL_BELOW_FPM = 50.0
_LEAST_CHANGE_FT = 300.0
_LONGEST_PAUSE_S = 60.0


class Tasks(NamedTuple):
    """One sector's work: when each task arises and how long it takes, and the stays that have to be monitored."""

    time_s: Floats
    duration_s: Floats
    conflict_time_s: Floats  # of those tasks that are conflicts
    monitored: Visits
    times: WorkloadSettings


def level_changes(run: Run) -> tuple[Ints, Floats]:
    """The flight (as a row of `flights`) and the starting time of each climb or descent of 300 ft or more.

    One that goes on after less than a minute of level flight is still the same one.
    """
    log = run.trajectories
    rate_fpm = log["vertical_rate"].to_numpy()
    rows = np.flatnonzero(np.abs(rate_fpm[:-1]) >= _LEVEL_BELOW_FPM)
    flight = flight_rows(run, log["flight_id"])
    rows = rows[flight[rows] == flight[rows + 1]]
    time_s = seconds(log["timestamp"])
    goes_on = (
        (flight[rows[1:]] == flight[rows[:-1]])
        & (rate_fpm[rows[1:]] * rate_fpm[rows[:-1]] > 0)
        & (time_s[rows[1:]] - time_s[rows[:-1] + 1] < _LONGEST_PAUSE_S)
    )
    firsts = np.flatnonzero(np.append(True, ~goes_on)[: len(rows)])
    change_ft = np.add.reduceat(np.diff(log["altitude"].to_numpy())[rows], firsts)
    begun = rows[firsts[np.abs(change_ft) >= _LEAST_CHANGE_FT - 1e-6]]
    return flight[begun], time_s[begun]


def _blocked_without_a_conflict(run: Run) -> tuple[Ints, Floats]:
    """The flights that only the margins or an area blocked at entry, and when they enter. Clearing them is work too."""
    flights = run.flights
    was_blocked = flights["flight_id"].isin(run.events["flight_id"][run.events["event"] == "blocked"])
    rows = np.flatnonzero(was_blocked & (flights["direct_conflicts"] == 0) & ~flights["fixed_route"])
    return rows, seconds(flights["entry_time"])[rows]


def tasks_in(run: Run, sectors: Sequence[Sector]) -> list[Tasks]:
    """The tasks of each sector, in the times in which its entries count."""
    times = run.settings.workload
    event_s = {"reassigned": times.reassignment_s, "replanned": times.reassignment_s, "hold": times.hold_s}
    events = run.events[run.events["event"].isin(event_s)]
    changing, change_time_s = level_changes(run)
    flight = np.concatenate([changing, flight_rows(run, events["flight_id"])])
    time_s = np.concatenate([change_time_s, seconds(events["timestamp"])])
    duration_s = np.concatenate([np.full(len(changing), times.level_change_s), [event_s[e] for e in events["event"]]])
    conflicts = run.direct_conflicts[run.direct_conflicts["planning"]]
    blocked, blocked_time_s = _blocked_without_a_conflict(run)
    conflict_time_s = seconds(conflicts["start"])
    found = []
    for sector, own, met, own_blocked in zip(
        sectors,
        moments_in(sectors, flight, time_s),
        conflicts_in(sectors, conflicts),
        moments_in(sectors, blocked, blocked_time_s),
        strict=True,
    ):
        conflicts_s = np.concatenate([conflict_time_s[met], blocked_time_s[own_blocked]])
        kinds = (
            (sector.stays.start_s, times.entry_s),
            (sector.stays.end_s, times.exit_s),
            (conflicts_s, times.conflict_s),
            (time_s[own], duration_s[own]),
        )
        all_times_s = np.concatenate([when_s for when_s, _ in kinds])
        all_durations_s = np.concatenate([np.broadcast_to(each_s, len(when_s)) for when_s, each_s in kinds])
        kept = within(all_times_s, sector.counted_spans)
        conflicts_s = conflicts_s[within(conflicts_s, sector.counted_spans)]
        monitored = clipped(sector.stays, sector.counted_spans)
        found.append(Tasks(all_times_s[kept], all_durations_s[kept], conflicts_s, monitored, times))
    return found


def _seconds_inside(stays: Visits, until_s: Floats) -> Floats:
    """The seconds that all flights together have spent inside before each time."""
    origin_s = until_s[0]  # sums of times since 1970 would lose their milliseconds
    total_s = np.zeros(len(until_s))
    for times_s, sign in ((stays.start_s, 1), (stays.end_s, -1)):
        ordered_s = np.sort(times_s - origin_s)
        count = ordered_s.searchsorted(until_s - origin_s)
        total_s += sign * (count * (until_s - origin_s) - np.append(0, ordered_s.cumsum())[count])
    return total_s


def workload_pct(tasks: Tasks, starts_s: Floats) -> Floats:
    """The task time in the 60 minutes from each start, in per cent of them."""
    order = np.argsort(tasks.time_s)
    first, after = hourly_rows(tasks.time_s[order], starts_s)
    so_far_s = np.append(0, tasks.duration_s[order].cumsum())
    inside_s = _seconds_inside(tasks.monitored, starts_s + S_PER_HOUR) - _seconds_inside(tasks.monitored, starts_s)
    busy_s: Floats = so_far_s[after] - so_far_s[first] + inside_s / 60 * tasks.times.monitor_s_per_min
    return 100 * tasks.times.factor * busy_s / S_PER_HOUR


def conflicts_pct(tasks: Tasks, starts_s: Floats) -> Floats:
    """The part of `workload_pct` that conflicts take."""
    each_pct = 100 * tasks.times.factor * tasks.times.conflict_s / S_PER_HOUR
    return each_pct * in_the_hour(tasks.conflict_time_s, starts_s)


def peak_workload_pct(tasks: Tasks) -> float:
    """The greatest workload of the 60 minutes that start with any task."""
    starts_s = np.concatenate([tasks.time_s, tasks.monitored.start_s])
    return float(workload_pct(tasks, starts_s).max()) if len(starts_s) else 0.0
