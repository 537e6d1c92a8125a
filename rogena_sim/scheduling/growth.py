"""A schedule thinned, or grown with clones of its own flights."""

import fnmatch
import functools
import logging
import math
import random
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import pyproj

from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Flight, Position, Schedule
from rogena_sim.model.seeds import stream_seed
from rogena_sim.model.settings import TrafficSettings
from rogena_sim.model.spans import Span
from rogena_sim.model.text import some
from rogena_sim.model.units import M_PER_NM, S_PER_DAY

_log = logging.getLogger(__name__)

_WGS84 = pyproj.Geod(ellps="WGS84")


PATTERNS = ("origin", "destination", "aircraft_type", "callsign")


@dataclass(frozen=True)
class Flow:
    """A row of a forecast: the flights that fit its patterns and enter in its hours grow by its factor.

    A blank pattern fits any flight. Hours that are not `dated` are times of day.
    """

    factor: float
    origin: str = ""
    destination: str = ""
    aircraft_type: str = ""
    callsign: str = ""
    hours: Span | None = None
    dated: bool = False

    def fits(self, flight: Flight) -> bool:
        if self.hours:
            start_s, end_s = self.hours
            since_s = flight.entry_time_s - start_s
            if not 0 <= (since_s if self.dated else since_s % S_PER_DAY) < end_s - start_s:
                return False
        values = (flight.origin, flight.destination, flight.aircraft_type, flight.callsign or flight.flight_id)
        return all(_fits(value, getattr(self, name)) for name, value in zip(PATTERNS, values, strict=True))


@functools.lru_cache(maxsize=2**16)
def _fits(value: str, patterns: str) -> bool:
    """A cell may list several patterns, as in "EG*, EI*"."""
    listed = re.findall(r"[^\s,;|]+", patterns.upper())
    return not listed or any(fnmatch.fnmatchcase(value.upper(), pattern) for pattern in listed)


def grown(schedule: Schedule, settings: TrafficSettings, seed: int, flows: Sequence[Flow] = ()) -> Schedule:
    """Each flow's flights times its factor and `settings.factor`, to the nearest whole one. A fixed route flies once.

    Flights are taken in rounds: the originals, then a first clone of each, and so on. The last round is cut short
    in an order that depends only on the seed and the ids, so a higher factor contains a lower one's flights.
    """
    if settings.factor == 1 and not flows:
        return schedule
    mark = _clone_mark(schedule.flights)
    flights = [flight for flight in schedule.flights if flight.fixed_route]
    for originals, count in grown_counts(schedule, settings.factor, flows):
        for copy in range(math.ceil(count / len(originals))):
            chosen = _first_in_line(originals, count - copy * len(originals), seed, copy)
            flights += [_clone(each, mark, copy, schedule.planar, settings, seed) if copy else each for each in chosen]
    cause = "The growth" if flows else f"traffic.factor {settings.factor:g}"
    _log.info("%s makes %d flights of %d.", cause, len(flights), len(schedule.flights))
    return replace(schedule, flights=tuple(flights))


def grown_counts(schedule: Schedule, factor: float, flows: Sequence[Flow]) -> list[tuple[tuple[Flight, ...], int]]:
    """The flights of each flow, and how many they become. Raises `InputError` for none in all, or too many."""
    members: defaultdict[int, list[Flight]] = defaultdict(list)
    for flight in schedule.flights:
        if not flight.fixed_route:
            members[next((row for row, flow in enumerate(flows) if flow.fits(flight)), len(flows))].append(flight)
    if idle := [str(row + 1) for row in range(len(flows)) if row not in members]:
        _log.warning("No flight counts for these rows of the growth: %s. The first row that fits counts.", some(idle))
    factors = [*(flow.factor for flow in flows), 1.0]
    groups = [tuple(members[row]) for row in sorted(members)]
    # The running sum is rounded, so that many small flows together still grow as they should.
    sums = accumulate(len(members[row]) * factors[row] * factor for row in sorted(members))
    counts = [after - before for before, after in pairwise([0, *(math.floor(each + 0.5) for each in sums)])]
    total = sum(counts) + len(schedule.flights) - sum(map(len, groups))
    if not 1 <= total <= limits.FLIGHTS:
        cause = "the growth" if flows else f"traffic.factor {factor:g}"
        problem = f"{cause} makes {total:,} flights of {len(schedule.flights):,}"
        raise InputError(Fault(problem, f"Choose a factor that gives 1 to {limits.FLIGHTS:,} flights"))
    return list(zip(groups, counts, strict=True))


def _clone_mark(originals: tuple[Flight, ...]) -> str:
    """What stands between an id and its clone's number: a run of `+` that no id holds."""
    mark = "+"
    while any(mark in flight.flight_id for flight in originals):
        mark += "+"
    return mark


def _first_in_line(flights: tuple[Flight, ...], count: int, seed: int, copy: int) -> tuple[Flight, ...]:
    if count >= len(flights):
        return flights
    return tuple(sorted(flights, key=lambda flight: stream_seed(seed, "rank", flight.flight_id, copy))[:count])


def _clone(flight: Flight, mark: str, copy: int, planar: bool, settings: TrafficSettings, seed: int) -> Flight:
    chance = random.Random(stream_seed(seed, "clone", flight.flight_id, copy))
    shift_s = round(chance.uniform(-1, 1) * settings.shift_s, 3)
    right_nm = chance.uniform(-1, 1) * settings.scatter_nm
    clone = replace(flight, flight_id=f"{flight.flight_id}{mark}{copy}", entry_time_s=flight.entry_time_s + shift_s)
    return _moved_sideways(clone, right_nm, planar) if right_nm else clone


def _moved_sideways(flight: Flight, right_nm: float, planar: bool) -> Flight:
    """The whole route moved at right angles to its direct link, which keeps its shape and length."""
    if planar:
        track = math.atan2(flight.exit.east - flight.entry.east, flight.exit.north - flight.entry.north)
    else:
        track = math.radians(_WGS84.inv(*flight.entry, *flight.exit)[0])

    def moved(point: Position) -> Position:
        if planar:
            return Position(point.east + right_nm * math.cos(track), point.north - right_nm * math.sin(track))
        # North turns along the way, by as much as the line from the entry does.
        out_deg, back_deg, metres = _WGS84.inv(*flight.entry, *point)
        turn_deg = back_deg + 180 - out_deg if metres else 0.0
        return Position(*_WGS84.fwd(*point, math.degrees(track) + turn_deg + 90, right_nm * M_PER_NM)[:2])

    waypoints = tuple(point._replace(position=moved(point.position)) for point in flight.waypoints)
    return replace(flight, entry=moved(flight.entry), exit=moved(flight.exit), waypoints=waypoints)
