"""Spans of time, and hours that come back every day."""

import math
from collections.abc import Sequence

from rogena_sim.model.units import S_PER_DAY

Span = tuple[float, float]
ALWAYS: Sequence[Span] = ((-math.inf, math.inf),)


def daily_span(start_s: float, end_s: float) -> Span:
    """Two times of day as one span. An end that is not after the start falls on the next day."""
    start_s %= S_PER_DAY
    return start_s, end_s if end_s > start_s else end_s + S_PER_DAY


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


def common(one: Sequence[Span], other: Sequence[Span]) -> list[Span]:
    """The times that lie in both. Each is as `merged` returns it."""
    shared = []
    here = there = 0
    while here < len(one) and there < len(other):
        start_s = max(one[here][0], other[there][0])
        end_s = min(one[here][1], other[there][1])
        if start_s < end_s:
            shared.append((start_s, end_s))
        if one[here][1] == end_s:
            here += 1
        else:
            there += 1
    return shared


def outside(spans: Sequence[Span]) -> list[Span]:
    """All the other times. The spans are as `merged` returns them."""
    edges_s = [-math.inf, *(time_s for span in spans for time_s in span), math.inf]
    return [(start_s, end_s) for start_s, end_s in zip(edges_s[::2], edges_s[1::2], strict=True) if start_s < end_s]
