"""`rogena-sim opening`."""

import json
import logging
from pathlib import Path
from typing import Annotated, Any

import typer

from rogena_sim.cli import options
from rogena_sim.model.errors import Fault, InputError


@options.with_inputs(only=("sectors", "sector_names", "declared", "configurations", "positions"))
def opening(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder, whose traffic is the demand.")],
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="SCHEME.csv", help="The table to write. SCHEME.png gets its picture.")
    ],
    min_open: Annotated[
        float | None, options.named("min-open", "MINUTES", "The shortest period of a configuration; 40 if not given.")
    ] = None,
    as_json: options.Json = False,
    **inputs: Any,
) -> None:
    """Find the opening scheme with the fewest sector hours and no overload, or else with the least excess."""
    from rogena_sim.formats.files.atomic import whole_file
    from rogena_sim.report.sectors.scheme import opening_scheme

    if out.suffix.lower() != ".csv":
        raise InputError(Fault("the scheme is written as CSV", "End its name in .csv", str(out)))
    scheme = opening_scheme(run, out, min_open=min_open, **inputs)
    print(json.dumps(scheme.summary, indent=2) if as_json else scheme, flush=True)
    with whole_file(out.with_suffix(".png")) as scratch:
        scratch.write_bytes(scheme.plot().png())
    say = logging.getLogger(__name__).info if as_json else print
    say(f"{'Wrote':<13}{out} and {out.with_suffix('.png')}")
