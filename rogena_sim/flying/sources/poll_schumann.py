"""A jet's fuel columns from the Poll-Schumann model. Importing this module imports pycontrails, which takes seconds."""

import warnings

import numpy as np
from scipy.optimize import nnls

from rogena_sim.flying import table
from rogena_sim.flying.atmosphere import mach_to_tas_kt, pressure_pa, tas_to_mach, temperature_k
from rogena_sim.flying.sources.energy import fill_phase_flows
from rogena_sim.flying.sources.fuel_columns import FUEL_J_PER_KG, LEVEL_TERMS, finish_fuel, level_factors, level_flow
from rogena_sim.flying.table import ALTITUDES_FT
from rogena_sim.model.units import MPS_PER_KT, Floats

with warnings.catch_warnings(action="ignore"):  # its dependencies change the warning filters as they load
    from pycontrails.models.ps_model import PSFlight
    from pycontrails.models.ps_model import ps_operational_limits as limits

_ENGINE_WEAR = 0.025  # pycontrails' figure for an engine half way between overhauls
# From the wing's design Mach number: where our wave term begins, and how far the model is followed. Beyond that its
# drag rises so steeply that no engine could hold the speed.
_WAVE_ONSET_MACH = -0.05
_FASTEST_MACH = 0.07
# The points to which each row's level terms are fitted.
_SPEEDS = 12
_LOADS = np.array([0.8, 0.9, 1.0, 1.1, 1.2])
_OVERLOADED_WEIGHT = 0.03  # of a point at which the wing could not carry the mass
_LEAST_TERM_SHARE = 1e-6  # every value in a table is positive


class PollSchumann:
    """The model of one type. Its nominal mass is half way between empty and the greatest take-off mass."""

    def __init__(self, designator: str) -> None:
        self._designator = designator
        self._model = PSFlight()
        self._type = self._model.aircraft_engine_params[designator]
        self.max_mass_kg = float(self._type.amass_mtow)
        self.mass_kg = float(self._type.amass_oew + self._type.amass_mtow) / 2

    def _evaluate(
        self, altitude_ft: Floats, tas_kt: Floats, load: Floats | float, thrust_n: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The flow in kg/min and the thrust. With no thrust given, it is that of level flight."""
        result = self._model.calculate_aircraft_performance(
            aircraft_type=self._designator,
            altitude_ft=altitude_ft,
            air_temperature=temperature_k(altitude_ft),
            time=None,
            true_airspeed=tas_kt * MPS_PER_KT,
            aircraft_mass=self.mass_kg * load,
            engine_efficiency=None,
            fuel_flow=None,
            thrust=thrust_n,
            q_fuel=FUEL_J_PER_KG,
            correct_fuel_flow=False,
            engine_deterioration_factor=_ENGINE_WEAR,
        )
        return 60 * result.fuel_flow, result.thrust

    def flow_kg_min(self, tas_kt: Floats, excess_n: Floats) -> Floats:
        _, drag_n = self._evaluate(ALTITUDES_FT, tas_kt, 1.0)
        flow_kg_min, _ = self._evaluate(ALTITUDES_FT, tas_kt, 1.0, np.maximum(drag_n + excess_n, 0.0))
        return flow_kg_min

    def idle_kg_min(self) -> Floats:
        return np.asarray(60 * limits.fuel_flow_idle(self._type.ff_idle_sls, ALTITUDES_FT))

    def _fastest_kt(self) -> Floats:
        limit_mach = limits.max_mach_number_by_altitude(
            ALTITUDES_FT,
            pressure_pa(ALTITUDES_FT),
            self._type.max_mach_num,
            self._type.p_i_max,
            self._type.p_inf_co,
            atm_speed_limit=False,
        )
        return mach_to_tas_kt(np.minimum(limit_mach, self._type.m_des + _FASTEST_MACH), ALTITUDES_FT)

    def _greatest_load(self, altitude_ft: Floats, tas_kt: Floats) -> Floats:
        """The load that the wing can carry short of buffet."""
        mass_kg = limits.max_allowable_aircraft_mass(
            pressure_pa(altitude_ft),
            tas_to_mach(tas_kt, altitude_ft),
            self._type.m_des,
            self._type.c_l_do,
            self._type.wing_surface_area,
            self.max_mass_kg,
        )
        return np.asarray(mass_kg / self.mass_kg)

    def _fit_level_terms(self, rows: Floats) -> None:
        """Fit each row to the model's level flight, over the speeds and masses that can be flown there."""
        fastest_kt = rows[:, table.FASTEST_KT]
        slowest_kt = np.minimum(rows[:, table.MIN_KT], 0.85 * fastest_kt)
        # These have a row for each level, and a column for each pair of speed and load.
        tas_kt = np.repeat(np.linspace(slowest_kt, fastest_kt, _SPEEDS, axis=1), len(_LOADS), axis=1)
        load = np.tile(_LOADS, (len(rows), _SPEEDS))
        altitude_ft = np.broadcast_to(ALTITUDES_FT[:, None], tas_kt.shape)
        flow_kg_min, _ = self._evaluate(altitude_ft, tas_kt, load)
        weight = np.where(load <= self._greatest_load(altitude_ft, tas_kt), 1.0, _OVERLOADED_WEIGHT)
        shares = level_factors(tas_kt, load, rows[:, [table.WAVE_KT]]) / flow_kg_min[..., None]
        # The wave term is zero throughout at low levels, and the others differ by many powers of ten.
        scale = np.maximum(shares.max(axis=1), 1e-9)
        for row in range(len(rows)):
            terms, _ = nnls(shares[row] / scale[row] * weight[row, :, None], weight[row])
            rows[row, LEVEL_TERMS] = terms / scale[row]
        rows[:, LEVEL_TERMS] = np.maximum(rows[:, LEVEL_TERMS], _LEAST_TERM_SHARE / scale.max(axis=0))

    def fill(self, rows: Floats, ceiling_ft: float) -> None:
        """Fill the fuel columns of a table that has its speeds and rates."""
        cruise_kt = rows[:, table.CRUISE_KT]
        rows[:, table.WAVE_KT] = mach_to_tas_kt(self._type.m_des + _WAVE_ONSET_MACH, ALTITUDES_FT)
        rows[:, table.FASTEST_KT] = np.maximum(self._fastest_kt(), cruise_kt)
        fill_phase_flows(rows, self.mass_kg, self)
        self._fit_level_terms(rows)
        # Most flying is done near the cruise speed, so the fit is made exact there.
        rows[:, LEVEL_TERMS] *= (rows[:, table.CRUISE_FUEL] / level_flow(rows, cruise_kt))[:, None]
        # The model's engine efficiency goes with the Mach number to the power of `eta_2`.
        finish_fuel(rows, self.mass_kg, ceiling_ft, thrust_share=self._type.eta_2)
