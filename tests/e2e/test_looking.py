"""What a person sees: `show`, and the text of an error."""

import os
import pty
import subprocess
import sys

import pytest
from pyspark.sql import functions as F

import firesteel
from firesteel._display import Variants
from genomic_text import COLUMNS

TEXT = f"""##fileformat=VCFv4.2
##FORMAT=<ID=GT,Number=1,Type=String,Description="Calls">
{COLUMNS}\tFORMAT\tA\t<b>\tC\tD\tE
chr1\t5\trs1;x\tA\tC,{"G" * 40}\t.\t.\t.\tGT\t0/1\t2|1\t./.\t1\t0/0
chrX\t9\t.\tA\t.\t.\t.\t.\tGT\t0/0\t./0\t.\t0/0/0\t0/0
"""
SHOWN = """CHROM  POS  ID     REF  ALT                       A    <b>  C    D
chr1   5    rs1;x  A    C,GGGGGGGGGGGGGGGGGGG...  0/1  2|1  ./.  1
chrX   9    .      A    .                         0/0  ./0  .    0/0/0
Not shown: samples past 4.
"""


@pytest.mark.parametrize("layout", ["glow", "packed"])
def test_show_and_the_command_line_print_variants_alike(spark, write, capsys, monkeypatch, layout):
    monkeypatch.setenv("COLUMNS", "80")
    path = write("a.vcf", TEXT)
    rows = spark.read.load(path, "vcf", layout=layout)
    firesteel.show(rows)
    assert capsys.readouterr().out == SHOWN
    command = [sys.executable, "-m", "firesteel", "--option", f"layout={layout}", path]
    assert SHOWN in subprocess.check_output(command, text=True)

    monkeypatch.setenv("COLUMNS", "48")
    firesteel.show(rows, rows=1)
    assert capsys.readouterr().out.splitlines() == [
        "CHROM  POS  ID     REF  ALT           A    <b>",
        "chr1   5    rs1;x  A    C,GGGGGGG...  0/1  2|1",
        "Not shown: rows past 1, and samples past 2.",
    ]


def test_show_takes_batches_sites_and_other_frames(spark, write, capsys):
    path = write("a.vcf", TEXT)
    batches = [spark.read.load(path, "vcf", includeSampleIds=it).where("start = 4") for it in "AE"]
    for frame in (
        batches[0].union(batches[1]),
        batches[0].drop("genotypes").limit(0),
        spark.range(1),
    ):
        firesteel.show(frame)
    printed = capsys.readouterr().out.splitlines()
    assert [line.split()[-1] for line in printed[:5]] == ["A", "0/1", "E", "0/0", "ALT"]
    assert "| id|" in printed


def test_show_prints_other_frames_as_spark_does(spark, capsys):
    texts = ["x" * length for length in (0, 20, 21, 99)] + [
        "\t\n" * 11,
        "\N{DNA DOUBLE HELIX}" * 30,
        None,
    ]
    frame = spark.createDataFrame([(it, it, 1) for it in texts], "`a.b` string, c1 string, c1 int")
    frame.show()
    expected = capsys.readouterr().out
    firesteel.show(frame)
    assert capsys.readouterr().out == expected


def test_show_unpacks_genotypes_that_come_without_their_site(spark, write, capsys):
    columns = "start,genotypes.sampleId,genotypes.calls"
    rows = spark.read.load(write("a.vcf", TEXT), "vcf", layout="packed", columns=columns)
    firesteel.show(rows, samples=2)
    assert "4| [{A, [0, 1]}, {<b>, [2, 1]}]|" in capsys.readouterr().out


def test_in_a_notebook_a_name_stays_text():
    row = {"contigName": "1", "start": 0, "referenceAllele": "A"}
    table = Variants([row | {"genotypes": [{"sampleId": "<b>", "calls": [0, 1]}]}], 1, 1)
    assert "<th>&lt;b&gt;</th></tr><tr><td>1</td><td>1</td>" in table._repr_html_()


def test_an_error_in_a_task_is_its_one_sentence(spark, write, monkeypatch):
    rows = spark.read.load(write("a.vcf", TEXT + "chr1\t7\n"), "vcf", undeclaredKeys="drop")
    with pytest.raises(Exception) as failure:
        rows.collect()
    sentence, how = str(failure.value).splitlines()
    assert "a.vcf, line 6" in sentence and "FIRESTEEL_STACK" in how
    monkeypatch.setenv("FIRESTEEL_STACK", "1")
    assert "\tat org.apache.spark" in str(failure.value)
    monkeypatch.delenv("FIRESTEEL_STACK")
    with pytest.raises(Exception) as others:
        spark.range(1).select(F.raise_error(F.lit("the user's own"))).collect()
    assert "FIRESTEEL_STACK" not in str(others.value)


@pytest.mark.parametrize("use", ["explode(genotypes)", "size(genotypes)", "genotypes.calls[0]"])
def test_packed_genotypes_that_are_used_as_an_array_get_a_hint(spark, write, use):
    with pytest.raises(Exception, match="These genotypes are packed"):
        spark.read.load(write("a.vcf", TEXT), "vcf", layout="packed").selectExpr(use)


def test_a_session_shows_progress_only_on_a_terminal(spark):
    setting = "spark.ui.showConsoleProgress"
    assert spark.conf.get(setting) == "false"
    # The builder is all that is needed, so no second JVM starts.
    program = f"""
from firesteel import _session
_session.configure = lambda builder: exit(print(builder._options["{setting}"]))
_session.session()
"""
    ends = pty.openpty()
    printed = subprocess.check_output([sys.executable, "-c", program], stderr=ends[1], text=True)
    for end in ends:
        os.close(end)
    assert printed == "true\n"
