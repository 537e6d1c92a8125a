"""Capacities that follow from the task times. A flight at 450 kt takes 10 minutes for each sector's 75 NM."""

import json
import random

import numpy as np
import pandas as pd
import pytest

import rogena_sim
from rogena_sim.studies.capacity.baseline import Baseline, mean_change
from rogena_sim.studies.capacity.workload_curves import SectorHours, common_factor, fit_curve, own_factors
from tests.support import box, command, flight, fly, write_areas, write_schedule

# A flight is 180 s of work, and 70 % of an hour is 2,520 s: 14 flights. In Long it stays twice as long: 10.5 flights.
TASKS = {"workload.entry_s": 120, "workload.exit_s": 0, "workload.monitor_s_per_min": 6, "workload.conflict_s": 0}


def invented_hours(chance, seeds, seconds_an_entry=40.0, noise_pct=0.5):
    """With 40 s an entry, the workload reaches 70 % at 42 entries."""
    entries = chance.integers(1, 70, 60 * seeds).astype(float)
    workload_pct = seconds_an_entry / 36 * (entries + entries**2 / 84) + chance.normal(0, noise_pct * entries**0.5)
    return SectorHours(np.repeat(np.arange(seeds), 60), entries, workload_pct)


def test_a_curve_is_read_at_the_limit():
    entries = np.arange(1.0, 60)
    curve = fit_curve(entries, 2 + 0.9 * entries + 0.02 * entries**2)
    assert curve == pytest.approx((2, 0.9, 0.02))
    assert curve.entries_per_h(70) == pytest.approx(40)


def test_95_per_cent_intervals_cover_the_true_capacity():
    chance = np.random.default_rng(1)
    found = [invented_hours(chance, 5).capacity_per_h(70) for _ in range(400)]
    assert 0.90 <= np.mean([each.low <= 42 <= each.high for each in found]) <= 0.99


def test_windows_far_over_the_capacity_do_not_bend_the_curve():
    entries = np.arange(1.0, 160)
    hours = SectorHours(np.zeros(len(entries), int), entries, np.minimum(1.75 * entries, 130))
    assert hours.capacity_per_h(70).mean > 50
    assert hours.near(45).capacity_per_h(70).mean == pytest.approx(40)


def test_a_sector_that_is_left_out_has_no_say_in_its_factor():
    chance = np.random.default_rng(0)
    hours = {name: invented_hours(chance, 2, seconds, 0) for name, seconds in (("A", 20), ("B", 20), ("C", 160))}
    factors = own_factors(hours, {"A": 42, "B": 42, "C": 42, "Absent": 42}, 70)
    assert factors == pytest.approx({"A": 2, "B": 2, "C": 0.25})
    assert common_factor(factors).mean == pytest.approx(1)
    assert common_factor(factors, without="C").mean == pytest.approx(2)


def test_a_change_is_taken_seed_by_seed():
    before = {"0": 30, "1": 40, "2": 50}
    baseline = Baseline(1, {"A": before, "B": before, "Gone": before})
    now = {"A": {"0": 32, "1": 42, "2": 52, "3": 9}, "B": {"0": 29, "1": 40, "2": 51}, "New": before}
    changes = baseline.changes_per_h(now)
    assert changes == {"A": {"0": 2, "1": 2, "2": 2}, "B": {"0": -1, "1": 0, "2": 1}}
    # The seeds' means are 0.5, 1 and 1.5, and Student's t for three values is 4.303.
    assert mean_change(changes) == pytest.approx((1, 4.303 * 0.5 / 3**0.5), abs=0.001)
    with pytest.raises(rogena_sim.InputError, match="no capacity for any"):
        baseline.check_shares(["A"], [7])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """In 16 hours, 128 flights cross Short and then Long, 22 cross Quiet, and two cross Rare."""
    folder = tmp_path_factory.mktemp("by-sector")
    chance = random.Random(0)
    rows = [
        flight(
            f"F{y_nm}-{number}", (0, y_nm), (length_nm, y_nm), time_s=round((number + chance.random()) * 57_600 / count)
        )
        for y_nm, length_nm, count in ((0, 225, 128), (100, 75, 22), (200, 75, 2))
        for number in range(count)
    ]
    shapes = {"Short": (0, -9, 75, 9), "Long": (75, -9, 230, 9), "Quiet": (0, 90, 80, 110), "Rare": (0, 190, 80, 210)}
    areas = [([box(*corners)], {"name": name}) for name, corners in shapes.items()]
    return write_schedule(folder / "day.csv", rows), write_areas(folder / "sectors.json", *areas)


@pytest.fixture(scope="module")
def study(files):
    """Declared are capacities at which the tasks would have to take 1.25 times as long."""
    schedule, sectors = files
    declared = {"Short": 11.2, "Long": 8.4, "Quiet": 11.2, "Gone": 30}
    arguments = {"sectors": sectors, "declared": declared, "by_sector": True, "seeds": 2, "workers": 1}
    return rogena_sim.capacity(schedule, None, TASKS, "direct", schedule.parent / "study", **arguments)


def test_calibration_finds_the_factor_that_gives_the_declared_capacities(study):
    table = study.sectors.set_index("sector")
    assert study.summary["workload_factor"] == pytest.approx(1.25, rel=0.04)
    for column in ("capacity_per_h", "capacity_left_out_per_h"):
        assert table[column].dropna().to_dict() == pytest.approx({"Short": 11.2, "Long": 8.4, "Quiet": 11.2}, rel=0.05)
    pd.testing.assert_frame_equal(pd.read_parquet(study.folder / "sectors.parquet"), study.sectors)


def test_the_answer_names_the_sector_that_binds_and_its_kind_of_limit(study):
    first = study.summary["binds_first"]
    assert (first["sector"], study.summary["limit_kind"]) == ("Long", "controllers")
    assert first["headroom"] == pytest.approx(first["capacity_per_h"] / first["peak_entries_per_h"])
    for text in (repr(study), (study.folder / "report.html").read_text("utf-8")):
        assert "too little traffic: 2 of the 20 flights needed" in text
        assert "match no sector: Gone" in text


def test_the_page_says_if_the_sector_that_binds_is_a_collapsed_one(files, study, tmp_path):
    schedule, sectors = files
    declared = pd.DataFrame({"sector": ["Short", "Both"], "capacity_per_h": [30, 5], "parts": [None, "Short+Quiet"]})
    arguments = {"sectors": sectors, "declared": declared, "by_sector": True, "seeds": 1, "max_factor": 1, "workers": 1}
    joined = rogena_sim.capacity(schedule, None, TASKS, "direct", tmp_path / "study", **arguments)
    said = ["a collapsed sector" in (each.folder / "report.html").read_text("utf-8") for each in (study, joined)]
    assert said == [False, True]


def test_a_quiet_sector_is_filled_without_growing_all_the_traffic(study):
    highest = study.results.loc[study.results["traffic.factor"].idxmax()]
    assert highest["traffic.factor"] > 4
    assert highest["flights"] == 22 * highest["traffic.factor"]


def test_a_baseline_keeps_its_calibration_and_gives_the_change(files, study, tmp_path):
    """With 60 s less for each entry, Short takes 16.8 flights and Long 11.2. New capacities must not undo that."""
    schedule, sectors = files
    declared = tmp_path / "declared.csv"
    declared.write_text("sector,capacity_per_h\nShort,5\nLong,5\n")
    sets = [word for key, value in (TASKS | {"workload.entry_s": 60}).items() for word in ("--set", f"{key}={value}")]
    inputs = ("--sectors", sectors, "--declared", declared, "--baseline", study.folder, "--planner", "direct")
    more = ("--by-sector", "--seeds", 1, "--max-factor", 2, "--workers", 1, "--json")
    answer = json.loads(command("capacity", schedule, "-o", tmp_path / "out", *sets, *inputs, *more).stdout)
    rows = {row["sector"]: row for row in answer["sectors"]}
    assert (answer["workload_factor"], answer["calibration"]) == (study.summary["workload_factor"], None)
    assert [rows[name]["change_per_h"] for name in ("Short", "Long")] == pytest.approx([5.6, 2.8], rel=0.1)
    assert answer["change"]["change_per_h"] == pytest.approx(4.2, rel=0.1)
    assert [rows[name]["expected_per_h"] for name in ("Short", "Long")] == pytest.approx([7.5, 6.67], rel=0.05)
    assert answer["expected_limit"]["sector"] == "Long"
    # These flights meet no conflict, so its time plays no part.
    assert [each["change"] for each in answer["conflict_times"]] == [answer["change"]] * 4
    assert "still under the limit at factor 2" in rows["Quiet"]["reason"]


def test_the_calibration_is_a_file_of_settings(study):
    rows = [flight("A", (0, 0), (75, 0))]
    times = fly(rows, settings=study.folder / "calibration.toml").settings.workload
    assert (times.factor, times.entry_s) == (study.summary["workload_factor"], 120)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"by_sector": True}, "needs sectors"),
        ({"by_sector": True, "baseline": "nowhere"}, "no study by sector"),
        ({"baseline": "nowhere"}, "Add --by-sector"),
        ({"seeds": 0}, "--seeds"),
        ({"max_losses": -1}, "--max-losses"),
        ({"keep_runs": True}, "has no folder"),
    ],
)
def test_a_question_that_cannot_be_asked(files, arguments, message):
    with pytest.raises(rogena_sim.InputError, match=message):
        rogena_sim.capacity(files[0], **arguments)
