"""What jobs on a cohort need beside it, such as samples to drop, targets or a reference."""

from __future__ import annotations

import random
import subprocess
from collections import defaultdict
from pathlib import Path

_TARGETS = 2000


def _bcftools(*arguments: str | Path) -> list[str]:
    return subprocess.check_output(["bcftools", *arguments], text=True).splitlines()


def made_for(query: str, vcf: Path, folder: Path) -> Path:
    """The file or folder that this query needs, which is written if it is not there."""
    # bcftools tells targets that count from 0 by their name.
    path = folder / f"{vcf.name}.{query}{'.bed' if query == 'targets' else ''}"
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


def _write_split(vcf: Path, out: Path) -> None:
    """plink2 cannot split, so it is spared that work."""
    _bcftools("norm", "-m-", "--force", "-Oz", "-o", out, vcf)


def _write_targets(vcf: Path, out: Path) -> None:
    """Of an exon's length, each at a seeded row."""
    rows = [line.split() for line in _bcftools("query", "-f", "%CHROM %POS0\n", vcf)]
    chosen = sorted(random.Random(0).sample(range(len(rows)), min(_TARGETS, len(rows))))
    places = (rows[at] for at in chosen)
    out.write_text("".join(f"{name}\t{at}\t{int(at) + 150}\n" for name, at in places))


_WRITERS = {
    "to_plink": _write_split,
    "targets": _write_targets,
    "subset": _write_a_tenth_of_the_samples,
    "merge": _write_halves,
    "normalize": _write_for_normalizing,
}
