"""The measurements of one run."""

from __future__ import annotations

import json
import os
import platform
import re
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from pathlib import Path

import psutil

from benchmarks.cases import Case, Measure, Row

_OURS = ("firesteel ", "jar-on-4 ", "python-on-4 ", "read_arrow ", "table ", "delta ")


@dataclass
class Measurement:
    row: str
    key: str
    subject: str
    runs: dict[str, list[float]] = field(
        default_factory=dict
    )  # By measure, a value for each round.
    facts: dict[str, float] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    failure: str | None = None

    @property
    def is_ours(self) -> bool:
        return self.key.startswith(_OURS)

    def add(self, measure: Measure, value: float | None) -> None:
        if value is not None:
            self.runs.setdefault(measure, []).append(value)


@dataclass
class Results:
    machine: str
    measurements: list[Measurement] = field(default_factory=list)
    minutes: float = 0

    @classmethod
    def new(cls) -> Results:
        cpu_info = Path("/proc/cpuinfo")
        text = cpu_info.read_text() if cpu_info.exists() else ""
        model = re.search(r"model name\s*: (.*)", text)
        processor = model[1] if model else platform.processor()
        memory = psutil.virtual_memory().total / 2**30
        system = f"{platform.system()} {platform.machine()}"
        return cls(f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB of memory, {system}")

    @classmethod
    def load(cls, path: Path) -> Results:
        saved = json.loads(path.read_text())
        return cls(**saved | {"measurements": [Measurement(**m) for m in saved["measurements"]]})

    def save(self, path: Path) -> None:
        unfinished = path.with_suffix(".unfinished")
        unfinished.write_text(json.dumps(asdict(self), indent=1) + "\n")
        unfinished.replace(path)

    def get(self, row: Row, case: Case) -> Measurement | None:
        wanted = (row.key, case.key)
        return next((each for each in self.measurements if (each.row, each.key) == wanted), None)

    def damage_by(self, peer: Measurement) -> str | None:
        """How the file that a peer wrote differs from its input, as we read that."""
        if peer.is_ours or "output_bytes" not in peer.runs:
            return None
        ours = (each for each in self.measurements if each.is_ours and each.subject == peer.subject)
        right = {fact: value for each in ours for fact, value in each.facts.items()}
        wrong = [fact for fact, value in peer.facts.items() if right.get(fact, value) != value]
        if "sites" in wrong:
            return f"kept {peer.facts['sites']:,} sites, not {right['sites']:,}"
        if "rows" in wrong and peer.facts["rows"] < right["rows"]:
            return f"lost {1 - peer.facts['rows'] / right['rows']:.0%} of rows"
        return f"changed {', '.join(wrong)}" if wrong else None

    def disagreements(self) -> list[str]:
        claims: dict[tuple[str, str], dict[float, list[str]]] = defaultdict(dict)
        for each in self.measurements:
            if self.damage_by(each):  # Its cell says so.
                continue
            for fact, value in each.facts.items():
                claims[each.subject, fact].setdefault(value, []).append(each.key)
        return [
            f"{subject}: `{fact}` is "
            + " but ".join(f"{value} by {', '.join(who)}" for value, who in values.items())
            for (subject, fact), values in claims.items()
            if len(values) > 1
        ]
