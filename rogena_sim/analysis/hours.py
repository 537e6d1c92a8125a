"""What a study keeps of each run's sectors: the peaks, and each sector's hours."""

from typing import Any

from rogena_sim.analysis.located import Sector
from rogena_sim.analysis.metrics import entry_counts, occupancy, workload
from rogena_sim.formats.run.folder import Run


def peaks_of(run: Run, sectors: list[Sector]) -> dict[str, Any]:
    """The region's peak counts, and the peak workload of the busiest sector, or of the region if it has no sectors."""
    region = sectors[:1]
    workload_pct = workload(run, sectors).to_numpy()
    return {
        "peak_entries_per_hour": int(entry_counts(run, region).to_numpy().max()),
        "peak_occupancy": int(occupancy(run, region).to_numpy().max()),
        "peak_workload_pct": float((workload_pct[:, 1:] if sectors[1:] else workload_pct).max()),
    }


def hours_by_sector(run: Run, sectors: list[Sector]) -> dict[str, Any]:
    """The start of each 60-minute window, and by sector its entries and workload in them, as JSON can hold it."""
    entries = entry_counts(run, sectors).iloc[:, 1:]
    workload_pct = workload(run, sectors).iloc[:, 1:].round(3)
    return {
        "starts_s": [start.timestamp() for start in entries.index],
        "flights": {sector.name: len(sector.flights) for sector in sectors[1:]},
        "entries": entries.to_dict("list"),
        "workload_pct": workload_pct.to_dict("list"),
    }
