"""Scheduled flights made ready to fly, and the Python face of the trajectory builder."""

import math
from dataclasses import dataclass

import numpy as np

from rogena_sim.flying.atmosphere import mach_to_tas_kt
from rogena_sim.flying.build import build
from rogena_sim.flying.own_table import fill_table
from rogena_sim.flying.records import OWN_COLUMNS, FlightModel, Intent, RoutePoint, workspace
from rogena_sim.flying.table import ALTITUDES_FT, Performance, PerformanceSource
from rogena_sim.model.compiled import Records, as_array
from rogena_sim.model.flight import Flight
from rogena_sim.model.plane import Plane
from rogena_sim.model.settings import FlightSettings
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, TIME_S, X_NM, Y_NM, Route, Trajectory, Waypoint
from rogena_sim.model.units import FT_PER_FL, FT_PER_NM, GRAVITY_MPS2, M_PER_NM, MPS_PER_KT, S_PER_HOUR
from rogena_sim.model.wind import WindField

_PREFERENCE = {"heavy": 3.0, "medium": 2.0, "light": 1.0}
_MARGIN = 0.99  # chords and pieces of constant speed must keep within the limits too
_NO_WAYPOINTS = RoutePoint.array(0)


@dataclass(frozen=True, slots=True)
class Aircraft:
    """A flight with its type's performance, and its direct link at the scheduled time."""

    flight: Flight
    performance: Performance
    preference: float
    model: FlightModel
    direct: Trajectory


def _stated(value: float | None, scale: float = 1.0) -> float:
    return math.nan if value is None else value * scale


def route_records(route: Route) -> Records[RoutePoint]:
    """A route as the compiled code takes it."""
    rows = [(p.x_nm, p.y_nm, _stated(p.fl, FT_PER_FL), p.speed_factor, _stated(p.speed_kt)) for p in route]
    return RoutePoint.of_rows(rows)


def route_from(records: Records[RoutePoint]) -> tuple[Waypoint, ...]:
    """The route of a compiled search, which states no speeds in knots."""
    return tuple(
        Waypoint(x, y, None if math.isnan(level_ft) else level_ft / FT_PER_FL, factor)
        for x, y, level_ft, factor, _ in as_array(records).tolist()
    )


def changed(model: FlightModel, **fields: float) -> FlightModel:
    """A copy with other values in its brief."""
    intent = Intent.copied(model.intent)
    for name, value in fields.items():
        setattr(intent, name, value)
    return FlightModel(intent, model.table)


def continuing(model: FlightModel, flown: Trajectory) -> FlightModel:
    """The same flight, starting where `flown` ends, on its track and at its speed."""
    end = flown[-1]
    step = flown[-1] - flown[-2]
    length = math.hypot(step[X_NM], step[Y_NM])
    own_ft = model.intent.own_ft
    return changed(
        model,
        time_s=end[TIME_S],
        x=end[X_NM],
        y=end[Y_NM],
        altitude_ft=end[ALTITUDE_FT],
        speed_kt=step[FLOWN_NM] / step[TIME_S] * S_PER_HOUR,
        east=step[X_NM] / length,
        north=step[Y_NM] / length,
        # A flight that has left its cruise level for the exit does not climb back to it.
        own_ft=min(own_ft, max(end[ALTITUDE_FT], model.intent.exit_ft)) if step[ALTITUDE_FT] < 0 else own_ft,
    )


class Fleet:
    """Makes the aircraft of one run, and flies routes for them. Times count from `origin_s`."""

    def __init__(
        self,
        source: PerformanceSource,
        plane: Plane,
        settings: FlightSettings,
        origin_s: float,
        wind: WindField | None = None,
    ) -> None:
        self.wind = wind
        self.plane = plane
        self.origin_s = origin_s
        self._source = source
        self._sound_kt = np.array(mach_to_tas_kt(1.0, ALTITUDES_FT))
        self._work = workspace(16)
        lateral_mps2 = GRAVITY_MPS2 * math.tan(math.radians(settings.bank_deg)) * _MARGIN
        self._turn_nm_per_kt2 = MPS_PER_KT**2 / lateral_mps2 / M_PER_NM
        self._ramp_kt2_per_nm = 2 * _MARGIN * settings.acceleration_fps2 / FT_PER_NM * S_PER_HOUR**2
        self._hold_s = settings.hold_s

    def aircraft(self, flight: Flight, entry: list[float], exit_point: list[float]) -> Aircraft:
        """The aircraft of a flight whose ends lie at these (x, y) in the plane."""
        performance = self._source.lookup(flight.aircraft_type)
        table = np.empty((len(ALTITUDES_FT), OWN_COLUMNS))
        speeds = _stated(flight.speed_kt), _stated(flight.mach)
        rates = _stated(flight.climb_fpm), _stated(flight.descent_fpm)
        fill_table(performance.rows, self._sound_kt, *speeds, *rates, table)
        own_fl = flight.exit_fl if flight.cruise_fl is None else flight.cruise_fl
        intent = Intent(
            time_s=flight.entry_time_s - self.origin_s,
            x=entry[0],
            y=entry[1],
            altitude_ft=flight.entry_fl * FT_PER_FL,
            exit_x=exit_point[0],
            exit_y=exit_point[1],
            exit_ft=flight.exit_fl * FT_PER_FL,
            exit_kt=_stated(flight.exit_speed_kt),
            own_ft=own_fl * FT_PER_FL,
            curvature=self.plane.curvature,
            turn_nm_per_kt2=self._turn_nm_per_kt2,
            ramp_kt2_per_nm=self._ramp_kt2_per_nm,
            hold_s=self._hold_s,
            sinks=flight.cruise_fl is not None and flight.cruise_fl < flight.entry_fl,
            steady=flight.speed_kt is not None or flight.mach is not None,
        )
        model = FlightModel(intent, table)
        direct = self.fly(model, ())
        assert direct is not None, "a flight that may enter on any track can fly its direct link"
        preference = _PREFERENCE[performance.size] if flight.preference is None else flight.preference
        return Aircraft(flight, performance, preference, model, direct)

    def fly(self, model: FlightModel, route: Route) -> Trajectory | None:
        """The trajectory of a route, or None if its turns are too tight to fly."""
        if len(route) >= len(self._work.legs):
            self._work = workspace(len(route))
        points = build(model, route_records(route) if route else _NO_WAYPOINTS, len(route), self._work)
        return self._work.path[:points].copy() if points else None
