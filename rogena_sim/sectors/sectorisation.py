"""How sectors are run: which are joined, when each is open, and how many entries it takes at each time."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from rogena_sim.model.area import Area
from rogena_sim.model.spans import ALWAYS, Span, common, merged, on_each_day, outside
from rogena_sim.model.units import S_PER_HOUR

_DEEPEST_PARTS = 20  # parts of parts, any deeper than this, go round in a circle


class Hours(NamedTuple):
    """Times count from 1970. With `daily`, they are times of day and hold on every day."""

    start_s: float = -math.inf
    end_s: float = math.inf
    daily: bool = False

    def spans(self, days: Span) -> list[Span]:
        """The hours laid over these days."""
        hours = (self.start_s, self.end_s)
        return on_each_day(hours, *days) if self.daily else [hours]


class TimedCapacity(NamedTuple):
    """It is infinite where the sector has no limit in these hours."""

    sector: str
    capacity_per_h: float
    hours: Hours


class OpenPeriod(NamedTuple):
    sectors: tuple[str, ...]
    hours: Hours


class Configuration(NamedTuple):
    """Sectors that cover a centre once."""

    centre: str
    name: str
    sectors: tuple[str, ...]


class Staffing(NamedTuple):
    """The most sectors that can be open at once."""

    positions: int
    hours: Hours = Hours()


@dataclass(frozen=True)
class Sectorisation:
    """What users' tables say of sectors, beyond the capacities without hours. Names are as they were written.

    `parts` has the collapsed sectors of the declared capacities. Those of `glossary` exist only if a table names them.
    With `positions`, the `opening` is found for the run.
    """

    timed: tuple[TimedCapacity, ...] = ()
    parts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    glossary: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    opening: tuple[OpenPeriod, ...] = ()
    configurations: tuple[Configuration, ...] = ()
    positions: tuple[Staffing, ...] = ()


class Limit(NamedTuple):
    """No 60 minutes may hold more than `capacity_per_h` of the sector's entries that fall in the `counted` spans.

    It is the sector's capacity in the spans `in_force`. Entries under a lower capacity are counted too, so that an hour
    in which the capacity changes holds no more than the higher one.
    """

    sector: str
    capacity_per_h: float
    counted: Sequence[Span] = ALWAYS
    in_force: Sequence[Span] = ALWAYS


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


class SectorNames:
    """The sectors that names stand for. A name may be a sector's code, and may differ in case and spacing.

    A collapsed sector exists once it has been looked up, and only if all its parts do.
    """

    def __init__(self, areas: Sequence[Area], sectorisation: Sectorisation) -> None:
        self.elementary = dict.fromkeys(area.name for area in areas)
        self.parts: dict[str, tuple[str, ...]] = {}
        self.lacking: dict[str, str] = {}  # for a collapsed sector that has only some of its parts, one of the others
        stated = {**sectorisation.glossary, **sectorisation.parts}
        self._stated = {_folded(name): (name, parts) for name, parts in stated.items()}
        self._by_name: defaultdict[str, set[str]] = defaultdict(set)
        self._by_code: defaultdict[str, set[str]] = defaultdict(set)
        for area in areas:
            self._by_name[_folded(area.name)].add(area.name)
            self._by_code[_folded(area.code)].add(area.name)
        self._found: dict[str, str | None] = {}

    def find(self, name: str, depth: int = 0) -> str | None:
        """The sector's own name, or None."""
        if name not in self._found:
            self._found[name] = None  # as a sector that is a part of itself finds it
            self._found[name] = self._look_up(name, depth) if depth < _DEEPEST_PARTS else None
        return self._found[name]

    def members(self, sector: str) -> tuple[str, ...]:
        """The elementary sectors that a sector covers."""
        return self.parts.get(sector, (sector,))

    def _look_up(self, name: str, depth: int) -> str | None:
        key = _folded(name)
        alike = {name} if name in self.elementary else self._by_name.get(key) or self._by_code.get(key, set())
        drawn = min(alike) if len(alike) == 1 else None
        joined = () if drawn or "+" not in name else tuple(part.strip() for part in name.split("+"))
        spelt, parts = self._stated.get(key, (name, joined))
        found = {part: self.find(part, depth + 1) for part in parts}
        sectors = [sector for sector in found.values() if sector]
        if not sectors or len(sectors) < len(found):
            if sectors and not drawn:
                self.lacking[spelt] = next(part for part in found if not found[part])
            return drawn
        # A file may draw a collapsed sector beside its parts. It is no elementary one then.
        sector = drawn or spelt
        self.elementary.pop(sector, None)
        self.parts[sector] = tuple(dict.fromkeys(member for each in sectors for member in self.members(each)))
        return sector


class SectorPlan:
    """The sectors of a run with their hours and limits, laid over `days`.

    `unmatched` are the declared names that stand for no sector, and `unopened` those of the opening scheme.
    """

    def __init__(
        self, areas: Sequence[Area], declared: Mapping[str, float], sectorisation: Sectorisation, days: Span
    ) -> None:
        self.days = days
        self.names = SectorNames(areas, sectorisation)
        self.areas = areas
        find = self.names.find
        written = dict.fromkeys([*declared, *(row.sector for row in sectorisation.timed), *sectorisation.parts])
        self.unmatched = [name for name in written if not find(name)]
        self.all_day_per_h: dict[str, float] = {}
        for name in sorted(filter(find, declared), key=lambda name: find(name) != name):
            if self.all_day_per_h.setdefault(find(name) or "", declared[name]) != declared[name]:
                self.unmatched.append(name)
        self._timed: defaultdict[str | None, list[TimedCapacity]] = defaultdict(list)
        for row in sectorisation.timed:
            self._timed[find(row.sector)].append(row)
        for configuration in sectorisation.configurations:
            for name in configuration.sectors:
                find(name)
        opened: defaultdict[str, list[Span]] = defaultdict(list)
        for sectors, hours in sectorisation.opening:
            spans = common(hours.spans(days), [days])
            for sector in filter(None, map(find, sectors)):
                opened[sector] += spans
        self.opened = {sector: merged(spans) for sector, spans in opened.items()}
        named = dict.fromkeys(name for period in sectorisation.opening for name in period.sectors)
        self.unopened = [name for name in named if not find(name)]

    @property
    def sectors(self) -> list[str]:
        """The elementary sectors in the file's order, and then the collapsed ones."""
        return [*self.names.elementary, *self.names.parts]

    @cached_property
    def covered(self) -> dict[str, list[Span]]:
        """For each elementary sector of the opening scheme, when it is open on its own or as a part of another."""
        return {member: merged(spans) for member, spans in self._openings().items()}

    def covered_twice(self) -> list[str]:
        """The elementary sectors that lie in two open sectors at some time."""
        return [
            member
            for member, spans in self._openings().items()
            if any(start_s < end_s for (_, end_s), (start_s, _) in pairwise(sorted(spans)))
        ]

    def _openings(self) -> dict[str, list[Span]]:
        spans: defaultdict[str, list[Span]] = defaultdict(list)
        for sector, opened in self.opened.items():
            for member in self.names.members(sector):
                spans[member] += opened
        return spans

    def open_spans(self, sector: str) -> Sequence[Span]:
        """Without an opening scheme all sectors are always open. With one, so are the elementary ones outside it."""
        if sector in self.opened:
            return self.opened[sector]
        is_closed = sector in self.covered or (sector in self.names.parts and bool(self.opened))
        return [] if is_closed else ALWAYS

    def counted_spans(self, sector: str) -> Sequence[Span]:
        """When a sector's entries count: while it is open.

        An opening of under an hour would let a whole hour's traffic in. So it is counted over the hour that ends with
        it, though from no more than 30 minutes before it opens, and only within the scheme's periods.
        """
        if sector not in self.opened:
            return self.open_spans(sector)
        hours = [
            (max(min(start_s, end_s - S_PER_HOUR), start_s - S_PER_HOUR / 2), end_s)
            for start_s, end_s in self.opened[sector]
        ]
        return common(merged(hours), _joined(self.covered[member] for member in self.names.members(sector)))

    def limits(self, sector: str) -> list[Limit]:
        """A limit for each capacity that the sector has at some time, the lowest first."""
        by_capacity: defaultdict[float, list[Span]] = defaultdict(list)
        for row in self._timed.get(sector, ()):
            by_capacity[row.capacity_per_h] += row.hours.spans(self.days)
        other_times = outside(_joined(by_capacity.values()))
        by_capacity[self.all_day_per_h.get(sector, math.inf)] += other_times
        by_capacity.pop(math.inf, None)
        if not by_capacity:
            return []
        drawn = _joined(self._drawn_spans[member] for member in self.names.members(sector))
        counted = common(self.counted_spans(sector), drawn)
        limits = []
        so_far: list[Span] = []
        for capacity_per_h, spans in sorted(by_capacity.items()):
            in_force = common(merged(spans), counted)
            so_far = merged(so_far + in_force)
            limits.append(Limit(sector, capacity_per_h, so_far, in_force))
        return [limit for limit in limits if limit.in_force]

    def has_capacity(self, sector: str) -> bool:
        """Whether any is declared for it, at whatever time."""
        return sector in self.all_day_per_h or sector in self._timed

    @cached_property
    def _drawn_spans(self) -> dict[str, list[Span]]:
        """The hours that the sector file gives each sector's volumes."""
        spans: defaultdict[str, list[Span]] = defaultdict(list)
        for area in self.areas:
            spans[area.name] += Hours(area.start_s, area.end_s, area.daily).spans(self.days)
        return spans


def _joined(lists: Iterable[Sequence[Span]]) -> list[Span]:
    return merged([span for spans in lists for span in spans])
