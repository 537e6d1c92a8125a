"""What the screen draws, as plain data. Times are seconds after `origin_s`, and a path is a list of [t, x, y, ft]."""

import logging
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from rogena_sim.flying.sources import open_source
from rogena_sim.flying.table import MAX_CLIMB_FPM, MAX_DESCENT_FPM
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.area import Area
from rogena_sim.model.errors import InputError
from rogena_sim.model.plane import Plane
from rogena_sim.model.settings import PerformanceSettings, Settings
from rogena_sim.model.units import S_PER_DAY, Floats
from rogena_sim.planning.situation import Assignment
from rogena_sim.report.sectors import seconds
from rogena_sim.separation import outlines
from rogena_sim.separation.airspace import FAR_NM

Json = dict[str, Any]

_MARKED_EVENTS = {"search": "reroute", "delay": "delay", "reassigned": "reassignment", "intrusion": "intrusion"}


def path_of(rows: Floats) -> list[list[float]]:
    return rows[:, :4].round(3).tolist()  # type: ignore[no-any-return]


def assigned(assignment: Assignment) -> Json:
    flight = assignment.aircraft.flight
    return {
        "id": flight.flight_id,
        "callsign": flight.callsign or flight.flight_id,
        "type": flight.aircraft_type,
        "rerouted": bool(assignment.route) or assignment.reassigned,
        "path": path_of(assignment.trajectory),
    }


def _rates(settings: PerformanceSettings, types: Iterable[str]) -> list[Any]:
    """For each type, its greatest climb and descent rate at every 1,000 ft."""
    try:
        source = open_source(settings)
        tables = {name: source.lookup(name) for name in set(types)}
    except InputError as error:
        logging.getLogger(__name__).warning("Alert zones use the class tables, because: %s", error)
        return _rates(PerformanceSettings("classes"), types)
    return [[name, each.rows[:, [MAX_CLIMB_FPM, MAX_DESCENT_FPM]].round().tolist()] for name, each in tables.items()]


def _areas(areas: Sequence[Area], plane: Plane, origin_s: float, box: Floats) -> list[Json]:
    near = box + FAR_NM * np.array([-1, -1, 1, 1])
    found: dict[Any, Json] = {}
    for area in areas:
        key = (area.name, area.lower_fl, area.upper_fl, *map(id, area.polygons))
        if key not in found:
            shapes = [outlines.outline(polygon, plane, tuple(near)) for polygon in area.polygons]
            rings = [ring.round(3).tolist() for shape in shapes for ring in outlines.rings(outlines.padded(shape))]
            levels = [fl if math.isfinite(fl) else None for fl in (area.lower_fl, area.upper_fl)]
            found[key] = {"name": area.name, "rings": rings, "levels": levels, "times": []}
        found[key]["times"].append(np.clip([area.start_s - origin_s, area.end_s - origin_s], -1e12, 1e12).tolist())
    return [each for each in found.values() if each["rings"]]


def backdrop(
    settings: Settings, areas: Sequence[Area], plane: Plane, origin_s: float, points: Floats, types: Sequence[str]
) -> Json:
    """All that does not change during a run. `points` are the places that the first view must hold."""
    box = np.concatenate([points.min(axis=0), points.max(axis=0)])
    return {
        "origin_s": origin_s,
        "box": box.tolist(),
        "grid_nm": settings.genetic.grid_nm,
        "separation": vars(settings.separation),
        "bank_deg": settings.flight.bank_deg,
        "rates": _rates(settings.performance, types),
        "areas": _areas(areas, plane, origin_s, box),
    }


def _corners(rows: Floats) -> Floats:
    """The rows at which the motion changes. The others lie on straight lines between them."""
    steps = np.diff(rows, axis=0)
    change = np.abs(np.diff(steps[:, 1:] / np.maximum(steps[:, :1], 1e-3), axis=0))
    return rows[np.r_[True, (change > [1e-5, 1e-5, 1e-2]).any(axis=1), True]]


def replay_scene(run: Run, title: str) -> Json:
    """A finished run: its flights, and the moments to jump to."""
    log, first_s = run.trajectories, seconds(run.flights["entry_time"]).min()
    origin_s = first_s // S_PER_DAY * S_PER_DAY
    rows = np.column_stack([seconds(log["timestamp"]) - origin_s, log[["x_nm", "y_nm", "altitude"]]])
    rows_of = log.groupby("flight_id", sort=False).indices
    flights = [
        {
            "id": row["flight_id"],
            "callsign": row["callsign"] or row["flight_id"],
            "type": row["aircraft_type"],
            "rerouted": bool(row["waypoints_used"] or row["reassigned"]),
            "path": path_of(_corners(rows[rows_of[row["flight_id"]]])),
        }
        for row in run.flights.to_dict("records")
    ]
    events, conflicts = run.events[run.events["event"].isin(_MARKED_EVENTS)], run.conflicts
    marks = [
        {"kind": _MARKED_EVENTS[row["event"]], "time_s": time_s, "flights": [row["flight_id"]], "text": row["detail"]}
        for time_s, row in zip(
            (seconds(events["timestamp"]) - origin_s).tolist(), events.to_dict("records"), strict=True
        )
        if row["event"] != "search" or row["detail"].endswith("clear")
    ]
    spans = zip(*((seconds(conflicts[end]) - origin_s).tolist() for end in ("start", "end")), strict=True)
    for (start_s, end_s), row in zip(spans, conflicts.to_dict("records"), strict=True):
        text, pair = (
            f"{row['min_horizontal_nm']:.2f} NM, {row['vertical_ft']:,.0f} ft",
            [row["flight_a"], row["flight_b"]],
        )
        marks.append({"kind": "loss", "time_s": start_s, "end_s": end_s, "flights": pair, "text": text})
    about = backdrop(run.settings, run.areas, run.plane, origin_s, rows[:, 1:3], run.flights["aircraft_type"].tolist())
    marks.sort(key=lambda mark: mark["time_s"])
    return about | {"title": title, "live": False, "flights": flights, "marks": marks, "summary": run.summary}
