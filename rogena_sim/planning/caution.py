"""How large the margins are. They follow from the believed sizes of the errors, and `planner.caution` scales them."""

import math
from typing import NamedTuple

from rogena_sim.model.settings import Settings
from rogena_sim.model.units import S_PER_HOUR
from rogena_sim.planning.assignment import QUICKEST_RESPONSE_S
from rogena_sim.separation.minima import Minima, all_round_nm, along_nm, level_window_s

ALERT_AHEAD_S = 480.0
"""A conflict that is predicted to begin within this time gets a clearance."""

_HORIZON_S = 900.0
_TYPICAL_KT = 450.0
_LATE_S = 15.0
_LEAST_DESCENT_ERROR_S = 7.5
_AREA_MARGIN_NM = 0.4
_TRACKED = 0.4  # the share of the radar's error that a tracker leaves
_FARTHEST_ASIDE_SIGMAS = 2.5


class Widths(NamedTuple):
    """The margins for one purpose. The last four are in standard deviations of an error."""

    all_round_nm: float
    place_sigmas: float
    speed_sigmas: float
    descent_sigmas: float
    rate_sigmas: float


# A new plan keeps wider margins than it takes to raise an alert, so that it is not taken back at once.
FOR_PLANS = Widths(all_round_nm=0.7, place_sigmas=3.0, speed_sigmas=0.8, descent_sigmas=2.3, rate_sigmas=0.4)
FOR_ALERTS = Widths(all_round_nm=0.45, place_sigmas=2.3, speed_sigmas=0.25, descent_sigmas=1.8, rate_sigmas=0.15)


def margin_fields(settings: Settings, widths: Widths) -> dict[str, float]:
    """The fields of `Minima` that hold the margins; none, if no margins are kept."""
    errors = settings.uncertainty
    caution = settings.planner.caution
    if not errors.in_use or not caution:
        return {}
    size = errors.scale * errors.believed
    # Two flights each keep their track badly, and are each seen badly.
    at_once_nm = (
        widths.place_sigmas * size * math.sqrt(2) * math.hypot(errors.cross_track_nm, _TRACKED * errors.radar_nm)
    )
    speed_error_kt = size * math.hypot(errors.airspeed_share * _TYPICAL_KT, errors.wind_kt / math.sqrt(2))
    descent_error_s = max(size * errors.top_of_descent_nm / _TYPICAL_KT * S_PER_HOUR, _LEAST_DESCENT_ERROR_S)
    early_s = max(size * errors.response_s - QUICKEST_RESPONSE_S, 0.0)
    return {
        "unsure": True,
        "horizon_s": _HORIZON_S if settings.planner.replan else math.inf,
        "at_once_nm": caution * at_once_nm,
        "all_round_nm": caution * math.hypot(widths.all_round_nm, at_once_nm),
        "along_nm_per_s": caution * widths.speed_sigmas * speed_error_kt / S_PER_HOUR,
        "window_s": caution * widths.descent_sigmas * descent_error_s,
        "window_s_per_s": caution * widths.rate_sigmas * size * errors.vertical_rate_share,
        "late_s": caution * _LATE_S,
        "early_s": caution * early_s,
        "turn_nm": caution * early_s * _TYPICAL_KT / S_PER_HOUR,
    }


def margin_ahead(settings: Settings, ahead_s: float) -> tuple[float, float, float]:
    """What a plan keeps so far ahead: NM along the track, NM all round, and the seconds of `level_window_s`."""
    minima = Minima.copied(Minima.blank(), **margin_fields(settings, FOR_PLANS))
    return (
        float(along_nm(minima, ahead_s)),
        float(all_round_nm(minima, ahead_s)),
        float(level_window_s(minima, ahead_s)),
    )


def area_margins_nm(settings: Settings) -> tuple[float, float]:
    """What any plan keeps from the sides of an area, for the error across the track; and what a search keeps.

    That is more, since a crew's late turn takes a flight off its planned track too.
    """
    errors = settings.uncertainty
    caution = settings.planner.caution if errors.in_use else 0.0
    aside_nm = _FARTHEST_ASIDE_SIGMAS * errors.scale * errors.believed * errors.cross_track_nm
    return caution * aside_nm, caution * (aside_nm + _AREA_MARGIN_NM)
