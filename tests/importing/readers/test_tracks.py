"""Recorded tracks, in each format and with the faults of real recordings, as schedules."""

import zipfile
from itertools import pairwise

import numpy as np
import pandas as pd
import py7zr
import pytest

import rogena_sim
from rogena_sim import InputError
from rogena_sim.importing.readers import TrackOptions, read_tracks
from rogena_sim.importing.scheduling import schedule_of
from rogena_sim.importing.tracks.clipping import Region, Selection, box_shape
from tests.importing.readers.recordings import START, track, write_traffic
from tests.support import WGS84, command, seconds

DOG_LEG = track("4e1234", (7, 47), (8, 47.5), (9, 47))
DOG_LEG_NM = WGS84.line_length([7, 8, 9], [47, 47.5, 47]) / 1852
BOX = Region(box_shape(7.5, 46, 8.5, 47.3))


def imported(path, options=None, **selection):
    recording = read_tracks([path], options or TrackOptions())
    return schedule_of(recording, Selection(**selection)).flights, recording.account


def as_opensky(path, points):
    columns = {"time": seconds(points["timestamp"]), "icao24": points["icao24"], "lat": points["latitude"]}
    columns |= {"lon": points["longitude"], "callsign": "SWR1    ", "onground": "FALSE", "geoaltitude": "NA"}
    table = pd.DataFrame(columns | {"baroaltitude": points["altitude"] * 0.3048, "lastposupdate": columns["time"]})
    repeats = pd.concat([table.tail(1).assign(time=table["time"].max() + late_s) for late_s in range(10, 300, 10)])
    pd.concat([table, repeats]).to_csv(path, index=False)


def as_flightradar(path, points):
    position = points["latitude"].astype(str) + "," + points["longitude"].astype(str)
    columns = {"Timestamp": seconds(points["timestamp"]), "UTC": points["timestamp"], "Callsign": "SWR1"}
    pd.DataFrame(columns | {"Position": position, "Altitude": points["altitude"]}).to_csv(path, index=False)


def as_so6(path, points):
    rows = list(points.itertuples())
    path.write_text(
        "".join(
            f"A_B LSZH EDDM A320 {a.timestamp:%H%M%S} {b.timestamp:%H%M%S} 350 350 0 SWR1 180813 180813 "
            f"{a.latitude * 60} {a.longitude * 60} {b.latitude * 60} {b.longitude * 60} 77 0 0 0\n"
            for a, b in pairwise(rows)
        )
    )


def as_archive(path, points):
    columns = {"ECTRL ID": 77, "Time Over": points["timestamp"].dt.strftime("%d-%m-%Y %H:%M:%S"), "Flight Level": 350}
    table = pd.DataFrame(columns | {"Latitude": points["latitude"], "Longitude": points["longitude"]})
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("points.csv", table.to_csv(index=False))
        archive.writestr("flights.csv", "ECTRL ID,ADEP,ADES,AC Type\n77,LSZH,EDDM,A320\n")


def as_7z(path, points):
    as_so6(path.with_name("day.so6"), points)
    with py7zr.SevenZipFile(path, "w") as archive:
        archive.write(path.with_name("day.so6"), "day.so6")


def as_own_table(path, points):
    table = points.set_axis(["Time", "ID", "Flight", "Lat", "Lng", "Alt"], axis=1)
    table.to_csv(path, sep=";", decimal=",", index=False, encoding="utf-16")


WRITERS = {
    "traffic csv": write_traffic,
    "traffic parquet": lambda path, points: points.to_parquet(path),
    "traffic json": lambda path, points: points.assign(timestamp=seconds(points["timestamp"]) * 1000).to_json(
        path, orient="records", compression="gzip"
    ),
    "opensky": as_opensky,
    "flightradar": as_flightradar,
    "so6": as_so6,
    "so6 in 7z": as_7z,
    "r&d archive": as_archive,
    "own table": as_own_table,
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_is_known_by_its_content(name, tmp_path):
    WRITERS[name](tmp_path / "tracks", DOG_LEG)
    (flight,), _ = imported(tmp_path / "tracks")
    assert (flight.entry_time_s, flight.entry_fl, flight.exit_fl) == (START.timestamp(), 350, 350)
    assert (*flight.entry, *flight.waypoints[0].position, *flight.exit) == pytest.approx(
        (7, 47, 8, 47.5, 9, 47), abs=1e-3
    )
    assert (flight.reference_nm, flight.speed_kt) == pytest.approx((DOG_LEG_NM, 450), rel=1e-3)
    if name in ("so6", "r&d archive"):
        assert (flight.aircraft_type, flight.origin, flight.destination) == ("A320", "LSZH", "EDDM")


def test_the_archives_dates_are_day_first_and_anyone_elses_are_asked_for(tmp_path):
    points = DOG_LEG.assign(timestamp=DOG_LEG["timestamp"] - pd.Timedelta(days=12))
    as_archive(tmp_path / "archive", points)
    own = write_traffic(tmp_path / "own", points.assign(timestamp=points["timestamp"].dt.strftime("%d/%m/%Y %X")))
    with pytest.raises(InputError, match="--date-order"):
        imported(own)
    for flights, _ in (imported(tmp_path / "archive"), imported(own, TrackOptions(date_order="day-first"))):
        assert flights[0].entry_time_s == pd.Timestamp("2018-08-01 08:00Z").timestamp()


def test_a_flight_that_leaves_and_returns_is_two_from_crossing_to_crossing(tmp_path):
    (first, second), account = imported(write_traffic(tmp_path / "t.csv", DOG_LEG), region=BOX, shortest_s=10)
    borders = (first.entry.east, first.exit.north, second.entry.north, second.exit.east)
    assert borders == pytest.approx((7.5, 47.3, 47.3, 8.5), abs=1e-4)
    flown_s = WGS84.inv(7, 47, *first.entry)[2] / 231.5
    assert first.entry_time_s == pytest.approx(START.timestamp() + flown_s, abs=1)
    assert (second.flight_id, account.returns) == (f"{first.flight_id}_2", 1)


def test_a_long_segment_that_crosses_the_region_is_found(tmp_path):
    as_so6(tmp_path / "t.so6", track("a", (0, 46.5), (16, 46.5)).iloc[[0, -1]])
    (flight,), _ = imported(tmp_path / "t.so6", region=BOX)
    assert (flight.entry.east, flight.exit.east) == pytest.approx((7.5, 8.5), abs=1e-3)


def test_faulty_points_are_dropped_and_counted(tmp_path):
    points = DOG_LEG.assign(altitude=35_000 + 25.0 * (-1) ** np.arange(len(DOG_LEG)))
    points.loc[10, "altitude"], points.loc[11, "altitude"], points.loc[20, "latitude"] = 120_000, np.nan, 49
    points.loc[30, "latitude"] = 95
    last = points.tail(1)
    frozen = [last.assign(timestamp=last["timestamp"] + pd.Timedelta(seconds=10 * n)) for n in range(1, 6)]
    (flight,), account = imported(write_traffic(tmp_path / "t.csv", points, points.iloc[[5]], *frozen))
    assert (flight.entry_fl, flight.exit_fl, len(flight.waypoints), account.mended.total()) == (350, 350, 1, 2)
    assert flight.speed_kt == pytest.approx(450, abs=0.5)
    assert sorted(account.dropped_points.values()) == [1, 1, 1, 5]


def test_one_level_keeps_only_the_stretch_at_that_level(tmp_path):
    points = track("a", (7, 47), (10, 47))
    points["altitude"] = np.minimum(30_000 + 250.0 * np.arange(len(points)), 35_000)
    (flight,), _ = imported(write_traffic(tmp_path / "t.csv", points), level_fl=350)
    assert (flight.entry_fl, flight.exit_fl) == (350, 350)
    assert flight.entry_time_s - START.timestamp() == pytest.approx(200, abs=5)


def test_a_folder_is_imported_accounted_for_and_replayed(tmp_path):
    (tmp_path / "tracks").mkdir()
    write_traffic(tmp_path / "tracks/a.csv.gz", DOG_LEG, track("far", (20, 40), (21, 40)))
    write_traffic(tmp_path / "tracks/b.csv", track("4e1234", (9, 46), (7, 46), after_s=7200))
    said = command("import", tmp_path / "tracks", "-o", tmp_path / "day.csv", "--box=6,45,10,48").stdout
    assert all(text in said for text in ("3 flights in", "2 flights", "1 outside the region"))
    flights = rogena_sim.simulate(tmp_path / "day.csv", planner="filed").flights
    # To pass the dog leg's corner, the turn of 72° swings wide.
    assert (flights["flown_nm"] - flights["reference_nm"]).tolist() == pytest.approx([0.6, 0], abs=0.1)


def test_named_columns_and_units(tmp_path):
    table = DOG_LEG.assign(altitude=10_668).set_axis(["Zeit", "Kennung", "Ruf", "Breite", "Länge", "Höhe"], axis=1)
    table.to_csv(tmp_path / "t.csv", index=False)
    with pytest.raises(InputError, match="--column time=NAME"):
        imported(tmp_path / "t.csv")
    roles = {"time": "Zeit", "flight_id": "Kennung", "latitude": "Breite", "longitude": "Länge", "altitude": "Höhe"}
    (flight,), _ = imported(tmp_path / "t.csv", TrackOptions(roles, "m"))
    assert (flight.flight_id, flight.entry_fl) == ("4e1234", 350)
