"""The options of an import, and schedules that the first release imported."""

import datetime
from types import SimpleNamespace

import geopandas
import pandas as pd
import pyarrow
import pytest

import rogena_sim
from rogena_sim import InputError, import_tracks
from tests.importing.readers.recordings import START, track, write_traffic
from tests.support import box, command, write_areas

EARLY = track("a1", (7, 47), (10, 47))
DAY = pd.concat([EARLY, track("a2", (7, 46), (10, 46), after_s=7200)])
LATER = START + pd.Timedelta(minutes=5)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2018-08-13T08:05Z", "2018-08-13T08:10Z"),
        ("08:05", "08:10"),
        ("0805", "081000"),
        ("10:05+02:00", "10:10+02:00"),
        (LATER, datetime.time(8, 10)),
        (LATER.timestamp(), LATER.timestamp() + 300),
    ],
)
def test_a_window_of_time_cuts_flights_at_its_ends(start, end):
    flights = import_tracks(DAY, start=start, end=end)
    assert (flights["entry_time"].tolist(), flights["duration_s"].tolist()) == ([LATER], [300])
    assert flights["reference_nm"][0] == pytest.approx(37.5, abs=0.1)
    assert "1 outside the region, its levels or the times" in flights.attrs["account"]


def test_a_window_may_be_open_or_whole_days_or_run_through_midnight():
    assert import_tracks(DAY, start="09:00")["flight_id"].tolist() == ["TSTA2"]
    assert import_tracks(DAY, end="09:00")["flight_id"].tolist() == ["TSTA1"]
    assert len(import_tracks(DAY, start="2018-08-13", end=datetime.date(2018, 8, 14))) == 2
    assert import_tracks(DAY, start="09:00", end="02:00")["flight_id"].tolist() == ["TSTA2"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "noon"}, "--from 'noon'"),
        ({"start": "2018-08-13 10:00", "end": "2018-08-13 09:00"}, "--to is not after --from"),
        ({"start": "2019-01-01"}, "No flight is left.*from 2018-08-13T08:00:00 to 2018-08-13T10:16"),
        ({"region_name": "A"}, "Name it with --region"),
        ({"box": (7, 47, 10)}, "--box"),
        ({"altitude_unit": "yards"}, "Give one of ft, m, fl"),
        ({"columns": {"speed": "gs"}}, "the roles: time"),
        ({"columns": {"time": "Zeit"}}, "there is no column 'Zeit'"),
        ({"level": 350, "min_fl": 100}, "one level or a band"),
    ],
)
def test_a_faulty_option_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        import_tracks(DAY, **options)


def test_the_command_picks_a_region_and_a_window_and_says_what_it_replaces(tmp_path):
    areas = [([box(8, 46.5, 9, 48)], {"name": "NORTH"}), ([box(8, 45, 9, 46.5)], {"name": "SOUTH"})]
    region = write_areas(tmp_path / "firs.geojson", *areas)
    out = tmp_path / "day.csv"
    out.write_text("an earlier schedule")
    options = ("--region", region, "--region-name", "SOUTH", "--from", "07:00", "--to", "11:00")
    said = command("import", write_traffic(tmp_path / "t.csv", DAY), "-o", out, *options).stderr
    assert f"Replaced the earlier {out}." in said
    written = pd.read_csv(out)
    assert written["flight_id"].tolist() == ["TSTA2"]
    assert [written["entry_lon"][0], written["exit_lon"][0]] == pytest.approx([8, 9], abs=1e-4)


def test_a_region_across_the_date_line():
    flights = import_tracks(track("a", (178, 10), (-178, 10)), box=(179, 0, -179, 20))
    assert [flights["entry_lon"][0], flights["exit_lon"][0]] == pytest.approx([179, -179], abs=1e-4)


# As the first release wrote it: no times at the way points, and no mark that the speed is a mean.
RELEASED = (
    "flight_id,entry_time,entry_lat,entry_lon,entry_fl,exit_lat,exit_lon,exit_fl,aircraft_type,callsign,speed_kt,"
    "cruise_fl,reference_nm,waypoints\n"
    "77,2018-08-13T08:00:00Z,47,7,300,47,12,100,A320,TST1,400,300,206.1,47.2 9 300\n"
)


@pytest.mark.parametrize("planner", ["rogena", "filed"])
def test_a_schedule_that_the_first_release_imported_flies_one_speed_at_all_levels(planner, tmp_path):
    (tmp_path / "day.csv").write_text(RELEASED)
    path = rogena_sim.simulate(tmp_path / "day.csv", planner=planner).trajectories
    assert path["groundspeed"].tolist() == pytest.approx([400] * len(path), abs=0.5)
    assert (path["altitude"].iloc[0], path["altitude"].iloc[-1]) == (30_000, 10_000)
    assert (path["latitude"].max() > 47.15) == (planner == "filed")


HELD = track("a", (8, 47), (8, 48))


def as_geo_frame(frame):
    points = geopandas.points_from_xy(frame["longitude"], frame["latitude"], crs="EPSG:4326")
    return geopandas.GeoDataFrame(frame.drop(columns=["longitude", "latitude"]), geometry=points)


@pytest.mark.parametrize(
    "held",
    [
        lambda frame: as_geo_frame(frame).to_crs("EPSG:2056"),
        lambda frame: as_geo_frame(frame).__geo_interface__,
        lambda frame: (
            frame.assign(timestamp=frame["timestamp"].dt.tz_localize(None)).set_index("timestamp").to_xarray()
        ),
        pyarrow.Table.from_pandas,
        lambda frame: SimpleNamespace(data=frame),
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.to_dict("records"),
        lambda frame: (part for part in (frame[:10], frame[10:])),
    ],
    ids=["GeoDataFrame", "GeoJSON", "Dataset", "Arrow", "traffic", "columns", "records", "generator"],
)
def test_what_a_notebook_holds_is_imported(held):
    pd.testing.assert_frame_equal(rogena_sim.import_tracks(held(HELD)), rogena_sim.import_tracks(HELD))


@pytest.mark.parametrize(
    "wrong",
    [
        {"tracks": 7},
        {"tracks": [HELD, None]},
        {"tracks": HELD["latitude"]},
        {"tracks": {"a": 1}},
        {"tracks": {"features": [{"geometry": {"coordinates": [[8, 47], [8, 48]]}, "properties": {}}]}},
        {"out": 3},
        {"min_fl": "high"},
        {"columns": ["time"]},
        {"timezone": 2},
        {"wind": 50},
        {"box": 3},
        {"start": [1]},
    ],
    ids=lambda wrong: next(iter(wrong)),
)
def test_anything_else_is_an_input_error(wrong):
    with pytest.raises(rogena_sim.InputError):
        rogena_sim.import_tracks(**{"tracks": HELD} | wrong)
