"""The import holds its reading of a file (columns, units, times) against what aircraft do."""

import json

import numpy as np
import pandas as pd
import pytest

from rogena_sim import InputError, import_tracks
from tests.importing.readers.recordings import START, track
from tests.support import seconds

NORTH = track("4e1234", (8, 47), (8, 48))
NORTH_NM = 60.03
FLEET = [track(f"a{n}", (8 + n, 47), (8 + n, 48), altitude_ft=31_000 + 2000 * n) for n in range(3)]
OWN = NORTH.drop(columns="icao24")


def clocked(points, time_format, start):
    """With a time of day in place of the timestamp, and the date in a column of its own."""
    stamps = points["timestamp"] - START + pd.Timestamp(start, tz="UTC")
    return points.drop(columns="timestamp").assign(time=stamps.dt.strftime(time_format), date=stamps.dt.date)


def only(tracks, **options):
    (flight,) = import_tracks(tracks, **options).itertuples()
    return flight


@pytest.mark.parametrize("start", ["2024-06-03 14:00", "2024-06-03 00:00", "2024-06-03 08:30"])
@pytest.mark.parametrize("form", ["colons", "digits", "number", "seconds"])
def test_a_date_goes_with_any_form_of_time(form, start):
    points = clocked(NORTH, "%H:%M:%S" if form in ("colons", "seconds") else "%H%M%S", start)
    if form == "number":
        points["time"] = points["time"].astype(int)
    if form == "seconds":
        points["time"] = pd.to_timedelta(points["time"]).dt.total_seconds()
    flight = only(points)
    assert flight.entry_time == pd.Timestamp(start, tz="UTC")
    assert flight.speed_kt == pytest.approx(450, abs=1)


def test_the_speeds_settle_digits_that_are_a_clocks_by_chance(caplog):
    rows = {"date": "2024-06-03", "time": 50_000 + 100 * np.arange(6), "lat": 47 + 0.2083 * np.arange(6), "lon": 8}
    points = pd.DataFrame(rows | {"fl": 350})
    assert only(points).speed_kt == pytest.approx(450, abs=1)
    assert "is read as seconds. If that is wrong, add --time-format hhmmss" in caplog.text
    assert only(points, time_format="hhmmss").speed_kt == pytest.approx(750, abs=2)


def test_digits_without_a_date_stay_seconds_with_a_word(caplog):
    points = clocked(NORTH.iloc[::6], "%H%M%S", "2024-06-03 14:00").drop(columns="date")
    assert only(points).entry_time == 140_000
    assert "--time-format hhmmss" in caplog.text
    assert only(points, time_format="hhmmss").entry_time == 14 * 3600


def test_midnight_is_found_by_flight_and_not_by_file():
    starts = {"A": "12:00", "B": "23:55", "C": "00:30", "D": "12:00"}
    parts = [clocked(NORTH, "%X", f"2024-06-03 {start}").assign(flight_id=name) for name, start in starts.items()]
    flights = import_tracks(pd.concat(parts).drop(columns="date")).set_index("flight_id")
    assert (flights["entry_time"] / 60).to_dict() == {"A": 720, "B": 1435, "C": 30, "D": 720}
    assert flights["reference_nm"].tolist() == pytest.approx([NORTH_NM] * 4, abs=0.01)


def test_a_log_in_order_of_time_runs_on_through_midnight():
    starts = ["2024-06-03 09:00", "2024-06-03 09:01", "2024-06-03 16:00", "2024-06-03 23:55", "2024-06-04 10:00"]
    log = pd.concat(clocked(NORTH, "%X", start).assign(icao24=f"a{at}") for at, start in enumerate(starts))
    flights = import_tracks(log.sort_values(["date", "time"]).drop(columns="date"))
    assert (flights["entry_time"] / 60).tolist() == [540, 541, 960, 1435, 1440 + 600]


@pytest.mark.parametrize(("zone", "hour"), [("UTC", 23), ("Europe/Zurich", 21)])
@pytest.mark.parametrize("order", [1, -1])
def test_a_date_that_stays_at_midnight_does_not_cut_the_flight(order, zone, hour):
    flight = only(clocked(NORTH, "%X", "2024-06-03 23:56").assign(date="2024-06-03")[::order], timezone=zone)
    assert flight.entry_time == pd.Timestamp(f"2024-06-03 {hour}:56Z")
    assert flight.reference_nm == pytest.approx(NORTH_NM, abs=0.01)


def test_full_timestamps_are_never_moved_by_a_day():
    points = clocked(NORTH, "%Y-%m-%d %X", "2024-06-03 23:56").assign(date="2024-06-03")
    points["time"] = points["time"].str.replace("06-04", "06-03")
    assert import_tracks(points)["entry_time"].dt.hour.tolist() == [0, 23]


def test_an_aircraft_that_flies_early_and_late_on_one_day_keeps_its_day():
    parts = [clocked(NORTH, "%X", f"2024-06-03 {start}") for start in ("00:00:10", "23:51:50")]
    assert import_tracks(pd.concat(parts))["entry_time"].dt.day.tolist() == [3, 3]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("altitude", 10_668, "metres"),
        ("altitude_ft", 10_668, "metres"),
        ("altitude", 350, "flight levels"),
        ("baroaltitude", 35_000, "feet"),
        ("fl", 35_000, "feet"),
    ],
)
def test_a_unit_that_the_data_contradict_is_put_right_with_a_word(name, value, words, caplog):
    assert only(NORTH.drop(columns="altitude").assign(**{name: value})).entry_fl == 350
    assert f"the altitudes are read as {words}" in caplog.text


def test_metres_are_known_at_low_speed_by_the_transponders_steps():
    slow = NORTH.assign(timestamp=START + 4 * (NORTH["timestamp"] - START))
    feet = 3000 + 25 * np.arange(len(slow))
    assert only(slow.assign(altitude=(feet * 0.3048).round(1))).entry_fl == 30
    assert only(slow.assign(altitude=914.4)).entry_fl == 30
    assert only(slow.assign(altitude=feet)).entry_fl == 30
    assert only(slow.assign(altitude=403 + np.arange(len(slow)))).entry_fl == 4


def test_round_feet_and_a_stated_unit_are_kept_but_doubted(caplog):
    assert only(NORTH.assign(altitude=10_000)).entry_fl == 100
    assert "do not suit their speed" in caplog.text
    assert only(NORTH.assign(altitude=10_668), altitude_unit="ft").entry_fl == 107
    assert "look like metres" in caplog.text


def test_snapshots_in_many_files_are_judged_together(tmp_path):
    points = pd.concat(FLEET).assign(origin_country="Zedland")
    points["altitude"] *= 0.3048
    for at, snapshot in points[points.index % 6 == 0].groupby(level=0):
        snapshot.to_csv(tmp_path / f"{at}.csv", index=False)
    assert import_tracks(tmp_path)["entry_fl"].tolist() == [310, 330, 350]


@pytest.mark.parametrize("name", ["tail_number", "Registration", "hex"])
def test_an_id_under_another_name(name):
    assert len(import_tracks(pd.concat(FLEET).drop(columns="callsign").rename(columns={"icao24": name}))) == 3


def test_several_aircraft_without_a_known_id_are_refused_with_the_unused_columns():
    points = pd.concat(FLEET).drop(columns="callsign").rename(columns={"icao24": "Kennzeichen"})
    with pytest.raises(InputError, match=r"--column aircraft=NAME\. Not used: Kennzeichen"):
        import_tracks(points)
    assert len(import_tracks(points, columns={"aircraft": "Kennzeichen"})) == 3


def test_aircraft_that_share_an_id_get_a_warning(caplog):
    import_tracks(pd.concat(FLEET).assign(Kennzeichen=lambda table: table["icao24"], icao24="same"))
    assert "Several aircraft may share an id" in caplog.text
    assert "Not used: Kennzeichen" in caplog.text


@pytest.mark.parametrize(
    "columns",
    [
        {"Aircraft_model": "B77W"},
        {"Muster": "B77W"},
        {"type": "adsb_icao", "t": "B77W"},
        {"type": "mlat", "equip": "B77W"},
        {"typecode": "", "aircraft_type": "B77W"},
        {"aircraft_type": "Boeing 777-300ER", "icao": "B77W"},
    ],
    ids=lambda columns: ",".join(columns),
)
def test_the_type_is_found_by_what_a_column_holds(columns):
    assert only(OWN.assign(**columns)).aircraft_type == "B77W"


def test_a_column_that_does_not_hold_what_its_name_says_is_not_used(caplog):
    caplog.set_level("INFO")
    flights = import_tracks(OWN.assign(id=range(len(OWN)), type="adsb_icao", day=3, departure="08:00"))
    assert len(flights) == 1
    assert "not used: id, type, day, departure" in caplog.text


def test_a_unit_after_a_name():
    names = ["Time (UTC)", "Callsign", "Latitude [deg]", "lon_dd", "Altitude (m)"]
    assert only(OWN.assign(altitude=11_000).set_axis(names, axis=1)).entry_fl == 360


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "records", "lists", "wrapped"])
def test_each_shape_of_json_table(orient, tmp_path):
    plain = NORTH.assign(timestamp=seconds(NORTH["timestamp"]) * 1000)
    shapes = {"lists": plain.to_dict("list"), "wrapped": {"count": len(plain), "rows": plain.to_dict("records")}}
    (tmp_path / "t.json").write_text(json.dumps(shapes[orient]) if orient in shapes else plain.to_json(orient=orient))
    flight = only(tmp_path / "t.json")
    assert (flight.entry_time, flight.reference_nm) == (START, pytest.approx(NORTH_NM, abs=0.01))


def test_flightradars_granular_table():
    points = NORTH.drop(columns="timestamp").rename(columns={"icao24": "hex"}).assign(on_ground="A")
    points["network_time"] = NORTH["timestamp"].dt.strftime("%Y-%m-%d %H:%M:%SZ.500")
    points.loc[10:40, ["latitude", "longitude"]] = 0
    flight = only(points)
    assert flight.entry_time == START + pd.Timedelta(seconds=0.5)
    assert flight.reference_nm == pytest.approx(NORTH_NM, abs=0.01)


def test_openskys_rest_table():
    points = NORTH.drop(columns=["timestamp", "altitude"]).assign(baro_altitude=10_668, geo_altitude=10_900)
    flight = only(points.assign(time_position=seconds(NORTH["timestamp"]), last_contact=0))
    assert (flight.entry_time, flight.entry_fl) == (START, 350)


@pytest.mark.parametrize(
    ("plan", "flown", "words"),
    [
        ("Flight_Points_Filed_1.csv", "Flight_Points_Actual_1.csv", "the filed version of 1 flight is left out"),
        ("a.csv", "b.csv", "another file has a different track for 1 flight"),
    ],
)
def test_two_versions_of_a_flight_are_not_blended(plan, flown, words, tmp_path, caplog):
    track("a", (8, 47), (8.4, 47.5), (8, 48), after_s=45)[::3].assign(flight_id=7).to_csv(tmp_path / plan, index=False)
    NORTH.assign(flight_id=7).to_csv(tmp_path / flown, index=False)
    assert only(tmp_path).reference_nm == pytest.approx(NORTH_NM, abs=0.01)
    assert words in caplog.text


def test_the_parts_of_one_track_in_two_files_are_joined():
    flight = only([NORTH[:30].assign(flight_id=7), NORTH[20:].assign(flight_id=7)])
    assert flight.reference_nm == pytest.approx(NORTH_NM, abs=0.01)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'<?xml version="1.0"?>\n<gpx><trk/></gpx>', "seems to be GPX.*Convert it to a table"),
        (b"<!DOCTYPE html><html></html>", "seems to be a web page"),
        (b'{"type": "FeatureCollection", "features": []}', "seems to be GeoJSON.*--region"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"\x80\x04\x95", "pickle"),
        (b"*8D4840D6202CC371C32CE0576098;\n", "raw Mode S"),
        (b"1533099600,47.1,8.2,35000\n1533099610,47.2,8.2,35000\n", "without a header"),
        (b"flight_id,entry_time,entry_fl,exit_fl\nA,0,350,350\n", "a schedule already"),
        (b"time,x,y,altitude\n0,1,2,35000\n", "x and y on a map"),
        (b"time,lat,lon,fl\nnoon,47,8,350\n", "line 2, column time: no time can be read"),
        (b"time,lat,lon,fl\n0,2820,480,350\n", "impossible position(.|\n)*in degrees"),
    ],
    ids=range(11),
)
def test_a_file_that_cannot_be_read_is_told_what_it_seems_to_be(content, message, tmp_path):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=message):
        import_tracks(tmp_path / "file")


def test_other_files_in_a_folder_are_skipped_with_a_word(tmp_path, caplog):
    NORTH.to_csv(tmp_path / "tracks.csv", index=False)
    (tmp_path / "map.png").write_bytes(b"\x89PNG\0\0")
    (tmp_path / "data.bin").write_bytes(bytes(range(256)))
    assert len(import_tracks(tmp_path)) == 1
    assert caplog.text.count("Skipped") == 2


def imported_text(tmp_path, header, rows, **options):
    (tmp_path / "tracks.csv").write_text("\n".join([header, *rows]))
    return import_tracks(tmp_path / "tracks.csv", **options)


@pytest.mark.parametrize(
    ("columns", "time_of", "entry_time"),
    [
        ("time", lambda s: f"09:{s // 60:02}:{s % 60:02}:250", 32400.25),
        ("time_s", lambda s: (86_280 + s) % 86_400, 86_280),
        ("time", lambda s: 47982.375 + s, 47982.375),
        ("time", lambda s: f"{47982.375 + s / 86_400:.8f}", pd.Timestamp("2031-05-14 09:00Z")),
        ("time,tz", lambda s: f"2031-05-14 09:{s // 60:02}:{s % 60:02},Europe/Oslo", pd.Timestamp("2031-05-14 07:00Z")),
    ],
    ids=["milliseconds after a colon", "seconds through midnight", "seconds", "a spreadsheet's days", "a zone"],
)
def test_times_as_programs_save_them(columns, time_of, entry_time, tmp_path):
    rows = [f"{time_of(30 * n)},Z1,51,{6 + n / 10},350" for n in range(10)]
    schedule = imported_text(tmp_path, f"{columns},callsign,lat,lon,fl", rows)
    assert schedule[["entry_time", "duration_s"]].values.tolist() == [[entry_time, 270]]


def test_a_callsign_may_come_in_rows_of_its_own(tmp_path):
    rows = []
    for start_s, callsign in ((0, "ZZA1"), (7200, "ZZA2")):
        rows += [f"{start_s + 30 * n},4b0001,51,{6 + n / 10},350," for n in range(10)]
        rows += [f"{start_s + 45},4b0001,,,,{callsign}", f"{start_s + 3000},4b0001,,,,OTHER"]
    assert imported_text(tmp_path, "time_s,icao24,lat,lon,fl,callsign", rows)["callsign"].tolist() == ["ZZA1", "ZZA2"]


@pytest.mark.parametrize("key", ["flight_id", "callsign"])
def test_a_list_beside_tracks_gives_their_labels(key):
    flights = pd.DataFrame({key: ["K1", "K2"], "type": ["B77W", "A320"], "adep": "LIMC", "ades": "EHAM"})
    schedule = import_tracks([NORTH.assign(**{key: "K1"}), flights])
    assert schedule[["aircraft_type", "origin", "destination"]].values.tolist() == [["B77W", "LIMC", "EHAM"]]


def test_the_unused_columns_of_a_known_format_are_named(caplog):
    caplog.set_level("INFO")
    import_tracks(NORTH.assign(squawk="1000"))
    assert "the traffic library's table; not used: squawk" in caplog.text


def test_a_key_that_comes_late_in_json_is_named(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("rogena_sim.formats.tables.json_records.CHUNK_ROWS", 10)
    lines = NORTH.to_json(orient="records", lines=True, date_format="iso")
    (tmp_path / "tracks.jsonl").write_text(lines + '{"typecode": "A320"}')
    import_tracks(tmp_path / "tracks.jsonl")
    assert caplog.text.count("ignoring 'typecode'") == 1


def test_the_limit_of_points_is_tested_while_they_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr("rogena_sim.model.limits.TRACK_POINTS", 1000)
    rows = [f"{n},Z1,51,{6 + n / 1000},350" for n in range(20_000)]
    with pytest.raises(InputError, match="over 1,000 points"):
        imported_text(tmp_path, "time_s,callsign,lat,lon,fl", [*rows, '"never read'])
