"""The default planner's search: geometric seeds, a small genetic algorithm off the grid, then a polish."""

import math
from typing import NamedTuple

import numpy as np

from rogena_sim.model.compiled import Record, Records, entry_point, kernel, layout
from rogena_sim.planning.chance import bell, below, uniform
from rogena_sim.planning.cost import NOT_CLEAR, Problem
from rogena_sim.planning.shapes import (
    BEND,
    LEVEL_FT,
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
from rogena_sim.planning.trace import MEMBER, note_generation, remember

# Where the direct link is blocked, in NM along it.
BLOCK = layout("start_nm closest_nm end_nm altitude_ft")
# The `rogena` settings, and the number of way points of the route around the areas that waits in the child's row.
OPTIONS = layout("", "geometric_seeds polish stall_generations corners")

SIZE = 8
_CHILD, _BEST = SIZE, SIZE + 1
_CHILDREN_PER_GENERATION = 24
MOST_GENERATIONS = 400
_GOOD_ENOUGH_NM = 0.06
_PROGRESS = 0.98
_DENSE_NEIGHBOURS = 130


class Brood(NamedTuple):
    """The population, then a row for the child being tried and one for the best route."""

    shapes: Records
    members: Records


def brood(max_waypoints: int) -> Brood:
    return Brood(np.zeros((SIZE + 2, max(max_waypoints, 2)), BEND), np.zeros(SIZE + 2, MEMBER))


@kernel
def _weight_nm(terms: Record) -> float:
    """What a lack of separation costs. It follows the best route, so that near misses stay worth working on."""
    weight_nm: float = 2 + 4 * terms.best_rank if terms.best_rank < NOT_CLEAR else 4 * terms.span_nm
    return weight_nm


@kernel
def _fitness(member: Record, weight_nm: float) -> float:
    total: float = member.cost_nm + weight_nm * member.lack
    return total


@kernel
def _worst(routes: Brood, weight_nm: float) -> int:
    worst = 0
    for index in range(1, SIZE):
        if _fitness(routes.members[index], weight_nm) > _fitness(routes.members[worst], weight_nm):
            worst = index
    return worst


@kernel
def _move(routes: Brood, source: int, target: int) -> None:
    copy_shape(routes.shapes[source], routes.members[source].count, routes.shapes[target])
    routes.members[target] = routes.members[source]


@kernel
def _try(problem: Problem, routes: Brood, count: int, rival: int) -> bool:
    """Score the child, which takes the rival's place if it is fitter. Returns whether it is the new best."""
    terms, child = problem.terms, routes.members[_CHILD]
    weight_nm, best_rank = _weight_nm(terms), terms.best_rank
    bound_nm = _fitness(routes.members[rival], weight_nm) if rival >= 0 or best_rank >= NOT_CLEAR else 0.0
    fitness = score_shape(problem, routes.shapes[_CHILD], count, weight_nm, bound_nm)
    remember(terms, child)
    child.count = count
    if terms.best_rank < best_rank:
        _move(routes, _CHILD, _BEST)
    if rival >= 0 and (fitness < bound_nm or terms.best_rank < best_rank):
        _move(routes, _CHILD, rival)
    better: bool = terms.best_rank < best_rank
    return better


@kernel
def _try_wider(problem: Problem, routes: Brood, count: int, growth: float, tries: int) -> None:
    """Widen the child until it is clear or too long. The whole series competes for one place."""
    terms, shape = problem.terms, routes.shapes[_CHILD]
    rival = _worst(routes, _weight_nm(terms))
    for _ in range(tries):
        _try(problem, routes, count, rival)
        if terms.lack == 0 or terms.cost_nm > 1.5 * terms.best_rank:
            return
        widen(shape, count, growth)


@kernel
def _seed(problem: Problem, routes: Brood, block: Record) -> None:
    """The answers that a controller would try first: a turn to either side, another speed, another level."""
    terms, shape = problem.terms, routes.shapes[_CHILD]
    apex_nm = min(max(block.closest_nm, 0.05 * terms.span_nm), 0.95 * terms.span_nm)
    for side in (-1.0, 1.0):
        if terms.lateral:
            set_bend(shape[0], apex_nm, side * 0.2 * problem.minima.horizontal_nm, math.nan, 1.0)
            _try_wider(problem, routes, 1, 1.5, 11)
        if terms.speed:
            set_bend(shape[0], apex_nm, 0.0, math.nan, 1 + side * terms.max_speed_change)
            _try_wider(problem, routes, 1, 1.0, 1)
        for levels in range(3 if terms.level and terms.best_rank > terms.level_change_nm else 0):
            level_ft = side * (math.floor(side * block.altitude_ft / LEVEL_FT) + 1 + levels) * LEVEL_FT
            if terms.low_ft <= level_ft <= terms.high_ft:
                set_bend(shape[0], max(block.start_nm - 1, 0.5), 0.0, level_ft, 1.0)
                set_bend(shape[1], min(block.end_nm + 1, terms.span_nm - 0.5), 0.0, level_ft, 1.0)
                _try_wider(problem, routes, 2, 1.0, 1)


@kernel
def _newcomer(terms: Record, shape: Records, block: Record) -> int:
    """A random shape, as wide as it can be and still beat the best route."""
    count = min(1 + int(uniform(terms) ** 2 * 3), len(shape))
    along_nm, side = 0.0, 2.0 * below(terms, 2) - 1
    for index in range(count):
        along_nm += (terms.span_nm - along_nm) * (1 - uniform(terms) ** (1 / (count - index)))
        side = -side if uniform(terms) < 0.3 else side
        set_bend(shape[index], along_nm, side * (0.3 + uniform(terms)), math.nan, 1.0)
    bend, clear = shape[below(terms, count)], terms.best_rank < NOT_CLEAR
    if count == 1 and uniform(terms) < 0.5:
        bend.along_nm = min(max(block.closest_nm + 8 * bell(terms), 1.0), terms.span_nm - 1)
    budget_nm = (
        terms.best_rank * (0.3 + 0.7 * uniform(terms)) if clear else terms.span_nm * 0.002 * 500 ** uniform(terms)
    )
    if terms.speed and uniform(terms) < 0.3:
        shape[0].factor = any_factor(terms)
    if terms.level and budget_nm > terms.level_change_nm and uniform(terms) < 0.3:
        bend.level_ft = any_level_ft(terms, block.altitude_ft)
        shape[count - 1].level_ft = bend.level_ft if uniform(terms) < 0.5 else shape[count - 1].level_ft
        budget_nm *= uniform(terms) ** 3
    if terms.hold and terms.best_rank > 20 and uniform(terms) < 0.1:
        shape[0].holds, budget_nm = 1 + int(uniform(terms) ** 3 * 8), 0.0
    fit_width(terms, shape, count, budget_nm - fees_nm(terms, shape, count))
    return count


@kernel
def _mutant(terms: Record, routes: Brood, parent: int, step: float, radical: bool) -> int:
    """A changed copy of a route in the child's row. The copy of a clear route is made a little cheaper than it."""
    shape, member = routes.shapes[_CHILD], routes.members[parent]
    count: int = member.count
    copy_shape(routes.shapes[parent], count, shape)
    extra_nm = detour_nm(terms, shape, count, 1.0)
    spent_nm = extra_nm + fees_nm(terms, shape, count)
    if radical:
        count = reshape(terms, shape, count, step)
    if not radical or uniform(terms) < 0.5:
        jiggle(terms, shape, count, step)
    if member.lack > 0:
        fit_width(terms, shape, count, extra_nm * (1 + step * (0.3 + bell(terms))) + 0.02 * step)
    else:
        # A wider route may be worth while if it keeps clear of a flight that is yet to enter.
        spare_nm = member.coming_nm * uniform(terms) if uniform(terms) < 0.3 else 0.0
        goal_nm = spent_nm * (1 - 0.3 * step * uniform(terms) ** 2) + spare_nm
        if extra_nm > 1e-6 or radical:
            fit_width(terms, shape, count, goal_nm - fees_nm(terms, shape, count))
        else:
            widen(shape, count, 0.0)
    return count


@kernel
def _breed(problem: Problem, routes: Brood, blocks: Records) -> None:
    """One child. A mutant competes with its own parent only, which keeps different ways round the traffic alive."""
    terms, members, shapes = problem.terms, routes.members, routes.shapes
    weight_nm, first, second = _weight_nm(terms), below(terms, SIZE), below(terms, SIZE)
    if _fitness(members[second], weight_nm) < _fitness(members[first], weight_nm):
        first, second = second, first
    kind = uniform(terms)
    if kind < 0.3 or members[first].count == 0:
        count = _newcomer(terms, shapes[_CHILD], blocks[below(terms, len(blocks))])
        rival = _worst(routes, weight_nm)
    elif kind < 0.36:
        count = splice(
            terms, shapes[first], members[first].count, shapes[second], members[second].count, shapes[_CHILD]
        )
        rival = second
    else:
        count, rival = _mutant(terms, routes, first, 0.1 + 0.9 * uniform(terms) ** 2, kind < 0.52), first
    if count:
        _try(problem, routes, count, rival)


@kernel
def _simplify(problem: Problem, routes: Brood) -> None:
    """Drop each way point, level, speed change and offset that the best route can do without."""
    shape = routes.shapes[_CHILD]
    for index in range(routes.members[_BEST].count - 1, -1, -1):
        for change in range(4):
            _move(routes, _BEST, _CHILD)
            bend, count = shape[index], routes.members[_BEST].count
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
            _try(problem, routes, count, -1)


@kernel
def _polish(problem: Problem, routes: Brood) -> None:
    """Pull the best route tight against whatever holds it out, with steps that shrink as they fail."""
    terms, step = problem.terms, 0.4
    _simplify(problem, routes)
    for _ in range(2000):
        count = routes.members[_BEST].count
        if step * min(terms.best_rank, 10.0) < 0.004:
            break
        better = _try(problem, routes, _mutant(terms, routes, _BEST, step, uniform(terms) < 0.1), -1)
        step = min(step * 1.3, 1.0) if better else step * (1 - 0.1 / count)
    _simplify(problem, routes)


@entry_point
def search(problem: Problem, options: Record, routes: Brood, blocks: Records, trace: Records) -> int:
    """Search for at most as many generations as `trace` has rows, the polish being the last. Returns how many."""
    terms, members = problem.terms, routes.members
    for index in range(SIZE + 2):
        members[index].cost_nm, members[index].lack, members[index].count = math.inf, 0.0, 0
    if options.corners:
        _try_wider(problem, routes, options.corners, 1.04, 12)
    for index in range(min(len(blocks), 3) if options.geometric_seeds else 0):
        _seed(problem, routes, blocks[index])
    generation, improved, best_rank = 0, 0, math.inf
    # In light traffic a route is quick to score, so the search can afford to go on for longer.
    stall = options.stall_generations * min(max(_DENSE_NEIGHBOURS / (len(problem.neighbours) + 1), 1.0), 3.5)
    while generation < len(trace):
        for _ in range(_CHILDREN_PER_GENERATION if generation or members[_BEST].count == 0 else 0):
            _breed(problem, routes, blocks)
        note_generation(terms, members, SIZE, _weight_nm(terms), trace[generation])
        generation += 1
        clear = terms.best_rank < NOT_CLEAR
        if terms.best_rank < (best_rank * _PROGRESS if clear else best_rank - 5):
            best_rank, improved = terms.best_rank, generation
        # The more there is to gain, the longer the search goes on without progress.
        patience = stall * min(math.sqrt(max(terms.best_rank, 0.0)), 4.0)
        if terms.best_rank < _GOOD_ENOUGH_NM or generation - improved >= patience or generation == MOST_GENERATIONS - 1:
            break
    if options.polish and generation < len(trace) and members[_BEST].count and terms.best_rank < NOT_CLEAR:
        _polish(problem, routes)
        note_generation(terms, members, SIZE, _weight_nm(terms), trace[generation])
        generation += 1
    return generation
