"""Adds the sources to a session, through nothing but PySpark's public calls."""

from __future__ import annotations

import warnings

from pyspark.sql import SparkSession

from firesteel._reading.core import formats
from firesteel._reading.table import Settings
from firesteel._source.sources import Source

_ONLY_WRITTEN = ("bigvcf", "firesteel-bigvcf", "bigbgen", "firesteel-bigbgen", "firesteel-parquet")
_SIZES = ("maxPartitionBytes", "openCostInBytes", "minPartitionNum", "maxPartitionNum")


def add_sources(spark: SparkSession) -> None:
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
                raise RuntimeError(
                    "This session has Firesteel's jar, so Spark takes no Python source under the "
                    'same names: leave out engine="python".'
                ) from None
            warnings.warn(
                f"Another library has the format {name}: use firesteel-{name}.", stacklevel=3
            )
