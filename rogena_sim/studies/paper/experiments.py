"""The paper's experiments, run. Each gives plain numbers, a row for each run."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rogena_sim.importing.account import Account
from rogena_sim.importing.readers import TrackOptions, read_tracks
from rogena_sim.importing.recording import Recording
from rogena_sim.importing.scheduling import schedule_of
from rogena_sim.importing.tracks.clipping import Region, Selection, box_shape
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Schedule
from rogena_sim.model.plane import plane_for
from rogena_sim.model.units import FT_PER_FL
from rogena_sim.studies.paper import published
from rogena_sim.studies.paper.scenarios import forty_flights, one_conflict
from rogena_sim.studies.paper.trials import Trial, flown_nm, run_trial

Step = Callable[[], None]

ONE_CONFLICT_PLANNERS = ("modga", "stdga", "rogena")
FORTY_FLIGHT_PLANNERS = ("hillclimb", "annealing", "stdga", "hybrid1", "hybrid2", "hybrid3", "modga", "rogena")
FIGURE_SCENARIO = 9
_NORTHERN_GERMANY = (7.2, 51.3, 12.8, 54.65)
_LOWEST_LEVEL = 200


def _figures(trial: Trial) -> dict[str, Any]:
    new_routes = trial.searched
    return {
        "flights": len(trial.flights),
        "conflicts": trial.conflicts,
        "losses": trial.losses,
        "direct_nm": trial.direct_nm,
        "extra_nm": trial.extra_nm,
        "new_routes": len(new_routes),
        "new_routes_nm": sum(map(flown_nm, new_routes)),
        "waypoints": sum(each.manoeuvres.waypoints_used for each in new_routes),
        "evaluations": trial.evaluations,
        "search_s": trial.search_s,
    }


def one_conflict_runs(seeds: Sequence[int], step: Step) -> tuple[pd.DataFrame, dict[str, NDArray[np.void]]]:
    """Table 1, and for Figures 6 and 7 the course of each planner's best run."""
    rows: list[dict[str, Any]] = []
    best: dict[str, tuple[float, NDArray[np.void]]] = {}
    for scenario, length_nm in enumerate(published.TABLE_1["modga"], 1):
        schedule = one_conflict(round(length_nm), 0)
        for planner in ONE_CONFLICT_PLANNERS:
            for seed in seeds:
                trial = run_trial(schedule, planner, seed)
                rows.append({"scenario": scenario, "planner": planner, "seed": seed, **_figures(trial)})
                is_best = trial.extra_nm < best.get(planner, (np.inf,))[0]
                if scenario == FIGURE_SCENARIO and is_best and trial.trace is not None:
                    best[planner] = (trial.extra_nm, trial.trace)
        step()
    return pd.DataFrame(rows), {planner: trace for planner, (_, trace) in best.items()}


def forty_flight_runs(seeds: Sequence[int], step: Step) -> pd.DataFrame:
    """Tables 2 and 3. Each seed has a scenario of its own, which all planners fly."""
    for planner in FORTY_FLIGHT_PLANNERS:  # loads the compiled code, which must not count as search time
        run_trial(one_conflict(100, 0), planner, 0)
    rows = []
    for seed in seeds:
        schedule = forty_flights(seed)
        rows += [
            {"planner": planner, "seed": seed, **_figures(run_trial(schedule, planner, seed))}
            for planner in FORTY_FLIGHT_PLANNERS
        ]
        step()
    return pd.DataFrame(rows)


def _schedule(recording: Recording, selection: Selection) -> Schedule:
    return schedule_of(replace(recording, account=Account()), selection)


def level_schedules(tracks: Path) -> tuple[dict[int, Schedule], str]:
    """The three levels from FL200 up with the most flights, and in words where they were flown."""
    recording = read_tracks([tracks], TrackOptions(), lambda done, total: None)
    region = Region(low_ft=_LOWEST_LEVEL * FT_PER_FL)
    where = "all of the recording"
    flights = _schedule(recording, Selection(region))
    try:
        if flights.flights:
            plane_for(flights)
    except InputError:
        region = replace(region, shape=box_shape(*_NORTHERN_GERMANY))
        where = "the part over northern Germany"
        flights = _schedule(recording, Selection(region))
    levels = Counter(round(each.entry_fl) for each in flights.flights if each.entry_fl == each.exit_fl)
    busiest = sorted(level for level, _ in levels.most_common(len(published.TABLE_4)))
    schedules = {level: _schedule(recording, Selection(region, level)) for level in busiest}
    if not any(schedule.flights for schedule in schedules.values()):
        problem = f"{where} has no level flight from FL{_LOWEST_LEVEL} up"
        raise InputError(Fault(problem, "Give tracks of en-route traffic", str(tracks)))
    return {level: schedule for level, schedule in schedules.items() if schedule.flights}, where


def recorded_runs(schedules: dict[int, Schedule], seeds: Sequence[int], step: Step) -> pd.DataFrame:
    """Table 4: only totals, so that nothing of the tracks themselves is kept."""
    rows = []
    for level, schedule in schedules.items():
        recorded_nm = sum(flight.reference_nm or 0.0 for flight in schedule.flights)
        for seed in seeds:
            figures = _figures(run_trial(schedule, "modga", seed))
            rows.append({"level": level, "seed": seed, "recorded_nm": recorded_nm, **figures})
        step()
    return pd.DataFrame(rows)
