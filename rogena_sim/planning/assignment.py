"""A flight with its route, and the joining of a new route to what has been flown."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from rogena_sim.flying.fleet import NO_DEVIATION, Aircraft, Fleet, changed, continuing, moved_on
from rogena_sim.flying.records import Deviation, FlightModel
from rogena_sim.model.trajectory import (
    ALTITUDE_FT,
    FLOWN_NM,
    FUEL_KG,
    HOLDING,
    TIME_S,
    TOWARDS,
    Route,
    Trajectory,
    point_at,
)

QUICKEST_RESPONSE_S = 5.0
_FROM_A_CORNER_S = 5.0
_TOO_LATE_S = 15.0  # a flight that could turn only this shortly before its exit is left alone
_CHORD_S = 20.0


class Clearance(NamedTuple):
    """A route, and the flight as it is where that begins."""

    model: FlightModel
    route: Route

    @property
    def of_speed(self) -> bool:
        """Whether it begins with a change of speed, to which a crew is slower to respond."""
        return bool(self.route) and self.route[0].speed_factor != 1

    def as_planned(self, path: Trajectory) -> "Clearance":
        """The clearance of a flight that is to fly a path. Whatever its errors, it climbs only as that does."""
        altitudes_ft = path[:, ALTITUDE_FT]
        # The rows at which its climbs begin and end.
        bounds = np.diff(altitudes_ft[1:] > altitudes_ft[:-1], prepend=False, append=False).nonzero()[0]
        exit_ft = self.model.intent.exit_ft
        model = changed(self.model, top_ft=max(altitudes_ft.max(), exit_ft), last_climb_nm=math.inf)
        if len(bounds):
            begins_nm, ends_nm = (distance_without_holds_nm(path[row:]) for row in bounds[-2:])
            high = altitudes_ft[bounds[-1]] > exit_ft
            model = changed(model, last_climb_nm=ends_nm, high_climb_nm=begins_nm if high else 0.0)
        return Clearance(model, self.route)

    def followed(
        self, fleet: Fleet, flown: Trajectory, true: FlightModel | None = None
    ) -> "tuple[Clearance, Trajectory] | None":
        """The clearance as it is flown from the end of `flown`. A way point that is too near by then is skipped.

        So are the last ones, if the turn for the exit has become too tight. None if that leaves none: the crew is
        unable. With `true`, the flight has that model's hidden errors and mass.
        """
        start = flying = moved_on(self.model, flown, lenient=True)
        if true is not None:
            flying = changed(start, mass_kg=true.intent.mass_kg - flown.item(-1, FUEL_KG))
            flying = flying._replace(air=true.air, deviation=true.deviation, errors=true.errors)
        for kept in range(len(self.route), 0, -1) if self.route else [0]:
            onward = fleet.fly(flying, self.route[:kept])
            if onward is not None:
                return Clearance(start, self.route[:kept]), onward
        return None


def distance_without_holds_nm(path: Trajectory) -> float:
    return float((path[1:, FLOWN_NM] - path[:-1, FLOWN_NM]) @ (1 - path[1:, HOLDING]))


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

    def response(
        self, clearance: Clearance, fleet: Fleet, now_s: float, response_s: float, true: FlightModel | None = None
    ) -> tuple[Trajectory, Clearance, Trajectory] | None:
        """What `rejoined` takes if the crew responds after so long. None if it is too late by then."""
        flown = self.committed(now_s, response_s)
        followed = None if flown is None else clearance.followed(fleet, flown, true)
        return None if flown is None or followed is None else (flown, *followed)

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
