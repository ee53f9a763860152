"""With no jar, a Python worker stays under serverless compute's 1 GB at 200,000 samples."""

import contextlib
import os
import random
import re
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from genomic_text import bgzf, vcf

pytestmark = pytest.mark.no_jar

SAMPLES, ROWS, DISTINCT_ROWS = 200_000, 1000, 4
JOB = """
import sys, firesteel
from pyspark.sql import SparkSession, functions as F
folder = sys.argv[1]
builder = SparkSession.builder.master("local[1]").config("spark.driver.memory", "6g")
spark = firesteel.register(builder.config("spark.ui.enabled", "false").getOrCreate(), "python")
def save(rows, name, kind):
    rows.write.save(f"{folder}/{name}", kind, "overwrite")
save(spark.read.load(f"{folder}/wide.vcf.gz", "vcf", layout="packed"), "table", "parquet")
# The whole table is one task's.
table = spark.read.parquet(f"{folder}/table").coalesce(1)
print(*table.select(F.sum(firesteel.call_summary_stats("genotypes").nCalled)).first())
print(firesteel.transform("sample_qc", table).count())
masked = table.withColumn("genotypes", firesteel.mask_genotypes("genotypes", "depth < 10"))
save(firesteel.transform("recount_alleles", masked), "masked.vcf.gz", "bigvcf")
print(*table.limit(100).select(F.sum(F.size(firesteel.genotype_states("genotypes")))).first())
print(spark.read.load(f"{folder}/masked.vcf.gz", "vcf", columns="start").count())
"""


def peak_of_workers(job):
    peak = 0
    while job.poll() is None:
        for process in job.children(recursive=True):
            with contextlib.suppress(psutil.Error, OSError):
                if "python" in process.name():
                    status = Path(f"/proc/{process.pid}/status").read_text()
                    peak = max([peak, *map(int, re.findall(r"VmHWM:\s*(\d+) kB", status))])
        time.sleep(0.2)
    return peak * 1024


def test_a_study_of_200_000_samples(tmp_path):
    chance = random.Random(1)
    cells = [f"{a}/{b}:{a * n},{n}:{n}" for a in (0, 1) for b in (0, 1) for n in range(200)]
    names = [chance.randbytes(6).hex() for _ in range(SAMPLES)]
    depth = '##FORMAT=<ID=DP,Number=1,Type=Integer,Description="">\n'
    samples = [
        bgzf("\t".join(chance.choices(cells, k=SAMPLES)) + "\n") for _ in range(DISTINCT_ROWS)
    ]
    with (tmp_path / "wide.vcf.gz").open("wb") as file:
        file.write(bgzf(vcf(0, names, depth)))
        for row in range(ROWS):
            file.write(bgzf(f"c\t{row + 1}\t.\tA\tC\t.\t.\t.\tGT:AD:DP\t"))
            file.write(samples[row % DISTINCT_ROWS])

    variables = os.environ | {"PYSPARK_PYTHON": sys.executable, "SPARK_LOCAL_IP": "127.0.0.1"}
    job = psutil.Popen([sys.executable, "-c", JOB, tmp_path], stdout=subprocess.PIPE, env=variables)
    peak = peak_of_workers(job)
    assert [*map(int, job.stdout.read().split())] == [SAMPLES * ROWS, SAMPLES, SAMPLES * 100, ROWS]
    print(f"The largest worker held {peak / 1e6:.0f} MB.")
    assert 50e6 < peak < 1e9
