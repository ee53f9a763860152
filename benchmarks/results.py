"""Measurements on disk. Runs add to one file, so that a report can span Sparks and sittings."""

from __future__ import annotations

import json
import os
import platform
import re
import statistics
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from pathlib import Path

import psutil

from benchmarks.cases import SPARK_ENGINES, Case
from benchmarks.inputs import Input


@dataclass
class Measurement:
    key: str
    subject: str
    spark: str | None
    runs: list[float] = field(default_factory=list)
    peak_rss: int | None = None
    peak_native: int | None = None
    output_bytes: int | None = None
    facts: dict[str, float] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    failure: str | None = None

    @property
    def seconds(self) -> float | None:
        return statistics.median(self.runs) if self.runs else None


def spark_of(case: Case, spark: str) -> str | None:
    """A peer outside Spark has one measurement, which stands beside every Spark's."""
    return spark if case.engine in SPARK_ENGINES else None


class Results:
    def __init__(self, path: Path, inputs: list[Input]) -> None:
        self._path = path
        saved = json.loads(path.read_text()) if path.exists() else {}
        self.machine: str = saved.get("machine", _this_machine())
        self.sizes: dict[str, dict[str, int]] = saved.get("inputs", {})
        self.measurements = [Measurement(**fields) for fields in saved.get("measurements", [])]
        for source in inputs:
            size = {"text_bytes": source.text_bytes, "file_bytes": source.path.stat().st_size}
            if self.sizes.setdefault(source.name, size) != size:
                raise ValueError(f"{path} is about another {source.name}: name another --out")

    @property
    def sparks(self) -> list[str]:
        return sorted({each.spark for each in self.measurements if each.spark})

    def get(self, case: Case, spark: str) -> Measurement | None:
        wanted = (case.key, spark_of(case, spark))
        return next((each for each in self.measurements if (each.key, each.spark) == wanted), None)

    def add(self, new: Measurement) -> None:
        if self.machine != _this_machine():
            raise ValueError(f"{self._path} is about another machine: name another --out")
        kept = [old for old in self.measurements if (old.key, old.spark) != (new.key, new.spark)]
        self.measurements = [*kept, new]
        measurements = [asdict(each) for each in self.measurements]
        saved = {"machine": self.machine, "inputs": self.sizes, "measurements": measurements}
        unfinished = self._path.with_suffix(".unfinished")
        unfinished.write_text(json.dumps(saved, indent=1) + "\n")
        unfinished.replace(self._path)

    def disagreements(self) -> list[str]:
        claims: dict[tuple[str, str], dict[float, list[str]]] = defaultdict(dict)
        for each in self.measurements:
            who = f"{each.key} on Spark {each.spark}" if each.spark else each.key
            for fact, value in each.facts.items():
                claims[each.subject, fact].setdefault(value, []).append(who)
        return [
            f"{subject}: `{fact}` is "
            + " but ".join(f"{value} by {', '.join(who)}" for value, who in values.items())
            for (subject, fact), values in claims.items()
            if len(values) > 1
        ]


def _this_machine() -> str:
    cpu_info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu_info.read_text()) if cpu_info.exists() else None
    processor = model[1] if model else platform.processor()
    memory = psutil.virtual_memory().total / 2**30
    system = f"{platform.system()} {platform.machine()}"
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB of memory, {system}"
