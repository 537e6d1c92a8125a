import pandas as pd
import pytest

from rogena_sim.formats.declared import read_declared
from rogena_sim.model.errors import InputError
from rogena_sim.sectors.sectorisation import matched


@pytest.mark.parametrize(
    "content",
    [
        "sector,capacity_per_h\nZürich,42\nWest,38.5\n".encode(),
        "Capacities of 2031\n\nCapacity;Sector\n42; Zürich \n38,5;West\n;Closed\n42;Zürich\n".encode("utf-16"),
        '[{"name": "Zürich", "capacity": "42/h"}, {"name": "West", "capacity": 38.5}]'.encode(),
    ],
)
def test_tables_as_people_save_them(tmp_path, content):
    (tmp_path / "declared").write_bytes(content)
    assert read_declared(tmp_path / "declared") == {"Zürich": 42, "West": 38.5}


def test_a_data_frame_with_names_that_look_like_other_things():
    frame = pd.DataFrame({"sector": ["NA", 'a, "b"', "007"], "capacity_per_h": [1, 40.125, 99]})
    assert read_declared(frame.set_index("sector")) == {"NA": 1, 'a, "b"': 40.125, "007": 99}


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("sector,capacity_per_h\nA,many\nB,0\n,4\nC,3\nC,4\nD,4,5\n", [2, 3, 4, 6, 7]),
        ("sector,entries\nA,3\n", [1]),
        ("sector,capacity_per_h\nA,\n", [None]),
    ],
)
def test_every_fault_is_named_with_its_line(tmp_path, text, lines):
    (tmp_path / "declared.csv").write_text(text)
    with pytest.raises(InputError) as error:
        read_declared(tmp_path / "declared.csv")
    assert [fault.line for fault in error.value.faults] == lines


def test_names_match_in_any_case_unless_that_is_ambiguous():
    declared = {"north": 1, "South": 2, "SOUTH": 3, "east": 4, "West": 5}
    assert matched(declared, ["NORTH", "South", "East", "EAST"]) == (
        {"NORTH": 1, "South": 2},
        ["SOUTH", "east", "West"],
    )


def test_a_name_matches_whatever_its_spaces():
    assert matched({"West\xa0 high": 40}, ["West high"]) == ({"West high": 40}, [])


def test_999_is_no_capacity(caplog):
    assert read_declared(pd.DataFrame({"sector": ["A", "B"], "capacity_per_h": [40, 999]})) == {"A": 40}
    assert "999, and get none; first B" in caplog.text
