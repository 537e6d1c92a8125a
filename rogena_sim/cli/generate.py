"""`rogena-sim generate`."""

import logging
from pathlib import Path
from typing import Annotated, Any

import typer

from rogena_sim.cli.options import named, numbers
from rogena_sim.model.errors import Fault, InputError

_CIRCLE = {"flights": 12, "fleet": (("A320", 1.0),)}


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
    from rogena_sim.formats.schedule.files import write_schedule
    from rogena_sim.model.flight import Position
    from rogena_sim.scheduling import generate as generator
    from rogena_sim.scheduling.recipe import AIRLINE_MIX, DAY_PROFILE, Recipe

    defaults: dict[str, Any] = _CIRCLE if pattern == "circle" else {}
    if level is not None and not defaults:
        defaults = {"fleet": generator.fleet_for_level(AIRLINE_MIX, level) or AIRLINE_MIX}
    stated = {"flights": flights, "hours": hours, "size_nm": size, "angle_deg": angle, "climbing": climbing}
    chosen: dict[str, Any] = defaults | {name: value for name, value in stated.items() if value is not None}
    if start is not None:
        chosen["start_s"] = _start_s(start)
    if centre is not None:
        chosen["centre"] = Position(*numbers("--centre", centre, "53,10", count=2)[::-1])
    if fleet is not None:
        chosen["fleet"] = _fleet(fleet)
    if profile not in (None, "flat"):
        chosen["profile"] = DAY_PROFILE if profile == "day" else numbers("--profile", profile, "day, flat or 1,4,4,2")
    recipe = Recipe(seed=seed, pattern=pattern, planar=planar, level_fl=level, **chosen)
    for option, value, idle in (
        ("--hours", hours, pattern == "circle"),
        ("--profile", profile, pattern == "circle"),
        ("--climbing", climbing, pattern == "circle" or level is not None),
        ("--angle", angle, pattern != "flows"),
        ("--centre", centre, planar),
    ):
        if idle and value is not None:
            logging.getLogger(__name__).warning("%s has no effect with these options.", option)
    write_schedule(generator.generate(recipe), out)
    print(f"Wrote {recipe.flights:,} flights to {out}")


def _start_s(text: str) -> float:
    from rogena_sim.formats.tables.time_columns import parse_moment

    try:
        return parse_moment(text)
    except ValueError:
        raise InputError(Fault(f"--start {text!r} cannot be read", "Write it as in 2025-06-02T08:00Z")) from None


def _fleet(text: str) -> tuple[tuple[str, float], ...]:
    example = "A320=3,B77W=1"
    parts = [part.strip().upper().partition("=") for part in text.split(",")]
    if not all(name.strip().isalnum() for name, _, _ in parts):
        raise InputError(Fault(f"--fleet {text!r} cannot be read", f"Write it as in {example}"))
    return tuple((name.strip(), numbers("--fleet", weight or "1", example)[0]) for name, _, weight in parts)
