"""Times cases, one engine at a time, and saves each measurement as it is made."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from benchmarks.cases import ENGINES, Case
from benchmarks.engines.protocol import Settings
from benchmarks.results import Measurement, Results, spark_of
from benchmarks.worker import Limits, Worker, WorkerFailed


@dataclass(frozen=True)
class Runner:
    spark: str
    pythons: dict[str, str]
    settings: Settings
    limits: Limits
    runs: int
    once_over: float
    logs: Path

    def run(self, cases: list[Case], results: Results) -> None:
        for engine in ENGINES:
            self._run_engine(engine, [case for case in cases if case.engine == engine], results)

    def _run_engine(self, engine: str, cases: list[Case], results: Results) -> None:
        log = self.logs / f"{engine}.log"
        worker: Worker | None = None
        warm: set[str] = set()
        try:
            for case in cases:
                result = Measurement(case.key, case.subject, spark_of(case, self.spark))
                try:
                    if worker is None:
                        python = self.pythons[engine]
                        worker, warm = (
                            Worker(engine, python, self.settings, self.limits, log),
                            set(),
                        )
                    # A JVM needs more than one pass over code that it has not run before.
                    is_cold = result.spark is not None and case.input.format not in warm
                    for _ in range(self.runs if is_cold else 1):
                        worker.ask("run", case.job(warm_up=True))
                    warm.add(case.input.format)
                    self._measure(worker, case, result)
                except WorkerFailed as failure:
                    result = Measurement(case.key, case.subject, result.spark, failure=str(failure))
                results.add(result)
                times = " ".join(f"{seconds:.2f}" for seconds in result.runs)
                outcome = f"{result.failure}, see {log}" if result.failure else f"{times} s"
                print(f"{case.key}: {outcome}", flush=True)
                if result.failure and worker is None:
                    return  # It could not start, and would not for the next case.
                # polars-bio keeps the gigabytes of one read, which would count against the next.
                if worker and (result.failure or engine == "polars-bio"):
                    worker.stop()
                    worker = None
        finally:
            if worker:
                worker.stop()

    def _measure(self, worker: Worker, case: Case, result: Measurement) -> None:
        job = case.job()
        for _ in range(self.runs):
            result.runs.append(worker.ask("run", job)["seconds"])
            # The first run's alone: an engine may not yet have freed that run's memory in the next.
            result.peak_rss = result.peak_rss or worker.peak_rss
            if result.runs[0] > self.once_over:
                break
        findings = worker.ask("findings", job)
        result.facts, result.peak_native = findings["facts"], findings["peak_native"]
        result.output_bytes = findings["output_bytes"]
        result.versions = worker.versions
