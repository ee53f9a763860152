"""Where Spark has a habit, its CSV reader gives the right answer. Each test asks both."""

import inspect
import os
import re
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import functions as F

from genomic_text import plan, values, vcf


class Error(NamedTuple):
    """Its message matches this pattern, in either format's words."""

    pattern: str


class Site:
    """One format's folder, with files that both formats read as three rows."""

    def __init__(self, spark, kind, folder):
        self.spark, self.kind, self.folder = spark, kind, folder / kind
        self.table = f"as_{kind}"
        self.folder.mkdir()

    def put(self, *names):
        for name in names:
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(vcf(3))

    def load(self, path="", schema=None, **options):
        reader = self.spark.read.format(self.kind).options(comment="#", **options)
        paths = [f"{self.folder}/{each}" for each in ([path] if isinstance(path, str) else path)]
        return reader.load(paths, schema=schema)

    def create(self, what="TABLE", columns="", folder="in"):
        self.sql(f"CREATE {what} {{}} {columns} USING {self.kind} {self.options(folder)}")

    def options(self, folder):
        return f"OPTIONS (path '{self.folder}/{folder}', comment '#', encoding 'ISO-8859-1')"

    def sql(self, statement):
        return self.spark.sql(statement.format(self.table))

    def count(self):
        return self.spark.table(self.table).count()

    def drain(self, frame):
        """The number of rows in each batch."""
        batches = []
        writer = frame.writeStream.foreachBatch(lambda rows, _: batches.append(rows.count()))
        query = writer.trigger(availableNow=True).start(checkpointLocation=f"{self.folder}-state")
        query.awaitTermination()
        return batches


def as_csv(expected):
    """The decorated function gives `expected` for CSV, and so must for VCF."""

    def decorate(act):
        def test(spark, tmp_path, request):
            names = list(inspect.signature(act).parameters)[1:]
            fixtures = [request.getfixturevalue(name) for name in names]
            for site in (Site(spark, kind, tmp_path) for kind in ("csv", "vcf")):
                try:
                    outcome = act(site, *fixtures)
                except (PySparkException, Py4JJavaError) as error:
                    if not (
                        isinstance(expected, Error) and re.search(expected.pattern, str(error))
                    ):
                        raise
                    outcome = expected
                finally:
                    spark.catalog.dropTempView(site.table)
                    site.sql("DROP TABLE IF EXISTS {}")
                    spark.catalog.clearCache()
                assert outcome == expected, site.kind

        return test

    return decorate


def is_cached(frame):
    return "InMemoryRelation" in plan(frame)


# Paths


@as_csv(Error(r"does not exist: .*tow|tow.* matches no file"))
def test_a_glob_that_matches_nothing_in_a_list(site):
    site.put("one/a.vcf")
    return site.load(["one/*.vcf", "tow/*.vcf"]).count()


@as_csv(3)
def test_a_file_that_is_still_being_copied(site):
    site.put("a.vcf", "b.vcf._COPYING_")
    return site.load("*").count()


@as_csv([1, 1, 1])
def test_folder_columns_with_no_recursion(site):
    site.put("run=1/a.vcf")
    options = {"basePath": str(site.folder), "recursiveFileLookup": False}
    return values(site.load("run=1", "contigName string, run int", **options), "run")


@as_csv(["bigint", "double", "string", "decimal(22,0)", "string", "timestamp", "string"])
def test_folder_types_widen_only_where_no_value_changes(site):
    large, huge = 2**53 + 1, 10**21
    site.put(
        f"a=1/b=1/c={large}/d=1/e={huge}/f=2026-01-02/g=1/x.vcf",
        f"a={large}/b=1.5/c=1.5/d={huge}/e=1.5/f=2026-01-02 03%3A04%3A05/g=2026-01-02/x.vcf",
    )
    return [kind for _, kind in site.load().dtypes[-7:]]


@as_csv(3)
def test_a_setting_that_changes_after_the_load(site, settings):
    settings("spark.sql.files.ignoreMissingFiles", False)
    site.put("a.vcf", "b.vcf")
    frame = site.load()
    os.remove(site.folder / "b.vcf")
    settings("spark.sql.files.ignoreMissingFiles", True)
    return frame.count()


@as_csv(3)
def test_a_frame_keeps_the_files_of_its_load(site):
    site.put("a.vcf")
    frame = site.load()
    site.put("b.vcf")
    return frame.count()


@as_csv((3, 36))
def test_the_most_partitions(site, settings):
    settings("spark.sql.files.maxPartitionBytes", 1 << 20)
    settings("spark.sql.files.maxPartitionNum", 3)
    site.put(*(f"{n}.vcf" for n in range(12)))
    return site.load().rdd.getNumPartitions(), site.load().count()


# Skipping files. Each deletes those that must not be opened.


@as_csv([3, 3, 3])
def test_a_filter_on_metadata_skips_files(site):
    site.put("a.vcf", "b.vcf")
    frame = site.load()
    os.remove(site.folder / "b.vcf")
    tests = ["file_name = 'a.vcf'", "file_path LIKE '%/a.vcf'", "file_name NOT IN ('b.vcf', 'c')"]
    return [frame.where(f"_metadata.{test}").count() for test in tests]


@as_csv([3, 3])
def test_long_lists_on_a_folder_column_skip_files(site):
    site.put("n=1/a.vcf", "n=2/a.vcf")
    frame = site.load()
    os.remove(site.folder / "n=2/a.vcf")
    many = ", ".join(map(str, range(3, 2000)))
    return [frame.where(test).count() for test in (f"n IN (1, {many})", f"n NOT IN (2, {many})")]


@as_csv(3)
def test_a_join_prunes_folders_as_it_runs(site):
    site.put("n=1/a.vcf", "n=2/a.vcf")
    frame = site.load()
    os.remove(site.folder / "n=2/a.vcf")
    names = site.spark.range(3).selectExpr("int(id) AS n", "concat('run', id) AS name")
    return frame.join(F.broadcast(names.where("name = 'run1'")), "n").count()


@as_csv(9)
def test_a_folder_pruned_in_one_place_of_a_query_is_read_in_another(site):
    site.put("n=1/a.vcf", "n=2/a.vcf")
    frame = site.load().select("n")
    names = site.spark.range(3).selectExpr("int(id) AS n", "concat('run', id) AS name")
    pruned = frame.join(F.broadcast(names.where("name = 'run1'")), "n").select("n")
    return len(pruned.union(frame).collect())


# Views and tables


@as_csv(6)
def test_refreshing_a_view(site):
    site.put("in/a.vcf")
    site.create("TEMPORARY VIEW")
    site.put("in/b.vcf")
    site.spark.catalog.refreshTable(site.table)
    return site.count()


@as_csv(6)
def test_refreshing_the_view_of_a_frame(site):
    site.put("a.vcf")
    site.load().limit(99).createTempView(site.table)
    site.put("b.vcf")
    site.sql("REFRESH TABLE {}")
    return site.count()


@as_csv([True, 3, True, 6])
def test_a_cached_table_is_hit_until_it_is_refreshed(site):
    site.put("in/a.vcf")
    site.create()
    site.sql("CACHE TABLE {}")
    site.put("in/b.vcf")
    before = [is_cached(site.sql("SELECT * FROM {}")), site.count()]
    site.sql("REFRESH TABLE {}")
    # On 3.5 it must then be cached again, as docs/spark.md says.
    is_kept = site.spark.version < "4" or is_cached(site.sql("SELECT * FROM {}"))
    return [*before, is_kept, site.count()]


@as_csv(True)
def test_a_cached_frame_is_found_again_by_an_equal_load(site):
    site.put("a.vcf")
    site.load().cache().count()
    return is_cached(site.load())


def test_a_cached_frame_is_not_taken_for_files_that_have_changed(spark, write):
    spark.read.format("vcf").load(write("a.vcf", vcf(3))).cache().count()
    assert spark.read.format("vcf").load(write("a.vcf", vcf(4))).count() == 4
    spark.catalog.clearCache()


@as_csv(3)
def test_options_on_a_table(site):
    site.put("in/a.vcf", "in/b.vcf")
    site.create()
    return site.spark.read.option("pathGlobFilter", "a*").table(site.table).count()


@as_csv(Error("[Ff]ail.* to resolve data source|another value for the option encoding"))
def test_an_option_that_contradicts_the_tables(site):
    site.put("in/a.vcf")
    site.create()
    return site.spark.read.option("encoding", "UTF-8").table(site.table).count()


def test_a_tables_stream_takes_options_on_spark_4_and_is_refused_before(spark, tmp_path):
    def drain():
        return site.drain(spark.readStream.option("maxFilesPerTrigger", 1).table(site.table))

    site = Site(spark, "vcf", tmp_path)
    site.put("in/a.vcf", "in/b.vcf")
    site.create()
    try:
        if spark.version < "4":
            with pytest.raises(PySparkException, match="none for a stream of this table"):
                drain()
        else:
            assert drain() == [3, 3]
    finally:
        site.sql("DROP TABLE {}")


@as_csv([True, 6])
def test_describing_and_moving_a_table_whose_folder_is_gone(site):
    site.put("in/a.vcf", "moved/a.vcf", "moved/b.vcf")
    site.create()
    shutil.rmtree(site.folder / "in")
    site.spark.catalog.refreshTable(site.table)
    is_described = site.sql("DESCRIBE {}").count() > 0
    site.sql(f"ALTER TABLE {{}} SET LOCATION '{site.folder}/moved'")
    return [is_described, site.count()]


@as_csv(["c0", "c1", "c2"])
def test_varchar_and_char_columns(site):
    site.put("in/a.vcf")
    site.create(columns="(contigName VARCHAR(999), referenceAllele CHAR(2))")
    return values(site.sql("SELECT left(contigName, 2) AS c FROM {} WHERE contigName > 'c'"), "c")


@as_csv([3, ["é`a.vcf"]])
def test_a_path_in_place_of_a_table(site):
    (site.folder / "é`a.vcf").write_text(vcf(3) if site.kind == "vcf" else "1\n2\n3\n")
    frame = site.spark.sql(f"SELECT '🧬', * FROM {site.kind}.`{site.folder}/é``a.vcf` AS t")
    return [frame.count(), [Path(name).name.replace("%60", "`") for name in frame.inputFiles()]]


def test_a_frame_gives_its_files_through_metadata_since_spark_asks_no_connector(spark, write):
    frame = spark.read.format("vcf").load(path := write("a.vcf", vcf(3)))

    assert frame.inputFiles() == []
    assert values(frame.select("_metadata.file_path").distinct(), "*") == [f"file:{path}"]


# Streams


@as_csv([("contigName", "string"), ("day", "date")])
def test_a_date_folder_that_is_yet_to_come(site):
    reader = site.spark.readStream.format(site.kind).schema("contigName string, day date")
    frame = reader.option("comment", "#").load(str(site.folder))
    site.put("day=2026-01-02/a.vcf")
    return site.drain(frame.where("day = '2026-01-02'")) == [3] and frame.dtypes


@as_csv([])
def test_keys_stay_out_of_a_streams_explanation(site):
    site.put("in/a.vcf")
    keys = ["fs.s3a.secret.key", "fs.s3a.access.key", "fs.azure.account.key.lab"]
    reader = site.spark.readStream.format(site.kind).schema("contigName string")
    frame = reader.options(**{key: f"value-of-{key}" for key in keys}).load(f"{site.folder}/in")
    query = frame.writeStream.format("noop").start(checkpointLocation=f"{site.folder}-state")
    try:
        query.processAllAvailable()
        text = query._jsq.explainInternal(True)
    finally:
        query.stop()
    return [key for key in keys if f"value-of-{key}" in text]


def test_keys_that_spark_redacts_stay_out_of_a_streaming_frames_explanation(spark, write, capsys):
    keys = {"fs.s3a.secret.key": "hidden", "fs.s3a.access.key": "hidden"}
    spark.readStream.format("vcf").options(**keys).load(write("a.vcf", vcf(1))).explain(True)
    text = capsys.readouterr().out

    assert "a.vcf" in text and "hidden" not in text


@pytest.mark.parametrize("use_arrow", [True, False])
def test_metadata_in_a_stream_is_right_on_spark_4_and_refused_before(
    spark, write, tmp_path, use_arrow
):
    write("in/n=7/a.vcf", vcf(2))
    frame = spark.readStream.format("vcf").load(str(tmp_path / "in"), useArrow=use_arrow)
    if spark.version < "4":
        with pytest.raises(PySparkException, match="_metadata"):
            frame.select("_metadata.file_name")
        return
    writer = frame.select("start", "_metadata.file_name", "n").writeStream
    query = writer.trigger(availableNow=True).start(
        str(tmp_path / "out"), checkpointLocation=str(tmp_path / "state")
    )
    query.awaitTermination()
    assert spark.read.parquet(str(tmp_path / "out")).collect() == [(0, "a.vcf", 7), (1, "a.vcf", 7)]


def test_a_hint_may_retype_a_folder_and_applies_over_a_given_schema(spark, write, tmp_path):
    write("run=007/a.vcf", vcf(1))
    reader = spark.read.format("vcf").option("schemaHints", "run string, INFO_DP string")

    assert reader.load(str(tmp_path)).select("run", "INFO_DP").collect() == [("007", "1")]
    assert reader.schema("start long").load(str(tmp_path)).collect() == [(0, "1", "007")]
