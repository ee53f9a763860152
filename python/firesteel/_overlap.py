"""A join on overlapping intervals, as an equi-join on bins.

overlapJoin.scala builds the same query. This one needs no JVM, so it runs on Spark Connect.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import and_

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import IntegralType

from firesteel._catalog import lower_names, quote

_KINDS = {
    "inner": "inner",
    "left": "left",
    "leftouter": "left",
    "semi": "semi",
    "leftsemi": "semi",
    "anti": "anti",
    "leftanti": "anti",
}
_CONTIG_NAMES = ("contigname", "seqid", "contig", "chrom")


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
    kind = _KINDS.get(how.lower().replace("_", ""))
    if kind is None:
        raise ValueError(f"Unknown join type '{how}': use inner, left, semi or anti.")
    if not isinstance(bin_size, int) or bin_size < 2:
        raise ValueError(f"The bin size must be a whole number of at least 2, not {bin_size}.")
    if not suffix:
        raise ValueError("The suffix must not be empty.")
    a, b = _Side("left", left, left_on), _Side("right", right, right_on)
    if len(a.keys) != len(b.keys):
        raise ValueError(
            "Only one side has a contig column: name one for both sides, or for neither."
        )

    bins = _Bins(bin_size)
    if kind == "inner":
        joined = bins.join(a.rows, a.keys, b.rows, b.keys, kind)
    else:
        # A left row may lie in many bins, but its matches depend only on its interval.
        keys = [f"match_{key}" for key in a.keys]
        intervals = a.rows.select(*a.keys).toDF(*keys)
        if kind == "left":
            matches = bins.join(intervals.distinct(), keys, b.rows, b.keys, "inner")
        else:
            matches = bins.join(intervals, keys, b.rows, b.keys, "semi")
        joined = a.rows.join(matches, reduce(and_, _equalities(a.keys, keys)), kind)

    if kind in ("semi", "anti"):
        return joined.select(*a.columns).toDF(*left.columns)
    names = left.columns + _renamed(right, left, suffix)
    return joined.select(*a.columns, *b.columns).toDF(*names)


class _Side:
    """One input, with its interval appended and every column renamed by position."""

    def __init__(self, side: str, df: DataFrame, on: Sequence[Column | str] | None) -> None:
        interval = _reader_columns(side, df) if on is None else on
        if isinstance(interval, (str, Column)) or len(interval) not in (2, 3):
            raise ValueError(f"{side}_on takes contig, start and end, or start and end alone.")
        self.columns = [f"{side}_{i}" for i in range(len(df.columns))]
        self.keys = [f"{side}_{key}" for key in ("contig", "start", "end")[-len(interval) :]]
        self.rows = df.select("*", *interval).toDF(*self.columns, *self.keys)
        for field in self.rows.schema.fields[-2:]:
            if not isinstance(field.dataType, IntegralType):
                raise ValueError(
                    f"The {side} side's start and end must be integers, "
                    f"not {field.dataType.simpleString()}."
                )


class _Bins:
    """Bin numbers wrap around, which bounds the copies of an interval of any length."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._count = min(max(2**28 // size, 2**10), 2**20)

    def join(
        self,
        left: DataFrame,
        left_keys: list[str],
        right: DataFrame,
        right_keys: list[str],
        how: str,
    ) -> DataFrame:
        left_start, left_end = map(F.col, left_keys[-2:])
        right_start, right_end = map(F.col, right_keys[-2:])
        conditions = [
            *_equalities([*left_keys[:-2], "left_bin"], [*right_keys[:-2], "right_bin"]),
            left_start < right_end,
            right_start < left_end,
            # A pair may share many bins. It counts in the one where its overlap starts.
            F.col("left_bin") == self._wrap(self._of(F.greatest(left_start, right_start))),
        ]
        return self._spread(left, left_start, left_end, "left_bin").join(
            self._spread(right, right_start, right_end, "right_bin"), reduce(and_, conditions), how
        )

    def _spread(self, df: DataFrame, start: Column, end: Column, name: str) -> DataFrame:
        # An empty or reversed interval matches only those that hold its start.
        last_base = F.when(end > start, end - 1).otherwise(start)
        first = self._of(start)
        touched = F.sequence(first, F.least(self._of(last_base), first + (self._count - 1)))
        return df.withColumn(name, F.explode(touched)).withColumn(name, self._wrap(F.col(name)))

    def _of(self, position: Column) -> Column:
        return F.call_function("div", position.cast("long"), F.lit(self._size))

    def _wrap(self, number: Column) -> Column:
        return F.pmod(number, F.lit(self._count))


def _reader_columns(side: str, df: DataFrame) -> list[str]:
    if not {"start", "end"} <= lower_names(df):
        raise ValueError(
            f"The {side} side lacks a start or an end column: name its interval with {side}_on."
        )
    contigs = [name for name in df.columns if name.lower() in _CONTIG_NAMES]
    return [quote(name) for name in (*contigs[:1], "start", "end")]


def _equalities(left: Sequence[str], right: Sequence[str]) -> list[Column]:
    return [F.col(a) == F.col(b) for a, b in zip(left, right)]


def _renamed(right: DataFrame, left: DataFrame, suffix: str) -> list[str]:
    on_left = lower_names(left)
    taken = on_left | lower_names(right)
    names = []
    for name in right.columns:
        if name.lower() in on_left:
            while name.lower() in taken:
                name += suffix
            taken.add(name.lower())
        names.append(name)
    return names
