import pytest
from pyspark.sql import functions as F

from genomic_text import DATA, bgzf, gff, plan, values, vcf

EXITS = pytest.mark.parametrize("use_arrow", [True, False])


def test_a_users_gff_schema_takes_tags_by_loose_name(spark, write):
    tags = "ID=NC_000022.11:1..9;Dbxref=taxon:9606,HGNC:1;mol_type=genomic DNA"
    path = write("a.gff", f"NC_000022.11\tRefSeq\tregion\t1\t9\t.\t+\t.\t{tags}\n{gff('other')}")
    schema = (
        "seqId string, start long, end long, ID string, Db_Xref array<string>, "
        "mol_type string, attributes string"
    )
    first = spark.read.format("gff").schema(schema).load(path).first()
    inferred = spark.read.format("firesteel-gff").load(path).filter("seqid = 'NC_000022.11'")

    assert first[:3] == ("NC_000022.11", 0, 9)
    assert first[3:] == ("NC_000022.11:1..9", ["taxon:9606", "HGNC:1"], "genomic DNA", tags)
    assert values(inferred, "mol_type") == ["genomic DNA"]


def test_explain_shows_pruned_columns_down_into_structs(spark, settings):
    settings("spark.sql.maxMetadataStringLength", 1000)
    frame = spark.read.format("vcf").load(str(DATA / "variants.vcf"))
    narrow = frame.where("start > 400").select("INFO_CSQ.EXON.rank", "genotypes.depth")

    assert (
        "ReadSchema: struct<start:bigint,INFO_CSQ:array<struct<EXON:struct<rank:string>>>,"
        "genotypes:array<struct<depth:int>>>, PushedFilters: [GreaterThan(start,400)]"
    ) in plan(narrow)
    assert narrow.first() == (["3"], [24, 22, 19])


def test_sql_reads_views_and_tables(spark, write):
    path = write("n=5/a.vcf", vcf(30)).removesuffix("/n=5/a.vcf")
    spark.sql(f"CREATE OR REPLACE TEMPORARY VIEW seen USING vcf OPTIONS (path '{path}')")
    spark.sql(f"CREATE TABLE inferred USING vcf OPTIONS (path '{path}', includeSampleIds 'B')")
    spark.sql(f"CREATE TABLE given (start INT, INFO_DP STRING, n INT) USING vcf LOCATION '{path}'")
    try:
        query = "SELECT n, genotypes.sampleId, start FROM {} WHERE contigName = 'c1'"
        assert spark.sql(query.format("seen")).first() == (5, ["A", "B"], 10)
        assert spark.sql(query.format("inferred")).first() == (5, ["B"], 10)
        assert spark.sql("SELECT INFO_DP FROM given WHERE start = 3").collect() == [("4",)]
    finally:
        spark.sql("DROP TABLE inferred")
        spark.sql("DROP TABLE given")


def test_pushed_filters_give_the_rows_that_spark_alone_gives(spark, write):
    frame = spark.read.format("vcf").load(write("a.vcf", vcf(90)))
    conditions = [
        "contigName = 'c1' AND start >= 35 AND end < 40",
        "contigName IN ('c0', 'x', NULL) OR start IN (70, 71)",
        "contigName != 'c0' AND NOT (start > 40)",
        "contigName NOT IN ('c0', 'c1') AND referenceAllele LIKE 'A%'",
        "qual > 45 OR qual <=> NULL",
        "qual <= 0.0 OR (start = 3 AND INFO_DP = 4)",
        "qual = double('NaN')",
        " OR ".join(f"start = {n}" for n in range(0, 900, 9)),
    ]
    marked = frame.select("start", F.array(*map(F.expr, conditions)).alias("passes")).collect()
    for index, condition in enumerate(conditions):
        expected = [row.start for row in marked if row.passes[index]]
        assert expected and values(frame.where(condition), "start") == expected, condition


@pytest.mark.parametrize(("mode", "rows"), [("DROPMALFORMED", 4), ("PERMISSIVE", 6)])
def test_count_equals_the_rows_of_a_scan_in_each_mode(spark, write, mode, rows):
    path = write("a.vcf", vcf(4) + "c\tx\t.\tA\tC\t.\t.\t.\tGT\t0\t0\nshort\n")
    frame = spark.read.format("vcf").load(path, mode=mode)

    assert frame.count() == len(frame.collect()) == rows
    with pytest.raises(Exception, match=r"a\.vcf, line 9: POS 'x' is not a whole number"):
        spark.read.format("vcf").load(path).count()


def test_a_small_file_of_much_text_is_split_and_not_broadcast(spark, write):
    path = write("a.gff.bgz", bgzf(gff("a" * 200) * 100000))
    frame = spark.read.format("gff").load(path)

    assert frame.rdd.getNumPartitions() >= min(2, spark.sparkContext.defaultParallelism)
    assert "Broadcast" not in plan(frame.join(frame.select("ID"), "ID"))


def test_tags_found_by_parallel_inference_keep_their_first_spelling(spark, write, settings):
    settings("spark.sql.files.maxPartitionBytes", 4 << 20)
    text = gff("a;Late=1") + gff("b" * 200) * 80000 + gff("c;late=2;last=3")
    frame = spark.read.format("gff").load(write("a.gff", text))

    assert frame.columns[8:] == ["ID", "Late", "last"]
    assert values(frame.where("Late IS NOT NULL"), "Late") == ["1", "2"]


@EXITS
def test_operators_that_hold_rows_see_no_reused_buffer(spark, write, use_arrow):
    count = 600
    reader = spark.read.format("vcf").options(useArrow=use_arrow, batchSize=7)
    frame = reader.load(write("a.vcf", vcf(count))).select("start", "names", "genotypes")
    expected = frame.collect()
    first_name = F.udf(lambda names: names[0], useArrow=False)
    shifted = frame.select((F.col("start") + 1).alias("start"), F.col("names").alias("before"))

    assert [(row.names, row.genotypes[1].alleleDepths) for row in expected] == [
        ([f"v{n}"], [n, 1]) for n in range(1, count + 1)
    ]
    assert values(frame.select(first_name("names")).limit(3), "*") == ["v1", "v2", "v3"]
    assert frame.orderBy(F.desc("start")).collect() == expected[::-1]
    assert [list(names) for names in frame.toPandas()["names"]] == [row.names for row in expected]
    assert frame.union(frame).select("genotypes").distinct().count() == count
    for other in (F.broadcast(shifted), shifted.hint("merge")):
        pairs = sorted(frame.join(other, "start").select("start", "names", "before").collect())
        assert pairs == [(n, [f"v{n + 1}"], [f"v{n}"]) for n in range(1, count)]
    assert frame.cache().count() == count
    assert frame.collect() == expected
    frame.unpersist()


@EXITS
def test_bronze_documents_are_variants_on_spark_4_and_json_before(spark, write, use_arrow):
    keys = {f"K{n}": "x" * n for n in range(1, 300)}
    info = "DP=70000;" + ";".join(f"{key}={value}" for key, value in keys.items())
    depths = list(range(-200, 200))
    text = vcf(0) + f"1\t5\t.\tA\tC\t.\t.\t{info}\tGT:AD\t0/1:{','.join(map(str, depths))}\t.\n"
    options = {"layout": "bronze", "generatePrimaryKey": True, "useArrow": use_arrow}
    frame = spark.read.format("vcf").load(write("a.vcf", text), **options)
    if spark.version.startswith("3."):
        get, kind = "from_json(get_json_object({}, '$.{}'), '{}')", "string"
        scalar = "CAST(get_json_object({}, '$.{}') AS {})"
    else:
        get = scalar = "variant_get({}, '$.{}', '{}')"
        kind = "variant"
    row = frame.selectExpr(
        scalar.format("info", "DP", "int"),
        scalar.format("info", "K299", "string"),
        get.format("genotypes[0].data", "AD", "array<int>"),
        "variant_id = sha2(concat_ws('|', file_path, file_name, contig, start, end), 256)",
    ).first()

    assert dict(frame.dtypes)["info"] == kind
    assert row == (70000, keys["K299"], depths, True)


def test_the_header_and_each_keys_declaration_are_in_the_metadata(spark, write):
    schema = spark.read.format("vcf").load(write("a.vcf", vcf(1)), includeHeader=True).schema

    assert schema["contigName"].metadata["vcf_header"] == vcf(0, samples=())
    assert schema["INFO_DP"].metadata == {
        "vcf_header_count": "1",
        "vcf_header_description": "Depth",
    }


def test_an_option_or_type_that_cannot_be_honoured_fails_at_load(spark):
    reader, path = spark.read.format("vcf"), str(DATA / "variants.vcf")
    with pytest.raises(Exception, match="mode cannot be 'skip': it takes one of FAILFAST, "):
        spark.read.format("vcf").load(path, mode="skip")
    with pytest.raises(Exception, match="no file has: S9"):
        spark.read.format("vcf").load(path, includeSampleIds="S1, S9", layout="bronze")
    with pytest.raises(Exception, match="the type date cannot be read"):
        reader.schema("INFO_DP date").load(path)


@EXITS
def test_rows_whose_tags_differ_only_in_order_are_equal(spark, write, use_arrow):
    path = write("a.gff", gff("a;x=1;Note=p,q", "a;Note=p,q;x=1"))

    assert spark.read.format("gff").load(path, useArrow=use_arrow).distinct().count() == 1


def test_rows_that_are_packed_already_are_not_copied(spark, write, tmp_path):
    write("run=1/a.vcf", vcf(6))
    alone, in_folder = (
        spark.read.format("vcf").load(str(tmp_path / path)) for path in ("run=1/a.vcf", "")
    )
    assert "Project" not in plan(alone) and "Project" in plan(in_folder)
    assert alone.collect() == in_folder.drop("run").collect()
    later = alone.where("start >= 3")
    assert "Project" not in plan(later) and later.collect() == alone.collect()[3:]


@pytest.mark.parametrize("samples", [2, 11])
def test_one_exploded_field_is_read_in_place_with_its_nulls(spark, write, samples):
    cells = ["0/1:3:1,.", ".", "1|1:.:.", "2:7"]
    header = vcf(0).replace("\tA\tB\n", "".join(f"\tS{n}" for n in range(samples)) + "\n")
    header = header.replace("#CHROM", "##FORMAT=<ID=DP,Number=1,Type=Integer>\n#CHROM")
    rows = [
        f"c\t{row}\t.\tA\tC,G\t.\t.\t.\tGT:DP:AD\t"
        + "\t".join(cells[(row + n) % 4] for n in range(samples))
        for row in range(1, 30)
    ]
    path = write("a.vcf", header + "\n".join(rows) + "\n")
    frame = spark.read.format("vcf").load(path, batchSize=7)
    whole = [genotype for row in frame.collect() for genotype in row.genotypes]
    for field in ("calls", "depth", "alleleDepths", "sampleId", "phased"):
        exploded = frame.select(F.explode("genotypes").alias("g")).select(f"g.{field}")
        assert f"{field}(genotypes" in plan(exploded)
        assert values(exploded, field) == [genotype[field] for genotype in whole]


@pytest.mark.parametrize("use_arrow", ["true", "false"])
@pytest.mark.parametrize("shift", ["", "x"])
def test_any_text_in_a_long_schema_reaches_the_tasks(spark, write, use_arrow, shift):
    # Pairs of surrogates lie across the edge of any buffer, at one shift or the other.
    tag = shift + "\N{DNA DOUBLE HELIX}" * 9000 + '["]'
    path = write("part=1/a.gff3", f"c\ts\tgene\t1\t2\t.\t+\t.\tID=g;{tag}=value\n")
    reader = spark.read.format("gff").option("useArrow", use_arrow)
    for row in (reader.load(path).first(), reader.load(path.rsplit("/", 2)[0]).first()):
        assert (row["ID"], row[tag]) == ("g", "value")
    assert row["part"] == 1
