"""One study, from batches of VCF to a PLINK set, as the tutorial does it."""

from __future__ import annotations

from pathlib import Path

from pyspark.sql import DataFrame, SparkSession

import firesteel
from benchmarks.study_rules import LEAST_CALL_RATE, LEAST_HWE, POOR_CALL

_SITE = ["contigName", "start", "names", "referenceAllele", "alternateAlleles"]


def run(spark: SparkSession, batches: str, folder: Path) -> None:
    """Leaves `study.bed`, `study.bim` and `study.fam` in the folder."""
    table, calls = str(folder / "table"), str(folder / "calls")
    spark.read.load(batches, "vcf", layout="packed").write.parquet(table, "overwrite")
    _merged_and_masked(spark.read.parquet(table)).write.parquet(calls, "overwrite")
    rows = spark.read.parquet(calls)

    poor = firesteel.transform("sample_qc", rows).where(f"callRate < {LEAST_CALL_RATE}")
    if names := [sample.sampleId for sample in poor.select("sampleId").collect()]:
        rows = rows.withColumn("genotypes", firesteel.drop_samples("genotypes", names))

    rows = rows.where(firesteel.call_summary_stats("genotypes").callRate >= LEAST_CALL_RATE)
    rows = rows.where(firesteel.hardy_weinberg("genotypes").pValueHwe >= LEAST_HWE)
    ready = firesteel.transform("sort_variants", rows)
    ready.write.save(str(folder / "study.bed"), "plink", "overwrite", singleFile=True)


def _merged_and_masked(table: DataFrame) -> DataFrame:
    def only(rows: DataFrame, *fields: str) -> DataFrame:
        genotypes = firesteel.subset_struct("genotypes", "sampleId", "calls", *fields)
        return rows.select(*_SITE, genotypes.alias("genotypes"))

    rows = table.where("size(alternateAlleles) <= 1")
    if "depth" not in table.select("genotypes.*").columns:
        return firesteel.transform("merge_samples", only(rows))
    merged = firesteel.transform("merge_samples", only(rows, "depth", "conditionalQuality"))
    return only(merged.withColumn("genotypes", firesteel.mask_genotypes("genotypes", POOR_CALL)))
