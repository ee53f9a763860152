"""Reading and writing, on a Spark Connect server that has no jar and refuses one."""

import json
import os
import shutil
import sys

import pyspark
import pytest
from pyspark.sql import functions as F

import firesteel
import support
from genomic_text import BINARY_SAMPLES, DATA, SAMPLES, gff, values
from support import VARIANTS

pytestmark = pytest.mark.no_jar
LINE = tuple(map(int, pyspark.__version__.split(".")[:2]))


@pytest.fixture(scope="module")
def spark(connect):
    with pytest.warns(UserWarning, match="works through Python here") as caught:
        session = firesteel.register(firesteel.register(connect()))
    assert len([each for each in caught if "Firesteel" in str(each.message)]) == 1
    return session


def rows_of(frame):
    return [row.asDict(recursive=True) for row in frame.collect()]


def test_the_jar_can_be_insisted_on(connect):
    with pytest.raises(RuntimeError, match="did not accept it"):
        firesteel.register(connect(), engine="jar")


def test_a_server_that_takes_the_jar_but_no_setting_is_used_through_python(connect):
    with pytest.warns(UserWarning, match="works through Python here"):
        spark = firesteel.register(connect(user_id="uploader"))
    frame = spark.read.load(str(VARIANTS), "vcf", layout="packed")
    assert firesteel.transform("split_multiallelics", frame).count() == 9


@pytest.mark.parametrize("user", ["pandas", "anyone"])
def test_functions_go_over_arrow_only_if_the_server_runs_that(connect, monkeypatch, user):
    from firesteel._functions import udfs

    spark = firesteel.register(connect(user_id=user), engine="python")
    monkeypatch.setattr(type(spark), "active", lambda: spark)
    frame = spark.read.load(str(VARIANTS), "vcf", layout="packed")
    assert frame.select(firesteel.genotype_states("genotypes")).first()[0] == [1, 0, 0]
    assert frame.selectExpr("genotype_states(genotypes)").first()[0] == [1, 0, 0]
    assert firesteel.transform("split_multiallelics", frame).count() == 9
    assert udfs.has_arrow_udf(spark) == (user != "pandas" and LINE >= (4, 1))


def test_a_second_process_joins_the_session_with_only_the_client(spark, serverless, tmp_path):
    # This is what the package pyspark-client has.
    (client := tmp_path / "pyspark").mkdir()
    for part in support.SPARK_HOME.iterdir():
        if part.name not in ("core", "jars", "bin"):
            (client / part.name).symlink_to(part)
    job = f"""
        import pyspark, firesteel
        from pyspark.sql import SparkSession

        assert pyspark.is_remote_only()
        spark = SparkSession.builder.remote("{serverless}/;session_id={spark.session_id}").create()
        frame = firesteel.register(spark).read.load("{VARIANTS}", "vcf")
        assert frame.select(firesteel.genotype_states("genotypes")).first()[0] == [1, 0, 0]
        spark.release_session_on_close = False
    """
    support.run(sys.executable, support.script(tmp_path, job), cwd=tmp_path)


@pytest.mark.parametrize(("form", "name"), (SAMPLES | BINARY_SAMPLES).items())
def test_every_reader_splits_its_file_and_gives_its_rows(spark, form, name):
    third = (DATA / name).stat().st_size // 3
    frame = spark.read.format(form).load(str(DATA / name), maxPartitionBytes=third)
    assert rows_of(frame) == firesteel.read_arrow(DATA / name).read_all().to_pylist()
    if form not in ("bcf", "fasta"):  # These have only a record or a block to start in.
        assert len(set(values(frame, F.spark_partition_id()))) > 1


def test_the_vcf_source_is_bronze_with_variants(connect):
    spark = connect()
    spark.dataSource.register(firesteel.VCFDataSource)
    frame = spark.read.format("vcf").load(str(VARIANTS))
    assert dict(frame.dtypes)["info"] == "variant"
    found = frame.selectExpr("variant_get(info, '$.DP', 'int')", "to_json(genotypes[0].data)")
    assert tuple(found.first()) == (60, '{"AD":[8,6],"DP":14,"GT":"0/1"}')
    assert "INFO_DP" in spark.read.format("vcf").load(str(VARIANTS), layout="glow").columns


def test_columns_a_schema_and_folders_shape_the_rows(spark, tmp_path):
    (folder := tmp_path / "day=2024-02-29").mkdir()
    shutil.copy(VARIANTS, folder)
    frame = spark.read.load(str(tmp_path), "vcf", columns="day, genotypes.depth", region="chr2")
    assert frame.schema.simpleString() == "struct<day:date,genotypes:array<struct<depth:int>>>"
    assert [str(row.day) for row in frame.collect()] == ["2024-02-29"] * 2
    typed = spark.read.load(
        str(tmp_path), "firesteel-vcf", "attributes map<string,string>, day string"
    )
    assert tuple(typed.first()) == ({"DP": "60", "AF": "0.167"}, "2024-02-29")


def test_a_filter_never_outlives_its_query(spark, large_vcf):
    frame = spark.read.load(str(large_vcf.indexed), "vcf", pushFilters=True)
    region = frame.where("contigName = 'chr1' AND start >= 1500000 AND start < 1510000")
    assert values(region, "start") == list(range(1_500_000, 1_510_000, 100))
    assert frame.count() == len(large_vcf.rows)
    assert region.union(frame).count() == frame.union(region).count() == len(large_vcf.rows) + 100


def test_a_view_sees_new_files_and_a_table_says_what_to_use(spark, tmp_path):
    shutil.copy(VARIANTS, tmp_path / "a.vcf")
    spark.sql(f"CREATE TEMPORARY VIEW growing USING vcf OPTIONS (path '{tmp_path}')")
    before = spark.table("growing").count()
    shutil.copy(VARIANTS, tmp_path / "b.vcf")
    assert (before, spark.table("growing").count()) == (8, 16)
    (tmp_path / "a.vcf").unlink()
    with pytest.raises(Exception, match=r"a\.vcf: the file is gone"):
        spark.table("growing").count()
    with pytest.raises(Exception, match="use CREATE TEMPORARY VIEW"):
        spark.sql(f"CREATE TABLE lasting USING vcf OPTIONS (path '{tmp_path}')")
        spark.table("lasting").count()


def test_what_needs_the_jar_says_so(spark, tmp_path):
    frame = spark.read.format("vcf").load(str(VARIANTS))
    for attempt in (
        lambda: frame.write.format("firesteel-parquet").mode("overwrite").save(f"{tmp_path}/x"),
        lambda: frame.selectExpr("pack_genotypes(genotypes)").collect(),
        lambda: spark.read.format("vcf").load(str(VARIANTS), useArrow=False).schema,
    ):
        with pytest.raises(Exception, match=r"needs (Firesteel's|the) jar"):
            attempt()
    assert firesteel.overlap_join(frame, frame).count() == 8


def test_a_table_is_written_as_one_file_in_order_and_as_parts(spark, tmp_path):
    frame = spark.read.load(str(VARIANTS), "vcf", layout="packed", splitMultiAllelics=True)
    frame.write.parquet(f"{tmp_path}/table")
    rows = spark.read.parquet(f"{tmp_path}/table").repartitionByRange(3, "contigName", "start")
    rows = rows.sortWithinPartitions("contigName", "start")
    for kind, name, options in [
        ("bigvcf", "a.vcf.gz", {"index": "tbi"}),
        ("bcf", "a.bcf", {"singleFile": True}),
        ("bigbgen", "a.bgen", {"index": "bgi"}),
        ("plink", "parts", {"maxRecordsPerFile": 2}),
    ]:
        rows.write.save(f"{tmp_path}/{name}", kind, "overwrite", **options)
        back = firesteel.read_arrow(tmp_path / name, columns="start").read_all()
        assert back["start"].to_pylist() == values(frame, "start")
    header = support.run("bcftools", "view", "-h", tmp_path / "a.vcf.gz", cwd=tmp_path)
    assert "##contig=<ID=chr1,length=" in header.stdout

    before = sorted(tmp_path.iterdir()), (tmp_path / "a.bgen").read_bytes()
    bad = rows.withColumn("start", F.when(F.col("contigName") == "chr1", F.col("start")))
    with pytest.raises(Exception, match=r"a\.bgen, row \d+: .*is null"):
        bad.write.save(f"{tmp_path}/a.bgen", "bigbgen", "overwrite")
    shown = [path for path in sorted(tmp_path.iterdir()) if not path.name.startswith(".")]
    assert (shown, (tmp_path / "a.bgen").read_bytes()) == before


def test_spark_refuses_other_modes_and_folders_before_anything_is_written(spark, tmp_path):
    frame = spark.read.load(str(VARIANTS), "vcf")
    with pytest.raises(Exception, match="SAVE_MODE"):
        frame.write.save(f"{tmp_path}/a", "vcf")
    with pytest.raises(Exception, match=r"(?i)partition"):
        frame.write.save(f"{tmp_path}/a", "vcf", "overwrite", partitionBy="contigName")
    assert not list(tmp_path.iterdir())


def test_s3_is_written_with_keys_from_the_options(spark, s3):
    settings = {"endpoint": s3.endpoint, "access.key": "optionkey", "secret.key": "dummy"}
    keys = {f"fs.s3a.{name}": value for name, value in settings.items()}
    frame, path = spark.read.load(str(VARIANTS), "vcf"), f"{s3.bucket('written')}/a.vcf.gz"
    for rows in (frame.limit(1), frame):
        rows.write.save(path, "bigvcf", "overwrite", index="csi", **keys)
    assert firesteel.read_arrow(path, **keys).read_all().to_pylist() == rows_of(frame)


def test_s3_is_read_with_keys_from_the_options(spark, s3, large_vcf):
    file = large_vcf.indexed
    bucket = s3.bucket("no-jar", file, file.with_suffix(".gz.tbi"))
    settings = {"endpoint": s3.endpoint, "access.key": "optionkey", "secret.key": "dummy"}
    reader = spark.read.options(**{f"fs.s3a.{name}": value for name, value in settings.items()})
    region = reader.load(f"{bucket}/*.gz", "vcf", region="chr1:1500001-1510000", columns="start")
    assert values(region, "start") == list(range(1_500_000, 1_510_000, 100))
    # Most of this is the look for undeclared keys, which does not grow with the file.
    assert s3.bytes_served() < file.stat().st_size / 8
    whole = reader.load(bucket, "vcf", region="chr1", columns="start,INFO_DP")
    assert [tuple(row) for row in whole.collect()] == large_vcf.rows
    assert {request.access_key for request in s3.requests} == {"optionkey"}


def drain(spark, folder, **options):
    """Runs a stream over `folder/in` until it is idle, and gives all that it has ever written."""
    stream = spark.readStream.load(f"{folder}/in", "gff", "ID string", **options).writeStream
    query = stream.option("checkpointLocation", f"{folder}/checkpoint").start(f"{folder}/out")
    try:
        query.processAllAvailable()
    finally:
        query.stop()
    return sorted(values(spark.read.parquet(f"{folder}/out"), "ID"))


def test_a_stream_reads_each_file_once_across_restarts(spark, tmp_path):
    def put(name, age=0):
        (path := tmp_path / "in" / f"{name}.gff").parent.mkdir(exist_ok=True)
        path.write_text(gff(name))
        os.utime(path, (1e9 - age, 1e9 - age))
        return path

    first, _ = put("a"), put("b")
    assert drain(spark, tmp_path) == ["a", "b"]
    first.unlink()
    put("b", age=-99), put("late", age=10**8), put("c")
    one_at_a_time = {"maxFilesPerTrigger": 1} if LINE >= (4, 2) else {}
    assert drain(spark, tmp_path, **one_at_a_time) == ["a", "b", "c", "late"]
    assert drain(spark, tmp_path) == ["a", "b", "c", "late"]
    offsets = sorted((tmp_path / "checkpoint/offsets").glob("[0-9]*"))
    assert len(offsets) == 2 + len(one_at_a_time)
    last = json.loads(offsets[-1].read_text().splitlines()[-1])
    assert (last["version"], len(last["files"])) == (1, 3 * 8)


def test_a_later_file_with_a_new_tag_is_not_read_without_it(spark, tmp_path):
    (folder := tmp_path / "in").mkdir()
    (folder / "a.gff").write_text(gff("a"))

    def view(name, **options):
        # A Connect server may forget a DataFrame's plan, and then infers its schema again.
        spark.read.load(str(folder), "gff", **options).createOrReplaceTempView(name)
        return spark.table(name)

    stream, frame = spark.readStream.load(str(folder), "gff"), view("late_all")
    chosen = view("late_chosen", columns="start,end,ID")
    assert values(frame, "ID") == values(chosen, "ID") == ["a"]
    writer = stream.writeStream.option("checkpointLocation", str(tmp_path / "checkpoint"))
    query = writer.start(str(tmp_path / "out"))
    query.processAllAvailable()
    (tmp_path / "b.gff").write_text(gff("b;late=7"))
    (tmp_path / "b.gff").rename(folder / "b.gff")
    for read in (frame.collect, lambda: query.awaitTermination(120)):
        with pytest.raises(Exception, match=r"b\.gff needs the column `late`"):
            read()
    assert sorted(values(chosen, "ID")) == ["a", "b"]


def test_overwrite_leaves_no_old_contig_among_the_new(spark, tmp_path):
    target, rows = f"{tmp_path}/chr{{contig}}.pgen", spark.read.load(str(VARIANTS), "vcf")
    rows.write.save(target, "pgen", "overwrite")
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(Exception, match=r"overwrite would leave .*chr2\.pgen"):
        rows.where("contigName = 'chr1'").write.save(target, "pgen", "overwrite", sampleIds="S1")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_no_two_reads_get_one_id_after_a_file_is_removed_between_runs(spark, tmp_path):
    def run(name):
        shutil.copy(DATA / "reads.fastq", tmp_path / "in" / name)
        stream = spark.readStream.load(str(tmp_path / "in"), "fastq").writeStream
        query = stream.start(str(tmp_path / "out"), checkpointLocation=str(tmp_path / "state"))
        try:
            query.processAllAvailable()
        finally:
            query.stop()

    (tmp_path / "in").mkdir()
    run("a.fastq")
    (tmp_path / "in/a.fastq").unlink()
    if LINE < (4, 2):
        with pytest.raises(Exception, match="could get the ids of earlier ones"):
            run("b.fastq")
    else:
        run("b.fastq")
        ids = values(spark.read.parquet(str(tmp_path / "out")), "id")
        assert (
            len(set(ids))
            == len(ids)
            == 2 * len(firesteel.read_arrow(DATA / "reads.fastq").read_all())
        )


def test_a_write_from_a_new_thread_finds_its_source(tmp_path):
    job = f"""
        from concurrent.futures import ThreadPoolExecutor
        from pyspark.sql import SparkSession
        import firesteel

        builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", False)
        spark = firesteel.register(builder.getOrCreate(), engine="python")
        rows = spark.read.load("{VARIANTS}", "vcf", layout="packed")
        ThreadPoolExecutor().submit(lambda: rows.write.save("out", "vcf", "append")).result()
        assert firesteel.read_arrow("out").read_all().num_rows == 8
        assert spark.conf.get("spark.sql.parquet.columnarReaderBatchSize") == "64"
    """
    support.run(
        sys.executable, support.script(tmp_path, job), cwd=tmp_path, SPARK_CONNECT_MODE_ENABLED=None
    )


def test_a_stored_offset_of_version_1_is_read():
    from firesteel._source.stream import Offset, mark_of

    offset = Offset.parse({"version": 1, "files": "h6VwRG0W", "bytes": 7})
    assert offset == ({mark_of("file:/data/a.gff")}, 7)
    with pytest.raises(ValueError, match="written by the jar"):
        Offset.parse({"version": 1, "entries": 2})
