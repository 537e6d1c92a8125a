"""The indexes of traffic and areas find all that a test of everything against everything finds."""

import numpy as np
import pytest

from rogena_sim.model.area import Area
from rogena_sim.model.plane import Plane
from rogena_sim.model.settings import SeparationSettings
from rogena_sim.model.trajectory import POINT_COLUMNS
from rogena_sim.planning import planners
from rogena_sim.separation.airspace import Airspace
from rogena_sim.separation.minima import Minima, minima_record
from rogena_sim.separation.traffic import Traffic
from tests.crowds import crowd
from tests.oracle import in_loss, pairs_in_loss
from tests.support import LATERAL, box, fly, head_on

FLAT = Plane(10, 53, flat=True)
MINIMA = minima_record(SeparationSettings(), FLAT)


def wandering(chance):
    """A path of up to an hour, at any speed, that may cross the axes and begin before time 0."""
    count = chance.integers(2, 9)
    path = np.zeros((count, POINT_COLUMNS))
    spans_s = chance.uniform(20, 500, count)
    steps_nm = spans_s * chance.uniform(0.02, 0.25) * np.exp(1j * chance.normal(0, 0.7, count).cumsum())
    places = complex(*chance.uniform(-120, 120, 2)) + (steps_nm * np.exp(2j * np.pi * chance.random())).cumsum()
    path[:, 0] = chance.uniform(-600, 600) + spans_s.cumsum()
    path[:, 1], path[:, 2] = places.real, places.imag
    path[:, 3] = chance.choice([40_000, 41_000, 42_000], count if chance.random() < 0.5 else 1)
    return path


def test_the_picture_finds_what_sampling_every_pair_finds_as_flights_come_change_and_go():
    chance = np.random.default_rng(0)
    times_s = np.arange(-600, 4700, 2.0)
    traffic = Traffic()
    paths = {}
    met = 0
    for step in range(2500):
        name = f"F{chance.integers(120)}"
        if chance.random() < 0.15:
            traffic.remove(name)
            paths.pop(name, None)
            continue
        paths[name] = wandering(chance)
        traffic.put(name, paths[name])
        if step % 25 == 0:
            found = {loss.other for loss in traffic.losses(name, paths[name], MINIMA)}
            others = paths.keys() - {name}
            assert {other for other in others if in_loss(paths[name], paths[other], times_s).any()} <= found
            for other in found:
                assert in_loss(paths[name], paths[other], np.arange(-600, 4700, 0.1), 150).any()
            met += len(found)
    assert met > 30


def test_the_index_loses_no_conflict_with_margins():
    """A picture whose boxes take in all of time rules nothing out by level."""
    chance = np.random.default_rng(1)
    margins = {"all_round_nm": 1.0, "along_nm_per_s": 0.005, "window_s": 90.0, "window_s_per_s": 0.1, "late_s": 15.0}
    minima = Minima.copied(MINIMA, unsure=True, now_s=-600.0, **margins)
    wide = Minima.copied(minima, horizontal_nm=40.0)
    indexed, everything = Traffic(150.0, 15.0), Traffic(1e5, 15.0)
    met = 0
    for number in range(200):
        path = wandering(chance)
        found = {loss.other for loss in indexed.losses("new", path, minima)}
        assert found == {loss.other for loss in everything.losses("new", path, minima)}
        exact = {loss.other for loss in indexed.losses("new", path, MINIMA)}
        assert exact <= found <= {loss.other for loss in indexed.losses("new", path, wide)}
        met += len(found - exact)
        indexed.put(str(number), path)
        everything.put(str(number), path)
    assert met > 30


def test_the_tree_of_areas_finds_what_testing_each_alone_finds():
    chance = np.random.default_rng(2)
    areas = []
    for number in range(60):
        west, south = chance.uniform(-200, 200, 2)
        ring = np.array(box(west, south, west + chance.uniform(2, 60), south + chance.uniform(2, 60)))
        areas.append(Area(str(number), ((ring,),), 395, chance.choice([405, 425]), *sorted(chance.uniform(0, 3000, 2))))
    points = np.array([[-200.0, -200.0], [200.0, 200.0]])
    whole = Airspace(areas, FLAT, 0.0, points)
    alone = [Airspace([area], FLAT, 0.0, points) for area in areas]
    met = 0
    for _ in range(100):
        path = wandering(chance)
        expected = [(each.area, each.duration_s) for airspace in alone for each in airspace.intrusions(path)]
        assert [(each.area, each.duration_s) for each in whole.intrusions(path)] == expected
        met += len(expected)
    assert met > 30


def test_a_search_looks_farther_out_when_its_routes_go_there(monkeypatch):
    monkeypatch.setattr(planners, "_NEARBY_NM", 0.5)
    monkeypatch.setattr(planners, "_SMALL_REGION_NM", 0.0)
    assert fly(head_on(), settings=LATERAL).summary["extra_nm"] == pytest.approx(50 / 160, abs=0.02)
    assert not pairs_in_loss(fly(crowd(0)), 0)
