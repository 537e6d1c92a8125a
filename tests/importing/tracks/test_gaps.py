import numpy as np
import pandas as pd
import pytest

from rogena_sim import InputError, import_tracks
from tests.importing.readers.recordings import track

CRUISE = track("a", (0, 47), (12, 47))
BEFORE = CRUISE[:60]
AFTER = CRUISE[180:]  # twenty minutes later


def later(tracks, seconds):
    return tracks.assign(timestamp=tracks["timestamp"] + pd.Timedelta(seconds=seconds))


@pytest.mark.parametrize(
    ("after", "options", "flights"),
    [
        (AFTER, {}, 1),
        (AFTER.assign(callsign=""), {}, 1),
        (later(AFTER, 240), {}, 1),
        (AFTER, {"max_gap": 900}, 2),
        (AFTER.assign(callsign="OTHER"), {}, 2),
        (later(AFTER, 2700), {}, 2),
        (later(CRUISE[61:], 1200), {}, 2),
        (track("a", (AFTER["longitude"].iloc[0], 47), (2, 47), after_s=1800), {}, 2),
    ],
    ids=["on time", "unnamed", "a little late", "--max-gap", "renamed", "time to land", "got nowhere", "coming back"],
)
def test_a_gap_ends_a_flight_unless_it_could_have_flown_on(after, options, flights):
    assert len(import_tracks(pd.concat([BEFORE, after]), **options)) == flights


def levels_fl(schedule):
    return [float(point.split()[2]) for point in schedule["waypoints"].item().split("|")]


def crossing(before_ft, after_ft, slower=1):
    """Some 55 minutes at 450 kt, or at a share of that, are missing."""
    tracks = pd.concat([CRUISE[:20].assign(altitude=before_ft), CRUISE[-20:].assign(altitude=after_ft)])
    start = tracks["timestamp"].iloc[0]
    return import_tracks(
        tracks.assign(flight_id="A", timestamp=start + (tracks["timestamp"] - start) * slower), altitude_unit="ft"
    )


def test_a_gap_is_flown_at_a_level_that_suits_its_speed():
    schedule = crossing(16_000, 14_000)
    assert (schedule["cruise_fl"].item(), max(levels_fl(schedule)), schedule["doubts"].item()) == (370, 370, "gap")
    assert schedule["duration_s"].item() == pytest.approx(np.ptp(CRUISE["timestamp"]).total_seconds(), abs=2)


def test_a_cruise_lasts_until_its_descent_is_due():
    schedule = crossing(35_000, 8000)
    *_, top_of_descent = (point for point in schedule["waypoints"].item().split("|") if point.split()[2] == "350")
    assert 8.5 < float(top_of_descent.split()[1]) < 10


@pytest.mark.parametrize(("feet", "slower"), [(35_000, 1), (15_000, 1.6)])
def test_a_level_that_suits_the_speed_is_kept_through_a_gap(feet, slower):
    assert crossing(feet, feet, slower)["cruise_fl"].item() == feet / 100


@pytest.mark.parametrize("aircraft_type", ["", "C172", "A320"])
def test_nothing_crawls_at_a_cruising_level(aircraft_type):
    start = BEFORE["timestamp"].iloc[0]
    crawl = BEFORE.assign(timestamp=start + (BEFORE["timestamp"] - start) * 5, altitude=38_000, typecode=aircraft_type)
    with pytest.raises(InputError, match="1 too slow for their type and level"):
        import_tracks(crawl)
