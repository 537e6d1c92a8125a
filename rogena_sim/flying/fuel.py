"""Fuel flow at any speed, level, rate and mass, from the columns that `sources.fuel_columns` prepares."""

import numpy as np

from rogena_sim.flying.air import sound_ratio
from rogena_sim.flying.own_table import band_of
from rogena_sim.flying.records import FlightModel
from rogena_sim.flying.table import (
    ALTITUDES_FT,
    BASE_FUEL,
    CRUISE_FUEL,
    FASTEST_KT,
    FT_PER_KT2,
    HOLD_KT,
    IDLE_FUEL,
    INDUCED_FUEL,
    LOAD_PER_KG,
    MIN_KT,
    PARASITE_FUEL,
    RISING_FUEL,
    ROW_FT,
    SINKING_FUEL,
    THRUST_KT,
    WAVE_FUEL,
    WAVE_KT,
    WAVE_PER_LOAD,
    Performance,
)
from rogena_sim.model.compiled import inlined, kernel
from rogena_sim.model.trajectory import ALTITUDE_FT, FUEL_KG, TIME_S, X_NM, Y_NM
from rogena_sim.model.units import Floats

_LEAST_LOAD = 0.6  # about an empty aircraft; a schedule may ask for more range than the tanks hold


def entry_mass_kg(performance: Performance, distance_nm: float) -> float:
    """The mass at the entry of a flight of this length, such that a cruise has the nominal mass half way."""
    cruise_fuel_kg = distance_nm * performance.cruise_kg_per_nm
    return min(performance.nominal_mass_kg + cruise_fuel_kg / 2, performance.max_mass_kg)


@inlined
def _between_rows(table: Floats, column: int, band: int, share: float) -> float:
    low: float = table[band, column]
    high: float = table[band + 1, column]
    return low + (high - low) * share


@inlined
def _level_flow(table: Floats, band: int, share: float, speed_kt: float, load: float) -> float:
    """The flow in steady level flight, at a speed that the type can fly."""
    loaded_kt = speed_kt * (1 + WAVE_PER_LOAD * (load - 1))
    above_wave_kt = max(loaded_kt - _between_rows(table, WAVE_KT, band, share), 0.0)
    flow = _between_rows(table, BASE_FUEL, band, share)
    flow += _between_rows(table, PARASITE_FUEL, band, share) * speed_kt**3
    flow += _between_rows(table, INDUCED_FUEL, band, share) * load**2 * (1 / speed_kt)
    flow += _between_rows(table, WAVE_FUEL, band, share) * above_wave_kt**3
    return flow


@inlined
def fuel_flow(
    table: Floats, altitude_ft: float, airspeed_kt: float, climb_fpm: float, gain_kt_per_min: float, mass_kg: float
) -> float:
    """The flow in kg/min. `climb_fpm` is negative in a descent, and `gain_kt_per_min` while slowing down.

    Below the type's least speed, the flow is that of the least. Above its fastest, a mile costs what it costs there.
    """
    band = band_of(table, altitude_ft)
    share = min(max(altitude_ft * (1 / ROW_FT) - band, 0.0), 1.0)
    load = max(mass_kg * table[0, LOAD_PER_KG], _LEAST_LOAD)
    at_least_kt = max(airspeed_kt, _between_rows(table, MIN_KT, band, share))
    flyable_kt = min(at_least_kt, _between_rows(table, FASTEST_KT, band, share))
    per_kt = 1 / flyable_kt
    flow = _level_flow(table, band, share, flyable_kt, load) * at_least_kt * per_kt

    energy_fpm = climb_fpm + FT_PER_KT2 * airspeed_kt * gain_kt_per_min
    kg_per_ft = _between_rows(table, RISING_FUEL if energy_fpm > 0 else SINKING_FUEL, band, share)
    kg_per_ft *= 1 + _between_rows(table, THRUST_KT, band, share) * per_kt
    flow += kg_per_ft * load * energy_fpm
    return max(flow, _between_rows(table, IDLE_FUEL, band, share))


@kernel
def burn_fuel(model: FlightModel, path: Floats, airspeeds_kt: Floats) -> float:
    """Fill in the fuel of a path that has these airspeeds at its rows. Returns the whole of it.

    It is a pass of its own, since a search discards most routes before it needs their fuel.
    """
    table = model.table
    fuel_kg = path[0, FUEL_KG] = 0.0
    for row in range(1, len(path)):
        minutes = (path[row, TIME_S] - path[row - 1, TIME_S]) * (1 / 60)
        per_minute = 1 / minutes
        middle_ft = (path[row, ALTITUDE_FT] + path[row - 1, ALTITUDE_FT]) / 2
        climb_fpm = (path[row, ALTITUDE_FT] - path[row - 1, ALTITUDE_FT]) * per_minute
        airspeed_kt = (airspeeds_kt[row] + airspeeds_kt[row - 1]) / 2
        gain_kt_per_min = (airspeeds_kt[row] - airspeeds_kt[row - 1]) * per_minute
        # With the mass at a piece's start, a route would save fuel merely by being cut into more pieces.
        half_way_kg = table[band_of(table, middle_ft), CRUISE_FUEL] * minutes / 2
        mass_kg = model.intent.mass_kg - fuel_kg - half_way_kg
        if model.air.layout.temperatures:
            # At one Mach number and pressure the drag is the same on any day, and so is the fuel for a mile of air.
            ratio = sound_ratio(model.air, path[row, TIME_S], path[row, X_NM], path[row, Y_NM], middle_ft)
            minutes *= ratio
            airspeed_kt /= ratio
        fuel_kg += minutes * fuel_flow(table, middle_ft, airspeed_kt, climb_fpm, gain_kt_per_min, mass_kg)
        path[row, FUEL_KG] = fuel_kg
    return fuel_kg


def holding_kg_per_s(model: FlightModel) -> float:
    """What a flight burns while it holds at its entry."""
    intent = model.intent
    speed_kt = float(np.interp(intent.altitude_ft, ALTITUDES_FT, model.table[:, HOLD_KT]))
    return float(fuel_flow(model.table, intent.altitude_ft, speed_kt, 0.0, 0.0, intent.mass_kg)) / 60
