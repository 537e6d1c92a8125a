"""A run keeps its inputs, and is repeated and measured without the user's files."""

import shutil

import pandas as pd
import pytest

import rogena_sim
from rogena_sim import InputError
from rogena_sim.api.scenario import with_sectors
from tests.support import assert_same_tables, box, flight, fly, write_areas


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
    for source in (run.folder, run, rogena_sim.load_run(run.folder)):
        again = rogena_sim.simulate(source)
        assert_same_tables(again, run)
        assert [area.name for area in (*again.region, *again.sectors)] == ["WEST", "EAST"] * 2
        assert again.declared == {"WEST": 2, "EAST": 30}
        assert again.manifest["inputs"] | {"schedule": None} == run.manifest["inputs"]


def test_an_option_replaces_only_its_own_input(run):
    again = rogena_sim.simulate(run, declared={"WEST": 30})
    assert again.summary["delayed"] == 0
    assert again.manifest["wind"] == run.manifest["wind"]
    narrowed = with_sectors(run, sector_names="EA*")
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


def test_a_notebook_shows_the_summary_as_text(run):
    shown = run._repr_html_()
    assert all(words in shown for words in ("&lt;run&gt;", "Wind", "3 direct", "losses flown: 0"))
