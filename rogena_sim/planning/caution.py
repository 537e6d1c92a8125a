"""How large the margins are. They follow from the stated sizes of the errors, and `planner.caution` scales them all."""

import math
from typing import NamedTuple

from rogena_sim.model.settings import Settings
from rogena_sim.model.units import S_PER_HOUR
from rogena_sim.separation.minima import Minima, all_round_nm, along_nm, level_window_s

ALERT_AHEAD_S = 480.0
"""A conflict that is predicted to begin within this time gets a clearance."""

_HORIZON_S = 900.0
_TYPICAL_KT = 450.0
_LATE_S = 15.0
_LEAST_DESCENT_ERROR_S = 7.5
_AREA_MARGIN_NM = 0.4


class Widths(NamedTuple):
    """The margins for one purpose. The last three are in standard deviations of an error."""

    all_round_nm: float
    speed_sigmas: float
    descent_sigmas: float
    rate_sigmas: float


# A new plan keeps wider margins than it takes to raise an alert, so that it is not taken back at once.
FOR_PLANS = Widths(all_round_nm=0.7, speed_sigmas=0.8, descent_sigmas=2.3, rate_sigmas=0.4)
FOR_ALERTS = Widths(all_round_nm=0.45, speed_sigmas=0.25, descent_sigmas=1.8, rate_sigmas=0.15)


def margin_fields(settings: Settings, widths: Widths) -> dict[str, float]:
    """The fields of `Minima` that hold the margins; none, if no margins are kept."""
    errors = settings.uncertainty
    caution = settings.planner.caution
    if not errors.in_use or not caution:
        return {}
    speed_error_kt = errors.scale * math.hypot(errors.airspeed_share * _TYPICAL_KT, errors.wind_kt / math.sqrt(2))
    descent_error_s = max(errors.scale * errors.top_of_descent_nm / _TYPICAL_KT * S_PER_HOUR, _LEAST_DESCENT_ERROR_S)
    return {
        "unsure": True,
        "horizon_s": _HORIZON_S if settings.planner.replan else math.inf,
        "all_round_nm": caution * widths.all_round_nm,
        "along_nm_per_s": caution * widths.speed_sigmas * speed_error_kt / S_PER_HOUR,
        "window_s": caution * widths.descent_sigmas * descent_error_s,
        "window_s_per_s": caution * widths.rate_sigmas * errors.scale * errors.vertical_rate_share,
        "late_s": caution * _LATE_S,
    }


def margin_ahead(settings: Settings, ahead_s: float) -> tuple[float, float, float]:
    """What a plan keeps so far ahead: NM along the track, NM all round, and the seconds of `level_window_s`."""
    minima = Minima.copied(Minima.blank(), **margin_fields(settings, FOR_PLANS))
    return (
        float(along_nm(minima, ahead_s)),
        float(all_round_nm(minima, ahead_s)),
        float(level_window_s(minima, ahead_s)),
    )


def area_margin_nm(settings: Settings) -> float:
    """What a search keeps from the sides of an area. Only a crew's late turn takes a flight off its planned track."""
    return _AREA_MARGIN_NM * settings.planner.caution if settings.uncertainty.in_use else 0.0
