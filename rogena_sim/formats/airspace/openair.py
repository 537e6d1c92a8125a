"""OpenAir files, versions 1 and 2."""

import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from rogena_sim.formats.airspace.hours import Span, merged
from rogena_sim.formats.airspace.openair_outline import Outline
from rogena_sim.formats.airspace.polygons import valid_polygons
from rogena_sim.formats.airspace.reading import OptionalArea, Reading, refusal, shown
from rogena_sim.formats.airspace.values import moment_s, parse_limit
from rogena_sim.model.area import Area
from rogena_sim.model.units import S_PER_DAY

_AVOIDED_KINDS = ("R", "Q", "P")
_ONLY_FOR_DISPLAY = ("AT", "AF", "AG", "AX", "AI", "SP", "SB")
_NEVER = (0.0, 0.0)
_DRAWN_BY = {
    "V": Outline.variable,
    "DP": Outline.point,
    "DC": Outline.circle,
    "DA": Outline.arc_by_bearings,
    "DB": Outline.arc_by_points,
}


class _Record(NamedTuple):
    line: int
    word: str
    text: str


def parse(text: str, path: Path) -> list[Area]:
    """An area for each block and each span of its activation."""
    reading = Reading(path)
    for block in _blocks(text, reading):
        _read_block(block, reading)
    return reading.finish()


def _blocks(text: str, reading: Reading) -> Iterator[list[_Record]]:
    block: list[_Record] = []
    for line, content in enumerate(text.split("\n"), 1):
        # Files that were joined end to end hold byte-order marks and end-of-file marks in the middle.
        words = content.partition("*")[0].strip("\ufeff\x1a \t").split(maxsplit=1)
        if not words:
            continue
        record = _Record(line, words[0].upper(), "".join(words[1:]).strip())
        if record.word == "AC":
            if block:
                yield block
            block = [record]
        elif block:
            block.append(record)
        else:
            reading.note("lines before the first 'AC' were left out", f"line {line}")
    if block:
        yield block


class _Block:
    """What the records of one block have said so far."""

    def __init__(self, note: Callable[[str], None]) -> None:
        self.kind = ""
        self.limits: dict[str, float] = {}
        self.spans: list[Span] = []
        self.outline = Outline()
        self._note = note

    def take(self, word: str, text: str) -> None:
        text = text.partition(";")[0].strip()
        if word in _DRAWN_BY:
            _DRAWN_BY[word](self.outline, text)
        elif word == "AC" or (word == "AY" and text.upper() not in ("", "NONE")):
            self.kind = text.upper()
        elif word in ("AL", "AH"):
            self._limit(word, text)
        elif word == "AA":
            self.spans.append(_activation(text))
        elif word == "DY":
            self._note("airway segments (DY) were left out")
        elif word not in ("AN", "AY", *_ONLY_FOR_DISPLAY):
            raise refusal(f"{shown(word)} is no OpenAir record", "Correct it, or start the line with * for a comment")

    def _limit(self, word: str, text: str) -> None:
        if word in self.limits:
            raise refusal(f"there is a second {word}", "Remove one, or start the next area with a line 'AC'")
        self.limits[word], above_ground = parse_limit(text)
        if above_ground:
            self._note("heights above the ground were taken as above sea level")


def _read_block(records: list[_Record], reading: Reading) -> None:
    first_line = records[0].line
    name = next((record.text for record in records if record.word == "AN"), "") or f"{reading.path.stem} {first_line}"
    where, note = f"area {shown(name)}", partial(reading.note, name=name)
    block, earlier_faults = _Block(note), len(reading.faults)
    for record in records:
        with reading.at(where, record.line):
            block.take(record.word, record.text)
    if len(reading.faults) > earlier_faults:
        return
    with reading.at(where, first_line):
        polygons = tuple(polygon for ring in block.outline.rings() for polygon in valid_polygons([ring], False, note))
        if not polygons:
            note("areas whose outline encloses nothing were left out")
            return
        if len(block.limits) < 2:
            note("a missing AL or AH was taken as no limit")
        levels = block.limits.get("AL", -math.inf), block.limits.get("AH", math.inf)
        area_type = Area if block.kind in _AVOIDED_KINDS else OptionalArea
        for span in [_NEVER] if _NEVER in block.spans else merged(block.spans) or [(-math.inf, math.inf)]:
            reading.add(area_type(name, polygons, *levels, *span, kind=block.kind))


def _activation(text: str) -> Span:
    ends = [end.strip() for end in text.upper().split("/")]
    if set(ends) == {"NONE"}:
        return _NEVER
    if len(ends) != 2 or not all(re.match(r"NONE$|\d{4}-", end) for end in ends):
        cure = "Write it as in 2024-06-01T09:00Z/2024-06-01T11:00Z, or remove it and set areas.hours"
        raise refusal(f"the activation {shown(text)} cannot be read", cure)
    start_s, end_s = _moment_s(ends[0], -math.inf), _moment_s(ends[1], math.inf)
    if end_s <= start_s:
        raise refusal("the activation does not end after it starts", "Check whether the two times are swapped")
    return start_s, end_s


def _moment_s(text: str, open_end: float) -> float:
    if text == "NONE":
        return open_end
    return moment_s(text.replace("T24:00", "T00:00"), "the activation") + (S_PER_DAY if "T24:00" in text else 0)
