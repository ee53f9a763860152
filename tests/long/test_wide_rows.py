"""500,000 samples, in Spark's default heap."""

import subprocess
import sys

JOB = """
import sys, firesteel
spark, folder = firesteel.session(), sys.argv[1]
rows = spark.read.load(f"{folder}/wide.vcf", "vcf")
for written, read in [("bigvcf", "vcf"), ("firesteel-parquet", "parquet")]:
    rows.write.save(f"{folder}/{written}", written)
    back = spark.read.load(f"{folder}/{written}", read)
    print(back.selectExpr("sum(call_summary_stats(genotypes).nHet)").first()[0])
stats = firesteel.sample_call_summary_stats("genotypes", "referenceAllele", "alternateAlleles")
print(*rows.agg(stats.alias("all")).selectExpr("size(all)", "all[499999].nHet").first())
"""


def test_rows_of_500_000_samples_are_written_and_summed(tmp_path):
    names = "\t".join(f"sample{n}" for n in range(500_000))
    calls = "\t".join(["0/0", "0/1"] * 250_000)
    lines = [f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t{names}"]
    lines += [f"c\t{n}\t.\tA\tC\t.\t.\t.\tGT\t{calls}" for n in (1, 2)]
    header = '##FORMAT=<ID=GT,Number=1,Type=String,Description="">\n'
    (tmp_path / "wide.vcf").write_text(header + "\n".join(lines) + "\n")
    done = subprocess.run([sys.executable, "-c", JOB, tmp_path], capture_output=True, text=True)
    assert done.stdout.split() == ["500000", "500000", "500000", "2"], done.stderr[-4000:]
