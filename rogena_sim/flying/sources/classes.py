"""Our own tables for five classes of aircraft. The parameters are round figures for a typical member of each."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from rogena_sim.flying.atmosphere import density_kg_m3
from rogena_sim.flying.sources.designators import Kind, kind_of, size_of
from rogena_sim.flying.sources.energy import Operation, energy_rows
from rogena_sim.flying.sources.rules import Speed
from rogena_sim.flying.table import ALTITUDES_FT, Performance
from rogena_sim.model.units import GRAVITY_MPS2, MPS_PER_KT, Floats

_DENSITY_KG_M3 = density_kg_m3(ALTITUDES_FT)
_DENSITY_RATIO = _DENSITY_KG_M3 / _DENSITY_KG_M3[0]
_RATED_KT = 250.0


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

    def drag_n(self, mass_kg: Floats, tas_kt: Floats) -> Floats:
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
        running_n = np.maximum(thrust_n, 0.12 * self.climb_thrust_n(tas_kt))
        return np.asarray(self.fuel_kg_min_kn * speed_effect * running_n / 1000)


_CLASSES: dict[Kind, tuple[Operation, _Design]] = {
    "heavy_jet": (
        Operation(220e3, 165e3, 43_000, 210, Speed(310, 0.83), Speed(310, 0.84), Speed(295, 0.83), Speed(340, 0.88)),
        _Design(410, 0.017, 0.045, 400, 0.75, 0.06, 0.80),
    ),
    "medium_jet": (
        Operation(64e3, 50e3, 41_000, 195, Speed(295, 0.78), Speed(295, 0.78), Speed(280, 0.78), Speed(345, 0.82)),
        _Design(123, 0.022, 0.042, 125, 0.75, 0.06, 0.87),
    ),
    "business_jet": (
        Operation(11e3, 8.5e3, 47_000, 160, Speed(260, 0.72), Speed(290, 0.76), Speed(280, 0.74), Speed(320, 0.82)),
        _Design(40, 0.021, 0.052, 28, 0.8, 0.06, 1.10),
    ),
    "turboprop": (
        Operation(22e3, 17e3, 27_000, 140, Speed(180, 0.45), Speed(220, 0.48), Speed(220, 0.48), Speed(255, 0.56)),
        _Design(62, 0.027, 0.034, 24, 0.65, 0.15, 0.78, propeller=True),
    ),
    "piston": (
        Operation(1400, 1100, 18_000, 75, Speed(95, 0.22), Speed(130, 0.25), Speed(130, 0.25), Speed(170, 0.32)),
        _Design(14.5, 0.027, 0.055, 1.15, 1.1, 0.45, 0.75, propeller=True),
    ),
}


@cache
def _rows(kind: Kind) -> Floats:
    return energy_rows(*_CLASSES[kind])


def class_table(designator: str, stand_in: bool) -> Performance:
    """The table of a type's class; the medium jet's for an unknown type."""
    kind = kind_of(designator) or "medium_jet"
    return Performance(f"classes:{kind}", stand_in, size_of(designator), _CLASSES[kind][0].ceiling_ft, _rows(kind))


class ClassTables:
    def find(self, designator: str) -> Performance:
        return class_table(designator, stand_in=kind_of(designator) is None)
