"""A run keeps its inputs, and is repeated and measured without the user's files."""

import shutil

import pandas as pd
import pytest
from typer.testing import CliRunner

import rogena_sim
from rogena_sim import InputError
from rogena_sim.api.scenario import with_sectors
from rogena_sim.api.sources import Sources
from rogena_sim.cli.main import app
from rogena_sim.formats.settings import choice_from_word, choices_from_file, choices_from_preset, resolve
from tests.support import ROOT, TABLES, assert_same_tables, box, flight, fly, write_areas

FORMAT_1 = ROOT / "tests/data/format-1"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    files = tmp_path_factory.mktemp("files")
    halves = (([box(-5, -50, 50, 50)], {"name": "WEST"}), ([box(50, -50, 105, 50)], {"name": "EAST"}))
    sectors = write_areas(files / "sectors.geojson", *halves)
    rows = [flight(f"<{number}>", (0, 10 * number), (100, 10 * number)) for number in range(3)]
    found = fly(
        rows,
        settings={"flow.regulate": True},
        out=tmp_path_factory.mktemp("kept") / "<run>",
        wind=pd.DataFrame({"fl": [300, 400], "from_deg": [270, 300], "speed_kt": [40, 80]}),
        region=sectors,
        sectors=sectors,
        declared={"WEST": 2, "EAST": 30},
    )
    shutil.rmtree(files)
    return found


def test_a_run_is_repeated_from_its_folder_and_from_memory(run):
    assert run.summary["flow_delay_s_per_flight"] > 0
    for source in (run.folder, run, rogena_sim.load_run(run.folder)):
        again = rogena_sim.simulate(source)
        assert_same_tables(again, run)
        assert [area.name for area in (*again.region, *again.sectors)] == ["WEST", "EAST"] * 2
        assert again.declared == {"WEST": 2, "EAST": 30}
        assert again.manifest["inputs"] | {"schedule": None} == run.manifest["inputs"]


def test_an_option_replaces_only_its_own_input(run):
    again = rogena_sim.simulate(run, declared={"WEST": 30})
    assert again.summary["flow_delay_s_per_flight"] == 0
    assert again.manifest["wind"] == run.manifest["wind"]
    narrowed = with_sectors(run, Sources(sector_names=("EA*",)))
    assert ([area.name for area in narrowed.sectors], narrowed.declared) == (["EAST"], run.declared)


@pytest.mark.parametrize("name", ["wind.npz", "sectors.geojson", "region.geojson"])
@pytest.mark.parametrize("kept_bytes", [None, 60], ids=["missing", "cut"])
def test_a_damaged_input_is_named_and_never_taken_for_none(name, kept_bytes, run, tmp_path):
    file = shutil.copytree(run.folder, tmp_path / "run") / name
    file.unlink()
    if kept_bytes:
        file.write_bytes((run.folder / name).read_bytes()[:kept_bytes])
    with pytest.raises(InputError, match=name):
        rogena_sim.load_run(file.parent)


@pytest.mark.parametrize(
    ("options", "cure"),
    [({"declared": {"A": 9}}, "--sectors"), ({"sector_names": "A"}, "--sectors"), ({"region_name": "A"}, "--region")],
)
def test_an_option_without_its_file_is_refused(options, cure):
    with pytest.raises(InputError, match=cure):
        fly([flight("A", (0, 0), (50, 0))], **options)


def test_a_setting_that_is_not_set_is_printed_stored_and_can_be_taken_back(run, tmp_path):
    printed = CliRunner().invoke(app, ["settings", "--preset", "realistic"]).stdout
    assert "# uncertainty.seed is not set" in printed
    (tmp_path / "all.toml").write_text(printed)
    assert resolve(choices_from_file(tmp_path / "all.toml")) == resolve(choices_from_preset("realistic"))
    assert rogena_sim.load_run(run.folder).settings.uncertainty.seed is None
    seeded = resolve([choice_from_word("uncertainty.seed=7")])
    assert seeded.uncertainty.seed == 7
    assert resolve([choice_from_word("uncertainty.seed=none")], seeded).uncertainty.seed is None


def test_a_notebook_shows_the_summary_as_text(run):
    shown = run._repr_html_()
    assert all(words in shown for words in ("&lt;run&gt;", "Wind", "3 direct", "losses flown: 0"))


def test_a_region_that_binds_nothing_is_pointed_out(tmp_path, caplog):
    region = write_areas(tmp_path / "region.geojson", ([box(-9, -9, 60, 9)], {}))
    fly([flight("A", (0, 0), (50, 0))], region=region, settings={"rules.stay_inside": True})
    assert not caplog.records
    fly([flight("A", (0, 0), (50, 0))], region=region)
    assert "rules.stay_inside=true" in caplog.text


@pytest.mark.parametrize(("name", "words"), [("study", "--keep-runs"), ("study.toml", "rogena-sim sweep")])
def test_a_study_in_place_of_a_run_is_told_for_what_it_is(name, words):
    with pytest.raises(InputError, match=words):
        rogena_sim.simulate(FORMAT_1 / name)


def test_a_run_of_format_1_gets_the_later_columns_that_are_certain():
    old = rogena_sim.load_run(FORMAT_1 / "run")
    new = rogena_sim.simulate(old)
    for name in TABLES:
        unknown = ["fuel_kg"] if name == "trajectories" else ["closest_approach", "severity"]
        measured = getattr(new, name).drop(columns=unknown, errors="ignore")
        assert dict(getattr(old, name).dtypes) == dict(measured.dtypes)
    added = ["replans", "flow_delay_s", "flow_sector", "fixed_route"]
    pd.testing.assert_frame_equal(old.flights[added], new.flights[added])
    assert old.trajectories["TAS"].equals(old.trajectories["groundspeed"])
    assert "losses flown: 1" in old._repr_html_()
