"""Which column of a track table is which, and in what unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rogena_sim.formats.tables.cells import name_key
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.formats.tables.time_spellings import DAY_FIRST
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL, M_PER_FT

FEET_PER = {"ft": 1.0, "m": 1 / M_PER_FT, "fl": FT_PER_FL}
_ALTITUDES = {
    "ft": "altitude_ft alt_ft altitude_feet alt_baro baro_altitude_ft height_ft feet",
    "": "altitude alt pressure_altitude height elevation",
    "m": "baroaltitude altitude_m alt_m altitude_meters altitude_metres height_m geoaltitude",
    "fl": "flight_level fl level",
}
# For each role, the usual names, the preferred first.
ROLES = {
    "time": "timestamp time_over time time_utc timestamp_utc utc datetime date_time utc_time time_s epoch unix_time t",
    "date": "date day",
    "latitude": "latitude lat latitude_deg lat_deg",
    "longitude": "longitude lon long lng longitude_deg lon_deg",
    "position": "position",
    "altitude": " ".join(_ALTITUDES.values()),
    "flight_id": "flight_id ectrl_id track_id trajectory_id",
    "aircraft": "icao24 hex icao mode_s icao_address aircraft_id id registration tail",
    "callsign": "callsign flight acid ident flight_number",
    "aircraft_type": "typecode aircraft_type ac_type icao_type type",
    "origin": "origin adep departure",
    "destination": "destination ades arrival",
    "on_ground": "onground is_on_ground",
    "position_time": "lastposupdate last_position time_position",
}
KNOWN = frozenset(name_key(name) for names in ROLES.values() for name in names.split())
_FORMATS = {
    "OpenSky state vectors": {"icao24", "baroaltitude"},
    "EUROCONTROL R&D points": {"ectrlid", "timeover"},
    "Flightradar24": {"position", "utc", "altitude"},
    "the traffic library's table": {"timestamp", "icao24", "latitude", "longitude", "altitude"},
}


class NoTracksError(InputError):
    """The file is a table of something else."""


@dataclass(frozen=True)
class TrackOptions:
    """What the files leave open. `columns` names the column of a role; `altitude_unit` is a key of `FEET_PER`."""

    columns: Mapping[str, str] = field(default_factory=dict)
    altitude_unit: str = ""
    date_order: str = ""
    timezone: str = "UTC"
    encoding: str = ""


@dataclass(frozen=True)
class Layout:
    """`name` is the format's, or empty for someone's own table."""

    name: str
    places: dict[str, int]
    unit: str
    unit_assumed: bool
    date_order: str

    def in_words(self, table: Table) -> str:
        if self.name:
            return f"{self.name}, altitudes in {self.unit}"
        used = ", ".join(f"{role}={table.header[place].strip()}" for role, place in self.places.items())
        keyed = "" if self.places.keys() & {"flight_id", "aircraft", "callsign"} else "; one flight a file"
        return f"a table with {used}; altitudes {'assumed to be ' if self.unit_assumed else ''}in {self.unit}{keyed}"


def is_flight_list(table: Table) -> bool:
    """Whether this is the R&D archive's table of flights, which goes with its points."""
    return "ectrlid" in table.keys and "adep" in table.keys and "timeover" not in table.keys


def find_places(table: Table, stated: Mapping[str, str]) -> dict[str, int]:
    taken = set(map(name_key, stated.values()))
    names = {role: [name for name in usual.split() if name_key(name) not in taken] for role, usual in ROLES.items()}
    found = {role: table.place([stated[role]] if role in stated else names[role]) for role in ROLES}
    return {role: place for role, place in found.items() if place is not None}


def find_layout(table: Table, options: TrackOptions) -> Layout:
    places = find_places(table, options.columns)
    required = ["time", "altitude", *options.columns]
    if places.keys() >= {"latitude", "longitude"} or "position" not in places:
        places.pop("position", None)
        required += ["latitude", "longitude"]
    if missing := [role for role in dict.fromkeys(required) if role not in places]:
        problem = f"no column gives the {', '.join(missing)} of a track; there are {', '.join(table.header[:20])[:300]}"
        raise NoTracksError(Fault(problem, f"Name it with --column {missing[0]}=NAME", table.file, table.header_line))
    name = next((name for name, keys in _FORMATS.items() if keys <= set(table.keys) and not options.columns), "")
    key = table.keys[places["altitude"]]
    named_unit = next((unit for unit, names in _ALTITUDES.items() if key in map(name_key, names.split())), "")
    unit = options.altitude_unit or named_unit
    date_order = options.date_order or (DAY_FIRST if name.startswith("EUROCONTROL") else "")
    return Layout(name, places, unit or "ft", not unit and not name, date_order)
