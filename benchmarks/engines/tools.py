"""Reference tools, each given every core."""

from __future__ import annotations

import subprocess
from pathlib import Path

from benchmarks.engines.exports import EXPORTS, export_of, findings_of
from benchmarks.engines.protocol import Findings, Job, Settings
from benchmarks.engines.records import EDITS, records_of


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
        if job.query in EXPORTS:
            return findings_of(job)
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
        if job.query in EXPORTS:
            how = ["-Ob", "--threads", self._cores] if job.query == "to_bcf" else ["-R", job.extra]
            return ["view", *how, "-o", export_of(job)[1], job.path]
        output = ["-Oz", "--threads", self._cores, "-o", job.output]
        halves = [f"{job.extra}/{number}.vcf.gz" for number in range(2)]
        reference = f"{job.extra}/reference.fasta"
        return {
            "to_vcf": ["view", *output, job.path],
            "mask": ["+fill-tags", *output, "--", "-t", "AC,AN,AF"],
            "subset": ["view", "-S", f"^{job.extra}", *output, job.path],
            "normalize": ["norm", "-m-", "-f", reference, *output, f"{job.extra}/cohort.vcf.gz"],
            "merge": ["merge", "-m", "none", *output, *halves],
        }[job.query]

    def run(self, job: Job) -> None:
        if job.query != "mask":
            super().run(job)
            return
        rule = ["-t", "q", "-n", ".", "-i", "FMT/DP<10 | FMT/GQ<20"]
        masking = [self.name, "+setGT", "-Ou", "--threads", self._cores, job.path, "--", *rule]
        with subprocess.Popen(masking, stdout=subprocess.PIPE) as first:
            subprocess.run([self.name, *self._arguments(job)], stdin=first.stdout, check=True)
        if first.returncode:
            raise subprocess.CalledProcessError(first.returncode, masking)

    def findings(self, job: Job) -> Findings:
        return records_of(job.output, job) if job.query in EDITS else super().findings(job)


class Plink2(_Tool):
    name = "plink2"

    def _arguments(self, job: Job) -> list[str]:
        work = {
            "qc": ["--vcf", job.path, "--freq", "--hardy", "--missing"],
            "to_plink": ["--vcf", job.extra, "--vcf-half-call", "missing", "--make-bed"],
            "to_bgen": [
                "--bgen",
                job.path,
                "ref-first",
                "--export",
                "bgen-1.2",
                "bits=8",
                "ref-first",
            ],
        }[job.query]
        return [*work, "--allow-extra-chr", "--threads", self._cores, "--out", job.output]
