import random
from itertools import combinations_with_replacement

import pytest
from pyspark.sql import Row
from pyspark.sql import functions as F
from pyspark.sql.types import StructType

SITE = "contigName string, start long, referenceAllele string, alternateAlleles array<string>"
# Name, element type, declared Number, and the Number that applies.
INFO = [
    ("INFO_AC", "int", None, "A"),
    ("INFO_AF", "double", "UNBOUNDED", "A"),
    ("INFO_U", "double", "UNBOUNDED", "UNBOUNDED"),
    ("INFO_a.b", "string", "R", "R"),
    ("INFO_ANN", "struct<gene:string>", "A", "A"),
    ("INFO_G", "short", "G", "G"),
    ("INFO_PAIR", "int", "2", "2"),
]
FORMAT = [
    ("alleleDepths", "int", "R", "R"),
    ("filters", "string", None, None),
    ("phredLikelihoods", "double", None, "G"),
    ("TAG", "string", "A", "A"),
]


def genotype_order(alt_count, ploidy):
    return sorted(
        combinations_with_replacement(range(alt_count + 1), ploidy), key=lambda g: g[::-1]
    )


def alleles_of_items(number, alt_count, ploidy):
    """For each item of a list with this Number, the alleles that it speaks of."""
    per_allele = [(allele,) for allele in range(alt_count + 1)]
    return {"A": per_allele[1:], "R": per_allele, "G": genotype_order(alt_count, ploidy)}.get(
        number
    )


def cut(items, number, alt_count, alt, ploidy=2):
    for tried in (ploidy or 2, 2, 1):
        subjects = alleles_of_items(number, alt_count, tried)
        if items is not None and subjects is not None and len(subjects) == len(items):
            return [item for item, alleles in zip(items, subjects) if set(alleles) <= {0, alt}]
    return items


def plain_split(row):
    contig, start, ref, alts, flag, *info, genotypes = row
    if len(alts or []) < 2:
        yield (contig, start, ref, alts, flag, *info, None, genotypes)
        return

    def split_sample(sample, alt):
        name, calls, *lists, note = sample
        ploidy = 2 if calls is None else len(calls)
        calls = calls and [{-1: -1, alt: 1, None: None}.get(call, 0) for call in calls]
        lists = [cut(xs, key[3], len(alts), alt, ploidy) for xs, key in zip(lists, FORMAT)]
        return (name, calls, *lists, note)

    origin = f"{contig}:{start + 1}:{ref}/{'/'.join(alts)}"
    for alt, allele in enumerate(alts, 1):
        lists = [cut(xs, key[3], len(alts), alt) for xs, key in zip(info, INFO)]
        samples = genotypes and [sample and split_sample(sample, alt) for sample in genotypes]
        yield (contig, start, ref, [allele], True, *lists, origin, samples)


def random_rows():
    rng = random.Random(1)

    def sometimes(value):
        return None if rng.random() < 0.1 else value

    def item(kind):
        text = "x" * rng.randint(0, 9)
        return {"string": text, "struct<gene:string>": Row(gene=text), "double": rng.random()}.get(
            kind, rng.randint(0, 999)
        )

    def lists(keys, alt_count, ploidy):
        for _, kind, _, number in keys:
            fitting = alleles_of_items(number, alt_count, rng.choice([ploidy, ploidy, 2]))
            length = len(fitting) if fitting and rng.random() < 0.8 else rng.randint(0, 4)
            yield sometimes([sometimes(item(kind)) for _ in range(length)])

    def sample(alt_count):
        calls = [sometimes(rng.randint(-1, alt_count)) for _ in range(rng.randint(0, 4))]
        rest = lists(FORMAT, alt_count, len(calls))
        return sometimes((item("string"), sometimes(calls), *rest, sometimes(item("string"))))

    for start in range(60):
        count = rng.randint(0, 5)
        samples = sometimes([sample(count) for _ in range(rng.choice([0, 3, 70]))])
        alts = sometimes(["A" * (i + 2) for i in range(count)])
        yield ("chr1", start, "A", alts, False, *lists(INFO, count, 2), samples)


@pytest.fixture(scope="module")
def variants(spark):
    def parse(text):
        return spark.createDataFrame([], text).schema.fields

    def lists(keys):
        for name, kind, declared, _ in keys:
            (field,) = parse(f"`{name}` array<{kind}>")
            field.metadata = {"vcf_header_count": declared} if declared else {}
            yield field

    (genotypes,) = parse("genotypes array<struct<sampleId:string, calls:array<int>>>")
    for field in [*lists(FORMAT), *parse("note string")]:
        genotypes.dataType.elementType.add(field)
    schema = StructType([*parse(f"{SITE}, splitFromMultiAllelic boolean"), *lists(INFO), genotypes])
    return spark.createDataFrame(random_rows(), schema).coalesce(1).localCheckpoint()


def test_lists_are_cut_by_their_number_at_any_ploidy(api, variants):
    split = api.transform("split_multiallelics", variants)
    expected = [part for row in random_rows() for part in plain_split(row)]
    assert split.collect() == expected
    assert split.columns[-2:] == ["INFO_OLD_MULTIALLELIC", "genotypes"]
    assert split.drop("INFO_OLD_MULTIALLELIC").schema == variants.schema


def test_cut_lists_have_the_bytes_that_spark_groups_by(api, spark, variants):
    split = api.transform("split_multiallelics", variants).localCheckpoint()
    rebuilt = spark.createDataFrame(split.collect(), split.schema)
    assert split.union(rebuilt).distinct().count() == split.count()


def test_attributes_are_cut_as_text(api, spark):
    counts = {"vcf_header_counts": {"AC": "A", "AD": "R", "GC": "G", "BAD": "A", "AF": "2"}}
    df = spark.sql(
        """SELECT '1' AS contigName, 9 AS start, 'A' AS referenceAllele,
        array('C', 'G') AS alternateAlleles, map('AC', '1,2', 'AD', '5,6,.', 'GC', 'a,b,c,d,e,f',
        'BAD', '1,2,3', 'AF', '7,8', 'DB', '') AS attributes"""
    ).withMetadata("attributes", counts)
    split = api.transform("splitMultiallelics", df)
    copied = {"BAD": "1,2,3", "AF": "7,8", "DB": ""}
    assert [tuple(row)[4:] for row in split.collect()] == [
        ({"AC": "1", "AD": "5,6", "GC": "a,b,c", **copied}, True, "1:10:A/C/G"),
        ({"AC": "2", "AD": "5,.", "GC": "a,d,f", **copied}, True, "1:10:A/C/G"),
    ]
    assert split.schema["attributes"].metadata == counts


def test_an_existing_origin_keeps_its_place_its_type_and_unsplit_values(api, spark):
    df = spark.sql(
        """VALUES (array('old'), '1', 0, 'A', array('C')),
        (array('old'), '1', 4, 'A', array('C', 'G'))
        AS t(INFO_OLD_MULTIALLELIC, contigName, start, referenceAllele, alternateAlleles)"""
    )
    split = api.transform("split_multiallelics", df)
    assert [row[0] for row in split.collect()] == [["old"], ["1:5:A/C/G"], ["1:5:A/C/G"]]


def test_bad_arguments_are_refused(api, variants):
    text_calls = F.array(F.struct(F.lit("0/1").alias("calls")))
    for message, name, df, options in [
        ("normalize_variants.* split_multiallelics", "split", variants, {}),
        ("Unknown option 'mode'", "split_multiallelics", variants, {"mode": "all"}),
        ("lacks start", "split_multiallelics", variants.drop("start"), {}),
        (
            "array of integers",
            "split_multiallelics",
            variants.withColumn("genotypes", text_calls),
            {},
        ),
        ("splitMultiAllelics=true", "split_multiallelics", variants.selectExpr("'1' contig"), {}),
    ]:
        with pytest.raises(Exception, match=message):
            api.transform(name, df, **options)
