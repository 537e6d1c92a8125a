"""Demand against capacity, worked out by hand. At 450 kt a flight covers 7.5 NM a minute."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from rogena_sim import report
from rogena_sim.analysis.demand import demand, demand_in_words, overloads, span_in_words
from rogena_sim.analysis.located import sectors_of
from rogena_sim.report.sectors.sections import demand_sections, demand_tiles
from rogena_sim.sectors.counts import most_in_any_hour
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
    assert table.loc["West", columns].tolist() == [8, 4, 5, 200, 0.5]
    assert table.loc["East", columns].tolist() == [8, 4, 5, 50, 2]
    assert table.loc["Far", ["peak_start", "headroom"]].isna().all()


def test_overloaded_windows_that_overlap_are_one_overload(run):
    spells = [(row.sector, span_in_words(row.start, row.end), row.load_pct) for row in overloads(run).itertuples()]
    assert spells == [("West", "00:00 to 01:20", 200), ("West", "02:40 to 04:20", 150)]


def test_entries_exactly_an_hour_apart_share_no_hour():
    assert most_in_any_hour(np.array([7200, 0, 3600.0])) == 1
    assert most_in_any_hour(np.array([0, 3599.0])) == 2


def test_the_words_name_the_sector_the_hour_and_what_matched_nothing(run):
    assert demand_in_words(run) == [
        "West binds first: 4 entries against a declared 2, 00:00 to 01:00; headroom 0.50; 1 of 2 overloaded",
        "These declared names match no sector: Gone.",
    ]
    assert [tile.value for tile in demand_tiles(run, sectors_of(run, None))] == ["West", "0.50 ×", "1"]


def test_the_sections_of_the_report(run):
    sections = {section.title: section for section in demand_sections(run, sectors_of(run, None))}
    assert list(sections) == ["Demand against capacity", "Overloads", "Load by sector", "Sectors in their busiest hour"]
    for words in ("controllers' limit", "No flight entered 1 of the 3", "match no sector: Gone."):
        assert words in sections["Demand against capacity"].text
    assert sections["Overloads"].blocks[0]["UTC"].tolist() == ["00:00 to 01:20", "02:40 to 04:20"]


def test_capacities_that_match_no_sector_give_plain_counts_and_say_so(run):
    wrong = dataclasses.replace(run, declared={"Gone": 30})
    assert demand_tiles(wrong, sectors_of(wrong, None))[0].label == "Busiest sector"
    assert demand_in_words(wrong)[0] == "none with a declared capacity has traffic"


def test_a_new_plan_in_flight_is_work_for_the_sector_that_the_flight_is_in(run):
    replanned = run.events.iloc[:1].assign(
        flight_id="F5", event="replanned", timestamp=pd.Timestamp(17 * 60, unit="s", tz="UTC")
    )
    busier = dataclasses.replace(run, events=pd.concat([run.events, replanned], ignore_index=True))
    added_s = 36 * (report.workload(busier) - report.workload(run)).iloc[0]
    assert added_s.to_dict() == pytest.approx({"Region": 30, "West": 0, "East": 30, "Far": 0})
