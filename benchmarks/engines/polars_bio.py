"""polars-bio, reading a whole file into memory."""

from __future__ import annotations

import os
from importlib.metadata import version
from typing import Any

import polars as pl
import polars_bio as pb

from benchmarks.engines.protocol import Findings, Job, Settings


class PolarsBio:
    def __init__(self, settings: Settings) -> None:
        pb.set_option("datafusion.execution.target_partitions", settings.cores)
        self.versions = {"polars-bio": version("polars-bio")}
        self.pid: int | None = os.getpid()
        self._frame: Any = None

    def run(self, job: Job) -> None:
        self._frame = getattr(pb, f"read_{job.format}")(job.path, use_zero_based=True)

    def findings(self, job: Job) -> Findings:
        sums = {f"{name}s": pl.col(name).cast(pl.Int64).sum() for name in ("start", "end")}
        return Findings(self._frame.select(rows=pl.len(), **sums).row(0, named=True))

    def release(self) -> None:
        self._frame = None
