"""The dummy medium jet, flown from its table, against pyBADA's integration of the full model."""

from itertools import pairwise

import numpy as np
import pytest
from pyBADA.bada3 import Bada3Aircraft
from pyBADA.trajectorySegments import constantSpeedRating

from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, FUEL_KG, TIME_S
from tests.flying.sources.performance_checks import BADA3, bada, trial

CAS_KT, MACH, CROSSOVER_FT = 290, 0.74, 28_229


def pybada_figures(entry_fl, exit_fl):
    """Seconds, NM and kg under the table's assumptions: ISA, reduced climb power, and the nominal mass throughout."""
    jet = Bada3Aircraft("DUMMY", "J2M")
    altitudes_ft = sorted({*range(10_000, 35_001, 2500), CROSSOVER_FT}, reverse=exit_fl < entry_fl)
    total = np.zeros(3)
    for start_ft, end_ft in pairwise(altitudes_ft):
        speed = ("CAS", CAS_KT) if max(start_ft, end_ft) <= CROSSOVER_FT else ("M", MACH)
        # pyBADA would slow a descent by the reduced climb power too, which its own table does not.
        steps = constantSpeedRating(jet, *speed, start_ft, end_ft, jet.MREF, 0, reducedPower=end_ft > start_ft)
        assert steps.Hp.iloc[-1] == end_ft
        total += steps[["time", "dist", "FUELCONSUMED"]].iloc[-1].to_numpy(float)
    return total


def our_figures(entry_fl, exit_fl):
    path = trial(bada(BADA3), "J2M", entry_fl, exit_fl)
    assert path[-1, ALTITUDE_FT] == exit_fl * 100
    return np.diff(path[:, [TIME_S, FLOWN_NM, FUEL_KG]], axis=0)[np.diff(path[:, ALTITUDE_FT]) != 0].sum(axis=0)


@pytest.mark.parametrize("levels", [(100, 350), (350, 100)], ids=["climb", "descent"])
def test_time_distance_and_fuel_are_within_three_percent(levels):
    ours, theirs = our_figures(*levels), pybada_figures(*levels)
    print(f"s, NM, kg: ours {ours.round(1)}, pyBADA {theirs.round(1)}, % {(100 * (ours / theirs - 1)).round(1)}")
    assert ours == pytest.approx(theirs, rel=0.03)
