"""The files that a call names, as they are when it is made. Its tasks must all see the same."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
from pyspark.sql import SparkSession

from firesteel._functions.kernels import Call, functions
from firesteel._reading.options import Options
from firesteel._reading.stores import Entry, Stores, qualified


def with_versions(call: Call, spark: SparkSession) -> Call:
    places = functions()[call.name]["files"]
    paths = [call.constants[at] for at in places if at in call.constants]

    def found() -> list[Entry]:
        return [it for path in paths if (it := Stores(Options({})).find(qualified(path)))]

    def on_the_server(_: Iterable[Any]) -> Iterator[Any]:
        yield from pa.Table.from_pylist([it._asdict() for it in found()]).to_batches()

    if not paths or isinstance(spark, SparkSession):
        return call._replace(versions=found())
    # A client of Spark Connect may not see the server's files.
    columns = "name string, size long, modified_ms long, is_folder boolean"
    rows = spark.range(0, 1, 1, 1).mapInArrow(on_the_server, columns).collect()
    return call._replace(versions=[Entry(*row) for row in rows])
