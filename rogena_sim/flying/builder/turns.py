"""The radius of each turn.

A turn is a circle over the ground, sized for the highest ground speed that the flight can have in it. That keeps the
bank within its limit in any wind. Slight turns all get the radius of the route's top speed, which costs them next to
nothing. A route with a sharp turn and a range of speeds is flown more than once, to find each turn's own speed.
"""

import math

from rogena_sim.flying.geometry import norm
from rogena_sim.flying.own_table import value_at
from rogena_sim.flying.records import TOP_KT, FlightModel, Intent, Leg
from rogena_sim.flying.table import CRUISE_KT, ROW_FT
from rogena_sim.model.compiled import Records, kernel

_SHARP_COS = math.cos(math.radians(20))
_NARROW_RANGE = 0.93  # speeds within this share of the top speed all get its radius
_SPARE_RADIUS = 1.02  # a turn that is made wider is flown at slightly other speeds


@kernel
def _radius_nm(intent: Intent, speed_kt: float) -> float:
    return intent.turn_nm_per_kt2 * (speed_kt + intent.spare_kt) ** 2


@kernel
def radius_range_nm(model: FlightModel, legs: Records[Leg], count: int) -> tuple[float, float]:
    """The radii for about the lowest speed that the route has, and for the highest that it can have."""
    intent = model.intent
    low_ft = min(intent.altitude_ft, intent.exit_ft, intent.own_ft)
    high_ft = max(intent.altitude_ft, intent.exit_ft, intent.own_ft)
    factor = 1.0
    low_kt = high_kt = intent.ground_kt
    for index in range(count):
        leg = legs[index]
        # The comparisons are false for a level or a speed that is not stated.
        low_ft = leg.level_ft if leg.level_ft < low_ft else low_ft
        high_ft = leg.level_ft if leg.level_ft > high_ft else high_ft
        low_kt = leg.speed_kt if leg.speed_kt < low_kt or math.isnan(low_kt) else low_kt
        high_kt = leg.speed_kt if leg.speed_kt > high_kt or math.isnan(high_kt) else high_kt
        factor = max(factor, leg.factor)
    own_low_kt = value_at(model.table, CRUISE_KT, low_ft)
    own_high_kt = value_at(model.table, TOP_KT, math.ceil(high_ft / ROW_FT) * ROW_FT) * factor
    if intent.follows_sound:
        own_high_kt *= model.air.layout.greatest_sound_ratio
    low_kt = low_kt if low_kt < own_low_kt else own_low_kt
    high_kt = high_kt if high_kt > own_high_kt else own_high_kt
    high_kt += model.air.layout.strongest_kt
    return _radius_nm(intent, low_kt if low_kt < _NARROW_RANGE * high_kt else high_kt), _radius_nm(intent, high_kt)


@kernel
def has_sharp_turn(intent: Intent, legs: Records[Leg], count: int) -> bool:
    x, y = intent.x, intent.y
    in_x, in_y = intent.east, intent.north
    for index in range(count):
        out_x, out_y = legs[index].x - x, legs[index].y - y
        if in_x * out_x + in_y * out_y < _SHARP_COS * norm(in_x, in_y) * norm(out_x, out_y):
            return True
        x, y = legs[index].x, legs[index].y
        in_x, in_y = out_x, out_y
    return False


@kernel
def set_radii(legs: Records[Leg], count: int, radius_nm: float) -> None:
    for index in range(count):
        legs[index].radius_nm = radius_nm


@kernel
def widen_tight_turns(intent: Intent, legs: Records[Leg], count: int) -> bool:
    """Widen each turn that was too tight for the speed at which it was just flown. Returns whether there was one."""
    widened = False
    for index in range(count):
        leg = legs[index]
        needed_nm = _radius_nm(intent, leg.turn_kt)
        if leg.turn_kt > 0 and needed_nm > leg.radius_nm:
            leg.radius_nm = needed_nm * _SPARE_RADIUS
            widened = True
    return widened
