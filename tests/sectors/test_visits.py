"""The indexed sector visits, against asking every volume about every path each fifth of a second."""

import numpy as np
import pytest
import shapely

from rogena_sim.model.area import Area
from rogena_sim.sectors.visits import FlownPaths, SectorVolume

STEP_S = 0.2
CRACK_S = 2.0


def volume(shape, lower_fl=0, upper_fl=999, start_s=-np.inf, end_s=np.inf):
    return SectorVolume(Area("S", (), lower_fl=lower_fl, upper_fl=upper_fl, start_s=start_s, end_s=end_s), shape)


def ragged(chance):
    """A star-shaped outline with a hole."""
    centre = chance.uniform(-60, 60, 2)
    angles = np.linspace(0, 2 * np.pi, 14, endpoint=False)
    corners = centre + chance.uniform(15, 70, (14, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    return shapely.Polygon(corners).difference(shapely.Point(centre).buffer(8, quad_segs=2))


def wandering(chance):
    """A path with pieces from a fraction of a mile to far longer than a stretch of the index."""
    count = chance.integers(2, 12)
    places = chance.uniform(-90, 90, 2) + np.cumsum(
        chance.normal(size=(count, 2)) * chance.choice([0.3, 8, 60], (count, 1)), 0
    )
    altitudes_ft = 33_000 + np.cumsum(chance.choice([0, 0, -1500, 2000], count))
    times_s = chance.uniform(0, 600) + np.cumsum(chance.uniform(10, 200, count))
    return np.column_stack([places, altitudes_ft, times_s])


def sampled_inside(path, volumes):
    times_s = np.arange(path[0, 3] + STEP_S / 2, path[-1, 3], STEP_S)
    x_nm, y_nm, altitude_ft = (np.interp(times_s, path[:, 3], path[:, column]) for column in range(3))
    inside = np.zeros(len(times_s), bool)
    for area, shape in volumes:
        levels = (100 * area.lower_fl <= altitude_ft) & (altitude_ft < 100 * area.upper_fl)
        inside |= levels & (area.start_s <= times_s) & (times_s < area.end_s) & shapely.contains_xy(shape, x_nm, y_nm)
    return times_s, inside


@pytest.mark.parametrize("seed", range(4))
def test_the_index_finds_what_sampling_finds(seed):
    chance = np.random.default_rng(seed)
    paths = [wandering(chance) for _ in range(40)]
    index = FlownPaths(np.repeat(np.arange(len(paths)), list(map(len, paths))), np.concatenate(paths))
    stays = 0
    for _ in range(3):
        volumes = [
            volume(ragged(chance), 330, 350),
            volume(ragged(chance), 315),
            volume(ragged(chance), 0, 340, 500, 900),
        ]
        visits = index.visits(volumes)
        for number, path in enumerate(paths):
            times_s, inside = sampled_inside(path, volumes)
            edges_s = times_s[0] + STEP_S * (np.flatnonzero(np.diff(inside, prepend=False, append=False)) - 0.5)
            cracks = np.flatnonzero(edges_s[2::2] - edges_s[1:-1:2] < CRACK_S)
            edges_s = np.delete(edges_s, np.concatenate([2 * cracks + 1, 2 * cracks + 2]))
            own = (visits.flight == number) & (visits.end_s - visits.start_s > STEP_S / 2)
            found_s = np.column_stack([visits.start_s[own], visits.end_s[own]]).ravel()
            assert found_s == pytest.approx(edges_s, abs=STEP_S)
            stays += own.sum()
    assert stays > 40


@pytest.mark.parametrize(("crack_nm", "entries"), [(0, 1), (0.1, 1), (1, 2)])
def test_a_crack_between_the_volumes_of_a_sector_is_no_new_entry(crack_nm, entries):
    path = FlownPaths(np.zeros(2, int), np.array([[-10, 0, 35_000, 0], [110, 0, 35_000, 960]], float))
    visits = path.visits([volume(shapely.box(0, -9, 50, 9)), volume(shapely.box(50 + crack_nm, -9, 100, 9))])
    assert len(visits.flight) == entries
    assert (visits.start_s[0], visits.end_s[-1]) == pytest.approx((80, 880), abs=0.001)
