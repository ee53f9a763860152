import random

import pytest
from pyspark.sql import functions as F

import firesteel
from genomic_text import COLUMNS, values

# Key, Number and Type.
INFO = [
    ("AC", ".", "Integer"),
    ("AF", "2", "Float"),
    ("R", "R", "String"),
    ("G", "G", "Float"),
    ("U", ".", "Integer"),
    ("AS_F", "A", "String"),
    ("AS_T", "1", "String"),
]
FORMAT = [
    ("AD", ".", "Integer"),
    ("PL", "G", "Integer"),
    ("X", "A", "String"),
    ("FT", "1", "String"),
    ("LAA", ".", "Integer"),
    ("LPL", ".", "Integer"),
    ("Y", "LA", "Float"),
    ("Z", "LR", "String"),
]
RESERVED = {"AC": "A", "AD": "R", "LPL": "LG"}


def random_vcf():
    rng = random.Random(2)

    def items(key, number, alts, ploidy, local=0):
        number = RESERVED.get(key, number)
        if number.startswith("L"):
            number, alts = number[1], local
        if key.startswith("AS_") and rng.random() < 0.7:
            return "|".join(
                rng.choices(["a", "b,c", ".", "d,."], k=max(1, alts + rng.randint(0, 2)))
            )
        genotypes = 1
        for m in range(1, ploidy + 1):
            genotypes = genotypes * (alts + m) // m
        fitting = {"A": alts, "R": alts + 1, "G": genotypes}.get(number, alts)
        length = fitting if rng.random() < 0.8 else rng.randint(1, 4)
        return ",".join(rng.choice([".", *"0123456789"]) for _ in range(length)) or "."

    def sample(alts):
        calls = [rng.choice([".", *map(str, range(alts + 1))]) for _ in range(rng.randint(1, 3))]
        local = rng.sample(range(1, alts + 1), rng.randint(0, alts))
        values = [
            ",".join(map(str, local))
            if key == "LAA"
            else items(key, number, alts, rng.choice([len(calls), 2, 1]), len(local))
            for key, number, _ in FORMAT
        ]
        return ":".join([rng.choice("/|").join(calls), *values][: rng.choice([1, 3, 9, 9, 9])])

    yield "##fileformat=VCFv4.3"
    for section, keys in [("INFO", INFO), ("FORMAT", [("GT", "1", "String"), *FORMAT])]:
        for key, number, kind in keys:
            yield f'##{section}=<ID={key},Number={number},Type={kind},Description="">'
    yield "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\tc"
    for position in range(1, 300):
        alts = rng.sample(["C", "G", "TT", "*", "<DEL>"], rng.randint(0, 4))
        info = ";".join(f"{key}={items(key, number, len(alts), 2)}" for key, number, _ in INFO)
        keys = "GT:AD:PL:X:FT:LAA:LPL:Y:Z"
        site = f"1\t{position}\tx;y\tA\t{','.join(alts) or '.'}\t1\tq;r\t{info}\t{keys}"
        yield "\t".join([site, *(sample(len(alts)) for _ in range(3))])


AS_TEXT = "INFO_AC string, genotypes.GT string, genotypes.LAA string, genotypes.LPL string"


@pytest.mark.parametrize(
    "options",
    [
        {"useArrow": False},
        {"useArrow": True},
        {"flattenInfoFields": False},
        {"schemaHints": AS_TEXT},
    ],
    ids=str,
)
def test_the_reader_splits_as_the_transformer_does(spark, write, options):
    path = write("random.vcf", "\n".join(random_vcf()))
    reader = spark.read.format("vcf").options(validationStringency="silent", **options)

    by_transformer = firesteel.transform("split_multiallelics", reader.load(path))
    by_reader = reader.load(path, splitMultiAllelics=True)
    assert by_transformer.schema == by_reader.schema
    assert by_transformer.collect() == by_reader.collect()


def test_files_that_declare_other_numbers_are_each_cut_by_their_own(spark, write, tmp_path):
    for name, number, value in [("a", "1", "7"), ("b", "A", "1,2"), ("c", "R", "3,4,5")]:
        header = f'##INFO=<ID=K,Number={number},Type=Integer,Description="">\n{COLUMNS}\n'
        write(f"{name}.vcf", f"{header}1\t1\t.\tA\tC,G\t.\t.\tK={value}\n")
    whole = spark.read.format("vcf").load(str(tmp_path))
    by_reader = spark.read.format("vcf").load(str(tmp_path), splitMultiAllelics=True)

    assert whole.schema["INFO_K"].metadata["vcf_header_count"] == "A"
    for split in (by_reader, firesteel.transform("split_multiallelics", whole)):
        assert values(split, "INFO_K") == [[7], [7], [1], [2], [3, 4], [3, 5]]


def test_a_row_of_a_thousand_alts_is_split_within_the_heap(spark, write):
    alts = ",".join("A" * n for n in range(2, 1002))
    cell = "0/1000:" + ",".join(str(n % 997) for n in range(1001 * 1002 // 2))
    header = f'##FORMAT=<ID=PL,Number=G,Type=Integer,Description="">\n{COLUMNS}\tFORMAT\tA\tB\tC\n'
    path = write(
        "wide.vcf", f"{header}1\t1\t.\tA\t{alts}\t.\t.\t.\tGT:PL\t{cell}\t{cell}\t{cell}\n"
    )
    by_reader = spark.read.format("vcf").load(path, splitMultiAllelics=True)
    by_transformer = firesteel.transform("split_multiallelics", spark.read.format("vcf").load(path))

    expected = [[0, n * (n + 1) // 2 % 997, n * (n + 3) // 2 % 997] for n in range(1, 1001)]
    for split in (by_reader, by_transformer):
        assert values(split, F.col("genotypes")[2]["phredLikelihoods"]) == expected
