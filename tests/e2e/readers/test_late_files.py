"""Files that come after a schema was inferred lose nothing in silence."""

import os

import pytest
from pyspark.sql.types import StructType

from genomic_text import COLUMNS, gff

DECLARED = '##{}=<ID={},Number=1,Type=Integer,Description="">\n'
GTF = 'c\ts\tgene\t1\t9\t.\t+\t.\tgene_id "a";{}\n'


def vcf(info="X", key="DP"):
    header = DECLARED.format("INFO", info) + DECLARED.format("FORMAT", key)
    return f"{header}{COLUMNS}\tFORMAT\tA\n1\t5\t.\tA\tC\t.\t.\t{info}=7\t{key}\t7\n"


CASES = [
    ("gff", {}, gff("a"), gff("b;late=7"), "late"),
    ("gtf", {}, GTF.format(""), GTF.format(' late "7";'), "late"),
    ("bed", {}, "c\t1\t5\n", "c\t1\t5\t7\n", "name"),
    ("vcf", {}, vcf(), vcf(info="Y"), "INFO_Y"),
    ("vcf", {}, vcf(), vcf(key="XQ"), "genotypes.XQ"),
    ("vcf", {"layout": "packed"}, vcf(), vcf(key="XQ"), "genotypes.XQ"),
]


def drained(frame, tmp_path):
    rows = []
    writer = frame.writeStream.foreachBatch(lambda batch, _: rows.extend(batch.collect()))
    query = writer.trigger(availableNow=True).start(checkpointLocation=str(tmp_path / "state"))
    query.awaitTermination()
    return rows


@pytest.mark.parametrize(("kind", "options", "first", "later", "column"), CASES)
def test_a_stream_stops_at_a_new_column_and_has_it_after_a_restart(
    spark, write, tmp_path, kind, options, first, later, column
):
    def stream():
        return spark.readStream.load(str(tmp_path / "in"), kind, **options)

    write(f"in/a.{kind}", first)
    narrow = stream()
    write(f"in/b.{kind}", first)
    assert len(drained(narrow, tmp_path)) == 2
    for name, text in zip("cde", (first, later, first)):
        write(f"in/{name}.{kind}", text)
    with pytest.raises(Exception, match=rf"d\.{kind} needs the column `{column}`"):
        drained(narrow, tmp_path)
    wide = stream()
    assert wide.select(column).columns == [column.split(".")[-1]]
    assert len(drained(wide, tmp_path)) == 3


def view(spark, tmp_path, kind, options="", schema=""):
    spark.sql(
        f"CREATE OR REPLACE TEMPORARY VIEW late {schema} USING {kind} "
        f"OPTIONS (path '{tmp_path}/in'{options})"
    )
    return lambda columns: spark.sql(f"SELECT {columns} FROM late").collect()


def test_a_file_that_changes_is_late_too(spark, write, tmp_path):
    write("in/a.gff", gff("a"))
    select = view(spark, tmp_path, "gff")
    write("in/b.gff", gff("b").replace("ID", "id"))
    assert len(select("*")) == 2
    write("in/a.gff", gff("a;late=7"))
    assert sorted(select("ID")) == [("a",), ("b",)]
    with pytest.raises(Exception, match=r"a\.gff needs the column `late`"):
        select("*")


SITE = "start, referenceAllele, alternateAlleles"


@pytest.mark.parametrize(
    ("case", "whole", "partial"),
    [
        (CASES[0], "start, end, ID", ["start, ID", "seqId, start, end"]),
        (CASES[1], "start, end, gene_id", ["gene_id", "seqId, start, end"]),
        (CASES[2], "start, end", ["contigName, start"]),
        (CASES[3], f"{SITE}, INFO_X", ["start, INFO_X", f"{SITE}, genotypes"]),
        (CASES[4], f"{SITE}, genotypes", [f"{SITE}, INFO_X", f"{SITE}, genotypes.sampleId"]),
    ],
)
def test_only_a_query_of_the_site_and_of_every_key_fails(
    spark, write, tmp_path, case, whole, partial
):
    kind, _, first, later, column = case
    write(f"in/a.{kind}", first)
    select = view(spark, tmp_path, kind)
    write(f"in/b.{kind}", later)
    assert [len(select(columns)) for columns in partial] == [2] * len(partial)
    with pytest.raises(Exception, match=rf"b\.{kind} needs the column `{column}`"):
        select(whole)


@pytest.fixture
def create(spark, tmp_path):
    """Makes a catalog's table of the folder `in`, and returns a query of it."""
    names = []

    def create(kind, **how):
        name = f"late{len(names)}"
        names.append(name)
        spark.catalog.createTable(name, str(tmp_path / "in"), kind, **how)

        def query():
            spark.catalog.refreshTable(name)
            return spark.table(name)

        return query

    yield create
    for name in names:
        spark.sql(f"DROP TABLE IF EXISTS {name}")


def listed(frame):
    """As a list of columns in SQL gives it, with no notes."""
    return frame.sparkSession.createDataFrame([], frame.schema.simpleString()).schema


@pytest.mark.parametrize("case", CASES[:5])
def test_a_catalogs_table_gets_the_column_or_fails(spark, write, tmp_path, create, case):
    kind, _, first, later, column = case
    write(f"in/a.{kind}", first)
    loaded = spark.read.load(str(tmp_path / "in"), kind)
    inferred = create(kind)
    assert inferred().schema == loaded.schema
    assert inferred().collect() == loaded.collect()
    write(f"in/a.{kind}", later)
    assert inferred().count() == 1
    # Spark 3.5 stores no inferred schema.
    if spark.version.startswith("3."):
        assert len(inferred().select(column).collect()) == 1
    else:
        for _ in range(2):
            with pytest.raises(Exception, match=rf"a\.{kind} needs the column `{column}`"):
                inferred().collect()


@pytest.mark.parametrize("case", CASES[:5])
def test_a_list_of_columns_is_checked_if_it_left_nothing_out(spark, write, tmp_path, create, case):
    kind, _, first, later, column = case
    os.utime(write(f"in/b.{kind}", first), (1, 1))
    loaded = spark.read.load(str(tmp_path / "in"), kind)
    whole, partial = create(kind, schema=listed(loaded)), loaded.drop("end")
    chosen = [create(kind, schema=it) for it in (partial.schema, listed(partial))]
    write(f"in/a.{kind}", later)
    assert [len(query().collect()) for query in chosen] == [2, 2]
    if spark.version.startswith("3."):
        assert len(whole().collect()) == 2
    else:
        with pytest.raises(Exception, match=rf"a\.{kind} needs the column `{column}`"):
            whole().collect()
    # Now it leaves out a column of the oldest file.
    write(f"in/b.{kind}", later)
    assert len(whole().collect()) == 2


@pytest.mark.parametrize("more", ["ID string", "attributes string"])
def test_a_list_of_columns_reads_files_with_too_many_tags_to_infer(spark, write, create, more):
    fixed = listed(spark.read.load(write("a.gff", gff("a")), "gff").drop("ID"))
    write("in/a.gff", gff("a" + "".join(f";t{number}=1" for number in range(30))))
    schema = StructType([*fixed, *spark.createDataFrame([], more).schema])
    assert len(create("gff", schema=schema, maxColumns="20")().collect()) == 1


def test_the_option_columns_misses_only_a_field_of_what_it_names_whole(spark, write, create):
    write("in/a.vcf", vcf())
    whole = create("vcf", columns=f"{SITE}, INFO_X, genotypes")
    partial = create("vcf", columns=f"{SITE}, INFO_X, genotypes.sampleId, genotypes.depth")
    write("in/b.vcf", vcf(info="Y"))
    assert len(whole().collect()) == 2
    write("in/c.vcf", vcf(key="XQ"))
    assert len(partial().collect()) == 3
    if spark.version.startswith("3."):
        assert whole().select("genotypes.XQ").count() == 3
    else:
        with pytest.raises(Exception, match=r"c\.vcf needs the column `genotypes.XQ`"):
            whole().collect()


@pytest.mark.parametrize(
    "how", [{"schema": "(ID string)"}, {"options": ", validationStringency 'lenient'"}]
)
def test_a_schema_or_leniency_reads_on(spark, write, tmp_path, how):
    write("in/a.gff", gff("a"))
    select = view(spark, tmp_path, "gff", **how)
    write("in/b.gff", gff("b;late=7"))
    assert sorted(row.ID for row in select("*")) == ["a", "b"]


def test_the_maps_of_other_keys_keep_new_ones(spark, write, tmp_path):
    write("in/a.vcf", vcf())
    select = view(spark, tmp_path, "vcf", ", undeclaredKeys 'keep'")
    write("in/b.vcf", vcf("Y", "XQ"))
    [row] = [row for row in select("*") if row.INFO_X is None]
    assert (row.attributes, row.genotypes[0].otherFields) == ({"Y": "7"}, {"XQ": "7"})
