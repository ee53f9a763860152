"""The study of `benchmarks/study.py`, in bcftools with plink2, and in Glow."""

from __future__ import annotations

import subprocess
from pathlib import Path

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from benchmarks import study_rules as rules
from benchmarks.engines.protocol import Findings, Job, Settings
from benchmarks.engines.spark import Glow
from benchmarks.engines.tools import Bcftools, CurrentPlink2, Plink2, piped

_AS_OURS = ["--vcf-half-call", "missing", "--allow-extra-chr", "--make-bed"]


class Tools:
    """They keep no table, and only uncompressed BCF goes between them."""

    pid: int | None = None
    _plink2 = Plink2

    def __init__(self, settings: Settings) -> None:
        plink2 = self._plink2(settings)
        self._program, self._threads = plink2.program, ["--threads", str(settings.cores)]
        self.versions = Bcftools(settings).versions | plink2.versions

    def run(self, job: Job) -> None:
        batches, merged = sorted(map(str, Path(job.extra).glob("*.vcf.gz"))), f"{job.output}.bcf"
        merge = ["bcftools", "merge", "-m", "none", *self._threads, *batches]
        output = ["-Ob0", "-o", merged]
        if b"##FORMAT=<ID=DP," in subprocess.check_output(["bcftools", "view", "-h", batches[0]]):
            mask = ["--", "-t", "q", "-n", ".", "-i", rules.POOR_CALL_IN_BCFTOOLS]
            piped([*merge, "-Ou"], ["bcftools", "+setGT", *output, *mask])
        else:
            subprocess.run([*merge, *output], check=True)
        missing = f"{1 - rules.LEAST_CALL_RATE:g}"
        filters = ["--max-alleles", "2", "--mind", missing, "--geno", missing]
        filters += ["--hwe", str(rules.LEAST_HWE), *self._plink2.sample_size_term, "midp"]
        files = ["--bcf", merged, "--out", job.output]
        subprocess.run([self._program, *files, *filters, *_AS_OURS, *self._threads], check=True)

    def findings(self, job: Job) -> Findings:
        return Findings(rules.facts_of(Path(f"{job.output}.bed")))

    def release(self) -> None:
        pass


class CurrentTools(Tools):
    _plink2 = CurrentPlink2


class GlowStudy(Glow):
    """Glow writes no PLINK, so it ends with a VCF, which plink2 converts untimed."""

    def run(self, job: Job) -> None:
        spark, table, calls = self._spark, f"{job.output}/table", f"{job.output}/calls"
        spark.conf.set("spark.sql.parquet.columnarReaderBatchSize", "32")
        spark.read.load(f"{job.extra}/*.vcf.gz", "vcf").write.parquet(table, "overwrite")
        _merged_and_masked(spark.read.parquet(table)).write.parquet(calls, "overwrite")
        rows = spark.read.parquet(calls)

        by_sample = "sample_call_summary_stats(genotypes, referenceAllele, alternateAlleles)"
        samples = rows.selectExpr(f"{by_sample} stats").selectExpr("inline(stats)")
        is_kept = [sample.callRate >= rules.LEAST_CALL_RATE for sample in samples.collect()]
        if not all(is_kept):
            kept = F.lit(is_kept)
            rows = rows.withColumn("genotypes", F.filter("genotypes", lambda _, at: kept[at]))

        rows = rows.where(f"call_summary_stats(genotypes).callRate >= {rules.LEAST_CALL_RATE}")
        rows = rows.where(f"hardy_weinberg(genotypes).pValueHwe >= {rules.LEAST_HWE}")
        rows.orderBy("contigName", "start").write.save(
            f"{job.output}.vcf.bgz", "bigvcf", "overwrite"
        )

    def findings(self, job: Job) -> Findings:
        files = ["--vcf", f"{job.output}.vcf.bgz", "--out", job.output]
        subprocess.run(["plink2", *files, *_AS_OURS], check=True)
        bed = Path(f"{job.output}.bed")
        return Findings(rules.facts_of(bed), output_bytes=bed.stat().st_size)


def _merged_and_masked(table: DataFrame) -> DataFrame:
    has_depths = "depth" in table.selectExpr("inline(genotypes)").columns
    judged = ", g.depth, g.conditionalQuality" if has_depths else ""
    batch = F.expr(f"transform(genotypes, g -> struct(g.sampleId, g.calls{judged}))")
    site = ["contigName", "start", "end", "names", "referenceAllele", "alternateAlleles"]
    batches = table.where("size(alternateAlleles) <= 1").groupBy(*site)
    rows = batches.agg(F.flatten(F.sort_array(F.collect_list(batch))).alias("genotypes"))
    if not has_depths:
        return rows
    is_poor = rules.POOR_CALL.replace("depth", "g.depth").replace("cond", "g.cond")
    masked = f"struct(g.sampleId, if({is_poor}, array(-1, -1), g.calls) AS calls)"
    return rows.withColumn("genotypes", F.expr(f"transform(genotypes, g -> {masked})"))
