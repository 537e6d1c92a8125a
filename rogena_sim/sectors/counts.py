"""The one count of an hour. Demand, workload, regulation and opening schemes all use it."""

from collections.abc import Sequence

import numpy as np

from rogena_sim.model.spans import Span
from rogena_sim.model.units import S_PER_HOUR, Floats, Ints
from rogena_sim.sectors.sectorisation import Limit

# Logs keep times to the millisecond, so two entries that are this much less than an hour apart are an hour apart.
HOUR_S = S_PER_HOUR - 0.002
STEP_S = 300.0  # of opening schemes, and of pictures over time


def hourly_rows(ordered_s: Floats, starts_s: Floats) -> tuple[Ints, Ints]:
    """For the 60 minutes from each start, the first of the ordered times in them, and the one after the last."""
    return ordered_s.searchsorted(starts_s), ordered_s.searchsorted(starts_s + HOUR_S)


def in_the_hour(times_s: Floats, starts_s: Floats) -> Ints:
    """How many of the times lie in the 60 minutes from each start."""
    first, after = hourly_rows(np.sort(times_s), starts_s)
    return after - first


def busiest_hour(times_s: Floats) -> tuple[int, float]:
    """The most of these times that any 60 minutes hold, and the first such hour that starts at one of them."""
    ordered_s = np.sort(times_s)
    counts = in_the_hour(ordered_s, ordered_s)
    return (int(counts.max()), float(ordered_s[counts.argmax()])) if len(counts) else (0, np.nan)


def within(times_s: Floats, spans: Sequence[Span]) -> np.ndarray:
    """Which times lie in the spans, which are in order and apart. A span holds its start, and not its end."""
    inside: np.ndarray = np.ravel(spans).searchsorted(times_s, "right") % 2 == 1
    return inside


def touched_steps(spans: Sequence[Span], steps_s: Floats) -> np.ndarray:
    """Which steps overlap the spans."""
    starts_s, ends_s = np.reshape(spans, (-1, 2)).T
    touched: np.ndarray = starts_s.searchsorted(steps_s + STEP_S) > ends_s.searchsorted(steps_s, "right")
    return touched


def peak_about(times_s: Floats, steps_s: Floats) -> Ints:
    """For each step, the most of these times in the 60 minutes about any of its moments."""
    starts_s = steps_s - S_PER_HOUR / 2
    peaks = np.maximum(in_the_hour(times_s, starts_s), in_the_hour(times_s, starts_s + STEP_S))
    step = starts_s.searchsorted(times_s, "right") - 1
    inside = (step >= 0) & (times_s < starts_s[step] + STEP_S)
    np.maximum.at(peaks, step[inside], in_the_hour(times_s, times_s[inside]))
    return peaks


def load_by_step(limits: Sequence[Limit], entries_s: Floats, steps_s: Floats) -> tuple[Ints, Floats]:
    """A sector's peak entries about each step, and its capacity there or NaN. Of two capacities, the fuller counts."""
    entries = peak_about(entries_s, steps_s)
    capacity_per_h = np.full(len(steps_s), np.nan)
    for limit in limits:
        own = peak_about(entries_s[within(entries_s, limit.counted)], steps_s)
        is_fuller = ~(own / limit.capacity_per_h <= entries / capacity_per_h)
        chosen = touched_steps(limit.in_force, steps_s) & is_fuller
        entries[chosen] = own[chosen]
        capacity_per_h[chosen] = limit.capacity_per_h
    return entries, capacity_per_h


def most_at_once(spans: Sequence[Span]) -> int:
    """The most of these spans that hold one moment."""
    starts_s, ends_s = np.sort(np.reshape(spans, (-1, 2)), axis=0).T
    return int((starts_s.searchsorted(starts_s, "right") - ends_s.searchsorted(starts_s, "right")).max(initial=0))
