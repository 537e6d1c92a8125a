"""stdGA, the standard genetic algorithm that the paper compares modGA with."""

from rogena_sim.model.compiled import kernel
from rogena_sim.planning.search.paper.genes import (
    Rules,
    change_count,
    cross,
    evaluate,
    move_waypoint,
    same_route,
)
from rogena_sim.planning.search.paper.populations import GenePool, carry_over, draw, spread_wheel
from rogena_sim.planning.search.random_numbers import uniform
from rogena_sim.planning.search.records import Search


@kernel
def next_generation(search: Search, rules: Rules, old: GenePool, new: GenePool, weight_nm: float) -> None:
    """Any route may cross and any way point may mutate. None is kept for being the best."""
    scoring = search.scoring
    spread_wheel(old.members, weight_nm)
    for pair in range(0, len(new.genes), 2):
        parents = (draw(scoring, old.members), draw(scoring, old.members))
        children = min(2, len(new.genes) - pair)
        for child in range(children):
            carry_over(old, parents[child], new, pair + child)
        if children == 2 and uniform(scoring) < rules.standard_crossover:
            cross(scoring, rules, new.genes[pair], new.genes[pair + 1])
        for child in range(children):
            genes = new.genes[pair + child]
            for index in range(genes[-1]):
                if uniform(scoring) < rules.standard_mutation:
                    move_waypoint(scoring, rules, genes, index)
            if uniform(scoring) < rules.standard_count_mutation:
                change_count(search, rules, genes)
            if not same_route(genes, old.genes[parents[child]]):
                evaluate(search, rules, genes, new.members[pair + child])
