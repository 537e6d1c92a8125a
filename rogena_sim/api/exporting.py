"""`export`, as Python programs and the command call it."""

from pathlib import Path

from rogena_sim.api.sources import PathLike, as_source
from rogena_sim.formats.export import export_run
from rogena_sim.formats.run.folder import Run


def export(run: Run | PathLike, to: str, out: PathLike, table: str = "trajectories") -> Path:
    """Write a `Run` or a run folder to the file `out`, and return its path. Bad input raises `InputError`.

    `to` is `so6`, `bluesky`, `geojson` or `csv`. Only CSV can hold a `table` other than the trajectories.
    """
    export_run(as_source(run), str(to).lower(), Path(out), table)
    return Path(out)
