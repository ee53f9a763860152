"""Generated rows of each format, written in each format that can hold them, by each route.

That format's own tool must read the file with no warning, and see the same values.
"""

from pathlib import Path

import generated
import pytest
from generated import CONTIGS, FORMAT, INFO, SAMPLES
from handoffs import MARKS, query, tool, unpacked

pytestmark = MARKS


def check_vcf(one, parts, form):
    """What bcftools sees in one file. It must see the same in the parts, and tabix all rows."""
    whole = query(one, form)
    assert sorted(line for part in parts for line in query(part, form)) == sorted(whole)
    assert tool("tabix", one, *CONTIGS) == unpacked(one).splitlines()[-len(whole) :]
    # This needs every contig, filter and key to be declared.
    tool("bcftools", "view", "-Ob", "-o", one.with_suffix(".bcf"), one)
    return whole


@pytest.mark.parametrize(
    ("kind", "options"),
    [("vcf", {}), ("vcf", {"flattenInfoFields": False, "percentDecode": True}), ("bcf", {})],
)
def test_vcf_and_bcf_to_vcf(spark, write, hand_off, seed, kind, options):
    source = text = write("in.vcf", generated.vcf(seed))
    if kind == "bcf":
        source = f"{text}.bcf"
        tool("bcftools", "view", "--no-version", "-Ob", "-o", source, text)
    frame = spark.read.format(kind).load(source, **options)
    one, parts = hand_off(frame, "vcf", "out.vcf.gz", ["contigName"], index="tbi")

    # A map's values are decoded whole, so that an escaped comma cannot be told from a separator.
    keys = [key for key, _, of in INFO if of != "String" or not options]
    form = " ".join(["%CHROM %POS %END %ID %REF %ALT %QUAL %FILTER", *(f"%INFO/{k}" for k in keys)])
    form += "[ %SAMPLE %GT " + " ".join(f"%{key}" for key, _, _ in FORMAT) + "]\\n"
    assert check_vcf(one, parts, form) == query(text, form)
    headers = (tool("bcftools", "view", "--no-version", "-h", path) for path in (one, text))
    assert sorted(next(headers)) == sorted(next(headers))


@pytest.mark.parametrize("kind", ["bgen", "plink"])
def test_bgen_and_plink_to_vcf(spark, tmp_path, hand_off, seed, kind):
    source = tmp_path / ("in.bgen" if kind == "bgen" else "in.bed")
    sites = (generated.write_bgen if kind == "bgen" else generated.write_plink)(source, seed)
    frame = spark.read.format(kind).load(str(source))
    one, parts = hand_off(frame, "vcf", "out.vcf.gz", ["contigName"], index="csi")

    expected = [" ".join(map(str, [*site[:5], *site.calls])) for site in sites]
    assert check_vcf(one, parts, "%CHROM %POS %ID %REF %ALT[ %GT]\\n") == expected
    names = SAMPLES if kind == "bgen" else ["F_I0", "F_I1", "F_I2"]
    assert tool("bcftools", "query", "-l", one) == names
    if kind == "bgen":
        seen = " ".join(tool("bcftools", "query", "-f", "[%GP ]\\n", one)).split()
        seen = [float("nan" if item == "." else item) for cell in seen for item in cell.split(",")]
        chances = [chance for site in sites for sample in site.probabilities for chance in sample]
        assert seen == pytest.approx(chances, rel=1e-5, nan_ok=True)


@pytest.mark.parametrize(
    ("kind", "options"), [("gff", {}), ("gff", {"percentDecode": True}), ("gtf", {})]
)
def test_gff_and_gtf_to_gff(spark, write, hand_off, seed, kind, options):
    source = Path(write(f"in.{kind}", generated.features(seed, kind)))
    frame = spark.read.format(kind).load(str(source), **options)
    one, parts = hand_off(frame, "gff", "out.gff3.gz", ["seqId"], index="tbi")

    def transcripts(text, name="seen.gff3"):
        # gffread takes a path that has `=` for a setting, so it gets a copy.
        columns = "@id,@geneid,@chr,@strand,@exons,label"
        return sorted(tool("gffread", "--table", columns, write(name, text)))

    lines = unpacked(one).splitlines()
    expected = transcripts(source.read_text(), f"seen.{kind}")
    assert len(expected) >= 15
    assert transcripts("\n".join(lines) + "\n") == expected
    assert transcripts("".join(part.read_text() for part in parts)) == expected
    assert tool("tabix", "-h", one, *CONTIGS) == lines
    assert {line for line in source.read_text().splitlines() if line[0] == "#"} <= set(lines)
    if kind == "gff":
        assert lines == source.read_text().splitlines()


@pytest.mark.parametrize(
    ("kind", "to"), [("fastq", "fastq"), ("fastq", "fasta"), ("fasta", "fasta")]
)
def test_reads_to_fastq_and_fasta(spark, write, hand_off, seed, kind, to):
    def text(form):
        lines = "@{}\n{}\n+\n{}\n" if form == "fastq" else ">{}\n{}\n"
        return "".join(lines.format(*read) for read in generated.reads(seed))

    frame = spark.read.format(kind).load(write(f"in.{kind}", text(kind)))
    one, parts = hand_off(frame.drop("qual") if to == "fasta" else frame, to, f"out.{to}.gz", [])

    command = ["samtools", "fqidx" if to == "fastq" else "faidx", "--length", "999"]
    names = [name for name, _, _ in generated.reads(seed)]
    assert tool(*command, one, *names) == text(to).splitlines()
    assert "".join(part.read_text() for part in parts) == unpacked(one)
