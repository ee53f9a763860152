"""The suites of reads: which cases each times, beside which."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from benchmarks.cases import Case, Ratio, Row, Table, beside
from benchmarks.copies import Copy, has_index
from benchmarks.inputs import FEW_SAMPLES, Input, among

VCFS = ("1000g", "gatk", "gnomad")
_MAIN = ("refseq", "gencode", *VCFS)
_TEXT_OF_BINARY = {"gatk.bcf": "gatk", "1000g.bed": "1000g", "imputed.bgen": "1000g"}


def scan_of(source: Input, copy: Copy = Copy.WHOLE, **options: str) -> Case:
    return Case("firesteel", "scan", source, copy, tuple(options.items()))


def _with_glow(case: Case) -> dict[str, Case]:
    is_read_by_glow = case.input.format in ("gff", "vcf", "bgen", "plink")
    return {"Firesteel": case} | ({"Glow": replace(case, engine="glow")} if is_read_by_glow else {})


def scan(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, _MAIN):
        cells = _with_glow(scan_of(source)) | {"Parquet": Case("parquet", "scan", source)}
        floor = {"bgzip": Case("bgzip", "test", source)} if source.bgzf else {}
        rows.append(Row(source.name, cells | floor, beside("", cells).ratios))
    yield Table("Full scan", rows)
    yield Table(
        "Peak native memory of a task", [replace(r, ratios=[]) for r in rows], "peak_native"
    )


def narrow(inputs: list[Input]) -> Iterator[Table]:
    sources = [(source, source.narrow_query) for source in among(inputs, _MAIN)]
    cases = [Case("firesteel", query, source) for source, query in sources if query]
    yield Table("Narrow query", [beside(case.input.name, _with_glow(case)) for case in cases])


def binary(inputs: list[Input]) -> Iterator[Table]:
    rows, by_name = [], {source.name: source for source in inputs}
    for source in (source for source in inputs if not source.is_text):
        row = beside(source.name, _with_glow(scan_of(source)))
        if text := by_name.get(_TEXT_OF_BINARY.get(source.name, "")):
            ratios = [*row.ratios, Ratio("Firesteel ÷ VCF", "Firesteel", "VCF")]
            row = Row(row.label, row.cells | {"VCF": scan_of(text)}, ratios)
        rows.append(row)
    yield Table("Full scan", rows)


def bed(inputs: list[Input]) -> Iterator[Table]:
    rows = [
        beside(source.name, {"Firesteel": scan_of(source), "CSV": Case("csv", "scan", source)})
        for source in inputs
        if source.format == "bed"
    ]
    yield Table("Full scan", rows)


def fastq(inputs: list[Input]) -> Iterator[Table]:
    rows = [
        beside(
            f"{source.name}, {label}",
            {
                "Firesteel": scan_of(source, ours),
                "lineSep": Case("text", "lineSep", source, theirs),
            },
        )
        for source in among(inputs, ("reads",))
        if source.format == "fastq" and source.bgzf
        for label, ours, theirs in (
            ("BGZF", Copy.WHOLE, Copy.NAMED_GZ),
            ("one gzip stream", Copy.GZIP, Copy.GZIP),
        )
    ]
    yield Table("FASTQ", rows)


def options(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, VCFS):
        if source.format != "vcf":
            continue
        cells = {"Scan": scan_of(source), "count()": Case("firesteel", "count", source)}
        if source.region and has_index(source.path):
            cells["Region"] = Case("firesteel", "region", source)
        if source.sample_count > FEW_SAMPLES:
            few = source.few_samples
            cells["10 samples"] = scan_of(source, includeSampleIds=few)
            cells["The same, no recount"] = scan_of(
                source, includeSampleIds=few, updateInfo="false"
            )
        cells["Bronze"] = scan_of(source, layout="bronze")
        cells["Split"] = scan_of(source, splitMultiAllelics="true")
        cells["Transformer"] = Case("firesteel", "split", source)
        rows.append(Row(source.name, cells))
    yield Table("Other ways to read", rows)


def python_source(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, _MAIN):
        cells = {
            "Jar, columns": Case("jar-on-4", "scan", source, options=(("useArrow", "true"),)),
            "Python": Case("python-on-4", "scan", source),
        }
        by_rows = Case("jar-on-4", "scan", source, options=(("useArrow", "false"),))
        rows.append(Row(source.name, {"Jar, rows": by_rows} | cells, beside("", cells).ratios))
    yield Table("Full scan on Spark 4", rows)


def read_arrow(inputs: list[Input]) -> Iterator[Table]:
    sources = [source for source in among(inputs, _MAIN) if source.format in ("gff", "vcf")]
    # polars-bio keeps the gigabytes of one read, which would count against the next.
    rows = [
        beside(
            source.name,
            {name: Case(name, "scan", source) for name in ("read_arrow", "polars-bio")},
            True,
        )
        for source in sources
    ]
    yield Table("Into memory", rows)


def baseline(inputs: list[Input]) -> Iterator[Table]:
    cases = [scan_of(source) for source in among(inputs, (*_MAIN, "reads"))]
    for source in among(inputs, _MAIN):
        queries = [
            source.narrow_query,
            "region" if has_index(source.path) and source.region else None,
            *(("site_qc", "sample_qc", "split", "to_parquet") if source.sample_count else ()),
        ]
        cases += [Case("firesteel", query, source) for query in queries if query]
    cases += [
        scan_of(each, Copy.GZIP) for each in among(inputs, ("reads",)) if each.format == "fastq"
    ]
    rows = [
        beside(
            case.key.partition(" ")[2], {"This": case, "Baseline": replace(case, engine="baseline")}
        )
        for case in cases
    ]
    yield Table("Beside another build", rows)
