"""Joins on overlapping intervals. They need no jar, so they run on any Spark Connect."""

from __future__ import annotations

from collections.abc import Sequence

from pyspark.sql import Column, DataFrame

from firesteel._plans import Planned


def overlap_join(
    left: DataFrame,
    right: DataFrame,
    how: str = "inner",
    *,
    left_on: Sequence[Column | str] | None = None,
    right_on: Sequence[Column | str] | None = None,
    suffix: str = "_right",
    bin_size: int = 16384,
) -> DataFrame:
    """Joins rows for which `left.start < right.end and right.start < left.end`, on the same contig.

    Args:
        how: `inner`, `left`, `semi` or `anti`.
        left_on: contig, start and end, or start and end alone, as names or columns. By default,
            the columns of our readers.
        right_on: the same, for the right side.
        suffix: added to each right column whose name the left side has.
        bin_size: an interval is copied once for each bin that it touches, and compared with all
            in that bin.
    """
    options = {"how": how, "suffix": suffix, "bin_size": bin_size}
    return _join("overlap_join", left, right, options, left_on=left_on, right_on=right_on)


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

    `extra_join_expr` must hold too. By default it is that the contig is the same, as in
    `overlap_join`. `right_prefix` goes before the name of each right column.
    """
    return _join(
        "left_overlap_join",
        left,
        right,
        {"bin_size": bin_size, "right_prefix": right_prefix},
        left_start=left_start,
        left_end=left_end,
        right_start=right_start,
        right_end=right_end,
        condition=extra_join_expr,
    )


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
    return _join(
        "left_semi_overlap_join",
        left,
        right,
        {"bin_size": bin_size},
        left_start=left_start,
        left_end=left_end,
        right_start=right_start,
        right_end=right_end,
        condition=extra_join_expr,
    )


def _join(
    name: str,
    left: DataFrame,
    right: DataFrame,
    options: dict[str, object],
    **arguments: Sequence[Column | str] | Column | None,
) -> DataFrame:
    texts = {key: str(value) for key, value in options.items() if value is not None}
    given = {
        key: list(it) if isinstance(it, Sequence) and not isinstance(it, str) else [it]
        for key, it in arguments.items()
        if it is not None
    }
    return Planned(name, left, texts, right, given).result()
