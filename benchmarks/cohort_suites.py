"""The suites of a cohort in the packed layout."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from benchmarks.cases import Case, Ratio, Row, Table, beside
from benchmarks.copies import Copy
from benchmarks.inputs import Input, among
from benchmarks.suites import VCFS

_PACKED = (("layout", "packed"),)
_SPLIT = (("splitMultiAllelics", "true"), ("splitOtherAlleles", "ref"))
_TABLE_JOBS = {
    "VCF to a table": "to_table",
    "scan": "table_scan",
    "site QC": "table_site_qc",
    "sample QC": "table_sample_qc",
    "sorted, to one .vcf.bgz": "table_export",
    "split": "table_split",
}
_JOBS_WITH_NO_JAR = {
    "scan": "scan",
    "VCF to a table": "to_table",
    "site QC from the table": "table_site_qc",
    "table to one .vcf.bgz": "table_to_vcf",
}
_EDITS = [("gatk", "mask"), ("1000g", "subset"), ("gatk", "normalize"), ("1000g", "merge")]
_EXPORTS = [
    ("1000g", "split, to PLINK", "to_plink", "plink2"),
    ("1000g", "split, from a table to PLINK", "table_to_plink", "plink2"),
    ("imputed.bgen", "to BGEN at 8 bits", "to_bgen", "plink2"),
    ("gatk", "to BCF", "to_bcf", "bcftools"),
    ("1000g", "2,000 targets to VCF", "targets", "bcftools"),
]


def cohorts_among(inputs: list[Input]) -> list[Input]:
    return [each for each in among(inputs, VCFS) if each.format == "vcf" and each.sample_count]


def _packed(query: str, source: Input, engine: str = "table") -> Case:
    return Case(engine, query, source, options=_PACKED)


def _in_scans(label: str, source: Input, cells: dict[str, Case]) -> Row:
    ratios = [Ratio(f"{name} ÷ Scan", name, "Scan") for name in cells]
    return Row(f"{source.name}, {label}", cells | {"Scan": Case("table", "scan", source)}, ratios)


def table(inputs: list[Input]) -> Iterator[Table]:
    jobs, sizes, names, direct = [], [], [], []
    for source in cohorts_among(inputs):
        for label, query in _TABLE_JOBS.items():
            cells = {"Parquet": _packed(query, source), "Delta": _packed(query, source, "delta")}
            jobs.append(_in_scans(label, source, cells))
        packed = _packed("to_table", source)
        unnamed = replace(packed, options=(*_PACKED, ("includeSampleIds", "false")))
        cells = {"Packed": packed, "No sampleId": unnamed}
        sizes.append(beside(source.name, cells | {"Glow's": Case("table", "to_parquet", source)}))
        fields = {"calls": "table_calls", "sampleId": "table_sample_ids"}
        names.append(beside(source.name, {it: _packed(fields[it], source) for it in fields}))
        cells = {"Firesteel": _packed("qc", source), "plink2": Case("plink2", "qc", source)}
        direct.append(
            beside(source.name, cells | {"Current": Case("current-plink2", "qc", source)})
        )
    yield Table("Jobs on a packed table", jobs)
    yield Table("Size of a Parquet table", sizes, "output_bytes")
    yield Table("Scan of one field of the table", names)
    yield Table("Both kinds of quality control straight from the VCF, packed", direct)


def edit(inputs: list[Input]) -> Iterator[Table]:
    cohorts = {source.name: source for source in cohorts_among(inputs)}
    whole_jobs = []
    for name, query in _EDITS:
        if source := cohorts.get(name):
            ours = _packed(query, source)
            ours = replace(ours, options=_PACKED + _SPLIT) if query == "normalize" else ours
            cells = {"Firesteel": ours, "bcftools": Case("bcftools", query, source)}
            whole_jobs.append(beside(f"{name}, {query}", cells))
    yield Table("From file to one .vcf.bgz", whole_jobs)
    rows = [
        _in_scans(query, source, {"Parquet": _packed(f"table_{query}", source)})
        for source in cohorts.values()
        for query in ("mask", "subset", "carriers")
    ]
    yield Table("Edits of a packed table", rows)


def liftover(inputs: list[Input]) -> Iterator[Table]:
    rows = [
        beside(it.name, {"Firesteel": _packed("lift", it), "Picard": Case("picard", "lift", it)})
        for it in among(inputs, ("gatk",))
        if it.format == "vcf"
    ]
    yield Table("From VCF to a lifted, sorted and indexed .vcf.bgz", rows)


def export(inputs: list[Input]) -> Iterator[Table]:
    by_name, rows = {source.name: source for source in inputs}, []
    for name, label, query, tool in _EXPORTS:
        if source := by_name.get(name):
            options = _PACKED + _SPLIT if query.endswith("to_plink") else _PACKED
            theirs = Case(tool, query.removeprefix("table_"), source)
            cells = {"Firesteel": Case("table", query, source, options=options), "Tool": theirs}
            rows.append(beside(f"{name}, {label}, beside {tool}", cells))
    yield Table("To one file, packed", rows)
    yield Table("Size of that file", [replace(row, ratios=[]) for row in rows], "output_bytes")


def no_jar(inputs: list[Input]) -> Iterator[Table]:
    def both(label: str, query: str, source: Input, copy: Copy) -> Row:
        engines = {"Jar": "jar-on-4", "Python": "python-on-4"}
        cells = {name: Case(it, query, source, copy, _PACKED) for name, it in engines.items()}
        return beside(f"{source.name}, {label}", cells)

    for title, copy in (("A packed cohort", Copy.WHOLE), ("Ten times the size", Copy.TENFOLD)):
        jobs = [
            (source, *job) for source in cohorts_among(inputs) for job in _JOBS_WITH_NO_JAR.items()
        ]
        yield Table(title, [both(label, query, source, copy) for source, label, query in jobs])
    idle = [
        Row(f"a Python {kind}", {"Python": Case("python-on-4", f"idle_{kind}", source)})
        for source in cohorts_among(inputs)[:1]
        for kind in ("source", "function", "writer")
    ]
    yield Table("Spark's own cost for a query that does nothing", idle)
