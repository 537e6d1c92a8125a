"""The three `rules`, from the logged paths."""

import numpy as np
import pytest
import shapely

import rogena_sim
from tests.crowds import crowd
from tests.limits import CORNERS_ONLY, assert_within_limits
from tests.support import WGS84, box, flight, fly, head_on, on_earth, path_of, row_of, write_areas

RULES = {"rules.stay_inside": True, "rules.enter_on_track": True, "rules.own_levels": True}
ROWS = crowd(3, 50)


@pytest.fixture(scope="module")
def runs():
    """Without the rules, with them, and with them and errors."""
    reassigning = CORNERS_ONLY | {"planner.reassign_above": 0.02}
    with_errors = fly(ROWS, settings=reassigning | {"uncertainty.cross_track_nm": 0}, preset="realistic")
    return fly(ROWS, settings=reassigning), fly(ROWS, settings=reassigning | RULES), with_errors


@pytest.mark.parametrize("preset", [None, "realistic"])
def test_routes_stay_near_the_hull_of_entries_and_exits(preset):
    """The hull is a line, so there is no room to pass beside."""
    assert abs(fly(head_on()).trajectories["y_nm"]).max() > 4
    run = fly(head_on(), settings={"rules.stay_inside": True}, preset=preset)
    assert abs(run.trajectories["y_nm"]).max() <= 2.5
    assert (run.summary["losses"], run.summary["level_changes"]) == (0, 1)


def test_flights_enter_on_the_track_of_their_link(runs):
    def widest_deg(run):
        links = {row["flight_id"]: row for row in ROWS}
        first = run.trajectories.groupby("flight_id").first()
        offsets = [
            complex(links[name]["exit_y_nm"] - row["y_nm"], links[name]["exit_x_nm"] - row["x_nm"])
            / np.exp(1j * np.radians(row["track"]))
            for name, row in first.iterrows()
        ]
        return abs(np.degrees(np.angle(offsets))).max()

    assert widest_deg(runs[0]) > 15
    assert max(map(widest_deg, runs[1:])) < 1e-6
    assert_within_limits(runs[1])


def test_flights_cruise_only_at_their_own_levels(runs):
    def steps_off(run):
        """How far each level that is flown lies from the flight's own, in steps of 2,000 ft."""
        level = run.trajectories.query("vertical_rate == 0")
        own_ft = level["flight_id"].map({row["flight_id"]: row["entry_fl"] * 100 for row in ROWS})
        return set(((level["altitude"] - own_ft) / 2000).round(6))

    assert any(steps % 1 for steps in steps_off(runs[0]))
    for run in runs[1:]:
        assert run.summary["level_changes"] > 3
        assert not any(steps % 1 for steps in steps_off(run))


def test_the_level_of_a_planner_of_your_own_is_moved_and_the_plan_shows_it():
    class Climb:
        def plan(self, request):
            self.plan_made = request.assess([rogena_sim.Waypoint(60, 0, fl=360)])
            return [rogena_sim.Waypoint(60, 0, fl=360)]

    planner = Climb()
    run = fly(head_on(), planner, settings={"rules.own_levels": True})
    assert planner.plan_made.route[0].fl == 370
    assert path_of(run, "B")["altitude"].max() == 37_000


def test_a_route_follows_a_region_round_its_corner(tmp_path):
    shape = [[0, 0], [100, 0], [100, 100], [70, 100], [70, 30], [0, 30], [0, 0]]
    region = write_areas(tmp_path / "region.json", ([shape], {"name": "L"}))
    rows = [flight("A", (0, 15), (85, 100))]
    run = fly(rows, settings={"rules.stay_inside": True}, region=region)
    assert shapely.Polygon(shape).buffer(0.06).contains(shapely.LineString(run.trajectories[["x_nm", "y_nm"]]))
    assert row_of(run, "A")["flown_nm"] == pytest.approx(2 * np.hypot(70, 15), abs=2.5)
    assert fly(rows, region=region).summary["extra_nm"] == 0


def test_a_flight_that_begins_outside_the_region_is_flown_with_a_warning(tmp_path, caplog):
    region = write_areas(tmp_path / "region.json", ([box(20, -20, 200, 20)], {"name": "R"}))
    run = fly(head_on(), settings={"rules.stay_inside": True}, region=region)
    assert "2 of the flights begin or end outside the region" in caplog.text
    assert (run.summary["losses"], run.summary["intrusions"], run.summary["unresolved"]) == (0, 0, 0)
    assert (run.events["event"] == "outside").sum() == 2


def test_a_long_geodesic_on_the_edge_of_the_hull_is_inside_it():
    rows = [flight("NORTH", (-15, 62), (35, 62)), flight("SOUTH", (-5, 37), (25, 37))]
    run = fly([on_earth(row) for row in rows], settings={"rules.stay_inside": True})
    assert run.flights["outcome"].tolist() == ["direct", "direct"]
    assert row_of(run, "NORTH")["flown_nm"] == pytest.approx(WGS84.inv(-15, 62, 35, 62)[2] / 1852, rel=1e-5)


def test_a_flight_that_cannot_climb_back_waits_for_its_descent_at_one_of_its_own_levels():
    class Down:
        """The first level is out of reach, and the second comes too soon for a climb between them."""

        def plan(self, request):
            return [rogena_sim.Waypoint(4, 0, 300), rogena_sim.Waypoint(22, 0), rogena_sim.Waypoint(30, 0, 300)]

    settings = {"rules.own_levels": True, "planner.max_entry_delay_s": 0, "planner.reassign": False}
    rows = [flight("A", (160, 0), (0, 0), 340), flight("B", (0, 0), (160, 0), 340)]
    levels_ft = path_of(fly(rows, Down(), settings=settings), "B").query("vertical_rate == 0")["altitude"]
    assert set(levels_ft.round()) == {30_000, 34_000}
