import gzip

import numpy as np
import pandas as pd
import pytest

from rogena_sim import InputError
from rogena_sim.formats.wind import files, read_wind, write_wind_table
from tests.formats.wind.grids import DAY_S, reach

HEADER = "time,fl,from_deg,speed_kt\n"


@pytest.fixture
def read(tmp_path):
    def read(text, at="", **traffic):
        (tmp_path / "wind.csv").write_text(text, "utf-8")
        return read_wind(tmp_path / "wind.csv", reach(**traffic), at)

    return read


def test_a_wind_from_the_west_blows_towards_the_east(read):
    field = read("FL;From (deg);Speed [kt]\nFL390;180°;20,5 kt\n300;270;50\n100;;0\n")
    assert field.altitudes_ft.tolist() == [10_000, 30_000, 39_000]
    assert field.east_kt.ravel() == pytest.approx([0, 50, 0])
    assert field.north_kt.ravel() == pytest.approx([0, 0, 20.5])


def test_a_written_table_is_read_back(read, tmp_path):
    rows = [f"2031-05-14T{h:02}:00:00Z,{fl},{fl // 1 - h + 0.5},{h + 20}.0\n" for h in (8, 11) for fl in (340, 352.5)]
    field = read(HEADER + "".join(rows))
    write_wind_table(field, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == HEADER + "".join(rows)
    from_frame = read_wind(pd.read_csv(tmp_path / "out.csv", parse_dates=["time"]), reach())
    assert np.array_equal(from_frame.east_kt, field.east_kt)
    write_wind_table(read(HEADER + "".join(rows), "2031-05-14T11:00"), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "fl,from_deg,speed_kt\n340,329.5,31.0\n352.5,341.5,31.0\n"


def test_times_may_have_different_levels(read, caplog):
    field = read(HEADER + "08:00,300,270,10\n08:00,400,270,30\n10:00,350,270,40\n")
    assert field.east_kt[..., 0, 0] == pytest.approx(np.array([[10, 20, 30], [40, 40, 40]]))
    assert "1 of its 2 times lack" in caplog.text


@pytest.mark.parametrize(
    ("times", "flown", "expected"),
    [
        (["06:00", "12:00"], (8, 9), [6, 12]),
        (["21600", "43200"], (8, 9), [6, 12]),
        (["06:00", "20:00"], (7, 19), [6, 20]),
        (["22:00", "02:00"], (23, 25), [22, 26]),
        (["22:00", "02:00"], (0.5, 1), [-2, 2]),
    ],
)
def test_times_without_a_date_are_those_of_the_traffic(times, flown, expected, read):
    field = read(HEADER + "".join(f"{time},350,270,10\n" for time in times), hours=[flown])
    assert ((field.times_s - DAY_S) / 3600).tolist() == expected


def test_a_date_may_have_its_own_column(read):
    field = read("date," + HEADER + "2031-05-13,23:00,350,270,10\n2031-05-14,11:00,350,270,10\n")
    assert ((field.times_s - DAY_S) / 3600).tolist() == [-1, 11]


def test_every_fault_is_listed_with_its_line(read):
    with pytest.raises(InputError) as refusal:
        read(HEADER + "08:00,35000,270,10\n09:00,350,400,\nsoon,350,270,10\n")
    places = [(fault.line, fault.column) for fault in refusal.value.faults]
    assert places == [(2, "fl"), (3, "speed_kt"), (3, "from_deg"), (4, "time")]


@pytest.mark.parametrize(
    ("text", "at", "words"),
    [
        ("fl,from_deg,speed\n350,270,10\n", "", "column speed_kt: this required column is missing"),
        ("fl,from_deg,speed_kt\n", "", "holds no wind"),
        ("hour,fl,from_deg,speed_kt\n8,350,270,10\n9,350,270,12\n", "", "line 3: FL350 has another wind on line 2"),
        ("lat,fl,from_deg,speed_kt\n46,350,270,10\n47,360,270,12\n", "", "several places"),
        ("fl,from_deg,speed_kt\n350,270,10\n", "09:00", "this table has no times"),
        (HEADER + "06:00,350,270,10\n", "noon", "wind.at 'noon'"),
        (HEADER + "2030-05-14 06:00,350,270,10\n2030-05-14 12:00,350,270,10\n", "", "covers 2030-05-14 06:00 to 12:00"),
    ],
)
def test_what_cannot_be_used_is_named(text, at, words, read):
    with pytest.raises(InputError, match=words):
        read(text, at)


def test_a_temperature_is_used_and_other_columns_are_named(read, caplog):
    field = read("fl,from_deg,speed_kt,Temperature (°C),humidity\n300,270,50,-40,20\n400,270,50,-56.5,10\n")
    assert field.temperature_k.ravel() == pytest.approx([233.15, 216.65])
    assert "ignoring the columns 'humidity'" in caplog.text
    with pytest.raises(InputError, match="column lead_time: this column would change the meaning"):
        read("lead_time," + HEADER + "6,08:00,350,270,10\n")


def test_a_packed_table_is_refused_as_soon_as_it_is_too_large(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_LARGEST_TABLE_BYTES", 2**20)
    # Its end is cut off, which a reader that went so far would report.
    (tmp_path / "a").write_bytes(gzip.compress(b"fl,from_deg,speed_kt\n" + b"350,270,10\n" * 10**6)[:-100])
    with pytest.raises(InputError, match="holds more than"):
        read_wind(tmp_path / "a", reach())
