"""Airports by their codes, from the airportsdata package."""

from functools import cache

from rogena_sim.importing.recording import Aerodrome
from rogena_sim.model.flight import Position


def airport(code: str) -> Aerodrome | None:
    """By its ICAO code, else its IATA code, else the FAA's."""
    return _airports().get(code.upper())


@cache
def _airports() -> dict[str, Aerodrome]:
    import airportsdata

    known = airportsdata.load().values()
    by_code: dict[str, Aerodrome] = {}
    for system in ("lid", "iata", "icao"):
        for each in known:
            if code := str(each.get(system)):
                by_code[code] = Aerodrome(Position(each["lon"], each["lat"]), float(each["elevation"]))
    return by_code
