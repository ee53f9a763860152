"""The packed layout loses nothing, and gives the answers that Glow's layout gives."""

import os
import zlib
from pathlib import Path

import pytest
from pyspark.sql import functions as F

import firesteel
from genomic_text import DATA, plan, values, vcf
from random_cohorts import cohort, spelled

SEEDS = range(int(os.environ.get("COHORT_SEEDS", "1")))
OF_SITES = [
    f"{name}(genotypes) {name}"
    for name in (
        "genotype_states",
        "call_summary_stats",
        "hardy_weinberg",
        "dp_summary_stats",
        "gq_summary_stats",
    )
]
OF_SAMPLES = [
    "sample_call_summary_stats(genotypes, referenceAllele, alternateAlleles) calls",
    "sample_dp_summary_stats(genotypes) depth",
    "sample_gq_summary_stats(genotypes) conditionalQuality",
]


def pack(frame):
    return frame.withColumn("genotypes", firesteel.pack_genotypes("genotypes"))


def unpack(frame):
    return frame.withColumn("genotypes", firesteel.unpack_genotypes("genotypes"))


@pytest.fixture(scope="module", params=SEEDS)
def layouts(request, spark, tmp_path_factory):
    """One cohort as rows, as Spark's columns, and as a packed table."""
    rows, folder = cohort(spark, request.param), tmp_path_factory.mktemp("cohort")
    rows.write.parquet(f"{folder}/glow")
    pack(rows).write.parquet(f"{folder}/packed")
    return rows, *(spark.read.parquet(f"{folder}/{name}") for name in ("glow", "packed"))


def test_any_genotypes_come_back(layouts):
    rows, columns, packed = layouts
    assert {kind.dataType.typeName() for kind in packed.schema["genotypes"].dataType} == {"binary"}
    assert unpack(packed).schema == rows.schema
    assert spelled(unpack(packed)) == spelled(rows) == spelled(unpack(rows))
    assert spelled(pack(columns)) == spelled(packed) == spelled(pack(packed))


def test_each_function_gives_the_same_on_both_layouts(layouts):
    for expressions in (["start", *OF_SITES], OF_SAMPLES):
        first, *others = (spelled(frame.selectExpr(*expressions)) for frame in layouts)
        assert others == [first, first]


def test_sample_qc_is_the_three_aggregates(layouts):
    calls, depths, qualities = layouts[0].selectExpr(*OF_SAMPLES).first()
    wanted = [
        (*counts, *depth[1:], *quality[1:])
        for counts, depth, quality in zip(calls, depths, qualities)
    ]
    for frame in layouts:
        rows = firesteel.transform("sample_qc", frame).drop("nSingleton", "inbreeding").collect()
        found = [(*row[:-2], *row.depth, *row.conditionalQuality) for row in rows]
        assert [row[0] for row in found] == [row[0] for row in wanted]
        numbers = [pytest.approx(row[1:], rel=1e-12, nan_ok=True) for row in wanted]
        assert [row[1:] for row in found] == numbers
        assert len(found) == 40


def test_a_split_gives_the_same_on_both_layouts(layouts):
    rows, _, packed = (firesteel.transform("split_multiallelics", frame) for frame in layouts)
    assert spelled(unpack(packed)) == spelled(rows)


def test_the_writer_and_a_pipe_give_the_same_on_both_layouts(layouts, tmp_path):
    texts = []
    for name, frame in (("glow", layouts[0]), ("packed", layouts[2])):
        frame.write.save(f"{tmp_path}/{name}.vcf", "bigvcf")
        formatters = {"input_formatter": "vcf", "output_formatter": "text"}
        piped = firesteel.transform("pipe", frame, formatters, cmd=["cat"]).collect()
        texts.append((Path(f"{tmp_path}/{name}.vcf").read_text(), piped))
    assert texts[0] == texts[1]


@pytest.mark.parametrize("name", ["variants.vcf", "variants.bcf", "variants.bgen", "variants.bed"])
def test_each_reader_packs_through_both_exits_and_with_no_jar(spark, name):
    kind, path = name.rpartition(".")[2].replace("bed", "plink"), str(DATA / name)
    wanted = spark.read.load(path, kind)
    for exit_ in (True, False):
        packed = spark.read.load(path, kind, layout="packed", useArrow=exit_)
        assert spelled(unpack(packed)) == spelled(wanted)
    assert unpack(packed).dtypes == wanted.dtypes
    with_no_jar = firesteel.read_arrow(path, layout="packed").read_all()["genotypes"].to_pylist()
    assert with_no_jar == [row.genotypes.asDict() for row in packed.collect()]


def test_a_table_keeps_the_header_and_a_query_reads_only_its_fields(spark, tmp_path):
    path = str(DATA / "variants.vcf")
    spark.read.load(path, "vcf", layout="packed").write.parquet(f"{tmp_path}/table")
    table = spark.read.parquet(f"{tmp_path}/table")
    table.write.save(f"{tmp_path}/kept.vcf", "bigvcf")
    spark.read.load(path, "vcf").write.save(f"{tmp_path}/direct.vcf", "bigvcf")
    assert (tmp_path / "kept.vcf").read_text() == (tmp_path / "direct.vcf").read_text()
    read = plan(table.selectExpr("call_summary_stats(genotypes)")).partition("ReadSchema")[2]
    assert "struct<genotypes:struct<calls:binary>>" in read


def test_a_value_needs_no_metadata(spark, write):
    path = write("a.vcf", vcf(20))
    packed = spark.read.load(path, "vcf", layout="packed")
    plain = packed.schema["genotypes"].dataType.simpleString()
    bare = packed.withColumn("genotypes", F.when(F.rand() < 2, F.col("genotypes").cast(plain)))
    assert spelled(unpack(bare)) == spelled(spark.read.load(path, "vcf"))


@pytest.mark.parametrize(
    ("calls", "cause"),
    [
        ("substring(genotypes.calls, 1, 9)", "`calls`.*damaged"),
        ("X'0213000000000000'", "later version"),
        ("pack_genotypes(array(struct(array(0) calls))).calls", "has 2 samples, and `calls` 1"),
        ("genotypes.sampleId", "holds string, which does not fit array<int"),
    ],
)
def test_a_value_that_cannot_be_right_is_an_error(spark, write, calls, cause):
    packed = spark.read.load(write("a.vcf", vcf(3)), "vcf", layout="packed")
    changed = packed.withColumn("genotypes", F.col("genotypes").withField("calls", F.expr(calls)))
    with pytest.raises(Exception, match=cause):
        unpack(changed).collect()


def test_a_type_that_cannot_be_packed_is_refused_at_analysis(spark):
    with pytest.raises(Exception, match="`day` cannot be packed"):
        spark.sql("SELECT pack_genotypes(array(struct(current_date() day)))")
    with pytest.raises(Exception, match="an array of structs, or packed"):
        spark.sql("SELECT unpack_genotypes(struct(1 calls))")


def test_a_kernel_is_closed_with_its_task(spark, layouts):
    live = spark._jvm.io.firesteel.bridge.Native.loaded().liveBytes
    before = live()
    layouts[2].selectExpr(*OF_SITES).collect()
    layouts[0].selectExpr(*OF_SAMPLES).collect()
    assert live() == before


def test_a_result_is_named_after_the_field_that_it_reads(spark):
    rows = spark.read.load(str(DATA / "variants.vcf"), "vcf").selectExpr("*", "struct(genotypes) s")
    calls = ["genotype_states(genotypes)", "hardy_weinberg(slice(s.genotypes, 1, 1))"]
    assert rows.selectExpr(*calls).columns == [
        "genotype_states(genotypes.calls)",
        "hardy_weinberg(slice(s.genotypes, 1, 1).calls)",
    ]


@pytest.mark.parametrize(
    "options",
    [
        {"schemaHints": "genotypes.depth double"},
        {"columns": "start,genotypes.calls"},
        {"includeSampleIds": "S3,S1", "splitMultiAllelics": True},
        {"includeSampleIds": False, "undeclaredKeys": "keep"},
    ],
    ids=str,
)
def test_the_readers_options_hold_for_the_packed_layout(spark, tmp_path, options):
    path = str(DATA / "variants.vcf")
    packed = spark.read.load(path, "vcf", layout="packed", **options)
    packed.write.save(f"{tmp_path}/table", "firesteel-parquet")
    wanted = spelled(spark.read.load(path, "vcf", **options))
    assert spelled(unpack(spark.read.parquet(f"{tmp_path}/table"))) == wanted
    given = spark.read.load(path, "vcf", packed.schema, **{"layout": "packed", **options})
    assert spelled(unpack(given)) == wanted


def test_a_writer_goes_by_a_values_own_type(spark, write, tmp_path):
    """As after Delta's `overwrite`, which keeps the old column's metadata."""

    def read(kind, value):
        header = f'##FORMAT=<ID=X,Number=1,Type={kind},Description="">\n'
        row = f"c\t1\t.\tA\tC\t.\t.\t.\tX\t{value}\t{value}\n"
        return spark.read.load(
            write(f"{kind}.vcf", vcf(0, header=header) + row), "vcf", layout="packed"
        )

    rows = read("Integer", 1).limit(0).union(read("Float", 0.5))
    for name in ("a.vcf", "a.bcf"):
        rows.write.save(str(tmp_path / name), "bigvcf")
        assert values(spark.read.load(str(tmp_path / name), "vcf"), "genotypes.X") == [[0.5, 0.5]]


def test_a_few_bytes_that_claim_many_samples_are_refused(spark):
    value = bytes(spark.sql("SELECT pack_genotypes(array(struct(0 depth))).depth").first()[0])
    body = value[:2] + b"\x80\x80\x80\x20" + value[3:-4]
    claim = (body + zlib.crc32(body).to_bytes(4, "little")).hex()
    with pytest.raises(Exception, match=f"{2**26} samples"):
        spark.sql(f"SELECT unpack_genotypes(struct(X'{claim}' depth))").collect()


def test_only_a_packed_table_is_read_in_small_batches(spark, write, tmp_path):
    for layout, count in [("packed", 4), ("glow", 1)]:
        rows = spark.read.load(write("a.vcf", vcf(100)), "vcf", layout=layout).coalesce(1)
        rows.write.parquet(str(tmp_path / layout))
        table = spark.read.parquet(str(tmp_path / layout))
        scan = table._jdf.queryExecution().executedPlan().collectLeaves().head()
        assert scan.executeColumnar().count() == count
