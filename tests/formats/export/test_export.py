import json

import pandas as pd
import pytest

from rogena_sim import InputError
from rogena_sim.formats.export import export_run
from rogena_sim.formats.schedule.files import read_schedule
from tests.support import WGS84, command, fly, head_on


def test_so6_imports_as_the_same_flights(example, tmp_path):
    command("export", example.folder, "--to", "so6", "-o", tmp_path / "run.so6")
    command("import", tmp_path / "run.so6", "-o", tmp_path / "back.csv")
    back = {flight.callsign: flight.reference_nm for flight in read_schedule(tmp_path / "back.csv").flights}
    assert back == pytest.approx(example.flights.set_index("flight_id")["flown_nm"].to_dict(), abs=0.3)


def test_geojson_has_a_line_of_the_flown_length_for_each_flight(example, tmp_path):
    export_run(example.folder, "geojson", tmp_path / "run.geojson")
    features = json.loads((tmp_path / "run.geojson").read_text())["features"]
    lengths_nm = [
        WGS84.line_length(*list(zip(*f["geometry"]["coordinates"], strict=True))[:2]) / 1852 for f in features
    ]
    assert lengths_nm == pytest.approx(example.flights["flown_nm"].tolist(), abs=0.01)


def test_csv_keeps_every_row_and_digit(example, tmp_path):
    export_run(example.folder, "csv", tmp_path / "run.csv")
    table = pd.read_csv(tmp_path / "run.csv", converters={"latitude": float})
    assert table["latitude"].tolist() == example.trajectories["latitude"].tolist()
    assert pd.to_datetime(table["timestamp"]).tolist() == example.trajectories["timestamp"].tolist()


def test_no_id_can_become_a_bluesky_command(tmp_path):
    rows = [row | {"flight_id": name} for row, name in zip(head_on(), ("A;QUIT #", "all"), strict=True)]
    fly(rows, out=tmp_path / "run")
    export_run(tmp_path / "run", "bluesky", tmp_path / "run.scn")
    commands = [line.partition(">")[2] for line in (tmp_path / "run.scn").read_text().splitlines()[2:]]
    assert {each.split()[0] for each in commands} <= {"PAN", "CRE", "BANK", "HDG", "SPD", "ALT", "DEL"}
    assert not set("".join(commands)) & set(";#")
    assert {each[4:].split(",")[0] for each in commands if each.startswith("CRE ")} == {"A_QUIT__", "ALL_2"}


def test_an_export_never_replaces_a_file_of_the_run(example):
    with pytest.raises(InputError, match="belongs to the run folder"):
        export_run(example.folder, "csv", example.folder / "flights.parquet")
