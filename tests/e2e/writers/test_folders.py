"""Replacing a folder. `commits.rs` has each way in which its commit can fail."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from left_behind import contents
from pyspark.sql import functions as F

from genomic_text import vcf

pytestmark = pytest.mark.parametrize("kind", ["vcf", "firesteel-parquet"])


@pytest.fixture
def variants(spark, write):
    return spark.read.load(write("in.vcf", vcf(30)), "vcf")


@pytest.fixture
def out(variants, tmp_path, kind):
    variants.write.save(str(tmp_path / "out"), kind)
    return tmp_path / "out"


def test_a_job_that_fails_or_is_refused_keeps_the_old_parts(variants, out, kind):
    before = contents(out)
    failing = variants.withColumn("qual", F.expr("if(start = 20, raise_error('stop'), 1D)"))
    with pytest.raises(Exception, match="stop"):
        failing.write.save(str(out), kind, "overwrite")
    with pytest.raises(Exception, match="compression"):
        variants.write.save(str(out), kind, "overwrite", compression="x")
    (out / "notes.txt").write_text("mine")
    with pytest.raises(Exception, match=r"it has .*notes\.txt"):
        variants.write.save(str(out), kind, "overwrite")
    (out / "notes.txt").unlink()
    assert contents(out) == before


def test_a_query_may_read_the_folder_that_it_replaces(spark, out, kind):
    spark.read.load(str(out), kind).where("start < 7").write.save(str(out), kind, "overwrite")
    assert spark.read.load(str(out), kind).count() == 7


def test_no_part_is_empty_unless_it_is_the_only_one(spark, variants, out, kind):
    spread = variants.repartitionByRange(3, "start").localCheckpoint()
    for condition, count in [("start > 27", 2), ("start < 0", 0)]:
        spread.where(condition).write.save(str(out), kind, "overwrite")
        assert (len([*out.glob("part-*")]), spark.read.load(str(out), kind).count()) == (1, count)


def test_a_dynamic_overwrite_keeps_the_other_partitions(spark, variants, tmp_path, kind):
    path = str(tmp_path / "out")
    variants.write.save(path, kind, partitionBy="contigName")
    for mode, count in [("dynamic", 22), ("static", 2)]:
        few = variants.where("start < 2").write.option("partitionOverwriteMode", mode)
        few.save(path, kind, "overwrite", partitionBy="contigName")
        assert spark.read.load(path, kind).count() == count
    assert [it.name for it in tmp_path.glob("out/*=*")] == ["contigName=c0"]


def test_of_two_jobs_one_wins_whole(spark, variants, out, kind):
    def replace(count):
        variants.where(f"start < {count}").repartition(3).write.save(str(out), kind, "overwrite")

    with ThreadPoolExecutor() as pool:
        jobs = {count: pool.submit(replace, count) for count in (7, 20)}
    assert jobs[spark.read.load(str(out), kind).count()].exception() is None


def test_a_replacement_that_was_cut_short_is_refused_until_it_is_done(spark, variants, out, kind):
    (out / "INCOMPLETE-firesteel-1").touch()
    if kind == "vcf":
        with pytest.raises(Exception, match="replacement was cut short"):
            spark.read.load(str(out), kind)
    variants.write.save(str(out), kind, "overwrite")
    assert not (out / "INCOMPLETE-firesteel-1").exists()
