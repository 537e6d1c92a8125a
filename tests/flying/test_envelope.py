"""The envelope is judged in airspeeds."""

import pytest

from tests.support import flight, fly

TAIL_WIND = {"wind.from_deg": 270, "wind.speed_kt": 100}


def outside(row, planner="direct", settings=None):
    return fly([row | {"aircraft_type": "A320"}], planner, settings=settings).summary["outside_envelope"] == 1


@pytest.mark.parametrize(("mach", "expected"), [(0.82, False), (0.83, True)])
def test_the_limit_itself_is_within_it_in_any_wind(mach, expected):
    assert outside(flight("A", (0, 0), (50, 0), speed_kt=None, mach=mach), settings=TAIL_WIND) == expected


@pytest.mark.parametrize(("speed_kt", "expected"), [(90, True), (150, False), (310, False), (420, True)])
def test_a_recorded_flight_may_use_flaps_and_pass_250_kt_at_low_levels(speed_kt, expected):
    assert outside(flight("A", (0, 0), (20, 0), 40, speed_kt=speed_kt, paced=True)) == expected


@pytest.mark.parametrize(("settings", "expected"), [(None, True), (TAIL_WIND, False)])
def test_a_replay_is_judged_by_the_airspeed_that_its_times_take(settings, expected):
    row = flight("A", (0, 0), (180, 0), speed_kt=540, paced=True, duration_s=1200)
    assert outside(row, "filed", settings) == expected
