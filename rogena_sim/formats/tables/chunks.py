"""What every table is once opened: a header, and rows of text in chunks."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from rogena_sim.formats.tables.cells import name_key
from rogena_sim.model.errors import Fault, InputError

CHUNK_ROWS = 4096
HEADER_WITHIN_ROWS = 100


class Row(NamedTuple):
    line: int
    cells: Sequence[str]


@dataclass
class Chunk:
    """Some rows of a table, by column. `done` is the share of the table that has been read."""

    lines: Sequence[int]
    columns: Sequence[Sequence[str]]
    done: float
    short_lines: list[int] = field(default_factory=list)  # filled up with blanks
    long_lines: list[int] = field(default_factory=list)  # left out, as their cells cannot be told apart


@dataclass(frozen=True)
class Table:
    """`chunks` reads the columns at the given places in the header."""

    file: str
    header: Sequence[str]
    header_line: int | None
    chunks: Callable[[Sequence[int]], Iterator[Chunk]]
    delimiter: str = ""  # of a text file

    @cached_property
    def keys(self) -> list[str]:
        return [name_key(name) for name in self.header]

    def place(self, names: Iterable[str]) -> int | None:
        """Where the first of these names that the header has stands. A column that stands twice is refused."""
        key = next((key for key in map(name_key, names) if key in self.keys), None)
        if key is None:
            return None
        if self.keys.count(key) > 1:
            name = self.header[self.keys.index(key)]
            raise InputError(Fault("this column stands twice", "Remove one", self.file, self.header_line, name))
        return self.keys.index(key)

    def read(
        self,
        places: Mapping[str, int],
        most_rows: float = math.inf,
        on_long_rows: Callable[[Sequence[int]], None] | None = None,
    ) -> Iterator[tuple[Chunk, dict[str, Sequence[str]]]]:
        """Each chunk, with its cells under the caller's names for the columns.

        Rows with more cells than the header are refused, unless `on_long_rows` is there to be given their lines.
        """
        rows = 0
        for chunk in self.chunks(list(places.values())):
            rows += len(chunk.lines) + len(chunk.long_lines)
            if rows > most_rows:
                problem = f"this has more rows than the limit of {most_rows:,}"
                raise InputError(Fault(problem, "Keep only the rows that are needed, or split it", self.file))
            if chunk.long_lines and on_long_rows:
                on_long_rows(chunk.long_lines)
            elif chunk.long_lines:
                raise InputError(long_row_faults(chunk.long_lines, self.file))
            yield chunk, dict(zip(places, chunk.columns, strict=True))


def ignore(lines: Sequence[int]) -> None:
    """For the long rows of a first look at a table, which the reading proper then deals with."""


def long_row_faults(lines: Sequence[int], file: str) -> list[Fault]:
    cure = "Put quotation marks around a cell that holds the separator, such as a number with a decimal comma"
    return [Fault("this row has more cells than the header", cure, file, line) for line in lines]


def find_header(rows: Iterable[Row], known: Collection[str]) -> tuple[tuple[int, int], Row]:
    """The early row with the most known names, else the widest; and a score to compare it with others."""

    def score(row: Row) -> tuple[int, int]:
        keys = {name_key(cell) for cell in row.cells[:500]} if len(row.cells) > 1 else set()
        names = len(keys.intersection(known))
        return names, 0 if names else min(len(keys), 3)

    best = (0, 0)
    header = Row(1, [])
    for row in islice(rows, HEADER_WITHIN_ROWS):
        if (scored := score(row)) > best:
            best, header = scored, row
        if scored[0] * 2 > len(row.cells) > 4:  # No title looks like this.
            break
    return best, header


def chunks_of(
    rows: Iterator[tuple[int, Sequence[str]]],
    header: Sequence[str],
    columns: Sequence[int],
    done: Callable[[int], float],
) -> Iterator[Chunk]:
    """Rows as chunks, without empty rows, comments, and the repeated headers of files that were joined."""
    width = len(header)
    while batch := list(islice(rows, CHUNK_ROWS)):
        lines = []
        kept = []
        short = []
        long = []
        for line, cells in batch:
            if len(cells) != width or not cells[0].strip() or cells[-1] == header[-1]:
                if _holds_no_data(cells, header):
                    continue
                if "".join(cells[width:]).strip():
                    long.append(line)
                    continue
                if any(header[len(cells) :]):
                    short.append(line)
                cells = [*cells, *[""] * (width - len(cells))]
            lines.append(line)
            kept.append(cells)
        yield Chunk(lines, [[cells[column] for cells in kept] for column in columns], done(batch[-1][0]), short, long)


def _holds_no_data(cells: Sequence[str], header: Sequence[str]) -> bool:
    text = "".join(cells).strip(" \t\n\xa0\ufeff\x1a")
    return not text or text == "".join(header).strip() or (text.startswith("#") and len(cells) < len(header) / 2)
