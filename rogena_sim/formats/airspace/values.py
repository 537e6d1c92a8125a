"""Levels and moments as airspace files write them."""

import math
import re

from rogena_sim.formats.airspace.reading import refusal, shown
from rogena_sim.formats.tables.time_columns import EARLIEST_S, LATEST_S, parse_moment
from rogena_sim.model.units import FT_PER_FL, M_PER_FT

_HEIGHT = re.compile(
    r"(?:FL(?P<fl>\d{1,3}(?:\.\d+)?)|(?P<height>-?\d{1,6}(?:\.\d+)?)(?P<unit>FEET|FT|F|M)??"
    r"(?:A?MSL|ALT|STD|(?P<ground>AGL|A?GND|A?SFC))?)",
    re.ASCII,
)
_OPEN_ENDS = dict.fromkeys(("GND", "SFC", "GROUND", "MSL"), -math.inf) | dict.fromkeys(
    ("UNL", "UNLIM", "UNLTD", "UNLIMITED"), math.inf
)


def parse_limit(text: str) -> tuple[float, bool]:
    """The flight level of `FL245`, `2500ft MSL`, `GND` or `UNL`, and whether it counts from the ground."""
    packed = "".join(text.upper().split())
    if packed in _OPEN_ENDS:
        return _OPEN_ENDS[packed], False
    match = _HEIGHT.fullmatch(packed)
    if not match:
        raise refusal(f"the limit {shown(text)} cannot be read", "Write it as FL245, 2500ft MSL, GND or UNL")
    if match["fl"]:
        return float(match["fl"]), False
    feet = float(match["height"]) / (M_PER_FT if match["unit"] == "M" else 1)
    return (feet / FT_PER_FL, bool(match["ground"])) if feet else (-math.inf, False)


def number(value: object) -> float | None:
    """A finite number, given as one or as text; None for anything else."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    try:
        result = float(value)
    except (ValueError, OverflowError):
        return None
    return result if math.isfinite(result) else None


def moment_s(value: object, label: str) -> float:
    """Seconds after 1970-01-01 UTC of a date and time, or of a number of such seconds."""
    cure = "Write it as in 2024-06-01T09:00:00Z"
    try:
        seconds = parse_moment(value) if isinstance(value, str) else number(value)
    except ValueError as error:
        raise refusal(f"{label} {str(error)[:200]}", cure) from None
    if seconds is None or not EARLIEST_S <= seconds <= LATEST_S:
        raise refusal(f"{label} {shown(value)} is no time from 1900 to 2200", cure)
    return seconds
