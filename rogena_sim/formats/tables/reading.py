"""The one reader for all tables: delimited text, JSON records, Parquet, spreadsheets and DataFrames.

Whatever the source, a table is a header and chunks of rows whose cells are text.
"""

import csv
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, BinaryIO, TextIO, cast

from rogena_sim.formats.files.packed import ZIP, PlainFile
from rogena_sim.formats.files.text import find_encoding, open_text
from rogena_sim.formats.tables.cells import cell_text
from rogena_sim.formats.tables.chunks import HEADER_WITHIN_ROWS, Chunk, Row, Table, chunks_of, find_header
from rogena_sim.model.errors import Fault, InputError, wrong_kind

if TYPE_CHECKING:
    from pandas import DataFrame, Series

DELIMITERS = ",;\t| "
LONGEST_LINE = 2**20
_FRAME_ROWS = 2**15
_BLOCK_CHARACTERS = 2**17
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


def frame_table(frame: "DataFrame", name: str = "the DataFrame") -> Table:
    """A DataFrame as a table, with any named index as columns. Its lines are its rows, counted from 1."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise wrong_kind("a table", frame, "a file or a DataFrame")
    frame = frame.reset_index([level for level in frame.index.names if level and level not in frame.columns])

    def rows(columns: Sequence[int]) -> Iterator[tuple[int, Sequence[str]]]:
        for first in range(0, len(frame), _FRAME_ROWS):
            part = frame.iloc[first : first + _FRAME_ROWS]
            texts = [_series_texts(part.iloc[:, column], column in columns) for column in range(len(header))]
            yield from enumerate(zip(*texts, strict=True), first + 1)

    def chunks(columns: Sequence[int]) -> Iterator[Chunk]:
        return chunks_of(rows(columns), header, columns, lambda line: line / len(frame))

    header = [str(column) for column in frame.columns]
    return Table(name, header, None, chunks)


def _series_texts(column: "Series", wanted: bool) -> list[str]:
    """Of numbers and times that are not wanted, only whether they are there: that tells an empty row."""
    if column.dtype.kind == "O":
        return ["" if gap else cell_text(value) for value, gap in zip(column, column.isna(), strict=True)]
    if not wanted:
        return ["" if gap else "0" for gap in column.isna().tolist()]
    codes, values = column.factorize()
    texts = [*map(cell_text, values), ""]
    return [texts[code] for code in codes.tolist()]


def _loose_rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        yield Row(number, next(csv.reader([line[:20_000]], delimiter=delimiter, skipinitialspace=True), []))


def _delimited(file: PlainFile, encoding: str, delimiter: str, header: Row) -> Table:
    def chunks(columns: Sequence[int]) -> Iterator[Chunk]:
        size = file.path.stat().st_size
        with open_text(file, encoding) as stream:

            def done(line: int) -> float:
                return cast(BinaryIO, stream.buffer).tell() / size

            for _ in range(header.line):
                stream.readline(LONGEST_LINE)
            above = header.line
            blocks = _blocks(stream, file)
            for block in blocks:
                count = block.count("\n") + 1
                if cells := _plain_cells(block, count, delimiter, header.cells):
                    lines = range(above + 1, above + 1 + count)
                    yield Chunk(lines, [cells[column :: len(header.cells) + 1] for column in columns], done(above))
                else:
                    # A quoted cell may run on into the next block.
                    texts = chain([block], blocks if '"' in block else ())
                    rows = _rows(chain.from_iterable(text.split("\n") for text in texts), delimiter, above, file)
                    yield from chunks_of(rows, header.cells, columns, done)
                above += count

    return Table(file.name, header.cells, header.line or None, chunks, delimiter)


def _blocks(stream: TextIO, file: PlainFile) -> Iterator[str]:
    """A text in blocks of whole lines, without the end of the last."""
    while text := stream.read(_BLOCK_CHARACTERS):
        rest = stream.readline(LONGEST_LINE)
        if len(rest) == LONGEST_LINE:
            raise InputError(Fault("a line is over a million characters long", "Give one row a line", file.name))
        yield (text + rest).removesuffix("\n")


def _plain_cells(block: str, count: int, delimiter: str, header: Sequence[str]) -> list[str]:
    """All cells, with a line feed between rows, if splitting is all that they need. That is several times as fast."""
    width = len(header)
    if '"' in block or width < 2:
        return []
    text = block.replace("\n", f"{delimiter}\n{delimiter}")
    cells = text.split(delimiter)
    if len(cells) != count * (width + 1) - 1 or cells[width :: width + 1].count("\n") != count - 1:
        return []
    if delimiter == " " and ("\t" in text or not all(cells)):
        return []
    if delimiter != " " and (text.startswith(" ") or f"{delimiter} " in text):
        return []
    is_data = all(map(str.strip, cells[:: width + 1])) and header[-1] not in cells[width - 1 :: width + 1]
    return cells if is_data else []


def _rows(lines: Iterator[str], delimiter: str, above: int, file: PlainFile) -> Iterator[tuple[int, Sequence[str]]]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = above + 1
    try:
        for cells in reader:
            yield line, cells
            line = above + reader.line_num + 1
    except csv.Error as error:
        cure = "Close the quotation mark, and double any that stands inside a cell"
        raise InputError(Fault(f"this row cannot be split into cells ({error})", cure, file.name, line)) from None
