"""The flyable track that keeps nearest to a sketch, in place and in time.

It is a least-squares fit of the track's points, with the first and the last held. The limits of the aircraft are
springs, which are made stiffer until none is overstretched. Points that no aircraft could meet give way meanwhile.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dpbsv

from rogena_sim.flying.records import Intent
from rogena_sim.flying.replay.passings import Places
from rogena_sim.flying.replay.sketch import Sketch
from rogena_sim.flying.replay.strain import BANDS, Equations, set_up
from rogena_sim.model.limits import SLOWEST_KT
from rogena_sim.model.units import S_PER_HOUR, Floats

CRAWL_KT = SLOWEST_KT + 6
_WEAVE_S = 120.0
_SHORTEST_S = 30.0  # a shorter crawl is evened out with the flight around it
_SWING_ON_THE_SPOT_RAD = 2.4048  # the first zero of the Bessel function that gives the headway of a swing


_STIFFNESSES = tuple(0.05 * 4.0**power for power in range(12))
_GIVING_WAY_NM = 2.0  # a point that is missed by this much counts half as much at the next stiffness
_MOST_STEPS = 40  # at one stiffness
_SETTLED = 0.01  # a step that gains less than this share of the cost is the last
_SHARES_OF_A_STEP = tuple(0.5**halvings for halvings in range(12))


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


def flyable_track(intent: Intent, sketch: Sketch) -> Places | None:
    """A place for each of the sketch's times, or None if no track was found that keeps the limits."""
    unknowns = 2 * len(sketch.places)
    equations = Equations(np.empty((unknowns, BANDS)), np.empty(unknowns))
    places = sketch.start
    for stiffness in _STIFFNESSES:
        places, strain = _settled(intent, sketch, places, stiffness, equations)
        if strain <= 1:
            return places
        misses_nm = np.abs(places - sketch.places)
        sketch = sketch._replace(weights=sketch.weights / (1 + (misses_nm / _GIVING_WAY_NM) ** 2))
    return None


def _settled(
    intent: Intent, sketch: Sketch, places: Places, stiffness: float, equations: Equations
) -> tuple[Places, float]:
    """The track after Gauss-Newton steps at one stiffness, and its greatest strain."""

    def judge(track: Places) -> tuple[float, float]:
        return set_up(intent, sketch, track, stiffness, equations)

    cost, strain = judge(places)
    for _ in range(_MOST_STEPS):
        step = _step(equations)
        for share in _SHARES_OF_A_STEP:
            tried = places - share * step
            tried_cost, tried_strain = judge(tried)
            if tried_cost < cost:
                break
        else:
            break
        settled = share == 1 and tried_cost > cost * (1 - _SETTLED)
        places = tried
        cost = tried_cost
        strain = tried_strain
        if settled:
            break
    return places, strain


def _step(equations: Equations) -> Places:
    """The solution of the equations with both ends held. It is no move if rounding has made them singular."""
    _, solution, failed = dpbsv(equations.bands[2:-2].T, equations.gradient[2:-2], lower=True)
    step = np.zeros(len(equations.gradient))
    if not failed:
        step[2:-2] = solution
    return step.view(np.complex128)
