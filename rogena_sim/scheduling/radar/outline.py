"""A visit in a few numbers: its way points and its cruise level."""

import heapq

import numpy as np

from rogena_sim.model import limits
from rogena_sim.model.flight import FiledPoint, Position
from rogena_sim.model.plane import WGS84_RADIUS_NM
from rogena_sim.model.units import FT_PER_FL, Floats
from rogena_sim.scheduling.radar.recording import Track

_TOLERANCE_NM, _TOLERANCE_FT = 0.25, 100.0
_HELD_S, _ABOVE_THE_ENDS_FT = 60.0, 500.0


def position(track: Track, row: int) -> Position:
    return Position(round(float(track.longitude[row]), 5), round(float(track.latitude[row]), 5))


def level(track: Track, row: int) -> float:
    return float(round(track.altitude_ft[row] / FT_PER_FL))


def _worst(points: Floats, track: Track, first: int, last: int) -> tuple[float, int, int, int]:
    """Minus the greatest error, in tolerances, of leaving out the rows between two; then that row and the two."""
    inner = slice(first + 1, last)
    offsets, link = points[inner] - points[first], points[last] - points[first]
    along = (track.time_s[inner] - track.time_s[first]) / (track.time_s[last] - track.time_s[first])
    errors = offsets - np.outer(along, link)
    errors -= (errors * points[inner]).sum(axis=1, keepdims=True) * points[inner] / WGS84_RADIUS_NM**2
    ends = [first, last]
    errors_ft = track.altitude_ft[inner] - np.interp(track.time_s[inner], track.time_s[ends], track.altitude_ft[ends])
    worse = np.maximum(np.sqrt((errors**2).sum(axis=1)) / _TOLERANCE_NM, abs(errors_ft) / _TOLERANCE_FT)
    return -float(worse.max()), first + 1 + int(worse.argmax()), first, last


def waypoints(track: Track) -> tuple[FiledPoint, ...]:
    """The points that keep the route within the tolerances (Douglas-Peucker), the most telling first if too many."""
    lon, lat = np.radians(track.longitude), np.radians(track.latitude)
    points = WGS84_RADIUS_NM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    queue = [_worst(points, track, 0, len(points) - 1)] if len(points) > 2 else []
    rows: list[int] = []
    while queue and queue[0][0] < -1 and len(rows) < limits.FILED_WAYPOINTS:
        _, row, first, last = heapq.heappop(queue)
        rows.append(row)
        for start, end in ((first, row), (row, last)):
            if end - start > 1:
                heapq.heappush(queue, _worst(points, track, start, end))
    after_s = np.round(track.time_s - track.time_s[0], 1).tolist()
    rows = [row for row in sorted(rows) if 0 < after_s[row] < after_s[-1]]
    rows = list({after_s[row]: row for row in rows}.values())
    route = [FiledPoint(position(track, row), level(track, row), after_s=after_s[row]) for row in rows]
    # Two equal points in a row would be flown as a hold.
    return tuple(point for at, point in enumerate(route) if not at or point.position != route[at - 1].position)


def cruise_fl(track: Track) -> float | None:
    """The level held longest. For a flight that goes higher than its entry and exit, one above both, or its top."""
    feet = track.altitude_ft
    floor_ft = max(feet[0], feet[-1]) + _ABOVE_THE_ENDS_FT
    tops = feet.max() >= floor_ft
    held = (np.diff(feet) == 0) & (feet[1:] >= floor_ft if tops else True)
    levels_fl, index = np.unique(np.round(feet[1:][held] / FT_PER_FL), return_inverse=True)
    held_s = np.bincount(index, np.diff(track.time_s)[held], minlength=1)
    if held_s.max() >= _HELD_S:
        return float(levels_fl[held_s.argmax()])
    return level(track, int(feet.argmax())) if tops else None
