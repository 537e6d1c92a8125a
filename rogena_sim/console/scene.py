"""What the screen draws, as plain data. Times are seconds after `origin_s`, and a path is a list of [t, x, y, ft]."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from rogena_sim.analysis.intrusions import UNDERSTATES
from rogena_sim.api.scenario import Scenario
from rogena_sim.api.sectorisation import plan_of
from rogena_sim.flying.sources import open_source
from rogena_sim.flying.table import MAX_CLIMB_FPM, MAX_DESCENT_FPM
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.area import Area
from rogena_sim.model.errors import InputError
from rogena_sim.model.plane import Plane
from rogena_sim.model.settings import PerformanceSettings, Settings
from rogena_sim.model.spans import common
from rogena_sim.model.units import Floats
from rogena_sim.planning.assignment import Assignment
from rogena_sim.planning.caution import margin_ahead
from rogena_sim.report.basemap import Box, MapAirport, joined
from rogena_sim.report.map_axes import extent_of
from rogena_sim.sectors.sectorisation import Hours, SectorPlan
from rogena_sim.sectors.visits import sector_volumes
from rogena_sim.separation import outlines
from rogena_sim.separation.airspace import FAR_NM

Json = dict[str, Any]

_MOST_SECTORS_FITTED = 40  # more reach far beyond the traffic
_MARGINS_AHEAD_S = range(0, 1501, 10)
_FOR_EVER_S = 1e12  # JSON has no infinity


def path_of(rows: Floats) -> list[list[float]]:
    return rows[:, :4].round(3).tolist()  # type: ignore[no-any-return]


def assigned(assignment: Assignment, filed: bool = False) -> Json:
    """A flight with its path. With `filed`, its way points are the schedule's, and so no reroute."""
    flight = assignment.aircraft.flight
    return {
        "id": flight.flight_id,
        "callsign": flight.callsign or flight.flight_id,
        "type": flight.aircraft_type,
        "rerouted": (bool(assignment.route) or assignment.reassigned) and not (filed or flight.fixed_route),
        "path": path_of(assignment.trajectory),
    }


def intrusion_mark(flight_id: str, area: str, start_s: float, inside_s: float, why: str) -> Json:
    text = f"{area} for {inside_s:,.0f} s, because {why}"
    return {"kind": "intrusion", "time_s": start_s, "end_s": start_s + inside_s, "flights": [flight_id], "text": text}


def backdrop(
    inputs: Scenario | Run,
    plane: Plane,
    origin_s: float,
    last_s: float,
    points: Floats,
    types: Sequence[str],
    airports: Sequence[MapAirport],
) -> Json:
    """All that does not change during a run, which ends by `last_s`. The first view holds the `points`."""
    settings = inputs.settings
    west, south = points.min(axis=0).tolist()
    east, north = points.max(axis=0).tolist()
    near = (west - FAR_NM, south - FAR_NM, east + FAR_NM, north + FAR_NM)
    areas = _volumes(inputs.areas, plane, near, origin_s, last_s)
    region = _volumes(inputs.region, plane, near, origin_s, last_s)
    plan = plan_of(inputs, (origin_s, last_s))
    sectors = _volumes(_as_opened(plan), plane, (west - 1, south - 1, east + 1, north + 1), origin_s, last_s)
    crossed = [each for each in areas if shapely.box(*each["box"]).intersects(shapely.box(west, south, east, north))]
    few_sectors = sectors if len({each["name"] for each in sectors}) <= _MOST_SECTORS_FITTED else []
    first_view = extent_of(points, [each["box"] for each in (*crossed, *region, *few_sectors)])
    return {
        "origin_s": origin_s,
        "box": np.concatenate(first_view).tolist(),
        "flat": plane.flat,
        "curvature": plane.curvature,
        "planner": settings.planner.name,
        "filed_routes": settings.routes.nominal == "filed",
        "grid_nm": settings.genetic.grid_nm,
        "separation": vars(settings.separation),
        "bank_deg": settings.flight.bank_deg,
        "rates": _rates(settings.performance, types),
        "areas": areas,
        "sectors": [each | {"declared_per_h": plan.all_day_per_h.get(each["name"])} for each in sectors],
        "region": region,
        "airports": [each._asdict() for each in airports],
        "uncertain": settings.uncertainty.in_use,
        "margins": _margins(settings),
        "windy": inputs.wind is not None,
        "intrusions_note": UNDERSTATES,
    }


def _as_opened(plan: SectorPlan) -> Sequence[Area]:
    """The sectors' volumes. Under an opening scheme, each has the name and the hours of a sector that it is open in."""
    if not plan.opened:
        return plan.areas
    by_name = defaultdict(list)
    for area in plan.areas:
        by_name[area.name].append(area)
    return [
        replace(area, name=sector, start_s=start_s, end_s=end_s, daily=False)
        for sector in plan.sectors
        for member in plan.names.members(sector)
        for area in by_name[member]
        for start_s, end_s in common(
            plan.open_spans(sector), Hours(area.start_s, area.end_s, area.daily).spans(plan.days)
        )
    ]


def _margins(settings: Settings) -> list[list[float]] | None:
    """A row for every few seconds ahead, of that time and `margin_ahead`. None if no plan keeps any."""
    rows = [[ahead_s, *margin_ahead(settings, ahead_s)] for ahead_s in _MARGINS_AHEAD_S]
    return rows if any(rows[-1][1:]) and settings.planner.name not in ("direct", "filed") else None


def _rates(settings: PerformanceSettings, types: Iterable[str]) -> list[Any]:
    """For each type, its greatest climb and descent rate at every 1,000 ft."""
    try:
        source = open_source(settings)
        tables = {name: source.lookup(name) for name in set(types)}
    except InputError as error:
        logging.getLogger(__name__).warning("Alert zones use the class tables, because: %s", error)
        return _rates(PerformanceSettings("classes"), types)
    return [[name, each.rows[:, [MAX_CLIMB_FPM, MAX_DESCENT_FPM]].round().tolist()] for name, each in tables.items()]


def _volumes(areas: Sequence[Area], plane: Plane, box: Box, origin_s: float, last_s: float) -> list[Json]:
    """The airspace that touches the box, largest first. Parts that agree in name, levels and times are joined."""
    spans: dict[Any, list[tuple[float, float]]] = defaultdict(list)
    for name, volumes in sector_volumes(areas, plane, box, origin_s, last_s).items():
        for area, shape in volumes:
            start_s = max(area.start_s - origin_s, -_FOR_EVER_S)
            end_s = min(area.end_s - origin_s, _FOR_EVER_S)
            spans[name, area.lower_fl, area.upper_fl, shape].append((start_s, end_s))
    parts: dict[Any, list[shapely.Geometry]] = defaultdict(list)
    for (name, lower_fl, upper_fl, shape), times in spans.items():
        parts[name, lower_fl, upper_fl, tuple(times)].append(shape)
    whole = {key: joined(shapes) for key, shapes in parts.items()}
    return [
        {
            "name": name,
            "rings": [ring.round(3).tolist() for ring in outlines.rings(shape)],
            "box": shape.bounds,
            "spot": shapely.get_coordinates(shape.representative_point())[0].round(3).tolist(),
            "levels": [fl if math.isfinite(fl) else None for fl in (lower_fl, upper_fl)],
            "times": times,
        }
        for (name, lower_fl, upper_fl, times), shape in sorted(whole.items(), key=lambda item: -item[1].area)
    ]
