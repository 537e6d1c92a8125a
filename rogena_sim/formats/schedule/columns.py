"""The columns of a schedule: their names, their ranges, and what a value out of range probably was."""

from rogena_sim.formats.tables.columns import Form, Quantity
from rogena_sim.model import limits


def _level_cure(value: float) -> str:
    feet = f"It looks like feet: write {value / 100:g}" if 1000 <= value <= 100 * limits.HIGHEST_FL else ""
    return feet or "Give a flight level, in hundreds of feet"


def _speed_cure(value: float) -> str:
    if 0 < value < 1.5:
        return "It looks like a Mach number: put it in the column mach"
    if limits.FASTEST_KT < value < 1500:
        return f"It looks like km/h: write {value / 1.852:.0f}"
    likely = "NM a minute or a lost digit" if value < limits.SLOWEST_KT else "a lost decimal point or another column"
    return f"Give the true airspeed in knots, or leave it blank; this may be {likely}"


def _mach_cure(value: float) -> str:
    if value >= 100:
        return "It looks like knots: put it in the column speed_kt"
    return f"It looks like hundredths: write {value / 100:g}" if value >= 10 else "Give a Mach number, such as 0.78"


LATITUDE = Quantity(-90, 90, "°$", "Give decimal degrees; latitude and longitude may be swapped")
LONGITUDE = Quantity(-180, 360, "°$", "Give decimal degrees; this may be minutes, metres or NM")
PLANE_NM = Quantity(-20_000, 20_000, "nm$", "Give NM; this may be metres")
LEVEL = Quantity(limits.LOWEST_FL, limits.HIGHEST_FL, "^fl?", _level_cure)
SPEED = Quantity(limits.SLOWEST_KT, limits.FASTEST_KT, "(kts?|kn)$", _speed_cure)
RATE = Quantity(50, limits.STEEPEST_FPM, "(fpm|ft/min)$", "Give ft/min (not m/s) without a sign, or leave it blank")
ELAPSED = Quantity(0, 1e6, "s$", "Give the seconds since the flight's entry, or leave it blank")
GLOBE = {"entry_lat": LATITUDE, "entry_lon": LONGITUDE, "exit_lat": LATITUDE, "exit_lon": LONGITUDE}
PLANE = dict.fromkeys(("entry_x_nm", "entry_y_nm", "exit_x_nm", "exit_y_nm"), PLANE_NM)
LEVELS = {"entry_fl": LEVEL, "exit_fl": LEVEL}
OPTIONAL_NUMBERS = {
    "speed_kt": SPEED,
    "mach": Quantity(0.1, 1.2, "^m", _mach_cure),
    "exit_speed_kt": SPEED,
    "cruise_fl": LEVEL,
    "climb_fpm": RATE,
    "descent_fpm": RATE,
    "preference": Quantity(0, 1000, "", "Give a weight, or leave it blank"),
    "reference_nm": Quantity(0.001, 50_000, "nm$", "Give the length in NM, or leave it blank"),
    "duration_s": ELAPSED,
}
NUMBERS = GLOBE | PLANE | LEVELS | OPTIONAL_NUMBERS
OPTIONAL_TEXTS = ("aircraft_type", "callsign", "origin", "destination")
FLAGS = ("paced", "fixed_route", "speed_over_ground")
_SYNONYMS = {
    "entry_time": "entry_time_utc entry_time_s",
    "entry_date": "date",
    "entry_lat": "entry_latitude",
    "exit_lat": "exit_latitude",
    "entry_lon": "entry_longitude",
    "exit_lon": "exit_longitude",
    "aircraft_type": "typecode",
    "origin": "adep",
    "destination": "ades",
}


def form(planar: bool) -> Form:
    """The columns of a schedule in the plane, or of one on the Earth."""
    positions = PLANE if planar else GLOBE
    optional = ("entry_date", *OPTIONAL_NUMBERS, *OPTIONAL_TEXTS, *FLAGS, "doubts", "waypoints")
    required = ("flight_id", "entry_time", *positions, *LEVELS)
    names = {column: _SYNONYMS.get(column, "") for column in (*required, *optional)}
    return Form("a schedule", names, required, limits.FLIGHTS)
