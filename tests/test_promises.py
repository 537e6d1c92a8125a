"""What every later release must keep. Add to these lists and to tests/data; never change or remove anything."""

import dataclasses
import inspect
import json
import shutil

import pandas as pd
import pytest
import typer

import rogena_sim
from rogena_sim import report
from rogena_sim.cli.main import app
from tests.support import ROOT, TABLES, command

STORED = ROOT / "tests/data/format-1"
STORED_2 = ROOT / "tests/data/format-2"
STORED_3 = ROOT / "tests/data/format-3"
SECTOR_OPTIONS = "--sectors --sector-names --declared --opening --configurations"
RUN_OPTIONS = (
    "--out -o --areas --planner --preset --config --set --seed --report --overwrite --json "
    f"--wind --region --region-name --routes --free-route --free-route-name --growth --positions {SECTOR_OPTIONS}"
)
OPTIONS = {
    "run": RUN_OPTIONS,
    "generate": "--out -o --flights --hours --seed --pattern --start --centre --size --planar --angle --level "
    "--climbing --fleet --profile",
    "import": "--out -o --box --region --min-fl --max-fl --level --min-duration --max-gap --column --altitude-unit "
    "--date-order --timezone --encoding --region-name --from --to --time-format --wind --fit-wind --profile",
    "areas": "--planar --json --name --kind --level --at --all",
    "export": f"--to --out -o --table {SECTOR_OPTIONS}",
    "report": SECTOR_OPTIONS,
    "compare": f"--out -o --json --fuel-price --delay-price --time-price --co2-price {SECTOR_OPTIONS}",
    "opening": "--out -o --sectors --sector-names --declared --configurations --positions --min-open --json",
    "sweep": "--out -o --workers --scheduler --keep-runs",
    "capacity": f"{RUN_OPTIONS} --seeds --max-unresolved --delay --on-time --max-extra --max-workload --sectors "
    "--precision --max-factor --workers --scheduler --keep-runs --max-losses --by-sector --baseline",
    "paper": "--out -o --tracks --quick",
    "console": f"{RUN_OPTIONS} --port --browser --no-browser",
    "settings": "--preset --config --set",
}
BY_SECTOR = "conflict_geometry costs entry_counts occupancy plot_counts plot_hot_spots plot_routes sector_summary"
REPORT_ARGUMENTS = {
    **dict.fromkeys([*BY_SECTOR.split(), "workload", "demand", "overloads", "visits", "indicators"], "run sectors"),
    **dict.fromkeys(["plot_costs", "plot_profiles"], "run"),
    "write_report": "folder sectors sector_names declared out opening configurations",
}
SECTOR_INPUTS = "sectors sector_names declared opening configurations"
SIMULATE = (
    f"schedule areas settings planner out preset overwrite wind region region_name {SECTOR_INPUTS} positions "
    "routes free_route free_route_name growth"
)
ARGUMENTS = {
    "simulate": SIMULATE,
    "load_run": "folder",
    "read_airspace": "source names kinds planar",
    "import_tracks": "tracks out box region region_name min_fl max_fl level start end min_duration max_gap columns "
    "altitude_unit date_order time_format timezone encoding wind fit_wind profile",
    "generate": "flights hours seed pattern start centre size planar angle level climbing fleet profile out",
    "export": f"run to out table {SECTOR_INPUTS}",
    "sweep": "study out workers scheduler keep_runs progress",
    "capacity": f"{SIMULATE} by_sector baseline seeds max_unresolved max_losses delay on_time max_extra max_workload "
    "precision max_factor workers scheduler keep_runs",
    "opening_scheme": "run out sectors sector_names declared configurations positions min_open",
    "compare": f"a b {SECTOR_INPUTS} fuel_eur_per_kg delay_eur_per_min time_eur_per_min co2_eur_per_t",
    "Waypoint": "x_nm y_nm fl speed_factor speed_kt",
    "Plan": "route trajectory extra_nm losses intrusions",
    "Run": "summary flights trajectories conflicts direct_conflicts events settings areas plane manifest folder "
    "schedule wind region sectors declared decisions free_route growth sectorisation",
}


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(STORED, tmp_path / "stored")


def test_the_commands_and_their_options():
    found = {
        name: {word for each in subcommand.params for word in each.opts + each.secondary_opts if word[0] == "-"}
        for name, subcommand in typer.main.get_command(app).commands.items()
    }
    assert found == {name: set(words.split()) for name, words in OPTIONS.items()}


def test_the_public_names_and_their_arguments():
    assert set(rogena_sim.__all__) == {*ARGUMENTS, "InputError", "Planner", "Request"}
    assert set(report.__all__) == set(REPORT_ARGUMENTS)
    for module, promised in ((rogena_sim, ARGUMENTS), (report, REPORT_ARGUMENTS)):
        for name, arguments in promised.items():
            found = inspect.signature(getattr(module, name)).parameters
            by_place = [each for each in found if found[each].kind != inspect.Parameter.KEYWORD_ONLY]
            assert by_place == arguments.split()[: len(by_place)]
            assert set(found) == set(arguments.split())
    assert {"start", "exit", "seed", "assess"} <= set(dir(rogena_sim.Request))


def test_a_run_of_format_1_opens_whole():
    run, manifest = rogena_sim.load_run(STORED / "run"), json.loads((STORED / "run/run.json").read_text())
    assert [len(getattr(run, name)) for name in TABLES] == [3, 17, 1, 4, 16]
    assert run.summary == manifest["summary"]
    assert run.flights.set_index("flight_id")["outcome"].to_dict() == {
        "0012": "unresolved",
        "TWIN": "unresolved",
        "WEST": "rerouted",
    }
    assert (run.settings.planner.max_entry_delay_s, run.areas[0].name, run.areas[0].upper_fl) == (0, "Box", 400)


def test_a_run_of_format_1_is_repeated_with_its_decisions_and_keeps_every_column():
    old, new = rogena_sim.load_run(STORED / "run"), rogena_sim.simulate(STORED / "run")
    assert "stopped the search in generation 2" in list(new.events["detail"])
    assert old.summary.keys() <= new.summary.keys()
    for name in TABLES:
        assert dict(getattr(old, name).dtypes).items() <= dict(getattr(new, name).dtypes).items()


def test_a_run_of_format_1_is_reported(stored):
    assert "WEST" in report.write_report(stored / "run").read_text("utf-8")


def test_a_run_of_format_2_opens_whole_and_is_reported(tmp_path):
    run = rogena_sim.load_run(STORED_2 / "run")
    assert run.summary == json.loads((STORED_2 / "run/run.json").read_text())["summary"]
    assert (run.summary["flights"], run.summary["replans"], run.summary["losses"]) == (4, 1, 0)
    assert (run.settings.uncertainty.seed, run.settings.uncertainty.wind_kt) == (7, 5.54)
    assert run.wind.altitudes_ft.tolist() == [30_000, 39_000]
    assert ([each.name for each in run.sectors], run.region[0].name, run.declared) == (["MID"], "ALL", {"MID": 2})
    assert run.flights.set_index("flight_id")["flow_sector"]["LATE"] == "MID"
    assert run.trajectories["wind_u"].min() > 20
    assert "MID" in report.write_report(run, out=tmp_path / "report.html").read_text("utf-8")


def test_a_run_of_format_2_is_repeated_in_its_wind_with_its_errors_and_keeps_every_column():
    old = rogena_sim.load_run(STORED_2 / "run")
    new = rogena_sim.simulate(STORED_2 / "run")
    assert old.summary.keys() <= new.summary.keys()
    for name in TABLES:
        assert dict(getattr(old, name).dtypes).items() <= dict(getattr(new, name).dtypes).items()
    entries = [run.trajectories.groupby("flight_id")[["TAS", "wind_u", "wind_v"]].first() for run in (old, new)]
    pd.testing.assert_series_equal(*(each["TAS"] for each in entries), rtol=1e-3, atol=0.1)
    # That release tied the wind's error to the run's map, which was a fault. So the same seed now gives another draw.
    assert (new.wind.east_kt == old.wind.east_kt).all() and (new.wind.north_kt == old.wind.north_kt).all()
    pd.testing.assert_frame_equal(*entries, rtol=0, atol=3 * old.settings.uncertainty.wind_kt)


def test_a_run_of_format_3_opens_whole_and_is_repeated_on_its_routes_under_its_scheme():
    old = rogena_sim.load_run(STORED_3 / "run")
    assert old.summary == json.loads((STORED_3 / "run/run.json").read_text())["summary"]
    assert (old.settings.routes.nominal, old.free_route[0].name, len(old.growth)) == ("filed", "FRA", 1)
    assert report.demand(old).loc["BOTH", "declared_per_h"] == 2
    new = rogena_sim.simulate(STORED_3 / "run")
    assert old.summary.keys() <= new.summary.keys()
    for name in TABLES:
        assert dict(getattr(old, name).dtypes).items() <= dict(getattr(new, name).dtypes).items()
    assert list(new.flights["nominal_nm"]) == pytest.approx(list(old.flights["nominal_nm"]))
    assert list(new.flights["flow_sector"]) == list(old.flights["flow_sector"])


def test_stored_schedules_and_settings_mean_the_same():
    run = rogena_sim.simulate(STORED / "schedule.csv", STORED / "areas.geojson", STORED / "settings.toml")
    old = rogena_sim.load_run(STORED / "run")
    assert dataclasses.asdict(run.settings) == dataclasses.asdict(old.settings)
    assert run.summary["direct_nm"] == pytest.approx(old.summary["direct_nm"])


def test_a_study_of_format_1_goes_on(stored):
    command("sweep", stored / "study.toml", "-o", stored / "study", "--workers", 1)
    for name in ("results", "means"):
        old, new = (pd.read_parquet(folder / f"study/{name}.parquet") for folder in (STORED, stored))
        assert set(old.columns) <= set(new.columns)
        assert list(old["losses"]) == list(new["losses"])


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("run/run.json", "report run"),
        ("run/decisions.json", "run run -o again"),
        ("study/study.json", "sweep study.toml -o study"),
    ],
)
def test_a_newer_format_gets_a_clear_message(file, words, stored):
    (stored / file).write_text(json.dumps(json.loads((stored / file).read_text()) | {"format_version": 99}))
    assert "Install a newer rogena-sim" in command(*words.split(), status=2, cwd=stored).stderr
