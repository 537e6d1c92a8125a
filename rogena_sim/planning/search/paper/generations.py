"""The loop over generations, which modGA and stdGA share."""

from rogena_sim.model.compiled import Records, entry_point, kernel
from rogena_sim.planning.search.paper.genes import (
    Rules,
    weight_at,
)
from rogena_sim.planning.search.paper.modga import next_generation as next_of_modga
from rogena_sim.planning.search.paper.populations import GenePool, carry_over, first_generation
from rogena_sim.planning.search.paper.stdga import next_generation as next_of_stdga
from rogena_sim.planning.search.records import Search
from rogena_sim.planning.search.trace import Generation, note_generation


@kernel
def _settled(rules: Rules, trace: Records[Generation], generation: int) -> bool:
    """Whether a clear route has been the best for `stall_generations`."""
    then = generation - rules.stall_generations
    return then >= 0 and trace[then].clear != 0 and trace[then].best_cost_nm == trace[generation].best_cost_nm


@entry_point
def evolve(
    search: Search, rules: Rules, routes: GenePool, spare: GenePool, age: int, trace: Records[Generation]
) -> int:
    """Evolve the routes for as many generations as `trace` has rows, or until they have settled. Returns that number.

    `age` is the number of generations or steps that `routes` have been through; at 0 they are made anew.
    """
    for generation in range(len(trace)):
        weight_nm = weight_at(rules, age + generation)
        if age + generation == 0:
            first_generation(search, rules, routes)
        else:
            if rules.standard:
                next_of_stdga(search, rules, routes, spare, weight_nm)
            else:
                next_of_modga(search, rules, routes, spare, weight_nm)
            for index in range(len(routes.genes)):
                carry_over(spare, index, routes, index)
        note_generation(search.scoring, routes.members, len(routes.genes), weight_nm, trace[generation])
        if _settled(rules, trace, generation):
            return generation + 1
    return len(trace)
