"""The files of a BADA folder: the performance tables (PTF), and the list of the types that each serves."""

import codecs
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.limits import BADA_FILE_BYTES
from rogena_sim.model.units import Floats

RESTORE = "Copy the file again from your BADA release"
SYNONYM_FILES = ("SYNONYM.NEW", "SYNONYM.XML", "AIRCRAFT_MODEL_DEFAULT.XML")
# The values in a cell. BADA 4 has descent rates for three masses; BADA 3 has the nominal one, which serves for all.
_LAYOUTS = {
    "cruise": ("TAS", "fuel lo", "fuel nom", "fuel hi"),
    "climb": ("TAS", "ROCD lo", "ROCD nom", "ROCD hi", "fuel"),
    "descent": ("TAS", "ROCD lo", "ROCD nom", "ROCD hi", "fuel"),
}
_RANGES = {"FL": (0, 999), "TAS": (20, 2000), "ROCD": (-99_999, 99_999), "fuel": (0, 9999)}
_HEADER = {
    "Max Alt. [ft]": re.compile(r"Max Alt\.\s+\[ft\]:\s*([1-9]\d{2,5})\b", re.IGNORECASE),
    "nominal mass": re.compile(r"\bnominal\s+-\s*([1-9]\d{1,6})\b", re.IGNORECASE),
    "high mass": re.compile(r"\bhigh\s+-\s*(\d{1,7})\b", re.IGNORECASE),
    "Temperature: ISA": re.compile(r"Temperature:\s*(ISA)(?![^\S\n]*[+-])", re.IGNORECASE),
}


def read_text(path: Path) -> str:
    """BADA's files are ASCII but for makers' names, which are not used. An editor may have saved one as UTF-16."""
    try:
        with path.open("rb") as file:
            data = file.read(BADA_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(Fault(f"cannot be read ({error.strerror})", "Check its permissions", str(path))) from None
    if len(data) > BADA_FILE_BYTES:
        raise InputError(Fault(f"is over {BADA_FILE_BYTES // 2**20} MiB, which no BADA file is", RESTORE, str(path)))
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace").replace("\r\n", "\n").replace("\r", "\n")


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


class Ptf(NamedTuple):
    """The rows of each phase that state values: the flight level, then the values in the order of `_LAYOUTS`."""

    ceiling_ft: float
    nominal_mass_kg: float
    high_mass_kg: float
    cruise: Floats
    climb: Floats
    descent: Floats


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


class _Body:
    """Collects the rows of the table, and what is wrong with them."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.faults: list[Fault] = []
        self.rows: dict[str, list[list[float]]] = {phase: [] for phase in _LAYOUTS}
        self._last_fl = -1.0

    def refuse(self, problem: str, line: int | None = None, column: str = "") -> None:
        self.faults.append(Fault(problem, RESTORE, self.file, line, column))

    def _value(self, text: str, name: str, line: int, column: str) -> float:
        low, high = _RANGES[name.split()[0]]
        value = _number(text)
        if not low <= value <= high:
            self.refuse(f"{text[:20]!r} is not a number from {low} to {high}", line, column)
        return value

    def add(self, line: int, cells: list[str]) -> None:
        if len(cells) != 1 + len(_LAYOUTS):
            self.refuse("a row needs a level and cruise, climb and descent cells, parted by '|'", line)
            return
        fl = self._value(cells[0].strip(), "FL", line, "FL")
        if fl <= self._last_fl:
            self.refuse(f"FL{fl:g} follows FL{self._last_fl:g}, but levels must rise", line, "FL")
        self._last_fl = fl
        for (phase, names), cell in zip(_LAYOUTS.items(), cells[1:], strict=True):
            words = cell.split()
            if phase == "descent" and len(words) == 3:
                words[1:2] = [words[1]] * 3  # BADA 3's one rate
            if len(words) == len(names):
                values = (self._value(w, name, line, f"{phase} {name}") for w, name in zip(words, names, strict=True))
                self.rows[phase].append([fl, *values])
            elif words or phase != "cruise":
                self.refuse(f"{len(words)} values do not make a {phase} cell", line, phase)


def _rows(lines: list[str], start: int, end: int) -> Iterator[tuple[int, list[str]]]:
    for index in range(start, end):
        if lines[index].replace("|", "").strip():
            yield index + 1, lines[index].strip().removesuffix("|").split("|")


def read_ptf(path: Path) -> Ptf:
    lines = read_text(path).split("\n")
    body = _Body(str(path))
    rules = [index for index, line in enumerate(lines) if line.strip().startswith("=====")]
    if len(rules) != 3:
        problem = f"is cut short or is no performance table: it has {len(rules)} rules of '=' instead of 3"
        raise InputError(Fault(problem, RESTORE, str(path), rules[-1] + 1 if rules else 1))
    header = "\n".join(lines[: rules[0]])
    stated = {}
    for name, pattern in _HEADER.items():
        if found := pattern.search(header):
            stated[name] = found[1]
        else:
            body.refuse(f"the header that ends here lacks '{name}'", rules[0] + 1)
    for line, cells in _rows(lines, rules[1] + 1, rules[2]):
        body.add(line, cells)
    if not body.faults and min(map(len, body.rows.values())) < 2:
        body.refuse("the table that ends here needs cruise, climb and descent at two levels or more", rules[2] + 1)
    if body.faults:
        raise InputError(body.faults)
    nominal_kg = float(stated["nominal mass"])
    high_kg = float(stated["high mass"])
    if high_kg <= nominal_kg:
        problem = f"the high mass, {high_kg:.0f} kg, is not above the nominal mass, {nominal_kg:.0f} kg"
        raise InputError(Fault(problem, RESTORE, str(path), rules[0] + 1))
    return Ptf(
        ceiling_ft=float(stated["Max Alt. [ft]"]),
        nominal_mass_kg=nominal_kg,
        high_mass_kg=high_kg,
        cruise=np.array(body.rows["cruise"]),
        climb=np.array(body.rows["climb"]),
        descent=np.array(body.rows["descent"]),
    )
