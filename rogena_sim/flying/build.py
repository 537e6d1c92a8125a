"""The one function that turns a route into a trajectory. The planner scores it, and the aircraft flies it."""

import math

from rogena_sim.flying.own_table import value_at
from rogena_sim.flying.profile import fly_track
from rogena_sim.flying.records import DESCENT_NM, TOP_KT, FlightModel, Intent, Leg, RoutePoint, Workspace
from rogena_sim.flying.table import ROW_FT
from rogena_sim.flying.track import lay_track, norm
from rogena_sim.model.compiled import Records, entry_point, kernel
from rogena_sim.model.units import Floats

_AT_THE_EXIT_NM = 0.02


@kernel
def _fill_legs(intent: Intent, route: Records[RoutePoint], count: int, legs: Records[Leg]) -> int:
    """A leg for each way point with its repeats, and one for the exit."""
    filled = 0
    for index in range(count):
        point = route[index]
        if filled and point.x == legs[filled - 1].x and point.y == legs[filled - 1].y:
            legs[filled - 1].holds += 1
            continue
        leg = legs[filled]
        leg.x, leg.y = point.x, point.y
        leg.level_ft = point.level_ft
        leg.factor = point.factor
        leg.speed_kt = point.speed_kt
        leg.holds = 0
        leg.waypoint = index
        filled += 1
    if not filled or norm(legs[filled - 1].x - intent.exit_x, legs[filled - 1].y - intent.exit_y) > _AT_THE_EXIT_NM:
        leg = legs[filled]
        leg.factor = 1.0
        leg.speed_kt = math.nan
        leg.holds = 0
        leg.waypoint = count
        filled += 1
    last = legs[filled - 1]
    last.x, last.y = intent.exit_x, intent.exit_y
    last.level_ft = math.nan
    if not math.isnan(intent.exit_kt):
        last.speed_kt = intent.exit_kt
    return filled


@kernel
def _turn_radius_nm(intent: Intent, table: Floats, legs: Records[Leg], count: int) -> float:
    """The radius at the bank limit for the highest speed that the route can have."""
    highest_ft = max(intent.altitude_ft, intent.exit_ft, intent.own_ft)
    factor = 1.0
    stated_kt = intent.speed_kt if intent.speed_kt > 0 else 0.0
    for index in range(count):
        leg = legs[index]
        highest_ft = leg.level_ft if leg.level_ft > highest_ft else highest_ft
        stated_kt = leg.speed_kt if leg.speed_kt > stated_kt else stated_kt
        factor = max(factor, leg.factor)
    top_kt = max(value_at(table, TOP_KT, math.ceil(highest_ft / ROW_FT) * ROW_FT) * factor, stated_kt)
    return intent.turn_nm_per_kt2 * top_kt**2


@kernel
def _look_ahead(intent: Intent, table: Floats, legs: Records[Leg], count: int) -> None:
    """Tell each leg which later ones bear on its level and speed."""
    limit = count - 1
    ramp_to = -1
    arrival = -1
    foot_nm = legs[limit].end_nm + value_at(table, DESCENT_NM, intent.exit_ft)
    for index in range(count - 1, -1, -1):
        leg = legs[index]
        if not math.isnan(leg.level_ft):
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


@entry_point
def build(model: FlightModel, route: Records[RoutePoint], count: int, work: Workspace) -> int:
    """Fly the first `count` way points of `route` into `work.path`. Returns its rows, or 0 if it cannot be flown."""
    intent, table = model
    leg_count = _fill_legs(intent, route, count, work.legs)
    radius_nm = _turn_radius_nm(intent, table, work.legs, leg_count)
    vertex_count = lay_track(intent, work.legs, leg_count, radius_nm, work.track)
    if vertex_count < 2:
        return 0
    _look_ahead(intent, table, work.legs, leg_count)
    fly_track(model, work, leg_count, vertex_count)
    points: int = work.state.points
    return points if points < len(work.path) else 0
