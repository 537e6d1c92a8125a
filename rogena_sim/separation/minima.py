"""The separation minima, and the margins that are kept beyond them when predictions can be wrong."""

import math

from rogena_sim.flying.geometry import MapScale, scale_fields
from rogena_sim.model.compiled import kernel
from rogena_sim.model.plane import Plane
from rogena_sim.model.settings import SeparationSettings
from rogena_sim.model.units import FT_PER_FL

# Exactly the minimum is no loss, whatever the rounding.
_ROUNDING_NM = 1e-7
_ROUNDING_FT = 1e-3
_SCALE_MARGIN = 1.01  # the scale half way to another flight differs from that at a path by less than this

_RAMP_S = 60.0  # the margin all round is reached within this time ahead
_GROWTH_S = 600.0  # the others grow until this
TURNING_S = 180.0  # by then a flight has made up for turning early or late


class Minima(MapScale):
    """The separation minima. The margins grow with the time ahead of `now_s`."""

    horizontal_nm: float
    vertical_ft: float
    upper_vertical_ft: float  # holds while the higher flight is above `boundary_ft`
    boundary_ft: float
    graded: bool = False  # each loss gets its severity

    unsure: bool = False  # margins are kept. The remaining fields count only then.
    now_s: float = 0.0
    horizon_s: float = math.inf  # what lies farther ahead than this can wait
    at_once_nm: float = 0.0  # the part of the margin all round that is kept even now
    all_round_nm: float = 0.0  # between two flights, in every direction
    along_nm_per_s: float = 0.0  # for each flight, along its track
    window_s: float = 0.0  # a flight may be at any altitude that its prediction has within this time
    window_s_per_s: float = 0.0
    late_s: float = 0.0  # a flight may leave this much later than predicted
    # A path that begins after `now_s` is a new clearance, which the crew may follow sooner or later than expected.
    early_s: float = 0.0  # it may begin this much sooner
    turn_nm: float = 0.0  # after a sharp turn, the flight may then be this far from it


def minima_record(settings: SeparationSettings, plane: Plane, extra_nm: float = 0.0, times: float = 1.0) -> Minima:
    """The minima, each multiplied by `times`, with `extra_nm` added to the horizontal one."""
    return Minima(
        horizontal_nm=settings.horizontal_nm * times + extra_nm - _ROUNDING_NM,
        vertical_ft=(settings.vertical_ft - _ROUNDING_FT) * times,
        upper_vertical_ft=(settings.upper_vertical_ft - _ROUNDING_FT) * times,
        boundary_ft=settings.upper_above_fl * FT_PER_FL + _ROUNDING_FT,
        graded=True,
        **scale_fields(plane),
    )


@kernel
def along_nm(minima: Minima, time_s: float) -> float:
    """How far a flight may be ahead of its prediction, or behind it."""
    return minima.along_nm_per_s * min(max(time_s - minima.now_s, 0.0), _GROWTH_S)


@kernel
def all_round_nm(minima: Minima, time_s: float) -> float:
    grown = min(max(time_s - minima.now_s, 0.0) / _RAMP_S, 1.0)
    return minima.at_once_nm + (minima.all_round_nm - minima.at_once_nm) * grown


@kernel
def level_window_s(minima: Minima, time_s: float) -> float:
    """By how much a climb or a descent may be early or late. It never takes a flight beyond its cleared level."""
    ahead_s = max(time_s - minima.now_s, 0.0)
    return min(ahead_s, minima.window_s + minima.window_s_per_s * min(ahead_s, _GROWTH_S))


@kernel
def widest_nm(minima: Minima, from_centre_nm: float) -> float:
    """The most that the minimum and the margins can be in the plane, up to a distance from its centre."""
    turning_nm = minima.turn_nm + math.sqrt(2) * along_nm(minima, minima.now_s + TURNING_S)
    true_nm = minima.horizontal_nm + minima.all_round_nm + max(turning_nm, math.sqrt(2) * along_nm(minima, math.inf))
    return true_nm * _SCALE_MARGIN * (1 + minima.curvature * from_centre_nm**2)


@kernel
def tallest_ft(minima: Minima, high_ft: float) -> float:
    """The greatest vertical minimum that can apply to a flight that stays at or below an altitude."""
    greater_ft = max(minima.vertical_ft, minima.upper_vertical_ft)
    return greater_ft if high_ft + greater_ft > minima.boundary_ft else minima.vertical_ft
