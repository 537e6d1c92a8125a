"""Capacities that follow from the task times. A flight at 450 kt takes 10 minutes for each sector's 75 NM."""

import json
import random

import numpy as np
import pandas as pd
import pytest

import rogena_sim
from rogena_sim.studies.capacity.by_sector import paired_change
from rogena_sim.studies.capacity.workload_curves import SectorHours, common_factor, fit_curve, own_factors
from tests.support import box, command, flight, write_areas, write_schedule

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
    before = pd.DataFrame(
        {"sector": [*"AAABBBC"], "seed": [0, 1, 2, 0, 1, 2, 0], "capacity_per_h": [30, 40, 50] * 2 + [9]}
    )
    after = before[:6].assign(capacity_per_h=[32, 42, 52, 29, 40, 51])
    change = paired_change(before, after).set_index("sector")
    assert change["change_per_h"].to_dict() == {"A": 2, "B": 0, "mean of the sectors": 1}
    assert change["change_margin_per_h"].tolist() == pytest.approx([0, 4.303 / 3**0.5, 4.303 / 12**0.5], abs=0.001)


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


def test_a_quiet_sector_is_filled_without_growing_all_the_traffic(study):
    highest = study.results.loc[study.results["traffic.factor"].idxmax()]
    assert highest["traffic.factor"] > 4
    assert highest["flights"] == 22 * highest["traffic.factor"]


def test_a_kept_calibration_is_not_calibrated_again(files, study, tmp_path):
    schedule, sectors = files
    declared = tmp_path / "declared.csv"
    declared.write_text("sector,capacity_per_h\nShort,5\nLong,5\n")
    words = ("--sectors", sectors, "--declared", declared, "--config", study.folder / "calibration.toml")
    more = ("--planner", "direct", "--seeds", 1, "--max-factor", 2, "--workers", 1, "--json")
    answer = json.loads(command("capacity", schedule, "-o", tmp_path / "out", "--by-sector", *words, *more).stdout)
    rows = {row["sector"]: row for row in answer["sectors"]}
    assert (answer["workload_factor"], answer["calibration"]) == (study.summary["workload_factor"], None)
    assert rows["Short"]["capacity_per_h"] == pytest.approx(11.2, rel=0.05)
    assert "still under the limit at factor 2" in rows["Quiet"]["reason"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"by_sector": True}, "needs sectors"),
        ({"seeds": 0}, "--seeds"),
        ({"max_losses": -1}, "--max-losses"),
        ({"keep_runs": True}, "needs a folder"),
    ],
)
def test_a_question_that_cannot_be_asked(files, arguments, message):
    with pytest.raises(rogena_sim.InputError, match=message):
        rogena_sim.capacity(files[0], **arguments)
