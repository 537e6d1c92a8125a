"""The separation minima, and the margins that are kept beyond them when predictions can be wrong."""

import math
from typing import Literal

from rogena_sim.flying.geometry import MapScale, scale_fields
from rogena_sim.model.compiled import kernel
from rogena_sim.model.plane import Plane
from rogena_sim.model.settings import SeparationSettings, Settings
from rogena_sim.model.units import FT_PER_FL, S_PER_HOUR

Purpose = Literal["plan", "alert"]
"""A new plan keeps wider margins than it takes to raise an alert, so that it is not taken back at once."""

# Exactly the minimum is no loss, whatever the rounding.
_ROUNDING_NM = 1e-7
_ROUNDING_FT = 1e-3
_SCALE_MARGIN = 1.01  # the scale half way to another flight differs from that at a path by less than this

_TYPICAL_KT = 450.0
_RAMP_S = 60.0
_GROWTH_S = 600.0
_PLAN_HORIZON_S = 1500.0
_LATE_S = 15.0
_AREA_MARGIN_NM = 0.4
_LEAST_WINDOW_S = 15.0
_WINDOW_SIGMAS = 2.0
_ALL_ROUND_NM = {"plan": 0.9, "alert": 0.5}
_ALONG_SIGMAS = {"plan": 1.3, "alert": 0.3}
_WINDOW_GROWTH_SIGMAS = {"plan": 0.7, "alert": 0.2}
_WINDOW_SHARE = {"plan": 1.15, "alert": 0.9}


class Minima(MapScale):
    """The separation minima. The margins are 0 at `now_s`, and grow with the time ahead."""

    horizontal_nm: float
    vertical_ft: float
    upper_vertical_ft: float  # holds while the higher flight is above `boundary_ft`
    boundary_ft: float
    graded: bool = False  # each loss gets its severity

    unsure: bool = False  # margins are kept. The remaining fields count only then.
    now_s: float = 0.0
    horizon_s: float = math.inf  # what lies farther ahead than this can wait
    all_round_nm: float = 0.0  # between two flights, in every direction
    along_nm_per_s: float = 0.0  # for each flight, along its track
    window_s: float = 0.0  # a flight may be at any altitude that its prediction has within this time
    window_s_per_s: float = 0.0
    late_s: float = 0.0  # a flight may leave this much later than predicted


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


def margin_fields(settings: Settings, purpose: Purpose) -> dict[str, float]:
    """The fields of `Minima` that follow from the stated sizes of the errors, and from `planner.caution`."""
    errors = settings.uncertainty
    caution = settings.planner.caution
    if not errors.in_use or not caution:
        return {}
    speed_error_kt = errors.scale * math.hypot(errors.airspeed_share * _TYPICAL_KT, errors.wind_kt / math.sqrt(2))
    descent_error_s = errors.scale * errors.top_of_descent_nm / _TYPICAL_KT * S_PER_HOUR
    window_s = max(_WINDOW_SIGMAS * descent_error_s, _LEAST_WINDOW_S)
    return {
        "unsure": True,
        "horizon_s": _PLAN_HORIZON_S if settings.planner.replan else math.inf,
        "all_round_nm": caution * _ALL_ROUND_NM[purpose],
        "along_nm_per_s": caution * _ALONG_SIGMAS[purpose] * speed_error_kt / S_PER_HOUR,
        "window_s": caution * _WINDOW_SHARE[purpose] * window_s,
        "window_s_per_s": caution * _WINDOW_GROWTH_SIGMAS[purpose] * errors.scale * errors.vertical_rate_share,
        "late_s": caution * _LATE_S,
    }


def margin_ahead(settings: Settings, ahead_s: float) -> tuple[float, float, float]:
    """What a plan keeps so far ahead: NM along the track, NM all round, and the seconds of `level_window_s`."""
    fields = margin_fields(settings, "plan")
    if not fields:
        return 0.0, 0.0, 0.0
    growing_s = min(ahead_s, _GROWTH_S)
    window_s = min(ahead_s, fields["window_s"] + fields["window_s_per_s"] * growing_s)
    return fields["along_nm_per_s"] * growing_s, fields["all_round_nm"] * min(ahead_s / _RAMP_S, 1.0), window_s


def area_margin_nm(settings: Settings) -> float:
    """What a search keeps from the sides of an area. Only a crew's late turn takes a flight off its planned track."""
    return _AREA_MARGIN_NM * settings.planner.caution if settings.uncertainty.in_use else 0.0


@kernel
def along_nm(minima: Minima, time_s: float) -> float:
    """How far a flight may be ahead of its prediction, or behind it."""
    return minima.along_nm_per_s * min(max(time_s - minima.now_s, 0.0), _GROWTH_S)


@kernel
def all_round_nm(minima: Minima, time_s: float) -> float:
    return minima.all_round_nm * min(max(time_s - minima.now_s, 0.0) / _RAMP_S, 1.0)


@kernel
def level_window_s(minima: Minima, time_s: float) -> float:
    """By how much a climb or a descent may be early or late. It never takes a flight beyond its cleared level."""
    ahead_s = max(time_s - minima.now_s, 0.0)
    return min(ahead_s, minima.window_s + minima.window_s_per_s * min(ahead_s, _GROWTH_S))


@kernel
def widest_nm(minima: Minima, from_centre_nm: float) -> float:
    """The most that the minimum and the margins can be in the plane, up to a distance from its centre."""
    true_nm = minima.horizontal_nm + minima.all_round_nm + math.sqrt(2) * along_nm(minima, math.inf)
    return true_nm * _SCALE_MARGIN * (1 + minima.curvature * from_centre_nm**2)


@kernel
def tallest_ft(minima: Minima, high_ft: float) -> float:
    """The greatest vertical minimum that can apply to a flight that stays at or below an altitude."""
    greater_ft = max(minima.vertical_ft, minima.upper_vertical_ft)
    return greater_ft if high_ft + greater_ft > minima.boundary_ft else minima.vertical_ft
