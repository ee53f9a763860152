"""Numbers that two exports of a cohort share only if they hold the same calls."""

from __future__ import annotations

import hashlib
import subprocess
import tempfile
from pathlib import Path

from benchmarks.engines.protocol import Findings, Job
from benchmarks.engines.records import records_of

# Each query's format, and the end of its file's name.
EXPORTS = {
    "to_plink": ("plink", ".bed"),
    "to_bgen": ("bgen", ".bgen"),
    "to_bcf": ("bcf", ".bcf"),
    "targets": ("vcf", ".vcf"),
}


def export_of(job: Job) -> tuple[str, str]:
    """The format and the path."""
    kind, suffix = EXPORTS[job.query.removeprefix("table_")]
    return kind, job.output + suffix


def findings_of(job: Job) -> Findings:
    kind, path = export_of(job)
    if kind == "bgen":
        with tempfile.TemporaryDirectory() as folder:
            export = ["--export", "Av", "--out", f"{folder}/out", "--silent"]
            subprocess.run(["plink2", "--bgen", path, "ref-first", *export], check=True)
            facts = _digest(Path(folder, "out.traw"))
    else:
        facts = _digest(Path(path)) if kind == "plink" else records_of(path, job).facts
    return Findings(facts, output_bytes=Path(path).stat().st_size)


def _digest(file: Path) -> dict[str, float]:
    return {"digest of the calls": int(hashlib.sha256(file.read_bytes()).hexdigest()[:12], 16)}
