"""The fuel along a path that has been flown. It is a pass of its own, since a search discards most routes before."""

from rogena_sim.flying.fuel import fuel_flow
from rogena_sim.flying.own_table import band_of
from rogena_sim.flying.records import FlightModel, Workspace
from rogena_sim.flying.table import CRUISE_FUEL
from rogena_sim.model.compiled import kernel
from rogena_sim.model.trajectory import ALTITUDE_FT, FUEL_KG, TIME_S


@kernel
def burn_fuel(model: FlightModel, work: Workspace) -> None:
    """Fill in the path's fuel, and `state.fuel_kg`."""
    path = work.path
    airspeeds_kt = work.airspeeds_kt
    table = model.table
    fuel_kg = path[0, FUEL_KG] = 0.0
    for row in range(1, work.state.points):
        minutes = (path[row, TIME_S] - path[row - 1, TIME_S]) * (1 / 60)
        per_minute = 1 / minutes
        middle_ft = (path[row, ALTITUDE_FT] + path[row - 1, ALTITUDE_FT]) / 2
        climb_fpm = (path[row, ALTITUDE_FT] - path[row - 1, ALTITUDE_FT]) * per_minute
        airspeed_kt = (airspeeds_kt[row] + airspeeds_kt[row - 1]) / 2
        gain_kt_per_min = (airspeeds_kt[row] - airspeeds_kt[row - 1]) * per_minute
        # With the mass at a piece's start, a route would save fuel merely by being cut into more pieces.
        half_way_kg = table[band_of(table, middle_ft), CRUISE_FUEL] * minutes / 2
        mass_kg = model.intent.mass_kg - fuel_kg - half_way_kg
        fuel_kg += minutes * fuel_flow(table, middle_ft, airspeed_kt, climb_fpm, gain_kt_per_min, mass_kg)
        path[row, FUEL_KG] = fuel_kg
    work.state.fuel_kg = fuel_kg
