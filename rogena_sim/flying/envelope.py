"""Whether a schedule asks more of a flight than its type can do. It is flown as scheduled either way.

Speeds are judged as true airspeeds, so a tail wind takes no flight out of its envelope.
"""

import functools

import numpy as np

from rogena_sim.flying.atmosphere import cas_to_tas_kt, tas_to_cas_kt
from rogena_sim.flying.fleet import Aircraft
from rogena_sim.flying.replay.passings import is_timed
from rogena_sim.flying.table import (
    ALTITUDES_FT,
    CRUISE_KT,
    MAX_CLIMB_FPM,
    MAX_DESCENT_FPM,
    MAX_KT,
    MIN_KT,
    ROW_FT,
    Performance,
)
from rogena_sim.model.trajectory import ALTITUDE_FT, TIME_S, Trajectory
from rogena_sim.model.units import FT_PER_FL, Floats

_ROUNDING_KT = 0.5  # a Mach number at the limit is within it
_FLAPS_BELOW_FT = 10_000.0
_WITH_FLAPS = 0.6  # the least speed on an approach, as a share of that with a clean wing
_SUSTAINED_S = 600.0  # a recording's speed over less time says more about the recording than about the flight


def beyond_envelope(aircraft: Aircraft, filed: Trajectory | None = None) -> str:
    """What lies outside the type's envelope, in words; empty if nothing does.

    `filed` is the trajectory of a flight that flies its filed route. If that keeps recorded times, its speeds count.
    """
    flight = aircraft.flight
    if filed is not None and is_timed(flight):
        top_ft = float(filed[:, ALTITUDE_FT].max())
        notes = _replayed_speeds(aircraft, filed)
    else:
        levels = [fl for fl in (flight.entry_fl, flight.exit_fl, flight.cruise_fl) if fl is not None]
        top_ft = max(levels) * FT_PER_FL
        notes = [note for fl in dict.fromkeys(levels) for note in _scheduled_at(aircraft, fl)]
    ceiling_ft = aircraft.performance.ceiling_ft
    # A recorded altitude flutters about the level that is held.
    if (round(top_ft, -3) if is_timed(flight) else top_ft) > ceiling_ft:
        notes.insert(0, f"FL{top_ft / FT_PER_FL:.0f} is above the ceiling, FL{ceiling_ft / FT_PER_FL:.0f}")
    return "; ".join(notes)


@functools.lru_cache(maxsize=1024)
def _recorded_range_kt(performance: Performance) -> tuple[Floats, Floats]:
    """The lowest and the highest airspeed by row that a recorded flight of the type can have had.

    The table's own are for planning: with a clean wing, and within the 250 kt below FL100 that controllers often lift.
    """
    rows = performance.rows
    highest_cas_kt = tas_to_cas_kt(rows[:, MAX_KT], ALTITUDES_FT)
    unrestricted_cas_kt = np.maximum.accumulate(highest_cas_kt[::-1])[::-1]
    lowest_kt = rows[:, MIN_KT] * np.where(ALTITUDES_FT <= _FLAPS_BELOW_FT, _WITH_FLAPS, 1.0)
    return lowest_kt, cas_to_tas_kt(unrestricted_cas_kt, ALTITUDES_FT)


def _speed_note(speed_kt: float, fl: float, lowest_kt: float, highest_kt: float) -> list[str]:
    if lowest_kt - _ROUNDING_KT <= speed_kt <= highest_kt + _ROUNDING_KT:
        return []
    return [f"{speed_kt:.0f} kt at FL{fl:.0f} is outside {lowest_kt:.0f} to {highest_kt:.0f} kt"]


def _scheduled_at(aircraft: Aircraft, fl: float) -> list[str]:
    """The notes on the speed and the rates that the schedule asks for at one of its levels."""
    flight = aircraft.flight
    row = max(round(fl * FT_PER_FL / ROW_FT), 0)
    limits = aircraft.performance.rows[row].tolist()
    if flight.paced:
        limits[MIN_KT], limits[MAX_KT] = (speeds_kt[row] for speeds_kt in _recorded_range_kt(aircraft.performance))
    speed_kt = aircraft.model.table[row, CRUISE_KT]
    if fl == flight.exit_fl and flight.exit_speed_kt is not None:
        speed_kt = flight.exit_speed_kt
    notes = _speed_note(speed_kt, fl, limits[MIN_KT], limits[MAX_KT])
    for rate_fpm, column in ((flight.climb_fpm, MAX_CLIMB_FPM), (flight.descent_fpm, MAX_DESCENT_FPM)):
        if rate_fpm is not None and rate_fpm > limits[column]:
            notes.append(f"{rate_fpm:.0f} ft/min at FL{fl:.0f} is above {limits[column]:.0f} ft/min")
    return notes


def _replayed_speeds(aircraft: Aircraft, path: Trajectory) -> list[str]:
    """A note on the ten minutes in which the mean airspeed is farthest outside the mean limits."""
    from rogena_sim.flying.replay.burning import airspeeds_kt, running_mean

    times_s = path[:, TIME_S]
    pieces_ft = (path[1:, ALTITUDE_FT] + path[:-1, ALTITUDE_FT]) / 2
    speeds_kt = running_mean(times_s, airspeeds_kt(aircraft.model, path), _SUSTAINED_S)
    lowest_kt, highest_kt = (
        running_mean(times_s, np.interp(pieces_ft, ALTITUDES_FT, limit_kt), _SUSTAINED_S)
        for limit_kt in _recorded_range_kt(aircraft.performance)
    )
    worst = np.maximum(lowest_kt - speeds_kt, speeds_kt - highest_kt).argmax()
    return _speed_note(speeds_kt[worst], path[worst, ALTITUDE_FT] / FT_PER_FL, lowest_kt[worst], highest_kt[worst])
