"""Subsets and copies of a cohort, beside those that bcftools and plink2 make."""

import csv
import random
import subprocess

import pytest

import firesteel
from genomic_text import COLUMNS

NAMES = [f"P{n}" for n in range(60)]


def run(command, folder):
    done = subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done
    return done.stdout


@pytest.fixture
def folder(tmp_path):
    """`in.vcf` has several ALTs, haploids and missing calls. The even samples are male."""
    dice = random.Random(0)
    lines = [
        "##fileformat=VCFv4.2",
        *(f"##contig=<ID={name}>" for name in ("1", "X", "Y")),
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="">',
        "\t".join([COLUMNS, "FORMAT", *NAMES]),
    ]
    for position in range(1, 91):
        contig, alts = ("1", "X", "Y")[(position - 1) // 30], dice.choice(["C", "C", "C,G"])
        alleles = dice.choice(["0001", "00001."]) + "2" * (alts == "C,G")
        ploidies = [2 if contig == "1" or (contig == "X" and n % 2) else 1 for n in range(60)]
        calls = ["/".join(dice.choices(alleles, k=ploidy)) for ploidy in ploidies]
        lines.append(
            "\t".join([f"{contig}\t{position}\tv{position}\tA\t{alts}\t.\t.\t.\tGT", *calls])
        )
    (tmp_path / "bare.vcf").write_text("\n".join([*lines, ""]))
    run("bcftools +fill-tags bare.vcf -o in.vcf -- -t AC,AN", tmp_path)
    parents = [f"P{n - 2} P{n - 1}" if n % 6 == 2 else "0 0" for n in range(60)]
    fam = "".join(f"F{n // 3} P{n} {parents[n]} {n % 2 + 1} {n % 5 % 2 + 1}\n" for n in range(60))
    plain = "--max-alleles 2 --vcf-half-call missing --make-bed --out in"
    run(f"plink2 --memory 1000 --vcf in.vcf {plain}", tmp_path)
    (tmp_path / "in.fam").write_text(fam)
    return tmp_path


@pytest.mark.parametrize("layout", ["glow", "packed"])
def test_each_route_to_a_subset_counts_as_bcftools_does(spark, folder, layout):
    kept, query = NAMES[7:41], r"bcftools query -f '%POS %AC %AN[ %SAMPLE %GT]\n'"
    theirs = run(f"bcftools view -s {','.join(kept)} in.vcf | {query}", folder)
    reader = spark.read.format("vcf")
    rows = reader.load(str(folder / "in.vcf"), layout=layout)
    for frame, options in [
        (firesteel.transform("keep_samples", rows, samples=kept), {"updateInfo": False}),
        (rows.withColumn("genotypes", firesteel.select_samples("genotypes", kept)), {}),
        (rows, {"sampleIds": kept}),
        (reader.load(str(folder / "in.vcf"), includeSampleIds=kept), {"updateInfo": False}),
    ]:
        frame.write.save(str(folder / "out.bcf"), "bigvcf", "overwrite", **options)
        assert run(f"{query} out.bcf", folder) == theirs


def test_plink2_finds_the_same_people_in_each_copy(spark, folder):
    rows = spark.read.load(str(folder / "in.bed"), "plink")
    rows.write.save(str(folder / "out.bed"), "plink", singleFile=True)
    rows.write.save(str(folder / "out.bgen"), "bigbgen")
    found = []
    for source in ("--bfile in", "--bfile out", "--bgen out.bgen ref-first --sample out.sample"):
        run(f"plink2 --memory 1000 {source} --make-just-fam --out seen", folder)
        found.append((folder / "seen.fam").read_text())
    assert "F0\tP2\tP0\tP1\t1\t1" in found[0] and found == [found[0]] * 3


def test_hardy_weinberg_on_x_is_that_of_the_females_in_plink2(spark, folder):
    rows = spark.read.load(str(folder / "in.bed"), "plink").where("contigName = 'X'")
    ours = [
        row[0].pValueHwe for row in rows.select(firesteel.hardy_weinberg("genotypes")).collect()
    ]
    run("plink2 --memory 1000 --bfile in --chr X --keep-females --nonfounders --hardy midp", folder)
    theirs = csv.DictReader((folder / "plink2.hardy.x").read_text().splitlines(), delimiter="\t")
    assert len(ours) > 10 and ours == pytest.approx([float(it["MIDP"]) for it in theirs], rel=1e-5)
