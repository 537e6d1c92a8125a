"""Scenarios in the paper's 200 x 200 NM plane, on one level. The paper's own were never published."""

import math
import random

from rogena_sim.model.flight import Flight, Position, Schedule
from rogena_sim.model.seeds import stream_seed
from rogena_sim.model.units import S_PER_HOUR

_SIDE_NM = 200.0
_LEVEL = 330.0
_MINIMUM_NM = 5.0
_SPEEDS_KT = (420.0, 480.0)
# The paper's scenarios had no conflict that a route could not solve, so no flight starts or ends close to another.
_CLEAR_ENDS_NM = 12.0
_WINDOW_S = 2100.0  # entries over this time give about 17 conflicts


def _flight(name: str, time_s: float, start: complex, end: complex, speed_kt: float) -> Flight:
    ends = (Position(point.real, point.imag) for point in (start, end))
    return Flight(name, time_s, *ends, _LEVEL, _LEVEL, "A320", speed_kt)  # type: ignore[call-arg,arg-type]


def _direction(angle_rad: float) -> complex:
    return complex(math.cos(angle_rad), math.sin(angle_rad))


def _inside(*points: complex) -> bool:
    return all(0 <= point.real <= _SIDE_NM and 0 <= point.imag <= _SIDE_NM for point in points)


def _link(stream: random.Random, length_nm: float) -> tuple[complex, complex]:
    while True:
        start = complex(stream.uniform(0, _SIDE_NM), stream.uniform(0, _SIDE_NM))
        end = start + length_nm * _direction(stream.uniform(0, math.tau))
        if _inside(end):
            return start, end


def _gaps_nm(first: Flight, second: Flight) -> tuple[float, float]:
    """How near two direct flights come: at all, and while one of them is at its entry or exit."""
    motions = []
    for flight in (first, second):
        start = complex(*flight.entry)
        link = complex(*flight.exit) - complex(*flight.entry)
        duration_s = abs(link) / (flight.speed_kt or 0.0) * S_PER_HOUR
        velocity = link / duration_s
        motions.append((start - velocity * flight.entry_time_s, velocity, flight.entry_time_s + duration_s))
    start_s, end_s = max(first.entry_time_s, second.entry_time_s), min(motions[0][2], motions[1][2])
    if start_s > end_s:
        return math.inf, math.inf
    offset, closing = motions[0][0] - motions[1][0], motions[0][1] - motions[1][1]
    when_s = min(max(-(offset / closing).real, start_s), end_s)
    return abs(offset + closing * when_s), min(abs(offset + closing * each) for each in (start_s, end_s))


def one_conflict(length_nm: float, seed: int) -> Schedule:
    """Table 1: a flight of this length, `second`, meets one that is already under way."""
    stream = random.Random(stream_seed(seed, "one conflict", round(length_nm)))
    while True:
        start, end = _link(stream, length_nm)
        speed_kt, other_kt = stream.uniform(*_SPEEDS_KT), stream.uniform(*_SPEEDS_KT)
        flown_nm = stream.uniform(0.3, 0.7) * length_nm
        meeting = start + (end - start) * flown_nm / length_nm + 2 * _direction(stream.uniform(0, math.tau))
        track = _direction(stream.uniform(0, math.tau))
        other_start, other_end = meeting - track * other_kt * (flown_nm / speed_kt + 1 / 60), meeting + track * 30
        first, second = (
            _flight("first", 0, other_start, other_end, other_kt),
            _flight("second", 60, start, end, speed_kt),
        )
        if _inside(other_start, other_end) and _gaps_nm(first, second)[1] > _CLEAR_ENDS_NM:
            return Schedule((first, second), planar=True)


def forty_flights(seed: int) -> Schedule:
    """Tables 2 and 3: forty flights of 155 NM on average, whose direct links have 15 to 19 conflicts."""
    stream = random.Random(stream_seed(seed, "forty flights"))
    while True:
        flights: list[Flight] = []
        conflicts = 0
        while len(flights) < 40:
            link, time_s = _link(stream, stream.uniform(110, 200)), round(stream.uniform(0, _WINDOW_S))
            flight = _flight(f"F{len(flights) + 1:02}", time_s, *link, stream.uniform(*_SPEEDS_KT))
            gaps_nm = [_gaps_nm(flight, other) for other in flights]
            if all(at_ends_nm > _CLEAR_ENDS_NM for _, at_ends_nm in gaps_nm):
                flights.append(flight)
                conflicts += sum(least_nm < _MINIMUM_NM for least_nm, _ in gaps_nm)
        if 15 <= conflicts <= 19:
            return Schedule(tuple(flights), planar=True)
