"""The opening scheme with the least excess of demand over capacity, and of those the one with the fewest sector hours.

Time goes in steps of five minutes. For every period that is just long enough, the best sectors are an exact cover of
the centre. The best sequence of periods is then a shortest path. Both are found exactly, by dynamic programming.
"""

import logging
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.spans import Span, merged
from rogena_sim.model.text import counted, some
from rogena_sim.model.units import S_PER_HOUR, Floats, Ints
from rogena_sim.sectors.counts import STEP_S, load_by_step, touched_steps
from rogena_sim.sectors.sectorisation import Configuration, Hours, Limit, OpenPeriod, SectorPlan, Staffing
from rogena_sim.sectors.visits import Visits

_log = logging.getLogger(__name__)

_LONGEST_LULL_S = 2 * S_PER_HOUR  # a scheme goes on through hours without traffic, up to this long
_MOST_STATES = 20_000
_MOST_GROUPS_LEVELLED = 200  # sharing positions among more takes long, and they are no one centre
_NUMBERS_AT_ONCE = 20_000_000
_PER_ENTRY = 100  # the excess is summed in whole hundredths, so that equal sums are equal
_OVER_ANY_HOURS = 2.0**26  # weighs the least excess above any number of open sectors


_Period = tuple[int, int, tuple[str, ...]]  # the first step, the step after the last, and the open sectors


class Scheme(NamedTuple):
    """`excess_entries` is the entries an hour above capacity, summed over the open sectors and their hours."""

    periods: tuple[OpenPeriod, ...]
    excess_entries: float


class _Group(NamedTuple):
    """The ways to cover some airspace once, as a graph from the first state to the last.

    Each state has its choices: the sectors that one opens, and the later state that it leads to.
    """

    centre: str
    states: list[list[tuple[tuple[str, ...], int]]]

    def sectors(self) -> set[str]:
        return {sector for choices in self.states for sectors, _ in choices for sector in sectors}


def _groups_of_parts(plan: SectorPlan) -> list[_Group]:
    """Any sectors may be open together. Those that share no elementary sector, even through others, are apart."""
    together = {name: frozenset([name]) for name in plan.names.elementary}
    for members in plan.names.parts.values():
        joined = frozenset().union(*(together[member] for member in members))
        together |= dict.fromkeys(joined, joined)
    sectors: defaultdict[frozenset[str], list[str]] = defaultdict(list)
    for sector in plan.sectors:
        sectors[together[plan.names.members(sector)[0]]].append(sector)
    return [_covers({name: frozenset(plan.names.members(name)) for name in names}) for names in sectors.values()]


def _covers(members: Mapping[str, frozenset[str]]) -> _Group:
    """A state is what is still to be covered. Its choices are the sectors that hold one certain part of that."""
    # Taking the parts of small sectors together keeps the states few.
    order = list(dict.fromkeys(part for parts in _depth_first(members) for part in sorted(parts)))
    choices: dict[frozenset[str], list[str]] = {frozenset(): []}
    waiting = [frozenset(order)]
    while waiting:
        left = waiting.pop()
        if left in choices:
            continue
        first = next(part for part in order if part in left)
        choices[left] = [name for name, parts in members.items() if first in parts and parts <= left]
        waiting += [left - members[name] for name in choices[left]]
        if len(choices) > _MOST_STATES:
            problem = f"there are too many ways to join {some(order, 3)}"
            raise InputError(Fault(problem, "List those that the centre uses, with --configurations"))
    numbers = {left: number for number, left in enumerate(sorted(choices, key=len, reverse=True))}
    return _Group("", [[((name,), numbers[left - members[name]]) for name in choices[left]] for left in numbers])


def _depth_first(members: Mapping[str, frozenset[str]]) -> Iterator[frozenset[str]]:
    """The parts of each sector, going from each to the smallest that overlaps those before it."""
    waiting = sorted(members.values(), key=len)
    seen: frozenset[str] = frozenset()
    while waiting:
        parts = next((each for each in waiting if each & seen), waiting[0])
        waiting.remove(parts)
        seen |= parts
        yield parts


def _groups_of_centres(plan: SectorPlan, configurations: Sequence[Configuration]) -> list[_Group]:
    """A centre may open those of its configurations that cover it once with known sectors."""
    names = plan.names
    by_centre: defaultdict[str, list[Configuration]] = defaultdict(list)
    for configuration in configurations:
        by_centre[configuration.centre].append(configuration)
    groups = []
    for centre, listed in by_centre.items():
        found = [tuple(filter(None, map(names.find, each.sectors))) for each in listed]
        covered = [sorted(member for sector in sectors for member in names.members(sector)) for sectors in found]
        whole = sorted({member for members in covered for member in members})
        usable = [
            sectors
            for each, sectors, members in zip(listed, found, covered, strict=True)
            if members == whole and len(sectors) == len(each.sectors)
        ]
        if whole and len(usable) < len(listed):
            unusable = (each.name for each, sectors in zip(listed, found, strict=True) if sectors not in usable)
            message = "These configurations of %s do not cover it once with known sectors, and are left out: %s."
            _log.warning(message, centre, some(unusable))
        if usable:
            groups.append(_Group(centre, [[(sectors, 1) for sectors in usable], []]))
    if not groups:
        problem = "no configuration covers its centre once with sectors of this run"
        raise InputError(Fault(problem, "Check their names against the sector file, and the parts of collapsed ones"))
    return groups


def _tables(group: _Group, excess: Mapping[str, Floats]) -> list[Floats]:
    """For each state, the least excess with which it can be covered: by the number of sectors, and by period."""
    periods = len(next(iter(excess.values())))
    tables: list[Floats] = [np.zeros((1, periods))] * len(group.states)
    for state, choices in reversed(list(enumerate(group.states[:-1]))):
        table = np.full((max(len(sectors) + len(tables[later]) for sectors, later in choices), periods), math.inf)
        for sectors, later in choices:
            rows = table[len(sectors) : len(sectors) + len(tables[later])]
            np.minimum(rows, tables[later] + sum(excess[sector] for sector in sectors), out=rows)
        tables[state] = table
    return tables


def _cover(group: _Group, excess: Mapping[str, Floats], count: int) -> tuple[str, ...]:
    """The best `count` sectors for one period."""
    tables = _tables(group, excess)
    cover: tuple[str, ...] = ()
    state = 0
    while group.states[state]:
        left = count - len(cover)
        for sectors, later in group.states[state]:
            rest = left - len(sectors)
            if not 0 <= rest < len(tables[later]):
                continue
            if tables[later][rest, 0] + sum(excess[sector][0] for sector in sectors) == tables[state][left, 0]:
                cover += sectors
                state = later
                break
    return cover


def _together(one: Floats, other: Floats) -> Floats:
    """The table of two groups that share their positions."""
    table = np.full((len(one) + len(other) - 1, one.shape[1]), math.inf)
    for count, excess in enumerate(other):
        rows = table[count : count + len(one)]
        np.minimum(rows, one + excess, out=rows)
    return table


class _Search:
    """The scheme of groups that change their sectors at the same times, through one stretch of traffic.

    `excess` has each sector's excess in each step, and `positions` the most sectors that may be open in it.
    """

    def __init__(self, groups: Sequence[_Group], excess: Mapping[str, Floats], positions: Floats, least: int) -> None:
        self._groups = groups
        self._sums = [{name: np.append(0, excess[name].cumsum()) for name in group.sectors()} for group in groups]
        self._positions = positions
        self._is_limited = bool(np.isfinite(positions).any())
        self._least = least

    def periods(self) -> list[_Period]:
        edges = self._edges()
        firsts, afters = np.array(edges[:-1]), np.array(edges[1:])
        counts = self._counts(firsts, afters)
        by_group = [self._steady_covers(*each, firsts, afters) for each in enumerate(counts)]
        periods: list[_Period] = []
        for first, after, *covers in zip(edges, edges[1:], *by_group, strict=False):
            sectors = tuple(sector for cover in covers for sector in cover)
            if periods and periods[-1][2] == sectors:
                first = periods.pop()[0]
            periods.append((first, after, sectors))
        return periods

    def _edges(self) -> list[int]:
        """Where the periods of the best scheme meet. One of twice the least length or more is two that are alike."""
        steps = len(self._positions)
        lengths = np.arange(self._least, 2 * self._least)
        afters = np.repeat(np.arange(steps + 1), len(lengths))
        firsts = afters - np.tile(lengths, steps + 1)
        costs = np.full(len(firsts), math.inf)
        possible = np.flatnonzero(firsts >= 0)
        numbers = max(len(group.states) * len(group.sectors()) for group in self._groups)
        for rows in np.array_split(possible, min(len(possible) * numbers // _NUMBERS_AT_ONCE + 1, len(possible))):
            costs[rows] = self._costs(firsts[rows], afters[rows])
        best = np.zeros(steps + 1)
        came_from = np.zeros(steps + 1, np.int64)
        for after, own in enumerate(costs.reshape(steps + 1, -1)[1:], 1):
            totals = best[np.maximum(after - lengths, 0)] + own
            best[after] = totals.min()
            came_from[after] = after - lengths[totals.argmin()]
        edges = [steps]
        while edges[-1]:
            edges.append(came_from.item(edges[-1]))
        return edges[::-1]

    def _excess(self, group: int, firsts: Ints, afters: Ints) -> dict[str, Floats]:
        return {name: sums[afters] - sums[firsts] for name, sums in self._sums[group].items()}

    def _best_by_count(self, firsts: Ints, afters: Ints) -> Iterator[Floats]:
        for number, group in enumerate(self._groups):
            yield _tables(group, self._excess(number, firsts, afters))[0]

    def _weighed(self, table: Floats, firsts: Ints, afters: Ints) -> Floats:
        """The cost of each number of sectors in each period. It is infinite for more than there are positions."""
        counts = np.arange(len(table))[:, None]
        costs: Floats = table * _OVER_ANY_HOURS + counts * (afters - firsts)
        if self._is_limited:
            ends = np.column_stack([firsts, afters]).ravel()
            costs[counts > np.minimum.reduceat(np.append(self._positions, 0), ends)[::2]] = math.inf
        return costs

    def _costs(self, firsts: Ints, afters: Ints) -> Floats:
        tables = self._best_by_count(firsts, afters)
        if self._is_limited:
            shared = next(tables)
            for table in tables:
                shared = _together(shared, table)
            tables = iter([shared])
        costs: Floats = np.sum([self._weighed(table, firsts, afters).min(axis=0) for table in tables], axis=0)
        return costs

    def _counts(self, firsts: Ints, afters: Ints) -> list[Ints]:
        """How many sectors each group opens in each of these periods."""
        tables = list(self._best_by_count(firsts, afters))
        if not self._is_limited:
            return [self._weighed(table, firsts, afters).argmin(axis=0) for table in tables]
        shared: list[Floats] = [np.zeros((1, len(firsts)))]
        for table in tables:
            shared.append(_together(shared[-1], table))
        left = self._weighed(shared.pop(), firsts, afters).argmin(axis=0)
        counts = []
        for table, others in zip(tables[::-1], shared[::-1], strict=True):
            rest = left - np.arange(len(table))[:, None]
            of_others = np.take_along_axis(others, rest.clip(0, len(others) - 1), axis=0)
            counts.append(np.where((rest >= 0) & (rest < len(others)), table + of_others, math.inf).argmin(axis=0))
            left = left - counts[-1]
        return counts[::-1]

    def _steady_covers(self, number: int, counts: Ints, firsts: Ints, afters: Ints) -> list[tuple[str, ...]]:
        """A group's sectors in each period. It keeps them for as long as no others do better."""
        group = self._groups[number]
        excess = self._excess(number, firsts, afters)
        least = np.take_along_axis(_tables(group, excess)[0], counts[None], axis=0)[0]
        covers: list[tuple[str, ...]] = []
        while (first := len(covers)) < len(counts):
            for after in range(first + 1, len(counts) + 1):
                summed = {name: each[first:after].sum(keepdims=True) for name, each in excess.items()}
                cover = _cover(group, summed, counts.item(first))
                is_best = sum(summed[sector][0] for sector in cover) == least[first:after].sum()
                if counts[after - 1] != counts[first] or not is_best:
                    break
                covers[first:] = [cover] * (after - first)
        return covers


def _with_fewest_positions(
    centres: Sequence[Sequence[_Group]], excess: Mapping[str, Floats], positions: Floats, least: int
) -> list[_Period]:
    """Of the best schemes, one with the lowest peak of open sectors."""
    groups = [group for own in centres for group in own]

    def needed(periods: Sequence[_Period]) -> Floats:
        counts = np.zeros(len(positions))
        for first, after, opened in periods:
            counts[first:after] += len(opened)
        return counts

    def cost(periods: Sequence[_Period]) -> tuple[float, float]:
        over = sum(excess[sector][first:after].sum() for first, after, opened in periods for sector in opened)
        return over, needed(periods).sum()

    unlimited = np.full(len(positions), math.inf)
    best = sorted(period for own in centres for period in _Search(own, excess, unlimited, least).periods())
    if (needed(best) > positions).any():
        best = _Search(groups, excess, positions, least).periods()
    while len(groups) <= _MOST_GROUPS_LEVELLED and (peak := needed(best).max()) > _fewest_sectors(groups):
        lower = _Search(groups, excess, positions.clip(max=peak - 1), least).periods()
        if cost(lower) > cost(best):
            break
        best = lower
    return best


def _fewest_sectors(groups: Sequence[_Group]) -> int:
    return sum(int(_tables(group, dict.fromkeys(group.sectors(), np.zeros(1)))[0].argmin()) for group in groups)


def _stretches(visits: Mapping[str, Visits], least_s: float) -> list[Span]:
    """The whole hours that have traffic, each stretch of them at least one period long."""
    starts_s = np.concatenate([each.start_s for each in visits.values()]) // S_PER_HOUR * S_PER_HOUR
    ends_s = np.ceil(np.concatenate([each.end_s for each in visits.values()]) / S_PER_HOUR) * S_PER_HOUR
    hours = set(zip(starts_s.tolist(), ends_s.tolist(), strict=True))
    spans = merged([(start_s, end_s + _LONGEST_LULL_S) for start_s, end_s in hours])
    return merged([(start_s, max(end_s - _LONGEST_LULL_S, start_s + least_s)) for start_s, end_s in spans])


def _excess_by_step(limits: Sequence[Limit], entries_s: Floats, steps_s: Floats) -> Floats:
    entries, capacity_per_h = load_by_step(limits, entries_s, steps_s)
    excess: Floats = np.ceil(_PER_ENTRY * np.fmax(entries - capacity_per_h, 0) - 1e-9)
    return excess


def positions_by_step(staffing: Sequence[Staffing], steps_s: Floats) -> Floats:
    """The most sectors that can be open throughout each step. There is no limit outside the staffing's hours."""
    positions = np.full(len(steps_s), math.inf)
    for count, hours in staffing:
        touched = touched_steps(hours.spans((steps_s[0], steps_s[-1] + STEP_S)), steps_s)
        positions[touched] = np.minimum(positions[touched], count)
    return positions


def _check_positions(groups: Sequence[_Group], positions: Floats, steps_s: Floats) -> None:
    fewest = _fewest_sectors(groups)
    if positions.min() < fewest:
        when = "" if np.ptp(positions.clip(max=fewest)) == 0 else f" at {_clock(steps_s[positions.argmin()])}"
        problem = f"the airspace cannot be covered with {positions.min():.0f} positions{when}: it takes {fewest}"
        cure = f"Give at least {fewest}, or declare larger collapsed sectors"
        raise InputError(Fault(problem, cure))


def _clock(time_s: float) -> str:
    return f"{datetime.fromtimestamp(time_s % (24 * S_PER_HOUR), UTC):%H:%M}"


def _say_if_unlimited(plan: SectorPlan, groups: Sequence[_Group]) -> None:
    alone = [name for group in groups if len(group.sectors()) == 1 for name in group.sectors()]
    if idle := [name for name in alone if not plan.has_capacity(name)]:
        message = "%s with no capacity cannot be joined with others, and each takes a position all the time: %s."
        _log.warning(message, counted(len(idle), "sector"), some(idle))
    if unlimited := [name for name in plan.names.parts if not plan.has_capacity(name)]:
        _log.warning("These collapsed sectors have no capacity, so they take any traffic: %s.", some(unlimited))


def find_scheme(
    plan: SectorPlan,
    visits: Mapping[str, Visits],
    configurations: Sequence[Configuration],
    staffing: Sequence[Staffing],
    min_open_s: float,
) -> Scheme:
    """The best scheme for these visits to the sectors of a plan that has no scheme yet. Times count from 1970.

    Without configurations, all sectors are one centre. Centres change their configurations each at its own times,
    unless they have to share too few positions.
    """
    groups = _groups_of_centres(plan, configurations) if configurations else _groups_of_parts(plan)
    sectors = set().union(*(group.sectors() for group in groups))
    if not any(map(plan.has_capacity, sectors)):
        raise InputError(Fault("an opening scheme needs the capacities of its sectors", "Give them with --declared"))
    if not any(len(visits[sector].flight) for sector in sectors):
        raise InputError(Fault("no flight enters these sectors", "Check --sectors and --sector-names"))
    _say_if_unlimited(plan, groups)
    least = max(math.ceil(min_open_s / STEP_S), 1)
    centres: defaultdict[str, list[_Group]] = defaultdict(list)
    for group in groups:
        centres[group.centre].append(group)
    periods = []
    total = 0.0
    for start_s, end_s in _stretches({sector: visits[sector] for sector in sectors}, least * STEP_S):
        steps_s = np.arange(start_s, end_s, STEP_S)
        excess = {sector: _excess_by_step(plan.limits(sector), visits[sector].start_s, steps_s) for sector in sectors}
        positions = positions_by_step(staffing, steps_s)
        _check_positions(groups, positions, steps_s)
        for first, after, opened in _with_fewest_positions(list(centres.values()), excess, positions, least):
            periods.append(OpenPeriod(opened, Hours(start_s + first * STEP_S, start_s + after * STEP_S)))
            total += sum(excess[sector][first:after].sum() for sector in opened)
    return Scheme(tuple(periods), float(total) / _PER_ENTRY * STEP_S / S_PER_HOUR)
