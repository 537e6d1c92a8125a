"""One type's table from OpenAP. Importing this module imports OpenAP, which takes seconds."""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from rogena_sim.flying.atmosphere import density_kg_m3
from rogena_sim.flying.sources.classes import OPERATIONS
from rogena_sim.flying.sources.designators import KNOWN
from rogena_sim.flying.sources.energy import Descent, Operation, energy_rows
from rogena_sim.flying.sources.rules import Speed
from rogena_sim.flying.table import ALTITUDES_FT, ROW_FT
from rogena_sim.model.units import GRAVITY_MPS2, M_PER_FT, MPS_PER_KT, Floats

with warnings.catch_warnings(action="ignore"):  # OpenAP changes the warning filters as it loads
    import openap

# Shares of the useful load, from empty to the greatest take-off mass.
_NOMINAL_LOAD, _LIGHT_LOAD = 0.5, 0.15
_CLEAN_LIFT = 0.8  # the lift coefficient at the least speed without flaps
_FASTEST_CAS_KT = 365.0  # OpenAP gives the 787 a limit of 515 kt, and the G650 none
_RATING_FPM = 2000.0  # OpenAP's climb thrust depends a little on the rate


class _Forces:
    """OpenAP's thrust, drag and fuel flow, which take knots and feet."""

    def __init__(self, designator: str, drag_of: str) -> None:
        # Synonyms only let the object be made: the polar is set here, and its kinematic model is not used.
        self._flow = openap.FuelFlow(designator, use_synonym=True)
        self._flow.drag.polar = openap.Drag(drag_of).polar

    def drag_n(self, mass_kg: float, tas_kt: Floats) -> Floats:
        return np.asarray(self._flow.drag.clean(mass_kg, tas_kt, ALTITUDES_FT))

    def climb_thrust_n(self, tas_kt: Floats) -> Floats:
        return np.asarray(self._flow.thrust.climb(tas_kt, ALTITUDES_FT, _RATING_FPM))

    def idle_thrust_n(self, tas_kt: Floats) -> Floats:
        return np.asarray(self._flow.thrust.descent_idle(tas_kt, ALTITUDES_FT))

    def fuel_kg_min(self, thrust_n: Floats, tas_kt: Floats) -> Floats:
        return np.asarray(self._flow.at_thrust(thrust_n)) * 60


def _from_data_sheet(designator: str) -> Operation:
    """The type's masses, limits and cruise Mach number, with the airspeeds and descent rates of its class."""
    sheet, usual = openap.prop.aircraft(designator), OPERATIONS[KNOWN[designator].kind]
    mass_kg, light_kg = (sheet["oew"] + load * (sheet["mtow"] - sheet["oew"]) for load in (_NOMINAL_LOAD, _LIGHT_LOAD))
    slowest_mps = math.sqrt(2 * mass_kg * GRAVITY_MPS2 / (density_kg_m3(0.0) * sheet["wing"]["area"] * _CLEAN_LIFT))
    limit = Speed(min(sheet["vmo"] or math.inf, _FASTEST_CAS_KT), sheet["mmo"])
    climb, cruise, descent = (
        Speed(min(speed.cas_kt, limit.cas_kt), sheet["cruise"]["mach"])
        for speed in (usual.climb, usual.cruise, usual.descent)
    )
    ceiling_ft = round(sheet["ceiling"] / M_PER_FT / ROW_FT) * ROW_FT
    slowest_kt = slowest_mps / MPS_PER_KT
    return Operation(mass_kg, light_kg, ceiling_ft, slowest_kt, climb, cruise, descent, limit, usual.descent_fpm)


def _as_observed(operation: Operation, wrap: Any) -> Operation:
    """With the speeds and descent rates that OpenAP's WRAP model found in real flights, which it gives in m/s."""
    climb_kt = wrap.climb_const_vcas()["default"] / MPS_PER_KT
    rates = (wrap.descent_vs_post_concas(), wrap.descent_vs_concas(), wrap.descent_vs_conmach())
    return replace(
        operation,
        climb=Speed(climb_kt, wrap.climb_const_mach()["default"]),
        cruise=Speed(climb_kt, wrap.cruise_mach()["default"]),
        descent=Speed(wrap.descent_const_vcas()["default"] / MPS_PER_KT, wrap.descent_const_mach()["default"]),
        descent_fpm=Descent(*(-rate["default"] * 60 / M_PER_FT for rate in rates)),
    )


def build_table(designator: str, drag_of: str) -> tuple[float, Floats]:
    """The ceiling in feet and the rows of a type, with the drag polar of `drag_of`."""
    with warnings.catch_warnings(action="ignore"):
        operation, wrap = _from_data_sheet(designator), openap.WRAP(designator)
        if wrap.ac.upper() == designator:  # otherwise it has swapped in another type
            operation = _as_observed(operation, wrap)
        return operation.ceiling_ft, energy_rows(operation, _Forces(designator, drag_of))
