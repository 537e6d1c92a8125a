"""`rogena-sim export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from rogena_sim.cli import options

Format = StrEnum("Format", ["so6", "bluesky", "geojson", "csv"])
_TABLES = "For csv: trajectories, flights, conflicts, direct_conflicts, events; or, by sector, visits or indicators."


@options.with_inputs(measuring=True)
def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")],
    to: Annotated[Format, typer.Option("--to", case_sensitive=False, help="The format to write.")],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="The file to write.")],
    table: Annotated[str, typer.Option(metavar="NAME", help=_TABLES)] = "trajectories",
    **inputs: Any,
) -> None:
    """Write a run's flights in another tool's format, or one of its tables as CSV."""
    from rogena_sim.analysis import exporting

    print(f"Wrote {exporting.export(folder, to.value, out, table, **inputs)}")
