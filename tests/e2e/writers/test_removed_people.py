"""Whoever is removed, by any route, is in no byte of anything that is written afterwards."""

import os
import random
import shutil
import string
from collections import Counter
from types import SimpleNamespace

import pytest
from pyspark.sql import functions as F

import firesteel
from genomic_text import COLUMNS, DATA, values
from leaks import files_with

SEEDS = range(int(os.environ.get("COHORT_SEEDS", "1")))
SOURCES = {"vcf": "in.vcf", "plink": "in.bed", "bcf": "in.bcf", "bgen": "in.bgen"}
ONE = {"singleFile": True}
VARIANT_FILES = {
    "one.vcf.gz": ("vcf", ONE | {"index": "tbi"}),
    "one.bcf": ("bcf", ONE),
    "one.bed": ("plink", ONE),
    "one.bgen": ("bgen", ONE | {"index": "bgi"}),
}
PARTS = {f"{kind}-parts": (kind, {}) for kind in SOURCES}
TABLES = {"table": ("parquet", {}), "our-table": ("firesteel-parquet", {})}


def edited(edit):
    return lambda read, it: read().withColumn("genotypes", edit(it))


def transformed(name, samples):
    return lambda read, it: firesteel.transform(name, read(), samples=samples(it))


ROUTES = {
    "excludeSampleIds": lambda read, it: read(excludeSampleIds=it.gone),
    "includeSampleIds": lambda read, it: read(includeSampleIds=it.others),
    "excludeSamplesFile": lambda read, it: read(excludeSamplesFile=it.gone_file),
    "samplesFile": lambda read, it: read(samplesFile=it.others_file),
    "drop_samples": edited(lambda it: firesteel.drop_samples("genotypes", [it.gone])),
    "select_samples": edited(lambda it: firesteel.select_samples("genotypes", it.others)),
    "filter_genotypes": edited(
        lambda it: firesteel.filter_genotypes("genotypes", f"sampleId <> '{it.gone}'")
    ),
    "Spark's filter": edited(
        lambda it: F.filter(
            firesteel.unpack_genotypes("genotypes"), lambda g: g.sampleId != it.gone
        )
    ),
    "remove_samples": transformed("remove_samples", lambda it: it.gone_file),
    "keep_samples": transformed("keep_samples", lambda it: it.others_frame),
    "sampleIds": lambda read, it: read(),
}


def random_word(dice):
    return "Q" + "".join(dice.choices(string.ascii_letters, k=11))


def cohort(spark, folder, dice):
    """A father is to go. The header, the sheets and the folder's name all tell of him."""
    gone, diagnosis, child, *others = (random_word(dice) for _ in range(dice.randint(4, 9)))
    names = dice.sample([gone, child, *others], len(others) + 2)
    lines = [
        "##fileformat=VCFv4.3",
        f"##command=call /runs/{gone}.bam /runs/{child}.bam",
        f"##SAMPLE=<ID={gone},Sex=M,Disease={diagnosis}>",
        f"##SAMPLE=<ID={child},Sex=F>",
        f"##PEDIGREE=<ID={child},Father={gone},Mother={others[0]}>",
        f"##tumor_sample={gone}",
        '##INFO=<ID=AC,Number=A,Type=Integer,Description="">',
        f'##INFO=<ID=AN,Number=1,Type=Integer,Description="With {gone}">',
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="">',
        "\t".join([COLUMNS, "FORMAT", *names]),
    ]
    counts = []
    for position in range(1, 7):
        calls = {name: dice.choice(["0/0", "0/1", "1/1", "./."]) for name in names} | {gone: "0/1"}
        every = Counter("".join(calls.values()))
        info = f"AC={every['1']};AN={every['0'] + every['1']}"
        lines.append("\t".join([f"1\t{position}\t.\tA\tC\t.\t.\t{info}\tGT", *calls.values()]))
        counts.append(([every["1"] - 1], every["0"] + every["1"] - 2))

    (inputs := folder / f"with {gone}").mkdir()
    (inputs / "in.vcf").write_text("\n".join([*lines, ""]))
    rows = spark.read.load(str(inputs / "in.vcf"), "vcf")
    for kind, name in [*SOURCES.items()][1:]:
        rows.write.save(str(inputs / name), kind, **ONE)
    kept = [name for name in names if name != gone]
    (folder / "gone.txt").write_text(f"{gone}\n")
    (folder / "others.txt").write_text("\n".join(kept))
    return SimpleNamespace(
        inputs=inputs,
        gone=gone,
        diagnosis=diagnosis,
        child=child,
        mother=others[0],
        others=kept,
        counts=counts,
        gone_file=str(folder / "gone.txt"),
        others_file=str(folder / "others.txt"),
        others_frame=spark.sql(f"SELECT explode(array{(*kept,)}) sampleId"),
    )


@pytest.fixture(scope="module", params=SEEDS)
def people(request, spark, tmp_path_factory):
    made = cohort(spark, tmp_path_factory.mktemp("people"), random.Random(request.param))
    return SimpleNamespace(**vars(made), seed=request.param)


def save(rows, folder, outputs, **options):
    for name, (kind, own) in outputs.items():
        rows.write.save(str(folder / name), kind, **own, **options)


def test_the_search_finds_whoever_was_not_removed(spark, people, tmp_path):
    rows = spark.read.load(str(people.inputs / "in.vcf"), "vcf")
    save(rows, tmp_path, VARIANT_FILES | PARTS | TABLES)
    found = {name.split("/")[0] for name in files_with(people.gone, tmp_path)}
    assert found >= {"one.vcf.gz", "one.bcf", "one.fam", "one.bgen", "one.sample", *PARTS, *TABLES}
    assert files_with("mum has flu", DATA / "table-d8c9926")


@pytest.mark.parametrize("route", ROUTES)
def test_no_output_has_the_name_or_the_genotype(spark, people, tmp_path, route):
    turn = people.seed + [*ROUTES].index(route)
    kind, layout = [*SOURCES][turn % 4], ["glow", "packed"][turn // 4 % 2]

    def read(**options):
        path = str(people.inputs / SOURCES[kind])
        options |= {"includeHeader": True} if kind in ("vcf", "bcf") else {}
        return spark.read.load(path, kind, layout=layout, **options)

    rows, parts = ROUTES[route](read, people), dict([[*PARTS.items()][turn // 2 % 4]])
    if route == "sampleIds":
        save(rows, tmp_path, VARIANT_FILES | parts, sampleIds=people.others)
    else:
        save(rows, tmp_path, TABLES)
        table = spark.read.parquet(str(tmp_path / [*TABLES][turn % 2]))
        names = table.select(firesteel.unpack_genotypes("genotypes").sampleId.alias("names"))
        assert values(names, "names") == [people.others] * 6
        save(rows if turn % 3 else table, tmp_path, VARIANT_FILES | parts)
        save(rows.limit(0), tmp_path / "empty", parts)

    assert files_with(people.gone, tmp_path) == files_with(people.diagnosis, tmp_path) == []
    for name in ("one.fam", "one.sample"):
        sheet = spark.read.load(str(tmp_path / name), "samples")
        child = sheet.where(sheet.sampleId == people.child).select("fatherId", "motherId", "sex")
        assert child.collect() == [(None, people.mother, "female")]
    if kind in ("vcf", "bcf"):
        copy = firesteel.read_arrow(tmp_path / "one.vcf.gz").read_all().to_pylist()
        assert [(row["INFO_AC"], row["INFO_AN"]) for row in copy] == people.counts


@pytest.mark.parametrize("purge", ["remove_samples", "firesteel-parquet"])
def test_a_table_of_version_0_1_opens_and_its_names_are_not_passed_on(spark, tmp_path, purge):
    """The table was written after `drop_samples` had dropped WITHDREW, the mother."""
    old = shutil.copytree(DATA / "table-d8c9926", tmp_path / "old")
    assert files_with("WITHDREW", old)
    rows, out = spark.read.parquet(str(old)), tmp_path / "out"
    if purge == "remove_samples":
        firesteel.transform(purge, rows, samples=[]).write.parquet(str(out / "table"))
    else:
        rows.write.save(str(out / "table"), purge)
    save(rows, out, VARIANT_FILES)
    save(rows.limit(0), out, PARTS)

    assert files_with("WITHDREW", out) == files_with("mum has flu", out) == []
    assert spark.read.parquet(str(out / "table")).collect() == rows.collect()
    (row,) = firesteel.read_arrow(out / "one.vcf.gz").read_all().to_pylist()
    assert [(it["sampleId"], it["calls"]) for it in row["genotypes"]] == [("KID", [0, 1])]
