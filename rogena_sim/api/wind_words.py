"""The wind of a run in a few words and figures, for its manifest."""

from typing import Any

import numpy as np

from rogena_sim.api.scenario import Scenario
from rogena_sim.formats.wind.moments import in_words
from rogena_sim.formats.wind.reach import duration_s, points_along
from rogena_sim.formats.wind.sampling import direction_deg, wind_kt
from rogena_sim.model.flight import Schedule
from rogena_sim.model.units import FT_PER_FL
from rogena_sim.model.wind import WindField

_MOST_FLIGHTS_SAMPLED = 5000


def described(scenario: Scenario, traffic: Schedule) -> dict[str, Any] | None:
    """None in still air. `from_deg` and `speed_kt` are the mean vector's, and `mean_kt` is the mean of the speeds."""
    if scenario.wind is None:
        return None
    stated = scenario.settings.wind
    if stated.speed_kt:
        return {
            "words": f"{stated.from_deg:03.0f}° at {stated.speed_kt:g} kt everywhere",
            "source": "settings",
            "from_deg": stated.from_deg,
            "speed_kt": stated.speed_kt,
            "mean_kt": stated.speed_kt,
            "max_kt": stated.speed_kt,
        }
    figures = _met_by(traffic, scenario.wind)
    source = scenario.inputs.get("wind", {}).get("name", "a field")
    moment = f" at {in_words(scenario.wind.times_s[0])} UTC" if stated.at else ""
    met = f"{figures['mean_kt']:.0f} kt on average, mostly from {figures['from_deg']:03.0f}°"
    return {"words": f"{met}, up to {figures['max_kt']:.0f} kt ({source}{moment})", "source": source, **figures}


def _met_by(traffic: Schedule, field: WindField) -> dict[str, float]:
    """The wind along the direct links at the cruise levels, weighted by the time flown in it."""
    flights = traffic.flights[:: len(traffic.flights) // _MOST_FLIGHTS_SAMPLED + 1]
    longitude, latitude, lengths_nm = points_along(traffic, [(flight.entry, flight.exit) for flight in flights])
    durations_s = np.array([[max(duration_s(*each), 1.0)] for each in zip(flights, lengths_nm, strict=True)])
    time_s = [[flight.entry_time_s] for flight in flights] + durations_s * np.linspace(0, 1, longitude.shape[1])
    altitude_ft = [[(flight.cruise_fl or flight.exit_fl) * FT_PER_FL] for flight in flights]
    east_kt, north_kt = wind_kt(field, time_s, altitude_ft, latitude, longitude)
    speed_kt = np.hypot(east_kt, north_kt)
    weights = np.broadcast_to(durations_s, speed_kt.shape)
    mean_east_kt = np.average(east_kt, weights=weights)
    mean_north_kt = np.average(north_kt, weights=weights)
    figures = {
        "from_deg": direction_deg(mean_east_kt, mean_north_kt),
        "speed_kt": np.hypot(mean_east_kt, mean_north_kt),
        "mean_kt": np.average(speed_kt, weights=weights),
        "max_kt": speed_kt.max(),
    }
    return {name: round(float(value), 1) for name, value in figures.items()}
