import itertools
import pickle

import numpy as np
import pytest
from pyBADA import atmosphere as bada_atmosphere
from pyBADA.bada3 import Bada3Aircraft

from rogena_sim.flying import table
from rogena_sim.flying.atmosphere import mach_to_tas_kt
from rogena_sim.flying.fuel import entry_mass_kg
from rogena_sim.flying.sources import open_source
from rogena_sim.flying.sources.classes import CLASSES, class_table
from rogena_sim.model.settings import PerformanceSettings
from rogena_sim.model.trajectory import FLOWN_NM, FUEL_KG, TIME_S, Waypoint
from rogena_sim.model.units import M_PER_FT, MPS_PER_KT
from tests.flying.sources.performance_checks import BADA3, BADA4, bada, flow_kg_h, poll_schumann_kg_h, trial

COMMON = "A320 A20N A21N B738 B38M E190 B752 A333 A359 B788 B789 B772 B77W B744 A388"


@pytest.fixture(scope="module")
def default():
    return open_source(PerformanceSettings())


@pytest.fixture(scope="module")
def airliners(default):
    """Jets of every source."""
    return [
        *map(default.lookup, ("A320", "B77W", "E190")),
        *map(class_table, ("medium_jet", "heavy_jet")),
        *map(bada(BADA3).lookup, ("J2M", "J4H")),
        bada(BADA4).lookup("Dummy-TWIN"),
    ]


@pytest.fixture(scope="module")
def tables(airliners):
    others = [*map(bada(BADA3).lookup, ("TP2M", "GA")), *map(bada(BADA4).lookup, ("Dummy-TBP", "Dummy-PST"))]
    return [*airliners, *others, *map(class_table, CLASSES)]


def mean_flow_kg_h(path):
    return 3600 * path[-1, FUEL_KG] / (path[-1, TIME_S] - path[0, TIME_S])


@pytest.mark.parametrize("designator", COMMON.split())
def test_a_flight_at_fl370_burns_what_poll_and_schumann_give_for_the_middle_mass(default, designator):
    speed_kt = default.lookup(designator).rows[37, table.CRUISE_KT]
    flown_kg_h = mean_flow_kg_h(trial(default, designator, 370, 370))
    assert flown_kg_h == pytest.approx(poll_schumann_kg_h(designator, 37_000, speed_kt), rel=0.01)


@pytest.mark.parametrize("designator", ["A320", "B77W"])
def test_the_flow_follows_the_source_away_from_the_nominal_speed_and_mass(default, designator):
    performance = default.lookup(designator)
    for row, pace, load in itertools.product((10, 25, 35), (0.9, 1.04), (0.85, 1.15)):
        speed_kt = pace * performance.rows[row, table.CRUISE_KT]
        mass_kg = load * performance.nominal_mass_kg
        expected_kg_h = poll_schumann_kg_h(designator, 1000 * row, speed_kt, mass_kg)
        assert flow_kg_h(performance, 1000 * row, speed_kt, mass_kg=mass_kg) == pytest.approx(expected_kg_h, rel=0.05)


@pytest.mark.parametrize("designator", ["A320", "B77W"])
def test_a_slower_climb_pays_more_for_its_height_as_in_the_source(default, designator):
    performance = default.lookup(designator)
    for row, pace in itertools.product((15, 25, 33), (0.85, 1.0)):
        speed_kt = pace * performance.rows[row, table.CLIMB_KT]
        expected_kg_h = poll_schumann_kg_h(designator, 1000 * row, speed_kt, climb_fpm=1000)
        assert flow_kg_h(performance, 1000 * row, speed_kt, 1000) == pytest.approx(expected_kg_h, rel=0.03)


def test_a_bada_table_follows_its_full_model_at_speeds_and_masses_that_it_does_not_list():
    performance = bada(BADA3).lookup("J2M")
    jet = Bada3Aircraft("DUMMY", "J2M")
    for altitude_ft, speed_kt, mass_kg in ((20_000, 320, 50_000), (25_000, 425, 66_000), (35_000, 400, 50_000)):
        _, _, sigma = bada_atmosphere.atmosphereProperties(altitude_ft * M_PER_FT, 0)
        speed_mps = speed_kt * MPS_PER_KT
        lift = jet.CL(sigma=sigma, mass=mass_kg, tas=speed_mps)
        drag_n = jet.D(sigma=sigma, tas=speed_mps, CD=jet.CD(CL=lift, config="CR"))
        expected_kg_s = jet.ff(h=altitude_ft * M_PER_FT, v=speed_mps, T=drag_n, config="CR", flightPhase="Cruise")
        ours_kg_h = flow_kg_h(performance, altitude_ft, speed_kt, mass_kg=mass_kg)
        assert ours_kg_h == pytest.approx(3600 * expected_kg_s, rel=0.04)


def test_an_a320_burns_more_at_mach_082_than_at_070_and_least_by_the_mile_in_between(default):
    speeds_kt = mach_to_tas_kt(np.arange(0.70, 0.821, 0.01), 35_000.0)
    for performance in (default.lookup("A320"), class_table("medium_jet")):
        flows = np.array([flow_kg_h(performance, 35_000, speed_kt) for speed_kt in speeds_kt])
        assert (np.diff(flows) > 0).all()
        assert 0 < np.argmin(flows / speeds_kt) < len(speeds_kt) - 1


def test_a_mile_is_cheapest_a_little_below_the_cruise_speed(airliners):
    paces = np.arange(0.8, 1.1, 0.01)
    for performance in airliners:
        speeds_kt = paces * performance.rows[35, table.CRUISE_KT]
        by_mile = [flow_kg_h(performance, 35_000, speed_kt) / speed_kt for speed_kt in speeds_kt]
        assert 0.9 < paces[np.argmin(by_mile)] < 1.01, performance.model


def test_a_mile_at_fl100_is_much_dearer_than_at_fl350_at_any_speed(airliners):
    for performance in airliners:
        cruise_kt = performance.rows[35, table.CRUISE_KT]
        low = min(flow_kg_h(performance, 10_000, speed_kt) / speed_kt for speed_kt in range(200, 600, 10))
        assert low > 1.25 * flow_kg_h(performance, 35_000, cruise_kt) / cruise_kt, performance.model


def test_nothing_is_saved_by_a_speed_that_the_type_cannot_fly(default):
    by_mile = [flow_kg_h(default.lookup("A320"), 37_000, speed_kt) / speed_kt for speed_kt in (450, 480, 580)]
    assert by_mile[0] < by_mile[1] == pytest.approx(by_mile[2])


def test_the_flow_is_positive_and_bounded_in_any_state(tables):
    states = list(itertools.product((-1500, 0, 20_500, 45_000, 70_000), (0, 40, 250, 480), (-6000, 0), (-70, 0)))
    for performance in tables:
        for mass_kg in (-1e6, performance.max_mass_kg):
            flows = np.array([flow_kg_h(performance, *state, mass_kg) for state in states])
            assert (flows > 0).all()
            assert flows.max() < 0.5 * performance.max_mass_kg, performance.model


def test_going_up_and_down_or_faster_and_slower_never_saves_fuel(tables):
    for performance in tables:
        for row in range(0, 45, 4):
            state = (performance, 1000 * row + 500, performance.rows[row, table.CRUISE_KT])
            level = flow_kg_h(*state) * (1 - 1e-12)
            for up_fpm, down_fpm in itertools.product((100, 3000), repeat=2):
                hours = 1 / up_fpm + 1 / down_fpm
                assert flow_kg_h(*state, up_fpm) / up_fpm + flow_kg_h(*state, -down_fpm) / down_fpm >= level * hours
            assert flow_kg_h(*state, 0, 10) + flow_kg_h(*state, 0, -10) >= 2 * level


def test_height_and_speed_cost_at_least_twice_their_energy_in_fuel(tables):
    for performance in tables:
        state = (performance, 8000, performance.rows[8, table.CRUISE_KT])
        climbing_w = performance.nominal_mass_kg * 9.80665 * 1000 * M_PER_FT / 60
        speeding_w = performance.nominal_mass_kg * state[2] * 10 * MPS_PER_KT**2 / 60
        for power_w, rates in ((climbing_w, (1000, 0)), (speeding_w, (0, 10))):
            heat_w = (flow_kg_h(*state, *rates) - flow_kg_h(*state)) / 3600 * 43.13e6
            assert 1.99 < heat_w / power_w < 13, performance.model


def test_a_heavy_jet_that_is_kept_low_burns_more(default):
    low = trial(default, "B77W", 100, 350, (Waypoint(200.0, 0.0, 100.0),))
    assert low[-1, FUEL_KG] > 1.1 * trial(default, "B77W", 100, 350)[-1, FUEL_KG]


def test_a_long_flight_enters_heavier_but_within_its_take_off_mass(tables):
    for performance in tables:
        masses_kg = [entry_mass_kg(performance, distance_nm) for distance_nm in (0, 100, 5000, 50_000)]
        assert masses_kg[0] == performance.nominal_mass_kg < masses_kg[1] < masses_kg[2]
        assert masses_kg[2] <= masses_kg[3] == performance.max_mass_kg


def test_the_flow_falls_as_fuel_burns(default):
    path = trial(default, "A320", 370, 370, (Waypoint(50.0, 0.0), Waypoint(350.0, 0.0)))
    first, *_, last = np.diff(path[:, FUEL_KG]) / np.diff(path[:, FLOWN_NM])
    assert 0.96 < last / first < 0.99


@pytest.mark.parametrize(
    ("designator", "fl", "speed_kt", "usual_kg_h"),
    [
        ("DH8D", 240, 350, 1000),
        ("AT76", 200, 270, 650),
        ("C208", 100, 170, 170),
        ("A400", 330, 400, 4000),
        ("C172", 60, 115, 25),
        ("EC35", 20, 125, 200),
        ("R44", 20, 105, 42),
    ],
)
def test_propeller_aircraft_and_helicopters_fly_like_their_size(default, designator, fl, speed_kt, usual_kg_h):
    assert default.lookup(designator).rows[fl // 10, table.CRUISE_KT] == pytest.approx(speed_kt, rel=0.04)
    assert mean_flow_kg_h(trial(default, designator, fl, fl)) == pytest.approx(usual_kg_h, rel=0.1)


def test_a_helicopter_needs_more_fuel_to_hover_than_at_60_kt(default):
    helicopter = default.lookup("EC35")
    assert 1.1 < flow_kg_h(helicopter, 1000, 0) / flow_kg_h(helicopter, 1000, 60) < 1.8


def test_a_table_can_be_sent_to_another_process(default):
    performance = default.lookup("A320")
    assert entry_mass_kg(pickle.loads(pickle.dumps(performance)), 900) == entry_mass_kg(performance, 900)
