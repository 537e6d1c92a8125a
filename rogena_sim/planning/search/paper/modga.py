"""modGA, the paper's genetic algorithm: three groups, of which one is kept, one crossed and one mutated."""

import math

from rogena_sim.model.compiled import kernel
from rogena_sim.model.units import Ints
from rogena_sim.planning.search.paper.genes import (
    Rules,
    cross,
    evaluate,
    mutate,
    same_route,
)
from rogena_sim.planning.search.paper.populations import GenePool, carry_over, draw, spread_wheel
from rogena_sim.planning.search.records import Search

_DRAWS_FOR_A_DISTINCT_ROUTE = 20


@kernel
def _is_among(genes: Ints, kept: Ints, count: int) -> bool:
    index = 0
    while index < count and not same_route(genes, kept[index]):
        index += 1
    return index < count


@kernel
def _best_unkept(old: GenePool, new: GenePool, kept: int, weight_nm: float) -> int:
    best = -1
    least_nm = math.inf
    for index in range(len(old.genes)):
        total_nm = old.members[index].cost_nm + weight_nm * old.members[index].lack
        if total_nm < least_nm and not _is_among(old.genes[index], new.genes, kept):
            best = index
            least_nm = total_nm
    return best


@kernel
def _keep(search: Search, rules: Rules, old: GenePool, new: GenePool, weight_nm: float) -> None:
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
def next_generation(search: Search, rules: Rules, old: GenePool, new: GenePool, weight_nm: float) -> None:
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
