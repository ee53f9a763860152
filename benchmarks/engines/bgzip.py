"""The floor: inflating every block and checking its CRC, with no parsing."""

from __future__ import annotations

import subprocess

from benchmarks.engines.protocol import Findings, Job, Settings


class Bgzip:
    pid: int | None = None

    def __init__(self, settings: Settings) -> None:
        self._cores = settings.cores
        banner = subprocess.check_output(["bgzip", "--version"], text=True)
        self.versions = {"bgzip": banner.splitlines()[0].split()[-1]}

    def run(self, job: Job) -> None:
        subprocess.run(["bgzip", "-t", f"-@{self._cores}", job.path], check=True)

    def findings(self, job: Job) -> Findings:
        return Findings()

    def release(self) -> None:
        pass
