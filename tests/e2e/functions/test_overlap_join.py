import random
from collections import Counter

import pytest
from pyspark.sql import functions as F

LONGEST = 2**63 - 1


def intervals(seed):
    """Short, empty, reversed, negative, huge, repeated and null intervals, near bin edges."""
    rng = random.Random(seed)
    rows = [("1", 0, 249_000_000), ("2", -LONGEST - 1, LONGEST), ("3", LONGEST - 1, LONGEST)]
    rows += [(None, 5, 50), ("1", None, 50), ("1", 5, None), (f"only{seed}", 5, 50)]
    for _ in range(150):
        start = rng.randint(-4, 8) * 16384 + rng.randint(-3, 3) + rng.choice([0, 0, 2**28])
        length = rng.choice([-20_000, -2, 0, 1, 1, 2, 3, 16384, 40_000])
        rows.append((rng.choice("12345"), start, start + length))
    rows = [(*row, i) for i, row in enumerate(rows)]
    return rows + rows[::5]


def overlaps(a, b):
    return None not in a + b and a[0] == b[0] and a[1] < b[2] and b[1] < a[2]


def nested_loop(left, right, how):
    for a in left:
        matches = [a + b for b in right if overlaps(a, b)]
        yield from {
            "inner": matches,
            "left": matches or [a + (None,) * 4],
            "semi": [a] if matches else [],
            "anti": [] if matches else [a],
        }[how]


@pytest.fixture(scope="module")
def sides(spark):
    return [
        spark.createDataFrame(intervals(seed), f"{contig} string, start long, end long, id int")
        .coalesce(1)
        .localCheckpoint()
        for seed, contig in enumerate(["contigName", "seqId"])
    ]


@pytest.mark.parametrize("how", ["inner", "left", "semi", "anti"])
def test_rows_equal_those_of_a_nested_loop(api, sides, how):
    joined = api.overlap_join(*sides, how)
    expected = Counter(nested_loop(intervals(0), intervals(1), how))
    assert Counter(map(tuple, joined.collect())) == expected
    plan = joined._jdf.queryExecution().executedPlan().toString()
    assert "NestedLoop" not in plan and "Cartesian" not in plan


def test_a_frame_joins_itself_on_named_columns_without_a_contig(api, spark):
    df = spark.sql("VALUES (0, 10), (9, 12), (12, 30) AS t(lo, hi)")
    joined = api.overlap_join(
        df, df, left_on=["lo", "hi"], right_on=["lo", F.col("hi") + 1], suffix="2", bin_size=5
    )
    assert joined.columns == ["lo", "hi", "lo2", "hi2"]
    assert sorted((row.lo, row.lo2) for row in joined.collect()) == [
        *[(0, 0), (0, 9), (9, 0), (9, 9), (12, 9), (12, 12)]
    ]


def test_right_columns_take_a_suffix_only_where_names_clash(api, sides):
    left, right = sides
    right = right.withColumnRenamed("id", "ID").withColumn("a.`b", F.lit(1))
    once = api.overlap_join(left.withMetadata("id", {"kept": "yes"}), right)
    assert once.columns == [*left.columns, "seqId", "start_right", "end_right", "ID_right", "a.`b"]
    assert once.schema["id"].metadata == {"kept": "yes"}
    assert api.overlap_join(once, right).columns[-4:-2] == ["start_right_right", "end_right_right"]


def test_a_contig_is_one_however_it_is_spelled_or_else_the_sides_are_refused(api, spark):
    def side(column, *contigs):
        return spark.createDataFrame([(it, 0, 9) for it in contigs], [column, "start", "end"])

    left = side("contigName", "1", "MT", "X")
    joined = api.overlap_join(left, side("Chromosome", "chr9", "Chr1", "chrM"))
    assert sorted(row[::3] for row in joined.collect()) == [("1", "Chr1"), ("MT", "chrM")]
    assert api.overlap_join(left, side("chr", "chr9")).count() == 0
    assert api.overlap_join(left, side("chr", "NC_007605", "X")).count() == 1
    with pytest.raises(Exception, match=r"has 1, .* has NC_000001\.11.*rename_contigs"):
        api.overlap_join(left, side("seqId", "NC_000001.11"))


def test_bad_arguments_are_refused(api, sides):
    left, right = sides
    for message, other, options in [
        ("use inner, left, semi or anti", right, {"how": "full"}),
        ("at least 2", right, {"bin_size": 0}),
        ("at least 2", right, {"bin_size": 1}),
        ("suffix must not be empty", right, {"suffix": ""}),
        ("takes contig, start and end", right, {"left_on": ["start"]}),
        ("right side has no column contigName", right.drop("seqId"), {}),
        ("Only one side has a contig", right, {"left_on": ["start", "end"]}),
        ("right side lacks a start or an end", right.drop("end"), {}),
        ("must be integers, not string", right.withColumn("end", F.lit("9")), {}),
    ]:
        with pytest.raises(Exception, match=message):
            api.overlap_join(left, other, **options)
