import pytest
from pyspark.errors import AnalysisException
from pyspark.sql import functions as F

from firesteel import functions


@pytest.fixture(scope="module")
def nested(spark):
    return (
        spark.sql("VALUES (1, 10, 'x', 5) AS t(id, a, b, z)")
        .select("id", F.col("a").alias("a", metadata={"unit": "bp"}), F.col("b").alias("b.c"), "z")
        .select("id", F.struct("a", "`b.c`").alias("s"), "z")
    )


def only_row(df):
    (row,) = df.collect()
    return list(row.asDict(recursive=True).items())


def test_expand_struct_works_in_select_struct_with_column_and_agg(api, nested):
    expand, fields = api.expand_struct, [("a", 10), ("b.c", "x")]
    assert only_row(nested.select("z", expand("s"))) == [("z", 5), *fields]
    assert only_row(nested.select(expand(F.array("s")[0]))) == fields
    assert only_row(nested.groupBy("id").agg(expand(F.first("s")))) == [("id", 1), *fields]

    widened = F.struct("id", expand("s"))
    assert only_row(nested.select(widened.alias("t"))) == [("t", dict([("id", 1), *fields]))]
    assert only_row(nested.select(expand(widened))) == [("id", 1), *fields]
    assert only_row(nested.select(widened["a"].alias("a"))) == [("a", 10)]

    replaced = nested.withColumn("s", expand("s"))
    assert only_row(replaced) == [("id", 1), *fields, ("z", 5)]
    assert replaced.schema["a"].metadata == {"unit": "bp"}


def test_expand_struct_says_what_is_wrong_with_its_argument_or_place(api, nested):
    with pytest.raises(Exception, match="needs a struct, not int"):
        nested.select(api.expand_struct("id"))
    with pytest.raises(Exception, match="must stand directly in select"):
        nested.select(F.array(api.expand_struct("s")))


def test_without_the_extension_a_struct_expands_in_select(nested, monkeypatch):
    monkeypatch.setattr(functions, "_EXPAND_STRUCT", "not_injected")
    expand = functions.expand_struct
    row = nested.select(expand("s"), F.struct("id", expand(F.col("s")))).first()
    assert row == (10, "x", (1, 10, "x"))
    with pytest.raises(AnalysisException, match=r"\*|[Ss]tar"):
        nested.withColumn("s", expand("s"))
    assert nested.select("id", expand(F.array("s")[0])).first() == (1, 10, "x")


def test_mean_substitute_fills_null_nan_and_the_missing_value(api, spark):
    df = spark.sql(
        """VALUES (array(1, -1, NULL, 4, double('nan')), 4), (array(-1, NULL), NULL),
        (array(7, 7), 7), (array(), 0), (NULL, 0) AS t(xs, missing)"""
    )
    fill = api.mean_substitute
    rows = df.select(fill("xs"), fill("xs", 7), fill("xs", F.col("missing"))).collect()
    assert [tuple(row) for row in rows] == [
        ([1, 2.5, 2.5, 4, 2.5], [1, -1, 4 / 3, 4, 4 / 3], [1, -1, 0, 0, 0]),
        ([-1, -1], [-1, -1], [-1, -1]),
        ([7, 7], [7, 7], [7, 7]),
        ([], [], []),
        (None, None, None),
    ]


def test_mean_substitute_gives_doubles_and_evaluates_each_argument_once(api, spark):
    df = spark.range(1).select(F.array(F.lit(1), F.lit(2), F.lit(-1)).alias("xs"))
    filled = df.select(api.mean_substitute(F.shuffle("xs"), F.array_min(F.shuffle("xs"))))
    assert filled.dtypes == [("mean_substitute", "array<double>")]
    assert sorted(filled.first()[0]) == [1, 1.5, 2]
    assert filled._jdf.queryExecution().optimizedPlan().toString().count("shuffle(") == 2
