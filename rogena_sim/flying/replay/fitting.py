"""The flyable track that keeps nearest to a sketch, in place and in time.

It is a least-squares fit of the track's points, with the first and the last held. The limits of the aircraft are
springs, which are made stiffer until none is overstretched. Points that no aircraft could meet give way meanwhile.
"""

import numpy as np
from scipy.linalg.lapack import dpbsv

from rogena_sim.flying.records import Intent
from rogena_sim.flying.replay.passings import Places
from rogena_sim.flying.replay.sketch import Sketch
from rogena_sim.flying.replay.strain import BANDS, Equations, set_up

_STIFFNESSES = tuple(0.05 * 4.0**power for power in range(12))
_GIVING_WAY_NM = 2.0  # a point that is missed by this much counts half as much at the next stiffness
_MOST_STEPS = 40  # at one stiffness
_SETTLED = 0.01  # a step that gains less than this share of the cost is the last
_SHARES_OF_A_STEP = tuple(0.5**halvings for halvings in range(12))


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
