"""EUROCONTROL NEST sectors: the outlines of blocks (.are or .gar), put together by a list (.sls or .gsl)."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rogena_sim.formats.airspace.polygons import check_vertex_count, valid_polygons
from rogena_sim.formats.airspace.reading import AreaCollector, refusal
from rogena_sim.formats.airspace.values import limit_at, number
from rogena_sim.model.area import Area, Polygon
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.text import shown
from rogena_sim.model.units import Floats

_ARE_HEADER_FIELDS = 15
_MINUTES_PER_DEGREE = 60.0
_CUT_SHORT = "Check whether the file was cut short"


class _Line(NamedTuple):
    number: int
    fields: list[str]


def _lines(text: str, path: Path, separator: str | None = None) -> list[_Line]:
    filled = ((number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    lines = [_Line(number, line.split(separator)) for number, line in filled if line and not line.startswith("#")]
    if not lines:
        raise InputError(Fault("the file is empty", "Export the sectors again", str(path)))
    return lines


def _groups(lines: list[_Line], starts: list[int]) -> Iterator[tuple[_Line, list[_Line]]]:
    """Each heading, with the lines under it."""
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        yield lines[start], lines[start + 1 : end]


def _records(text: str, path: Path, letter: str) -> Iterator[tuple[_Line, list[_Line]]]:
    """The groups of a .gar or .gsl file, whose headings begin with `letter`. Their count may stand first."""
    lines = _lines(text, path, ";")
    count = number(";".join(lines[0].fields).rstrip(";"))
    if count is not None:
        del lines[0]
    starts = [index for index, line in enumerate(lines) if line.fields[0] == letter]
    if starts[:1] != [0]:
        raise InputError(Fault(f"this does not begin with a line '{letter};...'", "Export it again", str(path)))
    if count is not None and count > len(starts):
        raise InputError(Fault(f"this announces {count:,.0f} entries, and has {len(starts):,}", _CUT_SHORT, str(path)))
    return _groups(lines, starts)


def _check_count(announced: str, lines: list[_Line], what: str) -> None:
    if number(announced) != len(lines):
        raise refusal(f"the header announces {shown(announced)} {what}, and {len(lines)} follow", _CUT_SHORT)


def _numbers(fields: list[str], what: str) -> tuple[float, float]:
    first, second = map(number, fields) if len(fields) == 2 else (None, None)
    if first is None or second is None:
        raise refusal(f"{shown(' '.join(fields))} is not {what}", "Give two numbers")
    return first, second


def _between(area: Area, fields: list[str]) -> Area:
    bottom, top = _numbers(fields, "a bottom and a top flight level")
    return replace(area, lower_fl=bottom, upper_fl=limit_at(top).fl)


def parse_are(text: str, path: Path) -> list[Area]:
    """The blocks of an .are file. Their levels are not checked yet, since those of a list of sectors win."""
    collector = AreaCollector(path)
    lines = _lines(text, path)
    starts = [index for index, line in enumerate(lines) if index == 0 or len(line.fields) > 3]
    blocks = []
    for (line, header), vertices in _groups(lines, starts):
        name = " ".join(header[_ARE_HEADER_FIELDS - 1 :]) or header[-1]
        with collector.at(f"volume {shown(name)}", line):
            if len(header) < _ARE_HEADER_FIELDS:
                cure = "Give the vertex count first, the bottom and top level fifth and sixth, and the name last"
                raise refusal(f"the header has {len(header)} fields, not {_ARE_HEADER_FIELDS}", cure)
            _check_count(header[0], vertices, "vertices")
            ring = _ring(vertices, name, "minutes", collector) / _MINUTES_PER_DEGREE
            blocks.append(_between(_block(name, ring, collector), header[4:6]))
    collector.finish()
    return blocks


def parse_gar(text: str, path: Path) -> list[Area]:
    """The blocks of a .gar file, which have no levels."""
    collector = AreaCollector(path)
    for (line, header), points in _records(text, path, "A"):
        _, name, count, *_ = [*header, "", ""]
        with collector.at(f"volume {shown(name)}", line):
            _check_count(count, points, "vertices")
            vertices = [_Line(point.number, point.fields[1:3]) for point in points]
            _block(name.strip(), _ring(vertices, name, "degrees", collector), collector)
    return collector.finish()


def _ring(lines: list[_Line], name: str, unit: str, collector: AreaCollector) -> Floats:
    check_vertex_count(len(lines) - 1)
    vertices = []
    for line, fields in lines:
        try:
            latitude, longitude = _numbers(fields, f"a latitude and a longitude in {unit}")
            vertices.append((longitude, latitude))
        except InputError:  # Naming the place of every vertex in advance would take most of the time.
            with collector.at(f"volume {shown(name)}", line):
                raise
    return np.array(vertices).reshape(-1, 2)


def _block(name: str, ring: Floats, collector: AreaCollector) -> Area:
    block = Area(name, valid_polygons([ring], False, partial(collector.note, name=name)))
    if not block.polygons:
        collector.note("volumes whose outline encloses nothing were left out", name)
    collector.add(block)
    return block


def parse_sls(text: str, path: Path, blocks: list[Area]) -> list[Area]:
    """An area for each line of an .sls file, named after its sector."""
    collector = AreaCollector(path)
    outlines = _outlines_by_name(blocks)
    for line, fields in _lines(text, path):
        with collector.at(f"sector {shown(fields[0])}", line):
            if len(fields) != 5 or fields[1] != "+":
                raise refusal("the line cannot be read", "Write it as 'SECTOR + VOLUME BOTTOM TOP'")
            _add_volume(fields[0], outlines, fields[2], fields[3:], collector)
    return collector.finish()


def parse_gsl(text: str, path: Path, blocks: list[Area]) -> list[Area]:
    """An area for each block of each sector of a .gsl file. It is named by the sector's code, as in an .sls file."""
    collector = AreaCollector(path)
    outlines = _outlines_by_name(blocks)
    for heading, volumes in _records(text, path, "S"):
        _, sector, _, count, *_ = [*map(str.strip, heading.fields), "", "", ""]
        where = f"sector {shown(sector)}"
        with collector.at(where, heading.number):
            _check_count(count, volumes, "volumes")
        for line, fields in volumes:
            with collector.at(where, line):
                if len(fields) < 5 or fields[2].strip() != "+":
                    raise refusal("the line cannot be read", "Write it as 'A;VOLUME;+;BOTTOM;TOP'")
                _add_volume(sector, outlines, fields[1].strip(), fields[3:5], collector)
    return collector.finish()


def _outlines_by_name(blocks: list[Area]) -> dict[str, tuple[Polygon, ...]]:
    outlines: dict[str, tuple[Polygon, ...]] = {}
    for block in blocks:
        outlines[block.name] = outlines.get(block.name, ()) + block.polygons
    return outlines


def _add_volume(
    sector: str, outlines: dict[str, tuple[Polygon, ...]], block: str, levels: list[str], collector: AreaCollector
) -> None:
    if block not in outlines:
        raise refusal(f"the volume {shown(block)} is not in the file of outlines", "Use the files of one export")
    if outlines[block]:
        collector.add(_between(Area(sector, outlines[block]), levels))


def blocks_as_sectors(blocks: list[Area], path: Path) -> list[Area]:
    """The sectors of a file of outlines that has no list beside it."""
    if all(block.lower_fl == block.upper_fl for block in blocks) or path.suffix.lower() == ".gar":
        cure = f"Put {path.stem}.gsl or {path.stem}.sls beside it"
        raise refusal("these outlines have no levels, and the list of sectors that gives them is missing", cure)
    logging.getLogger(__name__).warning("%s has no .sls or .gsl file beside it, so each volume is a sector.", path)
    collector = AreaCollector(path)
    for block in blocks:
        with collector.at(f"volume {shown(block.name)}"):
            if block.polygons:
                collector.add(block)
    return collector.finish()
