"""Hill climbing and annealing. They share modGA's chromosome, operators, cost and first routes."""

import math

from rogena_sim.model.compiled import Records, entry_point, kernel
from rogena_sim.planning.search.paper.genes import (
    Rules,
    change_count,
    evaluate,
    to_neighbour,
    weight_at,
)
from rogena_sim.planning.search.paper.populations import GenePool, carry_over, first_generation
from rogena_sim.planning.search.random_numbers import below, uniform
from rogena_sim.planning.search.records import Search
from rogena_sim.planning.search.trace import Generation, note_generation


@kernel
def _step(search: Search, rules: Rules, routes: GenePool, index: int, spare: GenePool, weight_nm: float) -> None:
    """Try one neighbour of a route. With annealing, each worse move that is taken makes the next less likely."""
    scoring = search.scoring
    genes = spare.genes[0]
    member = routes.members[index]
    trial = spare.members[0]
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
def climb(search: Search, rules: Rules, routes: GenePool, spare: GenePool, age: int, trace: Records[Generation]) -> int:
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
