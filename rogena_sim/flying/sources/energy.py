"""A table from the total-energy equation: (thrust − drag) × speed goes into height and speed."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from rogena_sim.flying import table
from rogena_sim.flying.atmosphere import cas_to_tas_kt, crossover_ft
from rogena_sim.flying.sources.rules import BRAKED_DRAG, LOW_LEVEL_FT, SpeedRule, bound_rates, rows_with_speeds
from rogena_sim.flying.table import ALTITUDES_FT, ROW_FT
from rogena_sim.model.units import GRAVITY_MPS2, M_PER_FT, MPS_PER_KT, Floats

_BLEND_FT = 2000.0


class Descent(NamedTuple):
    """Usual rates in ft/min: below FL100, up to the crossover level, and above it. Idle thrust may give less."""

    low: float
    at_cas: float
    at_mach: float


@dataclass(frozen=True)
class Operation:
    """How a type is loaded and flown. `light_kg` gives the greatest climb rate."""

    mass_kg: float
    light_kg: float
    ceiling_ft: float
    min_cas_kt: float
    climb: SpeedRule
    cruise: SpeedRule
    descent: SpeedRule
    limit: SpeedRule
    descent_fpm: Descent
    gathered_kt_per_ft: float = 0.01  # how fast the CAS rises with height near the ground, from `min_cas_kt`


class Forces(Protocol):
    """Each method takes and gives one value for each of `ALTITUDES_FT`."""

    def drag_n(self, mass_kg: float, tas_kt: Floats) -> Floats: ...
    def climb_thrust_n(self, tas_kt: Floats) -> Floats: ...
    def idle_thrust_n(self, tas_kt: Floats) -> Floats: ...


class Burner(Protocol):
    """What gives a type's fuel flow. Each method takes and gives one value for each of `ALTITUDES_FT`."""

    def flow_kg_min(self, tas_kt: Floats, excess_n: Floats) -> Floats:
        """The flow at the nominal mass, with this much more thrust than drag."""

    def idle_kg_min(self) -> Floats: ...


def fpm_per_n(mass_kg: float, tas_kt: Floats) -> Floats:
    """The vertical rate that a newton of excess thrust gives while the speed follows its schedule."""
    tas_mps = tas_kt * MPS_PER_KT
    height_share = 1 / (1 + tas_mps * np.gradient(tas_mps, ROW_FT * M_PER_FT) / GRAVITY_MPS2)
    return np.asarray(tas_mps / (mass_kg * GRAVITY_MPS2) * height_share * 60 / M_PER_FT)


def speed_rows(operation: Operation) -> Floats:
    gathered_cas_kt = operation.min_cas_kt + operation.gathered_kt_per_ft * ALTITUDES_FT
    terminal_kt = cas_to_tas_kt(gathered_cas_kt, ALTITUDES_FT)
    return rows_with_speeds(
        operation.cruise.tas_kt(),
        np.minimum(operation.climb.tas_kt(), terminal_kt),
        np.minimum(operation.descent.tas_kt(), terminal_kt),
        cas_to_tas_kt(operation.min_cas_kt, ALTITUDES_FT),
        operation.limit.tas_kt(),
    )


def _usual_descent_fpm(operation: Operation) -> Floats:
    usual = operation.descent_fpm
    crossing_ft = float(crossover_ft(operation.descent.cas_kt, operation.descent.mach))
    change_ft = max(crossing_ft, LOW_LEVEL_FT + 2 * _BLEND_FT)
    corners_ft = (LOW_LEVEL_FT - _BLEND_FT, LOW_LEVEL_FT + _BLEND_FT, change_ft - _BLEND_FT, change_ft + _BLEND_FT)
    return np.asarray(np.interp(ALTITUDES_FT, corners_ft, (usual.low, usual.at_cas, usual.at_cas, usual.at_mach)))


def _fill_rates(rows: Floats, operation: Operation, forces: Forces) -> None:
    climb_kt = rows[:, table.CLIMB_KT]
    thrust_n = forces.climb_thrust_n(climb_kt)
    for column, mass_kg in ((table.CLIMB_FPM, operation.mass_kg), (table.MAX_CLIMB_FPM, operation.light_kg)):
        rows[:, column] = (thrust_n - forces.drag_n(mass_kg, climb_kt)) * fpm_per_n(mass_kg, climb_kt)

    descent_kt = rows[:, table.DESCENT_KT]
    idle_n = forces.idle_thrust_n(descent_kt)
    drag_n = forces.drag_n(operation.mass_kg, descent_kt)
    sink_fpm_per_n = fpm_per_n(operation.mass_kg, descent_kt)
    rows[:, table.DESCENT_FPM] = np.minimum((drag_n - idle_n) * sink_fpm_per_n, _usual_descent_fpm(operation))
    rows[:, table.MAX_DESCENT_FPM] = (BRAKED_DRAG * drag_n - idle_n) * sink_fpm_per_n
    bound_rates(rows)


def energy_rows(operation: Operation, forces: Forces) -> Floats:
    """A new table with its speeds and rates."""
    rows = speed_rows(operation)
    _fill_rates(rows, operation, forces)
    return rows


def fill_phase_flows(rows: Floats, mass_kg: float, burner: Burner) -> None:
    """Fill the flows of idle, cruise, climb and descent, for the speeds and rates that the table has."""
    rows[:, table.IDLE_FUEL] = burner.idle_kg_min()
    for fuel, speed, rate_fpm in (
        (table.CRUISE_FUEL, table.CRUISE_KT, 0.0),
        (table.CLIMB_FUEL, table.CLIMB_KT, rows[:, table.CLIMB_FPM]),
        (table.DESCENT_FUEL, table.DESCENT_KT, -rows[:, table.DESCENT_FPM]),
    ):
        tas_kt = rows[:, speed]
        flow_kg_min = burner.flow_kg_min(tas_kt, rate_fpm / fpm_per_n(mass_kg, tas_kt))
        rows[:, fuel] = np.maximum(flow_kg_min, rows[:, table.IDLE_FUEL])
