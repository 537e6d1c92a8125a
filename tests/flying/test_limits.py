"""Bank, acceleration and vertical rate, from the logged rows alone."""

import numpy as np
import pytest

from rogena_sim.flying.sources import open_source
from rogena_sim.flying.table import ALTITUDES_FT, MAX_CLIMB_FPM, MAX_DESCENT_FPM
from tests.crowds import crowd
from tests.support import flight, fly, path_of, row_of, seconds

FPS_PER_KT, GRAVITY_FPS2 = 1852 / 0.3048 / 3600, 32.174
CORNERS_ONLY = {"log.interval_s": 86_400}


def assert_within_limits(run):
    source = open_source(run.settings.performance)
    for own in run.flights.itertuples():
        rows = path_of(run, own.flight_id)
        span_s, step = np.diff(seconds(rows["timestamp"])), np.diff(rows["x_nm"] + 1j * rows["y_nm"])
        speed_fps, between_s = abs(step) / span_s * 3600 * FPS_PER_KT, (span_s[1:] + span_s[:-1]) / 2
        turn_per_s = abs(np.angle(step[1:] / step[:-1])) / between_s
        bank_deg = np.degrees(np.arctan(turn_per_s * np.minimum(speed_fps[1:], speed_fps[:-1]) / GRAVITY_FPS2))
        assert bank_deg.max(initial=0) <= 30.05, own.flight_id
        assert np.degrees(abs(np.angle(step[1:] / step[:-1]))).max(initial=0) <= 10.5, own.flight_id
        assert (abs(np.diff(speed_fps)) / between_s).max(initial=0) <= 2.01, own.flight_id
        altitude_ft, table = rows["altitude"].to_numpy(), source.lookup(own.aircraft_type).rows
        for low_ft, high_ft, span in zip(altitude_ft, altitude_ft[1:], span_s, strict=False):
            passed = (min(low_ft, high_ft) - 1000 < ALTITUDES_FT) & (max(low_ft, high_ft) + 1000 > ALTITUDES_FT)
            most_fpm = table[passed, MAX_CLIMB_FPM if high_ft > low_ft else MAX_DESCENT_FPM].max()
            assert abs(high_ft - low_ft) / span * 60 <= most_fpm * 1.005 + 1, own.flight_id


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
