"""Reaches the jar's SQL functions through a catalog, in classic sessions and on Spark Connect."""

from __future__ import annotations

from collections.abc import Sequence

from pyspark.sql import DataFrame, SparkSession

_CATALOG = "firesteel_internal"
_CLASS = "io.firesteel.catalog.InternalFunctions"


def enable_functions(spark: SparkSession) -> None:
    spark.conf.set(f"spark.sql.catalog.{_CATALOG}", _CLASS)
    try:
        spark.sql(f"SHOW USER FUNCTIONS IN {_CATALOG}")
    except Exception as error:
        if _CLASS not in str(error):
            raise
        # Left in place, the setting would break every later listing of catalogs.
        spark.conf.unset(f"spark.sql.catalog.{_CATALOG}")
        raise RuntimeError(
            "Firesteel's jar is not in this session: call firesteel.register(spark), or on Spark "
            "Connect start the server with the jar."
        ) from error


def function_name(*parts: str) -> str:
    return ".".join(quote(part) for part in (_CATALOG, *parts))


def quote(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def lower_names(df: DataFrame) -> set[str]:
    return {name.lower() for name in df.columns}


def require_columns(df: DataFrame, user: str, names: Sequence[str]) -> None:
    present = lower_names(df)
    missing = [name for name in names if name.lower() not in present]
    if missing:
        raise ValueError(
            f"{user} needs the columns {', '.join(names)}; "
            f"this DataFrame lacks {', '.join(missing)}."
        )
