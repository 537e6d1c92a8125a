"""Our own tables for five classes of aircraft. The parameters are round figures for a typical member of each."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from rogena_sim.flying.atmosphere import density_kg_m3
from rogena_sim.flying.sources.designators import KNOWN, Kind, size_by_mass
from rogena_sim.flying.sources.energy import Descent, Operation, energy_rows
from rogena_sim.flying.sources.rules import Speed
from rogena_sim.flying.table import ALTITUDES_FT, Performance
from rogena_sim.model.units import GRAVITY_MPS2, MPS_PER_KT, Floats

_DENSITY_KG_M3 = density_kg_m3(ALTITUDES_FT)
_DENSITY_RATIO = _DENSITY_KG_M3 / _DENSITY_KG_M3[0]
_RATED_KT = 250.0
_IDLE_FUEL_SHARE = 0.12  # of the fuel flow at climb thrust


@dataclass(frozen=True)
class _Design:
    """A parabolic drag polar, and engines whose thrust and consumption are stated at sea level and 250 kt."""

    wing_m2: float
    zero_lift_drag: float
    induced_drag: float
    thrust_kn: float
    lapse: float  # thrust goes with this power of the air's density
    idle_share: float
    fuel_kg_min_kn: float
    propeller: bool = False

    def drag_n(self, mass_kg: float, tas_kt: Floats) -> Floats:
        unit_n = _DENSITY_KG_M3 * (tas_kt * MPS_PER_KT) ** 2 / 2 * self.wing_m2
        return unit_n * (self.zero_lift_drag + self.induced_drag * (mass_kg * GRAVITY_MPS2 / unit_n) ** 2)

    def climb_thrust_n(self, tas_kt: Floats) -> Floats:
        thrust_n: Floats = 1000 * self.thrust_kn * _DENSITY_RATIO**self.lapse
        return thrust_n * _RATED_KT / tas_kt if self.propeller else thrust_n

    def idle_thrust_n(self, tas_kt: Floats) -> Floats:
        return self.idle_share * self.climb_thrust_n(tas_kt)

    def fuel_kg_min(self, thrust_n: Floats, tas_kt: Floats) -> Floats:
        # A propeller engine burns fuel for power; a jet's consumption for its thrust rises slowly with speed.
        speed_effect = (tas_kt / _RATED_KT) ** (1.0 if self.propeller else 0.25)
        running_n = np.maximum(thrust_n, _IDLE_FUEL_SHARE * self.climb_thrust_n(tas_kt))
        return np.asarray(self.fuel_kg_min_kn * speed_effect * running_n / 1000)


OPERATIONS: dict[Kind, Operation] = {
    "heavy_jet": Operation(
        mass_kg=220_000,
        light_kg=165_000,
        ceiling_ft=43_000,
        min_cas_kt=210,
        climb=Speed(310, 0.83),
        cruise=Speed(310, 0.84),
        descent=Speed(295, 0.83),
        limit=Speed(340, 0.88),
        descent_fpm=Descent(1200, 1900, 1300),
    ),
    "medium_jet": Operation(
        mass_kg=64_000,
        light_kg=50_000,
        ceiling_ft=41_000,
        min_cas_kt=195,
        climb=Speed(295, 0.78),
        cruise=Speed(295, 0.78),
        descent=Speed(280, 0.78),
        limit=Speed(345, 0.82),
        descent_fpm=Descent(1200, 1900, 1200),
    ),
    "business_jet": Operation(
        mass_kg=11_000,
        light_kg=8_500,
        ceiling_ft=47_000,
        min_cas_kt=160,
        climb=Speed(250, 0.7),
        cruise=Speed(290, 0.76),
        descent=Speed(280, 0.74),
        limit=Speed(320, 0.82),
        descent_fpm=Descent(1400, 2200, 1800),
    ),
    "turboprop": Operation(
        mass_kg=22_000,
        light_kg=17_000,
        ceiling_ft=27_000,
        min_cas_kt=140,
        climb=Speed(175, 0.45),
        cruise=Speed(220, 0.48),
        descent=Speed(220, 0.48),
        limit=Speed(255, 0.56),
        descent_fpm=Descent(1200, 1500, 1500),
    ),
    "piston": Operation(
        mass_kg=1_400,
        light_kg=1_100,
        ceiling_ft=18_000,
        min_cas_kt=75,
        climb=Speed(95, 0.22),
        cruise=Speed(130, 0.25),
        descent=Speed(130, 0.25),
        limit=Speed(170, 0.32),
        descent_fpm=Descent(600, 700, 700),
    ),
}
_DESIGNS: dict[Kind, _Design] = {
    "heavy_jet": _Design(410, 0.017, 0.045, 400, 0.75, 0.06, 0.80),
    "medium_jet": _Design(123, 0.022, 0.042, 125, 0.75, 0.06, 0.87),
    "business_jet": _Design(40, 0.021, 0.052, 30, 0.75, 0.06, 1.10),
    "turboprop": _Design(62, 0.027, 0.034, 25, 0.55, 0.10, 0.78, propeller=True),
    "piston": _Design(14.5, 0.027, 0.055, 1.0, 0.9, 0.15, 0.75, propeller=True),
}


@cache
def class_table(kind: Kind) -> Performance:
    operation = OPERATIONS[kind]
    size = size_by_mass(operation.mass_kg)
    return Performance(f"classes:{kind}", False, size, operation.ceiling_ft, energy_rows(operation, _DESIGNS[kind]))


def find_class(designator: str) -> Performance | None:
    return class_table(KNOWN[designator].kind) if designator in KNOWN else None
