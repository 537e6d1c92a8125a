"""Nominal routes: what a flight would fly alone. That is its filed route, as filed or with some parts made straight."""

import math
from collections.abc import Iterable

import numpy as np

from rogena_sim.flying.geometry import bow
from rogena_sim.flying.own_table import stated
from rogena_sim.flying.records import Intent, NominalPoint
from rogena_sim.model.compiled import Records, as_array
from rogena_sim.model.flight import Flight
from rogena_sim.model.plane import Plane
from rogena_sim.model.units import FT_PER_FL, Floats

DIRECT_LINK = NominalPoint.array(0)

_SAME_POINT_NM = 0.02
_LEVELS_APART_FT = 1000.0

Spot = tuple[float, float, float]
"""A point of a nominal route: how far along it lies, and its x and y."""


def filed_route(flight: Flight, entry: list[float], exit_point: list[float], plane: Plane) -> Records[NominalPoint]:
    """The entry, the way points and the exit of a flight, with its levels, speeds and holds."""
    filed = flight.waypoints
    x_nm, y_nm = plane.place([point.position.east for point in filed], [point.position.north for point in filed])
    with_levels = any(point.fl is not None for point in filed)
    rows = [_row(entry[0], entry[1], flight.entry_fl if with_levels else None)]
    rows += [_row(x, y, point.fl, point.speed_kt) for x, y, point in zip(x_nm, y_nm, filed, strict=True)]
    rows += [_row(exit_point[0], exit_point[1], flight.exit_fl if with_levels else None)]
    points = as_array(NominalPoint.of_rows(rows))
    repeated = np.flatnonzero((np.diff(points["x"]) == 0) & (np.diff(points["y"]) == 0))
    for index in repeated[::-1].tolist():
        points["holds"][index] = points["holds"][index + 1] + (0 < index < len(filed))
    points = _without_twins(points)
    if with_levels:
        _settle_levels(points)
    return _measured(points)


def link(x: float, y: float, exit_x: float, exit_y: float) -> Records[NominalPoint]:
    """A direct link as a nominal route, so that a deviation from it rejoins it."""
    length_nm = math.hypot(exit_x - x, exit_y - y)
    return NominalPoint.of_rows([_row(x, y), _row(exit_x, exit_y, along_nm=length_nm)])


def ending_at(nominal: Records[NominalPoint], along_nm: float, x: float, y: float) -> Records[NominalPoint]:
    """The first part of a route, up to a point on it."""
    points = as_array(nominal)
    points = points[: int(points["along_nm"].searchsorted(along_nm)) + 1].copy()
    points[-1:] = _on_the_leg_to(points[-1:], (along_nm, x, y))
    return NominalPoint.typed(points)


def _row(
    x: float, y: float, fl: float | None = None, speed_kt: float | None = None, along_nm: float = 0.0
) -> tuple[float, ...]:
    return x, y, along_nm, stated(fl, FT_PER_FL), stated(speed_kt), 0, False, False


def _without_twins(points: np.ndarray) -> np.ndarray:
    """Of two points at one place the first is kept, unless the second is the exit."""
    kept = np.append(True, np.hypot(np.diff(points["x"]), np.diff(points["y"])) > _SAME_POINT_NM)
    if not kept[-1]:
        last = np.flatnonzero(kept)[-1]
        kept[last] = last == 0
        kept[-1] = True
    kept_points: np.ndarray = points[kept]
    return kept_points


def _settle_levels(points: np.ndarray) -> None:
    """A point that is passed between two levels in a climb or a descent gets the level that the flight is heading for.

    So does a point without a level. Otherwise the flight would level off wherever a recording happened to see it.
    """
    levels_ft = points["level_ft"]
    known = np.flatnonzero(~np.isnan(levels_ft))
    changes = np.sign(np.diff(levels_ft[known]))
    on_the_way = (changes[:-1] * changes[1:] > 0) & (levels_ft[known[1:-1]] % _LEVELS_APART_FT != 0)
    levels_ft[known[1:-1][on_the_way]] = math.nan
    points["passing"] = np.isnan(levels_ft)
    binding = np.flatnonzero(~points["passing"])
    following = binding.searchsorted(np.arange(len(points)))
    points["level_flight"] = levels_ft[binding[following]] == levels_ft[binding[np.maximum(following - 1, 0)]]
    levels_ft[:] = levels_ft[binding[following]]


def _measured(points: np.ndarray) -> Records[NominalPoint]:
    points["along_nm"][0] = 0.0
    points["along_nm"][1:] = np.cumsum(np.hypot(np.diff(points["x"]), np.diff(points["y"])))
    return NominalPoint.typed(points)


def cut_short(nominal: Records[NominalPoint], kept: int) -> Records[NominalPoint]:
    """The first points of a route, and its exit."""
    return _measured(_without_twins(as_array(nominal)[[*range(kept), -1]]))


def straightened(
    nominal: Records[NominalPoint], intent: Intent, parts: Iterable[tuple[Spot, Spot]]
) -> Records[NominalPoint]:
    """The route with a geodesic from the start to the end of each of these parts, which follow one another.

    The points in between move onto the geodesic, each to its share of the way. So the flight keeps its levels.
    """
    points = as_array(nominal).copy()
    for start, end in parts:
        along_nm = points["along_nm"]
        inside = np.flatnonzero((along_nm > start[0] + _SAME_POINT_NM) & (along_nm < end[0] - _SAME_POINT_NM))
        if not len(inside):
            continue
        shares = (along_nm[inside] - start[0]) / (end[0] - start[0])
        points["x"][inside], points["y"][inside] = _on_geodesic(intent, start, end, shares)
        for index, spot in ((inside[-1] + 1, end), (inside[0], start)):
            if np.abs(points["along_nm"] - spot[0]).min() > _SAME_POINT_NM:
                points = np.insert(points, index, _on_the_leg_to(points[index : index + 1], spot))
    return _measured(_without_twins(points))


def _on_geodesic(intent: Intent, start: Spot, end: Spot, shares: Floats) -> tuple[Floats, Floats]:
    (_, x0, y0), (_, x1, y1) = start, end
    left = 4 * shares * (1 - shares) * bow(intent, x0, y0, x1, y1)
    return x0 + shares * (x1 - x0) - left * (y1 - y0), y0 + shares * (y1 - y0) + left * (x1 - x0)


def _on_the_leg_to(following: np.ndarray, spot: Spot) -> np.ndarray:
    """A further point of a leg, which changes nothing about its level or its speed."""
    point = following.copy()
    point["along_nm"], point["x"], point["y"] = spot
    point["speed_kt"] = math.nan
    point["holds"] = 0
    point["passing"] = True
    return point
