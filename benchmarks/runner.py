"""Times a row's cases in turn, so that a slow minute of the machine's falls on them all."""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace
from pathlib import Path

from benchmarks.cases import Case, Row
from benchmarks.copies import Copy, parquet_of
from benchmarks.engines.protocol import ENGINES, Settings
from benchmarks.results import Measurement
from benchmarks.worker import Launcher, Limits, Worker, WorkerFailed

# The least passes and seconds: on few cores, a JVM that is still compiling slows its own tasks.
_WARM_UP_OF_A_JVM = (3, 2.0)
_QUIET_SECONDS = 0.06
_MOST_SECONDS_FOR_QUIET = 3


@dataclass
class Runner:
    launchers: dict[str, Launcher]
    settings: Settings
    limits: Limits
    runs: int
    logs: Path
    _workers: dict[str, Worker] = field(default_factory=dict)
    _warm: dict[str, set[Case]] = field(default_factory=dict)
    _tables: set[Case] = field(default_factory=set)

    def measure(self, row: Row, cases: list[Case]) -> list[Measurement]:
        results = {case: Measurement(row.key, case.key, case.subject) for case in cases}
        for round_ in range(self.runs):
            for case, result in results.items():
                if not result.failure:
                    self._run(case, result, row.is_fresh, is_last=round_ == self.runs - 1)
        for case, result in results.items():
            times = " ".join(f"{seconds:.2f}" for seconds in result.runs.get("seconds", []))
            failure = f"{result.failure}, see {self.logs / case.engine}.log"
            print(f"{case.key}: {failure if result.failure else f'{times} s'}", flush=True)
        return list(results.values())

    def stop(self, *engines: str) -> None:
        for engine in engines:
            if worker := self._workers.pop(engine, None):
                worker.stop()

    def _run(self, case: Case, result: Measurement, is_fresh: bool, is_last: bool) -> None:
        try:
            if is_fresh:
                self.stop(case.engine)
            worker = self._ready_for(case)
            self._wait_for_quiet()
            result.add("seconds", worker.ask("run", case.job())["seconds"])
            result.add("peak_rss", worker.peak_rss)
            if is_last:
                findings = worker.ask("findings", case.job())
                result.facts, result.versions = findings["facts"], worker.versions
                result.add("peak_native", findings["peak_native"])
                result.add("output_bytes", findings["output_bytes"])
            worker.ask("release", case.job())
        except WorkerFailed as failure:
            result.failure, result.runs = str(failure), {}
        if result.failure or is_fresh:
            self.stop(case.engine)

    def _wait_for_quiet(self) -> None:
        """A JVM goes on compiling after its run, which would slow the next engine's."""
        used = sum(worker.cpu_seconds() for worker in self._workers.values())
        for _ in range(round(_MOST_SECONDS_FOR_QUIET / _QUIET_SECONDS)):
            time.sleep(_QUIET_SECONDS)
            before, used = used, sum(worker.cpu_seconds() for worker in self._workers.values())
            if used - before < _QUIET_SECONDS / 2:
                return

    def _ready_for(self, case: Case) -> Worker:
        engine = case.engine
        if engine not in self._workers:
            log, launcher = self.logs / f"{engine}.log", self.launchers[engine]
            self._workers[engine] = Worker(engine, launcher, self.settings, self.limits, log)
            self._warm[engine] = set()
        worker = self._workers[engine]
        if case not in self._warm[engine]:
            if engine == "parquet":
                self._write_parquet_of(case)
            if case.query.startswith("table_"):
                self._write_table_for(case)
            is_jvm = ENGINES[engine][0] in ("spark", "cohort", "no_jar") or engine == "glow-study"
            passes, seconds = _WARM_UP_OF_A_JVM if is_jvm else (1, 0)
            while passes > 0 or seconds > 0:
                seconds -= worker.ask("run", case.job(warm_up=True))["seconds"]
                passes -= 1
                worker.ask("release", case.job())
            self._warm[engine].add(case)
        return worker

    def _write_table_for(self, case: Case) -> None:
        load = replace(case, query="to_table")
        if load not in self._tables:
            self._ready_for(load).ask("run", load.job())
            self._tables.add(load)

    def _write_parquet_of(self, case: Case) -> None:
        if not (parquet_of(case.input, Copy.WHOLE) / "_SUCCESS").exists():
            ingest = Case("firesteel", "ingest", case.input)
            self._ready_for(ingest).ask("run", ingest.job())
