"""A sector's workload as a curve over its hourly entries, the capacity read from it, and its calibration."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rogena_sim.model.units import Floats, Ints
from rogena_sim.studies.intervals import Estimate, Interval, estimate

_LEAST_WINDOWS = 6
_REACH = 1.1  # a curve is read no further out than this, times the most entries that it was fitted to
_NEAR = 1.5  # windows with over this many times a sector's capacity say little about the curve at it
_STEADY_ENTRIES = 5.0  # keeps the nearly empty windows from outweighing the others


class Curve(NamedTuple):
    """Workload in per cent as a quadratic in the entries an hour. No term is negative, so it never falls."""

    constant: float
    linear: float
    square: float

    def workload_pct(self, entries_per_h: Floats) -> Floats:
        workload_pct: Floats = self.constant + self.linear * entries_per_h + self.square * entries_per_h**2
        return workload_pct

    def entries_per_h(self, workload_pct: float) -> float:
        """Where the curve reaches this workload: 0 if it starts above it, and infinity if it never does."""
        rise = max(workload_pct - self.constant, 0.0)
        slope = self.linear + math.sqrt(self.linear**2 + 4 * self.square * rise)
        if not rise:
            return 0.0
        return 2 * rise / slope if slope else math.inf


def fit_curve(entries: Floats, workload_pct: Floats) -> Curve:
    """The least-squares curve. A sum of tasks scatters as the root of their number, so windows are weighted by that."""
    from scipy.optimize import nnls

    weights = (entries + _STEADY_ENTRIES) ** -0.5
    terms = np.column_stack([np.ones(len(entries)), entries, entries**2])
    return Curve(*nnls(terms * weights[:, None], workload_pct * weights)[0].tolist())


@dataclass(frozen=True)
class SectorHours:
    """One sector's windows with traffic, from all the runs of a study. The arrays have a value for each window."""

    seed: Ints
    entries: Floats
    workload_pct: Floats

    def only(self, chosen: Any) -> "SectorHours":
        """The windows for which this mask is true."""
        return SectorHours(self.seed[chosen], self.entries[chosen], self.workload_pct[chosen])

    def near(self, entries_per_h: float) -> "SectorHours":
        """Without the windows far above so many entries, if the others still give every seed's curve there."""
        kept = self.only(self.entries <= _NEAR * entries_per_h)
        return kept if kept.curves.keys() == self.curves.keys() and kept.reaches(entries_per_h) else self

    @cached_property
    def curves(self) -> dict[int, Curve]:
        """The curve of each seed that has enough windows for one."""
        own = {int(seed): self.seed == seed for seed in np.unique(self.seed)}
        return {
            seed: fit_curve(self.entries[rows], self.workload_pct[rows])
            for seed, rows in own.items()
            if rows.sum() >= _LEAST_WINDOWS
        }

    def reaches(self, entries_per_h: float) -> bool:
        """Whether the runs came near enough to so many entries for the curves to hold there."""
        return bool(self.curves) and entries_per_h <= _REACH * self.peak_entries()

    def peak_entries(self) -> float:
        """The entries in a seed's busiest window, as a mean over the seeds that have a curve."""
        return float(np.mean([self.entries[self.seed == seed].max() for seed in self.curves]))

    def mean_workload_pct(self, entries_per_h: Floats) -> Floats:
        mean_pct: Floats = np.mean([curve.workload_pct(entries_per_h) for curve in self.curves.values()], axis=0)
        return mean_pct

    def capacities_per_h(self, limit_pct: float) -> dict[int, float]:
        """By seed, the entries at which the workload reaches the limit."""
        return {seed: curve.entries_per_h(limit_pct) for seed, curve in self.curves.items()}

    def capacity_per_h(self, limit_pct: float) -> Estimate:
        """The mean over the seeds. Windows overlap and share flights, so only the seeds are independent."""
        by_seed = self.capacities_per_h(limit_pct).values()
        return estimate(by_seed) if all(map(math.isfinite, by_seed)) else Estimate(math.inf, math.nan)


def own_factors(
    hours: Mapping[str, SectorHours], declared_per_h: Mapping[str, float], limit_pct: float
) -> dict[str, float]:
    """For each sector whose runs reached its declared capacity, the factor on the task times that would give it."""
    at_declared_pct = {
        name: float(hours[name].mean_workload_pct(np.array(capacity_per_h)))
        for name, capacity_per_h in declared_per_h.items()
        if name in hours and hours[name].reaches(capacity_per_h)
    }
    return {name: limit_pct / workload_pct for name, workload_pct in at_declared_pct.items() if workload_pct > 0}


def common_factor(factors: Mapping[str, float], without: str | None = None) -> Interval:
    """The geometric mean of the sectors' own factors, with its interval over the sectors. NaN if there are none."""
    logarithm = estimate(math.log(factor) for name, factor in factors.items() if name != without)
    return Interval(math.exp(logarithm.mean), math.exp(logarithm.low), math.exp(logarithm.high))
