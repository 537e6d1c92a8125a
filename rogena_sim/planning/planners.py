"""The built-in searches, as planners."""

import math

import numpy as np

from rogena_sim.flying.builder.legs import along_nominal_nm
from rogena_sim.flying.records import FlightModel
from rogena_sim.model.compiled import Records, as_array
from rogena_sim.model.settings import Settings
from rogena_sim.model.trajectory import Route
from rogena_sim.planning.request import Planner, Request
from rogena_sim.planning.search.cost import NOT_CLEAR, off_link
from rogena_sim.planning.search.paper import climbing, populations
from rogena_sim.planning.search.paper import generations as genetic_search
from rogena_sim.planning.search.paper.genes import Rules
from rogena_sim.planning.search.preparation import SearchMemory, best_route
from rogena_sim.planning.search.records import Search
from rogena_sim.planning.search.rogena import evolution as rogena
from rogena_sim.planning.search.trace import Generation
from rogena_sim.planning.situation import Situation
from rogena_sim.planning.windows import Window, blocked_in, cut_out, first_window, next_window, whole

_PAPER_SQUARES = 80
_NEARBY_NM = 40.0
_SMALL_REGION_NM = 400.0  # in a region no wider than this, all traffic counts as nearby
_FARTHER = 4.0
_MOST_KEPT = 300  # way points; a route with more has no room for another window
_FARTHEST_NM = 300.0  # beyond this, the whole picture is taken

# The neighbours at which a search waits for `rogena.stall_generations`, and the least share of those that it waits for.
_IN_A_SMALL_REGION = (100, 0.4)
_IN_A_WIDE_REGION = (10, 0.3)  # only the flights nearby are neighbours there
_MOST_PATIENCE = 2.5
_SHORT_LINK_NM = 200.0
_MOST_LENGTHS = 2.0  # a longer flight is searched in windows
_GOOD_ENOUGH_NM = 0.06
_GOOD_ENOUGH_SHARE = 0.003  # of what the link is longer than a short one
_FINEST_NM = 0.025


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
        search = self._memory.prepared(request, whole(request), request.model, ())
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
        self._found_clear = False
        self._routes = rogena.population(situation.settings.genetic.max_waypoints)

    def plan(self, request: Request) -> Route:
        """Resolve the conflicts in order, each window on top of the way points of those before it."""
        window = first_window(request)
        while True:
            model, kept = cut_out(request, window)
            route = self._searched(request, window, model, kept)
            if model is request.model and window.end_s == math.inf:
                return route
            plan = request.assess(route)
            if model is not request.model and self._found_clear and (plan is None or blocked_in(window, plan)):
                # The whole flight differs a little from the short one, and that was enough.
                route = self._searched(request, window, request.model, window.plan.route)
                plan = request.assess(route)
            if plan is None:
                return window.plan.route
            following = next_window(request, plan, window) if len(route) < _MOST_KEPT else None
            if following is None:
                return route
            window = following

    def _searched(self, request: Request, window: Window, model: FlightModel, kept: Route) -> Route:
        """Search among the traffic nearby; and again farther out, if a route out there might have been the best."""
        radius_nm = math.inf if self._all_nearby else _NEARBY_NM
        blocks = rogena.Block.typed(window.blocks.reshape(-1))
        while True:
            search = self._memory.prepared(request, window, model, kept, radius_nm)
            trace = empty_trace(request, rogena.MOST_GENERATIONS)
            around = window.volumes and self._options.geometric_seeds and search.scoring.lateral
            self._options.corners = self._seed_corners(request, window, search) if around else 0
            self._set_effort(request, len(search.neighbours) + 1)
            generations = rogena.evolve(search, self._options, self._routes, blocks, trace)
            found = best_route(search, request, trace[:generations])[len(kept) :]
            self._found_clear = search.scoring.best_rank < NOT_CLEAR
            if search.scoring.untested_nm >= search.scoring.best_rank:
                return (*window.plan.route, *found)
            radius_nm = _FARTHER * radius_nm if radius_nm < _FARTHEST_NM else math.inf

    def _set_effort(self, request: Request, neighbours: int) -> None:
        """A search is more patient in light traffic. On a long flight, a tenth of a mile matters less."""
        usual, least = _IN_A_SMALL_REGION if self._all_nearby else _IN_A_WIDE_REGION
        patience = min(max(usual / neighbours, least), _MOST_PATIENCE)
        lengths = min(max(request.aircraft.link_nm / _SHORT_LINK_NM, 1.0), _MOST_LENGTHS)
        self._options.stall_generations = self._stall_generations * patience / lengths**2
        # In flight there is no entry delay to fall back on, and a crude escape makes new conflicts.
        in_flight = request.now_s < request.model.intent.time_s
        self._options.dear_generations = 2 * self._stall_generations if in_flight else 0
        self._options.good_enough_nm = _GOOD_ENOUGH_NM + _GOOD_ENOUGH_SHARE * (lengths - 1) * _SHORT_LINK_NM
        self._options.finest_nm = _FINEST_NM * lengths**3 / max(patience, 1.0) ** 2

    def _seed_corners(self, request: Request, window: Window, search: Search) -> int:
        """Put the shortest way around the areas into the child's row. Returns its number of way points."""
        # Shapely is imported only by a run that has areas.
        from rogena_sim.planning.search.rogena.corners import way_around

        shape = self._routes.shapes[rogena.SIZE]
        scoring = search.scoring
        start, end = (off_link(scoring, request.model, along_nm, 0.0) for along_nm in (0.0, scoring.span_nm))
        met = set(window.volumes)
        elsewhere = {each.volume for each in window.plan.intrusions} - met
        while True:
            outlines = [request.situation.airspace.outlines[volume] for volume in sorted(met)]
            way = way_around(outlines, start, end, len(shape))
            plan = request.assess([*window.plan.route, *way.tolist()]) if len(way) else None
            further = {each.volume for each in plan.intrusions} - met - elsewhere if plan else set()
            if not further:
                break
            met |= further
        for index, (x_nm, y_nm) in enumerate(way.tolist()):
            as_array(shape)[index] = (*_beside_line(search, complex(x_nm, y_nm), complex(*start)), math.nan, 1.0, 0)
        return len(way)


def _beside_line(search: Search, point: complex, start: complex) -> tuple[float, float]:
    """How far along a search's line a point lies, and how far to its left."""
    scoring = search.scoring
    model = search.model
    if len(model.nominal):
        expected_nm = scoring.from_nm + abs(point - start)
        along_nm = along_nominal_nm(model, point.real, point.imag, expected_nm) - scoring.from_nm
    else:
        along_nm = ((point - start) / complex(scoring.east, scoring.north)).real
    foot, left = (complex(*off_link(scoring, model, along_nm, left_nm)) for left_nm in (0.0, 1.0))
    return along_nm, math.copysign(abs(point - foot), ((point - foot) / (left - foot)).real)


def resolves(settings: Settings) -> bool:
    """Whether the planner that the settings name resolves conflicts."""
    return settings.planner.name not in ("direct", "filed")


def built_in(situation: Situation) -> Planner | None:
    """The planner that the settings name. None for `direct` and `filed`, which resolve nothing."""
    if not resolves(situation.settings):
        return None
    return Rogena(situation) if situation.settings.planner.name == "rogena" else GridSearch(situation)
