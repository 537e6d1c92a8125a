"""One invented flight in each format: north from 48° N, 9° E at FL350, a point a minute, 0.12° apart."""

import io
import json
import zipfile
from datetime import UTC, datetime

from rogena_sim.importing.readers import TrackOptions, read_tracks
from rogena_sim.importing.scheduling import schedule_of
from rogena_sim.importing.tracks.clipping import Selection

START_S = datetime(2031, 5, 14, 9, tzinfo=UTC).timestamp()
POINTS = [(60 * minute, round(48 + 0.12 * minute, 2)) for minute in range(6)]
LENGTH_NM = 36.03  # of the meridian between 48° and 48.6° on WGS84


def imported(folder, files, selection=None, **options):
    """The flights in files with these names and texts, and the account."""
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    recording = read_tracks([folder / name for name in files], TrackOptions(**options))
    return schedule_of(recording, selection or Selection()).flights, recording.account


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def iso(after_s):
    return f"{datetime.fromtimestamp(START_S + after_s, UTC):%Y-%m-%dT%H:%M:%S}"


def trace_rows(callsign="ZZA1", later_s=0, north_deg=0, first_flags=0):
    rows = [[s + later_s, lat + north_deg, 9, 35000, 432, 0, 0, 0, None, "adsb_icao"] for s, lat in POINTS]
    rows[0][6] = first_flags
    rows[1][8] = {"type": "adsb_icao", "flight": f"{callsign:<8}"}
    return rows


def trace(rows=None, icao="4e1234"):
    return json.dumps({"icao": icao, "t": "B738", "timestamp": START_S, "trace": rows or trace_rows()})


def kml(*features, name="A flight"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">\n'
        f"<Document><name>{name}</name>\n{''.join(features)}</Document></kml>\n"
    )


def gx_track(points=POINTS, east=9, metres=10668):
    times = "".join(f"<when>{iso(s)}Z</when>\n" for s, _ in points)
    places = "".join(f"<gx:coord>{east} {lat} {metres}</gx:coord>\n" for _, lat in points)
    return f"<gx:Track>{times}{places}</gx:Track>"


def placemark(name, *content):
    return f"<Placemark><name>{name}</name>{''.join(content)}</Placemark>\n"


def point(east, north, metres, after_s=None):
    time = "" if after_s is None else f"<TimeStamp><when>{iso(after_s)}+00:00</when></TimeStamp>"
    return f"{time}<Point><coordinates>{east},{north},{metres}</coordinates></Point>"


FLIGHTAWARE = kml(
    placemark("LSZH Airport", point(8.5, 47.5, 0)),
    placemark("ZZA1", "<description>LSZH - EDDH</description>", gx_track()),
    name="FlightAware ✈ ZZA1 14-May-2031 (LSZH-EDDH)",
)
FLIGHTRADAR = kml(
    '<description><![CDATA[<a href="/airport/zrh/departures"></a><a href="/airport/ham/arrivals"></a>'
    'Aircraft<span style="x">(B738)</span>]]></description><Folder><name>Route</name>',
    *(placemark(f"{iso(s)} UTC", point(9, lat, 10668, s)) for s, lat in POINTS),
    "</Folder><Folder><name>Trail</name>",
    placemark("P-1", "<LineString><coordinates>9,48,10668 9,48.12,10668</coordinates></LineString>"),
    "</Folder>",
    name="ZZ1/ZZA1",
)


def scat(callsign="ZZA1", later_s=0):
    plots = [
        {
            "I062/105": {"lat": lat, "lon": 9},
            "I062/136": {"measured_flight_level": 350},
            "time_of_track": iso(s + later_s),
        }
        for s, lat in POINTS
    ]
    del plots[2]["I062/136"]
    filed = {"callsign": callsign, "aircraft_type": "A320", "adep": "LSZH", "ades": "EDDH"}
    plan = {"fpl_base": [filed, filed | {"aircraft_type": "B738", "ades": None}]}
    return json.dumps({"centre_ctrl": [], "fpl": plan, "id": 100001, "plots": plots})


def playback():
    points = [
        {"latitude": lat, "longitude": 9, "altitude": {"feet": 35000}, "timestamp": START_S + s} for s, lat in POINTS
    ]
    airports = {"origin": {"code": {"icao": "LSZH"}}, "destination": {"code": {"icao": "EDDH"}}}
    flight = {"identification": {"callsign": "ZZA1"}, "aircraft": {"model": {"code": "B738"}}, "airport": airports}
    return json.dumps({"result": {"response": {"data": {"flight": flight | {"track": points}}}}})


def iff_records(key=7, callsign="ZZA1", east=9):
    start = f"{key},3314,,0/ZZZ,,{callsign},1"
    return [
        f"2,{START_S:.0f},{start},B738,LSZH,?,D,LSZH,EDDH,4e1234\n",
        f"4,{START_S:.0f},{start},B738,?,?,N,,,,,?\n",
        *(f'3,{START_S + s:.3f},{start},{lat},{east},350.00,1,0.5,0.5,,432,0,0,,,0,,a"b\n' for s, lat in POINTS),
    ]


IFF = "".join(["1,IFF,2.15\n", "0,========\n", *iff_records()])
FLIGHT_LIST = (
    "callsign,typecode,origin,destination,firstseen,rfl\n"
    "ZZA1,B738,LSZH,EDDH,2031-05-14 09:00:00+00:00,350\n"
    "ZZA2,AT76,HAM,CPH,2031-05-14 09:20:00+00:00,\n"
)
SAMPLES = {
    "trace.json": trace(),
    "flightaware.kml": FLIGHTAWARE,
    "flightradar.kml": FLIGHTRADAR,
    "scat.json": scat(),
    "playback.json": playback(),
    "iff.csv": IFF,
}
