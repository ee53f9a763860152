"""polars-bio, asked the same questions as Spark in its own terms."""

from __future__ import annotations

import os
from importlib.metadata import version
from typing import Any

import polars as pl
import polars_bio as pb

from benchmarks.engines.protocol import Findings, Job, Settings


class PolarsBio:
    def __init__(self, settings: Settings) -> None:
        pb.set_option("datafusion.execution.target_partitions", settings.cores)
        self.versions = {"polars-bio": version("polars-bio")}
        self.pid: int | None = os.getpid()
        self._frame: Any = None

    def run(self, job: Job) -> None:
        if job.query == "scan":
            zero_based = {} if job.format == "fastq" else {"use_zero_based": True}
            self._frame = getattr(pb, f"read_{job.format}")(job.path, **zero_based)
        else:
            self._frame = _NARROW[job.query](job.path).collect(engine="streaming")

    def findings(self, job: Job) -> Findings:
        answer = self._frame.select(**_checksum(job.format)) if job.query == "scan" else self._frame
        return Findings({name: value or 0 for name, value in answer.row(0, named=True).items()})

    def release(self) -> None:
        self._frame = None


def _total(values: Any) -> Any:
    return values.cast(pl.Int64).sum()


def _checksum(file_format: str) -> dict[str, Any]:
    def letters(column: str) -> Any:
        return _total(pl.col(column).str.len_chars())

    if file_format == "fastq":
        return {"rows": pl.len(), "bases": letters("sequence"), "scores": letters("quality_scores")}
    sums = {"rows": pl.len(), "contigs": letters("chrom"), "starts": _total(pl.col("start"))}
    if file_format == "gff":
        return sums | {"ends": _total(pl.col("end")), "types": letters("type")}
    return sums | {"ends": _total(pl.col("end")), "references": letters("ref")}


def _genes(path: str) -> Any:
    features = pb.scan_gff(path, attr_fields=["ID"], use_zero_based=True)
    genes = features.filter(pl.col("type") == "gene").select(["ID", "start", "end"]).collect()
    return genes.lazy().select(
        genes=pl.col("ID").drop_nulls().n_unique(),
        gene_length=_total(pl.col("end") - pl.col("start")),
    )


def _common(path: str) -> Any:
    sites = pb.scan_vcf(path, info_fields=["AF", "AN"], use_zero_based=True)
    common = sites.filter(pl.col("AF").list.first() > 0.01)
    return common.select(common_sites=pl.len(), common_alleles=_total(pl.col("AN")))


def _calls(path: str) -> Any:
    sites = pb.scan_vcf(path, info_fields=[], format_fields=["GT"], use_zero_based=True)
    # With one sample, the FORMAT keys are columns of their own.
    if "genotypes" in sites.collect_schema():
        sites = sites.select(pl.col("genotypes").struct.field("GT")).explode("GT")
    # Parsing each distinct genotype once is far cheaper than parsing each call.
    first = pl.col("GT").str.extract(r"^[/|]?([^/|]+)").replace(".", "-1").cast(pl.Int64)
    return sites.group_by("GT").len().select(first_calls=_total(first * pl.col("len")))


_NARROW = {"genes": _genes, "common": _common, "calls": _calls}
