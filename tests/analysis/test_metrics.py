"""Small cases, worked out by hand. At 450 kt a flight covers 7.5 NM a minute."""

import pandas as pd
import pytest

from rogena_sim import report
from tests.support import SCHEDULES, box, command, flight, fly, head_on, write_areas


@pytest.fixture
def halves(tmp_path):
    sectors = (([box(0, -50, 75, 50)], {"name": "West"}), ([box(75, -50, 160, 50)], {"name": "East"}))
    return write_areas(tmp_path / "sectors.json", *sectors)


@pytest.fixture(scope="module")
def three():
    """Each is 10 minutes in the west, then 10 in the east."""
    return fly(
        [flight(name, (0, 0), (150, 0), time_s=60 * minute) for name, minute in (("A", 0), ("B", 15), ("C", 55))]
    )


def test_entries_in_60_minutes_every_20(three, halves):
    counts = report.entry_counts(three, halves)
    assert counts.index.strftime("%H:%M").tolist() == ["00:00", "00:20", "00:40", "01:00"]
    # The east is entered at minutes 10, 25 and 65.
    assert counts.to_dict("list") == {"Region": [3, 1, 1, 0], "West": [3, 1, 1, 0], "East": [2, 2, 1, 1]}


def test_occupancy_by_the_minute(three, halves):
    counts = report.occupancy(three, halves)
    assert counts["Region"].tolist() == [1] * 15 + [2] * 5 + [1] * 15 + [0] * 20 + [1] * 20 + [0]
    assert counts["East"].tolist()[:36] == [0] * 10 + [1] * 10 + [0] * 5 + [1] * 10 + [0]


def test_workload_sums_the_task_times(three, halves):
    first_hour_s = report.workload(three, halves).iloc[0] * 36
    # Entries at 15 s, exits at 10 s, and 2 s for each minute inside.
    by_hand = {"Region": 3 * 15 + 2 * 10 + 45 * 2, "West": 3 * 15 + 2 * 10 + 25 * 2, "East": 2 * 15 + 2 * 10 + 20 * 2}
    assert first_hour_s.to_dict() == pytest.approx(by_hand)


def test_a_conflict_and_a_climb_count_where_they_happen(halves):
    free = {f"workload.{name}": 0 for name in ("entry_s", "exit_s", "monitor_s_per_min")}
    run = fly([*head_on(), flight("C", (0, 30), (150, 30), 200, exit_fl=220)], "direct", settings=free)
    assert (report.workload(run, halves).iloc[0] * 36).to_dict() == pytest.approx(
        {"Region": 55, "West": 10, "East": 45}
    )


def test_stacked_sectors_holes_and_borders(tmp_path):
    sectors = write_areas(
        tmp_path / "sectors.json",
        ([box(0, 0, 150, 20)], {"name": "Low", "upper_fl": 350}),
        ([box(0, 0, 150, 20), box(30, 5, 33, 15)], {"name": "High", "lower_fl": 350}),
        ([box(0, -20, 150, 0)], {"name": "South"}),
        ([box(900, 0, 950, 20)], {"name": "Far"}),
    )
    rows = [
        flight("LEVEL", (0, 10), (150, 10)),  # on the floor of High, and out through its hole for 24 s
        flight("BORDER", (0, 0), (150, 0), 300),
        flight("CLIMB", (45, 18), (150, 18), 330, 7200, exit_fl=370, climb_fpm=1000),  # reaches FL350 in 2 minutes
    ]
    run = fly(rows)
    summary = report.sector_summary(run, sectors)
    assert summary["entries"].to_dict() == {"Region": 3, "Low": 2, "High": 3, "South": 0, "Far": 0}
    assert summary["peak_occupancy"]["High"] == 1
    assert report.occupancy(run, sectors)["Low"].iloc[120:124].tolist() == [1, 1, 0, 0]


def test_conflicts_by_geometry():
    rows = [
        *head_on(),
        flight("C", (0, 100), (100, 100)),
        flight("D", (50, 50), (50, 150)),
        flight("E", (0, 200), (150, 200), 330),
        flight("F", (0, 201), (150, 201), 300, exit_fl=360),
    ]
    counts = report.conflict_geometry(fly(rows, "direct")).loc["Region"]
    assert counts.to_dict() == {"same track": 1, "crossing": 1, "reciprocal": 1, "vertical": 1}


def test_the_domino_effect_is_against_a_run_with_planning_off(example):
    unplanned = fly(pd.read_csv(SCHEDULES / "northern-germany.csv"), "direct").summary["losses"]
    region = report.sector_summary(example).loc["Region"]
    assert region["unplanned_conflicts"] == unplanned
    assert region["domino_effect"] == pytest.approx(example.flights["direct_conflicts"].sum() / unplanned - 1)


def test_costs_are_against_the_direct_link():
    extra = report.costs(fly(head_on())).loc["Region", "extra_nm"]
    assert extra[["total", "mean", "max"]].tolist() == pytest.approx([0.314, 0.157, 0.314], abs=0.005)


def test_the_report_is_one_file_with_every_part(example):
    sectors = SCHEDULES / "northern-germany-sectors.geojson"
    declared = SCHEDULES / "northern-germany-capacities.csv"
    assert (
        "North high binds first"
        in command("report", example.folder, "--sectors", sectors, "--declared", declared).stdout
    )
    page = (example.folder / "report.html").read_text("utf-8")
    assert page.count('src="data:image/png') == page.count("src=") >= 8
    assert page.count('href="#') == page.count("href=")
    for text in (
        "West high",
        "Demand against capacity",
        "Worst-hit flights",
        "separation.horizontal_nm",
        f"{example.summary['distance_ratio']:.5f}",
    ):
        assert text in page
