"""The flown paths, with no more points than a picture needs."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import Floats, Ints

_ROWS_AT_ONCE = 100_000  # so that the arrays of one step stay in the processor's cache


class Paths(NamedTuple):
    """`rows` holds time, x, y and altitude, flight after flight. Flight `ids[n]` begins at row `firsts[n]`."""

    ids: list[str]
    firsts: Ints
    rows: Floats


def first_rows(log: pd.DataFrame) -> Ints:
    """Where each flight begins in the log."""
    return np.flatnonzero(log["flight_id"].ne(log["flight_id"].shift()))


def paths_to_draw(run: Run) -> Paths:
    """The paths as finely as a page shows them."""
    return thinned_paths(run, run.flights["flown_nm"].max() / 2000, 100.0)


def thinned_paths(run: Run, within_nm: float, within_ft: float, origin_s: float = 0.0) -> Paths:
    """Rows that, joined by straight lines, keep each flight within these distances of its log at every moment.

    Their times count from `origin_s`.
    """
    log = run.trajectories
    time_s = (log["timestamp"] - pd.Timestamp(origin_s, unit="s", tz="UTC")).dt.total_seconds()
    columns = np.array([time_s, log["x_nm"], log["y_nm"], log["altitude"]])
    firsts = first_rows(log)
    kept = np.zeros(len(log), bool)
    kept[firsts] = True
    kept[firsts - 1] = True
    starts = firsts[np.unique(firsts // _ROWS_AT_ONCE, return_index=True)[1]]
    for start, end in zip(starts, [*starts[1:], len(log)], strict=True):
        _keep_enough(columns[:, start:end], kept[start:end], within_nm, within_ft)
    return Paths(log["flight_id"].iloc[firsts].tolist(), np.cumsum(kept)[firsts] - 1, columns[:, kept].T)


def _keep_enough(columns: Floats, kept: NDArray[np.bool_], within_nm: float, within_ft: float) -> None:
    """Douglas and Peucker's method, on all stretches at once: each keeps its worst row until none is too far off."""
    rows = np.arange(len(kept))
    while len(rows):
        time_s, x_nm, y_nm, altitude_ft = columns[:, rows]
        ends = np.flatnonzero(kept[rows])
        stretch = np.cumsum(kept[rows]) - 1
        before = ends[stretch]
        after = ends[np.minimum(stretch + 1, len(ends) - 1)]
        share = (time_s - time_s[before]) / np.maximum(time_s[after] - time_s[before], 1e-9)
        east_nm, north_nm, up_ft = (
            each - each[before] - share * (each[after] - each[before]) for each in (x_nm, y_nm, altitude_ft)
        )
        error = np.maximum(np.hypot(east_nm, north_nm) / within_nm, np.abs(up_ft) / within_ft)
        worst = np.maximum.reduceat(error, ends)[stretch]
        is_open = worst > 1
        kept[rows[is_open & (error == worst)]] = True
        is_open[after[is_open]] = True
        rows = rows[is_open]
