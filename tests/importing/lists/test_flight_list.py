import io
import logging

import pandas as pd
import pytest

import rogena_sim
from rogena_sim import InputError
from rogena_sim.formats.schedule.files import write_schedule
from rogena_sim.importing.tracks.clipping import Region, Selection, box_shape
from rogena_sim.model.flight import Schedule
from tests.importing.readers.adapters.samples import FLIGHT_LIST, START_S, imported, trace, zipped
from tests.support import WGS84

HAMBURG, MUNICH = (9.988, 53.630), (11.786, 48.354)
HEADER = "callsign,typecode,origin,destination,firstseen\n"
NINE = "2031-05-14 09:00:00+00:00"


@pytest.fixture
def listed(tmp_path):
    def listed(*routes, region=None, header=HEADER, **options):
        """A route is a whole row, or a type and two airports for a flight that takes off at nine."""
        rows = [f"Z{at},{route},{NINE}" if header == HEADER else route for at, route in enumerate(routes)]
        text = header + "\n".join(rows)
        flights, account = imported(tmp_path, {"list.csv": text}, Selection(region or Region()), **options)
        return sorted(flights, key=lambda flight: flight.flight_id), account

    return listed


def nm(start, end):
    return WGS84.inv(*start, *end)[2] / 1852


def test_a_flight_flies_direct_from_and_to_fl100(listed, caplog):
    caplog.set_level(logging.INFO)
    (flight,), _ = listed("A320,EDDH,EDDM")
    assert (flight.callsign, flight.aircraft_type, flight.origin, flight.destination) == ("Z0", "A320", "EDDH", "EDDM")
    assert (flight.entry_fl, flight.exit_fl, flight.waypoints, flight.speed_kt) == (100, 100, (), None)
    assert 10 < nm(HAMBURG, flight.entry) < 25
    assert 25 < nm(flight.exit, MUNICH) < 45
    legs_nm = nm(HAMBURG, flight.entry) + nm(flight.entry, flight.exit) + nm(flight.exit, MUNICH)
    assert legs_nm == pytest.approx(nm(HAMBURG, MUNICH), abs=0.1)
    assert 180 < flight.entry_time_s - START_S < 360
    assert "at a level that suits its type, distance and direction, from and to FL100" in caplog.text


def test_the_level_suits_the_type_the_distance_and_the_direction(listed):
    routes = {
        "A320,LPPT,EDDM": {350, 370},
        "A320,EDDM,LPPT": {360, 380},
        "B77W,EGLL,LTFM": {370, 390},
        "AT76,EDDH,EDDM": {210, 230},
        "A320,EDDM,LSZH": {200, 220, 240},
    }
    flights, _ = listed(*routes)
    for flight, levels in zip(flights, routes.values(), strict=True):
        assert flight.cruise_fl in levels


def test_listed_flights_reach_their_levels(listed, tmp_path):
    types = ["A320", "A321", "B77W", "A388", "CRJ9", "AT76", "C56X"]
    box = Region(box_shape(5, 45, 15, 52.5))
    flights, _ = listed(*(f"{name},EDDH,EDDM" for name in types), region=box)
    write_schedule(Schedule(tuple(flights)), tmp_path / "schedule.csv")
    run = rogena_sim.simulate(tmp_path / "schedule.csv", settings={"planner.name": "direct"})
    altitudes = run.trajectories.groupby("flight_id")["altitude"]
    assert (altitudes.max() / 100).tolist() == pytest.approx([flight.cruise_fl for flight in flights], abs=5)
    assert altitudes.last().tolist() == pytest.approx([10_000] * len(types), abs=1)


def test_flights_are_clipped_like_tracks(listed):
    (whole,), _ = listed("A320,EDDH,EDDM")
    (upper,), _ = listed("A320,EDDH,EDDM", region=Region(low_ft=24_500))
    assert (upper.entry_fl, upper.exit_fl, upper.cruise_fl) == (245, 245, whole.cruise_fl)
    assert 50 < nm(HAMBURG, upper.entry) < 90
    (middle,), account = listed("A320,ENGM,LIRF", "A320,LPPT,LEMD", region=Region(box_shape(5, 50, 15, 52)))
    assert (middle.entry.north, middle.exit.north) == pytest.approx((52, 50), abs=0.001)
    assert middle.entry_fl == middle.exit_fl
    hours = (middle.entry_time_s - START_S) / 3600
    assert 390 < nm((11.1, 60.194), middle.entry) / hours < 440
    assert account.dropped_flights == {"outside the region or its levels": 1}
    (late,), _ = listed("A320,EDDH,EDDM", region=Region(start_s=START_S + 600))
    assert late.entry_time_s == pytest.approx(START_S + 600, abs=0.1)


def test_low_flights_are_kept_only_with_a_floor_of_their_own(listed):
    flights, account = listed("EC35,EDDH,EDDW")
    assert (flights, account.dropped_flights) == ([], {"cruising below FL100 (--min-fl 0 keeps them)": 1})
    (flight,), _ = listed("EC35,EDDH,EDDW", region=Region(low_ft=0))
    assert nm(HAMBURG, flight.entry) < 0.1
    assert (flight.entry_time_s, flight.entry_fl) == (START_S, 1)
    assert flight.cruise_fl <= 50


def test_an_airport_above_the_floor_is_the_entry(listed):
    (flight,), _ = listed("A319,SLLP,SPJC")
    assert (flight.entry_time_s, flight.entry_fl, flight.exit_fl) == (START_S, 134, 100)


def test_what_cannot_be_flown_is_counted_and_unknown_airports_are_named(listed, caplog):
    routes = ["A320,ham,MUC", "A320,EDDH,QQQQ", "A320,QQQQ,EDDM", "A320,,EDDM", "C172,EDDH,HAM", "A320,EDDH,EDHI"]
    flights, account = listed(*routes)
    assert [(flight.origin, flight.destination) for flight in flights] == [("HAM", "MUC")]
    assert account.flights == 6
    assert account.dropped_flights == {
        "with an unknown airport": 2,
        "without both airports": 1,
        "landing where they took off": 1,
        "too short to reach a cruise level": 1,
    }
    assert "Unknown airports (and their flights): QQQQ (2)." in caplog.text


def test_the_archives_table_of_flights_is_a_list(listed):
    header = "ECTRL ID,ADEP,ADEP Latitude,ADEP Longitude,ADES,"
    header += "FILED OFF BLOCK TIME,ACTUAL OFF BLOCK TIME,AC Type,Requested FL\n"
    rows = [
        "1,EDDH,53.63,9.99,EDDM,01-05-2031 08:00:00,01-05-2031 09:00:00,A320,290",
        "2,ZZZZ,47.5,10.5,EDDM,01-05-2031 08:00:00,01-05-2031 09:00:00,A320,390",
    ]
    (first, second), account = listed(*rows, header=header, region=Region(low_ft=0))
    assert (first.flight_id, first.cruise_fl, first.entry_time_s) == ("1", 290, START_S - 13 * 86400 + 600)
    assert second.entry == pytest.approx((10.5, 47.5))
    assert second.cruise_fl < 200
    assert account.mended.total() == 1


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("Flight,From,To,Departure,Level\n", "Z1,HAM,MUC,2031-05-14 11:00,FL290", {"timezone": "Europe/Berlin"}),
        ("year,month,day,wheels_off,origin,dest,altitude\n", '2031,5,14,1100,HAM,MUC,"29,000"', {}),
        ("arcid,adep,ades,date,atot,rfl\n", "Z1,EDDH,EDDM,14.05.2031,0900,F290", {}),
        ("callsign,estDepartureAirport,estArrivalAirport,firstSeen,fl\n", f"Z1 ,EDDH,EDDM,{START_S:.0f},290", {}),
        (
            "Von,Nach,Zeit,fl\n",
            f"HAM,MUC,{NINE},290",
            {"columns": {"origin": "Von", "destination": "Nach", "time": "Zeit"}},
        ),
    ],
)
def test_the_usual_columns_are_known(header, row, options, listed):
    (flight,), _ = listed(row, header=header, region=Region(low_ft=0), **options)
    assert (flight.entry_time_s, flight.cruise_fl) == (START_S, 290)
    assert nm(HAMBURG, flight.entry) < 0.1


def test_a_flight_that_is_listed_twice_flies_once(listed):
    rows = [f"Z1,HAM,MUC,{time}" for time in ("09:00", "09:02", "15:00")]
    flights, account = listed(*rows, header="callsign,origin,destination,time\n")
    assert [flight.flight_id for flight in flights] == ["Z1", "Z1_2"]
    assert account.dropped_flights == {"listed twice": 1}


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("callsign,origin,destination,atot\n", [], "has no rows"),
        ("callsign,origin,destination\n", ["Z1,HAM,MUC"], "gives the time.*--column time=NAME"),
        ("callsign,origin,destination,atot\n", ["Z1,HAM,MUC,01/02/2031 09:00"], "--date-order"),
        ("callsign,origin,destination,atot\n", ["Z1,HAM,MUC,morning"], "line 2, column atot: 'morning'"),
        ("id,origin,destination,time,y,x\n", [f"Z1,HAM,MUC,09:0{n},5{n},9" for n in range(5)], "--column latitude="),
    ],
)
def test_what_cannot_be_used_is_named(header, rows, words, listed):
    with pytest.raises(InputError, match=words):
        listed(*rows, header=header)


def test_lists_in_an_archive_are_joined_and_a_list_beside_tracks_is_not_flown(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    both = zipped({"arrivals.csv": FLIGHT_LIST, "departures.csv": FLIGHT_LIST})
    flights, account = imported(tmp_path, {"lists.zip": both})
    assert [flight.flight_id for flight in flights] == ["ZZA1", "ZZA2"]
    assert account.dropped_flights == {"listed twice": 2}
    (flight,), _ = imported(tmp_path, {"lists.zip": both, "trace.json": trace()})
    assert flight.duration_s == 300
    assert "The flight list is not flown, as there are tracks" in caplog.text


def test_a_list_takes_the_window_of_the_import():
    frame = pd.read_csv(io.StringIO(FLIGHT_LIST))
    assert rogena_sim.import_tracks(frame, end="09:15")["flight_id"].tolist() == ["ZZA1"]
    with pytest.raises(InputError, match="take off from 2031-05-14T09:00:00 to 2031-05-14T09:20:00"):
        rogena_sim.import_tracks(frame, start="15:00")
    with pytest.raises(InputError, match="2 with an unknown airport"):
        rogena_sim.import_tracks(frame.assign(origin="QQQQ"))


def take_offs(flights):
    return [f"{pd.Timestamp(flight.entry_time_s, unit='s'):%d %H:%M}" for flight in flights]


@pytest.mark.parametrize(
    ("header", "rows", "dropped"),
    [
        ("status", ["Landed", "Canceled", "annulé"], {"cancelled": 2}),
        ("CANCELLED", ["0.00", "1.00", "1.00"], {"cancelled": 2}),
        ("registration", ["X-AAAA", "X-AAAA", "X-AAAA"], {"code shares of another flight": 2}),
        ("codeshare", ["", "Y", "IsCodeshared"], {"code shares of another flight": 2}),
    ],
)
def test_rows_that_are_no_flight_of_their_own_are_left_out(header, rows, dropped, listed):
    rows = [f"Z{at},HAM,MUC,{NINE},{cell}" for at, cell in enumerate(rows)]
    flights, account = listed(*rows, header=f"flight,from,to,atot,{header}\n")
    assert ([flight.flight_id for flight in flights], account.dropped_flights) == (["Z0"], dropped)


def test_what_may_be_a_code_share_is_flown_and_named_with_the_unused_columns(listed, caplog):
    caplog.set_level(logging.INFO)
    flights, _ = listed(f"Z1,HAM,MUC,{NINE},4", f"Y7,HAM,MUC,{NINE},4", header="flight,from,to,atot,gate\n")
    assert len(flights) == 2
    assert "1 flight, such as 'Y7', may be code shares" in caplog.text
    assert "not used: gate" in caplog.text


@pytest.mark.parametrize(("column", "harmless", "other"), [("days", "1234567", "1.3.5.."), ("flights", "1.00", "14")])
def test_a_row_that_stands_for_other_than_one_flight_is_refused(column, harmless, other, listed):
    header = f"flight,from,to,std,{column}\n"
    assert len(listed(f"Z1,HAM,MUC,09:00,{harmless}", header=header)[0]) == 1
    with pytest.raises(InputError, match=f"line 2, column {column}: "):
        listed(f"Z1,HAM,MUC,09:00,{other}", header=header)


@pytest.mark.parametrize(
    ("columns", "cells", "expected"),
    [
        ("std,atot", "23:30,00:11", "15 00:11"),
        ("std,atot", "00:05,23:58", "13 23:58"),
        ("std,atot", "09:00,09:20", "14 09:20"),
        ("aobt,atot", "2352,0011", "15 00:11"),
        ("std,atot,dep_delay", "09:00,08:30,1410", "15 08:30"),
        ("std,dep_delay", "23:30,45", "15 00:25"),
        ("std,atot", "23:30,2031-05-15 00:11", "15 00:11"),
        ("atot (local)", "23:30", "15 03:30"),
        ("atot,timezone", "23:30,America/Chicago", "15 04:30"),
        ("crs_dep_time,wheels_off", "2330,0011", "15 04:11"),
        ("crs_dep_time,wheels_off_utc", "2330,0011", "15 00:11"),
    ],
)
def test_a_departure_lies_on_its_right_day_and_in_its_zone(columns, cells, expected, listed):
    flights, _ = listed(f"2031-05-14,JFK,ORD,{cells}", header=f"date,from,to,{columns}\n", region=Region(low_ft=0))
    assert take_offs(flights) == [expected]


@pytest.mark.parametrize(
    ("timezone", "expected"),
    [("origin", ["14 13:00", "14 16:00"]), ("", ["14 09:00", "14 09:00"]), ("+02:00", ["14 07:00", "14 07:00"])],
)
def test_times_may_be_local_to_each_origin(timezone, expected, listed):
    rows = ["JFK,ORD,2031-05-14 09:00", "LAX,ORD,2031-05-14 09:00"]
    flights, _ = listed(*rows, header="from,to,atot\n", region=Region(low_ft=0), timezone=timezone)
    assert take_offs(flights) == expected


def test_a_spreadsheets_days_are_dates_and_times(listed):
    flights, _ = listed(
        "Z1,HAM,MUC,47982.5", "Z2,HAM,MUC,47983.25", header="id,from,to,atot\n", region=Region(low_ft=0)
    )
    assert take_offs(flights) == ["14 12:00", "15 06:00"]


@pytest.mark.parametrize(
    ("columns", "cells", "others", "in_michigan"),
    [
        ("destination_lat,destination_lon", "46.35,-87.4", [], True),
        ("distance", "349", [], True),
        ("type", "CRJ2", [], True),
        ("gate", "", ["ORD", "ATL", "DEN", "MSP", "BOS"], True),
        ("gate", "", ["ORD", "ATL", "DEN", "MSP", "BOS", "FRA", "LHR"], False),
        ("type", "B77W", [], False),
    ],
)
def test_a_code_with_two_meanings_is_held_against_the_rest(columns, cells, others, in_michigan, listed, caplog):
    rows = [f"Z{at},DTW,{code},{NINE}" + "," * (1 + cells.count(",")) for at, code in enumerate(others, 1)]
    flights, _ = listed(f"Z0,DTW,SAW,{NINE},{cells}", *rows, header=f"id,from,to,atot,{columns}\n")
    assert (nm(flights[0].entry, flights[0].exit) < 304) == in_michigan
    assert ("different airports" in caplog.text) == (columns == "gate" or not in_michigan)


def test_columns_of_airports_under_other_names_are_offered(listed):
    with pytest.raises(InputError, match=r"flight list.*--column origin=Von --column destination=Nach"):
        listed("Z1,EDDH,EDDM,09:00", header="Flug,Von,Nach,Zeit\n")


def test_the_limit_of_flights_holds_for_all_lists_together(tmp_path, monkeypatch):
    monkeypatch.setattr("rogena_sim.model.limits.FLIGHTS", 3)
    with pytest.raises(InputError, match="more rows than the limit"):
        imported(tmp_path, {"a.csv": FLIGHT_LIST, "b.csv": FLIGHT_LIST})


def test_a_types_other_spellings_fly_alike(listed):
    flights, _ = listed("B77W,EGLL,EDDM", "77W,EGLL,EDDM", "B77W/H,EGLL,EDDM", "A320,EGLL,EDDM")
    assert [flight.entry == flights[0].entry for flight in flights] == [True, True, True, False]


def test_a_date_that_a_delay_moves_still_shows_the_order_of_day_and_month(listed):
    rows = ["14/05/2031,HAM,MUC,23:30,00:11", "03/05/2031,HAM,FRA,09:00,09:20"]
    flights, _ = listed(*rows, header="date,from,to,std,atot\n", region=Region(low_ft=0))
    assert take_offs(flights) == ["03 09:20", "15 00:11"]
