import csv
import subprocess
from pathlib import Path

import pytest

import firesteel

SEED = Path(__file__).parents[3] / "shared" / "bench" / "seeds" / "1000g.vcf.gz"


def test_counts_and_p_values_are_those_of_plink2(spark, tmp_path):
    sites = spark.read.format("vcf").load(str(SEED)).where("size(alternateAlleles) = 1")
    found = sites.select(
        firesteel.call_summary_stats("genotypes"), firesteel.hardy_weinberg("genotypes")
    ).collect()
    command = ["plink2", "--vcf", SEED, "--max-alleles", "2", "--hardy", "midp", "--memory", "1000"]
    subprocess.run([*command, "--out", tmp_path / "o"], check=True, capture_output=True)
    theirs = list(csv.DictReader((tmp_path / "o.hardy").read_text().splitlines(), delimiter="\t"))
    assert len(found) == len(theirs) > 100
    for (stats, test), row in zip(found, theirs):
        first, second = [*stats.nHomozygous, 0, 0][:2]
        assert [first, stats.nHet, second] == [
            int(row[name]) for name in ("HOM_A1_CT", "HET_A1_CT", "TWO_AX_CT")
        ]
        assert test.pValueHwe == pytest.approx(float(row["MIDP"]), rel=1e-5, abs=1e-290)
