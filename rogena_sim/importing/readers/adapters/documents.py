"""What the adapters of JSON and XML share: a whole file's text, and values that may be of any type."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.formats.files.text import find_encoding, open_text
from rogena_sim.formats.tables.cells import cell_text, parse_numbers
from rogena_sim.formats.tables.time_columns import TimeReader
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import Floats

_BETWEEN_OBJECTS = re.compile(r"[\s,\[\]\x1a\ufeff]*")
_DECODER = json.JSONDecoder()


def whole_text(file: PlainFile, encoding: str) -> str:
    if file.path.stat().st_size > limits.WHOLE_FILE_BYTES:
        problem = f"this is read in one piece, and holds more than {limits.WHOLE_FILE_BYTES / 2**30:g} GB"
        raise InputError(Fault(problem, "Split it into parts", file.name))
    with open_text(file, find_encoding(file, encoding)) as stream:
        return stream.read()


def json_objects(file: PlainFile, encoding: str) -> Iterator[dict[str, Any]]:
    """The one object of a file; or each of an array of them, or of files that were joined."""
    text = whole_text(file, encoding)
    at = 0
    while (between := _BETWEEN_OBJECTS.match(text, at)) and between.end() < len(text):
        try:
            document, at = _DECODER.raw_decode(text, between.end())
        except (ValueError, RecursionError) as error:
            problem = f"this JSON is damaged or cut short ({getattr(error, 'msg', 'a value is too large')})"
            raise InputError(Fault(problem, "Fetch it again", file.name, getattr(error, "lineno", None))) from None
        if not isinstance(document, dict):
            raise InputError(Fault(f"{str(document)[:40]!r} stands between the flights", "Remove it", file.name))
        yield document


def value_at(value: object, *path: str | int) -> Any:
    """What these keys and places lead to in parsed JSON, or None if they lead nowhere."""
    for step in path:
        if isinstance(value, dict):
            value = value.get(step)
        elif isinstance(value, list) and isinstance(step, int) and step < len(value):
            value = value[step]
        else:
            return None
    return value


def text_of(value: object) -> str:
    """Nothing for a list or an object."""
    return "" if isinstance(value, list | dict) else cell_text(value).strip()


def numbers_of(values: Iterable[object]) -> Floats:
    """NaN for each value that is no number."""
    return parse_numbers([text_of(value) for value in values])


def times_of(values: Iterable[object]) -> Floats:
    """Seconds since 1970 UTC, with NaN for each value that is no time."""
    return TimeReader().read([text_of(value) for value in values])[0]
