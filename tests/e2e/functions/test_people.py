"""`keep_samples`, `remove_samples` and `list_samples`, and what follows rows to a writer."""

import re
from pathlib import Path

import pytest
from pyspark.sql import functions as F

import firesteel
from binary_files import plink
from genomic_text import COLUMNS, DATA, values, vcf

FAM = "F dad 0 0 1 1\nF mum 0 0 2 1\nF kid dad mum 1 2\n"
COUNTED = f"""##fileformat=VCFv4.3
##INFO=<ID=AC,Number=A,Type=Integer,Description="">
##INFO=<ID=AN,Number=1,Type=Integer,Description="">
##INFO=<ID=AF,Number=A,Type=Float,Description="">
##FORMAT=<ID=GT,Number=1,Type=String,Description="">
##SAMPLE=<ID=ANN,Sex=F>
{COLUMNS}\tFORMAT\tANN\tBOB\t-7
c\t1\t.\tA\tC,G\t.\t.\tAC=2,1;AN=5;AF=0.4,0.2\tGT\t0/1\t1/2\t0
c\t2\t.\tA\tC\t.\t.\tAF=0.3\tGT\t./.\t1/1\t1
"""
WITHOUT_BOB = ["AC=1,0;AN=3;AF=0.3333333333333333,0", "AF=0.3"]


@pytest.fixture(params=[{}, {"layout": "packed", "flattenInfoFields": False}], ids=str)
def counted(request, spark, write):
    return spark.read.load(write("in.vcf", COUNTED), "vcf", **request.param)


@pytest.fixture
def saved(tmp_path):
    def saved(rows, **options):
        rows.write.save(str(tmp_path / "out.vcf"), "bigvcf", "overwrite", **options)
        return (tmp_path / "out.vcf").read_text()

    return saved


def infos(text):
    rows = [line.split("\t") for line in text.splitlines() if not line.startswith("#")]
    return [row[7].removesuffix(".0") for row in rows]


def names_in(rows):
    return values(rows, firesteel.unpack_genotypes("genotypes").sampleId)


def family(tmp_path, name="in", fam=FAM):
    path = plink(tmp_path / name, 4, fam.count("\n"))
    Path(path).with_suffix(".fam").write_text(fam)
    return path


def test_a_list_a_file_and_a_dataframe_name_the_same_samples(spark, counted, write):
    sheet = write("s.csv", "Sample ID,Withdrew\r\nBOB,2026-01-05\r\n-7,\r\n")
    frame = spark.read.load(sheet, "samples")
    for samples in [["BOB", -7], {"-7", "BOB"}, "BOB, -7", sheet, Path(sheet), frame]:
        assert names_in(firesteel.transform("remove_samples", counted, samples=samples))[0] == [
            "ANN"
        ]
    kept = firesteel.transform("keep_samples", counted, samples=["-7", "BOB"])
    assert names_in(kept) == [["BOB", "-7"]] * 2


def test_counts_follow_unless_they_are_not_to(api, counted, saved):
    fewer = api.transform("remove_samples", counted, samples="BOB")
    assert infos(saved(fewer, updateInfo=False)) == WITHOUT_BOB
    stale = api.transform("remove_samples", counted, samples="BOB", update_info="false")
    assert infos(saved(stale)) == infos(COUNTED)


@pytest.mark.parametrize("name", ["split_multiallelics", "sort_variants", "pack_genotypes"])
def test_a_writer_knows_of_a_mask_after_other_steps(counted, saved, name):
    rows = counted.withColumn(
        "genotypes", firesteel.mask_genotypes("genotypes", "sampleId = 'BOB'")
    )
    if name == "pack_genotypes":
        rows = rows.withColumn("genotypes", firesteel.pack_genotypes("genotypes"))
    else:
        rows = firesteel.transform(name, rows)
    text = saved(rows)
    assert re.search("AC=1(,0)?;AN=3;", infos(text)[0]) and "##SAMPLE=<ID=ANN,Sex=F>" in text


def test_a_command_is_sent_true_counts_and_its_rows_keep_their_people(counted, saved):
    rows = counted.withColumn("genotypes", firesteel.drop_samples("genotypes", ["BOB"]))
    formatters = {"input_formatter": "vcf", "output_formatter": "vcf"}
    text = saved(firesteel.transform("pipe", rows, formatters, cmd=["cat"]))
    assert infos(text) == WITHOUT_BOB and "##SAMPLE=<ID=ANN,Sex=F>" in text


@pytest.mark.parametrize(
    ("name", "samples", "cause"),
    [
        ("remove_samples", ["BOB", "Ann"], "no row has: Ann.*ignore_missing"),
        ("keep_samples", "nobody.txt", "nobody.txt, which is not a file"),
        ("keep_samples", [], "names no sample"),
        ("remove_samples", None, "needs samples"),
    ],
)
def test_a_name_that_no_row_has_is_refused(counted, name, samples, cause):
    with pytest.raises(Exception, match=cause):
        firesteel.transform(name, counted, **({} if samples is None else {"samples": samples}))


def test_each_batch_keeps_what_it_has_and_is_listed(spark, write):
    paths = [write(f"{at}.vcf", vcf(1, names)) for at, names in enumerate(["AB", "CD", "DA"])]
    rows = spark.read.load(paths, "vcf")
    kept = firesteel.transform("keep_samples", rows, samples=["D", "A"])
    assert sorted(names_in(kept)) == [["A"], ["D"], ["D", "A"]]
    assert sorted(values(firesteel.transform("list_samples", rows), "sampleId")) == [*"ABCD"]


def test_a_stream_is_not_checked_unless_told_so(spark, write, tmp_path):
    write("in/a.vcf", vcf(1))
    stream, found = spark.readStream.load(str(tmp_path / "in"), "vcf"), []
    with pytest.raises(Exception, match="stream: set ignore_missing"):
        firesteel.transform("remove_samples", stream, samples="A")
    fewer = firesteel.transform("remove_samples", stream, samples="A", ignore_missing=True)
    writer = fewer.writeStream.foreachBatch(lambda rows, _: found.extend(names_in(rows)))
    writer.trigger(availableNow=True).start(checkpointLocation=f"{tmp_path}/c").awaitTermination()
    assert found == [["B"]]


def test_a_table_lists_its_people_as_its_source_does(spark, tmp_path):
    path = family(tmp_path)
    spark.read.load(path, "plink", layout="packed").write.parquet(str(tmp_path / "table"))
    table = spark.read.parquet(str(tmp_path / "table"))
    listed = firesteel.transform("list_samples", table)
    assert listed.collect() == spark.read.load(path, "samples").collect()
    males = firesteel.transform("keep_samples", table, samples=listed.where("sex = 'male'"))
    assert names_in(males)[0] == ["F_dad", "F_kid"]


def test_merged_batches_keep_the_people_of_each(spark, tmp_path):
    other = "G gran 0 0 2 2\n"
    first, second = (
        spark.read.load(family(tmp_path, name, fam), "plink")
        for name, fam in [("a", FAM), ("b", other)]
    )
    merged = firesteel.transform("merge_samples", first.union(second))
    merged.write.save(str(tmp_path / "out.bed"), "plink", singleFile=True)
    lines = (tmp_path / "out.fam").read_text().replace("\t", " ").splitlines()
    assert sorted(lines) == sorted((FAM + other).splitlines())


def test_a_long_list_goes_to_each_executor_and_not_with_each_task(spark, tmp_path):
    rows = spark.read.load(plink(tmp_path / "wide", 2, 500_000), "plink", layout="packed")
    every_other = spark.range(0, 500_000, 2).orderBy(F.rand(1)).selectExpr("'S' || id AS sampleId")
    fewer = firesteel.transform("remove_samples", rows, samples=every_other)
    assert values(fewer, firesteel.call_summary_stats("genotypes").nCalled) == [250_000] * 2

    def task_bytes(frame):
        rdd, written = (
            frame._jdf.queryExecution().toRdd(),
            spark._jvm.java.io.ByteArrayOutputStream(),
        )
        for part_of_task in (rdd, rdd.partitions()):
            spark._jvm.java.io.ObjectOutputStream(written).writeObject(part_of_task)
        return written.size()

    without_one = firesteel.transform("remove_samples", rows, samples="S0")
    assert task_bytes(fewer) < task_bytes(without_one) + 5_000


def test_the_format_serves_sql_and_read_arrow(spark):
    sheet = DATA / "samples.csv"
    found = [row.asDict() for row in spark.sql(f"SELECT * FROM samples.`{sheet}`").collect()]
    assert found == firesteel.read_arrow(sheet, "samples").read_all().to_pylist()
    assert [row["sampleId"] for row in found] == ["S1", "S2", "S3"]
