"""modGA, the paper's genetic algorithm: three groups, of which one is kept, one crossed and one mutated."""

import math
from typing import NamedTuple

import numpy as np

from rogena_sim.model.compiled import Record, Records, entry_point, kernel
from rogena_sim.model.units import Ints
from rogena_sim.planning.search.cost import Search
from rogena_sim.planning.search.paper.genes import (
    copy_genes,
    cross,
    evaluate,
    mutate,
    near_direct,
    same_route,
    weight_at,
)
from rogena_sim.planning.search.random_numbers import uniform
from rogena_sim.planning.search.trace import MEMBER, note_generation

_FITNESS_OFFSET_NM = 1.0
_DRAWS_FOR_A_DISTINCT_ROUTE = 20


class Population(NamedTuple):
    genes: Ints
    members: Records


def population(size: int, max_waypoints: int) -> Population:
    return Population(np.zeros((size, max_waypoints + 1), np.int64), np.zeros(size, MEMBER))


@kernel
def first_generation(search: Search, rules: Record, routes: Population) -> None:
    """Routes close to the direct link, with every number of way points."""
    for index in range(len(routes.genes)):
        near_direct(search, rules, routes.genes[index], 1 + index % (routes.genes.shape[1] - 1))
        evaluate(search, rules, routes.genes[index], routes.members[index])


@kernel
def spread_wheel(members: Records, weight_nm: float) -> None:
    """Give each route its share of the roulette wheel. `fitness` becomes the running total."""
    total = 0.0
    for index in range(len(members)):
        member = members[index]
        total += 1 / (_FITNESS_OFFSET_NM + max(member.cost_nm, 0.0) + weight_nm * member.lack)
        member.fitness = total


@kernel
def draw(scoring: Record, members: Records) -> int:
    """Stochastic sampling with replacement."""
    low, high = 0, len(members) - 1
    mark = uniform(scoring) * members[high].fitness
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if members[middle].fitness <= mark else (low, middle)
    return low


@kernel
def carry_over(old: Population, source: int, new: Population, target: int) -> None:
    copy_genes(old.genes[source], new.genes[target])
    new.members[target] = old.members[source]


@kernel
def _is_among(genes: Ints, kept: Ints, count: int) -> bool:
    index = 0
    while index < count and not same_route(genes, kept[index]):
        index += 1
    return index < count


@kernel
def _best_unkept(old: Population, new: Population, kept: int, weight_nm: float) -> int:
    best, least_nm = -1, math.inf
    for index in range(len(old.genes)):
        total_nm = old.members[index].cost_nm + weight_nm * old.members[index].lack
        if total_nm < least_nm and not _is_among(old.genes[index], new.genes, kept):
            best, least_nm = index, total_nm
    return best


@kernel
def _keep(search: Search, rules: Record, old: Population, new: Population, weight_nm: float) -> None:
    """Fill the first group with distinct routes: the best, then drawn ones."""
    for kept in range(rules.group_size):
        chosen = -1
        for _ in range(0 if kept < rules.elite else _DRAWS_FOR_A_DISTINCT_ROUTE):
            drawn = draw(search.scoring, old.members)
            if not _is_among(old.genes[drawn], new.genes, kept):
                chosen = drawn
                break
        chosen = chosen if chosen >= 0 else _best_unkept(old, new, kept, weight_nm)
        # Only a first generation on a very coarse grid can lack enough distinct routes.
        carry_over(old, max(chosen, 0), new, kept)


@kernel
def next_generation(search: Search, rules: Record, old: Population, new: Population, weight_nm: float) -> None:
    group = rules.group_size
    spread_wheel(old.members, weight_nm)
    _keep(search, rules, old, new, weight_nm)
    for index in range(group, 3 * group):
        carry_over(old, draw(search.scoring, old.members), new, index)
    for index in range(group, 2 * group - 1, 2):
        cross(search.scoring, rules, new.genes[index], new.genes[index + 1])
    for index in range(group, 3 * group):
        if index >= 2 * group:
            mutate(search, rules, new.genes[index])
        evaluate(search, rules, new.genes[index], new.members[index])


@kernel
def settled(rules: Record, trace: Records, generation: int) -> bool:
    """Whether a clear route has been the best for `stall_generations`."""
    then = generation - rules.stall_generations
    same: bool = then >= 0 and trace[then].clear != 0 and trace[then].best_cost_nm == trace[generation].best_cost_nm
    return same


@entry_point
def evolve(search: Search, rules: Record, routes: Population, spare: Population, age: int, trace: Records) -> int:
    """Run modGA for as many generations as `trace` has rows, or until it has settled. Returns how many.

    `age` is the number of generations or steps that `routes` have been through; at 0 they are made anew.
    """
    for generation in range(len(trace)):
        weight_nm = weight_at(rules, age + generation)
        if age + generation == 0:
            first_generation(search, rules, routes)
        else:
            next_generation(search, rules, routes, spare, weight_nm)
            for index in range(len(routes.genes)):
                carry_over(spare, index, routes, index)
        note_generation(search.scoring, routes.members, len(routes.genes), weight_nm, trace[generation])
        if settled(rules, trace, generation):
            return generation + 1
    return len(trace)
