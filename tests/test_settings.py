import dataclasses
import functools
import json

import pytest

from rogena_sim import InputError
from rogena_sim.formats.settings import choice_from_word, choices_from_file, flattened, resolve, setting_types
from rogena_sim.model.presets import PRESETS
from rogena_sim.model.settings import Settings
from rogena_sim.report import workload
from tests.crowds import crowd
from tests.support import ROOT, SCHEDULES, box, command, flight, fly, write_areas

QUICK = {"genetic.generations": 12, "rivals.steps": 12, "planner.max_entry_delay_s": 20}
MODGA, STDGA, ANNEALING = ({"planner.name": name} for name in ("modga", "stdga", "annealing"))
ERRORS = {key: value for key, value in PRESETS["realistic"].items() if key.startswith("uncertainty.")}
IN_FLIGHT = ERRORS | {"planner.caution": 0.2, "planner.reassign_above": 0}
# For each setting: another value, and what else is needed for it to matter.
CHANGES = {
    "seed": (1, {}),
    "separation.horizontal_nm": (3, {}),
    "separation.vertical_ft": (500, {}),
    "separation.upper_vertical_ft": (1000, {"separation.upper_above_fl": 300}),
    "separation.upper_above_fl": (300, {}),
    "planner.name": ("direct", {}),
    "planner.manoeuvres": (["lateral"], {}),
    "planner.reassign": (False, {"planner.reassign_above": 0}),
    "planner.reassign_above": (0, {}),
    "planner.max_entry_delay_s": (0, {}),
    "planner.buffer_nm": (1, {}),
    "planner.max_level_change_ft": (1000, {}),
    "planner.max_speed_change": (0.01, {}),
    "planner.replan": (False, IN_FLIGHT),
    "planner.caution": (0.3, IN_FLIGHT),
    "routes.nominal": ("filed", {}),
    "rules.enter_on_track": (True, {}),
    "rules.own_levels": (True, {}),
    "wind.from_deg": (90, {"wind.speed_kt": 30}),
    "wind.speed_kt": (30, {}),
    **{key: (2 * value, IN_FLIGHT) for key, value in ERRORS.items()},
    "uncertainty.believed": (2, IN_FLIGHT),
    "uncertainty.seed": (1, IN_FLIGHT),
    "uncertainty.scale": (0.5, IN_FLIGHT),
    "uncertainty.airspeed_memory_s": (200, IN_FLIGHT),
    "uncertainty.vertical_rate_memory_s": (200, IN_FLIGHT),
    "uncertainty.wind_extent_nm": (40, IN_FLIGHT),
    "uncertainty.wind_memory_s": (900, IN_FLIGHT),
    **{f"cost.{each.name}": (each.default * 20, {}) for each in dataclasses.fields(Settings().cost)},
    "cost.hold_nm": (900, {"planner.manoeuvres": ["hold"]}),
    "genetic.grid_nm": (5, MODGA),
    "genetic.max_waypoints": (3, MODGA),
    "genetic.group_size": (10, MODGA),
    "genetic.elite": (1, MODGA),
    "genetic.generations": (5, MODGA),
    "genetic.stall_generations": (1, MODGA),
    "genetic.first_spread_nm": (3, MODGA),
    "genetic.neighbour_mutation": (0.1, MODGA),
    "genetic.count_mutation": (0.9, MODGA),
    "genetic.first_weight_nm": (500, MODGA),
    "genetic.weight_nm_per_generation": (100, MODGA),
    "rivals.standard_crossover": (0.1, STDGA),
    "rivals.standard_mutation": (0.9, STDGA),
    "rivals.standard_count_mutation": (0.9, STDGA),
    "rivals.starts": (5, ANNEALING),
    "rivals.steps": (3, ANNEALING),
    "rivals.step_count_mutation": (0.1, ANNEALING),
    "rivals.temperature_nm": (50, ANNEALING),
    "rivals.cooling": (0.01, ANNEALING | {"rivals.temperature_nm": 50}),
    "rogena.geometric_seeds": (False, {}),
    "rogena.polish": (False, {}),
    "rogena.stall_generations": (1, {}),
    "rogena.look_ahead_s": (0, {}),
    "rogena.coming_conflict_nm": (1, {}),
    "rogena.coming_detour_share": (0, {}),
    "rogena.coming_entry_nm": (0, {}),
    "flight.bank_deg": (15, {}),
    "flight.acceleration_fps2": (0.5, {}),
    "flight.hold_s": (600, {"planner.name": "filed"}),
    "performance.source": ("classes", {}),
    "traffic.factor": (0.5, {}),
    "traffic.shift_s": (10, {"traffic.factor": 1.2}),
    "traffic.scatter_nm": (10, {"traffic.factor": 1.2}),
    "areas.names": (["R1"], {}),
    "areas.kinds": (["D"], {}),
    "areas.hours": (["12:00-13:00"], {}),
    "areas.lower_fl": (500, {}),
    "areas.upper_fl": (100, {}),
    "areas.buffer_nm": (3, {}),
    "areas.rules": ([{"names": "R1"}], {}),
    **{f"workload.{each.name}": (1, {"planner.reassign_above": 0}) for each in dataclasses.fields(Settings().workload)},
    "workload.factor": (2, {}),
    "workload.hold_s": (1, {"planner.name": "filed"}),
    "log.interval_s": (10, {}),
}
TESTED_ELSEWHERE = {
    *(f"schedule.{each.name}" for each in dataclasses.fields(Settings().schedule)),
    *("performance.bada_dir", "wind.at", "flow.regulate", "rules.stay_inside", "uncertainty.speed_response_s"),
    *("flow.method", "flow.reroute", "flow.min_open_s"),
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    shapes = (([box(8, 8, 14, 14)], {"name": "R1", "kind": "R"}), ([box(-14, -6, -9, 0)], {"name": "D1", "kind": "D"}))
    areas = write_areas(tmp_path_factory.mktemp("areas") / "areas.json", *shapes)
    rows = [*crowd(2, 25), flight("HOLD", (0, 60), (80, 60), 200, speed_kt=None, waypoints="40 60|40 60")]

    @functools.cache
    def flown(settings):
        run = fly(rows, areas=areas, settings=json.loads(settings))
        return run.trajectories.to_numpy().tolist(), workload(run).to_numpy().tolist()

    return lambda settings: flown(json.dumps(QUICK | settings))


@pytest.mark.parametrize("key", sorted(setting_types().keys() - TESTED_ELSEWHERE))
def test_each_setting_has_an_effect(key, result):
    value, others = CHANGES[key]
    assert result(others | {key: value}) != result(others)


def test_each_setting_is_in_the_manual():
    manual = (ROOT / "docs/settings.md").read_text("utf-8")
    for key, value in flattened(dataclasses.asdict(Settings())):
        shown = f"{value:g}" if isinstance(value, float) else json.dumps(value).replace("null", "none")
        assert f"| `{key}` | `{shown}` |" in manual


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("separation.horizontal=3", "Did you mean 'separation.horizontal_nm'"),
        ("reassign=false", "Did you mean 'planner.reassign'"),
        ("planner.name=best", "'rogena', 'modga'"),
        ("separation.horizontal_nm=-1", "greater than 0"),
        ("separation.horizontal_nm=nan", "cannot be nan"),
        ("traffic.factor=true", "not a switch"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cure(word, message):
    with pytest.raises(InputError, match=message):
        resolve([choice_from_word(word)])


def test_the_preset_then_the_file_then_the_flags(tmp_path):
    (tmp_path / "my.toml").write_text('seed = 3\n[planner]\nname = "stdga"\nbuffer_nm = 1\nmax_entry_delay_s = 9\n')
    words = (
        "--preset",
        "paper",
        "--config",
        tmp_path / "my.toml",
        "--set",
        "planner.buffer_nm=2",
        "--planner",
        "direct",
    )
    done = command("run", SCHEDULES / "head-on.csv", "-o", tmp_path / "run", *words, "--json")
    manifest = json.loads((tmp_path / "run/run.json").read_text())
    assert json.loads(done.stdout) == manifest["summary"]
    chosen = dict(flattened(manifest["settings"]))
    keys = ("separation.upper_above_fl", "seed", "planner.max_entry_delay_s", "planner.buffer_nm", "planner.name")
    assert [chosen[key] for key in keys] == [300, 3, 9, 2, "direct"]


def test_a_folder_named_with_a_tilde_lies_beside_the_settings_file(tmp_path):
    (tmp_path / "my.toml").write_text('[performance]\nsource = "bada"\nbada_dir = "~x"')
    assert resolve(choices_from_file(tmp_path / "my.toml")).performance.bada_dir == str(tmp_path / "~x")
