"""A table from the total-energy equation: (thrust − drag) × speed goes into height and speed."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rogena_sim.flying import table
from rogena_sim.flying.atmosphere import cas_to_tas_kt
from rogena_sim.flying.sources.rules import Speed, bound_rates, rows_with_speeds
from rogena_sim.flying.table import ALTITUDES_FT, ROW_FT
from rogena_sim.model.units import GRAVITY_MPS2, M_PER_FT, MPS_PER_KT, Floats

_GATHERED_CAS_KT_PER_FT = 0.01  # speed is gathered after take-off, and shed before landing
_BRAKED_DRAG = 1.6  # drag with speed brakes out, over clean drag


@dataclass(frozen=True)
class Operation:
    """How a type is loaded and flown. `light_kg` gives the greatest climb rate."""

    mass_kg: float
    light_kg: float
    ceiling_ft: float
    min_cas_kt: float
    climb: Speed
    cruise: Speed
    descent: Speed
    limit: Speed


class Forces(Protocol):
    """Each method takes and gives one value for each of `ALTITUDES_FT`."""

    def drag_n(self, mass_kg: Floats, tas_kt: Floats) -> Floats: ...
    def climb_thrust_n(self, tas_kt: Floats) -> Floats: ...
    def idle_thrust_n(self, tas_kt: Floats) -> Floats: ...
    def fuel_kg_min(self, thrust_n: Floats, tas_kt: Floats) -> Floats: ...


def _rate_fpm(excess_n: Floats, mass_kg: Floats, tas_kt: Floats) -> Floats:
    """The vertical rate that an excess of thrust gives while the speed follows its schedule."""
    tas_mps = tas_kt * MPS_PER_KT
    height_share = 1 / (1 + tas_mps * np.gradient(tas_mps, ROW_FT * M_PER_FT) / GRAVITY_MPS2)
    return np.asarray(excess_n * tas_mps / (mass_kg * GRAVITY_MPS2) * height_share * 60 / M_PER_FT)


def _speeds(operation: Operation) -> Floats:
    terminal_kt = cas_to_tas_kt(operation.min_cas_kt + _GATHERED_CAS_KT_PER_FT * ALTITUDES_FT, ALTITUDES_FT)
    return rows_with_speeds(
        operation.cruise.tas_kt(),
        np.minimum(operation.climb.tas_kt(), terminal_kt),
        np.minimum(operation.descent.tas_kt(), terminal_kt),
        cas_to_tas_kt(operation.min_cas_kt, ALTITUDES_FT),
        operation.limit.tas_kt(),
    )


def energy_rows(operation: Operation, forces: Forces) -> Floats:
    rows = _speeds(operation)
    mass_kg = np.full(len(rows), operation.mass_kg)
    light_kg = np.full(len(rows), operation.light_kg)

    climb_kt = rows[:, table.CLIMB_KT]
    thrust_n = forces.climb_thrust_n(climb_kt)
    for column, kg in ((table.CLIMB_FPM, mass_kg), (table.MAX_CLIMB_FPM, light_kg)):
        rows[:, column] = _rate_fpm(thrust_n - forces.drag_n(kg, climb_kt), kg, climb_kt)
    rows[:, table.CLIMB_FUEL] = forces.fuel_kg_min(thrust_n, climb_kt)

    descent_kt = rows[:, table.DESCENT_KT]
    idle_n, drag_n = forces.idle_thrust_n(descent_kt), forces.drag_n(mass_kg, descent_kt)
    rows[:, table.DESCENT_FPM] = _rate_fpm(drag_n - idle_n, mass_kg, descent_kt)
    rows[:, table.MAX_DESCENT_FPM] = _rate_fpm(_BRAKED_DRAG * drag_n - idle_n, mass_kg, descent_kt)
    rows[:, table.DESCENT_FUEL] = forces.fuel_kg_min(idle_n, descent_kt)

    for fuel, speed in ((table.CRUISE_FUEL, table.CRUISE_KT), (table.HOLD_FUEL, table.HOLD_KT)):
        rows[:, fuel] = forces.fuel_kg_min(forces.drag_n(mass_kg, rows[:, speed]), rows[:, speed])
    bound_rates(rows)
    return rows
