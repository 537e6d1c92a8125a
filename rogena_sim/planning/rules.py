"""The `rules` that bear on how a flight may be routed: its first track, and the levels that it may cruise at."""

import math
from dataclasses import replace

from rogena_sim.flying.fleet import Aircraft, changed
from rogena_sim.flying.records import Intent
from rogena_sim.model.compiled import kernel
from rogena_sim.model.settings import RuleSettings
from rogena_sim.model.trajectory import X_NM, Y_NM
from rogena_sim.model.units import FT_PER_FL

_SAME_DIRECTION_FT = 2000.0
_ON_TRACK_NM = 0.25  # how far a flight keeps to its link before it may begin a turn


@kernel
def own_level_ft(intent: Intent, level_ft: float) -> float:
    """The nearest level that the flight may cruise at; of two, the farther from its own. NaN stays NaN."""
    if math.isnan(level_ft) or level_ft in (intent.entry_ft, intent.exit_ft):
        return level_ft
    steps = (level_ft - intent.level_anchor_ft) / intent.level_step_ft
    return intent.level_anchor_ft + math.copysign(math.floor(abs(steps) + 0.5), steps) * intent.level_step_ft


def _cruise_fl(aircraft: Aircraft) -> float:
    """The level that the flight's other levels count from. An entry or exit between levels is a poor guide."""
    flight = aircraft.flight
    if flight.cruise_fl is not None:
        return flight.cruise_fl
    return max(flight.entry_fl, flight.exit_fl, key=lambda fl: (fl % 10 == 0, fl))


def under_rules(aircraft: Aircraft, rules: RuleSettings) -> Aircraft:
    """The aircraft, made to fly every route by the rules. Its nominal route keeps them as it is."""
    fields: dict[str, float] = {}
    if rules.enter_on_track:
        east, north = (aircraft.direct[1] - aircraft.direct[0])[[X_NM, Y_NM]].tolist()
        length = math.hypot(east, north)
        fields |= {"east": east / length, "north": north / length, "straight_nm": _ON_TRACK_NM}
    if rules.own_levels:
        fields |= {
            "keeps_levels": True,
            "level_anchor_ft": _cruise_fl(aircraft) * FT_PER_FL,
            "level_step_ft": _SAME_DIRECTION_FT,
            "entry_ft": aircraft.flight.entry_fl * FT_PER_FL,
        }
    return replace(aircraft, model=changed(aircraft.model, **fields)) if fields else aircraft
