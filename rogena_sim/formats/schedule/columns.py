"""The columns of a schedule: their names, their ranges, and what a value out of range probably was."""

import difflib
import logging
from collections.abc import Callable
from typing import NamedTuple

from rogena_sim.formats.tables.cells import name_key
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError

log = logging.getLogger(__name__)


class Quantity(NamedTuple):
    """A kind of number. `unit` is a pattern that may stand in the cell, and `cure` names the likely mix-up."""

    lowest: float
    highest: float
    unit: str
    cure: Callable[[float], str]

    def problem(self, value: float) -> str:
        return f"{value:g} is outside {self.lowest:g} to {self.highest:g}"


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


LATITUDE = Quantity(-90, 90, "°$", lambda value: "Give decimal degrees; latitude and longitude may be swapped")
LONGITUDE = Quantity(-180, 360, "°$", lambda value: "Give decimal degrees; this may be minutes, metres or NM")
PLANE_NM = Quantity(-20_000, 20_000, "nm$", lambda value: "Give NM; this may be metres")
LEVEL = Quantity(limits.LOWEST_FL, limits.HIGHEST_FL, "^fl?", _level_cure)
SPEED = Quantity(limits.SLOWEST_KT, limits.FASTEST_KT, "(kts?|kn)$", _speed_cure)
RATE = Quantity(
    50, limits.STEEPEST_FPM, "(fpm|ft/min)$", lambda value: "Give ft/min (not m/s) without a sign, or leave it blank"
)
ELAPSED = Quantity(0, 1e6, "s$", lambda value: "Give the seconds since the flight's entry, or leave it blank")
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
    "preference": Quantity(0, 1000, "", lambda value: "Give a weight, or leave it blank"),
    "reference_nm": Quantity(0.001, 50_000, "nm$", lambda value: "Give the length in NM, or leave it blank"),
    "duration_s": ELAPSED,
}
NUMBERS = GLOBE | PLANE | LEVELS | OPTIONAL_NUMBERS
OPTIONAL_TEXTS = ("aircraft_type", "callsign", "origin", "destination")
FLAGS = ("paced", "fixed_route")
COLUMNS = ("flight_id", "entry_time", "entry_date", *NUMBERS, *OPTIONAL_TEXTS, *FLAGS, "waypoints")
SYNONYMS = {
    "entry_time": ("entry_time_utc", "entry_time_s"),
    "entry_date": ("date",),
    "entry_lat": ("entry_latitude",),
    "exit_lat": ("exit_latitude",),
    "entry_lon": ("entry_longitude",),
    "exit_lon": ("exit_longitude",),
    "aircraft_type": ("typecode",),
    "origin": ("adep",),
    "destination": ("ades",),
}
KNOWN = frozenset(name_key(name) for column in COLUMNS for name in (column, *SYNONYMS.get(column, ())))


def find_columns(table: Table) -> dict[str, int]:
    """Where each column stands. Refuses a table that lacks a required one, and names those that it ignores."""
    found = {column: table.place((column, *SYNONYMS.get(column, ()))) for column in COLUMNS}
    places = {column: place for column, place in found.items() if place is not None}
    planar = len(PLANE.keys() & places) > len(GLOBE.keys() & places)
    places = {column: place for column, place in places.items() if column not in (GLOBE if planar else PLANE)}
    required = ["flight_id", "entry_time", *(PLANE if planar else GLOBE), *LEVELS]
    spare = [name for place, name in enumerate(table.header) if name.strip() and place not in places.values()]
    meant = {name: _nearest(name, [column for column in COLUMNS if column not in places]) for name in spare}
    if missing := [column for column in required if column not in places]:
        raise InputError(_missing(table, missing, required, meant))
    for name, column in meant.items():
        if column:
            log.warning("%s: the column %r is unknown, and ignored. Did you mean %s?", table.file, name, column)
    if others := [name for name in spare if not meant[name]]:
        log.warning("%s: ignoring the columns %s.", table.file, ", ".join(map(repr, others)))
    return places


def _nearest(name: str, columns: list[str]) -> str:
    by_key = {name_key(column): column for column in columns}
    close = difflib.get_close_matches(name_key(name), by_key, n=1, cutoff=0.7)
    return by_key[close[0]] if close and name_key(name) not in KNOWN else ""


def _missing(table: Table, missing: list[str], required: list[str], meant: dict[str, str]) -> list[Fault]:
    if len(missing) >= len(required) - 1 and not set(missing) & set(meant.values()):
        cure = f"A schedule needs {', '.join(required)}. For recorded tracks, run rogena-sim import first"
        return [Fault("no row looks like the header of a schedule", cure, table.file)]
    cures = {column: f"Rename {name!r}, if that is meant" for name, column in meant.items()}
    problem = "this required column is missing"
    return [Fault(problem, cures.get(name, "Add it"), table.file, table.header_line, name) for name in missing]
