"""The ground track of a route: geodesics, joined by turns of short chords."""

import math

from rogena_sim.flying.geometry import bow, leaving, norm, stretch, true_nm, turned
from rogena_sim.flying.records import NO_TURN, Intent, Leg, Vertex
from rogena_sim.model.compiled import Records, inlined, kernel

CHORD_RAD = math.radians(10)
_PLAIN_CORNER_RAD = math.radians(0.5)  # a turn this slight takes a fraction of a second
_WIDEST_FLY_BY_RAD = math.radians(120)  # beyond this a fly-by would pass more than a radius from its point
# A corner is cut wherever a crew begins its turn, if it has this much to spare. For a slight one it hardly matters.
_SURE_FLY_BY_RAD = math.radians(105)
_SPARE_NM = 3.0
_SLIGHT_RAD = math.radians(15)
_SLIGHT_NM = 1.0
_LONGEST_SWEEP_RAD = math.radians(270)  # beyond this a turn is circling
_SHORTEST_RADII = 0.004  # a leg shorter than this many radii is not flown
_GEODESIC_TOLERANCE_NM = 0.002
_MOST_PIECES = 256


@inlined
def _extend(intent: Intent, track: Records[Vertex], count: int, x: float, y: float, leg: int, turn: int) -> Vertex:
    before = track[count - 1]
    vertex = track[count]
    vertex.x, vertex.y = x, y
    vertex.along_nm = before.along_nm + true_nm(intent, before.x, before.y, x, y)
    vertex.leg = leg
    vertex.turn = turn
    vertex.holds = 0
    return vertex


@kernel
def _geodesic(intent: Intent, track: Records[Vertex], count: int, x: float, y: float, leg: int) -> int:
    """Add the way to a point, in pieces so short that they keep to the geodesic. Returns the new count."""
    x0, y0 = track[count - 1].x, track[count - 1].y
    dx, dy = x - x0, y - y0
    length = norm(dx, dy)
    farthest = math.sqrt(max(x0 * x0 + y0 * y0, x * x + y * y))
    pieces = min(1 + int(length * math.sqrt(intent.curvature * farthest / (4 * _GEODESIC_TOLERANCE_NM))), _MOST_PIECES)
    bulge = bow(intent, x0, y0, x, y)
    for piece in range(pieces):
        rest = (pieces - 1 - piece) / pieces
        middle = 4 * rest * (1 - rest)
        left = middle * bulge * (1 - 4 * bulge * bulge * middle)  # a circle's arc, to the third order
        _extend(intent, track, count + piece, x - rest * dx - left * dy, y - rest * dy + left * dx, leg, NO_TURN)
    end = track[count + pieces - 1]
    back_x, back_y = leaving(intent, x, y, x0, y0)
    back = norm(back_x, back_y)
    end.east, end.north = -back_x / back, -back_y / back
    return count + pieces


@kernel
def _arc(intent: Intent, track: Records[Vertex], count: int, sweep: float, radius: float, leg: int, onto: int) -> int:
    """Turn left by `sweep` (right if negative). The first half belongs to `leg`, and the second to the leg `onto`."""
    if abs(sweep) < _PLAIN_CORNER_RAD:
        return count
    chords = 1 + int(abs(sweep) / CHORD_RAD)
    cos, sin = math.cos(sweep / (2 * chords)), math.sin(sweep / (2 * chords))
    length = 2 * radius * abs(sin)
    for chord in range(chords):
        here = track[count + chord - 1]
        east, north = turned(here.east, here.north, cos, sin)
        x, y = here.x + length * east, here.y + length * north
        vertex = _extend(intent, track, count + chord, x, y, leg if 2 * chord < chords else onto, onto)
        vertex.east, vertex.north = turned(east, north, cos, sin)
    return count + chords


@kernel
def _sweep_towards(intent: Intent, here: Vertex, x: float, y: float, radius: float) -> float:
    """The turn that ends heading for a point, or NaN if that lies within the turn or would take circling."""
    dx, dy = leaving(intent, here.x, here.y, x, y)
    ahead = dx * here.east + dy * here.north
    left = dy * here.east - dx * here.north
    if abs(left) < ahead * _PLAIN_CORNER_RAD / 2:
        return 0.0
    straight_squared = ahead * ahead + left * left - 2 * radius * abs(left)
    if straight_squared < (_SHORTEST_RADII * radius) ** 2:
        return math.nan
    sweep = math.atan2(abs(left) - radius, ahead) + math.atan2(radius, math.sqrt(straight_squared))
    if sweep < 0:
        sweep += 2 * math.pi
    return math.copysign(sweep, left) if sweep <= _LONGEST_SWEEP_RAD else math.nan


@kernel
def _barely_reached(here: Vertex, x: float, y: float, radius: float) -> bool:
    """Whether a point lies so near the circle of a turn that it matters just where the turn begins."""
    ahead = (x - here.x) * here.east + (y - here.y) * here.north
    aside = abs((y - here.y) * here.east - (x - here.x) * here.north)
    return _SLIGHT_NM < aside < 2 * radius and abs(abs(ahead) - math.sqrt(aside * (2 * radius - aside))) < _SPARE_NM


@inlined
def _fly_by(intent: Intent, track: Records[Vertex], count: int, legs: Records[Leg], index: int) -> int:
    """Fly to a way point and cut its corner. Returns 0, having done nothing, if there is no room for that."""
    here = track[count - 1]
    leg = legs[index]
    after = legs[index + 1]
    back_x, back_y = leaving(intent, leg.x, leg.y, here.x, here.y)
    out_x, out_y = leaving(intent, leg.x, leg.y, after.x, after.y)
    inbound = norm(back_x, back_y)
    outbound = norm(out_x, out_y)
    cross = back_y * out_x - back_x * out_y
    dot = -back_x * out_x - back_y * out_y
    sweep = math.atan2(cross, dot)
    if leg.holds:
        return 0
    radius = after.radius_nm * stretch(intent, leg.x, leg.y)
    lead = radius * abs(cross) / (inbound * outbound + dot) if abs(sweep) >= _PLAIN_CORNER_RAD else 0.0
    with_room = abs(sweep) < _SURE_FLY_BY_RAD and lead < min(inbound - _SPARE_NM, outbound)
    leg.tight = abs(sweep) > _SLIGHT_RAD and not with_room
    if abs(sweep) > _WIDEST_FLY_BY_RAD or not lead + _SHORTEST_RADII * radius < min(inbound, outbound):
        return 0
    count = _geodesic(intent, track, count, leg.x + back_x * lead / inbound, leg.y + back_y * lead / inbound, index)
    return _arc(intent, track, count, sweep, radius, index, index + 1)


@kernel
def _begin(intent: Intent, legs: Records[Leg], leg_count: int, track: Records[Vertex]) -> int:
    """Lay the start of the track. A flight with no track of its own starts on that of its first leg."""
    start = track[0]
    start.x, start.y = intent.x, intent.y
    start.east, start.north = intent.east, intent.north
    start.along_nm = 0.0
    start.leg = start.holds = 0
    start.turn = NO_TURN
    for index in range(leg_count):
        if start.east == 0 and start.north == 0:
            dx, dy = leaving(intent, start.x, start.y, legs[index].x, legs[index].y)
            distance = norm(dx, dy)
            if distance > _SHORTEST_RADII * legs[index].radius_nm or index == leg_count - 1:
                start.east, start.north = dx / distance, dy / distance
    last = legs[leg_count - 1]
    if intent.straight_nm == 0 or not (last.waypoint or last.is_waypoint) or leg_count == 1:
        return 1
    x, y = start.x + intent.straight_nm * start.east, start.y + intent.straight_nm * start.north
    return _geodesic(intent, track, 1, x, y, 0)


@kernel
def lay_track(intent: Intent, legs: Records[Leg], leg_count: int, track: Records[Vertex]) -> int:
    """Fill `track` and each leg's `end_nm`. Returns the number of vertices, or 0 if the route cannot be flown."""
    count = begun = _begin(intent, legs, leg_count, track)
    aligned = False
    for index in range(leg_count):
        leg = legs[index]
        here = track[count - 1]
        last = index == leg_count - 1
        if norm(leg.x - here.x, leg.y - here.y) > (0.0 if last else _SHORTEST_RADII * leg.radius_nm):
            radius = leg.radius_nm * stretch(intent, here.x, here.y)
            leg.barely_reached = (
                intent.allows_for_errors and count == begun and _barely_reached(here, leg.x, leg.y, radius)
            )
            sweep = 0.0 if aligned else _sweep_towards(intent, here, leg.x, leg.y, radius)
            if not math.isnan(sweep):
                count = _arc(intent, track, count, sweep, radius, index, index)
                cut = 0 if last else _fly_by(intent, track, count, legs, index)
                aligned = cut > 0
                count = cut if aligned else _geodesic(intent, track, count, leg.x, leg.y, index)
            elif last or not intent.lenient:
                return 0
        else:
            aligned = False
        end = count - 1
        while track[end].leg > index:
            end -= 1
        leg.end_nm = track[end].along_nm
        track[count - 1].holds += leg.holds
    return count
