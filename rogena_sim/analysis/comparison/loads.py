"""The loads of the sectors in two runs."""

from dataclasses import replace

import pandas as pd

from rogena_sim.analysis import metrics
from rogena_sim.analysis.demand import capacities_of
from rogena_sim.analysis.located import REGION, sectors_of
from rogena_sim.api.scenario import with_sectors
from rogena_sim.api.sources import Sources
from rogena_sim.formats.run.folder import Run

LOADS = ["entries", "peak_entries_per_h", "peak_occupancy", "peak_workload_pct"]


def with_common_sectors(a: Run, b: Run, sources: Sources) -> tuple[Run, Run]:
    """Each run with the sectors and capacities to measure it by: those given, or its own, or else the other's."""
    measured_a = with_sectors(_borrowing(a, b), sources)
    if sources.sectors is not None:  # A large file is read only once.
        b = replace(b, sectors=measured_a.sectors)
        sources = replace(sources, sectors=None, sector_names=())
    return measured_a, with_sectors(_borrowing(b, a), sources)


def _borrowing(run: Run, other: Run) -> Run:
    return replace(run, sectors=run.sectors or other.sectors, declared=run.declared or other.declared)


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
    columns = {
        "entries": pd.Series({sector.name: len(sector.stays.flight) for sector in found}),
        "peak_entries_per_h": metrics.entry_counts(run, found).max(),
        "peak_occupancy": metrics.occupancy(run, found).max(),
        "peak_workload_pct": metrics.workload(run, found).max(),
        "declared_per_h": pd.Series(capacities_of(run, found)[0], dtype=float),
    }
    return pd.DataFrame(columns).rename_axis("sector")


def overloaded(loads: pd.DataFrame, side: str) -> list[str]:
    """The sectors whose peak in run `a` or `b` is over their declared capacity."""
    return list(loads.index[loads[f"peak_entries_per_h_{side}"] > loads[f"declared_per_h_{side}"]])
