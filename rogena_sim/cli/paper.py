"""`rogena-sim paper`."""

from pathlib import Path
from typing import Annotated

import typer

from rogena_sim.cli.options import named
from rogena_sim.cli.progress import progress_bar


def paper(
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="DIR", help="The folder to write, or to bring up to date.")
    ],
    tracks: Annotated[Path | None, named("tracks", "FILE", "Recorded tracks, for Table 4.")] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Three seeds: a look, with wide intervals.")] = False,
) -> None:
    """Repeat the experiments of Gerdes's paper."""
    from rogena_sim.report.paper.reproduction import reproduce

    with progress_bar("Running the experiments") as progress:
        findings = reproduce(out, tracks, quick, progress)
    for claim, verdict, evidence in findings:
        print(f"{claim}: {verdict} ({evidence})")
    print(f"Tables and figures: {out / 'README.md'}")
