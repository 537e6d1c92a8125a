"""The wind of a run in a few words and figures, for its manifest."""

from typing import Any

from rogena_sim.api.scenario import Scenario
from rogena_sim.model.flight import Schedule


def described(scenario: Scenario, traffic: Schedule) -> dict[str, Any] | None:
    """None in still air."""
    if scenario.wind is None:
        return None
    stated = scenario.settings.wind
    return {
        "words": f"{stated.from_deg:03.0f}° at {stated.speed_kt:g} kt everywhere",
        "source": "settings",
        "from_deg": stated.from_deg,
        "speed_kt": stated.speed_kt,
        "mean_kt": stated.speed_kt,
        "max_kt": stated.speed_kt,
    }
