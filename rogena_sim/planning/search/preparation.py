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
from rogena_sim.planning.request import Request, standing
from rogena_sim.planning.search.cost import PRICES, SAMPLE, SAMPLES_PER_ROUTE, SCORING, Search
from rogena_sim.planning.situation import Situation
from rogena_sim.separation.pairs import EPISODE
from rogena_sim.separation.slabs import SIDES, SLABS
from rogena_sim.separation.traffic import REFERENCE, level_range

_LOWEST_DESCENT_FT = 10_000.0  # terrain is unknown, so no manoeuvre goes lower than this or than the schedule does
_HIGHEST_FT = 60_000.0
_SLOWER = 1.06  # few routes take longer than this times the direct link
_NOTHING_REJECTED = np.empty(0, SAMPLE)


@entry_point
def _frame(
    direct: Floats, intent: Record, state: Record, ceiling_ft: float, room_ft: float, scoring: Record, line: Record
) -> None:
    """Describe the direct link, just flown into `state`, and the levels that a route may use."""
    last = len(direct) - 1
    dx, dy, duration_s = intent.exit_x - intent.x, intent.exit_y - intent.y, direct[last, TIME_S] - intent.time_s
    scoring.span_nm = max(norm(dx, dy), 1e-6)
    scoring.east, scoring.north = dx / scoring.span_nm, dy / scoring.span_nm
    scoring.bulge_nm = bulge_nm(intent.curvature, intent.x, intent.y, intent.exit_x, intent.exit_y)
    scoring.direct_nm, scoring.direct_fuel_kg = state.along_nm, state.fuel_kg
    scoring.direct_vertical_ft, scoring.direct_steep_ft = state.vertical_ft, state.steep_ft
    scoring.direct_miss_ft = abs(state.altitude_ft - intent.exit_ft)
    scoring.evaluations, scoring.best_count, scoring.best_rank, scoring.best_cost_nm = 0, 0, math.inf, math.nan

    low_ft, high_ft = level_range(direct, 0, last)
    low_ft, high_ft = min(low_ft, intent.exit_ft, intent.own_ft), max(high_ft, intent.exit_ft, intent.own_ft)
    scoring.own_ft = high_ft
    scoring.low_ft = min(low_ft, max(low_ft - room_ft, _LOWEST_DESCENT_FT))
    scoring.high_ft = max(high_ft, min(high_ft + room_ft, ceiling_ft, _HIGHEST_FT))
    line.time_s, line.x, line.y, line.vx, line.vy = intent.time_s, intent.x, intent.y, dx / duration_s, dy / duration_s
    line.slab_s = _SLOWER * duration_s / (SLABS - 1)
    line.farthest_nm = max(norm(intent.x, intent.y), norm(intent.exit_x, intent.exit_y))


def _samples(rejected: Trajectory) -> Records:
    times_s = np.linspace(rejected[0, TIME_S], rejected[-1, TIME_S], SAMPLES_PER_ROUTE + 2)[1:-1]
    return np.array([tuple(point_at(rejected, t)[[TIME_S, X_NM, Y_NM, ALTITUDE_FT]]) for t in times_s], SAMPLE)


class SearchMemory:
    """The arrays that the searches of one run reuse."""

    def __init__(self, situation: Situation) -> None:
        settings = situation.settings
        prices = vars(settings.cost) | vars(settings.rogena)
        self._scoring = record(
            SCORING,
            **{name: prices[name] for name in PRICES.split()},
            **dict.fromkeys(settings.planner.manoeuvres, 1),
            max_speed_change=settings.planner.max_speed_change,
        )
        self._room_ft = settings.planner.max_level_change_ft if "level" in settings.planner.manoeuvres else 0.0
        self._tallest_ft = max(settings.separation.vertical_ft, settings.separation.upper_vertical_ft)
        size = 2 * settings.genetic.max_waypoints
        self._route, self._best, self._work = np.zeros(size, WAYPOINT), np.zeros(size, WAYPOINT), workspace(size)
        self._line, self._found = record(REFERENCE), np.empty(16, EPISODE)

    def prepared(self, request: Request) -> Search:
        """The search for a request, with the traffic and the areas cut down to what it could meet."""
        situation, model, scoring, line = request.situation, request.model, self._scoring, self._line
        direct, ceiling_ft = request.direct.trajectory, float(request.aircraft.performance.ceiling_ft)
        build(model, self._route, 0, self._work)
        _frame(direct, model.intent, self._work.state, ceiling_ft, self._room_ft, scoring, line)
        scoring["random"] = request.seed
        low_ft, high_ft = scoring["low_ft"], scoring["high_ft"]
        line["low_ft"], line["high_ft"] = low_ft - self._tallest_ft, high_ft + self._tallest_ft
        neighbours = situation.traffic.neighbours(request.flight.flight_id, line)
        rejected = np.concatenate([*map(_samples, request.rejected)]) if request.rejected else _NOTHING_REJECTED
        return Search(
            *(scoring, self._route, self._best, model, self._work, line, situation.search_minima),
            *(neighbours, np.empty((len(neighbours) + 1, SIDES, SLABS)), situation.traffic.pool, self._found),
            *(_volumes(request, low_ft, high_ft), situation.airspace.edges, rejected),
        )


def _volumes(request: Request, low_ft: float, high_ft: float) -> Records:
    airspace, direct = request.situation.airspace, request.direct.trajectory
    if not airspace.names:
        return airspace.to_avoid(0.0, low_ft, high_ft, (), ())
    # An end of the route may lie between an area and its padding.
    ends = (standing(direct[row], direct[0, TIME_S], direct[-1, TIME_S] + 3600) for row in (0, -1))
    close = {each.volume for end in ends for each in airspace.intrusions(end, padded=True)}
    return airspace.to_avoid(direct[0, TIME_S], low_ft, high_ft, close, request.unavoidable)


def best_route(search: Search, request: Request, trace: Records) -> Route:
    """The result of a search that has ended. The request gets its trace and its number of evaluations."""
    request.evaluations += int(search.scoring["evaluations"])
    request.trace = trace
    return route_from(search.best[: search.scoring["best_count"]])
