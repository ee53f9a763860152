"""`python -m firesteel`, and the session that it runs in."""

import gzip
import os
import subprocess
import sys

from firesteel.__main__ import _format_of
from genomic_text import DATA, SAMPLES


def test_the_format_of_a_folder_or_a_glob_comes_from_the_files_in_it(spark, write, tmp_path):
    write("named/README", "")
    write("named/x.fq.gz", "")
    write("unnamed/download", gzip.compress((DATA / "genes.gtf").read_bytes()))

    assert _format_of(f"{tmp_path}/named", None) == "fastq"
    assert _format_of(f"{tmp_path}/unnamed/*", None) == "gtf"
    assert _format_of("s3a://bucket/*.gff3.zst", None) == "gff"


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
