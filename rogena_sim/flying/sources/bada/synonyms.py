"""BADA's lists of which model flies which type."""

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from rogena_sim.flying.sources.bada.text import RESTORE, read_text
from rogena_sim.model.errors import Fault, InputError

SYNONYM_FILES = ("SYNONYM.NEW", "SYNONYM.XML", "AIRCRAFT_MODEL_DEFAULT.XML")


class Synonym(NamedTuple):
    model: str
    file: str
    line: int | None


def _from_lines(path: Path) -> dict[str, Synonym]:
    """Read BADA 3's list. A line has `CD`, a mark, the type, its maker and name, the model, and perhaps `Y` or `N`."""
    synonyms = {}
    faults = []
    for line, text in enumerate(read_text(path).upper().split("\n"), 1):
        words = text.strip().removesuffix("/").split()
        if not words or words[0].startswith(("CC", "FI")):
            continue
        if words[-1] in ("Y", "N"):
            words.pop()
        if len(words) >= 4 and words[0] == "CD" and words[1] in ("-", "*"):
            synonyms[words[2]] = Synonym(words[-1], str(path), line)
        else:
            cure = "Write it as 'CD * TYPE MAKER NAME MODEL Y /', or begin it with CC"
            faults.append(Fault("this is neither a synonym nor a comment", cure, str(path), line))
    if faults:
        raise InputError(faults)
    return synonyms


def _from_xml(path: Path) -> dict[str, Synonym]:
    try:
        root = ElementTree.fromstring(read_text(path).rstrip())
    except ElementTree.ParseError as error:
        raise InputError(Fault(f"is not well-formed XML ({error})", RESTORE, str(path), error.position[0])) from None
    synonyms = {}
    for count, entry in enumerate((*root.iter("SYN"), *root.iter("MAP")), 1):
        code = entry.findtext("code", "").strip().upper()
        model = entry.findtext("file", "").strip().upper()
        if not code or not model:
            raise InputError(Fault(f"<{entry.tag}> number {count} lacks its <code> or <file>", RESTORE, str(path)))
        synonyms[code] = Synonym(model, str(path), None)
    return synonyms


def read_synonyms(path: Path) -> dict[str, Synonym]:
    """The model for each type, both in capitals."""
    synonyms = _from_xml(path) if path.suffix.upper() == ".XML" else _from_lines(path)
    if not synonyms:
        raise InputError(Fault("lists no aircraft types", RESTORE, str(path)))
    return synonyms


def own_designator(model_file: Path) -> str | None:
    """The ICAO designator that a BADA 4 model's XML file states."""
    found = re.search(r"<designator>\s*(\w+)\s*</designator>", read_text(model_file))
    return found[1].upper() if found else None
