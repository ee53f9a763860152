"""`python -m firesteel`, and the session that it runs in."""

import bz2
import gzip
import lzma
import os
import subprocess
import sys
from pathlib import Path

import pytest

from firesteel._detect import detect_format

DATA = Path(__file__).resolve().parents[2] / "test-data"
SAMPLES = {
    "gff": "genes.gff3",
    "gtf": "genes.gtf",
    "vcf": "variants.vcf",
    "fastq": "reads.fastq",
    "fasta": "reference.fasta",
}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("a.VCF.BGZ", "vcf"),
        ("a.g.vcf.gz", "vcf"),
        ("s3a://bucket/*.gff3.zst", "gff"),
        ("a.vcf.gtf", "gtf"),
        ("a_R1.fq.bz2", "fastq"),
        ("a.Fa.xz", "fasta"),
        ("a.vcf.gz.tbi", None),
    ],
)
def test_format_comes_from_the_name_whatever_its_case_and_compression(name, expected):
    assert detect_format(name) == expected


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("form", SAMPLES)
def test_format_comes_from_the_content_when_the_name_does_not_tell(tmp_path, form, compress):
    (tmp_path / "download").write_bytes(compress((DATA / SAMPLES[form]).read_bytes()))
    assert detect_format(str(tmp_path / "download")) == form


def test_format_of_a_folder_comes_from_the_files_in_it(tmp_path):
    for name in ("README", "x.fq.gz"):
        (tmp_path / name).touch()
    assert detect_format(str(tmp_path)) == "fastq"


def test_prints_each_file_and_one_message_for_each_that_fails(tmp_path):
    (tmp_path / "notes.txt").write_text("nothing genomic\n")
    (tmp_path / "headless.vcf").write_text("chr1\t1\t.\tA\tC\t.\t.\t.\n")
    (tmp_path / "short.vcf").write_text((DATA / "variants.vcf").read_text() + "chr2\t300\n")
    bad = ["absent.vcf", "notes.txt", "headless.vcf", "short.vcf"]
    done = subprocess.run(
        [sys.executable, "-m", "firesteel", *bad, *(DATA / name for name in SAMPLES.values())],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(DATA.parent / "python")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    for form, name in SAMPLES.items():
        assert f"{name} ({form})\nroot\n |-- " in done.stdout
    assert "[var7]|" in done.stdout
    from_the_jvm = ("WARNING: ", "Picked up ")
    lines = [line for line in done.stderr.splitlines() if not line.startswith(from_the_jvm)]
    assert len(lines) == len(bad), done.stderr
    for name, line in zip(bad, lines):
        assert line.startswith("firesteel: ") and name in line and "Exception" not in line
    assert {file.name for file in tmp_path.iterdir()} == set(bad[1:])


def test_session_uses_every_core_and_stays_on_loopback(spark):
    assert spark.sparkContext.master == "local[*]"
    assert spark.conf.get("spark.driver.bindAddress") == "127.0.0.1"
    assert spark.sparkContext.uiWebUrl is None
