"""The cost of a route. Every search scores its routes here, and the best one so far is kept here."""

import math

from rogena_sim.flying.builder.build import build
from rogena_sim.flying.builder.legs import beside_nominal
from rogena_sim.flying.fuel import burn_fuel
from rogena_sim.flying.geometry import norm
from rogena_sim.flying.records import FlightModel, Intent, RoutePoint, State
from rogena_sim.model.compiled import Records, entry_point, kernel, merged
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, HOLDING, TIME_S, TOWARDS
from rogena_sim.model.units import Floats
from rogena_sim.planning.rules import own_level_ft
from rogena_sim.planning.search.records import SAMPLES_PER_ROUTE, Sample, Scoring, Search
from rogena_sim.separation.index import COMING
from rogena_sim.separation.margins import meet_during
from rogena_sim.separation.minima import Minima, level_window_s, tallest_ft, widest_nm
from rogena_sim.separation.motion import levels_during, motion
from rogena_sim.separation.pairs import Episode
from rogena_sim.separation.queries import Neighbour
from rogena_sim.separation.slabs import farthest_nm, fill_boxes, pad_boxes, shared_time
from rogena_sim.separation.volumes import time_inside

NOT_CLEAR = 1e6
UNFLYABLE_NM = 1e4
_LACK_RANK_NM = 300.0
_LEAST_LACK = 0.002  # even a graze is a conflict
_UNTESTED_LACK = 100.0
_FOR_FUEL = 0.5  # the share of a speed change's price that stands for its fuel
_ABOUT_THEN_S = 30.0
_AREA_LACK_PER_S = 1 / 60
_ENTRY_GRACE_S = 60.0  # a flight that meets traffic this soon after entering can seldom turn away
_NM_PER_KT_LOST = 0.1  # a flight that leaves slowly will burn about this much to regain its speed
_LEAST_USEFUL = 0.4
_FOR_LENGTH = 0.25
_GREATEST_FINE_NM = 10.0  # the way round an area may have to be much shorter than a winding route
_TIGHT_CORNER_NM = 10.0  # the crew's response would decide whether it is cut or overflown
_ALIKE_NM = 2.5
_ALIKE_FT = 600.0


@kernel
def _keep_to_own_levels(scoring: Scoring, intent: Intent, route: Records[RoutePoint], count: int) -> None:
    """Move each level to the nearest that the flight may cruise at, within those that the search may use."""
    for index in range(scoring.kept, count):
        level_ft = own_level_ft(intent, route[index].level_ft)
        level_ft -= intent.level_step_ft if level_ft > scoring.high_ft else 0.0
        level_ft += intent.level_step_ft if level_ft < scoring.low_ft else 0.0
        route[index].level_ft = level_ft


@kernel
def _manoeuvres_nm(scoring: Scoring, route: Records[RoutePoint], count: int) -> float:
    total: float = (count - scoring.kept) * scoring.waypoint_nm
    level_ft = math.nan
    factor = 1.0
    for index in range(scoring.kept, count):
        point = route[index]
        if not math.isnan(point.level_ft) and point.level_ft != level_ft:
            total += scoring.level_change_nm
        if point.factor != 1 and point.factor != factor:
            total += scoring.speed_change_nm
        if index and point.x == route[index - 1].x and point.y == route[index - 1].y:
            total += scoring.hold_nm
        level_ft = point.level_ft
        factor = point.factor
    return total


@kernel
def _flying_nm(scoring: Scoring, state: State) -> float:
    """The distance, climb, steepness and speed change beyond those of the nominal route.

    A deviation that cuts a corner earns nothing. It pays mostly what it would add to a straight route, and a fine that
    keeps the search from seeking short cuts. The rest is its true length, so that a longer way never costs less.
    """
    longer_nm = max(state.along_nm + state.held_nm - scoring.direct_nm, state.air_nm - scoring.direct_air_nm, 0.0)
    aside_nm = max(state.aside_nm - scoring.direct_aside_nm, longer_nm)
    distance_nm = _FOR_LENGTH * longer_nm + (1 - _FOR_LENGTH) * aside_nm
    distance_nm += min(max(state.cut_nm - scoring.direct_cut_nm, 0.0), _GREATEST_FINE_NM)
    climb_ft = max(state.vertical_ft - scoring.direct_vertical_ft, 0.0) / 2
    steep_ft = max(state.steep_ft - scoring.direct_steep_ft, 0.0)
    vertical_nm = (climb_ft * scoring.extra_climb_nm_per_1000_ft + steep_ft * scoring.steep_nm_per_1000_ft) / 1000
    speed_nm = (1 - _FOR_FUEL) * (state.shifted_nm - scoring.direct_shifted_nm) * scoring.speed_nm_per_nm
    regaining_nm = max(scoring.direct_exit_kt - state.speed_kt, 0.0) * _NM_PER_KT_LOST
    return distance_nm + vertical_nm + speed_nm + regaining_nm


@kernel
def _fuel_nm(scoring: Scoring, state: State) -> float:
    """The fuel beyond what the distance would take anyway.

    A part of the price of a speed change stands for its fuel, so the larger of the two counts, and a saving pays that
    part off. It earns nothing more: the planner resolves conflicts, and does not look for better winds or levels.
    """
    fuel_nm = state.fuel_kg / scoring.direct_fuel_kg * scoring.direct_air_nm - state.air_nm
    price_nm = _FOR_FUEL * (state.shifted_nm - scoring.direct_shifted_nm) * scoring.speed_nm_per_nm
    return max(fuel_nm, price_nm + min(fuel_nm, 0.0), 0.0)


@kernel
def _likeness(path: Floats, rows: int, rejected: Records[Sample]) -> float:
    """A lack, above 0 if the path stays close to a rejected route all the way."""
    lack = 0.0
    for first in range(0, len(rejected), SAMPLES_PER_ROUTE):
        row = 1
        apart = 0.0
        for index in range(first, first + SAMPLES_PER_ROUTE):
            sample = rejected[index]
            while row < rows - 1 and path[row, TIME_S] < sample.time_s:
                row += 1
            x, y, z = motion(path, row, sample.time_s)
            sideways = norm(x[0] - sample.x, y[0] - sample.y) / _ALIKE_NM
            apart = max(apart, sideways, abs(z[0] - sample.altitude_ft) / _ALIKE_FT)
        lack += max(1 - apart, 0.0)
    return lack


@kernel
def _holds_between_levels(path: Floats, rows: int, minima: Minima) -> bool:
    """Whether a hold is flown in a climb or a descent, or so near one that the errors would decide its level."""
    for row in range(1, rows):
        if path[row, HOLDING] != path[row - 1, HOLDING]:
            time_s = path[row - 1, TIME_S]
            low_ft, high_ft = levels_during(path, (0, rows - 1), time_s, time_s, level_window_s(minima, time_s))
            if low_ft < high_ft:
                return True
    return False


@kernel
def _above_levels_ft(path: Floats, rows: int, route: Records[RoutePoint], first: int, count: int) -> float:
    """By how much a path passes way points above their levels. The errors would decide how far it then descends."""
    total_ft = 0.0
    for row in range(1, rows):
        index = int(path[row - 1, TOWARDS])
        if first <= index < count and path[row, TOWARDS] > index and path[row - 1, ALTITUDE_FT] > route[index].level_ft:
            total_ft += path[row - 1, ALTITUDE_FT] - route[index].level_ft
    return total_ft


@kernel
def _hopeless(scoring: Scoring, weight_nm: float, bound_nm: float) -> bool:
    """Whether the route can neither get under the bound nor become the best."""
    beaten: bool = scoring.lack > 0 or scoring.cost_nm >= scoring.best_rank
    return beaten and scoring.cost_nm + weight_nm * scoring.lack >= bound_nm


@kernel
def _coming_nm(search: Search, near: Neighbour, episode: Episode) -> float:
    """What a conflict with a flight that is yet to enter will cost that flight: about the detour that clears it.

    A detour grows with the square of its width, so two flights that each give a little add less than one alone.
    """
    scoring = search.scoring
    most_nm: float = scoring.coming_entry_nm
    entry_s, exit_s = search.pool[near.first, TIME_S], search.pool[near.last, TIME_S]
    if episode.start_s < entry_s + _ENTRY_GRACE_S:
        return most_nm
    x, y, _ = motion(search.work.path, episode.own_row, episode.closest_s)
    other_x, other_y, _ = motion(search.pool, episode.other_row, episode.closest_s)
    speed = norm(other_x[1], other_y[1])
    closing_x, closing_y = other_x[1] - x[1], other_y[1] - y[1]
    # The share of a step aside that widens the miss distance: all of it head-on, and little at a shallow angle.
    useful = abs(closing_x * other_x[1] + closing_y * other_y[1]) / (speed * norm(closing_x, closing_y) + 1e-12)
    width_nm = (search.minima.horizontal_nm - episode.closest_nm) / max(useful, _LEAST_USEFUL)
    before_nm, after_nm = (episode.closest_s - entry_s) * speed, (exit_s - episode.closest_s) * speed
    detour_nm = width_nm**2 / 2 * (1 / (before_nm + 1) + 1 / (after_nm + 1))
    price_nm: float = scoring.coming_conflict_nm + scoring.coming_detour_share * detour_nm
    return min(price_nm, most_nm)


@kernel
def _note_blocker(scoring: Scoring, blockers: Records[Neighbour], near: Neighbour, met_s: float) -> None:
    """A flight that has just blocked a route is likely to block the next one too, at about the same time."""
    place = 0
    while place < min(scoring.blockers, len(blockers) - 1) and blockers[place].boxes != near.boxes:
        place += 1
    scoring.blockers = max(scoring.blockers, place + 1)
    for later in range(place, 0, -1):
        blockers[later] = blockers[later - 1]
    blockers[0] = near
    blockers[0].met_s = met_s


@merged
def _blocked_as_before(search: Search, rows: int, weight_nm: float, bound_nm: float) -> bool:
    """Whether the flights that blocked the last routes make this one hopeless. If not, the scoring is as it was."""
    scoring = search.scoring
    minima = search.minima
    lack = scoring.lack
    for index in range(scoring.blockers):
        near = search.blockers[index]
        during_s = (near.met_s - _ABOUT_THEN_S, near.met_s + _ABOUT_THEN_S)
        other_rows = (near.first, near.last)
        own_rows = (0, rows - 1)
        if meet_during(
            search.work.path, own_rows, search.pool, other_rows, during_s, minima, minima.unsure, search.found, 0
        ):
            scoring.lack += _LEAST_LACK + search.found[0].lack
            if _hopeless(scoring, weight_nm, bound_nm):
                return True
    scoring.lack = lack
    return False


@merged
def _test_traffic(search: Search, rows: int, weight_nm: float, bound_nm: float) -> None:
    scoring = search.scoring
    path = search.work.path
    minima = search.minima
    found = search.found
    line = search.line
    own_rows = (0, rows - 1)
    own_boxes = search.boxes[0]
    if bound_nm < math.inf and _blocked_as_before(search, rows, weight_nm, bound_nm):
        return
    fill_boxes(line, search.reference, path, own_rows, (-math.inf, math.inf), minima, own_boxes)
    strayed_nm = farthest_nm(own_boxes)
    if strayed_nm > line.radius_nm:
        scoring.untested_nm = min(scoring.untested_nm, scoring.cost_nm)
        scoring.lack += _UNTESTED_LACK
        return
    side_nm = widest_nm(minima, line.farthest_nm + strayed_nm)
    pad_boxes(minima, side_nm, own_boxes)
    low_ft, high_ft = levels_during(path, own_rows, -math.inf, math.inf, level_window_s(minima, math.inf))
    height_ft = tallest_ft(minima, high_ft)
    for index in range(len(search.neighbours)):
        near = search.neighbours[index]
        if near.distance_nm > strayed_nm + side_nm:
            return
        if near.low_ft - high_ft >= height_ft or low_ft - near.high_ft >= height_ft:
            continue
        during_s = shared_time(line, own_boxes, search.boxes[near.boxes])
        if during_s[1] <= during_s[0]:
            continue
        with_margins = minima.unsure and near.kind != COMING
        other_rows = (near.first, near.last)
        episodes = meet_during(path, own_rows, search.pool, other_rows, during_s, minima, with_margins, found, 0)
        while episodes and found[episodes - 1].start_s > line.until_s:
            episodes -= 1
        if episodes == 0 or found[episodes - 1].end_s < line.time_s - minima.early_s:
            continue
        if near.kind == COMING:
            price_nm = _coming_nm(search, near, found[0])
            scoring.coming_nm += price_nm
            scoring.cost_nm += price_nm
        else:
            for episode in range(episodes):
                scoring.lack += _LEAST_LACK + found[episode].lack
            _note_blocker(scoring, search.blockers, near, found[0].closest_s)
        if _hopeless(scoring, weight_nm, bound_nm):
            return


@kernel
def _keep_if_best(scoring: Scoring, route: Records[RoutePoint], count: int, best: Records[RoutePoint]) -> None:
    rank = scoring.cost_nm + (NOT_CLEAR + _LACK_RANK_NM * scoring.lack if scoring.lack > 0 else 0.0)
    if rank < scoring.best_rank:
        scoring.best_rank = rank
        scoring.best_cost_nm = scoring.cost_nm
        scoring.best_count = count
        for index in range(count):
            best[index] = route[index]


@entry_point
def score(search: Search, count: int, weight_nm: float, bound_nm: float) -> float:
    """The cost of `search.route[:count]` in NM over the direct link, plus `weight_nm` times its lack of separation.

    The lack adds up the share of the minimum that is missing at each closest approach, the minutes inside areas,
    and the thousands of feet by which the exit level is missed. Scoring stops once the sum must reach `bound_nm`.
    """
    scoring = search.scoring
    state = search.work.state
    path = search.work.path
    scoring.evaluations += 1
    scoring.coming_nm = 0.0
    if search.model.intent.keeps_levels:
        _keep_to_own_levels(scoring, search.model.intent, search.route, count)
    scoring.cost_nm = _manoeuvres_nm(scoring, search.route, count)
    scoring.lack = 0.0
    scoring.length_nm = math.nan
    if _hopeless(scoring, weight_nm, bound_nm):
        return scoring.cost_nm
    rows = build(search.model, search.route, count, search.work, False)
    if rows == 0:
        scoring.cost_nm = UNFLYABLE_NM
        scoring.lack = 1.0
        return UNFLYABLE_NM + weight_nm
    scoring.length_nm = path[rows - 1, FLOWN_NM]
    scoring.cost_nm += _flying_nm(scoring, state)
    missed_ft = abs(state.altitude_ft - search.model.intent.exit_ft) - scoring.direct_miss_ft
    scoring.lack = (missed_ft / 1000 if missed_ft > 1 else 0.0) + _likeness(path, rows, search.rejected)
    if search.minima.unsure:
        in_flight = search.model.intent.time_s > search.minima.now_s
        scoring.cost_nm += state.tight_corners * _TIGHT_CORNER_NM if in_flight else 0.0
        above_ft = _above_levels_ft(path, rows, search.route, scoring.kept, count)
        scoring.lack += above_ft / 1000 if above_ft > 1 else 0.0
        scoring.lack += 1.0 if state.held_nm > 0 and _holds_between_levels(path, rows, search.minima) else 0.0
    if not _hopeless(scoring, weight_nm, bound_nm):
        _test_traffic(search, rows, weight_nm, bound_nm)
    for index in range(len(search.volumes)):
        if _hopeless(scoring, weight_nm, bound_nm):
            break
        inside_s, _ = time_inside(path, rows, search.volumes[index], search.edges, search.minima)
        scoring.lack += _LEAST_LACK + inside_s * _AREA_LACK_PER_S if inside_s > 0 else 0.0
    if not _hopeless(scoring, weight_nm, bound_nm):
        state.fuel_kg = burn_fuel(search.model, path[:rows], search.work.airspeeds_kt)
        scoring.cost_nm += _fuel_nm(scoring, state)
        _keep_if_best(scoring, search.route, count, search.best)
    return scoring.cost_nm + weight_nm * scoring.lack


@kernel
def off_link(scoring: Scoring, model: FlightModel, along_nm: float, left_nm: float) -> tuple[float, float]:
    """The point so far along the search's line, and so far to its left."""
    if len(model.nominal):
        return beside_nominal(model, scoring.from_nm + along_nm, left_nm)
    share = along_nm / scoring.span_nm
    left_nm += 4 * share * (1 - share) * scoring.bulge_nm
    return (
        model.intent.x + along_nm * scoring.east - left_nm * scoring.north,
        model.intent.y + along_nm * scoring.north + left_nm * scoring.east,
    )
