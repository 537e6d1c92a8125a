"""How a search progressed: a row for each generation."""

import math

from rogena_sim.model.compiled import Record, Records, kernel
from rogena_sim.planning.search.cost import NOT_CLEAR, UNFLYABLE_NM
from rogena_sim.planning.search.records import Scoring


class Member(Record):
    """A route of a population, as last scored. The first four fields are those of `Scoring`."""

    cost_nm: float
    coming_nm: float
    lack: float
    length_nm: float
    fitness: float  # where its share of the roulette wheel ends
    count: int  # its number of way points
    setbacks: int  # the worse moves that annealing has taken


class Generation(Record):
    """One generation. Costs are in NM over the direct link; means are over the routes that can be flown."""

    best_cost_nm: float
    mean_cost_nm: float
    mean_length_nm: float
    length_deviation_nm: float  # the standard deviation of the lengths
    clear: int  # 1 if the best route is clear
    evaluations: int  # routes scored so far


@kernel
def remember(scoring: Scoring, member: Member) -> None:
    """Copy the result of the last scoring."""
    member.cost_nm = scoring.cost_nm
    member.coming_nm = scoring.coming_nm
    member.lack = scoring.lack
    member.length_nm = scoring.length_nm


@kernel
def note_generation(scoring: Scoring, members: Records[Member], size: int, weight_nm: float, row: Generation) -> None:
    flyable = 0
    cost_nm = 0.0
    extra_nm = 0.0
    squares = 0.0
    for index in range(size):
        member = members[index]
        if member.cost_nm < UNFLYABLE_NM:
            flyable += 1
            cost_nm += member.cost_nm + weight_nm * member.lack
            extra_nm += member.length_nm - scoring.direct_nm
            squares += (member.length_nm - scoring.direct_nm) ** 2
    row.best_cost_nm = scoring.best_cost_nm
    row.mean_cost_nm = cost_nm / flyable
    row.mean_length_nm = scoring.direct_nm + extra_nm / flyable
    row.length_deviation_nm = math.sqrt(max(squares / flyable - (extra_nm / flyable) ** 2, 0.0))
    row.clear = scoring.best_rank < NOT_CLEAR
    row.evaluations = scoring.evaluations
