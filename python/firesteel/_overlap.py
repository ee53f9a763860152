"""A join on overlapping intervals, as an equi-join on bins.

The bins are those of overlap_join.properties. This needs no jar, so it runs on any Spark Connect.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import IntegralType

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

    join = partial(_binned, bin_size, len(a.keys) == 3, b.rows)
    if kind == "inner":
        joined = join(a.rows, "left", kind)
    else:
        # A left row may lie in many bins, but its matches depend only on its interval.
        keys = [key.replace("left", "match") for key in a.keys]
        intervals = a.rows.select(*a.keys).toDF(*keys)
        if kind == "left":
            matches = join(intervals.distinct(), "match", "inner")
        else:
            matches = join(intervals, "match", "semi")
        joined = a.rows.join(matches, [F.col(x) == F.col(y) for x, y in zip(a.keys, keys)], kind)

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


def binning_sql(size: int, name: str, side: str) -> str:
    """The expression `name` of overlap_join.properties, for the columns of one side."""
    text = Path(__file__).with_name("overlap_join.properties").read_text(encoding="utf-8")
    templates = dict(re.findall(r"^(\w+) = (.*)", text, re.MULTILINE), size=str(size), side=side)

    def filled(name: str) -> str:
        return re.sub(r"\{(\w+)}", lambda found: filled(found[1]), templates[name])

    return filled(name)


def _binned(
    size: int, has_contig: bool, right: DataFrame, left: DataFrame, prefix: str, how: str
) -> DataFrame:
    sql = partial(binning_sql, size)

    def spread(rows: DataFrame, side: str) -> DataFrame:
        for step in ("touched", "wrapped"):
            rows = rows.withColumn(f"{side}_bin", F.expr(sql(step, side)))
        return rows

    same_contig = f"{prefix}_contig = right_contig AND " if has_contig else ""
    condition = F.expr(same_contig + sql("matches", prefix))
    return spread(left, prefix).join(spread(right, "right"), condition, how)


def _reader_columns(side: str, df: DataFrame) -> list[str]:
    if not {"start", "end"} <= _lower_names(df):
        raise ValueError(
            f"The {side} side lacks a start or an end column: name its interval with {side}_on."
        )
    contigs = [name for name in df.columns if name.lower() in _CONTIG_NAMES]
    return [*contigs[:1], "start", "end"]


def _lower_names(df: DataFrame) -> set[str]:
    return {name.lower() for name in df.columns}


def _renamed(right: DataFrame, left: DataFrame, suffix: str) -> list[str]:
    on_left = _lower_names(left)
    taken = on_left | _lower_names(right)
    names = []
    for name in right.columns:
        if name.lower() in on_left:
            while name.lower() in taken:
                name += suffix
            taken.add(name.lower())
        names.append(name)
    return names
