"""`rogena-sim export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

Format = StrEnum("Format", ["so6", "bluesky", "geojson", "csv"])


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")],
    to: Annotated[Format, typer.Option("--to", case_sensitive=False, help="The format to write.")],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="The file to write.")],
    table: Annotated[
        str, typer.Option(metavar="NAME", help="For csv: trajectories, flights, conflicts, direct_conflicts or events.")
    ] = "trajectories",
) -> None:
    """Write a run's flights in another tool's format."""
    from rogena_sim.api import exporting

    print(f"Wrote {exporting.export(folder, to.value, out, table)}")
