"""What was released keeps working. program.py says how the answers were recorded."""

import json
import os
import re
import shutil
from pathlib import Path

import program
import program_7e880d6
import program_d8c9926
import pytest
from pyspark.sql.types import StructType

from genomic_text import DATA, gff, without_notes

# Keys of the columns' metadata that came later, or went. A program that never asks for them sees no
# change.
LATER_NOTES = [
    "fewest_samples",
    "gff_commas",
    "gff_directives",
    "gff_read_from",
    "gtf_has_genes",
    "gtf_repeated",
    "percent_decoded",
    "provisional_reference",
    "sample_source",
    "vcf_header_lines",
    "vcf_samples",
    "vcf_text_as_read",
]

# Answers that CHANGELOG.md corrects: a pattern in the recorded text, and what it is now.
CORRECTED = {
    r"\\tFORMAT\\tS1\\tS2\\tS3": r"\\tFORMAT",
    r'"0_(S\d)"': r'"\1"',
    r'("nHomozygous": \[\d+)]': r"\1, 0]",
    r'("nHomozygous": \[)]': r"\g<1>0, 0]",
    r"16\.749999999999996": "16.75",
    r"4\.8032726938441215": "4.803272693844122",
    r'("vcf_header_counts": {)(?=[^}]*"AF")': r'\1"CSQ": "UNBOUNDED", ',
}


def as_a_split_now_gives(row):
    if row.get("splitFromMultiAllelic"):
        row["INFO_CSQ"] = [
            it for it in row["INFO_CSQ"] if [it["Allele"]] == row["alternateAlleles"]
        ]
        for genotype in row["genotypes"]:
            genotype["calls"] = [max(call, 0) for call in genotype["calls"]]
            if "data" in genotype:
                genotype["data"]["GT"] = genotype["data"]["GT"].replace(".", "0")
    return row


PROGRAMS = {"26006d5": program, "7e880d6": program_7e880d6, "d8c9926": program_d8c9926}


@pytest.mark.parametrize("commit", PROGRAMS)
def test_a_program_for_a_release_gives_what_it_gave_then(spark, tmp_path, commit):
    recorded = Path(__file__).with_name(f"{commit}.json").read_text()
    for pattern, correction in CORRECTED.items():
        recorded = re.sub(pattern, correction, recorded)
    expected = json.loads(recorded)
    found = PROGRAMS[commit].answers(spark, tmp_path / "in")

    assert [*found] == [*expected]
    for name in expected:
        for answers in (found, expected):
            answers[name]["schema"] = without_notes(answers[name]["schema"], LATER_NOTES)
        expected[name]["rows"] = [*map(as_a_split_now_gives, expected[name]["rows"])]
        assert found[name] == expected[name], name


@pytest.mark.parametrize(
    ("commit", "kind", "name", "old", "new"),
    [
        ("26006d5", "gff", "genes.gff3", "\tID=", "\tlate=7;ID="),
        ("26006d5", "gtf", "genes.gtf", "\tgene_id", '\tlate "7"; gene_id'),
        ("26006d5", "vcf", "variants.vcf", "#CHROM", "##INFO=<ID=late,Number=0,Type=Flag>\n#CHROM"),
        ("d8c9926", "bed", "genes.bed", "\n", "\tlate\n"),
    ],
)
def test_a_table_with_a_schema_that_a_release_inferred_opens_and_misses_no_later_column(
    spark, write, tmp_path, commit, kind, name, old, new
):
    stored = json.loads(Path(__file__).with_name(f"{commit}.json").read_text())[kind]
    text = (DATA / name).read_text()
    os.utime(write(f"in/{name}", text), (1, 1))
    schema = StructType.fromJson(stored["schema"])
    spark.catalog.createTable("stored", str(tmp_path / "in"), kind, schema)
    try:
        assert len(spark.table("stored").collect()) == len(stored["rows"])
        write(f"in/later-{name}", text.replace(old, new))
        spark.catalog.refreshTable("stored")
        # Spark 3.5 stores no inferred schema, so there it is the user's.
        if not spark.version.startswith("3."):
            with pytest.raises(Exception, match=f"later-{name} needs the column"):
                spark.table("stored").collect()
    finally:
        spark.sql("DROP TABLE stored")


@pytest.mark.parametrize(("commit", "batch"), [("26006d5", 2), ("7e880d6", 12), ("d8c9926", 12)])
def test_a_checkpoint_that_a_release_wrote_resumes(spark, write, tmp_path, commit, batch):
    checkpoint = shutil.copytree(DATA / f"checkpoint-{commit}", tmp_path / "checkpoint")
    for entry in (checkpoint / "sources/0/files").iterdir():
        entry.write_text(entry.read_text().replace("@INPUT@", f"file:{tmp_path}/in"))
    PROGRAMS[commit].fill(tmp_path / "in")
    write("in/run=3/c.gff", gff("c"))

    assert program.stream(spark, tmp_path / "in", checkpoint) == [(batch, [("gene", 3)])]
