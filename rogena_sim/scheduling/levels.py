"""Levels that suit a generated flight's type and direction.

Only our own class tables are used, so that a schedule does not change with the version of OpenAP.
"""

import random

from rogena_sim.flying.sources.classes import CLASSES, class_table
from rogena_sim.flying.sources.designators import KNOWN
from rogena_sim.flying.table import CLIMB_FPM, CLIMB_KT, CRUISE_KT, DESCENT_FPM, DESCENT_KT, ROW_FT
from rogena_sim.model.units import FT_PER_FL

_STEP_FL = 10
_LOWEST_FL = 30
_LARGEST_CHANGE_FL = 120
_USED_SHARE = 0.5  # of the route: a type can be weaker than its class, and a planner needs room too


def cruise_levels(aircraft_type: str) -> range:
    lowest, highest = CLASSES[kind_of(aircraft_type)].usual_fl
    return range(lowest, highest + 1, _STEP_FL)


def cruise_kt(aircraft_type: str, fl: float) -> float:
    return float(round(class_table(kind_of(aircraft_type)).rows[_row(fl), CRUISE_KT]))


def entry_and_exit_fl(
    aircraft_type: str, eastbound: bool, length_nm: float, climbing: float, chance: random.Random
) -> tuple[float, float]:
    """Cruise is at odd levels eastbound and even ones westbound. Some flights climb to it, or descend from it."""
    levels = [fl for fl in cruise_levels(aircraft_type) if fl // _STEP_FL % 2 == eastbound]
    cruise_fl = levels[round(chance.triangular(-0.49, len(levels) - 0.51))]
    if chance.random() >= climbing:
        return cruise_fl, cruise_fl
    up = chance.random() < 0.5
    low_fl = chance.choice(_within_reach(aircraft_type, cruise_fl, length_nm * _USED_SHARE, up) or [cruise_fl])
    return (low_fl, cruise_fl) if up else (cruise_fl, low_fl)


def kind_of(aircraft_type: str) -> str:
    return KNOWN[aircraft_type].kind if aircraft_type in KNOWN else "medium_jet"


def _row(fl: float) -> int:
    return round(fl * FT_PER_FL / ROW_FT)


def _within_reach(aircraft_type: str, cruise_fl: int, length_nm: float, up: bool) -> list[int]:
    """The lower levels of the same direction that lie within this length of climb or descent."""
    rows = class_table(kind_of(aircraft_type)).rows
    speed, rate = (CLIMB_KT, CLIMB_FPM) if up else (DESCENT_KT, DESCENT_FPM)
    levels = []
    for fl in range(cruise_fl - 2 * _STEP_FL, max(cruise_fl - _LARGEST_CHANGE_FL, _LOWEST_FL) - 1, -2 * _STEP_FL):
        between = rows[_row(fl) + 1 : _row(fl + 2 * _STEP_FL) + 1]
        length_nm -= float((ROW_FT / between[:, rate] * between[:, speed]).sum()) / 60
        if length_nm < 0:
            break
        levels.append(fl)
    return levels
