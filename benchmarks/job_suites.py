"""The suites of whole jobs: a read, and then a write, a pipe, quality control or a join."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from benchmarks.cases import Case, Ratio, Row, Table, beside
from benchmarks.copies import Copy
from benchmarks.inputs import Input, among
from benchmarks.suites import VCFS, scan_of


def _vcfs(inputs: list[Input], names: tuple[str, ...] = VCFS) -> list[Input]:
    return [each for each in among(inputs, names) if each.format == "vcf"]


def write(inputs: list[Input]) -> Iterator[Table]:
    for title, query, peer, engine, peer_query in (
        ("To Parquet", "to_parquet", "Spark's writer", "firesteel", "ingest"),
        ("To one .vcf.bgz", "to_vcf", "bcftools", "bcftools", "to_vcf"),
    ):
        rows = [
            beside(
                source.name,
                {
                    "Firesteel": Case("firesteel", query, source),
                    peer: Case(engine, peer_query, source),
                    "Glow": Case("glow", peer_query, source),
                },
            )
            for source in _vcfs(inputs)
        ]
        yield Table(title, rows)
        sizes = [Ratio(f"Firesteel ÷ {peer}", "Firesteel", peer)]
        yield Table(f"{title}, size", [replace(row, ratios=sizes) for row in rows], "output_bytes")


def _in_scans(source: Input, query: str, peers: dict[str, Case]) -> Row:
    row = beside(
        f"{source.name}, {query}", {"Firesteel": Case("firesteel", query, source), **peers}
    )
    ratios = [Ratio("Firesteel ÷ Scan", "Firesteel", "Scan"), *row.ratios]
    return Row(row.label, row.cells | {"Scan": scan_of(source)}, ratios)


def pipe(inputs: list[Input]) -> Iterator[Table]:
    yield Table("Through cat", [_in_scans(source, "pipe", {}) for source in _vcfs(inputs)])


def qc(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in (source for source in _vcfs(inputs) if source.sample_count):
        for query in ("dosages", "site_qc", "sample_qc"):
            rows.append(_in_scans(source, query, {"Glow": Case("glow", query, source)}))
    yield Table("Quality control", rows)


def _tenfold(whole: Case) -> dict[str, Case]:
    return {"Whole": whole, "Tenfold": replace(whole, copy=Copy.TENFOLD)}


def memory(inputs: list[Input]) -> Iterator[Table]:
    native, resident = [], []
    for source in (source for source in _vcfs(inputs, ("gatk",)) if source.bgzf):
        for query in ("scan", "to_parquet", "to_vcf"):
            cells = _tenfold(Case("firesteel", query, source))
            native.append(beside(f"{source.name}, {query}", cells))
        drained = _tenfold(Case("read_arrow", "drain", source))
        resident.append(beside(source.name, drained, is_fresh=True))
    yield Table("Peak native memory of a task", native, "peak_native")
    yield Table("Peak resident memory of `read_arrow`, dropping each batch", resident, "peak_rss")


def overlap(variants: Input, annotation: Input) -> Table:
    ours = Case("firesteel", "overlap_join", variants, annotation=annotation)
    cells = {"overlap_join": ours, "Plain join": replace(ours, query="plain_join")}
    return Table("Variants joined to exons", [beside(variants.name, cells)])
