"""The paper's chromosome, and its operators.

A chromosome is a row of node numbers and, last, how many of them are in use. Nodes count from 1, row by row over
the grid; each step of ten flight levels adds the number of nodes. Operators touch only the way points in use.
"""

import math

from rogena_sim.model.compiled import Record, kernel
from rogena_sim.model.units import Ints
from rogena_sim.planning.search.cost import off_link, score
from rogena_sim.planning.search.random_numbers import bell, below, uniform
from rogena_sim.planning.search.records import Scoring, Search
from rogena_sim.planning.search.trace import Member, remember

LEVEL_FT = 1000.0
_LEVEL_SHARE = 0.2  # of first routes and of mutations, when levels may change
_HOLD_SHARE = 0.1  # of inserted way points, when holds are allowed


class Rules(Record):
    """The grid, and the `genetic` and `rivals` settings, which docs/settings.md explains."""

    west: float  # with `south`, the place of the first node
    south: float
    columns: int  # nodes from west to east
    rows: int  # nodes from south to north

    grid_nm: float
    group_size: int
    elite: int
    stall_generations: int
    first_spread_nm: float
    neighbour_mutation: float
    count_mutation: float
    first_weight_nm: float
    weight_nm_per_generation: float

    standard_crossover: float
    standard_mutation: float
    standard_count_mutation: float
    step_count_mutation: float
    temperature_nm: float
    cooling: float

    standard: bool = False  # generations follow the standard genetic algorithm, not modGA


@kernel
def node(rules: Rules, column: int, row: int, level: int) -> int:
    """The number of a node, moved onto the grid if it lies beyond."""
    column, row = min(max(column, 0), rules.columns - 1), min(max(row, 0), rules.rows - 1)
    return 1 + column + rules.columns * (row + rules.rows * level)


@kernel
def place_of(rules: Rules, number: int) -> tuple[int, int, int]:
    """The column, row and level of a node."""
    line = (number - 1) // rules.columns
    return number - 1 - line * rules.columns, line % rules.rows, line // rules.rows


@kernel
def _nearest_node(rules: Rules, x: float, y: float, level: int) -> int:
    return node(rules, round((x - rules.west) / rules.grid_nm), round((y - rules.south) / rules.grid_nm), level)


@kernel
def _own_level(scoring: Scoring) -> int:
    return max(round(scoring.own_ft / LEVEL_FT), 0)


@kernel
def _any_level(scoring: Scoring) -> int:
    lowest, highest = max(math.ceil(scoring.low_ft / LEVEL_FT), 0), math.floor(scoring.high_ft / LEVEL_FT)
    return lowest + below(scoring, highest - lowest + 1) if highest >= lowest else _own_level(scoring)


@kernel
def copy_genes(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def same_route(first: Ints, second: Ints) -> bool:
    index = 0
    while index < first[-1] and first[index] == second[index]:
        index += 1
    return bool(index == first[-1] == second[-1])


@kernel
def near_direct(search: Search, rules: Rules, genes: Ints, count: int) -> None:
    """A route of `count` way points, spread along the direct link and close to it."""
    scoring = search.scoring
    level = _any_level(scoring) if scoring.level and uniform(scoring) < _LEVEL_SHARE else _own_level(scoring)
    arch_nm = bell(scoring) * rules.first_spread_nm
    for index in range(len(genes) - 1):
        share = min((index + uniform(scoring)) / count, 1.0)
        left_nm = 4 * share * (1 - share) * arch_nm + bell(scoring) * rules.grid_nm / 2
        x, y = off_link(scoring, search.model, share * scoring.span_nm, left_nm)
        genes[index] = _nearest_node(rules, x, y, level)
    genes[-1] = count


@kernel
def cross(scoring: Scoring, rules: Rules, first: Ints, second: Ints) -> None:
    """Exchange the way points between two cuts. Two single way points are cut once, between column and row."""
    if first[-1] == 1 and second[-1] == 1:
        column, row, level = place_of(rules, first[0])
        other_column, other_row, other_level = place_of(rules, second[0])
        first[0], second[0] = node(rules, column, other_row, other_level), node(rules, other_column, row, level)
        return
    shared = min(first[-1], second[-1])
    one, two = below(scoring, shared), below(scoring, shared)
    for index in range(min(one, two), max(one, two) + 1):
        first[index], second[index] = second[index], first[index]


@kernel
def to_neighbour(scoring: Scoring, rules: Rules, genes: Ints, index: int) -> None:
    """Move a way point to one of its eight neighbours, or one level up or down."""
    column, row, level = place_of(rules, genes[index])
    if scoring.level and uniform(scoring) < _LEVEL_SHARE:
        moved = level + 2 * below(scoring, 2) - 1
        if moved == _own_level(scoring) or max(scoring.low_ft, 0.0) <= moved * LEVEL_FT <= scoring.high_ft:
            genes[index] = node(rules, column, row, moved)
            return
    step = (5 + below(scoring, 8)) % 9  # the cells of a 3 x 3 block, but for 4, its centre
    genes[index] = node(rules, column + step % 3 - 1, row + step // 3 - 1, level)


@kernel
def move_waypoint(scoring: Scoring, rules: Rules, genes: Ints, index: int) -> None:
    """One of the two mutations: to a neighbouring node, or to a random one."""
    if uniform(scoring) < rules.neighbour_mutation:
        to_neighbour(scoring, rules, genes, index)
    else:
        level = _any_level(scoring) if scoring.level and uniform(scoring) < _LEVEL_SHARE else _own_level(scoring)
        genes[index] = node(rules, below(scoring, rules.columns), below(scoring, rules.rows), level)


@kernel
def change_count(search: Search, rules: Rules, genes: Ints) -> None:
    """Delete a way point, or insert one near the leg that it splits. An inserted copy is a hold."""
    scoring = search.scoring
    intent = search.model.intent
    count = genes[-1]
    if count > 1 and (count == len(genes) - 1 or uniform(scoring) < 0.5):
        for index in range(below(scoring, count), count - 1):
            genes[index] = genes[index + 1]
        genes[-1] = count - 1
    elif count < len(genes) - 1:
        at = below(scoring, count + 1)
        before = genes[at - 1] if at else _nearest_node(rules, intent.x, intent.y, 0)
        after = genes[at] if at < count else _nearest_node(rules, intent.exit_x, intent.exit_y, 0)
        beside = before if at else after
        for index in range(count, at, -1):
            genes[index] = genes[index - 1]
        (column, row, _), (next_column, next_row, _) = place_of(rules, before), place_of(rules, after)
        share = uniform(scoring)
        column += round(share * (next_column - column) + bell(scoring) / 2)
        row += round(share * (next_row - row) + bell(scoring) / 2)
        holds = scoring.hold and uniform(scoring) < _HOLD_SHARE
        genes[at] = beside if holds else node(rules, column, row, place_of(rules, beside)[2])
        genes[-1] = count + 1


@kernel
def mutate(search: Search, rules: Rules, genes: Ints) -> None:
    if uniform(search.scoring) < rules.count_mutation:
        change_count(search, rules, genes)
    else:
        move_waypoint(search.scoring, rules, genes, below(search.scoring, genes[-1]))


@kernel
def weight_at(rules: Rules, generation: int) -> float:
    """The weight of a lack of separation, which grows from one generation to the next."""
    return rules.first_weight_nm + generation * rules.weight_nm_per_generation


@kernel
def evaluate(search: Search, rules: Rules, genes: Ints, member: Member) -> None:
    """Score a chromosome in full, into `member`."""
    scoring = search.scoring
    intent = search.model.intent
    route = search.route
    count = 0
    for index in range(genes[-1]):
        column, row, level = place_of(rules, genes[index])
        x, y = rules.west + column * rules.grid_nm, rules.south + row * rules.grid_nm
        if not scoring.lateral:
            along_nm = (x - intent.x) * scoring.east + (y - intent.y) * scoring.north
            x, y = off_link(scoring, search.model, min(max(along_nm, 0.0), scoring.span_nm), 0.0)
        repeat = count > 0 and x == route[count - 1].x and y == route[count - 1].y
        if not repeat or (scoring.hold and genes[index] == genes[index - 1]):
            point = route[count]
            point.x, point.y = x, y
            point.factor = 1.0
            point.speed_kt = math.nan
            point.level_ft = math.nan if level == _own_level(scoring) else level * LEVEL_FT
            count += 1
    score(search, count, 0.0, math.inf)
    remember(scoring, member)
