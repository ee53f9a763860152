"""A query's read of a table: its tasks, and their batches."""

from __future__ import annotations

import json
import logging
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from firesteel import _core
from firesteel._reading import folders
from firesteel._reading.core import Field, Request, long_notes
from firesteel._reading.files import Listing, Split
from firesteel._reading.stores import OpenFile
from firesteel._reading.table import Table
from firesteel._reading.types import to_arrow


class Scan:
    """It is pickled for each task, so it holds no list of files."""

    def __init__(
        self,
        table: Table,
        fields: Sequence[Field],
        columns: Sequence[Field],
        folder_keys: set[str],
        limit: int | None = None,
    ) -> None:
        """`fields` are the table's."""

        def parsed(some: Sequence[Field]) -> list[Field]:
            return [for_tasks(field) for field in some if field["name"].lower() not in folder_keys]

        self._table = table
        self._names = [field["name"] for field in columns]
        self._constants = [field for field in columns if field["name"].lower() in folder_keys]
        self._request = replace(
            table.request,
            schema=parsed(fields),
            columns=parsed(columns),
            limit=limit,
        )
        self._warned: set[tuple[str, str]] = set()

    def tasks(
        self, listing: Listing, sizes: Mapping[str, str], is_estimate: bool = False
    ) -> list[list[Split]]:
        return self._table.tasks(self._request, listing, sizes, is_estimate)

    def arrow_schema(self) -> Any:
        import pyarrow as pa

        schema = pa.record_batch(self._request.native.empty_batch()).schema
        for field in self._constants:
            schema = schema.append(pa.field(field["name"], to_arrow(field["type"])))
        return pa.schema([schema.field(name) for name in self._names])

    def batches(
        self, splits: Sequence[Split], stop: threading.Event | None = None
    ) -> Iterator[Any]:
        """pyarrow's record batches, none of them empty."""
        import pyarrow as pa

        zone = self._table.settings.time_zone
        for split in splits:
            found = zip(self._constants, folders.values(split.file, self._constants))
            values = [(field["name"], folders.scalar(value, field, zone)) for field, value in found]
            for native in self.native_batches(split, stop):
                batch = pa.record_batch(native)
                for name, value in values:
                    batch = batch.append_column(name, pa.repeat(value, len(batch)))
                yield batch.select(self._names) if values else batch

    def native_batches(
        self, split: Split, stop: threading.Event | None = None
    ) -> Iterator[_core.Batch]:
        """With no folder columns."""
        host_io, entry = self._table.host_io, split.file.entry
        # A merge that skipped one file would lose the rows of all.
        ignoring = nullcontext() if "merge" in split.range else host_io.unless_ignored()
        with ignoring, host_io.stores.open(entry, stop, split.companions) as file:
            yield from parsed_batches(self._request, split.for_core(), file, self._warned)


def parsed_batches(
    request: Request, split: Mapping[str, Any], file: OpenFile, warned: set[tuple[str, str]]
) -> Iterator[_core.Batch]:
    """`warned` has the file and the key of each warning that has been given."""
    scan = request.native.scan(json.dumps(split), file)
    while True:
        batch, warnings = scan.next_batch()
        for key, message in warnings:
            if (split["path"], key) not in warned:
                warned.add((split["path"], key))
                logging.getLogger("firesteel").warning("%s", message)
        if batch is None:
            return
        yield batch


def for_tasks(field: Field) -> Field:
    """Without the long texts in the metadata."""

    def within(kind: Any) -> Any:
        if isinstance(kind, str):
            return kind
        if "fields" in kind:
            return {**kind, "fields": [for_tasks(inner) for inner in kind["fields"]]}
        return (
            {**kind, "elementType": within(kind["elementType"])} if "elementType" in kind else kind
        )

    metadata = {key: value for key, value in field["metadata"].items() if key not in long_notes()}
    return {**field, "type": within(field["type"]), "metadata": metadata}
