"""Airports by their codes, from the airportsdata package; and whether a track can lead between two of them."""

from functools import cache
from itertools import product
from typing import NamedTuple

import pyproj

from rogena_sim.model.flight import Position
from rogena_sim.model.units import M_PER_NM

ICAO, IATA, FAA = "icao", "iata", "lid"
_WGS84 = pyproj.Geod(ellps="WGS84")
# Our own assumptions of the longest way from one airport to another: round closed airspace, and with some holding.
_DETOUR = 1.5
_TERMINAL_NM = 150.0
_NEAR_NM = 50.0


class Aerodrome(NamedTuple):
    """`timezone` is a name of the time zone database, or empty."""

    position: Position
    elevation_ft: float
    timezone: str = ""


def airports_of(code: str) -> dict[str, Aerodrome]:
    """The airport that a code names in each system that has it: ICAO's, IATA's and the FAA's, in that order."""
    return _airports().get(code.upper(), {})


def apart_nm(one: Position, other: Position) -> float:
    return float(_WGS84.inv(*one, *other)[2] / M_PER_NM)


def fits_track(origin: str, destination: str, first: Position, last: Position, flown_nm: float) -> bool:
    """Whether a track between these two points can be a part of a flight between two airports, if they are known."""
    if not origin or not destination or origin == destination:
        return True
    pairs = list(product(airports_of(origin).values(), airports_of(destination).values()))
    for start, end in pairs:
        before_nm = apart_nm(start.position, first)
        after_nm = apart_nm(last, end.position)
        longest_nm = _DETOUR * apart_nm(start.position, end.position) + _TERMINAL_NM
        onward = after_nm <= apart_nm(first, end.position) + _NEAR_NM
        if max(before_nm, after_nm) <= _NEAR_NM or (onward and before_nm + flown_nm + after_nm <= longest_nm):
            return True
    return not pairs


@cache
def _airports() -> dict[str, dict[str, Aerodrome]]:
    import airportsdata

    by_code: dict[str, dict[str, Aerodrome]] = {}
    known = airportsdata.load().values()
    airports = [Aerodrome(Position(each["lon"], each["lat"]), float(each["elevation"]), each["tz"]) for each in known]
    for system in (ICAO, IATA, FAA):
        for each, airport in zip(known, airports, strict=True):
            if code := str(each.get(system)):
                by_code.setdefault(code, {})[system] = airport
    return by_code
