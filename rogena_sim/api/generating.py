"""`generate`, as Python programs and the command call it."""

import datetime
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rogena_sim.api.sources import PathLike
from rogena_sim.formats.schedule.files import check_schedule_path, schedule_frame, write_schedule
from rogena_sim.formats.tables.time_columns import parse_moment
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Position
from rogena_sim.scheduling import generate as generator
from rogena_sim.scheduling.recipe import AIRLINE_MIX, DAY_PROFILE, Recipe

if TYPE_CHECKING:
    import pandas as pd

_CIRCLE = {"flights": 12, "fleet": (("A320", 1.0),)}
_PROFILES = {"flat": (1,), "day": DAY_PROFILE}


def generate(
    flights: int | None = None,
    *,
    hours: float | None = None,
    seed: int = 0,
    pattern: str = "random",
    start: str | datetime.datetime | None = None,
    centre: str | Sequence[float] | None = None,
    size: float | None = None,
    planar: bool = False,
    angle: float | None = None,
    level: float | None = None,
    climbing: float | None = None,
    fleet: str | Mapping[str, float] | None = None,
    profile: str | Sequence[float] | None = None,
    out: PathLike | None = None,
) -> "pd.DataFrame":
    """Make up a schedule, and with `out` write it too. Bad input raises `InputError`.

    The arguments are the options of `rogena-sim generate`, and may be spelt as there. `centre` is also (latitude,
    longitude), `fleet` a dict of weights by type, and `profile` a list of weights.
    """
    if out is not None:
        check_schedule_path(Path(out))
    stated: dict[str, Any] = {
        "flights": flights,
        "hours": hours,
        "size_nm": size,
        "angle_deg": angle,
        "climbing": climbing,
        "start_s": None if start is None else _start_s(start),
        "centre": None if centre is None else _centre(centre),
        "fleet": None if fleet is None else _fleet(fleet),
        "profile": None if profile is None else _profile(profile),
    }
    chosen = _defaults(pattern, level) | {name: value for name, value in stated.items() if value is not None}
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
    schedule = generator.generate(recipe)
    if out is not None:
        write_schedule(schedule, Path(out))
    return schedule_frame(schedule)


def _defaults(pattern: str, level_fl: float | None) -> dict[str, Any]:
    if pattern == "circle":
        return _CIRCLE
    return {} if level_fl is None else {"fleet": generator.fleet_for_level(AIRLINE_MIX, level_fl) or AIRLINE_MIX}


def _unreadable(option: str, value: object, example: str) -> InputError:
    return InputError(Fault(f"{option} {value!r} cannot be read", f"Write it as in {example}"))


def _numbers(values: str | Sequence[Any]) -> tuple[float, ...]:
    """The numbers of a list, or of a text with commas between them; or none, if one cannot be read."""
    try:
        return tuple(map(float, values.split(",") if isinstance(values, str) else values))
    except (TypeError, ValueError):
        return ()


def _start_s(start: str | datetime.datetime) -> float:
    try:
        return parse_moment(start.isoformat() if isinstance(start, datetime.date) else str(start))
    except ValueError:
        raise _unreadable("--start", start, "2025-06-02T08:00Z") from None


def _centre(centre: str | Sequence[float]) -> Position:
    numbers = _numbers(centre)
    if len(numbers) != 2:
        raise _unreadable("--centre", centre, "53,10")
    latitude, longitude = numbers
    return Position(longitude, latitude)


def _profile(profile: str | Sequence[float]) -> tuple[float, ...]:
    weights = _PROFILES[profile] if isinstance(profile, str) and profile in _PROFILES else _numbers(profile)
    if not weights:
        raise _unreadable("--profile", profile, "day, flat or 1,4,4,2")
    return weights


def _fleet(fleet: str | Mapping[str, float]) -> tuple[tuple[str, float], ...]:
    pairs: list[tuple[str, Any]]
    if isinstance(fleet, Mapping):
        pairs = list(fleet.items())
    else:
        parts = [part.partition("=") for part in (fleet.split(",") if isinstance(fleet, str) else fleet)]
        pairs = [(name, weight.strip() or 1) for name, _, weight in parts]
    names = [str(name).strip().upper() for name, _ in pairs]
    weights = _numbers([weight for _, weight in pairs])
    if not weights or not all(name.isalnum() for name in names):
        raise _unreadable("--fleet", fleet, "A320=3,B77W=1")
    return tuple(zip(names, weights, strict=True))
