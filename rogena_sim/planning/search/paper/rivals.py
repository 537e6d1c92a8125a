"""The searches that the paper compares modGA with. They share its chromosome, operators, cost and first routes."""

import math

from rogena_sim.model.compiled import Record, Records, entry_point, kernel
from rogena_sim.planning.search.cost import Search
from rogena_sim.planning.search.paper.genes import (
    change_count,
    cross,
    evaluate,
    move_waypoint,
    same_route,
    to_neighbour,
    weight_at,
)
from rogena_sim.planning.search.paper.modga import Population, carry_over, draw, first_generation, settled, spread_wheel
from rogena_sim.planning.search.random_numbers import below, uniform
from rogena_sim.planning.search.trace import note_generation


@kernel
def _standard_generation(search: Search, rules: Record, old: Population, new: Population, weight_nm: float) -> None:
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


@entry_point
def evolve_standard(
    search: Search, rules: Record, routes: Population, spare: Population, age: int, trace: Records
) -> int:
    """The standard genetic algorithm, called and stopped as `modga.evolve` is."""
    for generation in range(len(trace)):
        weight_nm = weight_at(rules, age + generation)
        if age + generation == 0:
            first_generation(search, rules, routes)
        else:
            _standard_generation(search, rules, routes, spare, weight_nm)
            for index in range(len(routes.genes)):
                carry_over(spare, index, routes, index)
        note_generation(search.scoring, routes.members, len(routes.genes), weight_nm, trace[generation])
        if settled(rules, trace, generation):
            return generation + 1
    return len(trace)


@kernel
def _step(search: Search, rules: Record, routes: Population, index: int, spare: Population, weight_nm: float) -> None:
    """Try one neighbour of a route. With annealing, each worse move that is taken makes the next less likely."""
    scoring, genes, member, trial = search.scoring, spare.genes[0], routes.members[index], spare.members[0]
    carry_over(routes, index, spare, 0)
    if uniform(scoring) < rules.step_count_mutation:
        change_count(search, rules, genes)
    else:
        to_neighbour(scoring, rules, genes, below(scoring, genes[-1]))
    evaluate(search, rules, genes, trial)
    worse_nm = trial.cost_nm - member.cost_nm + weight_nm * (trial.lack - member.lack)
    if worse_nm > 0:
        temperature_nm = rules.temperature_nm * rules.cooling**member.setbacks
        if not worse_nm < -temperature_nm * math.log(1 - uniform(scoring)):
            return
        trial.setbacks += 1
    carry_over(spare, 0, routes, index)


@entry_point
def climb(search: Search, rules: Record, routes: Population, spare: Population, age: int, trace: Records) -> int:
    """Hill climbing, or annealing if the rules have a temperature: a step of every route for each row of `trace`."""
    if age == 0:
        first_generation(search, rules, routes)
    for index in range(len(routes.genes)):
        routes.members[index].setbacks = 0
    for step in range(len(trace)):
        weight_nm = weight_at(rules, age + step)
        for index in range(len(routes.genes)):
            _step(search, rules, routes, index, spare, weight_nm)
        note_generation(search.scoring, routes.members, len(routes.genes), weight_nm, trace[step])
    return len(trace)
