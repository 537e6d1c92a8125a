"""Flights that would wait for a full sector. The second of two follows the first by ten minutes."""

import pytest

import rogena_sim
from rogena_sim import report
from tests.support import box, flight, fly, path_of, row_of, write_areas

REROUTE = {"flow.regulate": True, "flow.reroute": True}
NARROW = ([box(180, -8, 220, 30)], {"name": "Full"})
WIDE_AND_HIGH = ([box(180, -400, 220, 400)], {"name": "Full", "lower_fl": 325})
BELOW = ([box(180, -400, 220, 400)], {"name": "Below", "upper_fl": 325})
FILED = {"waypoints": "100 10|200 0|300 10"}


@pytest.fixture
def flown(tmp_path):
    def run(shapes, gap_s=600, others=(), declared=None, more=None, **inputs):
        rows = [
            flight(name, (0, 0), (400, 0), time_s=time_s, **more or {}) for name, time_s in (("A", 0), ("B", gap_s))
        ]
        sectors = write_areas(tmp_path / "sectors.json", *shapes)
        inputs = {"settings": REROUTE} | inputs
        return fly([*rows, *others], sectors=sectors, declared=declared or {"Full": 1}, **inputs)

    return run


@pytest.mark.parametrize("inputs", [{}, {"more": FILED, "routes": "filed"}, {"preset": "realistic"}])
@pytest.mark.parametrize(("shape", "words"), [(NARROW, "round Full"), (WIDE_AND_HIGH, "under Full at FL310")])
def test_a_flight_goes_round_or_under_and_the_detour_is_its_cost(flown, shape, words, inputs):
    # The realistic sky keeps flights near their routes, unless it is given a region.
    run = flown([shape], **inputs | {"settings": REROUTE | {"rules.stay_inside": False}})
    first, second = row_of(run, "A"), row_of(run, "B")
    assert second[["flow_detour", "flow_delay_s", "flow_sector", "outcome"]].tolist() == [words, 0, "Full", "rerouted"]
    assert report.demand(run).loc["Full", "entries"] == 1
    assert (second["exit_level_error_ft"], run.summary["flow_detours"]) == (0, 1)
    assert list(run.events.loc[run.events["event"] == "detour", "detail"]) == [words]
    if "preset" not in inputs:
        assert second[["nominal_nm", "direct_fuel_kg"]].tolist() == pytest.approx([first["flown_nm"], first["fuel_kg"]])
        expected_eur = 0.84 * (second["fuel_kg"] - first["fuel_kg"]) + 89 * second["extra_time_s"] / 60
        assert run.summary["flow_cost_eur"] == pytest.approx(expected_eur)
        assert 0 < expected_eur < 500


def test_the_shorter_way_round_is_taken(flown):
    assert path_of(flown([NARROW]), "B")["y_nm"].min() == pytest.approx(-13, abs=1)


def test_a_short_wait_is_cheaper_than_a_detour(flown):
    second = row_of(flown([NARROW], gap_s=3595), "B")
    assert second[["flow_detour", "flow_delay_s", "flow_cost_eur"]].tolist() == ["", 5, pytest.approx(100 * 5 / 60)]


def test_a_detour_overfills_no_other_sector(flown):
    """C has the one place of the hour below, and keeps it, although B would be there first."""
    low = flight("C", (0, 50), (400, 50), 290, 900)
    run = flown([WIDE_AND_HIGH, BELOW], others=[low], declared={"Full": 1, "Below": 1})
    assert run.flights.set_index("flight_id")["flow_delay_s"].to_dict() == {"A": 0, "B": 3000, "C": 0}
    assert run.summary["flow_detours"] == 0


def test_a_detour_keeps_out_of_areas(flown, tmp_path):
    areas = write_areas(tmp_path / "areas.json", ([box(150, -60, 250, -9)], {"name": "Closed"}))
    run = flown([NARROW], areas=areas, planner="direct")
    assert run.summary["intrusions"] == 0
    assert path_of(run, "B")["y_nm"].max() > 30


def test_a_fixed_route_waits(flown):
    assert row_of(flown([NARROW], more=FILED | {"fixed_route": True}), "B")["flow_delay_s"] == 3000


def test_a_replay_cannot_be_rerouted(flown):
    with pytest.raises(rogena_sim.InputError, match="--routes filed"):
        flown([NARROW], planner="filed")
