"""Adds the jar's SQL functions to a session, classic or on Spark Connect."""

from __future__ import annotations

from pyspark.sql import SparkSession

_CATALOG = "firesteel_internal"
_CLASS = "io.firesteel.catalog.InternalFunctions"
_MARK = "_has_firesteel_functions"


def do_without_jar(spark: SparkSession) -> None:
    """Such a session may not even let us set what would look for the jar."""
    setattr(spark, _MARK, False)


def lacks_jar(spark: SparkSession) -> bool:
    return getattr(spark, _MARK, None) is False


def has_functions(spark: SparkSession) -> bool:
    """Adds them, unless the session lacks the jar."""
    if lacks_jar(spark):
        return False
    if not getattr(spark, _MARK, False):
        spark.conf.set(f"spark.sql.catalog.{_CATALOG}", _CLASS)
        try:
            spark.sql(f"SHOW USER FUNCTIONS IN {_CATALOG}")
        except Exception as error:
            if _CLASS not in str(error):
                raise
            # Left in place, the setting would break every later listing of catalogs.
            spark.conf.unset(f"spark.sql.catalog.{_CATALOG}")
            return False
        setattr(spark, _MARK, True)
    return True


def require_functions(spark: SparkSession) -> None:
    if lacks_jar(spark):
        raise RuntimeError("This function needs Firesteel's jar, which this session lacks.")
    if not has_functions(spark):
        raise RuntimeError(
            "Firesteel's jar is not in this session: call firesteel.register(spark), or on Spark "
            "Connect start the server with the jar."
        )
