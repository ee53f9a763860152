"""A condition picks the samples that Spark's own `filter` picks."""

import os
import random
import re

import pytest
from pyspark.sql import functions as F

import firesteel
from random_cohorts import cohort

SEEDS = range(int(os.environ.get("COHORT_SEEDS", "1")))
# A field is marked with @, which Spark gets as `g.`.
NUMBERS = [
    *("@depth", "@DEPTH", "@conditionalQuality", "@XL", "@`XF`", "@narrow", "@single"),
    *("@alleleDepths[1]", "@alleleDepths[@calls[0]]", "@calls[2]", "@genotypeLikelihoods[0]"),
    *("0", "1", "3", "10", "-2", "20L", "2147483647", "0.1", "0.30", "2.5", "1e1", "0.1D", "NULL"),
]
TEXTS = ["@XS", "@sampleId", "@filters[0]", "@otherFields['XO']", "'a'", '"PASS"', "'S7'", "NULL"]
COMPARISONS = ["<", "<=", "=", "==", "!=", "<>", ">=", ">", "<=>"]
CALLED = "coalesce(size(g.calls) > 0 AND forall(g.calls, a -> coalesce(a, -1) >= 0), false)"
TESTS = {
    "is_called": CALLED,
    "is_het": f"{CALLED} AND array_min(g.calls) < array_max(g.calls)",
    "is_hom_ref": f"{CALLED} AND array_max(g.calls) = 0",
    "is_hom_var": f"{CALLED} AND array_min(g.calls) = array_max(g.calls) AND g.calls[0] > 0",
    "is_non_ref": "coalesce(array_max(g.calls) > 0, false)",
}


def number(chance, depth):
    if depth == 0 or chance.random() < 0.3:
        return chance.choice(NUMBERS)
    left, right = number(chance, depth - 1), number(chance, depth - 1)
    return chance.choice(["({} {} {})", "{} {} {}", "-({} {} {})"]).format(
        left, chance.choice("+-*/%"), right
    )


def condition(chance, depth):
    if depth > 0 and chance.random() < 0.5:
        form = chance.choice(["{} AND {}", "{} OR {}", "NOT ({} or {})", "({}) IS NULL OR NOT {}"])
        return form.format(condition(chance, depth - 1), condition(chance, depth - 1))
    are_numbers = chance.random() < 0.75
    a, b, c = (number(chance, 2) if are_numbers else chance.choice(TEXTS) for _ in range(3))
    negated = chance.choice(["", "NOT "])
    return chance.choice(
        [
            *[f"{a} {chance.choice(COMPARISONS)} {b}"] * 6,
            f"{a} {negated}IN ({b}, {c})",
            f"{a} {negated}BETWEEN {b} AND {c}",
            f"{a} IS {negated}NULL",
            chance.choice([*TESTS, "@phased", "@phased = false", "@alleleDepths IS NULL", "true"]),
        ]
    )


def for_spark(text):
    return re.sub(r"is_\w+", lambda name: f"({TESTS[name[0]]})", text).replace("@", "g.")


@pytest.mark.parametrize("seed", SEEDS)
def test_random_conditions(spark, settings, seed):
    settings("spark.sql.ansi.enabled", "false")
    more = F.transform(
        "genotypes",
        lambda g: g.withField("narrow", (g.depth * 5).cast("tinyint")).withField(
            "single", (g.depth / 10).cast("float")
        ),
    )
    rows = cohort(spark, seed, rows=24).select(more.alias("genotypes")).localCheckpoint()
    rows = rows.withColumn("packed", firesteel.pack_genotypes("genotypes"))
    chance, texts = random.Random(seed), []
    while len(texts) < 150:
        text = condition(chance, 2)
        try:
            rows.select(firesteel.filter_genotypes("packed", text.replace("@", "")))
            texts.append(text)
        except Exception as error:
            assert "over 38 digits" in str(error)

    def picked(pick):
        return list(zip(*rows.select([pick(text).sampleId for text in texts]).collect()))

    wanted = picked(
        lambda it: F.expr(f"filter(genotypes, g -> g IS NOT NULL AND ({for_spark(it)}))")
    )
    assert len({repr(ids) for ids in wanted}) > 50
    for column in ("genotypes", "packed"):
        found = picked(
            lambda it, name=column: firesteel.filter_genotypes(name, it.replace("@", ""))
        )
        assert [text for text, ours, theirs in zip(texts, found, wanted) if ours != theirs] == []


def count(spark, text):
    genotypes = F.expr("array(struct(3 depth, 'a' name), struct(2147483647 depth, 'b' name))")
    return spark.range(1).select(F.size(firesteel.filter_genotypes(genotypes, text))).first()[0]


def test_ansi_mode_fails_an_overflow_that_counts_and_no_division(spark, settings):
    settings("spark.sql.ansi.enabled", "true")
    assert count(spark, "depth < 9 AND depth * 2 = 6") == 1
    assert count(spark, "depth * 2L > 0 AND depth / 0 IS NULL AND depth % 0 IS NULL") == 2
    assert count(spark, "depth * 0.1 = 0.3") == 1
    with pytest.raises(Exception, match="an integer overflows"):
        count(spark, "depth * 2 = 6")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("DP < 10", "no field `DP`"),
        ("is_het", "no field `calls`"),
        ("abs(depth) < 10", "cannot call a function"),
        ("depth", "a number where a boolean must be"),
        ("name < 3", "a string and a number"),
        ("depth[0] = 1", "indexes integer"),
        ("name LIKE 'a'", "not sound SQL"),
        ("depth < 1; DROP TABLE t", "cannot have ;"),
        ("name = 'it''s'", "its own kind of quote"),
        ("", "not sound SQL"),
        ("(" * 9999 + "true" + ")" * 9999, "nested more than 32"),
        (" OR ".join(["true"] * 9999), "more than 200 operators"),
    ],
    ids=lambda text: text[:30],
)
def test_anything_else_is_refused_at_analysis_with_the_fields(spark, text, cause):
    genotypes = F.expr("array(struct(3 depth, 'a' name))")
    with pytest.raises(
        Exception, match=f"{re.escape(cause)}.*the fields depth, name; and is_called"
    ):
        spark.range(0).select(firesteel.filter_genotypes(genotypes, text))
