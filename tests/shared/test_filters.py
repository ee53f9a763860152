"""Any filter, on any type and with or without an index, gives what Spark alone gives."""

import random
import subprocess

import pytest
from pyspark.sql import functions as F

CONTIGS = ["1", "chr2", "chr2_alt", "X"]
HEADER = """##fileformat=VCFv4.{}
##INFO=<ID=END,Number=1,Type=Integer,Description="">
##INFO=<ID=SVLEN,Number=A,Type=Integer,Description="">
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO
"""


def score(rng):
    exact = repr(rng.random() * 10.0 ** rng.randint(-300, 300))
    return rng.choice([exact, exact, f"1e-{rng.randint(1, 99)}", "-0.0", "0", "nan", "inf", "."])


def sites(rng):
    for contig in CONTIGS:
        for position in sorted(rng.sample(range(2, 3_000_000), 250)):
            # The noise keeps ranges far enough apart for an index to skip some.
            yield contig, position, rng.choice([0, 0, 9, 40_000, 900_000]), rng.randbytes(900).hex()


def vcf_text(rng, version):
    lines = [HEADER.format(version)]
    for contig, at, span, noise in sites(rng):
        forms = [f"END={at + span}", f"SVLEN=-{span}", f"END={at - 1}", f"END={at + span};CHR2=Y"]
        alleles = rng.choice(["A\tC", "ACGT\tA", "A\t<DEL>"])
        lines.append(f"{contig}\t{at}\t{noise}\t{alleles}\t{score(rng)}\t.\t{rng.choice(forms)}\n")
    return "".join(lines)


def gff_text(rng):
    return "".join(
        f"{contig}\ts\t{rng.choice(['gene', 'exon', '.'])}\t{at}\t{at + span}\t{score(rng)}\t"
        f"{rng.choice('+-.')}\t.\tID={noise}\n"
        for contig, at, span, noise in sites(rng)
    )


def condition(rng, rows, depth=0):
    form = rng.randrange(12 if depth < 3 else 8)
    if form >= 8:
        left, right = (condition(rng, rows, depth + 1) for _ in range(2))
        return [left & right, left & right, left | right, ~left][form - 8]
    name = rng.choice(rows[0].__fields__)
    column, some = F.col(name), [rng.choice(rows)[name] for _ in range(rng.choice([1, 3, 30]))]
    if form == 0 and isinstance(some[0], str):
        return column.startswith(some[0][: rng.randint(0, 4)])
    simple = [column.eqNullSafe, column.__eq__, column.__ne__, column.__lt__, column.__le__]
    return rng.choice([*simple, column.__gt__, column.__ge__, lambda _: column.isin(some)])(some[0])


VCF = "contigName string, start long, end long, referenceAllele string, qual double"
CASES = {
    "vcf-4.2": ("vcf", lambda rng: vcf_text(rng, 2), VCF, []),
    "vcf-4.4-csi": ("vcf", lambda rng: vcf_text(rng, 4), VCF, ["--csi"]),
    "vcf-retyped": (
        "vcf",
        lambda rng: vcf_text(rng, 2),
        "contigName int, start int, end double, referenceAllele boolean, qual float",
        [],
    ),
    "gff": ("gff", gff_text, "seqId string, type string, start long, end int, score double", []),
    "gff-retyped": ("gff", gff_text, "seqId string, start string, end short, score long", None),
}


@pytest.mark.parametrize("case", CASES)
def test_pushed_filters_give_what_spark_alone_gives(spark, tmp_path, case):
    kind, text, schema, index = CASES[case]
    rng, path = random.Random(case), tmp_path / "input"
    path.write_text(text(rng))
    subprocess.run(["bgzip", path], check=True)
    if index is not None:
        subprocess.run(["tabix", "-p", kind, *index, f"{path}.gz"], check=True)
    reader = spark.read.format(kind).schema(schema).option("validationStringency", "silent")
    frame = reader.load(f"{path}.gz")
    rows = frame.collect()
    contig = F.col(frame.columns[0])
    tests = [condition(rng, rows) for _ in range(60)]
    tests[::2] = [test & (contig == rng.choice(rows)[0]) for test in tests[::2]]
    passes = frame.select(*tests).collect()

    kept = [[row for row, marks in zip(rows, passes) if marks[n]] for n in range(len(tests))]
    assert sum(0 < len(some) < len(rows) for some in kept) > 15
    for test, expected in zip(tests, kept):
        assert str(frame.where(test).collect()) == str(expected), test
