"""The paper's chromosome, and its operators.

A chromosome is a row of node numbers and, last, how many of them are in use. Nodes count from 1, row by row over
the grid; each step of ten flight levels adds the number of nodes. Operators touch only the way points in use.
"""

import math

from rogena_sim.model.compiled import Record, kernel, layout
from rogena_sim.model.units import Ints
from rogena_sim.planning.chance import bell, below, uniform
from rogena_sim.planning.cost import Problem, off_link, score
from rogena_sim.planning.trace import remember

LEVEL_FT = 1000.0
# The grid, whose first node is at (west, south), and the `genetic` and `rivals` settings.
RULES = layout(
    "west south grid_nm first_spread_nm neighbour_mutation count_mutation first_weight_nm weight_nm_per_generation "
    "standard_crossover standard_mutation standard_count_mutation step_count_mutation temperature_nm cooling",
    "columns rows group_size elite generations stall_generations",
)

_LEVEL_SHARE = 0.2  # of first routes and of mutations, when levels may change
_HOLD_SHARE = 0.1  # of inserted way points, when holds are allowed


@kernel
def node(rules: Record, column: int, row: int, level: int) -> int:
    """The number of a node, moved onto the grid if it lies beyond."""
    column, row = min(max(column, 0), rules.columns - 1), min(max(row, 0), rules.rows - 1)
    number: int = 1 + column + rules.columns * (row + rules.rows * level)
    return number


@kernel
def place_of(rules: Record, number: int) -> tuple[int, int, int]:
    """The column, row and level of a node."""
    line = (number - 1) // rules.columns
    return number - 1 - line * rules.columns, line % rules.rows, line // rules.rows


@kernel
def _nearest_node(rules: Record, x: float, y: float, level: int) -> int:
    return node(rules, round((x - rules.west) / rules.grid_nm), round((y - rules.south) / rules.grid_nm), level)


@kernel
def _own_level(terms: Record) -> int:
    level: int = max(round(terms.own_ft / LEVEL_FT), 0)
    return level


@kernel
def _any_level(terms: Record) -> int:
    lowest, highest = max(math.ceil(terms.low_ft / LEVEL_FT), 0), math.floor(terms.high_ft / LEVEL_FT)
    return lowest + below(terms, highest - lowest + 1) if highest >= lowest else _own_level(terms)


@kernel
def copy_genes(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def same_route(first: Ints, second: Ints) -> bool:
    index = 0
    while index < first[-1] and first[index] == second[index]:
        index += 1
    same: bool = index == first[-1] == second[-1]
    return same


@kernel
def near_direct(problem: Problem, rules: Record, genes: Ints, count: int) -> None:
    """A route of `count` way points, spread along the direct link and close to it."""
    terms = problem.terms
    level = _any_level(terms) if terms.level and uniform(terms) < _LEVEL_SHARE else _own_level(terms)
    arch_nm = bell(terms) * rules.first_spread_nm
    for index in range(len(genes) - 1):
        share = min((index + uniform(terms)) / count, 1.0)
        left_nm = 4 * share * (1 - share) * arch_nm + bell(terms) * rules.grid_nm / 2
        x, y = off_link(terms, problem.craft.brief, share * terms.span_nm, left_nm)
        genes[index] = _nearest_node(rules, x, y, level)
    genes[-1] = count


@kernel
def cross(terms: Record, rules: Record, first: Ints, second: Ints) -> None:
    """Exchange the way points between two cuts. Two single way points are cut once, between column and row."""
    if first[-1] == 1 and second[-1] == 1:
        column, row, level = place_of(rules, first[0])
        other_column, other_row, other_level = place_of(rules, second[0])
        first[0], second[0] = node(rules, column, other_row, other_level), node(rules, other_column, row, level)
        return
    shared = min(first[-1], second[-1])
    one, two = below(terms, shared), below(terms, shared)
    for index in range(min(one, two), max(one, two) + 1):
        first[index], second[index] = second[index], first[index]


@kernel
def to_neighbour(terms: Record, rules: Record, genes: Ints, index: int) -> None:
    """Move a way point to one of its eight neighbours, or one level up or down."""
    column, row, level = place_of(rules, genes[index])
    if terms.level and uniform(terms) < _LEVEL_SHARE:
        moved = level + 2 * below(terms, 2) - 1
        if moved == _own_level(terms) or max(terms.low_ft, 0.0) <= moved * LEVEL_FT <= terms.high_ft:
            genes[index] = node(rules, column, row, moved)
            return
    step = (5 + below(terms, 8)) % 9  # the cells of a 3 x 3 block, but for 4, its centre
    genes[index] = node(rules, column + step % 3 - 1, row + step // 3 - 1, level)


@kernel
def move_waypoint(terms: Record, rules: Record, genes: Ints, index: int) -> None:
    """One of the two mutations: to a neighbouring node, or to a random one."""
    if uniform(terms) < rules.neighbour_mutation:
        to_neighbour(terms, rules, genes, index)
    else:
        level = _any_level(terms) if terms.level and uniform(terms) < _LEVEL_SHARE else _own_level(terms)
        genes[index] = node(rules, below(terms, rules.columns), below(terms, rules.rows), level)


@kernel
def change_count(problem: Problem, rules: Record, genes: Ints) -> None:
    """Delete a way point, or insert one near the leg that it splits. An inserted copy is a hold."""
    terms, brief, count = problem.terms, problem.craft.brief, genes[-1]
    if count > 1 and (count == len(genes) - 1 or uniform(terms) < 0.5):
        for index in range(below(terms, count), count - 1):
            genes[index] = genes[index + 1]
        genes[-1] = count - 1
    elif count < len(genes) - 1:
        at = below(terms, count + 1)
        before = genes[at - 1] if at else _nearest_node(rules, brief.x, brief.y, 0)
        after = genes[at] if at < count else _nearest_node(rules, brief.exit_x, brief.exit_y, 0)
        beside = before if at else after
        for index in range(count, at, -1):
            genes[index] = genes[index - 1]
        (column, row, _), (next_column, next_row, _) = place_of(rules, before), place_of(rules, after)
        share = uniform(terms)
        column += round(share * (next_column - column) + bell(terms) / 2)
        row += round(share * (next_row - row) + bell(terms) / 2)
        holds = terms.hold and uniform(terms) < _HOLD_SHARE
        genes[at] = beside if holds else node(rules, column, row, place_of(rules, beside)[2])
        genes[-1] = count + 1


@kernel
def mutate(problem: Problem, rules: Record, genes: Ints) -> None:
    if uniform(problem.terms) < rules.count_mutation:
        change_count(problem, rules, genes)
    else:
        move_waypoint(problem.terms, rules, genes, below(problem.terms, genes[-1]))


@kernel
def weight_at(rules: Record, generation: int) -> float:
    """The weight of a lack of separation, which rises from generation to generation."""
    weight_nm: float = rules.first_weight_nm + generation * rules.weight_nm_per_generation
    return weight_nm


@kernel
def evaluate(problem: Problem, rules: Record, genes: Ints, member: Record) -> None:
    """Score a chromosome in full, into `member`."""
    terms, brief, route, count = problem.terms, problem.craft.brief, problem.route, 0
    for index in range(genes[-1]):
        column, row, level = place_of(rules, genes[index])
        x, y = rules.west + column * rules.grid_nm, rules.south + row * rules.grid_nm
        if not terms.lateral:
            along_nm = (x - brief.x) * terms.east + (y - brief.y) * terms.north
            x, y = off_link(terms, brief, min(max(along_nm, 0.0), terms.span_nm), 0.0)
        repeat = count > 0 and x == route[count - 1].x and y == route[count - 1].y
        if not repeat or (terms.hold and genes[index] == genes[index - 1]):
            point = route[count]
            point.x, point.y, point.factor, point.speed_kt = x, y, 1.0, math.nan
            point.level_ft = math.nan if level == _own_level(terms) else level * LEVEL_FT
            count += 1
    score(problem, count, 0.0, math.inf)
    remember(terms, member)
