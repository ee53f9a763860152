"""Adds the sources to a session."""

from __future__ import annotations

import functools
import warnings
from typing import Any

from pyspark.sql import DataFrameWriter, SparkSession

from firesteel._catalog import lacks_jar
from firesteel._reading.core import formats
from firesteel._reading.table import Settings
from firesteel._source.sources import Source

_ONLY_WRITTEN = ("bigvcf", "firesteel-bigvcf", "bigbgen", "firesteel-bigbgen", "firesteel-parquet")
_SIZES = ("maxPartitionBytes", "openCostInBytes", "minPartitionNum", "maxPartitionNum")


def add_sources(spark: SparkSession) -> bool:
    """Returns false if the jar has the names."""

    def setting(name: str) -> str:
        try:
            return str(spark.conf.get(f"spark.sql.{name}") or "")
        except Exception:  # a managed server lets its users read only some
            return ""

    for_planner = {
        "infersFolderTypes": setting("sources.partitionColumnTypeInference.enabled"),
        **{name: setting(f"files.{name}") for name in _SIZES},
    }
    settings = Settings(
        has_variant=True,
        time_zone=setting("session.timeZone") or "UTC",
        ignores_missing=setting("files.ignoreMissingFiles") == "true",
        ignores_corrupt=setting("files.ignoreCorruptFiles") == "true",
        for_planner={name: value for name, value in for_planner.items() if value},
    )
    prefixed = [f"firesteel-{name}" for name in formats()]
    for name in (*prefixed, *formats(), *_ONLY_WRITTEN):
        try:
            spark.dataSource.register(
                type("Firesteel", (Source,), {"settings": settings, "registered_name": name})
            )
        except Exception as error:
            if "DATA_SOURCE_ALREADY_EXISTS" not in str(error):
                raise
            if name in prefixed:
                return False
            warnings.warn(
                f"Another library has the format {name}: use firesteel-{name}.", stacklevel=4
            )
    if isinstance(spark, SparkSession):
        _find_sources_in_any_thread()
    return True


@functools.cache
def _find_sources_in_any_thread() -> None:
    """A write looks for Python sources in the active session, which a new thread lacks."""
    save = DataFrameWriter.save

    @functools.wraps(save)
    def save_while_active(writer: Any, *arguments: Any, **options: Any) -> None:
        if lacks_jar(spark := writer._spark):
            sessions = getattr(spark._jvm, "org.apache.spark.sql.SparkSession")
            sessions.setActiveSession(spark._jsparkSession)
        save(writer, *arguments, **options)

    DataFrameWriter.save = save_while_active  # type: ignore[method-assign,assignment]
