"""Columns of bare digits, such as 1400, which may be times of day, numbers of seconds or a spreadsheet's days."""

import logging
import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from rogena_sim.formats.tables.cells import is_blank, name_key, parse_numbers

SECONDS = "seconds"
HHMM = "hhmm"
HHMMSS = "hhmmss"
HOURS = "hours"  # as HHMM, but one or two digits are whole hours
DAYS = "days"  # as spreadsheets count them: 0.375 is 09:00, and 47982.375 is that time on 14 May 2031
FORMATS = (SECONDS, HHMM, HHMMSS, DAYS)

_DIGITS = re.compile(r"([0-9]{1,6})([.,][0-9]+)?")
_NAMED_SECONDS = re.compile(r"(^|[\W_])(s|secs?|seconds?)\W*$", re.IGNORECASE)
_MOST_INVALID = 0.02  # a few garbled cells do not turn a column of clock times into seconds
_SPREADSHEET_DAYS = (20_000, 80_000)  # the years 1954 to 2119
_MOST_DAYS = 400
_WORDS = {
    SECONDS: "seconds",
    HHMM: "hours and minutes",
    HHMMSS: "hours, minutes and seconds",
    DAYS: "a spreadsheet's days",
}


class Digits(NamedTuple):
    """The formats in which a column can be read, the likeliest first, and one of its cells."""

    formats: tuple[str, ...] = (SECONDS,)
    example: str = ""


def clock_s(text: str, time_format: str) -> float:
    """Seconds since midnight of digits that may have lost their leading zeros. Raises `ValueError`."""
    problem = f"is no time of the form {HHMM if time_format == HOURS else time_format}"
    found = _DIGITS.fullmatch(text)
    fraction = float(found[2].replace(",", ".")) if found and found[2] else 0.0
    if found and time_format == HOURS and len(found[1]) <= 2 and not fraction:
        number = int(found[1]) * 10_000
    elif found and time_format in (HHMM, HOURS) and len(found[1]) <= 4 and not fraction:
        number = int(found[1]) * 100
    elif found and (time_format == HHMMSS or len(found[1]) == 6):
        number = int(found[1])
    else:
        raise ValueError(problem)
    hours, rest = divmod(number, 10_000)
    minutes, seconds = divmod(rest, 100)
    if number > 240_000 or minutes > 59 or seconds > 59:
        raise ValueError(problem)
    return hours * 3600 + minutes * 60 + seconds + fraction


def survey(chunks: Iterable[Sequence[str]], name: str, dated: bool) -> Digits:
    """How the column of this name can be read. It stops at the first chunk that is no clock's.

    Nobody writes seconds with a leading zero. Other digits are a clock's if there is a date beside them.
    """
    if _NAMED_SECONDS.search(name):
        return Digits()
    texts: set[str] = set()
    invalid = dict.fromkeys((HHMM, HHMMSS), 0)
    for cells in chunks:
        new = {text.strip() for text in set(cells) if not is_blank(text)} - texts
        texts |= new
        for time_format in invalid:
            invalid[time_format] += sum(not _is_clock(text, time_format) for text in new)
        if min(invalid.values()) > max(10 * _MOST_INVALID * len(texts), 100):
            break
    if days := _as_days(texts, dated):
        return days
    clocks = [each for each, count in invalid.items() if count <= _MOST_INVALID * len(texts)]
    wholes = [found[1] for text in texts if (found := _DIGITS.fullmatch(text))]
    if not clocks or not wholes:
        return Digits()
    widths = set(map(len, wholes))
    if widths <= {4, 6} and any(whole[0] == "0" for whole in wholes):
        return Digits((clocks[0] if 4 in widths else HHMMSS,))
    if max(widths) > 4:
        clocks = [each for each in clocks if each == HHMMSS]
    example = max(wholes, key=int)
    if dated and (max(widths) > 2 or HHMM in name_key(name)):
        return Digits((*clocks, SECONDS), example)
    if len(wholes) > 1 and (dated or min(widths) > 2):
        return Digits((SECONDS, *clocks), example)
    return Digits()


def _as_days(texts: Collection[str], dated: bool) -> Digits | None:
    """Numbers that may be a spreadsheet's days. That is likelier than seconds if all of them are whole minutes."""
    days = parse_numbers(list(texts))
    days = days[np.isfinite(days)]
    if not (days % 1).any() or 2 * len(days) < len(texts):
        return None
    has_dates = _SPREADSHEET_DAYS[0] <= days.min() and days.max() < _SPREADSHEET_DAYS[1] and np.ptp(days) < _MOST_DAYS
    if not (has_dates and not dated) and not (days.min() >= 0 and days.max() < 1):
        return None
    # Tenths and quarters of a second are whole minutes too, if they are taken for days.
    is_likely = (abs((days * 1440 + 0.5) % 1 - 0.5) < 0.01).all() and (days != days.round(2)).any()
    example = max(texts, key=lambda text: (len(text), text))
    return Digits((DAYS, SECONDS) if dated or is_likely else (SECONDS, DAYS), example)


def warn_if_open(digits: Digits, chosen: str, file: str, column: str, option: str) -> None:
    """Say how digits were read where there is another way. `option` is the start of what settles it."""
    if len(digits.formats) > 1:
        others = " or ".join(f"{option}{each}" for each in digits.formats if each != chosen)
        logging.getLogger(__name__).warning(
            "%s: %s, such as %s, is read as %s. If that is wrong, %s.",
            file,
            column,
            digits.example,
            _WORDS[chosen],
            f"add {others}" if option else "write it like 05:00",
        )


def _is_clock(text: str, time_format: str) -> bool:
    try:
        clock_s(text, time_format)
    except ValueError:
        return False
    return True
