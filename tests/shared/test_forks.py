"""What docs/spark.md says of a vendor's Spark, beyond the jobs of the shared check."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
FORKS = ROOT.parent / "shared" / "forks"
JOB = """
import re, sys, zipfile
import firesteel
from check import ClassFile
from pyspark.sql import SparkSession

with zipfile.ZipFile(firesteel.jar_path()) as jar, zipfile.ZipFile("forked.jar", "w") as forked:
    for name in jar.namelist():
        data = jar.read(name)
        forked.writestr(name, ClassFile(data).forked() if name.endswith(".class") else data)
settings = {"spark.driver.extraClassPath": "forked.jar", "spark.ui.enabled": "false"}
builder = SparkSession.builder.master("local[2]").config(map=settings)
spark = firesteel.register(builder.config("spark.ui.showConsoleProgress", "false").getOrCreate())
path = sys.argv[1]
rows = spark.read.load(path, "vcf")
count = rows.count()

rows.write.save("parts", "vcf")
rows.write.save("one.vcf", "vcf", singleFile=True)
rows.write.partitionBy("contigName").save("table", "firesteel-parquet")
spark.sql("CREATE TABLE kept USING vcf OPTIONS (path '" + path + "')")
copies = [spark.read.load(name, "vcf") for name in ("parts", "one.vcf")]
for copy in [*copies, spark.read.parquet("table"), spark.table("kept")]:
    assert len(copy.collect()) == count > 0

for refused in [
    lambda: rows.write.save("parts", "vcf", mode="overwrite"),
    lambda: spark.read.load("table", "firesteel-parquet"),
    lambda: rows.select(firesteel.call_summary_stats("genotypes")),
    lambda: firesteel.transform("split_multiallelics", rows),
    lambda: spark.sql("SELECT * FROM vcf.`" + path + "`").collect(),
]:
    try:
        refused()
    except Exception as error:
        assert re.search("Firesteel cannot|call load|DIRECT_QUERY", str(error)), error
    else:
        raise AssertionError(refused.__code__)
assert spark.read.load("parts", "vcf").count() == count
"""


def test_writers_work_and_the_rest_fails_alone_in_a_session_with_no_extension(tmp_path):
    paths = os.pathsep.join([str(ROOT / "python"), str(FORKS)])
    done = subprocess.run(
        [sys.executable, "-B", "-c", JOB, str(ROOT / "test-data/variants.vcf")],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": paths, "SPARK_LOCAL_IP": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]
