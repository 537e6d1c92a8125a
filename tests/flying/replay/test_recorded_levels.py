"""Recorded flights that pass 1,000 ft apart are not brought closer by the import and the replay."""

import numpy as np
import pandas as pd
import pytest

import rogena_sim

TIMES_S = np.arange(0, 601, 10)
MEETING_S = 300  # they are within 5 NM for 20 s before and after


def along_the_equator(name, sense, altitudes_ft):
    longitude = sense * (TIMES_S - MEETING_S) / 480
    times = pd.Timestamp("2031-05-01T10:00Z") + pd.to_timedelta(TIMES_S, unit="s")
    return pd.DataFrame(
        {"callsign": name, "timestamp": times, "latitude": 0.0, "longitude": longitude, "altitude": altitudes_ft}
    )


@pytest.mark.parametrize(
    "profile",
    [
        {330: 34_000, 350: 34_080, 600: 40_000},
        {190: 33_000, 260: 33_875, 270: 33_975, 330: 34_025, 340: 34_150, 390: 35_000},
    ],
    ids=["a climb that begins gently", "a pause in a climb"],
)
def test_a_level_is_held_until_the_traffic_above_has_passed(profile):
    lower = along_the_equator("LOW", 1, np.interp(TIMES_S, list(profile), list(profile.values())))
    schedule = rogena_sim.import_tracks(pd.concat([lower, along_the_equator("HIGH", -1, 35_000)]))
    assert rogena_sim.simulate(schedule, planner="filed").summary["losses"] == 0
