"""Picking areas by name: in whole words and any letter case, with * for any text."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from fnmatch import fnmatchcase

from rogena_sim.formats.airspace.reading import some_of
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.text import shown

_MOST_JOINED = 5


def named(areas: Sequence[Area], patterns: Sequence[str], what: str = "area", file: str = "") -> list[Area]:
    """The areas whose name or code a pattern matches; all if there is none. Every pattern has to match."""
    if not patterns:
        return list(areas)
    words = {label: _words(label) for area in areas for label in (area.name, area.code) if label}
    matches = {pattern: _matches(words, pattern) for pattern in patterns}
    if missing := [pattern for pattern, names in matches.items() if not names]:
        raise InputError(_no_such_name(pattern, words, what, file) for pattern in missing)
    labels = set().union(*matches.values())
    return [area for area in areas if area.name in labels or area.code in labels]


def _words(text: str) -> str:
    return " ".join(re.findall(r"(?:[^\W_]|[*?])+", unicodedata.normalize("NFC", text).casefold()))


def _joined(words: str) -> str:
    """Without spaces, except between digits: ED-R1 1 is not ED-R11."""
    return re.sub(r"(?<!\d) | (?!\d)", "", words)


def _matches(words: dict[str, str], pattern: str) -> set[str]:
    """The names that equal the pattern; failing that, those that hold it as whole words.

    Failing that too, the same is tried without punctuation, since publishers write both ED-D100 and EDD100.
    """
    wanted = _words(pattern)
    joined = _joined(wanted)
    return (
        {name for name in words if name.casefold() == pattern.strip().casefold()}
        or {name for name, own in words.items() if fnmatchcase(f" {own} ", f"* {wanted} *")}
        or {name for name, own in words.items() if _joined(own) == joined}
        or {name for name, own in words.items() if any(fnmatchcase(_joined(run), joined) for run in _runs(own))}
    )


def _runs(words: str) -> list[str]:
    """Every stretch of a few words in a row."""
    each = words.split()
    return [" ".join(each[start : start + count]) for start in range(len(each)) for count in range(1, _MOST_JOINED + 1)]


def _no_such_name(pattern: str, words: dict[str, str], what: str, file: str) -> Fault:
    wanted = _words(pattern)
    length = len(wanted.split())

    def likeness(name: str) -> float:
        own = words[name].split()
        runs = [" ".join(own[start : start + length]) for start in range(len(own))]
        return max(difflib.SequenceMatcher(None, wanted, run).ratio() for run in (*runs, words[name]))

    nearest = sorted(words, key=likeness, reverse=True)[:3]
    problem = f"no {what} has a name that matches {shown(pattern)}"
    cure = f"The nearest names are {some_of(nearest)}; * stands for any text, and 'rogena-sim areas FILE' lists them"
    return Fault(problem, cure if nearest else "The file holds no polygon", file)
