"""A flight's filed route, flown as nearly as its turns allow."""

from rogena_sim.flying.fleet import Aircraft, Fleet, changed
from rogena_sim.model.trajectory import Route, Trajectory, Waypoint


def fly_filed(fleet: Fleet, aircraft: Aircraft) -> tuple[Route, Trajectory]:
    """The filed route and its trajectory.

    A point too near the one before to be turned to is passed abeam. So are the last points, if the exit could
    otherwise be reached only by circling.
    """
    filed = aircraft.flight.waypoints
    if not filed:
        return (), aircraft.direct
    x_nm, y_nm = fleet.plane.place(*zip(*(point.position for point in filed), strict=True))
    route = [
        Waypoint(x, y, point.fl, speed_kt=point.speed_kt)
        for x, y, point in zip(x_nm.tolist(), y_nm.tolist(), filed, strict=True)
    ]
    model = changed(aircraft.model, lenient=True)
    if any(point.fl is not None for point in filed):
        model = changed(model, own_ft=model.intent.exit_ft, sinks=False)
    if any(point.speed_kt is not None for point in filed):
        model = changed(model, steady=True)
    for kept in range(len(route), 0, -1):
        trajectory = fleet.fly(model, route[:kept])
        if trajectory is not None:
            return route, trajectory
    return route, aircraft.direct
