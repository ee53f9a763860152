"""Seeded gVCFs, and a plain, slow way to combine them."""

import gzip
import random
import subprocess
from itertools import combinations_with_replacement
from typing import NamedTuple

from genomic_text import COLUMNS, bgzf

BIN = 1 << 14
CONTIGS = {"2": 7 * BIN + 5, "10": BIN, "X": 3 * BIN}
UNSEEN = {"<NON_REF>", "<*>", "."}
KEYS = ["INFO END 1 Integer", "FORMAT GT 1 String", "FORMAT DP 1 Integer"]
KEYS += ["FORMAT AD R Integer", "FORMAT PL G Integer", "FORMAT LEN 1 Integer"]


class Record(NamedTuple):
    contig: str
    start: int
    end: int
    alleles: list
    calls: list
    depth: int
    qual: int = 0
    depths: tuple = ()
    likelihoods: tuple = ()

    @property
    def is_block(self):
        return set(self.alleles[1:]) <= UNSEEN


def bases(start, count):
    return "".join("ACGT"[at * at % 7 % 4] for at in range(start, start + count))


def genotypes(alleles, ploidy):
    """In VCF's order."""
    return sorted(combinations_with_replacement(alleles, ploidy), key=lambda it: it[::-1])


def variant(rng, contig, start, ploidy, unseen):
    ref = bases(start, rng.choice([1, 1, 1, 2, 4]))
    choices = sorted({ref[0], ref + "A", ref + "TT", *(it + ref[1:] for it in "ACGT")} - {ref})
    alleles = [ref, *rng.sample(choices, rng.choice([1, 1, 2])), *[unseen] * (unseen != ".")]
    calls = [rng.randrange(-1, len(alleles)) for _ in range(ploidy)]
    counts = len(alleles), len(genotypes(range(len(alleles)), ploidy))
    lists = ([rng.randrange(99) for _ in range(count)] for count in counts)
    numbers = rng.randrange(40), rng.randrange(1, 10**6)
    return Record(contig, start, start + len(ref), alleles, calls, *numbers, *lists)


def records(rng, sites):
    unseen, is_male = rng.choice(sorted(UNSEEN)), rng.random() < 0.5
    for contig, length in CONTIGS.items():
        at, ploidy = rng.choice([0, 0, 40, length]), 1 if contig == "X" and is_male else 2
        # Some have one block that is longer than any task's range.
        own = [it for it in sites[contig] if rng.random() < 0.4] if rng.random() < 0.8 else []
        while at < length:
            if at in own:
                found = [variant(rng, contig, at, ploidy, unseen)]
                found += [variant(rng, contig, at, ploidy, unseen)] * (rng.random() < 0.1)
                yield from found
                at = rng.choice([at + 1, found[0].end])
                continue
            ends = [it + rng.randrange(2) for it in sites[contig] if it > at][: 3 if own else 0]
            end = min([rng.choice([*ends, length]), *(it for it in own if it > at)])
            if rng.random() < 0.95:
                calls = rng.choice([[0] * ploidy] * 6 + [[-1] * ploidy, []])
                yield Record(contig, at, end, [bases(at, 1), unseen], calls, rng.randrange(9))
            at = end


def cohort(seed, samples=7):
    rng = random.Random(seed)
    sites = {}
    for contig, length in CONTIGS.items():
        edges = [edge + step for edge in range(0, length + 1, BIN) for step in (-2, -1, 0, 1)]
        chosen = {*edges, length - 1, *(rng.randrange(length) for _ in range(length // 900))}
        sites[contig] = sorted(it for it in chosen if 0 <= it < length and rng.random() < 0.7)
    return {f"S{number}": list(records(rng, sites)) for number in range(samples)}


def text(name, records, uses_len=False):
    lines = [f"##fileformat=VCFv4.{5 if uses_len else 2}"]
    lines += [f"##contig=<ID={contig},length={length}>" for contig, length in CONTIGS.items()]
    for section, key, number, kind in map(str.split, KEYS[: None if uses_len else -1]):
        lines.append(f'##{section}=<ID={key},Number={number},Type={kind},Description="">')
    lines.append(f"{COLUMNS}\tFORMAT\t{name}")
    for it in records:
        by_len = uses_len and it.is_block and it.alleles[1] != "."
        values = {
            "GT": "/".join("." if call < 0 else str(call) for call in it.calls),
            "DP": str(it.depth),
            "AD": ",".join(map(str, it.depths)),
            "PL": ",".join(map(str, it.likelihoods)),
            "LEN": str(it.end - it.start) * by_len,
        }
        values = {key: value for key, value in values.items() if value}
        info = f"END={it.end}" if it.is_block and not by_len else "."
        site = [it.contig, it.start + 1, ".", it.alleles[0], ",".join(it.alleles[1:])]
        cells = [*site, it.qual or ".", ".", info, ":".join(values), ":".join(values.values())]
        lines.append("\t".join(map(str, cells)))
    return "\n".join(lines) + "\n"


def save(folder, cohort, forms):
    """Each file gets the next of these forms."""
    folder.mkdir(parents=True, exist_ok=True)
    for number, (name, records) in enumerate(cohort.items()):
        form = forms[number % len(forms)]
        whole = text(name, records, form == "len")
        path = folder / f"{name}.g.vcf{'' if form in ('text', 'len', 'bcf') else '.gz'}"
        packed = gzip.compress(whole.encode()) if form == "gzip" else bgzf(whole, 700)
        path.write_bytes(packed if path.suffix == ".gz" else whole.encode())
        if form in ("tbi", "csi"):
            subprocess.run(["tabix", *["-C"] * (form == "csi"), "-p", "vcf", path], check=True)
        if form == "bcf":
            subprocess.run(["bcftools", "view", "-Ob", "-o", f"{path}.bcf", path], check=True)
            path.unlink()
    return str(folder)


def moved(record, alleles):
    """Its calls, AD and PL, over these alleles."""
    suffix = alleles[0][len(record.alleles[0]) :]
    own = [it if it in UNSEEN else it + suffix for it in record.alleles]
    new = [alleles.index(it) if it in alleles else -1 for it in own]
    depths = [record.depths[own.index(it)] if it in own else 0 for it in alleles]
    old = [own.index(it) if it in own else new.index(-1) if -1 in new else -1 for it in alleles]
    by_genotype = dict(zip(genotypes(range(len(own)), len(record.calls)), record.likelihoods))
    wanted = genotypes(range(len(alleles)), len(record.calls))
    likelihoods = [by_genotype.get(tuple(sorted(old[at] for at in it))) for it in wanted]
    return [[*new, -1][call] for call in record.calls], depths, likelihoods


def joined(calls):
    counted = list({tuple(sorted(it)): it for it in reversed(calls) if any(it)}.values())
    if len(counted) < 2:
        return (counted or calls)[0]
    alts = [[allele for allele in it if allele > 0] for it in counted]
    every, ploidy = [allele for it in alts for allele in it], len(calls[0])
    if not all(alts) or len(every) > ploidy or len(set(every)) < len(every):
        return [-1] * ploidy
    return sorted(every)


def combined(cohort):
    """Each row's place and alleles, its QUAL and AN, and each sample's GT, DP, AD and PL."""
    places = {it[:2] for each in cohort.values() for it in each if not it.is_block}
    for contig, start in sorted(places, key=lambda it: (list(CONTIGS).index(it[0]), it[1])):
        over = [
            [it for it in each if it.contig == contig and it.start <= start < it.end]
            for each in cohort.values()
        ]
        own = [[it for it in some if it.start == start and not it.is_block] for some in over]
        variants = [it for some in own for it in some]
        ref = max((it.alleles[0] for it in variants), key=len)
        alts = {
            alt + ref[len(it.alleles[0]) :]
            for it in variants
            for alt in set(it.alleles[1:]) - UNSEEN
        }
        samples = []
        for mine, some in zip(own, over):
            if mine:
                mine.sort(key=lambda it: -it.qual)
                each = [moved(it, [ref, *sorted(alts)]) for it in mine]
                samples.append([joined([it[0] for it in each]), mine[0].depth, *each[0][1:]])
            elif block := next((it for it in some if it.is_block), None):
                calls = [call if block.depth else -1 for call in block.calls or [-1, -1]]
                samples.append([calls, block.depth, None, None])
            else:
                samples.append(None)
        ploidy = max(len(it[0]) for it in samples if it)
        samples = [it or [[-1] * ploidy, None, None, None] for it in samples]
        called = sum(call >= 0 for it in samples for call in it[0])
        yield [contig, start, ref, sorted(alts), max(it.qual for it in variants), called, samples]


def as_combined(rows):
    """From dictionaries, in Glow's layout."""
    site = ["contigName", "start", "referenceAllele", "alternateAlleles", "qual", "INFO_AN"]
    fields = ["calls", "depth", "alleleDepths", "phredLikelihoods"]
    return [
        [*(row[name] for name in site), [[it[name] for name in fields] for it in row["genotypes"]]]
        for row in rows
    ]
