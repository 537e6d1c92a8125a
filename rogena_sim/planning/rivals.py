"""The searches that the paper compares modGA with. They share its chromosome, operators, cost and first routes."""

import math

from rogena_sim.model.compiled import Record, Records, entry_point, kernel
from rogena_sim.planning.chance import below, uniform
from rogena_sim.planning.cost import Problem
from rogena_sim.planning.genes import change_count, cross, evaluate, move_waypoint, same_route, to_neighbour, weight_at
from rogena_sim.planning.modga import Population, carry_over, draw, first_generation, settled, spread_wheel
from rogena_sim.planning.trace import note_generation


@kernel
def _standard_generation(problem: Problem, rules: Record, old: Population, new: Population, weight_nm: float) -> None:
    """Any route may cross and any way point may mutate. None is kept for being the best."""
    terms = problem.terms
    spread_wheel(old.members, weight_nm)
    for pair in range(0, len(new.genes), 2):
        parents = (draw(terms, old.members), draw(terms, old.members))
        children = min(2, len(new.genes) - pair)
        for child in range(children):
            carry_over(old, parents[child], new, pair + child)
        if children == 2 and uniform(terms) < rules.standard_crossover:
            cross(terms, rules, new.genes[pair], new.genes[pair + 1])
        for child in range(children):
            genes = new.genes[pair + child]
            for index in range(genes[-1]):
                if uniform(terms) < rules.standard_mutation:
                    move_waypoint(terms, rules, genes, index)
            if uniform(terms) < rules.standard_count_mutation:
                change_count(problem, rules, genes)
            if not same_route(genes, old.genes[parents[child]]):
                evaluate(problem, rules, genes, new.members[pair + child])


@entry_point
def evolve_standard(
    problem: Problem, rules: Record, routes: Population, spare: Population, age: int, trace: Records
) -> int:
    """The standard genetic algorithm, called and stopped as `modga.evolve` is."""
    for generation in range(len(trace)):
        weight_nm = weight_at(rules, age + generation)
        if age + generation == 0:
            first_generation(problem, rules, routes)
        else:
            _standard_generation(problem, rules, routes, spare, weight_nm)
            for index in range(len(routes.genes)):
                carry_over(spare, index, routes, index)
        note_generation(problem.terms, routes.members, len(routes.genes), weight_nm, trace[generation])
        if settled(rules, trace, generation):
            return generation + 1
    return len(trace)


@kernel
def _step(problem: Problem, rules: Record, routes: Population, index: int, spare: Population, weight_nm: float) -> None:
    """Try one neighbour of a route. With annealing, each worse move that is taken makes the next less likely."""
    terms, genes, member, trial = problem.terms, spare.genes[0], routes.members[index], spare.members[0]
    carry_over(routes, index, spare, 0)
    if uniform(terms) < rules.step_count_mutation:
        change_count(problem, rules, genes)
    else:
        to_neighbour(terms, rules, genes, below(terms, genes[-1]))
    evaluate(problem, rules, genes, trial)
    worse_nm = trial.cost_nm - member.cost_nm + weight_nm * (trial.lack - member.lack)
    if worse_nm > 0:
        temperature_nm = rules.temperature_nm * rules.cooling**member.setbacks
        if not worse_nm < -temperature_nm * math.log(1 - uniform(terms)):
            return
        trial.setbacks += 1
    carry_over(spare, 0, routes, index)


@entry_point
def climb(problem: Problem, rules: Record, routes: Population, spare: Population, age: int, trace: Records) -> int:
    """Hill climbing, or annealing if the rules have a temperature: a step of every route for each row of `trace`."""
    if age == 0:
        first_generation(problem, rules, routes)
    for index in range(len(routes.genes)):
        routes.members[index].setbacks = 0
    for step in range(len(trace)):
        weight_nm = weight_at(rules, age + step)
        for index in range(len(routes.genes)):
            _step(problem, rules, routes, index, spare, weight_nm)
        note_generation(problem.terms, routes.members, len(routes.genes), weight_nm, trace[step])
    return len(trace)
