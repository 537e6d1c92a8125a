"""A study file, read and checked as a whole."""

import difflib
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from rogena_sim.formats.settings import (
    Choice,
    beside,
    choices_from_preset,
    choices_in,
    flattened,
    line_of,
    read_toml,
    resolve,
)
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.settings import Settings

_KEYS = {
    "schedule": (str, 'schedule = "day.csv"'),
    "areas": (list, 'areas = ["areas.geojson"]'),
    "sectors": (str, 'sectors = "sectors.geojson"'),
    "preset": (str, 'preset = "paper"'),
    "seeds": (list, "seeds = [0, 1, 2]"),
    "keep_runs": (bool, "keep_runs = true"),
    "settings": (dict, "a table, [settings]"),
    "sweep": (dict, "a table, [sweep]"),
}


class StudyCase(NamedTuple):
    """`values` holds what each swept key has in this case, as a cell of the results."""

    values: dict[str, Any]
    schedule: Path
    settings: Settings

    def __str__(self) -> str:
        return ", ".join(f"{key}={value}" for key, value in (self.values | {"seed": self.settings.seed}).items())


@dataclass(frozen=True)
class Study:
    path: Path
    keys: list[str]
    cases: list[StudyCase]
    areas: list[Path]
    sectors: Path | None
    keep_runs: bool


def read_study(path: Path) -> Study:
    """Raises `InputError` with every fault in the file itself. The files that it names are not yet read."""
    study, text = read_toml(path)
    if isinstance(study.get("areas"), str):
        study["areas"] = [study["areas"]]
    if faults := [Fault(*fault[1:], str(path), line_of(fault[0], text)) for fault in _faults(study)]:
        raise InputError(faults)
    swept = dict(flattened(study.get("sweep", {})))
    preset = choices_from_preset(study["preset"]) if "preset" in study else []
    fixed = [*preset, *choices_in(study.get("settings", {}), path, text)]
    axes = {key: [choices_in({key: each}, path, text)[0] for each in values] for key, values in swept.items()}
    if "seeds" in study:
        axes["seed"] = [Choice("seed", seed, str(path), line_of("seeds", text)) for seed in study["seeds"]]
    keys, cases = [key for key in swept if key != "seed"], []
    refused: dict[Fault, None] = {}
    for combination in itertools.product(*axes.values()):
        chosen = {choice.key: choice.value for choice in combination}
        try:
            settings = resolve([*fixed, *(choice for choice in combination if choice.key != "schedule")])
        except InputError as error:
            refused |= dict.fromkeys(error.faults)
            continue
        values = {key: chosen[key] if key == "schedule" else _cell(settings, key) for key in keys}
        cases.append(StudyCase(values, beside(path, chosen.get("schedule") or study["schedule"]), settings))
    if refused:
        raise InputError(refused)
    areas = [beside(path, name) for name in study.get("areas", [])]
    sectors = beside(path, study["sectors"]) if "sectors" in study else None
    return Study(path, keys, cases, areas, sectors, study.get("keep_runs", False))


def _cell(settings: Settings, key: str) -> Any:
    group, name = key.split(".")
    value = getattr(getattr(settings, group), name)
    return ", ".join(map(str, value)) or "none" if isinstance(value, tuple) else value


def _faults(study: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    """The key, the problem and the cure of each fault in the file's layout."""
    misfits = [key for key, value in study.items() if key not in _KEYS or not isinstance(value, _KEYS[key][0])]
    for key in misfits:
        if key in _KEYS:
            yield key, f"{key} cannot be {study[key]!r}", f"Write {_KEYS[key][1]}"
        else:
            nearest = difflib.get_close_matches(key, _KEYS, 1, 0.0)[0]
            yield key, f"a study has no {key!r}", f"Did you mean {nearest!r}? Settings go under [settings] or [sweep]"
    if not misfits:
        yield from _faults_of_lists(study, dict(flattened(study.get("sweep", {}))))


def _faults_of_lists(study: dict[str, Any], swept: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    lists = swept | ({"seeds": study["seeds"]} if "seeds" in study else {})
    for key, values in lists.items():
        if not isinstance(values, list) or not values:
            yield key, f"{key} has no list of values", "Write one, such as [1, 2, 3]"
            return
        different = {repr(float(each) if type(each) is int and abs(each) < 2**53 else each) for each in values}
        if len(different) < len(values):
            yield key, f"{key} has a value twice", "A repeated case would make the intervals too narrow"
        if any(isinstance(each, dict) for each in values):
            yield key, f"{key} has a table among its values", "Sweep each setting under its own key"
    if "seeds" in study and ("seed" in swept or "seed" in study.get("settings", {})):
        yield "seed", "both seeds and seed are given", "Keep seeds"
    if "schedule" not in study and "schedule" not in swept:
        yield "schedule", "the study names no schedule", f"Add {_KEYS['schedule'][1]} at the top"
    files = [
        *swept.get("schedule", []),
        *study.get("areas", []),
        *(study.get(key, ".") for key in ("schedule", "sectors")),
    ]
    if wrong := [name for name in files if not isinstance(name, str) or not name or "\0" in name]:
        yield "schedule", f"{wrong[0]!r} is no file name", "Write a path in quotes"
    if (count := math.prod(map(len, lists.values()))) > limits.SWEEP_CASES:
        yield "sweep", f"the study has {count:,} cases", f"Split it into studies of at most {limits.SWEEP_CASES:,}"
