"""`read_arrow`, into memory or a batch at a time."""

from __future__ import annotations

import os
from typing import Any

import pyarrow
import pyarrow.compute as pc

from benchmarks.engines.protocol import Findings, Job, Settings
from firesteel import read_arrow


class ReadArrow:
    def __init__(self, settings: Settings) -> None:
        self.versions = {"pyarrow": pyarrow.__version__}
        self.pid: int | None = os.getpid()
        self._table: Any = None
        self._rows = 0

    def run(self, job: Job) -> None:
        reader = read_arrow(job.path, job.format)
        if job.query == "drain":
            self._rows = sum(map(len, reader))
        else:
            self._table = reader.read_all()

    def findings(self, job: Job) -> Findings:
        if self._table is None:
            return Findings({"rows": self._rows / job.repeats})
        sums = {f"{name}s": pc.sum(self._table[name]).as_py() for name in ("start", "end")}
        return Findings({"rows": len(self._table), **sums})

    def release(self) -> None:
        self._table = None
