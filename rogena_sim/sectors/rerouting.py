"""Rerouting: a flight that would wait for a full sector flies round or under it, if that costs less than the wait."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from rogena_sim.flying.builder.legs import along_nominal_nm, beside_nominal
from rogena_sim.flying.fleet import Aircraft
from rogena_sim.flying.nominal import link
from rogena_sim.flying.records import FlightModel, NominalPoint
from rogena_sim.model.compiled import as_array
from rogena_sim.model.prices import DELAY_EUR_PER_MIN, FLYING_EUR_PER_MIN, FUEL_EUR_PER_KG
from rogena_sim.model.results import Detour
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, FUEL_KG, TIME_S, X_NM, Y_NM, Trajectory
from rogena_sim.model.units import FT_PER_FL, Floats
from rogena_sim.sectors.entries import Entries, SectorEntries
from rogena_sim.sectors.flow import Allotment, on_route

_ROUNDS = 4  # those who leave a sector change which sectors hold the others
_SECTORS_TRIED = 2
_MARGIN_NM = 5.0  # room for turns, and for giving way without entering the sector after all
_LEADS_NM = (50.0, 150.0)  # how far before a sector a flight may leave its route, and how far behind it rejoins
_BELOW_THE_FLOOR_FT = 500.0
_LEVEL_STEP_FT = 2000.0  # keeps a flight on the odd or the even levels
_LOWEST_CAP_FT = 10_000.0
_SAME_POINT_NM = 1.0
_MISSED_LEVEL_FT = 5.0
_MOST_NM_PER_MIN = 11.0  # over the ground, so that a longer way round cannot pay


class _Option(NamedTuple):
    """A route that a flight could take. Its own has no `detour`."""

    detour: Detour | None
    path: Trajectory
    entries: Entries

    @property
    def cost_s(self) -> float:
        """The delay that would cost as much."""
        return 60 * self.detour.cost_eur / DELAY_EUR_PER_MIN if self.detour else 0.0


class _Flight:
    """A flight that has been held, with the routes found for it so far."""

    def __init__(self, aircraft: Aircraft, entries: Entries) -> None:
        self.aircraft = aircraft
        self.chosen = _Option(None, aircraft.direct, entries)
        self.options = [self.chosen]
        self.avoided: set[frozenset[str]] = set()


def reroute(allotment: Allotment, entries: SectorEntries, is_allowed: Callable[[Trajectory, Trajectory], bool]) -> None:
    """Give held flights the cheapest of their routes, each with the delay that it would still need.

    A flight takes only room that is free, so it adds to nobody's delay. `is_allowed` says whether a path may take the
    place of another.
    """
    flights: dict[str, _Flight] = {}
    for _ in range(_ROUNDS):
        found: list[tuple[_Flight, Detour, Trajectory]] = []
        for flight_id in allotment.held():
            if entries.flights[flight_id].fixed_route:
                continue
            if flight_id not in flights:
                flights[flight_id] = _Flight(entries.aircraft(flight_id), allotment.planned_s[flight_id])
            flight = flights[flight_id]
            for sectors in _to_avoid(flight, allotment.delays_alone_s(flight_id)):
                detours = _detours(flight.aircraft, sectors, entries, allotment.delays_s[flight_id])
                found += [(flight, *each) for each in detours if is_allowed(each[1], flight.aircraft.direct)]
        if not found:
            break
        for (flight, detour, path), own in zip(found, entries.of_paths([path for *_, path in found]), strict=True):
            flight.options.append(_Option(detour, path, own))
        _settle(allotment, flights)
    for flight_id, flight in flights.items():
        if flight.chosen.detour:
            entries.take_detour(flight_id, flight.chosen.detour, flight.chosen.path, flight.chosen.entries)


def _to_avoid(flight: _Flight, alone_s: dict[str, float]) -> Iterator[list[str]]:
    """The sectors that hold a flight longest, each alone and all together, unless they have been tried."""
    full = sorted(filter(alone_s.get, alone_s), key=lambda sector: -alone_s[sector])
    so_far = sorted(set().union(*flight.avoided) - set(full))
    for sectors in (*([sector] for sector in full[:_SECTORS_TRIED]), full, so_far + full):
        if sectors and frozenset(sectors) not in flight.avoided:
            flight.avoided.add(frozenset(sectors))
            yield sectors


def _settle(allotment: Allotment, flights: dict[str, _Flight]) -> None:
    """Let each flight in turn take a cheaper route or an earlier slot, until none can."""
    moved = True
    while moved:
        moved = False
        for flight_id, flight in flights.items():
            for option in sorted(flight.options, key=lambda option: option.cost_s):
                under_s = allotment.delays_s[flight_id] + (flight.chosen.cost_s - option.cost_s)
                if under_s > 0 and allotment.move(flight_id, option.entries, under_s):
                    flight.chosen = option
                    moved = True
    allotment.move_up()


def _detours(
    aircraft: Aircraft, sectors: Sequence[str], entries: SectorEntries, delay_s: float
) -> Iterator[tuple[Detour, Trajectory]]:
    """The routes under and round these sectors that can be flown, and their paths."""
    own = aircraft.direct
    track = shapely.linestrings(own[:, [X_NM, Y_NM]])
    highest_fl = own[:, ALTITUDE_FT].max() / FT_PER_FL
    volumes = [each for name in sectors for each in entries.volumes_of(name) if each.area.lower_fl <= highest_fl]
    crossed = [volume for volume in volumes if volume.shape.intersects(track)]
    if not crossed:
        return
    model = _with_points(aircraft.model)
    inside = shapely.get_coordinates(shapely.intersection([volume.shape for volume in crossed], track))
    on_track_nm = shapely.line_locate_point(track, shapely.points(inside))
    ends = on_track_nm.argmin(), on_track_nm.argmax()
    first_nm, last_nm = (along_nominal_nm(model, inside[row, 0], inside[row, 1], on_track_nm[row]) for row in ends)
    routes = []
    cap_ft = _level_under(min(volume.area.lower_fl for volume in crossed) * FT_PER_FL, highest_fl * FT_PER_FL)
    if cap_ft >= _LOWEST_CAP_FT:
        capped = _capped(model, own, first_nm - _MARGIN_NM, last_nm + _MARGIN_NM, cap_ft)
        routes.append((f"under {', '.join(sectors)} at FL{cap_ft / FT_PER_FL:03.0f}", capped))
    outline = shapely.convex_hull(shapely.geometrycollections([volume.shape for volume in volumes]))
    obstacle = outline.simplify(1.0).buffer(_MARGIN_NM, join_style="mitre", mitre_limit=1.5)
    length_nm = model.nominal[len(model.nominal) - 1].along_nm
    longest_nm = delay_s / 60 * DELAY_EUR_PER_MIN / FLYING_EUR_PER_MIN * _MOST_NM_PER_MIN
    for start_nm, end_nm in dict.fromkeys((max(first_nm - n, 0.0), min(last_nm + n, length_nm)) for n in _LEADS_NM):
        for corners in _ways_round(obstacle, *(beside_nominal(model, each, 0.0) for each in (start_nm, end_nm))):
            if _along_nm(corners)[-1] - (end_nm - start_nm) < longest_nm:
                routes.append((f"round {', '.join(sectors)}", _led_along(model, start_nm, end_nm, corners)))
    for words, points in routes:
        nominal = NominalPoint.typed(points)
        path = entries.fleet.fly(on_route(aircraft.model, nominal), ())
        if path is not None and _level_error_ft(path, model) <= _level_error_ft(own, model) + _MISSED_LEVEL_FT:
            yield Detour(words, sectors[0], _cost_eur(path, own), nominal, own), path


def _cost_eur(path: Trajectory, own: Trajectory) -> float:
    """A detour that happens to cut a corner of the filed route earns nothing."""
    extra = path[-1] - own[-1]
    return max(FUEL_EUR_PER_KG * extra.item(FUEL_KG) + FLYING_EUR_PER_MIN * extra.item(TIME_S) / 60, 0.0)


def _level_error_ft(path: Trajectory, model: FlightModel) -> float:
    return abs(path.item(-1, ALTITUDE_FT) - model.intent.exit_ft)


def _level_under(floor_ft: float, cruise_ft: float) -> float:
    """The highest level below a floor that is odd or even like the flight's own."""
    if not math.isfinite(floor_ft):
        return floor_ft
    own_ft = round(cruise_ft, -3)
    return own_ft - _LEVEL_STEP_FT * math.ceil((own_ft - floor_ft + _BELOW_THE_FLOOR_FT) / _LEVEL_STEP_FT)


def _with_points(model: FlightModel) -> FlightModel:
    """A direct link gets its two ends as its nominal route."""
    if len(model.nominal):
        return model
    intent = model.intent
    return model._replace(nominal=link(intent.x, intent.y, intent.exit_x, intent.exit_y))


def _along_nm(corners: Floats) -> Floats:
    along_nm: Floats = np.append(0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
    return along_nm


def _measured(points: np.ndarray) -> np.ndarray:
    points["along_nm"] = _along_nm(np.column_stack([points["x"], points["y"]]))
    return points


def _with_points_at(model: FlightModel, stops_nm: Sequence[float]) -> np.ndarray:
    """The nominal route with a point at each of these distances, unless it has one near. They change nothing yet."""
    points = as_array(model.nominal).copy()
    for along_nm in stops_nm:
        index = points["along_nm"].searchsorted(along_nm)
        if 0 < index < len(points) and np.abs(points["along_nm"] - along_nm).min() > _SAME_POINT_NM:
            points = np.insert(points, index, points[index])
            new = points[index : index + 1]
            new["x"], new["y"] = beside_nominal(model, along_nm, 0.0)
            new["along_nm"], new["speed_kt"], new["holds"], new["passing"] = along_nm, math.nan, 0, True
    return points


def _capped(model: FlightModel, own: Trajectory, start_nm: float, end_nm: float, cap_ft: float) -> np.ndarray:
    """The route with no level above the cap between two distances. The flight descends in time, and climbs after."""
    points = _with_points_at(model, [start_nm, end_nm])
    first, last = (int(np.abs(points["along_nm"] - each).argmin()) for each in (start_nm, end_nm))
    low = points[max(first, 1) : last + 1]
    is_higher = np.nan_to_num(low["level_ft"], nan=model.intent.own_ft) > cap_ft
    is_higher[:1] |= np.interp(start_nm, own[:, FLOWN_NM], own[:, ALTITUDE_FT]) > cap_ft
    low["level_ft"][is_higher] = cap_ft
    low["passing"][is_higher] = low["level_flight"][is_higher] = False
    return _measured(points)


def _ways_round(obstacle: Any, start: tuple[float, float], end: tuple[float, float]) -> Iterator[Floats]:
    """The corners of the shortest way from one point to another, to the left of a convex outline and to its right."""
    ends = np.array([start, end])
    if shapely.contains_xy(obstacle, ends).any():
        return
    hull = shapely.convex_hull(shapely.multipoints(np.vstack([ends, shapely.get_coordinates(obstacle)])))
    ring = shapely.get_coordinates(hull)[:-1]
    places = [np.flatnonzero((ring == each).all(axis=1)) for each in ends]
    if all(map(len, places)):
        ring = np.roll(ring, -places[0][0], axis=0)
        last = (places[1][0] - places[0][0]) % len(ring)
        yield ring[: last + 1]
        yield np.vstack([ring[:1], ring[: last - 1 : -1]])


def _led_along(model: FlightModel, start_nm: float, end_nm: float, corners: Floats) -> np.ndarray:
    """The route with one part laid along these corners. Each point keeps its share of the way, and so its level."""
    corners_nm = _along_nm(corners)
    stops_nm = start_nm + corners_nm / corners_nm[-1] * (end_nm - start_nm)
    points = _with_points_at(model, stops_nm.tolist())
    moved = (points["along_nm"] > start_nm) & (points["along_nm"] < end_nm)
    for column, values in zip("xy", corners.T, strict=True):
        points[column][moved] = np.interp(points["along_nm"][moved], stops_nm, values)
    return _measured(points)
