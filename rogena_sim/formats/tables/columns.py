"""The one reader of columns: it finds them by name, names those that it leaves unused, and reads their cells.

A reader describes its kind of table as a `Form`, calls `read_columns`, asks the result for texts, numbers and times,
and ends with `Columns.check`, which raises all the faults at once.
"""

import difflib
import logging
import math
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rogena_sim.formats.files.packed import unpacked_one
from rogena_sim.formats.files.strangers import HEAD_BYTES, strange_format
from rogena_sim.formats.tables import clock_digits
from rogena_sim.formats.tables.cells import NO, YES, decimal_marks, is_blank, name_key, open_mark, parse_numbers
from rogena_sim.formats.tables.chunks import Table, long_row_faults
from rogena_sim.formats.tables.reading import frame_table, open_table
from rogena_sim.formats.tables.time_columns import TIME_CURE, ZONE_COLUMN, TimeKind, TimeOptions, TimeReader
from rogena_sim.formats.tables.time_spellings import AmbiguousDateError, is_date
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.text import counted, shown, some
from rogena_sim.model.units import S_PER_DAY, Floats

if TYPE_CHECKING:
    from pandas import DataFrame

_log = logging.getLogger(__name__)

_MOST_FAULTS = 10_000
_MOST_BYTES_PER_ROW = 4096
_NAMES_SHOWN = 30
_CONTROL = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff]")
_USUAL_TIMES = TimeOptions()


@dataclass(frozen=True)
class Form:
    """A kind of table that users write."""

    title: str  # as in "a table of declared capacities"
    names: Mapping[str, str]  # for each column, its other names, with spaces between them and the preferred first
    required: Sequence[str] = ()
    most_rows: int = limits.TABLE_ROWS
    # The names of columns that would change the meaning and cannot be honoured, written as above, and the cure.
    refused: Mapping[str, str] = field(default_factory=dict)
    remarks: str = "utc z"  # words that may end a name, as in "Start (UTC)"

    @cached_property
    def known(self) -> frozenset[str]:
        """The keys of all names, by which the header is told from a title."""
        return frozenset(name_key(name) for column, others in self.names.items() for name in (column, *others.split()))

    def bare_key(self, name: str) -> str:
        """The key of a name without its remarks."""
        return name_key(re.sub(rf"(?:[\W_]+(?:{'|'.join(self.remarks.split())}))+[\W_]*$", "", name, flags=re.I))

    def places(
        self,
        table: Table,
        stated: Mapping[str, str] | None = None,
        suited: Callable[[str, list[int]], list[int]] = lambda column, places: places,
    ) -> dict[str, int]:
        """Where each column stands. No place serves two columns, so the earlier column here gets a shared name.

        `stated` has the names that the user gave. Of the places with a column's names, `suited` keeps the usable.
        """
        stated = stated or {}
        places = {column: place for column, name in stated.items() if (place := table.place([name])) is not None}
        headers = (table.keys, [self.bare_key(name) for name in table.header])
        for column, others in self.names.items():
            if column in stated:
                continue
            names = others.split() if column in others.split() else [column, *others.split()]
            keys = list(map(name_key, names))
            named = [place for key in keys for header in headers for place, each in enumerate(header) if each == key]
            spare = suited(column, [place for place in named if place not in places.values()])
            if (place := table.place(table.header[place] for place in spare)) is not None:
                places[column] = place
        return {column: places[column] for column in (*self.names, *stated) if column in places}


class Quantity(NamedTuple):
    """A kind of number. `unit` is a pattern that may stand in the cell, and `cure` may depend on the value."""

    lowest: float
    highest: float
    unit: str
    cure: str | Callable[[float], str]

    def holds(self, values: Floats) -> np.ndarray:
        return (values >= self.lowest) & (values <= self.highest)


class Times(NamedTuple):
    """Seconds since 1970 UTC, or since midnight UTC if `kind` is not `DATED`. It is None if all cells are blank."""

    seconds: Floats
    kind: TimeKind | None


class Periods(NamedTuple):
    """As `Times`. A row without hours has NaN in both arrays. Periods that are not `dated` come back every day."""

    starts_s: Floats
    ends_s: Floats
    dated: bool


def read_columns(source: "str | os.PathLike[str] | DataFrame | Table", form: Form, encoding: str = "") -> "Columns":
    """The columns of a file, a DataFrame or an opened table. Refuses one that lacks a required column."""
    if isinstance(source, str | os.PathLike):
        with unpacked_one(Path(source), min(limits.WHOLE_FILE_BYTES, form.most_rows * _MOST_BYTES_PER_ROW)) as file:
            try:
                table = open_table(file, form.known, encoding)
                if not form.places(table):
                    check_header(table, form, {})
            except InputError as error:
                fault = strange_format(file.head(HEAD_BYTES), form.title, "Give it as CSV, xlsx or Parquet", file.name)
                raise InputError(fault or error.faults) from None
            return read_columns(table, form)
    table = source if isinstance(source, Table) else frame_table(source)
    if not form.names.keys().isdisjoint(("time", "entry_time", "start")):
        form = replace(form, names={**form.names, "timezone": ZONE_COLUMN})
    places = form.places(table)
    check_header(table, form, places)
    return Columns(table, places, form.most_rows)


def unused_names(table: Table, places: Mapping[str, int]) -> list[str]:
    return [name.strip() for place, name in enumerate(table.header) if name.strip() and place not in places.values()]


def header_in_words(table: Table) -> str:
    return some((name.strip()[:40] for name in table.header), _NAMES_SHOWN)


def check_header(table: Table, form: Form, places: Mapping[str, int]) -> None:
    """Refuse a missing column, and one that would change the meaning. Name the others that are not used."""
    unused = unused_names(table, places)
    absent = {name_key(column): column for column in form.names if column not in places}
    meant = {name: absent[key] for name in unused if name_key(name) not in form.known for key in _near(name, absent)}
    faults = _missing_faults(table, form, [column for column in form.required if column not in places], meant)
    for names, cure in form.refused.items():
        for name in unused:
            if form.bare_key(name) in map(name_key, names.split()):
                problem = "this column would change the meaning of the rows, and cannot be honoured"
                faults.append(Fault(problem, cure, table.file, table.header_line, name))
    if faults:
        raise InputError(faults)
    for name, column in meant.items():
        _log.warning("%s: the column %r is unknown, and ignored. Did you mean %s?", table.file, name, column)
    if others := [name for name in unused if name not in meant]:
        _log.warning("%s: ignoring the columns %s.", table.file, some(map(shown, others), _NAMES_SHOWN))


def _near(name: str, keys: Collection[str]) -> list[str]:
    return difflib.get_close_matches(name_key(name), keys, n=1, cutoff=0.7)


def _missing_faults(table: Table, form: Form, missing: Sequence[str], meant: Mapping[str, str]) -> list[Fault]:
    cures = {column: f"Rename {name!r}, if that is meant" for name, column in meant.items()}
    needs = f"{form.title[0].upper()}{form.title[1:]} needs the columns {', '.join(form.required)}"
    if 2 * len(missing) > len(form.required) and cures.keys().isdisjoint(missing):
        problem = f"there is no column {' or '.join(missing)}, only {header_in_words(table)}"
        return [Fault(problem, needs, table.file, table.header_line)]
    problem = "this required column is missing"
    return [Fault(problem, cures.get(name, needs), table.file, table.header_line, name) for name in missing]


class Columns:
    """The cells of a whole table, by column. A column that the table lacks is blank.

    The methods add to `faults`, and what they return is of use only if `check` then passes.
    """

    def __init__(
        self,
        table: Table,
        places: Mapping[str, int],
        most_rows: int,
        on_long_rows: Callable[[Sequence[int]], None] | None = None,
    ) -> None:
        self.file = table.file
        self.lines: list[int] = []
        self.faults: list[Fault] = []
        self._table = table
        self._places = places
        self._cells: dict[str, list[str]] = {column: [] for column in places}
        short_lines: list[int] = []
        for chunk, cells in table.read(places, most_rows, on_long_rows or self._refuse_long):
            self.lines += chunk.lines
            short_lines += chunk.short_lines
            shared: dict[str, str] = {}  # Most cells repeat, and need to be held only once.
            for column, texts in cells.items():
                self._cells[column] += map(shared.setdefault, texts, texts)
        if short_lines:
            message = "%s: fewer cells than the header in %s, first on line %d. The last cells are taken as blank."
            _log.warning(message, self.file, counted(len(short_lines), "row"), short_lines[0])

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column in self._cells

    def name(self, column: str) -> str:
        """What the table calls a column."""
        return self._table.header[self._places[column]].strip()

    def cells(self, column: str) -> Sequence[str]:
        """The cells as they are written."""
        return self._cells.get(column) or [""] * len(self)

    def refuse(self, row: int, column: str, problem: str, cure: str) -> None:
        self._add([Fault(problem, cure, self.file, self.lines[row], column)])

    def check(self) -> None:
        """Raise `InputError` if anything was refused."""
        if self.faults:
            raise InputError(sorted(self.faults, key=lambda fault: fault.line or 0))

    def texts(self, column: str, verbatim: bool = False) -> list[str]:
        """Without the spaces round them. Unless `verbatim`, any program's word for a missing value is empty."""
        texts = [text.strip() for text in self.cells(column)]
        for row, text in enumerate(texts):
            if _CONTROL.search(text):
                self.refuse(row, column, f"{shown(text)} holds a line break or control character", "Remove it")
        return texts if verbatim else ["" if is_blank(text) else text for text in texts]

    def flags(self, column: str) -> list[bool]:
        """A blank is false."""
        words = [text.strip().lower() for text in self.cells(column)]
        for row, word in enumerate(words):
            if word not in YES and word not in NO and not is_blank(word):
                self.refuse(row, column, f"{shown(word)} is neither true nor false", "Write one, or leave it blank")
        return [word in YES for word in words]

    def numbers(self, column: str, quantity: Quantity, required: bool = False) -> Floats:
        """NaN for a blank cell, which is a fault if the value is `required`."""
        cells = self.cells(column)
        values = self.parsed(column, quantity)
        for row in np.flatnonzero(~quantity.holds(values)).tolist():
            if not is_blank(cells[row]):
                self.refuse_number(row, column, cells[row], values[row], quantity)
            elif required:
                self._refuse_blank(row, column)
        return values

    def parsed(self, column: str, quantity: Quantity) -> Floats:
        """The numbers, without a fault for any cell.

        Whether 1,060 has a fraction or thousands is told by its column, else by its range, else by the other columns.
        """
        cells = self.cells(column)
        fractions = parse_numbers(cells, quantity.unit)
        mark = open_mark(cells)
        if not mark:
            return fractions
        thousands = parse_numbers([text.replace(mark, "") for text in cells], quantity.unit)
        fits = quantity.holds(thousands).sum() - quantity.holds(fractions).sum()
        if fits:
            return thousands if fits > 0 else fractions
        shown_marks = decimal_marks(text for texts in self._cells.values() for text in set(texts))
        is_decimal = mark in shown_marks if shown_marks else mark == "." or self._table.delimiter == ";"
        if not shown_marks and (mark == "," or self._table.delimiter == ";"):
            row = next(row for row, text in enumerate(cells) if mark in text)
            message = "%s: %s, such as %s, is read as %g. If that is wrong, write it without a mark between thousands."
            _log.warning(message, self.file, column, cells[row], (fractions if is_decimal else thousands)[row])
        return fractions if is_decimal else thousands

    def refuse_number(self, row: int, column: str, text: str, value: float, quantity: Quantity) -> None:
        cure = quantity.cure
        if math.isnan(value):
            self.refuse(row, column, f"{shown(text)} is not a number", "Write a plain decimal number")
        else:
            problem = f"{value:g} is outside {quantity.lowest:g} to {quantity.highest:g}"
            self.refuse(row, column, problem, cure if isinstance(cure, str) else cure(value))

    def times(
        self, column: str, date_column: str = "date", options: TimeOptions = _USUAL_TIMES, required: bool = False
    ) -> Times:
        """NaN for a blank cell. A time without a date lies on that of its row, if `date_column` has one.

        A column `timezone` gives the zone of the times that name none.
        """
        cells = self.cells(column)
        dates = self.dates(date_column)
        time_format = options.time_format
        if not time_format and column in self:
            digits = clock_digits.survey([cells], self.name(column), dated=dates is not None)
            time_format = digits.formats[0]
            clock_digits.warn_if_open(digits, time_format, self.file, self.name(column), options.format_option)
        reader = TimeReader(options.date_order, options.timezone, time_format or clock_digits.SECONDS)
        return Times(self._read_times(reader, column, dates, options, required), reader.kind)

    def periods(self, start: str = "start", end: str = "end", date_column: str = "date") -> Periods:
        """The hours of each row. Bare digits are a clock's, as in 0600, or whole hours.

        An end such as 05:59 or 06:29 includes that minute. An end that is a time of day, and not after its
        start, lies on the next day.
        """
        dates = self.dates(date_column)
        readers = [TimeReader(time_format=clock_digits.HOURS) for _ in (start, end)]
        starts_s = self._read_times(readers[0], start, dates)
        readers[1].date_order = readers[0].date_order
        dated = readers[0].kind is TimeKind.DATED
        start_days = (starts_s // S_PER_DAY).astype("datetime64[D]").astype(str).tolist()
        ends_s = self._read_times(readers[1], end, start_days if dated else None)
        ends_s[ends_s % 600 == 540] += 60
        for row, (first, last) in enumerate(zip(self.cells(start), self.cells(end), strict=True)):
            if is_blank(first) != is_blank(last):
                self.refuse(row, start if is_blank(first) else end, "a period needs both its ends", "Fill it in")
            elif not is_date(last) and not 0 < ends_s[row] - starts_s[row] <= S_PER_DAY:
                ends_s[row] = starts_s[row] + ((ends_s[row] - starts_s[row]) % S_PER_DAY or S_PER_DAY)
            elif ends_s[row] <= starts_s[row]:
                self.refuse(row, end, "this period does not end after its start", "Check whether the two are swapped")
        if readers[1].kind is TimeKind.DATED and readers[0].kind not in (None, TimeKind.DATED):
            self.refuse(0, start, "the ends have dates, and the starts have none", "Give dates to both, or to neither")
        return Periods(starts_s, ends_s, dated)

    def dates(self, column: str) -> Sequence[str] | None:
        """The cells of a column of dates; None if it holds none."""
        cells = self.cells(column)
        if any(map(is_date, set(cells))):
            return cells
        if not all(map(is_blank, cells)):
            _log.warning("%s: %s holds no dates, and is ignored.", self.file, self.name(column))
        return None

    def _read_times(
        self,
        reader: TimeReader,
        column: str,
        dates: Sequence[str] | None,
        options: TimeOptions = _USUAL_TIMES,
        required: bool = False,
    ) -> Floats:
        cells = self.cells(column)
        times_s, errors = reader.read(cells, dates, self._cells.get("timezone"))
        ambiguous = [row for row, error in errors.items() if isinstance(error, AmbiguousDateError)]
        for row in ambiguous[:1]:
            self.refuse(row, column, str(errors[row]), options.order_cure)
        for row in sorted(errors.keys() - ambiguous):
            if not is_blank(cells[row]):
                self.refuse(row, column, str(errors[row]), TIME_CURE)
            elif required:
                self._refuse_blank(row, column)
        return times_s

    def _refuse_long(self, lines: Sequence[int]) -> None:
        self._add(long_row_faults(lines, self.file))

    def _refuse_blank(self, row: int, column: str) -> None:
        self.refuse(row, column, "this required value is blank", "Fill it in, or remove the row")

    def _add(self, faults: Iterable[Fault]) -> None:
        self.faults += faults
        if len(self.faults) > _MOST_FAULTS:
            self.check()
