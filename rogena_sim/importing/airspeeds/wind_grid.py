"""The times and levels for which a wind is fitted, and what is expected of any wind before the tracks are seen."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from rogena_sim.importing.airspeeds.stretches import Stretches
from rogena_sim.model.units import S_PER_HOUR, Floats

_STEP_FT = 2000.0

# Our own assumptions. A component of the wind is about 12 kt near the ground and 37 kt at FL360. There it changes by
# about 4 kt in an hour, and by about 6 kt in 2,000 ft.
_GROUND_WIND_KT = 12.0
_WIND_KT_PER_FT = 0.0007
_ALIKE_FOR_S = 170 * S_PER_HOUR
_ALIKE_FOR_FT = 150_000.0


class WindGrid(NamedTuple):
    """Nodes are numbered by time, then by altitude."""

    times_s: Floats
    altitudes_ft: Floats

    @property
    def nodes(self) -> int:
        return len(self.times_s) * len(self.altitudes_ft)

    def shares(self, time_s: Floats, altitude_ft: Floats) -> sparse.csr_array:
        """A row for each point, with the share that each node has in its wind."""
        rows = np.arange(len(time_s))
        matrix = sparse.csr_array((len(rows), self.nodes))
        for moment, by_time in _neighbours(self.times_s, time_s):
            for level, by_level in _neighbours(self.altitudes_ft, altitude_ft):
                node = moment * len(self.altitudes_ft) + level
                matrix += sparse.csr_array((by_time * by_level, (rows, node)), shape=matrix.shape)
        return matrix

    def surprises(self) -> sparse.csr_array:
        """Turns one component of the wind at the nodes into numbers that are expected to be independent, 0 ± 1."""
        usual_kt = _GROUND_WIND_KT + _WIND_KT_PER_FT * np.maximum(self.altitudes_ft, 0.0)
        by_level = innovations(self.altitudes_ft, _ALIKE_FOR_FT) @ sparse.diags_array(1 / usual_kt)
        return sparse.kron(innovations(self.times_s, _ALIKE_FOR_S), by_level, format="csr")


def grid_for(stretches: Stretches) -> WindGrid:
    """The full hours and the even levels on both sides of all the flying."""
    ends_s = np.concatenate([stretches.time_s - stretches.span_s / 2, stretches.time_s + stretches.span_s / 2])
    hours = (ends_s / S_PER_HOUR).round(6)
    steps = np.maximum(stretches.altitude_ft, 0.0) / _STEP_FT
    altitudes_ft = np.arange(np.floor(steps.min()), np.ceil(steps.max()) + 1) * _STEP_FT
    return WindGrid(np.union1d(np.floor(hours), np.ceil(hours)) * S_PER_HOUR, altitudes_ft)


def _neighbours(axis: Floats, values: Floats) -> list[tuple[Floats, Floats]]:
    """The node below and the node above each value, each with its share."""
    place = np.interp(values, axis, np.arange(len(axis)))
    return [(np.floor(place).astype(np.int64), 1 - place % 1), (np.ceil(place).astype(np.int64), place % 1)]


def innovations(axis: Floats, alike_for: float) -> sparse.csr_array:
    """For values of size 1 whose likeness fades along an axis: what is new in each, in units of what is usual."""
    likeness = np.exp(-np.diff(axis, prepend=-np.inf) / alike_for)
    usual = np.sqrt(1 - likeness**2)
    previous = sparse.eye_array(len(axis), k=-1, format="csr")
    return sparse.csr_array(sparse.diags_array(1 / usual) - sparse.diags_array(likeness / usual) @ previous)
