"""Adds the jar's SQL functions to a session, classic or on Spark Connect."""

from __future__ import annotations

import re

from pyspark.sql import Column, SparkSession
from pyspark.sql import functions as F

_CATALOG = "firesteel_internal"
_SETTING = f"spark.sql.catalog.{_CATALOG}"
_CLASS = "io.firesteel.catalog.InternalFunctions"
_REFUSAL = re.compile("Firesteel cannot .*")
_NO_JAR = (
    "Firesteel's jar is not in this session: call firesteel.register(spark), or on Spark Connect "
    "start the server with the jar."
)
_MARK = "_has_firesteel_functions"
# The functions that the catalog itself lists, as it does only on a vendor's Spark.
_LISTED = "_firesteel_catalog_functions"


def do_without_jar(spark: SparkSession) -> None:
    """Such a session may not even let us set what would look for the jar."""
    setattr(spark, _MARK, False)


def lacks_jar(spark: SparkSession) -> bool:
    return getattr(spark, _MARK, None) is False


def has_functions(spark: SparkSession) -> bool:
    """Adds them, unless the session lacks the jar or will not take them."""
    return _add_functions(spark) is None


def add_functions(spark: SparkSession) -> None:
    """Fails unless the jar answers. On a vendor's Spark its answer may be that they do not link."""
    if _add_functions(spark) == _NO_JAR:
        raise RuntimeError(_NO_JAR)


def check_settable(spark: SparkSession) -> None:
    spark.conf.set(_SETTING, _CLASS)
    spark.conf.unset(_SETTING)


def _add_functions(spark: SparkSession) -> str | None:
    """Returns why they cannot be added, if so."""
    if not getattr(spark, _MARK, False):
        spark.conf.set(_SETTING, _CLASS)
        try:
            listed = spark.sql(f"SHOW USER FUNCTIONS IN {_CATALOG}").collect()
        except Exception as error:
            # Left in place, the setting would break every later listing of catalogs.
            spark.conf.unset(_SETTING)
            refusal = _REFUSAL.search(str(error))
            if not refusal and _CLASS not in str(error):
                raise
            return refusal[0] if refusal else _NO_JAR
        setattr(spark, _LISTED, {row[0] for row in listed if row[0].startswith(f"{_CATALOG}.")})
        setattr(spark, _MARK, True)
    return None


def require_functions(spark: SparkSession) -> None:
    if refusal := _add_functions(spark):
        raise RuntimeError(refusal)


def full_name(spark: SparkSession, function: str) -> str:
    """The name to call it by in this session."""
    require_functions(spark)
    listed = getattr(spark, _LISTED)
    if f"{_CATALOG}.{function}" in listed:
        return f"{_CATALOG}.{function}"
    if listed:
        raise RuntimeError(
            f"Firesteel cannot run {function} on this Spark, whose internals differ from Apache "
            "Spark's. Use Spark's own functions."
        )
    return f"firesteel_{function}"


def text(spark: SparkSession, value: str) -> Column:
    """A constant argument. A catalog's function sees only types, so there it is a field's name."""
    require_functions(spark)
    return F.struct(F.lit(True).alias(value)) if getattr(spark, _LISTED) else F.lit(value)
