"""A finished run as the screen draws it: its flights, and the moments to jump to."""

from typing import Any

import numpy as np
import pandas as pd

from rogena_sim.analysis.intrusions import fixed_routes, intrusions
from rogena_sim.analysis.located import seconds
from rogena_sim.analysis.paths import thinned_paths
from rogena_sim.console.scene import Json, backdrop, intrusion_mark, path_of
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import S_PER_DAY
from rogena_sim.report.map_axes import airports_of
from rogena_sim.report.wording import distance_text, severity_text

_MARKED_EVENTS = {"search": "reroute", "delay": "delay", "reassigned": "reassignment", "replanned": "replan"}
_FINEST_NM = 0.004
_FINEST_FT = 2.0
_ROWS_AT_FINEST = 150_000  # a longer log is drawn less finely in proportion, so that the page loads in seconds


def origin_of(run: Run) -> float:
    """The midnight from which the screen's times count."""
    return float(seconds(run.flights["entry_time"]).min() // S_PER_DAY * S_PER_DAY)


def replay_scene(run: Run, title: str) -> Json:
    origin_s = origin_of(run)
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
        "summary": run.summary,
    }


def _timed(table: pd.DataFrame, origin_s: float, **columns: str) -> list[dict[Any, Any]]:
    """The rows, each with some of its timestamps added under new names, as seconds after the origin."""
    times_s = {name: (seconds(table[column]) - origin_s).round(3) for name, column in columns.items()}
    return table.assign(**times_s).to_dict("records")


def _planning_marks(run: Run, origin_s: float) -> list[Json]:
    events = run.events[run.events["event"].isin(_MARKED_EVENTS)]
    events = events[(events["event"] != "search") | events["detail"].str.endswith("clear")]
    return [
        {
            "kind": _MARKED_EVENTS[row["event"]],
            "time_s": row["time_s"],
            "flights": [row["flight_id"]],
            "text": row["detail"],
        }
        for row in _timed(events, origin_s, time_s="timestamp")
    ]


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
        marks.append({"kind": "loss", "time_s": row["time_s"], "end_s": row["end_s"], "flights": pair, "text": text})
    return marks
