"""Free-route airspace: the parts of filed routes that lie in it are made straight."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rogena_sim.flying.builder.legs import along_nominal_nm
from rogena_sim.flying.fleet import Aircraft, Fleet
from rogena_sim.flying.nominal import Spot, straightened
from rogena_sim.model.area import Area
from rogena_sim.model.flight import Schedule
from rogena_sim.model.text import counted
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, TIME_S, X_NM, Y_NM, point_at
from rogena_sim.sectors.visits import FlownPaths, sector_volumes

_log = logging.getLogger(__name__)


def straighten_routes(fleet: Fleet, traffic: Schedule, airspace: Sequence[Area]) -> None:
    """Give the fleet a route for each flight that passes the airspace, with a geodesic for each stay in it.

    A route is filed before the flight, so the stays are those of the flight on its filed route, alone and on time.
    """
    flights = [flight for flight in traffic.flights if not flight.fixed_route]
    if not flights:
        return
    ends = fleet.ends_of(flights).tolist()
    aircraft = [fleet.aircraft(flight, *each) for flight, each in zip(flights, ends, strict=True)]
    stays = _stays(aircraft, fleet, airspace)
    for index, spans_s in stays.items():
        each = aircraft[index]
        parts = [(_spot(each, start_s), _spot(each, end_s)) for start_s, end_s in spans_s]
        fleet.changed_routes[each.flight.flight_id] = straightened(each.model.nominal, each.model.intent, parts)
    if stays:
        _log.info("The free-route airspace is passed by %s.", counted(len(stays), "flight"))
    else:
        _log.warning("No flight passes the free-route airspace within its levels and hours.")


def _stays(aircraft: Sequence[Aircraft], fleet: Fleet, airspace: Sequence[Area]) -> dict[int, list[list[float]]]:
    """For each flight that has any, by its place in the list: the start and the end of each stay."""
    points = np.concatenate([each.direct[:, [X_NM, Y_NM, ALTITUDE_FT, TIME_S]] for each in aircraft])
    points[:, 3] += fleet.origin_s
    west, south, _, first_s = points.min(axis=0).tolist()
    east, north, _, last_s = points.max(axis=0).tolist()
    as_one = [replace(area, name="") for area in airspace]
    (volumes,) = sector_volumes(as_one, fleet.plane, (west, south, east, north), first_s, last_s).values()
    owners = np.repeat(np.arange(len(aircraft)), [len(each.direct) for each in aircraft])
    visits = FlownPaths(owners, points).visits(volumes)
    stays = defaultdict(list)
    for index, start_s, end_s in zip(visits.flight.tolist(), visits.start_s, visits.end_s, strict=True):
        stays[index].append([start_s - fleet.origin_s, end_s - fleet.origin_s])
    return stays


def _spot(aircraft: Aircraft, time_s: float) -> Spot:
    point = point_at(aircraft.direct, time_s).tolist()
    return along_nominal_nm(aircraft.model, point[X_NM], point[Y_NM], point[FLOWN_NM]), point[X_NM], point[Y_NM]
