"""Populations of the paper's chromosomes: the first one, and selection by roulette wheel."""

from typing import NamedTuple

import numpy as np

from rogena_sim.model.compiled import Records, kernel
from rogena_sim.model.units import Ints
from rogena_sim.planning.search.paper.genes import (
    Rules,
    copy_genes,
    evaluate,
    near_direct,
)
from rogena_sim.planning.search.random_numbers import uniform
from rogena_sim.planning.search.records import Scoring, Search
from rogena_sim.planning.search.trace import Member

_FITNESS_OFFSET_NM = 1.0


class GenePool(NamedTuple):
    genes: Ints
    members: Records[Member]


def population(size: int, max_waypoints: int) -> GenePool:
    return GenePool(np.zeros((size, max_waypoints + 1), np.int64), Member.array(size))


@kernel
def first_generation(search: Search, rules: Rules, routes: GenePool) -> None:
    """Routes close to the direct link, with every number of way points."""
    for index in range(len(routes.genes)):
        near_direct(search, rules, routes.genes[index], 1 + index % (routes.genes.shape[1] - 1))
        evaluate(search, rules, routes.genes[index], routes.members[index])


@kernel
def spread_wheel(members: Records[Member], weight_nm: float) -> None:
    """Give each route its share of the roulette wheel. `fitness` becomes the running total."""
    total = 0.0
    for index in range(len(members)):
        member = members[index]
        total += 1 / (_FITNESS_OFFSET_NM + max(member.cost_nm, 0.0) + weight_nm * member.lack)
        member.fitness = total


@kernel
def draw(scoring: Scoring, members: Records[Member]) -> int:
    """Stochastic sampling with replacement."""
    low, high = 0, len(members) - 1
    mark = uniform(scoring) * members[high].fitness
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if members[middle].fitness <= mark else (low, middle)
    return low


@kernel
def carry_over(old: GenePool, source: int, new: GenePool, target: int) -> None:
    copy_genes(old.genes[source], new.genes[target])
    new.members[target] = old.members[source]
