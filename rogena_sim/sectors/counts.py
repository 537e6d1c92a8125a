"""The one count of an hour. Demand, workload, regulation and opening schemes all use it."""

import numpy as np

from rogena_sim.model.units import S_PER_HOUR, Floats, Ints

# Logs keep times to the millisecond, so two entries that are this much less than an hour apart are an hour apart.
HOUR_S = S_PER_HOUR - 0.002


def hourly_rows(ordered_s: Floats, starts_s: Floats) -> tuple[Ints, Ints]:
    """For the 60 minutes from each start, the first of the ordered times in them, and the one after the last."""
    return ordered_s.searchsorted(starts_s), ordered_s.searchsorted(starts_s + HOUR_S)


def in_the_hour(times_s: Floats, starts_s: Floats) -> Ints:
    """How many of the times lie in the 60 minutes from each start."""
    first, after = hourly_rows(np.sort(times_s), starts_s)
    return after - first


def most_in_any_hour(times_s: Floats) -> int:
    """The most of these times that any 60 minutes hold. Such an hour can be taken to start at one of them."""
    return int(in_the_hour(times_s, times_s).max(initial=0))
