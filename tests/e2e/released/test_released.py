"""What was released keeps working. program.py says how the answers were recorded."""

import json
import shutil
from pathlib import Path

import program

from genomic_text import DATA, gff, without_notes

# Keys of the columns' metadata that came later. A program that never asks for them sees no change.
LATER_NOTES = [
    "gff_commas",
    "gff_directives",
    "gff_read_from",
    "gtf_has_genes",
    "percent_decoded",
    "vcf_header_lines",
    "vcf_samples",
]


def test_a_program_for_26006d5_gives_what_it_gave_then(spark, tmp_path):
    expected = json.loads(Path(__file__).with_name("26006d5.json").read_text())
    found = program.answers(spark, tmp_path / "in")

    assert [*found] == [*expected]
    for name in expected:
        found[name]["schema"] = without_notes(found[name]["schema"], LATER_NOTES)
        assert found[name] == expected[name], name


def test_a_checkpoint_that_26006d5_wrote_resumes(spark, write, tmp_path):
    checkpoint = shutil.copytree(DATA / "checkpoint-26006d5", tmp_path / "checkpoint")
    for entry in (checkpoint / "sources/0/files").iterdir():
        entry.write_text(entry.read_text().replace("@INPUT@", f"file:{tmp_path}/in"))
    program.fill(tmp_path / "in")
    write("in/run=3/c.gff", gff("c"))

    assert program.stream(spark, tmp_path / "in", checkpoint) == [(2, [("gene", 3)])]
