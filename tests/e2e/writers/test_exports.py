"""A file for each contig, and IDs that the next tool can use."""

import pytest
from left_behind import contents
from pyspark.sql import functions as F

from genomic_text import COLUMNS

TEXT = f"""##fileformat=VCFv4.2
##FORMAT=<ID=GT,Number=1,Type=String,Description="Calls">
{COLUMNS}\tFORMAT\tA\tB
chr2\t5\trs1\tA\tC,G\t.\t.\t.\tGT\t0/1\t1/2
chr2\t9\t.\tA\tC\t.\t.\t.\tGT\t0/0\t./.
chrX\t7\trs3\tAT\tA\t.\t.\t.\tGT\t1/1\t0/1
"""
FILES = [("pgen", "pgen"), ("plink", "bed"), ("bgen", "bgen"), ("bcf", "bcf"), ("vcf", "vcf.gz")]


@pytest.fixture
def cohort(spark, write):
    return spark.read.load(write("in.vcf", TEXT), "vcf", layout="packed", splitMultiAllelics=True)


@pytest.mark.parametrize(("kind", "extension"), FILES)
def test_each_contig_has_a_file_with_its_rows_in_order(spark, cohort, tmp_path, kind, extension):
    many = spark.range(0, 300, 1, 3).crossJoin(F.broadcast(cohort.where("start = 8")))
    contig = F.element_at(
        F.array(*map(F.lit, ["chr2", "chrX", "HLA-A*01"])), (F.col("id") % 3 + 1).cast("int")
    )
    rows = many.withColumns(
        {"contigName": contig, "start": F.col("id"), "end": F.col("id") + 1}
    ).drop("id")
    rows.write.save(f"{tmp_path}/out/c{{contig}}.{extension}", kind)
    for first, name in enumerate(["2", "X", "HLA-A*01"]):
        file = tmp_path / "out" / f"c{name}.{extension}"
        back = spark.read.load(str(file).replace("*", r"\*"), kind)
        assert [row.start for row in back.collect()] == list(range(first, 300, 3))
    assert {it.split(".")[0] for it in contents(tmp_path / "out")} == {"c2", "cX", "cHLA-A*01"}


def test_more_contigs_than_a_task_keeps_open(spark, tmp_path):
    rows = spark.range(0, 300, 1, 1).selectExpr(
        "id % 150 AS contigName", "id AS start", "id + 1 AS end"
    )
    rows.write.save(f"{tmp_path}/{{contig}}.bed", "bed")
    assert len(contents(tmp_path)) == 150
    assert (tmp_path / "7.bed").read_text() == "7\t7\t8\n7\t157\t158\n"


def test_the_files_all_appear_or_none(cohort, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "X.psam").write_text("someone's own")
    with pytest.raises(Exception, match=r"X\.psam already exists"):
        cohort.write.save(f"{out}/{{contig}}.pgen", "pgen")
    for name, cause in (("2", "would have the same file"), ("../a", "cannot be part of a file's")):
        renamed = cohort.replace("chrX", name, "contigName")
        with pytest.raises(Exception, match=cause):
            renamed.write.save(f"{out}/{{contig}}.pgen", "pgen", "overwrite")
    assert contents(out) == {"X.psam": b"someone's own"}
    cohort.write.save(f"{out}/{{contig}}.pgen", "pgen", "overwrite")
    assert sorted(contents(out)) == [f"{a}.{b}" for a in "2X" for b in ("pgen", "psam", "pvar")]
    with pytest.raises(Exception, match="only in the name of one file"):
        cohort.write.save(f"{out}/{{contig}}/a.pgen", "pgen", singleFile=True)


@pytest.mark.parametrize(("kind", "extension"), FILES)
def test_overwrite_leaves_no_old_contig_among_the_new(cohort, tmp_path, kind, extension):
    out = tmp_path / "out"
    target = f"{out}/c[1]{{contig}}.{extension}"
    cohort.write.save(target, kind)
    (out / f"other.{extension}").write_text("someone's own")
    before = contents(out)
    for fewer in (cohort.where("contigName = 'chr2'"), cohort.where("start < 0")):
        with pytest.raises(Exception, match=r"overwrite would leave .*c\[1\][2X]\."):
            fewer.write.save(target, kind, "overwrite", sampleIds="A")
        assert contents(out) == before
    cohort.write.save(target, kind, "overwrite", sampleIds="A")
    assert contents(out).keys() == before.keys()
    assert contents(out) != before


@pytest.mark.parametrize("options", [{}, {"sampleIds": "A,B"}])
def test_all_the_files_have_all_the_samples(spark, cohort, tmp_path, options):
    only_a = F.when(cohort.contigName == "chrX", F.slice("genotypes", 1, 1))
    rows = cohort.withColumn("genotypes", F.expr("unpack_genotypes(genotypes)"))
    rows = rows.withColumn("genotypes", only_a.otherwise(F.col("genotypes")))
    rows.write.save(f"{tmp_path}/{{contig}}.pgen", "pgen", **options)
    back = spark.read.load(f"{tmp_path}/X.pgen", "pgen").first().genotypes
    assert [(it.sampleId, it.calls) for it in back] == [("A", [1, 1]), ("B", [-1, -1])]


@pytest.mark.parametrize(("kind", "extension"), FILES)
def test_ids_are_kept_filled_or_replaced(spark, cohort, tmp_path, kind, extension):
    made = ["chr2:5:A:C", "chr2:5:A:G", "chr2:9:A:C"]
    for way, ids in (
        ("keep", ["rs1", "rs1", ".", "rs3"]),
        ("fill", [*made, "rs3"]),
        ("replace", [*made, "chrX:7:AT:A"]),
    ):
        path = str(tmp_path / f"{way}.{extension}")
        cohort.write.save(path, kind, singleFile=True, variantIds=way)
        found = [row.names for row in spark.read.load(path, kind).collect()]
        assert [(names or ["."])[-1] or "." for names in found] == ids
