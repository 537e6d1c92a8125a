"""Flow delay against traffic growth in a sweep, and the factor at which it passes the target."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rogena_sim.model.units import Floats
from rogena_sim.studies.intervals import Interval, estimate, interval

TARGET_MIN = 0.5
_FACTOR = "traffic.factor"
_DELAY = "flow_delay_s_per_flight"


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


class DelayCurve:
    """The cases that differ only in their factor and seed. `factor` is where their mean delay passes the target."""

    def __init__(self, name: str, cases: pd.DataFrame) -> None:
        self.name = name
        self._by_seed_min = cases.pivot_table(_DELAY, _FACTOR, "seed") / 60
        self.factors = self._by_seed_min.index.to_numpy(float)
        self.delays_min = [interval(_DELAY, *estimate(row)) for row in self._by_seed_min.to_numpy(float)]
        self.factor = crossing(self.factors, np.array([each.mean for each in self.delays_min]))

    def spread(self) -> Interval:
        """The interval of the factor, if the sweep holds every seed's own crossing."""
        seeds = (self._by_seed_min[seed].dropna() for seed in self._by_seed_min)
        own = [crossing(delays.index.to_numpy(float), delays.to_numpy(float)) for delays in seeds]
        return interval("factor", self.factor, estimate(own).margin if np.isfinite(own).all() else math.nan)


def delay_curves(results: pd.DataFrame, keys: Sequence[str], regulated: bool = False) -> list[DelayCurve]:
    """The curves of a sweep over `traffic.factor` with flow regulation. Any other sweep has none.

    `regulated` says that the study's own settings turn regulation on, which the results show only if it held a flight.
    """
    if _FACTOR not in keys or _DELAY not in results:
        return []
    done = results[results["status"] == "ok"]
    if "flow.regulate" in keys:
        done = done[done["flow.regulate"].astype(bool)]
    elif not regulated and not done[_DELAY].any():
        return []
    if done.empty:
        return []
    others = [key for key in keys if key != _FACTOR and done[key].astype(str).nunique() > 1]
    names = [", ".join(f"{key} = {case[key]}" for key in others) for case in done.to_dict("records")]
    return [DelayCurve(str(name), cases) for name, cases in done.groupby(np.array(names), sort=False)]
