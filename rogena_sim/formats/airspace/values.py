"""Levels, moments and hours as airspace files and the settings write them."""

import math
import re
from datetime import datetime, timedelta
from typing import NamedTuple

from rogena_sim.formats.airspace.reading import refusal
from rogena_sim.formats.tables.cells import open_mark, parse_number
from rogena_sim.formats.tables.time_columns import EARLIEST_S, LATEST_S, TimeKind, TimeReader, parse_moment
from rogena_sim.model.spans import Span, daily_span
from rogena_sim.model.text import shown
from rogena_sim.model.units import FT_PER_FL, M_PER_FT, S_PER_DAY

UNLIMITED_FL = 999
_EPOCH = datetime(1970, 1, 1)
ABOVE_GROUND = "heights above the ground were taken as above sea level"
_UNIT = r"FEET|FT|F|METRES|METERS|M"
_LEVEL = re.compile(r"(?:FL|F)(\d{1,3}(?:\.\d+)?)(?:STD|FL|FT)?|(\d{1,3}(?:\.\d+)?)FL(?:STD)?", re.ASCII)
_HEIGHT = re.compile(
    rf"(?P<height>-?\d{{1,6}}(?:\.\d+)?)(?P<unit>{_UNIT})??"
    rf"(?:A?MSL|ASL|ALT|QNH|STD|(?P<ground>AGL|A?GND|A?SFC))?(?P<late_unit>{_UNIT})?",
    re.ASCII,
)
_OPEN_END = re.compile(
    rf"(?:(?P<ground>GND|SFC|SURFACE|GROUND|MSL)|(?:FL)?(?:UNL|UNLIM|UNLTD|UNLIMITED))(?:{_UNIT}|FL|AGL|A?MSL|STD)*"
)


def time_of_day_s(text: str) -> float | None:
    """Seconds after midnight UTC of a time such as `09:00`, up to `24:00`; None for any other text."""
    try:
        time = TimeReader().parse(text)
    except ValueError:
        return None
    return time.seconds if time.kind is TimeKind.CLOCK and time.seconds <= S_PER_DAY else None


def parse_hours(text: str) -> Span:
    """The span of `09:00-11:00`."""
    first, _, second = text.replace("–", "-").partition("-")
    start_s, end_s = time_of_day_s(first), time_of_day_s(second)
    if start_s is None or end_s is None:
        raise refusal(f"the areas' hours {shown(text)} cannot be read", "Write them in UTC, as in 09:00-11:00")
    return daily_span(start_s, end_s)


class VerticalLimit(NamedTuple):
    """A lower or upper limit, and whether it counts from the ground."""

    fl: float
    above_ground: bool = False


def parse_limit(text: str) -> VerticalLimit | None:
    """The limit of `FL245`, `2500ft MSL`, `GND` or `UNL`; None for other text. A bare number is in feet."""
    packed = "".join(text.upper().replace("'", "FT").split())[:100]
    packed = without_thousands_mark(packed)
    if match := _OPEN_END.fullmatch(packed):
        return VerticalLimit(-math.inf if match["ground"] else math.inf)
    if match := _LEVEL.fullmatch(packed):
        return limit_at(float(match[1] or match[2]))
    match = _HEIGHT.fullmatch(packed)
    if not match:
        return None
    in_metres = (match["unit"] or match["late_unit"] or "").startswith("M")
    feet = float(match["height"]) / (M_PER_FT if in_metres else 1)
    return limit_at(feet / FT_PER_FL, bool(match["ground"])) if feet else VerticalLimit(-math.inf)


def without_thousands_mark(height: str) -> str:
    """`2,500` or `2.500` as `2500`: no limit is stated to a thousandth of a foot."""
    return re.sub(r"^\s*([1-9]\d?)[,.'\s](\d{3})(?!\d)", r"\1\2", height)


def limit_at(fl: float, above_ground: bool = False) -> VerticalLimit:
    """Published files write FL999 where there is no upper limit."""
    return VerticalLimit(math.inf) if fl >= UNLIMITED_FL else VerticalLimit(fl, above_ground)


def number(value: object) -> float | None:
    """A finite number, given as one or as text. None for anything else, and for 24,500, whose comma is ambiguous."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    if isinstance(value, str) and "," in value and open_mark([value]):
        return None
    try:
        result = parse_number(value) if isinstance(value, str) else float(value)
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


def iso_time(time_s: float) -> str:
    return f"{(_EPOCH + timedelta(seconds=time_s)).isoformat()}Z"
