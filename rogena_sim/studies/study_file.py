"""A study, from a file or a dict: its keys, the faults that it can have, and the cases that it lays out."""

import difflib
import itertools
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from rogena_sim.api import sources
from rogena_sim.api.sources import Input, Sources
from rogena_sim.formats.run.folder import Run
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
from rogena_sim.model.presets import PRESETS
from rogena_sim.model.settings import AreaRule, Settings


class _Misfit(NamedTuple):
    key: str
    problem: str
    cure: str


class _Key(NamedTuple):
    """`fits` tells whether a value is of the right kind."""

    fits: Callable[[Any], bool]
    example: str


def _is_absent(value: Any) -> bool:
    """Whether a value stands for no file: the case without areas, in still air, or with no preset."""
    return value is None or (isinstance(value, str | list | tuple) and value in ("", "none", [], ()))


def _is_file(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) and not _is_absent(value) and "\0" not in str(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_preset(value: Any) -> bool:
    return isinstance(value, str) and value in PRESETS


def _one_or_many(fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: fits(value) or (isinstance(value, list | tuple) and all(map(fits, value)))


def _optional(fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: _is_absent(value) or fits(value)


def _key_of(name: str, about: Input) -> _Key:
    def is_one(value: Any) -> bool:
        if about.kind in ("name", "names"):
            return isinstance(value, str)
        return _is_file(value) or about.is_object(value) or (about.kind == "number" and _is_number(value))

    fits = _one_or_many(is_one) if about.kind in ("files", "names") else is_one
    return _Key(_optional(fits), f"{name} = {about.example}")


INPUTS = {
    "schedule": _Key(lambda value: _is_file(value) or isinstance(value, pd.DataFrame | Run), 'schedule = "day.csv"'),
    **{name: _key_of(name, about) for name, about in sources.INPUTS.items()},
}
# Beside the settings, these can be swept as well as given once for the study.
_SWEEPABLE = INPUTS | {"preset": _Key(_optional(_is_preset), f"preset = {' or '.join(map(json.dumps, PRESETS))}")}
_KEYS = _SWEEPABLE | {
    "seeds": _Key(lambda value: isinstance(value, list | tuple | range), "seeds = [0, 1, 2]"),
    "keep_runs": _Key(lambda value: isinstance(value, bool), "keep_runs = true"),
    "settings": _Key(lambda value: isinstance(value, Mapping), "a table, [settings]"),
    "sweep": _Key(lambda value: isinstance(value, Mapping), "a table, [sweep]"),
}


def _misfit_keys(study: Mapping[str, Any]) -> Iterator[_Misfit]:
    for key, value in study.items():
        if key not in _KEYS:
            nearest = difflib.get_close_matches(str(key), _KEYS, 1, 0.0)[0]
            cure = f"Did you mean {nearest!r}? Settings go under [settings] or [sweep]"
            yield _Misfit(key, f"a study has no {key!r}", cure)
        elif not _KEYS[key].fits(value):
            settings = "; settings go under [settings]" if isinstance(value, Mapping) else ""
            yield _Misfit(key, f"{key} cannot be {value!r}", f"Write {_KEYS[key].example}{settings}")


def _misfit_lists(study: Mapping[str, Any], swept: Mapping[str, Any]) -> Iterator[_Misfit]:
    """The faults of the lists of values. `swept` is the table [sweep], with dotted keys."""
    lists = {**swept, **({"seeds": study["seeds"]} if "seeds" in study else {})}
    for key, values in lists.items():
        if not isinstance(values, list | tuple | range) or not values:
            yield _Misfit(key, f"{key} has no list of values", "Write one, such as [1, 2, 3]")
            return
    if (count := math.prod(map(len, lists.values()))) > limits.SWEEP_CASES:
        cure = f"Split it into studies of at most {limits.SWEEP_CASES:,}"
        yield _Misfit("sweep", f"the study has {count:,} cases", cure)
        return
    for key, values in lists.items():
        yield from _misfit_values(key, values)
    if "seeds" in study and ("seed" in swept or "seed" in study.get("settings", {})):
        yield _Misfit("seed", "both seeds and seed are given", "Keep seeds")
    if "schedule" not in study and "schedule" not in swept:
        yield _Misfit("schedule", "the study names no schedule", f"Add {INPUTS['schedule'].example} at the top")
    if "areas" in swept and not _is_absent(study.get("areas")):
        cure = 'List the files of each case in full, as in areas = [["always.txt"], ["always.txt", "closure.geojson"]]'
        yield _Misfit("areas", "areas is given for all cases, and swept too", cure)


def _misfit_values(key: str, values: Any) -> Iterator[_Misfit]:
    if key in _SWEEPABLE:
        for value in values:
            if not _SWEEPABLE[key].fits(value):
                yield _Misfit(key, f"{key} cannot be {value!r}", f"Write each value as in {_SWEEPABLE[key].example}")
    elif any(isinstance(each, Mapping) for each in values):
        yield _Misfit(key, f"{key} has a table among its values", "Sweep each setting under its own key")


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
    label: Any = ""


def read_study(source: Path | Mapping[str, Any]) -> Study:
    """Raises `InputError` with every fault in the study itself. The files that it names are not yet read."""
    path = source if isinstance(source, Path) else None
    study, text = read_toml(source) if isinstance(source, Path) else (dict(source), "")

    def refuse(misfits: Iterable[_Misfit]) -> None:
        if faults := [Fault(each.problem, each.cure, str(path or ""), line_of(each.key, text)) for each in misfits]:
            raise InputError(faults)

    refuse(_misfit_keys(study))
    swept = dict(flattened(study.get("sweep", {})))
    refuse(_misfit_lists(study, swept))
    axes = {key: _levels(key, values, path, text) for key, values in swept.items()}
    if "seeds" in study:
        line = line_of("seeds", text)
        axes["seed"] = [_Level(Choice("seed", seed, str(path or ""), line)) for seed in study["seeds"]]
    cases = _cases(study, axes, path, text)
    refuse(_repeats(axes, cases, "seeds" if "seeds" in study else "seed"))
    return Study(path, [key for key in swept if key != "seed"], cases, study.get("keep_runs", False))


def _levels(key: str, values: Iterable[Any], path: Path | None, text: str) -> list[_Level]:
    if key in _SWEEPABLE:
        return [_Level(Choice(key, value), _label(key, value, number)) for number, value in enumerate(values, 1)]
    return [_Level(choices_in({key: value}, path, text)[0]) for value in values]


def _cases(study: dict[str, Any], axes: dict[str, list[_Level]], path: Path | None, text: str) -> list[StudyCase]:
    fixed = choices_in(study.get("settings", {}), path, text)
    cases = []
    refused: dict[Fault, None] = {}
    for combination in itertools.product(*axes.values()):
        levels = {level.choice.key: level for level in combination}
        inputs = {key: levels[key].choice.value if key in levels else study.get(key) for key in _SWEEPABLE}
        preset = [] if _is_absent(inputs["preset"]) else choices_from_preset(str(inputs["preset"]))
        choices = [*preset, *fixed, *(level.choice for key, level in levels.items() if key not in _SWEEPABLE)]
        absent = {key for key in INPUTS if key in levels and _is_absent(inputs[key])}
        try:
            settings = resolve(choices)
            sources = _sources(inputs, absent, path)
        except InputError as error:
            refused |= dict.fromkeys(error.faults)
            continue
        values = {
            key: level.label if key in _SWEEPABLE else _cell(settings, key)
            for key, level in levels.items()
            if key != "seed"
        }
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
    if _is_absent(value):
        return None
    if isinstance(value, str | os.PathLike):
        return beside(path or Path("study"), os.fspath(value))
    return value


def _as_list(value: Any) -> list[Any]:
    if _is_absent(value):
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def _sources(inputs: dict[str, Any], absent: set[str], path: Path | None) -> Sources:
    given: dict[str, Any] = {}
    for name, about in sources.INPUTS.items():
        if about.kind == "files":
            given[name] = [_placed(each, path) for each in _as_list(inputs[name])]
        else:
            given[name] = _placed(inputs[name], path) if about.kind in ("file", "number") else inputs[name]
        if about.picks_from in absent:
            given[name] = None
    if "free_route" in absent:  # The cases with and without the airspace must differ in that alone.
        given["routes"] = given["routes"] or "filed"
    found = Sources.of(given)
    return replace(found, areas=() if "areas" in absent else found.areas, still_air="wind" in absent)


def _label(key: str, value: Any, number: int) -> Any:
    """Numbers, files and names as the study spells them, and a table by its place in the list."""
    if _is_number(value):
        return value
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
        shape = [
            f"from FL{part.lower_fl:g}" if part.lower_fl is not None else "",
            f"up to FL{part.upper_fl:g}" if part.upper_fl is not None else "",
            f"+{part.buffer_nm:g} NM" if part.buffer_nm else "",
        ]
        picks = " ".join([*part.names, *part.kinds, *part.hours]) or "all"
        return " ".join([picks, *filter(None, shape)])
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


def _repeats(axes: dict[str, list[_Level]], cases: list[StudyCase], seed_key: str) -> Iterable[_Misfit]:
    """The keys that have two values which mean the same."""
    for key, levels in axes.items():
        different = {case.settings.seed if key == "seed" else case.values[key] for case in cases}
        if len(different) < len(levels):
            name = seed_key if key == "seed" else key
            yield _Misfit(name, f"{name} has a value twice", "A repeated case would make the intervals too narrow")
