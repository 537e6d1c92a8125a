"""The International Standard Atmosphere up to 20 km, and airspeeds in it. Altitudes are pressure altitudes."""

import numpy as np

from rogena_sim.model.units import GRAVITY_MPS2, M_PER_FT, MPS_PER_KT, Floats

_GAS_J_PER_KG_K = 287.05287
SEA_LEVEL_K = 288.15
_SEA_LEVEL_PA = 101_325.0
LAPSE_K_PER_M = 0.0065
_TROPOPAUSE_M = 11_000.0
TROPOPAUSE_K = SEA_LEVEL_K - LAPSE_K_PER_M * _TROPOPAUSE_M
_PRESSURE_EXPONENT = GRAVITY_MPS2 / (LAPSE_K_PER_M * _GAS_J_PER_KG_K)
_TROPOPAUSE_PA = _SEA_LEVEL_PA * (TROPOPAUSE_K / SEA_LEVEL_K) ** _PRESSURE_EXPONENT
_SCALE_HEIGHT_M = _GAS_J_PER_KG_K * TROPOPAUSE_K / GRAVITY_MPS2

Values = Floats | float


def temperature_k(altitude_ft: Values) -> Floats:
    return np.asarray(np.maximum(SEA_LEVEL_K - LAPSE_K_PER_M * M_PER_FT * altitude_ft, TROPOPAUSE_K))


def pressure_pa(altitude_ft: Values) -> Floats:
    above_m = np.maximum(altitude_ft * M_PER_FT - _TROPOPAUSE_M, 0.0)
    ratio = (temperature_k(altitude_ft) / SEA_LEVEL_K) ** _PRESSURE_EXPONENT
    return np.asarray(_SEA_LEVEL_PA * ratio * np.exp(-above_m / _SCALE_HEIGHT_M))


def density_kg_m3(altitude_ft: Values) -> Floats:
    return pressure_pa(altitude_ft) / (_GAS_J_PER_KG_K * temperature_k(altitude_ft))


def mach_to_tas_kt(mach: Values, altitude_ft: Values) -> Floats:
    return np.asarray(mach * np.sqrt(1.4 * _GAS_J_PER_KG_K * temperature_k(altitude_ft)) / MPS_PER_KT)


def tas_to_mach(tas_kt: Values, altitude_ft: Values) -> Floats:
    return tas_kt / mach_to_tas_kt(1.0, altitude_ft)


def _impact_ratio(mach: Values) -> Floats:
    """Impact pressure over static pressure, in subsonic flow."""
    return np.asarray((1 + 0.2 * mach**2) ** 3.5 - 1)


def _mach_of(impact_ratio: Floats) -> Floats:
    mach: Floats = np.sqrt(5 * ((impact_ratio + 1) ** (1 / 3.5) - 1))
    return mach


def _impact_pa(cas_kt: Values) -> Floats:
    return _SEA_LEVEL_PA * _impact_ratio(tas_to_mach(cas_kt, 0.0))


def cas_to_tas_kt(cas_kt: Values, altitude_ft: Values) -> Floats:
    return mach_to_tas_kt(_mach_of(_impact_pa(cas_kt) / pressure_pa(altitude_ft)), altitude_ft)


def tas_to_cas_kt(tas_kt: Values, altitude_ft: Values) -> Floats:
    impact_pa = pressure_pa(altitude_ft) * _impact_ratio(tas_to_mach(tas_kt, altitude_ft))
    return mach_to_tas_kt(_mach_of(impact_pa / _SEA_LEVEL_PA), 0.0)


def crossover_ft(cas_kt: Values, mach: Values) -> Floats:
    """The altitude at which a calibrated airspeed and a Mach number are the same true airspeed."""
    static_pa = _impact_pa(cas_kt) / _impact_ratio(mach)
    cooled_k = SEA_LEVEL_K * (np.maximum(static_pa, _TROPOPAUSE_PA) / _SEA_LEVEL_PA) ** (1 / _PRESSURE_EXPONENT)
    above_m = _SCALE_HEIGHT_M * np.log(np.maximum(_TROPOPAUSE_PA / static_pa, 1.0))
    return np.asarray(((SEA_LEVEL_K - cooled_k) / LAPSE_K_PER_M + above_m) / M_PER_FT)
