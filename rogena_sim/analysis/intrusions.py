"""The flights that flew through an active area, and why each did not avoid it."""

from collections.abc import Sequence

import pandas as pd
import shapely

from rogena_sim.analysis.located import seconds
from rogena_sim.analysis.paths import first_rows
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.area import Area
from rogena_sim.model.plane import Plane
from rogena_sim.model.units import FT_PER_FL, Floats
from rogena_sim.separation.outlines import outline

UNDERSTATES = (
    "A flight that goes through an active area pays for no detour round it, so the closure looks cheaper than it is."
)
_COLUMNS = ["flight_id", "callsign", "area", "start", "inside_s", "why"]


class Causes:
    """Tells whether a flight's own entry or exit lies in an area, so that no route could have kept it out."""

    def __init__(self, areas: Sequence[Area], plane: Plane) -> None:
        self._plane = plane
        self._areas: dict[str, list[Area]] = {}
        self._shapes: dict[int, shapely.Geometry] = {}
        for area in areas:
            self._areas.setdefault(area.name, []).append(area)

    def unavoidable(self, name: str, entry: Floats, exit_point: Floats) -> str:
        """The cause in words, or nothing. A point holds seconds since 1970, x, y and altitude."""
        enters = self._holds(name, entry)
        leaves = self._holds(name, exit_point)
        if enters and leaves:
            return "its entry and its exit lie inside the area"
        if enters or leaves:
            return f"its {'entry' if enters else 'exit'} lies inside the area"
        return ""

    def _holds(self, name: str, point: Floats) -> bool:
        time_s, x_nm, y_nm, altitude_ft = point
        return any(
            area.start_s <= time_s < area.end_s
            and area.lower_fl < altitude_ft / FT_PER_FL < area.upper_fl
            and shapely.intersects_xy(self._shape(area), x_nm, y_nm)
            for area in self._areas.get(name, ())
        )

    def _shape(self, area: Area) -> shapely.Geometry:
        if id(area) not in self._shapes:
            everywhere = (-1e6, -1e6, 1e6, 1e6)
            parts = [outline(polygon, self._plane, everywhere) for polygon in area.polygons]
            self._shapes[id(area)] = shapely.union_all(parts)
        return self._shapes[id(area)]


def not_planned(planner: str, fixed_route: bool) -> str:
    """The cause in words if nothing tried to keep the flight out, or else nothing."""
    if planner in ("direct", "filed"):
        return f"the planner '{planner}' avoids nothing"
    return "it flies a fixed route" if fixed_route else ""


def intrusions(run: Run) -> pd.DataFrame:
    """A row for each time that a flight entered an active area, in order of time."""
    events = run.events[run.events["event"] == "intrusion"].sort_values("timestamp", kind="stable")
    if events.empty:
        return pd.DataFrame(columns=_COLUMNS)
    log = run.trajectories
    causes = Causes(run.areas, run.plane)
    firsts = first_rows(log)
    entries = _points(log.iloc[firsts])
    exits = _points(log.iloc[firsts - 1])
    callsigns = run.flights.set_index("flight_id")["callsign"]
    fixed = fixed_routes(run)
    accepted = _accepted_in_conflict(run)
    planned_clear = _planned_clear(run) if run.settings.uncertainty.in_use else set()
    rows = []
    for flight_id, start, detail in zip(events["flight_id"], events["timestamp"], events["detail"], strict=True):
        area, _, duration = detail.rpartition(", ")
        why = not_planned(run.manifest["planner"], flight_id in fixed)
        why = why or causes.unavoidable(area, entries[flight_id], exits[flight_id])
        if not why and flight_id in accepted:
            why = "the controller let it fly a route in conflict"
        if not why and flight_id in planned_clear:
            why = "it was planned clear, and strayed from that plan"
        why = why or "the planner found no clear route or entry time"
        rows.append((flight_id, callsigns[flight_id] or flight_id, area, start, int(duration.split()[0]), why))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _points(rows: pd.DataFrame) -> dict[str, Floats]:
    points = rows[["x_nm", "y_nm", "altitude"]].copy()
    points.insert(0, "time_s", seconds(rows["timestamp"]))
    return dict(zip(rows["flight_id"], points.to_numpy(), strict=True))


def fixed_routes(run: Run) -> set[str]:
    """The flights that the schedule binds to their way points."""
    return set(run.flights["flight_id"][run.flights["fixed_route"]])


def _accepted_in_conflict(run: Run) -> set[str]:
    verdicts = run.events[run.events["event"] == "controller"]
    return set(verdicts["flight_id"][verdicts["detail"].str.endswith("in spite of a conflict")])


def _planned_clear(run: Run) -> set[str]:
    """The flights whose last plan was free of conflict, as far as the planner could tell."""
    plans = run.events[run.events["event"].isin(["direct", "blocked", "search", "delay", "reassignment", "replanned"])]
    last = plans.drop_duplicates("flight_id", keep="last")
    return set(last["flight_id"][last["detail"].str.endswith(" clear")])
