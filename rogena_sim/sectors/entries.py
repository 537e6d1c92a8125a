"""When flights enter sectors, as far as that is known before they fly."""

from collections.abc import Sequence

import numpy as np
import shapely

from rogena_sim.flying.filed import fly_filed
from rogena_sim.flying.fleet import Fleet
from rogena_sim.model.area import Area
from rogena_sim.model.flight import Schedule
from rogena_sim.model.trajectory import ALTITUDE_FT, TIME_S, X_NM, Y_NM, Trajectory
from rogena_sim.model.units import FT_PER_FL, S_PER_DAY, Floats
from rogena_sim.sectors.flow import Entry, EntryTimes
from rogena_sim.sectors.visits import FlownPaths, SectorVolume, Visits, sector_volumes

_DETOUR_NM = 100.0  # sectors this far beyond all unhindered paths are still laid out
_TOUCHING_NM = 0.001


class SectorEntries:
    """The entries of a schedule's flights into some sectors, at times of the run.

    With `filed`, all flights plan their filed routes. Otherwise only those with a fixed route do.
    """

    def __init__(self, traffic: Schedule, fleet: Fleet, filed: bool, sectors: Sequence[Area]) -> None:
        self._origin_s = fleet.origin_s
        self._unhindered = {
            flight_id: self._points(path) for flight_id, path in _unhindered_paths(traffic, fleet, filed).items()
        }
        points = np.concatenate(list(self._unhindered.values()))
        west, south, _, first_s = points.min(axis=0).tolist()
        east, north, _, last_s = points.max(axis=0).tolist()
        box = (west - _DETOUR_NM, south - _DETOUR_NM, east + _DETOUR_NM, north + _DETOUR_NM)
        self._by_name = sector_volumes(sectors, fleet.plane, box, first_s, last_s + S_PER_DAY)
        self._volumes = [volume for volumes in self._by_name.values() for volume in volumes]
        self._index = shapely.STRtree([volume.shape for volume in self._volumes])

    def planned(self) -> list[Entry]:
        """The entries if every flight is on time, and none gives way."""
        ids = list(self._unhindered)
        flight = np.repeat(np.arange(len(ids)), [len(points) for points in self._unhindered.values()])
        paths = FlownPaths(flight, np.concatenate(list(self._unhindered.values())))
        entries = []
        for name, volumes in self._by_name.items():
            visits = paths.visits(volumes)
            times_s = self._entry_times_s(visits)
            entries += [Entry(time_s, ids[each], name) for time_s, each in zip(times_s, visits.flight, strict=True)]
        return entries

    def along(self, flight_id: str, trajectory: Trajectory) -> EntryTimes | None:
        """The entries along a trajectory that a flight is given; None if that is the planned one."""
        points = self._points(trajectory)
        if np.array_equal(points, self._unhindered[flight_id]):
            return None
        lowest_fl = points[:, 2].min() / FT_PER_FL
        highest_fl = points[:, 2].max() / FT_PER_FL
        near: dict[str, list[SectorVolume]] = {}
        for row in self._index.query(shapely.linestrings(points[:, :2]), "dwithin", _TOUCHING_NM):
            area = self._volumes[row].area
            if area.lower_fl <= highest_fl and lowest_fl <= area.upper_fl:
                near.setdefault(area.name, []).append(self._volumes[row])
        path = FlownPaths(np.zeros(len(points), np.int64), points)
        return {name: self._entry_times_s(path.visits(volumes)) for name, volumes in near.items()}

    def _points(self, trajectory: Trajectory) -> Floats:
        """As `FlownPaths` takes them. The hours of sectors count from 1970."""
        points: Floats = trajectory[:, [X_NM, Y_NM, ALTITUDE_FT, TIME_S]] + [0, 0, 0, self._origin_s]
        return points

    def _entry_times_s(self, visits: Visits) -> list[float]:
        times_s: list[float] = (visits.start_s - self._origin_s).round(5).tolist()
        return times_s


def _unhindered_paths(traffic: Schedule, fleet: Fleet, filed: bool) -> dict[str, Trajectory]:
    """What each flight would fly on time in an empty sky."""
    ends = np.array([(*flight.entry, *flight.exit) for flight in traffic.flights]).reshape(-1, 2)
    placed = np.column_stack(fleet.plane.place(*ends.T)).reshape(-1, 2, 2).tolist()
    paths = {}
    for flight, (entry, exit_point) in zip(traffic.flights, placed, strict=True):
        aircraft = fleet.aircraft(flight, entry, exit_point)
        paths[flight.flight_id] = fly_filed(fleet, aircraft)[1] if filed or flight.fixed_route else aircraft.direct
    return paths
