"""Results as Markdown."""

from __future__ import annotations

import re
from pathlib import Path

from benchmarks.cases import Case, Measure, Row, Table, Target
from benchmarks.results import Results


def sections(tables: dict[str, list[Table]], results: Results) -> dict[str, str]:
    """The set-up, and the tables of each suite that has measurements."""
    found = {"setup": _setup(results)}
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


def _setup(results: Results) -> str:
    versions = {pair for each in results.measurements for pair in each.versions.items()}
    software = ", ".join(f"{name} {version}" for name, version in sorted(versions))
    sizes = [
        [name, *(_amount(size[kind], "peak_rss") for kind in ("text_bytes", "file_bytes"))]
        for name, size in results.sizes.items()
    ]
    table = _markdown(["Input", "Text, MB", "File, MB"], sizes)
    paragraphs = [f"Hardware: {results.machine}.", f"Software: {software}."]
    if single := [each.runs[0] for each in results.measurements if len(each.runs) == 1]:
        paragraphs.append(f"Times of {_amount(min(single), 'seconds')} s and up may be of one run.")
    return "\n\n".join([*paragraphs, table])


def _table(table: Table, results: Results) -> str | None:
    sparks = results.sparks or [""]
    lines = [
        {"Input": row.label, "Spark": spark} | cells
        for spark in sparks
        for row in table.rows
        if (cells := _cells(row, table.measure, spark, results))
    ]
    every_column = [name for row in table.rows for name in row.cells]
    every_column += [target.label for row in table.rows for target in row.targets]
    columns = [name for name in dict.fromkeys(every_column) if any(name in each for each in lines)]
    if not columns:
        return None
    columns = ["Input", "Spark", *columns]
    unit = "seconds" if table.measure == "seconds" else "MB"
    body = [[line.get(name, "") for name in columns] for line in lines]
    return f"{table.title}, in {unit}:\n\n{_markdown(columns, body)}"


def _cells(row: Row, measure: Measure, spark: str, results: Results) -> dict[str, str]:
    """Nothing, if the row has only what other suites or other Sparks measured."""
    found = {name: each for name, case in row.cells.items() if (each := results.get(case, spark))}
    ours = [name for name, case in row.cells.items() if case.engine == "firesteel"]
    on_this_spark = any(each.spark == spark for each in found.values())
    if (spark and not on_this_spark) or (len(ours) > 1 and len(found.keys() & ours) < 2):
        return {}
    cells = {}
    for name, each in found.items():
        if each.failure:
            cells[name] = each.failure
        elif (value := getattr(each, measure)) is not None:
            cells[name] = _amount(value, measure)
    for target in row.targets:
        if (ratio := _ratio(target, measure, spark, results)) is not None:
            cells[target.label] = _verdict(target, ratio)
    return cells


def _ratio(target: Target, measure: Measure, spark: str, results: Results) -> float | None:
    def value(case: Case) -> float | None:
        return getattr(results.get(case, spark), measure, None)

    over, under = value(target.over), value(target.under)
    less = value(target.less) if target.less else 0
    return None if over is None or less is None or not under else (over - less) / under


def _verdict(target: Target, ratio: float) -> str:
    if target.at_least is not None:
        goal, met = f"≥ {target.at_least:g}", ratio >= target.at_least
    elif target.at_most is not None:
        goal, met = f"≤ {target.at_most:g}", ratio <= target.at_most
    else:
        return f"{ratio:.2f}x"
    return f"{ratio:.2f}x ({goal}: {'met' if met else '**missed**'})"


def _amount(value: float, measure: Measure) -> str:
    if measure == "seconds":
        return f"{value:.2f}" if value < 10 else f"{value:.1f}"
    return f"{value / 1e6:.1f}" if value < 1e7 else f"{value / 1e6:,.0f}"


def _markdown(columns: list[str], rows: list[list[str]]) -> str:
    rule = ["---", *["---:"] * (len(columns) - 1)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [columns, rule, *rows])
