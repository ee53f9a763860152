"""Liftovers by generated chains, beside Picard's `LiftoverVcf`."""

import os
import random
import subprocess
from collections import Counter

import pytest

import firesteel
from benchmarks.assemblies import rearranged, write_fasta
from genomic_text import COLUMNS

SEEDS = range(int(os.environ.get("COHORT_SEEDS", "2")))
HEADER = """##fileformat=VCFv4.2
##INFO=<ID=AF,Number=A,Type=Float,Description="">
##INFO=<ID=END,Number=1,Type=Integer,Description="">
##FORMAT=<ID=GT,Number=1,Type=String,Description="">
##FORMAT=<ID=AD,Number=R,Type=Integer,Description="">
##FORMAT=<ID=PL,Number=G,Type=Integer,Description="">
"""
COMPARED = [
    *("names[0]", "contigName", "start", "`end`", "referenceAllele", "alternateAlleles", "INFO_AF"),
    *(f"nvl(INFO_{it}Alleles, false)" for it in ("Swapped", "ReverseComplemented")),
    *(f"genotypes.{it}" for it in ("calls", "phased", "alleleDepths", "phredLikelihoods")),
]


def repetitive(chance, length):
    """So that indels have somewhere to move."""
    bases = ""
    while len(bases) < length:
        bases += "".join(chance.choices("ACGT", k=chance.randint(1, 3))) * chance.randint(1, 4)
    return bases[:length]


def alleles(chance, bases, at):
    ref = bases[at : at + chance.choice([1, 1, 1, 2, 3, 6, 25])]
    following = bases[at + 1 : at + 1 + chance.randint(1, 4)]
    options = [*"ACGT", ref[0], ref + following, ref[0] + following, repetitive(chance, len(ref))]
    alts = chance.choices([*options, "*", "<NON_REF>"], k=chance.choice([0, 1, 1, 1, 1, 2, 3]))
    if chance.random() < 0.1:  # As if the old assembly had differed here.
        ref, alts = chance.choice("ACGT") + ref[1:], [ref, *alts[1:]]
    alts = list(dict.fromkeys(alt for alt in alts if alt != ref))
    # Picard aligns a longer REF that has no bases beside it to the start of the contig.
    return ref if any(map(str.isalpha, alts)) else ref[0], alts


def sample(chance, count):
    calls = chance.choice("/|").join(chance.choice([*map(str, range(count)), "."]) for _ in "12")
    lists = (chance.choices(range(99), k=k) for k in (count, count * (count + 1) // 2))
    return ":".join([calls, *(",".join(map(str, items)) for items in lists)])


def rows(chance, contigs):
    for name, bases in contigs.items():
        for at in sorted([0, 1, len(bases) - 1, *chance.choices(range(len(bases)), k=len(bases))]):
            ref, alts = alleles(chance, bases, at)
            info = (
                "AF=" + ",".join(str(chance.randint(0, 100) / 100) for _ in alts) if alts else "."
            )
            if alts == ["<NON_REF>"]:
                info += f";END={at + len(ref) + chance.choice([0, 5])}"
            samples = "\t".join(sample(chance, len(alts) + 1) for _ in "AB")
            site = f"{name}\t{at + 1}\tv{chance.getrandbits(60)}\t{ref}\t{','.join(alts) or '.'}"
            yield f"{site}\t.\t.\t{info}\tGT:AD:PL\t{samples}\n"


@pytest.mark.parametrize("seed", SEEDS)
def test_rows_are_lifted_and_refused_as_by_picard(spark, tmp_path, seed):
    chance, ratio = random.Random(seed), [0.95, 0.5, 1.0][seed % 3]
    old = {f"c{n}": repetitive(chance, chance.choice([40, 60, 900])) for n in range(14)}
    new, chains = rearranged(old, 60, chance)
    # A second chain over the same bases, and a contig that has none.
    chains += f"chain 1 c0 {len(old['c0'])} + 10 30 extra 20 + 0 20 0\n20\n\n"
    (tmp_path / "a.chain").write_text(chains)
    write_fasta(tmp_path / "new.fasta", new | {"extra": old["c0"][10:30]})
    records = "".join(rows(chance, old | {"unknown": "ACGTACGT"}))
    (tmp_path / "in.vcf").write_text(f"{HEADER}{COLUMNS}\tFORMAT\tA\tB\n{records}")
    subprocess.run(["samtools", "dict", "-o", "new.dict", "new.fasta"], cwd=tmp_path, check=True)
    command = "PicardCommandLine LiftoverVcf I=in.vcf O=yes.vcf REJECT=no.vcf C=a.chain R=new.fasta"
    command += f" RECOVER_SWAPPED_REF_ALT=true LIFTOVER_MIN_MATCH={ratio} LFI=false"
    subprocess.run(command.split(), cwd=tmp_path, check=True)

    def table(frame, columns):
        return {row[0]: row[1:] for row in frame.selectExpr(*columns).collect()}

    def read(name, **options):
        return spark.read.load(str(tmp_path / name), "vcf", **options)

    lifted = table(read("yes.vcf"), COMPARED)
    # Picard has since mended the spelling of this reason.
    refused = table(read("no.vcf"), ["names[0]", "replace(filters[0], 'Intervals', 'Intevals')"])
    files = {"chain_file": tmp_path / "a.chain", "reference_file": tmp_path / "new.fasta"}
    for layout in ("glow", "packed"):
        given = read("in.vcf", layout=layout)
        ours = firesteel.transform("lift_over_variants", given, files, min_match_ratio=ratio)
        ours = ours.withColumn("genotypes", firesteel.unpack_genotypes("genotypes"))
        # Picard lifts an indel that the new reference already has, and so applies it twice.
        is_there = "liftOverStatus.errorMessage LIKE '%already has%'"
        there = table(ours.where(is_there), ["names[0]", "referenceAllele", "alternateAlleles"])
        assert all(any(len(alt) != len(ref) for alt in alts) for ref, alts in there.values())
        assert there.keys() <= lifted.keys() and len(there) < len(lifted) / 20
        ours = ours.where(f"NOT nvl({is_there}, false)")
        reason = "substring_index(liftOverStatus.errorMessage, ':', 1)"
        assert table(ours.where("NOT liftOverStatus.success"), ["names[0]", reason]) == refused
        assert table(ours.where("liftOverStatus.success"), COMPARED) == {
            name: row for name, row in lifted.items() if name not in there
        }
    assert len(Counter(refused.values())) == 4
    assert len({row[6:8] for row in lifted.values()}) == 4
