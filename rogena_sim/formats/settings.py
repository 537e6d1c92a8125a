"""Settings as users give them: a preset, a TOML file, `KEY=VALUE` words, or a dict."""

import dataclasses
import datetime
import difflib
import functools
import re
import tomllib
import typing
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rogena_sim.formats.files.text import read_text
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.presets import PRESETS
from rogena_sim.model.settings import AreaRule, Settings

_RULE_LISTS = ("names", "kinds", "hours")
_NOT_SET = ("", "none", "null")  # TOML has no word of its own for an absent value


class Choice(NamedTuple):
    """A value for the setting with this dotted key, and where the user wrote it."""

    key: str
    value: Any
    file: str = ""
    line: int | None = None


@functools.cache
def setting_types() -> dict[str, Any]:
    """The annotation of every setting, by dotted key."""
    types: dict[str, Any] = {}
    for field in dataclasses.fields(Settings):
        if dataclasses.is_dataclass(field.default):
            types |= {f"{field.name}.{each.name}": each.type for each in dataclasses.fields(field.default)}
        else:
            types[field.name] = field.type
    return types


def flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The dotted keys and values of a mapping whose keys are dotted, nested or both."""
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def read_toml(path: Path) -> tuple[dict[str, Any], str]:
    """The tables of a TOML file, and its text."""
    text = read_text(path)
    try:
        return tomllib.loads(text), text
    except (ValueError, RecursionError) as error:
        place = re.search(r" \(at line (\d+), column (\d+)\)", str(error))
        line = int(place[1]) if place else None
        column = place[2] if place else ""
        problem = f"this is not TOML: {str(error).replace(place[0], '') if place else error}"
        cure = "Write each entry as key = value, with text in quotes, a decimal point, and / in paths"
        raise InputError(Fault(problem, cure, str(path), line, column)) from None


def line_of(key: str, text: str) -> int | None:
    """The line of a TOML text that sets a dotted key, if one can be told."""
    table = ""
    for number, line in enumerate(text.splitlines(), 1):
        name = re.sub(r"""[\s"']""", "", re.split("[=#]", line)[0])
        if name.startswith("["):
            table = name.strip("[]")
            name = ""
        if f".{table}.{name}".rstrip(".").endswith(f".{key}"):
            return number
    return None


def beside(path: Path, name: str) -> Path:
    """What a name in a file stands for: it counts from that file's folder, or from the home folder after `~/`."""
    return Path.home() / name[2:] if name.startswith("~/") else path.parent / name


def choices_in(values: Mapping[str, Any], path: Path | None = None, text: str = "") -> list[Choice]:
    """The choices of a mapping. If that is from a file, a relative folder in it is taken from the file's own."""
    choices = []
    for key, value in flattened(values):
        if path and key == "performance.bada_dir" and isinstance(value, str) and value:
            value = str(beside(path, value).absolute())
        choices.append(Choice(key, value, str(path or ""), line_of(key, text)))
    return choices


def choices_from_file(path: Path) -> list[Choice]:
    values, text = read_toml(path)
    return choices_in(values, path, text)


def choices_from_preset(name: str) -> list[Choice]:
    if not isinstance(name, str) or name not in PRESETS:
        raise InputError(Fault(f"there is no preset {name!r}", f"Use one of: {', '.join(PRESETS)}"))
    return choices_in(PRESETS[name])


def choice_from_word(word: str) -> Choice:
    """`KEY=VALUE`, whose value is TOML or else a bare word. A list may be bare words between commas."""
    key, equals, text = (part.strip() for part in word.partition("="))
    if not equals:
        raise InputError(Fault(f"{word!r} has no value", "Write KEY=VALUE, such as planner.reassign=false", "--set"))
    kind = setting_types().get(key)
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        listed = typing.get_origin(kind) is tuple
        value = [part.strip() for part in text.strip("[]").split(",") if part.strip()] if listed else text
    return Choice(key, text if kind is str and not isinstance(value, str) else value, "--set")


def _checked(choice: Choice) -> Any:
    """The value in the setting's own type. Raises `ValueError` with the problem and its cure."""
    import pydantic  # A run with the default settings does without it.

    key = choice.key
    value = choice.value
    types = setting_types()
    if key not in types:
        by_last_word = [known for known in types if known.split(".")[-1] == key.split(".")[-1]]
        nearest = difflib.get_close_matches(key, by_last_word or types, 1, 0.0)[0]
        raise ValueError(f"there is no setting {key!r}", f"Did you mean {nearest!r}? 'rogena-sim settings' lists them")
    kind = types[key]
    if typing.get_origin(kind) is tuple and isinstance(value, str):
        value = [value]
    if type(None) in typing.get_args(kind) and isinstance(value, str) and value.lower() in _NOT_SET:
        value = None
    if kind is str and isinstance(value, datetime.date):
        value = value.isoformat()  # TOML reads a date and time without quotes as such
    if isinstance(value, bool) and kind is not bool:
        raise ValueError(f"{key} cannot be {str(value).lower()}", "It is not a switch")
    try:
        return _adapter(key).validate_python(str(value) if isinstance(value, Path) else _listed_rules(key, value))
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        subject = next((part for part in first["loc"] if isinstance(part, str)), "It")
        raise ValueError(f"{key} cannot be {choice.value!r}", first["msg"].replace("Input", subject)) from None


@functools.cache
def _adapter(key: str) -> Any:
    import pydantic

    return pydantic.TypeAdapter(setting_types()[key], config={"extra": "forbid", "allow_inf_nan": False})


def _listed_rules(key: str, value: Any) -> Any:
    """In an area rule too, one word stands for a list of one."""
    if key != "areas.rules" or not isinstance(value, list | tuple):
        return value
    rules = [dataclasses.asdict(rule) if isinstance(rule, AreaRule) else rule for rule in value]
    return [
        {name: [each] if isinstance(each, str) and name in _RULE_LISTS else each for name, each in rule.items()}
        if isinstance(rule, Mapping)
        else rule
        for rule in rules
    ]


def resolve(choices: Iterable[Choice], base: Settings = Settings()) -> Settings:  # noqa: B008
    """`base` with each choice applied in turn. Raises `InputError` with every choice that is refused."""
    settings = base
    faults = []
    for choice in choices:
        try:
            value = _checked(choice)
        except ValueError as error:
            faults.append(Fault(error.args[0], error.args[1], choice.file, choice.line))
            continue
        group, _, name = choice.key.partition(".")
        value = dataclasses.replace(getattr(settings, group), **{name: value}) if name else value
        settings = dataclasses.replace(settings, **{group: value})
    if faults := faults or list(_contradictions(settings)):
        raise InputError(faults)
    return settings


def _contradictions(settings: Settings) -> Iterator[Fault]:
    if settings.genetic.elite > settings.genetic.group_size:
        yield Fault("genetic.elite is larger than genetic.group_size", "The kept group must hold the elite")
    if settings.performance.bada_dir and settings.performance.source != "bada":
        yield Fault("performance.bada_dir is set, but would not be read", "Set performance.source=bada too")
