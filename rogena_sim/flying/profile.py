"""Flying along a ground track: time, altitude and fuel at each point, and the racetracks of holds."""

import math

from rogena_sim.flying.levels import Slope, next_slope
from rogena_sim.flying.own_table import band_mean, band_of, value_at
from rogena_sim.flying.records import FlightModel, Intent, Leg, State, Vertex, Workspace
from rogena_sim.flying.speeds import ramped_kt, speed_reach_nm, wanted_kt
from rogena_sim.flying.table import (
    CLIMB_FPM,
    CLIMB_FUEL,
    CLIMB_KT,
    CRUISE_FUEL,
    CRUISE_KT,
    DESCENT_FPM,
    DESCENT_FUEL,
    DESCENT_KT,
    HOLD_FUEL,
    MAX_CLIMB_FPM,
    MAX_DESCENT_FPM,
)
from rogena_sim.flying.track import CHORD_RAD, stretch, true_nm, turned
from rogena_sim.model.compiled import Records, inlined, kernel
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, FUEL_KG, HOLDING, TIME_S, TOWARDS, X_NM, Y_NM
from rogena_sim.model.units import S_PER_HOUR, Floats

_SHORTEST_STEP_NM = 0.1
_HALF_CIRCLE_CHORDS = round(math.pi / CHORD_RAD)
_OFF_SPEED_FUEL = 4.0  # fuel for each mile rises by this times the square of a relative speed change


@inlined
def _mark(path: Floats, state: State, x: float, y: float, towards: int, holding: int) -> None:
    row = min(state.points, len(path) - 1)
    path[row, TIME_S] = state.time_s
    path[row, X_NM], path[row, Y_NM] = x, y
    path[row, ALTITUDE_FT] = state.altitude_ft
    path[row, FLOWN_NM] = state.along_nm + state.held_nm
    path[row, FUEL_KG] = state.fuel_kg
    path[row, TOWARDS] = towards
    path[row, HOLDING] = holding
    state.points = row + 1


@kernel
def _speed_column(slope: Slope, altitude_ft: float) -> int:
    return CRUISE_KT if slope.goal_ft == altitude_ft else CLIMB_KT if slope.goal_ft > altitude_ft else DESCENT_KT


@inlined
def _change_level(table: Floats, state: State, goal_ft: float, change_ft: float, minutes: float) -> float:
    """Move towards the goal, no faster than the type can. Returns the fuel flow, which follows the rate."""
    up = goal_ft > state.altitude_ft
    sign = 1.0 if up else -1.0
    band = band_of(table, state.altitude_ft + sign * change_ft / 2)
    change_ft = min(change_ft, band_mean(table, MAX_CLIMB_FPM if up else MAX_DESCENT_FPM, band) * minutes)
    effort = change_ft / (band_mean(table, CLIMB_FPM if up else DESCENT_FPM, band) * minutes)
    middle_ft = state.altitude_ft + sign * change_ft / 2
    arrived = abs(goal_ft - state.altitude_ft) - change_ft < 0.01
    state.altitude_ft = goal_ft if arrived else state.altitude_ft + sign * change_ft
    state.vertical_ft += change_ft
    state.steep_ft += change_ft * max(effort - 1, 0.0)
    level_flow = value_at(table, CRUISE_FUEL, middle_ft)
    if up:
        return level_flow + max(value_at(table, CLIMB_FUEL, middle_ft) - level_flow, 0.0) * effort
    return level_flow + (value_at(table, DESCENT_FUEL, middle_ft) - level_flow) * min(effort, 1.0)


@inlined
def _step(intent: Intent, table: Floats, legs: Records[Leg], leg_count: int, vertex: Vertex, state: State) -> None:
    """Fly towards a vertex until something changes. A chord is never split, so that a turn's rate stays even."""
    leg = legs[vertex.leg]
    rest_nm = vertex.along_nm - state.along_nm
    leeway_nm = rest_nm if vertex.turning else _SHORTEST_STEP_NM
    slope = next_slope(intent, table, legs, leg_count, leg, state, leeway_nm)
    column = _speed_column(slope, state.altitude_ft)
    step_nm = max(min(slope.reach_nm, speed_reach_nm(intent, table, column, legs, leg, state, leeway_nm)), leeway_nm)
    along_nm = state.along_nm + step_nm
    if step_nm > rest_nm - _SHORTEST_STEP_NM:
        step_nm = rest_nm
        along_nm = vertex.along_nm

    change_ft = abs(slope.goal_ft - state.altitude_ft)
    if step_nm < slope.due_nm - 1e-9:
        change_ft = min(change_ft, slope.ft_per_nm * step_nm)
    end_ft = state.altitude_ft + math.copysign(change_ft, slope.goal_ft - state.altitude_ft)
    end_kt = ramped_kt(intent, state.speed_kt, wanted_kt(table, column, legs, leg, state, along_nm, end_ft), step_nm)
    minutes = 120 * step_nm / (state.speed_kt + end_kt)
    if change_ft > 0:
        flow = _change_level(table, state, slope.goal_ft, change_ft, minutes)
    else:
        flow = value_at(table, CRUISE_FUEL, end_ft)
    if leg.factor != 1:
        ratio = end_kt / value_at(table, column, end_ft)
        flow *= ratio * (1 + _OFF_SPEED_FUEL * (ratio - 1) ** 2)
        state.shifted_nm += abs(ratio - 1) * step_nm
    state.time_s += minutes * 60
    state.fuel_kg += flow * minutes
    state.along_nm = along_nm
    state.speed_kt = end_kt


@kernel
def _racetrack(intent: Intent, table: Floats, fix: Vertex, towards: int, path: Floats, state: State) -> None:
    """One level lap to the right, back to the fix."""
    scale = stretch(intent.curvature, fix.x, fix.y)
    cos, sin = math.cos(CHORD_RAD / 2), -math.sin(CHORD_RAD / 2)
    chord_nm = 2 * intent.turn_nm_per_kt2 * state.speed_kt**2 * -sin
    straight_nm = state.speed_kt * intent.hold_s / (2 * S_PER_HOUR) - _HALF_CIRCLE_CHORDS * chord_nm
    pieces = _HALF_CIRCLE_CHORDS + (1 if straight_nm > _SHORTEST_STEP_NM / 10 else 0)
    flow = value_at(table, HOLD_FUEL, state.altitude_ft)
    x, y = fix.x, fix.y
    east, north = fix.east, fix.north
    for piece in range(2 * pieces):
        turning = piece % pieces < _HALF_CIRCLE_CHORDS
        if turning:
            east, north = turned(east, north, cos, sin)
        length = scale * (chord_nm if turning else straight_nm)
        next_x, next_y = (x + length * east, y + length * north) if piece < 2 * pieces - 1 else (fix.x, fix.y)
        if turning:
            east, north = turned(east, north, cos, sin)
        piece_nm = true_nm(intent.curvature, x, y, next_x, next_y)
        state.held_nm += piece_nm
        state.time_s += piece_nm / state.speed_kt * S_PER_HOUR
        state.fuel_kg += piece_nm / state.speed_kt * 60 * flow
        x, y = next_x, next_y
        _mark(path, state, x, y, towards, 1)


@kernel
def _enter(intent: Intent, table: Floats, legs: Records[Leg], leg_count: int, state: State) -> None:
    state.time_s = intent.time_s
    state.altitude_ft = intent.altitude_ft
    state.speed_kt = intent.speed_kt
    state.along_nm = state.fuel_kg = state.held_nm = state.vertical_ft = state.steep_ft = state.shifted_nm = 0.0
    state.points = 0
    state.hurried = False
    state.ramp_to = state.descending = state.arriving = -1
    if math.isnan(intent.speed_kt):
        # A flight enters at its own speed for what it does first.
        state.speed_kt = value_at(table, CRUISE_KT, state.altitude_ft)
        slope = next_slope(intent, table, legs, leg_count, legs[0], state, _SHORTEST_STEP_NM)
        state.speed_kt = value_at(table, _speed_column(slope, state.altitude_ft), state.altitude_ft)
        state.hurried = False
        state.descending = -1


@kernel
def fly_track(model: FlightModel, work: Workspace, leg_count: int, vertex_count: int) -> None:
    """Fill `work.path` from `work.track` and `work.legs`."""
    intent, table = model
    legs, track, path, state = work
    _enter(intent, table, legs, leg_count, state)
    _mark(path, state, intent.x, intent.y, 0, 0)
    for index in range(vertex_count):
        before = track[max(index - 1, 0)]
        vertex = track[index]
        leg = legs[vertex.leg]
        if leg.ramp_to != state.ramp_to:
            state.ramp_to = leg.ramp_to
            state.ramp_from_nm = state.along_nm
            state.ramp_from_kt = state.speed_kt
        while state.along_nm < vertex.along_nm:
            _step(intent, table, legs, leg_count, vertex, state)
            rest = (vertex.along_nm - state.along_nm) / (vertex.along_nm - before.along_nm)
            x, y = vertex.x + (before.x - vertex.x) * rest, vertex.y + (before.y - vertex.y) * rest
            _mark(path, state, x, y, leg.waypoint, 0)
        for lap in range(vertex.holds):
            _racetrack(intent, table, vertex, leg.waypoint + 1 + lap, path, state)
