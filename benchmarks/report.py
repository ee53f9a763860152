"""Results as Markdown."""

from __future__ import annotations

import re
from pathlib import Path
from statistics import median

from benchmarks.cases import Measure, Row, Table
from benchmarks.inputs import Input
from benchmarks.results import Results


def sections(
    tables: dict[str, list[Table]], inputs: list[Input], results: Results
) -> dict[str, str]:
    """The set-up, and the tables of each suite that has measurements."""
    found = {"setup": _setup(inputs, results)}
    for suite, its_tables in tables.items():
        if rendered := [text for table in its_tables if (text := _table(table, results))]:
            found[suite] = "\n\n".join(rendered)
    return found


def rewrite(page: Path, new_sections: dict[str, str]) -> None:
    """Replaces what stands between `<!-- NAME -->` and `<!-- /NAME -->`."""
    text = page.read_text()
    for name, section in new_sections.items():
        found = re.search(rf"<!-- {name} -->\n(.*?)<!-- /{name} -->", text, re.DOTALL)
        if not found:
            raise ValueError(f"{page} lacks the markers <!-- {name} --> and <!-- /{name} -->")
        text = f"{text[: found.start(1)]}\n{section}\n\n{text[found.end(1) :]}"
    page.write_text(text)


def _setup(inputs: list[Input], results: Results) -> str:
    versions = {pair for each in results.measurements for pair in each.versions.items()}
    software = ", ".join(f"{name} {version}" for name, version in sorted(versions))
    sizes = [
        [
            each.name,
            *(
                _amount(size, "peak_rss") if size else ""
                for size in (each.text_bytes, each.path.stat().st_size)
            ),
        ]
        for each in inputs
    ]
    return (
        f"Hardware: {results.machine}. The run took {results.minutes:.0f} minutes.\n\n"
        f"Software: {software}.\n\n{_markdown(['Input', 'Text, MB', 'File, MB'], sizes)}"
    )


def _table(table: Table, results: Results) -> str | None:
    lines = [
        (row.label, cells) for row in table.rows if (cells := _cells(row, table.measure, results))
    ]
    every_column = [name for row in table.rows for name in row.cells]
    every_column += [ratio.label for row in table.rows for ratio in row.ratios]
    columns = [
        name for name in dict.fromkeys(every_column) if any(name in cells for _, cells in lines)
    ]
    if not columns:
        return None
    unit = "seconds" if table.measure == "seconds" else "MB"
    body = [[label, *(cells.get(name, "") for name in columns)] for label, cells in lines]
    return f"{table.title}, in {unit}:\n\n{_markdown(['Input', *columns], body)}"


def _cells(row: Row, measure: Measure, results: Results) -> dict[str, str]:
    found = {name: each for name, case in row.cells.items() if (each := results.get(row, case))}
    runs = {name: each.runs[measure] for name, each in found.items() if measure in each.runs}
    cells = {name: each.failure for name, each in found.items() if each.failure}
    cells |= {name: _amount(median(values), measure) for name, values in runs.items()}
    for name in runs:
        if damage := results.damage_by(found[name]):
            cells[name] += f", {damage}"
    for ratio in row.ratios:
        if ratio.over in runs and ratio.under in runs:
            rounds = [over / under for over, under in zip(runs[ratio.over], runs[ratio.under])]
            spread = f" ({_ratio(min(rounds))} to {_ratio(max(rounds))})" if len(rounds) > 1 else ""
            cells[ratio.label] = _ratio(median(rounds)) + spread
    return cells


def _ratio(value: float) -> str:
    return f"{value:.2f}" if value < 3 else f"{value:.1f}"


def _amount(value: float, measure: Measure) -> str:
    if measure == "seconds":
        return f"{value:.2f}" if value < 10 else f"{value:.1f}"
    return f"{value / 1e6:.1f}" if value < 1e7 else f"{value / 1e6:,.0f}"


def _markdown(columns: list[str], rows: list[list[str]]) -> str:
    rule = ["---", *["---:"] * (len(columns) - 1)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [columns, rule, *rows])
