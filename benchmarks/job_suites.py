"""The suites of whole jobs: a read, and then a write, a pipe or quality control."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from benchmarks.cases import Case, Row, Table, Target
from benchmarks.copies import Copy
from benchmarks.inputs import Input, among

_OVER_SPARKS_WRITER = {"1000g": 4, "gatk": 2.5, "gnomad": 1.5}
_MOST_SCANS = {
    ("1000g", "pipe"): 6,
    ("1000g", "dosages"): 3,
    ("1000g", "site_qc"): 2.5,
    ("1000g", "sample_qc"): 2.5,
    ("gatk", "site_qc"): 1,
}


def _vcfs(inputs: list[Input]) -> list[Input]:
    return [each for each in among(inputs, tuple(_OVER_SPARKS_WRITER)) if each.format == "vcf"]


def write(inputs: list[Input]) -> Iterator[Table]:
    for title, query, peer, engine, peer_query, most_size in (
        ("To Parquet", "to_parquet", "Spark's writer", "firesteel", "ingest", 1.1),
        ("To one .vcf.bgz", "to_vcf", "bcftools", "bcftools", "to_vcf", 1.15),
    ):
        times, sizes = [], []
        for source in _vcfs(inputs):
            ours, theirs = Case("firesteel", query, source), Case(engine, peer_query, source)
            goal = _OVER_SPARKS_WRITER.get(source.name) if query == "to_parquet" else 1
            cells = {"Firesteel": ours, peer: theirs}
            times.append(Row(source.name, cells, [Target("Speed-up", theirs, ours, at_least=goal)]))
            sizes.append(
                Row(source.name, cells, [Target("Ratio", ours, theirs, at_most=most_size)])
            )
        yield Table(title, times)
        yield Table(f"{title}, size", sizes, "output_bytes")


def write_memory(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, ("gatk",)):
        for query in ("to_parquet", "to_vcf") if source.format == "vcf" and source.bgzf else ():
            whole = Case("firesteel", query, source)
            large = replace(whole, copy=Copy.TENFOLD)
            cells = {"Whole": whole, "Tenfold": large}
            rows.append(Row(f"{source.name}, {query}", cells, [Target("Ratio", large, whole)]))
    yield Table("Peak resident memory of a write", rows, "peak_rss")


def _in_scans(source: Input, query: str) -> Row:
    job, scan = Case("firesteel", query, source), Case("firesteel", "scan", source)
    target = Target("In full scans", job, scan, at_most=_MOST_SCANS.get((source.name, query)))
    peer = {"plink2": Case("plink2", "qc", source)} if query.endswith("_qc") else {}
    return Row(f"{source.name}, {query}", {"Job": job, "Full scan": scan, **peer}, [target])


def pipe(inputs: list[Input]) -> Iterator[Table]:
    yield Table("Through cat", [_in_scans(source, "pipe") for source in _vcfs(inputs)])


def qc(inputs: list[Input]) -> Iterator[Table]:
    cohorts = [source for source in _vcfs(inputs) if source.sample_count]
    queries = ("dosages", "site_qc", "sample_qc")
    yield Table(
        "Quality control", [_in_scans(each, query) for each in cohorts for query in queries]
    )
