"""A seeded cohort with two populations, families, both sexes, and every kind of call."""

import random
from typing import NamedTuple

from genomic_text import COLUMNS

PAR1_END = 2_781_479
TRIOS = {2: (0, 1), 3: (0, 1), 6: (4, 5)}


class Site(NamedTuple):
    contig: str
    position: int
    alts: int
    calls: list
    depths: list


def name(sample):
    return f"S{sample:03}"


def is_male(sample):
    return sample % 2 == 0


def sites(seed, samples=60, most_alts=3, count=400):
    rng = random.Random(seed)
    contigs = ["chr1"] * count + ["chr2"] * count + ["chrX"] * count + ["chrY", "chrM"] * 5
    for at, contig in enumerate(sorted(contigs, key=contigs.index)):
        position = PAR1_END + (at % count - 20) * 9000
        alts = rng.choice([1, 1, 1, most_alts])
        weights = [[rng.random() ** 2 for _ in range(alts + 1)] for _ in range(2)]
        weights = [[400, *it[1:]] for it in weights] if at % 9 == 0 else weights
        calls = [rng.choices(range(alts + 1), weights[it % 3 % 2], k=2) for it in range(samples)]
        for child, parents in TRIOS.items():
            if rng.random() < 0.95:
                calls[child] = [rng.choice(calls[it]) for it in parents]
        for sample, call in enumerate(calls):
            is_haploid = contig == "chrM" or (is_male(sample) and contig in ("chrX", "chrY"))
            if is_haploid and position > PAR1_END and rng.random() < 0.99:
                call[:] = call[1:] * rng.choice([1, 1, 2])
            if rng.random() < 0.04:
                call[:] = rng.choice([[-1] * len(call), [-1, call[0]]])
        depths = [rng.choice([None, *range(40)]) if at % 2 else 9 + it for it in range(samples)]
        yield Site(contig, position, alts, calls, depths)


def text(sites):
    lines = ["##fileformat=VCFv4.2", "##contig=<ID=chrX,length=156040895>"]
    for key, kind in (("GT", "String"), ("DP", "Integer")):
        lines.append(f'##FORMAT=<ID={key},Number=1,Type={kind},Description="{key}">')
    lines.append("\t".join([COLUMNS, "FORMAT", *map(name, range(len(sites[0].calls)))]))
    for contig, position, alts, calls, depths in sites:
        cells = ("/".join(map(str, it)) + f":{depth}" for it, depth in zip(calls, depths))
        cells = "\t".join(cells).replace("-1", ".").replace("None", ".")
        fixed = [contig, position, f"{contig}_{position}", "A", ",".join("CGT"[:alts])]
        lines.append("\t".join(map(str, [*fixed, ".", ".", ".", "GT:DP", cells])))
    return "\n".join(lines) + "\n"


def sheet(samples):
    """The last five samples are not in it, one has no sex, and one has no group."""
    rows = ["sampleId,sex,population,fatherId,motherId"]
    for it in range(samples - 5):
        sex = "" if it == 20 else "M" if is_male(it) else "F"
        parents = [*map(name, TRIOS.get(it, ()))] or ["", ""]
        rows.append(",".join([name(it), sex, "" if it == 21 else "AB"[it % 3 % 2], *parents]))
    return "\n".join([*rows, "never_sequenced,F,C,,", ""])
