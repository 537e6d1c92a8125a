"""Schedules as people save them give the same flights as a clean one."""

import gzip
import io

import pandas as pd
import pytest

from rogena_sim import InputError
from rogena_sim.formats.schedule.files import read_schedule, write_schedule
from rogena_sim.model.flight import FiledPoint, Flight, Position
from rogena_sim.model.settings import ScheduleSettings
from tests.support import SCHEDULES, command

CLEAN = (
    "flight_id,entry_time,entry_lat,entry_lon,entry_fl,exit_lat,exit_lon,exit_fl,speed_kt,origin,waypoints\n"
    "0012,2018-08-01T05:00:00Z,46.5,6.25,350,47.5,9.75,370,450.5,Zürich,47 8 360\n"
    "B,2018-08-01T05:10:30Z,47.5,9.75,340,46.5,6.25,340,,Genève,\n"
)
HEADER, _, BODY = CLEAN.partition("\n")
FIRST_S = 1533099600.0


def read(tmp_path, content, **settings):
    (tmp_path / "day.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_schedule(tmp_path / "day.csv", ScheduleSettings(**settings))


def typed(save):
    table = pd.read_csv(io.StringIO(CLEAN), dtype={"flight_id": str})
    table["entry_time"] = pd.to_datetime(table["entry_time"]).dt.tz_localize(None)
    getattr(table, save)(file := io.BytesIO(), index=False)
    return file.getvalue()


def test_the_clean_schedule(tmp_path):
    ends, route = (Position(6.25, 46.5), Position(9.75, 47.5)), (FiledPoint(Position(8, 47), 360),)
    expected = Flight("0012", FIRST_S, *ends, 350, 370, speed_kt=450.5, origin="Zürich", waypoints=route)
    assert read(tmp_path, CLEAN).flights[0] == expected


VARIANTS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "header spelling": f"{HEADER.upper().replace('_', ' ').replace(',', ' , ')}\n{BODY}",
    "a title": f"Flights of 1 August, upper airspace\n\n{CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,,,,,\n"),
    "FL350": CLEAN.replace(",350,", ",FL350,"),
    "rows reversed": "\n".join([HEADER, *BODY.split("\n")[::-1]]),
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": typed("to_excel"),
    "parquet": typed("to_parquet"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_gives_the_same_flights(variant, tmp_path):
    assert read(tmp_path, VARIANTS[variant]) == read(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("2018-08-01 07:00:00+02:00", {}),
        ("2018/08/01 5:00", {}),
        ("01.08.2018 07:00 CEST", {}),
        ("1 Aug 2018 5:00 AM", {}),
        ("1533099600", {}),
        ("1533099600000", {}),
        ("01/08/2018 05:00", {"date_order": "day-first"}),
        ("8/1/2018 05:00", {"date_order": "month-first"}),
        ("2018-08-01 07:00", {"timezone": "Europe/Zurich"}),
    ],
)
def test_the_spellings_of_a_time(text, settings, tmp_path):
    assert read(tmp_path, CLEAN.replace("2018-08-01T05:00:00Z", text), **settings).flights[0].entry_time_s == FIRST_S


def test_a_stated_code_page(tmp_path):
    content = CLEAN.replace("Zürich", "Łódź").replace("è", "e").encode("cp1250")
    assert read(tmp_path, content, encoding="cp1250").flights[0].origin == "Łódź"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2018-08-01T", "01/08/2018 ", "line 2, column entry_time.*day-first or month-first.*schedule.date_order"),
        ("exit_fl", "exit_level", "column exit_fl: this required column is missing"),
        ("\nB,", "\n0012,", "line 3, column flight_id.*also the id on line 2"),
        ("450.5", "450,5", "line 2: this row has more cells"),
        ("47 8 360", "47", "line 2, column waypoints"),
        ("47 8 360", "47 8|" * 501, "limit of 500"),
        ("2018-08-01T05:10", "2081-08-01T05:10", "more than 3660 days"),
        (BODY, "", "no flights"),
    ],
    ids=range(8),
)
def test_a_fault_is_named_with_its_place(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, CLEAN.replace(old, new))


def test_a_misspelt_optional_column_gets_a_warning(tmp_path, caplog):
    read(tmp_path, CLEAN.replace("speed_kt", "sped_kt"))
    assert "Did you mean speed_kt?" in caplog.text


def test_the_command_lists_the_first_twenty_faults_and_leaves_no_folder(tmp_path):
    (tmp_path / "day.csv").write_text(HEADER + "".join(f"\nF{n},0,46,6,35000,47,9,370,,," for n in range(25)))
    lines = command("run", tmp_path / "day.csv", "-o", tmp_path / "run", status=2).stderr.splitlines()
    assert lines[0].endswith("line 2, column entry_fl: 35000 is outside -20 to 600. It looks like feet: write 350.")
    assert lines[20:] == ["... and 5 more."]
    assert [path.name for path in tmp_path.iterdir()] == ["day.csv"]


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
@pytest.mark.parametrize("name", ["filed-route.csv", "give-way.csv"])
def test_a_written_schedule_reads_back_the_same(name, suffix, tmp_path):
    write_schedule(read_schedule(SCHEDULES / name), tmp_path / f"copy{suffix}")
    assert read_schedule(tmp_path / f"copy{suffix}") == read_schedule(SCHEDULES / name)


RECORDED = (
    "flight_id,entry_time,entry_lat,entry_lon,entry_fl,exit_lat,exit_lon,exit_fl,duration_s,paced,fixed_route,waypoints\n"
    "LOOP,0,47,8,50,47,8,50,900.5,true,yes,47.3 8 62.5 - 300|47.3 8.4 - - 610.2\n"
    "PLAIN,60,47,8,350,47,9,350,,,,\n"
)


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_the_times_and_marks_of_a_recorded_flight_are_read_and_written(suffix, tmp_path):
    schedule = read(tmp_path, RECORDED)
    loop, plain = schedule.flights
    assert (loop.duration_s, loop.paced, loop.fixed_route) == (900.5, True, True)
    assert [(point.fl, point.after_s) for point in loop.waypoints] == [(62.5, 300), (None, 610.2)]
    assert (plain.duration_s, plain.paced, plain.fixed_route) == (None, False, False)
    write_schedule(schedule, tmp_path / f"copy{suffix}")
    assert read_schedule(tmp_path / f"copy{suffix}") == schedule


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("610.2", "200", "column waypoints: the times along this flight do not increase"),
        ("900.5", "600", "column waypoints: the times along this flight do not increase"),
        ("yes", "no", "the exit is the same point as the entry"),
        ("true", "maybe", "column paced: 'maybe' is neither true nor false"),
        ("350,,,,", "350,,,true,", "column fixed_route: this flight has no way points"),
    ],
)
def test_a_recorded_flight_that_contradicts_itself_is_refused(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, RECORDED.replace(old, new))


@pytest.mark.parametrize(
    "odd_row", ["", '"A,\nB",0,0,0,1,1,350,350', "# a remark", "X, 0, 0,0,1,1,350,350"], ids=range(4)
)
def test_lines_are_counted_right_beyond_an_odd_row_in_a_long_file(odd_row, tmp_path):
    rows = [f"F{at:030},0,0,0,1,1,350,350" for at in range(9000)]
    rows[3000] = odd_row
    header = "flight_id,entry_time,entry_lat,entry_lon,exit_lat,exit_lon,entry_fl,exit_fl"
    text = "\n".join([header, *rows, "LAST,0,0,0,1,1,350,high"])
    with pytest.raises(InputError) as refusal:
        read(tmp_path, text)
    assert (refusal.value.faults[-1].line, refusal.value.faults[-1].column) == (text.count("\n") + 1, "exit_fl")
