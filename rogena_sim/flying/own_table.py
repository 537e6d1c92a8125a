"""A flight's own performance table: its type's, with the speeds and rates that the schedule states."""

import math

import numpy as np

from rogena_sim.flying.atmosphere import mach_to_tas_kt
from rogena_sim.flying.records import CLIMB_NM, DESCENT_NM, OWN_COLUMNS, STEEP_CLIMB_NM, STEEP_DESCENT_NM, TOP_KT
from rogena_sim.flying.table import (
    ALTITUDES_FT,
    CLIMB_FPM,
    CLIMB_KT,
    COLUMNS,
    CRUISE_KT,
    DESCENT_FPM,
    DESCENT_KT,
    MAX_CLIMB_FPM,
    MAX_DESCENT_FPM,
    ROW_FT,
    Performance,
)
from rogena_sim.model import limits
from rogena_sim.model.compiled import entry_point, kernel
from rogena_sim.model.flight import Flight
from rogena_sim.model.units import Floats

_SOUND_KT = np.array(mach_to_tas_kt(1.0, ALTITUDES_FT))
_FLOWN_SPEEDS = np.array([CRUISE_KT, CLIMB_KT, DESCENT_KT])


@kernel
def band_of(table: Floats, altitude_ft: float) -> int:
    """The row at the foot of the band that holds this altitude."""
    return min(max(int(altitude_ft * (1 / ROW_FT)), 0), len(table) - 2)


@kernel
def value_at(table: Floats, column: int, altitude_ft: float) -> float:
    band = band_of(table, altitude_ft)
    low: float = table[band, column]
    high: float = table[band + 1, column]
    return low + (high - low) * (altitude_ft * (1 / ROW_FT) - band)


@kernel
def band_mean(table: Floats, column: int, band: int) -> float:
    total: float = table[band, column] + table[band + 1, column]
    return total / 2


@kernel
def _sum_distances(table: Floats, column: int, speed_column: int, rate_column: int) -> None:
    table[0, column] = 0.0
    for band in range(len(table) - 1):
        minutes = ROW_FT / band_mean(table, rate_column, band)
        table[band + 1, column] = table[band, column] + band_mean(table, speed_column, band) * minutes / 60


@entry_point
def fill_table(
    rows: Floats, sound_kt: Floats, speed_kt: float, mach: float, climb_fpm: float, descent_fpm: float, table: Floats
) -> None:
    """Fill `table` from the type's `rows`. NaN stands for what the schedule does not state."""
    top_kt = 0.0
    for row in range(len(rows)):
        for column in range(COLUMNS):
            table[row, column] = rows[row, column]
        stated_kt = speed_kt if math.isnan(mach) else mach * sound_kt[row]
        if not math.isnan(stated_kt):
            table[row, CRUISE_KT] = table[row, CLIMB_KT] = table[row, DESCENT_KT] = stated_kt
        if not math.isnan(climb_fpm):
            table[row, CLIMB_FPM] = climb_fpm
            table[row, MAX_CLIMB_FPM] = max(climb_fpm, rows[row, MAX_CLIMB_FPM])
        if not math.isnan(descent_fpm):
            table[row, DESCENT_FPM] = descent_fpm
            table[row, MAX_DESCENT_FPM] = max(descent_fpm, rows[row, MAX_DESCENT_FPM])
        top_kt = max(top_kt, table[row, CRUISE_KT], table[row, CLIMB_KT], table[row, DESCENT_KT])
        table[row, TOP_KT] = top_kt
    _sum_distances(table, CLIMB_NM, CLIMB_KT, CLIMB_FPM)
    _sum_distances(table, STEEP_CLIMB_NM, CLIMB_KT, MAX_CLIMB_FPM)
    _sum_distances(table, DESCENT_NM, DESCENT_KT, DESCENT_FPM)
    _sum_distances(table, STEEP_DESCENT_NM, DESCENT_KT, MAX_DESCENT_FPM)


def stated(value: float | None, scale: float = 1.0) -> float:
    """A value of the schedule for compiled code, in which NaN stands for "not stated"."""
    return math.nan if value is None else value * scale


def own_table(flight: Flight, performance: Performance, pace: float | None = None) -> Floats:
    """With a `pace`, the flight has its type's speeds times that, in place of one speed at all levels."""
    rows = performance.rows
    speed_kt = stated(flight.speed_kt)
    if pace is not None:
        speed_kt = math.nan
        rows = rows.copy()
        rows[:, _FLOWN_SPEEDS] = (rows[:, _FLOWN_SPEEDS] * pace).clip(limits.SLOWEST_KT + 1, limits.FASTEST_KT - 1)
    climb_fpm = stated(flight.climb_fpm)
    descent_fpm = stated(flight.descent_fpm)
    table = np.empty((len(ALTITUDES_FT), OWN_COLUMNS))
    fill_table(rows, _SOUND_KT, speed_kt, stated(flight.mach), climb_fpm, descent_fpm, table)
    return table
