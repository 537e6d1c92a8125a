"""A schedule thinned, or grown with clones of its own flights."""

import logging
import math
import random
from dataclasses import replace

import pyproj

from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Flight, Position, Schedule
from rogena_sim.model.seeds import stream_seed
from rogena_sim.model.settings import TrafficSettings
from rogena_sim.model.units import M_PER_NM

_WGS84 = pyproj.Geod(ellps="WGS84")


def grown(schedule: Schedule, settings: TrafficSettings, seed: int) -> Schedule:
    """`settings.factor` times the flights, to the nearest whole one.

    Flights are taken in rounds: the originals, then a first clone of each, and so on. The last round is cut short
    in an order that depends only on the seed and the ids, so a higher factor contains a lower one's flights.
    """
    if settings.factor == 1:
        return schedule
    originals = schedule.flights
    count = grown_count(len(originals), settings.factor)
    mark = _clone_mark(originals)
    flights: list[Flight] = []
    for copy in range(math.ceil(count / len(originals))):
        chosen = _first_in_line(originals, count - len(flights), seed, copy)
        flights += [
            _clone(flight, mark, copy, schedule.planar, settings, seed) if copy else flight for flight in chosen
        ]
    logging.getLogger(__name__).info(
        "traffic.factor %g makes %d flights of %d.", settings.factor, count, len(originals)
    )
    return Schedule(tuple(flights), schedule.planar)


def grown_count(originals: int, factor: float) -> int:
    """How many flights a factor makes. Raises `InputError` for none, or too many."""
    count = math.floor(originals * factor + 0.5)
    if not 1 <= count <= limits.FLIGHTS:
        problem = f"traffic.factor {factor:g} makes {count:,} flights of {originals:,}"
        raise InputError(Fault(problem, f"Choose a factor that gives 1 to {limits.FLIGHTS:,} flights"))
    return count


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
