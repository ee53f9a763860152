"""One engine's process, seen from outside: its replies, its memory, and its limits."""

from __future__ import annotations

import contextlib
import json
import os
import select
import signal
import subprocess
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import psutil

from benchmarks.engines.protocol import Job, Settings

CHECKOUT = Path(__file__).resolve().parents[1]
_SAMPLE_SECONDS = 0.05


@dataclass(frozen=True)
class Limits:
    seconds: float
    memory_bytes: int


@dataclass(frozen=True)
class Launcher:
    python: str
    checkout: Path = CHECKOUT  # Whose Firesteel is timed.


class WorkerFailed(Exception):
    """The message is short enough for a table's cell; the worker's log has the rest."""


class Worker:
    def __init__(
        self, engine: str, launcher: Launcher, settings: Settings, limits: Limits, log: Path
    ):
        self.peak_rss: int | None = None
        self._limits = limits
        self._watched: psutil.Process | None = None
        paths = os.pathsep.join([str(CHECKOUT), str(launcher.checkout / "python")])
        with log.open("ab") as errors:
            self._process = subprocess.Popen(
                [launcher.python, "-m", "benchmarks.engines", engine, json.dumps(asdict(settings))],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                cwd=log.parent,
                env=os.environ | {"PYTHONPATH": paths},
                text=True,
                start_new_session=True,
            )
        try:
            greeting = self._reply()
        except BaseException:
            self.stop()
            raise
        self.versions: dict[str, str] = greeting["versions"]
        self._watched = psutil.Process(greeting["pid"]) if greeting["pid"] else None

    def ask(self, action: str, job: Job) -> Any:
        """Leaves in `peak_rss` the most memory that the engine held while it answered."""
        assert self._process.stdin
        self.peak_rss = None
        try:
            print(json.dumps([action, asdict(job)]), file=self._process.stdin, flush=True)
        except BrokenPipeError:
            raise WorkerFailed("failed") from None
        return self._reply()

    def cpu_seconds(self) -> float:
        with contextlib.suppress(psutil.NoSuchProcess):
            return sum(self._watched.cpu_times()[:2]) if self._watched else 0
        return 0

    def stop(self) -> None:
        """Ends the worker's own process group, which includes its JVM."""
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGTERM)
        self._process.wait()
        if self._watched and psutil.wait_procs([self._watched], timeout=2)[1]:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)

    def _reply(self) -> Any:
        assert self._process.stdout
        deadline = time.monotonic() + self._limits.seconds
        while True:
            answered = select.select([self._process.stdout], [], [], _SAMPLE_SECONDS)[0]
            self._sample()
            if answered:
                break
            if time.monotonic() > deadline:
                raise WorkerFailed(f"over {self._limits.seconds:g} s")
        if line := self._process.stdout.readline():
            return json.loads(line)
        raise WorkerFailed("failed")

    def _sample(self) -> None:
        if self._watched:
            with contextlib.suppress(psutil.NoSuchProcess):
                self.peak_rss = max(self.peak_rss or 0, self._watched.memory_info().rss)
        if (self.peak_rss or 0) > self._limits.memory_bytes:
            raise WorkerFailed(f"over {self._limits.memory_bytes / 1e9:.3g} GB")
