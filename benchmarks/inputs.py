"""The files to time, and what the suites must know about each."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks import text

_FORMATS = {
    "gff": "gff|gff3",
    "gtf": "gtf",
    "vcf": "vcf",
    "fastq": "fastq|fq",
    "fasta": "fasta|fa|fna|faa",
    "bcf": "bcf",
    "bgen": "bgen",
    "plink": "bed",
}
_BINARY = ("bcf", "bgen", "plink")
_REGION_BASES = 1000
FEW_SAMPLES = 10


@dataclass(frozen=True)
class Input:
    name: str
    format: str
    path: Path
    folder: Path  # Holds all that is derived from this version of the file.
    standard: bool  # One of the inputs of --folder.
    text_bytes: int | None = None  # A binary file has none of these.
    sample_count: int = 0
    few_samples: str = ""
    narrow_query: str | None = None
    region: str | None = None  # An SQL condition, met only within the file's first tenth.

    @property
    def is_text(self) -> bool:
        return self.format not in _BINARY

    @property
    def bgzf(self) -> bool:
        return text.is_bgzf(self.path)


def format_of(path: Path) -> str | None:
    for name, extensions in _FORMATS.items():
        if re.search(rf"\.({extensions})(\.(gz|bgz|bgzf|zst|bz2|xz))?$", path.name.lower()):
            return name
    return None


def in_folder(folder: Path, work: Path) -> list[Input]:
    """The standard inputs: text named NAME.FORMAT.bgz, and binary files by their whole names."""
    paths = sorted(folder.iterdir())
    names = {path: path.name for path in paths if format_of(path) in _BINARY}
    names |= {
        path: path.name.split(".")[0] for path in paths if path.suffix == ".bgz" and format_of(path)
    }
    if not names:
        raise ValueError(f"{folder} holds no file named NAME.FORMAT.bgz")
    return [describe(path, work, name, standard=True) for path, name in names.items()]


def describe(
    path: Path,
    work: Path,
    name: str | None = None,
    standard: bool = False,
    file_format: str | None = None,
) -> Input:
    """Reads the file through the first time that it is seen."""
    file_format = file_format or format_of(path)
    if file_format is None:
        raise ValueError(f"The name of {path} shows none of the formats {', '.join(_FORMATS)}")
    path, name, status = path.absolute(), name or path.name, path.stat()
    folder = work / f"{name}-{status.st_size}-{int(status.st_mtime)}"
    folder.mkdir(parents=True, exist_ok=True)
    survey = folder / "survey.json"
    if not survey.exists():
        survey.write_text(json.dumps({} if file_format in _BINARY else _survey(path, file_format)))
    return Input(name, file_format, path, folder, standard, **json.loads(survey.read_text()))


def _survey(path: Path, file_format: str) -> dict[str, Any]:
    header = []
    with text.unpacked(path) as stream:
        while (line := stream.readline()).startswith(b"#"):
            header.append(line)
        text_bytes = sum(map(len, header)) + len(line) + sum(map(len, text.chunks(stream)))
    is_vcf = file_format == "vcf"
    samples = header[-1].decode().rstrip().split("\t")[9:] if is_vcf and header else []
    narrow_query = None
    if file_format == "gff":
        narrow_query = "genes"
    elif samples:
        narrow_query = "calls"
    elif is_vcf and all(b"##INFO=<ID=%s," % key in b"".join(header) for key in (b"AF", b"AN")):
        narrow_query = "common"
    return {
        "text_bytes": text_bytes,
        "sample_count": len(samples),
        "few_samples": ",".join(samples[:: max(1, len(samples) // FEW_SAMPLES)][:FEW_SAMPLES]),
        "narrow_query": narrow_query,
        "region": _region(path, text_bytes // 10) if is_vcf else None,
    }


def _region(vcf: Path, within_bytes: int) -> str | None:
    sites = []
    with text.unpacked(vcf) as lines:
        for line in lines:
            within_bytes -= len(line)
            if within_bytes < 0:
                break
            if not line.startswith(b"#") and line.strip():
                name, position, _ = line.split(b"\t", 2)
                sites.append((name.decode(), int(position) - 1))
    if not sites:
        return None
    contig, start = sites[len(sites) // 2]
    end = start + _REGION_BASES
    if sites[-1][0] == contig:
        end = min(end, sites[-1][1])
    return f"contigName = '{contig}' AND start < {end} AND `end` > {start}" if end > start else None


def among(inputs: list[Input], names: tuple[str, ...]) -> list[Input]:
    """The standard inputs of these names, in this order, and then the user's text files."""
    standard = [each for name in names for each in inputs if each.standard and each.name == name]
    return standard + [each for each in inputs if not each.standard and each.is_text]
