"""What there is to log along a trajectory, and what its route amounts to."""

import math
from itertools import pairwise

import numpy as np

from rogena_sim.flying.builder.legs import along_nominal_nm, on_nominal
from rogena_sim.flying.fleet import Aircraft
from rogena_sim.flying.replay.manoeuvres import replayed_manoeuvres
from rogena_sim.flying.replay.passings import is_timed
from rogena_sim.model.results import Event, Manoeuvres
from rogena_sim.model.trajectory import ALTITUDE_FT, HOLDING, TIME_S, TOWARDS, X_NM, Y_NM
from rogena_sim.model.units import FT_PER_FL
from rogena_sim.planning.assignment import Assignment
from rogena_sim.separation.airspace import Airspace

_NEAR_MISS_NM = 1.0
_SLIGHTEST_TURN_RAD = math.radians(0.25)


def milestones(assignment: Assignment, airspace: Airspace) -> list[Event]:
    """The way points, holds and intrusions of a flight, in order of time."""
    flight_id = assignment.aircraft.flight.flight_id
    route = assignment.route
    path = assignment.trajectory
    events = []
    for each in airspace.intrusions(path):
        name = "intrusion" if each.volume < airspace.first_wall else "outside"
        events.append(Event(each.start_s, flight_id, name, f"{each.area}, {each.duration_s:.0f} s"))
    if not route:
        return sorted(events)
    rows = (path[:, TOWARDS].searchsorted(np.arange(len(route) + 1), side="right") - 1).tolist()
    for index, point in enumerate(route):
        time_s, x_nm, y_nm = path[rows[index], : Y_NM + 1].tolist()
        if index and rows[index] > rows[index - 1] and path[rows[index], HOLDING]:
            start_s = float(path[rows[index - 1], TIME_S])
            events.append(Event(start_s, flight_id, "hold", f"one racetrack, {time_s - start_s:.0f} s"))
        else:
            miss_nm = math.hypot(x_nm - point.x_nm, y_nm - point.y_nm)
            abeam = f", {miss_nm:.1f} NM abeam" if miss_nm > _NEAR_MISS_NM else ""
            events.append(Event(time_s, flight_id, "waypoint", f"{index + 1} of {len(route)}{abeam}"))
    return sorted(events, key=lambda event: event.time_s)


def _beside_nominal(aircraft: Aircraft, place: complex) -> complex:
    """Where a way point would lie if the nominal route were the x axis. The route's own bends are no manoeuvres."""
    model = aircraft.model
    along_nm = along_nominal_nm(model, place.real, place.imag, abs(place - complex(model.intent.x, model.intent.y)))
    return complex(along_nm, abs(place - complex(*on_nominal(model, along_nm))))


def manoeuvres(assignment: Assignment, filed: bool) -> Manoeuvres:
    route = assignment.route
    path = assignment.trajectory
    if filed and is_timed(assignment.aircraft.flight):
        return replayed_manoeuvres(path, len(route))
    if not route:
        return Manoeuvres()
    places = [complex(point.x_nm, point.y_nm) for point in route]
    aircraft = assignment.aircraft
    if len(aircraft.model.nominal) and not filed:
        places = [_beside_nominal(aircraft, place) for place in places]
        ends = [0j, complex(aircraft.model.nominal[-1].along_nm)]
    else:
        ends = [complex(path[row, X_NM], path[row, Y_NM]) for row in (0, -1)]
    legs = [after - before for before, after in pairwise([ends[0], *places, ends[1]]) if after != before]
    bends = [after / before for before, after in pairwise(legs)]
    level_fl = path[0, ALTITUDE_FT] / FT_PER_FL if len(set(aircraft.direct[:2, ALTITUDE_FT])) == 1 else None
    levels = [level_fl, *(point.fl for point in route)]
    factors = [1.0, *(point.speed_factor for point in route)]
    return Manoeuvres(
        waypoints_used=len(route),
        turns=sum(abs(math.atan2(bend.imag, bend.real)) > _SLIGHTEST_TURN_RAD for bend in bends),
        level_changes=sum(after not in (None, before) for before, after in pairwise(levels)),
        speed_changes=sum(after not in (1.0, before) for before, after in pairwise(factors)),
        holds=sum(before == after for before, after in pairwise(places)),
    )
