"""Guesses a file's format for the command line. The readers never guess."""

from __future__ import annotations

import bz2
import glob
import gzip
import lzma
import re
import zlib
from pathlib import Path

EXTENSIONS = {
    "gff": ("gff", "gff3"),
    "gtf": ("gtf",),
    "vcf": ("vcf", "gvcf"),
    "fastq": ("fastq", "fq"),
    "fasta": ("fasta", "fa", "fna", "faa", "ffn", "frn", "fas"),
}
_COMPRESSION_SUFFIX = re.compile(r"\.(gz|gzip|bgz|bgzf|bz2|zst|zstd|xz|deflate|lz4|snappy)$")
_HEAD_BYTES = 1 << 16


def detect_format(path: str) -> str | None:
    """By the name, else by the first local file that tells, in a folder or a glob too."""
    if found := _from_name(path):
        return found
    matches = [Path(path)] if Path(path).exists() else sorted(map(Path, glob.glob(path)))
    for match in matches:
        if match.is_dir():
            found = next(filter(None, (_from_name(f.name) for f in sorted(match.rglob("*")))), None)
        else:
            found = _from_name(match.name) or _from_text(_head(match))
        if found:
            return found
    return None


def _from_name(name: str) -> str | None:
    _, dot, extension = _COMPRESSION_SUFFIX.sub("", name.lower()).rpartition(".")
    return next((form for form, known in EXTENSIONS.items() if dot and extension in known), None)


def _head(file: Path) -> str:
    with file.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    for magic, codec in ((b"\x1f\x8b", gzip), (b"BZh", bz2), (b"\xfd7zXZ", lzma)):
        if head.startswith(magic):
            try:
                with codec.open(file) as inflated:
                    head = inflated.read(_HEAD_BYTES)
            except (EOFError, OSError, zlib.error, lzma.LZMAError):
                return ""
            break
    encoding = "utf-16" if head.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    return head.decode(encoding, errors="replace")


def _from_text(text: str) -> str | None:
    comment_only_guess = None
    for line in text.splitlines():
        if line.startswith(("##fileformat=VCF", "#CHROM")):
            return "vcf"
        if line.startswith("##gff-version"):
            comment_only_guess = "gff"  # GTF files carry this line too
        if not line.strip() or line.startswith(("#", "track", "browser")):
            continue
        if line[0] in ">@":
            return "fasta" if line[0] == ">" else "fastq"
        columns = line.split("\t")
        if len(columns) >= 8 and columns[3].strip().isdigit():
            return "gtf" if re.match(r'\s*[^\s=;"]+ +[^\s=]', "".join(columns[8:9])) else "gff"
        break
    return comment_only_guess
