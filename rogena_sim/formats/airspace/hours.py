"""Hours of the day, and the spans of time that they stand for."""

import math
import re

from rogena_sim.formats.airspace.reading import refusal, shown
from rogena_sim.model.units import S_PER_DAY, S_PER_HOUR

Span = tuple[float, float]

_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?(?:Z|UTC)?", re.IGNORECASE | re.ASCII)


def time_of_day_s(text: str) -> float | None:
    """Seconds after midnight of `09:00` or `09:00:30`, up to `24:00`; None for any other text."""
    match = _CLOCK.fullmatch(text.strip())
    if not match:
        return None
    seconds = int(match[1]) * S_PER_HOUR + int(match[2]) * 60 + float(match[3] or 0)
    return seconds if seconds <= S_PER_DAY else None


def daily_span(start_s: float, end_s: float) -> Span:
    """Two times of day as one span. An end that is not after the start falls on the next day."""
    start_s %= S_PER_DAY
    return start_s, end_s if end_s > start_s else end_s + S_PER_DAY


def parse_hours(text: str) -> Span:
    """The span of `09:00-11:00`."""
    first, _, second = text.replace("–", "-").partition("-")
    start_s, end_s = time_of_day_s(first), time_of_day_s(second)
    if start_s is None or end_s is None:
        raise refusal(f"the areas' hours {shown(text)} cannot be read", "Write them in UTC, as in 09:00-11:00")
    return daily_span(start_s, end_s)


def on_each_day(hours: Span, start_s: float, end_s: float) -> list[Span]:
    """The spans of these hours that touch `start_s` to `end_s`; if none does, the next one."""
    first = math.floor((start_s - hours[1]) / S_PER_DAY) + 1
    last = max(math.floor((end_s - hours[0]) / S_PER_DAY), first)
    return [(day * S_PER_DAY + hours[0], day * S_PER_DAY + hours[1]) for day in range(first, last + 1)]


def merged(spans: list[Span]) -> list[Span]:
    """The same times in order, with spans that touch or overlap joined."""
    joined: list[Span] = []
    for start_s, end_s in sorted(spans):
        if joined and start_s <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end_s))
        else:
            joined.append((start_s, end_s))
    return joined
