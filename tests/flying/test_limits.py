"""Routes of every kind keep the limits of an aircraft."""

import numpy as np
import pytest

from rogena_sim import Waypoint
from tests.crowds import crowd
from tests.limits import CORNERS_ONLY, assert_within_limits
from tests.support import flight, fly, head_on, row_of


@pytest.mark.parametrize("planner", ["rogena", "modga"])
def test_planned_routes_keep_the_limits_across_reassignments(planner):
    settings = CORNERS_ONLY | {"planner.reassign_above": 0, "genetic.generations": 30}
    runs = [fly(crowd(seed), planner, settings=settings) for seed in range(4)]
    assert sum(run.summary["reassigned"] for run in runs) >= 4
    for run in runs:
        assert_within_limits(run)


@pytest.mark.parametrize("seed", range(4))
def test_wild_filed_routes_keep_the_limits(seed):
    chance, rows = np.random.default_rng(seed), []
    for number in range(30):
        points = [f"{x:.1f} {y:.1f} {chance.integers(8, 33) * 10}" for x, y in chance.uniform(0, 90, (5, 2))]
        points.insert(2, points[1 if number % 2 else 4])
        more = {
            "waypoints": "|".join(points),
            "speed_kt": None,
            "aircraft_type": chance.choice(["A320", "B744", "DH8D"]),
        }
        rows.append(flight(f"F{number}", (0, 0), (100, 100), 200, 4000 * number, **more))
    assert_within_limits(fly(rows, "filed", settings=CORNERS_ONLY))


def test_a_repeated_point_is_a_racetrack_of_four_minutes_that_counts():
    plain = flight("A", (0, 0), (100, 0), 120, speed_kt=None)
    run, without = fly([plain | {"waypoints": "50 0|50 0"}], "filed"), fly([plain], "filed")
    hold = run.trajectories.query("phase == 'hold'")
    assert row_of(run, "A")["hold_s"] == pytest.approx(240, abs=1)
    assert row_of(run, "A")["flown_nm"] == pytest.approx(100 + hold["groundspeed"].mean() / 15, abs=0.2)
    assert np.ptp(np.unwrap(hold["track"], period=360)) > 340
    assert row_of(run, "A")["fuel_kg"] > row_of(without, "A")["fuel_kg"] + 60


def test_a_level_out_of_reach_is_reported():
    run = fly([flight("A", (0, 0), (20, 0), 200, exit_fl=380, speed_kt=None)])
    assert row_of(run, "A")["exit_level_error_ft"] == pytest.approx(
        run.trajectories["altitude"].iloc[-1] - 38_000, abs=0.01
    )
    assert run.summary["missed_exit_level"] == 1


def test_the_types_own_speeds_keep_250_kt_below_fl100():
    from rogena_sim.flying.atmosphere import tas_to_cas_kt

    log = fly(
        [flight("A", (0, 0), (300, 0), 30, cruise_fl=350, speed_kt=None)], settings={"log.interval_s": 5}
    ).trajectories
    low = log.query("altitude < 9900")
    assert tas_to_cas_kt(low["groundspeed"].to_numpy(), low["altitude"].to_numpy()).max() < 256
    assert log["groundspeed"].max() > 430


def test_a_turn_has_the_radius_of_its_own_speed_and_not_of_the_routes_highest():
    zigzag = "10 0 100|10 10 100|20 10 100|20 0 100|30 0 100"
    low = flight("LOW", (0, 0), (200, 0), 100, speed_kt=None, aircraft_type="A320", waypoints=zigzag)
    high = low | {"flight_id": "HIGH", "entry_time": 9000, "waypoints": zigzag + "|190 0 350", "exit_fl": 350}
    run = fly([low, high], "filed", settings=CORNERS_ONLY)
    assert row_of(run, "HIGH")["flown_nm"] == pytest.approx(row_of(run, "LOW")["flown_nm"], abs=0.5)
    assert_within_limits(run)


def test_a_descent_to_a_level_out_of_reach_is_no_steeper_than_its_own_altitude_allows():
    class Dive:
        def plan(self, request):
            return [Waypoint(request.start.x_nm - 0.4, 0, 300)]

    rows = [row | {"aircraft_type": "E190"} for row in head_on(340, 340)]
    assert_within_limits(fly(rows, Dive(), settings=CORNERS_ONLY | {"planner.max_entry_delay_s": 0}))
