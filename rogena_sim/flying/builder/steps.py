"""One step along the ground track: the time and the height that it takes."""

import math

from rogena_sim.flying.air import forecast_kt, ground_speed_kt, sound_ratio, unforeseen_kt
from rogena_sim.flying.builder.levels import Slope, next_slope
from rogena_sim.flying.builder.speeds import ramped_kt, speed_reach_nm, wanted_kt
from rogena_sim.flying.geometry import norm
from rogena_sim.flying.own_table import band_mean, band_of, value_at
from rogena_sim.flying.records import NO_TURN, FlightModel, Leg, State, Vertex, Workspace
from rogena_sim.flying.table import (
    CLIMB_FPM,
    CLIMB_KT,
    CRUISE_KT,
    DESCENT_FPM,
    DESCENT_KT,
    MAX_CLIMB_FPM,
    MAX_DESCENT_FPM,
)
from rogena_sim.model.compiled import Records, inlined, kernel
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, HOLDING, TIME_S, TOWARDS, X_NM, Y_NM
from rogena_sim.model.units import S_PER_HOUR, Floats

SHORTEST_STEP_NM = 0.1
_LEAST_HEADWAY_KT = 10.0
# The longest steps over which the wind, a hidden error and a fading error are taken to change evenly.
_WIND_STEP_NM = 10.0
_ERROR_STEP_S = 50.0
_FADING_STEP_S = 200.0
_FADED = 0.002
_LONGEST_STEP_NM = 100.0  # the mass changes


@inlined
def mark(work: Workspace, towards: int, holding: int) -> None:
    """Add the present to the path."""
    path = work.path
    state = work.state
    row = min(state.points, len(path) - 1)
    path[row, TIME_S] = state.time_s
    path[row, X_NM], path[row, Y_NM] = state.x, state.y
    path[row, ALTITUDE_FT] = state.altitude_ft
    path[row, FLOWN_NM] = state.along_nm + state.held_nm
    path[row, TOWARDS] = towards
    path[row, HOLDING] = holding
    work.airspeeds_kt[row] = state.speed_kt * (1 + state.speed_error)
    state.points = row + 1


@kernel
def speed_column(slope: Slope, altitude_ft: float) -> int:
    if slope.goal_ft == altitude_ft:
        return CRUISE_KT
    return CLIMB_KT if slope.goal_ft > altitude_ft else DESCENT_KT


@kernel
def take_up_errors(model: FlightModel, state: State) -> None:
    """Read the hidden errors of this moment. They hold for a whole step, so no step depends on a later error."""
    errors = model.errors
    rows = (state.time_s - model.deviation.errors_from_s) / model.deviation.errors_apart_s
    rows = min(max(rows, 0.0), len(errors) - 1.000001)
    before, after = errors[int(rows)], errors[int(rows) + 1]
    share = rows - int(rows)
    state.speed_error = before.speed + share * (after.speed - before.speed)
    state.rate_error = before.rate + share * (after.rate - before.rate)
    state.gust_x_kt, state.gust_y_kt = unforeseen_kt(model.air.waves, state.time_s, state.x, state.y, state.altitude_ft)


@kernel
def headway_kt(state: State, speed_kt: float) -> float:
    """The ground speed on the present track, for a speed that the flight means to fly. Notes if there is none."""
    wind_x_kt, wind_y_kt = state.wind_x_kt + state.gust_x_kt, state.wind_y_kt + state.gust_y_kt
    ground_kt = ground_speed_kt(speed_kt * (1 + state.speed_error), wind_x_kt, wind_y_kt, state.east, state.north)
    if ground_kt < _LEAST_HEADWAY_KT:
        state.blown_back = True  # The route is refused, so the speed serves only to bring the loop to its end.
        return _LEAST_HEADWAY_KT
    return ground_kt


@inlined
def _longest_step_nm(model: FlightModel, state: State, ground_kt: float) -> float:
    longest_nm = _WIND_STEP_NM if model.air.layout.windy else _LONGEST_STEP_NM
    if state.erring:
        return min(longest_nm, ground_kt * _ERROR_STEP_S / S_PER_HOUR)
    if abs(state.speed_error) > _FADED:
        return min(longest_nm, ground_kt * _FADING_STEP_S / S_PER_HOUR)
    return longest_nm


@inlined
def _change_level(table: Floats, state: State, goal_ft: float, change_ft: float, minutes: float) -> None:
    """Move towards the goal, no faster than the type can."""
    up = goal_ft > state.altitude_ft
    sign = 1.0 if up else -1.0
    steepest = MAX_CLIMB_FPM if up else MAX_DESCENT_FPM
    within_reach_ft = min(change_ft, value_at(table, steepest, state.altitude_ft) * minutes)
    band = band_of(table, state.altitude_ft + sign * within_reach_ft / 2)
    change_ft = min(change_ft, band_mean(table, steepest, band) * minutes)
    effort = change_ft / (band_mean(table, CLIMB_FPM if up else DESCENT_FPM, band) * minutes)
    arrived = abs(goal_ft - state.altitude_ft) - change_ft < 0.01
    state.altitude_ft = goal_ft if arrived else state.altitude_ft + sign * change_ft
    state.vertical_ft += change_ft
    state.steep_ft += change_ft * max(effort - 1, 0.0)


@inlined
def spend(state: State, minutes: float, end_kt: float) -> None:
    """Count the time and the air distance of a piece."""
    state.air_nm += (state.speed_kt + end_kt) / 2 * (1 + state.speed_error) * minutes * (1 / 60)
    state.time_s += minutes * 60
    state.speed_kt = end_kt


@inlined
def _fade_errors(model: FlightModel, state: State, minutes: float) -> None:
    """An error that was observed is expected to fade."""
    if not state.erring and (state.speed_error != 0 or state.rate_error != 0):
        left = math.exp(-minutes * 60 / model.deviation.fading_s)
        state.speed_error *= left
        state.rate_error *= left


@inlined
def step(
    model: FlightModel,
    legs: Records[Leg],
    leg_count: int,
    before: Vertex,
    vertex: Vertex,
    until_nm: float,
    state: State,
) -> None:
    """Fly from one vertex towards the next, until something changes or `until_nm` is reached.

    A chord is never split, so that a turn's rate stays even.
    """
    intent = model.intent
    table = model.table
    leg = legs[vertex.leg]
    start_ground_kt = state.speed_kt
    if state.disturbed:
        if state.erring:
            take_up_errors(model, state)
        start_ground_kt = headway_kt(state, state.speed_kt)
        state.ground_ratio = start_ground_kt / state.speed_kt

    rest_nm = until_nm - state.along_nm
    leeway_nm = SHORTEST_STEP_NM if vertex.turn == NO_TURN else rest_nm
    slope = next_slope(intent, table, legs, leg_count, leg, state, leeway_nm)
    column = speed_column(slope, state.altitude_ft)
    step_nm = min(slope.reach_nm, speed_reach_nm(intent, table, column, legs, leg, state, leeway_nm))
    step_nm = max(min(step_nm, _longest_step_nm(model, state, start_ground_kt)), leeway_nm)
    along_nm = state.along_nm + step_nm
    if step_nm > rest_nm - SHORTEST_STEP_NM:
        step_nm = rest_nm
        along_nm = until_nm

    start_ft = state.altitude_ft
    change_ft = abs(slope.goal_ft - start_ft)
    if step_nm < slope.due_nm - 1e-9:
        change_ft = min(change_ft, slope.ft_per_nm * step_nm)
    end_ft = start_ft + math.copysign(change_ft, slope.goal_ft - start_ft)
    rest = (vertex.along_nm - along_nm) / (vertex.along_nm - before.along_nm)
    state.x, state.y = vertex.x + (before.x - vertex.x) * rest, vertex.y + (before.y - vertex.y) * rest
    end_s = state.time_s + step_nm / start_ground_kt * S_PER_HOUR
    if intent.follows_sound:
        state.sound_ratio = sound_ratio(model.air, end_s, state.x, state.y, end_ft)
    goal_kt = wanted_kt(table, column, legs, leg, state, along_nm, end_ft)
    end_kt = ramped_kt(intent, state.speed_kt, goal_kt, step_nm / state.ground_ratio)
    end_ground_kt = end_kt
    if state.disturbed:
        state.wind_x_kt, state.wind_y_kt = forecast_kt(model.air, end_s, state.x, state.y, end_ft)
        end_ground_kt = headway_kt(state, end_kt)
    if vertex.turn != NO_TURN:
        downwind_kt = max(state.speed_kt, end_kt) + norm(state.wind_x_kt, state.wind_y_kt)
        legs[vertex.turn].turn_kt = max(legs[vertex.turn].turn_kt, downwind_kt)

    minutes = 120 * step_nm / (start_ground_kt + end_ground_kt)
    if change_ft > 0:
        _change_level(table, state, slope.goal_ft, change_ft, minutes)
    if leg.factor != 1:
        state.shifted_nm += abs(end_kt / (value_at(table, column, end_ft) * state.sound_ratio) - 1) * step_nm
    spend(state, minutes, end_kt)
    _fade_errors(model, state, minutes)
    state.along_nm = along_nm
