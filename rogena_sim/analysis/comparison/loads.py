"""The loads of the sectors in two runs."""

from dataclasses import replace

import pandas as pd

from rogena_sim.analysis import metrics
from rogena_sim.analysis.demand import demand
from rogena_sim.analysis.located import REGION, sectors_of
from rogena_sim.api.scenario import with_sectors
from rogena_sim.api.sectorisation import has_capacities
from rogena_sim.api.sources import Sources
from rogena_sim.formats.run.folder import Run

LOADS = ["entries", "peak_entries_per_h", "peak_occupancy", "peak_workload_pct"]


def with_common_sectors(a: Run, b: Run, sources: Sources) -> tuple[Run, Run]:
    """Each run with the sectors and capacities to measure it by: those given, or its own, or else the other's."""
    measured_a = with_sectors(_borrowing(a, b), sources)
    if sources.sectors is not None:  # A large file is read only once.
        glossary = {**b.sectorisation.glossary, **measured_a.sectorisation.glossary}
        b = replace(b, sectors=measured_a.sectors, sectorisation=replace(b.sectorisation, glossary=glossary))
        sources = replace(sources, sectors=None, sector_names=())
    return measured_a, with_sectors(_borrowing(b, a), sources)


def _borrowing(run: Run, other: Run) -> Run:
    run = replace(run, sectors=run.sectors or other.sectors)
    if has_capacities(run):
        return run
    # An opening scheme is a run's own doing, and is never lent.
    lent = replace(other.sectorisation, opening=run.sectorisation.opening, positions=())
    return replace(run, declared=other.declared, sectorisation=lent)


def sector_loads(a: Run, b: Run) -> pd.DataFrame:
    """A row for the region, and then for each sector with traffic, the most changed first.

    Each of `LOADS` has three columns: `_a`, `_b`, and the difference under its plain name.
    """
    in_a, in_b = _loads(a).align(_loads(b), join="outer")
    table = pd.DataFrame(index=in_a.index)
    for name in LOADS:
        table[f"{name}_a"] = in_a[name]
        table[f"{name}_b"] = in_b[name]
        table[name] = in_b[name] - in_a[name]
    table["declared_per_h_a"] = in_a["declared_per_h"]
    table["declared_per_h_b"] = in_b["declared_per_h"]
    table = table[(table["entries_a"] > 0) | (table["entries_b"] > 0)]
    sizes = table[["peak_entries_per_h", "entries", "peak_workload_pct"]].abs().drop(REGION)
    order = sizes.sort_values(list(sizes.columns), ascending=False, kind="stable").index
    return table.loc[[REGION, *order]]


def _loads(run: Run) -> pd.DataFrame:
    found = sectors_of(run, None)
    loads = metrics.sector_summary(run, found).rename(columns={"peak_entries_per_hour": "peak_entries_per_h"})[LOADS]
    # Where a capacity has hours, the peak that counts is that of the most loaded hour.
    demanded = demand(run, found)
    loads.loc[demanded.index, "peak_entries_per_h"] = demanded["peak_entries_per_h"]
    if run.sectorisation.opening:  # A sector that is never open has no load, rather than one of zero.
        loads = loads[loads["entries"] > 0]
    return loads.assign(declared_per_h=demanded["declared_per_h"])


def overloaded(loads: pd.DataFrame, side: str) -> list[str]:
    """The sectors whose peak in run `a` or `b` is over their declared capacity."""
    return list(loads.index[loads[f"peak_entries_per_h_{side}"] > loads[f"declared_per_h_{side}"]])
