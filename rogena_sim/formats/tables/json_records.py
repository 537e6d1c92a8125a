"""JSON tables. Records, as one array or one a line, are read without holding the whole file."""

import json
import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice, zip_longest
from typing import TextIO

from rogena_sim.formats.files.packed import BLOCK_BYTES, PlainFile
from rogena_sim.formats.files.text import open_text
from rogena_sim.formats.tables.cells import cell_text
from rogena_sim.formats.tables.chunks import CHUNK_ROWS, Chunk, Table
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.text import shown, some

_BETWEEN_RECORDS = re.compile(r"[\s,\[\]]*")
_NEXT_RECORD = re.compile(r"\}\s*\{")
# Numbers stay text, as in every other table.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


def json_records(file: PlainFile, encoding: str) -> Table:
    """The columns are the keys of the first chunk's records. Its lines are its records, counted from 1."""
    if columns := _whole_table(file, encoding):
        return _column_table(file.name, columns)

    def chunks(columns: Sequence[int]) -> Iterator[Chunk]:
        size = file.path.stat().st_size
        read = 0
        with open_text(file, encoding) as stream:
            records = _records(stream, file)
            while batch := list(islice(records, CHUNK_ROWS)):
                if late := [key for key in dict.fromkeys(chain.from_iterable(batch)) if key not in named]:
                    named.update(late)
                    message = "%s: ignoring %s, which none of the first %d records has."
                    logging.getLogger(__name__).warning(message, file.name, some(map(shown, late)), CHUNK_ROWS)
                cells = [[cell_text(record.get(header[column])) for record in batch] for column in columns]
                yield Chunk(range(read + 1, read + len(batch) + 1), cells, stream.buffer.tell() / size)  # type: ignore[attr-defined]
                read += len(batch)

    with open_text(file, encoding) as first:
        header = list(dict.fromkeys(key for record in islice(_records(first, file), CHUNK_ROWS) for key in record))
    named = set(header)
    return Table(file.name, header, None, chunks)


def _whole_table(file: PlainFile, encoding: str) -> Mapping[str, Sequence[object]]:
    """The columns of a file that is one object, in any of the ways that pandas writes one; else nothing."""
    with open_text(file, encoding) as stream:
        text = stream.read(BLOCK_BYTES).lstrip()
        if not text.startswith("{") or _NEXT_RECORD.search(text) or file.path.stat().st_size > limits.WHOLE_FILE_BYTES:
            return {}
        try:
            whole = _DECODER.decode(text + stream.read())
        except (json.JSONDecodeError, RecursionError):
            return {}
    if _is_list_of(whole.get("data"), list) and _is_list_of(whole.get("columns"), str):
        return dict(zip(whole["columns"], zip_longest(*whole["data"]), strict=False))
    if lists := [value for value in whole.values() if _is_list_of(value, dict)]:
        return _columns_of(max(lists, key=len))
    values = list(whole.values())
    if _is_list_of(values, list) and len(set(map(len, values))) == 1:
        return dict(whole)
    if not _is_list_of(values, dict):
        return {}
    if all(key.isdigit() for key in whole):
        return _columns_of(values)
    rows = list(dict.fromkeys(chain.from_iterable(values)))
    return {name: [column.get(row) for row in rows] for name, column in whole.items()}


def _is_list_of(value: object, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, kind) for each in value)


def _columns_of(records: Sequence[Mapping[str, object]]) -> dict[str, list[object]]:
    return {name: [record.get(name) for record in records] for name in dict.fromkeys(chain.from_iterable(records))}


def _column_table(name: str, by_name: Mapping[str, Sequence[object]]) -> Table:
    values = list(by_name.values())
    count = len(values[0])

    def chunks(columns: Sequence[int]) -> Iterator[Chunk]:
        for first in range(0, count, CHUNK_ROWS):
            end = min(first + CHUNK_ROWS, count)
            cells = [[cell_text(value) for value in values[column][first:end]] for column in columns]
            yield Chunk(range(first + 1, end + 1), cells, end / count)

    return Table(name, list(by_name), None, chunks)


def _records(stream: TextIO, file: PlainFile) -> Iterator[dict[str, object]]:
    text = ""
    at = 0
    count = 0
    while True:
        if len(text) - at < BLOCK_BYTES and (more := stream.read(2 * BLOCK_BYTES)):
            text = text[at:] + more
            at = 0
        if (between := _BETWEEN_RECORDS.match(text, at)) and between.end() > at:
            at = between.end()
            continue
        if at == len(text):
            return
        try:
            record, at = _DECODER.raw_decode(text, at)
        except (ValueError, RecursionError):
            record = None
        count += 1
        if not isinstance(record, dict):
            cure = 'Save one flat object for each row, as pandas does with to_json(orient="records")'
            raise InputError(Fault(f"record {count} is damaged, cut short or no row of a table", cure, file.name))
        yield record
