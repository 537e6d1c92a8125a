"""Columns of times: dates and times, times of day, or numbers, as seconds since 1970 UTC."""

import logging
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from enum import Enum
from typing import NamedTuple

import numpy as np

from rogena_sim.formats.tables import clock_digits, time_spellings
from rogena_sim.formats.tables.cells import cell_text, is_blank, parse_number
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import S_PER_DAY, S_PER_HOUR, Floats

log = logging.getLogger(__name__)

EARLIEST_S, LATEST_S = -2_208_988_800.0, 7_289_654_400.0  # the years 1900 to 2200
FIRST_UNIX_S = 1e8  # Smaller numbers count from the start, and have no date.
ZONE_COLUMN = "timezone time_zone tz utc_offset"  # the names of a column that gives the zone of a row's times
_MOST_DAYS_LATE = 10
NIGHT_GAP_S = 6 * S_PER_HOUR
_YEAR_OF_BARE_TIMES = 1900  # Spreadsheets and strptime put a time without a date in this year, or just before.
TIME_CURE = "Write it like 2018-08-01T05:00:00Z, 05:00:00 or 18000"


class TimeKind(Enum):
    DATED = "a date and time"
    CLOCK = "a time of day"
    SECONDS = "a number of seconds from the start"


@dataclass(frozen=True)
class TimeOptions:
    """What a file's times leave open, and how a user settles it."""

    date_order: str = ""
    timezone: str = "UTC"
    time_format: str = ""  # one of `clock_digits.FORMATS`; if empty, it is told from the cells
    order_cure: str = "Write dates like 2018-08-01"
    format_option: str = ""  # the start of the option that sets `time_format`


class Time(NamedTuple):
    seconds: float
    kind: TimeKind


def parse_moment(text: str) -> float:
    """Seconds since 1970 UTC of one unambiguous date and time. Raises `ValueError` for anything else."""
    try:
        time = TimeReader().parse(text)
    except ValueError as error:
        raise ValueError(f"{text!r} {error}") from None
    if time.kind is not TimeKind.DATED:
        raise ValueError(f"{text!r} has no date")
    return time.seconds


@dataclass
class TimeReader:
    """Reads the time column of one file, a chunk at a time. The first chunk settles what kind of time it holds.

    `time_format` says what bare digits are, and is one of `clock_digits.FORMATS`.
    """

    date_order: str = ""
    timezone: str = "UTC"
    time_format: str = clock_digits.SECONDS
    kind: TimeKind | None = None
    _zone: tzinfo = field(init=False)

    def __post_init__(self) -> None:
        try:
            self._zone = time_spellings.parse_zone(self.timezone)
        except ValueError:
            cure = "Use a name such as UTC, Europe/Zurich or +02:00"
            raise InputError(Fault(f"the time zone {self.timezone!r} is unknown", cure)) from None

    def read(
        self, cells: Sequence[str], dates: Sequence[str] | None = None, zones: Sequence[str] | None = None
    ) -> tuple[Floats, dict[int, ValueError]]:
        """The times, with NaN where there is none; and by row, why there is none.

        A time without a date of its own lies on its row's date, if `dates` has one. One that names no zone
        is in its row's, if `zones` has one.
        """
        if (
            zones is None
            and self.kind in (None, TimeKind.DATED)
            and (plain_s := self._plain_times_s(cells)) is not None
        ):
            self.kind = TimeKind.DATED
            return plain_s, {}
        blanks = [""] * len(cells)
        rows = list(zip(cells, dates or blanks, zones or blanks, strict=True))
        distinct = dict.fromkeys(rows)
        self.date_order = self.date_order or _order_shown_by_all(text for row in distinct for text in row)
        times = {}
        errors = {}
        for row in distinct:
            try:
                times[row] = self.parse(*row)
            except ValueError as error:
                errors[row] = error.with_traceback(None)
        kinds = Counter(time.kind for time in times.values())
        if kinds and self.kind is None:
            self.kind = max(TimeKind, key=lambda kind: kinds[kind])
        for row, time in times.items():
            if self.kind and time.kind is not self.kind:
                errors[row] = ValueError(f"is {time.kind.value}, while other rows have {self.kind.value}")
        times_s = np.array([math.nan if row in errors else times[row].seconds for row in rows])
        return times_s, {at: _about(rows[at], errors[rows[at]]) for at in np.flatnonzero(np.isnan(times_s)).tolist()}

    def parse(self, text: str, day: str = "", zone_name: str = "") -> Time:
        """One time. Raises `ValueError` with the reason, worded to follow the text."""
        written = self._written(text.strip())
        zone = self._zone if is_blank(zone_name) else time_spellings.parse_zone(zone_name.strip())
        if isinstance(written, datetime) and day and written.year <= _YEAR_OF_BARE_TIMES:
            since_midnight = written - datetime.combine(written, datetime.min.time(), written.tzinfo)
            written = time_spellings.TimeOfDay(since_midnight.total_seconds(), written.tzinfo)
        if isinstance(written, datetime):
            time = Time(time_spellings.utc_seconds(written, zone), TimeKind.DATED)
        elif isinstance(written, Time) and written.kind is TimeKind.DATED:
            time = written
        elif day and (midnight := time_spellings.parse_day(day, self.date_order)):
            time = _on_day(midnight, written, zone)
        else:
            time = written if isinstance(written, Time) else _time_of_day(written, zone)
        if not EARLIEST_S <= time.seconds <= LATEST_S:
            raise ValueError("lies outside the years 1900 to 2200")
        return time

    def utc_offset_s(self, time_s: float) -> float:
        """How far the clocks of times that name no zone are ahead of UTC at a moment."""
        moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=time_s)
        return (moment.astimezone(self._zone).utcoffset() or timedelta()).total_seconds()

    def _plain_times_s(self, cells: Sequence[str]) -> Floats | None:
        """A column of nothing but Unix seconds, or of ISO times, read at once. Large files mostly have one."""
        try:
            if cells and ":" in cells[0]:
                times_s = self._iso_times_s(cells)
            else:
                times_s = np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            return None
        return times_s if len(cells) and ((times_s >= FIRST_UNIX_S) & (times_s <= LATEST_S)).all() else None

    def _iso_times_s(self, cells: Sequence[str]) -> Floats:
        """Raises `ValueError` unless each cell is one, and has a zone or is in UTC."""
        known_s = {}
        for text in set(cells):
            moment = datetime.fromisoformat(text)
            if ":" not in text or (moment.tzinfo is None and self._zone != UTC):
                raise ValueError(text)
            known_s[text] = (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
        return np.fromiter(map(known_s.__getitem__, cells), float, len(cells))

    def _written(self, text: str) -> Time | datetime | time_spellings.TimeOfDay:
        if is_blank(text):
            raise ValueError("is no time")
        number = _as_number(text)
        if number is None:
            return time_spellings.parse_written(text, self.date_order)
        if self.time_format == clock_digits.SECONDS or number >= FIRST_UNIX_S:
            return _counted(number)
        if self.time_format == clock_digits.DAYS:
            seconds = round(number * S_PER_DAY, 3)
            if number < 0:
                raise ValueError("is no number of days")
            if number < 1:
                return time_spellings.TimeOfDay(seconds, None)
            return time_spellings.SPREADSHEET_EPOCH + timedelta(seconds=min(seconds, 2 * LATEST_S))
        return time_spellings.TimeOfDay(clock_digits.clock_s(text, self.time_format), None)


def _on_day(midnight: datetime, time: Time | time_spellings.TimeOfDay, zone: tzinfo) -> Time:
    if abs(time.seconds) >= FIRST_UNIX_S:
        raise ValueError("lies years from its date")
    # Typed tables often mark a bare date as UTC, which then says nothing against a stated zone.
    if midnight.tzinfo is not None and midnight.tzinfo != UTC:
        zone = midnight.tzinfo
    if isinstance(time, time_spellings.TimeOfDay):
        zone = time.zone or zone
    moment = midnight.replace(tzinfo=zone) + timedelta(seconds=time.seconds)
    return Time(time_spellings.utc_seconds(moment), TimeKind.DATED)


def _time_of_day(clock: time_spellings.TimeOfDay, zone: tzinfo) -> Time:
    offset = (clock.zone or zone).utcoffset(None)
    if offset is None:
        raise ValueError(f"needs a date to tell the offset of {clock.zone or zone} from UTC")
    seconds = clock.seconds - offset.total_seconds()
    return Time(seconds % S_PER_DAY if clock.seconds < S_PER_DAY else seconds, TimeKind.CLOCK)


def dates_from(earliest_s: Floats, cells: Sequence[str], dates: Sequence[str], reader: TimeReader) -> list[str]:
    """The dates that put each time of day within the 24 hours from `earliest_s`, where that is not NaN.

    A row has one date, and its later times may lie past midnight. `earliest_s` is on the same clock as `reader`.
    """
    days = -((reader.read(cells, dates)[0] - earliest_s) // S_PER_DAY)
    moved = list(dates)
    for row in np.flatnonzero((abs(days) > 0) & (abs(days) < _MOST_DAYS_LATE)).tolist():
        with suppress(ValueError):  # The time then has a date of its own.
            if midnight := time_spellings.parse_day(dates[row], reader.date_order):
                moved[row] = cell_text(midnight + timedelta(days=days[row]))
    return moved


def through_midnight(clock_s: Floats, file: str, gap_s: float = NIGHT_GAP_S) -> Floats:
    """Times of day, with those after midnight moved to the next day.

    The day starts after the longest gap between times, if that lasts at least `gap_s` and more than twice the
    gap across midnight. Row order plays no part.
    """
    ordered = np.unique(clock_s[np.isfinite(clock_s)])
    if len(ordered) < 2 or ordered[-1] > S_PER_DAY:
        return clock_s
    gaps_s = np.diff(ordered)
    if gaps_s.max() < gap_s or gaps_s.max() <= 2 * (ordered[0] + S_PER_DAY - ordered[-1]):
        return clock_s
    start_s = ordered[gaps_s.argmax() + 1]
    log.warning(
        "%s: the times of day are taken to start at %02d:%02d UTC and run through midnight. Give dates if they do not.",
        file,
        *divmod(start_s // 60, 60),
    )
    return np.where(clock_s < start_s, clock_s + S_PER_DAY, clock_s)


def _as_number(text: str) -> float | None:
    if ":" in text or (len(text) in (12, 14) and text.isdigit() and text.startswith(("19", "20"))):
        return None  # the second is 201808010500, which as Unix milliseconds would lie in 1976
    try:
        return parse_number(text)
    except ValueError:
        return None


def _counted(number: float) -> Time:
    # Unix seconds, milliseconds, microseconds and nanoseconds of any date since 1973 differ in their size.
    per_second = 1e9 if number >= 1e17 else 1e6 if number >= 1e14 else 1e3 if number >= 1e11 else 1
    return Time(number / per_second, TimeKind.DATED if number >= FIRST_UNIX_S else TimeKind.SECONDS)


def _order_shown_by_all(texts: Iterable[str]) -> str:
    starts = {text.strip()[:24] for text in texts if not text[:4].isdigit()}
    orders = set(map(time_spellings.order_shown_by, starts)) - {""}
    return min(orders, default="")  # Where both are shown, the rows of the other order become faults.


def _about(row: tuple[str, str, str], error: ValueError) -> ValueError:
    """The same kind of error, as a sentence about the row's date and time."""
    return type(error)(f"{' '.join(reversed(row[:2])).strip()[:40]!r} {error}")
