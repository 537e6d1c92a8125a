"""Columns of times: dates and times, times of day, or numbers, as seconds since 1970 UTC."""

import logging
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from enum import Enum
from typing import NamedTuple

import numpy as np

from rogena_sim.formats.tables import time_spellings
from rogena_sim.formats.tables.cells import is_blank, parse_number
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import S_PER_DAY, S_PER_HOUR, Floats

log = logging.getLogger(__name__)

EARLIEST_S, LATEST_S = -2_208_988_800.0, 7_289_654_400.0  # the years 1900 to 2200
FIRST_UNIX_S = 1e8  # Smaller numbers count from the start, and have no date.
NIGHT_GAP_S = 6 * S_PER_HOUR
TIME_CURE = "Write it like 2018-08-01T05:00:00Z, 05:00:00 or 18000"


class Kind(Enum):
    DATED = "a date and time"
    CLOCK = "a time of day"
    SECONDS = "a number of seconds from the start"


class Time(NamedTuple):
    seconds: float
    kind: Kind


def parse_moment(text: str) -> float:
    """Seconds since 1970 UTC of one unambiguous date and time. Raises `ValueError` for anything else."""
    try:
        time = TimeReader().parse(text)
    except ValueError as error:
        raise ValueError(f"{text!r} {error}") from None
    if time.kind is not Kind.DATED:
        raise ValueError(f"{text!r} has no date")
    return time.seconds


@dataclass
class TimeReader:
    """Reads the time column of one file, a chunk at a time. The first chunk settles what kind of time it holds."""

    date_order: str = ""
    timezone: str = "UTC"
    kind: Kind | None = None
    _zone: tzinfo = field(init=False)

    def __post_init__(self) -> None:
        try:
            self._zone = time_spellings.parse_zone(self.timezone)
        except ValueError:
            cure = "Use a name such as UTC, Europe/Zurich or +02:00"
            raise InputError(Fault(f"the time zone {self.timezone!r} is unknown", cure)) from None

    def read(self, cells: Sequence[str]) -> tuple[Floats, dict[str, ValueError]]:
        """The times, with NaN where there is none, and the reason for each text that gave none."""
        texts = dict.fromkeys(cells)
        self.date_order = self.date_order or _order_shown_by_all(list(texts))
        as_clock = self.kind in (None, Kind.CLOCK) and _are_clock_digits(list(texts))
        times, errors = {}, {}
        for text in texts:
            try:
                times[text] = self.parse(text, as_clock)
            except ValueError as error:
                errors[text] = error.with_traceback(None)
        kinds = Counter(time.kind for time in times.values())
        self.kind = self.kind or max(Kind, key=lambda kind: kinds[kind]) if kinds else self.kind
        for text, time in times.items():
            if self.kind and time.kind is not self.kind:
                errors[text] = ValueError(f"is {time.kind.value}, while other rows have {self.kind.value}")
        return np.array([math.nan if text in errors else times[text].seconds for text in cells]), errors

    def parse(self, text: str, as_clock: bool = False) -> Time:
        """One time. Raises `ValueError` with the reason, worded to follow the text."""
        text = text.strip()
        if is_blank(text):
            raise ValueError("is no time")
        if not as_clock and (number := _as_number(text)) is not None:
            time = _counted(number)
        elif isinstance(written := time_spellings.parse_written(text, self.date_order), time_spellings.Clock):
            time = self._time_of_day(written)
        else:
            time = Time(time_spellings.utc_seconds(written, self._zone), Kind.DATED)
        if not EARLIEST_S <= time.seconds <= LATEST_S:
            raise ValueError("lies outside the years 1900 to 2200")
        return time

    def _time_of_day(self, clock: time_spellings.Clock) -> Time:
        offset = (clock.zone or self._zone).utcoffset(None)
        if offset is None:
            raise ValueError(f"needs a date to tell the offset of {clock.zone or self._zone} from UTC")
        seconds = clock.seconds - offset.total_seconds()
        return Time(seconds % S_PER_DAY if clock.seconds < S_PER_DAY else seconds, Kind.CLOCK)


def with_dates(dates: Sequence[str], times: Sequence[str]) -> list[str]:
    """Times of day joined to the dates of another column. Times that have a date of their own stay as they are."""
    clock = re.compile(r"\s*\d\d?:")
    midnight = re.compile(r"[T ]00:00:00(\.0+)?Z?$")  # how typed tables give a bare date
    pairs = zip(dates, times, strict=True)
    return [f"{midnight.sub('', day)} {time}" if clock.match(time) else time for day, time in pairs]


def through_midnight(clock_s: Floats, file: str) -> Floats:
    """Times of day, with those after midnight moved to the next day.

    The day starts after the longest gap between times, if that lasts at least six hours and more than twice the
    gap across midnight. Row order plays no part.
    """
    ordered = np.unique(clock_s[np.isfinite(clock_s)])
    if len(ordered) < 2 or ordered[-1] > S_PER_DAY:
        return clock_s
    gaps_s = np.diff(ordered)
    if gaps_s.max() < NIGHT_GAP_S or gaps_s.max() <= 2 * (ordered[0] + S_PER_DAY - ordered[-1]):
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
    return Time(number / per_second, Kind.DATED if number >= FIRST_UNIX_S else Kind.SECONDS)


def _order_shown_by_all(texts: list[str]) -> str:
    orders = {
        time_spellings.order_shown_by(start.strip()) for start in {text[:24] for text in texts if ":" in text}
    } - {""}
    return min(orders, default="")  # Where both are shown, the rows of the other order become faults.


def _are_clock_digits(texts: list[str]) -> bool:
    """Whether the column is like 0830, 1215: nobody writes seconds with a leading zero."""
    filled = [text.strip() for text in texts if text.strip()]
    clock = re.compile(r"([01]\d|2[0-3])([0-5]\d){1,2}")
    return all(clock.fullmatch(text) for text in filled) and any(text[0] == "0" for text in filled)
