"""What counts as a flight: time, position, altitude and flags are held against each other."""

import numpy as np
import pandas as pd
import pytest

from rogena_sim import InputError, import_tracks
from rogena_sim.formats.schedule.files import read_schedule
from tests.support import WGS84


def flown(*phases, step_s=10, feet=0):
    """Northwards from 47° N, in phases of (seconds, knots, feet at the end)."""
    durations_s, knots, ends_ft = np.array(phases, float).T
    ends_s = np.r_[0, np.cumsum(durations_s)]
    time_s = np.arange(0, ends_s[-1] + 1, step_s)
    metres = np.interp(time_s, ends_s, np.r_[0, np.cumsum(durations_s * knots * 1852 / 3600)])
    _, latitude, _ = WGS84.fwd(*np.broadcast_arrays(8.0, 47.0, 0.0, metres))
    altitude_ft = np.interp(time_s, ends_s, np.r_[feet, ends_ft])
    return pd.DataFrame({"time_s": time_s, "callsign": "A", "lat": latitude, "lon": 8.0, "altitude_ft": altitude_ft})


def flights_of(points, **options):
    return read_schedule(import_tracks(points, **options)).flights


def hop(airport_ft):
    """Ten minutes of climb, cruise and descent each, and 175 NM."""
    return [(600, 300, 24_000), (600, 450, 24_000), (600, 300, airport_ft)]


CRUISE = flown((1200, 450, 35_000), feet=35_000)


@pytest.mark.parametrize("airport_ft", [0, 5400])
@pytest.mark.parametrize("ground_kt", [0, 12])
@pytest.mark.parametrize("step_s", [5, 60, 300])
def test_time_on_the_ground_needs_no_flag(airport_ft, ground_kt, step_s):
    stop = (300, ground_kt, airport_ft)
    flights = flights_of(flown(stop, *hop(airport_ft), stop, *hop(airport_ft), stop, step_s=step_s, feet=airport_ft))
    assert [each.entry_time_s for each in flights] == pytest.approx([300, 2400], abs=20)
    assert [each.reference_nm for each in flights] == pytest.approx([175, 175], abs=0.2)
    assert [each.speed_kt for each in flights] == pytest.approx([350, 350], abs=7)
    assert {(each.entry_fl, each.cruise_fl, each.exit_fl) for each in flights} == {
        (airport_ft / 100, 240, airport_ft / 100)
    }


def test_zeros_on_the_ground_of_a_high_airport_are_no_climb():
    points = flown((300, 12, 5400), *hop(5400), (300, 12, 5400), feet=5400)
    points.loc[points["altitude_ft"] == 5400, "altitude_ft"] = 0
    (flight,) = flights_of(points)
    assert (flight.entry_fl, flight.exit_fl) == pytest.approx((54, 54), abs=4)


def test_a_helicopter_that_hovers_on_its_way_has_not_landed():
    (flight,) = flights_of(flown((300, 100, 3000), (180, 1, 3000), (300, 100, 1500), feet=1500))
    assert flight.duration_s == 780


@pytest.mark.parametrize("rows", [slice(0, 40), slice(20, 100), slice(90, 120), slice(60, 60)], ids=str)
@pytest.mark.parametrize("fault", [{"altitude_ft": 0}, {"altitude_ft": -1000}, {"onground": True}], ids=str)
def test_one_field_is_not_believed_against_the_others(fault, rows):
    points = CRUISE.assign(onground=False)
    for name, value in fault.items():
        points.loc[rows, name] = value
    (flight,) = flights_of(points)
    assert (flight.entry_fl, flight.exit_fl, flight.duration_s, flight.waypoints) == (350, 350, 1200, ())


def test_a_flag_that_sticks_in_slow_low_flight_is_not_believed():
    (flight,) = flights_of(flown((900, 100, 3000), feet=3000).assign(onground=True))
    assert flight.duration_s == 900


@pytest.mark.parametrize("off_deg", [0.02, 0.5, 30])
@pytest.mark.parametrize("rows", [[60], [30, 32, 34]], ids=str)
def test_stray_positions_are_dropped(rows, off_deg):
    points = CRUISE.copy()
    points.loc[rows if off_deg > 0.1 else rows[0], "lon"] += off_deg
    (flight,) = flights_of(points)
    assert (flight.reference_nm, flight.waypoints) == (pytest.approx(150, abs=0.01), ())


def test_a_track_at_altitude_nought_and_cruising_speed_has_no_altitude():
    with pytest.raises(InputError, match="1 without a usable altitude"):
        import_tracks(CRUISE.assign(altitude_ft=0))


@pytest.mark.parametrize(("step_s", "clock_s", "noise_deg"), [(1, 2.5, 0), (1, 0, 0.001), (4, 0, 0.002)])
def test_jitter_adds_no_length_and_no_speed(step_s, clock_s, noise_deg):
    rng = np.random.default_rng(0)
    points = flown((600, 450, 35_000), step_s=step_s, feet=35_000)
    points.loc[1::7, "time_s"] += clock_s
    points[["lat", "lon"]] += rng.normal(0, noise_deg, (len(points), 2))
    (flight,) = flights_of(points)
    assert (flight.reference_nm, flight.speed_kt) == pytest.approx((75, 450), rel=0.005)
    assert len(flight.waypoints) <= 3


def test_an_old_first_position_gets_its_own_time():
    points = CRUISE.copy()
    points.loc[0, "lat"] = CRUISE["lat"][:2] @ np.array([0.2, 0.8])
    (flight,) = flights_of(points)
    assert (flight.entry_time_s, flight.speed_kt, flight.waypoints) == (8, 450, ())


def test_way_points_keep_a_change_of_speed():
    (flight,) = flights_of(flown((600, 400, 30_000), (600, 240, 30_000), feet=30_000, step_s=60))
    assert [point.after_s for point in flight.waypoints] == [600]
    assert (flight.duration_s, flight.speed_kt, flight.paced) == (1200, 320, True)


def test_a_round_trip_is_kept_with_a_fixed_route():
    out = flown((900, 110, 3000), feet=3000)
    back = out[::-1].assign(time_s=1800 - out["time_s"])
    (flight,) = flights_of(pd.concat([out, back]))
    assert (flight.fixed_route, flight.entry == flight.exit, flight.reference_nm) == (True, True, 55)


def test_a_b77w_at_95_kt_is_not_a_flight_but_a_cessna_is():
    points = flown((1200, 95, 8000), feet=8000)
    assert len(flights_of(points.assign(typecode="C172"))) == 1
    with pytest.raises(InputError, match="1 too slow for their type"):
        import_tracks(points.assign(typecode="B77W"))


def test_two_flights_under_one_id_are_cut_where_no_jet_flies_so_slowly():
    points = flown(*hop(500), (10_800, 150, 500), *hop(500), step_s=300).assign(flight_id="7", typecode="B77W")
    flights = flights_of(points[~points["time_s"].between(1801, 12_599)])
    assert [(each.flight_id, each.reference_nm) for each in flights] == [("7", 175), ("7_2", 175)]


@pytest.mark.parametrize(
    ("phases", "cruise_fl"),
    [
        ([(120, 450, 33_000), (900, 330, 4000), (400, 200, 4000), (300, 150, 0), (900, 10, 0)], 330),
        ([(900, 330, 4000), (400, 200, 4000), (300, 150, 0)], 330),
        ([(100, 450, 31_000), (600, 450, 31_000), (900, 330, 4000), (900, 200, 4000)], 310),
    ],
)
def test_an_arrival_cruises_at_its_top_and_not_on_its_approach(phases, cruise_fl):
    assert flights_of(flown(*phases, feet=33_000))[0].cruise_fl == cruise_fl
