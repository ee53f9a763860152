import datetime
import gzip

import pytest
from pyspark.sql import functions as F

from genomic_text import bgzf, gff, values, vcf


def ids(spark, path, **options):
    return values(spark.read.format("gff").options(**options).load(path), "ID")


def test_folders_globs_and_names_pick_the_files_that_users_mean(spark, write, tmp_path):
    write("a.GFF3", gff("a"))
    write("deep/b.gff.gz", gzip.compress(gff("b").encode()))
    odd = write("other/c [1] {x} 100%:é.txt", gff("c"))
    for skipped in ["a.GFF3.tbi", "a.GFF3.md5", "_d.gff", ".e.gff", "_tmp/f.gff"]:
        write(skipped, "not\tgff")
    folder = str(tmp_path)

    assert ids(spark, folder) == ["a", "b"]
    assert ids(spark, folder, recursiveFileLookup=False) == ["a"]
    assert ids(spark, folder, pathGlobFilter="*.gz") == ["b"]
    assert ids(spark, f"{folder}/[ad]*") == ["a", "b"]
    assert ids(spark, [odd, folder, f"{folder}/a.GFF3"]) == ["c", "a", "b"]


def test_finding_no_file_is_an_error(spark, write, tmp_path):
    write("notes.txt", "")
    with pytest.raises(Exception, match=r"absent\.vcf does not exist"):
        spark.read.format("vcf").load(str(tmp_path / "absent.vcf"))
    with pytest.raises(Exception, match=r"no file was found.*\*\.gff3"):
        spark.read.format("gff").load(str(tmp_path))
    with pytest.raises(Exception, match="no file was found"):
        spark.read.format("fastq").load(str(tmp_path)).count()


@pytest.mark.parametrize("use_arrow", [True, False])
def test_folder_columns_and_file_metadata_equal_those_of_csv(spark, write, tmp_path, use_arrow):
    write("n=1/day=2026-01-02/who=a%20b/x y.gff", gff("a"))
    write("n=22/day=2026-01-03/who=__HIVE_DEFAULT_PARTITION__/z.gff", gff("b"))
    columns = ["n", "day", "who", "_metadata", F.input_file_name()]
    ours = spark.read.format("gff").option("useArrow", use_arrow).load(str(tmp_path))
    csv = spark.read.csv(str(tmp_path))

    assert ours.dtypes[-3:] == csv.dtypes[-3:] == [("n", "int"), ("day", "date"), ("who", "string")]
    assert ours.select(columns).collect() == sorted(csv.select(columns).collect())
    assert ours.select("_metadata.file_name", "ID", "n").collect()[1] == ("z.gff", "b", 22)


def test_a_filter_on_a_folder_column_leaves_other_folders_unread(spark, write, tmp_path):
    write("day=2026-01-02/a.fasta", ">a\nA\n")
    write("day=2026-01-03/b.fasta", "damaged")
    frame = spark.read.format("fasta").load(str(tmp_path))

    assert values(frame.where(F.col("day") < datetime.date(2026, 1, 3)), "name") == ["a"]
    with pytest.raises(Exception, match=r"b\.fasta, line 1"):
        frame.count()


def test_corrupt_files_are_skipped_only_on_request(spark, write, tmp_path):
    write("a.vcf", vcf(3))
    write("b.vcf.bgz", bgzf(vcf(300), block=1000)[:-200])
    write("c.vcf", "<html>")
    with pytest.raises(Exception, match=r"c\.vcf, line 1.*web page"):
        spark.read.format("vcf").load(str(tmp_path))
    kept = values(spark.read.format("vcf").load(str(tmp_path), ignoreCorruptFiles=True), "start")

    assert 200 < len(kept) < 303
    assert kept == [0, 1, 2, *range(len(kept) - 3)]


def test_many_small_files_share_tasks_and_merge_their_headers(spark, write, tmp_path):
    for n in range(40):
        extra = f'##INFO=<ID=K,Number=1,Type={"Float" if n == 39 else "Integer"},Description="">\n'
        write(f"{n:02}.vcf", vcf(1, samples=[f"S{n}"], header=extra))
    frame = spark.read.format("vcf").load(str(tmp_path))

    assert dict(frame.dtypes)["INFO_K"] == "double"
    assert values(frame, F.col("genotypes.sampleId")[0]) == [f"S{n}" for n in range(40)]
    assert frame.rdd.getNumPartitions() <= spark.sparkContext.defaultParallelism + 1


@pytest.mark.parametrize("codec", ["deflate", "lz4", "snappy", "bzip2"])
def test_files_that_hadoop_compressed_are_read(spark, tmp_path, codec):
    lines = spark.range(20000).select(F.format_string("c\ts\tt\t1\t2\t.\t.\t.\tID=%d", "id"))
    lines.coalesce(1).write.text(str(tmp_path / "out"), compression=codec)

    assert ids(spark, f"{tmp_path}/out/part-*") == [str(n) for n in range(20000)]
