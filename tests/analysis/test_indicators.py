"""Cases worked by hand."""

import dataclasses
import math

import numpy as np
import pandas as pd
import pytest

import rogena_sim
from rogena_sim import InputError, report
from rogena_sim.model.airports import airports_of
from tests.support import ROOT, WGS84, box, command, flight, fly, on_earth, write_areas

HAMBURG = tuple(airports_of("EDDH")["icao"].position)
MUNICH = tuple(airports_of("EDDM")["icao"].position)


def of(run, sectors=None):
    return report.indicators(run, sectors).set_index("sector")


def apart_nm(one, other):
    return WGS84.inv(*one, *other)[2] / 1852


def towards(start, end, distance_nm):
    return WGS84.fwd(*start, WGS84.inv(*start, *end)[0], 1852 * distance_nm)[:2]


def to_munich(name, start, end, origin="EDDH", destination="EDDM", **more):
    return on_earth(flight(name, start, end, origin=origin, destination=destination, **more))


@pytest.fixture
def halves(tmp_path):
    west = ([box(0, -50, 40, 50)], {"name": "West"})
    east = ([box(40, -50, 120, 50)], {"name": "East"})
    empty = ([box(0, 500, 40, 550)], {"name": "Empty"})
    return write_areas(tmp_path / "sectors.geojson", west, east, empty)


def test_a_visit_has_its_times_distance_and_fuel(halves):
    run = fly([flight("A", (-30, 0), (150, 0), time_s=100)], "direct", sectors=halves)
    table = report.visits(run)
    assert list(table) == ["flight_id", "sector", "entry_time", "exit_time", "flown_nm", "fuel_kg"]
    assert list(table["sector"]) == ["West", "East"]
    assert [each.timestamp() for each in table["entry_time"]] == [340, 660]
    assert list(table["flown_nm"]) == pytest.approx([40, 80])
    assert list(table["fuel_kg"]) == pytest.approx(run.summary["fuel_kg"] * np.array([40, 80]) / 180, rel=0.01)
    found = of(run)
    assert list(found["flights"].items()) == [("Region", 1), ("All sectors", 1), ("West", 1), ("East", 1), ("Empty", 0)]
    assert list(found["flight_hours"] * 450) == pytest.approx([180, 120, 40, 80, 0])
    assert found.loc["Region", "co2_kg"] == pytest.approx(run.summary["co2_kg"])


def test_a_climb_burns_its_fuel_in_the_sector_where_it_is_flown(halves):
    run = fly([flight("A", (0, 0), (120, 0), 250, exit_fl=330, aircraft_type="A320")], "direct", sectors=halves)
    climbing, level = (row.fuel_kg / row.flown_nm for row in report.visits(run).itertuples())
    assert climbing > 1.2 * level
    assert report.visits(run)["fuel_kg"].sum() == pytest.approx(run.summary["fuel_kg"])


def test_a_run_without_fuel_in_its_log_says_that_it_is_spread(caplog):
    run = rogena_sim.load_run(ROOT / "tests/data/format-1/run")
    assert report.visits(run)["fuel_kg"].sum() == pytest.approx(run.summary["fuel_kg"])
    assert "spread evenly" in caplog.text


def test_a_straight_visit_beside_the_great_circle_has_an_extension():
    entry, exit_point = (11.5, 52.5), (12.0, 50.0)
    achieved_nm = (
        apart_nm(entry, MUNICH)
        - apart_nm(exit_point, MUNICH)
        + apart_nm(HAMBURG, exit_point)
        - apart_nm(HAMBURG, entry)
    ) / 2
    found = of(fly([to_munich("A", entry, exit_point)], "direct")).loc["Region"]
    assert found["extension_pct"] == pytest.approx(100 * (apart_nm(entry, exit_point) / achieved_nm - 1), abs=0.01)
    assert found["extension_pct"] > 2


@pytest.mark.parametrize("interval_s", [10, 3600])
def test_the_40_nm_about_each_airport_are_left_out(interval_s):
    bend = (12.5, 51.0)
    row = to_munich("A", HAMBURG, MUNICH, waypoints=f"{bend[1]} {bend[0]} 350")
    leaves, arrives = towards(HAMBURG, bend, 40), towards(MUNICH, bend, 40)
    achieved_nm = (apart_nm(leaves, MUNICH) - 40 + apart_nm(HAMBURG, arrives) - 40) / 2
    run = fly([row], "filed", settings={"log.interval_s": interval_s})
    expected_pct = 100 * ((run.summary["flown_nm"] - 80) / achieved_nm - 1)
    assert of(run).loc["Region", "extension_pct"] == pytest.approx(expected_pct, abs=0.02)


def test_flights_whose_airports_are_wrong_or_unknown_are_left_out_and_counted():
    entry, exit_point = towards(HAMBURG, MUNICH, 60), towards(HAMBURG, MUNICH, 200)
    others = [("EDDM", "EDDH"), ("LEMD", "LPPT"), ("", "EDDM"), ("ZZZZ", "EDDM"), ("EDDH", "EDDH")]
    rows = [to_munich(f"F{n}", entry, exit_point, *codes) for n, codes in enumerate([("EDDH", "EDDM"), *others])]
    found = of(fly(rows, "direct")).loc["Region"]
    assert (found["flights"], found["extension_left_out"]) == (6, 5)
    assert found["extension_pct"] == pytest.approx(0, abs=0.01)


def test_a_path_that_fits_its_airports_only_at_its_ends_is_left_out():
    rome = tuple(airports_of("LIRF")["icao"].position)
    entry, there, back, exit_point = (towards(HAMBURG, rome, each_nm) for each_nm in (100, 400, 250, 600))
    route = f"{there[1]} {there[0]} 350 | {back[1]} {back[0] + 0.5} 350"
    found = of(fly([to_munich("A", entry, exit_point, destination="LIRF", waypoints=route)], "filed")).loc["Region"]
    assert found["extension_left_out"] == 1
    assert math.isnan(found["extension_pct"])


# Alone in a row of cells from 0 to 120 NM at 450 kt, a flight has 20 NM in each of six cells of one grid. In the grid
# that is shifted by 10 NM it has 20 NM in five, and 10 NM in two.
SQUARES_NM2 = (6 * 20**2 + 5 * 20**2 + 2 * 10**2) / 2
ABREAST = 60 * (2 * SQUARES_NM2 / 450**2) / (2 * 120 / 450)


@pytest.mark.parametrize(
    ("other", "density", "kinds"),
    [
        (flight("B", (0, 5), (120, 5), time_s=600), ABREAST, 0),
        (flight("B", (120, 5), (0, 5)), ABREAST, 1),
        (flight("B", (120, 15), (0, 15)), ABREAST / 2, 1),
        (flight("B", (120, 25), (0, 25)), 0, 0),
        (flight("B", (120, 5), (0, 5), 360), ABREAST * 2 / 3, 1),
        (flight("B", (120, 5), (0, 5), 370), ABREAST / 3, 1),
        (flight("B", (120, 5), (0, 5), 380), 0, 0),
        (flight("B", (120, 5), (0, 5), time_s=3600), 0, 0),
        (flight("B", (0, 5), (120, 5), speed_kt=416), 60 * 2 * SQUARES_NM2 / (120 * (450 + 416)), 0),
        (flight("B", (0, 5), (120, 5), speed_kt=415), 60 * 2 * SQUARES_NM2 / (120 * (450 + 415)), 1),
        (flight("B", (120, 5), (0, 5), speed_kt=400), 60 * 2 * SQUARES_NM2 / (120 * (450 + 400)), 2),
        (flight("B", (65, -60), (65, 60)), 60 * (2 * 20**2 / 450**2) / (240 / 450), 1),
    ],
)
def test_density_and_complexity_of_a_pair(other, density, kinds):
    found = of(fly([flight("A", (0, 5), (120, 5)), other], "direct")).loc["Region"]
    assert (found["density"], found["complexity"]) == pytest.approx((density, kinds * density), abs=1e-4)


@pytest.mark.parametrize(("climb_fpm", "kinds"), [(400, 0), (600, 1)])
def test_a_climb_of_500_ft_a_minute_is_another_phase(climb_fpm, kinds):
    run = fly([flight("A", (0, 5), (120, 5)), flight("B", (0, 5), (120, 5))], "direct")
    log = run.trajectories
    minutes = (log["timestamp"] - log["timestamp"].min()).dt.total_seconds() / 60
    climbing = log.assign(altitude=log["altitude"].mask(log["flight_id"] == "B", 31_000 + climb_fpm * minutes))
    found = of(dataclasses.replace(run, trajectories=climbing)).loc["Region"]
    assert found["density"] > 0.3
    assert found["complexity"] == pytest.approx(kinds * found["density"])


def test_a_sector_has_its_own_flights_share_of_a_cell_and_nothing_counts_below_fl100(halves):
    low = [flight(name, (0, 5), (120, 5), 90, speed_kt=250) for name in "CD"]
    found = of(fly([flight("A", (0, 5), (120, 5)), flight("B", (120, 5), (0, 5)), *low], "direct"), halves)
    west_nm2 = (2 * 20**2 + 10**2 + 20**2 + 10 * 20) / 2
    assert found.loc[["Region", "West"], "density"].tolist() == pytest.approx([ABREAST, 60 * west_nm2 / 450 / 40])
    assert math.isnan(of(fly(low, "direct")).loc["Region", "density"])


def test_both_tables_are_exported_for_any_sectors(halves, tmp_path):
    run = fly([flight("A", (-30, 0), (150, 0))], "direct", out=tmp_path / "run")
    words = ("--to", "csv", "-o", tmp_path / "out.csv", "--sectors", halves, "--sector-names", "E*")
    command("export", tmp_path / "run", "--table", "indicators", *words)
    table = pd.read_csv(tmp_path / "out.csv").set_index("sector")
    assert table["flown_nm"].to_dict() == pytest.approx({"Region": 180, "All sectors": 80, "East": 80, "Empty": 0})
    rogena_sim.export(run, "csv", tmp_path / "out.csv", "visits", sectors=halves)
    assert pd.read_csv(tmp_path / "out.csv")["entry_time"][0] == "1970-01-01T00:04:00.000000Z"
    with pytest.raises(InputError, match="--sectors has no effect"):
        rogena_sim.export(run, "csv", tmp_path / "out.csv", "flights", sectors=halves)
