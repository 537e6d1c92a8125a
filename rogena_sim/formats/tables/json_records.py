"""Tables of JSON records, as one array or one a line, read without holding the whole file."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TextIO

from rogena_sim.formats.files.packed import BLOCK_BYTES, PlainFile
from rogena_sim.formats.files.text import open_text
from rogena_sim.formats.tables.cells import cell_text
from rogena_sim.formats.tables.chunks import CHUNK_ROWS, Chunk, Table
from rogena_sim.model.errors import Fault, InputError

_BETWEEN_RECORDS = re.compile(r"[\s,\[\]]*")
# Numbers stay text, as in every other table.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


def json_records(file: PlainFile, encoding: str) -> Table:
    """The columns are the keys of the first chunk's records. Its lines are its records, counted from 1."""

    def chunks(columns: Sequence[int]) -> Iterator[Chunk]:
        size, read = file.path.stat().st_size, 0
        with open_text(file, encoding) as stream:
            records = _records(stream, file)
            while batch := list(islice(records, CHUNK_ROWS)):
                cells = [[cell_text(record.get(header[column])) for record in batch] for column in columns]
                yield Chunk(range(read + 1, read + len(batch) + 1), cells, stream.buffer.tell() / size)  # type: ignore[attr-defined]
                read += len(batch)

    with open_text(file, encoding) as first:
        header = list(dict.fromkeys(key for record in islice(_records(first, file), CHUNK_ROWS) for key in record))
    return Table(file.name, header, None, chunks)


def _records(stream: TextIO, file: PlainFile) -> Iterator[dict[str, object]]:
    text, at, count = "", 0, 0
    while True:
        if len(text) - at < BLOCK_BYTES and (more := stream.read(2 * BLOCK_BYTES)):
            text, at = text[at:] + more, 0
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
