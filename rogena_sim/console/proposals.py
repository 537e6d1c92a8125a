"""A proposal in the figures that a controller weighs."""

from typing import NamedTuple

import numpy as np

from rogena_sim.console.live_intrusions import LiveIntrusions
from rogena_sim.console.scene import Json, path_of
from rogena_sim.model.trajectory import FLOWN_NM, FUEL_KG, TIME_S, X_NM, Y_NM, Trajectory, point_at
from rogena_sim.planning.in_flight import InFlight
from rogena_sim.planning.request import Plan
from rogena_sim.planning.resolver import Proposal, Resolver
from rogena_sim.separation.airspace import OUTSIDE
from rogena_sim.separation.minima import minima_record
from rogena_sim.separation.traffic import Traffic

_LOOK_BEYOND_NM = 15.0


class _Change(NamedTuple):
    """What a proposal does to one flight. `plan` is the new part of `path`, which takes the place of `before`."""

    flight_id: str
    plan: Plan
    path: Trajectory
    before: Trajectory
    words: str
    entering: bool = False


def described_losses(plan: Plan) -> list[Json]:
    """What a route runs into: other flights, then areas."""
    losses = [
        {
            "other": each.other,
            "time_s": each.start_s,
            "at": [each.x_nm, each.y_nm],
            "nm": each.min_horizontal_nm,
            "ft": each.vertical_ft,
            "altitude_ft": each.altitude_ft,
        }
        for each in plan.losses
    ]
    return losses + [
        {
            "area": each.area,
            "leaves": each.area == OUTSIDE,
            "time_s": each.start_s,
            "at": point_at(plan.trajectory, each.start_s)[[X_NM, Y_NM]].tolist(),
        }
        for each in plan.intrusions
    ]


def _changes(resolver: Resolver, proposal: Proposal) -> list[_Change]:
    assignments = resolver.situation.assignments
    own_id = resolver.aircraft.flight.flight_id
    if isinstance(resolver, InFlight):
        before = assignments[own_id].trajectory
        path = resolver.cleared(proposal).trajectory if resolver.changes_route(proposal) else before
        changes = [_Change(own_id, proposal.plan, path, before, proposal.words)]
    else:
        path = proposal.plan.trajectory
        changes = [_Change(own_id, proposal.plan, path, resolver.aircraft.direct, proposal.words, entering=True)]
    if move := proposal.move:
        other_id = move.assignment.aircraft.flight.flight_id
        before = assignments[other_id].trajectory
        changes.append(_Change(other_id, move.plan, move.assignment.trajectory, before, move.words))
    return changes


def _ahead(path: Trajectory, now_s: float) -> Trajectory:
    """What is still to be flown."""
    if now_s <= path[0, TIME_S]:
        return path
    return np.vstack([point_at(path, now_s), path[path[:, TIME_S] > now_s]])


def described(resolver: Resolver, proposal: Proposal, intrusions: LiveIntrusions) -> list[Json]:
    """The case's flight, and then any that gives way: each against its nominal route at entry, or else its last route.

    `least_nm` is the closest horizontal approach while the vertical minimum is not kept, if that is under `beyond_nm`.
    """
    situation = resolver.situation
    changes = _changes(resolver, proposal)
    traffic = Traffic()
    for flight_id, assignment in situation.assignments.items():
        traffic.put(flight_id, assignment.trajectory)
    for change in changes:
        traffic.put(change.flight_id, change.path)
    wide = minima_record(situation.settings.separation, situation.fleet.plane, _LOOK_BEYOND_NM)
    routes = []
    for flight_id, plan, path, before, words, entering in changes:
        extra = path[-1] - before[-1]
        delay_s = path[0, TIME_S] - before[0, TIME_S]
        near = traffic.losses(flight_id, _ahead(path, resolver.time_s), wide)
        routes.append(
            {
                "id": flight_id,
                "path": path_of(path),
                "kept": path is before and not entering,
                "clearance": words,
                "waypoints": [point._asdict() for point in plan.route],
                "extra_nm": extra[FLOWN_NM],
                "extra_s": extra[TIME_S] - delay_s,
                "extra_kg": extra[FUEL_KG],
                "delay_s": delay_s,
                "least_nm": min((each.min_horizontal_nm for each in near), default=None),
                "beyond_nm": situation.settings.separation.horizontal_nm + _LOOK_BEYOND_NM,
                "conflicts": described_losses(plan),
                "unavoidable": intrusions.unavoidable(flight_id, path) if entering else [],
            }
        )
    return routes
