"""Column functions."""

from __future__ import annotations

import re as _re
import sys as _sys
import traceback as _traceback
from typing import Any as _Any

from pyspark.sql import Column, SparkSession
from pyspark.sql import functions as _F

__all__ = ["expand_struct", "mean_substitute"]

_EXPAND_STRUCT = "firesteel_expand_struct"


def expand_struct(col: Column | str) -> Column:
    """The fields of a struct, as columns: in `select`, `agg`, `struct` or `withColumn`.

    In a session that did not come from `session()` or `configure()`, only a named column expands,
    and not in `withColumn`.
    """
    if SparkSession.active().catalog.functionExists(_EXPAND_STRUCT):
        return _F.call_function(_EXPAND_STRUCT, col)
    if isinstance(col, str):
        return _star(col)
    named = _re.fullmatch(r"Column<'(\w+(?:\.\w+)*)'>", repr(col))
    if named is None:
        raise _needs_extension("of anything but a named column")
    return _star(named[1])


def mean_substitute(array: Column | str, missing_value: Column | str | float = -1) -> Column:
    """`array` as doubles, with the mean of the others in place of null, NaN and `missing_value`.

    With no others, they become `missing_value`, which is a number, a column or a column's name.
    """
    # As a lambda's variable, each argument is evaluated once, and not again for each element.
    arguments = _F.struct(
        _column(array).cast("array<double>").alias("xs"),
        _column(missing_value).cast("double").alias("na"),
    )
    results = _F.transform(_F.array(arguments), lambda bound: _substitute(bound["xs"], bound["na"]))
    return results[0].alias("mean_substitute")


def _substitute(values: Column, missing_value: Column) -> Column:
    def is_missing(value: Column) -> Column:
        return value.isNull() | _F.isnan(value) | value.eqNullSafe(missing_value)

    def totals(total: Column, count: Column) -> Column:
        return _F.struct(total.alias("sum"), count.alias("count"))

    def add(so_far: Column, value: Column) -> Column:
        with_value = totals(so_far["sum"] + value, so_far["count"] + 1)
        return _F.when(is_missing(value), so_far).otherwise(with_value)

    def fill(final: Column) -> Column:
        mean = _F.when(final["count"] > 0, final["sum"] / final["count"]).otherwise(missing_value)
        return _F.transform(values, lambda value: _F.when(is_missing(value), mean).otherwise(value))

    return _F.aggregate(values, totals(_F.lit(0.0), _F.lit(0)), add, fill)


def _column(value: Column | str | float) -> Column:
    return _F.col(value) if isinstance(value, str) else _F.lit(value)


def _star(name: str) -> Column:
    """`name.*`, but with our error in `withColumn`, where Spark's speaks only of a stray star."""
    star = _F.col(f"{name}.*")

    class Star(type(star)):  # type: ignore[misc]
        def __getattribute__(self, attribute: str) -> _Any:
            # A column is not told where it is used, so look at who asks for its expression.
            if attribute in ("_jc", "_expr"):
                stack = _traceback.walk_stack(_sys._getframe())
                if any(frame.f_code.co_name in ("withColumn", "withColumns") for frame, _ in stack):
                    raise _needs_extension("in withColumn")
            return super().__getattribute__(attribute)

    star.__class__ = Star
    return star


def _needs_extension(form: str) -> RuntimeError:
    return RuntimeError(
        f"expand_struct {form} needs a session from firesteel.session() or firesteel.configure(), "
        "or one started with spark.sql.extensions=io.firesteel.FiresteelExtensions; "
        "in this one, name the struct and expand it in select."
    )
