"""One query's read, as Spark's Python API asks for it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from pyspark.sql.datasource import DataSourceReader, InputPartition

from firesteel._reading.core import Field
from firesteel._reading.files import File, Listing, folder_keys, numbered
from firesteel._reading.scan import Scan
from firesteel._reading.stores import Entry
from firesteel._reading.table import Table


class Query:
    """What a batch read and a stream share. Each partition carries only its own files."""

    def __init__(
        self, table: Table, fields: Sequence[Field] | None, columns: Sequence[Field]
    ) -> None:
        """`fields` are those that were inferred, unless the user gave a schema."""
        self.table, self._fields, self._columns = table, fields or columns, columns
        self._is_inferred = fields is not None

    def partitions(self, listing: Listing, loaded: Collection[Entry]) -> list[InputPartition]:
        """`loaded` are the files that inference saw."""
        if self._is_inferred:
            late = [file for file in listing.files if file.entry not in loaded]
            self.table.check_late(self._fields, self._columns, late)
        keys = folder_keys(listing.files)
        tasks = self._scan(keys).tasks(listing, {}) if listing.files else []
        return [InputPartition((keys, splits)) for splits in tasks or [[]]]

    def read(self, partition: InputPartition) -> Iterator[Any]:
        keys, splits = partition.value
        return self._scan(keys).batches(splits)

    def gives(self, column: str) -> bool:
        return any(field["name"] == column for field in self._columns)

    def _scan(self, keys: set[str]) -> Scan:
        return Scan(self.table, self._fields, self._columns, keys)


class _Last(InputPartition):
    def __init__(self, partition: InputPartition, listing: Listing) -> None:
        super().__init__(partition.value)
        self.listed = {file.entry.name for file in listing.files}
        self.bytes_listed = sum(file.entry.size for file in listing.files)


class Reader(DataSourceReader):
    """Spark 4.0 plans each query anew, and a later Spark only the first on a DataFrame or a view.
    On both, a file that has come since the load is read, and one that has gone is an error.

    It takes no filters. Spark keeps the tasks that it planned for one query's, and runs them for
    the next query on that DataFrame if it has none.
    """

    def __init__(self, query: Query, loaded: Sequence[File]) -> None:
        self._query, self._loaded = query, loaded

    def __getstate__(self) -> dict[str, Any]:
        """No task needs the list of all files."""
        return vars(self) | {"_loaded": []}

    def partitions(self) -> list[InputPartition]:
        table = self._query.table
        listing = table.listing(must_exist=False) if self._loaded else table.listing_with_files()
        present = {file.entry.name for file in listing.files}
        gone = [file for file in self._loaded if file.entry.name not in present]
        listing = listing._replace(files=[*listing.files, *gone])
        *others, last = self._query.partitions(listing, {file.entry for file in self._loaded})
        return [*others, _Last(last, listing)]

    def read(self, partition: InputPartition) -> Iterator[Any]:
        yield from self._query.read(partition)
        if isinstance(partition, _Last):
            now = self._query.table.listing(must_exist=False)
            if new := [file for file in now.files if file.entry.name not in partition.listed]:
                late = now._replace(
                    files=numbered(new, partition.bytes_listed), is_whole_input=False
                )
                for more in self._query.partitions(late, ()):
                    yield from self._query.read(more)
