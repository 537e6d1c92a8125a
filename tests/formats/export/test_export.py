import json
import math
import re

import numpy as np
import pandas as pd
import pytest

import rogena_sim
from rogena_sim import InputError, export
from rogena_sim.flying.atmosphere import cas_to_tas_kt
from rogena_sim.formats.schedule.files import read_schedule
from tests.support import WGS84, command, flight, fly, head_on, on_earth


def test_so6_imports_as_the_same_flights(example, tmp_path):
    command("export", example.folder, "--to", "so6", "-o", tmp_path / "run.so6")
    command("import", tmp_path / "run.so6", "-o", tmp_path / "back.csv")
    back = {flight.callsign: flight.reference_nm for flight in read_schedule(tmp_path / "back.csv").flights}
    assert back == pytest.approx(example.flights.set_index("flight_id")["flown_nm"].to_dict(), abs=0.3)


def test_geojson_has_a_line_of_the_flown_length_for_each_flight(example, tmp_path):
    export(example.folder, "geojson", tmp_path / "run.geojson")
    features = json.loads((tmp_path / "run.geojson").read_text())["features"]
    lengths_nm = [
        WGS84.line_length(*list(zip(*f["geometry"]["coordinates"], strict=True))[:2]) / 1852 for f in features
    ]
    assert lengths_nm == pytest.approx(example.flights["flown_nm"].tolist(), abs=0.01)


def test_csv_keeps_every_row_and_digit(example, tmp_path):
    export(example.folder, "csv", tmp_path / "run.csv")
    table = pd.read_csv(tmp_path / "run.csv", converters={"latitude": float})
    assert table["latitude"].tolist() == example.trajectories["latitude"].tolist()
    assert pd.to_datetime(table["timestamp"]).tolist() == example.trajectories["timestamp"].tolist()


def test_no_id_can_become_a_bluesky_command(tmp_path):
    rows = [row | {"flight_id": name} for row, name in zip(head_on(), ("A;QUIT #", "all"), strict=True)]
    fly(rows, out=tmp_path / "run")
    export(tmp_path / "run", "bluesky", tmp_path / "run.scn")
    commands = [line.partition(">")[2] for line in (tmp_path / "run.scn").read_text().splitlines()[2:]]
    assert {each.split()[0] for each in commands} <= {"PAN", "CRE", "BANK", "HDG", "SPD", "ALT", "DEL"}
    assert not set("".join(commands)) & set(";#")
    assert {each[4:].split(",")[0] for each in commands if each.startswith("CRE ")} == {"A_QUIT__", "ALL_2"}


def test_an_export_never_replaces_a_file_of_the_run(example):
    with pytest.raises(InputError, match="belongs to the run folder"):
        export(example.folder, "csv", example.folder / "flights.parquet")


def test_a_continental_flight_and_a_round_trip_in_wind_are_exported_as_flown(tmp_path):
    far = on_earth(flight("FAR", (-22, 64), (34, 32)))
    back = on_earth(
        flight("BACK", (8, 47), (8, 47), 200, speed_kt=250, waypoints="47.5 8|47.5 9|47 9", fixed_route=True)
    )
    run = fly([far, back], settings={"wind.from_deg": 330, "wind.speed_kt": 90})
    flown_nm = run.flights["flown_nm"].tolist()

    features = json.loads(rogena_sim.export(run, "geojson", tmp_path / "run.geojson").read_text())["features"]
    lines = [np.array(feature["geometry"]["coordinates"]) for feature in features]
    assert [WGS84.line_length(line[:, 0], line[:, 1]) / 1852 for line in lines] == pytest.approx(flown_nm, abs=0.05)

    segments = pd.read_csv(rogena_sim.export(run, "SO6", tmp_path / "run.so6"), sep=" ", header=None)
    assert segments.groupby(9, sort=False)[18].sum().tolist() == pytest.approx(flown_nm, abs=0.3)

    scenario = rogena_sim.export(run, "bluesky", tmp_path / "run.scn").read_text()
    assert "Give BlueSky none" in scenario
    for name, exit_point in (("FAR", (34, 32)), ("BACK", (8, 47))):
        longitude, latitude = dead_reckoned(scenario, name)
        assert WGS84.inv(longitude, latitude, *exit_point)[2] / 1852 < 0.5


def dead_reckoned(scenario, name):
    """Where a level flight ends if it obeys the scenario in still air, on BlueSky's sphere."""
    commands = re.findall(rf"(\d+):(\d+):([\d.]+)>(\w+) {name},?(.*)", scenario)
    _, latitude, longitude, heading, altitude_ft, speed = commands[0][4].split(",")
    latitude = float(latitude)
    longitude = float(longitude)
    in_force = {"HDG": heading, "SPD": speed}
    last_s = 0
    for hours, minutes, seconds, word, value in commands:
        time_s = int(hours) * 3600 + int(minutes) * 60 + float(seconds)
        tas_kt = cas_to_tas_kt(float(in_force["SPD"]), float(altitude_ft))
        arc_deg = math.degrees(tas_kt * (time_s - last_s) / 3600 * 1852 / 6371000)
        north_deg = arc_deg * math.cos(math.radians(float(in_force["HDG"])))
        east_deg = arc_deg * math.sin(math.radians(float(in_force["HDG"])))
        longitude += east_deg / math.cos(math.radians(latitude + north_deg / 2))
        latitude += north_deg
        in_force[word] = value
        last_s = time_s
    return longitude, latitude


def test_an_unknown_format_is_refused_with_the_known_ones(example, tmp_path):
    with pytest.raises(InputError, match="so6, bluesky, geojson, csv"):
        rogena_sim.export(example, "kml", tmp_path / "run.kml")
