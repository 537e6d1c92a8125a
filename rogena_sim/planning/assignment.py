"""A flight with its route, and the joining of a new route to what has been flown."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from rogena_sim.flying.fleet import NO_DEVIATION, Aircraft, continuing
from rogena_sim.flying.records import Deviation, FlightModel
from rogena_sim.model.trajectory import FLOWN_NM, FUEL_KG, TIME_S, TOWARDS, Route, Trajectory, point_at

QUICKEST_RESPONSE_S = 5.0
_FROM_A_CORNER_S = 5.0
_TOO_LATE_S = 15.0  # a flight that could turn only this shortly before its exit is left alone
_CHORD_S = 20.0


class Clearance(NamedTuple):
    """A route, and the flight as it is where that begins."""

    model: FlightModel
    route: Route


@dataclass(frozen=True, slots=True)
class Assignment:
    """A flight's route, and its trajectory to the exit.

    In an exactly known sky the trajectory begins at the entry. A prediction begins where the flight was last seen,
    and has the errors that were `seen` there.
    """

    aircraft: Aircraft
    route: Route
    trajectory: Trajectory
    clearance: Clearance | None = None  # the last that was given; a flight on a filed route takes none
    seen: Deviation = field(default_factory=lambda: NO_DEVIATION)
    reassigned: bool = False  # the route was changed in flight
    awaited: bool = False  # the crew has not yet been seen to follow the clearance
    waiting: bool = False  # it has an entry delay, and has not yet been seen to enter

    def committed(self, now_s: float, response_s: float) -> Trajectory | None:
        """What is flown whatever is decided now: the past, and the time that the crew takes to respond.

        The cut never falls inside a turn's chord or close to a corner, so that the joined path keeps its limits.
        None unless the flight is under way, and can take a clearance.
        """
        times_s = self.trajectory[:, TIME_S]
        cut_s = now_s + response_s
        if self.clearance is None or self.awaited or self.waiting or now_s < times_s[0]:
            return None
        if cut_s >= times_s[-1] - _TOO_LATE_S:
            return None
        row = max(int(np.searchsorted(times_s, cut_s)), 1)
        cut_s = max(cut_s, times_s[row - 1] + _FROM_A_CORNER_S)
        if times_s[row] - times_s[row - 1] < _CHORD_S or times_s[row] - cut_s < _FROM_A_CORNER_S:
            return self.trajectory[: row + 1] if row < len(times_s) - 1 else None
        return np.vstack([self.trajectory[:row], point_at(self.trajectory, cut_s)])

    def continued(self, flown: Trajectory) -> FlightModel:
        """The flight from the end of `flown` on, with what is left by then of the errors that it was seen to have."""
        seen = self.seen
        left = math.exp((flown.item(0, TIME_S) - flown.item(-1, TIME_S)) / seen.fading_s)
        faded = Deviation.copied(seen, speed_error=left * seen.speed_error, rate_error=left * seen.rate_error)
        return continuing(self.aircraft.model, flown)._replace(deviation=faded)

    def rejoined(self, flown: Trajectory, clearance: Clearance, onward: Trajectory) -> "Assignment":
        """This flight, with a new route from the end of `flown`."""
        onward = onward[1:].copy()
        onward[:, [FLOWN_NM, FUEL_KG, TOWARDS]] += flown[-1, [FLOWN_NM, FUEL_KG, TOWARDS]]
        route = (*self.route[: int(flown[-1, TOWARDS])], *clearance.route)
        return replace(self, route=route, trajectory=np.vstack([flown, onward]), clearance=clearance, reassigned=True)
