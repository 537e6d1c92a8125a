"""Whether a schedule asks more of a flight than its type can do. It is flown as scheduled either way."""

from rogena_sim.flying.fleet import Aircraft
from rogena_sim.flying.table import CRUISE_KT, MAX_CLIMB_FPM, MAX_DESCENT_FPM, MAX_KT, MIN_KT, ROW_FT
from rogena_sim.model.units import FT_PER_FL


def beyond_envelope(aircraft: Aircraft) -> str:
    """What lies outside the type's envelope, in words; empty if nothing does."""
    flight = aircraft.flight
    performance = aircraft.performance
    levels = [fl for fl in (flight.entry_fl, flight.exit_fl, flight.cruise_fl) if fl is not None]
    notes = []
    if max(levels) * FT_PER_FL > performance.ceiling_ft:
        notes.append(f"FL{max(levels):.0f} is above the ceiling, FL{performance.ceiling_ft / FT_PER_FL:.0f}")
    for fl in dict.fromkeys(levels):
        row = max(round(fl * FT_PER_FL / ROW_FT), 0)
        limits = performance.rows[row].tolist()
        speed_kt = aircraft.model.table[row, CRUISE_KT]
        if fl == flight.exit_fl and flight.exit_speed_kt is not None:
            speed_kt = flight.exit_speed_kt
        if not limits[MIN_KT] <= speed_kt <= limits[MAX_KT]:
            notes.append(f"{speed_kt:.0f} kt at FL{fl:.0f} is outside {limits[MIN_KT]:.0f} to {limits[MAX_KT]:.0f} kt")
        for rate_fpm, column in ((flight.climb_fpm, MAX_CLIMB_FPM), (flight.descent_fpm, MAX_DESCENT_FPM)):
            if rate_fpm is not None and rate_fpm > limits[column]:
                notes.append(f"{rate_fpm:.0f} ft/min at FL{fl:.0f} is above {limits[column]:.0f} ft/min")
    return "; ".join(notes)
