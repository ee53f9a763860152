"""`show`."""

from __future__ import annotations

import sys

from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import BinaryType, StringType, StructType

from firesteel._display import GENOTYPE, SITE, Variants, is_of_variants
from firesteel.functions import subset_struct, unpack_genotypes

WIDTH = 20


def _with_short_text(df: DataFrame) -> DataFrame:
    """Spark cuts text only once it has all of it, and a FASTA's row may be a chromosome."""
    columns = [
        F.substring(f"c{number}", 1, WIDTH + 1) if it.dataType == StringType() else f"c{number}"
        for number, it in enumerate(df.schema)
    ]
    return (
        df.toDF(*(f"c{number}" for number in range(len(columns))))
        .select(*columns)
        .toDF(*df.columns)
    )


def show(df: DataFrame, rows: int = 10, samples: int = 4) -> None:
    """Prints the first variants as a VCF has them, in either layout.

    The position counts from 1, and the first samples' calls read like `0/1`. It fits the
    terminal's width, and in a notebook it is a table. Other frames are left to Spark's `show`,
    with the first samples of any packed genotypes unpacked.
    """
    if min(rows, samples) < 0:
        raise ValueError("rows and samples cannot be negative.")
    kind = df.schema["genotypes"].dataType if "genotypes" in df.columns else None
    is_packed = isinstance(kind, StructType) and all(it.dataType == BinaryType() for it in kind)
    if not is_of_variants(df.columns):
        if is_packed:
            df = df.limit(rows + 1).withColumn("genotypes", unpack_genotypes("genotypes"))
            df.withColumn("genotypes", F.slice("genotypes", 1, samples)).show(rows, truncate=80)
        else:
            _with_short_text(df).show(rows, truncate=WIDTH)
        return
    item = kind if is_packed else getattr(kind, "elementType", None)
    fields = [it for it in GENOTYPE if isinstance(item, StructType) and it in item.names]
    site = [it for it in SITE if it in df.columns]
    if "calls" not in fields:
        first = df.select(*site).limit(rows + 1)
    elif is_packed:
        first = df.select(*site, subset_struct("genotypes", *fields).alias("genotypes"))
        first = first.limit(rows + 1).withColumn("genotypes", unpack_genotypes("genotypes"))
    else:
        first = df.select(*site, "genotypes").limit(rows + 1)
    if "calls" in fields:
        first = first.withColumn("genotypes", F.slice("genotypes", 1, samples + 1))
    table = Variants([row.asDict(recursive=True) for row in first.collect()], rows, samples)
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is None:
        print(table)
    else:
        sys.modules["IPython.display"].display(table)
