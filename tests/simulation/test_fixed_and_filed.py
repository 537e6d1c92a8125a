"""Flights that fly their own routes: all under `filed`, and some under every planner."""

import pytest

from rogena_sim.model.results import Slot
from rogena_sim.sectors.flow import FlowControl
from tests.oracle import pairs_in_loss
from tests.support import box, flight, fly, head_on, row_of, write_areas

SURVEY = flight("SURVEY", (80, -30), (80, -30), time_s=400, waypoints="80 30|110 30|110 -30", fixed_route=True)


@pytest.mark.parametrize("preset", [None, "realistic"])
def test_a_flight_that_enters_earlier_avoids_a_fixed_route(preset):
    rows = [flight("EARLY", (0, 0), (200, 0), preference=9), SURVEY]
    assert fly(rows, "direct").summary["losses"] == 1
    run = fly(rows, preset=preset)
    assert not pairs_in_loss(run, 0)
    assert row_of(run, "EARLY")["outcome"] == "rerouted"
    assert row_of(run, "SURVEY")[["outcome", "fixed_route", "direct_nm"]].tolist() == ["filed", True, 0]
    assert row_of(run, "SURVEY")["flown_nm"] > 150
    assert run.summary["direct_conflicts"] == run.summary["unplanned_conflicts"] == 1
    assert run.summary["extra_nm"] == pytest.approx(row_of(run, "EARLY")["flown_nm"] - 200)


def test_a_schedule_of_one_round_trip_has_no_detour():
    summary = fly([SURVEY]).summary
    assert (summary["distance_ratio"], summary["fuel_ratio"]) == (1, 1)


def test_two_fixed_routes_that_meet_are_one_conflict_and_one_loss():
    run = fly([SURVEY, SURVEY | {"flight_id": "SECOND", "entry_time": 410}])
    assert (run.summary["direct_conflicts"], run.summary["losses"], run.summary["unresolved"]) == (1, 1, 2)


def test_under_filed_the_conflicts_are_those_of_the_routes_flown():
    apart = [row | {"waypoints": f"80 {side}"} for row, side in zip(head_on(), (20, -20), strict=True)]
    summary = fly(apart, "filed").summary
    assert summary["direct_conflicts"] == summary["unplanned_conflicts"] == 0
    together = [flight("A", (0, 0), (160, 0), waypoints="80 20"), flight("B", (160, 40), (0, 40), waypoints="80 20")]
    summary = fly(together, "filed").summary
    assert summary["direct_conflicts"] == summary["unplanned_conflicts"] == summary["losses"] == 1


def test_filed_says_so_if_there_are_no_way_points(caplog):
    fly(head_on(), "filed")
    assert "No flight has way points" in caplog.text


def test_a_fixed_route_whose_slot_is_moved_leaves_nothing_behind_at_its_old_time(tmp_path, monkeypatch):
    """It would have met EARLY, but is held back by an hour just as it is due."""

    def confirm(flow, flight_id):
        first_time = flight_id == "SURVEY" and flow.slot(flight_id) is None
        if first_time:
            flow._slots[flight_id] = Slot(3600.0, "S")
        return not first_time

    monkeypatch.setattr(FlowControl, "confirm", confirm)
    sectors = write_areas(tmp_path / "sectors.json", ([box(70, -40, 120, 40)], {"name": "S"}))
    rows = [flight("EARLY", (0, 0), (200, 0)), SURVEY]
    run = fly(rows, "direct", settings={"flow.regulate": True}, sectors=sectors, declared={"S": 10})
    assert run.summary["losses"] == 0
    assert row_of(run, "SURVEY")[["entry_delay_s", "flow_delay_s"]].tolist() == [3600, 3600]
