"""What jobs on a cohort need beside it, such as samples to drop, targets or a reference."""

from __future__ import annotations

import random
import subprocess
from collections import defaultdict
from pathlib import Path

from benchmarks.assemblies import rearranged, write_fasta

_TARGETS = 2000
_LONGEST_BLOCK = 8000
_SHARE_SWAPPED = 0.02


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
    write_fasta(out / "reference.fasta", _reference(vcf, 0))
    subprocess.run(["samtools", "faidx", out / "reference.fasta"], check=True)


def _write_for_lifting(vcf: Path, out: Path) -> None:
    out.mkdir(exist_ok=True)
    new, chains = rearranged(_reference(vcf, _SHARE_SWAPPED), _LONGEST_BLOCK, random.Random(0))
    (out / "to-new.chain").write_text(chains)
    write_fasta(out / "new.fasta", new)
    subprocess.run(["samtools", "faidx", out / "new.fasta"], check=True)
    subprocess.run(["samtools", "dict", "-o", out / "new.dict", out / "new.fasta"], check=True)


def _reference(vcf: Path, share_swapped: float) -> dict[str, str]:
    """Seeded random bases, with each row's REF in its place, or for some SNPs their ALT."""
    sites, chance = defaultdict(list), random.Random(0)
    for line in _bcftools("query", "-f", "%CHROM %POS0 %REF %ALT\n", vcf):
        contig, position, ref, alt = line.split()
        is_swapped = len(ref + alt) == 2 and alt in "ACGT" and chance.random() < share_swapped
        sites[contig].append((int(position), alt if is_swapped else ref))
    contigs = {}
    for contig, its_sites in sites.items():
        sequence = chance.choices("ACGT", k=max(at + len(bases) for at, bases in its_sites))
        for start, bases in its_sites:
            sequence[start : start + len(bases)] = bases
        contigs[contig] = "".join(sequence)
    return contigs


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
    "lift": _write_for_lifting,
}
