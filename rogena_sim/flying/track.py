"""The ground track of a route: geodesics, joined by turns of short chords."""

import math

from rogena_sim.flying.records import Intent, Leg, Vertex
from rogena_sim.model.compiled import Records, inlined, kernel

CHORD_RAD = math.radians(10)
_PLAIN_CORNER_RAD = math.radians(0.5)  # a turn this slight takes a fraction of a second
_WIDEST_FLY_BY_RAD = math.radians(120)  # beyond this a fly-by would pass more than a radius from its point
_LONGEST_SWEEP_RAD = math.radians(270)  # beyond this a turn is circling
_SHORTEST_RADII = 0.004
_GEODESIC_TOLERANCE_NM = 0.002


@kernel
def stretch(curvature: float, x: float, y: float) -> float:
    """How much longer a length is in the plane than on the Earth."""
    return 1 + curvature * (x * x + y * y)


@kernel
def norm(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)


@kernel
def true_nm(curvature: float, x0: float, y0: float, x1: float, y1: float) -> float:
    """The length on the Earth of a straight piece of the plane."""
    length = norm(x1 - x0, y1 - y0)
    return length / (stretch(curvature, (x0 + x1) / 2, (y0 + y1) / 2) + curvature * length * length / 12)


@kernel
def bulge_nm(curvature: float, x0: float, y0: float, x1: float, y1: float) -> float:
    """How far left of the straight line the geodesic runs, half way. It bows away from the map's centre."""
    moment = (x1 - x0) * y0 - (y1 - y0) * x0
    return curvature * moment * norm(x1 - x0, y1 - y0) / (4 * stretch(curvature, (x0 + x1) / 2, (y0 + y1) / 2))


@kernel
def turned(east: float, north: float, cos: float, sin: float) -> tuple[float, float]:
    """A direction turned to the left by an angle."""
    return east * cos - north * sin, east * sin + north * cos


@inlined
def _extend(
    intent: Intent, track: Records[Vertex], count: int, x: float, y: float, east: float, north: float
) -> Vertex:
    before = track[count - 1]
    vertex = track[count]
    vertex.x, vertex.y = x, y
    vertex.east, vertex.north = east, north
    vertex.along_nm = before.along_nm + true_nm(intent.curvature, before.x, before.y, x, y)
    vertex.holds = 0
    return vertex


@kernel
def _geodesic(intent: Intent, track: Records[Vertex], count: int, x: float, y: float, leg: int) -> int:
    x0, y0 = track[count - 1].x, track[count - 1].y
    length = norm(x - x0, y - y0)
    east, north = (x - x0) / length, (y - y0) / length
    farthest = math.sqrt(max(x0 * x0 + y0 * y0, x * x + y * y))
    pieces = min(1 + int(length * math.sqrt(intent.curvature * farthest / (4 * _GEODESIC_TOLERANCE_NM))), 128)
    bulge = bulge_nm(intent.curvature, x0, y0, x, y)
    for piece in range(pieces):
        rest = (pieces - 1 - piece) / pieces
        back = rest * length
        left = 4 * rest * (1 - rest) * bulge
        vertex = _extend(
            intent, track, count + piece, x - back * east - left * north, y - back * north + left * east, east, north
        )
        vertex.leg = leg
        vertex.turning = False
    return count + pieces


@kernel
def _arc(
    intent: Intent, track: Records[Vertex], count: int, sweep: float, radius: float, leg: int, next_leg: int
) -> int:
    """Turn left by `sweep` (right if negative). The second half of the turn belongs to `next_leg`."""
    if abs(sweep) < _PLAIN_CORNER_RAD:
        return count
    chords = 1 + int(abs(sweep) / CHORD_RAD)
    cos, sin = math.cos(sweep / (2 * chords)), math.sin(sweep / (2 * chords))
    length = 2 * radius * abs(sin)
    for chord in range(chords):
        here = track[count + chord - 1]
        east, north = turned(here.east, here.north, cos, sin)
        x, y = here.x + length * east, here.y + length * north
        east, north = turned(east, north, cos, sin)
        vertex = _extend(intent, track, count + chord, x, y, east, north)
        vertex.leg = leg if 2 * chord < chords else next_leg
        vertex.turning = True
    return count + chords


@kernel
def _sweep_towards(here: Vertex, x: float, y: float, radius: float) -> float:
    """The turn that ends heading for a point, or NaN if that lies within the turn or would take circling."""
    ahead = (x - here.x) * here.east + (y - here.y) * here.north
    left = (y - here.y) * here.east - (x - here.x) * here.north
    if abs(left) < ahead * _PLAIN_CORNER_RAD / 2:
        return 0.0
    straight_squared = ahead * ahead + left * left - 2 * radius * abs(left)
    if straight_squared < (_SHORTEST_RADII * radius) ** 2:
        return math.nan
    sweep = math.atan2(abs(left) - radius, ahead) + math.atan2(radius, math.sqrt(straight_squared))
    if sweep < 0:
        sweep += 2 * math.pi
    return math.copysign(sweep, left) if sweep <= _LONGEST_SWEEP_RAD else math.nan


@inlined
def _fly_by(
    intent: Intent, track: Records[Vertex], count: int, legs: Records[Leg], index: int, radius_nm: float
) -> int:
    """Fly to a way point and cut its corner. Returns 0, having done nothing, if there is no room for that."""
    here = track[count - 1]
    leg = legs[index]
    after = legs[index + 1]
    in_x, in_y = leg.x - here.x, leg.y - here.y
    out_x, out_y = after.x - leg.x, after.y - leg.y
    inbound = norm(in_x, in_y)
    outbound = norm(out_x, out_y)
    cross = in_x * out_y - in_y * out_x
    dot = in_x * out_x + in_y * out_y
    sweep = math.atan2(cross, dot)
    if leg.holds or abs(sweep) > _WIDEST_FLY_BY_RAD:
        return 0
    radius = radius_nm * stretch(intent.curvature, leg.x, leg.y)
    lead = radius * abs(cross) / (inbound * outbound + dot) if abs(sweep) >= _PLAIN_CORNER_RAD else 0.0
    if not lead + _SHORTEST_RADII * radius < min(inbound, outbound):
        return 0
    count = _geodesic(intent, track, count, leg.x - in_x * lead / inbound, leg.y - in_y * lead / inbound, index)
    return _arc(intent, track, count, sweep, radius, index, index + 1)


@kernel
def _begin(intent: Intent, legs: Records[Leg], leg_count: int, shortest_nm: float, start: Vertex) -> None:
    start.x, start.y = intent.x, intent.y
    start.east, start.north = intent.east, intent.north
    start.along_nm = 0.0
    start.leg = 0
    start.turning = False
    start.holds = 0
    for index in range(leg_count):
        distance = norm(legs[index].x - start.x, legs[index].y - start.y)
        if start.east == 0 and start.north == 0 and (distance > shortest_nm or index == leg_count - 1):
            start.east, start.north = (legs[index].x - start.x) / distance, (legs[index].y - start.y) / distance


@kernel
def lay_track(intent: Intent, legs: Records[Leg], leg_count: int, radius_nm: float, track: Records[Vertex]) -> int:
    """Fill `track` and each leg's `end_nm`. Returns the number of vertices, or 0 if the route cannot be flown."""
    _begin(intent, legs, leg_count, _SHORTEST_RADII * radius_nm, track[0])
    count = 1
    aligned = False
    for index in range(leg_count):
        leg = legs[index]
        here = track[count - 1]
        last = index == leg_count - 1
        if norm(leg.x - here.x, leg.y - here.y) > (0.0 if last else _SHORTEST_RADII * radius_nm):
            radius = radius_nm * stretch(intent.curvature, here.x, here.y)
            sweep = 0.0 if aligned else _sweep_towards(here, leg.x, leg.y, radius)
            if not math.isnan(sweep):
                count = _arc(intent, track, count, sweep, radius, index, index)
                cut = 0 if last else _fly_by(intent, track, count, legs, index, radius_nm)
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
