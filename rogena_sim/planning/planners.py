"""The built-in searches, as planners."""

import math

import numpy as np

from rogena_sim.model.compiled import Records, as_array
from rogena_sim.model.settings import Settings
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, TIME_S, Route
from rogena_sim.planning.request import Planner, Request
from rogena_sim.planning.search.paper import climbing, populations
from rogena_sim.planning.search.paper import generations as genetic_search
from rogena_sim.planning.search.paper.genes import Rules
from rogena_sim.planning.search.preparation import SearchMemory, best_route
from rogena_sim.planning.search.records import Search
from rogena_sim.planning.search.rogena import evolution as rogena
from rogena_sim.planning.search.rogena.evolution import set_effort
from rogena_sim.planning.search.trace import Generation
from rogena_sim.planning.situation import Situation

_PAPER_SQUARES = 80
_NEARBY_NM = 40.0
_NEARBY_SHARE = 0.05  # of the direct link, if that is more
_SMALL_REGION_NM = 400.0  # in a region no wider than this, all traffic counts as nearby
_FARTHER = 4.0
_FARTHEST_NM = 300.0  # beyond this, the whole picture is taken


def grid_rules(situation: Situation) -> Rules:
    """The searches' settings, with a grid that covers the traffic and has at least the paper's 80 x 80 squares."""
    genetic = situation.settings.genetic
    low, high = np.floor(situation.corners[0] / genetic.grid_nm), np.ceil(situation.corners[1] / genetic.grid_nm)
    squares = np.maximum(high - low, _PAPER_SQUARES)
    west, south = (low - (squares - (high - low)) // 2) * genetic.grid_nm
    chosen = {
        name: value
        for name, value in (vars(genetic) | vars(situation.settings.rivals)).items()
        if name in (Rules.dtype.names or ())
    }
    return Rules(west=west, south=south, columns=squares[0] + 1, rows=squares[1] + 1, **chosen)


def empty_trace(request: Request, generations: int) -> Records[Generation]:
    """A row for each generation that may be run. The controller can stop a search sooner."""
    return Generation.array(min(generations, request.generations or generations))


class GridSearch:
    """The paper's planners: modGA and its rivals, each one or two stages of search on the same grid."""

    def __init__(self, situation: Situation) -> None:
        name = situation.settings.planner.name
        genetic = situation.settings.genetic
        rival = situation.settings.rivals
        half = max(genetic.generations // 2, 1)
        quarter = genetic.generations // 4
        self._stages = {
            "modga": [(genetic_search.evolve, genetic.generations)],
            "stdga": [(genetic_search.evolve, genetic.generations)],
            "hillclimb": [(climbing.climb, rival.steps)],
            "annealing": [(climbing.climb, rival.steps)],
            "hybrid1": [(climbing.climb, half), (genetic_search.evolve, half)],
            "hybrid2": [(genetic_search.evolve, half), (climbing.climb, half)],
            "hybrid3": [(genetic_search.evolve, genetic.generations - quarter), (climbing.climb, quarter)],
        }[name]
        self._memory = SearchMemory(situation)
        self._rules = grid_rules(situation)
        self._rules.standard = name == "stdga"
        if name != "annealing":
            self._rules.temperature_nm = 0.0
        size = rival.starts if name in ("hillclimb", "annealing") else 3 * genetic.group_size
        self._routes, self._spare = (populations.population(size, genetic.max_waypoints) for _ in range(2))

    def plan(self, request: Request) -> Route:
        search = self._memory.prepared(request)
        age = 0
        trace = empty_trace(request, sum(length for _, length in self._stages))
        for stage, length in self._stages:
            age += stage(search, self._rules, self._routes, self._spare, age, trace[age : age + length])
        return best_route(search, request, trace[:age])


class Rogena:
    """The default planner."""

    def __init__(self, situation: Situation) -> None:
        settings = situation.settings.rogena
        self._memory = SearchMemory(situation)
        self._options = rogena.Options(
            geometric_seeds=settings.geometric_seeds,
            polish=settings.polish,
        )
        self._stall_generations = settings.stall_generations
        self._all_nearby = math.dist(*situation.corners) < _SMALL_REGION_NM
        self._routes = rogena.population(situation.settings.genetic.max_waypoints)

    def plan(self, request: Request) -> Route:
        """Search among the traffic nearby; and again farther out, if a route out there might have been the best."""
        radius_nm = max(_NEARBY_NM, _NEARBY_SHARE * request.direct.trajectory.item(-1, FLOWN_NM))
        radius_nm = math.inf if self._all_nearby else radius_nm
        blocks = _blocks(request)
        while True:
            search = self._memory.prepared(request, radius_nm)
            trace = empty_trace(request, rogena.MOST_GENERATIONS)
            around = request.direct.intrusions and self._options.geometric_seeds and search.scoring.lateral
            self._options.corners = self._seed_corners(request, search) if around else 0
            set_effort(self._options, self._stall_generations, search.scoring.span_nm, len(search.neighbours) + 1)
            generations = rogena.evolve(search, self._options, self._routes, blocks, trace)
            route = best_route(search, request, trace[:generations])
            if search.scoring.untested_nm >= search.scoring.best_rank:
                return route
            radius_nm = _FARTHER * radius_nm if radius_nm < _FARTHEST_NM else math.inf

    def _seed_corners(self, request: Request, search: Search) -> int:
        """Put the shortest way around the areas into the child's row. Returns its number of way points."""
        from rogena_sim.planning.search.rogena.corners import (
            way_around,  # Shapely is imported only by a run that has areas.
        )

        shape = self._routes.shapes[rogena.SIZE]
        scoring = search.scoring
        start = request.start[:2]
        met = {each.volume for each in request.direct.intrusions}
        while True:
            outlines = [request.situation.airspace.outlines[volume] for volume in sorted(met)]
            way = way_around(outlines, start, request.exit[:2], len(shape))
            plan = request.assess(way.tolist()) if len(way) else None
            further = {each.volume for each in plan.intrusions} - met if plan else set()
            if not further:
                break
            met |= further
        along_nm, left_nm = ((way - start) @ [[scoring.east, -scoring.north], [scoring.north, scoring.east]]).T
        share = along_nm / scoring.span_nm
        left_nm = left_nm - 4 * share * (1 - share) * scoring.bulge_nm
        as_array(shape)[: len(way)] = [
            (along, left, math.nan, 1.0, 0) for along, left in zip(along_nm, left_nm, strict=True)
        ]
        return len(way)


def _blocks(request: Request) -> Records[rogena.Block]:
    """Where along the direct link each of its conflicts lies; its middle, if only a rejection blocks it."""
    direct = request.direct
    times_s = direct.trajectory[:, TIME_S]
    path = direct.trajectory
    spans = [(loss.start_s, loss.end_s) for loss in direct.losses]
    spans += [(each.start_s, each.start_s + each.duration_s) for each in direct.intrusions]
    when_s = [(start, (start + end) / 2, end) for start, end in spans or [(times_s[0], times_s[-1])]]
    blocks = np.empty((len(when_s), 4))
    blocks[:, :3] = np.interp(when_s, times_s, path[:, FLOWN_NM])
    blocks[:, 3] = np.interp([middle for _, middle, _ in when_s], times_s, path[:, ALTITUDE_FT])
    return rogena.Block.typed(blocks.reshape(-1))


def resolves(settings: Settings) -> bool:
    """Whether the planner that the settings name resolves conflicts."""
    return settings.planner.name not in ("direct", "filed")


def built_in(situation: Situation) -> Planner | None:
    """The planner that the settings name. None for `direct` and `filed`, which resolve nothing."""
    if not resolves(situation.settings):
        return None
    return Rogena(situation) if situation.settings.planner.name == "rogena" else GridSearch(situation)
