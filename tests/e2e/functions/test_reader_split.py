import random

import pytest

import firesteel

# Key, Number and Type.
INFO = [("AC", "A", "Integer"), ("R", "R", "String"), ("G", "G", "Float"), ("U", ".", "Integer")]
FORMAT = [
    ("AD", "R", "Integer"),
    ("PL", "G", "Integer"),
    ("X", "A", "String"),
    ("FT", "1", "String"),
]


def random_vcf():
    rng = random.Random(2)

    def items(number, alts, ploidy):
        genotypes = 1
        for m in range(1, ploidy + 1):
            genotypes = genotypes * (alts + m) // m
        fitting = {"A": alts, "R": alts + 1, "G": genotypes}.get(number, alts)
        length = fitting if rng.random() < 0.8 else rng.randint(1, 4)
        return ",".join(rng.choice([".", *"0123456789"]) for _ in range(length)) or "."

    def sample(alts):
        calls = [rng.choice([".", *map(str, range(alts + 1))]) for _ in range(rng.randint(1, 3))]
        values = [items(key[1], alts, rng.choice([len(calls), 2])) for key in FORMAT]
        return ":".join([rng.choice("/|").join(calls), *values][: rng.choice([1, 3, 5, 5])])

    yield "##fileformat=VCFv4.3"
    for section, keys in [("INFO", INFO), ("FORMAT", [("GT", "1", "String"), *FORMAT])]:
        for key, number, kind in keys:
            yield f'##{section}=<ID={key},Number={number},Type={kind},Description="">'
    yield "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\tc"
    for position in range(1, 300):
        alts = rng.sample(["C", "G", "TT", "*", "<DEL>"], rng.randint(0, 4))
        info = ";".join(f"{key}={items(number, len(alts), 2)}" for key, number, _ in INFO)
        site = f"1\t{position}\tx;y\tA\t{','.join(alts) or '.'}\t1\tq;r\t{info}\tGT:AD:PL:X:FT"
        yield "\t".join([site, *(sample(len(alts)) for _ in range(3))])


@pytest.mark.parametrize(("flatten", "columnar"), [(True, False), (True, True), (False, False)])
def test_the_reader_splits_as_the_transformer_does(spark, tmp_path, flatten, columnar):
    path = tmp_path / "random.vcf"
    path.write_text("\n".join(random_vcf()))

    def read(**options):
        reader = spark.read.format("vcf").options(flattenInfoFields=flatten, useArrow=columnar)
        return reader.options(validationStringency="silent", **options).load(str(path))

    by_reader = read(splitMultiAllelics=True)
    by_transformer = firesteel.transform("split_multiallelics", read())
    assert by_transformer.schema == by_reader.schema
    assert by_transformer.collect() == by_reader.collect()
