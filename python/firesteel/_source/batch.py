"""One query's read, as Spark's Python API asks for it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pyspark.sql.datasource import DataSourceReader, InputPartition

from firesteel._reading.core import Field
from firesteel._reading.files import Listing, folder_keys
from firesteel._reading.scan import Scan
from firesteel._reading.table import Table
from firesteel._source import filters


class Query:
    """What a batch read and a stream share. Each partition carries only its own files."""

    def __init__(self, table: Table, fields: Sequence[Field], columns: Sequence[Field]) -> None:
        self.table, self._fields, self._columns = table, fields, columns

    def partitions(self, listing: Listing, pushed: Sequence[Any] = ()) -> list[InputPartition]:
        keys = folder_keys(listing.files)
        columns = self.table.request.ask("describe")["filterColumns"]
        cheap = {name for name in columns if name.lower() not in keys}
        parts = [part for one in pushed if (part := filters.for_core(one, cheap))]
        tasks = self._scan(keys, parts).tasks(listing, {})
        return [InputPartition((keys, parts, splits)) for splits in tasks or [[]]]

    def read(self, partition: InputPartition) -> Iterator[Any]:
        keys, parts, splits = partition.value
        return self._scan(keys, parts).batches(splits)

    def _scan(self, keys: set[str], parts: Sequence[Any]) -> Scan:
        return Scan(self.table, self._fields, self._columns, keys, parts)


class Reader(DataSourceReader):
    def __init__(self, query: Query) -> None:
        self._query = query
        self._pushed: list[Any] = []

    def partitions(self) -> list[InputPartition]:
        return self._query.partitions(self._query.table.listing_with_files(), self._pushed)

    def read(self, partition: InputPartition) -> Iterator[Any]:
        return self._query.read(partition)


class FilteringReader(Reader):
    """Only for those who ask: Spark keeps the tasks that it planned for one query's filters, and
    runs them for the next query on that DataFrame if it has none. Nothing here can tell.
    """

    def pushFilters(self, filters: list[Any]) -> Iterable[Any]:
        self._pushed = list(filters)
        return filters
