"""Splitting rows that came from BGEN, were recomputed, or reach as far as their SVLEN."""

import pytest
from pyspark.sql import functions as F

import firesteel
from binary_files import bgen, bgen_block
from genomic_text import COLUMNS, values


def split(frame, **options):
    return firesteel.transform("split_multiallelics", frame, **options)


@pytest.fixture
def load(spark, write):
    def load(keys, *rows, version="4.3", **options):
        declared = [
            f"##{kind}=<ID={key},Number={number},Type=Integer>" for kind, key, number in keys
        ]
        lines = [f"##fileformat=VCFv{version}", *declared, f"{COLUMNS}\tFORMAT\tS", *rows, ""]
        path = write("in.vcf", "\n".join(lines).replace(" ", "\t"))
        return spark.read.format("vcf").load(path, **options)

    return load


@pytest.mark.parametrize("options", [{}, {"emitHardCalls": False}])
def test_phased_probabilities_are_cut_for_each_haplotype(spark, write, options):
    # Three alleles have six diploid genotypes, so only the values tell the two kinds of list apart.
    phased = bgen_block([(2, [255, 0, 0, 51]), (3, [0, 0, 0, 255, 255, 0])], 3, phased=True)
    unphased = bgen_block([(2, [0, 0, 0, 51, 0]), (1, [0, 255])], 3)
    content, _ = bgen([("c", 1, "ACG", phased), ("c", 2, "ACG", unphased)], 2)
    frame = spark.read.format("bgen").load(write("a.bgen", content), **options)

    assert values(split(frame), "genotypes.posteriorProbabilities")[:2] == [
        [[1, 0, 0.8, 0.2], [1, 0, 0, 1, 1, 0]],
        [[1, 0, 0.2, 0.8], [0, 1, 1, 0, 1, 0]],
    ]
    cut = firesteel.transform("split_multiallelics", frame, other_alleles="missing")
    assert values(cut, "genotypes.posteriorProbabilities") == [
        [[1, 0, 0, 0.2], [0, 0, 0, 1, 1, 0]],
        [[1, 0, 0, 0.8], [0, 1, 0, 0, 1, 0]],
        [[0, 0, 0], [0, 1]],
        [[0, 0.2, 0.8], [0, 0]],
    ]


def test_the_gp_of_a_phased_vcf_is_by_genotype(load):
    frame = load([("FORMAT", "GP", "G")], "c 1 . A C,G . . . GT:GP 0|1:1,0,0,1,0,0")
    frame = frame.withColumn(
        "genotypes",
        F.expr(
            "transform(genotypes, g -> struct(g.phased, g.calls, "
            "cast(g.posteriorProbabilities AS array<double>) posteriorProbabilities))"
        ),
    )
    assert values(split(frame), "genotypes.posteriorProbabilities") == [[[2, 0, 0]], [[1, 1, 0]]]


def test_a_recomputed_column_is_cut_by_the_header_that_came_with_it(load):
    frame = load([("INFO", "X", "A"), ("FORMAT", "Y", "R")], "c 1 . A C,G . . X=1,2 GT:Y 1/2:3,4,5")
    frame = frame.withColumn("INFO_X", F.expr("transform(INFO_X, x -> 10 * x)")).withColumn(
        "genotypes", F.expr("transform(genotypes, g -> struct(g.calls, g.Y))")
    )
    found = split(frame).selectExpr("INFO_X", "genotypes[0].Y").collect()
    assert found == [([10], [3, 4]), ([20], [3, 5])]


@pytest.mark.parametrize("names", ["info_y, INFO_R", ["INFO_Y", "INFO_R"]])
def test_split_info_fields_names_the_only_columns_that_are_cut(load, names):
    keys = [("INFO", "X", "A"), ("INFO", "Y", "."), ("INFO", "R", "R")]
    frame = load(keys, "c 1 . A C,G . . X=1,2;Y=3,4;R=5,6,7 GT 1/2")
    cut = firesteel.transform(
        operation="split_multiallelics", df=frame, arg_map={"split_info_fields": names}
    )
    assert cut.select("INFO_X", "INFO_Y", "INFO_R").collect()[1] == ([1, 2], [4], [5, 7])
    with pytest.raises(ValueError, match="split_info_fields names `INFO_Z`"):
        split(frame, split_info_fields="INFO_Z")


@pytest.mark.parametrize(
    "options", [{}, {"flattenInfoFields": False}, {"undeclaredKeys": "keep"}], ids=str
)
def test_each_split_row_ends_where_its_own_alt_does(load, options):
    rows = [
        "c 100 . AC <DEL>,<INS>,<DUP:TANDEM> . . SVLEN=-50,70,5000 GT:AD:LAA:LAD 1/2:1,2,3,4:3:5,6",
        "c 100 . AC <DEL>,<DEL> . . SVLEN=50,5000;END=5100 GT 1/2",
        "c 100 . AC A,G . . SVLEN=50,5000 GT 1/2",
    ]
    keys, options = [("INFO", "SVLEN", "A"), ("INFO", "END", "1")], {"version": "4.4", **options}
    by_reader = load(keys, *rows, splitMultiAllelics=True, **options)

    assert values(by_reader, "end") == [150, 101, 5100, 5100, 5100, 101, 101]
    assert values(by_reader.where("end BETWEEN 140 AND 160"), "end") == [150]
    expected = by_reader.collect()
    assert split(load(keys, *rows, **options)).select(by_reader.columns).collect() == expected
