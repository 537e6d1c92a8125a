"""`export`, as Python programs and the command call it."""

from pathlib import Path
from typing import Any

from rogena_sim.analysis.indicators import indicators, visits
from rogena_sim.api.runs import as_run
from rogena_sim.api.scenario import with_sectors
from rogena_sim.api.sources import PathLike, Sources, option_of, takes_inputs
from rogena_sim.formats.export import export_run
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.errors import Fault, InputError

_MEASURED = {"visits": visits, "indicators": indicators}


@takes_inputs(measuring=True)
def export(run: Run | PathLike, to: str, out: PathLike, table: str = "trajectories", **inputs: Any) -> Path:
    """Write a `Run` or a run folder to the file `out`, and return its path. Bad input raises `InputError`.

    `to` is `so6`, `bluesky`, `geojson` or `csv`. Only CSV can hold a `table` other than the trajectories. The tables
    `visits` and `indicators` are for the run's own sectors, unless others are given.
    """
    sources = Sources.of(inputs, measuring=True)
    if (given := sources.given()) and table not in _MEASURED:
        problem = f"{option_of(given[0])} has no effect on the table {table!r}"
        raise InputError(Fault(problem, "Leave it out, or add --to csv with --table visits or indicators"))
    export_run(with_sectors(as_run(run), sources), str(to).lower(), Path(out), table, _MEASURED)
    return Path(out)
