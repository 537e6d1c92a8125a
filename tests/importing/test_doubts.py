"""What an import doubts, and what it knows of its speeds, travels with the schedule into the run."""

import pandas as pd
import pytest

import rogena_sim
from rogena_sim.formats.run.folder import run_in_words
from tests.importing.readers.recordings import track

EAST = track("a", (7, 47), (9.5, 47))
WEST = track("b", (9.5, 47), (7, 47))
FAR = track("c", (7, 48), (9.5, 48))
HEAD_WIND = pd.DataFrame({"fl": [350], "from_deg": [90], "speed_kt": [50]})


def doubts(tracks):
    schedule = rogena_sim.import_tracks(tracks)
    return schedule.get("doubts", pd.Series([""] * len(schedule))).tolist()


@pytest.mark.parametrize(
    ("tracks", "expected"),
    [
        (EAST, ""),
        (EAST[::20], "sparse"),
        (EAST.assign(altitude=35_400), "levels"),
        (EAST.assign(altitude=9_500, timestamp=EAST.timestamp + (EAST.timestamp - EAST.timestamp[0])), ""),
        (EAST.drop(range(5, 75)), "gap"),
        (EAST.assign(origin="LFPO", destination="LOWW"), ""),
        (EAST.assign(origin="LOWW", destination="LFPO"), "airports"),
        (EAST.assign(origin="EGLL", destination="EIDW"), "airports"),
    ],
    ids=["sound", "sparse", "off level", "visual rules", "gap", "airports fit", "reversed", "elsewhere"],
)
def test_what_is_doubted(tracks, expected):
    assert doubts(tracks) == [expected]


def test_where_many_flights_are_off_their_levels_the_others_are_on_one_by_chance():
    others = [track(f"d{n}", (7, 49 + n), (9, 49 + n)) for n in range(3)]
    assert sorted(doubts([EAST.assign(altitude=35_400), *others])) == ["", "", "", "levels"]
    assert doubts([EAST.assign(altitude=35_400), WEST.assign(altitude=36_600), others[0]]) == ["levels"] * 3


@pytest.mark.parametrize("name", ["schedule.csv", "schedule.parquet"])
def test_a_doubt_stands_beside_the_losses_of_a_replay(name, tmp_path):
    schedule = rogena_sim.import_tracks([EAST[::20], WEST, FAR], tmp_path / name)
    assert "In doubt              points minutes apart (1 of 3 flights)" in schedule.attrs["account"]
    rogena_sim.simulate(tmp_path / name, planner="filed", out=tmp_path / "run")
    run = rogena_sim.load_run(tmp_path / "run")
    assert (run.manifest["doubts"], run.summary["losses"], run.summary["doubtful_losses"]) == ({"sparse": 1}, 1, 1)
    assert sorted(run.schedule["doubts"]) == ["", "", "sparse"]
    _, under_losses = run_in_words(None, run.manifest).split("losses flown: 1")[1].splitlines()[:2]
    assert "all of these losses may come from the data: points minutes apart (1 of 3 flights)" in under_losses


def test_a_loss_between_sound_tracks_is_not_doubted():
    run = rogena_sim.simulate(rogena_sim.import_tracks([EAST, WEST, FAR[::20]]), planner="filed")
    assert (run.summary["losses"], run.summary["doubtful_losses"]) == (1, 0)
    assert "may come from the data" not in run_in_words(None, run.manifest)


def test_an_unknown_doubt_is_refused():
    with pytest.raises(rogena_sim.InputError, match="'blurred' is no doubt"):
        rogena_sim.simulate(rogena_sim.import_tracks(EAST).assign(doubts="gap+blurred"))


def flown_s(schedule, **inputs):
    run = rogena_sim.simulate(schedule, **inputs)
    return (run.flights["exit_time"] - run.flights["entry_time"]).dt.total_seconds().item(), run


@pytest.mark.parametrize(
    "schedule_of",
    [
        lambda: rogena_sim.import_tracks(EAST),
        lambda: rogena_sim.import_tracks(EAST, wind=HEAD_WIND),
        lambda: rogena_sim.import_tracks(EAST).drop(columns="speed_over_ground"),
        lambda: rogena_sim.import_tracks(EAST).drop(columns=["paced", "duration_s", "reference_nm"]),
    ],
    ids=["ground speeds", "airspeeds", "an earlier import", "without times"],
)
def test_the_wind_counts_once(schedule_of):
    schedule = schedule_of()
    recorded_s, _ = flown_s(rogena_sim.import_tracks(EAST))
    time_s, run = flown_s(schedule, wind=HEAD_WIND)
    assert time_s == pytest.approx(recorded_s, abs=0.5)
    assert ("taken out of the ground speeds of 1 flight" in run_in_words(None, run.manifest)) == (
        schedule["speed_kt"].item() < 460
    )
    assert flown_s(run)[0] == time_s


def test_an_airspeed_stays_one_in_any_wind():
    schedule = rogena_sim.import_tracks(EAST).assign(speed_over_ground=False)
    assert flown_s(schedule, wind=HEAD_WIND)[0] == pytest.approx(flown_s(schedule)[0] * 450 / 400, abs=2)


def test_a_planar_ground_speed_is_kept_in_wind():
    ends = {"entry_x_nm": 0, "entry_y_nm": 0, "exit_x_nm": 100, "exit_y_nm": 0, "entry_fl": 350, "exit_fl": 350}
    row = {"flight_id": "A", "entry_time": 0, **ends, "speed_kt": 400, "speed_over_ground": True}
    assert flown_s(pd.DataFrame([row]), wind=HEAD_WIND)[0] == pytest.approx(900, abs=1)
