"""Faults that simulators are known to have, each as a small input with its right answer."""

import math

import numpy as np
import pandas as pd
import pytest

import rogena_sim
from rogena_sim import InputError
from tests.crowds import crowd
from tests.support import (
    LATERAL,
    WGS84,
    assert_same_tables,
    box,
    command,
    flight,
    fly,
    head_on,
    on_earth,
    path_of,
    row_of,
    write_areas,
    write_schedule,
)


@pytest.mark.parametrize(
    ("levels", "preset", "losses"),
    [
        ((350, 360), None, 0),
        ((350, 359), None, 1),
        ((410, 420), None, 1),
        ((400, 410), None, 0),
        ((290, 300), "paper", 0),
        ((300, 310), "paper", 1),
    ],
)
def test_the_vertical_minimum(levels, preset, losses):
    for rows in (head_on(*levels), head_on(*levels[::-1])):
        assert len(fly(rows, "direct", preset=preset).conflicts) == losses


@pytest.mark.parametrize(("gap_nm", "losses"), [(4.99, 1), (5.01, 0)])
@pytest.mark.parametrize("far_flight", [[], [flight("FAR", (-12, 46), (-11, 46))]])
@pytest.mark.parametrize("first", [0, 1])
def test_the_horizontal_minimum_holds_on_wgs84_at_60_north_and_at_the_edge(gap_nm, losses, far_flight, first):
    abeam_lon, abeam_lat, back_deg = WGS84.fwd(10, 60, 90, gap_nm * 1852)
    rows = []
    for name, point, track in (("A", (10, 60), 0), ("B", (abeam_lon, abeam_lat), back_deg - 90)):
        lead_nm = 40 + 7.5 * (len(rows) == first)  # one of the two enters a minute sooner, and further out
        ends = (WGS84.fwd(*point, track + turn, nm * 1852)[:2] for turn, nm in ((180, lead_nm), (0, 40)))
        rows.append(flight(name, *ends, time_s=60 * (len(rows) != first)))
    conflicts = fly(list(map(on_earth, rows + far_flight)), "direct").conflicts
    assert conflicts["min_horizontal_nm"].tolist() == pytest.approx([gap_nm] * losses, abs=0.003)


def test_head_on_across_the_date_line():
    rows = [on_earth(flight("A", (179, 10), (-179, 10))), on_earth(flight("B", (-179, 10), (179, 10)))]
    assert abs(fly(rows, "direct").conflicts["longitude"]).tolist() == pytest.approx([180], abs=0.01)
    run = fly(rows)
    assert run.conflicts.empty
    assert run.flights["flown_nm"].tolist() == pytest.approx([118.6] * 2, abs=0.5)


@pytest.mark.parametrize(
    "rows",
    [
        [flight("A", (10, 0), (200, 0), speed_kt=430), flight("B", (0, 0), (190, 0), time_s=1)],
        [flight("A", (0, 0), (150, 0), 330), flight("B", (0, 1), (150, 1), 300, 1, exit_fl=360)],
        [
            flight("A", (0, 0), (100, 150), waypoints="100 0"),
            flight("B", (290, 90), (50, 90), time_s=1),
        ],
    ],
    ids=["slow overtake", "climb through a level", "25 minutes ahead, after a turn"],
)
def test_conflicts_are_found_at_entry(rows):
    run = fly(rows, "filed")
    assert row_of(run, "B")["direct_conflicts"] == len(run.conflicts) == 1


def test_tracks_that_converge_slowly_are_one_conflict():
    across = 100 * math.tan(math.radians(5))
    rows = [
        on_earth(flight("A", (0, 0), (200 / 60, 0))),
        on_earth(flight("B", (0, -across / 60), (200 / 60, across / 60))),
    ]
    assert len(fly(rows, "direct", settings={"log.interval_s": 5}).conflicts) == 1


def test_two_entries_at_one_point_are_delayed_or_reported():
    rows = [flight("A", (0, 0), (100, 0)), flight("B", (0, 0), (100, 20), time_s=10)]
    delayed, reported = fly(rows), fly(rows, preset="paper")
    assert delayed.conflicts.empty
    assert row_of(delayed, "B")["entry_delay_s"] == pytest.approx(30, abs=3)  # A is 5 NM away after 40 s
    assert set(reported.flights["outcome"]) == {"unresolved"}


@pytest.mark.parametrize("preset", [None, "paper"])
def test_two_exits_at_one_point_and_time_are_resolved(preset):
    run = fly([flight("A", (0, 0), (100, 0)), flight("B", (100, 100), (100, 0))], preset=preset)
    assert run.summary["direct_conflicts"] == 1
    assert run.conflicts.empty


@pytest.mark.parametrize("inside", [box(-10, -10, 10, 10), box(90, -10, 110, 10)], ids=["entry", "exit"])
def test_an_end_inside_a_permanent_area_is_reported_without_a_search(inside, tmp_path):
    run = fly([flight("A", (0, 0), (100, 0))], areas=write_areas(tmp_path / "areas.json", ([inside], {"name": "R1"})))
    assert row_of(run, "A")[["outcome", "evaluations", "entry_delay_s"]].tolist() == ["unresolved", 0, 0]
    assert run.events.query("event == 'intrusion'")["detail"].tolist() == ["R1, 80 s"]


def test_head_on_costs_the_least_that_it_can():
    run = fly(head_on(), settings=LATERAL)
    assert run.conflicts.empty
    assert 0.31 <= run.summary["extra_nm"] <= 0.33


@pytest.mark.parametrize(
    ("change", "column", "hint"),
    [
        ({"speed_kt": 0.78}, "speed_kt", "mach"),
        ({"speed_kt": 3}, "speed_kt", "knots"),
        ({"speed_kt": 9000}, "speed_kt", "knots"),
        ({"entry_fl": 35000}, "entry_fl", "feet"),
        ({"entry_lat": 95}, "entry_lat", "swapped"),
        ({"exit_lat": 50, "exit_lon": 8}, "exit", "entry"),
    ],
)
def test_a_likely_mix_up_is_refused_and_named(change, column, hint, tmp_path):
    rows = [on_earth(flight("A", (8, 51), (9, 52))), on_earth(flight("B", (8, 50), (9, 51))) | change]
    with pytest.raises(InputError, match=f"(?i)day.csv, line 3, column {column}.*{hint}"):
        rogena_sim.simulate(write_schedule(tmp_path / "day.csv", rows))


def test_450_kt_for_150_nm_take_20_minutes():
    own = row_of(fly([flight("A", (0, 0), (150, 0))]), "A")
    assert (own["exit_time"] - own["entry_time"]).total_seconds() == pytest.approx(1200, abs=1e-3)


def test_each_stand_in_is_named_and_a_turboprop_is_no_jet():
    types = ["A320", "a320", "ZZZZ", "", "DH8D"]
    rows = [
        flight(f"F{at}", (0, 20 * at), (150, 20 * at), 240, speed_kt=None, aircraft_type=name)
        for at, name in enumerate(types)
    ]
    run = fly(rows)
    flights = run.flights.sort_values("flight_id")
    assert flights["performance_model"].tolist() == ["openap:A320"] * 4 + ["classes:turboprop_fast"]
    assert flights["stand_in"].tolist() == [False, False, True, True, True]
    assert len(run.summary["stand_ins"]) == 3
    assert path_of(run, "F4")["groundspeed"].max() < 360 < path_of(run, "F0")["groundspeed"].min()


def test_equal_flights_have_equal_profiles_without_overshoot():
    run = fly(
        [
            flight(name, (0, 0), (200, 0), 240, time_s, exit_fl=360, speed_kt=None)
            for name, time_s in (("A", 0), ("B", 3600))
        ]
    )
    first, second = (path_of(run, name)[["x_nm", "altitude", "groundspeed"]] for name in "AB")
    pd.testing.assert_frame_equal(first, second)
    assert first["altitude"].is_monotonic_increasing
    assert first["altitude"].max() == 36_000


def test_a_filed_hairpin_and_a_short_leg_are_flown_in_order_without_circling():
    back = (60 + 2 * math.cos(math.radians(150)), 2 * math.sin(math.radians(150)))
    run = fly([flight("A", (0, 0), (0, 60), waypoints=f"60 0|{back[0]} {back[1]}|30 40")], "filed")
    passed = run.events.query("event == 'waypoint'")["detail"]
    assert [each.split(",")[0] for each in passed] == ["1 of 3", "2 of 3", "3 of 3"]
    assert abs(np.diff(np.unwrap(run.trajectories["track"], period=360))).sum() < 270


def test_the_log_interval_changes_only_the_log():
    fine, *others = (fly(crowd(3, 15), "direct", settings={"log.interval_s": step}) for step in (1, 5, 60))
    assert len(fine.conflicts)
    assert fine.trajectories.groupby("flight_id")["timestamp"].diff().max().total_seconds() <= 1.000001
    for other in others:
        assert_same_tables(fine, other, ("flights", "conflicts"))


def test_midnight_and_a_49_hour_schedule():
    times = ("23:55", "00:05")
    run = fly([flight(name, (0, 0), (150, 0), time_s=time) for name, time in zip("AB", times, strict=True)])
    assert (row_of(run, "B")["entry_time"] - row_of(run, "A")["entry_time"]).total_seconds() == 600
    run = fly([flight("A", (0, 0), (150, 0)), flight("B", (0, 0), (150, 0), time_s=49 * 3600)])
    assert row_of(run, "B")["exit_time"] == pd.Timestamp("1970-01-03 01:20Z")


def test_one_callsign_on_three_flights():
    rows = [row | {"callsign": "DLH1"} for row in (*head_on(), flight("C", (0, 0), (90, 0), time_s=3 * 3600))]
    run = fly(rows, "direct")
    assert (len(run.flights), len(run.conflicts), set(run.trajectories["callsign"])) == (3, 1, {"DLH1"})


def test_neither_the_hash_seed_nor_the_row_order_matters(tmp_path):
    for name, rows in (("1", crowd(4)), ("2", crowd(4)[::-1])):
        schedule = write_schedule(tmp_path / f"{name}.csv", rows)
        command(
            "run", schedule, "-o", tmp_path / name, "--set", "traffic.factor=1.2", environment={"PYTHONHASHSEED": name}
        )
    assert_same_tables(rogena_sim.load_run(tmp_path / "1"), rogena_sim.load_run(tmp_path / "2"))


def test_a_hostile_id_stays_text_in_a_spreadsheet_and_a_report(tmp_path):
    from rogena_sim import export
    from rogena_sim.report import write_report

    rows = [row | {"flight_id": name} for row, name in zip(head_on(), ("=1+1", "<script>$x^$"), strict=True)]
    areas = write_areas(tmp_path / "areas.json", ([box(70, 10, 90, 20)], {"name": "$\\nope$ <b> 北"}))
    fly(rows, "direct", areas, out=tmp_path / "run")
    export(tmp_path / "run", "csv", tmp_path / "flights.csv", "flights")
    assert "'=1+1" in pd.read_csv(tmp_path / "flights.csv")["flight_id"].tolist()
    page = write_report(tmp_path / "run", areas).read_text("utf-8")
    assert "&lt;script&gt;" in page
    assert "<script" not in page
