"""Inputs that are made from a seed, once."""

from __future__ import annotations

import random
from collections.abc import Iterator
from pathlib import Path

from benchmarks import text
from benchmarks.inputs import Input, describe


def variants(annotation: Input, count: int, work: Path) -> Input:
    """Seeded sites, spread evenly over what the annotation covers; a tenth are deletions."""
    path = annotation.folder / f"variants-{count}.vcf"
    if not path.exists():
        spans = _spans(annotation.path)
        chance = random.Random(0)
        contigs = chance.choices(list(spans), [len(span) for span in spans.values()], k=count)
        lines = ["##fileformat=VCFv4.3\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"]
        for contig, position in sorted((name, chance.choice(spans[name])) for name in contigs):
            alleles = "A\tC" if chance.random() < 0.9 else f"A{'C' * chance.randint(1, 20)}\tA"
            lines.append(f"{contig}\t{position}\t.\t{alleles}\t.\t.\t.\n")
        path.write_text("".join(lines))
    return describe(path, work, name=f"{count}-variants-on-{annotation.name}")


def intervals(text_bytes: int, work: Path) -> Input:
    """Seeded, sorted BED of six columns, as plain text so that Spark's own reader can split it."""
    path = work / f"intervals-{text_bytes}.bed"
    if not path.exists():
        chance, unfinished = random.Random(0), work / "unfinished.bed"
        with unfinished.open("w") as file:
            for contig in range(1, 23):
                start = size = 0
                while size < text_bytes / 22:
                    start += chance.randrange(1000)
                    place = f"chr{contig}\t{start}\t{start + chance.randrange(50, 2000)}"
                    rest = f"peak{size}\t{chance.randrange(1000)}\t{chance.choice('+-')}"
                    size += file.write(f"{place}\t{rest}\n")
        unfinished.rename(path)
    return describe(path, work, "intervals", standard=True, file_format="bed")


def cohort(samples: int, genotypes: int, work: Path) -> Input:
    """Seeded calls, with most alleles rare and one call in 500 missing. The names are random."""
    path = work / f"cohort-{samples}-{genotypes}.vcf.bgz"
    if not path.exists():
        work.mkdir(parents=True, exist_ok=True)
        text.pack(_cohort_lines(samples, max(1, genotypes // samples)), work / "unfinished.bgz")
        (work / "unfinished.bgz").rename(path)
    return describe(path, work, f"samples-{samples}", standard=True)


def _cohort_lines(samples: int, sites: int) -> Iterator[bytes]:
    chance = random.Random(0)
    names = "\t".join(map(str, chance.sample(range(10**6, 10**7), samples)))
    yield b"##fileformat=VCFv4.2\n##contig=<ID=1>\n"
    yield b'##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">\n'
    yield f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t{names}\n".encode()
    for site in range(1, sites + 1):
        calls = bytearray(b"\t0/0" * samples)
        for allele in chance.choices(
            range(2 * samples), k=round(samples / 2500 ** chance.random())
        ):
            calls[2 * allele + 1] = ord("1")
        for sample in chance.choices(range(samples), k=samples // 500):
            calls[4 * sample : 4 * sample + 4] = b"\t./."
        yield b"1\t%d\tv%d\tA\tG\t.\t.\t.\tGT%b\n" % (100 * site, site, bytes(calls))


def _spans(annotation: Path) -> dict[str, range]:
    spans: dict[str, range] = {}
    with text.unpacked(annotation) as lines:
        for cells in (line.split(b"\t") for line in lines if not line.startswith(b"#")):
            if len(cells) >= 8:
                contig, feature = cells[0].decode(), range(int(cells[3]), int(cells[4]) + 1)
                span = spans.get(contig, feature)
                spans[contig] = range(min(span.start, feature.start), max(span.stop, feature.stop))
    if not spans:
        raise ValueError(f"{annotation} has no features")
    return spans
