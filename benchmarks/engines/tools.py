"""Reference tools, each given every core."""

from __future__ import annotations

import subprocess
from pathlib import Path

from benchmarks.engines.protocol import Findings, Job, Settings


class _Tool:
    pid: int | None = None
    name: str

    def __init__(self, settings: Settings) -> None:
        self._cores = str(settings.cores)
        banner = subprocess.check_output([self.name, "--version"], text=True).splitlines()[0]
        self.versions = {self.name: next(word for word in banner.split() if "." in word)}

    def _arguments(self, job: Job) -> list[str]:
        raise NotImplementedError

    def run(self, job: Job) -> None:
        subprocess.run([self.name, *self._arguments(job)], check=True)

    def findings(self, job: Job) -> Findings:
        output = Path(job.output)
        return Findings(output_bytes=output.stat().st_size if output.is_file() else None)

    def release(self) -> None:
        pass


class Bgzip(_Tool):
    """The floor: inflating every block and checking its CRC, with no parsing."""

    name = "bgzip"

    def _arguments(self, job: Job) -> list[str]:
        return ["-t", f"-@{self._cores}", job.path]


class Bcftools(_Tool):
    name = "bcftools"

    def _arguments(self, job: Job) -> list[str]:
        return ["view", "-Oz", "--threads", self._cores, "-o", job.output, job.path]


class Plink2(_Tool):
    name = "plink2"

    def _arguments(self, job: Job) -> list[str]:
        reports = ["--freq", "--hardy", "--missing", "--allow-extra-chr"]
        return ["--vcf", job.path, *reports, "--threads", self._cores, "--out", job.output]
