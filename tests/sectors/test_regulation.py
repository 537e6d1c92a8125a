"""Regulated runs. At 450 kt a flight covers 7.5 NM a minute."""

import pytest

import rogena_sim
from rogena_sim import report
from rogena_sim.analysis.demand import demand_in_words
from rogena_sim.analysis.located import sectors_of
from rogena_sim.report.sectors.sections import demand_sections, demand_tiles
from tests.support import EXAMPLE, SCHEDULES, box, flight, fly, seconds, write_areas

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
    assert demand_in_words(run) == ["East binds most: it causes 100 % of the flow delay; 0 of 2 overloaded"]
    assert [tile.value for tile in demand_tiles(run, sectors_of(run, None))] == ["East", "0", "20.00 min"]
    tables = {section.title: section.blocks for section in demand_sections(run, sectors_of(run, None))}
    assert tables["Flow regulation"][0].to_numpy().tolist() == [["East", 2, 80, 40, 40]]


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
