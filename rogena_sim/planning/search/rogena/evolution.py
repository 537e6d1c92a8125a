"""The default planner's search: geometric seeds, a small genetic algorithm off the grid, then a polish."""

import math
from typing import NamedTuple, cast

import numpy as np

from rogena_sim.model.compiled import Record, Records, entry_point, kernel, merged
from rogena_sim.planning.search.cost import NOT_CLEAR
from rogena_sim.planning.search.random_numbers import bell, below, uniform
from rogena_sim.planning.search.records import Scoring, Search
from rogena_sim.planning.search.rogena.shapes import (
    Bend,
    any_factor,
    any_level_ft,
    copy_shape,
    detour_nm,
    drop,
    fees_nm,
    fit_width,
    jiggle,
    reshape,
    score_shape,
    set_bend,
    splice,
    widen,
)
from rogena_sim.planning.search.trace import Generation, Member, note_generation, remember

SIZE = 8
_CHILD = SIZE
_BEST = SIZE + 1
_CHILDREN_PER_GENERATION = 24
MOST_GENERATIONS = 400
_PROGRESS = 0.98
_DEAR_NM = 4.0


class Block(Record):
    """A conflict, placed in NM along the search's line."""

    start_nm: float
    closest_nm: float  # its middle
    end_nm: float
    altitude_ft: float  # the flight's altitude at the middle


class Options(Record):
    """The `rogena` settings that steer the search, and the effort that it is worth."""

    geometric_seeds: bool
    polish: bool
    stall_generations: float = 0.0  # how long to wait for a better route, while the best costs a mile
    dear_generations: float = 0.0  # and at least how long, while it is a long detour or not clear
    good_enough_nm: float = 0.0  # a route this cheap ends the search
    finest_nm: float = 0.0  # the polish looks for no smaller gain
    corners: int = 0  # the number of way points of a route around the areas, which waits in the child's row


class Population(NamedTuple):
    """The population, then a row for the child being tried and one for the best route."""

    shapes: Records[Records[Bend]]
    members: Records[Member]


def population(max_waypoints: int) -> Population:
    shapes = np.zeros((SIZE + 2, max(max_waypoints, 2)), Bend.dtype)
    return Population(cast("Records[Records[Bend]]", shapes), Member.array(SIZE + 2))


@kernel
def _weight_nm(scoring: Scoring) -> float:
    """What a lack of separation costs. It follows the best route, so that near misses stay worth working on."""
    return 2 + 4 * scoring.best_rank if scoring.best_rank < NOT_CLEAR else 4 * scoring.span_nm


@kernel
def _fitness(member: Member, weight_nm: float) -> float:
    return member.cost_nm + weight_nm * member.lack


@kernel
def _worst(routes: Population, weight_nm: float) -> int:
    worst = 0
    for index in range(1, SIZE):
        if _fitness(routes.members[index], weight_nm) > _fitness(routes.members[worst], weight_nm):
            worst = index
    return worst


@kernel
def _move(routes: Population, source: int, target: int) -> None:
    copy_shape(routes.shapes[source], routes.members[source].count, routes.shapes[target])
    routes.members[target] = routes.members[source]


@kernel
def _try(search: Search, routes: Population, count: int, rival: int) -> bool:
    """Score the child, which takes the rival's place if it is fitter. Returns whether it is the new best."""
    scoring = search.scoring
    child = routes.members[_CHILD]
    weight_nm = _weight_nm(scoring)
    best_rank = scoring.best_rank
    bound_nm = _fitness(routes.members[rival], weight_nm) if rival >= 0 or best_rank >= NOT_CLEAR else 0.0
    fitness = score_shape(search, routes.shapes[_CHILD], count, weight_nm, bound_nm)
    remember(scoring, child)
    child.count = count
    if scoring.best_rank < best_rank:
        _move(routes, _CHILD, _BEST)
    if rival >= 0 and (fitness < bound_nm or scoring.best_rank < best_rank):
        _move(routes, _CHILD, rival)
    return scoring.best_rank < best_rank


@kernel
def _try_wider(search: Search, routes: Population, count: int, growth: float, tries: int) -> None:
    """Widen the child until it is clear or too long. The whole series competes for one place."""
    scoring = search.scoring
    shape = routes.shapes[_CHILD]
    rival = _worst(routes, _weight_nm(scoring))
    for _ in range(tries):
        _try(search, routes, count, rival)
        if scoring.lack == 0 or scoring.cost_nm > 1.5 * scoring.best_rank:
            return
        widen(shape, count, growth)


@merged
def _seed(search: Search, routes: Population, block: Block) -> None:
    """The answers that a controller would try first: a turn to either side, another speed, another level."""
    scoring = search.scoring
    shape = routes.shapes[_CHILD]
    intent = search.model.intent
    apex_nm = min(max(block.closest_nm, 0.05 * scoring.span_nm), 0.95 * scoring.span_nm)
    for side in (-1.0, 1.0):
        if scoring.lateral:
            set_bend(shape[0], apex_nm, side * 0.2 * search.minima.horizontal_nm, math.nan, 1.0)
            _try_wider(search, routes, 1, 1.5, 11)
        if scoring.speed:
            set_bend(shape[0], apex_nm, 0.0, math.nan, 1 + side * scoring.max_speed_change)
            _try_wider(search, routes, 1, 1.0, 1)
        for levels in range(3 if scoring.level and scoring.best_rank > scoring.level_change_nm else 0):
            steps = math.floor(side * (block.altitude_ft - intent.level_anchor_ft) / intent.level_step_ft) + 1 + levels
            level_ft = intent.level_anchor_ft + side * steps * intent.level_step_ft
            if scoring.low_ft <= level_ft <= scoring.high_ft:
                reached_nm = max(block.start_nm - scoring.level_room_nm, scoring.level_room_nm / 2)
                left_nm = max(block.end_nm + scoring.level_room_nm, reached_nm + 0.5)
                set_bend(shape[0], min(reached_nm, scoring.span_nm - 1), 0.0, level_ft, 1.0)
                set_bend(shape[1], min(left_nm, scoring.span_nm - 0.5), 0.0, level_ft, 1.0)
                _try_wider(search, routes, 2, 1.0, 1)


@kernel
def _newcomer(scoring: Scoring, shape: Records[Bend], block: Block) -> int:
    """A random shape, as wide as it can be and still beat the best route."""
    count = min(1 + int(uniform(scoring) ** 2 * 3), len(shape))
    along_nm = 0.0
    side = 2.0 * below(scoring, 2) - 1
    for index in range(count):
        along_nm += (scoring.span_nm - along_nm) * (1 - uniform(scoring) ** (1 / (count - index)))
        side = -side if uniform(scoring) < 0.3 else side
        set_bend(shape[index], along_nm, side * (0.3 + uniform(scoring)), math.nan, 1.0)
    bend = shape[below(scoring, count)]
    clear = scoring.best_rank < NOT_CLEAR
    if count == 1 and uniform(scoring) < 0.5:
        bend.along_nm = min(max(block.closest_nm + 8 * bell(scoring), 1.0), scoring.span_nm - 1)
    budget_nm = (
        scoring.best_rank * (0.3 + 0.7 * uniform(scoring))
        if clear
        else scoring.span_nm * 0.002 * 500 ** uniform(scoring)
    )
    if scoring.speed and uniform(scoring) < 0.3:
        shape[0].factor = any_factor(scoring)
    if scoring.level and budget_nm > scoring.level_change_nm and uniform(scoring) < 0.3:
        bend.level_ft = any_level_ft(scoring, block.altitude_ft)
        shape[count - 1].level_ft = bend.level_ft if uniform(scoring) < 0.5 else shape[count - 1].level_ft
        budget_nm *= uniform(scoring) ** 3
    if scoring.hold and scoring.best_rank > 20 and uniform(scoring) < 0.1:
        shape[0].holds = 1 + int(uniform(scoring) ** 3 * 8)
        budget_nm = 0.0
    fit_width(scoring, shape, count, budget_nm - fees_nm(scoring, shape, count))
    return count


@kernel
def _mutant(scoring: Scoring, routes: Population, parent: int, step: float, radical: bool) -> int:
    """A changed copy of a route in the child's row. The copy of a clear route is made a little cheaper than it."""
    shape = routes.shapes[_CHILD]
    member = routes.members[parent]
    count: int = member.count
    copy_shape(routes.shapes[parent], count, shape)
    extra_nm = detour_nm(scoring, shape, count, 1.0)
    spent_nm = extra_nm + fees_nm(scoring, shape, count)
    if radical:
        count = reshape(scoring, shape, count, step)
    if not radical or uniform(scoring) < 0.5:
        jiggle(scoring, shape, count, step)
    if member.lack > 0:
        fit_width(scoring, shape, count, extra_nm * (1 + step * (0.3 + bell(scoring))) + 0.02 * step)
    else:
        # A wider route may be worth while if it keeps clear of a flight that is yet to enter.
        spare_nm = member.coming_nm * uniform(scoring) if uniform(scoring) < 0.3 else 0.0
        goal_nm = spent_nm * (1 - 0.3 * step * uniform(scoring) ** 2) + spare_nm
        if extra_nm > 1e-6 or radical:
            fit_width(scoring, shape, count, goal_nm - fees_nm(scoring, shape, count))
        else:
            widen(shape, count, 0.0)
    return count


@merged
def _breed(search: Search, routes: Population, blocks: Records[Block]) -> None:
    """One child. A mutant competes with its own parent only, which keeps different ways round the traffic alive."""
    scoring = search.scoring
    members = routes.members
    shapes = routes.shapes
    weight_nm = _weight_nm(scoring)
    first, second = below(scoring, SIZE), below(scoring, SIZE)
    if _fitness(members[second], weight_nm) < _fitness(members[first], weight_nm):
        first, second = second, first
    kind = uniform(scoring)
    if kind < 0.3 or members[first].count == 0:
        count = _newcomer(scoring, shapes[_CHILD], blocks[below(scoring, len(blocks))])
        rival = _worst(routes, weight_nm)
    elif kind < 0.36:
        count = splice(
            scoring, shapes[first], members[first].count, shapes[second], members[second].count, shapes[_CHILD]
        )
        rival = second
    else:
        count = _mutant(scoring, routes, first, 0.1 + 0.9 * uniform(scoring) ** 2, kind < 0.52)
        rival = first
    if count:
        _try(search, routes, count, rival)


@kernel
def _simplify(search: Search, routes: Population) -> None:
    """Drop each way point, level, speed change and offset that the best route can do without."""
    shape = routes.shapes[_CHILD]
    for index in range(routes.members[_BEST].count - 1, -1, -1):
        for change in range(4):
            _move(routes, _BEST, _CHILD)
            bend = shape[index]
            count = routes.members[_BEST].count
            if change == 0 and not math.isnan(bend.level_ft):
                bend.level_ft = math.nan
            elif change == 1 and bend.factor != 1:
                bend.factor = 1.0
            elif change == 2 and bend.left_nm != 0:
                bend.left_nm = 0.0
            elif change == 3 and count > 1:
                count = drop(shape, count, index)
            else:
                continue
            _try(search, routes, count, -1)


@merged
def _polish(search: Search, routes: Population, finest_nm: float) -> None:
    """Pull the best route tight against whatever holds it out, with steps that shrink as they fail."""
    scoring = search.scoring
    step = 0.4
    _simplify(search, routes)
    for _ in range(2000):
        count = routes.members[_BEST].count
        if step * min(scoring.best_rank, 10.0) < finest_nm:
            break
        better = _try(search, routes, _mutant(scoring, routes, _BEST, step, uniform(scoring) < 0.1), -1)
        step = min(step * 1.3, 1.0) if better else step * (1 - 0.1 / count)
    _simplify(search, routes)


@entry_point
def evolve(
    search: Search, options: Options, routes: Population, blocks: Records[Block], trace: Records[Generation]
) -> int:
    """Search, and fill a row of `trace` for each generation and one for the polish. Returns the rows filled."""
    scoring = search.scoring
    members = routes.members
    for index in range(SIZE + 2):
        members[index].cost_nm = math.inf
        members[index].lack = 0.0
        members[index].count = 0
    if options.corners:
        _try_wider(search, routes, options.corners, 1.04, 12)
    for index in range(min(len(blocks), 3) if options.geometric_seeds else 0):
        _seed(search, routes, blocks[index])
    generation = 0
    improved = 0
    best_rank = math.inf
    while generation < len(trace):
        for _ in range(_CHILDREN_PER_GENERATION if generation or members[_BEST].count == 0 else 0):
            _breed(search, routes, blocks)
        note_generation(scoring, members, SIZE, _weight_nm(scoring), trace[generation])
        generation += 1
        clear = scoring.best_rank < NOT_CLEAR
        if scoring.best_rank < (best_rank * _PROGRESS if clear else best_rank - 5):
            best_rank = scoring.best_rank
            improved = generation
        # The dearer the best route is, the more generations the search waits for a better one.
        patience = options.stall_generations * min(math.sqrt(max(scoring.best_rank, 0.0)), 4.0)
        patience = max(patience, options.dear_generations if scoring.best_rank > _DEAR_NM else 0.0)
        waited_enough = generation - improved >= patience
        if scoring.best_rank < options.good_enough_nm or waited_enough or generation == MOST_GENERATIONS - 1:
            break
    if options.polish and generation < len(trace) and members[_BEST].count and scoring.best_rank < NOT_CLEAR:
        _polish(search, routes, options.finest_nm)
        note_generation(scoring, members, SIZE, _weight_nm(scoring), trace[generation])
        generation += 1
    return generation
