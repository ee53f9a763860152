"""What docs/spark.md says of a vendor's Spark, beyond the jobs of the shared check."""

import os
import subprocess
import sys
from pathlib import Path

import firesteel

ROOT = Path(__file__).parents[2]
FORKS = ROOT.parent / "shared" / "forks"
JOB = """
import re, sys, zipfile
import firesteel
from check import ClassFile
from pyspark.sql import SparkSession
from test_forks import answers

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

rows.limit(1).write.save("parts", "vcf")
rows.write.save("parts", "vcf", mode="overwrite")
rows.write.save("one.vcf", "vcf", singleFile=True)
rows.write.partitionBy("contigName").save("table", "firesteel-parquet")
spark.sql("CREATE TABLE kept USING vcf OPTIONS (path '" + path + "')")
copies = [spark.read.load(name, "vcf") for name in ("parts", "one.vcf")]
for copy in [*copies, spark.read.parquet("table"), spark.table("kept")]:
    assert len(copy.collect()) == count > 0

for refused in [
    lambda: spark.read.load("table", "firesteel-parquet"),
    lambda: rows.select(firesteel.subset_struct("genotypes", "calls")),
    lambda: spark.sql("SELECT * FROM vcf.`" + path + "`").collect(),
]:
    try:
        refused()
    except Exception as error:
        assert re.search("Firesteel cannot|call load|DIRECT_QUERY", str(error)), error
    else:
        raise AssertionError(refused.__code__)
open("answers", "w").write(answers(spark))
"""


def answers(spark):
    """Of the functions and transformers, on both layouts."""
    found, reference = [], str(ROOT / "test-data/reference.fasta")
    for layout in ("glow", "packed"):
        rows = spark.read.load(str(ROOT / "test-data/variants.vcf"), "vcf", layout=layout)
        states = firesteel.genotype_states("genotypes")
        site = ["contigName", "start", "end", "referenceAllele", "alternateAlleles"]
        of_sites = rows.select(
            firesteel.call_summary_stats("genotypes"),
            firesteel.dp_summary_stats("genotypes"),
            firesteel.array_summary_stats(states),
            firesteel.hard_calls(firesteel.mean_substitute(states), 1, False),
            firesteel.pack_genotypes(firesteel.unpack_genotypes("genotypes")),
            firesteel.mask_genotypes("genotypes", "depth < 20"),
            firesteel.filter_genotypes(
                firesteel.select_samples("genotypes", ["S2", "x"], True), "true"
            ),
            firesteel.normalize_variant(*site, reference),
        )
        frames = [
            of_sites,
            firesteel.transform("sample_qc", rows),
            firesteel.transform("sort_variants", firesteel.transform("merge_samples", rows)),
            firesteel.transform("split_multiallelics", rows),
            firesteel.transform("normalize_variants", rows, reference_genome_path=reference),
        ]
        found += [[tuple(row) for row in frame.collect()] for frame in frames]
    return repr(found)


def test_writers_and_functions_work_and_the_rest_fails_alone_with_no_extension(spark, tmp_path):
    paths = os.pathsep.join([str(ROOT / "python"), str(FORKS), str(Path(__file__).parent)])
    done = subprocess.run(
        [sys.executable, "-B", "-c", JOB, str(ROOT / "test-data/variants.vcf")],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": paths, "SPARK_LOCAL_IP": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]
    assert (tmp_path / "answers").read_text() == answers(spark)
