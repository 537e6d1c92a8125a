"""Demand against capacity: each sector's hourly entries, held against what it declares."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rogena_sim.analysis.located import Sector, SectorSource, sectors_of
from rogena_sim.analysis.metrics import entry_counts
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.text import some
from rogena_sim.sectors.counts import most_in_any_hour
from rogena_sim.sectors.sectorisation import matched

HOUR = pd.Timedelta(hours=1)
_NAMES_LISTED = 100
_OVERLOAD_COLUMNS = ["sector", "start", "end", "peak_entries_per_h", "declared_per_h", "load_pct"]


def capacities_of(run: Run, sectors: Sequence[Sector]) -> tuple[dict[str, float], list[str]]:
    """The run's declared capacities under the sectors' names, and the declared names that match no sector."""
    return matched(run.declared, (sector.name for sector in sectors[1:]))


def demand(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """A row for each sector: its busiest hour, against its declared capacity. The most loaded come first.

    `headroom` is the factor by which the traffic of that hour could grow until it reaches the capacity.
    """
    found = sectors_of(run, sectors)
    counts = entry_counts(run, found).iloc[:, 1:]
    peak = counts.max()
    declared_per_h = pd.Series(capacities_of(run, found)[0], dtype=float).reindex(counts.columns)
    busiest = pd.Series(counts.index[counts.to_numpy().argmax(axis=0)], counts.columns)
    table = pd.DataFrame(
        {
            "entries": [len(sector.stays.flight) for sector in found[1:]],
            "peak_entries_per_h": peak,
            "peak_start": busiest.where(peak > 0),
            "peak_in_any_60_min": [most_in_any_hour(sector.stays.start_s) for sector in found[1:]],
            "declared_per_h": declared_per_h,
            "load_pct": 100 * peak / declared_per_h,
            "headroom": declared_per_h / peak.where(peak > 0),
        }
    )
    busiest_by = "entries" if run.settings.flow.regulate else "peak_entries_per_h"  # regulation levels the peaks
    return table.rename_axis("sector").sort_values(["load_pct", busiest_by], ascending=False, kind="stable")


def overloads(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """A row for each spell in which a sector's entry count is over its declared capacity. The worst come first."""
    found = sectors_of(run, sectors)
    return overloads_in(entry_counts(run, found), capacities_of(run, found)[0])


def overloads_in(counts: pd.DataFrame, capacities_per_h: Mapping[str, float]) -> pd.DataFrame:
    """The overloads in a table of entry counts. Overloaded windows that overlap are one spell."""
    rows: list[tuple[Any, ...]] = []
    starts = counts.index.to_numpy("datetime64[s]")
    for name, capacity_per_h in capacities_per_h.items():
        entries = counts[name].to_numpy()
        over = np.flatnonzero(entries > capacity_per_h)
        for spell in np.split(over, np.flatnonzero(np.diff(starts[over]) >= HOUR) + 1) if len(over) else ():
            peak = int(entries[spell].max())
            end = counts.index[spell[-1]] + HOUR
            rows.append((name, counts.index[spell[0]], end, peak, capacity_per_h, 100 * peak / capacity_per_h))
    table = pd.DataFrame(rows, columns=_OVERLOAD_COLUMNS)
    return table.sort_values(["load_pct", "start"], ascending=[False, True], ignore_index=True)


def most_penalising(run: Run) -> tuple[str, float] | None:
    """The sector that most flow delay is charged to, and its share of it. None if no flight was held.

    Regulation fills several sectors to the brim, so their loads no longer tell which of them binds.
    """
    if not run.settings.flow.regulate or not run.flights["flow_delay_s"].any():
        return None
    delays_s = run.flights.groupby("flow_sector")["flow_delay_s"].sum()
    return str(delays_s.idxmax()), float(delays_s.max() / delays_s.sum())


def demand_in_words(run: Run, sectors: SectorSource = None) -> list[str]:
    """For a terminal: the sector that binds first, the overloads, and the declared names that match no sector."""
    found = sectors_of(run, sectors)
    loaded = demand(run, found).dropna(subset="headroom")
    overloaded = f"{(loaded['load_pct'] > 100).sum():,} of {len(loaded):,} overloaded"
    if penalising := most_penalising(run):
        name, share = penalising
        lines = [f"{name} binds most: it causes {100 * share:.0f} % of the flow delay; {overloaded}"]
    elif len(loaded):
        first = loaded.iloc[0]
        dated = of_several_days(entry_counts(run, found[:1]).index)
        hour = span_in_words(first["peak_start"], first["peak_start"] + HOUR, dated)
        against = f"{first['peak_entries_per_h']} entries against a declared {first['declared_per_h']:g}"
        lines = [f"{first.name} binds first: {against}, {hour}; headroom {first['headroom']:.2f}; {overloaded}"]
    else:
        lines = ["none with a declared capacity has traffic"]
    if unmatched := capacities_of(run, found)[1]:
        lines.append(unmatched_in_words(unmatched, 5))
    return lines


def unmatched_in_words(names: list[str], most: int = _NAMES_LISTED) -> str:
    """The sentence that lists the declared names which match no sector."""
    return f"These declared names match no sector: {some(names, most)}."


def span_in_words(start: pd.Timestamp, end: pd.Timestamp, dated: bool = False) -> str:
    """Such as `11:20 to 12:20`. Where the traffic is of several days, `dated` puts the day in front."""
    day = f"day {start.day_of_year}, " if start.year == 1970 else f"{start:%Y-%m-%d} "
    days_later = (end - start).days
    later = f", {days_later + (end.time() < start.time())} days later" if days_later else ""
    return f"{day if dated else ''}{start:%H:%M} to {end:%H:%M}{later.replace(' 1 days', ' a day')}"


def of_several_days(starts: "pd.Index[Any]") -> bool:
    """Whether a time of day could mean two of these windows."""
    return bool((starts[-1] - starts[0]).days)
