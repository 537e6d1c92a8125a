"""How a search progressed: a row for each generation."""

import math

from rogena_sim.model.compiled import Record, Records, kernel, layout
from rogena_sim.planning.search.cost import NOT_CLEAR, UNFLYABLE_NM

# A route of a population, as last scored. `setbacks` counts the worse moves that annealing has taken.
MEMBER = layout("cost_nm coming_nm lack length_nm fitness", "count setbacks")
# Costs are in NM over the direct link. The means and the deviation are over the routes that can be flown.
GENERATION = layout("best_cost_nm mean_cost_nm mean_length_nm length_deviation_nm", "clear evaluations")


@kernel
def remember(scoring: Record, member: Record) -> None:
    """Copy the result of the last scoring."""
    member.cost_nm, member.coming_nm = scoring.cost_nm, scoring.coming_nm
    member.lack, member.length_nm = scoring.lack, scoring.length_nm


@kernel
def note_generation(scoring: Record, members: Records, size: int, weight_nm: float, row: Record) -> None:
    flyable, cost_nm, extra_nm, squares = 0, 0.0, 0.0, 0.0
    for index in range(size):
        member = members[index]
        if member.cost_nm < UNFLYABLE_NM:
            flyable += 1
            cost_nm += member.cost_nm + weight_nm * member.lack
            extra_nm += member.length_nm - scoring.direct_nm
            squares += (member.length_nm - scoring.direct_nm) ** 2
    row.best_cost_nm, row.mean_cost_nm = scoring.best_cost_nm, cost_nm / flyable
    row.mean_length_nm = scoring.direct_nm + extra_nm / flyable
    row.length_deviation_nm = math.sqrt(max(squares / flyable - (extra_nm / flyable) ** 2, 0.0))
    row.clear, row.evaluations = scoring.best_rank < NOT_CLEAR, scoring.evaluations
