"""Two runs compared."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import rogena_sim
from rogena_sim import InputError, compare
from rogena_sim.cli.main import app
from rogena_sim.formats.airspace import read_sectors
from rogena_sim.model.plane import Plane
from rogena_sim.report.comparison.page import comparison_page
from tests.support import LATERAL, ROOT, box, flight, fly, head_on, on_earth, row_of, write_areas

FORMAT_1 = ROOT / "tests/data/format-1/run"
ROWS = [
    flight("THROUGH", (0, 0), (160, 0), callsign="DLH<4>"),
    flight("ABOVE", (0, 2), (160, 2), 370),
    flight("LATER", (0, 0), (160, 0), time_s=7200),
    flight("CLEAR", (0, 80), (160, 80)),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The runs `open` and `closed`. The detour of THROUGH passes through the sector North."""
    folder = tmp_path_factory.mktemp("comparison")
    closure = {"name": "Range", "upper_fl": 370, "start": "00:00", "end": "01:00"}
    areas = write_areas(folder / "areas.json", ([box(60, -40, 100, 20)], closure))
    write_areas(folder / "sectors.json", ([box(70, 10, 90, 30)], {"name": "North"}), ([box(0, 70, 50, 90)], {}))
    fly(ROWS, settings=LATERAL, out=folder / "open")
    fly(ROWS, areas=areas, settings=LATERAL, out=folder / "closed")
    return folder


@pytest.fixture(scope="module")
def closure(folder):
    return compare(folder / "open", rogena_sim.load_run(folder / "closed"), sectors=folder / "sectors.json")


def test_a_closure_costs_the_detour_of_the_one_flight_that_meets_it(closure):
    assert (closure.changed_flights, closure.warnings) == (1, [])
    assert list(closure.flights.index[closure.flights["meets_closure"]]) == ["THROUGH"]
    first = closure.flights.iloc[0]
    round_the_corners_nm = 2 * np.hypot(60, 20) + 40 - 160
    assert first["callsign"] == "DLH<4>"
    assert round_the_corners_nm <= first["flown_nm"] < 1.6 * round_the_corners_nm
    assert first["time_s"] == pytest.approx(first["flown_nm"] / 450 * 3600, abs=0.1)
    fuel_kg = row_of(closure.b, "THROUGH")["fuel_kg"] - row_of(closure.a, "THROUGH")["fuel_kg"]
    assert closure.cost_eur == pytest.approx(0.84 * fuel_kg)
    assert closure.difference["fuel_kg"] == pytest.approx(fuel_kg)
    assert closure.inputs.to_dict("index") == {"areas": {"a": "none", "b": "Range; GND to FL370; 00:00 to 01:00"}}


def test_the_other_way_round_it_saves_as_much(closure):
    opening = compare(closure.b, closure.a)
    assert opening.cost_eur == pytest.approx(-closure.cost_eur)
    assert list(opening.most_affected["meets_closure"].items()) == [("THROUGH", True)]


def test_each_price_counts_in_its_unit(closure):
    flights = closure.a.flights.copy()
    flights.loc[0, ["fuel_kg", "co2_kg", "entry_delay_s"]] += [10, 2000, 30]
    flights.loc[0, "exit_time"] += pd.Timedelta(minutes=2)
    other = replace(closure.a, flights=flights)
    assert compare(closure.a, other).cost_eur == pytest.approx(8.4 + 50)
    priced = compare(closure.a, other, fuel_eur_per_kg=1, delay_eur_per_min=0, time_eur_per_min=40, co2_eur_per_t=70)
    assert priced.cost_eur == priced.flights["cost_eur"].sum() == pytest.approx(10 + 80 + 140)
    assert "+230 EUR (fuel 1 EUR/kg, flying time 40 EUR/min, CO2 70 EUR/t; no price on entry delay)" in str(priced)


def test_sector_loads(closure, folder):
    assert list(closure.sectors.index) == ["Region", "North", "sectors 2"]
    assert closure.sectors.loc["North", ["entries_a", "entries_b", "peak_entries_per_h"]].tolist() == [0, 1, 1]
    with_its_own = replace(closure.a, sectors=read_sectors(folder / "sectors.json", True), declared={"North": 0.5})
    borrowed = compare(with_its_own, closure.b, sector_names="North")
    assert borrowed.sectors["entries"].to_dict() == {"Region": 0, "North": 1}
    assert "Over their declared capacity: North only in B." in str(borrowed)


def test_the_same_inputs_under_other_names_do_not_differ(closure, folder):
    same = compare(closure.b, rogena_sim.simulate(folder / "closed"))
    assert (same.changed_flights, same.cost_eur, len(same.inputs), same.warnings) == (0, 0, 0, [])
    assert set(same.difference.values()) == {0}


@pytest.mark.parametrize(
    ("rows", "settings", "warning"),
    [
        (ROWS[:3], {}, "1 are only in A, and 0 only in B"),
        ([flight("OTHER", (0, 0), (160, 0))], {}, "no flight id in common"),
        ([*ROWS[:3], flight("CLEAR", (0, 90), (160, 80))], {}, "entry or exit to 1 flight of the same id"),
        (ROWS, {"seed": 3}, "any difference is chance"),
        (ROWS, {"separation.horizontal_nm": 3}, "different separation minima"),
        (ROWS, {"performance.source": "classes"}, "different aircraft performance"),
        (ROWS, {"workload.factor": 2}, "different task times"),
        (ROWS, {"planner.name": "filed"}, "its schedule has no way points"),
        (ROWS, {"planner.name": "direct", "traffic.shift_s": 5}, "more than one respect (the planning, the traffic)"),
    ],
)
def test_runs_that_are_hard_to_compare_get_a_warning(rows, settings, warning, closure, caplog):
    comparison = compare(closure.a, fly(rows, settings=LATERAL | settings))
    assert warning in " ".join(comparison.warnings)
    assert warning in caplog.text
    assert json.loads(json.dumps(comparison.as_dict(), allow_nan=False))["paired_flights"] == len(comparison.flights)
    assert f"{len(comparison.flights)} paired" in str(comparison)


def test_only_the_paired_flights_are_costed(closure):
    fewer = compare(closure.a, fly(ROWS[:3], settings=LATERAL))
    assert (fewer.cost_eur, fewer.difference["flights"]) == (pytest.approx(0, abs=1e-6), -1)
    assert fewer.difference["flown_nm"] == pytest.approx(-160)


def test_growth_headlines_what_the_traffic_adds_and_has_its_doubt_beside_the_cost(closure, tmp_path):
    grown = compare(fly(ROWS[:3], settings=LATERAL), closure.a)
    added_kg = row_of(closure.a, "CLEAR")["co2_kg"]
    assert grown.totals.loc["co2_kg", ["difference", "whole_difference"]].tolist() == pytest.approx([0, added_kg])
    assert str(grown).startswith(f"B (open) has 1 more flight than A, burns {added_kg / 3.16:,.0f} kg more fuel")
    tiles = {tile.label: tile for tile in comparison_page(grown).tiles}
    assert tiles["CO2"].value == f"+{added_kg:,.0f} kg"
    assert "The cost is that of the 3 in both" in tiles["Cost"].doubt
    change = grown.plot().axes[0].collections[-1].get_array()
    assert (change.max(), change.min()) == pytest.approx((1, 1), abs=0.5)


def test_where_only_times_differ_the_page_opens_with_those_and_not_with_a_map(closure):
    later = replace(closure.a, flights=closure.a.flights.assign(entry_delay_s=[60, 0, 0, 0]))
    page = comparison_page(compare(closure.a, later))
    assert page.answer == "B (open) costs 100 EUR more than A: 1 of the 4 flights changed, with 1.0 min more delay."
    assert page.sections[0].blocks[0].axes[2].get_xlabel() == "rises for 1 flight"


def test_the_fuel_of_waiting_in_the_air_is_priced_apart(closure):
    waiting = replace(closure.a, flights=closure.a.flights.assign(delay_fuel_kg=[100, 0, 0, 0]))
    totals = compare(closure.a, waiting).totals
    assert totals["cost_eur"][["fuel_kg", "delay_fuel_kg"]].tolist() == pytest.approx([0, 84])


def test_the_answer_parts_the_cost_of_a_closure_from_knock_on_changes(closure):
    assert "knock-on" not in str(closure)
    flights = closure.b.flights
    held = flights.assign(entry_delay_s=np.where(flights["flight_id"] == "CLEAR", 60.0, 0.0))
    answer = str(compare(closure.a, replace(closure.b, flights=held))).partition("\n")[0]
    assert f"crosses the closure account for +{closure.cost_eur:.0f} EUR. The other +100 EUR are knock-on" in answer


def test_the_doubts_of_an_import_are_printed():
    run = fly([row | {"doubts": "listed"} for row in ROWS])
    assert "Fuel         In doubt in both runs" in str(compare(run, run))


def test_a_sector_that_a_scheme_never_opens_has_no_load(tmp_path):
    halves = ([box(-1, -9, 80, 9)], {"name": "W"}), ([box(80, -9, 161, 9)], {"name": "E"})
    declared = pd.DataFrame({"sector": ["W", "E", "BOTH"], "capacity_per_h": 30, "parts": ["", "", "W+E"]})
    today = fly(ROWS, sectors=write_areas(tmp_path / "sectors.json", *halves), declared=declared)
    loads = compare(today, rogena_sim.simulate(today, positions=1)).sectors
    assert loads.index[1] == "BOTH"
    assert loads.loc[["W", "E"], "entries_b"].isna().all()


def test_indicators_are_compared(closure):
    north = closure.indicators.loc["North"]
    assert (north["flights_a"], north["flights_b"], north["flown_nm"]) == (0, 1, pytest.approx(20, abs=1))
    assert closure.indicators.loc["Region", "fuel_kg"] == pytest.approx(closure.difference["fuel_kg"])


def test_what_distorts_the_fuel_is_said(closure):
    thirsty = closure.a.flights.assign(direct_fuel_kg=1.05 * closure.a.flights["direct_fuel_kg"])
    assert "burn 5.0% more fuel in B" in compare(closure.a, replace(closure.a, flights=thirsty)).warnings[0]
    lower = replace(closure.a, flights=closure.a.flights.assign(exit_level_error_ft=[-2000, 0, 0, 0]))
    assert "exit level of 1 flight differs, by up to 2,000 ft" in compare(closure.a, lower).warnings[0]
    log = closure.a.trajectories.copy()
    log.loc[log.drop_duplicates("flight_id").index, "TAS"] -= 50
    assert "gain 50 kt more on average in B" in compare(closure.a, replace(closure.a, trajectories=log)).warnings[0]


def test_what_a_run_does_not_pay_for_is_said(tmp_path):
    areas = write_areas(tmp_path / "a.json", ([box(150, -10, 170, 10)], {"name": "Over the exit"}))
    comparison = compare(fly(head_on(), "direct"), fly(head_on(), areas=areas))
    warnings = " ".join(comparison.warnings)
    assert "A has 1 loss of separation, as the planner 'direct' resolves nothing" in warnings
    assert "In B, 2 flights did not avoid an area" in warnings
    assert "its exit lies inside the area" in comparison.write_report(tmp_path / "a.html").read_text("utf-8")


def test_a_run_of_format_1_is_drawn_in_the_plane_of_the_other():
    old = rogena_sim.load_run(FORMAT_1)
    new = rogena_sim.simulate(FORMAT_1, settings={"planner.name": "direct"})
    assert "Different releases flew the runs" in compare(old, new).warnings[0]
    assert {"schedule", "areas"}.isdisjoint(compare(old, new).inputs.index)
    plane = Plane(8.0, 51.0)
    x_nm, y_nm = plane.place(old.trajectories["longitude"], old.trajectories["latitude"])
    moved = replace(old, plane=plane, trajectories=old.trajectories.assign(x_nm=x_nm, y_nm=y_nm))
    changed = replace(moved, flights=old.flights.assign(fuel_kg=old.flights["fuel_kg"] + 1))
    left, right = (lines.get_segments() for lines in compare(old, changed).plot().axes[0].collections[-2:])
    assert len(left) == 3
    for in_a, in_b in zip(left, right, strict=True):
        assert in_a[[0, -1]] == pytest.approx(in_b[[0, -1]], abs=1e-3)


def test_bad_input_is_refused(closure, tmp_path):
    with pytest.raises(InputError, match="the price of fuel is -1"):
        compare(closure.a, closure.b, fuel_eur_per_kg=-1)
    with pytest.raises(InputError, match="a DataFrame is no run"):
        compare(closure.a, closure.b.flights)
    with pytest.raises(InputError, match="one lies in the plane"):
        compare(closure.a, fly([on_earth(flight("A", (8, 50), (9, 50)))]))
    with pytest.raises(InputError, match=r"ends in \.html"):
        closure.write_report(tmp_path / "run.json")


def test_the_command(closure, folder, tmp_path):
    words = ["compare", str(folder / "open"), str(folder / "closed"), "--sectors", str(folder / "sectors.json")]
    done = CliRunner().invoke(app, [*words, "--json", "--fuel-price", "2", "-o", str(tmp_path / "a.html")])
    found = json.loads(done.stdout)
    assert (found["a"], found["b"], found["changed_flights"]) == (closure.a.summary, closure.b.summary, 1)
    assert found["cost_eur"] == pytest.approx(2 * found["difference"]["fuel_kg"])
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "DLH&lt;4&gt;" in page
    assert page.count("<img") == 3
    assert "4 paired, 1 changed: 1 of the 1 whose path crosses the closure" in CliRunner().invoke(app, words).stdout
