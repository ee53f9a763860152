"""What the edits of a cohort need beside it: samples to drop, its two halves, and a reference."""

from __future__ import annotations

import random
import subprocess
from collections import defaultdict
from pathlib import Path


def _bcftools(*arguments: str | Path) -> list[str]:
    return subprocess.check_output(["bcftools", *arguments], text=True).splitlines()


def made_for(query: str, vcf: Path, folder: Path) -> Path:
    """The file or folder that this query needs, which is written if it is not there."""
    path = folder / f"{vcf.name}.{query}"
    if query in _WRITERS and not path.exists():
        print(f"Making {path}", flush=True)
        unfinished = folder / f"unfinished.{query}"
        _WRITERS[query](vcf, unfinished)
        unfinished.rename(path)
    return path


def _write_a_tenth_of_the_samples(vcf: Path, out: Path) -> None:
    out.write_text("".join(f"{name}\n" for name in _bcftools("query", "-l", vcf)[::10]))


def _write_halves(vcf: Path, out: Path) -> None:
    names = sorted(_bcftools("query", "-l", vcf))
    out.mkdir(exist_ok=True)
    for number, half in enumerate([names[: len(names) // 2], names[len(names) // 2 :]]):
        (out / "_names").write_text("\n".join(half) + "\n")
        _bcftools("view", "-S", out / "_names", "-Oz", "-o", out / f"{number}.vcf.gz", vcf)
        _bcftools("index", "-ft", out / f"{number}.vcf.gz")


def _write_for_normalizing(vcf: Path, out: Path) -> None:
    """GATK 3 declares AD with no Number, and bcftools would then leave it uncut."""
    out.mkdir(exist_ok=True)
    header = "\n".join(_bcftools("view", "-h", vcf)) + "\n"
    (out / "header").write_text(header.replace("<ID=AD,Number=.", "<ID=AD,Number=R"))
    _bcftools("reheader", "-h", out / "header", "-o", out / "cohort.vcf.gz", vcf)
    _write_reference(vcf, out / "reference.fasta")
    subprocess.run(["samtools", "faidx", out / "reference.fasta"], check=True)


def _write_reference(vcf: Path, out: Path) -> None:
    """Seeded random bases, with each row's REF in its place."""
    sites, chance = defaultdict(list), random.Random(0)
    for line in _bcftools("query", "-f", "%CHROM %POS0 %REF\n", vcf):
        contig, position, bases = line.split()
        sites[contig].append((int(position), bases))
    with out.open("w") as file:
        for contig, its_sites in sites.items():
            sequence = chance.choices("ACGT", k=max(at + len(bases) for at, bases in its_sites))
            for start, bases in its_sites:
                sequence[start : start + len(bases)] = bases
            lines = ("".join(sequence[at : at + 60]) for at in range(0, len(sequence), 60))
            file.write("\n".join([f">{contig}", *lines, ""]))


_WRITERS = {
    "subset": _write_a_tenth_of_the_samples,
    "merge": _write_halves,
    "normalize": _write_for_normalizing,
}
