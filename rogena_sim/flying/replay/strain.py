"""How hard a timed track is to fly, and how moving its points would change that.

The strain of a turn, of a change of speed, or of a speed is its share of what is allowed, so 1 is the limit.
Gradients are vectors of the plane, written as complex numbers like the points.
"""

import math
from typing import NamedTuple

from rogena_sim.flying.builder.track import CHORD_RAD
from rogena_sim.flying.geometry import true_nm
from rogena_sim.flying.records import Intent
from rogena_sim.flying.replay.passings import Places
from rogena_sim.flying.replay.sketch import LONGEST_RAMP_PIECE_S, Sketch
from rogena_sim.model.compiled import entry_point, kernel
from rogena_sim.model.limits import FASTEST_KT, SLOWEST_KT
from rogena_sim.model.units import S_PER_HOUR, Floats

BANDS = 6  # a strain ties the x and y of three points in a row
EASY = 0.9  # strain above this meets stiff resistance, so that it stays under 1
_SMOOTHING_NM2 = 0.005  # a corner at its limit is as bad as missing a way point by the root of this
_CAUTION = 0.1  # holds a step back from a limit that is near, which it would otherwise overshoot
_STRAIN_PER_KT = 0.025  # near the lowest and the highest speed


class Equations(NamedTuple):
    """The normal equations of a Gauss-Newton step. The unknowns are the x and y of each point in turn."""

    bands: Floats  # a row for each unknown: the matrix's diagonal, then what lies below it
    gradient: Floats


class Piece(NamedTuple):
    """The way from one point to the next, with the gradients of its speed and its track for a move of its end."""

    way: complex
    span_s: float
    speed_kt: float
    faster: complex
    left: complex


@kernel
def _piece(intent: Intent, times_s: Floats, places: Places, start: int) -> Piece:
    origin: complex = places[start]
    end: complex = places[start + 1]
    span_s = times_s[start + 1] - times_s[start]
    speed_kt = true_nm(intent, origin.real, origin.imag, end.real, end.imag) / span_s * S_PER_HOUR
    way = end - origin
    longer = way * (1 / (way.real**2 + way.imag**2 + 1e-18))
    return Piece(way, span_s, speed_kt, longer * speed_kt, longer * 1j)


@kernel
def _component(before: complex, after: complex, unknown: int) -> float:
    """A strain's derivative by one of its six unknowns, from its gradients for the ends of its two pieces."""
    gradient = -before if unknown < 2 else before - after if unknown < 4 else after
    return gradient.imag if unknown % 2 else gradient.real


@kernel
def _resist(
    equations: Equations, corner: int, strain: float, before: complex, after: complex, softness: float, stiffness: float
) -> float:
    """Add a strain to the equations, and return its cost. All of it meets `softness`, and its excess `stiffness`."""
    excess = math.copysign(max(abs(strain) - EASY, 0.0), strain)
    weight = softness + stiffness * (1.0 if excess else _CAUTION * strain**2)
    force = softness * strain + stiffness * excess
    first = 2 * (corner - 1)
    for row in range(BANDS if weight else 0):
        slope = _component(before, after, row)
        equations.gradient[first + row] += force * slope
        for other in range(row, BANDS):
            equations.bands[first + row, other - row] += weight * slope * _component(before, after, other)
    return softness * strain**2 + stiffness * excess**2


@kernel
def _speed_strain(piece: Piece) -> tuple[float, complex]:
    """The strain of flying near the lowest or the highest speed, and its gradient."""
    if piece.speed_kt < (SLOWEST_KT + FASTEST_KT) / 2:
        return max(1 - (piece.speed_kt - SLOWEST_KT - 1) * _STRAIN_PER_KT, 0.0), piece.faster * -_STRAIN_PER_KT
    return max(1 - (FASTEST_KT - 1 - piece.speed_kt) * _STRAIN_PER_KT, 0.0), piece.faster * _STRAIN_PER_KT


@kernel
def _turn_strain(intent: Intent, before: Piece, after: Piece) -> tuple[float, complex, complex]:
    """The strain of the turn at a corner, by its bank or by its angle, and its gradients."""
    bend = after.way * before.way.conjugate()
    turn_rad = math.atan2(bend.imag, bend.real)
    per_rad_kt = intent.turn_nm_per_kt2 * S_PER_HOUR * 2 / (before.span_s + after.span_s)
    per_rad = per_rad_kt * (before.speed_kt + after.speed_kt) / 2
    if per_rad < 1 / CHORD_RAD:
        return turn_rad / CHORD_RAD, before.left * (-1 / CHORD_RAD), after.left * (1 / CHORD_RAD)
    per_kt = per_rad_kt * turn_rad / 2
    by_before = before.faster * per_kt - before.left * per_rad
    return turn_rad * per_rad, by_before, after.faster * per_kt + after.left * per_rad


@kernel
def _pull(equations: Equations, point: int, miss: complex, weight: float, slack: complex) -> float:
    """Begin a point's equations with the pull towards its place in the sketch, and return the cost of its miss."""
    along_nm = miss.real * slack.real + miss.imag * slack.imag
    force = (miss - slack * along_nm) * weight
    x, y = 2 * point, 2 * point + 1
    for band in range(BANDS):
        equations.bands[x, band] = equations.bands[y, band] = 0.0
    equations.bands[x, 0] = weight * (1 - slack.real**2)
    equations.bands[x, 1] = -weight * slack.real * slack.imag
    equations.bands[y, 0] = weight * (1 - slack.imag**2)
    equations.gradient[x], equations.gradient[y] = force.real, force.imag
    return force.real * miss.real + force.imag * miss.imag


@entry_point
def set_up(
    intent: Intent, sketch: Sketch, places: Places, stiffness: float, equations: Equations
) -> tuple[float, float]:
    """Fill the equations for a track of three or more points. Returns its cost, and its greatest strain."""
    times_s = sketch.after_s
    cost = 0.0
    for point in range(len(places)):
        miss = places[point] - sketch.places[point]
        cost += _pull(equations, point, miss, sketch.weights[point], sketch.slacks[point])

    ramp_kt_per_s = intent.ramp_kt2_per_nm / (2 * S_PER_HOUR)
    after = _piece(intent, times_s, places, 0)
    strain, by_before = _speed_strain(after)
    cost += _resist(equations, 1, strain, by_before, 0j, 0.0, stiffness)
    greatest = strain
    for corner in range(1, len(places) - 1):
        before = after
        after = _piece(intent, times_s, places, corner)

        strain, by_after = _speed_strain(after)
        cost += _resist(equations, corner, strain, 0j, by_after, 0.0, stiffness)
        greatest = max(greatest, strain)

        per_kt = 1 / (ramp_kt_per_s * min((before.span_s + after.span_s) / 2, LONGEST_RAMP_PIECE_S))
        strain = (after.speed_kt - before.speed_kt) * per_kt
        by_before = before.faster * -per_kt
        cost += _resist(equations, corner, strain, by_before, after.faster * per_kt, _SMOOTHING_NM2, stiffness)
        greatest = max(greatest, abs(strain))

        strain, by_before, by_after = _turn_strain(intent, before, after)
        cost += _resist(equations, corner, strain, by_before, by_after, _SMOOTHING_NM2, stiffness)
        greatest = max(greatest, abs(strain))
    return cost, greatest
