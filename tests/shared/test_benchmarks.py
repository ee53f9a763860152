"""The benchmark's harness, on tiny files. It needs bgzip."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]


def benchmark(folder, *options):
    inputs = ["test-data/genes.gff3", folder / "variants.vcf.gz"]
    join = ["--exons", "test-data/genes.gff3", "--variants", "500"]
    places = ["--work", folder / "work", "--out", folder]
    command = [sys.executable, "-m", "benchmarks", *inputs, *join, *places, *options]
    return subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("benchmark")
    subprocess.run(["bgzip", shutil.copy(CHECKOUT / "test-data/variants.vcf", folder)], check=True)
    selection = ["--suites", "scan", "narrow", "read_arrow", "overlap", "--skip", "*:parquet"]
    run = benchmark(folder, *selection, "--runs", "2")
    assert run.returncode == 0, run.stdout + run.stderr + (folder / "firesteel.log").read_text()
    return folder


def test_a_run_records_answers_memory_tables_and_a_chart(finished):
    saved = json.loads((finished / "results.json").read_text())
    cases = {each["key"]: each for each in saved["measurements"]}
    assert not [key for key, case in cases.items() if case["failure"]]
    scan = cases["firesteel scan variants.vcf.gz"]
    assert scan["facts"]["rows"] == 8
    assert len(scan["runs"]["seconds"]) == 2
    assert scan["runs"]["peak_rss"][0] > scan["runs"]["peak_native"][0] > 0
    assert cases["firesteel genes genes.gff3"]["facts"] == {"genes": 3, "gene_length": 1240}
    assert cases["firesteel overlap_join 500-variants-on-genes"]["facts"]["pairs"] > 0
    tables = (finished / "results.md").read_text()
    assert "| Input | Firesteel | bgzip |" in tables
    assert re.search(
        r"Plain join ÷ overlap_join \|\n.*\n.*\| [\d.]+ \([\d.]+ to [\d.]+\) \|", tables
    )
    assert (finished / "benchmark.png").read_bytes().startswith(b"\x89PNG")


def test_answers_that_differ_fail_the_run(finished, tmp_path):
    shutil.copy(finished / "variants.vcf.gz", tmp_path)
    saved = json.loads((finished / "results.json").read_text())
    for case in saved["measurements"]:
        if case["key"] == "read_arrow scan variants.vcf.gz":
            case["facts"]["rows"] += 1
    (tmp_path / "results.json").write_text(json.dumps(saved))
    run = benchmark(tmp_path, "--report")
    assert run.returncode == 1
    assert "variants.vcf.gz: `rows` is 8 by firesteel scan" in run.stderr


@pytest.mark.parametrize("engine, status", [("glow", 0), ("firesteel", 1)])
@pytest.mark.parametrize(
    "facts, damage", [({"rows": 6}, "lost 25% of rows"), ({"rows": 8, "ends": 1}, "changed ends")]
)
def test_a_wrong_written_file_is_shown_for_a_peer_and_fails_for_us(
    finished, tmp_path, engine, status, facts, damage
):
    shutil.copy(finished / "variants.vcf.gz", tmp_path)
    saved = json.loads((finished / "results.json").read_text())
    keys = {name: f"{name} to_vcf variants.vcf.gz" for name in ("firesteel", "bcftools", "glow")}
    written = {
        "row": " | ".join(keys.values()),
        "key": keys[engine],
        "subject": "variants.vcf.gz",
        "runs": {"seconds": [2.0], "output_bytes": [900]},
        "facts": facts,
    }
    saved["measurements"].append(written)
    (tmp_path / "results.json").write_text(json.dumps(saved))
    run = benchmark(tmp_path, "--report")
    assert run.returncode == status, run.stderr
    assert (f"| 2.00, {damage} |" in run.stdout) == (engine == "glow")
