"""The rows of flight lists, as departures or as the labels of tracks."""

import logging
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rogena_sim.formats.tables import clock_digits
from rogena_sim.formats.tables.cells import YES, is_blank, name_key, parse_numbers, without_thousands_marks
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.formats.tables.columns import Columns, header_in_words, unused_names
from rogena_sim.formats.tables.time_columns import TIME_CURE, TimeKind, TimeReader, dates_from, through_midnight
from rogena_sim.formats.tables.time_spellings import DAY_FIRST, AmbiguousDateError
from rogena_sim.importing.account import Account
from rogena_sim.importing.lists import layout
from rogena_sim.importing.lists.codes import airports_of_rows
from rogena_sim.importing.readers.checks import FEET_PER
from rogena_sim.importing.readers.layouts import AT_THE_ORIGIN, TrackOptions
from rogena_sim.importing.recording import Departure, Label, tidy
from rogena_sim.model import limits
from rogena_sim.model.airports import Aerodrome
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.text import counted, shown, some
from rogena_sim.model.units import FT_PER_FL, S_PER_DAY, S_PER_HOUR, Floats

_log = logging.getLogger(__name__)

TAXI_S = 600.0
_EARLIEST_S = 2 * S_PER_HOUR  # No flight leaves longer before its time than this.
_REPEAT_WITHIN_S = 900.0  # Nobody flies one route twice under one name within this time.
_NOT_FLOWN = re.compile(r"cancel|annul|anulad|storn|gestrichen|not.?(flown|operated)|^(c|ca|cx|cnl|cnx|cxl)$", re.I)
_DIVERTED = re.compile("divert|redirect|umgeleitet", re.I)
_CODE_SHARE = YES | {"iscodeshared", "codeshare", "codeshared", "marketing"}
_DAILY = re.compile(r"daily|1\W*2\W*3\W*4\W*5\W*6\W*7", re.I)
_CODES_SHOWN = 12


class _Listed(NamedTuple):
    """A departure, and what tells whether another row is the same flight."""

    departure: Departure
    aircraft: str
    is_code_share: bool


def read_flight_lists(tables: Sequence[Table], options: TrackOptions, account: Account) -> list[Departure]:
    """The flights that were flown between two known airports. The other rows are counted."""
    listed: list[_Listed] = []
    unknown: Counter[str] = Counter()
    readings: Counter[str] = Counter()
    for table in tables:
        flight_list = _FlightList(table, options, account)
        own = list(flight_list.listed(unknown))
        _refuse_points(own, table.file)
        listed += own
        readings[flight_list.in_words()] += 1
    if tables and not account.rows:
        raise InputError(Fault("this flight list has no rows", "Add a row for each flight", tables[0].file))
    for words, count in readings.items():
        _log.info("Read %s as %s.", counted(count, "file"), words)
    if unknown:
        named = some((f"{code} ({count:,})" for code, count in unknown.most_common()), _CODES_SHOWN)
        cure = "Give today's ICAO or IATA codes, or add origin_lat, origin_lon, destination_lat and destination_lon"
        _log.warning("Unknown airports (and their flights): %s. %s.", named, cure)
    different = _without_repeats(listed)
    account.drop_tracks(len(listed) - len(different), "listed twice")
    flown = _without_code_shares(different)
    account.drop_tracks(len(different) - len(flown), "code shares of another flight")
    return flown


def listed_labels(table: Table, options: TrackOptions) -> list[tuple[str, Label]]:
    """The flight id and the label of each row, for the tracks beside which the list lies."""
    # A name that the user gave may be one of the tracks' own, which the list need not have.
    stated = {role: name for role, name in options.columns.items() if table.place([name]) is not None}
    places = layout.find_places(table, replace(options, columns=stated))
    used = {role: places[role] for role in ("flight_id", "airline", *Label._fields) if role in places}
    if unused := unused_names(table, used):
        _log.info("%s lies beside tracks, and gives only their labels; not used: %s.", table.file, some(unused, 30))
    rows = Columns(table, used, limits.FLIGHTS)
    rows.check()
    return list(zip(map(tidy, rows.cells("flight_id")), _labels(rows), strict=True))


def _labels(rows: Columns) -> Iterator[Label]:
    """A bare flight number follows its airline's code."""
    for airline, *texts in zip(*(map(tidy, rows.cells(role)) for role in ("airline", *Label._fields)), strict=True):
        callsign, aircraft_type, origin, destination = texts
        if callsign.isdigit() and len(airline) <= 3:
            callsign = airline + callsign
        yield Label(callsign, aircraft_type.upper(), origin.upper(), destination.upper())


class _FlightList:
    """One list. All that it leaves out goes into the account."""

    def __init__(self, table: Table, options: TrackOptions, account: Account) -> None:
        self._table = table
        self._options = options
        self._account = account
        self._places = layout.find_places(table, options)
        if missing := [role for role in ("time", *options.columns) if role not in self._places]:
            problem = f"this seems to be a flight list, but no column gives the {missing[0]}"
            cure = f"If one does, name it with --column {missing[0]}=NAME"
            raise InputError(
                Fault(f"{problem}; there are {header_in_words(table)}", cure, table.file, table.header_line)
            )
        self._rows = Columns(table, self._places, limits.FLIGHTS - account.rows, self._drop_long)
        account.rows += len(self._rows)
        self._refuse_rows_of_many_flights()
        self._timezone = options.timezone or (AT_THE_ORIGIN if self._is_local() else "UTC")

    def listed(self, unknown: Counter[str]) -> Iterator[_Listed]:
        """Counts the codes of unknown airports in `unknown`."""
        rows = self._rows
        labels = list(_labels(rows))
        starts, ends = airports_of_rows(rows, labels, self._account)
        take_offs_s = (self._times_s(starts) + (TAXI_S if self._is_off_block() else 0.0)).tolist()
        levels_fl = self._levels_fl().tolist()
        cancelled = self._marked("cancelled", _NOT_FLOWN)
        diverted = self._marked("diverted", _DIVERTED)
        ids, aircraft, shares = (rows.cells(role) for role in ("flight_id", "aircraft", "codeshare"))
        for row, (label, start, end) in enumerate(zip(labels, starts, ends, strict=True)):
            if cancelled[row]:
                self._drop("cancelled")
            elif start is None or end is None:
                codes = [code for code, known in ((label.origin, start), (label.destination, end)) if known is None]
                unknown.update(code[:20] for code in codes if code)
                self._drop("with an unknown airport" if all(codes) else "without both airports")
            elif self._timezone == AT_THE_ORIGIN and not start.timezone:
                self._drop("from an airport whose time zone is unknown")
            elif math.isnan(take_offs_s[row]):
                self._drop("without a readable time")
            elif start.position == end.position:
                self._drop("landing where they took off")
            else:
                name = tidy(ids[row]) or label.callsign or tidy(aircraft[row])
                level_fl = None if math.isnan(levels_fl[row]) else levels_fl[row]
                departure = Departure(name, label, start, end, take_offs_s[row], level_fl, diverted[row])
                yield _Listed(departure, tidy(aircraft[row]), shares[row].strip().lower() in _CODE_SHARE)

    def in_words(self) -> str:
        used = ", ".join(f"{role}={self._rows.name(role)}" for role in self._places)
        unused = some(unused_names(self._table, self._places), 30)
        moment = f"off-block, {TAXI_S / 60:.0f} minutes before take-off" if self._is_off_block() else "take-off"
        if "delay" in self._rows and self._time_is(layout.SCHEDULED):
            moment += f", and {self._rows.name('delay')} as minutes to add"
        zone = "the origin's local time" if self._timezone == AT_THE_ORIGIN else self._timezone
        words = f"a flight list with {used}{f'; not used: {unused}' if unused else ''}"
        return f"{words}. The time is taken as {moment}, in {zone} if it names no zone (--timezone)"

    def _drop(self, reason: str, count: int = 1) -> None:
        self._account.drop_tracks(count, reason)

    def _drop_long(self, lines: Sequence[int]) -> None:
        self._account.rows += len(lines)
        self._drop("in a row with more cells than the header", len(lines))

    def _refuse_rows_of_many_flights(self) -> None:
        rows = self._rows
        for row, text in enumerate(rows.cells("days")):
            if not is_blank(text) and not _DAILY.fullmatch(text.strip()):
                cure = "Keep the rows of one day and remove this column, or give each flight a row with its date"
                rows.refuse(
                    row, rows.name("days"), f"a timetable's days, such as {shown(text)}, cannot be honoured", cure
                )
                break
        counts = parse_numbers(rows.cells("count"))
        for row in np.flatnonzero(np.isfinite(counts) & (counts != 1))[:1].tolist():
            cure = "Give each flight a row and a time, or remove this column if it means something else"
            rows.refuse(row, rows.name("count"), f"this row seems to stand for {counts[row]:g} flights", cure)
        rows.check()

    def _marked(self, flag: str, status: re.Pattern[str]) -> list[bool]:
        """The rows that have this flag, or a status that says the same."""
        pairs = list(zip(self._rows.cells(flag), self._rows.cells("status"), strict=True))
        marked = {
            (word, state): word.strip().lower() in YES
            or bool(status.search(word.strip()) or status.search(state.strip()))
            for word, state in set(pairs)
        }
        return [marked[pair] for pair in pairs]

    def _time_is(self, names: str) -> bool:
        return layout.FORM.bare_key(self._rows.name("time")) in map(name_key, names.split())

    def _is_off_block(self) -> bool:
        return self._time_is(f"{layout.OFF_BLOCK} {layout.SCHEDULED}")

    def _is_local(self) -> bool:
        """Whether the name of the time's column says so, or the list is of a kind that has local times."""
        words = set(re.findall("[a-z]+", self._rows.name("time").lower()))
        of_local_kind = not set(map(name_key, layout.LOCAL.split())).isdisjoint(self._table.keys)
        return not words.isdisjoint(("local", "lt")) or (of_local_kind and words.isdisjoint(("utc", "z")))

    def _times_s(self, starts: Sequence[Aerodrome | None]) -> Floats:
        """NaN where there is none."""
        rows = self._rows
        cells = rows.cells("time")
        column = rows.name("time")
        dates = self._dates()
        delays_s = 60 * parse_numbers(rows.cells("delay"))
        reader = self._reader("time", "UTC" if self._timezone == AT_THE_ORIGIN else self._timezone, warn=True)
        if dates is not None and "scheduled_time" in rows:
            # The date is that of the schedule, and a delay may lead past midnight.
            scheduled_s = self._reader("scheduled_time", "UTC").read(rows.cells("scheduled_time"), dates)[0]
            earliest_s = scheduled_s + np.where(np.isnan(delays_s), -_EARLIEST_S, delays_s - S_PER_DAY / 2)
            as_written = replace(reader, timezone="UTC")
            dates = dates_from(earliest_s, cells, dates, as_written)
            reader.date_order = as_written.date_order
        zones = rows.cells("timezone") if "timezone" in rows else None
        if zones is None and self._timezone == AT_THE_ORIGIN:
            zones = [start.timezone if start else "" for start in starts]
        times_s, errors = reader.read(cells, dates, zones)
        for row, error in errors.items():
            if isinstance(error, AmbiguousDateError):
                cure = "Add --date-order day-first (or month-first)"
                raise InputError(Fault(str(error), cure, rows.file, rows.lines[row], column))
        if unread := [row for row in errors if not is_blank(cells[row])]:
            fault = Fault(str(errors[unread[0]]), TIME_CURE, rows.file, rows.lines[unread[0]], column)
            if reader.kind is None:
                raise InputError(fault)
            _log.warning("%s Such rows are left out.", fault)
        if reader.kind is TimeKind.CLOCK:
            times_s = through_midnight(times_s, rows.file)
        return times_s + np.nan_to_num(delays_s) if self._time_is(layout.SCHEDULED) else times_s

    def _reader(self, role: str, timezone: str, warn: bool = False) -> TimeReader:
        """Nobody lists departures in fractions of a second, so such numbers are a spreadsheet's days."""
        rows = self._rows
        order = self._options.date_order or (DAY_FIRST if "ectrlid" in self._table.keys else "")
        if self._options.time_format:
            return TimeReader(order, timezone, self._options.time_format)
        digits = clock_digits.survey([rows.cells(role)], rows.name(role), dated="date" in rows)
        time_format = clock_digits.DAYS if clock_digits.DAYS in digits.formats else digits.formats[0]
        if warn:
            clock_digits.warn_if_open(digits, time_format, rows.file, rows.name(role), "--time-format ")
        return TimeReader(order, timezone, time_format)

    def _dates(self) -> Sequence[str] | None:
        """A `day` beside a year and a month may be the day of the month."""
        if "year" not in self._rows or "month" not in self._rows or "date" not in self._rows:
            return self._rows.dates("date")
        parts = list(zip(*map(self._rows.cells, ("year", "month", "date")), strict=True))
        joined = {(y, m, day): f"{y}-{m}-{day}" if re.fullmatch(r"\s*\d\d?", day) else day for y, m, day in set(parts)}
        return [joined[each] for each in parts]

    def _levels_fl(self) -> Floats:
        """NaN where none is listed. No flight level has four digits, so such a number is in feet."""
        texts = self._rows.cells("altitude")
        numbers = parse_numbers(without_thousands_marks(texts), r"^fl?|ft$")
        unit = self._options.altitude_unit
        feet = numbers * (FEET_PER[unit] if unit else np.where(numbers >= 1000, 1.0, FT_PER_FL))
        usable = (feet > 0) & (feet <= limits.HIGHEST_FL * FT_PER_FL)
        stated = np.array([not is_blank(text) for text in texts], bool) & (numbers != 0)
        self._account.mend(stated & ~usable, "listed levels that cannot be read or flown")
        return np.where(usable, np.round(feet / FT_PER_FL), np.nan)


def _refuse_points(listed: Sequence[_Listed], file: str) -> None:
    """A list may hold a flight twice. A table with more rows than that for each flight is one of points."""
    if 2 * len(_without_repeats(listed)) < len(listed):
        problem = "this table has airports and many rows for each flight, but no column of positions that is known"
        raise InputError(Fault(problem, "Name them with --column latitude=NAME --column longitude=NAME", file))


def _without_repeats(listed: Sequence[_Listed]) -> list[_Listed]:
    """In order of time. Flights without a name cannot be told to be the same."""
    kept = []
    last_s: dict[tuple[str, Label], float] = {}
    for each in sorted(listed, key=lambda each: each.departure.take_off_s):
        departure = each.departure
        key = (departure.flight_id, departure.label)
        if not departure.flight_id or departure.take_off_s - last_s.get(key, -math.inf) >= _REPEAT_WITHIN_S:
            kept.append(each)
        last_s[key] = departure.take_off_s
    return kept


def _without_code_shares(listed: Sequence[_Listed]) -> list[Departure]:
    """Rows with the same airports and time are one flight if they name the same aircraft, or are marked as shared."""
    together: dict[tuple[Aerodrome, Aerodrome, float], list[_Listed]] = {}
    for each in listed:
        departure = each.departure
        together.setdefault((departure.start, departure.end, departure.take_off_s), []).append(each)
    kept: list[_Listed] = []
    unclear: list[str] = []
    for rows in together.values():
        operated = [each for each in rows if not each.is_code_share] or rows[:1]
        first_of = {each.aircraft: each for each in reversed(operated)}
        different = [each for each in operated if not each.aircraft or first_of[each.aircraft] is each]
        unclear += [each.departure.flight_id for each in different[1:] if not each.aircraft]
        kept += different
    if unclear:
        message = "%s, such as %s, may be code shares: another row has the same airports and time. All are flown. %s."
        _log.warning(message, counted(len(unclear), "flight"), shown(unclear[0]), "Add a registration to tell")
    return [each.departure for each in kept]
