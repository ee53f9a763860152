"""The checks of a cohort beside plink2 and PLINK 1.9, on every kind of call."""

import os
import statistics
import subprocess
from pathlib import Path

import numpy as np
import pytest

import random_people
from firesteel import transform
from random_people import PAR1_END, TRIOS, name

pytestmark = pytest.mark.parametrize("seed", range(int(os.environ.get("COHORT_SEEDS", "1"))))


@pytest.fixture
def cohort(spark, tmp_path, seed):
    def cohort(most_alts, keeps=lambda site: True):
        sites = random_people.sites(seed, most_alts=most_alts)
        sites = [it for it in sites if it.alts == 1 or keeps(it)]
        (tmp_path / "in.vcf").write_text(random_people.text(sites))
        return spark.read.load(str(tmp_path / "in.vcf"), "vcf", layout="packed").repartition(2)

    return cohort


@pytest.fixture
def judge(tmp_path):
    """Runs a command, and gives the rows of one of its reports."""

    def judge(command, report=None):
        subprocess.run([*command.split(), "--out", "out"], cwd=tmp_path, check=True)
        text = Path(tmp_path, f"out.{report or 'log'}").read_text()
        titles, *rows = (line.split() for line in text.lstrip("#").splitlines())
        return [dict(zip(titles, row)) for row in rows]

    return judge


PLINK2 = "plink2 --vcf in.vcf --vcf-half-call missing --chr 1,2"
PLINK1 = "plink1.9 --vcf in.vcf --vcf-half-call missing --const-fid F --make-bed"


def test_inbreeding_and_singletons_are_plink2s(cohort, judge):
    ours = transform("sample_qc", cohort(3)).orderBy("sampleId").collect()
    theirs = judge(f"{PLINK2} --het", "het")
    assert [it.inbreeding for it in ours] == pytest.approx(
        [float(it["F"]) for it in theirs], abs=1e-5
    )
    theirs = [
        int(it["SINGLETON_CT"]) for it in judge(f"{PLINK2} --sample-counts cols=single", "scount")
    ]
    assert [it.nSingleton for it in ours] == theirs and any(theirs)


def test_kinship_is_plink2s(cohort, judge):
    ours = transform("kinship", cohort(3), min_kinship=-9).collect()
    theirs = judge(f"{PLINK2} --make-king-table counts", "kin0")
    titles = ["KINSHIP", "NSNP", "HETHET", "IBS0"]
    theirs = {(it["IID2"], it["IID1"]): [float(it[title]) for title in titles] for it in theirs}
    assert len(ours) == len(theirs)
    for row in ours:
        assert list(row[2:]) == pytest.approx(theirs[row[:2]], abs=1e-5), row


def test_components_are_plink2s(cohort, judge, tmp_path):
    # At a site of several ALTs, plink2 of 2022 does not give a missing call the mean.
    rows = cohort(3, lambda site: not any(-1 in call for call in site.calls))
    found = transform("pca", rows, k=4)
    ours, theirs = (
        found.orderBy("sampleId").collect(),
        judge(f"{PLINK2} --pca 4 meanimpute", "eigenvec"),
    )
    for at, value in enumerate((tmp_path / "out.eigenval").read_text().split(), 1):
        assert found.schema[at].metadata["eigenvalue"] == pytest.approx(float(value), 1e-3)
        overlap = np.dot([it[at] for it in ours], [float(it[f"PC{at}"]) for it in theirs])
        assert abs(overlap) == pytest.approx(1, 1e-3)


def test_pruning_leaves_plink2_nothing_to_prune(cohort, judge, tmp_path):
    # Of several ALTs, plink2 of 2022 can miss that the last is the commonest allele.
    def is_plain(site):
        alleles = [allele for call in site.calls if -1 not in call for allele in call]
        return site.alts not in statistics.multimode(alleles)

    kept = transform("ld_prune", cohort(3, is_plain), r2=0.1, window=200_000).collect()
    (tmp_path / "kept").write_text("".join(f"{it.names[0]}\n" for it in kept))
    theirs = judge(f"{PLINK2} --indep-pairwise 200kb 0.1", "prune.in")
    assert 0.9 * len(theirs) < len(kept) < 700
    judge(f"{PLINK2} --extract kept --indep-pairwise 200kb 0.1")
    assert (tmp_path / "out.prune.out").read_text() == ""


def test_sexes_are_plinks(cohort, judge):
    ours = transform("impute_sex", cohort(1)).orderBy("sampleId").collect()
    judge(f"{PLINK1} --chr X --from-bp {PAR1_END + 1} --to-bp 99000000")
    theirs = judge("plink1.9 --bfile out --check-sex", "sexcheck")
    assert [it.f for it in ours] == pytest.approx([float(it["F"]) for it in theirs], abs=1e-3)
    sexes = [{"1": "male", "2": "female"}.get(it["SNPSEX"]) for it in theirs]
    assert [it.imputedSex for it in ours] == sexes and {"male", "female"} <= set(sexes)


def test_mendel_errors_are_plinks(cohort, judge, tmp_path):
    (tmp_path / "people.csv").write_text(random_people.sheet(60))
    ours = transform("mendel_errors", cohort(1), samples=str(tmp_path / "people.csv")).collect()
    parents = (" ".join(["F", *map(name, [child, *both])]) + "\n" for child, both in TRIOS.items())
    (tmp_path / "parents").write_text("".join(parents))
    (tmp_path / "sexes").write_text("".join(f"F {name(it)} {1 + it % 2}\n" for it in range(60)))
    judge(f"{PLINK1} --chr 1,2 --update-parents parents --update-sex sexes")
    theirs = {it["IID"]: int(it["N"]) for it in judge("plink1.9 --bfile out --mendel", "imendel")}
    expected = {name(child): theirs[name(child)] for child in TRIOS}
    assert {it.sampleId: it.nErrors for it in ours} == expected and all(expected.values())
