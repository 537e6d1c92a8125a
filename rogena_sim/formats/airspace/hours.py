"""Hours of the day, and the spans of time that they stand for."""

import re

from rogena_sim.formats.airspace.reading import refusal, shown
from rogena_sim.model.spans import Span, daily_span
from rogena_sim.model.units import S_PER_DAY, S_PER_HOUR

_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?(?:Z|UTC)?", re.IGNORECASE | re.ASCII)


def time_of_day_s(text: str) -> float | None:
    """Seconds after midnight of `09:00` or `09:00:30`, up to `24:00`; None for any other text."""
    match = _CLOCK.fullmatch(text.strip())
    if not match:
        return None
    seconds = int(match[1]) * S_PER_HOUR + int(match[2]) * 60 + float(match[3] or 0)
    return seconds if seconds <= S_PER_DAY else None


def parse_hours(text: str) -> Span:
    """The span of `09:00-11:00`."""
    first, _, second = text.replace("–", "-").partition("-")
    start_s, end_s = time_of_day_s(first), time_of_day_s(second)
    if start_s is None or end_s is None:
        raise refusal(f"the areas' hours {shown(text)} cannot be read", "Write them in UTC, as in 09:00-11:00")
    return daily_span(start_s, end_s)
