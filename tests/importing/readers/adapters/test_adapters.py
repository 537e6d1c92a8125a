import gzip
import json
import re

import pytest

from rogena_sim import InputError
from tests.importing.readers.adapters import samples
from tests.importing.readers.adapters.samples import (
    LENGTH_NM,
    POINTS,
    SAMPLES,
    START_S,
    gx_track,
    imported,
    kml,
    placemark,
    point,
    trace,
    trace_rows,
    zipped,
)

LABELS = {
    "trace.json": ("ZZA1", "B738", "", ""),
    "flightaware.kml": ("ZZA1", "", "LSZH", "EDDH"),
    "flightradar.kml": ("ZZA1", "B738", "ZRH", "HAM"),
    "scat.json": ("ZZA1-100001", "B738", "LSZH", "EDDH"),
    "playback.json": ("ZZA1", "B738", "LSZH", "EDDH"),
    "iff.csv": ("ZZA1-7", "B738", "LSZH", "EDDH"),
}
SAVED = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_gives_the_flight(name, saved, tmp_path):
    (flight,), account = imported(tmp_path, {"unnamed": SAVED[saved](SAMPLES[name])})
    assert (flight.flight_id, flight.aircraft_type, flight.origin, flight.destination) == LABELS[name]
    assert flight.callsign == "ZZA1"
    assert (flight.entry_time_s, flight.duration_s) == (START_S, 300)
    assert (*flight.entry, *flight.exit) == pytest.approx((9, 48, 9, 48.6))
    assert (flight.entry_fl, flight.exit_fl) == (350, 350)
    assert flight.reference_nm == pytest.approx(LENGTH_NM, abs=0.01)
    assert account.rows == len(POINTS)


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "iff.csv"])
def test_a_document_that_was_cut_short_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="damaged or cut short"):
        imported(tmp_path, {name: SAMPLES[name][:-60]})


def test_a_trace_is_cut_at_its_legs_and_each_keeps_its_callsign(tmp_path):
    rows = trace_rows() + trace_rows("ZZB2", later_s=360, north_deg=0.72, first_flags=3)
    flights, _ = imported(tmp_path, {"trace.json": trace(rows)})
    assert [(each.flight_id, each.entry_time_s - START_S) for each in flights] == [("ZZA1", 0), ("ZZB2", 360)]


def test_a_trace_leaves_out_the_ground_and_satellite_heights(tmp_path, caplog):
    rows = [[-900 + 60 * step, 47.5, 9, "ground", 0, 0, 0, 0, None] for step in range(3)] + trace_rows()
    for row in rows[5:7]:
        row[3], row[6] = 35_900, 8
    (flight,), _ = imported(tmp_path, {"trace.json": trace(rows)})
    assert flight.entry_time_s == START_S
    assert {flight.entry_fl, flight.exit_fl, *(each.fl for each in flight.waypoints)} - {None} == {350}
    assert "satellite" not in caplog.text
    (flight,), _ = imported(tmp_path, {"trace.json": trace([[*row[:6], 8] for row in trace_rows()])})
    assert (flight.flight_id, flight.entry_fl) == ("4e1234", 350)
    assert "mostly satellite heights" in caplog.text


@pytest.mark.parametrize("form", ["{}\n{}\n", "[{}, {}]"])
def test_joined_traces_are_all_read(form, tmp_path):
    flights, _ = imported(tmp_path, {"all.json": form.format(trace(), trace(trace_rows("ZZB2"), "4e1235"))})
    assert [flight.flight_id for flight in flights] == ["ZZA1", "ZZB2"]


def test_kml_tracks_without_callsigns_stay_apart(tmp_path):
    two = kml(placemark("Track", gx_track()), placemark("Track", gx_track(east=10)), name="ZZA1")
    flights, _ = imported(tmp_path, {"pair.kml": two, "one.kml": kml(placemark("Track", gx_track(east=11)))})
    assert {each.flight_id: round(each.entry.east) for each in flights} == {"pair-1": 9, "pair-2": 10, "one": 11}


def test_kml_placemarks_of_one_aircraft_are_joined(tmp_path):
    parts = [placemark("N1ZZ", gx_track(POINTS[:3])), placemark("N1ZZ", gx_track(POINTS[3:]))]
    (flight,), _ = imported(tmp_path, {"a.kml": kml("<Folder><name>N1ZZ track</name>", *parts, "</Folder>")})
    assert (flight.flight_id, flight.duration_s) == ("N1ZZ", 300)


def test_kml_points_of_several_aircraft_go_by_callsign(tmp_path):
    marks = [
        placemark(name, point(east, lat, 10668, s)) for s, lat in POINTS for name, east in (("ZZA1", 9), ("ZZB2", 10))
    ]
    flights, _ = imported(tmp_path, {"a.kml": kml(*marks)})
    assert {each.flight_id: round(each.entry.east) for each in flights} == {"ZZA1": 9, "ZZB2": 10}


def test_a_kmz_is_read_without_its_pictures(tmp_path):
    files = {"doc.kml": kml(placemark("Track", gx_track())), "files/plane.png": b"\x89PNG\r\n\x1a\n" + bytes(50)}
    (flight,), _ = imported(tmp_path, {"trip.kmz": zipped(files)})
    assert flight.flight_id == "trip"


def test_true_heights_in_kml_get_a_warning(tmp_path, caplog):
    imported(tmp_path, {"N1ZZ-track-EGM96.kml": samples.FLIGHTAWARE})
    assert "true heights, not flight levels" in caplog.text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("<Polygon/>", "polygons, not tracks. Give it to --areas"),
        ("<LineString/>", "have no times"),
        (gx_track(metres=0), "no altitudes"),
        (gx_track().replace("<when>", "<x>", 1).replace("</when>", "</x>", 1), "5 times for 6 positions"),
    ],
)
def test_kml_without_usable_tracks_is_named(content, words, tmp_path):
    with pytest.raises(InputError, match=words):
        imported(tmp_path, {"a.kml": kml(placemark("ZZA1", content))})


def test_a_scat_archive_is_read_without_its_weather_and_airspace(tmp_path):
    weather = [
        {"alt": 350, "lat": lat, "lon": 12, "temp": -50, "time": samples.iso(s), "wind_dir": 270, "wind_spd": 40}
        for s, lat in POINTS
    ]
    files = {
        "100001.json": samples.scat(),
        "airspace.json": json.dumps([{"name": "ESMM", "points": [], "sectors": []}]),
        "grib_meteo.json": json.dumps(weather),
    }
    next_week = samples.scat("ZZB2", later_s=7 * 86400)
    flights, account = imported(tmp_path, {"week.zip": zipped(files), "next.json": next_week})
    assert [flight.flight_id for flight in flights] == ["ZZA1-100001", "ZZB2-100001"]
    assert account.rows == 2 * len(POINTS)


def test_iff_flights_go_by_key_even_when_interleaved_and_without_a_version(tmp_path):
    records = zip(samples.iff_records(7, "VFR"), samples.iff_records(8, "VFR", east=10), strict=True)
    text = "".join(record for pair in records for record in pair).replace("48.24,10,350.00", "48.24,10,?")
    flights, _ = imported(tmp_path, {"a.csv": text})
    assert [(each.flight_id, round(each.entry.east), each.exit_fl) for each in flights] == [
        ("VFR-7", 9, 350),
        ("VFR-8", 10, 350),
    ]


def test_iff_that_was_saved_again_or_has_no_points(tmp_path):
    again = re.sub(r"^(\d),", r"\1.0,", samples.IFF, flags=re.M).replace(",7,", ",7.0,").replace(",", ";")
    (flight,), _ = imported(tmp_path, {"a.csv": again})
    assert (flight.flight_id, flight.duration_s) == ("ZZA1-7", 300)
    with pytest.raises(InputError, match="has no points"):
        imported(tmp_path, {"a.csv": "1,IFF,2.15\n" + samples.iff_records()[0]})


def test_a_table_with_numbered_rows_is_no_iff(tmp_path):
    rows = [f"{row},{START_S + s:.0f},484506,a,b,c,d,ZZA1,1,{lat},9,35000\n" for row, (s, lat) in enumerate(POINTS)]
    (flight,), _ = imported(tmp_path, {"a.csv": "n,time,icao24,a,b,c,d,callsign,e,lat,lon,altitude\n" + "".join(rows)})
    assert (flight.flight_id, flight.entry_fl) == ("ZZA1", 350)
