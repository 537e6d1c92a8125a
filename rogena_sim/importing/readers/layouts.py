"""Which column of a track table is which, by its name and by what it holds."""

import math
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from rogena_sim.flying.sources.designators import KNOWN as KNOWN_TYPES
from rogena_sim.flying.sources.designators import designator_of
from rogena_sim.formats.tables.cells import is_blank, name_key, number_or_nan
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.formats.tables.columns import Form, header_in_words, unused_names
from rogena_sim.formats.tables.time_columns import ZONE_COLUMN
from rogena_sim.formats.tables.time_spellings import DAY_FIRST, is_date
from rogena_sim.importing.readers.checks import Basis
from rogena_sim.importing.recording import NoTracksError
from rogena_sim.model.airports import airports_of
from rogena_sim.model.errors import Fault, InputError

_ALTITUDES = {
    "ft": "altitude_ft alt_ft altitude_feet alt_feet alt_baro altitude_baro baro_altitude_ft height_ft feet",
    "": "altitude alt pressure_altitude baro_alt height elevation",
    "m": "baroaltitude altitude_m alt_m altitude_meters altitude_metres height_m",
    "fl": "flight_level fl level",
}
# Levels are pressure altitudes, so a geometric one serves only where there is no other.
_GEOMETRIC = {"m": "geoaltitude", "ft": "alt_geom", "": "gps_altitude altitude_gps altitude_geom"}
# For each role, the usual names, the preferred first.
ROLES = {
    "time": "timestamp time_over time time_utc timestamp_utc utc datetime date_time utc_time time_s epoch "
    "unix_time unixtime timestamp_ms event_time network_time time_position ts snapshot_id t last_position "
    "last_contact now date",
    "date": "date day",
    "timezone": ZONE_COLUMN,
    "latitude": "latitude lat latitude_deg lat_deg",
    "longitude": "longitude lon long lng longitude_deg lon_deg",
    "position": "position",
    "altitude": " ".join([*_ALTITUDES.values(), *_GEOMETRIC.values()]),
    "flight_id": "flight_id ectrl_id track_id trajectory_id fr24_id",
    "aircraft": "icao24 hex icao mode_s icao_address hex_ident aircraft_id id registration tail tail_number "
    "reg aircraft target_address ta",
    "callsign": "callsign flight acid ident flight_number target_identification ti",
    "aircraft_type": "typecode aircraft_type ac_type icao_type aircraft_type_icao icao_aircraft_type type t "
    "aircraft_model equip",
    "origin": "origin adep departure",
    "destination": "destination ades arrival",
    "on_ground": "onground is_on_ground ground gnd",
    "position_time": "lastposupdate last_position time_position receiver_time",
}
ID_ROLES = ("flight_id", "aircraft", "callsign")
A_TABLE = "a table with a time, a latitude, a longitude, an altitude and an id in each row"
AT_THE_ORIGIN = "origin"
FILED, ACTUAL = PROFILES = ("filed", "actual")
FLIGHTRADAR = "Flightradar24"
_ARCHIVE = "EUROCONTROL R&D points"
_FORMATS = {
    "OpenSky state vectors": {"icao24", "baroaltitude"},
    _ARCHIVE: {"ectrlid", "timeover"},
    FLIGHTRADAR: {"position", "utc", "altitude"},
    "the traffic library's table": {"timestamp", "icao24", "latitude", "longitude", "altitude"},
}
_SAMPLE_CELLS = 200
_UNITS = {"ft": "ft feet", "m": "m meter meters metre metres", "fl": "fl"}
# A name may end in one of these, as in "Altitude (feet)" and lat_dd. With any other unit, it is not recognised.
FORM = Form(
    "a table of tracks", ROLES, remarks=" ".join([*_UNITS.values(), "deg degree degrees dd wgs84 utc z s msl amsl"])
)
_ADDRESS_OR_REGISTRATION = re.compile(r"[0-9A-F]{6}|[A-Z0-9]{1,2}-[A-Z0-9]{3,5}|N\d\w{1,4}", re.IGNORECASE)
_DESIGNATOR = re.compile(r"[A-Z][A-Z0-9]{1,3}")


def _mostly(test: Callable[[str], object]) -> Callable[[Sequence[str]], bool]:
    return lambda cells: 2 * sum(bool(test(text)) for text in cells) > len(cells)


def _is_no_row_count(cells: Sequence[str]) -> bool:
    return len(cells) < 3 or len(set(cells)) < len(cells) or not all(text.isdigit() for text in cells)


def _is_designator(text: str) -> bool:
    """Also 77W and B77W/H. A name in words is none, so that a column of designators goes before it."""
    return " " not in text and text.upper() not in ("MLAT", "ADSB") and bool(_DESIGNATOR.fullmatch(designator_of(text)))


_AIRPORTS = _mostly(lambda text: ":" not in text and not text.isdigit())
_DESIGNATORS = _mostly(_is_designator)
# Names that mean other things in other files, and what their cells must be like to play a role.
_LOOKS = {
    ("time", "t"): _mostly(lambda text: text[0].isdigit()),
    ("time", "date"): _mostly(lambda text: ":" in text or text.isdigit()),
    ("date", "date"): _mostly(is_date),
    ("date", "day"): _mostly(is_date),
    ("aircraft", "aircraft"): _mostly(_ADDRESS_OR_REGISTRATION.fullmatch),
    ("aircraft", "ta"): _mostly(_ADDRESS_OR_REGISTRATION.fullmatch),
    ("callsign", "ti"): _mostly(lambda text: text[0].isalpha()),
    ("aircraft", "id"): _is_no_row_count,
    ("aircraft", "icao"): _mostly(lambda text: text.upper() not in KNOWN_TYPES),
    ("aircraft_type", "type"): _DESIGNATORS,
    ("aircraft_type", "t"): _DESIGNATORS,
    ("aircraft_type", "equip"): _DESIGNATORS,
    ("origin", "departure"): _AIRPORTS,
    ("destination", "arrival"): _AIRPORTS,
}
_KNOWN_TYPES = _mostly(lambda text: text.upper() in KNOWN_TYPES)


@dataclass(frozen=True)
class TrackOptions:
    """What the files leave open. `columns` names the column of a role; `altitude_unit` is ft, m or fl.

    `timezone` is a zone, `AT_THE_ORIGIN`, or empty for what is usual. `profile` is one of `PROFILES`, or empty.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    altitude_unit: str = ""
    date_order: str = ""
    timezone: str = ""
    encoding: str = ""
    time_format: str = ""
    profile: str = ""


@dataclass(frozen=True)
class Layout:
    """`name` is the format's, or empty for someone's own table. It is `settled` if each column had cells to judge."""

    name: str
    places: dict[str, int]
    unit: str
    basis: Basis
    date_order: str
    settled: bool

    @property
    def has_ids(self) -> bool:
        return not self.places.keys().isdisjoint(ID_ROLES)

    def unused(self, table: Table) -> tuple[str, ...]:
        return tuple(unused_names(table, self.places)[:30])

    def in_words(self, table: Table) -> str:
        used = ", ".join(f"{role}={table.header[place].strip()}" for role, place in self.places.items())
        unused = f"; not used: {', '.join(self.unused(table))}" if self.unused(table) else ""
        if self.name:
            return self.name + unused
        return f"a table with {used}{unused}{'' if self.has_ids else '; one flight a file'}"


def _find_places(table: Table, stated: Mapping[str, str], samples: Sequence[Sequence[str]]) -> dict[str, int]:
    """Where the column of each role stands. `samples` has some filled cells of each column."""

    def suited(role: str, places: list[int]) -> list[int]:
        """The filled columns whose cells suit the role; failing those, the empty ones."""
        looks = {place: _LOOKS.get((role, FORM.bare_key(table.header[place])), bool) for place in places}
        filled = [place for place in places if samples[place] and looks[place](samples[place])]
        return filled or [place for place in places if not samples[place]]

    places = FORM.places(table, stated, suited)
    has_types = "aircraft_type" in places and _DESIGNATORS(samples[places["aircraft_type"]])
    if not has_types and "aircraft_type" not in stated and (place := column_of_types(samples, places)) is not None:
        places["aircraft_type"] = place
    return {role: places[role] for role in ROLES if role in places}


def column_of_types(samples: Sequence[Sequence[str]], places: Mapping[str, int]) -> int | None:
    """The first column without a role that holds known aircraft types, whatever its name."""
    unused = (place for place in range(len(samples)) if place not in places.values())
    return next((place for place in unused if _KNOWN_TYPES(samples[place])), None)


def find_layout(table: Table, options: TrackOptions) -> Layout:
    samples = samples_of(table)
    places = _find_places(table, options.columns, samples)
    required = ["time", "altitude", *options.columns]
    if places.keys() >= {"latitude", "longitude"} or "position" not in places:
        places.pop("position", None)
        required += ["latitude", "longitude"]
    if missing := [role for role in dict.fromkeys(required) if role not in places]:
        raise NoTracksError(_table_fault(table, missing, options.columns, samples))
    if options.timezone == AT_THE_ORIGIN:
        problem = "--timezone origin is for flight lists, and this is a table of tracks"
        raise InputError(Fault(problem, "Name one zone, such as America/New_York", table.file))
    name = next((name for name, keys in _FORMATS.items() if keys <= set(table.keys) and not options.columns), "")
    unit = options.altitude_unit or _unit_by_name(table.header[places["altitude"]])
    basis = Basis.OPTION if options.altitude_unit else Basis.NAME if unit or name else Basis.ASSUMED
    date_order = options.date_order or (DAY_FIRST if name == _ARCHIVE else "")
    settled = all(samples[place] for place, key in enumerate(table.keys) if key in FORM.known)
    return Layout(name, places, unit or "ft", basis, date_order, settled)


def _unit_by_name(name: str) -> str:
    """The unit that ends the name, or else the one that goes with it by custom."""
    key = FORM.bare_key(name)
    remarks = set(re.findall("[a-z]+", name.lower())[1:])
    stated = [unit for unit, spellings in _UNITS.items() if not remarks.isdisjoint(spellings.split())]
    named = [*_ALTITUDES.items(), *_GEOMETRIC.items()]
    return next(iter(stated + [unit for unit, names in named if key in map(name_key, names.split())]), "")


def samples_of(table: Table) -> list[list[str]]:
    """Some filled cells of each column, from all over the first chunk."""
    chunks = table.chunks(range(len(table.header)))
    first = next(chunks, None)
    samples = []
    for cells in first.columns if first else [()] * len(table.header):
        blanks = set(filter(is_blank, set(cells)))
        filled = [text for text in cells if text not in blanks]
        samples.append([text.strip() for text in filled[:: len(filled) // _SAMPLE_CELLS + 1]])
    return samples


def _table_fault(
    table: Table, missing: Sequence[str], stated: Mapping[str, str], samples: Sequence[Sequence[str]]
) -> Fault:
    """Why a table is none of tracks, given the roles that no column plays."""
    names = header_in_words(table)
    numbers = [name for name in table.header if not math.isnan(number_or_nan(name))]
    if absent := [stated[role] for role in missing if role in stated]:
        problem = f"there is no column {absent[0]!r}; there are {names}"
        cure = "Check the name after --column"
    elif {"entrytime", "entryfl"} <= set(table.keys):
        problem = "this is a schedule already"
        cure = "Fly it with rogena-sim run"
    elif len(table.header) < 3:
        problem = "this seems to be no table"
        cure = f"Give {A_TABLE}"
    elif 2 * len(numbers) >= len(table.header):
        problem = "this seems to be a table without a header"
        cure = "Add a first line that names the columns, such as time,id,lat,lon,altitude_ft"
    elif {"latitude", "longitude"} <= set(missing) and {"x", "y"} <= {key[:1] for key in table.keys if len(key) < 4}:
        problem = f"the positions seem to be x and y on a map; there are {names}"
        cure = "Convert them to degrees, or if they are degrees, add --column longitude=NAME --column latitude=NAME"
    elif {"latitude", "longitude"} <= set(missing) and len(airports := _columns_of_airports(table, samples)) > 1:
        problem = f"this seems to be a flight list, but its columns have names that are not known: {names}"
        cure = f"Name them, as in --column origin={airports[0]} --column destination={airports[1]} --column time=NAME"
    else:
        problem = f"no column gives the {', '.join(missing)} of a track; there are {names}"
        cure = f"If one does, name it with {' '.join(f'--column {role}=NAME' for role in missing)}"
        cure += ". A flight list needs --column origin=NAME --column destination=NAME" * ("latitude" in missing)
    return Fault(problem, cure, table.file, table.header_line)


def _columns_of_airports(table: Table, samples: Sequence[Sequence[str]]) -> list[str]:
    holds_airports = _mostly(lambda text: text.isalpha() and airports_of(text))
    return [
        shlex.quote(name.strip()) for name, cells in zip(table.header, samples, strict=True) if holds_airports(cells)
    ]
