"""A request, laid out for the compiled searches."""

import math
from collections.abc import Sequence

import numpy as np

from rogena_sim.flying.builder.build import build
from rogena_sim.flying.builder.legs import LEAD_NM, along_nominal_nm, most_legs
from rogena_sim.flying.fleet import route_from, route_records
from rogena_sim.flying.geometry import bow, norm
from rogena_sim.flying.records import FlightModel, Intent, RoutePoint, State, workspace
from rogena_sim.model import limits
from rogena_sim.model.compiled import Records, as_array, entry_point
from rogena_sim.model.trajectory import (
    ALTITUDE_FT,
    POINT_COLUMNS,
    TIME_S,
    X_NM,
    Y_NM,
    Route,
    Trajectory,
    part_of,
    point_at,
    standing,
)
from rogena_sim.model.units import Floats
from rogena_sim.planning.request import Request
from rogena_sim.planning.search.records import SAMPLES_PER_ROUTE, Sample, Scoring, Search
from rogena_sim.planning.search.trace import Generation
from rogena_sim.planning.situation import Situation
from rogena_sim.planning.windows import Window
from rogena_sim.separation.minima import Minima
from rogena_sim.separation.motion import levels_during
from rogena_sim.separation.pairs import Episode
from rogena_sim.separation.queries import Neighbour
from rogena_sim.separation.slabs import SLABS, Reference, lay_reference
from rogena_sim.separation.volumes import Volume

_LOWEST_DESCENT_FT = 10_000.0  # terrain is unknown, so no manoeuvre goes lower than this or than the schedule does
_HIGHEST_FT = 60_000.0
_LEVEL_ROOM_NM = 1.0
_BLOCKERS = 8
_AREAS_RADII = 2.5  # a route within one radius of the reference flight is within this many of the direct link
_NOTHING_REJECTED = Sample.array(0)


@entry_point
def _frame(
    direct: Floats,
    intent: Intent,
    state: State,
    until_s: float,
    ceiling_ft: float,
    room_ft: float,
    minima: Minima,
    scoring: Scoring,
    line: Reference,
    reference: Floats,
) -> None:
    """Describe the route to improve on, just flown into `state`, and the levels that a route may use."""
    last = len(direct) - 1
    dx, dy = intent.exit_x - intent.x, intent.exit_y - intent.y
    duration_s = state.time_s - intent.time_s
    scoring.span_nm = max(norm(dx, dy), 1e-6)
    scoring.east, scoring.north = dx / scoring.span_nm, dy / scoring.span_nm
    scoring.bulge_nm = scoring.span_nm * bow(intent, intent.x, intent.y, intent.exit_x, intent.exit_y)
    scoring.direct_nm = state.along_nm + state.held_nm
    scoring.direct_aside_nm = state.aside_nm
    scoring.direct_cut_nm = state.cut_nm
    scoring.direct_shifted_nm = state.shifted_nm
    scoring.direct_air_nm = state.air_nm
    scoring.direct_fuel_kg = state.fuel_kg
    scoring.direct_vertical_ft = state.vertical_ft
    scoring.direct_steep_ft = state.steep_ft
    scoring.direct_exit_kt = state.speed_kt
    scoring.direct_miss_ft = abs(state.altitude_ft - intent.exit_ft)
    scoring.evaluations = 0
    scoring.blockers = 0
    scoring.best_count = 0
    scoring.best_rank = math.inf
    scoring.best_cost_nm = math.nan
    scoring.untested_nm = math.inf
    scoring.level_room_nm = _LEVEL_ROOM_NM + minima.window_s * state.along_nm / duration_s

    low_ft, high_ft = levels_during(direct, (0, last), line.time_s, until_s, 0.0)
    if until_s >= direct[last, TIME_S]:
        low_ft, high_ft = min(low_ft, intent.exit_ft, intent.own_ft), max(high_ft, intent.exit_ft, intent.own_ft)
    scoring.own_ft = high_ft
    scoring.low_ft = min(low_ft, max(low_ft - room_ft, _LOWEST_DESCENT_FT))
    scoring.high_ft = max(high_ft, min(high_ft + room_ft, ceiling_ft, _HIGHEST_FT))
    line.low_ft, line.high_ft = scoring.low_ft, scoring.high_ft
    line.until_s = max(min(until_s, minima.now_s + minima.horizon_s), line.time_s + 1)
    lay_reference(direct, line, reference)


def _samples(rejected: Sequence[Trajectory]) -> Records[Sample]:
    """Each rejected route at evenly spread times."""
    rows = []
    for path in rejected:
        for time_s in np.linspace(path[0, TIME_S], path[-1, TIME_S], SAMPLES_PER_ROUTE + 2)[1:-1]:
            rows.append(tuple(point_at(path, time_s)[[TIME_S, X_NM, Y_NM, ALTITUDE_FT]]))
    return Sample.of_rows(rows)


class SearchMemory:
    """The arrays that the searches of one run reuse."""

    def __init__(self, situation: Situation) -> None:
        settings = situation.settings
        manoeuvres = settings.planner.manoeuvres
        self._scoring = Scoring(
            **vars(settings.cost),
            coming_conflict_nm=settings.rogena.coming_conflict_nm,
            coming_entry_nm=settings.rogena.coming_entry_nm,
            coming_detour_share=settings.rogena.coming_detour_share,
            lateral="lateral" in manoeuvres,
            level="level" in manoeuvres,
            hold="hold" in manoeuvres,
            speed="speed" in manoeuvres,
            max_speed_change=settings.planner.max_speed_change,
        )
        self._room_ft = settings.planner.max_level_change_ft if "level" in settings.planner.manoeuvres else 0.0
        self._most_waypoints = 2 * settings.genetic.max_waypoints
        self._route = RoutePoint.array(limits.FILED_WAYPOINTS)
        self._best = RoutePoint.array(limits.FILED_WAYPOINTS)
        self._work = workspace(self._most_waypoints)
        self._line = Reference.blank()
        self._reference = np.zeros((SLABS + 1, POINT_COLUMNS))
        self._found = Episode.array(16)
        self._blockers = Neighbour.array(_BLOCKERS)

    def prepared(
        self, request: Request, window: Window, model: FlightModel, kept: Route, radius_nm: float = math.inf
    ) -> Search:
        """The search in a window, with the traffic and areas that a route could meet within a radius of it.

        `model` is the flight that its routes are flown for, and they all begin with the way points `kept`.
        """
        situation = request.situation
        intent = model.intent
        scoring = self._scoring
        line = self._line
        route = self._route[: len(kept) + self._most_waypoints]
        if (legs := most_legs(model, len(route))) >= len(self._work.legs):
            self._work = workspace(legs)
        if kept:
            as_array(route)[: len(kept)] = as_array(route_records(kept))
        build(model, route, len(kept), self._work, True)
        situation.look_from(request.now_s)
        minima = situation.search_minima if model is request.model else situation.window_minima
        line.radius_nm = radius_nm
        line.time_s = window.start_s
        _frame(
            window.plan.trajectory,
            model.intent,
            self._work.state,
            window.end_s,
            float(request.aircraft.performance.ceiling_ft),
            self._room_ft,
            minima,
            scoring,
            line,
            self._reference,
        )
        scoring.kept = len(kept)
        scoring.lead_nm = math.inf
        scoring.before_nm = scoring.after_nm = 0.0
        if len(model.nominal):
            scoring.lead_nm = LEAD_NM
            scoring.from_nm = window.from_nm
            scoring.span_nm = max(window.to_nm - window.from_nm, 1e-6)
            scoring.before_nm = window.from_nm - along_nominal_nm(model, intent.x, intent.y, intent.nominal_nm)
            scoring.after_nm = request.model.nominal[-1].along_nm - window.to_nm
        scoring.random = request.seed
        neighbours, boxes = situation.traffic.neighbours(request.flight.flight_id, line, self._reference, minima)
        return Search(
            scoring=scoring,
            route=route,
            best=self._best,
            model=model,
            work=self._work,
            line=line,
            reference=self._reference,
            minima=minima,
            neighbours=neighbours,
            blockers=self._blockers,
            boxes=boxes,
            pool=situation.traffic.pool,
            found=self._found,
            volumes=_volumes(request, window, radius_nm, (scoring.low_ft, scoring.high_ft)),
            edges=situation.airspace.edges,
            rejected=_samples(request.rejected) if request.rejected else _NOTHING_REJECTED,
        )


def _volumes(request: Request, window: Window, radius_nm: float, levels_ft: tuple[float, float]) -> Records[Volume]:
    airspace = request.situation.airspace
    direct = window.plan.trajectory
    if not airspace.names:
        return airspace.to_avoid(direct, radius_nm, levels_ft, (), ())
    # An end of the route may lie between an area and its padding.
    ends = (standing(direct[row], direct[0, TIME_S], direct[-1, TIME_S] + 3600) for row in (0, -1))
    close = {each.volume for end in ends for each in airspace.intrusions(end, padded=True)}
    elsewhere = {each.volume for each in window.plan.intrusions if not window.start_s <= each.start_s <= window.end_s}
    within = part_of(direct, window.start_s, window.end_s)
    return airspace.to_avoid(within, _AREAS_RADII * radius_nm, levels_ft, close, request.unavoidable | elsewhere)


def best_route(search: Search, request: Request, trace: Records[Generation]) -> Route:
    """The result of a search that has ended. The request gets its trace and its number of evaluations."""
    request.evaluations += int(search.scoring.evaluations)
    request.trace = as_array(trace)
    return route_from(search.best[: search.scoring.best_count])
