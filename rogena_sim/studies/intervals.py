"""Means over seeds, with their confidence intervals."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np


class Estimate(NamedTuple):
    """A mean, and the half width of its 95 % interval (Student's t). That is NaN for fewer than two values."""

    mean: float
    margin: float

    @property
    def low(self) -> float:
        return self.mean - self.margin

    @property
    def high(self) -> float:
        return self.mean + self.margin

    def __format__(self, spec: str) -> str:
        return f"{self.mean:{spec}}" + ("" if math.isnan(self.margin) else f" ± {self.margin:{spec.lstrip('+')}}")


class Interval(NamedTuple):
    """A mean with the ends of its 95 % interval, which are NaN for fewer than two values."""

    mean: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        """`3.0 ± 1.5`; or `0.3 (0.0 to 1.8)` if it ends at zero; or the mean alone if the seeds do not differ."""
        if not self.low < self.high:
            return f"{self.mean:{spec}}"
        if self.low == 0:
            return f"{self.mean:{spec}} ({self.low:{spec}} to {self.high:{spec}})"
        return format(Estimate(self.mean, self.high - self.mean), spec)


def estimate(values: Iterable[float]) -> Estimate:
    """The mean and margin of the values that are not NaN."""
    from scipy.special import stdtrit

    known = np.array([value for value in values if not math.isnan(value)], float)
    if len(known) < 2:
        return Estimate(float(known[0]) if len(known) else math.nan, math.nan)
    return Estimate(float(known.mean()), float(stdtrit(len(known) - 1, 0.975) * known.std(ddof=1) / len(known) ** 0.5))


def interval(figure: str, mean: float, margin: float) -> Interval:
    """The interval of a run's figure, by its name in the summary.

    Only what a flight pays over its direct link (`extra_...`) can be negative. For a count, a delay or any other
    figure, the interval ends at zero. That costs it no coverage, since the true mean cannot lie below.
    """
    low = mean - margin
    if low < 0 <= mean and not figure.startswith("extra_"):
        low = 0.0
    return Interval(mean, low, mean + margin)
