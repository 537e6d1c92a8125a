"""Demand against capacity: each sector's entries in any 60 minutes, held against what it declares."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rogena_sim.analysis.located import Sector, SectorSource, flight_rows, seconds, sectors_of, traffic_span
from rogena_sim.api.sectorisation import plan_of
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.spans import Span, common, merged
from rogena_sim.model.text import counted, some
from rogena_sim.model.units import S_PER_HOUR, Floats, Ints
from rogena_sim.sectors.counts import HOUR_S, busiest_hour, in_the_hour, most_at_once, within

HOUR = pd.Timedelta(hours=1)
_DEMAND_COLUMNS = ["sector", "entries", "peak_entries_per_h", "peak_start", "peak_in_any_60_min", "declared_per_h"]
_OVERLOAD_COLUMNS = ["sector", "start", "end", "peak_entries_per_h", "declared_per_h", "load_pct"]


class SectorHour(NamedTuple):
    """The 60 minutes from each entry of a sector. The capacity is NaN where none is declared."""

    start_s: Floats
    entries: Ints
    declared_per_h: Floats

    def by_load(self) -> Ints:
        """The rows in order: the most loaded first, and of those the busiest and then the earliest."""
        return np.lexsort((self.start_s, -self.entries, -np.nan_to_num(self.entries / self.declared_per_h)))


def hours_of(sector: Sector) -> SectorHour:
    """Any 60 minutes hold no more than those from their first entry. Each capacity has rows of its own."""
    entries_s = np.sort(sector.entries_s)
    unlimited = ~within(entries_s, sector.limits[-1].counted if sector.limits else ())
    parts = [(entries_s[unlimited], in_the_hour(entries_s, entries_s[unlimited]), np.full(unlimited.sum(), np.nan))]
    for limit in sector.limits:
        own_s = entries_s[within(entries_s, limit.counted)]
        parts.append((own_s, in_the_hour(own_s, own_s), np.full(len(own_s), limit.capacity_per_h)))
    return SectorHour(*map(np.concatenate, zip(*parts, strict=True)))


def _times(times_s: Any) -> Any:
    return pd.to_datetime((1000 * times_s).round(), unit="ms", utc=True).astype("datetime64[us, UTC]")


def _demand_row(sector: Sector) -> tuple[Any, ...]:
    hours = hours_of(sector)
    if not len(hours.entries):
        return sector.name, 0, 0, np.nan, 0, sector.limits[0].capacity_per_h if sector.limits else np.nan
    start_s, entries, declared_per_h = (column[hours.by_load()[0]] for column in hours)
    return sector.name, len(sector.entries_s), entries, start_s, busiest_hour(sector.entries_s)[0], declared_per_h


def demand(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """A row for each sector: its most loaded 60 minutes, against its declared capacity. The most loaded come first.

    `headroom` is the factor by which the traffic of that hour could grow until it reaches the capacity.
    """
    table = pd.DataFrame(map(_demand_row, sectors_of(run, sectors)[1:]), columns=_DEMAND_COLUMNS).set_index("sector")
    peak = table["peak_entries_per_h"]
    table["peak_start"] = _times(table["peak_start"].astype(float))
    table["load_pct"] = 100 * peak / table["declared_per_h"]
    table["headroom"] = table["declared_per_h"] / peak.where(peak > 0)
    busiest_by = "entries" if run.settings.flow.regulate else "peak_entries_per_h"  # regulation levels the peaks
    return table.sort_values(["load_pct", busiest_by], ascending=False, kind="stable")


def overloads(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """A row for each spell in which a sector's entries are over its declared capacity. The worst come first."""
    rows = []
    for sector in sectors_of(run, sectors):
        hours = hours_of(sector)
        over = hours.by_load()[: (hours.entries > hours.declared_per_h).sum()]
        starts_s = hours.start_s[over]
        for start_s, end_s in merged([(each_s, each_s + HOUR_S) for each_s in starts_s.tolist()]):
            worst = over[within(starts_s, [(start_s, end_s)])][0]
            peak, declared_per_h = hours.entries[worst], hours.declared_per_h[worst]
            end_s += S_PER_HOUR - HOUR_S
            rows.append((sector.name, start_s, end_s, peak, declared_per_h, 100 * peak / declared_per_h))
    table = pd.DataFrame(rows, columns=_OVERLOAD_COLUMNS)
    table = table.assign(start=_times(table["start"].astype(float)), end=_times(table["end"].astype(float)))
    return table.sort_values(["load_pct", "start"], ascending=[False, True], ignore_index=True)


def before_regulation_s(run: Run, sector: Sector) -> Floats:
    """The times of all entries into a sector's airspace, less their flights' flow delay."""
    times_s: Floats = sector.stays.start_s - run.flights["flow_delay_s"].to_numpy()[sector.stays.flight]
    return times_s


def delay_by_hour(run: Run, sectors: list[Sector]) -> "pd.Series[float]":
    """Minutes of flow delay, by the hour in which each flight would have entered its most penalising sector."""
    held = run.flights[run.flights["flow_delay_s"] > 0]
    rows = flight_rows(run, held["flight_id"])
    entry_s = seconds(held["entry_time"])
    for sector in sectors:
        flights, firsts = np.unique(sector.stays.flight, return_index=True)
        own = (held["flow_sector"] == sector.name).to_numpy() & np.isin(rows, flights)
        entry_s[own] = sector.stays.start_s[firsts[flights.searchsorted(rows[own])]]
    hours = _times(pd.Index(entry_s - held["flow_delay_s"].to_numpy())).floor("h")
    return (held["flow_delay_s"] / 60).groupby(hours).sum()


def most_penalising(run: Run) -> tuple[str, float] | None:
    """The sector that most flow delay is charged to, and its share of it. None if no flight was held.

    Regulation fills several sectors to the brim, so their loads no longer tell which of them binds.
    """
    if not run.settings.flow.regulate or not run.flights["flow_delay_s"].any():
        return None
    delays_s = run.flights.groupby("flow_sector")["flow_delay_s"].sum()
    return str(delays_s.idxmax()), float(delays_s.max() / delays_s.sum())


def whole_hours(run: Run) -> Span:
    """From the hour of the first entry to the end of that of the last exit."""
    first_s, last_s = traffic_span(run)
    return first_s // S_PER_HOUR * S_PER_HOUR, -(-last_s // S_PER_HOUR) * S_PER_HOUR


def staffing_of(run: Run) -> dict[str, float]:
    """The sector hours and the peak positions of a run's opening scheme, in the hours of its traffic; if it has one."""
    if not run.sectorisation.opening:
        return {}
    hours = whole_hours(run)
    spans = [span for own in plan_of(run, hours).opened.values() for span in common(own, [hours])]
    sector_hours = sum(end_s - start_s for start_s, end_s in spans) / S_PER_HOUR
    return {"sector_hours": sector_hours, "peak_positions": most_at_once(spans)}


def unmatched_remarks(run: Run, sectors: list[Sector]) -> list[str]:
    """Sentences on what the run's tables name and its sectors lack, and on the traffic that its scheme leaves out."""
    plan = plan_of(run, whole_hours(run))
    remarks = [unmatched_in_words(plan.unmatched)] if plan.unmatched else []
    if lacking := [f"{name} (no {part})" for name, part in plan.names.lacking.items()]:
        remarks.append(f"These collapsed sectors lack a part, and are left out: {some(lacking)}.")
    if plan.unopened:
        remarks.append(f"These names in the opening scheme match no sector: {some(plan.unopened)}.")
    uncovered = {
        flight
        for sector in sectors
        if sector.name in plan.covered
        for flight in sector.stays.flight[~within(sector.stays.start_s, plan.covered[sector.name])].tolist()
    }
    if uncovered:
        flights = counted(len(uncovered), "flight")
        understated = " The flow delay is therefore understated." if run.settings.flow.regulate else ""
        remarks.append(
            f"{flights} entered outside the opening scheme's periods, where nothing is counted or regulated."
            + understated
        )
    return remarks


def unmatched_in_words(names: list[str]) -> str:
    """The sentence that lists the declared names which match no sector."""
    return f"These declared names match no sector: {some(names)}."


def load_in_words(entries: float, capacity_per_h: float) -> str:
    """How far a peak is over its capacity, or how much more traffic there is room for."""
    if entries > capacity_per_h:
        return f"{max(100 * (entries / capacity_per_h - 1), 1):.0f} % over capacity"
    room_pct = 100 * (capacity_per_h / entries - 1)
    return f"room for {room_pct:,.0f} % more traffic" if room_pct >= 1 else "full"


def demand_in_words(run: Run, sectors: SectorSource = None) -> list[str]:
    """Sentences on the sector that binds first and the overloads, the opening scheme, and what matches no sector."""
    found = sectors_of(run, sectors)
    loaded = demand(run, found).dropna(subset="headroom")
    over = (loaded["load_pct"] > 100).sum()
    overloaded = (
        f"{over:,} of {counted(len(loaded), 'sector')} {'is' if 1 in (over, len(loaded)) else 'are'} overloaded"
    )
    if penalising := most_penalising(run):
        name, share = penalising
        lines = [f"{name} causes {100 * share:.0f} % of the flow delay. After regulation, {overloaded}"]
    elif len(loaded):
        first = loaded.iloc[0]
        hour = span_in_words(first["peak_start"], first["peak_start"] + HOUR, of_several_days(run))
        peak, declared_per_h = first["peak_entries_per_h"], first["declared_per_h"]
        against = f"{counted(peak, 'entry', 'entries')} against a declared {declared_per_h:g} from {hour}"
        lines = [f"{first.name} binds first, with {against} ({load_in_words(peak, declared_per_h)}). {overloaded}"]
    else:
        lines = ["No flight enters a sector while it is open and has a declared capacity"]
    lines[0] += "."
    if staffing := staffing_of(run):
        lines.append(staffing_in_words(staffing))
    return lines + unmatched_remarks(run, found)


def staffing_in_words(staffing: Mapping[str, float]) -> str:
    return "The scheme takes {sector_hours:,.1f} sector hours, with at most {peak_positions} open.".format_map(staffing)


def span_in_words(start: pd.Timestamp, end: pd.Timestamp, dated: bool = False) -> str:
    """Such as `11:20 to 12:20`. Where the traffic is of several days, `dated` puts the day in front."""
    day = f"day {start.day_of_year}, " if start.year == 1970 else f"{start:%Y-%m-%d} "
    days_later = (end - start).days
    later = f", {days_later + (end.time() < start.time())} days later" if days_later else ""
    return f"{day if dated else ''}{start:%H:%M} to {end:%H:%M}{later.replace(' 1 days', ' a day')}"


def of_several_days(run: Run) -> bool:
    """Whether a time of day could mean two moments of the run."""
    first_s, last_s = traffic_span(run)
    return last_s - first_s >= 24 * S_PER_HOUR
