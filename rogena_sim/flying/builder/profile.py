"""Flying along a ground track, from its start or from where the flight was last seen."""

import math

from rogena_sim.flying.air import forecast_kt, sound_ratio
from rogena_sim.flying.builder.holds import fly_racetrack
from rogena_sim.flying.builder.levels import Slope, next_slope, sinks
from rogena_sim.flying.builder.speeds import wanted_kt
from rogena_sim.flying.builder.steps import SHORTEST_STEP_NM, mark, speed_column, step, take_up_errors
from rogena_sim.flying.geometry import norm
from rogena_sim.flying.own_table import value_at
from rogena_sim.flying.records import FlightModel, Leg, State, Vertex, Workspace
from rogena_sim.flying.table import CLIMB_FPM, CRUISE_KT
from rogena_sim.model.compiled import Records, inlined, kernel

_AT_A_VERTEX_NM = 0.001
_SETTLING_NM = 4.0  # for this long after a new start, the speed says nothing about the flight's error
_GREATEST_SPEED_ERROR = 0.15
_GREATEST_RATE_ERROR = 0.6


@kernel
def _face(before: Vertex, vertex: Vertex, state: State) -> None:
    length = norm(vertex.x - before.x, vertex.y - before.y)
    state.east, state.north = (vertex.x - before.x) / length, (vertex.y - before.y) / length


@kernel
def _airspeed_kt(state: State, ground_kt: float) -> float:
    """The airspeed that gives a ground speed on the present track."""
    x_kt = ground_kt * state.east - state.wind_x_kt - state.gust_x_kt
    y_kt = ground_kt * state.north - state.wind_y_kt - state.gust_y_kt
    return norm(x_kt, y_kt)


@kernel
def _feel_air(model: FlightModel, state: State) -> None:
    time_s, x, y, altitude_ft = state.time_s, state.x, state.y, state.altitude_ft
    state.wind_x_kt, state.wind_y_kt = forecast_kt(model.air, time_s, x, y, altitude_ft)
    state.sound_ratio = sound_ratio(model.air, time_s, x, y, altitude_ft) if model.intent.follows_sound else 1.0


@kernel
def _next_slope(model: FlightModel, legs: Records[Leg], leg_count: int, leg: Leg, state: State) -> Slope:
    """`next_slope`, compiled once for the callers that are in no hurry."""
    return next_slope(model.intent, model.table, legs, leg_count, leg, state, SHORTEST_STEP_NM)


@kernel
def _enter(model: FlightModel, legs: Records[Leg], leg_count: int, start: Vertex, nominal: bool, state: State) -> None:
    intent = model.intent
    deviation = model.deviation
    state.time_s = intent.time_s
    state.x, state.y = start.x, start.y
    state.east, state.north = start.east, start.north
    state.altitude_ft = intent.altitude_ft
    state.along_nm = state.held_nm = state.air_nm = state.fuel_kg = 0.0
    state.vertical_ft = state.steep_ft = state.shifted_nm = 0.0
    state.points = 0
    state.hurried = state.blown_back = state.has_descended = False
    state.ramp_to = state.descending = state.arriving = -1
    state.climbing_to_ft = -math.inf
    state.ground_ratio = 1.0
    _feel_air(model, state)
    state.gust_x_kt = state.gust_y_kt = 0.0
    state.erring = not nominal and len(model.errors) > 0
    state.disturbed = model.air.layout.windy or (deviation.deviates and not nominal)
    state.speed_error = 0.0 if nominal else deviation.speed_error
    state.rate_error = 0.0 if nominal else deviation.rate_error
    state.descent_shift_nm = 0.0 if nominal else deviation.descent_shift_nm
    state.top_ft = math.inf if nominal else intent.top_ft
    state.last_climb_nm = math.nan if nominal else intent.last_climb_nm
    if state.erring:
        take_up_errors(model, state)
    if math.isnan(intent.ground_kt):
        # A flight enters at its own speed for what it does first.
        state.speed_kt = value_at(model.table, CRUISE_KT, state.altitude_ft)
        slope = _next_slope(model, legs, leg_count, legs[0], state)
        state.speed_kt = value_at(model.table, speed_column(slope, state.altitude_ft), state.altitude_ft)
        state.speed_kt *= state.sound_ratio
        state.hurried = state.has_descended = False
        state.descending = -1
    else:
        state.speed_kt = _airspeed_kt(state, intent.ground_kt) / (1 + state.speed_error)


@kernel
def _meant_kt(model: FlightModel, legs: Records[Leg], leg_count: int, leg: Leg, state: State) -> float:
    column = speed_column(_next_slope(model, legs, leg_count, leg, state), state.altitude_ft)
    return wanted_kt(model.table, column, legs, leg, state, state.along_nm, state.altitude_ft)


@kernel
def _take_up_sighting(model: FlightModel, legs: Records[Leg], leg_count: int, leg: Leg, state: State) -> None:
    """Start the path afresh from what was seen, and take the flight's errors from its observed speed and rate."""
    intent = model.intent
    seen = model.deviation
    ramp_left_kt = _meant_kt(model, legs, leg_count, leg, state) - state.speed_kt
    if seen.seen_fpm > 0:  # A flight that is behind with its climb goes on to the level that it should have by now.
        state.climbing_to_ft = max(state.climbing_to_ft, state.altitude_ft, seen.seen_ft + 1)
    state.time_s = seen.seen_s
    state.altitude_ft = seen.seen_ft
    state.points = 0
    state.hurried = False
    sinking = sinks(intent, leg) and seen.seen_ft > (leg.level_ft if leg.sinks else intent.own_ft)
    state.descending = leg.limit if seen.seen_fpm < 0 and not sinking else -1
    _feel_air(model, state)
    airspeed_kt = _airspeed_kt(state, seen.seen_kt)
    error = airspeed_kt / (_meant_kt(model, legs, leg_count, leg, state) - ramp_left_kt) - 1
    if state.along_nm < _SETTLING_NM and not math.isnan(intent.ground_kt):
        error = seen.speed_error
    state.speed_error = state.seen_speed_error = min(max(error, -_GREATEST_SPEED_ERROR), _GREATEST_SPEED_ERROR)
    state.speed_kt = airspeed_kt / (1 + state.speed_error)
    error = 0.0
    if seen.seen_fpm > 0 and not state.hurried:
        error = seen.seen_fpm / value_at(model.table, CLIMB_FPM, state.altitude_ft) - 1
    state.rate_error = state.seen_rate_error = min(max(error, -_GREATEST_RATE_ERROR), _GREATEST_RATE_ERROR)


@inlined
def _start_ramp(leg: Leg, state: State) -> None:
    if leg.ramp_to != state.ramp_to:
        state.ramp_to = leg.ramp_to
        state.ramp_from_nm = state.along_nm
        state.ramp_from_kt = state.speed_kt


@kernel
def fly_track(model: FlightModel, work: Workspace, leg_count: int, vertex_count: int, nominal: bool) -> bool:
    """Fill `work.path` from `work.track` and `work.legs`; if `nominal`, without errors and limits to its climbs.

    Returns False if the wind is too strong for the flight, or if it was seen at the track's very end.
    """
    legs = work.legs
    track = work.track
    state = work.state
    _enter(model, legs, leg_count, track[0], nominal, state)
    mark(work, 0, 0)
    seen_nm = math.inf if nominal else model.deviation.seen_nm
    for index in range(vertex_count):
        before = track[max(index - 1, 0)]
        vertex = track[index]
        leg = legs[vertex.leg]
        _start_ramp(leg, state)
        if state.disturbed and index > 0:
            _face(before, vertex, state)
        while state.along_nm < vertex.along_nm:
            if state.along_nm > seen_nm - 2 * _AT_A_VERTEX_NM:
                _take_up_sighting(model, legs, leg_count, leg, state)
                mark(work, leg.waypoint, 0)
                seen_nm = math.inf
            until_nm = seen_nm if seen_nm < vertex.along_nm - _AT_A_VERTEX_NM else vertex.along_nm
            step(model, legs, leg_count, before, vertex, until_nm, state)
            mark(work, leg.waypoint, 0)
        for lap in range(vertex.holds):
            fly_racetrack(model, vertex, leg.waypoint + (1 + lap if leg.is_waypoint else 0), work)
    return seen_nm == math.inf and not state.blown_back
