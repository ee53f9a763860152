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


def run(job, *arguments):
    environment = {name: text for name, text in os.environ.items() if name != "PYSPARK_SUBMIT_ARGS"}
    subprocess.run([sys.executable, "-c", job, *map(str, arguments)], env=environment, check=True)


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
    run(JOB, tmp_path, rows, samples)


DEEP = """
import sys, firesteel
from pyspark.sql import SparkSession
step, folder = sys.argv[1:]
if step == "write":
    rows = firesteel.session().read.load(f"{folder}/in.vcf", "vcf", layout="packed")
    rows.coalesce(2).write.parquet(f"{folder}/table")
else:
    spark = firesteel.register(SparkSession.builder.config("spark.ui.enabled", False).getOrCreate())
    spark.read.parquet(f"{folder}/table").write.save(None, "noop", "overwrite")
"""


@pytest.mark.parametrize(("rows", "samples"), [(9_000, 5_000), (1_000, 60_000)])
def test_a_table_with_depths_and_likelihoods(tmp_path, rows, samples):
    chance = random.Random(0)
    limits = (2, 60, 60, 120, 100, 2000, 300, 2000)
    form = "\t0/{}:{},{}:{}:{}:{},{},{}"
    pool = [form.format(*map(chance.randrange, limits)) for _ in range(50_000)]
    with (tmp_path / "in.vcf").open("w") as file:
        for key, number in zip(["AD", "DP", "GQ", "PL"], "R11G"):
            file.write(f'##FORMAT=<ID={key},Number={number},Type=Integer,Description="">\n')
        file.write("#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT")
        file.write("".join(f"\tS{number}" for number in range(samples)) + "\n")
        for row in range(rows):
            cells = "".join(chance.choices(pool, k=samples))
            file.write(f"c\t{row + 1}\t.\tA\tC\t.\t.\t.\tGT:AD:DP:GQ:PL{cells}\n")
    for step in ("write", "read"):
        run(DEEP, step, tmp_path)


MERGE = """
import sys, firesteel
spark = firesteel.session()
folder, layout, rows, samples, called = *sys.argv[1:3], *map(int, sys.argv[3:])
batches = spark.read.load(f"{folder}/in", "vcf", layout=layout)
merged = firesteel.transform("sort_variants", firesteel.transform("merge_samples", batches))
merged.write.save(f"{folder}/out.vcf.bgz", "bigvcf", index="tbi")
back = spark.read.load(f"{folder}/out.vcf.bgz", "vcf", layout="packed")
by_sample = firesteel.transform("sample_qc", back).selectExpr("count(*)", "sum(nCalled)").first()
assert (back.count(), *by_sample) == (rows, samples, called)
"""


@pytest.mark.parametrize("layout", ["packed", "glow"])
@pytest.mark.parametrize(("files", "width", "rows"), [(1000, 1, 3000), (2, 50_000, 600)])
def test_a_merge(tmp_path, layout, files, width, rows):
    chance, sites = random.Random(0), set()
    names = iter(chance.sample(range(10**7), files * width))
    cells = "".join(chance.choices(["\t0/0:30", "\t0/1:12", "\t1/1:7"], k=width))
    (tmp_path / "in").mkdir()
    for number in range(files):
        positions = sorted(chance.sample(range(1, 2 * rows), rows))
        sites.update(positions)
        with (tmp_path / "in" / f"{number}.vcf").open("w") as file:
            file.write('##FORMAT=<ID=DP,Number=1,Type=Integer,Description="">\n')
            file.write("#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT")
            file.write("".join(f"\tS{next(names)}" for _ in range(width)) + "\n")
            file.writelines(f"c\t{at}\t.\tA\tC\t.\t.\t.\tGT:DP{cells}\n" for at in positions)
    run(MERGE, tmp_path, layout, len(sites), files * width, files * width * rows)
