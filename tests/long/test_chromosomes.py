"""Records as long as a human chromosome, in Spark's default heap."""

import filecmp
import os
import subprocess
import sys

import pytest

MB = 1_000_000

# With `register`, the session has no extension. Spark copies a row to reorder its columns.
JOB = """
import sys, firesteel
from pyspark.sql import SparkSession
start, source, out = sys.argv[1:]
if start != "session":
    spark = firesteel.register(SparkSession.builder.master("local[2]").getOrCreate())
else:
    spark = firesteel.session()
frame = spark.read.format("fasta").load(source)
if start == "reorder":
    frame = frame.select(*reversed(frame.columns))
for kind, name in [("fasta", "copy.fasta"), ("firesteel-parquet", "table")]:
    try:
        frame.write.format(kind).option("singleFile", True).save(f"{out}/{name}")
        print("written")
    except Exception as error:
        print(next(line for line in str(error).splitlines() if "of the heap" in line))
print(sorted(row[0] for row in frame.selectExpr("octet_length(seq)").collect()))
"""


# Runs the queries that are named, and prints the names of those that were refused.
QUERIES = """
import contextlib, sys, firesteel
from pyspark.sql import functions as F
names, source, out = sys.argv[1:]
spark = firesteel.session()
frame = spark.read.format("fasta").load(source)
regions = spark.range(3).selectExpr("concat('chr', id) AS name", "id")
def write(rows, kind="fasta"):
    rows.write.save(f"{out}/{name}", kind)
def sql(columns, rest=""):
    spark.sql(f"SELECT {columns} FROM fasta.`{source}` {rest}").collect()
queries = dict(
    filtered=lambda: write(frame.where("name != 'chr1'").coalesce(1)),
    measured=lambda: frame.selectExpr("length(seq)", "md5(seq)").collect(),
    cut=lambda: frame.join(regions, "name").selectExpr("substr(seq, id + 1, 9)").collect(),
    short=lambda: frame.where("name LIKE '%1'").collect(),
    short_in_sql=lambda: sql("*", "WHERE name LIKE '%1'"),
    shown=frame.show,
    shown_by_us=lambda: firesteel.show(frame),
    first_in_sql=lambda: sql("*", "LIMIT 1"),
    changed=lambda: write(frame.withColumn("seq", F.upper("seq"))),
    sorted=lambda: write(frame.orderBy("name")),
    parquet=lambda: write(frame, "parquet"),
    cached=lambda: frame.cache().count(),
)
for name in names.split():
    try:
        with contextlib.redirect_stdout(sys.stderr):
            queries[name]()
    except Exception as error:
        assert "in.fasta: a row of" in str(error), error
        print(name)
"""


def run(tmp_path, argument, collector, lengths, job=JOB):
    with (tmp_path / "in.fasta").open("w") as file:
        for number, length in enumerate(lengths):
            file.write(f">chr{number}\n")
            file.writelines(["ACGTTGCAAC" * 6 + "\n"] * (length // 60))
    environment = {name: text for name, text in os.environ.items() if name != "PYSPARK_SUBMIT_ARGS"}
    environment["JAVA_TOOL_OPTIONS"] = f"-XX:+Use{collector}GC"
    words = [sys.executable, "-c", job, argument, tmp_path / "in.fasta", tmp_path]
    return subprocess.check_output(words, env=environment, text=True).splitlines()


@pytest.mark.parametrize(
    ("start", "collector", "lengths"),
    [
        ("session", "G1", [243 * MB, 252 * MB]),
        ("register", "G1", [243 * MB, 252 * MB]),
        # Each is nearly the longest that Spark may copy.
        ("reorder", "G1", [138 * MB, 141 * MB]),
        ("reorder", "Parallel", [90 * MB, 93 * MB]),
    ],
)
def test_a_genome_is_copied(tmp_path, start, collector, lengths):
    assert run(tmp_path, start, collector, lengths) == ["written", "written", str(lengths)]
    assert filecmp.cmp(tmp_path / "in.fasta", tmp_path / "copy.fasta", shallow=False)


@pytest.mark.parametrize(
    ("start", "collector", "length", "size"),
    [
        ("session", "G1", 420 * MB, "401 MB"),
        ("session", "Serial", 243 * MB, "232 MB"),
        ("reorder", "G1", 150 * MB, "143 MB"),
        ("reorder", "Parallel", 120 * MB, "114 MB"),
    ],
)
def test_a_record_that_cannot_fit_is_refused_and_the_session_goes_on(
    tmp_path, start, collector, length, size
):
    *refusals, lengths = run(tmp_path, start, collector, [length])
    assert len(refusals) == 2 and lengths == str([length])
    assert all(f"in.fasta: a row of {size}" in line for line in refusals)


def test_only_the_queries_in_which_spark_would_copy_a_chromosome_are_refused(tmp_path):
    copying = "shown first_in_sql changed sorted parquet cached"
    others = "filtered measured cut short short_in_sql shown_by_us"
    assert run(tmp_path, f"{others} {copying}", "G1", [243 * MB, 60], QUERIES) == copying.split()


def test_show_is_refused_if_its_rows_do_not_fit_together(tmp_path):
    assert run(tmp_path, "shown first_in_sql", "G1", [60 * MB] * 9, QUERIES) == ["shown"]
