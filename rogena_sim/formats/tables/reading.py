"""The one reader for all tables: delimited text, JSON records, Parquet, spreadsheets and DataFrames.

Whatever the source, a table is a header and chunks of rows whose cells are text.
"""

import csv
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, TextIO

from rogena_sim.formats.files.packed import ZIP, PlainFile
from rogena_sim.formats.files.text import find_encoding, open_text
from rogena_sim.formats.tables.cells import cell_text
from rogena_sim.formats.tables.chunks import HEADER_WITHIN_ROWS, Chunk, Row, Table, chunks_of, find_header
from rogena_sim.model.errors import Fault, InputError

if TYPE_CHECKING:
    from pandas import DataFrame

DELIMITERS = ",;\t| "
LONGEST_LINE = 2**20
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def open_table(
    file: PlainFile,
    known: Collection[str],
    encoding: str = "",
    implied_header: Callable[[Sequence[str]], Sequence[str]] = lambda cells: (),
) -> Table:
    """The table in a file, recognised by content.

    Its header is the early row with the most `known` names, which are given as by `name_key`. For a format without
    a header, `implied_header` gives the names if the cells of a row are of that format.
    """
    head = file.head()
    if head.startswith((b"PAR1", ZIP, OLD_EXCEL)):
        from rogena_sim.formats.tables import typed_cells

        return typed_cells.parquet(file) if head.startswith(b"PAR1") else typed_cells.spreadsheet(file, known)
    encoding = find_encoding(file, encoding)
    with open_text(file, encoding) as stream:
        start = stream.read(LONGEST_LINE)
    if not start.strip():
        raise InputError(Fault("this file is empty", "Check the path, or save it again", file.name))
    if start[:4096].lstrip().lstrip("[").lstrip().startswith("{"):
        from rogena_sim.formats.tables.json_records import json_records

        return json_records(file, encoding)
    lines = start.split("\n", HEADER_WITHIN_ROWS)[:HEADER_WITHIN_ROWS]
    for number, line in enumerate(lines):
        if names := implied_header(line.split()):
            return _delimited(file, encoding, " ", Row(number, names))
    headers = {mark: find_header(_loose_rows(lines, mark), known) for mark in DELIMITERS}
    delimiter = max(DELIMITERS, key=lambda mark: headers[mark][0])
    return _delimited(file, encoding, delimiter, headers[delimiter][1])


def frame_table(frame: "DataFrame") -> Table:
    """A DataFrame as a table, with any named index as columns. Its lines are its rows, counted from 1."""
    name = "the DataFrame"
    frame = frame.reset_index([level for level in frame.index.names if level and level not in frame.columns])

    def chunks(columns: Sequence[int]) -> Iterator[Chunk]:
        cells = (frame.iloc[:, column] for column in range(frame.shape[1]))
        texts = [["" if gap else cell_text(value) for value, gap in zip(c, c.isna(), strict=True)] for c in cells]
        rows = (Row(line, row) for line, row in enumerate(zip(*texts, strict=True), 1))
        return chunks_of(rows, header, columns, lambda line: line / len(frame))

    header = [str(column) for column in frame.columns]
    return Table(name, header, None, chunks)


def _loose_rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        yield Row(number, next(csv.reader([line[:20_000]], delimiter=delimiter, skipinitialspace=True), []))


def _delimited(file: PlainFile, encoding: str, delimiter: str, header: Row) -> Table:
    def chunks(columns: Sequence[int]) -> Iterator[Chunk]:
        size = file.path.stat().st_size
        with open_text(file, encoding) as stream:
            lines: Iterator[str] = islice(_lines(stream, file), header.line, None)
            if delimiter == " ":
                lines = (line.replace("\t", " ").strip() for line in lines)
            rows = _rows(lines, delimiter, header.line, file)
            yield from chunks_of(rows, header.cells, columns, lambda line: stream.buffer.tell() / size)  # type: ignore[attr-defined]

    return Table(file.name, header.cells, header.line or None, chunks)


def _lines(stream: TextIO, file: PlainFile) -> Iterator[str]:
    while line := stream.readline(LONGEST_LINE):
        if len(line) == LONGEST_LINE:
            raise InputError(Fault("a line is over a million characters long", "Give one row a line", file.name))
        yield line


def _rows(lines: Iterator[str], delimiter: str, above: int, file: PlainFile) -> Iterator[tuple[int, Sequence[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = above + 1
    try:
        for cells in reader:
            yield line, cells
            line = above + reader.line_num + 1
    except csv.Error as error:
        cure = "Close the quotation mark, and double any that stands inside a cell"
        raise InputError(Fault(f"this row cannot be split into cells ({error})", cure, file.name, line)) from None
