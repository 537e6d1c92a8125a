import pandas as pd
import pytest

import rogena_sim
from rogena_sim import InputError
from tests.support import assert_same_tables, flight, fly

FLOWS = [("EGLL", "LFPG", "A320"), ("EGKK", "EDDF", "B738"), ("LEMD", "EDDF", "A320")]
DAY = [
    flight(f"{origin}{hour}", (0, 30 * row), (50, 30 * row), time_s=3600 * hour + 60, **about)
    for row, (origin, destination, kind) in enumerate(FLOWS)
    for about in [{"origin": origin, "destination": destination, "aircraft_type": kind}]
    for hour in range(10)
]


def counts(table, settings=None, rows=DAY):
    run = fly(rows, "direct", settings=settings, growth=pd.DataFrame(table))
    return run.flights["origin"].value_counts().sort_index().to_dict()


def test_the_first_row_that_fits_counts_times_the_traffic_factor():
    table = {"origin": ["EGLL", "eg*", None], "aircraft_type": [None, None, "A3??"], "factor": [1.5, 0, 0.5]}
    assert counts(table) == {"EGLL": 15, "LEMD": 5}
    assert counts(table, {"traffic.factor": 2}) == {"EGLL": 30, "LEMD": 10}


def test_a_flight_that_no_row_fits_stays_and_a_row_that_fits_none_is_named(caplog):
    assert counts({"destination": ["LF*, LI*", "K*"], "factor": [2, 3]}) == {"EGKK": 10, "EGLL": 20, "LEMD": 10}
    assert "these rows of the growth: 2" in caplog.text


def test_a_row_with_hours_grows_the_flights_that_enter_then():
    assert counts({"callsign": ["LEMD*"], "start": ["22:00"], "end": ["03:00"], "factor": [3]})["LEMD"] == 16


def test_many_small_flows_grow_as_their_sum_does():
    table = {"callsign": [row["flight_id"] for row in DAY], "factor": 1.3}
    assert sum(counts(table).values()) == 39


@pytest.mark.parametrize("factor", [0.2, 4])
def test_a_fixed_route_flies_once(factor):
    survey = flight("SURVEY", (0, -50), (50, -50), waypoints="20 -60", fixed_route=True, origin="ZZZZ")
    assert counts({"factor": [1]}, {"traffic.factor": factor}, [*DAY, survey])["ZZZZ"] == 1


@pytest.mark.parametrize(
    ("table", "words"),
    [({"origin": ["EG*"]}, "factor"), ({"factor": [-1]}, "outside"), ({"factor": [0]}, "makes 0 flights")],
)
def test_bad_growth_is_refused(table, words):
    with pytest.raises(InputError, match=words):
        counts(table)


def test_a_run_keeps_its_growth(tmp_path):
    (tmp_path / "growth.csv").write_text("origin;start;end;factor\nEG*;01:00;05:00;2,5\n")
    run = fly(DAY, growth=tmp_path / "growth.csv", out=tmp_path / "run")
    assert run.summary["flights"] == 42
    assert_same_tables(run, rogena_sim.simulate(tmp_path / "run"))
