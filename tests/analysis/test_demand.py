"""Demand against capacity, worked out by hand. At 450 kt a flight covers 7.5 NM a minute."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from rogena_sim import report
from rogena_sim.analysis.demand import demand, demand_in_words, overloads, span_in_words
from rogena_sim.analysis.located import sectors_of
from rogena_sim.api.scenario import with_sectors
from rogena_sim.api.sources import Sources
from rogena_sim.report.sectors.sections import demand_sections, demand_tiles
from rogena_sim.sectors.counts import busiest_hour
from tests.support import box, flight, fly, write_areas

MINUTES = (5, 15, 25, 35, 62, 200, 205, 210)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Each flight enters the west at one of MINUTES, and the east ten minutes later."""
    sectors = write_areas(
        tmp_path_factory.mktemp("sectors") / "sectors.json",
        ([box(0, -50, 75, 50)], {"name": "West"}),
        ([box(75, -50, 160, 50)], {"name": "East"}),
        ([box(900, 0, 950, 20)], {"name": "Far"}),
    )
    rows = [flight(f"F{minute}", (0, 0), (150, 0), time_s=60 * minute) for minute in MINUTES]
    return fly(rows, sectors=sectors, declared={"west": 2, "East": 8, "Far": 5, "Gone": 30})


def test_the_most_loaded_sector_comes_first(run):
    table = demand(run)
    assert table.index.tolist() == ["West", "East", "Far"]
    columns = ["entries", "peak_entries_per_h", "peak_in_any_60_min", "load_pct", "headroom"]
    assert table.loc["West", columns].tolist() == [8, 5, 5, 250, 0.4]
    assert table.loc["East", columns].tolist() == [8, 5, 5, 62.5, 1.6]
    assert table.loc["Far", ["peak_start", "headroom"]].isna().all()


def test_overloaded_windows_that_overlap_are_one_overload(run):
    spells = [(row.sector, span_in_words(row.start, row.end), row.load_pct) for row in overloads(run).itertuples()]
    assert spells == [("West", "00:05 to 01:25", 250), ("West", "03:20 to 04:20", 150)]


def test_entries_exactly_an_hour_apart_share_no_hour():
    assert busiest_hour(np.array([7200, 0, 3600.0])) == (1, 0)
    assert busiest_hour(np.array([0, 7199.0, 3600])) == (2, 3600)


def test_the_words_name_the_sector_the_hour_and_what_matched_nothing(run):
    assert demand_in_words(run) == [
        "West binds first, with 5 entries against a declared 2 from 00:05 to 01:05 (150 % over capacity). "
        "1 of 2 sectors is overloaded.",
        "These declared names match no sector: Gone.",
    ]
    assert [tile.value for tile in demand_tiles(run, sectors_of(run, None))] == ["West", "250 %", "1"]


def test_the_sections_of_the_report(run):
    sections = {section.title: section for section in demand_sections(run, sectors_of(run, None))}
    assert list(sections) == ["Demand against capacity", "Overloads", "Load by sector", "Sectors in their busiest hour"]
    for words in ("no traffic, and are not shown: Far.", "match no sector: Gone."):
        assert words in sections["Demand against capacity"].text
    assert sections["Overloads"].blocks[0]["UTC"].tolist() == ["00:05 to 01:25", "03:20 to 04:20"]


def test_capacities_that_match_no_sector_give_plain_counts_and_say_so(run):
    wrong = dataclasses.replace(run, declared={"Gone": 30})
    assert demand_tiles(wrong, sectors_of(wrong, None))[0].label == "Busiest sector"
    assert demand_in_words(wrong)[0].startswith("No flight enters a sector while")


def test_a_new_plan_in_flight_is_work_for_the_sector_that_the_flight_is_in(run):
    replanned = run.events.iloc[:1].assign(
        flight_id="F5", event="replanned", timestamp=pd.Timestamp(17 * 60, unit="s", tz="UTC").as_unit("us")
    )
    busier = dataclasses.replace(run, events=pd.concat([run.events, replanned], ignore_index=True))
    added_s = 36 * (report.workload(busier) - report.workload(run)).iloc[0]
    assert added_s.to_dict() == pytest.approx({"Region": 30, "West": 0, "East": 30, "Far": 0})


def test_a_capacity_with_hours_is_held_against_the_entries_in_them(run):
    cut = pd.DataFrame({"sector": "West", "capacity": [10, 2], "start": ["", "03:00"], "end": ["", "04:00"]})
    measured = with_sectors(run, Sources.of({"declared": cut}))
    columns = ["peak_entries_per_h", "peak_in_any_60_min", "declared_per_h", "load_pct"]
    assert demand(measured).loc["West", columns].tolist() == [3, 5, 2, 150]
    assert [span_in_words(row.start, row.end) for row in overloads(measured).itertuples()] == ["03:20 to 04:20"]
    assert len(demand_sections(measured, sectors_of(measured, None))) == 4


def test_a_flight_that_only_the_margins_blocked_is_a_conflict_for_the_sector_that_it_enters(run):
    blocked = run.events.iloc[:1].assign(flight_id="F5", event="blocked")
    busier = dataclasses.replace(run, events=pd.concat([run.events, blocked], ignore_index=True))
    added_s = 36 * (report.workload(busier) - report.workload(run)).iloc[0]
    assert added_s.to_dict() == pytest.approx({"Region": 45, "West": 45, "East": 0, "Far": 0})


def test_a_peak_between_the_windows_of_the_entry_counts_is_an_overload(tmp_path):
    sectors = write_areas(tmp_path / "sectors.json", ([box(0, -50, 75, 50)], {"name": "West"}))
    rows = [flight(f"F{number}", (0, 0), (70, 0), time_s=600 + 300 * number) for number in range(12)]
    run = fly(rows, "direct", sectors=sectors, declared={"West": 11})
    assert report.entry_counts(run)["West"].max() == 10
    assert demand(run).loc["West", ["peak_entries_per_h", "headroom"]].tolist() == [12, 11 / 12]
    assert report.sector_summary(run).loc["West", "peak_entries_per_hour"] == 12
