"""The racetrack of a hold."""

import math

from rogena_sim.flying.air import forecast_kt
from rogena_sim.flying.builder.steps import SHORTEST_STEP_NM, headway_kt, mark, spend
from rogena_sim.flying.builder.track import CHORD_RAD
from rogena_sim.flying.geometry import norm, stretch, true_nm, turned
from rogena_sim.flying.records import FlightModel, State, Vertex, Workspace
from rogena_sim.model.compiled import kernel
from rogena_sim.model.units import S_PER_HOUR

_HALF_CIRCLE_CHORDS = round(math.pi / CHORD_RAD)
_HALF_COS, _HALF_SIN = math.cos(CHORD_RAD / 2), -math.sin(CHORD_RAD / 2)  # half a chord's turn, to the right


@kernel
def _straight_nm(fix: Vertex, state: State, chord_nm: float, lap_s: float) -> float:
    """The length of the two straight sides that makes a lap take `lap_s` in the forecast wind at the fix."""
    speed_error, gust_x_kt, gust_y_kt = state.speed_error, state.gust_x_kt, state.gust_y_kt
    state.speed_error = state.gust_x_kt = state.gust_y_kt = 0.0  # Truth and prediction must share their ground track.
    left_h = lap_s / S_PER_HOUR
    state.east, state.north = fix.east, fix.north
    for _ in range(2 * _HALF_CIRCLE_CHORDS):
        state.east, state.north = turned(state.east, state.north, _HALF_COS, _HALF_SIN)
        left_h -= chord_nm / headway_kt(state, state.speed_kt)
        state.east, state.north = turned(state.east, state.north, _HALF_COS, _HALF_SIN)
    inbound_kt = headway_kt(state, state.speed_kt)
    state.east, state.north = -fix.east, -fix.north
    outbound_kt = headway_kt(state, state.speed_kt)
    state.speed_error, state.gust_x_kt, state.gust_y_kt = speed_error, gust_x_kt, gust_y_kt
    return left_h / (1 / inbound_kt + 1 / outbound_kt)


@kernel
def fly_racetrack(model: FlightModel, fix: Vertex, towards: int, work: Workspace) -> None:
    """One level lap to the right, back to the fix. It has the same shape over the ground in any wind."""
    intent = model.intent
    state = work.state
    downwind_kt = state.speed_kt + norm(state.wind_x_kt, state.wind_y_kt) + intent.spare_kt
    chord_nm = 2 * intent.turn_nm_per_kt2 * downwind_kt**2 * -_HALF_SIN
    straight_nm = _straight_nm(fix, state, chord_nm, intent.hold_s)
    pieces = _HALF_CIRCLE_CHORDS + (1 if straight_nm > SHORTEST_STEP_NM / 10 else 0)
    scale = stretch(intent, fix.x, fix.y)
    state.east, state.north = fix.east, fix.north
    for piece in range(2 * pieces):
        turning = piece % pieces < _HALF_CIRCLE_CHORDS
        if turning:
            state.east, state.north = turned(state.east, state.north, _HALF_COS, _HALF_SIN)
        length = scale * (chord_nm if turning else straight_nm)
        x, y = state.x + length * state.east, state.y + length * state.north
        if piece == 2 * pieces - 1:
            x, y = fix.x, fix.y
        piece_nm = true_nm(intent, state.x, state.y, x, y)
        start_kt = headway_kt(state, state.speed_kt)
        state.wind_x_kt, state.wind_y_kt = forecast_kt(model.air, state.time_s, x, y, state.altitude_ft)
        minutes = 120 * piece_nm / (start_kt + headway_kt(state, state.speed_kt))
        spend(state, minutes, state.speed_kt)
        state.held_nm += piece_nm
        state.x, state.y = x, y
        mark(work, towards, 1)
        if turning:
            state.east, state.north = turned(state.east, state.north, _HALF_COS, _HALF_SIN)
