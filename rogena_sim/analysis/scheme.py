"""The best opening scheme for the traffic of a finished run."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from rogena_sim.analysis.demand import before_regulation_s, unmatched_remarks
from rogena_sim.analysis.located import Sector, days_of, sectors_of
from rogena_sim.api.sectorisation import plan_of
from rogena_sim.api.sources import Sources
from rogena_sim.formats.run.folder import Run
from rogena_sim.formats.sectorisation import read_positions
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.spans import Span
from rogena_sim.model.units import S_PER_HOUR
from rogena_sim.sectors.counts import most_at_once
from rogena_sim.sectors.opening import find_scheme
from rogena_sim.sectors.sectorisation import Staffing

_LONGEST_MIN_OPEN = 1440


class FoundScheme(NamedTuple):
    """`opened` has the spans in which each sector is open, and `sectors` the demand that the scheme was found for."""

    summary: dict[str, Any]
    table: pd.DataFrame
    opened: Mapping[str, Sequence[Span]]
    sectors: Mapping[str, Sector]
    staffing: Sequence[Staffing]


def scheme_of(run: Run, sources: Sources, min_open: float | None) -> FoundScheme:
    """The demand is that before any regulation. The run's own scheme and positions play no part."""
    min_open = run.settings.flow.min_open_s / 60 if min_open is None else min_open
    if not isinstance(min_open, int | float) or not 0 < min_open <= _LONGEST_MIN_OPEN:
        raise InputError(Fault(f"--min-open is {min_open!r}", f"Give minutes, above 0 and up to {_LONGEST_MIN_OPEN}"))
    if not run.sectors:
        raise InputError(Fault("an opening scheme needs sectors", "Name them with --sectors, and add --declared"))
    staffing = () if sources.positions is None else read_positions(sources.positions)
    run = replace(run, sectorisation=replace(run.sectorisation, opening=(), positions=()))
    sectors = {sector.name: _unregulated(run, sector) for sector in sectors_of(run, None)[1:]}
    for remark in unmatched_remarks(run, []):
        logging.getLogger(__name__).warning(remark)
    visits = {name: sector.stays for name, sector in sectors.items()}
    scheme = find_scheme(plan_of(run, days_of(run)), visits, run.sectorisation.configurations, staffing, 60 * min_open)
    rows = [(hours.start_s, hours.end_s, sector) for opened, hours in scheme.periods for sector in sorted(opened)]
    table = pd.DataFrame(rows, columns=["start", "end", "sector"])
    summary = {
        "sector_hours": float((table["end"] - table["start"]).sum() / S_PER_HOUR),
        "peak_positions": most_at_once([(start_s, end_s) for start_s, end_s, _ in rows]),
        "excess_entries": scheme.excess_entries,
    }
    for column in ("start", "end"):
        table[column] = pd.to_datetime(table[column], unit="s", utc=True)
    under_scheme = replace(run, sectorisation=replace(run.sectorisation, opening=scheme.periods))
    return FoundScheme(summary, table, plan_of(under_scheme, days_of(run)).opened, sectors, staffing)


def _unregulated(run: Run, sector: Sector) -> Sector:
    _, start_s, end_s = sector.stays
    planned_s = before_regulation_s(run, sector)
    return replace(sector, stays=sector.stays._replace(start_s=planned_s, end_s=end_s - start_s + planned_s))
