"""Glow's overlap joins, on the bins of `overlap_join`.

They keep both sides' columns as they are, since `extra_join_expr` and later steps refer to them.
"""

from __future__ import annotations

import re

from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F

from firesteel._overlap import binning_sql

_ROW = "_firesteel_row"


def left_overlap_join(
    left: DataFrame,
    right: DataFrame,
    left_start: Column | None = None,
    right_start: Column | None = None,
    left_end: Column | None = None,
    right_end: Column | None = None,
    extra_join_expr: Column | None = None,
    right_prefix: str | None = None,
    bin_size: int = 5000,
) -> DataFrame:
    """A left outer join of overlapping half-open intervals, by default `start` and `end`.

    `extra_join_expr` must hold too. By default it is that `contigName` is equal, if both have it.
    `right_prefix` goes before the name of each right column.
    """
    bounds = (left_start, left_end), (right_start, right_end)
    joined = _joined(left, right, bounds, extra_join_expr, bin_size, "left")
    # A left row that lies in many bins has a copy for each one in which nothing matched.
    matched = F.col("_firesteel_right_bin").isNotNull()
    place = F.row_number().over(Window.partitionBy(_ROW).orderBy(matched.desc()))
    kept = joined.withColumn(_ROW, place).where(matched | (F.col(_ROW) == 1))
    result = _without_ours(kept)
    if right_prefix is None:
        return result
    return result.toDF(*left.columns, *(right_prefix + name for name in right.columns))


def left_semi_overlap_join(
    left: DataFrame,
    right: DataFrame,
    left_start: Column | None = None,
    right_start: Column | None = None,
    left_end: Column | None = None,
    right_end: Column | None = None,
    extra_join_expr: Column | None = None,
    bin_size: int = 5000,
) -> DataFrame:
    """The left rows that have a match in `left_overlap_join`, each once."""
    bounds = (left_start, left_end), (right_start, right_end)
    joined = _joined(left, right, bounds, extra_join_expr, bin_size, "semi")
    place = F.row_number().over(Window.partitionBy(_ROW).orderBy(_ROW))
    return _without_ours(joined.withColumn(_ROW, place).where(F.col(_ROW) == 1))


def _joined(
    left: DataFrame,
    right: DataFrame,
    bounds: tuple[tuple[Column | None, Column | None], ...],
    extra: Column | None,
    bin_size: int,
    how: str,
) -> DataFrame:
    if bin_size < 2:
        raise ValueError(f"The bin size must be at least 2, not {bin_size}.")

    def sql(name: str, side: str) -> Column:
        text = binning_sql(bin_size, name, side).replace("explode(", "explode_outer(")
        return F.expr(re.sub(r"\b(left|right)_", r"_firesteel_\g<0>", text))

    def spread(rows: DataFrame, side: str, given: tuple[Column | None, Column | None]) -> DataFrame:
        for name, column in zip(("start", "end"), given):
            if column is None and name not in rows.columns:
                raise ValueError(f"The {side} side has no column {name}: give {side}_{name}.")
            rows = rows.withColumn(
                f"_firesteel_{side}_{name}", F.col(name) if column is None else column
            )
        for step in ("touched", "wrapped"):
            rows = rows.withColumn(f"_firesteel_{side}_bin", sql(step, side))
        return rows

    if extra is None:
        has_contigs = "contigName" in left.columns and "contigName" in right.columns
        extra = left["contigName"] == right["contigName"] if has_contigs else F.lit(True)
    numbered = spread(left.withColumn(_ROW, F.monotonically_increasing_id()), "left", bounds[0])
    return numbered.join(spread(right, "right", bounds[1]), sql("matches", "left") & extra, how)


def _without_ours(rows: DataFrame) -> DataFrame:
    return rows.drop(*(name for name in rows.columns if name.startswith("_firesteel_")))
