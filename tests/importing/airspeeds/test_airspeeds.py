"""Invented flights are recorded in a known wind, which the fit has to find."""

import numpy as np
import pandas as pd
import pytest

import rogena_sim
from rogena_sim.api.airspeeds import stretches_of
from rogena_sim.importing.airspeeds.conversion import check_wind_options, without_wind
from rogena_sim.importing.airspeeds.wind_fit import fitted_wind
from rogena_sim.model.errors import InputError
from rogena_sim.model.flight import FiledPoint, Flight, Position, Schedule
from tests.support import WGS84


def true_wind_kt(time_s, altitude_ft):
    """As east + i north. It grows with height, and veers by 5 degrees an hour."""
    return altitude_ft / 700 * np.exp(1j * np.radians(40 - 5 * time_s / 3600))


def recorded(name, entry_s, fl, track_deg, airspeed_kt, aircraft_type="", wind=true_wind_kt):
    position = Position(8.0, 47.0)
    points = []
    length_nm = 0.0
    for after_s in range(200, 1201, 200):
        along = wind(entry_s + after_s - 100, fl * 100) / np.exp(1j * np.radians(90 - track_deg))
        step_nm = (np.sqrt(airspeed_kt**2 - along.imag**2) + along.real) * 200 / 3600
        longitude, latitude, back_deg = WGS84.fwd(*position, track_deg, step_nm * 1852)
        position = Position(longitude, latitude)
        track_deg = back_deg + 180
        length_nm += step_nm
        points.append(FiledPoint(position, fl, after_s=after_s))
    flight = {"waypoints": tuple(points[:-1]), "duration_s": 1200, "paced": True, "speed_kt": length_nm * 3}
    return Flight(name, entry_s, Position(8.0, 47.0), position, fl, fl, aircraft_type, speed_over_ground=True, **flight)


def traffic(seed, count, tracks_deg=None):
    """Jets, and one in ten a far slower flight of no stated type. Returns the flights and their airspeeds."""
    chance = np.random.default_rng(seed)
    airspeeds_kt = np.where(chance.random(count) < 0.1, 300, 450) + chance.normal(0, 12, count)
    flights = []
    for number, airspeed_kt in enumerate(airspeeds_kt):
        track_deg = chance.uniform(0, 360) if tracks_deg is None else chance.choice(tracks_deg)
        entry_s = chance.uniform(0, 5 * 3600)
        flights.append(recorded(f"F{number}", entry_s, chance.integers(30, 40) * 10, track_deg, airspeed_kt))
    return flights, dict(zip((each.flight_id for each in flights), airspeeds_kt, strict=True))


def test_the_fit_finds_the_wind_and_does_not_flatter_its_error():
    missed_kt2 = []
    stated_kt2 = []
    for seed in range(4):
        flights, _ = traffic(seed, 200)
        fit = fitted_wind(flights, stretches_of(flights))
        field = fit.field
        found_kt = (field.east_kt + 1j * field.north_kt)[..., 0, 0]
        misses_kt = abs(found_kt - true_wind_kt(field.times_s[:, None], field.altitudes_ft))
        missed_kt2.append(np.average(misses_kt**2, weights=fit.flying_s))
        stated_kt2.append(fit.error_kt**2)
    assert np.sqrt(np.mean(missed_kt2)) < np.sqrt(np.mean(stated_kt2)) < 7


def test_a_slow_type_that_flies_one_way_is_not_taken_for_wind():
    def calm(time_s, altitude_ft):
        return 0j

    jets = [recorded(f"J{deg}", deg, 240, deg, 420, "A320", calm) for deg in range(0, 360, 6)]
    props = [recorded(f"P{deg}", deg, 240, deg, 360, "DH8D", calm) for deg in range(60, 120)]
    field = fitted_wind(jets + props, stretches_of(jets + props)).field
    assert np.hypot(field.east_kt, field.north_kt).max() < 2


@pytest.mark.parametrize(
    ("count", "tracks_deg", "reason"),
    [
        (3, None, "3 of their flights"),
        (7, None, "uncertain"),
        (200, [85, 90], "uncertain"),
        (200, [0, 180], "uncertain"),
    ],
)
def test_tracks_that_cannot_tell_are_refused_and_nothing_is_written(count, tracks_deg, reason, tmp_path):
    with pytest.raises(InputError, match=f"cannot tell the wind.*{reason}"):
        without_wind(Schedule(tuple(traffic(0, count, tracks_deg)[0])), None, tmp_path / "wind.csv")
    assert not list(tmp_path.iterdir())


def test_a_long_leg_counts_once_and_not_at_all_if_it_hides_a_descent():
    ends = Position(0.0, 50.0), Position(10.0, 50.0)
    flights = [Flight(f"to {fl}", 0, *ends, 350, fl, duration_s=3600) for fl in (350, 300)]
    stretches = stretches_of(flights)
    assert stretches.flight[stretches.telling].tolist() == [0]


def test_the_written_table_gives_the_same_airspeeds_as_the_fit(tmp_path):
    flights, airspeeds_kt = traffic(0, 200)
    table = tmp_path / "wind.csv"
    fitted, words = without_wind(Schedule(tuple(flights)), None, table)
    again, _ = without_wind(Schedule(tuple(flights)), table, None)
    assert list(pd.read_csv(table)) == ["time", "fl", "from_deg", "speed_kt", "error_kt"]
    assert "200 flights" in words["Wind fitted to"]
    assert [each.speed_kt for each in again.flights] == pytest.approx(
        [each.speed_kt for each in fitted.flights], abs=0.3
    )
    assert np.std([each.speed_kt - airspeeds_kt[each.flight_id] for each in fitted.flights]) < 4


@pytest.mark.parametrize("track_deg", [0, 45, 90, 270])
def test_a_given_wind_is_taken_out_of_the_ground_speed(track_deg):
    flight = recorded("A", 0, 350, track_deg, 450, wind=lambda time_s, altitude_ft: 80 + 0j)
    wind = pd.DataFrame({"fl": [350], "from_deg": [270], "speed_kt": [80]})
    schedule, _ = without_wind(Schedule((flight,)), wind, None)
    assert schedule.flights[0].speed_kt == pytest.approx(450, abs=0.3)
    assert schedule.flights[0].waypoints == flight.waypoints


def test_an_import_with_a_fitted_wind_runs_in_it_at_the_recorded_pace(tmp_path):
    flights, _ = traffic(1, 100)
    rows = [
        (each.flight_id, each.entry_time_s + point.after_s, *point.position, point.fl * 100)
        for each in flights
        for point in each.waypoints
    ]
    tracks = pd.DataFrame(rows, columns=["flight_id", "time", "longitude", "latitude", "altitude_ft"])
    schedule = rogena_sim.import_tracks(tracks, fit_wind=tmp_path / "wind.csv")
    assert "Its error" in schedule.attrs["account"]
    flown = rogena_sim.simulate(schedule, planner="direct", wind=tmp_path / "wind.csv").flights
    assert (flown["exit_time"] - flown["entry_time"]).dt.total_seconds().to_numpy() == pytest.approx(800, abs=1)


def test_options_that_would_lose_a_file_or_cannot_work_are_refused(tmp_path):
    tracks = tmp_path / "tracks.csv"
    out = tmp_path / "day.csv"
    out.touch()
    for wind, fit_wind, reason in [
        (tracks, tmp_path / "wind.csv", "both"),
        (tmp_path / "none.nc", None, "no such wind file"),
        (None, tmp_path / "era5.nc", "ends in .csv"),
        (None, tracks, "would replace"),
        (None, out, "would replace"),
        (out, None, "would replace"),
    ]:
        with pytest.raises(InputError, match=reason):
            check_wind_options(wind, fit_wind, [tracks], out)
