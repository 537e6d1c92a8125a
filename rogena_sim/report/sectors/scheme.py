"""`opening_scheme`, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from rogena_sim.analysis.scheme import scheme_of
from rogena_sim.api.runs import as_run
from rogena_sim.api.scenario import with_sectors
from rogena_sim.api.sources import PathLike, Sources, as_source
from rogena_sim.formats.run.folder import Run
from rogena_sim.formats.sectorisation import write_opening
from rogena_sim.model.presented import Presented
from rogena_sim.model.text import counted
from rogena_sim.report.figures import Picture
from rogena_sim.report.sectors.pictures import plot_scheme


@dataclass(frozen=True, eq=False, repr=False)
class OpeningScheme(Presented):
    """`summary` is what `--json` prints. `table` has the columns start, end and sector, as `opening=` takes them.

    `plot()` draws the scheme, and returns a Matplotlib figure.
    """

    summary: dict[str, Any]
    table: pd.DataFrame
    plot: Callable[[], Picture]

    def _in_words(self) -> str:
        summary = self.summary
        excess = "none: no open sector is over its capacity"
        if summary["excess_entries"]:
            excess = f"{summary['excess_entries']:,.2f} entries (entries an hour over capacity, times the hours)"
        lines = {
            "Sector hours": f"{summary['sector_hours']:,.1f}, in {counted(self.table['start'].nunique(), 'period')}",
            "Positions": f"{summary['peak_positions']} at the peak",
            "Excess": excess,
        }
        return "\n".join(f"{label:<13}{line}" for label, line in lines.items())

    __repr__ = _in_words


def opening_scheme(
    run: Run | PathLike,
    out: PathLike | None = None,
    *,
    sectors: Any = None,
    sector_names: Any = None,
    declared: Any = None,
    configurations: Any = None,
    positions: Any = None,
    min_open: float | None = None,
) -> OpeningScheme:
    """Find the opening scheme for a run's traffic that has the fewest sector hours and no overload.

    With too few `positions`, it is the one with the least excess. Each period lasts at least `min_open` minutes, 40 by
    default. The other arguments are the options of `rogena-sim opening`, and with `out` the table is written there.
    """
    inputs = {"sectors": sectors, "sector_names": sector_names, "declared": declared, "configurations": configurations}
    found = scheme_of(with_sectors(as_run(run), Sources.of(inputs)), Sources.of({"positions": positions}), min_open)
    if out is not None:
        write_opening(found.table, as_source(out))
    hours = (found.table["start"].min().timestamp(), found.table["end"].max().timestamp())
    return OpeningScheme(
        found.summary, found.table, partial(plot_scheme, found.opened, found.sectors, found.staffing, hours)
    )
