"""The functions and the transformers, on a Spark Connect server that refuses all that it may."""

import pytest
from pyspark.sql import functions as F

import firesteel
import support
from binary_files import plink
from genomic_text import DATA, values
from support import VARIANTS

pytestmark = pytest.mark.no_jar


@pytest.fixture(scope="module")
def spark(connect):
    session = connect()
    session.udf.register("array_quantile", lambda: "mine")
    return firesteel.register(session, engine="python")


@pytest.fixture(scope="module")
def table(spark, tmp_path_factory):
    path = f"{tmp_path_factory.mktemp('study')}/table"
    variants = spark.read.load(str(VARIANTS), "vcf")
    variants.withColumn("genotypes", firesteel.pack_genotypes(variants.genotypes)).write.parquet(
        path
    )
    return spark.read.parquet(path)


def bcftools(*arguments, cwd):
    return support.run("bcftools", *arguments, cwd=cwd).stdout


def test_the_server_refuses_what_serverless_ones_do(spark):
    for attempt in (
        lambda: spark.conf.set("spark.sql.ansi.enabled", "false"),
        lambda: spark.sql("SET spark.sql.ansi.enabled = false"),
        lambda: spark.range(1).cache(),
        lambda: spark.range(1).localCheckpoint(),
    ):
        with pytest.raises(Exception, match="not on serverless"):
            attempt()
    for attempt in (lambda: spark.sparkContext, lambda: spark.range(1).rdd):
        with pytest.raises(Exception, match=r"not (supported|implemented)"):
            attempt()


def test_an_edited_cohort_is_that_of_bcftools(table, tmp_path):
    kept = firesteel.select_samples("genotypes", ["S3", "S1"])
    rows = table.withColumn("genotypes", firesteel.mask_genotypes(kept, "depth < 15"))
    rows = firesteel.transform("split_multiallelics", rows, other_alleles="ref")
    reference = str(DATA / "reference.fasta")
    rows = firesteel.transform("normalize_variants", rows, reference_genome_path=reference)
    rows = firesteel.transform("sort_variants", firesteel.transform("recount_alleles", rows))
    rows.write.save(f"{tmp_path}/ours.vcf.gz", "bigvcf", "overwrite", index="tbi")

    (tmp_path / "ref.fa").write_bytes((DATA / "reference.fasta").read_bytes())
    steps = (
        f"bcftools view -s S3,S1 {VARIANTS} | bcftools +setGT -- -t q -n . -i 'FMT/DP<15' | "
        "bcftools norm -m- -f ref.fa | bcftools +fill-tags -o theirs.vcf -- -t AC,AN"
    )
    support.run("bash", "-o", "pipefail", "-c", steps, cwd=tmp_path)
    query = ("query", "-f", r"%CHROM %POS %REF %ALT %AC %AN[ %SAMPLE %GT %AD]\n")
    ours, theirs = (bcftools(*query, it, cwd=tmp_path) for it in ("ours.vcf.gz", "theirs.vcf"))
    # A masked genotype stays phased here, and not in bcftools.
    assert sorted(ours.replace(".|.", "./.").splitlines()) == sorted(theirs.splitlines())
    declared = [it for it in VARIANTS.read_text().splitlines() if it.startswith("##FORMAT")]
    assert set(declared) <= set(bcftools("view", "-h", "ours.vcf.gz", cwd=tmp_path).splitlines())


def test_samples_are_parted_merged_and_counted(table):
    parts = [
        table.withColumn("genotypes", firesteel.select_samples("genotypes", [name]))
        for name in ("S2", "S1")
    ]
    merged = firesteel.transform("merge_samples", parts[0].union(parts[1]))
    carriers = merged.select(F.inline(firesteel.filter_genotypes("genotypes", "is_het")))
    by_sample = firesteel.transform("sample_qc", merged).select("sampleId", "nHet").collect()
    assert sorted(carriers.groupBy("sampleId").count().collect()) == by_sample
    assert [row.sampleId for row in by_sample] == ["S1", "S2"]


def test_a_family_loses_its_father_and_keeps_the_rest(spark, tmp_path):
    path = plink(tmp_path / "in", 4, 3)
    (tmp_path / "in.fam").write_text("F dad 0 0 1 1\nF mum 0 0 2 1\nF kid dad mum 1 2\n")
    rows = spark.read.load(path, "plink")
    fathers = spark.read.load(path, "samples").selectExpr("fatherId AS sampleId").dropna()
    rows = firesteel.transform("remove_samples", rows, samples=fathers)
    assert values(firesteel.transform("list_samples", rows), "sex") == ["female", "male"]
    rows.write.save(path, "plink", "overwrite", singleFile=True)
    assert (tmp_path / "in.fam").read_text() == "F\tmum\t0\t0\t2\t1\nF\tkid\t0\tmum\t1\t2\n"


def test_sql_has_the_functions_and_a_users_own_keeps_its_name(spark, table):
    found = spark.sql(
        """SELECT call_summary_stats(genotypes).alleleCounts, array_quantile(),
             firesteel_array_quantile(mean_substitute(genotype_states(genotypes)), 1),
             assert_true_or_error(start > 0, 'no')
           FROM {table} ORDER BY contigName, start""",
        table=table,
    )
    assert tuple(found.first()) == ([5, 1], "mine", 1.0, None)


def test_a_command_filters_the_rows(table):
    formatters = {"input_formatter": "vcf", "output_formatter": "vcf"}
    piped = firesteel.transform("pipe", table, formatters, cmd=["bcftools", "view", "-t", "chr2"])
    assert values(piped, "start") == values(table.where("contigName = 'chr2'"), "start")
