"""Sweeps over areas, wind and presets, from Python."""

import dataclasses
import logging

import pandas as pd
import pytest

import rogena_sim
from rogena_sim import InputError
from rogena_sim.api.library import choices_for
from rogena_sim.api.scenario import read_scenario
from rogena_sim.api.sources import Sources
from rogena_sim.cli.progress import progress_bar
from rogena_sim.report.studies.sweep_words import for_terminal
from rogena_sim.studies.job import Outcome, Tables, checked_job
from rogena_sim.studies.results import differences_table, results_table
from rogena_sim.studies.study_file import read_study
from tests.support import box, flight, head_on, write_areas

pytestmark = pytest.mark.usefixtures("cases_in_process")

# One flight can go round the area "ahead". The other ends in "trap".
DAY = pd.DataFrame([flight("A", (0, 0), (160, 0)), flight("B", (0, 100), (160, 100))]).assign(aircraft_type="A320")


@pytest.fixture
def areas(tmp_path):
    shapes = (([box(70, -10, 90, 10)], {"name": "ahead"}), ([box(150, 90, 170, 110)], {"name": "trap"}))
    return write_areas(tmp_path / "areas.geojson", *shapes)


def test_a_closure_is_costed_against_the_case_without_areas(areas, tmp_path):
    study = {"schedule": DAY, "settings": {"areas.names": ["ahead"]}, "sweep": {"areas": ["none", areas]}}
    swept = rogena_sim.sweep(study)
    closed = rogena_sim.simulate(DAY, areas, {"areas.names": ["ahead"]}).summary
    assert swept.results["areas"].tolist() == ["none", str(areas)]
    assert swept.differences["flown_nm"].tolist() == pytest.approx([closed["extra_nm"]])
    assert closed["extra_nm"] > 1
    assert (swept.folder, swept.failures) == (None, [])


def test_no_names_pick_every_area_and_are_labelled_so(areas, tmp_path):
    study = {"schedule": DAY, "areas": areas, "sweep": {"areas.names": [["ahead"], []]}}
    swept = rogena_sim.sweep(study, tmp_path / "out")
    assert swept.results[["areas.names", "intrusions"]].to_numpy().tolist() == [["ahead", 0], ["all", 1]]
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "out/differences.parquet"), swept.differences)
    for text in (str(swept), (tmp_path / "out/report.html").read_text("utf-8")):
        assert all(words in text for words in ("Intrusions", "Workload", "could not avoid an area"))


@pytest.mark.parametrize(
    ("key", "settings", "label"),
    [
        ("areas.kinds", {}, "all"),
        ("areas.rules", {}, "all"),
        ("areas.rules", {"areas.names": ["trap"]}, "no further rules"),
        ("areas.names", {"areas.rules": [{"names": "trap"}]}, "by areas.rules"),
        ("areas.hours", {}, "their own"),
    ],
)
def test_no_empty_list_that_leaves_areas_closed_is_labelled_none(key, settings, label):
    (case,) = read_study({"schedule": DAY, "settings": settings, "sweep": {key: [[]]}}).cases
    assert case.values == {key: label}


def test_a_wind_is_swept_against_still_air():
    wind = pd.DataFrame({"fl": [350], "from_deg": [270], "speed_kt": [50]})
    swept = rogena_sim.sweep({"schedule": DAY, "sweep": {"wind": ["none", wind]}})
    assert swept.results["wind"].tolist() == ["none", "wind 2"]
    still_kg, pushed_kg = swept.results["fuel_kg"]
    assert pushed_kg / still_kg == pytest.approx(450 / 500, rel=0.01)


def test_a_preset_is_swept_beneath_the_studys_own_settings():
    study = {"schedule": DAY, "settings": {"planner.name": "stdga"}, "sweep": {"preset": ["none", "paper"]}}
    settings = [case.settings for case in read_study(study).cases]
    assert [(each.planner.name, each.separation.upper_above_fl) for each in settings] == [
        ("stdga", 410),
        ("stdga", 300),
    ]
    with pytest.raises(InputError, match="preset cannot be 'papr'"):
        read_study(study | {"sweep": {"preset": ["papr"]}})


def test_errors_and_caution_are_swept_under_the_realistic_preset():
    day = pd.DataFrame(head_on())
    values = {"planner.caution": [0, 1], "uncertainty.seed": ["none", 5]}
    results = rogena_sim.sweep({"schedule": day, "preset": "realistic", "sweep": values}).results
    assert results["uncertainty.seed"].tolist() == ["not set", "5"] * 2
    assert results["fuel_kg"].nunique() == 4
    alone = rogena_sim.simulate(day, preset="realistic", settings={"uncertainty.seed": 5})
    assert results["fuel_kg"].iloc[-1] == alone.summary["fuel_kg"]


def test_differences_are_paired_by_seed_and_skip_a_seed_that_failed():
    fuel_kg = {("open", 0): 100, ("open", 1): 900, ("open", 2): 500, ("closed", 0): 110, ("closed", 1): 914}
    cases = [({"areas": name, "seed": seed}, "", Outcome({"fuel_kg": kg})) for (name, seed), kg in fuel_kg.items()]
    cases.append(({"areas": "closed", "seed": 2}, "", Outcome(error="its worker died")))
    (row,) = differences_table(results_table(cases), ["areas"]).to_dict("records")
    assert (row["areas"], row["seeds"], row["fuel_kg"]) == ("closed", 2, 12)
    assert row["fuel_kg_margin"] == pytest.approx(12.7062 * 2)


def test_a_case_has_another_id_when_any_input_differs(areas):
    scenario = read_scenario(pd.DataFrame(head_on()).assign(aircraft_type="A320"))
    job = checked_job(scenario)
    volumes = read_scenario(DAY, Sources(areas=(areas,))).areas
    wind = read_scenario(DAY, choices=choices_for({"wind.speed_kt": 9})).wind
    inputs = {"areas": volumes, "region": volumes, "sectors": volumes, "declared": {"ahead": 40}, "wind": wind}
    others = [checked_job(dataclasses.replace(scenario, **{name: value})) for name, value in inputs.items()]
    table = job.tables.lookup("A320")
    for change in ({"ceiling_ft": table.ceiling_ft - 1000}, {"size": "heavy"}):
        others.append(dataclasses.replace(job, tables=Tables({"A320": dataclasses.replace(table, **change)})))
    assert len({job.id, *(other.id for other in others)}) == 1 + len(others)
    assert checked_job(dataclasses.replace(scenario, inputs={"schedule": {"name": "renamed.csv"}})).id == job.id


def test_progress_is_logged_in_twenty_steps_when_there_is_no_terminal(caplog, capsys):
    with caplog.at_level(logging.INFO), progress_bar("Running cases", logged=True) as progress:
        for done in range(1001):
            progress(done, 1000)
    assert [record.args[1] for record in caplog.records] == list(range(0, 1001, 50))


def test_a_table_is_cut_into_blocks_that_fit_the_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    table = pd.DataFrame({"areas": ["none", "closure.geojson"], **{f"figure {n}": ["1.0", "22.5"] for n in range(9)}})
    blocks = [block.splitlines() for block in for_terminal(table, ["areas"]).split("\n\n")]
    assert max(len(line) for block in blocks for line in block) <= 60
    assert [block[2].split() for block in blocks] == [["closure.geojson", *["22.5"] * count] for count in (4, 4, 1)]


def test_a_sweep_opens_with_its_answer_and_has_the_indicators_of_its_sectors(areas, tmp_path):
    study = {"schedule": DAY, "sectors": areas, "sweep": {"wind.speed_kt": [0, 50]}, "settings": {"wind.from_deg": 90}}
    swept = rogena_sim.sweep(study, tmp_path / "out")
    still_kg, against_kg = swept.results["fuel_kg"]
    in_sight = (tmp_path / "out/report.html").read_text("utf-8").partition("<details>")[0]
    answer = f"Fuel is least with wind.speed_kt = 0 ({still_kg:,.0f} kg), and greatest with wind.speed_kt = 50 "
    assert f"{answer}({against_kg - still_kg:+,.0f} kg). No case had a loss of separation." in in_sight
    assert swept.results["airspace_flown_nm"].tolist() == pytest.approx([30, 30])
    assert swept.results["flight_hours"].tolist() == pytest.approx([30 / 450, 30 / 400], rel=1e-3)
