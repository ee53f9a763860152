"""Run by a Python that has Hail: checks the cohort in a VCF, and prints each job's seconds."""

import json
import sys
import time
from collections.abc import Callable

import hail

loopback = {"spark.driver.bindAddress": "127.0.0.1", "spark.driver.host": "127.0.0.1"}
hail.init(quiet=True, tmp_dir="hail", spark_conf=loopback | {"spark.ui.enabled": "false"})
vcf = hail.import_vcf(sys.argv[1], force_bgz=True, reference_genome="GRCh38", min_partitions=2)
table, autosomes = vcf.checkpoint("hail/cohort.mt"), vcf.filter_rows(vcf.locus.in_autosome())


def kinship() -> object:
    pairs = hail.king(autosomes.GT)
    return pairs.aggregate_entries(hail.agg.count_where(pairs.phi >= 0.0442))


def seconds(job: Callable[[], object], runs: int) -> float:
    """Of the last run."""
    for _ in range(runs):
        began = time.perf_counter()
        job()
    return time.perf_counter() - began


found = {
    "variant_qc": seconds(lambda: hail.variant_qc(table).rows()._force_count(), 2),
    "sample_qc": seconds(lambda: hail.sample_qc(table).cols().collect(), 2),
    "kinship": seconds(kinship, 1),
    "pca": seconds(lambda: hail.hwe_normalized_pca(autosomes.GT, k=10)[1].collect(), 1),
}
print(json.dumps(found))
