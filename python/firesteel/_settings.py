"""The settings that `register` changes. A managed server may refuse, and then they stay."""

from __future__ import annotations

import contextlib

from pyspark.sql import SparkSession

from firesteel._reading.core import Request

_BATCH_ROWS = "spark.sql.parquet.columnarReaderBatchSize"


def hide_secrets(spark: SparkSession) -> None:
    with contextlib.suppress(Exception):
        for name, pattern in Request("", {}).ask("redactions"):
            if pattern not in (before := spark.conf.get(name) or ""):
                spark.conf.set(name, "|".join(filter(None, [pattern, before])))


def read_parquet_in_small_batches(spark: SparkSession) -> None:
    """4,096 packed rows may not fit the heap. The jar lowers that for their scans alone."""
    with contextlib.suppress(Exception):
        if spark.conf.get(_BATCH_ROWS) == "4096":
            spark.conf.set(_BATCH_ROWS, "64")
