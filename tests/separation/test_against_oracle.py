"""The compiled tests of traffic and areas, against sampling."""

import numpy as np
import pandas as pd
import pytest
import shapely

import rogena_sim
from rogena_sim.model.area import Area
from rogena_sim.model.plane import Plane
from rogena_sim.model.settings import SeparationSettings
from rogena_sim.model.trajectory import POINT_COLUMNS
from rogena_sim.separation.airspace import Airspace
from rogena_sim.separation.minima import minima_record
from rogena_sim.separation.traffic import Traffic
from tests.crowds import crowd
from tests.oracle import in_loss, pairs_in_loss
from tests.support import flight, fly, on_earth

TIMES_S = np.arange(0, 900, 0.05)
FLAT = Plane(10, 53, flat=True)


def zigzag(chance):
    """A path through a small box, around the level at which the vertical minimum changes."""
    path = np.zeros((chance.integers(2, 8), POINT_COLUMNS))
    path[:, 0] = chance.uniform(0, 100) + chance.uniform(5, 110, len(path)).cumsum()
    path[:, 1:3] = chance.uniform(-9, 9, (len(path), 2))
    path[:, 3] = chance.choice([39_000, 40_000, 41_000, 42_000, 43_000], len(path) if chance.random() < 0.7 else 1)
    return path


@pytest.mark.parametrize("seed", range(4))
def test_losses_are_the_times_that_sampling_finds(seed):
    chance, minima, met = np.random.default_rng(seed), minima_record(SeparationSettings(), FLAT), 0
    for _ in range(150):
        one, other, traffic = zigzag(chance), zigzag(chance), Traffic()
        traffic.put("other", other)
        losses, found = traffic.losses("one", one, minima), np.zeros(len(TIMES_S), bool)
        for loss in losses:
            found |= (loss.start_s <= TIMES_S) & (loss.end_s >= TIMES_S)
            x, y = (
                np.interp(TIMES_S, one[:, 0], one[:, axis]) - np.interp(TIMES_S, other[:, 0], other[:, axis])
                for axis in (1, 2)
            )
            during = np.hypot(x, y)[(loss.start_s <= TIMES_S) & (loss.end_s >= TIMES_S)]
            assert not len(during) or loss.min_horizontal_nm == pytest.approx(during.min(), abs=0.3)
        assert (found != in_loss(one, other, TIMES_S)).sum() <= len(losses)
        met += bool(losses)
    assert met > 20


@pytest.mark.parametrize("seed", range(2))
def test_time_in_an_area_is_what_sampling_finds(seed):
    chance, met = np.random.default_rng(seed), 0
    for _ in range(100):
        angles, radii = np.linspace(0, 2 * np.pi, 10)[:-1], chance.uniform(2.5, 9, 9)
        star = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
        rings = (np.vstack([star, star[:1]]), np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]))
        area, path = Area("star", (rings,), 395, 425, *sorted(chance.uniform(0, 600, 2))), zigzag(chance)
        found = Airspace([area], FLAT, 0.0, path[:, 1:3]).intrusions(path)
        x, y, ft = (np.interp(TIMES_S, path[:, 0], path[:, column], np.nan, np.nan) for column in (1, 2, 3))
        inside = shapely.contains_xy(shapely.Polygon(rings[0], rings[1:]), x, y) & (ft > 39_500) & (ft < 42_500)
        inside &= (area.start_s < TIMES_S) & (area.end_s > TIMES_S)
        assert sum(each.duration_s for each in found) == pytest.approx(inside.sum() * 0.05, abs=0.4)
        met += bool(found)
    assert met > 20


def reported(run):
    return set(map(frozenset, zip(run.conflicts["flight_a"], run.conflicts["flight_b"], strict=True)))


@pytest.mark.parametrize("planner", ["direct", "rogena", "modga"])
def test_the_table_of_conflicts_is_complete_and_true_on_the_earth(planner):
    rows = pd.DataFrame(map(on_earth, crowd(1)))
    for end in ("entry", "exit"):
        rows[f"{end}_lat"], rows[f"{end}_lon"] = 64 + rows[f"{end}_lat"] / 60, rows[f"{end}_lon"] / 26
    settings = {"planner.max_entry_delay_s": 0, "genetic.generations": 40}
    run = rogena_sim.simulate(rows, planner=planner, settings=settings)
    assert set() < pairs_in_loss(run, -5) <= reported(run) <= pairs_in_loss(run, 150)
    assert set(run.flights.query("outcome == 'unresolved'")["flight_id"]) == set().union(*reported(run))


@pytest.mark.parametrize("seed", range(3))
def test_the_default_planner_clears_a_crowd(seed):
    run = fly(crowd(seed))
    assert run.summary["unplanned_conflicts"] > 30
    assert not pairs_in_loss(run, 0)
    assert run.summary["unresolved"] == 0


@pytest.mark.parametrize("seed", range(2))
def test_severity_is_the_least_larger_share_that_sampling_finds(seed):
    chance = np.random.default_rng(seed)
    minima = minima_record(SeparationSettings(upper_above_fl=999), FLAT)
    met = 0
    for _ in range(150):
        one, other = zigzag(chance), zigzag(chance)
        traffic = Traffic()
        traffic.put("other", other)
        for loss in traffic.losses("one", one, minima):
            times_s = np.linspace(loss.start_s, loss.end_s, 4000)
            x, y, ft = (
                np.interp(times_s, one[:, 0], one[:, axis]) - np.interp(times_s, other[:, 0], other[:, axis])
                for axis in (1, 2, 3)
            )
            assert loss.severity == pytest.approx(np.maximum(np.hypot(x, y) / 5, abs(ft) / 1000).min(), abs=0.005)
            met += 1
    assert met > 20


def test_each_flight_has_its_closest_approach():
    rows = [
        flight("FIRST", (0, 0), (100, 0)),
        flight("BESIDE", (100, 7), (-100, 7)),
        flight("ABOVE", (-50, 30), (-50, -30), 360, 1016),
        flight("LOSS", (100, -2), (0, -2), 345),
        flight("FAR", (0, 60), (100, 60)),
    ]
    closest = fly(rows, "direct").flights.set_index("flight_id")["closest_approach"]
    assert closest[["FIRST", "LOSS", "BESIDE", "ABOVE"]].tolist() == pytest.approx([0.5, 0.5, 1.0, 1.0], abs=1e-4)
    assert np.isnan(closest["FAR"])
