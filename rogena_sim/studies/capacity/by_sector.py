"""The controllers' limit, CAPAN-style: each sector's entries an hour at the limit of workload.

A workload model cannot tell a sector's level, only how a scenario changes it. So the capacity to expect is the declared
one times that change.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rogena_sim.api.sectorisation import plan_of
from rogena_sim.studies.capacity.baseline import BySeed, mean_change
from rogena_sim.studies.capacity.sector_runs import LEAST_FLIGHTS, Level, SectorQuestion, SectorRuns
from rogena_sim.studies.capacity.workload_curves import SectorHours, common_factor, own_factors
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.intervals import Estimate, estimate
from rogena_sim.studies.workers import Workers

# Levels are multiples of the scheduled traffic.
_FIRST_LEVELS = (1.0, 1.5, 2.0)
_HIGHER_LEVELS = (3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0)
_LOWER_LEVELS = (0.7, 0.5, 0.35, 0.25, 0.18, 0.12, 0.08, 0.05)
# Beyond this level only the flights through the sectors that are still under their limit are flown, and only while
# such a run has no more flights than one of all traffic at this level, or is small.
_HIGHEST_WHOLE_LEVEL = 4.0
_SMALL_RUN_FLIGHTS = 5000
_CONFLICT_SHARES = (0.0, 0.5, 1.0, 2.0)  # of the time that the settings give a conflict
_FAR_OVER = 1.25
_NO_FIGURE = Estimate(math.nan, math.nan)
_COLUMNS: dict[str, Any] = {
    "sector": str,
    "peak_entries_per_h": int,
    "capacity_per_h": float,
    "capacity_margin_per_h": float,
    "declared_per_h": float,
    "headroom": float,
    "declared_headroom": float,
    "capacity_left_out_per_h": float,
    "change_per_h": float,
    "change_margin_per_h": float,
    "change_pct": float,
    "change_margin_pct": float,
    "expected_per_h": float,
    "expected_headroom": float,
    "flights": int,
    "peak_start": "datetime64[us, UTC]",
    "reason": str,
}


class SectorAnswer:
    """What the runs so far say. `scale` is what the calibration multiplies the runs' workload by.

    A conflict takes `conflict_share` of the time that the settings give it.
    """

    def __init__(self, runs: SectorRuns, conflict_share: float = 1.0) -> None:
        self.runs = runs
        scenario = runs.question.job.scenario
        plan = plan_of(scenario)
        self.declared_per_h, self.unmatched = plan.all_day_per_h, plan.unmatched
        self.collapsed = set(plan.names.parts)
        self._baseline = runs.question.baseline
        self._kept_scale = 1.0
        if self._baseline and conflict_share != 1:
            other = self._baseline.with_other_conflicts[conflict_share]
            self._baseline, self._kept_scale = other, other.workload_factor / self._baseline.workload_factor
        self._given_factor = scenario.settings.workload.factor
        # Calibrating again, after a baseline or with a factor that was kept, would undo the change of scenario.
        is_kept = runs.question.baseline is not None or self._given_factor != 1
        self._to_calibrate = {} if is_kept else self.declared_per_h
        # A first fit, to all windows, tells which of them lie near a sector's capacity.
        self._fit(runs.hours(conflict_share))
        self._fit({name: hours.near(self._wanted_per_h(name)) for name, hours in self.hours.items()})

    def _fit(self, hours: dict[str, SectorHours]) -> None:
        self.hours = hours
        self._factors = own_factors(hours, self._to_calibrate, self.runs.question.limit_pct)
        self.scale = float(f"{common_factor(self._factors).mean:.4g}") if self._factors else self._kept_scale
        # Where each sector's curves reach the limit, however far out that is.
        self._read_off = {name: self._capacity(name, self.scale) for name in hours}

    def _wanted_per_h(self, name: str) -> float:
        """The entries up to which a sector's curves have to hold."""
        return max(self._read_off[name].mean, self._to_calibrate.get(name, 0))

    @property
    def workload_factor(self) -> float:
        """The `workload.factor` under which the capacities hold."""
        return self._given_factor * self.scale

    def _capacity(self, name: str, scale: float) -> Estimate:
        return self.hours[name].capacity_per_h(self.runs.question.limit_pct / scale)

    def next_level(self) -> Level | None:
        """A level of traffic that would bring a sector's hours nearer to its limit, if one is worth flying."""
        if not self.hours or self.runs.failures():
            return None
        return self._higher_level() or self._lower_level()

    def _higher_level(self) -> Level | None:
        question = self.runs.question
        highest = self.runs.levels[-1]
        short = frozenset(
            name
            for name, hours in self.hours.items()
            if highest.serves(name) and not hours.reaches(self._wanted_per_h(name))
        )
        times = next((each for each in _HIGHER_LEVELS if each > highest.times), None)
        if not short or times is None:
            return None
        level = Level(times, short if times > _HIGHEST_WHOLE_LEVEL else None)
        most_flights = max(question.flight_count(Level(_HIGHEST_WHOLE_LEVEL)), _SMALL_RUN_FLIGHTS)
        return level if question.can_fly(level) and question.flight_count(level) <= most_flights else None

    def _lower_level(self) -> Level | None:
        lowest = self.runs.levels[0].times
        peaks = self.runs.scheduled.details["entries"]
        over = any(max(peaks[name]) * lowest > _FAR_OVER * each.mean for name, each in self._read_off.items())
        level = next((Level(each) for each in _LOWER_LEVELS if each < lowest), None)
        return level if over and level and self.runs.question.can_fly(level) else None

    def _reason(self, name: str) -> str:
        """Why a sector gets no figure. It is empty for one that does."""
        flights = self.runs.scheduled.details["flights"][name]
        if flights < LEAST_FLIGHTS:
            return f"too little traffic: {flights} of the {LEAST_FLIGHTS} flights needed" if flights else "no traffic"
        if name not in self.hours or not self.hours[name].curves:
            return "too few hours with traffic to fit a curve"
        if not self._read_off[name].mean:
            return "the workload is over the limit with next to no entries"
        if not self.hours[name].reaches(self._read_off[name].mean):
            factor = self.runs.highest_factor(name)
            most = self.hours[name].peak_entries()
            return f"too little traffic: still under the limit at factor {factor:g}, with {most:.0f} entries an hour"
        return ""

    def _row(self, name: str, flights: int) -> dict[str, Any]:
        peak, peak_start_s, _ = self.runs.scheduled.details["peaks"].get(name, (0, None, None))
        reason = self._reason(name)
        capacity = _NO_FIGURE if reason else self._read_off[name]
        declared_per_h = self.declared_per_h.get(name, math.nan)
        factor_per_entry = self.runs.question.factor / peak if peak else math.nan
        can_leave_out = not reason and name in self._factors and len(self._factors) > 1
        left_out = self._capacity(name, common_factor(self._factors, name).mean) if can_leave_out else _NO_FIGURE
        change = estimate(self._changes_per_h.get(name, {}).values())
        change_pct = estimate(self._changes_pct.get(name, {}).values())
        expected_per_h = declared_per_h * (1 + change_pct.mean / 100 if self._baseline else 1)
        return {
            "sector": name,
            "peak_entries_per_h": peak,
            "capacity_per_h": capacity.mean,
            "capacity_margin_per_h": capacity.margin,
            "declared_per_h": declared_per_h,
            "headroom": capacity.mean * factor_per_entry,
            "declared_headroom": declared_per_h * factor_per_entry,
            "capacity_left_out_per_h": left_out.mean,
            "change_per_h": change.mean,
            "change_margin_per_h": change.margin,
            "change_pct": change_pct.mean,
            "change_margin_pct": change_pct.margin,
            "expected_per_h": expected_per_h,
            "expected_headroom": expected_per_h * factor_per_entry,
            "flights": flights,
            "peak_start": pd.Timestamp(peak_start_s, unit="s", tz="UTC") if peak else None,
            "reason": reason,
        }

    @cached_property
    def table(self) -> pd.DataFrame:
        """sectors.parquet: a row for each sector, the least headroom first."""
        flights = {} if self.runs.scheduled.error else self.runs.scheduled.details["flights"]
        table = pd.DataFrame([self._row(*each) for each in flights.items()], columns=list(_COLUMNS)).astype(_COLUMNS)
        return table.sort_values(["headroom", "flights"], ascending=[True, False], kind="stable", ignore_index=True)

    @cached_property
    def _by_seed(self) -> dict[str, dict[str, float]]:
        """Each seed's capacity of each sector that has a figure."""
        limit_pct = self.runs.question.limit_pct / self.scale
        return {
            name: {str(seed): capacity_per_h for seed, capacity_per_h in hours.capacities_per_h(limit_pct).items()}
            for name, hours in self.hours.items()
            if not self._reason(name)
        }

    @cached_property
    def _changes_per_h(self) -> BySeed:
        return self._baseline.changes_per_h(self._by_seed) if self._baseline else {}

    @cached_property
    def _changes_pct(self) -> BySeed:
        return self._baseline.changes_pct(self._by_seed) if self._baseline else {}

    def _mean_change(self) -> dict[str, Any] | None:
        if not self._changes_per_h:
            return None
        per_h, pct = mean_change(self._changes_per_h), mean_change(self._changes_pct)
        in_entries = {"change_per_h": per_h.mean, "change_margin_per_h": per_h.margin}
        in_per_cent = {"change_pct": pct.mean, "change_margin_pct": pct.margin}
        return _plain({"sectors": len(self._changes_per_h), **in_entries, **in_per_cent})

    def _conflict_times(self) -> list[dict[str, Any]]:
        """The answer for other times of a conflict. Each has a calibration of its own, which a later study keeps."""
        baseline = self._baseline
        shares = [share for share in _CONFLICT_SHARES if not baseline or share in baseline.with_other_conflicts]
        answers = {share: self if share == 1 else SectorAnswer(self.runs, share) for share in shares}
        return [
            {
                "share": share,
                "conflict_s": share * self.runs.question.job.scenario.settings.workload.conflict_s,
                "change": answer._mean_change(),
                "workload_factor": answer.workload_factor,
                "capacities_by_seed": answer._by_seed,
            }
            for share, answer in answers.items()
        ]

    def summary(self) -> dict[str, Any]:
        """The answer as JSON holds it."""
        rows = [_plain(row) for row in self.table.to_dict("records")]
        return {
            "limit_kind": "controllers",
            "workload_limit_pct": self.runs.question.limit_pct,
            "workload_factor": self.workload_factor,
            "calibration": self._calibration(),
            "binds_first": _least(rows, "headroom"),
            "declared_limit": _least(rows, "declared_headroom"),
            "expected_limit": _least(rows, "expected_headroom"),
            "change": self._mean_change(),
            "conflict_times": self._conflict_times(),
            "factors": [level.times * self.runs.question.factor for level in self.runs.levels],
            "sectors": rows,
            "capacities_by_seed": self._by_seed,
            "unmatched": self.unmatched,
            "failures": self.runs.failures(),
        }

    def _calibration(self) -> dict[str, Any] | None:
        """The factor's interval; and how well a sector that is left out is told, beside guessing the others' median."""
        if not self._factors:
            return None
        factor = common_factor(self._factors)
        checked = self.table.dropna(subset="capacity_left_out_per_h").set_index("sector")
        declared_per_h = pd.Series({name: self.declared_per_h[name] for name in self._factors})
        medians = [declared_per_h.drop(name).median() for name in checked.index]
        return _plain(
            {
                "sectors": len(self._factors),
                "factor_low": factor.low,
                "factor_high": factor.high,
                "left_out_error_per_h": (checked["capacity_left_out_per_h"] - checked["declared_per_h"]).abs().mean(),
                "median_error_per_h": (checked["declared_per_h"] - np.array(medians)).abs().mean(),
            }
        )


def _plain(row: dict[Any, Any]) -> dict[str, Any]:
    """With None for a missing value, and a time as text."""
    return {
        name: None if pd.isna(value) else value.isoformat() if isinstance(value, pd.Timestamp) else value
        for name, value in row.items()
    }


def _least(rows: list[dict[str, Any]], column: str) -> dict[str, Any] | None:
    return min((row for row in rows if row[column] is not None), key=lambda row: row[column], default=None)


def run_by_sector(question: SectorQuestion, folder: StudyFolder, workers: Workers) -> SectorAnswer:
    """Fly the first levels of traffic, and further ones for as long as they help."""
    runs = SectorRuns(question)
    first = [Level(times) for times in _FIRST_LEVELS if times == 1 or question.can_fly(Level(times))]
    runs.fly(first, folder, workers)
    answer = SectorAnswer(runs)
    while level := answer.next_level():
        runs.fly([level], folder, workers)
        answer = SectorAnswer(runs)
    return answer
