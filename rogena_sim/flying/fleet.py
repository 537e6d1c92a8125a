"""Scheduled flights made ready to fly, and the Python face of the trajectory builder."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rogena_sim.flying.air import air_of, still_air
from rogena_sim.flying.builder.build import build
from rogena_sim.flying.builder.legs import most_legs
from rogena_sim.flying.fuel import entry_mass_kg
from rogena_sim.flying.geometry import scale_fields
from rogena_sim.flying.nominal import DIRECT_LINK, cut_short, filed_route, link
from rogena_sim.flying.own_table import own_table, stated
from rogena_sim.flying.pace import pace_of
from rogena_sim.flying.records import (
    Deviation,
    FlightModel,
    HiddenError,
    Intent,
    NominalPoint,
    RoutePoint,
    State,
    workspace,
)
from rogena_sim.flying.table import Performance, PerformanceSource
from rogena_sim.model.compiled import Records, as_array
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Flight
from rogena_sim.model.plane import Plane
from rogena_sim.model.settings import FlightSettings
from rogena_sim.model.trajectory import (
    ALTITUDE_FT,
    FLOWN_NM,
    FUEL_KG,
    POINT_COLUMNS,
    TIME_S,
    X_NM,
    Y_NM,
    Route,
    Trajectory,
    Waypoint,
)
from rogena_sim.model.units import FT_PER_FL, FT_PER_NM, GRAVITY_MPS2, M_PER_NM, MPS_PER_KT, S_PER_HOUR, Floats
from rogena_sim.model.wind import WindField

_PREFERENCE = {"heavy": 3.0, "medium": 2.0, "light": 1.0}
_LONG_LINK_NM = 300.0
_MARGIN = 0.99  # chords and pieces of constant speed must keep within the limits too
_RAMP_WITH_ERRORS = 0.65  # the rest of the limit is left for changes of the airspeed's error
NO_DEVIATION = Deviation()
NO_ERRORS = HiddenError.array(0)
_NO_WAYPOINTS = RoutePoint.array(0)


@dataclass(frozen=True, slots=True)
class Aircraft:
    """A flight with its type's performance.

    `direct` is what it flies without way points from a planner: its direct link, or its nominal route if it has one.
    `link_nm` is the length of the direct link in any case.
    """

    flight: Flight
    performance: Performance
    preference: float
    model: FlightModel
    direct: Trajectory
    link_nm: float


def no_headway(flight: Flight) -> InputError:
    problem = f"flight {flight.flight_id!r} can make no headway against the wind"
    return InputError(
        Fault(problem, "Check its speed and level, and that the wind is in the unit that its file states")
    )


def route_records(route: Route) -> Records[RoutePoint]:
    """A route as the compiled code takes it."""
    rows = [(p.x_nm, p.y_nm, stated(p.fl, FT_PER_FL), p.speed_factor, stated(p.speed_kt)) for p in route]
    return RoutePoint.of_rows(rows)


def route_from(records: Records[RoutePoint]) -> tuple[Waypoint, ...]:
    """The route of a compiled search, which states no speeds in knots."""
    return tuple(
        Waypoint(x, y, None if math.isnan(level_ft) else level_ft / FT_PER_FL, factor)
        for x, y, level_ft, factor, _ in as_array(records).tolist()
    )


def changed(model: FlightModel, **fields: float) -> FlightModel:
    """A copy with other values in its intent."""
    return model._replace(intent=Intent.copied(model.intent, **fields))


def as_filed(model: FlightModel, flight: Flight) -> FlightModel:
    """The model for a flight's filed way points. One that is too near the last to be turned to is passed abeam."""
    if flight.waypoints:
        model = changed(model, lenient=True)
    if any(point.fl is not None for point in flight.waypoints):
        model = changed(model, own_ft=model.intent.exit_ft, sinks=False)
    if any(point.speed_kt is not None for point in flight.waypoints):
        model = changed(model, steady=True)
    return model


def moved_on(model: FlightModel, flown: Trajectory, **fields: float) -> FlightModel:
    """The same flight with the same aims, starting where `flown` ends, on its track and at its speed."""
    intent = model.intent
    end = flown[-1].tolist()
    step = (flown[-1] - flown[-2]).tolist()
    length = math.hypot(step[X_NM], step[Y_NM])
    nm_per_s = step[FLOWN_NM] / step[TIME_S]
    return changed(
        model,
        time_s=end[TIME_S],
        x=end[X_NM],
        y=end[Y_NM],
        altitude_ft=end[ALTITUDE_FT],
        mass_kg=intent.mass_kg - (end[FUEL_KG] - np.interp(intent.time_s, flown[:, TIME_S], flown[:, FUEL_KG])),
        ground_kt=nm_per_s * S_PER_HOUR,
        east=step[X_NM] / length,
        north=step[Y_NM] / length,
        straight_nm=0.0,
        nominal_nm=intent.nominal_nm + (end[TIME_S] - intent.time_s) * nm_per_s,
        **fields,
    )


def continuing(model: FlightModel, flown: Trajectory) -> FlightModel:
    """The flight as it is to be planned again from where `flown` ends.

    A flight that is between levels goes on to the next one at which it may cruise. One that has left its cruise level
    downwards does not climb back to it.
    """
    intent = model.intent
    before_ft, altitude_ft = flown[-2:, ALTITUDE_FT].tolist()
    levels = (altitude_ft - intent.level_anchor_ft) / intent.level_step_ft
    own_ft = intent.own_ft
    if altitude_ft < before_ft:
        own_ft = min(own_ft, max(intent.level_anchor_ft + math.floor(levels) * intent.level_step_ft, intent.exit_ft))
    elif altitude_ft > max(before_ft, own_ft, intent.exit_ft):
        own_ft = intent.level_anchor_ft + math.ceil(levels) * intent.level_step_ft
    model = moved_on(model, flown, own_ft=own_ft, sinks=intent.sinks or altitude_ft < before_ft)
    return heading_for_exit(model) if intent.heads_for_exit else model


def heading_for_exit(model: FlightModel) -> FlightModel:
    """A flight on a direct link. A deviation from a long one rejoins it, and so has a window."""
    intent = model.intent
    nominal = link(intent.x, intent.y, intent.exit_x, intent.exit_y)
    long = nominal[1].along_nm > _LONG_LINK_NM
    return changed(model, heads_for_exit=True, nominal_nm=0.0)._replace(nominal=nominal if long else DIRECT_LINK)


def _staying(intent: Intent) -> Trajectory:
    """The direct link of a flight that leaves where it entered: a second at that point."""
    path = np.zeros((2, POINT_COLUMNS))
    path[:, [TIME_S, X_NM, Y_NM, ALTITUDE_FT]] = intent.time_s, intent.x, intent.y, intent.altitude_ft
    path[1, TIME_S] += 1.0
    return path


class Fleet:
    """Makes the aircraft of one run, and flies routes for them. Times count from `origin_s`.

    With `filed_routes`, a flight's nominal route is the one that it filed, unless `changed_routes` has another for it.
    """

    def __init__(
        self,
        source: PerformanceSource,
        plane: Plane,
        settings: FlightSettings,
        origin_s: float,
        wind: WindField | None = None,
        filed_routes: bool = False,
    ) -> None:
        self.filed_routes = filed_routes
        self.windows = False  # long direct links are planned in windows
        self.changed_routes: dict[str, Records[NominalPoint]] = {}
        self.wind = wind
        self.plane = plane
        self.origin_s = origin_s
        self._source = source
        self.air = still_air() if wind is None else air_of(wind, plane, origin_s)
        self._work = workspace(16)
        lateral_mps2 = GRAVITY_MPS2 * math.tan(math.radians(settings.bank_deg)) * _MARGIN
        self._shared_fields: dict[str, Any] = scale_fields(plane) | {
            "turn_nm_per_kt2": MPS_PER_KT**2 / lateral_mps2 / M_PER_NM,
            "ramp_kt2_per_nm": 2 * _MARGIN * settings.acceleration_fps2 / FT_PER_NM * S_PER_HOUR**2,
            "hold_s": settings.hold_s,
        }

    def with_room_for_errors(self, spare_kt: float) -> "Fleet":
        """A fleet that turns and changes speed so gently that it keeps its limits in spite of speed errors."""
        fleet = copy.copy(self)
        ramp_kt2_per_nm = self._shared_fields["ramp_kt2_per_nm"] * _RAMP_WITH_ERRORS
        fields = {"spare_kt": spare_kt, "ramp_kt2_per_nm": ramp_kt2_per_nm, "allows_for_errors": True}
        fleet._shared_fields = self._shared_fields | fields
        return fleet

    def ends_of(self, flights: Sequence[Flight]) -> Floats:
        """For each flight, the (x, y) of its entry and of its exit."""
        positions = np.array([(*flight.entry, *flight.exit) for flight in flights]).reshape(-1, 2)
        return np.column_stack(self.plane.place(*positions.T)).reshape(-1, 2, 2)

    def aircraft(self, flight: Flight, entry: list[float], exit_point: list[float]) -> Aircraft:
        """The aircraft of a flight whose ends lie at these (x, y) in the plane."""
        performance = self._source.lookup(flight.aircraft_type)
        own_fl = flight.exit_fl if flight.cruise_fl is None else flight.cruise_fl
        span_nm = math.dist(entry, exit_point)
        pace = pace_of(flight, performance, self.plane.flat)
        intent = Intent(
            time_s=flight.entry_time_s - self.origin_s,
            x=entry[0],
            y=entry[1],
            altitude_ft=flight.entry_fl * FT_PER_FL,
            mass_kg=entry_mass_kg(performance, (flight.fixed_route and flight.reference_nm) or span_nm),
            exit_x=exit_point[0],
            exit_y=exit_point[1],
            exit_ft=flight.exit_fl * FT_PER_FL,
            exit_kt=stated(flight.exit_speed_kt),
            own_ft=own_fl * FT_PER_FL,
            sinks=flight.cruise_fl is not None and flight.cruise_fl < flight.entry_fl,
            steady=pace is None and (flight.speed_kt is not None or flight.mach is not None),
            follows_sound=flight.speed_kt is None and bool(self.air.layout.temperatures),
            **self._shared_fields,
        )
        model = FlightModel(
            intent, own_table(flight, performance, pace), self.air, NO_DEVIATION, NO_ERRORS, DIRECT_LINK
        )
        direct = self.fly(model, ()) if span_nm > 0 else None
        if direct is None:
            if not flight.fixed_route:
                raise no_headway(flight)
            direct = _staying(intent)
        preference = _PREFERENCE[performance.size] if flight.preference is None else flight.preference
        link_nm = direct.item(-1, FLOWN_NM)
        if self.filed_routes and not flight.fixed_route:
            nominal = self.changed_routes.get(flight.flight_id)
            if nominal is None:
                nominal = filed_route(flight, entry, exit_point, self.plane)
            model, direct = self._on_route(as_filed(model, flight), nominal, flight)
        elif self.windows and span_nm > _LONG_LINK_NM:
            model = heading_for_exit(model)
        return Aircraft(flight, performance, preference, model, direct, link_nm)

    def _on_route(
        self, model: FlightModel, nominal: Records[NominalPoint], flight: Flight
    ) -> tuple[FlightModel, Trajectory]:
        """The last way points are left out if the exit could otherwise be reached only by circling."""
        for kept in range(len(nominal) - 1, 0, -1):
            model = model._replace(nominal=nominal if kept == len(nominal) - 1 else cut_short(nominal, kept))
            if (path := self.fly(model, ())) is not None:
                return model, path
        raise no_headway(flight)

    def flown_again(self, aircraft: Aircraft, model: FlightModel) -> Aircraft:
        """The aircraft with another model, and with what that flies."""
        direct = self.fly(model, ())
        if direct is None:
            raise no_headway(aircraft.flight)
        return Aircraft(aircraft.flight, aircraft.performance, aircraft.preference, model, direct, aircraft.link_nm)

    def entering_at(self, aircraft: Aircraft, entry_s: float) -> Aircraft:
        """The aircraft as if it were scheduled at another time: it meets the wind of that time."""
        model = aircraft.model
        if entry_s == model.intent.time_s:
            return aircraft
        if len(model.errors):
            model = model._replace(deviation=Deviation.copied(model.deviation, errors_from_s=entry_s))
        return self.flown_again(aircraft, changed(model, time_s=entry_s))

    @property
    def state(self) -> State:
        """The builder's state at the end of the route that was flown last."""
        return self._work.state

    def fly(self, model: FlightModel, route: Route) -> Trajectory | None:
        """The trajectory of a route, or None if its turns are too tight or the wind too strong."""
        if (legs := most_legs(model, len(route))) >= len(self._work.legs):
            self._work = workspace(legs)
        points = build(model, route_records(route) if route else _NO_WAYPOINTS, len(route), self._work, True)
        return self._work.path[:points].copy() if points else None
