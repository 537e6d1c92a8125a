"""The slow and obvious test of separation: sample two paths finely, and look."""

from itertools import combinations

import numpy as np

from tests.support import WGS84, seconds


def in_loss(one, other, times_s, slack=0.0, distance_nm=None):
    """For paths of rows (t, x, y, ft), whether they break both minima at each time. `slack` widens the minima."""
    (x, y, ft), (other_x, other_y, other_ft) = (
        [np.interp(times_s, path[:, 0], path[:, column], np.nan, np.nan) for column in (1, 2, 3)]
        for path in (one, other)
    )
    apart_nm = distance_nm(x, y, other_x, other_y) if distance_nm else np.hypot(x - other_x, y - other_y)
    vertical_ft = np.where(np.maximum(ft, other_ft) > 41_000 - slack, 2000, 1000)
    return (apart_nm < 5 + slack / 1000) & (abs(ft - other_ft) < vertical_ft - 0.01 + min(slack, 0))


def pairs_in_loss(run, slack):
    """From the log alone, every half second. A run on the Earth is measured on WGS84."""
    columns = ["x_nm", "y_nm"] if run.plane.flat else ["longitude", "latitude"]
    distance_nm = None if run.plane.flat else lambda *ends: WGS84.inv(*ends)[2] / 1852
    paths = {
        name: np.column_stack([seconds(rows["timestamp"]), rows[[*columns, "altitude"]]])
        for name, rows in run.trajectories.groupby("flight_id")
    }
    pairs = set()
    for (name, one), (other_name, other) in combinations(paths.items(), 2):
        times_s = np.arange(max(one[0, 0], other[0, 0]), min(one[-1, 0], other[-1, 0]), 0.5)
        near = one[:, 3].min() < other[:, 3].max() + 2000 and other[:, 3].min() < one[:, 3].max() + 2000
        if near and len(times_s) and in_loss(one, other, times_s, slack, distance_nm).any():
            pairs.add(frozenset((name, other_name)))
    return pairs
