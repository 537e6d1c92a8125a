"""EUROCONTROL NEST sectors: outlines of volumes in an .are file, put together by an .sls file."""

import logging
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from rogena_sim.formats.airspace.polygons import check_vertex_count, valid_polygons
from rogena_sim.formats.airspace.reading import AreaCollector, refusal
from rogena_sim.formats.airspace.values import limit_at, number
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.text import shown
from rogena_sim.model.units import Floats

_HEADER_FIELDS = 15
_MINUTES_PER_DEGREE = 60.0

_Row = tuple[int, list[str]]


def _rows(text: str, path: Path) -> list[_Row]:
    lines = enumerate(map(str.split, text.split("\n")), 1)
    rows = [(line, fields) for line, fields in lines if fields and not fields[0].startswith("#")]
    if not rows:
        raise InputError(Fault("the file is empty", "Export the sectors again", str(path)))
    return rows


def _numbers(fields: list[str], what: str) -> tuple[float, float]:
    first, second = map(number, fields) if len(fields) == 2 else (None, None)
    if first is None or second is None:
        raise refusal(f"{shown(' '.join(fields))} is not {what}", "Give two numbers")
    return first, second


def _between(area: Area, fields: list[str]) -> Area:
    bottom, top = _numbers(fields, "a bottom and a top flight level")
    return replace(area, lower_fl=bottom, upper_fl=limit_at(top).fl)


def parse_volumes(text: str, path: Path) -> list[Area]:
    """The volumes of an .are file. Their levels are not checked yet, since those of an .sls file win."""
    collector = AreaCollector(path)
    rows = _rows(text, path)
    starts = [index for index, (_, fields) in enumerate(rows) if index == 0 or len(fields) > 3]
    volumes = []
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        line, header = rows[start]
        name = " ".join(header[_HEADER_FIELDS - 1 :]) or header[-1]
        with collector.at(f"volume {shown(name)}", line):
            _check_header(header, end - start - 1)
            ring = _ring(rows[start + 1 : end], name, collector)
            polygons = valid_polygons([ring], False, partial(collector.note, name=name))
            if not polygons:
                collector.note("volumes whose outline encloses nothing were left out", name)
            volumes.append(_between(Area(name, polygons), header[4:6]))
            collector.add(Area(name, polygons))
    collector.finish()
    return volumes


def _check_header(header: list[str], vertex_count: int) -> None:
    if len(header) < _HEADER_FIELDS:
        cure = "Give the vertex count first, the bottom and top level fifth and sixth, and the name last"
        raise refusal(f"the header has {len(header)} fields, not {_HEADER_FIELDS}", cure)
    check_vertex_count(vertex_count - 1)
    if number(header[0]) != vertex_count:
        problem = f"the header announces {shown(header[0])} vertices, and {vertex_count} follow"
        raise refusal(problem, "Check whether the file was cut short")


def _ring(rows: list[_Row], name: str, collector: AreaCollector) -> Floats:
    vertices = []
    for line, fields in rows:
        try:
            latitude, longitude = _numbers(fields, "a latitude and a longitude in minutes")
            vertices.append((longitude, latitude))
        except InputError:  # Naming the place of every vertex in advance would take most of the time.
            with collector.at(f"volume {shown(name)}", line):
                raise
    degrees: Floats = np.array(vertices).reshape(-1, 2) / _MINUTES_PER_DEGREE
    return degrees


def parse_sectors(text: str, path: Path, volumes: list[Area]) -> list[Area]:
    """An area for each line of an .sls file, named after its sector."""
    collector = AreaCollector(path)
    by_name: dict[str, list[Area]] = {}
    for volume in volumes:
        by_name.setdefault(volume.name, []).append(volume)
    for line, fields in _rows(text, path):
        with collector.at(f"sector {shown(fields[0])}", line):
            if len(fields) != 5 or fields[1] != "+":
                raise refusal("the line cannot be read", "Write it as 'SECTOR + VOLUME BOTTOM TOP'")
            if fields[2] not in by_name:
                cure = "Use the .are and .sls files of one export"
                raise refusal(f"the volume {shown(fields[2])} is not in the .are file", cure)
            if polygons := tuple(polygon for volume in by_name[fields[2]] for polygon in volume.polygons):
                collector.add(_between(Area(fields[0], polygons), fields[3:]))
    return collector.finish()


def volumes_as_sectors(volumes: list[Area], path: Path) -> list[Area]:
    """The sectors of an .are file that has no .sls file."""
    logging.getLogger(__name__).warning("%s has no .sls file beside it, so each volume is a sector.", path)
    collector = AreaCollector(path)
    for volume in volumes:
        with collector.at(f"volume {shown(volume.name)}"):
            if volume.polygons:
                collector.add(volume)
    return collector.finish()
