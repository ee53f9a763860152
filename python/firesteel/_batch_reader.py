"""A `pyarrow.RecordBatchReader` that lets go of its batches when it is closed."""

from __future__ import annotations

import io
from collections.abc import Generator, Iterator
from itertools import chain
from typing import Any

import pyarrow


class BatchReader(pyarrow.ipc.RecordBatchStreamReader):  # type: ignore[misc]
    """pyarrow's own reader of a generator keeps the generator after `close`.

    The only reader that can be subclassed is that of an IPC stream. Every method here goes around
    that stream, with no copy. It serves only the native code that takes a reader apart by itself.
    """

    def __init__(self, schema: pyarrow.Schema, batches: Generator[pyarrow.RecordBatch]) -> None:
        super().__init__(_Messages(chain([schema], batches)))
        self._batches = batches
        self._direct = pyarrow.RecordBatchReader.from_batches(schema, batches)

    def close(self) -> None:
        self._batches.close()

    def read_next_batch(self) -> pyarrow.RecordBatch:
        return self._direct.read_next_batch()

    def read_all(self) -> pyarrow.Table:
        return self._direct.read_all()

    def cast(self, target_schema: pyarrow.Schema) -> pyarrow.RecordBatchReader:
        return self._direct.cast(target_schema)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._direct.__arrow_c_stream__(requested_schema)

    def _export_to_c(self, out_ptr: int) -> None:
        self._direct._export_to_c(out_ptr)


class _Messages(io.RawIOBase):
    """A schema and its batches as an IPC stream, each encoded only when it is read."""

    def __init__(self, parts: Iterator[Any]) -> None:
        self._parts = parts
        self._rest = pyarrow.py_buffer(b"")

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> Any:
        # pyarrow never reads across the end of a message.
        if size and not self._rest.size and (part := next(self._parts, None)) is not None:
            self._rest = part.serialize()
        size = self._rest.size if size < 0 else min(size, self._rest.size)
        taken, self._rest = self._rest[:size], self._rest[size:]
        return taken
