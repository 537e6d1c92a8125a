"""Parquet files written from NumPy arrays and lists of text.

The arrays are built from their buffers, because pyarrow's own converters import pandas, which takes as long as
simulating a day.
"""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray


class Coded(NamedTuple):
    """A text column whose rows are `words[codes]`."""

    words: Sequence[str]
    codes: NDArray[np.int32]


Column = NDArray[Any] | Sequence[str] | Coded


def _bits(flags: NDArray[np.bool_]) -> Any:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def _array(column: Column) -> Any:
    if isinstance(column, Coded):
        return pa.DictionaryArray.from_arrays(_array(column.codes), _array(column.words), safe=False)
    if not isinstance(column, np.ndarray):
        encoded = [text.encode() for text in column]
        offsets = np.fromiter(accumulate(map(len, encoded), initial=0), np.int32, len(encoded) + 1)
        return pa.Array.from_buffers(
            pa.string(), len(encoded), [None, *map(pa.py_buffer, (offsets, b"".join(encoded)))]
        )
    values = np.ascontiguousarray(column)
    if values.dtype.kind == "b":
        return pa.Array.from_buffers(pa.bool_(), len(values), [None, _bits(values)])
    if values.dtype.kind == "M":
        stamps = pa.py_buffer(values.astype("datetime64[us]").view(np.int64))
        return pa.Array.from_buffers(pa.timestamp("us", "UTC"), len(values), [None, stamps])
    stated = _bits(~np.isnan(values)) if values.dtype.kind == "f" else None
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [stated, pa.py_buffer(values)])


class TableStream:
    """A Parquet file that grows by a batch of rows at a time. NaN becomes null, and datetime64 a UTC timestamp."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._writer: Any = None

    def append(self, columns: Mapping[str, Column]) -> None:
        batch = pa.RecordBatch.from_arrays([_array(column) for column in columns.values()], names=list(columns))
        if self._writer is None:
            texts = [name for name, column in columns.items() if not isinstance(column, np.ndarray)]
            # Without the Arrow schema, a coded column reads back as plain text.
            self._writer = pq.ParquetWriter(str(self._path), batch.schema, use_dictionary=texts, store_schema=False)
        if batch.num_rows:
            self._writer.write_batch(batch)

    def close(self) -> None:
        if self._writer is not None:
            self._writer.close()


def write_table(path: Path, columns: Mapping[str, Column]) -> None:
    """Write a whole table at once."""
    stream = TableStream(path)
    try:
        stream.append(columns)
    finally:
        stream.close()
