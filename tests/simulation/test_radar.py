"""The errors of radar, track keeping and entry delay, and the safeguards against them."""

import re

import numpy as np
import pytest

import rogena_sim
from rogena_sim.formats.settings import choices_from_preset, resolve
from rogena_sim.model.trajectory import FLOWN_NM, POINT_COLUMNS, TIME_S, X_NM, Y_NM
from rogena_sim.simulation.clearances import Clearances
from rogena_sim.simulation.errors import HiddenErrors, Wander, wandering
from rogena_sim.simulation.monitoring import Monitor
from rogena_sim.simulation.radar import Track, follow, tracker
from tests.crowds import crowd
from tests.support import box, flight, fly, head_on, path_of, row_of, write_areas


def realistic(rows, planner=None, areas=None, **settings):
    return fly(
        rows, planner, areas, {key.replace("__", "."): value for key, value in settings.items()}, preset="realistic"
    )


def eastwards(speed_kt, from_nm=0.0):
    path = np.zeros((2, POINT_COLUMNS))
    path[1, TIME_S] = 3600
    path[:, X_NM] = path[:, FLOWN_NM] = from_nm, from_nm + speed_kt
    return path


def test_the_tracker_finds_a_flight_better_than_one_scan_does():
    fresh = tracker(resolve(choices_from_preset("realistic")).uncertainty)
    misses = []
    for key in range(300):
        track = Track.copied(fresh, key=key << 32)
        follow(track, eastwards(460, 0.2), eastwards(450), np.inf, 180.0)
        misses.append((track.ahead_nm - 0.7, track.faster_nm_per_s * 3600 - 10))
    assert np.abs(np.mean(misses, axis=0)) == pytest.approx([0, 0], abs=0.4)
    place_nm, speed_kt = np.std(misses, axis=0)
    assert 0.02 < place_nm < 0.05
    assert 1 < speed_kt < 2.5


def test_flights_keep_their_track_within_the_stated_error_and_meet_their_ends():
    run = realistic([flight(f"F{n}", (0, 0), (300, 0), time_s=7200 * n) for n in range(30)], "direct")
    log = run.trajectories
    assert log.query("30 < x_nm < 270")["y_nm"].std() == pytest.approx(0.1, rel=0.15)
    ends = log.groupby("flight_id")["y_nm"].agg(["first", "last"])
    assert (ends.to_numpy() == 0).all()


def test_the_flown_distance_is_that_of_the_log_with_its_wandering():
    run = realistic(crowd(1, 40, radius_nm=80), planner__caution=0.3, uncertainty__cross_track_nm=0.3)
    assert run.summary["replans"]
    for own in run.flights.itertuples():
        rows = path_of(run, own.flight_id)
        assert own.flown_nm == pytest.approx(np.hypot(np.diff(rows["x_nm"]), np.diff(rows["y_nm"])).sum(), abs=1e-4)


def test_a_path_that_begins_near_the_exit_carries_on_from_where_the_flight_is():
    steady = np.zeros((3, POINT_COLUMNS))
    steady[:, X_NM] = steady[:, FLOWN_NM] = 0, 0.1, 3
    steady[:, TIME_S] = steady[:, X_NM] * 8
    path = steady.copy()
    path[0, Y_NM] = 0.05
    wandering(Wander(entry_s=-600, size_nm=0.1, first_rad=0, second_rad=0, third_rad=0), steady, path)
    assert path[1, Y_NM] == pytest.approx(0.05, abs=0.005)


def test_flights_that_graze_an_area_keep_out_in_spite_of_that_error(tmp_path):
    areas = write_areas(tmp_path / "areas.json", ([box(80, 0.03, 120, 20)], {"name": "R"}))
    rows = [flight(f"F{n}", (0, 0), (200, 0), time_s=3600 * n) for n in range(12)]
    assert realistic(rows, "direct", areas).summary["intrusions"] >= 4
    assert realistic(rows, None, areas).summary["intrusions"] == 0


def test_an_entry_delay_is_missed_by_the_stated_error(tmp_path):
    areas = write_areas(tmp_path / "areas.json", ([box(-3, -3, 3, 4000)], {"start": "00:00", "end": "00:05"}))
    rows = [flight(f"F{n}", (0, 30 * n), (100, 30 * n)) for n in range(60)]
    exact, missed = (realistic(rows, None, areas, uncertainty__delay_s=size) for size in (0, 10))
    late_s = missed.flights["entry_delay_s"] - exact.flights["entry_delay_s"].median()
    assert 4 < late_s.std() < 12
    assert missed.summary["intrusions"] == 0


def test_the_margins_follow_what_is_believed_and_the_errors_do_not():
    rows = [flight("A", (-60, 0), (60, 0)), flight("B", (0, -60), (0, 60)), flight("ALONE", (0, 99), (90, 99))]
    runs = [realistic(rows, uncertainty__believed=share, planner__manoeuvres=["lateral"]) for share in (0.5, 2)]
    assert row_of(runs[0], "B")["closest_approach"] + 0.1 < row_of(runs[1], "B")["closest_approach"]
    assert row_of(runs[0], "ALONE")["exit_time"] == row_of(runs[1], "ALONE")["exit_time"]


class Watching:
    """A planner that resolves nothing, and keeps what it is shown."""

    def __init__(self):
        self.requests = []

    def plan(self, request):
        self.requests.append(request)


def test_the_planner_does_not_know_the_speed_that_a_flight_has_after_its_delay(tmp_path):
    areas = write_areas(tmp_path / "areas.json", ([box(-3, -3, 3, 3)], {"start": "00:00", "end": "00:05"}))
    blocker = flight("B", (200, 0), (20, 0), waypoints="100 0", fixed_route=True, time_s=1200)
    planner = Watching()
    realistic([flight("A", (0, 0), (200, 0)), blocker], planner, areas, planner__caution=0, planner__replan=True)
    waiting = next(each for each in planner.requests if each.direct.trajectory[0, TIME_S] > 0)
    first, second = waiting.direct.trajectory[:2]
    assert (second - first)[FLOWN_NM] / (second - first)[TIME_S] * 3600 == pytest.approx(450)


def test_a_flight_never_passes_a_level_that_it_is_cleared_to():
    class Down:
        """Takes a flight down to FL340 shortly before its own descent, where it could just climb again."""

        def plan(self, request):
            return [rogena_sim.Waypoint(150 + request.seed % 20, 0, 340)]

    rows = []
    for n in range(25):
        rows.append(flight(f"A{n}", (0, 0), (215, 0), 380, 7200 * n, cruise_fl=380, exit_fl=210, speed_kt=None))
        rows.append(flight(f"B{n}", (60, 0), (1, 0), 380, 7200 * n - 60, waypoints="30 0", fixed_route=True))
    run = realistic(
        [row | {"entry_time": row["entry_time"] + 60} for row in rows],
        Down(),
        planner__replan=False,
        planner__max_entry_delay_s=0,
    )
    for n in range(25):
        assert (np.diff(path_of(run, f"A{n}")["altitude"]) <= 0).all()
    assert run.summary["missed_exit_level"] == 0


def test_a_climb_that_the_descent_cuts_short_goes_no_higher_than_planned():
    rows = [flight(f"F{n}", (0, 0), (120, 0), 200, 7200 * n, cruise_fl=390, speed_kt=None) for n in range(30)]
    free, cleared = (
        realistic(rows, planner).trajectories.groupby("flight_id")["altitude"].max() for planner in ("direct", None)
    )
    assert (cleared <= free + 1).all()
    assert (cleared < free - 100).sum() >= 3


@pytest.mark.parametrize(
    ("manoeuvre", "words"),
    [("lateral", r"turn (left|right) 4°"), ("level", r"(climb|descend) FL3[46]0"), ("speed", r"Mach 0\.[78]\d")],
)
def test_a_clearance_reads_as_one(manoeuvre, words):
    rows = [flight("A", (-90, 0), (90, 0)), flight("B", (0, -90), (0, 90), time_s=20)]
    run = fly(rows if manoeuvre == "speed" else head_on(), settings={"planner.manoeuvres": [manoeuvre]})
    assert re.match(words, run.events.query("event == 'search'")["detail"].item())


def test_a_climb_that_begins_farther_on_is_still_a_climb():
    rows = [flight("A", (0, 0), (500, 0)), flight("B", (500, 0), (0, 0))]
    run = fly(rows, settings={"planner.manoeuvres": ["level"]})
    assert re.match(r"climb FL360|descend FL340", run.events.query("event == 'search'")["detail"].item())


def test_a_turn_is_named_for_the_side_that_is_flown():
    run = fly(head_on(), settings={"planner.manoeuvres": ["lateral"]})
    went_south = path_of(run, "B")["y_nm"].mean() < 0
    assert ("turn left" in run.events.query("event == 'search'")["detail"].item()) == went_south


class TestSafeguards:
    def test_the_flights_near_an_entry_are_sighted_afresh(self, monkeypatch):
        def ages_s():
            ages = []

            class Asking(Watching):
                def plan(self, request):
                    other = request.situation.assignments[request.direct.losses[0].other]
                    ages.append(request.now_s - other.trajectory[0, TIME_S])

            rows = [flight("A", (0, 0), (200, 0)), flight("B", (25, -6), (25, 100), time_s=150)]
            realistic(rows, Asking(), planner__max_entry_delay_s=0, uncertainty__scale=0.1)
            return ages

        assert ages_s()[0] == 0
        monkeypatch.setattr(Monitor, "look_around", lambda *_: None)
        assert ages_s()[0] > 30

    def test_a_flight_is_tested_again_when_its_delay_ends(self, monkeypatch):
        rows = [flight(f"{name}{n}", (0, 0), (80, 0), time_s=3600 * n) for n in range(25) for name in "AB"]
        assert realistic(rows, uncertainty__delay_s=20).summary["losses"] == 0
        monkeypatch.setattr(Clearances, "check_delayed_entry", lambda *_: None)
        assert realistic(rows, uncertainty__delay_s=20).summary["losses"] >= 3

    def test_the_planner_expects_coming_flights_at_wrong_times(self, monkeypatch):
        def routes():
            return realistic(crowd(1, 30, radius_nm=80)).events.query("event == 'search'")["detail"].tolist()

        with_errors = routes()
        monkeypatch.setattr(HiddenErrors, "entry_error_s", lambda *_: 0.0)
        assert routes() != with_errors
