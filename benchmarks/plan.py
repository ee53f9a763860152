"""Chooses the cases of a run from the suites' tables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatchcase

from benchmarks.cases import Case, Table
from benchmarks.copies import Copy, parquet_of


@dataclass(frozen=True)
class Selection:
    suites: list[str]
    inputs: list[str] | None
    engines: list[str]
    skip: list[str]

    def takes(self, suite: str, case: Case) -> bool:
        name = f"{suite}:{case.engine}:{case.input.name}"
        return (
            case.engine in self.engines
            and (not self.inputs or suite == "overlap" or case.input.name in self.inputs)
            and not any(fnmatchcase(f"{name}:", f"{pattern}:*") for pattern in self.skip)
        )


def cases_to_run(
    tables: dict[str, list[Table]], selection: Selection, is_done: Callable[[Case], bool]
) -> list[Case]:
    """Each case once, in the order of the selected suites."""
    cases = [
        case
        for suite in selection.suites
        for table in tables[suite]
        for row in table.rows
        for case in row.cells.values()
        if selection.takes(suite, case) and not is_done(case)
    ]
    ingests = [
        Case("firesteel", "ingest", case.input)
        for case in cases
        if case.engine == "parquet" and not _has_parquet_copies(case)
    ]
    return list(dict.fromkeys(cases + ingests))


def _has_parquet_copies(case: Case) -> bool:
    return all(
        (parquet_of(case.input, c) / "_SUCCESS").exists() for c in (Copy.WARM_UP, Copy.WHOLE)
    )
