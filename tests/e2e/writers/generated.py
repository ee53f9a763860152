"""Seeded files of every format that is read, with the values that they hold."""

import itertools
import math
import random
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from binary_files import bgen, bgen_block
from genomic_text import COLUMNS

SAMPLES = ["Zoë", "s 2", "a"]
CONTIGS = ["chr2", "chr10", "X"]

# Key, Number and Type.
INFO = [
    ("DP", "1", "Integer"),
    ("AF", "A", "Float"),
    ("RS", "R", "String"),
    ("PAIR", "2", "Integer"),
    ("ANY", ".", "Float"),
    ("NOTE", "1", "String"),
    ("SEEN", "0", "Flag"),
]
FORMAT = [
    ("AD", "R", "Integer"),
    ("PL", "G", "Integer"),
    ("XA", "A", "Float"),
    ("W", "1", "String"),
]


class Site(NamedTuple):
    """What a VCF is to say of a variant from BGEN or PLINK."""

    contig: str
    position: int
    names: str
    ref: str
    alt: str
    calls: list
    probabilities: list


def places(dice, count):
    return [(contig, at) for contig in CONTIGS for at in sorted(dice.sample(range(1, 9000), count))]


def vcf(seed):
    dice = random.Random(seed)

    def value(number, kind, alts, ploidy):
        by_number = {"A": alts, "R": alts + 1, "G": math.comb(alts + ploidy, ploidy)}
        count = by_number.get(number) or (dice.randint(1, 3) if number == "." else int(number))
        item = {
            "Integer": lambda: str(dice.randrange(-9, 2**31)),
            "Float": lambda: f"{dice.uniform(-1, 1) * 10.0 ** dice.randrange(-20, 20):.5g}",
            "String": lambda: "".join(dice.choices(["a", "é", "%3B", "%2C", "%25", "|", "7"], k=3)),
        }[kind]
        missing = dice.choice([0, 0, 0.3, 1] if number not in ".1" else [0])
        return ",".join("." if dice.random() < missing else item() for _ in range(count))

    def sample(alts):
        ploidy = dice.choice([1, 2, 2, 2, 3])
        calls = dice.choice("/|").join(dice.choices([".", *map(str, range(alts + 1))], k=ploidy))
        values = [value(number, kind, alts, ploidy) for _, number, kind in FORMAT]
        return ":".join([calls, *values][: dice.choice([1, 3, 5, 5])])

    lines = ["##fileformat=VCFv4.3", "##reference=made-up", '##ALT=<ID=DEL,Description="Gone">']
    lines += [f"##contig=<ID={name},length={10000 + n}>" for n, name in enumerate(CONTIGS)]
    lines += [f'##FILTER=<ID={name},Description="Failed {name}">' for name in ("q1", "q2")]
    for section, keys in [
        ("INFO", [*INFO, ("END", "1", "Integer")]),
        ("FORMAT", [("GT", "1", "String"), *FORMAT]),
    ]:
        for key, number, kind in keys:
            lines.append(
                f'##{section}=<ID={key},Number={number},Type={kind},Description="Of {key}">'
            )
    lines.append("\t".join([COLUMNS, "FORMAT", *SAMPLES]))
    for contig, position in places(dice, 15):
        alts = dice.sample(["C", "GT", "*", "<DEL>", "A]X:9]"], dice.randint(1, 3))
        info = [
            key if kind == "Flag" else f"{key}={value(number, kind, len(alts), 2)}"
            for key, number, kind in INFO
            if dice.random() < 0.7
        ]
        info += [f"END={position + dice.randrange(1, 900)}"] * ("<DEL>" in alts)
        cells = [contig, position, dice.choice([".", "rs1", "rs1;x2"]), dice.choice(["A", "ACC"])]
        cells += [",".join(alts), dice.choice([".", 0, 29.5]), dice.choice([".", "PASS", "q1;q2"])]
        cells += [";".join(info) or ".", ":".join(["GT", *(key for key, _, _ in FORMAT)])]
        lines.append("\t".join(map(str, [*cells, *(sample(len(alts)) for _ in SAMPLES)])))
    return "\n".join(lines) + "\n"


def genotypes_in_order(alleles, ploidy):
    every = itertools.combinations_with_replacement(range(alleles), ploidy)
    return sorted(every, key=lambda genotype: genotype[::-1])


def bgen_sample(dice, alleles, phased, missing_marks):
    """Its ploidy byte, its stored numbers, its GT and its GP."""

    def shares(count):
        cuts = [
            0,
            *sorted(dice.choice([0, 255, dice.randrange(256)]) for _ in range(count - 1)),
            255,
        ]
        return [high - low for low, high in itertools.pairwise(cuts)]

    def likeliest(numbers):
        return numbers.index(max(numbers)) if max(numbers) >= 0.9 * 255 else None

    ploidy = dice.choice([1, 2, 2, 3])
    order = genotypes_in_order(alleles, ploidy)
    lists = [shares(alleles) for _ in range(ploidy)] if phased else [shares(len(order))]
    stored = [number for numbers in lists for number in numbers[:-1]]
    separator = "|" if phased else "/"
    if dice.random() < 0.15:
        missing = ploidy + dice.choice(missing_marks)
        return missing, [0] * len(stored), separator.join("." * ploidy), [math.nan] * len(order)
    if phased:
        calls = [likeliest(numbers) for numbers in lists]
        chances = dict.fromkeys(order, 0)
        for picked in itertools.product(range(alleles), repeat=ploidy):
            chance = math.prod(numbers[allele] / 255 for numbers, allele in zip(lists, picked))
            chances[tuple(sorted(picked))] += chance
        chances = list(chances.values())
    else:
        best = likeliest(lists[0])
        calls = [None] * ploidy if best is None else order[best]
        chances = [number / 255 for number in lists[0]]
    return ploidy, stored, separator.join("." if c is None else str(c) for c in calls), chances


def write_bgen(path, seed, names=SAMPLES, missing_marks=(0x80, 0x40), phased_share=0.5):
    dice, variants, sites = random.Random(seed), [], []
    for contig, position in places(dice, 15):
        alleles, phased = ["A", "C", "GT", "T"][: dice.randint(2, 4)], dice.random() < phased_share
        samples = [bgen_sample(dice, len(alleles), phased, missing_marks) for _ in SAMPLES]
        block = bgen_block([sample[:2] for sample in samples], len(alleles), phased=phased)
        variants.append((contig, position, alleles, block))
        calls, chances = ([sample[n] for sample in samples] for n in (2, 3))
        sites.append(
            Site(contig, position, f"v{position}", "A", ",".join(alleles[1:]), calls, chances)
        )
    Path(path).write_bytes(bgen(variants, len(names), names)[0])
    return sites


def write_plink(path, seed):
    dice, bim, bed, sites = random.Random(seed), [], b"\x6c\x1b\x01", []
    for contig, position in places(dice, 15):
        # A site may lack either allele, and then no sample has it.
        alt, ref, codes = dice.choice(
            [("C", "A", "0123")] * 3 + [("0", "A", "13"), ("C", "0", "01")]
        )
        name, codes = dice.choice([".", "rs1"]), [int(code) for code in dice.choices(codes, k=3)]
        bim.append(f"{contig}\t{name}\t0\t{position}\t{alt}\t{ref}\n")
        bed += bytes([sum(code << 2 * n for n, code in enumerate(codes))])
        calls = [["1/1", "./.", "0/1", "0/0"][code] for code in codes]
        # Every sample is male.
        calls = [it[0] if contig.endswith("X") and it != "0/1" else it for it in calls]
        sites.append(
            Site(contig, position, name, ref.replace("0", "N"), alt.replace("0", "."), calls, [])
        )
    Path(path).write_bytes(bed)
    Path(path).with_suffix(".bim").write_text("".join(bim))
    Path(path).with_suffix(".fam").write_text("".join(f"F I{n} 0 0 1 -9\n" for n in range(3)))
    return sites


def features(seed, kind):
    """Genes, their transcripts and their exons, in order, as GFF3 or as GTF."""
    dice, rows = random.Random(seed), []
    for number, (contig, at) in enumerate(places(dice, 5)):
        gene, strand = f"g{number}", dice.choice("+-")
        name = "".join(dice.choices(["a", "é", "b c", *"%;=&,"] if kind == "gff" else "aé", k=4))
        rows.append((contig, "gene", at, at + 900, strand, gene, None, f"n{name}n"))
        for transcript in (f"{gene}.{n}" for n in range(dice.randint(1, 2))):
            starts = [at + 300 * n for n in range(dice.randint(1, 3))]
            rows.append(
                (contig, "transcript", at, starts[-1] + 99, strand, gene, transcript, f"t{name}t")
            )
            rows += [(contig, "exon", s, s + 99, strand, gene, transcript, None) for s in starts]
    rows.sort(
        key=lambda row: (
            CONTIGS.index(row[0]),
            row[2],
            ["gene", "transcript", "exon"].index(row[1]),
        )
    )
    lines = ["##gff-version 3", *(f"##sequence-region {name} 1 10000" for name in CONTIGS)]
    lines = [*(lines if kind == "gff" else []), "#!genome-build made-up"]
    for contig, part, start, end, strand, gene, transcript, name in rows:
        if kind == "gtf":
            tags = {"gene_id": gene, "transcript_id": transcript, "label": name}
            text = " ".join(f'{tag} "{value}";' for tag, value in tags.items() if value)
        else:
            links = {
                "gene": (gene, None),
                "transcript": (transcript, gene),
                "exon": (None, transcript),
            }
            tags = dict(zip(("ID", "Parent"), links[part]), label=name and quote(name, " é"))
            text = ";".join(f"{tag}={value}" for tag, value in tags.items() if value)
        lines.append(f"{contig}\tmade\t{part}\t{start}\t{end}\t.\t{strand}\t.\t{text}")
    return "\n".join(lines).replace("%C3%A9", "é") + "\n"


def reads(seed):
    """Each has a name, bases and qualities."""
    dice = random.Random(seed)
    lengths = [dice.choice([1, 59, 60, 61, 200]) for _ in range(20)]
    return [
        (f"r{n}", "".join(dice.choices("ACGTNacgt", k=k)), "".join(dice.choices("@+>I!~", k=k)))
        for n, k in enumerate(lengths)
    ]
