"""The columns from which `flying.fuel` works out the flow at any speed, rate and mass."""

import math

import numpy as np

from rogena_sim.flying import table
from rogena_sim.flying.atmosphere import mach_to_tas_kt
from rogena_sim.flying.table import ALTITUDES_FT, FT_PER_KT2, ROW_FT, WAVE_PER_LOAD
from rogena_sim.model.units import GRAVITY_MPS2, M_PER_FT, Floats

LEVEL_TERMS = [table.BASE_FUEL, table.PARASITE_FUEL, table.INDUCED_FUEL, table.WAVE_FUEL]
FUEL_J_PER_KG = 43.13e6

# The share of extra fuel's heat that an engine can turn into height. A table whose rates are rounded or
# bounded can imply a share outside these limits.
_BEST_EFFICIENCY = 0.5
_WORST_EFFICIENCY = 0.08
_INDUCED_SHARES = (0.05, 0.5)
# For a source with no wave drag of its own: it begins at this share of the cruise Mach number, and makes this share
# of the flow at that number. The fuel for a mile is then least a little below the cruise Mach number.
_WAVE_ONSET = 0.9
_WAVE_SHARE = 0.02
_LEAST_WAVE_MACH = 0.65  # slower types never meet wave drag


def level_factors(tas_kt: Floats, load: Floats | float, wave_kt: Floats) -> Floats:
    """What each of `LEVEL_TERMS` is multiplied by, along a new last axis."""
    above_wave_kt = np.maximum(tas_kt * (1 + WAVE_PER_LOAD * (load - 1)) - wave_kt, 0.0)
    return np.stack([np.ones_like(tas_kt), tas_kt**3, load**2 / tas_kt, above_wave_kt**3], axis=-1)


def level_flow(rows: Floats, tas_kt: Floats) -> Floats:
    """The flow in level flight at the nominal mass, for one speed in each row."""
    factors = level_factors(tas_kt, 1.0, rows[:, table.WAVE_KT])
    return np.asarray((rows[:, LEVEL_TERMS] * factors).sum(axis=1))


def fill_level_terms(rows: Floats, tas_kt: Floats, induced_share: Floats, base_share: float, mach: float) -> None:
    """Split the cruise flow, which holds at `tas_kt`, into its terms. `mach` is the type's cruise Mach number."""
    flow = rows[:, table.CRUISE_FUEL]
    induced_share = np.clip(induced_share, *_INDUCED_SHARES)
    design_kt = mach_to_tas_kt(max(mach, _LEAST_WAVE_MACH), ALTITUDES_FT)
    wave_kt = _WAVE_ONSET * design_kt
    wave_fuel = _WAVE_SHARE * flow / (design_kt - wave_kt) ** 3
    wave_flow = wave_fuel * np.maximum(tas_kt - wave_kt, 0.0) ** 3
    rows[:, table.WAVE_KT] = wave_kt
    rows[:, table.WAVE_FUEL] = wave_fuel
    rows[:, table.BASE_FUEL] = base_share * flow
    rows[:, table.INDUCED_FUEL] = induced_share * flow * tas_kt
    rows[:, table.PARASITE_FUEL] = ((1 - base_share - induced_share) * flow - wave_flow) / tas_kt**3


def _energy_fpm(tas_kt: Floats, rate_fpm: Floats) -> Floats:
    """A vertical rate, with the change of speed that the schedule makes on the way counted as height."""
    ft_per_ft = 1 + FT_PER_KT2 * tas_kt * np.gradient(tas_kt, ROW_FT)
    return np.asarray(rate_fpm * np.maximum(ft_per_ft, 0.5))


def _fill_energy_prices(rows: Floats, mass_kg: float, thrust_share: float, idle_descent: bool) -> None:
    """The price of a foot is what makes the table's own climb and descent burn the flows that it states."""
    climb_kt = rows[:, table.CLIMB_KT]
    descent_kt = rows[:, table.DESCENT_KT]
    thrust_kt = climb_kt * thrust_share / (1 - thrust_share)
    extra_kg_min = rows[:, table.CLIMB_FUEL] - level_flow(rows, climb_kt)
    spared_kg_min = level_flow(rows, descent_kt) - rows[:, table.DESCENT_FUEL]
    rising = extra_kg_min / _energy_fpm(climb_kt, rows[:, table.CLIMB_FPM]) / (1 + thrust_kt / climb_kt)
    sinking = spared_kg_min / _energy_fpm(descent_kt, rows[:, table.DESCENT_FPM]) / (1 + thrust_kt / descent_kt)

    ideal_kg_per_ft = mass_kg * GRAVITY_MPS2 * M_PER_FT / FUEL_J_PER_KG
    least = ideal_kg_per_ft / _BEST_EFFICIENCY / (1 + thrust_kt / rows[:, table.FASTEST_KT])
    most = ideal_kg_per_ft / _WORST_EFFICIENCY / (1 + thrust_kt / climb_kt)
    rising = np.clip(rising, least, most)
    rows[:, table.THRUST_KT] = thrust_kt
    rows[:, table.RISING_FUEL] = rising
    # A descent gives back no more than the climb took, or going up and down again would save fuel for nothing.
    rows[:, table.SINKING_FUEL] = rising if idle_descent else np.clip(sinking, least, rising)


def finish_fuel(
    rows: Floats, mass_kg: float, ceiling_ft: float, thrust_share: float, *, idle_descent: bool = False
) -> None:
    """Fill the remaining fuel columns of a table that has its phases' flows, level terms, idle flow and fastest speed.

    `thrust_share` is the part of the engines' consumption in a climb that follows thrust, and not power. With
    `idle_descent` the stated descent flow is a floor, which says nothing of what a shallower descent spares.
    """
    rows[:, table.LOAD_PER_KG] = 1 / mass_kg
    flown_kt = rows[:, [table.CRUISE_KT, table.CLIMB_KT, table.DESCENT_KT]].max(axis=1)
    rows[:, table.FASTEST_KT] = np.maximum(rows[:, table.FASTEST_KT], flown_kt)
    _fill_energy_prices(rows, mass_kg, thrust_share, idle_descent)
    # No model holds where the type cannot fly, so a level above the ceiling is priced as the ceiling.
    top = min(math.ceil(ceiling_ft / ROW_FT), len(rows) - 1)
    rows[top:, table.BASE_FUEL :] = rows[top, table.BASE_FUEL :]
