import numpy as np
import pytest

from rogena_sim.flying import table
from rogena_sim.flying.atmosphere import tas_to_cas_kt, tas_to_mach
from rogena_sim.flying.sources import designators, open_source
from rogena_sim.flying.sources.designators import KNOWN, RELATIVES
from rogena_sim.flying.table import ALTITUDES_FT
from rogena_sim.model.settings import PerformanceSettings
from rogena_sim.model.trajectory import ALTITUDE_FT, FUEL_KG, HOLDING, Waypoint
from rogena_sim.model.units import M_PER_FT, MPS_PER_KT
from tests.flying.sources.performance_checks import BADA3, assert_sound, bada, trial


@pytest.fixture(scope="module")
def sources():
    return {name: open_source(PerformanceSettings(name)) for name in ("openap", "classes")} | {"bada": bada(BADA3)}


@pytest.fixture(params=["openap", "classes", "bada"])
def source(sources, request):
    return sources[request.param]


@pytest.fixture
def one_type_a_table(source):
    return {source.lookup(designator).model: designator for designator in KNOWN}.values()


def test_every_known_type_has_a_sound_table(source):
    for designator in KNOWN:
        assert_sound(source.lookup(designator))


def test_speeds_keep_to_250_kt_up_to_fl100_and_to_the_holding_limits(source, one_type_a_table):
    for designator in one_type_a_table:
        rows = source.lookup(designator).rows
        cas_kt = tas_to_cas_kt(rows[:, : table.MAX_KT + 1], ALTITUDES_FT[:, None])
        assert cas_kt[:11].max() < 250.001
        assert (cas_kt[:35, table.HOLD_KT] < np.repeat([230, 240, 265], [15, 6, 14]) + 0.001).all()
        assert tas_to_mach(rows[:, table.HOLD_KT], ALTITUDES_FT).max() < 0.83001


def test_a_ramp_can_follow_the_speed_schedule_above_fl100(source, one_type_a_table):
    for designator in one_type_a_table:
        rows = source.lookup(designator).rows[10:]
        for speed, rate in ((table.CLIMB_KT, table.CLIMB_FPM), (table.DESCENT_KT, table.DESCENT_FPM)):
            band_s = 60 * table.ROW_FT / ((rows[1:, rate] + rows[:-1, rate]) / 2)
            assert (np.abs(np.diff(rows[:, speed])) * MPS_PER_KT / M_PER_FT / band_s).max() <= 2, designator


def test_every_table_burns_fuel_in_climb_cruise_hold_and_descent(source, one_type_a_table):
    route = (Waypoint(200.0, 0.0, 100.0), Waypoint(200.0, 0.0, 100.0))
    for designator in one_type_a_table:
        path = trial(source, designator, 40, 40, route)
        assert (path[:, ALTITUDE_FT].max(), path[-1, ALTITUDE_FT], path[:, HOLDING].max()) == (10_000, 4000, 1)
        assert np.isfinite(path).all()
        assert (np.diff(path[:, FUEL_KG]) > 0).all()


@pytest.mark.parametrize(
    ("name", "aircraft_type", "model", "stand_in"),
    [
        ("openap", "A320", "openap:A320", False),
        ("openap", " a320", "openap:A320", False),
        ("openap", "ZZZZ", "openap:A320", True),
        ("openap", "", "openap:A320", True),
        ("openap", "../*", "openap:A320", True),
        ("openap", "DH8D", "classes:turboprop_fast", True),
        ("openap", "AT72", "classes:turboprop", True),
        ("openap", "A310", "openap:B763+B752-drag+A310-fuel", True),
        ("openap", "GLF6", "openap:GLF6+GLF5-fuel", True),
        ("openap", "MD88", "openap:A320+MD82-fuel", True),
        ("openap", "RJ85", "classes:regional_jet_slow+RJ1H-fuel", True),
        ("openap", "EC35", "classes:helicopter", True),
        ("openap", "B735", "openap:B734+B735-fuel", True),
        ("openap", "A21N", "openap:A21N+A20N-drag", True),
        ("classes", "a320", "classes:medium_jet", False),
        ("classes", "DH8D", "classes:turboprop_fast", False),
        ("classes", "ZZZZ", "classes:medium_jet", True),
        ("classes", "", "classes:medium_jet", True),
        ("bada", "j2m", "bada:J2M", False),
        ("bada", "A320", "bada:J2M", True),
        ("bada", "DH8D", "bada:TP2M", True),
        ("bada", "", "bada:J2M", True),
        ("bada", "A400", "classes:turboprop_heavy", True),
    ],
)
def test_each_stand_in_is_named(sources, name, aircraft_type, model, stand_in):
    performance = sources[name].lookup(aircraft_type)
    assert (performance.model, performance.stand_in) == (model, stand_in)


def test_a_turboprop_is_not_flown_as_a_jet(source):
    turboprop, jet = source.lookup("DH8D"), source.lookup("A320")
    assert turboprop.ceiling_ft < 30_000 < jet.ceiling_ft
    assert turboprop.rows[24, table.CRUISE_KT] < 0.85 * jet.rows[24, table.CRUISE_KT]
    assert turboprop.rows[24, table.CRUISE_FUEL] < 0.5 * jet.rows[24, table.CRUISE_FUEL]


def test_a_stand_in_keeps_the_wake_category_of_its_type(source):
    sizes = [source.lookup(designator).size for designator in ("A346", "A400", "DH8D", "PC12", "")]
    assert sizes == ["heavy", "heavy", "medium", "light", "medium"]


def test_a_type_is_looked_up_once(source):
    assert source.lookup("B735") is source.lookup("B735")


def test_relatives_are_known_and_share_their_wake_category():
    assert all(KNOWN[name].size == KNOWN[relative].size for name, relative in RELATIVES.items())


@pytest.mark.parametrize("designator", ["A333", "A359", "A388", "B744", "B772", "B77W"])
def test_a_heavy_jet_climbs_to_fl390_below_its_real_ceiling(sources, designator):
    performance = sources["openap"].lookup(designator)
    assert performance.ceiling_ft >= 41_000
    assert performance.rows[:36, table.CLIMB_FPM].min() > 600
    assert performance.rows[39, table.MAX_CLIMB_FPM] > 1000
    assert 461 < performance.rows[35, table.CRUISE_KT] < 496  # Mach 0.80 to 0.86


@pytest.mark.parametrize(
    ("written", "model", "stand_in"),
    [
        *((written, "B77W", False) for written in ("77w", "B77W/H", "H/B77W/L", "Boeing 777-300ER", "B777-300ER")),
        ("73H", "B738", False),
        ("A320neo", "A20N", False),
        ("A380", "A388", False),
        ("B777", "B77W", True),
        ("330", "A333", True),
        ("ZZZZ/M", "A320", True),
    ],
)
def test_a_type_is_known_by_its_other_spellings(written, model, stand_in):
    table = open_source(PerformanceSettings()).lookup(written)
    assert (table.model, table.stand_in) == (f"openap:{model}", stand_in)


def test_every_spelling_is_of_one_known_type():
    listed = [*designators._SPELLINGS.items(), *designators._FAMILY_NAMES.items()]
    spellings = [spelling for _, each in listed for spelling in each.split()]
    assert {name for name, _ in listed} <= KNOWN.keys()
    assert len(set(spellings) - KNOWN.keys()) == len(spellings)
