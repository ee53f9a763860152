"""Reads and writes S3, HDFS and Delta, through the real client libraries."""

import shutil

import pyspark
import pytest
from pyspark.sql import SparkSession

import firesteel
import random_gvcfs
import support
from binary_files import bgen, bgen_block, bgi, plink
from genomic_text import gff
from leaks import files_with
from support import HADOOP, LOOPBACK, SPARK_HOME, VARIANTS

SPLIT_BYTES = 4 << 20
# From Hadoop 3.5 on, the default stream reads ahead by its own rules.
PREFETCHED = 4 << 20 if HADOOP >= "3.5" else 0
# Each release of Delta runs on one minor version of Spark.
DELTA = {"3.5": "3.3.2", "4.0": "4.0.1"}.get(pyspark.__version__[:3])


@pytest.fixture(scope="module")
def spark(s3, tmp_path_factory):
    jars = support.jars_for("s3", HADOOP) + (support.jars_for("delta", DELTA) if DELTA else [])
    s3a = {
        "endpoint": s3.endpoint,
        "endpoint.region": "us-east-1",
        "path.style.access": "true",
        # With this provider alone, missing keys are an error and never a look elsewhere.
        "aws.credentials.provider": "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
        "bucket.from-start.access.key": "startkey",
        "bucket.from-start.secret.key": "dummy",
    }
    settings = {
        "spark.master": "local[2]",
        "spark.ui.enabled": "false",
        "spark.driver.extraClassPath": ":".join(map(str, jars)),
        "spark.sql.files.maxPartitionBytes": SPLIT_BYTES,
        "spark.sql.shuffle.partitions": 2,
        "spark.sql.warehouse.dir": tmp_path_factory.mktemp("warehouse"),
        **{f"spark.hadoop.fs.s3a.{name}": value for name, value in s3a.items()},
    }
    if DELTA:
        settings |= {
            "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
            "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
            "spark.databricks.delta.snapshotPartitions": 1,
        }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", LOOPBACK)
        session = firesteel.configure(SparkSession.builder.config(map=settings)).getOrCreate()
    yield session
    session.stop()


def read_vcf(spark, path, access_key=None):
    keys = {"fs.s3a.access.key": access_key, "fs.s3a.secret.key": "dummy"} if access_key else {}
    return spark.read.format("vcf").options(**keys).load(str(path))


def rows_of(frame):
    return sorted(map(tuple, frame.select("start", "INFO_DP").collect()))


def assert_reads_variants(spark, s3, frame, access_key):
    assert frame.collect() == read_vcf(spark, VARIANTS).collect()
    assert {request.access_key for request in s3.requests} == {access_key}


def test_s3_keys_may_be_read_options(spark, s3):
    frame = read_vcf(spark, s3.bucket("from-options", VARIANTS) + "/*.vcf", "optionkey")
    assert_reads_variants(spark, s3, frame, "optionkey")


@pytest.mark.parametrize("form", ["bcf", "bgen", "plink"])
def test_binary_files_and_their_companions_are_read_from_s3(spark, s3, form, tmp_path):
    local = tmp_path / f"x.{'bed' if form == 'plink' else form}"
    if form == "bgen":
        block = bgen_block([(2, [255, 0])] * 2000)
        content, rows = bgen([("chr1", n, "AC", block) for n in range(1, 999)], 2000, None, False)
        local.write_bytes(content)
        bgi(local, rows)
    elif form == "bcf":
        support.run(
            "bcftools", "index", shutil.copy(VARIANTS.with_suffix(".bcf"), local), cwd=tmp_path
        )
    else:
        plink(tmp_path / "x", 999, 9)
    bucket = s3.bucket(f"binary-{form}", *sorted(tmp_path.iterdir()))
    keys = {"fs.s3a.access.key": "key", "fs.s3a.secret.key": "dummy"}
    there, here = (
        spark.read.load(path, form, **keys).where("start = 119").collect()
        for path in (f"{bucket}/", str(local))
    )
    assert there == here != []
    companion = {"bcf": ".csi", "bgen": ".bgi", "plink": ".bim"}[form]
    assert any(it.method == "GET" and it.path.endswith(companion) for it in s3.requests)


def test_a_chain_on_s3_is_fetched_once_and_its_reference_is_shared(spark, s3):
    spark.conf.set("fs.s3a.bucket.lift.access.key", "sessionkey")
    spark.conf.set("fs.s3a.bucket.lift.secret.key", "dummy")
    bucket = s3.bucket("lift", *(VARIANTS.with_name(it) for it in ("to-new.chain", "new.fasta")))
    files = {"chain_file": f"{bucket}/to-new.chain", "reference_file": f"{bucket}/new.fasta"}
    rows = firesteel.transform(
        "lift_over_variants", read_vcf(spark, VARIANTS).repartition(4), files
    )
    lifted = rows.where("liftOverStatus.success")
    assert len(lifted.collect()) == 7
    assert sum(it.method == "GET" and it.path.endswith(".chain") for it in s3.requests) == 1
    s3.requests.clear()
    reference = {"reference_genome_path": files["reference_file"]}
    checked = firesteel.transform("normalize_variants", lifted, reference).collect()
    assert {row.normalizationStatus.errorMessage for row in checked} == {None}
    # The bucket is still listed, in search of the reference's index.
    assert {it.path.rstrip("/") for it in s3.requests if it.method == "GET"} <= {"/lift"}


def test_s3_keys_may_be_given_when_the_session_starts(spark, s3):
    frame = read_vcf(spark, s3.bucket("from-start", VARIANTS) + "/")
    assert_reads_variants(spark, s3, frame, "startkey")


def test_s3_keys_may_be_set_on_a_running_session(spark, s3):
    spark.conf.set("fs.s3a.bucket.from-session.access.key", "sessionkey")
    spark.conf.set("fs.s3a.bucket.from-session.secret.key", "dummy")
    frame = read_vcf(spark, s3.bucket("from-session", VARIANTS) + "/variants.vcf")
    assert_reads_variants(spark, s3, frame, "sessionkey")


@pytest.mark.parametrize("kind", ["plain", "indexed"])
def test_full_scan_of_s3_makes_a_few_requests_for_each_split(spark, s3, large_vcf, kind):
    file = getattr(large_vcf, kind)
    frame = read_vcf(spark, f"{s3.bucket(f'scan-{kind}', file)}/{file.name}", "key")
    splits = frame.rdd.getNumPartitions()
    assert splits >= file.stat().st_size // SPLIT_BYTES > 1
    s3.requests.clear()
    assert rows_of(frame) == large_vcf.rows
    print(f"{splits} splits, {s3.summary()} of {file.stat().st_size}")
    assert splits <= len(s3.requests) <= 4 * splits, s3.requests


def test_a_combine_on_s3_makes_a_few_requests_for_each_file_and_task(spark, s3, tmp_path):
    cohort = random_gvcfs.cohort(2, samples=20)
    random_gvcfs.save(tmp_path, cohort, ["tbi"])
    bucket = s3.bucket("gvcfs", *sorted(tmp_path.iterdir()))
    keys = {"fs.s3a.access.key": "key", "fs.s3a.secret.key": "dummy"}
    frame = spark.read.load(
        bucket + "/", "vcf", combineGvcfs=True, maxPartitionBytes=50_000, **keys
    )
    tasks = frame.rdd.getNumPartitions()
    print(f"planning: {s3.summary()}")
    s3.requests.clear()
    rows = random_gvcfs.as_combined(frame.collect())
    print(f"{tasks} tasks: {s3.summary()}")
    ordered = {name: cohort[name] for name in sorted(cohort)}
    assert rows == list(random_gvcfs.combined(ordered))
    assert tasks > 1 and len(s3.requests) <= 6 * tasks * len(cohort), s3.requests


def test_region_query_on_s3_fetches_only_its_ranges(spark, s3, large_vcf):
    file = large_vcf.indexed
    bucket = s3.bucket("region", file, file.with_suffix(".gz.tbi"))
    frame = read_vcf(spark, f"{bucket}/{file.name}", "key")
    s3.requests.clear()
    region = frame.filter("contigName = 'chr1' AND start >= 1500000 AND start < 1510000")
    assert rows_of(region) == [row for row in large_vcf.rows if 1_500_000 <= row[0] < 1_510_000]
    print(f"{s3.summary()} of {file.stat().st_size}")
    assert s3.bytes_served() < file.stat().st_size / 16 + PREFETCHED, s3.requests
    # Two of them read the file's end, to check that the index is of this file.
    assert len(s3.requests) <= 14, s3.requests


def test_the_first_rows_of_a_large_object_fetch_little_of_it(spark, s3, large_vcf, tmp_path):
    header, columns, rows = large_vcf.plain.read_bytes().partition(b"\tINFO\n")
    (file := tmp_path / "huge.vcf").write_bytes(header + columns + 6 * rows)
    spark.conf.unset("spark.sql.files.maxPartitionBytes")
    try:
        assert len(read_vcf(spark, f"{s3.bucket('take', file)}/huge.vcf", "key").take(5)) == 5
    finally:
        spark.conf.set("spark.sql.files.maxPartitionBytes", SPLIT_BYTES)
    print(f"{s3.bytes_sent} bytes sent of {file.stat().st_size}")
    assert s3.bytes_sent < 20e6, s3.requests


@pytest.mark.parametrize("path", ["", "*.vcf.gz"])
def test_indexes_are_learnt_from_a_listing(spark, s3, large_vcf, tmp_path, path):
    copies = [shutil.copy(VARIANTS, tmp_path / f"{n}.vcf.gz") for n in range(12)]
    indexed = [large_vcf.indexed, large_vcf.indexed.with_suffix(".gz.tbi")]
    frame = read_vcf(spark, f"{s3.bucket(f'listed-{len(path)}', *copies, *indexed)}/{path}", "key")
    s3.requests.clear()

    assert rows_of(frame.where("contigName = 'chr1' AND start = 1500000")) == [
        large_vcf.rows[15000]
    ]
    assert {r.path.rpartition("/")[2] for r in s3.requests if r.path.endswith("i")} == {
        indexed[1].name
    }
    assert s3.bytes_served() < large_vcf.indexed.stat().st_size / 16 + PREFETCHED


def assert_writes(spark, large_vcf, folder, **options):
    frame = read_vcf(spark, large_vcf.indexed).where("start < 300000")
    expected, one = rows_of(frame), f"{folder}/one.vcf.gz"
    for kind, path in [("bigvcf", one), ("bigvcf", one), ("vcf", f"{folder}/parts")]:
        frame.write.options(compression="bgzf", index="tbi", **options).save(
            path, kind, "overwrite"
        )
        back = spark.read.load(path, "vcf", **options)
        assert rows_of(back) == expected
        assert rows_of(back.where("contigName = 'chr1' AND start < 500")) == expected[:5]
    frame.write.options(**options).save(f"{folder}/parquet", "firesteel-parquet")
    assert rows_of(spark.read.options(**options).parquet(f"{folder}/parquet")) == expected


def test_writing_to_s3(spark, s3, large_vcf):
    keys = {"fs.s3a.access.key": "writerkey", "fs.s3a.secret.key": "dummy"}
    assert_writes(spark, large_vcf, s3.bucket("written"), **keys)


def test_hdfs_gives_exact_rows_across_blocks_and_through_an_index(spark, large_vcf, tmp_path):
    port, ready = support.free_port(), tmp_path / "ready"
    class_path = ":".join(map(str, [SPARK_HOME / "jars/*", *support.jars_for("hdfs", HADOOP)]))
    source = support.ROOT / "tests/deploy/MiniHdfs.java"
    command = ("java", "-cp", class_path, source, tmp_path / "dfs", port, large_vcf.folder, ready)
    with support.running(*command, log=tmp_path / "hdfs.log", until=ready.exists):
        folder = f"hdfs://{LOOPBACK}:{port}/data"
        assert rows_of(read_vcf(spark, folder)) == sorted(2 * large_vcf.rows)
        indexed = read_vcf(spark, f"{folder}/{large_vcf.indexed.name}")
        region = indexed.filter("contigName = 'chr1' AND start >= 2000000 AND start < 2000500")
        assert rows_of(region) == large_vcf.rows[20_000:20_005]
        tasks = indexed._jdf.queryExecution().toRdd()
        assert spark._jsc.sc().getPreferredLocs(tasks, 1).head().host() == LOOPBACK
        assert_writes(spark, large_vcf, f"hdfs://{LOOPBACK}:{port}/written")


@pytest.mark.delta
def test_delta_table_gives_back_what_was_ingested(spark, tmp_path):
    assert DELTA, "add the release of Delta for this Spark, or use PYSPARK=3.5.10 or 4.0.5"
    variants = read_vcf(spark, VARIANTS)
    variants.write.format("delta").save(str(tmp_path))
    table = spark.read.format("delta").load(str(tmp_path)).orderBy("contigName", "start")
    assert table.dtypes == variants.dtypes
    written = []
    for name, frame in [("direct", variants), ("kept", table)]:
        frame.write.save(str(tmp_path / f"_{name}.vcf"), "bigvcf")
        written.append((tmp_path / f"_{name}.vcf").read_text())
    assert written[0] == written[1]
    rows = table.collect()
    assert rows == variants.collect()
    consequence = rows[2].INFO_CSQ[0]
    assert consequence.Consequence == ["frameshift_variant", "splice_region_variant"]
    assert consequence.EXON.asDict() == {"rank": "1", "total": "3"}


@pytest.mark.delta
def test_a_table_in_deltas_catalog_loses_no_tag_of_a_later_file(spark, tmp_path):
    (tmp_path / "a.gff").write_text(gff("a"))
    spark.sql(f"CREATE TABLE late USING gff OPTIONS (path '{tmp_path}')")
    try:
        assert len(spark.table("late").collect()) == 1
        (tmp_path / "b.gff").write_text(gff("b;late=7"))
        spark.catalog.refreshTable("late")
        # Spark 3.5 stores no inferred schema.
        if spark.version.startswith("3."):
            assert {row.late for row in spark.table("late").collect()} == {None, "7"}
        else:
            with pytest.raises(Exception, match=r"b\.gff needs the column `late`"):
                spark.table("late").collect()
    finally:
        spark.sql("DROP TABLE late")


@pytest.mark.delta
def test_delta_keeps_packed_cohorts_with_other_samples_and_keys(spark, tmp_path):
    other = tmp_path / "_other.vcf"
    other.write_text(
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="">\n'
        '##FORMAT=<ID=XN,Number=1,Type=Float,Description="">\n'
        "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tnew\n"
        "z\t1\t.\tA\tC\t.\t.\t.\tGT:XN\t0/1:0.5\n"
    )
    for path in (VARIANTS, other):
        batch = spark.read.load(str(path), "vcf", layout="packed")
        batch.write.save(str(tmp_path), "delta", "append", mergeSchema=True)
    table = spark.read.load(str(tmp_path), "delta").orderBy("contigName", "start")
    *old, new = table.select(firesteel.unpack_genotypes("genotypes")).collect()
    assert [(it.sampleId, it.calls, it.XN) for it in new[0]] == [("new", [0, 1], 0.5)]
    wanted = [[(*it, None) for it in row.genotypes] for row in read_vcf(spark, VARIANTS).collect()]
    assert [list(map(tuple, row[0])) for row in old] == wanted


@pytest.mark.delta
@pytest.mark.parametrize("option", ["overwriteSchema", "mergeSchema"])
def test_a_lifted_delta_table_is_written_under_the_new_assembly(spark, tmp_path, option):
    table, data = str(tmp_path / "table"), support.ROOT / "test-data"
    read_vcf(spark, VARIANTS).write.save(table, "delta")
    files = {"chain_file": f"{data}/to-new.chain", "reference_file": f"{data}/new.fasta"}
    lifted = firesteel.transform("lift_over_variants", spark.read.load(table, "delta"), files)
    lifted.where("liftOverStatus.success").write.save(table, "delta", "overwrite", **{option: True})
    spark.read.load(table, "delta").write.save(str(tmp_path / "a.vcf"), "bigvcf")
    header = (tmp_path / "a.vcf").read_text()
    assert "##contig=<ID=2,length=600>" in header and "##contig=<ID=chr" not in header


@pytest.mark.delta
def test_a_participant_is_removed_from_delta_as_the_manual_says(spark, tmp_path):
    source, table = tmp_path / "in.vcf", tmp_path / "table"
    source.write_text(VARIANTS.read_text().replace("S2", "WITHDREW"))
    read_vcf(spark, source).write.save(str(table), "delta")
    assert files_with("WITHDREW", table)

    rows = firesteel.transform(
        "remove_samples", spark.read.load(str(table), "delta"), samples="WITHDREW"
    )
    rows.write.save(str(table), "delta", "overwrite")
    assert files_with("WITHDREW", table)
    spark.conf.set("spark.databricks.delta.retentionDurationCheck.enabled", False)
    spark.conf.set("spark.sql.sources.parallelPartitionDiscovery.parallelism", 1)
    spark.sql(f"VACUUM delta.`{table}` RETAIN 0 HOURS")
    assert files_with("WITHDREW", table) == []
    kept = spark.read.load(str(table), "delta").orderBy("contigName", "start")
    assert (
        kept.collect() == spark.read.load(str(source), "vcf", excludeSampleIds="WITHDREW").collect()
    )


@pytest.mark.delta
def test_delta_converts_a_folder_of_our_parquet(spark, tmp_path):
    variants = read_vcf(spark, VARIANTS)
    variants.write.save(str(tmp_path / "table"), "firesteel-parquet")
    spark.sql(f"CONVERT TO DELTA parquet.`{tmp_path}/table`")
    table = spark.read.load(str(tmp_path / "table"), "delta").orderBy("contigName", "start")
    assert table.collect() == variants.collect()
