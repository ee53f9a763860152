"""The suites: which cases each times, and the targets that it holds them to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from benchmarks import job_suites
from benchmarks.cases import Case, Measure, Row, Table, Target
from benchmarks.copies import Copy, has_index
from benchmarks.inputs import FEW_SAMPLES, Input, among

# How many times as fast as the peer Firesteel should be, on the standard inputs.
_FULL_OVER_GLOW = {"refseq": 10, "gencode": 12, "1000g": 8, "gatk": 4, "gnomad": 3}
_FULL_OVER_PARQUET = {"refseq": 1, "gencode": 0.8, "1000g": 10, "gatk": 3, "gnomad": 1.6}
_NARROW_OVER_GLOW = {"refseq": 14, "gencode": 14, "1000g": 4, "gatk": 5, "gnomad": 2}
_MAIN = tuple(_FULL_OVER_GLOW)
_VCFS = ("1000g", "gatk", "gnomad")


def _scan(source: Input, copy: Copy = Copy.WHOLE, **options: str) -> Case:
    return Case("firesteel", "scan", source, copy, tuple(options.items()))


def _beside_peers(source: Input, query: str) -> dict[str, Case]:
    engines = ["Firesteel", "Parquet"]
    if source.format in ("gff", "vcf", "fastq"):
        engines.append("polars-bio")
    if source.format in ("gff", "vcf"):
        engines.append("Glow")
    return {name: Case(name.lower(), query, source) for name in engines}


def _speed_ups(cells: dict[str, Case], **goals: float | None) -> list[Target]:
    return [
        Target(f"Speed over {peer}", cells[peer], cells["Firesteel"], at_least=goal)
        for peer, goal in goals.items()
        if peer in cells
    ]


def full(inputs: list[Input]) -> Iterator[Table]:
    times, memory = [], []
    for source in among(inputs, _MAIN):
        name, cells = source.name, _beside_peers(source, "scan")
        floor = {"bgzip -t": Case("bgzip", "test", source)} if source.bgzf else {}
        goals = {"Glow": _FULL_OVER_GLOW.get(name), "Parquet": _FULL_OVER_PARQUET.get(name)}
        times.append(Row(name, cells | floor, _speed_ups(cells, **goals)))
        memory.append(Row(name, cells))
    yield Table("Full scan", times)
    yield Table("Full scan, peak resident memory", memory, "peak_rss")


def narrow(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, _MAIN):
        if source.narrow_query:
            cells = _beside_peers(source, source.narrow_query)
            targets = _speed_ups(cells, Glow=_NARROW_OVER_GLOW.get(source.name))
            rows.append(Row(source.name, cells, targets))
    yield Table("Narrow query", rows)


def ingest(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, _MAIN):
        everyone = _beside_peers(source, "ingest")
        cells = {name: case for name, case in everyone.items() if name in ("Firesteel", "Glow")}
        rows.append(Row(source.name, cells, _speed_ups(cells, Glow=None)))
    yield Table("Ingest to Parquet", rows)


def count(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, _MAIN):
        if source.bgzf:
            ours, bgzip = Case("firesteel", "count", source), Case("bgzip", "test", source)
            empty = Case("firesteel", "empty", source)
            target = Target("Less the empty job, over bgzip", ours, bgzip, at_most=1.5, less=empty)
            cells = {"count()": ours, "Empty job": empty, "bgzip -t": bgzip}
            rows.append(Row(source.name, cells, [target]))
    yield Table("Count", rows)


def region(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, _VCFS):
        if source.region and has_index(source.path):
            whole = Case("firesteel", "region", source)
            tenth = replace(whole, copy=Copy.TENTH)
            unindexed = replace(whole, options=(("useTabixIndex", "false"),))
            cells = {"First tenth": tenth, "Whole file": whole, "Whole, no index": unindexed}
            target = Target("Whole over tenth", whole, tenth, at_most=1.5)
            rows.append(Row(source.name, cells, [target]))
    yield Table("A small region", rows)


def scaling(inputs: list[Input]) -> Iterator[Table]:
    sources = [each for each in among(inputs, ("gencode", "gatk")) if each.bgzf]
    titles: dict[Measure, str] = {
        "seconds": "Full scan by size",
        "peak_rss": "Peak resident memory by size",
        "peak_native": "Peak native memory by size",
    }
    for measure, title in titles.items():
        rows = []
        for source in sources:
            small, whole, large = (_scan(source, c) for c in (Copy.TENTH, Copy.WHOLE, Copy.TENFOLD))
            if measure == "seconds":
                target = Target("Tenfold over whole", large, whole, at_most=11)
            else:
                target = Target("Tenfold over tenth", large, small, at_most=1.5)
            cells = {"A tenth": small, "Whole": whole, "Tenfold": large}
            rows.append(Row(f"{source.name}, {source.text_bytes / 1e6:,.0f} MB", cells, [target]))
        yield Table(title, rows, measure)


def fastq(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, ("reads",)):
        if source.format == "fastq" and source.bgzf:
            for label, ours, theirs, goal in (
                ("BGZF", Copy.WHOLE, Copy.NAMED_GZ, 5),
                ("one gzip stream", Copy.GZIP, Copy.GZIP, 2),
            ):
                recipe = Case("text", "lineSep", source, theirs)
                cells = {"Firesteel": _scan(source, ours), "lineSep": recipe}
                rows.append(Row(f"{source.name}, {label}", cells, _speed_ups(cells, lineSep=goal)))
    yield Table("FASTQ", rows)


def samples(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, ("1000g",)):
        if source.sample_count > FEW_SAMPLES:
            every, few = _scan(source), _scan(source, includeSampleIds=source.few_samples)
            cells = {"All samples": every, f"{FEW_SAMPLES} samples": few}
            target = Target("Speed-up", every, few, at_least=3)
            rows.append(Row(f"{source.name}, {source.sample_count:,} samples", cells, [target]))
    yield Table("A few samples", rows)


def bronze(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, _VCFS):
        if source.format == "vcf":
            default, fixed = _scan(source), _scan(source, layout="bronze")
            target = Target("Bronze over default", fixed, default, at_most=3)
            rows.append(Row(source.name, {"Default": default, "Bronze": fixed}, [target]))
    yield Table("The bronze layout", rows)


def split(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, ("gatk",)):
        if source.format == "vcf":
            plain, reader = _scan(source), _scan(source, splitMultiAllelics="true")
            transformer = Case("firesteel", "split", source)
            cells = {"Plain scan": plain, "Reader": reader, "Transformer": transformer}
            cells["Glow's transformer"] = Case("glow", "split", source)
            targets = [
                Target("Reader over plain", reader, plain, at_most=1.5),
                Target("Transformer over plain", transformer, plain, at_most=4),
            ]
            rows.append(Row(source.name, cells, targets))
    yield Table("Splitting multiallelic rows", rows)


def arrow(inputs: list[Input]) -> Iterator[Table]:
    rows = []
    for source in among(inputs, _MAIN):
        for label, query in (("full", "scan"), ("narrow", source.narrow_query)):
            if query:
                chosen = Case("firesteel", query, source)
                cells = {"Default": chosen}
                for value in ("true", "false"):
                    cells[f"useArrow={value}"] = replace(chosen, options=(("useArrow", value),))
                rows.append(Row(f"{source.name}, {label}", cells))
    yield Table("Columns or rows", rows)


def overlap(variants: Input, annotation: Input) -> Table:
    ours = Case("firesteel", "overlap_join", variants, annotation=annotation)
    plain = replace(ours, query="plain_join")
    target = Target("Speed-up", plain, ours, at_least=20)
    cells = {"overlap_join": ours, "Plain join": plain}
    return Table("Variants joined to exons", [Row(variants.name, cells, [target])])


# Scaling is first, so that its memory is not that of a heap which other suites have grown.
_READS = (scaling, full, narrow, ingest, count, region, fastq, samples, bronze, split, arrow)
_ON_INPUTS = (*_READS, job_suites.write_memory, job_suites.write, job_suites.pipe, job_suites.qc)
NAMES = (*(suite.__name__ for suite in _ON_INPUTS), "overlap")


def tables(inputs: list[Input], join: tuple[Input, Input] | None) -> dict[str, list[Table]]:
    """Every suite's tables, by the suite's name."""
    found = {suite.__name__: list(suite(inputs)) for suite in _ON_INPUTS}
    return found | {"overlap": [overlap(*join)] if join else []}
