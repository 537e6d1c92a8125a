"""Flying where the recording hardly moves.

That is what remains of hovering, or of circles too small for the way points to show. No flight here is slower than
40 kt, so it weaves: its track swings from side to side like a sine, which on one spot makes a figure of eight.
"""

from itertools import pairwise

import numpy as np

from rogena_sim.flying.replay.passings import Places
from rogena_sim.model.limits import SLOWEST_KT
from rogena_sim.model.units import S_PER_HOUR, Floats

CRAWL_KT = SLOWEST_KT + 6
_WEAVE_S = 120.0
_SHORTEST_S = 30.0  # a shorter crawl is evened out with the flight around it
_SWING_ON_THE_SPOT_RAD = 2.4048  # the first zero of the Bessel function that gives the headway of a swing


def weaves_for(after_s: Floats, places: Places) -> Places:
    """What to add to each place, so that the track is nowhere slower than `CRAWL_KT` for long."""
    weaves = np.zeros_like(places)
    crawling = np.abs(np.diff(places)) / np.diff(after_s) * S_PER_HOUR < CRAWL_KT - 1
    if not crawling.any():
        return weaves
    edges = np.flatnonzero(np.diff(crawling, prepend=False, append=False))
    for first, last in edges.reshape(-1, 2):
        span_s = after_s[last] - after_s[first]
        if span_s >= _SHORTEST_S:
            ends = np.linspace(first, last, max(round(span_s / _WEAVE_S), 1) + 1).round().astype(np.int64)
            for start, end in pairwise(np.unique(ends)):
                rows = slice(start, end + 1)
                weaves[rows] = _one_weave(after_s[rows] - after_s[start], places[end] - places[start])
                weaves[rows] -= places[rows] - places[start]
    return weaves


def _one_weave(after_s: Floats, way: complex) -> Places:
    """A track from 0 to `way` that lies first on one side of the straight line, and then on the other."""
    from scipy.special import j0

    swings_rad = np.linspace(_SWING_ON_THE_SPOT_RAD, 0.0, 50)
    swing_rad = np.interp(abs(way) / after_s[-1] * S_PER_HOUR / CRAWL_KT, j0(swings_rad), swings_rad)
    share = after_s / after_s[-1]
    # On the spot, rounding must not give each weave a direction of its own.
    tracks_rad = np.angle(way + 0.001) + swing_rad * np.cos(np.pi * (share[1:] + share[:-1]))
    steps = np.exp(1j * tracks_rad) * np.diff(after_s) * (CRAWL_KT / S_PER_HOUR)
    flown = np.concatenate([[0], np.cumsum(steps)])
    return np.asarray(flown + share * (way - flown[-1]))
