"""The planning steps, and the quality of their routes."""

import math
import re

import numpy as np
import pandas as pd
import pytest

import rogena_sim
from tests.oracle import pairs_in_loss
from tests.support import LATERAL, ROOT, SCHEDULES, box, flight, fly, head_on, path_of, row_of, seconds, write_areas

SEARCHES = ["rogena", "modga", "stdga", "hillclimb", "annealing", "hybrid1", "hybrid2", "hybrid3"]


@pytest.mark.parametrize("planner", SEARCHES)
def test_every_search_clears_a_head_on_conflict_and_leaves_the_first_flight_alone(planner):
    run = fly(head_on(), planner, settings=LATERAL)
    assert not pairs_in_loss(run, 0)
    assert run.flights.sort_values("flight_id")["outcome"].tolist() == ["direct", "rerouted"]
    assert run.summary["extra_nm"] < 0.8
    assert row_of(run, "B")["evaluations"] > 0


def test_a_heavy_flight_gets_its_direct_link_and_a_lesser_one_gives_way_from_where_it_is():
    rows = pd.read_csv(SCHEDULES / "give-way.csv")
    run, alone = fly(rows, settings={"log.interval_s": 1}), path_of(fly(rows[:1]), "BIZJET")
    assert run.events.query("event == 'search'")["detail"].item().endswith("in conflict")
    assert row_of(run, "HEAVY")[["outcome", "entry_delay_s", "waypoints_used"]].tolist() == ["direct", 0, 0]
    assert row_of(run, "BIZJET")[["outcome", "reassigned"]].tolist() == ["rerouted", True]
    assert not pairs_in_loss(run, 0)
    moved = path_of(run, "BIZJET")
    past = moved["timestamp"] <= row_of(run, "HEAVY")["entry_time"]
    gap_ft = moved["altitude"] - np.interp(seconds(moved["timestamp"]), seconds(alone["timestamp"]), alone["altitude"])
    assert abs(gap_ft[past]).max() < 0.01
    assert abs(gap_ft[~past]).max() > 500


def test_a_flight_of_no_lower_preference_is_never_moved():
    run = fly(pd.read_csv(SCHEDULES / "give-way.csv").assign(preference=[5, 1]))
    assert row_of(run, "BIZJET")["outcome"] == "direct"
    assert row_of(run, "HEAVY")["entry_delay_s"] > 0


def test_the_example_shows_every_planning_step(example):
    assert {"direct", "search", "reassignment", "delay"} <= set(example.events["event"])
    assert example.summary["unresolved"] == 0


@pytest.mark.parametrize(
    ("ring", "shortest_nm"),
    [
        (box(80, -20, 120, 30), 2 * math.hypot(80, 20) + 40),
        (
            [[60, -40], [120, -40], [120, 50], [60, 50], [60, 45], [110, 45], [110, -35], [60, -35], [60, -40]],
            math.hypot(60, 40) + 60 + math.hypot(80, 40),
        ),
    ],
    ids=["a box", "a trap"],
)
def test_a_lone_flight_takes_nearly_the_shortest_way_around(ring, shortest_nm, tmp_path):
    run = fly([flight("A", (0, 0), (200, 0))], areas=write_areas(tmp_path / "a.json", ([ring], {})), settings=LATERAL)
    assert run.summary["intrusions"] == 0
    assert shortest_nm - 200 <= run.summary["extra_nm"] <= 1.05 * (shortest_nm - 200)


@pytest.mark.parametrize(
    ("properties", "change", "intrusions"),
    [
        ({"start": "1970-01-01T00:10:00Z", "end": "1970-01-01T01:00:00Z"}, {}, 1),
        ({"start": "1970-01-01T00:17:00Z", "end": "1970-01-01T01:00:00Z"}, {}, 0),
        ({"lower_fl": 360}, {}, 0),
        ({"lower_fl": 360}, {"exit_fl": 380, "climb_fpm": 150}, 1),
    ],
    ids=["opens around the flight", "opens behind it", "above it", "entered from below"],
)
def test_an_area_has_times_and_levels(properties, change, intrusions, tmp_path):
    areas, rows = (
        write_areas(tmp_path / "a.json", ([box(30, -9, 120, 9)], properties)),
        [flight("A", (0, 0), (200, 0), **change)],
    )
    assert fly(rows, "direct", areas).summary["intrusions"] == intrusions
    assert fly(rows, "rogena", areas).summary["intrusions"] == 0


def test_twenty_flights_that_meet_at_one_point():
    ends = [(200 * math.cos(turn), 200 * math.sin(turn)) for turn in np.arange(20) * math.tau / 20]
    run = fly([flight(f"F{at:02}", end, (-end[0], -end[1])) for at, end in enumerate(ends)], settings=LATERAL)
    assert not pairs_in_loss(run, 0)
    assert run.summary["extra_nm"] <= 110


@pytest.mark.parametrize(
    ("manoeuvre", "column"), [("level", "level_changes"), ("speed", "speed_changes"), ("hold", "holds")]
)
def test_only_the_allowed_manoeuvre_is_used(manoeuvre, column):
    rows = [flight("A", (0, 0), (300, 0), speed_kt=None), flight("B", (150, -150), (150, 150), speed_kt=None)]
    run = fly(rows, settings={"planner.manoeuvres": [manoeuvre], "planner.max_entry_delay_s": 0})
    assert not pairs_in_loss(run, 0)
    assert [name for name in ("turns", "level_changes", "speed_changes", "holds") if run.summary[name]] == [column]


def test_a_planner_is_not_taken_at_its_word():
    class Careless:
        def plan(self, request):
            return [rogena_sim.Waypoint(80, 1)]

    run = fly(head_on(), Careless(), settings={"planner.max_entry_delay_s": 0})
    assert set(run.flights["outcome"]) == {"unresolved"}


def test_the_planner_of_the_manual(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    code, printed = re.findall(r"```(?:python|text)\n(.*?)```", (ROOT / "docs/own-planner.md").read_text("utf-8"), re.S)
    exec(code, {})
    assert capsys.readouterr().out == printed
