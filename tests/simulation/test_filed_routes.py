"""Flights kept apart on the routes that they filed, and free routes beside those."""

import math
import random

import numpy as np
import pandas as pd
import pytest
import shapely

import rogena_sim
from rogena_sim import InputError
from tests.crowds import crowd
from tests.limits import CORNERS_ONLY, assert_within_limits
from tests.support import LATERAL, assert_same_tables, box, flight, fly, path_of, row_of, seconds, write_areas

FILED = {"routes.nominal": "filed"}
BENT = [(0, 0), (100, 0), (200, 40), (400, 40), (500, 0)]


def on_route(name, points, fl=350, levels=None, **more):
    levels = levels or [fl] * len(points)
    filed = "|".join(f"{x} {y} {level}" for (x, y), level in zip(points[1:-1], levels[1:-1], strict=True))
    return flight(name, points[0], points[-1], levels[0], waypoints=filed, exit_fl=levels[-1], **more)


def off_route_nm(run, flight_id, points):
    path = path_of(run, flight_id)
    return path["x_nm"].to_numpy(), shapely.distance(shapely.points(path[["x_nm", "y_nm"]]), shapely.LineString(points))


def altitude_at(run, flight_id, x_nm):
    path = path_of(run, flight_id)
    return np.interp(x_nm, path["x_nm"], path["altitude"])


def crossing(name, x_nm, y_nm, along_nm):
    """A flight that gives no way, and passes a point northwards when another has flown `along_nm`."""
    points = [(x_nm, y_nm - 100), (x_nm, y_nm), (x_nm, y_nm + 100)]
    return on_route(name, points, time_s=round((along_nm - 100) * 8), fixed_route=True)


def meeting_at(x_nm, name="CROSS"):
    """A flight that crosses the long leg of BENT just as one on that route gets there."""
    along_nm = 100 + math.hypot(100, 40) + x_nm - 200
    return crossing(name, x_nm, 40, along_nm)


def test_a_flight_alone_keeps_its_way_points_and_levels_at_its_own_speed():
    run = fly([on_route("A", BENT, levels=[330, 330, 370, 370, 310])], settings=FILED)
    row = row_of(run, "A")
    assert (row["outcome"], run.summary["nominal_ratio"], run.summary["extra_nm"]) == ("filed", 1, 0)
    assert (row["direct_nm"], row["turns"], row["level_changes"]) == (500, 0, 0)
    assert row["nominal_nm"] == pytest.approx(300 + 2 * math.hypot(100, 40), abs=0.2)
    assert (row["exit_time"] - row["entry_time"]).total_seconds() == pytest.approx(row["flown_nm"] * 8)
    assert list(altitude_at(run, "A", [95, 200, 400, 500])) == [33_000, 37_000, 37_000, 31_000]


def test_recorded_times_belong_to_the_replay_alone():
    timed = flight("A", (0, 0), (200, 0), waypoints="100 30 350 - 1000", duration_s=2000)
    for planner, settings, expected_s in (("filed", None, 2000), (None, FILED, 2 * math.hypot(100, 30) * 8)):
        row = row_of(fly([timed], planner, settings=settings), "A")
        assert (row["exit_time"] - row["entry_time"]).total_seconds() == pytest.approx(expected_s, abs=3)


def test_a_flight_does_not_level_off_where_it_was_seen_between_levels():
    points = [(0, 0), (60, 0), (200, 0), (300, 0)]
    run = fly([on_route("A", points, levels=[250, 283, 350, 350])], settings=FILED)
    path = path_of(run, "A")
    assert set(path["altitude"][path["phase"] == "cruise"]) == {35_000}


@pytest.mark.parametrize("manoeuvre", ["lateral", "level", "speed"])
def test_a_deviation_stays_near_its_conflict_and_rejoins_the_route(manoeuvre):
    other = meeting_at(300) | ({"entry_time": meeting_at(300)["entry_time"] + 40} if manoeuvre == "speed" else {})
    settings = FILED | {"planner.manoeuvres": [manoeuvre], "planner.max_entry_delay_s": 0}
    run = fly([on_route("A", BENT), other], settings=settings)
    assert (run.summary["losses"], row_of(run, "A")["outcome"]) == (0, "rerouted")
    x_nm, off_nm = off_route_nm(run, "A", BENT)
    far = (abs(x_nm - 300) > 125) & (abs(x_nm - 100) > 5)
    assert off_nm[far].max() < 0.01
    assert set(path_of(run, "A")["altitude"][far]) == {35_000}
    assert run.summary["nominal_ratio"] < 1.003


def test_conflicts_far_apart_are_each_resolved_where_they_are():
    points = [(0, 0), (400, 30), (800, 0), (1200, 30)]
    places = [(200, 15), (600, 15), (1000, 15)]
    others = [crossing(f"X{x}", x, y, x * 1.0028) for x, y in places]
    assert fly([on_route("A", points), *others], "direct", settings=FILED).summary["losses"] == 3
    run = fly([on_route("A", points), *others], settings=FILED | LATERAL)
    assert (run.summary["losses"], run.summary["delayed"]) == (0, 0)
    x_nm, off_nm = off_route_nm(run, "A", points)
    assert off_nm[(abs(x_nm % 400 - 30) < 20)].max() < 0.01


def test_cutting_a_corner_earns_nothing():
    corner = [(0, 0), (100, 60), (200, 0)]
    head_on = on_route("B", corner[::-1], time_s=600)
    run = fly([on_route("A", corner, fixed_route=True), head_on], settings=FILED | LATERAL)
    assert run.summary["losses"] == 0
    assert off_route_nm(run, "B", corner)[1].max() < 7


@pytest.mark.parametrize("half_width_nm", [4, 35])
def test_a_closed_area_on_the_route_costs_a_detour(half_width_nm, tmp_path):
    closed = box(280, 40 - half_width_nm, 320, 42 + half_width_nm)
    areas = write_areas(tmp_path / "areas.json", ([closed], {"name": "TRA"}))
    run = fly([on_route("A", BENT)], areas=areas, settings=FILED)
    assert (run.summary["intrusions"], run.summary["rerouted"]) == (0, 1)
    assert not shapely.LineString(path_of(run, "A")[["x_nm", "y_nm"]]).intersects(shapely.Polygon(closed))
    x_nm, off_nm = off_route_nm(run, "A", BENT)
    assert off_nm[x_nm < 90].max() < 0.01
    assert off_nm.max() < half_width_nm + 3


@pytest.mark.parametrize("seed", range(4))
def test_a_way_round_that_is_shorter_than_the_route_is_not_stretched_by_circling(seed, tmp_path):
    areas = write_areas(tmp_path / "areas.json", ([box(60, 15, 140, 120)], {"name": "TRA"}))
    rows = [on_route("A", [(0, 0), (100, 90), (200, 0)])]
    run = fly(rows, areas=areas, settings=FILED | {"seed": seed})
    turns_deg = (np.diff(path_of(run, "A")["track"]) + 180) % 360 - 180
    assert (run.summary["intrusions"], run.summary["holds"]) == (0, 0)
    assert np.abs(turns_deg).sum() < 270
    assert run.summary["extra_nm"] < 0
    warnings = rogena_sim.compare(fly(rows, settings=FILED | {"seed": seed}), run).warnings
    assert any("For 1 flight, the way round the closure is shorter" in each for each in warnings)


@pytest.mark.parametrize("seed", range(4))
def test_a_conflict_at_a_corner_is_no_excuse_for_a_short_cut(seed):
    points = [(0, 0), (100, 40), (200, 0)]
    rows = [on_route("A", points), on_route("B", points[::-1], fixed_route=True)]
    run = fly(rows, settings=FILED | {"seed": seed})
    assert (run.summary["losses"], run.summary["rerouted"]) == (0, 1)
    assert run.summary["extra_nm"] > -0.05


def bent_crowd(seed, count=30):
    chance, rows = random.Random(seed), crowd(seed, count, radius_nm=70, window_s=500)
    for row in rows:
        middle = [(row[f"entry_{axis}_nm"] + row[f"exit_{axis}_nm"]) / 2 + chance.uniform(-12, 12) for axis in "xy"]
        row["waypoints"] = f"{middle[0]} {middle[1]} {row['entry_fl']}"
    return rows


@pytest.mark.parametrize("seed", [1, 2])
def test_a_crowd_in_wind_is_kept_apart_within_the_limits_of_its_aircraft(seed):
    settings = FILED | CORNERS_ONLY | {"wind.speed_kt": 50, "planner.reassign_above": 0, "rules.own_levels": True}
    run = fly(bent_crowd(seed), settings=settings)
    assert run.summary["unplanned_conflicts"] > 5
    assert run.summary["losses"] == 0
    assert_within_limits(run)


def test_flights_with_errors_are_planned_again_in_flight_and_rejoin():
    run = fly(bent_crowd(3, 60), settings=FILED | {"planner.caution": 0.3}, preset="realistic")
    assert run.summary["replans"] > 0
    assert run.summary["nominal_ratio"] < 1.02
    assert run.summary["distance_ratio"] > run.summary["nominal_ratio"] + 0.005


def test_a_filed_route_may_leave_the_hull_of_the_entries_and_exits():
    run = fly([on_route("A", BENT)], settings=FILED | {"rules.stay_inside": True})
    assert row_of(run, "A")["outcome"] == "filed"


def test_a_planner_of_ones_own_gives_a_deviation():
    class Sidestep:
        def plan(self, request):
            loss = request.direct.losses[0]
            plans = (request.assess([rogena_sim.Waypoint(loss.x_nm, 40 + aside)]) for aside in range(2, 20))
            return next(plan.route for plan in plans if plan.clear)

    run = fly([on_route("A", BENT), meeting_at(300)], Sidestep(), settings=FILED)
    x_nm, off_nm = off_route_nm(run, "A", BENT)
    assert run.summary["losses"] == 0
    assert off_nm[x_nm < 190].max() < 0.5 < off_nm.max()


def test_a_filed_hold_is_flown():
    rows = [flight("A", (0, 0), (200, 0), 200, speed_kt=None, waypoints="100 20|100 20")]
    row = row_of(fly(rows, settings=FILED), "A")
    assert (row["outcome"], round(row["hold_s"])) == ("filed", 240)


def test_the_papers_searches_refuse_filed_routes():
    with pytest.raises(InputError, match="knows only direct links"):
        fly([on_route("A", BENT)], "modga", settings=FILED)


def test_an_entry_delay_in_the_air_burns_fuel_that_is_counted_apart(tmp_path):
    areas = write_areas(tmp_path / "areas.json", ([box(-5, -5, 5, 105)], {"end": "00:10"} | {"start": "00:00"}))
    rows = [flight("HIGH", (0, 0), (200, 0)), flight("GROUND", (0, 100), (200, 100), 0, exit_fl=200, speed_kt=None)]
    alone, held = fly(rows), fly(rows, areas=areas)
    high = row_of(held, "HIGH")
    cruise_kg_per_s = row_of(alone, "HIGH")["fuel_kg"] / 1600
    assert high["entry_delay_s"] == pytest.approx(600, abs=2)
    assert 0.7 < high["delay_fuel_kg"] / (600 * cruise_kg_per_s) < 1.1
    assert high["fuel_kg"] == pytest.approx(row_of(alone, "HIGH")["fuel_kg"])
    assert (row_of(held, "GROUND")["delay_fuel_kg"], held.summary["delay_fuel_kg"]) == (0, high["delay_fuel_kg"])


class TestFreeRoute:
    ROUTE = ((0, 0), (100, 0), (200, 50), (300, 0), (400, 0), (450, 30), (500, 0))
    LEVELS = (330, 330, 350, 370, 370, 370, 370)

    def flown(self, tmp_path, rows=None, **about):
        file = write_areas(tmp_path / "fra.json", ([box(50, -100, 350, 100)], about), ([box(900, 0, 910, 9)], {}))
        return fly(rows or [on_route("A", self.ROUTE, levels=self.LEVELS)], free_route=file, out=tmp_path / "run")

    def test_the_route_is_straight_inside_and_keeps_its_levels(self, tmp_path):
        run = self.flown(tmp_path)
        path = path_of(run, "A")
        assert path["y_nm"][path["x_nm"] < 390].abs().max() < 0.01
        assert path["y_nm"].max() > 29
        assert list(altitude_at(run, "A", [90, 190, 300])) == [33_000, 35_000, 37_000]
        assert (run.settings.routes.nominal, run.summary["filed"], run.summary["nominal_ratio"]) == ("filed", 1, 1)

    @pytest.mark.parametrize("about", [{"lower_fl": 380}, {"start": "05:00", "end": "06:00"}])
    def test_it_holds_only_within_its_levels_and_hours(self, about, tmp_path, caplog):
        assert path_of(self.flown(tmp_path, **about), "A")["y_nm"].max() > 48
        assert "No flight passes" in caplog.text

    def test_the_straight_line_begins_where_the_flight_climbs_into_it(self, tmp_path):
        path = path_of(self.flown(tmp_path, lower_fl=345), "A")
        assert 2 < path["y_nm"][path["x_nm"] < 390].max() < 15

    def test_a_flight_that_is_straight_anyway_burns_the_same(self, tmp_path):
        rows = [on_route("A", [(0, 0), (100, 0), (200, 0), (500, 0)], levels=[330, 330, 370, 310])]
        free, filed = self.flown(tmp_path, rows), fly(rows, settings=FILED)
        assert free.summary["fuel_kg"] == pytest.approx(filed.summary["fuel_kg"], rel=1e-4)
        assert seconds(free.flights["exit_time"]) == pytest.approx(seconds(filed.flights["exit_time"]))

    def test_a_run_keeps_it(self, tmp_path):
        run = self.flown(tmp_path)
        assert_same_tables(run, rogena_sim.simulate(run.folder))
        assert rogena_sim.simulate(run.folder, routes="direct").summary["flown_nm"] == 500

    def test_it_needs_filed_routes(self, tmp_path):
        file = write_areas(tmp_path / "fra.json", ([box(0, 0, 9, 9)], {}))
        for more in ({"routes": "direct"}, {"planner": "filed"}):
            with pytest.raises(InputError, match="--free-route"):
                fly([on_route("A", BENT)], free_route=file, **more)

    def test_a_sweep_compares_it_with_filed_routes(self, tmp_path, cases_in_process):
        file = write_areas(tmp_path / "fra.json", ([box(50, -100, 350, 100)], {"name": "FRA"}))
        schedule = pd.DataFrame([on_route("A", self.ROUTE)])
        study = {"schedule": schedule, "free_route_name": "FRA", "sweep": {"free_route": ["none", str(file)]}}
        flown_nm = rogena_sim.sweep(study, tmp_path / "study").results["flown_nm"]
        assert list(flown_nm) == pytest.approx([540.2, 516.6], abs=1.5)
