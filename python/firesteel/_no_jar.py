"""`mean_substitute` in Spark's own functions: many times slower, but it needs no set-up."""

from __future__ import annotations

from pyspark.sql import Column
from pyspark.sql import functions as F


def mean_substitute(array: Column, missing_value: Column) -> Column:
    # As a lambda's variable, each argument is evaluated once, and not again for each element.
    arguments = F.struct(
        array.cast("array<double>").alias("xs"),
        missing_value.cast("double").alias("na"),
    )
    results = F.transform(F.array(arguments), lambda bound: _substitute(bound["xs"], bound["na"]))
    return results[0]


def _substitute(values: Column, missing_value: Column) -> Column:
    def is_missing(value: Column) -> Column:
        return value.isNull() | F.isnan(value) | value.eqNullSafe(missing_value)

    def totals(total: Column, count: Column) -> Column:
        return F.struct(total.alias("sum"), count.alias("count"))

    def add(so_far: Column, value: Column) -> Column:
        with_value = totals(so_far["sum"] + value, so_far["count"] + 1)
        return F.when(is_missing(value), so_far).otherwise(with_value)

    def fill(final: Column) -> Column:
        mean = F.when(final["count"] > 0, final["sum"] / final["count"]).otherwise(missing_value)
        return F.transform(values, lambda value: F.when(is_missing(value), mean).otherwise(value))

    return F.aggregate(values, totals(F.lit(0.0), F.lit(0)), add, fill)
