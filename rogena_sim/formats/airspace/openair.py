"""OpenAir files, versions 1 and 2."""

import math
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from rogena_sim.formats.airspace.kinds import CONTROL_REGIONS, USABLE, kind_of
from rogena_sim.formats.airspace.openair_outline import Outline
from rogena_sim.formats.airspace.polygons import valid_polygons
from rogena_sim.formats.airspace.reading import Note, OptionalArea, Reading, refusal, shown
from rogena_sim.formats.airspace.values import ABOVE_GROUND, Limit, moment_s, parse_limit
from rogena_sim.model.area import Area
from rogena_sim.model.errors import InputError
from rogena_sim.model.spans import Span, merged
from rogena_sim.model.units import S_PER_DAY

_ONLY_FOR_DISPLAY = ("AN", "AT", "AF", "AG", "AX", "AI", "AR", "SP", "SB")
_TERRAIN = ("TO", "TC")
_POSITION = re.compile(r"\d:\d\d[\d:. ]*[NS]", re.IGNORECASE)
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
        if block[0].word in _TERRAIN:
            reading.note("drawings of terrain were left out", block[0].text)
        else:
            _read_block(block, reading)
    return reading.finish()


def _blocks(text: str, reading: Reading) -> Iterator[list[_Record]]:
    block: list[_Record] = []
    for line, content in enumerate(text.split("\n"), 1):
        # Files that were joined end to end hold byte-order marks and end-of-file marks in the middle.
        words = content.partition("*")[0].strip("\ufeff\x1a \t").split(maxsplit=1)
        if not words or words[0].startswith(("#", ";", "//")):
            continue
        record = _Record(line, words[0].upper(), "".join(words[1:]).strip())
        if record.word in ("AC", *_TERRAIN):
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

    def __init__(self, note: Note) -> None:
        self.airspace_class = ""
        self.airspace_type = ""
        self.limits: dict[str, Limit] = {}
        self.spans: list[Span] = []
        self.outline = Outline()
        self._note = note

    def take(self, word: str, text: str) -> None:
        text = text.partition(";")[0].strip()
        if word in _DRAWN_BY:
            _DRAWN_BY[word](self.outline, text)
        elif word == "AC":
            self.airspace_class = text
        elif word == "AY":
            self.airspace_type = text
        elif word in ("AL", "AH"):
            self._limit(word, text)
        elif word == "AA":
            self._activation(text)
        elif word == "DY":
            self._note("airway segments (DY) were left out")
        elif word not in _ONLY_FOR_DISPLAY:
            self._unknown(word, text)

    def levels(self, avoided: bool) -> tuple[float, float]:
        """The lower and upper limit. Where they contradict each other, only an area to avoid is refused."""
        if len(self.limits) < 2:
            self._note("a missing AL or AH was taken as no limit")
        lower = self.limits.get("AL", Limit(-math.inf))
        upper = self.limits.get("AH", Limit(math.inf))
        if lower.fl >= upper.fl and (upper.above_ground or not avoided):
            self._note("limits whose lower is not below the upper were taken as no limits")
            return -math.inf, math.inf
        return lower.fl, upper.fl

    def _limit(self, word: str, text: str) -> None:
        if word in self.limits:
            raise refusal(f"there is a second {word}", "Remove one, or start the next area with a line 'AC'")
        limit = parse_limit(text)
        if limit is None:
            self._note(f"the limit {shown(f'{word} {text}')} is not understood, and was taken as no limit")
            limit = Limit(-math.inf if word == "AL" else math.inf)
        if limit.above_ground:
            self._note(ABOVE_GROUND)
        self.limits[word] = limit

    def _activation(self, text: str) -> None:
        try:
            self.spans.append(_span(text))
        except InputError:
            self._note(
                "activations (AA) that are not written as 2024-06-01T09:00Z/2024-06-01T11:00Z were taken as always; "
                "areas.hours gives other times"
            )
            self.spans.append((-math.inf, math.inf))

    def _unknown(self, word: str, text: str) -> None:
        if _POSITION.search(f"{word} {text}"[:200]):  # Leaving out a vertex would change the outline.
            raise refusal(f"{shown(word)} is no OpenAir record", "Correct it, or start the line with * for a comment")
        self._note(f"lines that start with {shown(word)}, which is no OpenAir record, were left out")


def _read_block(records: list[_Record], reading: Reading) -> None:
    first_line = records[0].line
    name = next((record.text for record in records if record.word == "AN"), "") or f"{reading.path.stem} {first_line}"
    where = f"area {shown(name)}"
    note = partial(reading.note, name=name)
    block = _Block(note)
    earlier_faults = len(reading.faults)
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
        kind, avoided = kind_of(block.airspace_type, block.airspace_class)
        if not avoided and kind not in USABLE | CONTROL_REGIONS:
            note(f"the kind {shown(kind)} is unknown, and is avoided only if areas.kinds or areas.names picks it")
        levels = block.levels(avoided)
        area_type = Area if avoided else OptionalArea
        for span in [_NEVER] if _NEVER in block.spans else merged(block.spans) or [(-math.inf, math.inf)]:
            reading.add(area_type(name, polygons, *levels, *span, kind=kind))


def _span(text: str) -> Span:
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
