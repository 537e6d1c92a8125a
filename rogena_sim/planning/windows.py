"""The windows in which a route's conflicts are resolved, one after the other.

A flight without a nominal route of its own has one window, from its position to its exit.
"""

import math
from typing import NamedTuple

import numpy as np

from rogena_sim.flying.builder.legs import LEAD_NM, along_nominal_nm, on_nominal
from rogena_sim.flying.fleet import changed, moved_on
from rogena_sim.flying.nominal import ending_at
from rogena_sim.flying.records import FlightModel
from rogena_sim.model.compiled import entry_point, kernel
from rogena_sim.model.spans import Span
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, TIME_S, TOWARDS, X_NM, Y_NM, Route, point_at
from rogena_sim.model.units import Floats
from rogena_sim.planning.request import Plan, Request
from rogena_sim.separation.motion import motion, piece_at

_ROOM_NM = 25.0  # a window's way points lie no farther than this before its conflicts, or after them
_CHORD_S = 15.0  # no chord of a turn takes longer
_WHOLE_UP_TO_NM = 3 * LEAD_NM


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
    if len(request.model.nominal) and path.item(-1, FLOWN_NM) > _WHOLE_UP_TO_NM:
        return _window(request, request.direct, path.item(0, TIME_S), -math.inf) or whole(request)
    return whole(request)


def next_window(request: Request, plan: Plan, before: Window) -> Window | None:
    """The window of a plan's first conflict after an earlier window. What that has left unresolved stays so."""
    left_s = [end_s for start_s, end_s in _conflicts(request, plan) if start_s <= before.end_s]
    start_s = max([before.start_s, *(end_s + 1 for end_s in left_s)])
    return _window(request, plan, start_s, before.end_s)


def blocked_in(window: Window, plan: Plan) -> bool:
    return any(loss.start_s <= window.end_s and loss.end_s >= window.start_s for loss in plan.losses)


def _window(request: Request, plan: Plan, earliest_s: float, after_s: float) -> Window | None:
    """The window about the first conflict that begins after a time, and about those that follow close upon it."""
    path = plan.trajectory
    conflicts = [span for span in _conflicts(request, plan) if span[0] > after_s and span[1] >= earliest_s]
    if not conflicts:
        return None
    # The way round an area may be much wider than that round a flight, and so needs more room.
    room_nm = LEAD_NM if plan.intrusions else _ROOM_NM
    spans = conflicts[:1]
    last_s = spans[0][1]
    for span in conflicts[1:]:
        if span[0] <= _later_s(plan, last_s, room_nm + LEAD_NM / 2):
            spans.append(span)
            last_s = max(last_s, span[1])
    from_nm = _along_nm(request, plan, _later_s(plan, spans[0][0], -room_nm))
    if plan.route:
        from_nm = max(from_nm, along_nominal_nm(request.model, *plan.route[-1][:2], from_nm) + 1)
    to_nm = _along_nm(request, plan, _later_s(plan, last_s, room_nm))
    start_s = max(earliest_s, _later_s(plan, spans[0][0], -room_nm - LEAD_NM))
    end_s = _later_s(plan, last_s, room_nm + LEAD_NM / 2)
    if _later_s(plan, end_s, LEAD_NM / 2) >= path[-1, TIME_S]:
        end_s = math.inf
    blocks = _blocks(request, plan, spans, from_nm)
    return Window(plan, from_nm, to_nm, start_s, end_s, blocks, _volumes(plan, start_s, end_s))


def cut_out(request: Request, window: Window) -> tuple[FlightModel, Route]:
    """A short flight that stands for the whole one within a window, and the earlier way points that bear on it."""
    model = request.model
    plan = window.plan
    path = plan.trajectory
    if window.volumes or not len(model.nominal):
        return model, plan.route
    if window.end_s < math.inf and math.isnan(model.intent.exit_kt):
        model = _ended(request, window)
    start_s = _later_s(plan, window.start_s, -1.0)
    row = int(path[:, TIME_S].searchsorted(start_s))
    # A flight can begin neither in a turn, nor on its way back from an earlier way point.
    while row and path[row, TIME_S] - path[row - 1, TIME_S] < _CHORD_S:
        row -= 1
    if not row or model.deviation.deviates or request.situation.planned_minima.unsure:
        return model, plan.route
    start = point_at(path, min(max(start_s, path[row - 1, TIME_S] + 1), path[row, TIME_S]))
    if plan.route and math.dist(plan.route[-1][:2], start[[X_NM, Y_NM]]) < LEAD_NM + 5:
        return model, plan.route
    if start[TOWARDS] < len(plan.route):
        return model, plan.route
    return moved_on(model, np.vstack([path[:row], start])), ()


def _ended(request: Request, window: Window) -> FlightModel:
    """The flight with an exit behind the window, where it is back on its route and does not climb."""
    model = request.model
    path = window.plan.trajectory
    end_s = _later_s(window.plan, window.end_s, LEAD_NM / 2 + _ROOM_NM / 2)
    row = int(path[:, TIME_S].searchsorted(end_s))
    while row < len(path) and path[row, ALTITUDE_FT] > path[row - 1, ALTITUDE_FT]:
        end_s = path.item(row, TIME_S) + _CHORD_S
        row = int(path[:, TIME_S].searchsorted(end_s))
    if row >= len(path) or end_s > path[-1, TIME_S] - _CHORD_S:
        return model
    along_nm = _along_nm(request, window.plan, end_s)
    x, y = on_nominal(model, along_nm)
    exit_ft = np.interp(end_s, path[:, TIME_S], path[:, ALTITUDE_FT])
    ended = changed(model, exit_x=x, exit_y=y, exit_ft=float(exit_ft))
    return ended._replace(nominal=ending_at(model.nominal, along_nm, x, y))


def _conflicts(request: Request, plan: Plan) -> list[Span]:
    airspace = request.situation.airspace
    spans = [(loss.start_s, loss.end_s) for loss in plan.losses]
    return sorted(spans + [(each.start_s, airspace.left_at_s(plan.trajectory, each)) for each in plan.intrusions])


def _volumes(plan: Plan, start_s: float, end_s: float) -> list[int]:
    return [each.volume for each in plan.intrusions if start_s <= each.start_s <= end_s]


def _later_s(plan: Plan, time_s: float, farther_nm: float) -> float:
    """When the flight is so much farther than at a time. It is never before its start or after its exit."""
    return _time_farther_s(plan.trajectory, time_s, farther_nm)


@entry_point
def _time_farther_s(path: Floats, time_s: float, farther_nm: float) -> float:
    return _read(path, FLOWN_NM, _read(path, TIME_S, time_s, FLOWN_NM) + farther_nm, TIME_S)


@kernel
def _read(path: Floats, known: int, value: float, wanted: int) -> float:
    """One column of a path where another, which grows, has a value. Beyond an end, that end counts."""
    row = 1
    while row < len(path) - 1 and path[row, known] < value:
        row += 1
    share = (value - path[row - 1, known]) / (path[row, known] - path[row - 1, known])
    found: float = path[row - 1, wanted] + max(share, 0.0) * (path[row, wanted] - path[row - 1, wanted])
    return found if share < 1 else path[row, wanted]


def _along_nm(request: Request, plan: Plan, time_s: float) -> float:
    return _along_at_nm(request.model, plan.trajectory, time_s)


@entry_point
def _along_at_nm(model: FlightModel, path: Floats, time_s: float) -> float:
    row = piece_at(path, (0, len(path) - 1), time_s)
    x, y, _ = motion(path, row, time_s)
    return along_nominal_nm(model, x[0], y[0], model.intent.nominal_nm + _read(path, TIME_S, time_s, FLOWN_NM))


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
