"""BCF, BGEN and PLINK beside the tools that write them."""

import csv
import gzip
import math
import shutil
import subprocess
from pathlib import Path

import pyarrow.compute as pc
import pytest

from firesteel import read_arrow

SHARED = Path(__file__).parents[3] / "shared"
DATA = SHARED / "conformance" / "data"
SEED = SHARED / "bench" / "seeds" / "1000g.vcf.gz"


def table(path, form=None, **options):
    return read_arrow(path, form, validationStringency="silent", **options).read_all()


def run(*command):
    return subprocess.run(list(map(str, command)), capture_output=True).returncode == 0


def with_contigs(vcf, copy):
    contigs = table(vcf, "vcf", columns="contigName")[0].unique().to_pylist()
    lines = "".join(f"##contig=<ID={name}>\n" for name in contigs).encode()
    text = (
        gzip.decompress(vcf.read_bytes())
        if vcf.read_bytes()[:2] == b"\x1f\x8b"
        else vcf.read_bytes()
    )
    copy.write_bytes(text.replace(b"\n#CHROM", b"\n" + lines + b"#CHROM", 1))
    return copy


def is_close(ours, theirs, tolerance):
    if isinstance(ours, dict) and isinstance(theirs, dict):
        return all(is_close(ours.get(k), theirs.get(k), tolerance) for k in {*ours, *theirs})
    if isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        return all(is_close(a, b, tolerance) for a, b in zip(ours, theirs))
    if isinstance(ours, float) and isinstance(theirs, float):
        return math.isclose(ours, theirs, rel_tol=tolerance) or (ours != ours and theirs != theirs)
    return ours == theirs


@pytest.mark.parametrize("options", [{}, {"splitMultiAllelics": True}], ids=["plain", "split"])
def test_every_vcf_that_bcftools_converts_gives_the_same_rows_as_bcf(tmp_path, options):
    with (SHARED / "conformance" / "cases.tsv").open(encoding="utf-8") as cases:
        rows = csv.DictReader(cases, delimiter="\t")
        paths = [row["path"] for row in rows if (row["format"], row["expect"]) == ("vcf", "rows")]
    bcf, back = tmp_path / "x.bcf", tmp_path / "x.vcf"
    outcomes = {"same": [], "changed": [], "wrong": []}
    for path in paths:
        # It makes no BCF of a file that leaves a contig undeclared, as most of these do.
        sources = DATA / path, with_contigs(DATA / path, tmp_path / "declared.vcf")
        if not any(run("bcftools", "view", "-Ob", "-o", bcf, source) for source in sources):
            continue
        assert run("bcftools", "view", "-o", back, bcf), path
        ours = table(bcf, maxPartitionBytes=20_000, **options)
        # BCF has 32-bit floats. What else bcftools changes, it shows in its text, to 6 digits.
        for outcome, other, tolerance in ("same", DATA / path, 2e-7), ("changed", back, 1e-5):
            theirs = table(other, "vcf", **options)
            if ours.equals(theirs) or is_close(ours.to_pylist(), theirs.to_pylist(), tolerance):
                outcomes[outcome].append(path)
                break
        else:
            outcomes["wrong"].append(path)
    print(len(outcomes["same"]), "are the same, and bcftools changes", outcomes["changed"])
    assert outcomes["wrong"] == []
    assert len(outcomes["same"]) > 2 * len(outcomes["changed"])


def biallelic_calls(path, **options):
    """The sites, and a byte for each call. By batch, since the whole table is gigabytes."""
    columns = "start, referenceAllele, alternateAlleles, genotypes.calls"
    sites, dosages = [], []
    for rows in read_arrow(path, columns=columns, validationStringency="silent", **options):
        kept = pc.equal(pc.list_value_length(rows[2]), 1)
        sites += rows.select([0, 1, 2]).filter(kept).to_pylist()
        alleles = rows["genotypes"].flatten().field("calls").flatten().to_numpy()
        sums = (alleles[::2] + alleles[1::2]).astype("int8").reshape(len(rows), -1)
        dosages.append(sums[kept.to_numpy(zero_copy_only=False)].tobytes())
    return sites, b"".join(dosages)


@pytest.fixture(scope="module")
def calls_of_the_vcf():
    sites, dosages = biallelic_calls(SEED)
    assert len(dosages) > len(sites) > 0
    return sites, dosages


@pytest.mark.parametrize(
    ("end", "export"),
    [
        ("bed", "--make-bed"),
        ("bgen", "--export bgen-1.1 ref-first"),
        ("bgen", "--export bgen-1.2 bits=8 ref-first"),
        ("bgen", "--export bgen-1.3 bits=13 ref-first"),
    ],
)
def test_files_from_plink2_give_the_calls_of_their_vcf(calls_of_the_vcf, tmp_path, end, export):
    choice = ("--vcf", SEED, "--max-alleles", 2, "--memory", 1000, "--threads", 1)
    assert run("plink2", *choice, *export.split(), "--out", tmp_path / "x")
    assert biallelic_calls(tmp_path / f"x.{end}", maxPartitionBytes=30_000) == calls_of_the_vcf


@pytest.mark.parametrize(
    ("name", "index", "region"),
    [
        ("bcf/bio2zarr/CEUTrio.20.21.gatk3.4.g.bcf", "csi", ("21", 10_020_000, 10_030_000)),
        ("bgen/bgen/example.8bits.bgen", "bgi", ("01", 5_000, 9_000)),
    ],
)
def test_regions_through_other_tools_indexes_are_the_filtered_whole(
    spark, tmp_path, name, index, region
):
    path, form = shutil.copy(DATA / name, tmp_path), name.partition("/")[0]
    where = "contigName = '{}' AND end >= {} AND start < {}".format(*region)

    def read():
        frame = spark.read.format(form).load(path).where(where)
        return frame.collect(), frame.select("_metadata.file_block_start").first()[0]

    expected, start = read()
    shutil.copy(f"{DATA / name}.{index}", tmp_path)
    found, indexed_start = read()
    assert found == expected != []
    assert indexed_start > start
