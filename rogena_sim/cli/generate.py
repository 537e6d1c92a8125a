"""`rogena-sim generate`."""

from pathlib import Path
from typing import Annotated

import typer

from rogena_sim.cli.options import named


def generate(
    out: Annotated[Path, typer.Option("--out", "-o", metavar="SCHEDULE", help="The schedule to write.")],
    flights: Annotated[int | None, named("flights", "N", "How many flights: 200, or 12 on a circle.")] = None,
    hours: Annotated[float | None, named("hours", "H", "The time over which they enter: 2 hours.")] = None,
    seed: Annotated[int, named("seed", "N", "The seed of every random choice.")] = 0,
    pattern: Annotated[
        str, named("pattern", "NAME", "random crossings, two crossing flows, or a circle that meets at its centre.")
    ] = "random",
    start: Annotated[str | None, named("start", "TIME", "When entries begin: 2025-06-02T08:00Z.")] = None,
    centre: Annotated[str | None, named("centre", "LAT,LON", "The region's centre: 53,10.")] = None,
    size: Annotated[float | None, named("size", "NM", "The square's side, or the circle's diameter: 200.")] = None,
    planar: Annotated[bool, typer.Option("--planar", help="Write x and y in NM, as the paper does.")] = False,
    angle: Annotated[float | None, named("angle", "DEG", "The angle between the two flows: 90.")] = None,
    level: Annotated[float | None, named("level", "FL", "One level for every flight.")] = None,
    climbing: Annotated[float | None, named("climbing", "SHARE", "The share that climbs or descends: 0.3.")] = None,
    fleet: Annotated[str | None, named("fleet", "MIX", "Types with weights, as in A320=3,B77W=1.")] = None,
    profile: Annotated[
        str | None, named("profile", "WEIGHTS", "flat, day, or weights for equal parts of the UTC day: 1,4,4,2.")
    ] = None,
) -> None:
    """Make up a schedule."""
    from rogena_sim.api import generating

    schedule = generating.generate(
        flights,
        hours=hours,
        seed=seed,
        pattern=pattern,
        start=start,
        centre=centre,
        size=size,
        planar=planar,
        angle=angle,
        level=level,
        climbing=climbing,
        fleet=fleet,
        profile=profile,
        out=out,
    )
    print(f"Wrote {len(schedule):,} flights to {out}")
