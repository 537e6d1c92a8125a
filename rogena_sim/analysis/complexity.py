"""Traffic density and complexity as EUROCONTROL measures them: by the time that flights share cells of airspace.

Paths are cut exactly at a lattice of 10 NM, 1,000 ft and whole hours. Each of the twelve grids joins its boxes into
cells of 20 NM by 20 NM by 3,000 ft.
"""

import itertools
from typing import NamedTuple

import numpy as np

from rogena_sim.analysis.flown import FlownLog
from rogena_sim.model.units import S_PER_HOUR, Floats, Ints
from rogena_sim.sectors.visits import NUDGE, ranges

_BOX = np.array([10.0, 10.0, 1000.0, S_PER_HOUR])  # NM, NM, ft and s
_BOXES_IN_A_CELL = (2, 2, 3, 1)
_LOWEST_FT = 10_000.0
_OTHER_TRACK_DEG = 20.0
_OTHER_SPEED_KT = 35.0
_LEVEL_BELOW_FPM = 500.0
_ROUNDING = 1e-6


class _Passages(NamedTuple):
    """Unbroken stays in the boxes of the lattice, in the order of the log's clock.

    `box` has a row of four numbers for each. `moved` has the NM in x and y, the feet, and the NM through the air.
    """

    flight: Ints
    box: Ints
    start_s: Floats
    duration_s: Floats
    moved: Floats


class Interactions:
    """The hours that flights spend above FL100, and those in which they interact, along the log's clock."""

    def __init__(self, log: FlownLog) -> None:
        passages = _passages(log)
        shifts = list(itertools.product(*map(range, _BOXES_IN_A_CELL)))
        rates = np.zeros((len(passages.flight), 3))
        rates[:, 0] = 1
        for shift in shifts if len(rates) else ():
            rates[:, 1:] += _met_in_cells(passages, (passages.box + shift) // _BOXES_IN_A_CELL) / len(shifts)
        gained_h = rates * (passages.duration_s / S_PER_HOUR)[:, None]
        after_h = gained_h.cumsum(axis=0)
        # The sums stand still between passages, and before the first.
        times_s = np.column_stack([passages.start_s, passages.start_s + passages.duration_s])
        self._clock_s = np.maximum.accumulate(np.append(-1.0, times_s))
        self._sums_h = [np.append(0.0, each) for each in np.stack([after_h - gained_h, after_h]).T]

    def hours(self, start_s: Floats, end_s: Floats) -> list[Floats]:
        """For each stay: its hours above FL100, its hours of interaction, and those of the three kinds added up."""
        return [
            np.interp(end_s, self._clock_s, each) - np.interp(start_s, self._clock_s, each) for each in self._sums_h
        ]


def _passages(log: FlownLog) -> _Passages:
    x_nm = log.column("x_nm")
    y_nm = log.column("y_nm")
    # The run's plane stretches what is far from its centre. This makes it Lambert's, in which all cells are as large.
    shrink = (1 + log.run.plane.curvature * (x_nm**2 + y_nm**2)) ** -0.5
    time_s = log.time_s - log.time_s.min() // S_PER_HOUR * S_PER_HOUR
    points = np.column_stack([x_nm * shrink, y_nm * shrink, log.column("altitude"), time_s]) + np.append(NUDGE, 0)
    steps = np.diff(points, axis=0, append=points[-1:])
    row, low, high = _cut_at_lattice(points / _BOX, np.flatnonzero(log.piece_s > 0))
    middles = points[row] + steps[row] * ((low + high) / 2)[:, None]
    box = np.floor(middles / _BOX).astype(np.int64)
    duration_s = log.piece_s[row] * (high - low)
    moved = np.column_stack([steps[row, :3] * (high - low)[:, None], log.column("TAS")[row] * duration_s / S_PER_HOUR])
    flight = log.flight[row]
    firsts = np.flatnonzero(np.append(True, (flight[1:] != flight[:-1]) | (box[1:] != box[:-1]).any(axis=1)))
    start_s = log.clock_s[row] + log.piece_s[row] * low
    whole = _Passages(
        flight[firsts],
        box[firsts],
        start_s[firsts],
        np.add.reduceat(duration_s, firsts),
        np.add.reduceat(moved, firsts),
    )
    is_high = whole.box[:, 2] * _BOX[2] >= _LOWEST_FT
    return _Passages._make(each[is_high] for each in whole)


def _cut_at_lattice(points: Floats, rows: Ints) -> tuple[Ints, Floats, Floats]:
    """The pieces that begin at these rows, cut wherever a coordinate passes a whole number.

    Returns for each part its row, and from and to which share of that piece it reaches.
    """
    cut_rows = [rows]
    shares = [np.zeros(len(rows))]
    for before, after in zip(points[rows].T, points[rows + 1].T, strict=True):
        lowest = np.floor(np.minimum(before, after)).astype(np.int64)
        highest = np.floor(np.maximum(before, after)).astype(np.int64)
        piece, line = ranges(lowest + 1, highest - lowest)
        cut_rows.append(rows[piece])
        shares.append((line - before[piece]) / (after - before)[piece])
    row = np.concatenate(cut_rows)
    low = np.concatenate(shares)
    order = np.lexsort((low, row))
    row = row[order]
    low = low[order]
    high = np.append(np.where(row[1:] == row[:-1], low[1:], 1.0), 1.0)
    return row[low < high], low[low < high], high[low < high]


def _met_in_cells(passages: _Passages, cells: Ints) -> Floats:
    """For each passage, the hours that other flights spend in its cell: in all, and once for each way they differ."""
    cells = cells - cells.min(axis=0)
    keys = np.ravel_multi_index((*cells.T, passages.flight), (*cells.max(axis=0) + 1, passages.flight.max() + 1))
    # A presence is all that one flight does in one cell. Those of a cell lie side by side.
    distinct, presence = np.unique(keys, return_inverse=True)
    cell = distinct // (passages.flight.max() + 1)
    hours = np.bincount(presence, passages.duration_s) / S_PER_HOUR
    east_nm, north_nm, up_ft, through_air_nm = (np.bincount(presence, each) for each in passages.moved.T)
    track_deg = np.degrees(np.arctan2(east_nm, north_nm))
    speed_kt = through_air_nm / hours
    rate_fpm = up_ft / (60 * hours)
    phase = np.sign(rate_fpm) * (np.abs(rate_fpm) >= _LEVEL_BELOW_FPM - _ROUNDING)
    in_all = np.zeros(len(cell))
    by_kind = np.zeros(len(cell))
    one = np.arange(len(cell))
    for apart in itertools.count(1):
        one = one[one + apart < len(cell)]
        one = one[cell[one] == cell[one + apart]]
        if not len(one):
            break
        other = one + apart
        angle_deg = np.abs((track_deg[one] - track_deg[other] + 180) % 360 - 180)
        kinds = (angle_deg >= _OTHER_TRACK_DEG - _ROUNDING).astype(int)
        kinds += phase[one] != phase[other]
        kinds += np.abs(speed_kt[one] - speed_kt[other]) >= _OTHER_SPEED_KT - _ROUNDING
        in_all[one] += hours[other]
        in_all[other] += hours[one]
        by_kind[one] += kinds * hours[other]
        by_kind[other] += kinds * hours[one]
    return np.column_stack([in_all, by_kind])[presence]
