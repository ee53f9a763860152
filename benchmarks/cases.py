"""What is timed, and how suites lay those timings out as tables with targets."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from benchmarks.copies import Copy, made, parquet_of
from benchmarks.engines.protocol import Job
from benchmarks.inputs import Input

# In running order: Firesteel's ingest writes what the Parquet engine reads.
ENGINES = ("firesteel", "parquet", "text", "bgzip", "bcftools", "plink2", "glow", "polars-bio")
SPARK_ENGINES = ("firesteel", "parquet", "text", "glow")

Measure = Literal["seconds", "peak_rss", "peak_native", "output_bytes"]


@dataclass(frozen=True)
class Case:
    """One query by one engine on one file. Suites that ask for the same case share its timing."""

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
        if self.query == "split" or "splitMultiAllelics" in dict(self.options):
            return f"{self.input.name}, split"
        if self.query == "region":
            return f"{self.input.name}, region"
        return f"{self.input.name}, tenth" if self.copy is Copy.TENTH else self.input.name

    def job(self, warm_up: bool = False) -> Job:
        copy = self.copy.warm_up if warm_up else self.copy
        reads_parquet = self.engine == "parquet"
        output = parquet_of(self.input, copy, self.engine)
        if self.query != "ingest":
            output = output.with_suffix(f".{self.query}")
        return Job(
            query=self.query,
            format=self.input.format,
            path=str(parquet_of(self.input, copy) if reads_parquet else made(self.input, copy)),
            options=dict(self.options),
            output=str(output),
            region=self.input.region or "",
            annotation=str(self.annotation.path) if self.annotation else "",
            sample_count=self.input.sample_count,
            repeats=10 if copy is Copy.TENFOLD else 1,
        )


@dataclass(frozen=True)
class Target:
    """A bound on `(over - less) / under`. With no bound, the ratio is only shown."""

    label: str
    over: Case
    under: Case
    at_least: float | None = None
    at_most: float | None = None
    less: Case | None = None


@dataclass(frozen=True)
class Row:
    label: str
    cells: dict[str, Case]
    targets: list[Target] = field(default_factory=list)


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[Row]
    measure: Measure = "seconds"
