"""`rogena-sim compare`."""

import json
import logging
from pathlib import Path
from typing import Annotated, Any

import typer

from rogena_sim.cli import options


@options.with_inputs(measuring=True)
def compare(
    a: Annotated[Path, typer.Argument(metavar="RUN_A", help="The run folder to start from.")],
    b: Annotated[Path, typer.Argument(metavar="RUN_B", help="The run folder with the change.")],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE.html", help="Write a page with maps too.")
    ] = None,
    fuel_price: Annotated[
        float | None, options.named("fuel-price", "EUR", "For a kg of fuel; 0.84 if not given.")
    ] = None,
    delay_price: Annotated[
        float | None, options.named("delay-price", "EUR", "For a minute of entry delay; 100 if not given.")
    ] = None,
    time_price: Annotated[
        float | None, options.named("time-price", "EUR", "For a minute of flying time, beside its fuel.")
    ] = None,
    co2_price: Annotated[float | None, options.named("co2-price", "EUR", "For a tonne of CO2.")] = None,
    as_json: options.Json = False,
    **inputs: Any,
) -> None:
    """Pair the flights of two runs, and give B minus A: distance, time, fuel, delay, losses, loads and cost."""
    from rogena_sim.report.comparison import library

    page = library.page_path(out) if out else None
    comparison = library.compare(
        a,
        b,
        fuel_eur_per_kg=fuel_price,
        delay_eur_per_min=delay_price,
        time_eur_per_min=time_price,
        co2_eur_per_t=co2_price,
        **inputs,
    )
    print(json.dumps(comparison.as_dict(), indent=2) if as_json else comparison, flush=True)
    if page:
        line = f"{'Report':<13}{comparison.write_report(page)}"
        if as_json:
            logging.getLogger(__name__).info(line)
        else:
            print(f"\n{line}")
