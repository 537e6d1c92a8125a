"""Hidden errors, margins, and planning again in flight."""

import math

import numpy as np
import pandas as pd
import pytest

import rogena_sim
from rogena_sim.flying.air import Wave, unforeseen_kt
from rogena_sim.flying.fleet import Fleet
from rogena_sim.flying.sources import open_source
from rogena_sim.formats.settings import choices_from_preset, resolve
from rogena_sim.model.plane import Plane
from rogena_sim.simulation.errors import ERRORS_APART_S, HiddenErrors
from tests.crowds import crowd
from tests.limits import CORNERS_ONLY, assert_within_limits
from tests.oracle import pairs_in_loss
from tests.support import assert_same_tables, box, flight, fly, path_of, row_of, seconds, write_areas

UNWATCHED = {"planner.replan": False, "planner.caution": 0}
CLEARANCES = ["direct", "blocked", "search", "delay", "reassignment", "reassigned", "replanned"]


def realistic(rows, planner=None, areas=None, **settings):
    chosen = {key.replace("__", "."): value for key, value in settings.items()}
    return fly(rows, planner, areas, CORNERS_ONLY | chosen, preset="realistic")


def wide_crowd(seed, count=45):
    """Its flights are long enough for conflicts to lie beyond what is planned at entry."""
    return crowd(seed, count, radius_nm=190, window_s=700)


def crossings(count, **more):
    """Pairs that meet at a right angle 25 minutes after they enter, each pair in an hour of its own."""
    return [
        row
        for pair in range(count)
        for row in (
            flight(f"A{pair}", (-190, 0), (120, 0), time_s=3600 * pair, **more),
            flight(f"B{pair}", (0, -190), (0, 120), time_s=3600 * pair),
        )
    ]


@pytest.fixture(scope="module")
def crowded():
    return realistic(wide_crowd(0))


def test_a_crowd_is_kept_apart_by_new_plans_that_keep_the_limits(crowded):
    assert crowded.summary["unplanned_conflicts"] > 10
    assert crowded.summary["replans"] == (crowded.events["event"] == "replanned").sum() > 5
    assert crowded.flights["replans"].sum() == crowded.summary["replans"]
    assert not pairs_in_loss(crowded, 0)
    assert crowded.summary["missed_exit_level"] == 0
    assert_within_limits(crowded)


@pytest.mark.parametrize("seed", range(1, 4))
def test_paths_keep_their_limits_in_dense_traffic_and_wind_and_every_loss_is_reported(seed):
    rows = crowd(seed, 40, radius_nm=80)
    run = realistic(rows, planner__caution=0.3, wind__speed_kt=70, planner__reassign_above=0, seed=seed)
    assert run.summary["replans"] + run.summary["reassigned"] > 2
    assert_within_limits(run)
    reported = set(map(frozenset, zip(run.conflicts["flight_a"], run.conflicts["flight_b"], strict=True)))
    assert pairs_in_loss(run, -5) <= reported <= pairs_in_loss(run, 150)


def test_a_run_repeats_exactly_whatever_the_order_of_its_rows(crowded):
    assert_same_tables(crowded, realistic(wide_crowd(0)[::-1]))


def test_the_errors_have_a_seed_of_their_own():
    def times(**settings):
        return realistic(crossings(1), "direct", **settings).flights["exit_time"].tolist()

    assert times(seed=1, uncertainty__seed=5) == times(seed=2, uncertainty__seed=5) == times(seed=5) != times(seed=1)


def test_a_flights_errors_do_not_depend_on_the_planner(crowded):
    """A flight that is left alone flies the same path, and one that is moved has the same speeds by the clock."""
    unplanned = realistic(wide_crowd(0), "direct")
    left_alone = crowded.flights.query("outcome == 'direct' and entry_delay_s == 0")["flight_id"]
    assert 5 < len(left_alone) < len(crowded.flights) - 5
    for flight_id in left_alone:
        pd.testing.assert_frame_equal(path_of(crowded, flight_id), path_of(unplanned, flight_id), atol=1e-6)

    turns_only = {"planner__manoeuvres": ["lateral"], "uncertainty__wind_kt": 0}
    moved, direct = (realistic(crossings(1), planner, **turns_only) for planner in ("rogena", "direct"))
    flight_id = moved.flights.query("replans > 0")["flight_id"].iloc[0]
    times_s = np.arange(60, 2300, 60)
    speeds_kt = [
        np.interp(times_s, seconds(path["timestamp"]), path["TAS"])
        for path in (path_of(moved, flight_id), path_of(direct, flight_id))
    ]
    assert np.ptp(speeds_kt[1]) > 8
    assert speeds_kt[0] == pytest.approx(speeds_kt[1], abs=2)


def test_errors_that_differ_only_later_change_no_clearance_before(crowded, monkeypatch):
    moment_s = 1300
    rows = wide_crowd(0)
    entries_s = dict(zip(crowded.flights["flight_id"], seconds(crowded.flights["entry_time"]), strict=True))
    usual = HiddenErrors.draws

    def other_after_the_moment(self, flight_id, count):
        draws = usual(self, flight_id, count)
        draws[2 + math.ceil((moment_s - entries_s[flight_id]) / ERRORS_APART_S) :] *= -2
        return draws

    monkeypatch.setattr(HiddenErrors, "draws", other_after_the_moment)
    given = [run.events[run.events["event"].isin(CLEARANCES)] for run in (crowded, realistic(rows))]
    before = [each[seconds(each["timestamp"]) <= moment_s].reset_index(drop=True) for each in given]
    assert (before[0]["event"] == "replanned").sum() >= 3
    pd.testing.assert_frame_equal(*before)
    assert given[0]["detail"].tolist() != given[1]["detail"].tolist()


def test_without_margins_and_new_plans_the_errors_bring_conflicts_back():
    assert fly(crossings(12)).summary["losses"] == 0
    assert fly(crossings(12), settings=UNWATCHED, preset="realistic").summary["losses"] >= 3
    watched = realistic(crossings(12))
    assert watched.summary["losses"] == 0
    assert watched.summary["replans"] <= 15  # the radar's errors make a few pairs need a second


@pytest.mark.parametrize("preference", [1, 3])
def test_the_flight_of_lower_preference_moves(preference):
    run = realistic(crossings(4, preference=preference))
    assert set(run.flights.query("replans > 0")["flight_id"].str[0]) == {"A" if preference < 2 else "B"}


def test_a_crew_takes_its_time_to_follow_a_clearance():
    run = realistic(
        crossings(10), uncertainty__response_s=60, uncertainty__cross_track_nm=0, planner__manoeuvres=["lateral"]
    )
    delays_s = []
    clearances = run.events.query("event == 'replanned'")
    for event in clearances.groupby(clearances["timestamp"].dt.hour).head(1).itertuples():
        path = path_of(run, event.flight_id)
        turning = path[abs(path["track"] - path["track"].iloc[0]) > 0.001]
        delays_s.append((turning["timestamp"].iloc[0] - event.timestamp).total_seconds())
    assert min(delays_s) >= 5
    assert 40 < np.mean(delays_s) < 90
    assert np.std(delays_s) > 10


def test_a_speed_has_a_response_time_of_its_own():
    quick, slow = (
        realistic(crossings(2), planner__manoeuvres=["speed"], uncertainty__speed_response_s=mean_s)
        for mean_s in (5, 90)
    )
    assert quick.summary["replans"] > 0
    assert quick.flights["exit_time"].tolist() != slow.flights["exit_time"].tolist()


def test_flights_in_trail_that_close_slowly_are_parted_before_their_exit():
    rows = []
    for pair in range(10):
        rows.append(flight(f"A{pair}", (0, 0), (250, 0), time_s=3600 * pair))
        rows.append(flight(f"B{pair}", (0, 0), (250, 0), time_s=3600 * pair + 48))
    assert realistic(rows, "direct").summary["losses"] >= 3
    assert realistic(rows).summary["losses"] == 0


def test_a_pair_that_is_already_too_close_gets_an_escape():
    rows = [flight("A", (0, 0), (150, 0)), flight("B", (0, 3), (150, 3), time_s=1)]
    run = realistic(rows, planner__max_entry_delay_s=0, rules__stay_inside=False)
    first = run.conflicts.sort_values("start").iloc[0]
    assert (first["end"] - first["start"]).total_seconds() < 90
    assert first["severity"] > 0.55
    assert run.summary["replans"] <= 6


def test_margins_keep_climbing_flights_out_of_an_area(tmp_path):
    """At its nominal rate each flight just clears the area's top."""
    areas = write_areas(tmp_path / "areas.json", ([box(60, -8, 80, 8)], {"name": "R", "upper_fl": 278}))
    rows = [flight(f"F{n}", (0, 0), (200, 0), 200, 3600 * n, exit_fl=330, climb_fpm=1000) for n in range(12)]
    assert fly(rows, "direct", areas).summary["intrusions"] == 0
    assert realistic(rows, "direct", areas).summary["intrusions"] >= 3
    assert realistic(rows, None, areas, rules__stay_inside=False).summary["intrusions"] == 0


class Sidestep:
    def plan(self, request):
        start, end = request.start, request.exit
        track = math.atan2(end.x_nm - start.x_nm, end.y_nm - start.y_nm)
        for right_nm in (3, -3, 6, -6, 9, -9, 13, -13, 18, -18):
            x_nm = start.x_nm + 55 * math.sin(track) + right_nm * math.cos(track)
            y_nm = start.y_nm + 55 * math.cos(track) - right_nm * math.sin(track)
            plan = request.assess([rogena_sim.Waypoint(x_nm, y_nm)])
            if plan is not None and plan.clear:
                return plan.route
        return None


@pytest.mark.parametrize("planner", ["modga", "annealing", Sidestep()], ids=["modga", "annealing", "own"])
def test_other_planners_plan_in_flight_too(planner):
    run = realistic(crossings(3), planner, genetic__generations=40, rivals__steps=40)
    assert run.summary["unplanned_conflicts"] >= 2
    assert run.summary["replans"] >= 2
    assert run.summary["losses"] == 0


def test_the_errors_have_their_stated_sizes():
    rows = [flight(f"F{n}", (0, 0), (300, 0), 380, 7200 * n, exit_fl=200) for n in range(150)]
    run = realistic(rows, "direct", uncertainty__airspeed_memory_s=600)
    paths = run.trajectories.groupby("flight_id")
    assert (paths["TAS"].first() / 450).std() == pytest.approx(0.019, rel=0.2)
    tops_nm = run.trajectories.query("phase == 'descent'").groupby("flight_id")["x_nm"].first()
    assert tops_nm.std() == pytest.approx(3.9, rel=0.25)
    assert run.summary["missed_exit_level"] == 0

    rows = [flight(f"F{n}", (0, 0), (300, 0), 100, 7200 * n, exit_fl=300, climb_fpm=1000) for n in range(150)]
    rates_fpm = realistic(rows, "direct").trajectories.groupby("flight_id")["vertical_rate"].first()
    assert (rates_fpm / 1000).std() == pytest.approx(0.2, rel=0.2)


def test_the_winds_error_is_shared_by_flights_nearby():
    settings = resolve(choices_from_preset("realistic"))
    fleet = Fleet(open_source(settings.performance), Plane(10, 53, flat=True), settings.flight, 0.0)
    waves = Wave.typed(HiddenErrors(settings, fleet).air.waves)
    places = np.random.default_rng(0).uniform(0, 1e5, (400, 3))

    def errors_kt(east_nm):
        return np.array([unforeseen_kt(waves, t, x + east_nm, y, 35_000.0) for t, x, y in places])

    here = errors_kt(0)
    assert np.sqrt((here**2).sum(axis=1).mean()) == pytest.approx(5.54, rel=0.1)
    alike = [np.corrcoef(here.ravel(), errors_kt(east_nm).ravel())[0, 1] for east_nm in (10, 160, 800)]
    assert alike[0] > 0.98
    assert 0.1 < alike[1] < 0.65
    assert abs(alike[2]) < 0.35


def test_with_errors_of_no_size_the_sky_is_exact():
    rules_off = {f"rules.{name}": False for name in ("stay_inside", "enter_on_track", "own_levels")}
    unscaled = fly(crowd(0, 15), settings=rules_off | {"uncertainty.scale": 0}, preset="realistic")
    assert_same_tables(unscaled, fly(crowd(0, 15)))


def test_a_flight_in_a_hold_is_still_watched():
    rows = [flight("A", (-45, 0), (60, 0), 150, speed_kt=None), flight("B", (0, -45), (0, 60), 150, speed_kt=None)]
    run = realistic(rows, planner__manoeuvres=["hold"], rules__stay_inside=False)
    assert run.summary["holds"] == 1
    assert run.summary["losses"] == run.summary["replans"] == 0
    assert row_of(run, "B")["hold_s"] == pytest.approx(240, rel=0.1)
