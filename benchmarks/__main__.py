"""`python -m benchmarks`: prepare, time, check and report."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
from argparse import Namespace
from importlib.metadata import version
from pathlib import Path

from benchmarks import arguments, chart, inputs, report, suites
from benchmarks.cases import ENGINES, Case, Table
from benchmarks.engines.protocol import Settings
from benchmarks.inputs import Input
from benchmarks.plan import Selection, cases_to_run
from benchmarks.results import Results
from benchmarks.runner import Runner
from benchmarks.worker import Limits

_DOCS = Path(__file__).resolve().parents[1] / "docs"


def main(argv: list[str] | None = None) -> int:
    args = arguments.parse(argv)
    work, spark = args.work.absolute(), version("pyspark")
    sources = _sources(args, work)
    join = None
    if args.exons:
        annotation = inputs.describe(args.exons, work, name=args.exons.name.split(".")[0])
        join = (inputs.random_variants(annotation, args.variants, work), annotation)
    tables = suites.tables(sources, join)
    args.out.mkdir(parents=True, exist_ok=True)
    results = Results(args.out / "results.json", sources)

    def is_done(case: Case) -> bool:
        return bool(args.resume and (found := results.get(case, spark)) and not found.failure)

    if not args.report:
        selection = Selection(args.suites, args.inputs, args.engines, args.skip)
        cases = cases_to_run(tables, selection, is_done)
        if not cases and not args.resume:
            raise ValueError("None of these suites has a case for these inputs and engines")
        for case in cases:  # Asking for a job makes its files.
            case.job(warm_up=True)
            case.job()
        if args.prepare:
            print("\n".join(case.key for case in cases))
            return 0
        _runner(args, spark).run(cases, results)
    return _report(args, tables, results)


def _sources(args: Namespace, work: Path) -> list[Input]:
    sources = inputs.in_folder(args.folder, work) if args.folder else []
    sources += [inputs.describe(path, work) for path in args.files]
    names = [source.name for source in sources]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"Two inputs are named {name}")
    for name in args.inputs or []:
        if name not in names:
            raise ValueError(f"--inputs: {name} is not one of {', '.join(names)}")
    return sources


def _runner(args: Namespace, spark: str) -> Runner:
    # Workers start in another folder. Links stay unresolved: one may be a virtual environment's.
    pythons = dict.fromkeys(ENGINES, sys.executable)
    if args.polars_bio:
        if not (python := shutil.which(args.polars_bio)):
            raise ValueError(f"--polars-bio: there is no program {args.polars_bio}")
        pythons["polars-bio"] = os.path.abspath(python)
    jars = args.glow and ",".join(map(os.path.abspath, args.glow.split(",")))
    settings = Settings(os.cpu_count() or 1, args.peer_heap, jars)
    limits = Limits(args.time_limit, int(args.memory_limit * 1e9))
    return Runner(spark, pythons, settings, limits, args.runs, args.once_over, args.out)


def _report(args: Namespace, tables: dict[str, list[Table]], results: Results) -> int:
    """A missed target is a result. A wrong answer or a failure is an error, never published."""
    sections = report.sections(tables, results)
    markdown = "\n\n".join(sections.values()) + "\n"
    (args.out / "results.md").write_text(markdown)
    print(f"\n{markdown}")
    picture = args.out / "benchmark.png"
    has_chart = chart.draw(tables["full"][0], results, picture)
    problems = [f"Answers differ for {each}" for each in results.disagreements()]
    problems += [
        f"{each.key}: {each.failure}"
        for each in results.measurements
        if each.failure and each.key.startswith("firesteel ")
    ]
    if problems:
        print("\n".join(problems), file=sys.stderr)
        return 1
    if args.publish:
        report.rewrite(_DOCS / "benchmarks.md", sections)
        if has_chart:
            shutil.copy(picture, _DOCS)
    return 0


if __name__ == "__main__":
    # Unwind, so that the running worker is stopped too.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Stopped"))
    try:
        sys.exit(main())
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(str(error))
