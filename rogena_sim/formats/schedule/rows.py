"""The rows of a schedule as flights, with every fault that they have."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress, islice, pairwise, zip_longest
from typing import Any

import numpy as np

from rogena_sim.formats.schedule import columns
from rogena_sim.formats.tables.cells import (
    NO,
    YES,
    is_blank,
    parse_numbers,
    without_thousands_marks,
)
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault
from rogena_sim.model.flight import FiledPoint, Flight, Position

SHORTEST_NM = 0.01
_CONTROL = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff]")


def apart_nm(a: Position, b: Position, planar: bool) -> float:
    """Roughly how far apart two near positions are."""
    if planar:
        return math.dist(a, b)
    east = ((a.east - b.east + 180) % 360 - 180) * math.cos(math.radians(a.north))
    return 60 * math.hypot(east, a.north - b.north)


@dataclass
class Rows:
    """One chunk of a schedule. Faults are added to `faults`, and the flights are of use only if there are none."""

    file: str
    lines: Sequence[int]
    cells: Mapping[str, Sequence[str]]
    faults: list[Fault]
    planar: bool = field(init=False)

    def __post_init__(self) -> None:
        self.planar = "entry_x_nm" in self.cells

    def flights(self, times_s: Sequence[float]) -> list[Flight]:
        east, north = ("x_nm", "y_nm") if self.planar else ("lon", "lat")
        entries, exits = (
            list(map(Position, self._numbers(f"{end}_{east}"), self._numbers(f"{end}_{north}")))
            for end in ("entry", "exit")
        )
        required = (self._texts("flight_id"), times_s, entries, exits, *map(self._numbers, columns.LEVELS))
        optional: dict[str, Sequence[object]] = {
            name: [None if math.isnan(value) else value for value in self._numbers(name)]
            for name in columns.OPTIONAL_NUMBERS
            if name in self.cells
        }
        optional |= {name: self._texts(name) for name in columns.OPTIONAL_TEXTS if name in self.cells}
        optional |= {name: self._flags(name) for name in columns.FLAGS if name in self.cells}
        if "waypoints" in self.cells:
            optional["waypoints"] = self._routes()
        names = ("flight_id", "entry_time_s", "entry", "exit", *columns.LEVELS, *optional)
        rows = zip(*required, *optional.values(), strict=True)
        flights = [Flight(**dict(zip(names, row, strict=True))) for row in rows]
        for row, flight in enumerate(flights):
            self._check(row, flight, f"exit_{north}")
        return flights

    def _refuse(self, row: int, column: str, problem: str, cure: str) -> None:
        self.faults.append(Fault(problem, cure, self.file, self.lines[row], column))

    def _check(self, row: int, flight: Flight, exit_column: str) -> None:
        if not flight.flight_id:
            self._refuse(row, "flight_id", "the id is blank", "Give every flight an id of its own")
        if flight.speed_kt and flight.mach:
            self._refuse(row, "mach", "this flight has both speed_kt and mach", "Leave one of them blank")
        if flight.fixed_route and not flight.waypoints:
            self._refuse(row, "fixed_route", "this flight has no way points to keep to", "Give them, or write false")
        elif not flight.fixed_route and apart_nm(flight.entry, flight.exit, self.planar) < SHORTEST_NM:
            cure = (
                "The entry may have been copied into the exit's columns; a round trip needs waypoints and fixed_route"
            )
            self._refuse(row, exit_column, "the exit is the same point as the entry", cure)
        self._check_times(row, flight)

    def _check_times(self, row: int, flight: Flight) -> None:
        stated_s = [0.0, *(point.after_s for point in flight.waypoints), flight.duration_s]
        times_s = [time_s for time_s in stated_s if time_s is not None]
        if any(later_s <= earlier_s for earlier_s, later_s in pairwise(times_s)):
            column = "waypoints" if flight.waypoints else "duration_s"
            cure = "Count seconds from the entry: each way point's are more than the last one's, and duration_s is most"
            self._refuse(row, column, "the times along this flight do not increase", cure)

    def _flags(self, column: str) -> list[bool]:
        words = [text.strip().lower() for text in self.cells[column]]
        for row, word in enumerate(words):
            if word not in YES and word not in NO and not is_blank(word):
                self._refuse(row, column, f"{word[:40]!r} is neither true nor false", "Write one, or leave it blank")
        return [word in YES for word in words]

    def _texts(self, column: str) -> list[str]:
        texts = [text.strip() for text in self.cells[column]]
        for row in (row for row, text in enumerate(texts) if _CONTROL.search(text)):
            self._refuse(row, column, f"{texts[row][:40]!r} holds a line break or control character", "Remove it")
        return texts if column == "flight_id" else ["" if is_blank(text) else text for text in texts]

    def _numbers(self, column: str) -> list[float]:
        quantity, cells = columns.NUMBERS[column], self.cells[column]
        values = parse_numbers(without_thousands_marks(cells) if quantity is columns.RATE else cells, quantity.unit)
        for row in np.flatnonzero(~((values >= quantity.lowest) & (values <= quantity.highest))).tolist():
            if not is_blank(cells[row]):
                self._refuse_number(row, column, cells[row], values[row], quantity)
            elif column not in columns.OPTIONAL_NUMBERS:
                self._refuse(row, column, "this required value is blank", "Fill it in, or remove the row")
        return list(values.tolist())

    def _refuse_number(self, row: int, column: str, text: str, value: float, quantity: columns.Quantity) -> None:
        if math.isnan(value):
            self._refuse(row, column, f"{text[:40]!r} is not a number", "Write a plain decimal number")
        else:
            self._refuse(row, column, quantity.problem(value), quantity.cure(value))

    def _routes(self) -> list[tuple[FiledPoint, ...]]:
        """The way points of all rows are read as one table, since an imported day has a hundred thousand."""
        routes = [self._point_words(row) for row in range(len(self.lines))]
        rows = [row for row, route in enumerate(routes) for _ in route]
        axes = (columns.PLANE_NM, columns.PLANE_NM) if self.planar else (columns.LATITUDE, columns.LONGITUDE)
        quantities = (*axes, columns.LEVEL, columns.SPEED, columns.ELAPSED)
        words = zip_longest(*chain.from_iterable(routes), fillvalue="-")
        values: list[list[Any]] = [[None] * len(rows)] * len(quantities)
        for place, column in enumerate(words):
            values[place] = self._point_numbers(column, rows, quantities[place], required=place < len(axes))
        first, second, levels_fl, speeds_kt, times_s = values
        positions = map(Position, first, second) if self.planar else map(Position, second, first)
        points = map(FiledPoint, positions, levels_fl, speeds_kt, times_s)
        return [tuple(islice(points, len(route))) for route in routes]

    def _point_words(self, row: int) -> list[list[str]]:
        text = self.cells["waypoints"][row]
        points = [] if is_blank(text) else list(filter(None, map(str.split, text.split("|"))))
        if len(points) > limits.FILED_WAYPOINTS:
            problem = f"{len(points)} way points are more than the limit of {limits.FILED_WAYPOINTS}"
            self._refuse(row, "waypoints", problem, "Simplify the route")
        elif wrong := next((words for words in points if not 2 <= len(words) <= 5), None):
            cure = f"Write {'x y' if self.planar else 'lat lon'} [fl [speed_kt [after_s]]], and join the points by |"
            self._refuse(row, "waypoints", f"{' '.join(wrong)[:40]!r} is not a way point", cure)
        else:
            return points
        return []

    def _point_numbers(
        self, words: Sequence[str], rows: Sequence[int], quantity: columns.Quantity, required: bool
    ) -> list[float | None]:
        values = parse_numbers(words, quantity.unit)
        blanks = set() if required else set(filter(is_blank, set(compress(words, np.isnan(values)))))
        for at in np.flatnonzero(~((values >= quantity.lowest) & (values <= quantity.highest))).tolist():
            if words[at] not in blanks:
                self._refuse_number(rows[at], "waypoints", words[at], values[at], quantity)
        return [None if math.isnan(value) else value for value in values.tolist()]
