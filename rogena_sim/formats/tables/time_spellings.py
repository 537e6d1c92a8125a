"""The spellings of one date, time of day or time zone."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

from rogena_sim.formats.tables.cells import is_blank
from rogena_sim.model.units import S_PER_DAY, S_PER_HOUR

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# Abbreviations with several meanings, such as CST and IST, are left out.
ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2}
ZONE_HOURS |= {"eet": 2, "eest": 3, "msk": 3, "jst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
ZONE_HOURS |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

_CLOCK = re.compile(
    r"(?:^|[\sT_,]+)(\d{1,3})[:h](\d\d)(?::(\d\d(?:[.,]\d+|:\d{3})?))?"
    r"\s*(?:([ap])\.?m\b\.?)?\s*(.*?)\s*(\b\d{4})?$",
    re.I,
)
_OFFSET = re.compile(r"(?:utc|gmt)?\s*([+-])(\d\d?):?(\d\d)?(?:\s*\(.*\)|\s+[a-z]+|\[.*\])?", re.I)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\b")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*", re.I)
_COMPACT = re.compile(r"((?:19|20)\d{6})[ _-]?(\d{4}(?:\d\d)?Z?)")
_FRACTION_AFTER_ZONE = re.compile(r"(?<=\d)Z(\.\d+)$")  # 09:00:03Z.250, as Flightradar24 writes it
_ZONE_NAME = re.compile(r"\[([\w/+-]+)\]$")
_SPREADSHEET_DAY = re.compile(r"([2-7]\d{4})(?:[.,]\d+)?")
SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_UNIX_DAY = re.compile(r"(\d{9,10})(?:000){0,3}")
_ISO_WITH_TIME = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d")


class AmbiguousDateError(ValueError):
    """The day and the month could be either way round."""


class TimeOfDay(NamedTuple):
    """A time of day, or hours and minutes from the start."""

    seconds: float
    zone: tzinfo | None


def parse_written(text: str, date_order: str) -> datetime | TimeOfDay:
    """A date and time, or a time alone, as written. Raises `ValueError` with the reason."""
    if len(text) > 80:
        raise ValueError("is too long for a time")
    if "Z." in text:
        text = _FRACTION_AFTER_ZONE.sub(r"\1Z", text)
    if compact := _COMPACT.fullmatch(text):
        text = f"{compact[1]}T{compact[2]}"
    if _ISO_WITH_TIME.match(text):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            pass  # It may still have a zone's name, a one-digit hour or 24:00.
    text = re.sub(r"^(\d\d)(\d\d)(\d\d)?(Z?)$", lambda m: f"{m[1]}:{m[2]}:{m[3] or '00'}{m[4]}", text)
    text = _WEEKDAY.sub("", text)
    found = _CLOCK.search(text)
    if not found:
        raise ValueError("is not a date and time, a time of day or a number of seconds")
    clock, year = _clock(found)
    if not found.start() and not year:
        return clock
    if clock.seconds > S_PER_DAY:
        raise ValueError("has an hour above 24")
    day = _date(f"{text[: found.start()]} {year}".strip(), date_order)
    return datetime(day.year, day.month, day.day, tzinfo=clock.zone) + timedelta(seconds=clock.seconds)


@lru_cache(maxsize=1024)
def parse_day(text: str, date_order: str) -> datetime | None:
    """The start of the day in a cell of a date column, with its zone if it names one. None if the cell has no date."""
    text = _WEEKDAY.sub("", text.strip())
    if is_blank(text):
        return None
    if found := _SPREADSHEET_DAY.fullmatch(text):
        return SPREADSHEET_EPOCH + timedelta(days=int(found[1]))
    if found := _UNIX_DAY.fullmatch(text):
        return datetime(1970, 1, 1) + timedelta(days=int(found[1]) // S_PER_DAY)
    if ":" not in text:
        return datetime.combine(_date(text.removesuffix("Z").removesuffix(".0"), date_order), time())
    moment = parse_written(text, date_order)
    if isinstance(moment, TimeOfDay):
        raise ValueError("has a date that cannot be read")
    # A zone's name knows the change of clocks later that day, which the offset at midnight does not.
    zone = parse_zone(named[1]) if (named := _ZONE_NAME.search(text)) else moment.tzinfo
    return datetime.combine(moment, time(), zone)


def is_date(text: str) -> bool:
    """Whether a cell holds a date, in either order of day and month."""
    try:
        return parse_day(text, order_shown_by(text.strip()) or DAY_FIRST) is not None
    except ValueError:
        return False


def order_shown_by(text: str) -> str:
    """The date order that this text proves by a number above 12, or nothing."""
    found = _YEAR_LAST.match(_WEEKDAY.sub("", text))
    if not found or (int(found[1]) > 12) == (int(found[3]) > 12):
        return ""
    return DAY_FIRST if int(found[1]) > 12 else MONTH_FIRST


@lru_cache(maxsize=64)
def parse_zone(text: str) -> tzinfo:
    """An offset, a usual abbreviation or a name of the time zone database. Raises `ValueError`."""
    if text.lower() in ZONE_HOURS:
        return timezone(timedelta(hours=ZONE_HOURS[text.lower()]))
    if (offset := _OFFSET.fullmatch(text)) and int(offset[2]) <= 14:
        return timezone(int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(text.strip("[]()"))
    except (KeyError, ValueError, OSError):
        raise ValueError(f"has the unknown time zone {text!r}") from None


def utc_seconds(moment: datetime, zone: tzinfo = UTC) -> float:
    """Seconds since 1970 UTC. `zone` holds for a moment that names none."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
    if not isinstance(moment.tzinfo, timezone) and moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise ValueError(f"falls in the change of clocks in {moment.tzinfo}, and so needs its offset from UTC")
    return moment.timestamp()


def _clock(found: re.Match[str]) -> tuple[TimeOfDay, str]:
    hours = int(found[1])
    minutes = int(found[2])
    seconds = float(re.sub("[,:]", ".", found[3] or "0"))
    half = found[4]
    zone = found[5]
    year = found[6] or ""
    if zone.endswith(("+", "-")):  # The four digits were those of an offset.
        zone = zone + year
        year = ""
    if minutes > 59 or seconds >= 61 or (half and not 1 <= hours <= 12):
        raise ValueError("is no time that a clock shows")
    if half:
        hours = hours % 12 + (12 if half.lower() == "p" else 0)
    return TimeOfDay(hours * S_PER_HOUR + minutes * 60 + seconds, parse_zone(zone) if zone else None), year


def _date(text: str, date_order: str) -> date:
    year, month, day = _date_parts(text, date_order)
    century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
    try:
        if not 1900 <= century + int(year) <= 2200:
            raise ValueError
        return date(century + int(year), int(month), int(day))
    except (ValueError, OverflowError):
        raise ValueError(f"has no such date{f' when read {date_order}' if date_order else ''}") from None


def _date_parts(text: str, date_order: str) -> tuple[str, str, str]:
    if found := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)", text):
        year, month, day = filter(None, found.groups())
        return year, month, day
    if found := _YEAR_LAST.fullmatch(text):
        first, mark, second, year = found.groups()
        order = date_order or order_shown_by(text) or (DAY_FIRST if mark == "." else "")
        if not order and int(first) != int(second) and int(first) <= 12:
            raise AmbiguousDateError("could be day-first or month-first")
        return (year, first, second) if order == MONTH_FIRST else (year, second, first)
    numbers = re.findall(r"\d+", text)
    months = [word[:3] for word in re.findall(r"[a-z]{3,}", text.lower())]
    if len(numbers) != 2 or len(months) != 1 or months[0] not in MONTHS:
        raise ValueError("has a date that cannot be read")
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return year, str(MONTHS.index(months[0]) + 1), day
