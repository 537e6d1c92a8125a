"""The rows of a flight list, as departures."""

import logging
import math
import re
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from rogena_sim.formats.tables import clock_digits
from rogena_sim.formats.tables.cells import is_blank, name_key, parse_numbers, without_thousands_marks
from rogena_sim.formats.tables.chunks import Table, ignore
from rogena_sim.formats.tables.time_columns import TIME_CURE, TimeKind, TimeReader, through_midnight
from rogena_sim.formats.tables.time_spellings import DAY_FIRST, AmbiguousDateError
from rogena_sim.importing.account import Account
from rogena_sim.importing.lists.airports import airport
from rogena_sim.importing.readers.checks import FEET_PER
from rogena_sim.importing.readers.collector import tidy
from rogena_sim.importing.readers.layouts import ROLES, TrackOptions
from rogena_sim.importing.recording import Aerodrome, Departure, Label
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Position
from rogena_sim.model.text import counted
from rogena_sim.model.units import FT_PER_FL, Floats

_log = logging.getLogger(__name__)

Cells = Mapping[str, Sequence[str]]

TAXI_S = 600.0
_OFF_BLOCK = """actual_off_block_time aobt off_block_time off_block dep_time actual_departure departure_time
    filed_off_block_time eobt sobt std scheduled_departure sched_dep_time crs_dep_time"""
_TAKE_OFF = "atot take_off_time take_off wheels_off firstseen atd etot"
# For each role, the usual names, the preferred first. Roles that tracks have too are called as theirs are.
_ROLES = {
    "origin": """origin adep origin_icao origin_airport departure_airport est_departure_airport dep_airport dep_icao
        origin_iata dep_iata orig dep from departure""",
    "destination": """destination ades destination_icao destination_airport arrival_airport est_arrival_airport
        arr_airport arr_icao destination_iata arr_iata dest arr to arrival""",
    "time": f"{_TAKE_OFF} {_OFF_BLOCK} etd departure dep time time_utc timestamp datetime date_time",
    "date": "date flight_date fl_date departure_date dof eobd day",
    "year": "year",
    "month": "month",
    "flight_id": "flight_id ectrl_id id",
    "callsign": "callsign arcid acid ident flight flight_number number",
    "aircraft": "icao24 registration tail_number tailnum",
    "aircraft_type": "typecode aircraft_type ac_type arctyp icao_type aircraft_type_icao equipment equip type aircraft",
    "altitude": "cruise_fl requested_fl rfl flight_level fl level cruise_level cruise_altitude cruise_ft altitude",
    "origin_latitude": "adep_latitude origin_latitude origin_lat",
    "origin_longitude": "adep_longitude origin_longitude origin_lon",
    "destination_latitude": "ades_latitude destination_latitude destination_lat",
    "destination_longitude": "ades_longitude destination_longitude destination_lon",
}
KNOWN = frozenset(name_key(name) for names in _ROLES.values() for name in names.split())
# Tracks and schedules may name their airports too.
_OF_OTHER_TABLES = frozenset(map(name_key, f"{ROLES['latitude']} {ROLES['longitude']} position entry_fl".split()))
_REPEAT_WITHIN_S = 900.0  # Nobody flies one route twice under one name within this time.
_CODES_SHOWN = 12


def is_flight_list(table: Table, options: TrackOptions) -> bool:
    """Whether the table has two airports and no positions."""
    named_positions = {name_key(name) for role, name in options.columns.items() if role in _OF_OTHER_TABLES}
    if (_OF_OTHER_TABLES | named_positions) & set(table.keys):
        return False
    return _places(table, options).keys() >= {"origin", "destination"}


def read_flight_lists(tables: Sequence[Table], options: TrackOptions, account: Account) -> list[Departure]:
    """The rows that name two known airports and a time. The others are counted, and the unknown airports are named."""
    departures: list[Departure] = []
    unknown: Counter[str] = Counter()
    readings: Counter[str] = Counter()
    for table in tables:
        reader = _FlightList(table, options, account, unknown)
        listed = list(reader.departures())
        _refuse_points(listed, table.file)
        departures += listed
        readings[reader.in_words()] += 1
    if tables and not account.rows:
        raise InputError(Fault("this flight list has no rows", "Add a row for each flight", tables[0].file))
    for words, count in readings.items():
        _log.info("Read %s as %s.", counted(count, "file"), words)
    if unknown:
        named = ", ".join(f"{code} ({count:,})" for code, count in unknown.most_common(_CODES_SHOWN))
        more = f" and {len(unknown) - _CODES_SHOWN:,} more" if len(unknown) > _CODES_SHOWN else ""
        cure = "Give today's ICAO or IATA codes, or add origin_lat, origin_lon, destination_lat and destination_lon"
        _log.warning("Unknown airports (and their flights): %s%s. %s.", named, more, cure)
    kept = _without_repeats(departures)
    account.drop_tracks(len(departures) - len(kept), "listed twice")
    return kept


def _places(table: Table, options: TrackOptions) -> dict[str, int]:
    """No column serves two roles: `departure` is the origin, unless another column is, and then it is the time."""
    places: dict[str, int] = {}
    taken = set(map(name_key, options.columns.values()))
    for role in _ROLES | dict(options.columns):
        usual = [name for name in _ROLES.get(role, "").split() if name_key(name) not in taken]
        place = table.place([options.columns[role]] if role in options.columns else usual)
        if place is not None:
            places[role] = place
            taken.add(table.keys[place])
    return places


class _FlightList:
    """Reads one list. It counts the codes of unknown airports in `unknown`."""

    def __init__(self, table: Table, options: TrackOptions, account: Account, unknown: Counter[str]) -> None:
        self._table = table
        self._options = options
        self._account = account
        self._unknown = unknown
        self._places = _places(table, options)
        if missing := [role for role in ("time", *options.columns) if role not in self._places]:
            names = ", ".join(table.header[:30])[:300]
            problem = f"this seems to be a flight list, but no column gives the {missing[0]}; there are {names}"
            cure = f"If one does, name it with --column {missing[0]}=NAME"
            raise InputError(Fault(problem, cure, table.file, table.header_line))
        self._off_block = table.keys[self._places["time"]] in map(name_key, _OFF_BLOCK.split())

    def departures(self) -> Iterator[Departure]:
        lines, cells = self._cells()
        take_offs_s = self._times_s(lines, cells) + (TAXI_S if self._off_block else 0.0)
        levels_fl = self._levels_fl(cells["altitude"])
        starts = self._airports(cells, "origin")
        ends = self._airports(cells, "destination")
        for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
            origin = tidy(cells["origin"][row]).upper()
            destination = tidy(cells["destination"][row]).upper()
            if start is None or end is None:
                self._drop("with an unknown airport" if origin and destination else "without both airports")
            elif math.isnan(take_offs_s[row]):
                self._drop("without a readable time")
            elif start.position == end.position:
                self._drop("landing where they took off")
            else:
                label = Label(
                    tidy(cells["callsign"][row]), tidy(cells["aircraft_type"][row]).upper(), origin, destination
                )
                name = tidy(cells["flight_id"][row]) or label.callsign or tidy(cells["aircraft"][row])
                level_fl = None if math.isnan(levels_fl[row]) else float(levels_fl[row])
                yield Departure(name, label, start, end, float(take_offs_s[row]), level_fl)

    def in_words(self) -> str:
        used = ", ".join(f"{role}={self._table.header[place].strip()}" for role, place in self._places.items())
        moment = f"off-block, {TAXI_S / 60:.0f} minutes before take-off" if self._off_block else "take-off"
        return (
            f"a flight list with {used}. The time is taken as {moment}, in {self._options.timezone} if it names no zone"
        )

    def _drop(self, reason: str, count: int = 1) -> None:
        self._account.drop_tracks(count, reason)

    def _cells(self) -> tuple[list[int], dict[str, list[str]]]:
        """The line of each row, and the cells of each role, which are blank where it has no column."""
        lines: list[int] = []
        cells: dict[str, list[str]] = {role: [] for role in _ROLES}
        for chunk, columns in self._table.read(self._places, on_long_rows=ignore):
            self._account.rows += len(chunk.lines) + len(chunk.long_lines)
            self._drop("in a row with more cells than the header", len(chunk.long_lines))
            lines += chunk.lines
            if len(lines) > limits.FLIGHTS:
                problem = f"this lists more than {limits.FLIGHTS:,} flights"
                raise InputError(Fault(problem, "Split it by day or by region", self._table.file))
            for role, texts in cells.items():
                # Most cells repeat, and need to be held only once.
                texts += map(sys.intern, columns.get(role, [""] * len(chunk.lines)))
        return lines, cells

    def _times_s(self, lines: Sequence[int], cells: Cells) -> Floats:
        table = self._table
        order = self._options.date_order or (DAY_FIRST if "ectrlid" in table.keys else "")
        column = table.header[self._places["time"]].strip()
        dates = self._dates(cells)
        digits = clock_digits.survey([cells["time"]], column, dated=dates is not None)
        if not self._options.time_format:
            clock_digits.warn_if_open(digits, digits.formats[0], table.file, column, "--time-format ")
        reader = TimeReader(order, self._options.timezone, self._options.time_format or digits.formats[0])
        times_s, errors = reader.read(cells["time"], dates)
        for row, error in errors.items():
            if isinstance(error, AmbiguousDateError):
                cure = "Add --date-order day-first (or month-first)"
                raise InputError(Fault(str(error), cure, table.file, lines[row], column))
        if unread := [row for row in errors if not is_blank(cells["time"][row])]:
            fault = Fault(str(errors[unread[0]]), TIME_CURE, table.file, lines[unread[0]], column)
            if reader.kind is None:
                raise InputError(fault)
            _log.warning("%s Such rows are left out.", fault)
        return through_midnight(times_s, table.file) if reader.kind is TimeKind.CLOCK else times_s

    def _dates(self, cells: Cells) -> Sequence[str] | None:
        if "date" not in self._places:
            return None
        # A `day` beside a year and a month may be the day of the month.
        parts = zip(cells["year"], cells["month"], cells["date"], strict=True)
        return [f"{y}-{m}-{day}" if y and m and re.fullmatch(r"\s*\d\d?", day) else day for y, m, day in parts]

    def _levels_fl(self, texts: Sequence[str]) -> Floats:
        """NaN where none is listed. No flight level has four digits, so such a number is in feet."""
        numbers = parse_numbers(without_thousands_marks(texts), r"^fl?|ft$")
        unit = self._options.altitude_unit
        feet = numbers * (FEET_PER[unit] if unit else np.where(numbers >= 1000, 1.0, FT_PER_FL))
        usable = (feet > 0) & (feet <= limits.HIGHEST_FL * FT_PER_FL)
        stated = np.array([not is_blank(text) for text in texts], bool) & (numbers != 0)
        self._account.mend(stated & ~usable, "listed levels that cannot be read or flown")
        return np.where(usable, np.round(feet / FT_PER_FL), np.nan)

    def _airports(self, cells: Cells, role: str) -> list[Aerodrome | None]:
        """A position in the list stands in for an unknown code."""
        by_text = {text: airport(tidy(text)) for text in set(cells[role])}
        found = [by_text[text] for text in cells[role]]
        latitudes = parse_numbers(cells[f"{role}_latitude"]).tolist()
        longitudes = parse_numbers(cells[f"{role}_longitude"]).tolist()
        for row in (row for row, known in enumerate(found) if known is None):
            if abs(latitudes[row]) <= 90 and abs(longitudes[row]) <= 180:
                found[row] = Aerodrome(Position(longitudes[row], latitudes[row]), 0.0)
            elif code := tidy(cells[role][row]):
                self._unknown[code[:20]] += 1
        return found


def _refuse_points(departures: Sequence[Departure], file: str) -> None:
    """A list may hold a flight twice. A table with more rows than that for each flight is one of points."""
    if 2 * len(_without_repeats(departures)) < len(departures):
        problem = "this table has airports and many rows for each flight, but no column of positions that is known"
        raise InputError(Fault(problem, "Name them with --column latitude=NAME --column longitude=NAME", file))


def _without_repeats(departures: Sequence[Departure]) -> list[Departure]:
    """In order of time. Flights without a name cannot be told to be the same."""
    kept = []
    last_s: dict[tuple[str, Label], float] = {}
    for departure in sorted(departures, key=lambda each: each.take_off_s):
        key = (departure.flight_id, departure.label)
        if not departure.flight_id or departure.take_off_s - last_s.get(key, -math.inf) >= _REPEAT_WITHIN_S:
            kept.append(departure)
        last_s[key] = departure.take_off_s
    return kept
