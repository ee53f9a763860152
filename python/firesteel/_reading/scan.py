"""A query's read of a table: its tasks, and their batches."""

from __future__ import annotations

import json
import logging
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from firesteel import _core
from firesteel._reading import folders
from firesteel._reading.core import Field
from firesteel._reading.listing import File
from firesteel._reading.planner import Planner, Sizes, Split
from firesteel._reading.selection import Region
from firesteel._reading.table import Table

_LONG_TEXTS = (
    "vcf_header",
    "vcf_header_description",
    "vcf_header_lines",
    "vcf_samples",
    "gff_directives",
)


class Scan:
    """It is pickled for each task, so it holds no list of files."""

    def __init__(
        self,
        table: Table,
        fields: Sequence[Field],
        columns: Sequence[Field],
        folder_keys: set[str],
        filters: Sequence[Any] = (),
        limit: int | None = None,
    ) -> None:
        """`fields` are the table's, and `filters` are the core's: they only save work."""

        def is_folder(field: Field) -> bool:
            return field["name"].lower() in folder_keys or folders.only_folders_have(field)

        self._table = table
        self._names = [field["name"] for field in columns]
        self._region = region = _region(table)
        by_name = {field["name"]: field for field in fields}
        extra = [name for name in (region.columns if region else []) if name not in self._names]
        if lacking := [name for name in extra if name not in by_name]:
            raise ValueError(f"The option region needs the column {lacking[0]} in the schema.")
        needed = [*columns, *(by_name[name] for name in extra)]
        self._constants = [field for field in needed if is_folder(field)]
        parts = [*filters, *(region.for_core() if region else [])]
        self._request = replace(
            table.request,
            schema=[_for_tasks(field) for field in fields if not is_folder(field)],
            columns=[_for_tasks(field) for field in needed if not is_folder(field)],
            filter={"all": parts} if parts else None,
            limit=limit,
        )
        self._warned: set[tuple[str, str]] = set()

    def tasks(self, files: Sequence[File], sizes: Sizes) -> list[list[Split]]:
        planner = self.planner()
        return planner.tasks(planner.ranges(files), sizes)

    def planner(self) -> Planner:
        return Planner(self._request, self._table.stores)

    def arrow_schema(self) -> Any:
        import pyarrow as pa

        schema = pa.record_batch(self._request.native.empty_batch()).schema
        for field in self._constants:
            schema = schema.append(pa.field(field["name"], folders.arrow_type(field)))
        return pa.schema([schema.field(name) for name in self._names])

    def batches(
        self, splits: Sequence[Split], stop: threading.Event | None = None
    ) -> Iterator[Any]:
        """pyarrow's record batches, none of them empty."""
        import pyarrow as pa

        zone = self._table.settings.time_zone
        for split in splits:
            values = [(f["name"], folders.value(split.file, f, zone)) for f in self._constants]
            for native in self.native_batches(split, stop):
                batch = pa.record_batch(native)
                for name, value in values:
                    batch = batch.append_column(name, pa.repeat(value, len(batch)))
                if self._region:
                    batch = self._region.apply(batch)
                if len(batch):
                    yield batch.select(self._names) if values or self._region else batch

    def native_batches(
        self, split: Split, stop: threading.Event | None = None
    ) -> Iterator[_core.Batch]:
        """With no folder columns, and perhaps with rows from outside the region."""
        table, entry = self._table, split.file.entry
        with table.unless_ignored(), table.stores.open(entry, stop) as file:
            scan = self._request.native.scan(json.dumps(split.for_core()), file)
            while True:
                batch, warnings = scan.next_batch()
                for key, message in warnings:
                    if (entry.name, key) not in self._warned:
                        self._warned.add((entry.name, key))
                        logging.getLogger("firesteel").warning("%s", message)
                if batch is None:
                    return
                yield batch


def folder_keys(files: Sequence[File]) -> set[str]:
    return {key.lower() for file in files for key, _ in file.folders}


def _region(table: Table) -> Region | None:
    if (text := table.options.text("region")) is None:
        return None
    if (contig_column := table.request.ask("describe")["contigColumn"]) is None:
        raise ValueError(f"{table.format} has no positions, so it takes no region.")
    return Region.parse(text, contig_column)


def _for_tasks(field: Field) -> Field:
    """Without the long texts in the metadata."""

    def within(kind: Any) -> Any:
        if isinstance(kind, str):
            return kind
        if "fields" in kind:
            return {**kind, "fields": [_for_tasks(inner) for inner in kind["fields"]]}
        return (
            {**kind, "elementType": within(kind["elementType"])} if "elementType" in kind else kind
        )

    metadata = {key: value for key, value in field["metadata"].items() if key not in _LONG_TEXTS}
    return {**field, "type": within(field["type"]), "metadata": metadata}
