"""A flight with errors does what its clearance says, and the planner allows for how its crew responds."""

import math

import numpy as np
import pytest

from rogena_sim import Waypoint
from rogena_sim.flying.fleet import changed, heading_for_exit, route_records
from rogena_sim.flying.records import Deviation
from rogena_sim.model.compiled import as_array
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, TIME_S, X_NM, part_of, point_at
from rogena_sim.planning import resolver
from rogena_sim.planning.assignment import Clearance
from rogena_sim.planning.search.cost import score
from rogena_sim.planning.search.preparation import SearchMemory
from rogena_sim.planning.windows import whole
from rogena_sim.simulation import sky
from tests.support import flight, fly


def asked(length_nm, fl, preset=None, settings=None, **more):
    """The request for a flight eastwards."""
    requests = []

    class Keeping:
        def plan(self, request):
            requests.append(request)

    blocker = flight("B", (8, 0), (1, 0), fl, waypoints="4 0", fixed_route=True)
    fly(
        [flight("A", (0, 0), (length_nm, 0), fl, speed_kt=None, **more), blocker],
        Keeping(),
        None,
        {"planner.max_entry_delay_s": 0} | (settings or {}),
        preset=preset,
    )
    return requests[0]


def ready(*arguments, **more):
    request = asked(*arguments, **more)
    return request.situation.fleet, request.model


def scored(request, route, **changes):
    """What a route costs the search in a sky with no other flight, and how far it is from being clear."""
    search = SearchMemory(request.situation).prepared(request, whole(request), changed(request.model, **changes), ())
    as_array(search.route)[: len(route)] = as_array(route_records(route))
    score(search._replace(neighbours=search.neighbours[:0]), len(route), 0.0, math.inf)
    return search.scoring.cost_nm, search.scoring.lack


def erring(model, **errors):
    return model._replace(deviation=Deviation(deviates=True, **errors))


def climbed_ft(path):
    return np.diff(path[:, ALTITUDE_FT]).clip(0).sum()


def test_a_flight_that_descends_late_begins_no_climb_that_its_plan_does_not_have():
    fleet, model = ready(150, 310, cruise_fl=370, exit_fl=210)
    level = fleet.fly(changed(model, own_ft=31_000), ())
    top_of_descent_nm = level[level[:, ALTITUDE_FT] == 31_000, FLOWN_NM].max()
    route = [Waypoint(top_of_descent_nm + 1, 0, 310)]
    planned = fleet.fly(model, route)
    planned[0, ALTITUDE_FT] = 33_000  # It has just come down, so its highest level is no limit.
    cleared = Clearance(model, route).as_planned(planned).model
    assert climbed_ft(fleet.fly(erring(model, descent_shift_nm=8), route)) > 100
    assert climbed_ft(fleet.fly(erring(cleared, descent_shift_nm=8), route)) == 0


def test_a_flight_that_would_descend_early_still_flies_the_climb_of_its_plan():
    fleet, model = ready(150, 340, cruise_fl=340, exit_fl=210)
    level = fleet.fly(model, ())
    start_nm = level[level[:, ALTITUDE_FT] == 34_000, FLOWN_NM].max() - 7
    model = changed(model, x=start_nm)
    route = [Waypoint(start_nm + 20, 0, 360)]
    cleared = Clearance(model, route).as_planned(fleet.fly(model, route)).model
    assert fleet.fly(erring(model, descent_shift_nm=-9), route)[1, ALTITUDE_FT] < 34_000
    assert fleet.fly(erring(cleared, descent_shift_nm=-9), route)[1, ALTITUDE_FT] > 34_000


@pytest.mark.parametrize(("preset", "passes"), [(None, True), ("realistic", False)])
def test_a_flight_with_errors_stops_climbing_at_the_level_of_a_way_point_far_ahead(preset, passes):
    fleet, model = ready(900, 240, preset, cruise_fl=410, exit_fl=410)
    path = fleet.fly(heading_for_exit(model), [Waypoint(200, 0, 350)])
    assert (path[path[:, FLOWN_NM] < 200, ALTITUDE_FT].max() > 35_000) == passes


def test_a_flight_that_is_seen_just_below_its_cleared_level_is_predicted_to_reach_it():
    fleet, model = ready(200, 380)
    model = changed(model, keeps_levels=True, level_anchor_ft=38_000, level_step_ft=2000)
    route = [Waypoint(30, 0, 400)]
    assert fleet.fly(model, route)[:, ALTITUDE_FT].max() == 40_000
    seen = erring(model, seen_nm=35, seen_s=300, seen_ft=39_800, seen_kt=450, seen_fpm=500)
    assert fleet.fly(seen, route)[:, ALTITUDE_FT].max() == 40_000


@pytest.mark.parametrize(("along_nm", "above_ft"), [(40, 0), (119, 2900)])
def test_the_search_counts_a_level_as_missed_if_the_climb_to_the_exit_comes_first(along_nm, above_ft):
    request = asked(120, 350, "realistic", cruise_fl=350, exit_fl=360)
    _, lack = scored(request, [Waypoint(along_nm, 0, 330)])
    assert 1000 * lack == pytest.approx(above_ft, abs=300)


@pytest.mark.parametrize(("along_nm", "between"), [(40, False), (100, True)])
def test_the_search_takes_a_hold_just_before_a_descent_to_have_no_sure_level(along_nm, between):
    request = asked(120, 400, "realistic", {"rules.stay_inside": False}, cruise_fl=400, exit_fl=360)
    _, lack = scored(request, [Waypoint(along_nm, 0)] * 2)
    assert lack == between


@pytest.mark.parametrize(("corner", "dearer_nm"), [((40, 40), 0), ((40, 90), 10)])
def test_a_tight_corner_costs_the_search_more_in_flight_than_at_entry(corner, dearer_nm):
    request = asked(90, 350, "realistic")
    at_entry_nm, _ = scored(request, [Waypoint(*corner)])
    in_flight_nm, _ = scored(request, [Waypoint(*corner)], time_s=request.now_s + 17)
    assert in_flight_nm - at_entry_nm == pytest.approx(dearer_nm, abs=0.1)


def test_a_flight_that_enters_in_an_early_descent_is_predicted_to_descend(monkeypatch):
    descents = []
    as_seen = sky.UncertainSky.as_seen

    def noted(self, aircraft, true):
        seen = as_seen(self, aircraft, true)
        descents.append([each.direct[1, ALTITUDE_FT] < 38_000 for each in (aircraft, true, seen)])
        return seen

    fleet, model = ready(150, 380, exit_fl=330)
    path = fleet.fly(model, ())
    descent_nm = 150 - path[path[:, ALTITUDE_FT] == 38_000, FLOWN_NM].max()
    monkeypatch.setattr(sky.UncertainSky, "as_seen", noted)
    rows = [flight(f"F{n}", (0, 0), (descent_nm + 3, 0), 380, 3600 * n, exit_fl=330, speed_kt=None) for n in range(40)]
    fly(rows, preset="realistic")
    nominal, true, seen = np.array(descents).T
    assert not nominal.any()
    assert true.sum() > 3
    assert seen[true].all()


class Sharp:
    """In flight, it sends a flight round the nearest point on its left that it can still turn to, and then right."""

    def plan(self, request):
        x_nm, y_nm = request.start[:2]
        if x_nm < 1 or request.flight.flight_id.startswith("B"):
            return None
        onward = Waypoint(x_nm + 130, y_nm - 7)
        routes = ([Waypoint(x_nm + ahead_nm, y_nm + 10), onward] for ahead_nm in np.arange(0, 15, 0.1))
        return next(filter(request.assess, routes), None)


def head_on_pairs():
    """They would pass clear of each other, but within the margins."""
    rows = []
    for n in range(20):
        rows.append(flight(f"A{n}", (0, 0), (400, 0), time_s=7200 * n))
        rows.append(flight(f"B{n}", (400, -5.4), (0, -5.4), time_s=7200 * n, preference=9))
    return fly(rows, Sharp(), None, {"uncertainty.radar_nm": 0.2, "rules.stay_inside": False}, preset="realistic")


def test_a_clearance_that_would_do_harm_if_its_crew_were_slow_is_not_given(monkeypatch):
    assert head_on_pairs().summary["replans"] < 5
    monkeypatch.setattr(resolver, "_OTHER_RESPONSES", ())
    assert head_on_pairs().summary["replans"] >= 20


def test_no_flight_gives_way_by_a_turn_that_a_slow_crew_would_miss(monkeypatch):
    def reassigned():
        rows = [flight("A", (0, 0), (400, 0)), flight("B", (110, -5.2), (0, -5.2), time_s=240, preference=9)]
        settings = {"rules.stay_inside": False, "planner.max_entry_delay_s": 0, "uncertainty.airspeed_share": 0}
        return fly(rows, Sharp(), None, settings, preset="realistic").summary["reassigned"]

    assert reassigned() == 0
    monkeypatch.setattr(resolver, "_OTHER_RESPONSES", ())
    assert reassigned() == 1


@pytest.mark.parametrize(("x_nm", "able"), [(75, True), (87, False)])
def test_a_crew_that_is_too_late_for_its_only_way_point_does_not_head_for_its_exit_instead(x_nm, able):
    fleet, model = ready(100, 350, "realistic")
    path = fleet.fly(model, ())
    flown = part_of(path, -math.inf, np.interp(x_nm, path[:, X_NM], path[:, TIME_S]))
    assert (Clearance(model, (Waypoint(98, 8),)).followed(fleet, flown) is not None) == able


@pytest.mark.parametrize("means", ["another moment", "the radar"])
def test_a_prediction_takes_the_way_that_the_crew_takes(monkeypatch, means):
    misses_nm = []
    responded = sky.UncertainSky.responded

    def noted(self, awaited, now_s):
        prediction = responded(self, awaited, now_s)
        paths = prediction.trajectory, self.flown[awaited.aircraft.flight.flight_id].trajectory
        predicted_nm, true_nm = (path[-1, FLOWN_NM] - point_at(path, now_s)[FLOWN_NM] for path in paths)
        misses_nm.append(abs(predicted_nm - true_nm))
        return prediction

    monkeypatch.setattr(resolver, "_OTHER_RESPONSES", ())
    monkeypatch.setattr(sky.UncertainSky, "responded", noted)
    if means == "the radar":
        monkeypatch.setattr(sky, "_MISJUDGED_BY_S", (0.0,))
    else:
        monkeypatch.setattr(sky.UncertainSky, "_found_aside", lambda *_: None)
    head_on_pairs()
    with_the_check = sum(miss_nm > 5 for miss_nm in misses_nm)
    misses_nm.clear()
    monkeypatch.setattr(sky, "_ANOTHER_WAY_NM", math.inf)
    head_on_pairs()
    assert sum(miss_nm > 5 for miss_nm in misses_nm) > 2 * with_the_check + 2


@pytest.mark.parametrize(
    ("corner", "tight"), [((40, 5), False), ((40, 40), False), ((40, 90), True), ((3, -1.5), True)]
)
def test_a_corner_is_tight_unless_it_is_cut_with_room_to_spare(corner, tight):
    fleet, model = ready(90, 350)
    assert fleet.fly(model, [Waypoint(*corner)]) is not None
    assert fleet.state.tight_corners == tight


def test_the_limits_of_a_plan_do_not_change_its_ground_track():
    fleet, model = ready(74, 212, "realistic", cruise_fl=320, exit_fl=260)
    model = erring(model, rate_error=-0.3)
    flown = 0
    for points in np.random.default_rng(0).uniform([[40, -7], [73, -11]], [[48, -1], [79, -6]], (300, 2, 2)).tolist():
        route = [Waypoint(*point) for point in points]
        if (planned := fleet.fly(model, route)) is not None:
            limited = fleet.fly(*Clearance(model, route).as_planned(planned))
            assert limited[-1, FLOWN_NM] == pytest.approx(planned[-1, FLOWN_NM])
            flown += 1
    assert flown > 20


@pytest.mark.parametrize(
    ("length_nm", "entry_fl", "cruise_fl", "exit_fl"),
    [(132, 220, 380, 330), (220, 370, 380, 340), (126, 330, 330, 200)],
)
def test_the_limits_of_a_plan_do_not_change_its_levels(length_nm, entry_fl, cruise_fl, exit_fl):
    fleet, model = ready(length_nm, entry_fl, "realistic", cruise_fl=cruise_fl, exit_fl=exit_fl)
    random = np.random.default_rng(0)
    flown = 0
    for _ in range(1000):
        places_nm = np.sort(random.uniform(5, length_nm - 5, random.integers(1, 4)))
        route = [Waypoint(x_nm, 0, min(entry_fl + 20 * random.integers(-2, 4), 390)) for x_nm in places_nm]
        if (planned := fleet.fly(model, route)) is not None:
            limited = fleet.fly(*Clearance(model, route).as_planned(planned))
            limited_ft = np.interp(planned[:, FLOWN_NM], limited[:, FLOWN_NM], limited[:, ALTITUDE_FT])
            assert limited_ft == pytest.approx(planned[:, ALTITUDE_FT], abs=100), route
            flown += 1
    assert flown > 900


@pytest.mark.parametrize("cruise_fl", [230, 260])
def test_a_flight_that_climbs_too_slowly_hurries_in_time_for_its_exit_level(cruise_fl):
    fleet, model = ready(40, 213, "realistic", cruise_fl=cruise_fl, exit_fl=230)
    for x_nm in np.arange(22, 30, 0.25):
        path = fleet.fly(erring(changed(model, x=x_nm), rate_error=-0.4), ())
        assert 22_995 < path[-1, ALTITUDE_FT] < 23_025  # The shortest step may end a few feet high.


def under_way_on_a_filed_route(x_nm):
    """The fleet, and the model of a flight that has come so far eastwards."""
    points = "|".join(f"{each} 0 370" for each in range(10, 200, 7))
    fleet, model = ready(200, 370, "realistic", {"routes.nominal": "filed"}, waypoints=points)
    return fleet, changed(model, x=x_nm, nominal_nm=x_nm, ground_kt=450, east=1.0, north=0.0)


@pytest.mark.parametrize("x_nm", [29, 31])
def test_a_flight_keeps_the_level_of_its_clearance_wherever_its_crew_responds(x_nm):
    fleet, model = under_way_on_a_filed_route(x_nm)
    path = fleet.fly(changed(model, altitude_ft=39_000), [Waypoint(90, 0, 390)])
    assert (path[path[:, X_NM] < 75, ALTITUDE_FT] == 39_000).all()


def test_a_wide_turn_off_a_filed_route_heads_for_its_way_point_wherever_its_crew_responds():
    lengths_nm = []
    for x_nm in np.arange(20, 28, 0.25):
        fleet, model = under_way_on_a_filed_route(x_nm)
        path = fleet.fly(model, [Waypoint(50, 40)])
        assert np.diff(path[:, X_NM]).min() > 0
        lengths_nm.append(x_nm + path[-1, FLOWN_NM])
    assert np.abs(np.diff(lengths_nm)).max() < 0.3


@pytest.mark.parametrize(("track_deg", "barely"), [(0, False), (50, True)])
def test_a_filed_point_that_the_first_turn_only_just_reaches_or_misses_counts_as_tight(track_deg, barely):
    fleet, model = under_way_on_a_filed_route(20)
    track = math.radians(track_deg)
    assert fleet.fly(changed(model, east=math.cos(track), north=math.sin(track)), ()) is not None
    assert (fleet.state.tight_corners > 0) == barely
