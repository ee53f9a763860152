"""Column functions."""

from __future__ import annotations

import re as _re

from pyspark.sql import Column, SparkSession
from pyspark.sql import functions as _F

from firesteel import _no_jar
from firesteel._catalog import has_functions as _has_functions

__all__ = ["expand_struct", "mean_substitute"]

_EXPAND_STRUCT = "firesteel_expand_struct"


def expand_struct(col: Column | str) -> Column:
    """The fields of a struct, as columns: in `select`, `agg`, `struct` or `withColumn`.

    In a session that did not come from `session()` or `configure()`, only a named column expands,
    and not in `withColumn`.
    """
    if SparkSession.active().catalog.functionExists(_EXPAND_STRUCT):
        return _F.call_function(_EXPAND_STRUCT, col)
    # A Column has no other way to tell its name.
    named = _re.fullmatch(r"Column<'(\w+(?:\.\w+)*)'>", repr(col))
    if not (isinstance(col, str) or named):
        raise RuntimeError(
            "expand_struct of anything but a named column needs a session from firesteel.session() "
            "or firesteel.configure(), or one started with "
            "spark.sql.extensions=io.firesteel.FiresteelExtensions; "
            "in this one, name the struct and expand it in select."
        )
    return _F.col(f"{named[1] if named else col}.*")


def mean_substitute(array: Column | str, missing_value: Column | str | float = -1) -> Column:
    """`array` as doubles, with the mean of the others in place of null, NaN and `missing_value`.

    With no others, they become `missing_value`, which is a number, a column or a column's name.
    """
    arguments = _column(array), _column(missing_value)
    if _has_functions(SparkSession.active()):
        return _F.call_function("firesteel_mean_substitute", *arguments).alias("mean_substitute")
    return _no_jar.mean_substitute(*arguments).alias("mean_substitute")


def _column(value: Column | str | float) -> Column:
    return _F.col(value) if isinstance(value, str) else _F.lit(value)
