"""The default planner's chromosome, and its operators.

A shape is a row of way points, each placed freely along and beside the nominal route. Its width can be scaled to a
chosen cost without flying it, so that nearly every route scored is one that would be an improvement.
"""

import math

from rogena_sim.flying.geometry import norm
from rogena_sim.model.compiled import Record, Records, kernel, merged
from rogena_sim.planning.search.cost import off_link, score
from rogena_sim.planning.search.random_numbers import bell, below, uniform
from rogena_sim.planning.search.records import Scoring, Search

LEVEL_FT = 1000.0
_MOST_HOLDS = 8


class Bend(Record):
    """A way point of a shape."""

    along_nm: float  # how far along the search's line it lies
    left_nm: float  # how far to the line's left
    level_ft: float  # the level to fly to on the way there; NaN for the flight's own
    factor: float  # multiplies the flight's own speed on the way there
    holds: int  # racetracks at the point


@kernel
def set_bend(bend: Bend, along_nm: float, left_nm: float, level_ft: float, factor: float) -> None:
    bend.along_nm, bend.left_nm = along_nm, left_nm
    bend.level_ft = level_ft
    bend.factor = factor
    bend.holds = 0


@kernel
def copy_shape(source: Records[Bend], count: int, target: Records[Bend]) -> None:
    for index in range(count):
        target[index] = source[index]


@merged
def score_shape(search: Search, shape: Records[Bend], count: int, weight_nm: float, bound_nm: float) -> float:
    scoring = search.scoring
    route = search.route
    filled = scoring.kept
    free = scoring.lateral and scoring.lead_nm == math.inf
    for index in range(count):
        bend = shape[index]
        along_nm = bend.along_nm if free else min(max(bend.along_nm, 0.0), scoring.span_nm)
        if index and not free:
            along_nm = max(along_nm, shape[index - 1].along_nm)
        x, y = off_link(scoring, search.model, along_nm, bend.left_nm if scoring.lateral else 0.0)
        repeat = filled > 0 and x == route[filled - 1].x and y == route[filled - 1].y
        for _ in range(min(bend.holds + (0 if repeat else 1), len(route) - filled)):
            point = route[filled]
            point.x, point.y = x, y
            point.level_ft = bend.level_ft
            point.factor = bend.factor
            point.speed_kt = math.nan
            filled += 1
    return score(search, filled, weight_nm, bound_nm)


@kernel
def detour_nm(scoring: Scoring, shape: Records[Bend], count: int, width: float) -> float:
    """The extra length of the shape, without turns, if it were `width` times as wide."""
    extra_nm = 0.0
    along_nm, left_nm = -scoring.before_nm, 0.0
    for index in range(count + 1):
        next_nm = shape[index].along_nm if index < count else scoring.span_nm + scoring.after_nm
        next_left_nm = shape[index].left_nm if index < count else 0.0
        ahead_nm = next_nm - along_nm if 0 < index < count else min(next_nm - along_nm, scoring.lead_nm)
        extra_nm += norm(ahead_nm, width * (next_left_nm - left_nm)) - ahead_nm
        along_nm, left_nm = next_nm, next_left_nm
    return extra_nm


@kernel
def fees_nm(scoring: Scoring, shape: Records[Bend], count: int) -> float:
    """Roughly what the shape's way points and speed changes cost."""
    total: float = count * scoring.waypoint_nm
    along_nm = max(-scoring.before_nm, shape[0].along_nm - scoring.lead_nm)
    factor = 1.0
    for index in range(count):
        bend = shape[index]
        total += scoring.speed_change_nm if bend.factor != 1 and bend.factor != factor else 0.0
        total += abs((bend.factor - 1) * (bend.along_nm - along_nm)) * scoring.speed_nm_per_nm
        along_nm = bend.along_nm
        factor = bend.factor
    return total


@kernel
def widen(shape: Records[Bend], count: int, width: float) -> None:
    for index in range(count):
        shape[index].left_nm *= width


@kernel
def fit_width(scoring: Scoring, shape: Records[Bend], count: int, extra_nm: float) -> None:
    """Scale the shape sideways until it is about `extra_nm` longer than the direct link."""
    width = 1.0
    for _ in range(2):  # The extra length goes nearly as the square of the width.
        now_nm = detour_nm(scoring, shape, count, width)
        if now_nm < 1e-9:
            break
        width *= math.sqrt(max(extra_nm, 0.0) / now_nm)
    widen(shape, count, min(width, 100.0))


@kernel
def any_level_ft(scoring: Scoring, near_ft: float) -> float:
    """A whole level that may be used, mostly within two of `near_ft`. NaN, for no change, if there is none."""
    level_ft = (
        round(near_ft / LEVEL_FT) + (1 + int(abs(bell(scoring)) * 1.4)) * (2 * below(scoring, 2) - 1)
    ) * LEVEL_FT
    return level_ft if scoring.low_ft <= level_ft <= scoring.high_ft else math.nan


@kernel
def any_factor(scoring: Scoring) -> float:
    return 1 + scoring.max_speed_change * min(max(2.4 * uniform(scoring) - 1.2, -1.0), 1.0)


@kernel
def jiggle(scoring: Scoring, shape: Records[Bend], count: int, step: float) -> None:
    """Move one way point, or all of them, by about `step` of the room around them."""
    only = below(scoring, count) if uniform(scoring) < 0.6 else -1
    widest_nm = 0.3
    for index in range(count):
        widest_nm = max(widest_nm, abs(shape[index].left_nm))
    for index in range(count):
        bend = shape[index]
        if only < 0 or only == index:
            before_nm = shape[index - 1].along_nm if index else 0.0
            after_nm = shape[index + 1].along_nm if index < count - 1 else scoring.span_nm
            room_nm = min(abs(bend.along_nm - before_nm), abs(after_nm - bend.along_nm)) + 2.0
            bend.along_nm += step * room_nm * bell(scoring) * (0.5 if uniform(scoring) < 0.7 else 0.05)
            bend.left_nm += step * min(widest_nm, room_nm) * bell(scoring) * 0.5
            if bend.factor != 1 and uniform(scoring) < 0.6:
                change = bend.factor - 1 + step * scoring.max_speed_change * bell(scoring)
                bend.factor = 1 + min(max(change, -scoring.max_speed_change), scoring.max_speed_change)


@kernel
def drop(shape: Records[Bend], count: int, at: int) -> int:
    for index in range(at, count - 1):
        shape[index] = shape[index + 1]
    return count - 1


@kernel
def split_leg(scoring: Scoring, shape: Records[Bend], count: int, at: int, share: float) -> int:
    """Insert a way point on the leg that ends at `at`, leaving the route as it is."""
    along_nm, left_nm = (shape[at - 1].along_nm, shape[at - 1].left_nm) if at else (0.0, 0.0)
    for index in range(count, at, -1):
        shape[index] = shape[index - 1]
    if at == count:
        set_bend(shape[at], scoring.span_nm, 0.0, math.nan, 1.0)
    end = shape[at]
    along_nm, left_nm = along_nm + share * (end.along_nm - along_nm), left_nm + share * (end.left_nm - left_nm)
    set_bend(end, along_nm, left_nm, math.nan if end.level_ft < scoring.own_ft else end.level_ft, end.factor)
    return count + 1


@kernel
def reshape(scoring: Scoring, shape: Records[Bend], count: int, step: float) -> int:
    """A change of kind: a way point more or fewer, or another level, speed or hold at one. Returns the new count."""
    bend = shape[below(scoring, count)]
    choice = below(scoring, 7)
    if choice == 0 and count > 1:
        return drop(shape, count, below(scoring, count))
    if choice == 1 and scoring.level:
        own = math.isnan(bend.level_ft)
        bend.level_ft = (
            any_level_ft(scoring, scoring.own_ft if own else bend.level_ft) if own or below(scoring, 2) else math.nan
        )
    elif choice in (2, 3) and scoring.speed:
        bend.factor = any_factor(scoring) if bend.factor == 1 or choice == 2 else 1.0
    elif choice == 4 and scoring.hold and (bend.holds or scoring.best_rank > 20):
        bend.holds = min(max(bend.holds + 2 * below(scoring, 2) - 1, 0), _MOST_HOLDS)
    elif count < len(shape):
        at = below(scoring, count + 1)
        count = split_leg(scoring, shape, count, at, 0.05 + 0.9 * uniform(scoring))
        shape[at].left_nm += step * (abs(bend.left_nm) + 2.0) * bell(scoring)
    return count


@kernel
def splice(
    scoring: Scoring,
    first: Records[Bend],
    first_count: int,
    second: Records[Bend],
    second_count: int,
    child: Records[Bend],
) -> int:
    """Crossover: one parent's way points before a cut across the link, and the other's after it."""
    cut_nm = uniform(scoring) * scoring.span_nm
    count = 0
    for index in range(first_count):
        if first[index].along_nm < cut_nm:
            child[count] = first[index]
            count += 1
    for index in range(second_count):
        if second[index].along_nm >= cut_nm and count < len(child):
            child[count] = second[index]
            count += 1
    return count
