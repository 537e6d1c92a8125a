"""On a free route, a paced flight flies its type's speeds by level, scaled to its recorded pace."""

import pytest

from tests.support import flight, fly, path_of, row_of, seconds

CLIMB_AND_DESCENT = flight("A", (0, 0), (400, 0), 30, cruise_fl=350, speed_kt=None, aircraft_type="A320")


def as_recorded(run, pace):
    """The flight of a run as an import would state it, had it flown `pace` times as fast."""
    log = path_of(run, "A")
    after_s = seconds(log["timestamp"]) / pace
    points = zip(log["x_nm"][1:-1], log["altitude"][1:-1], after_s[1:-1], strict=True)
    waypoints = "|".join(f"{x_nm} 0 {altitude_ft / 100} - {time_s}" for x_nm, altitude_ft, time_s in points)
    speed_kt = 400 / after_s[-1] * 3600
    return CLIMB_AND_DESCENT | {"waypoints": waypoints, "duration_s": after_s[-1], "speed_kt": speed_kt, "paced": True}


def speed_kt(run, lowest_ft, highest_ft):
    return path_of(run, "A").query(f"{lowest_ft} <= altitude <= {highest_ft}")["groundspeed"].median()


@pytest.mark.parametrize("pace", [0.9, 1.0, 1.04])
def test_every_level_gets_the_types_speed_times_the_pace(pace):
    own = fly([CLIMB_AND_DESCENT], settings={"log.interval_s": 30})
    paced = fly([as_recorded(own, pace)], settings={"log.interval_s": 30})
    for band_ft in [(6000, 9000), (35_000, 35_000)]:
        assert speed_kt(paced, *band_ft) == pytest.approx(pace * speed_kt(own, *band_ft), rel=0.015)
    assert not row_of(paced, "A")["outside_envelope"]


def test_without_paced_the_speed_holds_at_all_levels():
    run = fly([CLIMB_AND_DESCENT | {"speed_kt": 400}])
    assert run.trajectories["groundspeed"].to_numpy() == pytest.approx(400)
    assert row_of(run, "A")["outside_envelope"]


def test_a_paced_flight_that_stays_level_flies_its_mean_speed():
    run = fly([flight("A", (0, 0), (100, 0), speed_kt=431, paced=True)])
    assert run.trajectories["groundspeed"].to_numpy() == pytest.approx(431)


def test_a_paced_flight_without_way_points_has_its_speed_at_its_cruise_level():
    run = fly([CLIMB_AND_DESCENT | {"speed_kt": 431, "paced": True}])
    assert speed_kt(run, 35_000, 35_000) == pytest.approx(431)
    assert speed_kt(run, 6000, 9000) < 290
