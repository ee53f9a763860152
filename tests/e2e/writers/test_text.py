import contextlib
import gzip
import os
import random
import subprocess
from pathlib import Path

import pytest
from left_behind import contents
from pyspark.errors import AnalysisException
from pyspark.sql import functions as F

from genomic_text import DATA, SAMPLES, values, vcf

WRITTEN = ["vcf", "gff", "fastq", "fasta"]
AWKWARD = ["\t", "\n", "\r", ";", "=", ",", ":", "%x", "#", " ", "é", "😀", '"', "a", "7", "\\"]


def rows(frame):
    return [repr(row) for row in frame.collect()]


def tool(*words):
    return subprocess.check_output([*map(str, words)], text=True).splitlines()


def save(frame, kind, path, mode="error", **options):
    frame.write.format(kind).mode(mode).options(**options).save(str(path))
    return str(path)


@pytest.fixture
def variants(spark, write):
    return spark.read.format("vcf").load(write("in.vcf", vcf(30)))


@pytest.mark.parametrize("kind", WRITTEN)
@pytest.mark.parametrize("compression", ["none", "bgzf", "gzip", "zstd"])
def test_what_is_written_reads_back(spark, tmp_path, kind, compression):
    frame = spark.read.format(kind).load(str(DATA / SAMPLES[kind]))
    frame = frame.drop("id", "sid") if kind in ("fastq", "fasta") else frame
    parts = save(frame, kind, tmp_path / "parts", compression=compression, maxRecordsPerFile=2)
    one = save(frame, kind, tmp_path / "one", compression=compression, singleFile=True)
    for path in (parts, one):
        back = spark.read.format(kind).load(path).select(frame.columns)
        assert sorted(rows(back)) == sorted(rows(frame))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.tools
def test_awkward_text_reads_back(spark, tmp_path, seed):
    dice = random.Random(seed)

    def text():
        return "x" + "".join(dice.choices(AWKWARD, k=dice.randrange(6))) + "y"

    def texts():
        return [text() for _ in range(dice.randrange(1, 3))]

    def double():
        return dice.uniform(-1, 1) * 10.0 ** dice.randrange(-30, 30)

    schema = (
        "contigName string, start long, referenceAllele string, alternateAlleles array<string>, "
        "qual double, INFO_S string, INFO_L array<string>, INFO_D double, "
        "genotypes array<struct<sampleId:string,calls:array<int>,T:string,U:array<string>>>"
    )

    def genotypes():
        return [(name, [dice.randrange(-1, 2), 1], text(), texts()) for name in "BA"]

    made = [
        ("c", n, "A", ["C"], abs(double()), text(), texts(), double(), genotypes())
        for n in range(300)
    ]
    frame = spark.createDataFrame(made, schema)
    path = save(frame, "bigvcf", tmp_path / "a.vcf.bgz")
    back = spark.read.format("vcf").option("percentDecode", True).load(path)
    fields = [*frame.columns[:-1], *(f"genotypes.{f}" for f in ("sampleId", "calls", "T", "U"))]
    assert back.select(fields).collect() == frame.select(fields).collect()
    assert len(tool("bcftools", "view", "-H", path)) == 300

    made = [("c", "s", "gene", n, n + 5, double(), text(), texts()) for n in range(300)]
    frame = spark.createDataFrame(
        made,
        "seqId string, source string, type string, start long, end long, score double, "
        "Name string, Note array<string>",
    )
    path = save(frame, "gff", tmp_path / "a.gff3", singleFile=True)
    back = spark.read.format("gff").option("percentDecode", True).load(path)
    assert back.select(frame.columns).collect() == frame.collect()


@pytest.mark.parametrize("index", ["tbi", "csi"])
@pytest.mark.parametrize("single", [True, False])
@pytest.mark.tools
def test_tabix_and_bcftools_answer_through_our_index(spark, write, tmp_path, index, single):
    frame = spark.read.format("vcf").load(write("in.vcf", vcf(60000)))
    frame = frame.repartitionByRange(5, "start").sortWithinPartitions("start")
    out = Path(
        save(
            frame, "vcf", tmp_path / "o.vcf.gz", compression="gzip", index=index, singleFile=single
        )
    )
    files = [out] if single else sorted(out.glob("part-*.gz"))
    for region, first, last in [
        ("c0:1-3", 1, 3),
        ("c1:23990-36100", 23990, 36100),
        ("c2", 40001, 60000),
    ]:
        for command in (["tabix", "{}", region], ["bcftools", "view", "-H", "-r", region, "{}"]):
            lines = [line for f in files for line in tool(*(word.format(f) for word in command))]
            assert [int(line.split("\t")[1]) for line in lines] == [*range(first, last + 1)]
    back = spark.read.format("vcf").load(str(out))
    assert back.where("contigName = 'c1' AND start >= 30000 AND start < 30010").count() == 10


@pytest.mark.tools
def test_tabix_finds_features(spark, tmp_path):
    frame = spark.range(0, 50000, numPartitions=3).selectExpr(
        "'c' seqId", "'gene' type", "id * 100 start", "id * 100 + 150 end"
    )
    path = save(frame, "gff", tmp_path / "a.gff3.gz", singleFile=True, index="tbi")
    starts = [line.split("\t")[3] for line in tool("tabix", path, "c:2000001-2000001")]
    assert starts == ["1999901", "2000001"]


@pytest.mark.parametrize(
    ("message", "change", "options"),
    [
        ("referenceAllele", lambda df: df.drop("referenceAllele"), {}),
        ("start", lambda df: df.withColumn("start", F.lit("1")), {}),
        ("compression", lambda df: df, {"compression": "rar"}),
        ("needs BGZF", lambda df: df, {"index": "tbi", "compression": "none"}),
        ("nowhere.vcf", lambda df: df, {"vcfHeader": "nowhere.vcf"}),
        ("DP", lambda df: df, {"vcfHeader": vcf(0).partition("\n")[2]}),
        ("row 2", lambda df: df.orderBy(F.desc("start")).coalesce(1), {"index": "tbi"}),
        (
            "stop",
            lambda df: df.withColumn("qual", F.expr("if(start = 9, raise_error('stop'), 1D)")),
            {},
        ),
    ],
)
def test_a_failure_keeps_the_old_file(variants, write, message, change, options):
    old = Path(write("out/a.vcf.gz", "old"))
    with pytest.raises(Exception, match=message):
        save(change(variants), "bigvcf", old, "overwrite", **options)
    assert contents(old.parent) == {old.name: b"old"}


def test_pieces_out_of_order_cannot_be_indexed(variants, tmp_path):
    swapped = variants.where("start BETWEEN 5 AND 8").union(variants.where("start < 5"))
    with pytest.raises(Exception, match="order"):
        save(swapped, "bigvcf", tmp_path / "out" / "a.vcf.gz", index="tbi")
    assert os.listdir(tmp_path / "out") == []


def test_the_modes_of_one_file(spark, variants, tmp_path):
    path = save(variants, "bigvcf", tmp_path / "out" / "a.vcf.gz", index="tbi")
    for mode, message in [("error", "already exists"), ("append", "cannot be appended")]:
        with pytest.raises(Exception, match=message):
            save(variants, "bigvcf", path, mode)
    save(variants.limit(1), "bigvcf", path, "ignore")
    save(spark.read.format("vcf").load(path).where("start >= 10"), "bigvcf", path, "overwrite")
    assert spark.read.format("vcf").load(path).count() == 20
    assert os.listdir(tmp_path / "out") == ["a.vcf.gz"]


@pytest.mark.parametrize("mode", ["error", "ignore", "append"])
def test_a_file_that_appears_during_the_write_is_kept(variants, tmp_path, mode):
    path = tmp_path / "out" / "a.vcf.gz"

    @F.udf("double")
    def finish_first():
        path.write_text("another job's")
        Path(f"{path}.tbi").write_text("its index")

    message = {"error": "already exists", "append": "cannot be appended"}.get(mode)
    with pytest.raises(Exception, match=message) if message else contextlib.nullcontext():
        save(variants.withColumn("qual", finish_first()), "bigvcf", path, mode, index="tbi")
    found = {file.name: file.read_text() for file in path.parent.iterdir()}
    assert found == {"a.vcf.gz": "another job's", "a.vcf.gz.tbi": "its index"}


@pytest.mark.parametrize("mode", ["overwrite", "error"])
@pytest.mark.parametrize("name", ["a.vcf.gz", "c:1-9 [x]#%41.vcf.gz"])
def test_no_index_outlives_its_file(spark, variants, write, tmp_path, mode, name):
    for suffix in [".tbi", ".csi", ".fai", ".gzi", ".bgi", *([""] * (mode == "overwrite"))]:
        write(f"out/{name}{suffix}", "old")
    path = save(variants, "bigvcf", tmp_path / "out" / name, mode, index="csi")
    assert sorted(os.listdir(tmp_path / "out")) == [name, f"{name}.csi"]
    assert spark.read.format("vcf").load(path).where("contigName = 'c1'").count() == 10


@pytest.mark.parametrize("name", ["a.BGEN", "a.bed.gz", "a.gff3"])
def test_one_file_is_not_given_another_formats_name(variants, tmp_path, name):
    with pytest.raises(Exception, match=r"that is the name of a \w+ file.*end it in \.vcf"):
        save(variants, "bigvcf", tmp_path / "out" / name)
    assert not (tmp_path / "out").exists()


def test_the_modes_of_a_folder_are_those_of_csv(spark, variants, tmp_path):
    def counts(kind, frame):
        path, found = tmp_path / kind, []
        for mode in ("error", "append", "ignore", "overwrite"):
            frame.write.format(kind).mode(mode).partitionBy("odd").save(str(path))
            found.append(spark.read.format(kind).load(str(path)).where("odd = 1").count())
        with pytest.raises(AnalysisException, match="already exists"):
            save(frame, kind, path)
        return found

    frame = variants.withColumn("odd", F.col("start") % 2)
    assert counts("vcf", frame) == counts("csv", frame.select("start", "odd")) == [15, 30, 30, 15]
    assert spark.read.format("vcf").load(str(tmp_path / "vcf")).count() == 30


@pytest.mark.tools
def test_no_rows_give_a_header(spark, variants, tmp_path):
    path = save(variants.where("start < 0"), "bigvcf", tmp_path / "a.vcf.bgz", index="tbi")
    assert gzip.decompress(Path(path).read_bytes()).splitlines()[-1].startswith(b"#CHROM")
    assert tool("bcftools", "view", "-H", path) == []
    parts = save(variants.where("start < 0"), "vcf", tmp_path / "parts")
    assert spark.read.format("vcf").load(parts).count() == 0


@pytest.mark.tools
def test_pieces_with_other_samples_are_joined(spark, write, tmp_path):
    first, second = (
        spark.read.format("vcf").load(write(f"{s}.vcf", vcf(1, s))) for s in ("BA", "CA")
    )
    path = save(first.union(second), "bigvcf", tmp_path / "all.vcf")
    found = tool("bcftools", "query", "-f", "[%SAMPLE=%GT ]\n", path)
    assert [line.replace("./.", ".").split() for line in found] == [
        ["B=1/0", "A=1/1", "C=."],
        ["B=.", "A=1/1", "C=1/0"],
    ]
    with pytest.raises(Exception, match="sampleIds"):
        save(first.union(second).coalesce(1), "vcf", tmp_path / "parts")


def test_a_header_is_taken_from_a_file(spark, variants, write, tmp_path):
    header = write("header.vcf", vcf(0, "BA", header="##source=mine\n"))
    path = save(variants, "bigvcf", tmp_path / "a.vcf", vcfHeader=header)
    assert "##source=mine\n" in Path(path).read_text()
    assert values(spark.read.format("vcf").load(path), "genotypes.sampleId")[0] == ["B", "A"]


@pytest.mark.parametrize("kind", ["fastq", "fasta"])
def test_a_line_end_in_a_sequence_is_an_error(spark, tmp_path, kind):
    frame = spark.read.format(kind).load(str(DATA / SAMPLES[kind]))
    with pytest.raises(Exception, match=r"row 1.*seq"):
        save(frame.withColumn("seq", F.lit("A\nC")), kind, tmp_path / "out")
    assert not list(tmp_path.rglob("part-*"))


def test_a_folder_column_that_the_format_needs_stays_in_the_files(spark, tmp_path):
    frame = spark.read.format("vcf").load(str(DATA / "variants.vcf"))
    frame.write.format("vcf").partitionBy("contigName").save(str(tmp_path / "out"))
    [part] = tmp_path.glob("out/contigName=chr2/*.vcf")
    assert values(spark.read.format("vcf").load(str(part)), "contigName") == ["chr2"] * 2
    back = spark.read.format("vcf").load(str(tmp_path / "out"))
    assert back.select(frame.columns).collect() == frame.collect()


def test_a_table_is_not_written(spark, variants):
    with pytest.raises(Exception, match=r"save\(path\)|does not (support|allow)"):
        variants.write.format("vcf").partitionBy("contigName").saveAsTable("unwritten")
    spark.sql("DROP TABLE IF EXISTS unwritten")
