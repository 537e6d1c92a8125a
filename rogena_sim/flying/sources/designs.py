"""The drag, thrust and fuel flow of a jet, a propeller aircraft and a helicopter, from a few figures each.

Every method takes and gives one value for each of `ALTITUDES_FT`.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rogena_sim.flying.atmosphere import density_kg_m3
from rogena_sim.flying.table import ALTITUDES_FT
from rogena_sim.model.units import GRAVITY_MPS2, MPS_PER_KT, Floats

_DENSITY_KG_M3 = density_kg_m3(ALTITUDES_FT)
_DENSITY_RATIO = _DENSITY_KG_M3 / _DENSITY_KG_M3[0]
_RATED_KT = 250.0


def _dynamic_pressure_pa(tas_kt: Floats) -> Floats:
    return np.asarray(_DENSITY_KG_M3 * (tas_kt * MPS_PER_KT) ** 2 / 2)


@dataclass(frozen=True)
class _Airframe:
    """A parabolic drag polar."""

    drag_area_m2: float  # the drag at no lift, over the dynamic pressure
    span_m: float  # of the ideal wing with the same induced drag, or of the rotor

    def induced_drag_n(self, mass_kg: float, tas_kt: Floats) -> Floats:
        return (mass_kg * GRAVITY_MPS2 / self.span_m) ** 2 / (math.pi * _dynamic_pressure_pa(tas_kt))

    def drag_n(self, mass_kg: float, tas_kt: Floats) -> Floats:
        return self.drag_area_m2 * _dynamic_pressure_pa(tas_kt) + self.induced_drag_n(mass_kg, tas_kt)


@dataclass(frozen=True)
class Jet(_Airframe):
    thrust_kn: float  # in a climb at sea level
    fuel_kg_min_kn: float  # at 250 kt

    base_share: ClassVar[float] = 0.25  # of the cruise flow, which depends on neither speed nor mass
    thrust_share: ClassVar[float] = 0.75  # of the consumption, which follows thrust; the rest follows power

    def climb_thrust_n(self, tas_kt: Floats) -> Floats:
        return np.asarray(1000 * self.thrust_kn * _DENSITY_RATIO**0.75)

    def idle_thrust_n(self, tas_kt: Floats) -> Floats:
        return 0.06 * self.climb_thrust_n(tas_kt)

    def fuel_kg_min(self, thrust_n: Floats, tas_kt: Floats) -> Floats:
        speed_effect = (tas_kt / _RATED_KT) ** (1 - self.thrust_share)
        return np.asarray(self.fuel_kg_min_kn * speed_effect * thrust_n / 1000)

    def idle_kg_min(self) -> Floats:
        return np.asarray(0.12 * self.fuel_kg_min_kn * self.thrust_kn * _DENSITY_RATIO**0.75)


@dataclass(frozen=True)
class Propeller(_Airframe):
    """Its engines burn a fixed flow to keep running, and more for each unit of power."""

    power_kw: float  # at the shafts, in a climb at sea level
    fuel_kg_kwh: float  # at that power

    base_share: ClassVar[float] = 0.15
    thrust_share: ClassVar[float] = 0.05
    _efficiency: ClassVar[float] = 0.82  # of turning shaft power into thrust
    _running_share: ClassVar[float] = 0.15  # of the flow at climb power, which is burnt at no thrust

    def _climb_power_w(self) -> Floats:
        return np.asarray(1000 * self.power_kw * _DENSITY_RATIO**0.55)

    def climb_thrust_n(self, tas_kt: Floats) -> Floats:
        return self._efficiency * self._climb_power_w() / (tas_kt * MPS_PER_KT)

    def idle_thrust_n(self, tas_kt: Floats) -> Floats:
        return 0.05 * self.climb_thrust_n(tas_kt)

    def fuel_kg_min(self, thrust_n: Floats, tas_kt: Floats) -> Floats:
        throttle = thrust_n / self.climb_thrust_n(tas_kt)
        full_kg_min = self.fuel_kg_kwh * self._climb_power_w() / 1000 / 60
        return full_kg_min * (self._running_share + (1 - self._running_share) * throttle)

    def idle_kg_min(self) -> Floats:
        rated_kt = np.full(len(ALTITUDES_FT), _RATED_KT)
        return self.fuel_kg_min(self.idle_thrust_n(rated_kt), rated_kt)


@dataclass(frozen=True)
class Rotor(Propeller):
    """In forward flight a rotor lifts like a wing of its diameter. Turning its blades takes power at any speed."""

    base_share: ClassVar[float] = 0.45
    _efficiency: ClassVar[float] = 0.6
    _running_share: ClassVar[float] = 0.4


Design = Jet | Propeller
