"""Jobs on a packed cohort, kept in a table that Spark's own code writes and reads."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pyspark.sql import Column, DataFrame, SparkSession

from benchmarks import study, study_rules
from benchmarks.engines.exports import EXPORTS, export_of, findings_of
from benchmarks.engines.protocol import Findings, Job, Settings
from benchmarks.engines.records import EDITS, records_of
from benchmarks.engines.spark import Firesteel, checksum_of_one_copy

_DELTA = {
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
    "spark.databricks.delta.snapshotPartitions": "2",
}


class ParquetTable(Firesteel):
    _storage = "parquet"

    def run(self, job: Job) -> None:
        if job.query == "to_table":
            self._load(job).write.save(job.table, self._storage, "overwrite")
        elif job.query == "table_export":
            rows = self._table(job).orderBy("contigName", "start")
            rows.write.save(_exported(job), "bigvcf", "overwrite")
        elif job.query == "table_to_vcf":
            self._table(job).write.save(_exported(job), "bigvcf", "overwrite")
        elif job.query.removeprefix("table_") in EXPORTS:
            self._export(job)
        elif job.query == "study":
            study.run(self._spark, job.extra, Path(job.output))
        elif job.query == "qc":
            rows = self._load(job)
            for step in ("site_qc", "sample_qc"):
                self._steps(job)[step](rows).write.save(None, "noop", "overwrite")
        elif job.query == "lift":
            self._lift(job)
        elif job.query in EDITS:
            rows = self._load(replace(job, path=job.extra) if job.query == "merge" else job)
            self._steps(job)[job.query](rows).write.save(_exported(job), "bigvcf", "overwrite")
        elif job.query.startswith("table_"):
            rows = self._steps(job)[job.query.removeprefix("table_")](self._table(job))
            rows.write.save(None, "noop", "overwrite")
        else:
            super().run(job)

    def findings(self, job: Job) -> Findings:
        if job.query == "study":
            return Findings(study_rules.facts_of(Path(job.output, "study.bed")))
        if job.query == "to_table":
            size = sum(file.stat().st_size for file in Path(job.table).glob("part-*"))
            return Findings(checksum_of_one_copy(self._table(job), job), output_bytes=size)
        if job.query.removeprefix("table_") in EXPORTS:
            return findings_of(job)
        if job.query in ("table_export", "table_to_vcf"):
            return Findings(checksum_of_one_copy(self._spark.read.load(_exported(job), "vcf"), job))
        return records_of(_exported(job), job) if job.query in EDITS else super().findings(job)

    def _export(self, job: Job) -> None:
        if job.query == "targets":
            job = replace(job, options=job.options | {"regionsFile": job.extra})
        rows = self._table(job) if job.query.startswith("table_") else self._load(job)
        kind, path = export_of(job)
        options = {"bitsPerProbability": "8"} if kind == "bgen" else {}
        rows.write.options(singleFile=True, **options).save(path, kind, "overwrite")

    def _lift(self, job: Job) -> None:
        files = {"chain_file": "to-new.chain", "reference_file": "new.fasta"}
        options = {option: f"{job.extra}/{name}" for option, name in files.items()}
        rows = self._firesteel.transform("lift_over_variants", self._load(job), options)
        lifted = self._firesteel.transform("sort_variants", rows.where("liftOverStatus.success"))
        lifted.write.save(_exported(job), "bigvcf", "overwrite", index="tbi")

    def _steps(self, job: Job) -> dict[str, Callable[[DataFrame], DataFrame]]:
        firesteel = self._firesteel
        transform: Callable[..., DataFrame] = firesteel.transform

        def recounted(rows: DataFrame, genotypes: Column) -> DataFrame:
            return transform("recount_alleles", rows.withColumn("genotypes", genotypes))

        def normalized(rows: DataFrame) -> DataFrame:
            reference = f"{job.extra}/reference.fasta"
            moved = transform("normalize_variants", rows, reference_genome_path=reference)
            return moved.drop("normalizationStatus")

        return {
            "scan": lambda rows: rows,
            "calls": lambda rows: rows.select("genotypes.calls"),
            "sample_ids": lambda rows: rows.select("genotypes.sampleId"),
            "site_qc": lambda rows: rows.select(
                firesteel.call_summary_stats("genotypes"), firesteel.hardy_weinberg("genotypes")
            ),
            "sample_qc": lambda rows: transform("sample_qc", rows),
            "split": lambda rows: transform("split_multiallelics", rows),
            "mask": lambda rows: recounted(
                rows,
                firesteel.mask_genotypes("genotypes", _poor_calls(rows)),
            ),
            "subset": lambda rows: recounted(
                rows, firesteel.drop_samples("genotypes", Path(job.extra).read_text().split())
            ),
            "normalize": normalized,
            "merge": lambda rows: transform("sort_variants", transform("merge_samples", rows)),
            "carriers": lambda rows: rows.selectExpr(
                "contigName", "start", "explode(filter_genotypes(genotypes, 'is_non_ref'))"
            ),
        }

    def _table(self, job: Job) -> DataFrame:
        return self._spark.read.load(job.table, self._storage)


class DeltaTable(ParquetTable):
    _storage = "delta"

    def _start(self, builder: SparkSession.Builder, settings: Settings) -> SparkSession:
        assert settings.delta_jars
        class_path = settings.delta_jars.replace(",", os.pathsep)
        settled = builder.config(map={**_DELTA, "spark.driver.extraClassPath": class_path})
        return super()._start(settled, settings)


def _poor_calls(rows: DataFrame) -> str:
    """A cohort of calls alone has nothing else to be judged by."""
    has_depths = "depth" in rows.select("genotypes.*").columns
    return study_rules.POOR_CALL if has_depths else "is_het"


def _exported(job: Job) -> str:
    return f"{job.output}.vcf.bgz"
