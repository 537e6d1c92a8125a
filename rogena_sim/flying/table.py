"""The performance table that every source delivers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol

import numpy as np

from rogena_sim.model.units import GRAVITY_MPS2, M_PER_FT, MPS_PER_KT, Floats

ROW_FT = 1000.0
ALTITUDES_FT = np.arange(61) * ROW_FT

# Columns. Speeds are true airspeeds, rates are positive both ways, and fuel flows are in kg/min.
CRUISE_KT, CLIMB_KT, DESCENT_KT, HOLD_KT, MIN_KT, MAX_KT = range(6)
CLIMB_FPM, MAX_CLIMB_FPM, DESCENT_FPM, MAX_DESCENT_FPM = range(6, 10)
# The flow in each phase as the source states it: at the nominal mass, and the phase's own speed and rate.
CRUISE_FUEL, CLIMB_FUEL, DESCENT_FUEL = range(10, 13)

# The other columns give the flow at any speed, rate and mass. `load` is the mass over the nominal mass.
LOAD_PER_KG = 13  # one over the nominal mass, and the same in every row
BASE_FUEL = 14  # the part of the flow in level flight that depends on neither speed nor mass
PARASITE_FUEL = 15  # times speed³, the part for friction and form drag
INDUCED_FUEL = 16  # times load² over speed, the part for lift
WAVE_FUEL = 17  # times the cube of the speed above `WAVE_KT`, the part for compressibility
WAVE_KT = 18  # where wave drag begins at the nominal mass
FASTEST_KT = 19  # the highest speed for which these hold
# A jet turns fuel into energy less well when it is slow, so the next two are multiplied by 1 + `THRUST_KT` / speed.
RISING_FUEL = 20  # kg of fuel to raise the nominal mass by a foot
SINKING_FUEL = 21  # kg of fuel spared when it sinks by a foot; never more than `RISING_FUEL`
THRUST_KT = 22  # the speed at which half of the engines' consumption is for thrust, and half for power
IDLE_FUEL = 23  # the least flow
COLUMNS = 24

WAVE_PER_LOAD = 0.14  # a heavier wing meets wave drag as if it flew faster, by this share for each unit of load
FT_PER_KT2 = MPS_PER_KT**2 / GRAVITY_MPS2 / M_PER_FT  # gaining 1 kt at v kt takes the energy of v times this in feet

Size = Literal["heavy", "medium", "light"]


@dataclass(frozen=True, eq=False)
class Performance:
    """How one aircraft type flies.

    `rows` has a row for each of `ALTITUDES_FT`, with every value finite and positive. Rows go on above the ceiling,
    since a scheduled level is flown wherever it lies. `model` names the table, such as `openap:A320`; `stand_in`
    says that some or all of it is not the type's own. `max_mass_kg` is the greatest take-off mass.
    """

    model: str
    stand_in: bool
    size: Size
    ceiling_ft: float
    rows: Floats
    max_mass_kg: float

    @cached_property
    def nominal_mass_kg(self) -> float:
        return float(1 / self.rows[0, LOAD_PER_KG])

    @cached_property
    def cruise_kg_per_nm(self) -> float:
        """The fuel for a mile at the nominal mass and the cruise speed, at the best level up to the ceiling."""
        rows = self.rows[self.ceiling_ft >= ALTITUDES_FT]
        return float((60 * rows[:, CRUISE_FUEL] / rows[:, CRUISE_KT]).min())


class PerformanceSource(Protocol):
    def lookup(self, aircraft_type: str) -> Performance:
        """The table for an ICAO designator in any letter case; a stand-in for a blank or unknown one."""
