"""`tests/shared/test_picard.py` holds the places and alleles to Picard's."""

import gzip
from pathlib import Path

import pytest
from pyspark.sql import functions as F

import firesteel
from genomic_text import COLUMNS, DATA, values
from random_cohorts import cohort, spelled

FILES = {"chain_file": str(DATA / "to-new.chain"), "reference_file": str(DATA / "new.fasta")}
ADDED = ["INFO_SwappedAlleles", "INFO_ReverseComplementedAlleles", "liftOverStatus"]
KEYS = (
    "INFO AC A Integer,INFO AN 1 Integer,INFO AF A Float,INFO END 1 Integer,INFO CI 2 Integer,"
    "INFO XR R String,INFO XA A Float,INFO AS_SB 1 String,FORMAT GT 1 String,FORMAT AD . Integer,"
    "FORMAT PL G Integer,FORMAT HQ 2 Integer"
)


def lift(frame, **options):
    return firesteel.transform("lift_over_variants", frame, FILES | options)


@pytest.fixture
def variants(spark):
    return spark.read.load(str(DATA / "variants.vcf"), "vcf")


@pytest.fixture
def read(spark, write):
    def read(*rows, keys=KEYS, **options):
        form = '##{}=<ID={},Number={},Type={},Description="">\n'
        header = "".join(form.format(*key.split()) for key in keys.split(","))
        lines = [f"{header}{COLUMNS}\tFORMAT\tA\tB", *("\t".join(row.split()) for row in rows)]
        return spark.read.load(write("in.vcf", "\n".join(lines)), "vcf", **options)

    return read


def written(frame, path, **options):
    frame.write.save(str(path), "bigvcf", "overwrite", **options)
    data = Path(path).read_bytes()
    lines = (gzip.decompress(data) if path.suffix == ".gz" else data).decode().splitlines()
    return [it for it in lines if it[0] == "#"], [it.split() for it in lines if it[0] != "#"]


def test_rows_move_turn_swap_or_stay_with_a_reason(api, variants):
    lifted = api.transform("lift_over_variants", variants, **FILES)
    assert lifted.columns == [*variants.columns, *ADDED]
    site = ["contigName", "start", "end", "referenceAllele", "alternateAlleles"]
    rows = lifted.select(*site, *ADDED).collect()
    assert rows[0] == ("1", 49, 50, "T", ["A"], False, False, (True, None))
    assert rows[5] == ("1", 1044, 1046, "CT", ["C"], False, True, (True, None))
    assert rows[6] == ("2", 99, 100, "A", ["T"], True, False, (True, None))
    assert rows[4][5:] == (None, None, (False, "NoTarget: no chain maps it."))
    assert lifted.drop(*ADDED).collect()[4] == variants.collect()[4]


@pytest.mark.parametrize("layout", ["glow", "packed"])
@pytest.mark.parametrize("flatten", [True, False])
def test_a_swap_turns_what_follows_the_alleles_and_no_more(read, tmp_path, layout, flatten):
    info = "AC=1;AN=4;AF=0.9;END=100;CI=1,9;XR=r,a;XA=0.25;AS_SB=1,2|3,4"
    frame = read(
        f"chr2 100 . T A . . {info} GT:AD:PL:HQ 0|1:9,1:0,2,9:1,2 0/0/.:5,.:1,2,3,4:3,4",
        "chr2 100 . T A . . AC=1 GT:PL 1:7,0 .",
        layout=layout,
        flattenInfoFields=flatten,
    )
    _, (first, second) = written(lift(frame), tmp_path / "out.vcf")
    info = "AC=3;AN=4;AF=0.1;END=100;CI=1,9;XR=a,r;AS_SB=3,4|1,2;SwappedAlleles"
    assert set(first[7].split(";")) - {"XA=."} == set(info.split(";"))
    assert first[9:] == ["1|0:1,9:9,2,0:1,2", "1/1/.:.,5:4,3,2,1:3,4"]
    assert set(second[7].split(";")) - {"AC=."} == {"SwappedAlleles"}
    assert second[9] == "0:0,7"


def test_two_swaps_of_odd_genotypes_undo_each_other_in_both_layouts(spark, write):
    biallelic = cohort(spark, 3).where("size(alternateAlleles) = 1")
    rows = biallelic.withColumns({"alternateAlleles": F.lit(["C"]), "end": F.expr("start+1")})
    chain = write("same.chain", "chain 1 c 60 + 0 60 c 60 + 0 60\n60")

    references = {base: write(f"{base}.fa", f">c\n{base * 60}") for base in "AC"}

    def to(base, frame):
        return lift(frame, chain_file=chain, reference_file=references[base])

    once = to("C", rows)
    assert spelled(once.select("genotypes")) != spelled(rows.select("genotypes"))
    packed = to("C", rows.withColumn("genotypes", firesteel.pack_genotypes("genotypes")))
    assert spelled(packed.withColumn("genotypes", firesteel.unpack_genotypes("genotypes"))) == (
        spelled(once)
    )
    twice = to("A", once)
    assert twice.columns == once.columns
    # As in a split, a map keeps no key whose value is missing.
    plain = "transform(genotypes, it -> if(it IS NULL, NULL, subset_struct(it, {})))"
    fields = [repr(name) for name in rows.selectExpr("inline(genotypes)").columns[:-1]]
    kept = ["start", "referenceAllele", plain.format(",".join(fields)) + " genotypes"]
    assert spelled(twice.selectExpr(*kept)) == spelled(rows.selectExpr(*kept))


def test_phased_probabilities_and_counts_of_any_type_are_swapped(spark):
    row = spark.sql(
        "SELECT 'chr2' contigName, 99 start, 100 end, 'T' referenceAllele, "
        "array('A') alternateAlleles, 1 INFO_AC, '4' INFO_AN, 0.25F INFO_AF, array(named_struct("
        "'phased', true, 'posteriorProbabilities', array(0.1D, 0.9D, 0.3D, 0.7D))) genotypes"
    )
    found = lift(row).first()
    assert (found.INFO_AC, found.INFO_AF) == (3, 0.75)
    assert found.genotypes[0].posteriorProbabilities == [0.9, 0.1, 0.7, 0.3]


def test_what_would_come_out_wrong_is_refused_in_its_row(read):
    rows = ["chr2 100 . T A . . . GT:LAA 0/0:. 0/1:1", "chr2 250 . G <TRA> . . END=7 GT 0/1 0/0"]
    frame = read(*rows, "chr1 724 . A R . . . GT . .", keys=f"{KEYS},FORMAT LAA . Integer")
    nameless = frame.limit(1).withColumn("contigName", F.lit(None).cast("string"))
    assert values(lift(frame.union(nameless)), "liftOverStatus.errorMessage") == [
        "MismatchedRefAllele: ALT is the new REF, but local alleles cannot be swapped.",
        "CannotLiftOver: INFO END is not where the row ends.",
        "CannotLiftOver: 'R' is not a sequence of A, C, G, T and N.",
        "NoTarget: the row lacks a contigName, a start or a referenceAllele.",
    ]


@pytest.mark.parametrize("kind", ["vcf", "bgen"])
def test_a_lifted_frame_is_sorted_and_indexed_under_the_new_contigs(spark, tmp_path, write, kind):
    first, second = (DATA / "new.fasta").read_text().split(">")[1:]
    reference = write("two\n##first.fa", f">{second}>{first}>odd,name\nA\n")
    frame = spark.read.load(str(DATA / f"variants.{kind}"), kind)
    lifted = lift(frame, reference_file=reference).where("liftOverStatus.success")
    out = tmp_path / "out.vcf.gz"
    header, rows = written(firesteel.transform("sort_variants", lifted), out, index="tbi")
    assert [line for line in header if line.startswith(("##contig", "##reference"))] == [
        "##reference=two ##first.fa",
        "##contig=<ID=2,length=600>",
        "##contig=<ID=1,length=1170>",
    ]
    assert [row[:2] for row in rows[:3]] == [["2", "100"], ["2", "250"], ["1", "50"]]
    assert spark.read.load(str(out), "vcf", region="2:200-300").count() == 1


def test_coordinates_in_python_and_sql(spark, write):
    chain = write("a.chain.gz", gzip.compress((DATA / "to-new.chain").read_bytes()))
    spans = [("chr1", 0, 5), ("chr1", 470, 530), ("chr1", 600, 610), ("1", 0, 5), ("chr1", 0, None)]
    rows = spark.createDataFrame(spans, "c string, s int, e int")
    found = rows.select(firesteel.lift_over_coordinates("c", "s", "e", chain).alias("new"))
    assert values(found, "new") == [("1", 10, 15), None, ("1", 1160, 1170), None, None]
    lenient = rows.selectExpr(f"lift_over_coordinates(c, s, e, '{chain}', 0.3) new")
    assert values(lenient, "new")[1] == ("1", 480, 500)
    with pytest.raises(Exception, match="from 0 to 1, not 95"):
        rows.select(firesteel.lift_over_coordinates("c", "s", "e", chain, 95)).collect()


def test_bad_options_and_files_are_refused_at_the_call(variants, write):
    cut = write("cut.chain", (DATA / "to-new.chain").read_text()[:55])
    for message, options in [
        ("needs chain_file", {"chain_file": None}),
        ("min_match_ratio cannot be '95'.* 0 to 1", {"min_match_ratio": 95}),
        ("absent.chain is not a file", {"chain_file": "absent.chain"}),
        ("cut.chain, line 2: the chain of line 1 is cut short", {"chain_file": cut}),
        (
            "share no contig. The chain has 1, and the reference has chr1",
            {"reference_file": str(DATA / "reference.fasta")},
        ),
    ]:
        with pytest.raises(Exception, match=message):
            lift(variants, **options)


def test_a_stream_is_lifted(spark, variants):
    stream = spark.readStream.load(str(DATA / "variants.vc[f]"), "vcf")
    renamed = stream.withColumn("contigName", F.lower("contigName"))
    query = lift(renamed).writeStream.trigger(availableNow=True)
    query.start(format="memory", queryName="lifted").awaitTermination()
    assert spelled(spark.table("lifted")) == spelled(lift(variants))
    spark.catalog.dropTempView("lifted")


def test_a_row_that_failed_is_not_written(variants, tmp_path):
    for kind in ("vcf", "bgen"):
        with pytest.raises(Exception, match="liftOverStatus"):
            lift(variants).write.save(str(tmp_path / kind), kind)


@pytest.mark.parametrize("layout", ["glow", "packed"])
def test_a_swap_turns_dosages(read, tmp_path, layout):
    keys = "FORMAT GT 1 String,FORMAT DS A Float,FORMAT HDS 2 Float"
    row = "chr2 100 . T A . . . GT:DS:HDS 0|1:0.75:0,0.75 1:0.875:0.875"
    _, (found,) = written(lift(read(row, keys=keys, layout=layout)), tmp_path / "out.vcf")
    assert found[9:] == ["1|0:1.25:1,0.25", "0:0.125:0.125"]


def test_a_plan_grows_by_the_same_with_each_step_and_its_filter(variants):
    sizes, reference = [], str(DATA / "new.fasta")
    for _ in range(3):
        variants = lift(variants).where("liftOverStatus.success")
        variants = firesteel.transform(
            "normalize_variants", variants, reference_genome_path=reference
        ).where("normalizationStatus.errorMessage IS NULL")
        optimized = variants._jdf.queryExecution().optimizedPlan().toString()
        sizes.append(optimized.count("lift_variant"))
        variants = variants.withColumn("contigName", F.concat(F.lit("chr"), "contigName"))
    assert sizes == [1, 2, 3]
