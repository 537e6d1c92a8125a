"""Flow delay against traffic growth in a sweep, and the factor at which it passes the target."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from rogena_sim.model.units import Floats
from rogena_sim.report.figures import RED, SERIES, Picture, legend_below, literal, panels, titled
from rogena_sim.report.page import Section
from rogena_sim.studies.intervals import Interval, estimate, interval

TARGET_MIN = 0.5
_FACTOR = "traffic.factor"
_DELAY = "flow_delay_s_per_flight"


class DelayGrowth(NamedTuple):
    """A section of a sweep's report, its picture, and its findings in sentences."""

    section: Section
    picture: Picture
    lines: list[str]


def crossing(factors: Floats, delays_min: Floats) -> float:
    """The factor at which the delay first passes the target: -inf if it starts over it, and inf if it never does.

    Once queues form, delay grows about as the square of the excess traffic. So its root is interpolated.
    """
    over = np.flatnonzero(delays_min > TARGET_MIN)
    if not len(over):
        return math.inf
    if over[0] == 0:
        return -math.inf
    around = slice(over[0] - 1, over[0] + 1)
    return float(np.interp(math.sqrt(TARGET_MIN), np.sqrt(delays_min[around]), factors[around]))


class _Line:
    """The cases that differ only in their factor and seed."""

    def __init__(self, name: str, cases: pd.DataFrame) -> None:
        self.name = name
        self._by_seed_min = cases.pivot_table(_DELAY, _FACTOR, "seed") / 60
        self.factors = self._by_seed_min.index.to_numpy(float)
        self.delays_min = [interval(_DELAY, *estimate(row)) for row in self._by_seed_min.to_numpy(float)]
        self.factor = crossing(self.factors, np.array([each.mean for each in self.delays_min]))

    def finding(self) -> str:
        target = f"{TARGET_MIN:g} minutes a flight"
        if self.factor == math.inf:
            return f"flow delay stays within {target} up to factor {self.factors[-1]:g}. Sweep higher factors."
        if self.factor == -math.inf:
            return f"flow delay is over {target} at factor {self.factors[0]:g} already. Sweep lower factors."
        above = self.factors[self.factors > self.factor][0]
        below = self.factors[self.factors <= self.factor][-1]
        between = f"interpolated between {below:g} and {above:g}"
        spread = self._spread()
        within = (
            "" if math.isnan(spread.low) else f"; 95 % interval over the seeds {spread.low:.2f} to {spread.high:.2f}"
        )
        return f"flow delay passes {target} at factor {self.factor:.2f} ({between}{within})."

    def _spread(self) -> Interval:
        """The interval of the factor, if the sweep holds every seed's own crossing."""
        seeds = (self._by_seed_min[seed].dropna() for seed in self._by_seed_min)
        own = [crossing(delays.index.to_numpy(float), delays.to_numpy(float)) for delays in seeds]
        return interval("factor", self.factor, estimate(own).margin if np.isfinite(own).all() else math.nan)


def delay_against_growth(results: pd.DataFrame, keys: Sequence[str], regulated: bool = False) -> DelayGrowth | None:
    """The findings of a sweep over `traffic.factor` with flow regulation, and None for any other.

    `regulated` says that the study's own settings turn regulation on, which the results show only if it held a flight.
    """
    if _FACTOR not in keys or _DELAY not in results:
        return None
    done = results[results["status"] == "ok"]
    if "flow.regulate" in keys:
        done = done[done["flow.regulate"].astype(bool)]
    elif not regulated and not done[_DELAY].any():
        return None
    if done.empty:
        return None
    others = [key for key in keys if key != _FACTOR and done[key].astype(str).nunique() > 1]
    names = [", ".join(f"{key} = {case[key]}" for key in others) for case in done.to_dict("records")]
    lines = [_Line(str(name), cases) for name, cases in done.groupby(np.array(names), sort=False)]
    findings = [
        f"With {line.name}, {line.finding()}" if line.name else line.finding().replace("f", "F", 1) for line in lines
    ]
    meaning = "This is the controllers' limit as declared, not the geometric limit or the limit under uncertainty."
    shown = f" The picture shows the first {len(SERIES)} combinations." if len(lines) > len(SERIES) else ""
    picture = _plot(lines)
    section = Section("Delay against growth", f"{' '.join(findings)} {meaning}{shown}", [picture])
    return DelayGrowth(section, picture, [*findings, meaning])


def _plot(lines: Sequence[_Line]) -> Picture:
    picture, (axes,) = panels(1, 1, 4.2)
    for colour, line in zip(SERIES, lines, strict=False):
        mean, low, high = np.array(line.delays_min).T
        errors = np.nan_to_num([mean - low, high - mean])
        label = literal(line.name) or "mean over seeds, with its 95 % interval"
        axes.errorbar(line.factors, mean, errors, color=colour, marker="o", ms=4, capsize=3, label=label)
        if math.isfinite(line.factor):
            axes.axvline(line.factor, color=colour, ls=":", lw=1)
    axes.axhline(TARGET_MIN, color=RED, ls="--", lw=1, label=f"target, {TARGET_MIN:g} minutes a flight")
    # On the scale that the crossing is interpolated on, it lies on the lines, and the target stays clear of zero.
    axes.set_yscale("function", functions=(lambda y: np.sqrt(np.maximum(y, 0)), np.square))
    top = max(axes.dataLim.y1, TARGET_MIN) * 1.15
    ticks = [tick for tick in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if top / 200 < tick < top]
    axes.set_yticks([0, TARGET_MIN, *ticks], [f"{tick:g}" for tick in (0, TARGET_MIN, *ticks)])
    axes.set_ylim(0, top)
    titled(axes, "Flow delay, minutes a flight", "traffic factor", "square-root scale")
    legend_below(picture, axes)
    return picture
