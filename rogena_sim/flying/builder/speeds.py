"""The speed that a flight wants at each place on its track, and the ramps between."""

import math

from rogena_sim.flying.own_table import value_at
from rogena_sim.flying.records import Intent, Leg, State
from rogena_sim.flying.table import HOLD_KT, MAX_KT, MIN_KT
from rogena_sim.model.compiled import Records, inlined
from rogena_sim.model.units import Floats

_STEP_KT = 12.0  # a ramp is flown as pieces of constant speed, at most this far apart
_SETTLED_KT = 0.05


@inlined
def _steady_kt(legs: Records[Leg], state: State, along_nm: float) -> float:
    """The speed at a place on the steady ramp that is under way."""
    end = legs[state.ramp_to]
    share = min((along_nm - state.ramp_from_nm) / max(end.end_nm - state.ramp_from_nm, 1e-9), 1.0)
    return math.sqrt(state.ramp_from_kt**2 + (end.speed_kt**2 - state.ramp_from_kt**2) * share)


@inlined
def pace(table: Floats, column: int, legs: Records[Leg], leg: Leg, state: State, until: Leg) -> float:
    """The mean ground speed that is expected from here to the end of the leg `until`, over the table's airspeed."""
    ground_ratio = (state.ground_ratio + until.end_ground_ratio) / 2
    if state.ramp_to < 0:
        return leg.factor * ground_ratio * state.sound_ratio
    mean_kt = (state.speed_kt + _steady_kt(legs, state, until.end_nm)) / 2
    return mean_kt / value_at(table, column, state.altitude_ft) * ground_ratio


@inlined
def _arrival_kt(table: Floats, arrival: Leg, state: State, altitude_ft: float) -> float:
    if not arrival.holds:
        return arrival.speed_kt
    return min(value_at(table, HOLD_KT, altitude_ft) * state.sound_ratio, state.speed_kt)


@inlined
def wanted_kt(
    table: Floats, column: int, legs: Records[Leg], leg: Leg, state: State, along_nm: float, altitude_ft: float
) -> float:
    """The airspeed that the flight wants at a place on its track."""
    if leg.arrival >= 0 and state.arriving == leg.arrival:
        return _arrival_kt(table, legs[leg.arrival], state, altitude_ft)
    if state.ramp_to >= 0:
        return _steady_kt(legs, state, along_nm)
    own_kt = value_at(table, column, altitude_ft)
    changed_kt: float = own_kt * leg.factor
    if leg.factor > 1:
        return max(own_kt, min(changed_kt, value_at(table, MAX_KT, altitude_ft))) * state.sound_ratio
    if leg.factor < 1:
        return min(own_kt, max(changed_kt, value_at(table, MIN_KT, altitude_ft))) * state.sound_ratio
    return own_kt * state.sound_ratio


@inlined
def speed_reach_nm(
    intent: Intent, table: Floats, column: int, legs: Records[Leg], leg: Leg, state: State, leeway_nm: float
) -> float:
    """How far the flight may go in one piece. Starts the slowing down for a hold, or for the exit, when it is due."""
    reach_nm = math.inf
    kt2_per_nm = intent.ramp_kt2_per_nm / state.ground_ratio
    if leg.arrival >= 0 and state.arriving != leg.arrival:
        arrival = legs[leg.arrival]
        ramp_kt2 = abs(state.speed_kt**2 - _arrival_kt(table, arrival, state, state.altitude_ft) ** 2)
        reach_nm = arrival.end_nm - state.along_nm - 1.1 * ramp_kt2 / kt2_per_nm
        if reach_nm <= leeway_nm:
            state.arriving = leg.arrival
            reach_nm = math.inf
    gap_kt = wanted_kt(table, column, legs, leg, state, state.along_nm, state.altitude_ft) - state.speed_kt
    if abs(gap_kt) > _SETTLED_KT:
        next_kt = state.speed_kt + min(max(gap_kt, -_STEP_KT), _STEP_KT)
        reach_nm = min(reach_nm, abs(next_kt**2 - state.speed_kt**2) / kt2_per_nm)
    elif state.ramp_to >= 0:
        end = legs[state.ramp_to]
        steps = max(abs(end.speed_kt - state.ramp_from_kt) / (_STEP_KT / 2), 1.0)
        reach_nm = min(reach_nm, (end.end_nm - state.ramp_from_nm) / steps)
    return reach_nm


@inlined
def ramped_kt(intent: Intent, speed_kt: float, goal_kt: float, step_nm: float) -> float:
    """The speed nearest to `goal_kt` that a step of `step_nm` through the air can reach."""
    room = intent.ramp_kt2_per_nm * step_nm
    change = goal_kt**2 - speed_kt**2
    return goal_kt if abs(change) <= room else math.sqrt(speed_kt**2 + math.copysign(room, change))
