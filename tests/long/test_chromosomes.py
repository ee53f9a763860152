"""Records as long as a human chromosome, in Spark's default heap."""

import filecmp
import os
import subprocess
import sys

import pytest

MB = 1_000_000

# With `register`, the session has no extension, and Spark copies every row.
JOB = """
import sys, firesteel
from pyspark.sql import SparkSession
start, source, out = sys.argv[1:]
if start == "register":
    spark = firesteel.register(SparkSession.builder.master("local[2]").getOrCreate())
else:
    spark = firesteel.session()
frame = spark.read.format("fasta").load(source)
for kind, name in [("fasta", "copy.fasta"), ("firesteel-parquet", "table")]:
    try:
        frame.write.format(kind).option("singleFile", True).save(f"{out}/{name}")
        print("written")
    except Exception as error:
        print(next(line for line in str(error).splitlines() if "of the heap" in line))
print(sorted(row[0] for row in frame.selectExpr("octet_length(seq)").collect()))
"""


def run(tmp_path, start, lengths):
    with (tmp_path / "in.fasta").open("w") as file:
        for number, length in enumerate(lengths):
            file.write(f">chr{number}\n")
            file.writelines(["ACGTTGCAAC" * 6 + "\n"] * (length // 60))
    environment = {name: text for name, text in os.environ.items() if name != "PYSPARK_SUBMIT_ARGS"}
    words = [sys.executable, "-c", JOB, start, tmp_path / "in.fasta", tmp_path]
    return subprocess.check_output(words, env=environment, text=True).splitlines()


@pytest.mark.parametrize("start", ["session", "register"])
def test_a_genome_is_copied(tmp_path, start):
    lengths = [243 * MB, 252 * MB]
    assert run(tmp_path, start, lengths) == ["written", "written", str(lengths)]
    assert filecmp.cmp(tmp_path / "in.fasta", tmp_path / "copy.fasta", shallow=False)


def test_a_record_that_cannot_fit_is_refused_and_the_session_goes_on(tmp_path):
    *refusals, lengths = run(tmp_path, "register", [420 * MB])
    assert len(refusals) == 2 and lengths == str([420 * MB])
    assert all("in.fasta: a row of 401 MB" in line for line in refusals)
