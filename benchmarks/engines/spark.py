"""The engines that run in Spark. They differ in how they start and load; the queries are shared."""

from __future__ import annotations

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyspark.sql import DataFrame, SparkSession

from benchmarks.engines import spark_metrics
from benchmarks.engines.protocol import Findings, Job, Settings

# get() is [], but null past the end on every Spark.
_NARROW = {
    "genes": "SELECT count(DISTINCT ID) genes, sum(`end` - start) gene_length "
    "FROM {input} WHERE type = 'gene'",
    "common": "SELECT count(*) common_sites, sum(INFO_AN) common_alleles "
    "FROM {input} WHERE get(INFO_AF, 0) > 0.01",
    "calls": "SELECT sum(get(g.calls, 0)) first_calls "
    "FROM (SELECT explode(genotypes) g FROM {input})",
}
QUALITY = {
    "dosages": ["mean_substitute(genotype_states(genotypes))"],
    "site_qc": ["call_summary_stats(genotypes)", "hardy_weinberg(genotypes)"],
    "sample_qc": ["sample_call_summary_stats(genotypes, referenceAllele, alternateAlleles)"],
}
_WRITERS = {"ingest": "parquet", "to_parquet": "firesteel-parquet", "to_vcf": "bigvcf"}
_PLACES = ["sum(start) starts", "sum(`end`) ends"]
_FEATURES = ["sum(length(seqId)) contigs", *_PLACES, "sum(length(type)) types"]
_ALLELES = "sum(length(referenceAllele)) `references`"
_CHECKSUMS = {
    "gff": _FEATURES,
    "gtf": _FEATURES,
    "bed": [*_PLACES, "sum(length(name)) names", "sum(score) scores"],
    **{
        name: ["sum(length(contigName)) contigs", *_PLACES, _ALLELES]
        for name in ("vcf", "bcf", "bgen", "plink")
    },
    # This layout's `end` ignores INFO END.
    "bronze": ["sum(length(contig)) contigs", "sum(start) starts", _ALLELES],
    "fastq": ["sum(length(seq)) bases", "sum(length(qual)) scores"],
    "fasta": ["sum(length(seq)) bases"],
}
_FEATURE_SCHEMA = "seqId string, type string, start long, `end` long"


class _Spark:
    def __init__(self, settings: Settings) -> None:
        os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
        os.environ["PYSPARK_PYTHON"] = sys.executable
        builder = (
            SparkSession.Builder()
            .master(f"local[{settings.cores}]")
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.ui.enabled", "false")
            .config("spark.ui.showConsoleProgress", "false")
            .config("spark.sql.shuffle.partitions", settings.cores)
        )
        self.versions: dict[str, str] = {}
        self._cores = settings.cores
        self._spark = self._start(builder, settings)
        java = self._jvm.java.lang
        self.pid: int | None = java.ProcessHandle.current().pid()
        self.versions |= {"Spark": self._spark.version}
        self.versions |= {"Java": java.System.getProperty("java.version")}
        self._answer: dict[str, float] = {}
        self._scanned: DataFrame | None = None
        self._jobs_before: set[int] = set()

    @property
    def _jvm(self) -> Any:
        return self._spark.sparkContext._jvm

    def _start(self, builder: SparkSession.Builder, settings: Settings) -> SparkSession:
        return builder.config("spark.driver.memory", settings.peer_heap).getOrCreate()

    def _load(self, job: Job) -> DataFrame:
        return self._spark.read.format(job.format).options(**job.options).load(job.path)

    def run(self, job: Job) -> None:
        if job.query == "count":
            self._answer = {"rows": self._load(job).count()}
        elif job.query in _NARROW:
            self._answer = _only_row(self._spark.sql(_NARROW[job.query], input=self._load(job)))
        elif job.query in _WRITERS:
            self._jobs_before = spark_metrics.jobs(self._spark)
            self._load(job).write.save(_output(job), _WRITERS[job.query], "overwrite")
        elif job.query in QUALITY:
            self._load(job).selectExpr(*QUALITY[job.query]).write.save(None, "noop", "overwrite")
        else:
            rows = self._load(job)
            self._scanned = rows.where(job.region) if job.query == "region" else rows
            self._scanned.write.format("noop").mode("overwrite").save()

    def findings(self, job: Job) -> Findings:
        if job.query in _WRITERS:
            peak = spark_metrics.peak_of_a_task(self._spark, self._jobs_before)
            output = Path(_output(job))
            rows = self._spark.read.load(str(output), "vcf" if output.is_file() else "parquet")
            facts = checksum_of_one_copy(rows, job)
            files = [output] if output.is_file() else output.glob("part-*")
            return Findings(facts, peak or None, sum(file.stat().st_size for file in files))
        if job.query == "pipe" and self._scanned is not None:
            return Findings(_checksum(self._scanned, job))
        if self._scanned is None:
            return Findings(self._answer)
        metrics = spark_metrics.of_last_scan(self._spark)
        if job.query == "lineSep":
            facts = {"lineSep pieces": metrics["number of output rows"]}
        elif job.repeats > 1:  # Too large to read again for a checksum.
            facts = {"rows": metrics["number of output rows"] / job.repeats}
        else:
            facts = _checksum(self._scanned, job)
        return Findings(facts, metrics.get("peak native memory of a task, in bytes"))

    def release(self) -> None:
        self._answer, self._scanned = {}, None


class Firesteel(_Spark):
    _has_piped = False

    def _start(self, builder: SparkSession.Builder, settings: Settings) -> SparkSession:
        import firesteel

        self._firesteel = firesteel
        self.versions["Firesteel"] = Path(firesteel.jar_path()).stem.split("-", 2)[2]
        return firesteel.configure(builder).getOrCreate()

    def _load(self, job: Job) -> DataFrame:
        rows = super()._load(job)
        if job.query == "split":
            return self._firesteel.transform("split_multiallelics", rows)
        if job.query == "pipe":
            self._has_piped = True
            formatters = {"input_formatter": "vcf", "output_formatter": "vcf"}
            return self._firesteel.transform("pipe", rows, formatters, cmd=["cat"])
        return rows

    def release(self) -> None:
        if self._has_piped and self._scanned is not None:
            self._firesteel.transform("pipe_cleanup", self._scanned)
        self._has_piped = False
        super().release()

    def run(self, job: Job) -> None:
        if not job.annotation:
            super().run(job)
            return
        variants = self._load(job)
        features = self._spark.read.format("gff").schema(_FEATURE_SCHEMA).load(job.annotation)
        exons = features.where("type = 'exon'").selectExpr(
            "seqId", "start", "`end`", "start AS exon_start"
        )
        if job.query == "overlap_join":
            pairs = self._firesteel.overlap_join(variants, exons)
        else:
            overlaps = (variants.start < exons.end) & (exons.start < variants.end)
            pairs = variants.join(exons, (variants.contigName == exons.seqId) & overlaps)
            pairs = pairs.select(variants.start, "exon_start")
        sums = ["count(*) pairs", "sum(start) paired_starts", "sum(exon_start) exon_starts"]
        self._answer = _only_row(pairs.selectExpr(*sums))


class Glow(_Spark):
    def _start(self, builder: SparkSession.Builder, settings: Settings) -> SparkSession:
        assert settings.glow_jars
        class_path = settings.glow_jars.replace(",", os.pathsep)
        spark = super()._start(builder.config("spark.driver.extraClassPath", class_path), settings)
        jvm: Any = spark.sparkContext._jvm
        self._glow = jvm.io.projectglow.Glow
        self._glow.register(spark._jsparkSession, False)
        package = jvm.java.lang.Class.forName("io.projectglow.Glow").getPackage()
        self.versions["Glow"] = package.getImplementationVersion() or "of unknown version"
        return spark

    def _load(self, job: Job) -> DataFrame:
        # Glow expects spaces in a .fam, and plink2 writes tabs.
        if job.format == "plink" and "\t" in Path(job.path).with_suffix(".fam").read_text():
            job = replace(job, options=job.options | {"famDelimiter": "\t"})
        rows = super()._load(job)
        if job.query == "split":
            options = self._jvm.java.util.HashMap()
            split = self._glow.transform("split_multiallelics", rows._jdf, options)
            return DataFrame(split, self._spark)
        return rows


class Parquet(_Spark):
    def _load(self, job: Job) -> DataFrame:
        # Spark's 4,096 rows to a batch would be gigabytes, with thousands of samples in each.
        rows = min(4096, max(16, 100_000 // max(1, job.sample_count)))
        self._spark.conf.set("spark.sql.parquet.columnarReaderBatchSize", str(rows))
        return self._spark.read.parquet(job.path)


class Text(_Spark):
    def _load(self, job: Job) -> DataFrame:
        return self._spark.read.text(job.path, lineSep="@")


class Csv(_Spark):
    def _load(self, job: Job) -> DataFrame:
        schema = (
            "contigName string, start long, `end` long, name string, score double, strand string"
        )
        return self._spark.read.csv(job.path, schema, sep="\t")


def _output(job: Job) -> str:
    """Each writer takes its compression from the name."""
    return f"{job.output}.vcf.bgz" if job.query == "to_vcf" else job.output


def _checksum(rows: DataFrame, job: Job) -> dict[str, float]:
    sums = _CHECKSUMS["bronze" if job.options.get("layout") == "bronze" else job.format]
    return _only_row(rows.selectExpr("count(*) `rows`", *sums))


def checksum_of_one_copy(rows: DataFrame, job: Job) -> dict[str, float]:
    return {name: value / job.repeats for name, value in _checksum(rows, job).items()}


def _only_row(frame: DataFrame) -> dict[str, float]:
    return {name: value or 0 for name, value in frame.collect()[0].asDict().items()}
