import statistics

import pytest
from pyspark.sql import functions as F

import firesteel as glow
from genomic_text import DATA, plan, vcf

AWKWARD = [[0, 0], [0, 1], [1], [2, 2], [-1, -1], None, [], [None, 1], [0, 1, 1]]


def site(spark, calls, kind="int"):
    schema = f"genotypes array<struct<depth:int,calls:array<{kind}>>>"
    return spark.createDataFrame([([(1, each) for each in calls],)], schema)


@pytest.mark.parametrize(
    ("kind", "source"),
    [
        ("tinyint", "memory"),
        ("int", "parquet"),
        ("bigint", "parquet"),
        ("int", "interpreted"),
        ("int", "shuffled"),
    ],
)
def test_missing_haploid_and_null_calls(spark, settings, tmp_path, kind, source):
    frame = site(spark, AWKWARD, kind).withColumn(
        "genotypes", F.expr("array_append(genotypes, null)")
    )
    if source != "memory":
        frame.write.parquet(str(tmp_path / "a"))
        frame = spark.read.parquet(str(tmp_path / "a"))
    if source == "shuffled":
        frame = frame.repartition(2)
    if source == "interpreted":
        settings("spark.sql.codegen.wholeStage", "false")
        settings("spark.sql.codegen.factoryMode", "NO_CODEGEN")
    states, stats = frame.select(
        glow.genotype_states("genotypes"), glow.call_summary_stats("genotypes")
    ).first()
    assert states == [0, 1, 1, 2, -1, -1, -1, -1, 2, -1]
    assert stats[:-1] == (5 / 9, 5, 4, 2, [1, 1, 1], 4, 11, [4, 5, 2])
    assert stats.alleleFrequencies == [4 / 11, 5 / 11, 2 / 11]
    samples = frame.agg(
        glow.sample_call_summary_stats("genotypes", F.lit("A"), F.array(F.lit("G"), F.lit("AT")))
    )
    found = [(s.nCalled, s.nHet, s.nTransition, s.nInsertion) for s in samples.first()[0]]
    assert found[:6] == [(1, 0, 0, 0), (1, 1, 1, 0), (1, 0, 1, 0), (1, 0, 0, 2), (0,) * 4, (0,) * 4]
    *_, half, _, null = samples.first()[0]
    assert (half.nUncalled, half.nHomVar, half.nTransition, null.nUncalled) == (1, 0, 1, 0)


@pytest.mark.parametrize("genotypes", ["genotypes", "site.genotypes", "reverse(genotypes)"])
def test_a_null_genotype_is_no_sample_wherever_spark_moves_its_fields(spark, tmp_path, genotypes):
    made = [([("A", [0, 1], 3), None, ("B", None, None)],)] * 2
    kind = "genotypes array<struct<sampleId:string,calls:array<int>,depth:int>>"
    frame = spark.createDataFrame(made, kind).withColumn("site", F.struct("genotypes"))
    frame.write.parquet(str(tmp_path / "table"))
    frame = spark.read.parquet(str(tmp_path / "table"))
    for rows in (frame, frame.repartition(2), frame.limit(5).crossJoin(spark.range(1))):
        sites = rows.selectExpr(f"call_summary_stats({genotypes})").collect()
        assert [site[0][:3] for site in sites] == [(0.5, 1, 1)] * 2
        calls = f"sample_call_summary_stats({genotypes}, 'A', array('C'))"
        counts, depths = rows.selectExpr(calls, f"sample_dp_summary_stats({genotypes})").first()
        assert sorted((s.sampleId, s.nUncalled) for s in counts) == [("A", 0), ("B", 2)]
        assert sorted(s.sampleId for s in depths) == ["A", "B"]


@pytest.mark.parametrize(
    "call",
    ["sample_dp_summary_stats(genotypes)", "sample_call_summary_stats(genotypes, 'A', array('C'))"],
)
def test_an_aggregate_refuses_a_sample_that_is_named_twice(spark, write, call):
    frame = spark.read.format("vcf").load(
        write("a.vcf", vcf(3, ["twin", "B", "twin"])), schemaHints="genotypes.depth int"
    )
    with pytest.raises(Exception, match="two genotypes of the sample twin"):
        frame.selectExpr(call).collect()


@pytest.mark.parametrize(
    ("call", "fields"),
    [
        ("mean_substitute(genotype_states(genotypes))", "calls:array<int>"),
        ("call_summary_stats(genotypes), hardy_weinberg(genotypes)", "calls:array<int>"),
        ("dp_summary_stats(genotypes)", "depth:int"),
        ("sample_dp_summary_stats(genotypes)", "sampleId:string,depth:int"),
        (
            "sample_call_summary_stats(genotypes, 'A', array('C'))",
            "sampleId:string,calls:array<int>",
        ),
    ],
)
def test_the_scan_is_pruned(spark, settings, call, fields):
    settings("spark.sql.maxMetadataStringLength", "1000")
    frame = spark.read.format("vcf").load(str(DATA / "variants.vcf"))
    query = spark.sql(f"SELECT {call} FROM {{frame}}", frame=frame)
    assert f"genotypes:array<struct<{fields}>>" in plan(query)
    assert query.collect()


@pytest.mark.parametrize("arrow", [True, False])
def test_both_exits_of_a_scan(spark, write, arrow):
    rows = [["0|1", "1|1"], [".", "0/2"], ["1", "./1"], ["0/1/1", "0/0"]]
    lines = [f"c\t1\t.\tA\tC,G\t.\t.\t.\tGT\t{a}\t{b}\n" for a, b in rows]
    path = write("a.vcf", vcf(0) + "".join(lines) + "c\t1\t.\tA\tC\t.\t.\t.\tAD\t1\t1\n")
    frame = spark.read.format("vcf").option("useArrow", arrow).load(path)
    states = [row[0] for row in frame.select(glow.genotype_states("genotypes")).collect()]
    assert states == [[1, 2], [-1, 1], [1, -1], [2, 0], [-1, -1]]


def test_the_bronze_layout(spark, write):
    path = write("a.vcf", vcf(20))
    calls = [glow.genotype_states("genotypes"), glow.hardy_weinberg("genotypes")]
    plain, bronze = (
        spark.read.format("vcf").options(**o).load(path) for o in ({}, {"layout": "bronze"})
    )
    assert bronze.select(*calls).collect() == plain.select(*calls).collect()


@pytest.mark.parametrize("partitions", [1, 3])
def test_samples_are_matched_by_id(spark, partitions):
    made = [([("A", 1), ("B", 10)],), ([("B", 30), ("C", None), ("A", 2)],), (None,), ([("A", 6)],)]
    frame = spark.createDataFrame(made, "genotypes array<struct<sampleId:string,depth:int>>")
    found = frame.repartition(partitions).agg(glow.sample_dp_summary_stats("genotypes")).first()[0]
    assert {sample[0]: sample[1:] for sample in found} == {
        "A": pytest.approx((3, statistics.stdev([1, 2, 6]), 1, 6)),
        "B": pytest.approx((20, statistics.stdev([10, 30]), 10, 30)),
        "C": (None,) * 4,
    }


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("array_summary_stats(array(1, null, 3, 2))", (2, 1, 1, 3)),
        ("array_quantile(array(4, null, 1, 2), 0.75)", 3),
        ("hard_calls(array(0.2, 0.8, 0.6, 0.4), 1, true, 0.7)", [1, -1]),
        ("subset_struct(array(struct(1 a, 2 b), struct(3 a, 4 b)), 'b')", ([2, 4],)),
        ("subset_struct(add_struct_fields(struct(1 a, 2 b), 'c', 3), 'c', 'a')", (3, 1)),
        ("assert_true_or_error(true, 'no')", None),
    ],
)
def test_from_sql(spark, call, expected):
    assert spark.sql(f"SELECT {call}").first()[0] == expected


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("hardy_weinberg(array(struct(1 depth)))", "field calls"),
        ("gq_summary_stats(array(struct(1 depth)))", "field conditionalQuality"),
        ("genotype_states(array(struct('0/1' calls)))", "arrays of integers"),
        ("subset_struct(struct(1 a), 'b')", "field b"),
        ("add_struct_fields(struct(1 a), 'b')", "a name and a value"),
    ],
)
def test_a_wrong_argument_fails_at_analysis(spark, call, message):
    with pytest.raises(Exception, match=message):
        spark.sql(f"SELECT {call}")


def test_an_assertion_fails_with_its_message(spark):
    with pytest.raises(Exception, match="too large"):
        spark.range(3).select(glow.assert_true_or_error(F.col("id") < 2, "too large")).collect()


def test_glows_names_for_arguments(spark):
    frame = spark.sql("SELECT array(1, 3, 0) a, struct(1 b) s")
    assert frame.select(glow.mean_substitute(array="a", missingValue=F.lit(0))).first()[0] == [
        1,
        3,
        2,
    ]
    assert frame.select(glow.expand_struct(struct="s")).columns == ["b"]


def test_glows_ways_to_register(spark):
    assert glow.register(spark, False) is glow.register(session=spark, new_session=False) is spark
    spark.range(1).createOrReplaceTempView("only_in_the_first")
    for other in (glow.register(spark, True), glow.register(spark, new_session=True)):
        assert not other.catalog.tableExists("only_in_the_first")
        frame = other.read.format("vcf").load(str(DATA / "variants.vcf"))
        assert frame.select(glow.genotype_states("genotypes")).first()[0] == [1, 0, 0]
    spark.catalog.dropTempView("only_in_the_first")


def test_normalize_variant_is_the_transformers_result(spark):
    frame, path = (
        spark.read.format("vcf").load(str(DATA / "variants.vcf")),
        str(DATA / "reference.fasta"),
    )
    both = glow.transform(
        "normalize_variants", frame, reference_genome_path=path, replace_columns=False
    )
    call = glow.normalize_variant(
        "contigName", "start", "end", "referenceAllele", "alternateAlleles", path
    )
    pairs = both.select("normalizationResult", call).collect()
    assert pairs and all(first == second for first, second in pairs)


@pytest.mark.parametrize("has_extra", [False, True])
def test_glows_overlap_joins_give_the_plain_joins_rows(spark, has_extra):
    def side(rows, step):
        made = ("string(id % 2) contigName", f"nullif(id * {step} % 500, 0) start", "id % 3 kind")
        return spark.range(rows).selectExpr(*made, f"id * {step} % 500 + id % 37 end")

    left, right = side(150, 7), side(20, 53)
    left = left.union(left)
    extra = left.kind != right.kind if has_extra else None
    overlaps = (left.start < right.end) & (right.start < left.end)
    condition = overlaps & (extra if has_extra else left.contigName == right.contigName)
    for how, join in [("left", glow.left_overlap_join), ("semi", glow.left_semi_overlap_join)]:
        found = join(left, right, extra_join_expr=extra, bin_size=10).collect()
        assert sorted(map(str, found)) == sorted(
            map(str, left.join(right, condition, how).collect())
        )
    assert glow.left_overlap_join(left, right, right_prefix="r_").columns[-1] == "r_end"


def test_aggregates_together_and_over_odd_ids_give_what_each_gives_alone(spark, write):
    # IDs of one length that differ only past their first word, and files that order them otherwise.
    names = [f"a-long-sample-name-{n}" for n in range(3)]
    paths = [write("a.vcf", vcf(40, names)), write("b.vcf", vcf(20, names[::-1]))]
    frame = spark.read.format("vcf").load(paths, schemaHints="genotypes.depth int").coalesce(1)
    calls = glow.sample_call_summary_stats("genotypes", "referenceAllele", "alternateAlleles")
    assert frame.agg(calls).columns == [
        "sample_call_summary_stats(genotypes, referenceAllele, alternateAlleles)"
    ]
    alone = frame.agg(calls).first()[0]
    assert [(row.sampleId, row.nHomRef, row.nHomVar) for row in alone] == [
        (names[0], 30, 0),
        (names[1], 0, 30),
        (names[2], 30, 0),
    ]
    others = [glow.sample_dp_summary_stats("genotypes"), F.max(F.col("genotypes.calls"))]
    # As text, since some ratios are NaN.
    assert str(frame.agg(calls, *others).first()[0]) == str(alone)
    numbered = "transform(genotypes, g -> struct(int(right(g.sampleId, 1)) sampleId, g.calls))"
    by_number = frame.withColumn("genotypes", F.expr(numbered)).agg(calls).first()[0]
    expected = [(str(n), *row[1:]) for n, row in enumerate(alone)]
    assert str([tuple(row) for row in by_number]) == str(expected)


@pytest.mark.parametrize(
    "genotypes", ["genotypes", "site.genotypes", "slice(genotypes, 1, size(names) + 5)"]
)
@pytest.mark.parametrize("source", ["vcf", "parquet"])
def test_an_aggregate_stands_beside_any_other_use_of_its_fields(
    spark, write, tmp_path, source, genotypes
):
    frame = spark.read.format("vcf").load(write("a.vcf", vcf(20)))
    if source == "parquet":
        frame.write.parquet(str(tmp_path / "table"))
        frame = spark.read.parquet(str(tmp_path / "table"))
    frame = frame.withColumn("site", F.struct("start", "genotypes"))
    stats = "sample_call_summary_stats({}, referenceAllele, alternateAlleles)"
    expected = frame.selectExpr(stats.format("genotypes")).first()[0]
    assert [(row.sampleId, row.nHet) for row in expected] == [("A", 10), ("B", 10)]
    others = [
        "max(genotypes.calls)",
        "max(genotypes.sampleId)",
        "max(site.genotypes.calls)",
        "avg(call_summary_stats(genotypes).callRate)",
    ]
    for rows in (frame, frame.repartition(2).where("size(genotypes.calls) > 0")):
        for other in others:
            found = rows.selectExpr(stats.format(genotypes), other).first()[0]
            assert str(found) == str(expected), other
