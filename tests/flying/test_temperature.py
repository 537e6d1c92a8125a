"""A day that is warmer or colder than the standard one."""

import numpy as np
import pandas as pd
import pytest

import rogena_sim
from tests.formats.wind.grids import grid
from tests.support import assert_same_tables, flight, fly, head_on, on_earth

STANDARD_K = 218.808  # at FL350


def calm(kelvin):
    return pd.DataFrame({"fl": [350], "from_deg": [0], "speed_kt": [0], "temperature_k": [kelvin]})


def sound_kt(kelvin):
    return np.sqrt(1.4 * 287.053 * kelvin) * 3600 / 1852


def flown(wind, **stated):
    run = fly([flight("A", (0, 0), (300, 0), **{"speed_kt": None} | stated)], wind=wind)
    return run.trajectories["TAS"].to_numpy(), run.flights["fuel_kg"][0]


@pytest.mark.parametrize("warmer_k", [-15, 15])
def test_mach_numbers_and_a_types_own_speeds_follow_it_and_true_airspeeds_do_not(warmer_k):
    day = calm(STANDARD_K + warmer_k)
    assert flown(day, mach=0.78)[0] == pytest.approx(0.78 * sound_kt(STANDARD_K + warmer_k), abs=0.1)
    assert flown(day)[0] == pytest.approx(flown(None)[0][0] * np.sqrt(1 + warmer_k / STANDARD_K), abs=0.1)
    assert flown(day, speed_kt=450)[0] == pytest.approx(450, abs=0.1)
    assert flown(day, mach=0.78, exit_speed_kt=400)[0][-1] == pytest.approx(400, abs=6)


def test_the_fuel_for_a_mile_goes_by_the_mach_number():
    standard_kg = flown(None, mach=0.82)[1]
    warm = calm(STANDARD_K + 20)
    assert flown(warm, mach=0.82)[1] == pytest.approx(standard_kg, rel=1e-3)
    assert flown(warm, speed_kt=0.82 * sound_kt(STANDARD_K + 20))[1] == pytest.approx(standard_kg, rel=1e-3)


def test_it_is_that_of_each_place_and_is_kept_with_the_run(tmp_path):
    weather = grid() * 0
    weather["t"] = (weather.u + 210 + 2 * weather.longitude).assign_attrs(units="K")
    rows = [on_earth(flight("A", (2, 47), (14, 47), 340, "2031-05-14T08:00Z", speed_kt=None, mach=0.78))]
    run = fly(rows, wind=weather, out=tmp_path / "run")
    log = run.trajectories
    np.testing.assert_allclose(log["TAS"], 0.78 * sound_kt(210 + 2 * log["longitude"]), atol=0.4)
    assert "ISA +5 K" in run.manifest["wind"]["words"]
    assert_same_tables(rogena_sim.simulate(tmp_path / "run"), run)


def test_a_prediction_knows_it():
    rows = [row | {"speed_kt": None, "mach": 0.78} for row in head_on()]
    settings = {"uncertainty.airspeed_share": 0.001, "uncertainty.response_s": 5}
    run = fly(rows, settings=settings, wind=calm(STANDARD_K + 25))
    assert run.summary["losses"] == 0
    assert run.trajectories["TAS"].median() == pytest.approx(0.78 * sound_kt(STANDARD_K + 25), abs=2)
