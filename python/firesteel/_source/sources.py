"""The classes that Spark is given."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NoReturn

from pyspark.sql.datasource import DataSource, DataSourceReader, DataSourceStreamReader
from pyspark.sql.types import StructType

from firesteel._reading.core import Field
from firesteel._reading.files import File
from firesteel._reading.options import Options
from firesteel._reading.table import Settings, Table
from firesteel._source.batch import Query, Reader
from firesteel._source.stream import StreamWithNoLimit
from firesteel._source.writer import Writer


class Source(DataSource):
    """A source cannot ask the session, so a subclass carries its settings as they were."""

    registered_name: ClassVar[str]
    defaults: ClassVar[Mapping[str, str]] = {}
    settings: ClassVar[Settings] = Settings(has_variant=True)

    _fields: list[Field] | None = None
    _loaded: Sequence[File] = ()

    @classmethod
    def name(cls) -> str:
        return cls.registered_name

    def schema(self) -> StructType:
        table = self._table()
        listing = table.listing()
        self._fields, self._loaded = table.fields(listing), listing.files
        return StructType.fromJson({"fields": table.selected(self._fields)})

    def reader(self, schema: StructType) -> DataSourceReader:
        if not Options(self.options).paths:
            raise ValueError(
                f"{self.name()} needs a path. Without the jar, Spark gives it none from CREATE "
                f"TABLE: use CREATE TEMPORARY VIEW ... USING {self.name()} OPTIONS (path '...'), "
                "or load() the files and save them as a table."
            )
        query = self._query(schema)
        if query.table.options.flag("pushFilters"):
            logging.getLogger("firesteel").warning(
                "Without the jar no filter is taken: to use an index, give the option region."
            )
        return Reader(query, self._loaded)

    def streamReader(self, schema: StructType) -> DataSourceStreamReader:
        try:
            from firesteel._source.limited_stream import LimitedStream
        except ImportError:
            return StreamWithNoLimit(self._query(schema), self._loaded)
        return LimitedStream(self._query(schema), self._loaded)

    def writer(self, schema: StructType, overwrite: bool) -> Writer:
        return Writer(self.name(), Options(self.options), schema.jsonValue()["fields"], overwrite)

    def streamWriter(self, schema: StructType, overwrite: bool) -> NoReturn:
        raise RuntimeError(f"Save a stream's batches as {self.name()} with foreachBatch.")

    def _table(self) -> Table:
        given = Options(self.options)
        defaults = {name: it for name, it in self.defaults.items() if given.text(name) is None}
        for_planner = {**self.settings.for_planner, "prunesColumns": "false"}
        settings = self.settings._replace(for_planner=for_planner)
        return Table(self.name(), Options({**defaults, **self.options}), settings)

    def _query(self, schema: StructType) -> Query:
        table, columns = self._table(), schema.jsonValue()["fields"]
        if self._fields is None:
            _check_given(table, columns)
        return Query(table, self._fields, columns)


class VCFDataSource(Source):
    """`vcf` in the bronze layout by default, for `spark.dataSource.register`."""

    registered_name = "vcf"
    defaults: ClassVar[Mapping[str, str]] = {"layout": "bronze"}


def _check_given(table: Table, fields: list[Field]) -> None:
    """Spark lets a Python source change nothing in a user's schema."""
    for name in ("schemaHints", "columns"):
        if table.options.text(name):
            raise ValueError(f"Without the jar, a read takes a schema or {name}, not both.")
    if _forbids_nulls(fields):
        raise ValueError("Without the jar, every field of a schema must allow nulls.")
    table.fields(table.listing(must_exist=False), fields)


def _forbids_nulls(part: Any) -> bool:
    if isinstance(part, dict):
        inner = (value for key, value in part.items() if key != "metadata")
        flags = ("nullable", "containsNull", "valueContainsNull")
        return any(part.get(flag) is False for flag in flags) or any(map(_forbids_nulls, inner))
    return isinstance(part, list) and any(map(_forbids_nulls, part))
