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


def run(tmp_path, start, collector, lengths):
    with (tmp_path / "in.fasta").open("w") as file:
        for number, length in enumerate(lengths):
            file.write(f">chr{number}\n")
            file.writelines(["ACGTTGCAAC" * 6 + "\n"] * (length // 60))
    environment = {name: text for name, text in os.environ.items() if name != "PYSPARK_SUBMIT_ARGS"}
    environment["JAVA_TOOL_OPTIONS"] = f"-XX:+Use{collector}GC"
    words = [sys.executable, "-c", JOB, start, tmp_path / "in.fasta", tmp_path]
    return subprocess.check_output(words, env=environment, text=True).splitlines()


@pytest.mark.parametrize(
    ("start", "collector", "lengths"),
    [
        ("session", "G1", [243 * MB, 252 * MB]),
        ("register", "G1", [243 * MB, 252 * MB]),
        # Together, these fit in the heap, but not in the part of it that takes long rows.
        ("reorder", "Parallel", [120 * MB, 123 * MB]),
    ],
)
def test_a_genome_is_copied(tmp_path, start, collector, lengths):
    assert run(tmp_path, start, collector, lengths) == ["written", "written", str(lengths)]
    assert filecmp.cmp(tmp_path / "in.fasta", tmp_path / "copy.fasta", shallow=False)


@pytest.mark.parametrize(
    ("collector", "length", "size"),
    [("G1", 420 * MB, "401 MB"), ("Serial", 243 * MB, "232 MB"), ("Parallel", 243 * MB, "232 MB")],
)
def test_a_record_that_cannot_fit_is_refused_and_the_session_goes_on(
    tmp_path, collector, length, size
):
    *refusals, lengths = run(tmp_path, "reorder", collector, [length])
    assert len(refusals) == 2 and lengths == str([length])
    assert all(f"in.fasta: a row of {size}" in line for line in refusals)
