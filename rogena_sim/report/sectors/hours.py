"""Each sector's hours of a run, as a study keeps them."""

from typing import Any

from rogena_sim.formats.run.folder import Run
from rogena_sim.report.metrics import entry_counts, workload
from rogena_sim.report.sectors.located import sectors_of


def hours_by_sector(run: Run) -> dict[str, Any]:
    """The start of each 60-minute window, and by sector its entries and workload in them, as JSON can hold it."""
    found = sectors_of(run, None)
    entries = entry_counts(run, found).iloc[:, 1:]
    workload_pct = workload(run, found).iloc[:, 1:].round(3)
    return {
        "starts_s": [start.timestamp() for start in entries.index],
        "flights": {sector.name: len(sector.flights) for sector in found[1:]},
        "entries": entries.to_dict("list"),
        "workload_pct": workload_pct.to_dict("list"),
    }
