"""The text of table cells: blanks, numbers and column names."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime, time, timedelta

import numpy as np

from rogena_sim.model.units import Floats

BLANKS = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "-", "\\n"})
YES = frozenset({"true", "t", "1", "1.0", "1.00", "1,0", "1,00", "yes", "ja", "oui", "y", "wahr", "vrai"})
NO = frozenset({"false", "f", "0", "0.0", "0.00", "0,0", "0,00", "no", "nein", "non", "n", "falsch", "faux"})
_GREATEST = 1e100  # beyond any measurement, and safe to convert between units
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,.' \xa0\u202f\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_FRACTION_OR_THOUSANDS = re.compile(r"[^\d.,]*[1-9]\d{0,2}[.,]\d{3}[^\d.,]*")
_FRACTION = re.compile(r"\s*[-+−]?\d*([.,])\d+\s*")
_THOUSANDS = re.compile(r"\s*-?[1-9]\d?[.,]\d{3}\s*")


def name_key(name: str) -> str:
    """A column name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or holds some program's word for a missing value."""
    return text.strip().lower() in BLANKS


def cell_text(value: object) -> str:
    """The text of a typed cell, as a spreadsheet, JSON or a DataFrame holds it. No digit is lost."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, datetime):
        zone = str(value.tzinfo)
        is_local_date = "/" in zone and zone[0].isupper() and value.time() == time()
        return f"{value.isoformat()}[{zone}]" if is_local_date else value.isoformat()
    return "" if value is None else str(value)


def parse_number(text: str) -> float:
    """A finite number, with a decimal point or comma and perhaps marks between thousands. Raises `ValueError`."""
    text = text.replace("−", "-")
    try:
        number = float(text)
    except ValueError:
        text = text.strip()
        if (grouped := _GROUPED.fullmatch(text)) and not re.fullmatch(r"[+-]?\d+,\d+", text):
            text = text.replace(grouped[1], "")
        number = float(text.replace(",", "."))
    if not math.isfinite(number) or "_" in text:
        raise ValueError(text)
    return number


def parse_numbers(cells: Sequence[str], unit: str = "") -> Floats:
    """A column of numbers, with NaN for each cell that holds none. `unit` is a pattern to strip from the cells."""
    try:
        numbers = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        texts = set(cells)
        mark = _thousands_mark(texts)
        known = {text: number_or_nan(text.replace(mark, ""), unit) for text in texts}
        numbers = np.fromiter(map(known.__getitem__, cells), float, len(cells))
    return np.where(np.abs(numbers) < _GREATEST, numbers, math.nan)


def _thousands_mark(texts: Collection[str]) -> str:
    """The comma or point that a column shows to stand between thousands, as in 1,060.5 or beside 730.5."""
    for mark, other in (",.", ".,"):
        marked = [text.strip() for text in texts if mark in text]
        grouped = [found for found in map(_GROUPED.fullmatch, marked) if found and found[1] == mark]
        if not marked or len(grouped) < len(marked):
            continue
        if any(other in text or text.count(mark) > 1 for text in marked) or other in decimal_marks(texts):
            return mark
    return ""


def without_thousands_marks(cells: Sequence[str]) -> Sequence[str]:
    """For a column of values in the thousands: 35,000 and 35.000 are 35000, unless another cell has a fraction."""
    marked = (text for text in cells if "," in text or "." in text)
    if all(_THOUSANDS.fullmatch(text) for text in marked):
        return [text.replace(",", "").replace(".", "") for text in cells]
    return cells


def open_mark(cells: Sequence[str]) -> str:
    """The comma or point that may stand between thousands in this column, as it is always followed by three digits."""
    for mark in ",.":
        marked = (text for text in cells if mark in text)
        if any(mark in text for text in cells) and all(map(_FRACTION_OR_THOUSANDS.fullmatch, marked)):
            return mark
    return ""


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that stand before what can only be a fraction."""
    fractions = filter(None, map(_FRACTION.fullmatch, cells))
    return {found[1] for found in fractions if not _FRACTION_OR_THOUSANDS.fullmatch(found[0])}


def number_or_nan(text: str, unit: str = "") -> float:
    """One cell, as in `parse_numbers`."""
    try:
        return parse_number(re.sub(unit, "", text.strip(), flags=re.I) if unit else text)
    except ValueError:
        return math.nan
