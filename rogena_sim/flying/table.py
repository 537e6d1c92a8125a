"""The performance table that every source delivers."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from rogena_sim.model.units import Floats

ROW_FT = 1000.0
ALTITUDES_FT = np.arange(61) * ROW_FT

# Columns. Speeds are true airspeeds, rates are positive both ways, and fuel flows are in kg/min.
CRUISE_KT, CLIMB_KT, DESCENT_KT, HOLD_KT, MIN_KT, MAX_KT = range(6)
CLIMB_FPM, MAX_CLIMB_FPM, DESCENT_FPM, MAX_DESCENT_FPM = range(6, 10)
CRUISE_FUEL, CLIMB_FUEL, DESCENT_FUEL, HOLD_FUEL = range(10, 14)
COLUMNS = 14

Size = Literal["heavy", "medium", "light"]


@dataclass(frozen=True, eq=False)
class Performance:
    """How one aircraft type flies.

    `rows` has a row for each of `ALTITUDES_FT`, with every value finite and positive. Rows go on above the ceiling,
    since a scheduled level is flown wherever it lies. `model` names the table, such as `openap:A320`; `stand_in`
    says that it is not the type's own.
    """

    model: str
    stand_in: bool
    size: Size
    ceiling_ft: float
    rows: Floats


class PerformanceSource(Protocol):
    def lookup(self, aircraft_type: str) -> Performance:
        """The table for an ICAO designator in any letter case; a stand-in for a blank or unknown one."""
