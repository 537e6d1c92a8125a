"""A flight's filed route: on time if the schedule has times for it, and otherwise as nearly as its turns allow."""

import logging

from rogena_sim.flying.fleet import Aircraft, Fleet, as_filed
from rogena_sim.flying.nominal import DIRECT_LINK
from rogena_sim.flying.replay.passings import is_timed, leaves_out_its_cruise, passings
from rogena_sim.model.trajectory import Route, Trajectory, Waypoint
from rogena_sim.model.units import FT_PER_FL


def fly_filed(fleet: Fleet, aircraft: Aircraft) -> tuple[Route, Trajectory]:
    """The filed route and its trajectory, which begins at the entry time of the aircraft's model."""
    flight = aircraft.flight
    if not is_timed(flight):
        return _at_own_speeds(fleet, aircraft)
    # Only a run that replays pays for loading this.
    from rogena_sim.flying.replay.replaying import replay

    passed = passings(flight, fleet.plane.flat)
    profile = _at_own_speeds(fleet, aircraft)[1] if leaves_out_its_cruise(flight) else None
    trajectory = replay(aircraft.model, passed, fleet.plane, profile)
    if trajectory is None:
        message = "No aircraft can keep the times of flight %r, so it flies its route at its own speeds."
        logging.getLogger(__name__).warning(message, flight.flight_id)
        return _at_own_speeds(fleet, aircraft)
    x_nm, y_nm = fleet.plane.place(passed.east[1:-1], passed.north[1:-1])
    levels_fl = passed.altitude_ft[1:-1] / FT_PER_FL
    return list(map(Waypoint, x_nm.tolist(), y_nm.tolist(), levels_fl.tolist())), trajectory


def _at_own_speeds(fleet: Fleet, aircraft: Aircraft) -> tuple[Route, Trajectory]:
    """A point too near the one before to be turned to is passed abeam.

    So are the last points, if the exit could otherwise be reached only by circling.
    """
    filed = aircraft.flight.waypoints
    if not filed:
        return (), aircraft.direct
    x_nm, y_nm = fleet.plane.place(*zip(*(point.position for point in filed), strict=True))
    route = [
        Waypoint(x, y, point.fl, speed_kt=point.speed_kt)
        for x, y, point in zip(x_nm.tolist(), y_nm.tolist(), filed, strict=True)
    ]
    model = as_filed(aircraft.model, aircraft.flight)._replace(nominal=DIRECT_LINK)
    for kept in range(len(route), 0, -1):
        trajectory = fleet.fly(model, route[:kept])
        if trajectory is not None:
            return route, trajectory
    return route, aircraft.direct
