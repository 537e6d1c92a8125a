"""Fuel flow, and the mass that it depends on."""

from rogena_sim.flying.own_table import value_at
from rogena_sim.flying.table import CLIMB_FPM, CLIMB_FUEL, CRUISE_FUEL, DESCENT_FPM, DESCENT_FUEL, Performance
from rogena_sim.model.compiled import inlined
from rogena_sim.model.units import Floats


def entry_mass_kg(performance: Performance, distance_nm: float) -> float:
    """The mass at the entry of a flight of this length. The tables hold one mass, so it has no effect."""
    return 0.0


@inlined
def fuel_flow(
    table: Floats, altitude_ft: float, airspeed_kt: float, climb_fpm: float, gain_kt_per_min: float, mass_kg: float
) -> float:
    """The flow in kg/min. `climb_fpm` is negative in a descent, and `gain_kt_per_min` while slowing down."""
    level_flow = value_at(table, CRUISE_FUEL, altitude_ft)
    if climb_fpm >= 0:
        effort = climb_fpm / value_at(table, CLIMB_FPM, altitude_ft)
        return level_flow + max(value_at(table, CLIMB_FUEL, altitude_ft) - level_flow, 0.0) * effort
    effort = min(-climb_fpm / value_at(table, DESCENT_FPM, altitude_ft), 1.0)
    return level_flow + (value_at(table, DESCENT_FUEL, altitude_ft) - level_flow) * effort
