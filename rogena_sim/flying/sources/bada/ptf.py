"""BADA 3 and BADA 4 performance table files (PTF)."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rogena_sim.flying.sources.bada.text import RESTORE, read_text
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import Floats


class Ptf(NamedTuple):
    """The rows of each phase that state values: the flight level, then the values in the order of `_LAYOUTS`."""

    ceiling_ft: float
    nominal_mass_kg: float
    high_mass_kg: float
    cruise: Floats
    climb: Floats
    descent: Floats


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
