import numpy as np

from rogena_sim.analysis.paths import thinned_paths
from tests.support import seconds


def test_thinned_paths_stay_within_their_tolerance_at_every_logged_moment(example):
    thinned = thinned_paths(example, 0.05, 20.0)
    assert len(thinned.rows) < len(example.trajectories) / 2
    kept = dict(zip(thinned.ids, np.split(thinned.rows, thinned.firsts[1:]), strict=True))
    assert kept.keys() == set(example.flights["flight_id"])
    for flight_id, log in example.trajectories.groupby("flight_id"):
        times_s, *columns = kept[flight_id].T
        x_nm, y_nm, altitude_ft = (np.interp(seconds(log["timestamp"]), times_s, each) for each in columns)
        assert np.hypot(x_nm - log["x_nm"], y_nm - log["y_nm"]).max() <= 0.0501
        assert np.abs(altitude_ft - log["altitude"]).max() <= 20.01
