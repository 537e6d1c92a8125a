"""A request, laid out for the compiled searches."""

import math

import numpy as np

from rogena_sim.flying.build import build
from rogena_sim.flying.fleet import route_from
from rogena_sim.flying.records import WAYPOINT, workspace
from rogena_sim.flying.track import bulge_nm, norm
from rogena_sim.model.compiled import Record, Records, entry_point, record
from rogena_sim.model.trajectory import ALTITUDE_FT, TIME_S, X_NM, Y_NM, Route, Trajectory, point_at
from rogena_sim.model.units import Floats
from rogena_sim.planning.cost import PRICES, SAMPLE, SAMPLES_PER_ROUTE, TERMS, Problem
from rogena_sim.planning.request import Request, standing
from rogena_sim.planning.world import World
from rogena_sim.separation.pairs import EPISODE
from rogena_sim.separation.slabs import SIDES, SLABS
from rogena_sim.separation.traffic import REFERENCE, level_range

_LOWEST_DESCENT_FT = 10_000.0  # terrain is unknown, so no manoeuvre goes lower than this or than the schedule does
_HIGHEST_FT = 60_000.0
_SLOWER = 1.06  # few routes take longer than this times the direct link
_NOTHING_REJECTED = np.empty(0, SAMPLE)


@entry_point
def _frame(
    direct: Floats, brief: Record, state: Record, ceiling_ft: float, room_ft: float, terms: Record, line: Record
) -> None:
    """Describe the direct link, just flown into `state`, and the levels that a route may use."""
    last = len(direct) - 1
    dx, dy, duration_s = brief.exit_x - brief.x, brief.exit_y - brief.y, direct[last, TIME_S] - brief.time_s
    terms.span_nm = max(norm(dx, dy), 1e-6)
    terms.east, terms.north = dx / terms.span_nm, dy / terms.span_nm
    terms.bulge_nm = bulge_nm(brief.curvature, brief.x, brief.y, brief.exit_x, brief.exit_y)
    terms.direct_nm, terms.direct_fuel_kg = state.along_nm, state.fuel_kg
    terms.direct_vertical_ft, terms.direct_steep_ft = state.vertical_ft, state.steep_ft
    terms.direct_miss_ft = abs(state.altitude_ft - brief.exit_ft)
    terms.evaluations, terms.best_count, terms.best_rank, terms.best_cost_nm = 0, 0, math.inf, math.nan

    low_ft, high_ft = level_range(direct, 0, last)
    low_ft, high_ft = min(low_ft, brief.exit_ft, brief.own_ft), max(high_ft, brief.exit_ft, brief.own_ft)
    terms.own_ft = high_ft
    terms.low_ft = min(low_ft, max(low_ft - room_ft, _LOWEST_DESCENT_FT))
    terms.high_ft = max(high_ft, min(high_ft + room_ft, ceiling_ft, _HIGHEST_FT))
    line.time_s, line.x, line.y, line.vx, line.vy = brief.time_s, brief.x, brief.y, dx / duration_s, dy / duration_s
    line.slab_s = _SLOWER * duration_s / (SLABS - 1)
    line.farthest_nm = max(norm(brief.x, brief.y), norm(brief.exit_x, brief.exit_y))


def _samples(rejected: Trajectory) -> Records:
    times_s = np.linspace(rejected[0, TIME_S], rejected[-1, TIME_S], SAMPLES_PER_ROUTE + 2)[1:-1]
    return np.array([tuple(point_at(rejected, t)[[TIME_S, X_NM, Y_NM, ALTITUDE_FT]]) for t in times_s], SAMPLE)


class Bench:
    """The arrays that the searches of one run reuse."""

    def __init__(self, world: World) -> None:
        settings = world.settings
        prices = vars(settings.cost) | vars(settings.rogena)
        self._terms = record(
            TERMS,
            **{name: prices[name] for name in PRICES.split()},
            **dict.fromkeys(settings.planner.manoeuvres, 1),
            max_speed_change=settings.planner.max_speed_change,
        )
        self._room_ft = settings.planner.max_level_change_ft if "level" in settings.planner.manoeuvres else 0.0
        self._tallest_ft = max(settings.separation.vertical_ft, settings.separation.upper_vertical_ft)
        size = 2 * settings.genetic.max_waypoints
        self._route, self._best, self._work = np.zeros(size, WAYPOINT), np.zeros(size, WAYPOINT), workspace(size)
        self._line, self._found = record(REFERENCE), np.empty(16, EPISODE)

    def problem(self, request: Request) -> Problem:
        """The search for a request, with the traffic and the areas cut down to what it could meet."""
        world, craft, terms, line = request.world, request.craft, self._terms, self._line
        direct, ceiling_ft = request.direct.trajectory, float(request.aircraft.performance.ceiling_ft)
        build(craft, self._route, 0, self._work)
        _frame(direct, craft.brief, self._work.state, ceiling_ft, self._room_ft, terms, line)
        terms["random"] = request.seed
        low_ft, high_ft = terms["low_ft"], terms["high_ft"]
        line["low_ft"], line["high_ft"] = low_ft - self._tallest_ft, high_ft + self._tallest_ft
        neighbours = world.traffic.neighbours(request.flight.flight_id, line)
        rejected = np.concatenate([*map(_samples, request.rejected)]) if request.rejected else _NOTHING_REJECTED
        return Problem(
            *(terms, self._route, self._best, craft, self._work, line, world.search_minima),
            *(neighbours, np.empty((len(neighbours) + 1, SIDES, SLABS)), world.traffic.pool, self._found),
            *(_volumes(request, low_ft, high_ft), world.airspace.edges, rejected),
        )


def _volumes(request: Request, low_ft: float, high_ft: float) -> Records:
    airspace, direct = request.world.airspace, request.direct.trajectory
    if not airspace.names:
        return airspace.to_avoid(0.0, low_ft, high_ft, (), ())
    # An end of the route may lie between an area and its padding.
    ends = (standing(direct[row], direct[0, TIME_S], direct[-1, TIME_S] + 3600) for row in (0, -1))
    close = {each.volume for end in ends for each in airspace.intrusions(end, padded=True)}
    return airspace.to_avoid(direct[0, TIME_S], low_ft, high_ft, close, request.unavoidable)


def best_route(problem: Problem, request: Request, trace: Records) -> Route:
    """The result of a search that has ended. The request gets its trace and its number of evaluations."""
    request.evaluations += int(problem.terms["evaluations"])
    request.trace = trace
    return route_from(problem.best[: problem.terms["best_count"]])
