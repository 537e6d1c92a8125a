"""When a flight climbs and descends, and how steeply.

It climbs as early and descends as late as it can, at the nominal rate. The exit level comes before any way point's:
for it, and for a descent to a way point, the rate goes up to the type's greatest.
"""

import math
from typing import NamedTuple

from rogena_sim.flying.builder.speeds import pace
from rogena_sim.flying.own_table import band_of, value_at
from rogena_sim.flying.records import CLIMB_NM, DESCENT_NM, STEEP_CLIMB_NM, STEEP_DESCENT_NM, Intent, Leg, State
from rogena_sim.flying.table import CLIMB_KT, DESCENT_KT, ROW_FT
from rogena_sim.model.compiled import Records, inlined, kernel
from rogena_sim.model.units import Floats

_SLACK_FOR_ERRORS_NM = 3.0
_ROOM_FOR_ERRORS_NM = 12.0
_SAME_PLACE_NM = 0.5
_LATEST_DESCENT = 0.7  # a late descent leaves the rest of what the steepest rate could gain


class Slope(NamedTuple):
    """Move towards `goal_ft` at `ft_per_nm` for up to `reach_nm`; the goal is due after `due_nm`."""

    goal_ft: float
    ft_per_nm: float
    reach_nm: float
    due_nm: float


@inlined
def _span_nm(table: Floats, column: int, low_ft: float, high_ft: float) -> float:
    return value_at(table, column, high_ft) - value_at(table, column, low_ft)


@kernel
def _slope(
    table: Floats, altitude_ft: float, goal_ft: float, due_nm: float, speed_ratio: float, rate_error: float
) -> Slope:
    """The slope within the present band: a blend of the nominal and the steepest that meets the goal when due."""
    up = goal_ft > altitude_ft
    nominal, steep = (CLIMB_NM, STEEP_CLIMB_NM) if up else (DESCENT_NM, STEEP_DESCENT_NM)
    band = band_of(table, altitude_ft + (1.0 if up else -1.0))
    band_nm = table[band + 1, nominal] - table[band, nominal]
    if due_nm < math.inf:
        nominal_nm = abs(_span_nm(table, nominal, altitude_ft, goal_ft))
        short_nm = nominal_nm - due_nm / speed_ratio
        gain_nm = nominal_nm - abs(_span_nm(table, steep, altitude_ft, goal_ft))
        # The crew sees to it that the level is met, and the more so the less room is left for making up.
        rate_error *= min(max((gain_nm - short_nm - _SLACK_FOR_ERRORS_NM) / _ROOM_FOR_ERRORS_NM, 0.0), 1.0)
        if short_nm > 0:
            blend = short_nm / gain_nm if gain_nm > short_nm else 1.0
            band_nm += blend * (table[band + 1, steep] - table[band, steep] - band_nm)
        elif not up:
            band_nm *= 1 - short_nm / nominal_nm
    change_ft = abs(goal_ft - altitude_ft)
    if up or band > 0:
        change_ft = min(change_ft, abs((band + 1 if up else band) * ROW_FT - altitude_ft))
    nm_per_ft = band_nm * speed_ratio / (ROW_FT * (1 + rate_error))
    return Slope(goal_ft, 1 / nm_per_ft, change_ft * nm_per_ft, due_nm)


@inlined
def _free_slope(table: Floats, state: State, goal_ft: float, column: int, spare_nm: float) -> Slope:
    """At the flight's own rate. If that is too low, only until it has used up what it has to spare before it is due."""
    ratio = state.speed_kt * state.ground_ratio / value_at(table, column, state.altitude_ft)
    slope = _slope(table, state.altitude_ft, goal_ft, math.inf, ratio, state.rate_error)
    reach_nm = min(slope.reach_nm, spare_nm / -state.rate_error) if state.rate_error < 0 else slope.reach_nm
    return Slope(goal_ft, slope.ft_per_nm, reach_nm, math.inf)


@inlined
def _wanted_ft(intent: Intent, leg: Leg, state: State) -> float:
    """The level of the leg. A flight that keeps to its own levels finishes a climb even beyond its way point."""
    wanted_ft = intent.own_ft if math.isnan(leg.level_ft) else leg.level_ft
    if intent.keeps_levels and state.altitude_ft < state.climbing_to_ft:
        wanted_ft = max(wanted_ft, state.climbing_to_ft)
    return wanted_ft


@inlined
def sinks(intent: Intent, leg: Leg) -> bool:
    """Whether a flight that is above the level of the leg descends to it at once."""
    return leg.sinks or (intent.sinks and math.isnan(leg.level_ft))


@kernel
def _level_to_keep_ft(intent: Intent, altitude_ft: float, wanted_ft: float, limit_ft: float) -> float:
    """Where a flight waits for its descent: where it is, unless it must keep to its own levels and is between two."""
    if not intent.keeps_levels or altitude_ft in (intent.entry_ft, intent.exit_ft):
        return altitude_ft
    steps = math.floor((altitude_ft + 0.01 - intent.level_anchor_ft) / intent.level_step_ft)
    below_ft = max(intent.level_anchor_ft + steps * intent.level_step_ft, wanted_ft)
    return max(below_ft, limit_ft) if altitude_ft >= limit_ft else below_ft


@inlined
def _begins_climb(intent: Intent, last: Leg, limit: Leg, state: State, has_room: bool) -> bool:
    """After a descent, a flight climbs again only if it has room to reach the level.

    Where its plan has decided about its last climb, its errors do not.
    """
    if state.along_nm > 0 and last.end_nm - state.along_nm < state.last_climb_nm:
        return False
    after_descent = state.has_descended and state.climbing_to_ft < state.altitude_ft
    if after_descent and limit.end_nm == last.end_nm and not math.isnan(state.last_climb_nm):
        is_due = last.end_nm - state.along_nm < intent.high_climb_nm + _SAME_PLACE_NM
        return intent.high_climb_nm > 0 and (has_room or is_due)
    return has_room or not after_descent


@inlined
def _descent_shift_nm(state: State, due_nm: float, nominal_nm: float, steepest_nm: float) -> float:
    """How much later than planned the last descent begins, given what it takes at the nominal and the steepest rate."""
    shift_nm = min(state.descent_shift_nm, _LATEST_DESCENT * (nominal_nm - steepest_nm))
    if due_nm > state.last_climb_nm:  # A crew that is cleared to climb does not begin to descend instead.
        shift_nm = max(shift_nm, min(nominal_nm - state.last_climb_nm, 0.0))
    return shift_nm


@inlined
def next_slope(
    intent: Intent, table: Floats, legs: Records[Leg], leg_count: int, leg: Leg, state: State, leeway_nm: float
) -> Slope:
    """What to do next. A climb or descent that falls due within `leeway_nm` begins now."""
    altitude_ft = state.altitude_ft
    until_climb_nm = math.inf
    if altitude_ft < intent.exit_ft:
        end_nm = legs[leg_count - 1].end_nm
        ratio = pace(table, CLIMB_KT, legs, leg, state, legs[leg_count - 1])
        until_climb_nm = end_nm - state.along_nm - ratio * _span_nm(table, CLIMB_NM, altitude_ft, intent.exit_ft)
        if state.hurried or until_climb_nm <= leeway_nm:
            state.hurried = True
            return _slope(table, altitude_ft, intent.exit_ft, end_nm - state.along_nm, ratio, state.rate_error)
    wanted_ft = _wanted_ft(intent, leg, state)
    limit = legs[leg.limit]
    limit_ft = intent.exit_ft if math.isnan(limit.level_ft) else limit.level_ft
    # A flight that is down early does not leave its level again.
    if state.hurried or (altitude_ft == limit_ft and (wanted_ft == limit_ft or state.descending == leg.limit)):
        return Slope(altitude_ft, 0.0, until_climb_nm, math.inf)

    ratio = pace(table, DESCENT_KT, legs, leg, state, limit)
    due_nm = limit.end_nm - state.along_nm
    nominal_nm = ratio * _span_nm(table, DESCENT_NM, limit_ft, altitude_ft)
    until_descent_nm = room_to_climb_nm = due_nm - nominal_nm
    cruises = altitude_ft > limit_ft and altitude_ft >= state.climbing_to_ft
    if state.descent_shift_nm != 0 and leg.limit == leg_count - 1 and cruises:
        steepest_nm = ratio * _span_nm(table, STEEP_DESCENT_NM, limit_ft, altitude_ft)
        until_descent_nm += _descent_shift_nm(state, due_nm, nominal_nm, steepest_nm)
    if altitude_ft > limit_ft and (state.descending == leg.limit or until_descent_nm <= leeway_nm):
        state.descending = leg.limit
        state.has_descended = True
        state.climbing_to_ft = -math.inf
        return _slope(table, altitude_ft, limit_ft, due_nm, ratio, state.rate_error)
    if limit_ft < wanted_ft and state.climbing_to_ft <= altitude_ft < wanted_ft:
        up_and_down_nm = _span_nm(table, CLIMB_NM, altitude_ft, wanted_ft)
        up_and_down_nm += _span_nm(table, DESCENT_NM, altitude_ft, wanted_ft)
        climbs = _begins_climb(intent, legs[leg_count - 1], limit, state, ratio * up_and_down_nm < room_to_climb_nm)
        wanted_ft = wanted_ft if climbs else _level_to_keep_ft(intent, altitude_ft, -math.inf, limit_ft)
    wanted_ft = min(wanted_ft, state.top_ft)  # Only now, so that whether it climbs is decided as in its plan.
    if altitude_ft != wanted_ft:
        state.climbing_to_ft = wanted_ft if altitude_ft < wanted_ft else -math.inf
    if altitude_ft < wanted_ft <= limit_ft:
        return _free_slope(table, state, wanted_ft, CLIMB_KT, until_climb_nm)
    if altitude_ft < wanted_ft and until_descent_nm > leeway_nm:
        # Each mile of climb also brings the top of descent nearer.
        climb = _free_slope(table, state, wanted_ft, CLIMB_KT, until_climb_nm)
        descent_nm = ratio * _span_nm(table, DESCENT_NM, altitude_ft, altitude_ft + climb.ft_per_nm)
        return Slope(wanted_ft, climb.ft_per_nm, min(climb.reach_nm, until_descent_nm / (1 + descent_nm)), math.inf)
    until_descent_nm = until_descent_nm if altitude_ft > limit_ft else math.inf
    if altitude_ft > wanted_ft:
        below_ft = altitude_ft if leg.filed_level else _level_to_keep_ft(intent, altitude_ft, wanted_ft, limit_ft)
        below_ft = wanted_ft if sinks(intent, leg) else below_ft
        if below_ft < altitude_ft:
            return _free_slope(table, state, below_ft, DESCENT_KT, until_descent_nm)
    return Slope(altitude_ft, 0.0, min(until_climb_nm, until_descent_nm), 0.0)
