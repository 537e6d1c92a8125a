"""A study, from a file or a dict, checked as a whole and laid out as its cases."""

import itertools
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from rogena_sim.api import sources
from rogena_sim.api.sources import Sources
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
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.settings import AreaRule, Settings
from rogena_sim.studies.study_layout import INPUTS, SWEEPABLE, Misfit, is_absent, misfit_keys, misfit_lists


class StudyCase(NamedTuple):
    """`values` holds what each swept key has in this case, as a cell of the results.

    `schedule` is a path, a DataFrame or a Run, and `settings` are what `choices` make of the defaults.
    """

    values: dict[str, Any]
    schedule: Any
    sources: Sources
    choices: list[Choice]
    settings: Settings


@dataclass(frozen=True)
class Study:
    """`path` is None for a study that was given as a dict. `keys` are those that are swept, without the seed."""

    path: Path | None
    keys: list[str]
    cases: list[StudyCase]
    keep_runs: bool


class _Level(NamedTuple):
    """One of the values of a swept key. An input has a `label`; a setting is labelled once it is checked."""

    choice: Choice
    label: str = ""


def read_study(source: Path | Mapping[str, Any]) -> Study:
    """Raises `InputError` with every fault in the study itself. The files that it names are not yet read."""
    path = source if isinstance(source, Path) else None
    study, text = read_toml(source) if isinstance(source, Path) else (dict(source), "")

    def refuse(misfits: Iterable[Misfit]) -> None:
        if faults := [Fault(each.problem, each.cure, str(path or ""), line_of(each.key, text)) for each in misfits]:
            raise InputError(faults)

    refuse(misfit_keys(study))
    swept = dict(flattened(study.get("sweep", {})))
    refuse(misfit_lists(study, swept))
    axes = {key: _levels(key, values, path, text) for key, values in swept.items()}
    if "seeds" in study:
        line = line_of("seeds", text)
        axes["seed"] = [_Level(Choice("seed", seed, str(path or ""), line)) for seed in study["seeds"]]
    cases = _cases(study, axes, path, text)
    refuse(_repeats(axes, cases, "seeds" if "seeds" in study else "seed"))
    return Study(path, [key for key in swept if key != "seed"], cases, study.get("keep_runs", False))


def _levels(key: str, values: Iterable[Any], path: Path | None, text: str) -> list[_Level]:
    if key in SWEEPABLE:
        return [_Level(Choice(key, value), _label(key, value, number)) for number, value in enumerate(values, 1)]
    return [_Level(choices_in({key: value}, path, text)[0]) for value in values]


def _cases(study: dict[str, Any], axes: dict[str, list[_Level]], path: Path | None, text: str) -> list[StudyCase]:
    fixed = choices_in(study.get("settings", {}), path, text)
    cases = []
    refused: dict[Fault, None] = {}
    for combination in itertools.product(*axes.values()):
        levels = {level.choice.key: level for level in combination}
        inputs = {key: levels[key].choice.value if key in levels else study.get(key) for key in SWEEPABLE}
        preset = [] if is_absent(inputs["preset"]) else choices_from_preset(str(inputs["preset"]))
        choices = [*preset, *fixed, *(level.choice for key, level in levels.items() if key not in SWEEPABLE)]
        absent = {key for key in INPUTS if key in levels and is_absent(inputs[key])}
        try:
            settings = resolve(choices)
            sources = _sources(inputs, absent, path)
        except InputError as error:
            refused |= dict.fromkeys(error.faults)
            continue
        values = {key: level.label or _cell(settings, key) for key, level in levels.items() if key != "seed"}
        choices = [choice for choice in choices if not _is_idle(choice.key, absent)]
        cases.append(StudyCase(values, _placed(inputs["schedule"], path), sources, choices, settings))
    if refused:
        raise InputError(refused)
    return _with_one_type_a_key(cases)


def _with_one_type_a_key(cases: list[StudyCase]) -> list[StudyCase]:
    """A column of the results holds numbers or text. Where a key's values are both, they all become text."""
    for key in cases[0].values:
        if any(isinstance(case.values[key], str) for case in cases):
            for case in cases:
                case.values[key] = str(case.values[key])
    return cases


def _is_idle(key: str, absent: set[str]) -> bool:
    """Whether a setting picks from a file that only the study's other cases have."""
    return ("areas" in absent and key.startswith("areas.")) or ("wind" in absent and key == "wind.at")


def _placed(value: Any, path: Path | None) -> Any:
    """A file's name, counted from the folder of the study's file; None for no file; and a table as it is."""
    if is_absent(value):
        return None
    if isinstance(value, str | os.PathLike):
        return beside(path or Path("study"), os.fspath(value))
    return value


def _as_list(value: Any) -> list[Any]:
    if is_absent(value):
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def _sources(inputs: dict[str, Any], absent: set[str], path: Path | None) -> Sources:
    given: dict[str, Any] = {}
    for name, about in sources.INPUTS.items():
        if about.kind == "files":
            given[name] = [_placed(each, path) for each in _as_list(inputs[name])]
        else:
            given[name] = _placed(inputs[name], path) if about.kind == "file" else inputs[name]
    found = Sources.of(given)
    return replace(found, areas=() if "areas" in absent else found.areas, still_air="wind" in absent)


def _label(key: str, value: Any, number: int) -> str:
    """Files and names as the study spells them, and a table by its place in the list."""
    parts = _as_list(value)
    if not all(isinstance(part, str | os.PathLike) for part in parts):
        return f"{key} {number}"
    picks = key in sources.INPUTS and sources.INPUTS[key].kind in ("name", "names")
    return ", ".join(map(os.fspath, parts)) or ("all" if picks else "none")


def _cell(settings: Settings, key: str) -> Any:
    group, name = key.split(".")
    value = getattr(getattr(settings, group), name)
    if value is None:
        return "not set"
    if isinstance(value, tuple):
        return ", ".join(map(_part_label, value)) or _empty_list_label(settings, key)
    return value


def _part_label(part: object) -> str:
    if isinstance(part, AreaRule):
        return " ".join([*part.names, *part.kinds, *part.hours]) or "all"
    return str(part)


def _empty_list_label(settings: Settings, key: str) -> str:
    """An empty list of names, kinds or rules narrows nothing down, so it picks all areas and not none."""
    areas = settings.areas
    if key == "areas.hours":
        return "their own"
    if key == "areas.rules":
        return "no further rules" if areas.names or areas.kinds else "all"
    if key in ("areas.names", "areas.kinds"):
        only_rules = areas.rules and not (areas.names or areas.kinds or areas.hours)
        return "by areas.rules" if only_rules else "all"
    return "none"


def _repeats(axes: dict[str, list[_Level]], cases: list[StudyCase], seed_key: str) -> Iterable[Misfit]:
    """The keys that have two values which mean the same."""
    for key, levels in axes.items():
        different = {case.settings.seed if key == "seed" else case.values[key] for case in cases}
        if len(different) < len(levels):
            name = seed_key if key == "seed" else key
            yield Misfit(name, f"{name} has a value twice", "A repeated case would make the intervals too narrow")
