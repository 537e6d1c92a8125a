"""A plan as the clearance that a controller would give."""

import cmath
import math
from collections.abc import Iterator

from rogena_sim.flying.atmosphere import tas_to_cas_kt, tas_to_mach
from rogena_sim.flying.builder.legs import LEAD_NM
from rogena_sim.flying.own_table import value_at
from rogena_sim.flying.table import CRUISE_KT, MAX_KT, MIN_KT
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, TOWARDS, X_NM, Y_NM, Trajectory, Waypoint
from rogena_sim.model.units import FT_PER_FL
from rogena_sim.planning.request import Plan, Request

_SLIGHTEST_TURN_DEG = 0.25
_MACH_FROM_FT = 26_000.0


def clearance_of(request: Request, plan: Plan) -> str:
    """Such as "turn left 15°, descend FL330, then Mach 0.76". Each way point's instructions begin with "then".

    A turn is given as the angle to the nominal route, or from the heading before it.
    """
    for slightest_deg in (_SLIGHTEST_TURN_DEG, 0.0):
        if steps := [", ".join(words) for words in _instructions(request, plan, slightest_deg) if words]:
            return ", then ".join(steps)
    return "resume the filed route" if request.situation.fleet.filed_routes else "proceed direct"


def _instructions(request: Request, plan: Plan, slightest_deg: float) -> Iterator[list[str]]:
    path = plan.trajectory
    firsts = path[:, TOWARDS].searchsorted(range(len(plan.route) + 1)).tolist()
    before = request.start._replace(fl=None)
    aside_deg = 0.0
    for index, point in enumerate(plan.route):
        if index and point[:2] == before[:2]:
            yield ["hold"]
            continue
        # On a nominal route, the flight keeps to that until it is near the way point.
        last = min(max(firsts[index + 1] - 1, 1), len(path) - 1)
        first = min(max(firsts[index] - 1, 0), last - 1)
        from_ft = path.item(first, ALTITUDE_FT)
        if len(request.model.nominal):
            near = int(path[:, FLOWN_NM].searchsorted(path[last, FLOWN_NM] - LEAD_NM / 2)) - 1
            first = min(max(first, near), last - 1)
        words = []
        turned_deg = _degrees_aside(path[first : last + 1], request.direct.trajectory)
        if abs(turn_deg := turned_deg - aside_deg) >= slightest_deg:
            words.append(f"turn {'left' if turn_deg > 0 else 'right'} {max(round(abs(turn_deg)), 1)}°")
            aside_deg = turned_deg
        if point.fl is not None and point.fl != before.fl:
            words.append(_level(point.fl, from_ft))
        if point.speed_kt is not None or point.speed_factor != before.speed_factor:
            words.append(_speed(request, point, path.item(last, ALTITUDE_FT)))
        yield words
        before = point


def _degrees_aside(leg: Trajectory, nominal: Trajectory) -> float:
    """How far to the left the longest piece of a leg points, of the nominal route's piece at the same distance."""
    row = int((leg[1:, FLOWN_NM] - leg[:-1, FLOWN_NM]).argmax()) + 1
    middle_nm = (leg.item(row, FLOWN_NM) + leg.item(row - 1, FLOWN_NM)) / 2
    nominal_row = min(max(int(nominal[:, FLOWN_NM].searchsorted(middle_nm)), 1), len(nominal) - 1)
    return math.degrees(cmath.phase(_step(leg, row) / _step(nominal, nominal_row)))


def _step(path: Trajectory, row: int) -> complex:
    return complex(path.item(row, X_NM) - path.item(row - 1, X_NM), path.item(row, Y_NM) - path.item(row - 1, Y_NM))


def _level(fl: float, altitude_ft: float) -> str:
    change_ft = fl * FT_PER_FL - altitude_ft
    verb = "maintain" if abs(change_ft) < FT_PER_FL / 2 else "climb" if change_ft > 0 else "descend"
    return f"{verb} FL{fl:03.0f}"


def _speed(request: Request, point: Waypoint, altitude_ft: float) -> str:
    speed_kt = point.speed_kt
    if speed_kt is None:
        if point.speed_factor == 1:
            return "resume normal speed"
        table = request.model.table
        own_kt, least_kt, most_kt = (value_at(table, column, altitude_ft) for column in (CRUISE_KT, MIN_KT, MAX_KT))
        speed_kt = min(max(own_kt * point.speed_factor, min(least_kt, own_kt)), max(most_kt, own_kt))
    if altitude_ft >= _MACH_FROM_FT:
        return f"Mach {tas_to_mach(speed_kt, altitude_ft):.2f}"
    return f"speed {tas_to_cas_kt(speed_kt, altitude_ft):.0f} kt"
