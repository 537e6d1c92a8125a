"""Airports by their codes, from the airportsdata package."""

from functools import cache

from rogena_sim.importing.radar.recording import Airport
from rogena_sim.model.flight import Position


def airport(code: str) -> Airport | None:
    """By its ICAO code, else its IATA code, else the FAA's."""
    return _airports().get(code.upper())


@cache
def _airports() -> dict[str, Airport]:
    import airportsdata

    known = airportsdata.load().values()
    by_code: dict[str, Airport] = {}
    for system in ("lid", "iata", "icao"):
        for each in known:
            if code := str(each.get(system)):
                by_code[code] = Airport(Position(each["lon"], each["lat"]), float(each["elevation"]))
    return by_code
