"""The README's chart: the time of a full scan, by input and engine."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.cases import Table
from benchmarks.results import Results

_COLOURS = {
    "Firesteel": "#e8590c",
    "Parquet": "#4c78a8",
    "polars-bio": "#9ecae1",
    "Glow": "#8a8f98",
}


def draw(full_scan: Table, results: Results, out: Path) -> bool:
    """Draws the Spark that has the most timings. False if there are none."""
    by_spark = {spark: _times(full_scan, results, spark) for spark in results.sparks}
    spark = max(by_spark, key=lambda each: sum(map(len, by_spark[each].values())), default=None)
    if spark is None or not by_spark[spark]:
        return False
    groups = by_spark[spark]
    figure = Figure(figsize=(9, 4.2), dpi=130, layout="constrained")
    axes = figure.subplots()
    engines = [name for name in _COLOURS if any(name in times for times in groups.values())]
    width = 0.84 / len(engines)
    for place, engine in enumerate(engines):
        shift = (place - (len(engines) - 1) / 2) * width
        bars = {
            x + shift: times[engine] for x, times in enumerate(groups.values()) if engine in times
        }
        drawn = axes.bar(list(bars), list(bars.values()), width, color=_COLOURS[engine])
        drawn.set_label(engine)
        weight = "bold" if engine == "Firesteel" else "normal"
        axes.bar_label(drawn, fmt="%.1f", padding=2, fontsize=9, fontweight=weight)
    axes.set_xticks(range(len(groups)), list(groups))
    axes.set_ylabel("Seconds (lower is better)")
    axes.tick_params(axis="x", length=0)
    axes.spines[["top", "right"]].set_visible(False)
    axes.margins(y=0.08)
    figure.suptitle(f"Reading every column, on Spark {spark}", fontweight="bold")
    axes.set_title(results.machine, fontsize=8, color="#555555")
    figure.legend(loc="outside lower center", ncols=len(engines), frameon=False)
    figure.savefig(out)
    return True


def _times(table: Table, results: Results, spark: str) -> dict[str, dict[str, float]]:
    groups: dict[str, dict[str, float]] = {}
    for row in table.rows:
        for engine, case in row.cells.items():
            found = results.get(case, spark)
            if engine in _COLOURS and found and found.seconds is not None:
                kind = case.input.format.upper().replace("GFF", "GFF3")
                label = f"{row.label}\n{kind}, {case.input.text_bytes / 1e6:,.0f} MB"
                groups.setdefault(label, {})[engine] = found.seconds
    return groups
