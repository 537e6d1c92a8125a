"""The legs of a route. Its way points are a deviation from the flight's nominal route, if that has points of its own.

The flight leaves its nominal route some way before a way point, and rejoins it as far behind. In between, the points
of the nominal route are moved aside with it, so it keeps their bends and their levels.
"""

import math
from typing import NamedTuple

from rogena_sim.flying.geometry import bow, norm
from rogena_sim.flying.records import FlightModel, Intent, Leg, NominalPoint, RoutePoint, State
from rogena_sim.model.compiled import Records, entry_point, kernel

LEAD_NM = 60.0
"""How far before a way point the flight leaves its nominal route, and how far behind it rejoins that."""

_LEAD_PER_NM_ASIDE = 5.0  # the lead of a way point that lies far aside
_WIDE_NM = 10.0  # a deviation that is wider than this flies straight from way point to way point
_ON_THE_ROUTE_NM = 0.01
_AT_THE_EXIT_NM = 0.02
_NM_ASIDE_PER_NM_OFF = 0.02  # of two legs that pass a point, the one is meant that the flight should have reached


class Place(NamedTuple):
    """How far along the nominal route a point lies, and the way from there to the point."""

    along_nm: float
    aside_x: float
    aside_y: float


@kernel
def _leg_at(nominal: Records[NominalPoint], along_nm: float) -> int:
    """The point that ends the leg flown at this distance. At a corner, the later leg."""
    index = 1
    while index < len(nominal) - 1 and nominal[index].along_nm <= along_nm:
        index += 1
    return index


@kernel
def _on_leg(
    intent: Intent, start: NominalPoint, end: NominalPoint, share: float, left_nm: float
) -> tuple[float, float]:
    """The point at a share of a leg, and so far to the left of its geodesic."""
    dx, dy = end.x - start.x, end.y - start.y
    left = left_nm / (end.along_nm - start.along_nm)
    left += 4 * share * (1 - share) * bow(intent, start.x, start.y, end.x, end.y)
    return start.x + share * dx - left * dy, start.y + share * dy + left * dx


@kernel
def beside_nominal(model: FlightModel, along_nm: float, left_nm: float) -> tuple[float, float]:
    """The point so far along the nominal route, and so far to its left."""
    index = _leg_at(model.nominal, along_nm)
    start, end = model.nominal[index - 1], model.nominal[index]
    return _on_leg(model.intent, start, end, (along_nm - start.along_nm) / (end.along_nm - start.along_nm), left_nm)


@kernel
def _place_of(model: FlightModel, x: float, y: float, from_nm: float, expected_nm: float) -> Place:
    """Where a point lies beside the part of the nominal route that follows `from_nm`."""
    nominal = model.nominal
    best = Place(from_nm, 0.0, 0.0)
    least_nm = math.inf
    for index in range(_leg_at(nominal, from_nm), len(nominal)):
        start, end = nominal[index - 1], nominal[index]
        length_nm = end.along_nm - start.along_nm
        ahead_nm = ((x - start.x) * (end.x - start.x) + (y - start.y) * (end.y - start.y)) / length_nm
        along_nm = min(max(start.along_nm + ahead_nm, start.along_nm, from_nm), end.along_nm)
        foot_x, foot_y = _on_leg(model.intent, start, end, (along_nm - start.along_nm) / length_nm, 0.0)
        misfit_nm = norm(x - foot_x, y - foot_y) + _NM_ASIDE_PER_NM_OFF * abs(along_nm - expected_nm)
        if misfit_nm < least_nm:
            least_nm = misfit_nm
            best = Place(along_nm, x - foot_x, y - foot_y)
    return best


@entry_point
def along_nominal_nm(model: FlightModel, x: float, y: float, expected_nm: float) -> float:
    """How far along the nominal route a point lies. `expected_nm` decides where the route passes it twice."""
    return _place_of(model, x, y, 0.0, expected_nm).along_nm


@entry_point
def on_nominal(model: FlightModel, along_nm: float) -> tuple[float, float]:
    """The point so far along the nominal route."""
    return beside_nominal(model, along_nm, 0.0)


@kernel
def _aside_nm(place: Place) -> float:
    return norm(place.aside_x, place.aside_y)


@kernel
def _lead_nm(place: Place) -> float:
    return max(LEAD_NM, _LEAD_PER_NM_ASIDE * _aside_nm(place))


@kernel
def _set_leg(leg: Leg, x: float, y: float, level_ft: float, factor: float, waypoint: int) -> None:
    leg.x, leg.y = x, y
    leg.level_ft = level_ft
    leg.factor = factor
    leg.speed_kt = math.nan
    leg.holds = 0
    leg.waypoint = waypoint
    leg.is_waypoint = leg.filed_level = leg.passing = leg.sinks = leg.tight = leg.barely_reached = False


@kernel
def _take_filed_level(leg: Leg, point: NominalPoint, passing: bool) -> None:
    """A leg with no level of its own has that of the nominal route."""
    if math.isnan(leg.level_ft) and not math.isnan(point.level_ft):
        leg.level_ft = point.level_ft
        leg.filed_level = True
        leg.passing = passing
        leg.sinks = point.level_flight


@kernel
def _changes_nothing(point: NominalPoint, following: NominalPoint, level_ft: float) -> bool:
    """Whether a point of the nominal route has no bearing on the level or the speed of a leg with this level."""
    if point.holds or not math.isnan(point.speed_kt):
        return False
    if not math.isnan(level_ft) or math.isnan(point.level_ft):
        return True
    return point.level_ft == following.level_ft and point.level_flight == following.level_flight


@kernel
def _follow(
    model: FlightModel,
    start: Place,
    end: Place,
    level_ft: float,
    factor: float,
    waypoint: int,
    legs: Records[Leg],
    filled: int,
    state: State,
) -> int:
    """Add the legs from one place to the next, with the nominal route's points between them. Returns the new count."""
    nominal = model.nominal
    span_nm = end.along_nm - start.along_nm
    dx, dy = end.aside_x - start.aside_x, end.aside_y - start.aside_y
    state.aside_nm += norm(span_nm, _aside_nm(end) - _aside_nm(start)) - span_nm
    start_x, start_y = beside_nominal(model, start.along_nm, 0.0)
    end_x, end_y = beside_nominal(model, end.along_nm, 0.0)
    straight = max(_aside_nm(start), _aside_nm(end)) > _WIDE_NM
    index = _leg_at(nominal, start.along_nm)
    while nominal[index].along_nm < end.along_nm:
        point = nominal[index]
        index += 1
        # A crew that began its turn a little sooner could still reach a near point, and would swing far out to do so.
        if straight and model.intent.allows_for_errors and _changes_nothing(point, nominal[index], level_ft):
            continue
        share = (point.along_nm - start.along_nm) / span_nm
        x = start_x + share * (end_x - start_x) if straight else point.x
        y = start_y + share * (end_y - start_y) if straight else point.y
        leg = legs[filled]
        _set_leg(leg, x + start.aside_x + share * dx, y + start.aside_y + share * dy, level_ft, factor, waypoint)
        leg.passing = True
        _take_filed_level(leg, point, point.passing)
        leg.speed_kt = point.speed_kt
        leg.holds = point.holds
        filled += 1
    _set_leg(legs[filled], end_x + end.aside_x, end_y + end.aside_y, level_ft, factor, waypoint)
    _take_filed_level(legs[filled], nominal[index], True)
    return filled + 1


@kernel
def _lead_to(
    model: FlightModel,
    start: Place,
    end: Place,
    level_ft: float,
    factor: float,
    waypoint: int,
    legs: Records[Leg],
    filled: int,
    state: State,
) -> int:
    """Add the legs to a way point, or to the exit. Where there is room, they lead back to the nominal route first."""
    at_the_exit = end.along_nm == model.nominal[len(model.nominal) - 1].along_nm and _aside_nm(end) == 0
    leaves_nm = end.along_nm if at_the_exit else end.along_nm - _lead_nm(end)
    aside = _aside_nm(start) > _ON_THE_ROUTE_NM
    rejoins_nm = start.along_nm + (_lead_nm(start) if aside else 0.0)
    if aside and rejoins_nm < leaves_nm:
        rejoining = Place(rejoins_nm, 0.0, 0.0)
        filled = _follow(model, start, rejoining, math.nan, 1.0, waypoint, legs, filled, state)
        start = rejoining
    # A flight that starts a little beside its route must not begin the way point's level and speed any sooner.
    if (rejoins_nm if filled else start.along_nm) < leaves_nm and not at_the_exit:
        still = max(1 - (leaves_nm - start.along_nm) / _lead_nm(start), 0.0)
        leaving = Place(leaves_nm, still * start.aside_x, still * start.aside_y)
        filled = _follow(model, start, leaving, math.nan, 1.0, waypoint, legs, filled, state)
        start = leaving
    return _follow(model, start, end, level_ft, factor, waypoint, legs, filled, state)


@kernel
def _heed_level(intent: Intent, legs: Records[Leg], count: int, level_ft: float) -> None:
    """Make the level of the first way point bear on all legs before it, however far ahead it lies.

    A flight under way is cleared to that level from the moment its crew responds. One that enters stops climbing there.
    """
    under_way = not math.isnan(intent.ground_kt)
    for index in range(count):
        leg = legs[index]
        if under_way:
            leg.level_ft = level_ft
            leg.filed_level = leg.sinks = False
            leg.passing = index < count - 1
        elif intent.altitude_ft <= level_ft < (intent.own_ft if math.isnan(leg.level_ft) else leg.level_ft):
            leg.level_ft = level_ft


@kernel
def _length_nm(intent: Intent, legs: Records[Leg], count: int) -> float:
    length_nm = norm(legs[0].x - intent.x, legs[0].y - intent.y)
    for index in range(1, count):
        length_nm += norm(legs[index].x - legs[index - 1].x, legs[index].y - legs[index - 1].y)
    return length_nm


@kernel
def fill_legs(model: FlightModel, route: Records[RoutePoint], count: int, legs: Records[Leg], state: State) -> int:
    """Fill `legs` for the first `count` way points of a route, and for the exit. Returns their number."""
    intent = model.intent
    has_nominal = len(model.nominal) > 0
    state.aside_nm = 0.0
    x, y = intent.x, intent.y
    place = _place_of(model, x, y, 0.0, intent.nominal_nm) if has_nominal else Place(0.0, 0.0, 0.0)
    filled = 0
    for index in range(count):
        point = route[index]
        if filled and point.x == x and point.y == y:
            legs[filled - 1].holds += 1
            continue
        if has_nominal:
            before = place
            expected_nm = before.along_nm + norm(point.x - x, point.y - y)
            place = _place_of(model, point.x, point.y, before.along_nm, expected_nm)
            filled = _lead_to(model, before, place, point.level_ft, point.factor, index, legs, filled, state)
            if index == 0 and intent.allows_for_errors and not math.isnan(point.level_ft):
                _heed_level(intent, legs, filled, point.level_ft)
        else:
            _set_leg(legs[filled], point.x, point.y, point.level_ft, point.factor, index)
            filled += 1
        legs[filled - 1].speed_kt = point.speed_kt
        legs[filled - 1].is_waypoint = True
        x, y = point.x, point.y
    if not filled or norm(x - intent.exit_x, y - intent.exit_y) > _AT_THE_EXIT_NM:
        if has_nominal:
            exit_place = Place(model.nominal[len(model.nominal) - 1].along_nm, 0.0, 0.0)
            filled = _lead_to(model, place, exit_place, math.nan, 1.0, count, legs, filled, state)
        else:
            _set_leg(legs[filled], x, y, math.nan, 1.0, count)
            filled += 1
    state.cut_nm = state.aside_nm - _length_nm(intent, legs, filled) if has_nominal else 0.0
    last = legs[filled - 1]
    last.x, last.y = intent.exit_x, intent.exit_y
    last.level_ft = intent.exit_ft if last.filed_level else math.nan
    if not math.isnan(intent.exit_kt):
        last.speed_kt = intent.exit_kt
    return filled


def most_legs(model: FlightModel, waypoints: int) -> int:
    """The most legs that a route of so many way points can have, without that to the exit."""
    return len(model.nominal) + 3 * waypoints + 1 if len(model.nominal) else waypoints
