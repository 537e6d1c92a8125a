"""Opening schemes, against brute force and by hand."""

import functools
import itertools
import json
import math
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import rogena_sim
from rogena_sim import report
from rogena_sim.cli.main import app
from rogena_sim.model.area import Area
from rogena_sim.sectors.opening import find_scheme
from rogena_sim.sectors.sectorisation import Configuration, Hours, Sectorisation, SectorPlan, Staffing
from rogena_sim.sectors.visits import Visits
from tests.support import box, flight, fly, write_areas

STEPS = 24  # of five minutes


def invented_centre(draw):
    """Sectors as sets of letters, each with a capacity and entry times in whole minutes of two hours."""
    letters = "ABCDE"[: draw.randint(2, 5)]
    joined = {"".join(sorted(draw.sample(letters, draw.randint(2, len(letters))))) for _ in range(draw.randint(1, 7))}
    names = [*letters, *sorted(joined)]
    minutes = {
        name: [1, 118, *(int(draw.triangular(0, 118, draw.uniform(0, 118))) for _ in range(18))] for name in names
    }
    return letters, minutes, {name: draw.randint(9, 19) for name in names}


def covers_of(letters, names):
    every = (each for count in range(1, len(letters) + 1) for each in itertools.combinations(names, count))
    return [each for each in every if sorted("".join(each)) == list(letters)]


def excess_in(minutes, capacity, step):
    """The most by which the 60 minutes about any moment of the step are over."""
    moments = range(5 * step, 5 * step + 6)
    return max(0, *(sum(moment - 30 <= each < moment + 30 for each in minutes) - capacity for moment in moments))


def best_by_brute_force(covers, excess, positions, least):
    """The least (excess, sector steps) over every way to cut the time into periods, and every cover for each."""

    @functools.cache
    def best_from(first):
        totals = [(0, 0) if first == STEPS else (math.inf, math.inf)]
        for after, cover in itertools.product(range(first + least, STEPS + 1), covers):
            if len(cover) <= min(positions[first:after]):
                rest = best_from(after)
                own = sum(sum(excess[name][first:after]) for name in cover)
                totals.append((rest[0] + own, rest[1] + len(cover) * (after - first)))
        return min(totals)

    return best_from(0)


@settings(max_examples=60, deadline=None)
@given(st.integers(0, 10**9), st.integers(1, 10), st.booleans(), st.booleans())
def test_the_scheme_is_as_good_as_the_best_by_brute_force(seed, least, is_short_of_staff, has_configurations):
    draw = random.Random(seed)
    letters, minutes, capacities = invented_centre(draw)
    covers = covers_of(letters, minutes)
    if has_configurations:
        covers = draw.sample(covers, draw.randint(1, len(covers)))
    positions, staffing = [math.inf] * STEPS, []
    for first, after in ((0, 9), (9, 20)) if is_short_of_staff else ():
        count = min(map(len, covers)) + draw.randint(0, 2)
        positions[first:after] = [count] * (after - first)
        staffing.append(Staffing(count, Hours(300 * first, 300 * after)))
    parts = {name: tuple(name) for name in minutes if len(name) > 1}
    plan = SectorPlan([Area(name, ()) for name in letters], capacities, Sectorisation(parts=parts), (0, 7200))
    visits = {
        name: Visits(np.arange(20), 60.0 * np.array(own), 60.0 * np.array(own) + 30) for name, own in minutes.items()
    }
    configurations = [Configuration("X", str(cover), cover) for cover in covers if has_configurations]
    scheme = find_scheme(plan, visits, configurations, staffing, 300 * least)

    excess = {name: [excess_in(minutes[name], capacities[name], step) for step in range(STEPS)] for name in minutes}
    total = sector_steps = reached = 0
    for sectors, hours in scheme.periods:
        first, after = int(hours.start_s / 300), int(hours.end_s / 300)
        assert first == reached and after - first >= least
        assert set(sectors) in map(set, covers) and len(sectors) <= min(positions[first:after])
        total += sum(sum(excess[name][first:after]) for name in sectors)
        sector_steps += len(sectors) * (after - first)
        reached = after
    assert reached == STEPS
    assert (total, sector_steps) == best_by_brute_force(covers, excess, positions, least)
    assert scheme.excess_entries == pytest.approx(total / 12)


DECLARED = pd.DataFrame({"sector": ["N", "S", "ALL"], "capacity_per_h": [6, 6, 6], "parts": ["", "", "N+S"]})


@pytest.fixture(scope="module")
def sectors(tmp_path_factory):
    halves = (([box(-9, 0, 40, 50)], {"name": "N"}), ([box(-9, -50, 40, 0)], {"name": "S"}))
    return write_areas(tmp_path_factory.mktemp("sectors") / "sectors.json", *halves)


def traffic():
    """One flight at 00:10 and one at 04:10; and from 02:00 to 02:21, four in each half."""
    minutes = [10, *range(120, 142, 3), 250]
    return [flight(f"F{n}", (0, 20 * (-1) ** n), (30, 20 * (-1) ** n), time_s=60 * m) for n, m in enumerate(minutes)]


def rows_of(table):
    return [(f"{start:%H:%M}", f"{end:%H:%M}", sector) for start, end, sector in table.to_numpy()]


def test_the_centre_is_split_for_as_long_as_the_hour_about_a_moment_is_over(sectors, tmp_path):
    """Seven entries lie within 30 minutes of each moment after 01:48, and up to 02:33."""
    run = fly(traffic(), sectors=sectors, declared=DECLARED, out=tmp_path / "run")
    done = CliRunner().invoke(app, ["opening", str(run.folder), "-o", str(tmp_path / "scheme.csv"), "--json"])
    assert json.loads(done.stdout) == pytest.approx(
        {"sector_hours": 5 + 50 / 60, "peak_positions": 2, "excess_entries": 0}
    )
    assert (tmp_path / "scheme.png").read_bytes().startswith(b"\x89PNG")
    scheme = rogena_sim.opening_scheme(run)
    split = [("01:45", "02:35", name) for name in "NS"]
    assert rows_of(scheme.table) == [("00:00", "01:45", "ALL"), *split, ("02:35", "05:00", "ALL")]
    under_it = rogena_sim.simulate(run, settings={"flow.regulate": True}, opening=tmp_path / "scheme.csv")
    assert under_it.summary["flow_delay_s_per_flight"] == 0
    assert report.demand(under_it)["entries"].to_dict() == {"N": 4, "S": 4, "ALL": 2}
    assert rogena_sim.opening_scheme(run, min_open=90).summary["sector_hours"] == 6.5


def test_a_run_with_positions_finds_its_scheme_and_keeps_it(sectors, tmp_path):
    """With one position, the seventh and eighth flights of the peak follow the first two by an hour."""
    regulate = {"flow.regulate": True}
    run = fly(traffic(), settings=regulate, sectors=sectors, declared=DECLARED, positions=1, out=tmp_path / "run")
    assert run.flights["flow_delay_s"].sum() == 2 * 42 * 60
    assert rogena_sim.load_run(run.folder).sectorisation == run.sectorisation
    assert rogena_sim.simulate(run.folder).summary == run.summary
    assert rogena_sim.simulate(run, positions=2).summary["flow_delay_s_per_flight"] == 0
    longer = rogena_sim.simulate(run, settings={"flow.min_open_s": 5400}, positions=2)
    assert [hours.end_s - hours.start_s for names, hours in longer.sectorisation.opening if len(names) == 2] == [5400]
    # The demand for a new scheme is that before regulation.
    assert rogena_sim.opening_scheme(run).summary["peak_positions"] == 2
    assert rogena_sim.opening_scheme(run, positions=1).summary["excess_entries"] > 0


def test_centres_change_at_their_own_times_unless_they_share_too_few_positions():
    """Each centre must split about its own peak, at 01:00 and at 01:20."""
    parts = {"AB": ("A", "B"), "CD": ("C", "D")}
    plan = SectorPlan([Area(name, ()) for name in "ABCD"], {"AB": 1, "CD": 1}, Sectorisation(parts=parts), (0, 0))
    times_s = {name: np.array([0.0, peak_s + 1, peak_s + 1, 9000]) for name, peak_s in (("AB", 3600), ("CD", 4800))}
    visits = {each: Visits(np.arange(4), own, own + 1) for name, own in times_s.items() for each in (name, *name)}
    listed = [Configuration(name, "", sectors) for name in parts for sectors in ((name,), parts[name])]

    def splits(staffing):
        periods = find_scheme(plan, visits, listed, staffing, 1800).periods
        return [(hours.start_s / 60, hours.end_s / 60, len(sectors)) for sectors, hours in periods if len(sectors) > 1]

    assert splits([]) == [(30, 95, 2), (50, 115, 2)]
    assert max(count for *_, count in splits([Staffing(3)])) == 3


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"declared": {"N": 6, "S": 6}, "positions": 1}, "it takes 2"),
        ({"declared": {"Gone": 6}}, "needs the capacities"),
        ({"declared": DECLARED, "positions": 1.5}, "whole number"),
        ({"declared": DECLARED, "min_open": 0}, "--min-open"),
        (
            {
                "declared": DECLARED,
                "configurations": pd.DataFrame({"centre": "X", "configuration": 1, "sector": ["N", "ALL"]}),
            },
            "covers its centre once",
        ),
    ],
)
def test_a_question_without_an_answer_is_refused(sectors, inputs, message):
    with pytest.raises(rogena_sim.InputError, match=message):
        rogena_sim.opening_scheme(fly(traffic()), **inputs | {"sectors": sectors})


def test_a_sweep_varies_the_positions_and_the_traffic(sectors, tmp_path, cases_in_process):
    study = {"schedule": pd.DataFrame(traffic()), "sectors": sectors, "declared": DECLARED}
    study |= {"settings": {"flow.regulate": True}, "sweep": {"positions": [2, 1], "traffic.factor": [1, 0.5]}}
    results = rogena_sim.sweep(study, tmp_path / "study").results.set_index(["positions", "traffic.factor"])
    assert results["flow_delay_s_per_flight"].to_dict() == {(2, 1): 0, (2, 0.5): 0, (1, 1): 504, (1, 0.5): 0}
    assert results["peak_positions"].to_dict() == {(2, 1): 2, (2, 0.5): 1, (1, 1): 1, (1, 0.5): 1}
    assert {"positions", "delay-against-growth"} <= {path.stem for path in (tmp_path / "study/plots").iterdir()}


def test_a_comparison_measures_each_run_under_its_own_scheme(sectors):
    a, b = (fly(traffic(), sectors=sectors, declared=DECLARED, positions=count) for count in (1, 2))
    comparison = rogena_sim.compare(a, b)
    assert comparison.sectors.loc["ALL", ["entries_a", "entries_b"]].tolist() == [10, 2]
    assert "5.8 sector hours, at most 2 at once" in str(comparison)
