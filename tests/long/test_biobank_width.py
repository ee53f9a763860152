"""500,000 samples in each binary format, in Spark's default heap."""

import random
import struct
import subprocess
import sys

from binary_files import bgen, bgen_block, plink

SAMPLES, VARIANTS = 500_000, 24
JOB = """
import sys, firesteel
spark = firesteel.session()
spark.conf.set("spark.sql.files.maxPartitionBytes", "2000000")
for name, form in [("wide.bed", "plink"), ("wide.bgen", "bgen"), ("wide.bcf", "bcf")]:
    rows = spark.read.load(f"{sys.argv[1]}/{name}", form)
    rows.write.save(None, "noop", "overwrite")
    print(*rows.selectExpr("sum(call_summary_stats(genotypes).nCalled)").first())
    tasks = rows._jdf.queryExecution().toRdd().partitions()
    task = spark._jvm.org.apache.spark.util.Utils.serialize(tasks[0])
    print(len(tasks) > 1 and len(task) < 10_000)
"""


def bcf(names):
    text = '##contig=<ID=c>\n##FORMAT=<ID=GT,Number=1,Type=String,Description="">\n'
    text += "\t".join(["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT", *names]) + "\n\0"
    calls = b"\x11\x01\x21" + b"\x02\x02\x02\x04" * (SAMPLES // 2)
    records = [
        struct.pack("<8I", 30, len(calls), 0, n, 1, 0, 2 << 16, 1 << 24 | SAMPLES)
        + b"\x07\x17A\x17C\0"
        + calls
        for n in range(VARIANTS)
    ]
    return b"".join([b"BCF\2\2", struct.pack("<I", len(text)), text.encode(), *records])


def test_500_000_samples_are_read_by_small_tasks(tmp_path):
    names = [f"sample{n}" for n in range(SAMPLES)]
    plink(tmp_path / "wide", VARIANTS, SAMPLES)
    # With no noise, every variant would deflate into one split.
    noise = random.Random(1)
    block = bgen_block([(2, [noise.randrange(8), 245]) for _ in range(SAMPLES)])
    variants = [("1", n, ["A", "C"], block) for n in range(1, VARIANTS + 1)]
    (tmp_path / "wide.bgen").write_bytes(bgen(variants, SAMPLES, names)[0])
    (tmp_path / "wide.bcf").write_bytes(bcf(names))
    done = subprocess.run([sys.executable, "-c", JOB, tmp_path], capture_output=True, text=True)
    assert done.stdout.split() == [str(SAMPLES * VARIANTS), "True"] * 3, done.stderr[-4000:]
