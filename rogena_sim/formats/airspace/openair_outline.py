"""The outline of one OpenAir area, drawn record by record."""

import math
import re

import numpy as np
import pyproj

from rogena_sim.formats.airspace.polygons import check_vertex_count
from rogena_sim.formats.airspace.reading import refusal, shown
from rogena_sim.formats.airspace.values import number
from rogena_sim.model.flight import Position
from rogena_sim.model.units import M_PER_NM, Floats

_WGS84 = pyproj.Geod(ellps="WGS84")
_ANGLE = r"(\d{1,3}(?:\.\d+)?)(?::(\d{1,2}(?:\.\d+)?))?(?::(\d{1,2}(?:\.\d+)?))?"
_POINT = re.compile(f"{_ANGLE}([NS]),?{_ANGLE}([EW])", re.ASCII)
_CHORD_ERROR_NM = 0.005
_LONGEST_STEP_DEG = 10.0
_LARGEST_RADIUS_NM = 1000.0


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
