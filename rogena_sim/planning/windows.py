"""The windows in which a route's conflicts are resolved, one after the other.

A flight without a nominal route of its own has one window, from its position to its exit.
"""

import math
from typing import NamedTuple

import numpy as np

from rogena_sim.flying.builder.legs import LEAD_NM, along_nominal_nm
from rogena_sim.model.spans import Span
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, TIME_S, X_NM, Y_NM, point_at
from rogena_sim.model.units import Floats
from rogena_sim.planning.request import Plan, Request


class Window(NamedTuple):
    """A part of a flight to be made clear by further way points. `plan` has those of the earlier windows.

    The way points lie from `from_nm` to `to_nm` along the nominal route, and conflicts count from `start_s` to `end_s`.
    `blocks` has a row for each: its start, middle and end in NM from `from_nm`, and the altitude in its middle.
    `volumes` are the areas among them.
    """

    plan: Plan
    from_nm: float
    to_nm: float
    start_s: float
    end_s: float
    blocks: Floats
    volumes: list[int]


def whole(request: Request) -> Window:
    """The window of the whole flight. If only a rejection blocks that, its middle is taken for the conflict."""
    plan = request.direct
    path = plan.trajectory
    spans = [(loss.start_s, loss.end_s) for loss in plan.losses]
    spans += [(each.start_s, each.start_s + each.duration_s) for each in plan.intrusions]
    from_nm, to_nm = 0.0, path.item(-1, FLOWN_NM)
    if len(request.model.nominal):
        from_nm, to_nm = _along_nm(request, plan, path.item(0, TIME_S)), request.model.nominal[-1].along_nm
    blocks = _blocks(request, plan, spans or [(path.item(0, TIME_S), path.item(-1, TIME_S))], from_nm)
    return Window(plan, from_nm, to_nm, path.item(0, TIME_S), math.inf, blocks, _volumes(plan, -math.inf, math.inf))


def first_window(request: Request) -> Window:
    path = request.direct.trajectory
    if len(request.model.nominal) and path.item(-1, FLOWN_NM) > 3 * LEAD_NM:
        return _window(request, request.direct, path.item(0, TIME_S), -math.inf) or whole(request)
    return whole(request)


def next_window(request: Request, plan: Plan, before: Window) -> Window | None:
    """The window of a plan's first conflict after an earlier window. What that has left unresolved stays so."""
    left_s = [end_s for start_s, end_s in _conflicts(request, plan) if start_s <= before.end_s]
    start_s = max([before.start_s, *(end_s + 1 for end_s in left_s)])
    return _window(request, plan, start_s, before.end_s)


def _window(request: Request, plan: Plan, earliest_s: float, after_s: float) -> Window | None:
    """The window about the first conflict that begins after a time, and about those that follow close upon it."""
    path = plan.trajectory
    conflicts = [span for span in _conflicts(request, plan) if span[0] > after_s and span[1] >= earliest_s]
    if not conflicts:
        return None
    spans = conflicts[:1]
    end_s = _later_s(plan, spans[0][1], LEAD_NM)
    for span in conflicts[1:]:
        if span[0] <= end_s:
            spans.append(span)
            end_s = max(end_s, _later_s(plan, span[1], LEAD_NM))
    from_nm = _along_nm(request, plan, _later_s(plan, spans[0][0], -LEAD_NM))
    if plan.route:
        from_nm = max(from_nm, along_nominal_nm(request.model, *plan.route[-1][:2], from_nm) + 1)
    to_nm = _along_nm(request, plan, end_s)
    if _later_s(plan, end_s, LEAD_NM / 2) >= path[-1, TIME_S]:
        to_nm, end_s = request.model.nominal[-1].along_nm, math.inf
    # A way point at the window's start takes the flight off its route a lead before that.
    start_s = max(earliest_s, _later_s(plan, spans[0][0], -2 * LEAD_NM))
    blocks = _blocks(request, plan, spans, from_nm)
    return Window(plan, from_nm, to_nm, start_s, end_s, blocks, _volumes(plan, start_s, end_s))


def _conflicts(request: Request, plan: Plan) -> list[Span]:
    airspace = request.situation.airspace
    spans = [(loss.start_s, loss.end_s) for loss in plan.losses]
    return sorted(spans + [(each.start_s, airspace.left_at_s(plan.trajectory, each)) for each in plan.intrusions])


def _volumes(plan: Plan, start_s: float, end_s: float) -> list[int]:
    return [each.volume for each in plan.intrusions if start_s <= each.start_s <= end_s]


def _later_s(plan: Plan, time_s: float, farther_nm: float) -> float:
    """When the flight is so much farther than at a time. It is never before its start or after its exit."""
    times_s, flown_nm = plan.trajectory[:, TIME_S], plan.trajectory[:, FLOWN_NM]
    return float(np.interp(np.interp(time_s, times_s, flown_nm) + farther_nm, flown_nm, times_s))


def _along_nm(request: Request, plan: Plan, time_s: float) -> float:
    point = point_at(plan.trajectory, time_s).tolist()
    return along_nominal_nm(request.model, point[X_NM], point[Y_NM], request.model.intent.nominal_nm + point[FLOWN_NM])


def _blocks(request: Request, plan: Plan, spans: list[Span], from_nm: float) -> Floats:
    path = plan.trajectory
    times_s = [(start_s, (start_s + end_s) / 2, end_s) for start_s, end_s in spans]
    blocks = np.empty((len(spans), 4))
    if len(request.model.nominal):
        blocks[:, :3] = [[_along_nm(request, plan, time_s) - from_nm for time_s in each] for each in times_s]
    else:
        blocks[:, :3] = np.interp(times_s, path[:, TIME_S], path[:, FLOWN_NM])
    blocks[:, 3] = np.interp([middle_s for _, middle_s, _ in times_s], path[:, TIME_S], path[:, ALTITUDE_FT])
    return blocks
