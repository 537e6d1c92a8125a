import pytest

from rogena_sim.analysis.intrusions import intrusions
from tests.support import box, flight, fly, write_areas

RANGE = ([box(40, -10, 60, 10)], {"name": "Range, north"})
NO_DELAY = {"planner.max_entry_delay_s": 0}


def test_an_end_inside_the_area_is_named_as_the_cause(tmp_path):
    rows = [
        flight("IN", (0, 0), (50, 0), 300),
        flight("OUT", (50, 0), (100, 0), 320),
        flight("BOTH", (42, 0), (58, 0), 340),
        flight("ROUND", (0, 0), (100, 0), 360),
    ]
    found = intrusions(fly(rows, areas=write_areas(tmp_path / "a.geojson", RANGE), settings=NO_DELAY))
    assert dict(zip(found["flight_id"], found["why"], strict=True)) == {
        "IN": "its exit lies inside the area",
        "OUT": "its entry lies inside the area",
        "BOTH": "its entry and its exit lie inside the area",
    }
    assert set(found["area"]) == {"Range, north"}
    assert found.set_index("flight_id")["inside_s"]["BOTH"] == pytest.approx(16 / 450 * 3600, abs=1)


@pytest.mark.parametrize(
    ("planner", "why"),
    [("direct", "the planner 'direct' avoids nothing"), ("rogena", "the planner found no clear route or entry time")],
)
def test_a_flight_with_both_ends_outside_is_put_down_to_the_planner(planner, why, tmp_path):
    moat = ([box(-30, -30, 30, 30), box(-10, -10, 10, 10)], {"name": "Moat"})
    run = fly([flight("A", (0, 0), (100, 0))], planner, write_areas(tmp_path / "a.geojson", moat), NO_DELAY)
    assert intrusions(run)["why"].tolist() == [why]
