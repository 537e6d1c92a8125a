"""The rows of a schedule as flights, with every fault that they have."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import chain, compress, islice, pairwise, zip_longest
from typing import Any

import numpy as np

from rogena_sim.formats.schedule import columns
from rogena_sim.formats.tables.cells import (
    is_blank,
    parse_numbers,
)
from rogena_sim.formats.tables.chunks import CHUNK_ROWS
from rogena_sim.formats.tables.columns import Columns, Quantity
from rogena_sim.model import limits
from rogena_sim.model.doubts import DOUBTS
from rogena_sim.model.flight import FiledPoint, Flight, Position
from rogena_sim.model.text import shown
from rogena_sim.model.units import S_PER_HOUR

SHORTEST_NM = 0.01


def apart_nm(a: Position, b: Position, planar: bool) -> float:
    """Roughly how far apart two near positions are."""
    if planar:
        return math.dist(a, b)
    east = ((a.east - b.east + 180) % 360 - 180) * math.cos(math.radians(a.north))
    return 60 * math.hypot(east, a.north - b.north)


def flights_of(rows: Columns, times_s: Sequence[float], planar: bool) -> list[Flight]:
    """A flight for each row. They are of use only if the rows then have no fault."""

    def numbers(column: str) -> list[float]:
        return list(rows.numbers(column, columns.NUMBERS[column], column not in columns.OPTIONAL_NUMBERS).tolist())

    east, north = ("x_nm", "y_nm") if planar else ("lon", "lat")
    fields: dict[str, Sequence[Any]] = {"flight_id": rows.texts("flight_id", verbatim=True), "entry_time_s": times_s}
    for end in ("entry", "exit"):
        fields[end] = list(map(Position, numbers(f"{end}_{east}"), numbers(f"{end}_{north}")))
    fields |= {name: numbers(name) for name in columns.LEVELS}
    fields |= {name: _or_none(numbers(name)) for name in columns.OPTIONAL_NUMBERS if name in rows}
    fields |= {name: rows.texts(name) for name in columns.OPTIONAL_TEXTS if name in rows}
    fields |= {name: rows.flags(name) for name in columns.FLAGS if name in rows}
    if "speed_over_ground" not in rows:
        fields["speed_over_ground"] = _recorded_over_ground(fields)
    if "doubts" in rows:
        fields["doubts"] = _doubts(rows)
    if "waypoints" in rows:
        batches = (range(first, min(first + CHUNK_ROWS, len(rows))) for first in range(0, len(rows), CHUNK_ROWS))
        fields["waypoints"] = [route for batch in batches for route in _routes(rows, batch, planar)]
    flights = [Flight(**dict(zip(fields, values, strict=True))) for values in zip(*fields.values(), strict=True)]
    for row, flight in enumerate(flights):
        _check(rows, row, flight, planar)
    return flights


def _or_none(values: Sequence[float]) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values]


def _recorded_over_ground(fields: Mapping[str, Sequence[Any]]) -> list[bool]:
    """Earlier imports wrote no such column. Their speeds are over the ground if all equal length over time."""
    blank = [None] * len(fields["flight_id"])
    values = (fields.get(name, blank) for name in ("paced", "speed_kt", "reference_nm", "duration_s"))
    paced, speed_kt, length_nm, duration_s = np.array(list(values), float)
    recorded = (paced == 1) & np.isfinite(speed_kt * length_nm * duration_s)
    unchanged = np.isclose(speed_kt * duration_s / S_PER_HOUR, length_nm, rtol=0.003)
    return list((recorded & unchanged[recorded].all()).tolist())


def _doubts(rows: Columns) -> list[tuple[str, ...]]:
    doubts = [tuple(re.findall(r"\w+", text.lower())) for text in rows.texts("doubts")]
    for row, names in enumerate(doubts):
        if unknown := [name for name in names if name not in DOUBTS]:
            cure = f"Write some of {', '.join(DOUBTS)}, or leave it blank"
            rows.refuse(row, "doubts", f"{shown(unknown[0])} is no doubt that is known", cure)
    return doubts


def _check(rows: Columns, row: int, flight: Flight, planar: bool) -> None:
    if not flight.flight_id:
        rows.refuse(row, "flight_id", "the id is blank", "Give every flight an id of its own")
    if flight.speed_kt and flight.mach:
        rows.refuse(row, "mach", "this flight has both speed_kt and mach", "Leave one of them blank")
    if flight.speed_over_ground and flight.mach:
        rows.refuse(row, "speed_over_ground", "a Mach number is no speed over the ground", "Give speed_kt, or false")
    if flight.fixed_route and not flight.waypoints:
        rows.refuse(row, "fixed_route", "this flight has no way points to keep to", "Give them, or write false")
    elif not flight.fixed_route and apart_nm(flight.entry, flight.exit, planar) < SHORTEST_NM:
        cure = "The entry may have been copied into the exit's columns; a round trip needs waypoints and fixed_route"
        rows.refuse(row, "exit_y_nm" if planar else "exit_lat", "the exit is the same point as the entry", cure)
    stated_s = [0.0, *(point.after_s for point in flight.waypoints), flight.duration_s]
    times_s = [time_s for time_s in stated_s if time_s is not None]
    if any(later_s <= earlier_s for earlier_s, later_s in pairwise(times_s)):
        column = "waypoints" if flight.waypoints else "duration_s"
        cure = "Count seconds from the entry: each way point's are more than the last one's, and duration_s is most"
        rows.refuse(row, column, "the times along this flight do not increase", cure)


def _routes(rows: Columns, batch: range, planar: bool) -> list[tuple[FiledPoint, ...]]:
    """The way points of many rows are read as one table, since an imported day has a hundred thousand."""
    routes = [_point_words(rows, row, planar) for row in batch]
    owners = [row for row, route in zip(batch, routes, strict=True) for _ in route]
    axes = (columns.PLANE_NM, columns.PLANE_NM) if planar else (columns.LATITUDE, columns.LONGITUDE)
    quantities = (*axes, columns.LEVEL, columns.SPEED, columns.ELAPSED)
    values: list[list[Any]] = [[None] * len(owners)] * len(quantities)
    for place, words in enumerate(zip_longest(*chain.from_iterable(routes), fillvalue="-")):
        values[place] = _point_numbers(rows, words, owners, quantities[place], required=place < len(axes))
    first, second, levels_fl, speeds_kt, times_s = values
    positions = map(Position, first, second) if planar else map(Position, second, first)
    points = map(FiledPoint, positions, levels_fl, speeds_kt, times_s)
    return [tuple(islice(points, len(route))) for route in routes]


def _point_words(rows: Columns, row: int, planar: bool) -> list[list[str]]:
    text = rows.cells("waypoints")[row]
    points = [] if is_blank(text) else list(filter(None, map(str.split, text.split("|"))))
    if len(points) > limits.FILED_WAYPOINTS:
        problem = f"{len(points)} way points are more than the limit of {limits.FILED_WAYPOINTS}"
        rows.refuse(row, "waypoints", problem, "Simplify the route")
    elif wrong := next((words for words in points if not 2 <= len(words) <= 5), None):
        cure = f"Write {'x y' if planar else 'lat lon'} [fl [speed_kt [after_s]]], and join the points by |"
        rows.refuse(row, "waypoints", f"{shown(' '.join(wrong))} is not a way point", cure)
    else:
        return points
    return []


def _point_numbers(
    rows: Columns, words: Sequence[str], owners: Sequence[int], quantity: Quantity, required: bool
) -> list[float | None]:
    values = parse_numbers(words, quantity.unit)
    blanks = set() if required else set(filter(is_blank, set(compress(words, np.isnan(values)))))
    for at in np.flatnonzero(~quantity.holds(values)).tolist():
        if words[at] not in blanks:
            rows.refuse_number(owners[at], "waypoints", words[at], values[at], quantity)
    return _or_none(values.tolist())
