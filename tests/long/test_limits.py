"""Sizes too slow for CI. `make test-long` runs these."""

import gzip
import os
import subprocess
import sys

import pytest
from pyspark.sql import functions as F

COLUMNS = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"
GIB = 1 << 30

# Starts Spark, then caps the JVM's address space at what it has plus some room.
CAPPED_READS = """
import resource, sys, psutil, firesteel
spark = firesteel.session()
spark.read.format("gff").load("test-data/genes.gff3").collect()
jvm = spark._jvm.ProcessHandle.current().pid()
for room, kind, path in zip(*[iter(sys.argv[1:])] * 3):
    cap = psutil.Process(jvm).memory_info().vms + int(room)
    resource.prlimit(jvm, resource.RLIMIT_AS, (cap, resource.RLIM_INFINITY))
    try:
        spark.read.format(kind).load(path).count()
    except Exception as error:
        print("refused:", " ".join(str(error).split())[:600])
print("rows:", spark.read.format("gff").load("test-data/genes.gff3").count())
"""


def test_hostile_files_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    def repeated(name, text):
        (tmp_path / name).write_bytes(gzip.compress(text * ((16 << 20) // len(text))) * 500)
        return str(tmp_path / name)

    line = repeated("line.gff.gz", b"x")
    header = repeated("header.vcf.gz", b"##contig=<ID=" + b"1" * 80 + b">\n")
    tags = tmp_path / "tags.gff"
    tags.write_text("".join(f"c\ts\tt\t1\t2\t.\t.\t.\tt{n}=v\n" for n in range(1_000_000)))
    cases = [
        (2 * GIB, "gff", line, "a line is longer than maxRecordBytes"),
        (2 * GIB, "vcf", header, "the header is longer than maxRecordBytes"),
        (2 * GIB, "gff", tags, "more tags than maxColumns"),
        (GIB // 2, "gff", line, "not enough memory for this record"),
    ]
    done = subprocess.run(
        [sys.executable, "-c", CAPPED_READS, *(str(part) for case in cases for part in case[:3])],
        env=os.environ | {"MALLOC_ARENA_MAX": "2"},
        capture_output=True,
        text=True,
        timeout=180,
        check=True,
    )
    *refusals, rows = done.stdout.splitlines()

    for refusal, (_, _, path, cause) in zip(refusals, cases, strict=True):
        assert cause in refusal and str(path) in refusal
    assert rows == "rows: 16"


@pytest.mark.parametrize("use_arrow", [True, False])
def test_a_batch_whose_strings_would_pass_2_gb_is_cut(spark, tmp_path, use_arrow):
    (tmp_path / "a.fa.gz").write_bytes(gzip.compress(b">a\n" + b"A" * 1_000_000 + b"\n") * 2500)
    reader = spark.read.format("fasta").options(useArrow=use_arrow, streamChunkSize=8 * GIB)

    total = reader.load(str(tmp_path)).select(F.sum(F.octet_length("seq"))).first()[0]
    assert total == 2_500_000_000


@pytest.mark.parametrize("use_arrow", [True, False])
def test_half_a_million_samples_and_five_thousand_keys(spark, tmp_path, use_arrow):
    keys = "".join(f"##INFO=<ID=K{n},Number=1,Type=Integer>\n" for n in range(5000))
    samples = "\t".join(f"S{n}" for n in range(500_000))
    info = ";".join(f"K{n}={n}" for n in range(5000))
    row = f"1\t1\t.\tA\tC\t.\t.\t{info}\tGT" + "\t0|1\t1" * 250_000 + "\n"
    (tmp_path / "a.vcf").write_text(f"{keys}{COLUMNS}\tFORMAT\t{samples}\n{row * 4}")
    frame = spark.read.format("vcf").load(str(tmp_path), useArrow=use_arrow)

    assert frame.drop("genotypes").first()[9:] == tuple(range(5000))
    assert frame.selectExpr("genotypes[499999]").collect() == [(("S499999", False, [1]),)] * 4


def test_ten_thousand_small_files(spark, tmp_path):
    for n in range(10_000):
        text = f"{COLUMNS}\tFORMAT\tS{n}\n1\t{n + 1}\t.\tA\tC\t.\t.\t.\tGT\t0/1\n"
        (tmp_path / f"{n:05}.vcf").write_text(text)
    frame = spark.read.format("vcf").load(str(tmp_path))

    assert frame.selectExpr("start", "genotypes[0].sampleId").collect() == [
        (n, f"S{n}") for n in range(10_000)
    ]
    assert frame.rdd.getNumPartitions() < 400
