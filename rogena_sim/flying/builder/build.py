"""The one function that turns a route into a trajectory. The planner scores it, and the aircraft flies it."""

import math

from rogena_sim.flying.air import forecast_kt, ground_speed_kt
from rogena_sim.flying.builder.legs import fill_legs
from rogena_sim.flying.builder.profile import fly_track
from rogena_sim.flying.builder.track import lay_track
from rogena_sim.flying.builder.turns import has_sharp_turn, radius_range_nm, set_radii, widen_tight_turns
from rogena_sim.flying.fuel import burn_fuel
from rogena_sim.flying.geometry import norm
from rogena_sim.flying.own_table import value_at
from rogena_sim.flying.records import DESCENT_NM, FlightModel, Intent, Leg, RoutePoint, Workspace
from rogena_sim.flying.table import CRUISE_KT, DESCENT_KT
from rogena_sim.model.compiled import Records, entry_point, kernel, merged
from rogena_sim.model.units import S_PER_HOUR, Floats

_FIRST_TRY = 0.7  # turns start too tight, and are widened until their speed allows them
_MOST_TRIES = 12


@kernel
def _expect_winds(model: FlightModel, legs: Records[Leg], count: int) -> None:
    """Tell each leg roughly what the wind does at its end, so that a descent or climb to there begins in time."""
    intent = model.intent
    x, y = intent.x, intent.y
    for index in range(count):
        leg = legs[index]
        length = norm(leg.x - x, leg.y - y)
        if length > 0:
            level_ft = intent.exit_ft if math.isnan(leg.level_ft) else leg.level_ft
            speed_kt = value_at(model.table, DESCENT_KT, level_ft)
            time_s = intent.time_s + leg.end_nm / value_at(model.table, CRUISE_KT, intent.own_ft) * S_PER_HOUR
            x_kt, y_kt = forecast_kt(model.air, time_s, leg.x, leg.y, level_ft)
            ground_kt = ground_speed_kt(speed_kt, x_kt, y_kt, (leg.x - x) / length, (leg.y - y) / length)
            leg.end_ground_ratio = max(ground_kt, 0.0) / speed_kt
        x, y = leg.x, leg.y


@kernel
def _look_ahead(intent: Intent, table: Floats, legs: Records[Leg], count: int) -> None:
    """Tell each leg which later ones bear on its level and speed."""
    limit = count - 1
    ramp_to = -1
    arrival = -1
    foot_nm = legs[limit].end_nm + value_at(table, DESCENT_NM, intent.exit_ft)
    for index in range(count - 1, -1, -1):
        leg = legs[index]
        if not math.isnan(leg.level_ft) and not leg.passing:
            own_foot_nm = leg.end_nm + value_at(table, DESCENT_NM, leg.level_ft)
            if own_foot_nm < foot_nm:
                limit = index
                foot_nm = own_foot_nm
        stated = not math.isnan(leg.speed_kt)
        late = stated and index == count - 1 and not intent.steady
        ramp_to = index if stated and not late else ramp_to
        arrival = index if leg.holds or late else arrival
        leg.limit = limit
        leg.ramp_to = ramp_to
        leg.arrival = arrival
        leg.turn_kt = 0.0
        leg.end_ground_ratio = 1.0


@merged
def _lay_and_fly(model: FlightModel, work: Workspace, leg_count: int, nominal: bool) -> bool:
    vertex_count = lay_track(model.intent, work.legs, leg_count, work.track)
    if vertex_count < 2:
        return False
    _look_ahead(model.intent, model.table, work.legs, leg_count)
    if model.air.layout.windy:
        _expect_winds(model, work.legs, leg_count)
    return fly_track(model, work, leg_count, vertex_count, nominal)


@entry_point
def build(model: FlightModel, route: Records[RoutePoint], count: int, work: Workspace, with_fuel: bool) -> int:
    """Fly the first `count` way points of `route` into `work.path`. Returns its rows, or 0 if it cannot be flown."""
    legs = work.legs
    leg_count = fill_legs(model, route, count, legs, work.state)
    least_nm, greatest_nm = radius_range_nm(model, legs, leg_count)
    trying = least_nm < greatest_nm and has_sharp_turn(model.intent, legs, leg_count)
    set_radii(legs, leg_count, least_nm * _FIRST_TRY if trying else greatest_nm)
    for tries_left in range(_MOST_TRIES, -1, -1):
        # Radii are found from the nominal flight, so that plan, truth and prediction share their ground track.
        if not _lay_and_fly(model, work, leg_count, trying):
            return 0
        if not trying:
            break
        trying = widen_tight_turns(model.intent, legs, leg_count)
        if not trying and not model.deviation.deviates and math.isnan(model.intent.last_climb_nm):
            break
        if trying and tries_left == 1:
            set_radii(legs, leg_count, greatest_nm)
            trying = False
    work.state.tight_corners = 0
    for index in range(leg_count):
        work.state.tight_corners += (legs[index].tight and legs[index].is_waypoint) or legs[index].barely_reached
    if with_fuel:
        work.state.fuel_kg = burn_fuel(model, work.path[: work.state.points], work.airspeeds_kt)
    return work.state.points if work.state.points < len(work.path) else 0
