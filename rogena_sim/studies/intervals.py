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


def estimate(values: Iterable[float]) -> Estimate:
    """Of the values that are not NaN."""
    from scipy.special import stdtrit

    known = np.array([value for value in values if not math.isnan(value)], float)
    if len(known) < 2:
        return Estimate(float(known[0]) if len(known) else math.nan, math.nan)
    return Estimate(float(known.mean()), float(stdtrit(len(known) - 1, 0.975) * known.std(ddof=1) / len(known) ** 0.5))
