"""The keys of a study, and the faults that its layout can have."""

import difflib
import json
import math
import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from rogena_sim.api import sources
from rogena_sim.api.sources import Input
from rogena_sim.formats.run.folder import Run
from rogena_sim.model import limits
from rogena_sim.model.presets import PRESETS


class Misfit(NamedTuple):
    key: str
    problem: str
    cure: str


class Key(NamedTuple):
    """`fits` tells whether a value is of the right kind."""

    fits: Callable[[Any], bool]
    example: str


def is_absent(value: Any) -> bool:
    """Whether a value stands for no file: the case without areas, in still air, or with no preset."""
    return value is None or (isinstance(value, str | list | tuple) and value in ("", "none", [], ()))


def _is_file(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) and not is_absent(value) and "\0" not in str(value)


def _is_preset(value: Any) -> bool:
    return isinstance(value, str) and value in PRESETS


def _one_or_many(fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: fits(value) or (isinstance(value, list | tuple) and all(map(fits, value)))


def _optional(fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: is_absent(value) or fits(value)


def _key_of(name: str, about: Input) -> Key:
    def is_one(value: Any) -> bool:
        if about.kind in ("name", "names"):
            return isinstance(value, str)
        return _is_file(value) or about.is_object(value)

    fits = _one_or_many(is_one) if about.kind in ("files", "names") else is_one
    return Key(_optional(fits), f"{name} = {about.example}")


INPUTS = {
    "schedule": Key(lambda value: _is_file(value) or isinstance(value, pd.DataFrame | Run), 'schedule = "day.csv"'),
    **{name: _key_of(name, about) for name, about in sources.INPUTS.items()},
}
# Beside the settings, these can be swept as well as given once for the study.
SWEEPABLE = INPUTS | {"preset": Key(_optional(_is_preset), f"preset = {' or '.join(map(json.dumps, PRESETS))}")}
_KEYS = SWEEPABLE | {
    "seeds": Key(lambda value: isinstance(value, list | tuple | range), "seeds = [0, 1, 2]"),
    "keep_runs": Key(lambda value: isinstance(value, bool), "keep_runs = true"),
    "settings": Key(lambda value: isinstance(value, Mapping), "a table, [settings]"),
    "sweep": Key(lambda value: isinstance(value, Mapping), "a table, [sweep]"),
}


def misfit_keys(study: Mapping[str, Any]) -> Iterator[Misfit]:
    for key, value in study.items():
        if key not in _KEYS:
            nearest = difflib.get_close_matches(str(key), _KEYS, 1, 0.0)[0]
            cure = f"Did you mean {nearest!r}? Settings go under [settings] or [sweep]"
            yield Misfit(key, f"a study has no {key!r}", cure)
        elif not _KEYS[key].fits(value):
            settings = "; settings go under [settings]" if isinstance(value, Mapping) else ""
            yield Misfit(key, f"{key} cannot be {value!r}", f"Write {_KEYS[key].example}{settings}")


def misfit_lists(study: Mapping[str, Any], swept: Mapping[str, Any]) -> Iterator[Misfit]:
    """The faults of the lists of values. `swept` is the table [sweep], with dotted keys."""
    lists = {**swept, **({"seeds": study["seeds"]} if "seeds" in study else {})}
    for key, values in lists.items():
        if not isinstance(values, list | tuple | range) or not values:
            yield Misfit(key, f"{key} has no list of values", "Write one, such as [1, 2, 3]")
            return
    if (count := math.prod(map(len, lists.values()))) > limits.SWEEP_CASES:
        cure = f"Split it into studies of at most {limits.SWEEP_CASES:,}"
        yield Misfit("sweep", f"the study has {count:,} cases", cure)
        return
    for key, values in lists.items():
        yield from _misfit_values(key, values)
    if "seeds" in study and ("seed" in swept or "seed" in study.get("settings", {})):
        yield Misfit("seed", "both seeds and seed are given", "Keep seeds")
    if "schedule" not in study and "schedule" not in swept:
        yield Misfit("schedule", "the study names no schedule", f"Add {INPUTS['schedule'].example} at the top")
    if "areas" in swept and not is_absent(study.get("areas")):
        cure = 'List the files of each case in full, as in areas = [["always.txt"], ["always.txt", "closure.geojson"]]'
        yield Misfit("areas", "areas is given for all cases, and swept too", cure)


def _misfit_values(key: str, values: Any) -> Iterator[Misfit]:
    if key in SWEEPABLE:
        for value in values:
            if not SWEEPABLE[key].fits(value):
                yield Misfit(key, f"{key} cannot be {value!r}", f"Write each value as in {SWEEPABLE[key].example}")
    elif any(isinstance(each, Mapping) for each in values):
        yield Misfit(key, f"{key} has a table among its values", "Sweep each setting under its own key")
