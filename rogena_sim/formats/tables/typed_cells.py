"""Parquet files and spreadsheets, whose cells have types."""

import logging
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time
from typing import Any

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.formats.tables.cells import cell_text
from rogena_sim.formats.tables.chunks import CHUNK_ROWS, Chunk, Row, Table, chunks_of, find_header
from rogena_sim.model.errors import Fault, InputError

log = logging.getLogger(__name__)


def parquet(file: PlainFile) -> Table:
    """A Parquet file as a table. Its lines are its rows, counted from 1."""
    import pyarrow.parquet as pq

    def chunks(columns: Sequence[int]) -> Iterator[Chunk]:
        names = [header[column] for column in columns]
        read = 0
        with _refusing_damage(file, "Parquet file"), pq.ParquetFile(file.path, pre_buffer=False) as source:
            for batch in source.iter_batches(CHUNK_ROWS, columns=sorted(set(names)), use_threads=False):
                lines = range(read + 1, read + batch.num_rows + 1)
                read += batch.num_rows
                yield Chunk(lines, [_arrow_texts(batch[name]) for name in names], read / source.metadata.num_rows)

    with _refusing_damage(file, "Parquet file"):
        header = pq.read_schema(file.path).names
    return Table(file.name, header, None, chunks)


def spreadsheet(file: PlainFile, known: Collection[str]) -> Table:
    """The sheet whose header has the most known names."""
    from python_calamine import CalamineWorkbook

    with _refusing_damage(file, "spreadsheet"), file.path.open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
        headers = {name: find_header(_sheet_rows(rows), known) for name, rows in sheets.items()}
        name = max(headers, key=lambda name: headers[name][0])
    if sum(map(bool, sheets.values())) > 1:
        log.warning("%s has several sheets. Only %r is read.", file.name, name)
    rows, header = sheets[name], headers[name][1]

    def chunks(columns: Sequence[int]) -> Iterator[Chunk]:
        below = (row for row in _sheet_rows(rows) if row.line > header.line)
        return chunks_of(below, header.cells, columns, lambda line: line / len(rows))

    return Table(file.name, header.cells, header.line, chunks)


@contextmanager
def _refusing_damage(file: PlainFile, kind: str) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic of the spreadsheet reader, which is written in Rust, is no Exception and has no importable class.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        problem = f"this {kind} is damaged, cut short or locked by a password ({error})"
        raise InputError(Fault(problem, "Fetch or save it again", file.name)) from None


def _arrow_texts(column: Any) -> list[str]:
    import pyarrow as pa

    suffix = ""
    if pa.types.is_timestamp(column.type) and column.type.tz not in (None, "UTC"):
        # In UTC, a local date would be the evening before.
        coded = column.dictionary_encode()
        texts = [cell_text(value) for value in coded.dictionary.to_pylist()]
        return ["" if code is None else texts[code] for code in coded.indices.to_pylist()]
    if pa.types.is_timestamp(column.type):
        suffix = "Z" if column.type.tz else ""
        column = column.cast(pa.timestamp(column.type.unit))
    if pa.types.is_duration(column.type) or pa.types.is_nested(column.type):
        return [cell_text(value) for value in column.to_pylist()]
    if pa.types.is_floating(column.type):
        return ["" if text in (None, "nan") else text for text in column.cast(pa.string()).to_pylist()]
    return ["" if text is None else text + suffix for text in column.cast(pa.string()).to_pylist()]


def _sheet_rows(rows: Sequence[Sequence[object]]) -> Iterator[Row]:
    for line, row in enumerate(rows, 1):
        # The reader gives a date and time at midnight as a bare date.
        yield Row(line, [cell_text(datetime.combine(v, time()) if type(v) is date else v) for v in row])
