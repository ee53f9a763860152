"""Adds the jar's SQL functions to a session, classic or on Spark Connect."""

from __future__ import annotations

import re

from pyspark.sql import SparkSession

_CATALOG = "firesteel_internal"
_CLASS = "io.firesteel.catalog.InternalFunctions"
_REFUSAL = re.compile("Firesteel cannot .*")
_NO_JAR = (
    "Firesteel's jar is not in this session: call firesteel.register(spark), or on Spark Connect "
    "start the server with the jar."
)
_MARK = "_has_firesteel_functions"


def do_without_jar(spark: SparkSession) -> None:
    """Such a session may not even let us set what would look for the jar."""
    setattr(spark, _MARK, False)


def lacks_jar(spark: SparkSession) -> bool:
    return getattr(spark, _MARK, None) is False


def has_functions(spark: SparkSession) -> bool:
    """Adds them, unless the session lacks the jar or will not take them."""
    return not lacks_jar(spark) and _add_functions(spark) is None


def _add_functions(spark: SparkSession) -> str | None:
    """Returns why they cannot be added, if so."""
    if not getattr(spark, _MARK, False):
        spark.conf.set(f"spark.sql.catalog.{_CATALOG}", _CLASS)
        try:
            spark.sql(f"SHOW USER FUNCTIONS IN {_CATALOG}")
        except Exception as error:
            refusal = _REFUSAL.search(str(error))
            if not refusal and _CLASS not in str(error):
                raise
            # Left in place, the setting would break every later listing of catalogs.
            spark.conf.unset(f"spark.sql.catalog.{_CATALOG}")
            return refusal[0] if refusal else _NO_JAR
        setattr(spark, _MARK, True)
    return None


def require_functions(spark: SparkSession) -> None:
    if lacks_jar(spark):
        raise RuntimeError("This function needs Firesteel's jar, which this session lacks.")
    if refusal := _add_functions(spark):
        raise RuntimeError(refusal)
