"""Each job of a study, on a long cohort and on a wide one, in Spark's default heap."""

import os
import random
import subprocess
import sys

import pytest

JOB = """
import sys, firesteel
spark = firesteel.session()
folder, rows, samples = sys.argv[1], *map(int, sys.argv[2:])
spark.read.load(f"{folder}/in.vcf", "vcf", layout="packed").write.parquet(f"{folder}/table")
table = spark.read.parquet(f"{folder}/table")
table.write.save(None, "noop", "overwrite")
called = table.selectExpr("sum(call_summary_stats(genotypes).nCalled)").first()[0]
by_sample = firesteel.transform("sample_qc", table).selectExpr("count(*)", "sum(nCalled)").first()
assert (samples, called) == tuple(by_sample) == (samples, rows * samples)
split = firesteel.transform("split_multiallelics", table)
split.write.save(None, "noop", "overwrite")
assert split.count() == rows + rows // 10
table.orderBy("contigName", "start").write.save(f"{folder}/out.vcf.bgz", "bigvcf")
back = spark.read.load(f"{folder}/out.vcf.bgz", "vcf", layout="packed")
digest = "bit_xor(xxhash64(start, genotypes))"
assert back.selectExpr(digest).first() == table.selectExpr(digest).first()

few = spark.read.load(f"{folder}/in.vcf", "vcf").where(f"start < {25_000_000 // samples}")
few.write.save(f"{folder}/glow", "firesteel-parquet")
spark.read.parquet(f"{folder}/glow").write.save(None, "noop", "overwrite")
"""


@pytest.mark.parametrize(("rows", "samples"), [(200_000, 2_504), (2_500, 200_000)])
def test_two_gigabytes_of_calls(tmp_path, rows, samples):
    chance = random.Random(0)
    names = [f"{number:07}" for number in chance.sample(range(10**7), samples)]
    pool = "".join(chance.choices(["\t0|0", "\t0|1", "\t1|1"], [20, 3, 1], k=samples + rows))
    with (tmp_path / "in.vcf").open("w") as file:
        file.write('##FORMAT=<ID=GT,Number=1,Type=String,Description="">\n')
        file.write("\t".join(["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT", *names]))
        for row in range(rows):
            site = f"\nc\t{row + 1}\t.\tA\t{'C' if row % 10 else 'C,G'}\t.\t.\t.\tGT"
            file.write(site + pool[4 * row : 4 * (row + samples)])
        file.write("\n")
    environment = {name: text for name, text in os.environ.items() if name != "PYSPARK_SUBMIT_ARGS"}
    words = [sys.executable, "-c", JOB, tmp_path, str(rows), str(samples)]
    subprocess.run(words, env=environment, check=True)
