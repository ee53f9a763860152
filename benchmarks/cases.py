"""What is timed, and how suites lay those timings out as tables."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from benchmarks.copies import Copy, made, parquet_of
from benchmarks.edit_files import made_for
from benchmarks.engines.exports import EXPORTS
from benchmarks.engines.protocol import Job
from benchmarks.engines.records import EDITS
from benchmarks.inputs import Input

Measure = Literal["seconds", "peak_rss", "peak_native", "output_bytes"]


@dataclass(frozen=True)
class Case:
    """One query by one engine on one file."""

    engine: str
    query: str
    input: Input
    copy: Copy = Copy.WHOLE
    options: tuple[tuple[str, str], ...] = ()
    annotation: Input | None = None

    @property
    def key(self) -> str:
        copy = [] if self.copy is Copy.WHOLE else [self.copy.name.lower()]
        options = [f"{name}={value}" for name, value in self.options]
        return " ".join([self.engine, self.query, self.input.name, *copy, *options])

    @property
    def subject(self) -> str:
        """Cases with the same subject must agree on every fact that they both report."""
        if self.query == "study":
            return f"{self.input.name}, study of the {self.copy.name.lower()} copy"
        if (query := self.query.removeprefix("table_")) in EXPORTS or self.query in EDITS:
            return f"{self.input.name}, {query}"
        if self.query == "split" or "splitMultiAllelics" in dict(self.options):
            return f"{self.input.name}, split"
        return f"{self.input.name}, region" if self.query == "region" else self.input.name

    def job(self, warm_up: bool = False) -> Job:
        copy = self.copy.warm_up if warm_up and self.input.is_text else self.copy
        reads_parquet = self.engine == "parquet"
        output = parquet_of(self.input, copy, self.engine)
        if self.query != "ingest":
            output = output.with_suffix(f".{self.query}")
        edit = "merge" if self.query == "study" else self.query.removeprefix("table_")
        return Job(
            query=self.query,
            format=self.input.format,
            path=str(parquet_of(self.input, copy) if reads_parquet else made(self.input, copy)),
            options=dict(self.options),
            output=str(output),
            table=str(output.with_suffix("".join(f".{value}" for _, value in self.options))),
            extra=str(made_for(edit, made(self.input, copy), self.input.folder)),
            region=self.input.region or "",
            annotation=str(self.annotation.path) if self.annotation else "",
            sample_count=self.input.sample_count,
            repeats=10 if copy is Copy.TENFOLD else 1,
        )


@dataclass(frozen=True)
class Ratio:
    """Of two of a row's cells, by their names."""

    label: str
    over: str
    under: str


@dataclass(frozen=True)
class Row:
    """Its cases are run in turn, and no other row shares their timings."""

    label: str
    cells: dict[str, Case]
    ratios: list[Ratio] = field(default_factory=list)
    is_fresh: bool = False  # Each run has a process of its own, so that its memory is its own.

    @property
    def key(self) -> str:
        return " | ".join(case.key for case in self.cells.values())


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[Row]
    measure: Measure = "seconds"


def beside(label: str, cells: dict[str, Case], is_fresh: bool = False) -> Row:
    """A row that gives how many times as long each other cell takes as the first."""
    first, *others = cells
    return Row(label, cells, [Ratio(f"{name} ÷ {first}", name, first) for name in others], is_fresh)
