"""A finished run as the screen draws it: its flights, the moments to jump to, and its sectors' loads."""

import functools
import itertools
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rogena_sim.analysis.intrusions import fixed_routes, intrusions
from rogena_sim.analysis.located import Sector, seconds, sectors_of
from rogena_sim.analysis.paths import thinned_paths
from rogena_sim.console.scene import Json, backdrop, intrusion_mark, path_of
from rogena_sim.formats.run.folder import Run, load_run
from rogena_sim.model.units import S_PER_DAY, S_PER_HOUR
from rogena_sim.report.map_axes import airports_of
from rogena_sim.report.run import headline
from rogena_sim.report.wording import distance_text, import_doubt, severity_text
from rogena_sim.sectors.counts import in_the_hour, within

_MARKED_EVENTS = {"search": "reroute", "delay": "delay", "reassigned": "reassignment", "replanned": "replan"}
_FINEST_NM = 0.004
_FINEST_FT = 2.0
_ROWS_AT_FINEST = 150_000  # a longer log is drawn less finely in proportion, so that the page loads in seconds


class Replay:
    """The run in a folder, which is read when it is first needed. A live session fills that folder only at its end."""

    def __init__(self, folder: Path, run: Run | None = None) -> None:
        self._folder = folder
        self._given = run
        self._scene = ""

    @functools.cached_property
    def run(self) -> Run:
        return self._given or load_run(self._folder)

    @functools.cached_property
    def origin_s(self) -> float:
        """The midnight from which the screen's times count."""
        return float(seconds(self.run.flights["entry_time"]).min() // S_PER_DAY * S_PER_DAY)

    def scene(self) -> str:
        """As JSON."""
        if not self._scene:
            scene = _scene_of(self.run, self._folder.resolve().name, self.origin_s)
            self._scene = json.dumps(scene, separators=(",", ":"))
        return self._scene

    @functools.cached_property
    def _sectors(self) -> list[Sector]:
        return [sector for sector in sectors_of(self.run, None)[1:] if len(sector.stays.flight)]

    def sector_loads(self, time_s: float) -> list[Json]:
        """Each open sector's flights now, and its entries in the 60 minutes about now. The most loaded come first."""
        now_s = np.array([self.origin_s + time_s])
        loads = []
        for sector in self._sectors:
            if not within(now_s, sector.open_spans)[0]:
                continue
            limit = next((each for each in sector.limits if within(now_s, each.in_force)[0]), None)
            entries_s = sector.entries_s[within(sector.entries_s, limit.counted)] if limit else sector.entries_s
            entries = int(in_the_hour(entries_s, now_s - S_PER_HOUR / 2)[0])
            loads.append(
                {
                    "name": sector.name,
                    "parts": sector.parts,
                    "flights": int(((sector.stays.start_s <= now_s) & (now_s < sector.stays.end_s)).sum()),
                    "entries": entries,
                    "capacity": limit and limit.capacity_per_h,
                    "load": entries / limit.capacity_per_h if limit else 0,
                }
            )
        return sorted(loads, key=lambda each: (-each["load"], -each["entries"]))


def _scene_of(run: Run, title: str, origin_s: float) -> Json:
    last_s = seconds(run.flights["exit_time"]).max()
    coarseness = float(np.clip(len(run.trajectories) / _ROWS_AT_FINEST, 1, 20))
    flown = thinned_paths(run, _FINEST_NM * coarseness, _FINEST_FT * coarseness, origin_s)
    paths = dict(zip(flown.ids, np.split(flown.rows, flown.firsts[1:]), strict=True))
    table = run.flights
    is_filed = table["flight_id"].isin(fixed_routes(run)) | (run.manifest["planner"] == "filed")
    is_rerouted = ((table["waypoints_used"] > 0) | table["reassigned"]) & ~is_filed
    rows = table[["flight_id", "callsign", "aircraft_type"]].assign(rerouted=is_rerouted)
    flights = [
        {"id": name, "callsign": callsign or name, "type": kind, "rerouted": rerouted, "path": path_of(paths[name])}
        for name, callsign, kind, rerouted in rows.astype(object).to_numpy()
    ]
    marks = [*_planning_marks(run, origin_s), *_intrusion_marks(run, origin_s), *_loss_marks(run, origin_s)]
    types = table["aircraft_type"].unique().tolist()
    return backdrop(run, run.plane, origin_s, last_s, flown.rows[:, 1:3], types, airports_of(run)) | {
        "title": title,
        "live": False,
        "planner": run.manifest["planner"],
        "flights": flights,
        "within_nm": _FINEST_NM * coarseness,
        "marks": sorted(marks, key=lambda mark: mark["time_s"]),
        "busiest_s": _busiest_moment_s(run) - origin_s,
        "answer": headline.answer(run),
        "losses_doubt": import_doubt(run, "separation"),
        "summary": run.summary,
    }


def _busiest_moment_s(run: Run) -> float:
    """When the most flights are first in the air together."""
    entries_s = np.sort(seconds(run.flights["entry_time"]))
    gone = np.sort(seconds(run.flights["exit_time"])).searchsorted(entries_s, "right")
    return float(entries_s[(np.arange(len(entries_s)) - gone).argmax()])


def _timed(table: pd.DataFrame, origin_s: float, **columns: str) -> list[dict[Any, Any]]:
    """The rows, each with some of its timestamps added under new names, as seconds after the origin."""
    times_s = {name: (seconds(table[column]) - origin_s).round(3) for name, column in columns.items()}
    return table.assign(**times_s).to_dict("records")


def _planning_marks(run: Run, origin_s: float) -> list[Json]:
    events = run.events[run.events["event"].isin(_MARKED_EVENTS)]
    events = events[(events["event"] != "search") | events["detail"].str.endswith("clear")]
    avoided = _avoided_conflicts(run, origin_s)
    return [
        {
            "kind": _MARKED_EVENTS[row["event"]],
            "time_s": row["time_s"],
            "flights": [row["flight_id"]],
            "text": row["detail"],
            "conflict": avoided.get(row["flight_id"]) if row["event"] == "search" else None,
        }
        for row in _timed(events, origin_s, time_s="timestamp")
    ]


def _avoided_conflicts(run: Run, origin_s: float) -> dict[str, Json]:
    """For each flight that met conflicts at its entry, when and where the first of them would have been."""
    entry_times = dict(zip(run.flights["flight_id"], run.flights["entry_time"], strict=True))
    met = run.direct_conflicts[run.direct_conflicts["planning"]].sort_values("start")
    avoided: dict[str, Json] = {}
    for row in _timed(met, origin_s, time_s="start"):
        for own, other in itertools.permutations((row["flight_a"], row["flight_b"])):
            if entry_times[other] <= entry_times[own]:
                avoided.setdefault(own, _place_of(row))
    return avoided


def _place_of(conflict: Json) -> Json:
    return {"time_s": conflict["time_s"], "at": [conflict["x_nm"], conflict["y_nm"]]}


def _intrusion_marks(run: Run, origin_s: float) -> list[Json]:
    rows = _timed(intrusions(run), origin_s, time_s="start")
    return [intrusion_mark(row["flight_id"], row["area"], row["time_s"], row["inside_s"], row["why"]) for row in rows]


def _loss_marks(run: Run, origin_s: float) -> list[Json]:
    """A run of format 1 has no severities."""
    marks = []
    for row in _timed(run.conflicts, origin_s, time_s="start", end_s="end"):
        text = f"down to {distance_text(row['min_horizontal_nm'])} NM"
        if "severity" in row:
            text = f"severity {severity_text(row['severity'])}, {text}"
        pair = [row["flight_a"], row["flight_b"]]
        span = {"time_s": row["time_s"], "end_s": row["end_s"]}
        marks.append({"kind": "loss", **span, "flights": pair, "text": text, "conflict": _place_of(row)})
    return marks
