"""A run, written in the formats of other tools."""

import logging
from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

from rogena_sim.formats.export.bluesky import write_bluesky
from rogena_sim.formats.export.geojson import write_geojson
from rogena_sim.formats.export.so6 import write_so6
from rogena_sim.formats.export.spreadsheet import write_csv
from rogena_sim.formats.files.atomic import whole_file
from rogena_sim.formats.run import folder as run_folder
from rogena_sim.formats.run.folder import Run
from rogena_sim.formats.run.writer import TABLES
from rogena_sim.model.errors import Fault, InputError

__all__ = ["export_run"]

_WRITERS = {"so6": write_so6, "bluesky": write_bluesky, "geojson": write_geojson}
_FORMATS = (*_WRITERS, "csv")
_OF_A_RUN = {*run_folder.FILES, "report.html"}


def export_run(run: Run, to: str, out: Path, table: str, measured: Mapping[str, Callable[[Run], pd.DataFrame]]) -> None:
    """Write a run to `out`. Only CSV can hold its other tables, and those that are `measured` from it."""
    tables = (*TABLES, *measured)
    if to not in _FORMATS:
        raise InputError(Fault(f"there is no format {to!r}", f"Use one of: {', '.join(_FORMATS)}"))
    if table not in (tables if to == "csv" else ("trajectories",)):
        raise InputError(Fault(f"there is no table {table!r} for {to}", f"--to csv takes {', '.join(tables)}"))
    if any(path.name.lower() in _OF_A_RUN and run_folder.is_run_folder(path.parent) for path in (out, out.resolve())):
        raise InputError(Fault("this name belongs to the run folder", "Choose another name", str(out)))
    if to == "bluesky" and out.suffix != ".scn":
        logging.getLogger(__name__).warning("BlueSky opens only files whose name ends in .scn.")
    with whole_file(out) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        if to == "csv":
            write_csv(measured[table](run) if table in measured else getattr(run, table), file)
        else:
            _WRITERS[to](run, file)
