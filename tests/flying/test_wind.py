"""Flying in wind, against closed forms and against an integration that shares no code with the builder."""

import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import RegularGridInterpolator

from rogena_sim import InputError
from rogena_sim.api.running import fill_folder, flown_run
from rogena_sim.api.scenario import read_scenario
from rogena_sim.model.wind import WindField
from tests.crowds import crowd
from tests.limits import CORNERS_ONLY, assert_within_limits
from tests.oracle import pairs_in_loss
from tests.support import WGS84, flight, fly, head_on, on_earth, path_of, row_of, seconds


def blowing(from_deg, speed_kt):
    return {"wind.from_deg": from_deg, "wind.speed_kt": speed_kt}


def flying_s(run, flight_id):
    row = row_of(run, flight_id)
    return (row["exit_time"] - row["entry_time"]).total_seconds()


TRIANGLES = [(0, 370, 0), (180, 530, 0), (90, math.sqrt(450**2 - 80**2), math.degrees(math.asin(80 / 450)))]


@pytest.mark.parametrize(("from_deg", "ground_kt", "heading_deg"), TRIANGLES, ids=["head", "tail", "cross"])
@pytest.mark.parametrize("longitude", [0, 45], ids=["at the centre", "far from it"])
def test_a_northbound_flight_flies_the_wind_triangle(from_deg, ground_kt, heading_deg, longitude):
    """At 45 degrees east of the centre, north in the plane is some 35 degrees off true north."""
    rows = [flight("A", (longitude, 48), (longitude, 52)), flight("B", (-longitude, 48), (-longitude, 52), 200)]
    run = fly([on_earth(row) for row in rows], settings=blowing(from_deg, 80))
    length_nm = WGS84.inv(longitude, 48, longitude, 52)[2] / 1852
    path = path_of(run, "A")
    assert flying_s(run, "A") == pytest.approx(length_nm / ground_kt * 3600, rel=2e-4)
    assert path["TAS"].to_numpy() == pytest.approx(450, abs=0.1)
    assert ((path["heading"] + 180) % 360 - 180).to_numpy() == pytest.approx(heading_deg, abs=0.1)
    blows_to = math.radians(from_deg + 180)
    assert path["wind_u"].to_numpy() == pytest.approx(80 * math.sin(blows_to), abs=0.15)
    assert path["wind_v"].to_numpy() == pytest.approx(80 * math.cos(blows_to), abs=0.15)
    assert run.summary["wind_beyond_levels_share"] is None


def invented_wind():
    """A jet that meanders, grows with height and moves in time."""
    axes = (np.arange(4) * 3600.0, np.array([24e3, 30e3, 34e3, 39e3]), np.arange(40.0, 62), np.arange(-10.0, 32, 1.5))
    time_s, altitude_ft, latitude, longitude = np.meshgrid(*axes, indexing="ij")
    east_kt = altitude_ft / 300 * np.exp(-(((latitude - 50 - 3 * np.sin(longitude / 6 - time_s / 9000)) / 4) ** 2))
    north_kt = 45 * np.cos(longitude / 6 - time_s / 9000) * altitude_ft / 34e3
    return WindField(*axes, east_kt, north_kt)


def integrated_s(wind, start, end, altitude_ft_after):
    """Steps of a mile along the geodesic, at 450 kt of airspeed."""
    axes = (wind.times_s, wind.altitudes_ft, wind.latitudes, wind.longitudes)
    wind_at = RegularGridInterpolator(axes, np.stack([wind.east_kt, wind.north_kt], axis=-1))
    first_deg, _, length_m = WGS84.inv(*start, *end)
    steps = round(length_m / 1852)
    time_s = 0.0
    for step in range(steps):
        longitude, latitude, back_deg = WGS84.fwd(*start, first_deg, (step + 0.5) * length_m / steps)
        east_kt, north_kt = wind_at((time_s, altitude_ft_after(time_s), latitude, longitude))
        track = math.radians(back_deg + 180)
        cross_kt = east_kt * math.cos(track) - north_kt * math.sin(track)
        ground_kt = math.sqrt(450**2 - cross_kt**2) + east_kt * math.sin(track) + north_kt * math.cos(track)
        time_s += length_m / steps / 1852 / ground_kt * 3600
    return time_s


def test_times_through_a_grid_match_an_independent_integration(tmp_path):
    wind = invented_wind()
    links = {"EAST": ((-5, 48), (18, 53)), "WEST": ((27, 52), (8, 47)), "NORTH": ((25, 43), (22, 58))}
    rows = [on_earth(flight(name, *ends, 250, exit_fl=370, climb_fpm=500)) for name, ends in links.items()]
    scenario = read_scenario(pd.DataFrame(rows), None, [])
    scenario = dataclasses.replace(scenario, wind=wind)
    fill_folder(scenario, tmp_path)
    run = flown_run(scenario, tmp_path)
    for name, (start, end) in links.items():
        expected_s = integrated_s(wind, start, end, lambda time_s: min(25_000 + 500 * time_s / 60, 37_000))
        assert flying_s(run, name) == pytest.approx(expected_s, rel=5e-4)
        assert abs(expected_s / (row_of(run, name)["direct_nm"] / 450 * 3600) - 1) > 0.02
        climbing = path_of(run, name).query("phase == 'climb'")
        assert climbing["vertical_rate"].to_numpy() == pytest.approx(500, rel=0.02)


def test_the_run_says_how_much_flying_lies_beyond_the_winds_levels():
    wind = pd.DataFrame({"fl": [200, 300], "from_deg": 90, "speed_kt": 1e-3})
    run = fly([flight("A", (0, 0), (150, 0), 250, exit_fl=350, climb_fpm=1000)], wind=wind)
    assert run.summary["wind_beyond_levels_share"] == pytest.approx(15 / 20, abs=1e-3)


@pytest.mark.parametrize("from_deg", [20, 250])
def test_turns_and_holds_keep_the_bank_limit_in_a_strong_wind(from_deg):
    route = "40 0|40 40|80 45|80 45|60 -10"
    rows = [flight("A", (0, 0), (130, 0), 200, speed_kt=None, waypoints=route)]
    run = fly(rows, "filed", settings=CORNERS_ONLY | blowing(from_deg, 120))
    assert_within_limits(run)
    hold = run.trajectories.query("phase == 'hold'")
    assert hold["TAS"].to_numpy() == pytest.approx(hold["TAS"].iloc[0], abs=0.5)
    assert np.ptp(hold["groundspeed"]) == pytest.approx(240, abs=3)


def test_a_hold_takes_its_time_in_wind():
    rows = [flight("A", (0, 0), (100, 0), 120, speed_kt=None, waypoints="50 0|50 0")]
    assert row_of(fly(rows, "filed", settings=blowing(230, 40)), "A")["hold_s"] == pytest.approx(240, abs=1)


def test_a_crowd_is_cleared_in_wind():
    run = fly(crowd(0), settings=CORNERS_ONLY | blowing(250, 90))
    assert run.summary["unplanned_conflicts"] > 30
    assert not pairs_in_loss(run, 0)
    assert_within_limits(run)


def test_the_planner_does_not_hunt_for_a_better_wind():
    """The wind is 100 kt better for the second flight 2,000 ft higher."""
    wind = pd.DataFrame({"fl": [350, 370], "from_deg": [270, 90], "speed_kt": 50})
    run = fly(head_on(), wind=wind)
    assert path_of(run, "B")["altitude"].max() == 35_000
    assert 0 < run.summary["extra_nm"] < 0.6


def test_fuel_follows_the_time_in_the_air():
    rows = [flight("A", (0, 0), (200, 0))]
    still, head = fly(rows), fly(rows, settings=blowing(90, 90))
    assert head.summary["fuel_kg"] / still.summary["fuel_kg"] == pytest.approx(450 / 360, rel=2e-3)
    assert seconds(head.trajectories["timestamp"])[-1] == pytest.approx(2000)


def test_a_flight_that_makes_no_headway_is_refused():
    with pytest.raises(InputError, match="'A' can make no headway"):
        fly([flight("A", (0, 0), (50, 0), 100, speed_kt=100)], settings=blowing(90, 120))
