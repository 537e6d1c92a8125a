"""A proposal in the figures that a controller weighs."""

from rogena_sim.console.live_intrusions import LiveIntrusions
from rogena_sim.console.scene import Json, path_of
from rogena_sim.model.trajectory import FLOWN_NM, FUEL_KG, TIME_S, X_NM, Y_NM, Trajectory, point_at
from rogena_sim.planning.request import Plan
from rogena_sim.planning.resolver import Proposal, Resolver
from rogena_sim.separation.minima import minima_record
from rogena_sim.separation.traffic import Traffic

_LOOK_BEYOND_NM = 15.0


def described_losses(plan: Plan) -> list[Json]:
    """What a route runs into: other flights, then areas."""
    losses = [
        {"other": each.other, "time_s": each.start_s, "at": [each.x_nm, each.y_nm], "nm": each.min_horizontal_nm}
        for each in plan.losses
    ]
    return losses + [
        {
            "area": each.area,
            "time_s": each.start_s,
            "at": point_at(plan.trajectory, each.start_s)[[X_NM, Y_NM]].tolist(),
        }
        for each in plan.intrusions
    ]


def described(resolver: Resolver, proposal: Proposal, intrusions: LiveIntrusions) -> list[Json]:
    """The new flight's route against its direct link; then a reassigned flight's against the route that it had.

    `least_nm` is the closest horizontal approach while the vertical minimum is not kept, if that is under `beyond_nm`.
    """
    situation, own_id = resolver.situation, resolver.aircraft.flight.flight_id
    changes: list[tuple[str, Plan, Trajectory, Trajectory]] = [
        (own_id, proposal.plan, proposal.plan.trajectory, resolver.aircraft.direct)
    ]
    if move := proposal.move:
        other_id = move.assignment.aircraft.flight.flight_id
        changes.append((other_id, move.plan, move.assignment.trajectory, situation.assignments[other_id].trajectory))
    paths = {name: each.trajectory for name, each in situation.assignments.items()} | {
        each[0]: each[2] for each in changes
    }
    traffic, wide = (
        Traffic(),
        minima_record(situation.settings.separation, situation.fleet.plane, _LOOK_BEYOND_NM),
    )
    for flight_id, path in paths.items():
        traffic.put(flight_id, path)
    routes = []
    for flight_id, plan, path, before in changes:
        extra, delay_s = path[-1] - before[-1], path[0, TIME_S] - before[0, TIME_S]
        near = traffic.losses(flight_id, plan.trajectory, wide)
        routes.append(
            {
                "id": flight_id,
                "path": path_of(path),
                "waypoints": [point._asdict() for point in plan.route],
                "extra_nm": extra[FLOWN_NM],
                "extra_s": extra[TIME_S] - delay_s,
                "extra_kg": extra[FUEL_KG],
                "delay_s": delay_s,
                "least_nm": min((each.min_horizontal_nm for each in near), default=None),
                "beyond_nm": situation.settings.separation.horizontal_nm + _LOOK_BEYOND_NM,
                "conflicts": described_losses(plan),
                "unavoidable": intrusions.unavoidable(flight_id, path),
            }
        )
    return routes
