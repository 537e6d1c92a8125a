"""Regulated runs. At 450 kt a flight covers 7.5 NM a minute."""

import numpy as np
import pandas as pd
import pytest

import rogena_sim
from rogena_sim import report
from rogena_sim.analysis.demand import delay_by_hour, demand_in_words
from rogena_sim.analysis.located import sectors_of
from rogena_sim.report.sectors.sections import demand_sections, demand_tiles
from tests.support import EXAMPLE, SCHEDULES, box, flight, fly, on_earth, row_of, seconds, write_areas

REGULATE = {"flow.regulate": True}


@pytest.fixture
def halves(tmp_path):
    sectors = (([box(0, -50, 75, 50)], {"name": "West"}), ([box(75, -50, 160, 50)], {"name": "East"}))
    return write_areas(tmp_path / "sectors.json", *sectors)


def slots(run):
    held = run.flights[run.flights["flow_delay_s"] > 0]
    return {row.flight_id: (row.flow_delay_s / 60, row.flow_sector) for row in held.itertuples()}


def test_slots_worked_out_on_paper(halves):
    """The east takes two an hour, and is entered at 10, 20, 30 and 40. C follows A by an hour, and D follows B."""
    rows = [flight(name, (0, 0), (150, 0), time_s=600 * place) for place, name in enumerate("ABCD")]
    run = fly(rows, settings=REGULATE, sectors=halves, declared={"West": 3, "East": 2})
    flights = run.flights.sort_values("flight_id")
    assert slots(run) == {"C": (40, "East"), "D": (40, "East")}
    assert seconds(flights["entry_time"]).tolist() == [0, 600, 3600, 4200]
    assert flights["entry_delay_s"].tolist() == [0, 0, 2400, 2400]
    assert run.summary["flow_delay_s_per_flight"] == 1200
    assert demand_in_words(run) == [
        "East causes 100 % of the flow delay. After regulation, 0 of 2 sectors are overloaded."
    ]
    assert [tile.value for tile in demand_tiles(run, sectors_of(run, None))] == ["East", "0", "20.00 min"]
    tables = {section.title: section.blocks for section in demand_sections(run, sectors_of(run, None))}
    assert tables["Flow regulation"][1].to_numpy().tolist() == [["East", 2, 80, 8000, 40]]
    assert {hour.hour: minutes for hour, minutes in delay_by_hour(run, sectors_of(run, None)).items()} == {0: 80}


def test_a_flight_that_gives_way_into_a_sector_takes_a_place_there(tmp_path):
    """B avoids A in a sector that it has no slot in. C, planned there at minute 20, follows B by an hour."""
    sectors = write_areas(
        tmp_path / "sectors.json",
        ([box(-9, -50, 169, 50)], {"name": "Others", "upper_fl": 345}),
        ([box(-9, -50, 169, 50)], {"name": "Others", "lower_fl": 355}),
    )
    rows = [flight("A", (0, 0), (160, 0)), flight("B", (160, 0), (0, 0)), flight("C", (0, 30), (160, 30), 370, 1200)]
    settings = REGULATE | {"planner.manoeuvres": ["level"]}
    run = fly(rows, settings=settings, sectors=sectors, declared={"Others": 1})
    gave_way_s, entered_s = sorted(sectors_of(run, None)[1].stays.start_s)
    assert list(slots(run)) == ["C"]
    assert entered_s - gave_way_s == pytest.approx(3600.5, abs=0.51)


def test_the_flown_paths_keep_within_the_capacities():
    sectors = SCHEDULES / "northern-germany-sectors.geojson"
    declared = SCHEDULES / "northern-germany-capacities.csv"
    run = rogena_sim.simulate(EXAMPLE, None, REGULATE | {"traffic.factor": 1.5}, sectors=sectors, declared=declared)
    table = report.demand(run)
    assert 1 <= (table["peak_in_any_60_min"] / table["declared_per_h"]).max() <= 1.05
    assert run.summary["losses"] == 0


@pytest.mark.parametrize(("declared", "message"), [(None, "--declared"), ({"Gone": 3}, "nothing to regulate")])
def test_regulation_needs_a_capacity(halves, declared, message):
    with pytest.raises(rogena_sim.InputError, match=message):
        fly([flight("A", (0, 0), (150, 0))], settings=REGULATE, sectors=halves, declared=declared)


def stream(count=8, start_min=480):
    """A flight every two minutes, from 08:00. Each enters the east ten minutes after the west."""
    return [flight(f"F{n}", (0, 0), (150, 0), time_s=60 * (start_min + 2 * n)) for n in range(count)]


def table(header, *rows):
    return pd.DataFrame([row.split(",") for row in rows], columns=header.split(","))


def delay_min(run):
    return run.flights["flow_delay_s"].sum() / 60


# The fifth to eighth flights are due in the east from 08:18 to 08:24.
@pytest.mark.parametrize(
    ("rows", "expected_min"),
    [
        (["East,4,06:00,07:00"], 0),
        (["East,4,08:00,08:30"], 12 + 10 + 8 + 6),
        (["East,40,,", "East,4,08:00,08:29"], 12 + 10 + 8 + 6),
        (["East,4,,", "East,40,08:00,09:00"], 0),
        (["East,4,,", "East,,08:00,09:00"], 0),
        # An hour in which the capacity changes holds no more than the higher one.
        (["East,4,00:00,08:30", "East,6,08:30,24:00"], 12 + 10 + 48 + 48),
    ],
)
def test_a_capacity_holds_in_its_hours(halves, rows, expected_min):
    run = fly(stream(), "direct", settings=REGULATE, sectors=halves, declared=table("sector,capacity,start,end", *rows))
    assert delay_min(run) == pytest.approx(expected_min, abs=0.1)
    assert report.overloads(run).empty


def test_a_sector_is_regulated_in_its_own_hours(tmp_path):
    east = ([box(75, -50, 160, 50)], {"name": "East", "start": "08:00", "end": "08:30"})
    run = fly(
        stream(), "direct", settings=REGULATE, sectors=write_areas(tmp_path / "s.json", east), declared={"East": 4}
    )
    assert delay_min(run) == pytest.approx(12 + 10 + 8 + 6, abs=0.1)


def test_slots_spread_a_burst_evenly(halves):
    rows = [flight(f"F{n}", (0, 0), (150, 0), time_s=60 * n) for n in range(20)]
    run = fly(rows, settings=REGULATE | {"flow.method": "slots"}, sectors=halves, declared={"East": 15})
    assert np.diff(np.sort(seconds(run.flights["entry_time"]))).tolist() == [240] * 19


BOTH = table("sector,capacity,parts", "West,40,", "East,40,", "Both,4,West+East")


@pytest.mark.parametrize(
    ("periods", "expected_min", "entries"),
    [
        (["00:00,08:00,Both", "08:00,24:00,West", "08:00,24:00,East"], 0, {"West": 8, "East": 8, "Both": 0}),
        (
            ["00:00,08:30,Both", "08:30,24:00,West", "08:30,24:00,East"],
            22 + 20 + 18 + 16,
            {"West": 4, "East": 4, "Both": 4},
        ),
        (["06:00,07:00,Both"], 0, {"West": 0, "East": 0, "Both": 0}),
        (["00:00,24:00,West"], 0, {"West": 8, "East": 8, "Both": 0}),
    ],
)
def test_only_open_sectors_are_counted_and_regulated(halves, periods, expected_min, entries):
    opening = table("start,end,sector", *periods)
    run = fly(stream(), "direct", settings=REGULATE, sectors=halves, declared=BOTH, opening=opening)
    assert delay_min(run) == pytest.approx(expected_min, abs=0.1)
    assert report.demand(run)["entries"].to_dict() == entries
    for metric in (report.workload, report.occupancy, report.entry_counts):
        assert {name: metric(run)[name].any() for name in entries} == {name: n > 0 for name, n in entries.items()}
    assert ("8 flights entered outside the opening scheme's periods" in demand_in_words(run)[-1]) == (
        not entries["West"]
    )


def test_a_short_opening_does_not_take_a_whole_hour_of_traffic_anew(halves):
    """Both is open for 40 minutes, so the four entries of the 20 minutes before it count."""
    periods = [f"{hours},{name}" for hours in ("00:00,08:07", "08:47,24:00") for name in ("West", "East")]
    opening = table("start,end,sector", "08:07,08:47,Both", *periods)
    run = fly(stream(), "direct", settings=REGULATE, sectors=halves, declared=BOTH, opening=opening)
    assert delay_min(run) == pytest.approx(39 + 37 + 35 + 33, abs=0.1)


def test_a_flight_from_part_to_part_enters_the_collapsed_sector_once(halves):
    run = fly(stream(5), sectors=halves, declared=BOTH)
    assert report.demand(run).loc["Both", ["entries", "load_pct"]].tolist() == [5, 125]


@pytest.mark.parametrize("method", ["hourly", "slots"])
def test_a_delayed_flight_keeps_the_limit_in_the_wind_of_its_new_time(tmp_path, method):
    """The tail wind rises, so a later flight reaches the sector sooner than a shift of its planned entry says."""
    rows = [on_earth(flight(f"F{n}", (-10, 50), (9, 50), time_s=f"2031-03-04 07:{2 * n:02}")) for n in range(9)]
    wind = table("time,fl,from_deg,speed_kt", "2031-03-04 06:00,350,270,20", "2031-03-04 16:00,350,270,120")
    sectors = write_areas(tmp_path / "s.json", ([box(6, 49, 8, 52)], {"name": "East"}))
    run = fly(rows, settings=REGULATE | {"flow.method": method}, sectors=sectors, declared={"East": 3}, wind=wind)
    assert report.demand(run).loc["East", "peak_entries_per_h"] == 3


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"opening": table("start,end,sector", "06:00,07:00,Gone")}, "no name in the opening scheme"),
        ({"opening": table("start,end,sector", "06:00,07:00,West"), "positions": 2}, "Leave one out"),
    ],
)
def test_a_scheme_that_cannot_be_meant_is_refused(halves, inputs, message):
    with pytest.raises(rogena_sim.InputError, match=message):
        fly(stream(1), sectors=halves, declared=BOTH, **inputs)


def test_hours_on_other_dates_than_the_traffic_are_pointed_out(halves, caplog):
    fly(stream(1), sectors=halves, declared=BOTH, opening=table("start,end,sector", "2031-03-04 06:00,07:00,Both"))
    assert "opening scheme are on other dates than the traffic" in caplog.text


def test_a_fixed_route_whose_slot_moves_waits_until_its_path_is_clear(tmp_path):
    """B gives way into the full sector, so SURVEY must follow it by an hour. CROSS has been cleared for that time."""
    full = (
        ([box(-9, -50, 169, 50)], {"name": "Full", "lower_fl": 355}),
        ([box(-9, -50, 169, 50)], {"name": "Full", "upper_fl": 345}),
    )
    sectors = write_areas(tmp_path / "sectors.json", *full)
    rows = [flight("A", (0, 0), (160, 0)), flight("B", (160, 0), (0, 0))]
    rows += [flight("SURVEY", (0, 30), (160, 330), 370, 1200, waypoints="40 105", fixed_route=True)]
    settings = REGULATE | {"planner.manoeuvres": ["level"]}
    alone = fly(rows, settings=settings, sectors=sectors, declared={"Full": 1})
    slot_s = 1200 + row_of(alone, "SURVEY")["flow_delay_s"]
    # SURVEY reaches (80, 180) after 170 NM.
    meets_s = slot_s + 8 * 170
    rows += [flight("CROSS", (80 - (meets_s - 1000) / 8, 180), (200, 180), 370, 1000)]
    run = fly(rows, settings=settings, sectors=sectors, declared={"Full": 1})
    assert run.summary["losses"] == 0
    assert 0 < row_of(run, "SURVEY")["flow_delay_s"] + 1200 - slot_s < 180
