"""One type's speeds and rates from OpenAP. Importing this module imports OpenAP, which takes seconds."""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from rogena_sim.flying.atmosphere import density_kg_m3
from rogena_sim.flying.sources.classes import CLASSES
from rogena_sim.flying.sources.designators import KNOWN
from rogena_sim.flying.sources.energy import Descent, Operation, energy_rows, fpm_per_n, speed_rows
from rogena_sim.flying.sources.rules import SpeedRule
from rogena_sim.flying.table import ALTITUDES_FT, CLIMB_KT, ROW_FT
from rogena_sim.model.units import GRAVITY_MPS2, M_PER_FT, MPS_PER_KT, Floats

with warnings.catch_warnings(action="ignore"):  # OpenAP changes the warning filters as it loads
    import openap

# Shares of the useful load, from empty to the greatest take-off mass.
_NOMINAL_LOAD = 0.5
_LIGHT_LOAD = 0.15
_CLEAN_LIFT = 0.8  # the lift coefficient at the least speed without flaps
_FASTEST_CAS_KT = 365.0  # OpenAP gives the 787 a limit of 515 kt, and the G650 none
_RATING_FPM = 2000.0  # OpenAP's climb thrust depends a little on the rate
_INITIAL_CLIMB_FT = 1500.0  # where WRAP's climb begins
# WRAP lacks these types. Their thrust is scaled to the observed climb of a like type; nothing else is taken from it.
_CLIMBS_LIKE = {
    "A319": ("A318", "A19N"),
    "A320": ("A20N",),
    "A321": ("A21N",),
    "B737": ("B37M",),
    "B738": ("B38M", "B734"),
    "B739": ("B39M", "B3XM"),
    "B744": ("B748",),
    "B77W": ("B772", "B773"),
    "B789": ("A359",),
    "E190": ("CRJ9", "E145", "E170", "E195", "E75L"),
}


class _Forces:
    """OpenAP's thrust and drag, which take knots and feet."""

    def __init__(self, designator: str, drag_of: str) -> None:
        # OpenAP refuses a type with no polar unless synonyms are allowed. We then set the polar of our own choice.
        self._thrust = openap.Thrust(designator, use_synonym=True)
        self._drag = openap.Drag(designator, use_synonym=True)
        self._drag.polar = openap.Drag(drag_of).polar
        self.thrust_factors: Floats = np.ones(len(ALTITUDES_FT))

    def drag_n(self, mass_kg: float, tas_kt: Floats) -> Floats:
        return np.asarray(self._drag.clean(mass_kg, tas_kt, ALTITUDES_FT))

    def climb_thrust_n(self, tas_kt: Floats) -> Floats:
        return np.asarray(self._thrust.climb(tas_kt, ALTITUDES_FT, _RATING_FPM) * self.thrust_factors)

    def idle_thrust_n(self, tas_kt: Floats) -> Floats:
        return np.asarray(self._thrust.descent_idle(tas_kt, ALTITUDES_FT))


def _from_data_sheet(designator: str) -> Operation:
    """The type's masses, limits and cruise Mach number, with the airspeeds and descent rates of its class."""
    sheet = openap.prop.aircraft(designator)
    usual = CLASSES[KNOWN[designator].kind].operation
    useful_kg = sheet["mtow"] - sheet["oew"]
    mass_kg = sheet["oew"] + _NOMINAL_LOAD * useful_kg
    slowest_mps = math.sqrt(2 * mass_kg * GRAVITY_MPS2 / (density_kg_m3(0.0) * sheet["wing"]["area"] * _CLEAN_LIFT))
    limit_kt = min(sheet["vmo"] or math.inf, _FASTEST_CAS_KT)
    mach = sheet["cruise"]["mach"]
    return Operation(
        mass_kg=mass_kg,
        light_kg=sheet["oew"] + _LIGHT_LOAD * useful_kg,
        ceiling_ft=round(sheet["ceiling"] / M_PER_FT / ROW_FT) * ROW_FT,
        min_cas_kt=slowest_mps / MPS_PER_KT,
        climb=SpeedRule(min(usual.climb.cas_kt, limit_kt), mach),
        cruise=SpeedRule(min(usual.cruise.cas_kt, limit_kt), mach),
        descent=SpeedRule(min(usual.descent.cas_kt, limit_kt), mach),
        limit=SpeedRule(limit_kt, sheet["mmo"]),
        descent_fpm=usual.descent_fpm,
    )


def _fpm(rate: dict[str, float]) -> float:
    return abs(rate["default"]) * 60 / M_PER_FT


def _as_observed(operation: Operation, wrap: Any) -> Operation:
    """With the speeds and descent rates that OpenAP's WRAP model found in real flights, which it gives in m/s."""
    climb_kt = wrap.climb_const_vcas()["default"] / MPS_PER_KT
    return replace(
        operation,
        climb=SpeedRule(climb_kt, wrap.climb_const_mach()["default"]),
        cruise=SpeedRule(climb_kt, wrap.cruise_mach()["default"]),
        descent=SpeedRule(wrap.descent_const_vcas()["default"] / MPS_PER_KT, wrap.descent_const_mach()["default"]),
        descent_fpm=Descent(
            low=_fpm(wrap.descent_vs_post_concas()),
            at_cas=_fpm(wrap.descent_vs_concas()),
            at_mach=_fpm(wrap.descent_vs_conmach()),
        ),
    )


def _thrust_factors(operation: Operation, forces: _Forces, wrap: Any) -> Floats:
    """For each level, the factor on OpenAP's climb thrust that gives WRAP's mean rate in each of its three stages.

    Unscaled, the thrust falls so short at middle levels that an A380 would stop climbing below FL300.
    """
    tas_kt = speed_rows(operation)[:, CLIMB_KT]
    rate_fpm_per_n = fpm_per_n(operation.mass_kg, tas_kt)
    thrust_fpm = forces.climb_thrust_n(tas_kt) * rate_fpm_per_n
    drag_fpm = forces.drag_n(operation.mass_kg, tas_kt) * rate_fpm_per_n
    tops = (wrap.climb_cross_alt_concas(), wrap.climb_cross_alt_conmach(), wrap.cruise_init_alt())
    tops_km = np.array([top["default"] for top in tops])
    edges_ft = np.append(_INITIAL_CLIMB_FT, tops_km * 1000 / M_PER_FT)
    factors = []
    for index, rate in enumerate((wrap.climb_vs_pre_concas(), wrap.climb_vs_concas(), wrap.climb_vs_conmach())):
        stage = (edges_ft[index] <= ALTITUDES_FT) & (edges_ft[index + 1] > ALTITUDES_FT)
        factors.append((_fpm(rate) + drag_fpm[stage].mean()) / thrust_fpm[stage].mean())
    return np.asarray(np.interp(ALTITUDES_FT, (edges_ft[:-1] + edges_ft[1:]) / 2, factors))


def _own_wrap(designator: str) -> Any:
    """The type's WRAP model, or None where WRAP would silently give another type's."""
    try:
        return openap.WRAP(designator, use_synonym=False)
    except ValueError:
        return None


def speeds_and_rates(designator: str, drag_of: str) -> tuple[float, Floats]:
    """The ceiling in feet and the rows of a type, with the drag polar of `drag_of`. Fuel is not filled in."""
    with warnings.catch_warnings(action="ignore"):
        operation = _from_data_sheet(designator)
        forces = _Forces(designator, drag_of)
        if wrap := _own_wrap(designator):
            operation = _as_observed(operation, wrap)
        climber = next((like for like, types in _CLIMBS_LIKE.items() if designator in types), designator)
        if climbs := wrap or _own_wrap(climber):
            forces.thrust_factors = _thrust_factors(operation, forces, climbs)
        return operation.ceiling_ft, energy_rows(operation, forces)
