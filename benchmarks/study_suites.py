"""The suites of the whole study: beside its peers, and on ever wider cohorts."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.cases import Case, Row, Table, beside
from benchmarks.cohort_suites import cohorts_among
from benchmarks.copies import Copy
from benchmarks.inputs import Input

WIDTHS = (2_500, 25_000, 250_000)
_ENGINES = {
    "Firesteel": "table",
    "bcftools + plink2": "tools",
    "With a current plink2": "current-tools",
    "Glow": "glow-study",
}


def study(inputs: list[Input]) -> Iterator[Table]:
    def row(source: Input, copy: Copy) -> Row:
        cells = {name: Case(engine, "study", source, copy) for name, engine in _ENGINES.items()}
        if copy is not Copy.WHOLE:  # Glow would take most of an hour.
            del cells["Glow"]
        return beside(source.name, cells)

    for title, copy in (("The study", Copy.WHOLE), ("Ten times the size", Copy.TEN_RENAMED)):
        yield Table(title, [row(source, copy) for source in cohorts_among(inputs)])


def samples(inputs: list[Input]) -> Iterator[Table]:
    rows = [
        Row(f"{source.sample_count:,} samples", {"Study": Case("table", "study", source)}, [], True)
        for source in inputs
        if source.standard and source.name.startswith("samples-")
    ]
    yield Table("The same number of genotypes", rows)
    yield Table("Peak resident memory of the JVM", rows, "peak_rss")
