"""OpenAir files, versions 1 and 2."""

import math
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyproj

from rogena_sim.formats.airspace.kinds import CONTROL_REGIONS, USABLE, kind_of
from rogena_sim.formats.airspace.polygons import check_vertex_count, valid_polygons
from rogena_sim.formats.airspace.reading import AreaCollector, Note, OptionalArea, refusal
from rogena_sim.formats.airspace.values import ABOVE_GROUND, VerticalLimit, moment_s, number, parse_limit
from rogena_sim.model.area import Area
from rogena_sim.model.errors import InputError
from rogena_sim.model.flight import Position
from rogena_sim.model.spans import Span, merged
from rogena_sim.model.text import shown
from rogena_sim.model.units import M_PER_NM, S_PER_DAY, Floats

_WGS84 = pyproj.Geod(ellps="WGS84")
_ANGLE = r"(\d{1,3}(?:\.\d+)?)(?::(\d{1,2}(?:\.\d+)?))?(?::(\d{1,2}(?:\.\d+)?))?"
_POINT = re.compile(f"{_ANGLE}([NS]),?{_ANGLE}([EW])", re.ASCII)
_CHORD_ERROR_NM = 0.005
_LONGEST_STEP_DEG = 10.0
_LARGEST_RADIUS_NM = 1000.0
_ONLY_FOR_DISPLAY = ("AN", "AT", "AF", "AG", "AX", "AI", "AR", "SP", "SB")
_TERRAIN = ("TO", "TC")
_POSITION = re.compile(r"\d:\d\d[\d:. ]*[NS]", re.IGNORECASE)
_NEVER = (0.0, 0.0)


def _degrees(parts: tuple[str | None, ...], largest: float, text: str) -> float:
    degrees, minutes, seconds = (float(part or 0) for part in parts[:3])
    angle = degrees + minutes / 60 + seconds / 3600
    # Files that were rounded for print hold 60 seconds.
    if angle > largest or minutes > 60 or seconds > 60:
        raise refusal(f"{shown(text)} is out of range", "Check its degrees, minutes and seconds")
    return -angle if parts[3] in ("S", "W") else angle


def _points(text: str, count: int) -> list[Position]:
    packed = "".join(text.upper().split())
    matches = [match.groups() for match in _POINT.finditer(packed)]
    if len(matches) != count or _POINT.sub("", packed).strip(","):
        wanted = "a position" if count == 1 else "two positions"
        raise refusal(f"{shown(text)} is not {wanted}", "Write a position as in 53:47:06 N 008:21:41 E")
    return [Position(_degrees(parts[4:], 180, text), _degrees(parts[:4], 90, text)) for parts in matches]


def _radius_nm(text: str) -> float:
    radius_nm = number(text.upper().removesuffix("NM"))
    if radius_nm is None or not 0 < radius_nm <= _LARGEST_RADIUS_NM:
        cure = f"Give a number of NM, up to {_LARGEST_RADIUS_NM:.0f}; the centre goes in a line 'V X=' before it"
        raise refusal(f"{shown(text)} is no radius", cure)
    return radius_nm


class Outline:
    """Each method takes the text after a record's first word."""

    def __init__(self) -> None:
        self._vertices: list[tuple[float, float]] = []
        self._circles: list[list[tuple[float, float]]] = []
        self._centre: Position | None = None
        self._clockwise = True
        self._count = 0

    def rings(self) -> list[Floats]:
        """The rings drawn. Each is a polygon of its own."""
        return [np.array(ring) for ring in (self._vertices, *self._circles) if ring]

    def variable(self, text: str) -> None:
        name, _, value = (part.strip() for part in text.upper().partition("="))
        if name == "X":
            (self._centre,) = _points(value, 1)
        elif name == "D" and value in ("+", "-"):
            self._clockwise = value == "+"
        elif name not in ("W", "Z"):  # an airway's width, and the zoom at which a map shows the area
            raise refusal(
                f"the variable {shown(text)} cannot be read", "Write 'V X=' and a position, 'V D=+' or 'V D=-'"
            )

    def point(self, text: str) -> None:
        self._draw(self._vertices, [*_points(text, 1)])

    def circle(self, text: str) -> None:
        radius_nm = _radius_nm(text)
        self._circles.append([])
        self._draw(self._circles[-1], self._arc(0.0, 360.0, radius_nm, radius_nm)[:-1])

    def arc_by_bearings(self, text: str) -> None:
        radius, *angles = text.split(",")
        bearings = [bearing for bearing in map(number, angles) if bearing is not None and abs(bearing) <= 360]
        if len(angles) != 2 or len(bearings) != 2:
            raise refusal(f"{shown(text)} is not a radius and two bearings", "Write it as in 'DA 10, 270, 290'")
        radius_nm = _radius_nm(radius)
        self._draw(self._vertices, self._arc(bearings[0], bearings[1], radius_nm, radius_nm))

    def arc_by_points(self, text: str) -> None:
        first, last = _points(text, 2)
        (start_deg, _, start_m), (end_deg, _, end_m) = (_WGS84.inv(*self._around(), *end) for end in (first, last))
        between = self._arc(start_deg, end_deg, start_m / M_PER_NM, end_m / M_PER_NM)[1:-1]
        self._draw(self._vertices, [first, *between, last])

    def _draw(self, ring: list[tuple[float, float]], vertices: list[tuple[float, float]]) -> None:
        self._count += len(vertices)
        check_vertex_count(self._count - 1)
        ring += vertices

    def _around(self) -> Position:
        if self._centre is None:
            raise refusal("this arc or circle has no centre", "Put a line 'V X=' with the centre before it")
        return self._centre

    def _arc(self, start_deg: float, end_deg: float, start_nm: float, end_nm: float) -> list[tuple[float, float]]:
        """Published ends seldom lie at quite the same distance from the centre, so the radius changes evenly."""
        sign = 1 if self._clockwise else -1
        sweep_deg = (sign * (end_deg - start_deg)) % 360 or 360.0
        step_deg = math.degrees(math.sqrt(8 * _CHORD_ERROR_NM / max(start_nm, end_nm, _CHORD_ERROR_NM)))
        count = math.ceil(sweep_deg / min(step_deg, _LONGEST_STEP_DEG)) + 1
        east, north = (np.full(count, degrees) for degrees in self._around())
        bearings = np.linspace(start_deg, start_deg + sign * sweep_deg, count)
        east, north, _ = _WGS84.fwd(east, north, bearings, np.linspace(start_nm, end_nm, count) * M_PER_NM)
        return list(zip(east.tolist(), north.tolist(), strict=True))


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
    collector = AreaCollector(path)
    for block in _blocks(text, collector):
        if block[0].word in _TERRAIN:
            collector.note("drawings of terrain were left out", block[0].text)
        else:
            _read_block(block, collector)
    return collector.finish()


def _blocks(text: str, collector: AreaCollector) -> Iterator[list[_Record]]:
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
            collector.note("lines before the first 'AC' were left out", f"line {line}")
    if block:
        yield block


class _Block:
    """What the records of one block have said so far."""

    def __init__(self, note: Note) -> None:
        self.airspace_class = ""
        self.airspace_type = ""
        self.limits: dict[str, VerticalLimit] = {}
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
        lower = self.limits.get("AL", VerticalLimit(-math.inf))
        upper = self.limits.get("AH", VerticalLimit(math.inf))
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
            limit = VerticalLimit(-math.inf if word == "AL" else math.inf)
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


def _read_block(records: list[_Record], collector: AreaCollector) -> None:
    first_line = records[0].line
    name = next((record.text for record in records if record.word == "AN"), "") or f"{collector.path.stem} {first_line}"
    where = f"area {shown(name)}"
    note = partial(collector.note, name=name)
    block = _Block(note)
    earlier_faults = len(collector.faults)
    for record in records:
        with collector.at(where, record.line):
            block.take(record.word, record.text)
    if len(collector.faults) > earlier_faults:
        return
    with collector.at(where, first_line):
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
            collector.add(area_type(name, polygons, *levels, *span, kind=kind))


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
