"""What the planner knows: the aircraft, their routes, the areas and the rules."""

from dataclasses import dataclass

import numpy as np

from rogena_sim.flying.fleet import Aircraft, Fleet
from rogena_sim.model.settings import Settings
from rogena_sim.model.trajectory import (
    FLOWN_NM,
    FUEL_KG,
    TIME_S,
    TOWARDS,
    Route,
    Trajectory,
    point_at,
)
from rogena_sim.model.units import Floats
from rogena_sim.separation.airspace import Airspace
from rogena_sim.separation.pairs import minima_record
from rogena_sim.separation.traffic import Traffic

# A search would otherwise graze the minimum so finely that another tool's arithmetic could see a loss.
_SEARCH_MARGIN_NM = 0.002
_REACTION_S = 5.0
_CHORD_S = 20.0


@dataclass(frozen=True, slots=True)
class Assignment:
    """A flight's route, and its whole trajectory from entry to exit."""

    aircraft: Aircraft
    route: Route
    trajectory: Trajectory
    reassigned: bool = False

    def committed(self, now_s: float) -> Trajectory | None:
        """What is flown whatever is decided now: the past, and a few seconds more. None unless it is under way.

        The cut never falls inside a turn's chord or close to a corner, so that the joined path keeps its limits.
        """
        times_s = self.trajectory[:, TIME_S]
        cut_s = now_s + _REACTION_S
        if not times_s[0] <= now_s < times_s[-1] - 4 * _REACTION_S:
            return None
        row = int(np.searchsorted(times_s, cut_s))
        cut_s = max(cut_s, times_s[row - 1] + _REACTION_S)
        if times_s[row] - times_s[row - 1] < _CHORD_S or times_s[row] - cut_s < _REACTION_S:
            return self.trajectory[: row + 1] if row < len(times_s) - 1 else None
        return np.vstack([self.trajectory[:row], point_at(self.trajectory, cut_s)])

    def rejoined(self, flown: Trajectory, route: Route, onward: Trajectory) -> "Assignment":
        """This flight, with a new route from the end of `flown`."""
        onward = onward[1:].copy()
        onward[:, [FLOWN_NM, FUEL_KG, TOWARDS]] += flown[-1, [FLOWN_NM, FUEL_KG, TOWARDS]]
        passed = self.route[: int(flown[-1, TOWARDS])]
        return Assignment(self.aircraft, (*passed, *route), np.vstack([flown, onward]), reassigned=True)


class Situation:
    """`points` are all entries and exits in the plane. `assignments` holds the flights that have not yet left."""

    def __init__(self, settings: Settings, fleet: Fleet, airspace: Airspace, points: Floats) -> None:
        self.settings = settings
        self.fleet = fleet
        self.airspace = airspace
        self.corners: tuple[Floats, Floats] = points.min(axis=0), points.max(axis=0)
        self.traffic = Traffic()
        self.assignments: dict[str, Assignment] = {}
        buffer_nm = settings.planner.buffer_nm
        self.minima = minima_record(settings.separation, fleet.plane)
        self.planned_minima = minima_record(settings.separation, fleet.plane, buffer_nm)
        self.search_minima = minima_record(settings.separation, fleet.plane, buffer_nm + _SEARCH_MARGIN_NM)

    def assign(self, assignment: Assignment) -> None:
        flight_id = assignment.aircraft.flight.flight_id
        self.assignments[flight_id] = assignment
        self.traffic.put(flight_id, assignment.trajectory)

    def release(self, flight_id: str) -> None:
        del self.assignments[flight_id]
        self.traffic.remove(flight_id)
