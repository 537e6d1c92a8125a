"""A flight with times keeps them under the planner `filed`, within the limits of an aircraft."""

import numpy as np
import pandas as pd
import pytest

from rogena_sim.flying.replay import replaying
from tests.support import WGS84, box, flight, fly, on_earth, path_of, row_of, seconds, write_areas

FPS_PER_KT = 1852 / 0.3048 / 3600
CORNERS_ONLY = {"log.interval_s": 86_400}


def recorded(name, times_s, places, levels=350, entry_s=0, **more):
    """A row that passes these places of the plane, given as x + iy, at these times."""
    places = np.asarray(places, complex)
    levels = np.broadcast_to(levels, len(places))
    inner = zip(places[1:-1], levels[1:-1], times_s[1:-1], strict=True)
    waypoints = "|".join(f"{place.real} {place.imag} {fl} - {time_s}" for place, fl, time_s in inner)
    ends = [(place.real, place.imag) for place in places[[0, -1]]]
    row = flight(name, *ends, levels[0], entry_s, exit_fl=levels[-1], aircraft_type="A320")
    return row | {"waypoints": waypoints, "duration_s": times_s[-1]} | more


def flown_at(run, name, after_s):
    """The places and the altitudes of a flight at these times after its entry."""
    rows = path_of(run, name)
    times_s = seconds(rows["timestamp"]) - seconds(rows["timestamp"])[0]
    places = np.interp(after_s, times_s, rows["x_nm"] + 1j * rows["y_nm"])
    return places, np.interp(after_s, times_s, rows["altitude"])


def assert_flyable(run, bank_deg=30, acceleration_fps2=2):
    for name, rows in run.trajectories.groupby("flight_id", observed=True):
        spans_s = np.diff(seconds(rows["timestamp"]))
        steps = np.diff(rows["x_nm"] + 1j * rows["y_nm"])
        speeds_kt = abs(steps) / spans_s * 3600
        between_s = (spans_s[1:] + spans_s[:-1]) / 2
        turns_rad = abs(np.angle(steps[1:] / steps[:-1]))
        sideways_fps2 = turns_rad / between_s * np.minimum(speeds_kt[1:], speeds_kt[:-1]) * FPS_PER_KT
        assert np.degrees(np.arctan(sideways_fps2.max() / 32.174)) <= bank_deg, name
        assert np.degrees(turns_rad.max()) <= 10.01, name
        assert (abs(np.diff(speeds_kt)) * FPS_PER_KT / between_s).max() <= acceleration_fps2, name
        assert 40 <= speeds_kt.min() <= speeds_kt.max() <= 800, name
        assert (abs(np.diff(rows["altitude"])) / spans_s * 60).max() <= 8000, name


def test_two_legs_at_two_speeds_keep_their_times():
    run = fly([recorded("A", [0, 600, 1200], [0, 80, 120], 200)], "filed", settings=CORNERS_ONLY)
    assert flown_at(run, "A", [600, 1200])[0] == pytest.approx([80, 120], abs=0.15)
    assert seconds(run.flights["exit_time"]) == pytest.approx([1200])
    assert (run.trajectories["altitude"] == 20_000).all()
    # It neither swerves nor races to lose and gain the time that slowing down takes.
    assert row_of(run, "A")["flown_nm"] == pytest.approx(120, abs=0.01)
    assert run.trajectories["groundspeed"].between(210, 510).all()
    assert_flyable(run)


def test_a_sparse_recording_of_a_hold_in_descent_gives_the_flight_back():
    times_s = np.arange(901.0)
    turning = ((times_s > 200) & (times_s <= 290)) | ((times_s > 350) & (times_s <= 440))
    places = np.cumsum((300 - times_s / 10) / 3600 * np.exp(1j * np.radians(2 * np.cumsum(turning))))
    levels = np.interp(times_s, [0, 300, 600, 900], [200, 140, 140, 60])
    row = recorded("A", times_s[::15], places[::15], levels[::15])
    run = fly([row], "filed", settings=CORNERS_ONLY)
    flown, altitudes_ft = flown_at(run, "A", times_s)
    assert abs(flown - places).max() < 0.2
    assert altitudes_ft == pytest.approx(levels * 100, abs=1)
    assert row_of(run, "A")[["turns", "level_changes"]].tolist() == [2, 2]
    assert_flyable(run)


def test_jitter_is_not_chased():
    """Times are up to 3 s off, and one point lies behind the one before it."""
    times_s = np.arange(0, 1201, 10.0)
    places = (times_s + np.random.default_rng(0).uniform(-3, 3, len(times_s))) / 8
    places[[0, 60, -1]] = 0, places[59] - 0.2, 150
    run = fly([recorded("noisy", times_s, places), recorded("clean", [0, 1200], [0, 150], entry_s=9000)], "filed")
    assert np.std(flown_at(run, "noisy", times_s)[0] - times_s / 8) < 0.6 * np.std(places - times_s / 8)
    assert row_of(run, "noisy")["flown_nm"] == pytest.approx(150, abs=0.01)
    assert row_of(run, "noisy")["fuel_kg"] == pytest.approx(row_of(run, "clean")["fuel_kg"], rel=0.01)


@pytest.mark.parametrize(("bank_deg", "acceleration_fps2"), [(30, 2), (15, 1), (50, 6)])
def test_wild_recordings_keep_the_limits_and_their_ends(bank_deg, acceleration_fps2, caplog):
    chance = np.random.default_rng(bank_deg)
    rows = []
    for number in range(20):
        spans_s = np.exp(chance.uniform(1, 6, 12)).round()
        speeds_kt = chance.choice([30, 120, 400]) * np.exp(chance.normal(0, 0.25, 12))
        steps = speeds_kt * spans_s / 3600 * np.exp(1j * np.cumsum(chance.normal(0, 1.5, 12)))
        levels = chance.integers(100, 140, 13)
        rows.append(recorded(f"F{number}", np.cumsum([0, *spans_s]), np.cumsum([0, *steps]), levels, 9000 * number))
    limits = {"flight.bank_deg": bank_deg, "flight.acceleration_fps2": acceleration_fps2}
    run = fly(rows, "filed", settings=CORNERS_ONLY | limits)
    assert_flyable(run, bank_deg, acceleration_fps2)
    assert "can keep the times" not in caplog.text
    for row in rows:
        places, altitudes_ft = flown_at(run, row["flight_id"], [0, row["duration_s"]])
        assert places == pytest.approx([0, complex(row["exit_x_nm"], row["exit_y_nm"])], abs=1e-6)
        assert altitudes_ft == pytest.approx([row["entry_fl"] * 100, row["exit_fl"] * 100])


def test_a_helicopter_hovers_and_returns_to_where_it_began():
    row = recorded("H", [0, 360, 960, 1320], [0, 10, 10, 0], 20, aircraft_type="EC35", speed_kt=55, fixed_route=True)
    run = fly([row], "rogena", settings=CORNERS_ONLY)
    assert abs(flown_at(run, "H", np.arange(360, 960))[0] - 10).max() < 0.75
    assert flown_at(run, "H", [1320])[0] == pytest.approx([0], abs=1e-6)
    assert_flyable(run)


def test_times_that_cannot_be_kept_are_given_up_with_a_warning(caplog):
    run = fly([recorded("A", [0, 100, 200], [0, 50 + 10j, 100])], "filed")
    assert "No aircraft can keep the times of flight 'A'" in caplog.text
    assert run.trajectories["groundspeed"].to_numpy() == pytest.approx(450)


def test_blank_times_and_levels_are_filled_in_evenly():
    waypoints = "30 0|60 0 320 - 600|90 0"
    run = fly([flight("A", (0, 0), (120, 0), 300, exit_fl=320, waypoints=waypoints)], "filed")
    places, altitudes_ft = flown_at(run, "A", [300, 900, 1200])
    assert places == pytest.approx([30, 90, 120], abs=0.01)
    assert altitudes_ft == pytest.approx([31_000, 32_000, 32_000], abs=1)


def test_a_cruise_level_is_flown_if_no_way_point_has_a_level():
    run = fly([flight("A", (0, 0), (300, 0), 100, cruise_fl=300, speed_kt=None, duration_s=3000)], "filed")
    assert flown_at(run, "A", [0, 1500, 3000])[1] == pytest.approx([10_000, 30_000, 10_000])


def test_a_long_leg_far_from_the_centre_is_a_geodesic_at_an_even_speed():
    ends = [(-20, 60), (10, 68)]
    rows = [on_earth(flight("A", *ends, duration_s=7200)), on_earth(flight("far", (30, 25), (31, 25)))]
    log = path_of(fly(rows, "filed"), "A")
    azimuth_deg, _, length_m = WGS84.inv(*ends[0], *ends[1])
    middle = [np.interp(3600, seconds(log["timestamp"]), log[name]) for name in ("longitude", "latitude")]
    assert WGS84.inv(*middle, *WGS84.fwd(*ends[0], azimuth_deg, length_m / 2)[:2])[2] < 40
    assert log["groundspeed"].to_numpy() == pytest.approx(length_m / 1852 / 2, abs=0.2)


def test_in_wind_the_track_stands_and_fuel_is_that_of_the_airspeed():
    row = recorded("A", [0, 600, 1200], [0, 80, 160])
    still = fly([row], "filed")
    blown = fly([row], "filed", settings={"wind.from_deg": 270, "wind.speed_kt": 60})
    slower = fly([flight("A", (0, 0), (140, 0), speed_kt=420, aircraft_type="A320")])
    columns = ["timestamp", "x_nm", "y_nm", "altitude"]
    assert blown.trajectories[columns].equals(still.trajectories[columns])
    assert row_of(blown, "A")["fuel_kg"] == pytest.approx(row_of(slower, "A")["fuel_kg"], rel=0.002)
    assert row_of(blown, "A")["fuel_kg"] < 0.9 * row_of(still, "A")["fuel_kg"]


def test_the_replay_of_a_simulated_flight_burns_what_that_burnt():
    own = fly([flight("A", (0, 0), (400, 0), 30, cruise_fl=350, speed_kt=None, aircraft_type="A320")])
    log = own.trajectories
    row = recorded("A", seconds(log["timestamp"]), log["x_nm"], log["altitude"] / 100)
    assert fly([row], "filed").summary["fuel_kg"] == pytest.approx(own.summary["fuel_kg"], rel=0.005)


def test_a_flight_that_is_held_for_a_slot_keeps_its_times_from_its_late_entry(tmp_path):
    sectors = write_areas(tmp_path / "sectors.geojson", ([box(-1, -1, 3, 1)], {"name": "S"}))
    declared = pd.DataFrame({"sector": ["S"], "capacity_per_h": [1]})
    rows = [on_earth(flight(name, (0, 0), (2, 0), waypoints="0 1.1 350 - 500", duration_s=1000)) for name in "AB"]
    run = fly(rows, "filed", settings={"flow.regulate": True}, sectors=sectors, declared=declared)
    passed = run.events.query("event == 'waypoint'")["timestamp"]
    assert run.flights["flow_delay_s"].max() >= 3600
    assert seconds(passed) - seconds(run.flights["entry_time"]) == pytest.approx([500, 500])
    assert seconds(run.flights["exit_time"]) - seconds(run.flights["entry_time"]) == pytest.approx([1000, 1000])


def test_clones_keep_the_recorded_times_from_their_own_entry():
    row = recorded("A", [0, 600, 1200], [0, 75, 140], paced=True)
    run = fly([row], "filed", settings={"traffic.factor": 3})
    assert run.flights["entry_time"].nunique() == 3
    for name in run.flights["flight_id"]:
        assert flown_at(run, name, [600, 1200])[0].real == pytest.approx([75, 140], abs=0.05)


def test_the_clones_of_a_flight_share_one_fit(monkeypatch):
    fits = []
    fit = replaying.flyable_track
    monkeypatch.setattr(replaying, "flyable_track", lambda *given: fits.append(1) or fit(*given))
    replaying._fitted.cache_clear()
    run = fly([recorded("A", [0, 600, 1200], [0, 70, 120 + 40j])], "filed", settings={"traffic.factor": 3})
    assert len(fits) == 1
    assert flown_at(run, "A+2", [300, 600])[0] == pytest.approx(flown_at(run, "A", [300, 600])[0])
