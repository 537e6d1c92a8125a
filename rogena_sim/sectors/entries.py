"""When flights enter sectors, as far as that is known before they fly."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from rogena_sim.flying.filed import fly_filed
from rogena_sim.flying.fleet import Aircraft, Fleet
from rogena_sim.model.flight import Schedule
from rogena_sim.model.results import Detour
from rogena_sim.model.spans import ALWAYS
from rogena_sim.model.trajectory import ALTITUDE_FT, TIME_S, X_NM, Y_NM, Trajectory
from rogena_sim.model.units import FT_PER_FL, Floats
from rogena_sim.sectors.flow import Entry, on_route
from rogena_sim.sectors.sectorisation import SectorPlan
from rogena_sim.sectors.visits import FlownPaths, SectorVolume, Visits, sector_volumes

_DETOUR_NM = 300.0  # sectors this far beyond all nominal paths are still laid out
_TOUCHING_NM = 0.001
_SAME = 1e-6

Entries = dict[str, list[float]]
"""A flight's entry times, by sector. They count from 1970, as the hours of sectors do."""


class SectorEntries:
    """The entries of a schedule's flights into some of a plan's sectors.

    With `replays`, all flights replay their filed routes. Otherwise only those with a fixed route do.
    """

    def __init__(
        self, traffic: Schedule, fleet: Fleet, replays: bool, plan: SectorPlan, sectors: Collection[str]
    ) -> None:
        self.fleet = fleet
        self.flights = {flight.flight_id: flight for flight in traffic.flights}
        self.detours: dict[str, Detour] = {}
        self._replays = replays
        self._ends = dict(zip(self.flights, fleet.ends_of(traffic.flights).tolist(), strict=True))
        self._points = {flight_id: self._points_of(self._path(flight_id)) for flight_id in self.flights}
        points = np.concatenate(list(self._points.values()))
        box = (*(points[:, :2].min(axis=0) - _DETOUR_NM), *(points[:, :2].max(axis=0) + _DETOUR_NM))
        self._parts = {name: plan.names.parts[name] for name in sectors if name in plan.names.parts}
        needed = {member for name in sectors for member in plan.names.members(name)}
        areas = [area for area in plan.areas if area.name in needed]
        self._volumes = sector_volumes(areas, fleet.plane, box, *plan.days)
        self._all_volumes = [volume for volumes in self._volumes.values() for volume in volumes]
        self._index = shapely.STRtree([volume.shape for volume in self._all_volumes])
        self._have_hours = any((area.start_s, area.end_s) not in ALWAYS for area in areas)
        self._sectors = frozenset(sectors)
        self.visits = self._visits(list(self._points.values()))

    def aircraft(self, flight_id: str, delay_s: float = 0.0) -> Aircraft:
        """A flight on its route, so much later than scheduled."""
        flight = self.flights[flight_id]
        if delay_s:
            flight = replace(flight, entry_time_s=flight.entry_time_s + delay_s)
        aircraft = self.fleet.aircraft(flight, *self._ends[flight_id])
        if detour := self.detours.get(flight_id):
            return self.fleet.flown_again(aircraft, on_route(aircraft.model, detour.nominal))
        return aircraft

    def take_detour(self, flight_id: str, detour: Detour, path: Trajectory, entries: Entries) -> None:
        self.detours[flight_id] = detour
        self._points[flight_id] = self._points_of(path)
        self._entries[flight_id] = entries

    def volumes_of(self, sector: str) -> list[SectorVolume]:
        return [volume for member in self._parts.get(sector, (sector,)) for volume in self._volumes[member]]

    def planned(self) -> list[Entry]:
        """The entries if every flight is on time, and none gives way."""
        return [
            Entry(time_s, flight_id, sector)
            for flight_id, entries in self._entries.items()
            for sector, times_s in entries.items()
            for time_s in times_s
        ]

    def delayed(self, flight_id: str, delay_s: float) -> Entries:
        """A flight's entries if it sets out so much later. In a wind that takes flying it again."""
        if delay_s and self.fleet.wind is not None:
            return self.along(flight_id, self._path(flight_id, delay_s))
        return self._along(flight_id, self._points[flight_id] + [0, 0, 0, delay_s])

    def along(self, flight_id: str, trajectory: Trajectory) -> Entries:
        """The entries along a trajectory that a flight is given."""
        return self._along(flight_id, self._points_of(trajectory))

    def of_paths(self, paths: Sequence[Trajectory]) -> list[Entries]:
        """The entries along each of many paths."""
        return self._by_path(self._visits([self._points_of(path) for path in paths]), len(paths))

    def _path(self, flight_id: str, delay_s: float = 0.0) -> Trajectory:
        """What a flight would fly in an empty sky."""
        aircraft = self.aircraft(flight_id, delay_s)
        return fly_filed(self.fleet, aircraft)[1] if self._replays or aircraft.flight.fixed_route else aircraft.direct

    def _along(self, flight_id: str, points: Floats) -> Entries:
        """Most flights fly their planned path, only later. That saves locating it again."""
        planned = self._points[flight_id]
        late_s = points.item(0, 3) - planned.item(0, 3)
        is_planned = points.shape == planned.shape and np.abs(points - planned - [0, 0, 0, late_s]).max() < _SAME
        if is_planned and not (late_s and self._have_hours):
            late_s = round(late_s, 5)
            return {name: [time_s + late_s for time_s in times_s] for name, times_s in self._entries[flight_id].items()}
        return self._by_path(self._visits([points], self._near(points)), 1)[0]

    @cached_property
    def _entries(self) -> dict[str, Entries]:
        return dict(zip(self.flights, self._by_path(self.visits, len(self.flights)), strict=True))

    def _near(self, points: Floats) -> dict[str, list[SectorVolume]]:
        lowest_fl = points[:, 2].min() / FT_PER_FL
        highest_fl = points[:, 2].max() / FT_PER_FL
        near = defaultdict(list)
        for row in self._index.query(shapely.linestrings(points[:, :2]), "dwithin", _TOUCHING_NM):
            area = self._all_volumes[row].area
            if area.lower_fl <= highest_fl and lowest_fl <= area.upper_fl:
                near[area.name].append(self._all_volumes[row])
        return near

    def _visits(self, paths: list[Floats], near: dict[str, list[SectorVolume]] | None = None) -> dict[str, Visits]:
        located = FlownPaths(np.repeat(np.arange(len(paths)), list(map(len, paths))), np.concatenate(paths))
        visits = located.visits_by_sector(self._volumes if near is None else near, self._parts)
        return {name: own for name, own in visits.items() if name in self._sectors}

    def _points_of(self, trajectory: Trajectory) -> Floats:
        """As `FlownPaths` takes them."""
        points: Floats = trajectory[:, [X_NM, Y_NM, ALTITUDE_FT, TIME_S]] + [0, 0, 0, self.fleet.origin_s]
        return points

    @staticmethod
    def _by_path(visits: dict[str, Visits], count: int) -> list[Entries]:
        entries: list[Entries] = [{} for _ in range(count)]
        for name, (paths, starts_s, _) in visits.items():
            for path, time_s in zip(paths.tolist(), starts_s.round(5).tolist(), strict=True):
                entries[path].setdefault(name, []).append(time_s)
        return entries
