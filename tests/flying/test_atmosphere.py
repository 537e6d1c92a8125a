import numpy as np
import pytest
from pyBADA import atmosphere as theirs

from rogena_sim.flying import atmosphere
from rogena_sim.model.units import M_PER_FT, MPS_PER_KT


@pytest.mark.parametrize(
    ("altitude_m", "kelvin", "pascal", "density"),
    [(0, 288.15, 101_325, 1.225), (11_000, 216.65, 22_632, 0.36392), (20_000, 216.65, 5474.9, 0.088035)],
)
def test_the_standard_atmosphere_has_its_published_values(altitude_m, kelvin, pascal, density):
    functions = (atmosphere.temperature_k, atmosphere.pressure_pa, atmosphere.density_kg_m3)
    assert [each(altitude_m / M_PER_FT) for each in functions] == pytest.approx([kelvin, pascal, density], rel=1e-4)


@pytest.mark.parametrize("altitude_ft", [0, 10_000, 29_000, 41_000])
def test_true_airspeed_agrees_with_pybada(altitude_ft):
    _, delta, sigma = theirs.atmosphereProperties(altitude_ft * M_PER_FT, 0.0)
    expected_kt = theirs.cas2Tas(250 * MPS_PER_KT, delta, sigma) / MPS_PER_KT
    assert atmosphere.cas_to_tas_kt(250, altitude_ft) == pytest.approx(expected_kt, rel=1e-4)


def test_conversions_undo_each_other_on_arrays():
    altitudes_ft = np.linspace(-2000, 45_000, 48)
    tas_kt = atmosphere.cas_to_tas_kt(240, altitudes_ft)
    assert atmosphere.tas_to_cas_kt(tas_kt, altitudes_ft) == pytest.approx(240)
    assert atmosphere.mach_to_tas_kt(atmosphere.tas_to_mach(tas_kt, altitudes_ft), altitudes_ft) == pytest.approx(
        tas_kt
    )


@pytest.mark.parametrize(("cas_kt", "mach", "pybada_ft"), [(290, 0.74, 28_229), (250, 0.84, 40_998)])
def test_cas_and_mach_meet_at_the_crossover_on_both_sides_of_the_tropopause(cas_kt, mach, pybada_ft):
    altitude_ft = atmosphere.crossover_ft(cas_kt, mach)
    assert altitude_ft == pytest.approx(pybada_ft, abs=1)
    assert atmosphere.cas_to_tas_kt(cas_kt, altitude_ft) == pytest.approx(atmosphere.mach_to_tas_kt(mach, altitude_ft))
