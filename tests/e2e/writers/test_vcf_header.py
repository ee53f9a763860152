"""The header that travels with rows, and how it declares what it did not have."""

from pathlib import Path

import pytest
from pyspark.sql import functions as F

import firesteel
from genomic_text import BINARY_SAMPLES, COLUMNS, DATA, values, vcf

LINES = [
    "##fileformat=VCFv4.3",
    "##reference=hg38",
    "##contig=<ID=c,length=900>",
    '##FILTER=<ID=q10,Description="Low">',
    '##INFO=<ID=X,Number=A,Type=Integer,Description="Of x",Source="us",Version="2">',
    '##INFO=<ID=x,Number=3,Type=Float,Description="Of little x">',
    '##FORMAT=<ID=GT,Number=1,Type=String,Description="Calls">',
    '##FORMAT=<ID=XR,Number=R,Type=Integer,Description="Of xr">',
    f"{COLUMNS}\tFORMAT\tS1",
]
ROW = "c\t5\t.\tA\tC,G\t.\tq10\tX=1,2;x=1,2,3\tGT:XR\t0/1:1,2,3"


@pytest.fixture
def cohort(spark, write):
    return spark.read.format("vcf").load(write("in.vcf", "\n".join([*LINES, ROW, ""])))


@pytest.fixture
def written(tmp_path):
    def written(frame, **options):
        """The lines of one file."""
        frame.write.format("bigvcf").mode("overwrite").save(str(tmp_path / "out.vcf"), **options)
        return (tmp_path / "out.vcf").read_text().splitlines()

    return written


def recomputed(frame, kept):
    for name in set(frame.columns) - {kept, "genotypes"}:
        frame = frame.withColumn(name, F.when(F.rand() < 2, F.col(name)))
    fields = "g.sampleId, g.phased, g.calls, g.XR"
    return frame.withColumn("genotypes", F.expr(f"transform(genotypes, g -> struct({fields}))"))


@pytest.mark.parametrize("kept", ["contigName", "start", "referenceAllele"])
def test_any_one_of_three_columns_carries_the_whole_header(cohort, written, kept):
    assert written(recomputed(cohort, kept)) == [*LINES, ROW]


def test_it_survives_a_join_a_group_and_a_pipe(spark, cohort, written):
    joined = cohort.join(spark.sql("SELECT 'c' contigName"), "contigName", "full").dropDuplicates()
    assert written(joined) == [*LINES, ROW]
    options = {"cmd": ["cat"], "input_formatter": "vcf", "output_formatter": "vcf"}
    for frame, rest in [(cohort, [LINES[-1], ROW]), (cohort.limit(0), [COLUMNS])]:
        lines = written(firesteel.transform("pipe", frame, **options))
        assert [line for line in lines if "ID=END" not in line] == [*LINES[:-1], *rest]


def test_several_files_give_the_union_of_their_lines(spark, write, written):
    paths = [
        write(f"{name}.vcf", vcf(0, header=f"##contig=<ID={name},length=9>\n##cmd={name}\n"))
        for name in "ab"
    ]
    lines = written(spark.read.format("vcf").load(paths))
    assert lines[1:4] == ["##contig=<ID=a,length=9>", "##cmd=a", "##contig=<ID=b,length=9>"]


@pytest.mark.parametrize("kind", BINARY_SAMPLES)
def test_a_file_with_no_rows_has_only_the_samples_asked_for(spark, tmp_path, written, kind):
    frame = spark.read.format(kind).load(str(DATA / BINARY_SAMPLES[kind])).where("start < 0")
    frame.write.format("vcf").save(str(tmp_path / "parts"))
    [part] = tmp_path.glob("parts/part-*")
    assert written(frame)[-1] == part.read_text().splitlines()[-1] == COLUMNS
    assert written(frame, sampleIds="S3,S1")[-1].endswith("FORMAT\tS3\tS1")


def test_a_schema_stays_small_however_many_samples_there_are(spark, write):
    names = [f"{n * 2654435761 % 2**32:x}" for n in range(200_000)]
    frame = spark.read.format("vcf").load(write("wide.vcf", vcf(0, names)))
    assert len(frame.schema.json()) < 10_000


def test_a_note_that_cannot_be_read_is_refused_by_name(cohort, written):
    with pytest.raises(Exception, match="vcf_header_lines of `start`: it is of a later version"):
        written(cohort.withMetadata("start", {"vcf_header_lines": "2:"}))


def test_undeclared_keys_can_be_kept(spark, write, written):
    row = "c\t1\t.\tA\tC\t.\t.\tDP=7;NEW=x,y;AN=4;MQ=high;SEEN\tGT:ZZ:GQ\t0/1:4:30"
    path = write("a.vcf", vcf(0, "S") + row + "\n")
    frame = spark.read.format("vcf").load(
        path, undeclaredKeys="keep", validationStringency="strict"
    )
    assert values(frame, "attributes") == [{"NEW": "x,y", "AN": "4", "MQ": "high", "SEEN": ""}]

    *header, last = written(frame)
    assert last == row
    for part in [
        "NEW,Number=.,Type=String",
        "SEEN,Number=0,Type=Flag",
        "AN,Number=1,Type=Integer",
        "MQ,Number=.,Type=String",
        "GQ,Number=1,Type=Integer",
    ]:
        assert any(part in line for line in header), part
    with pytest.raises(Exception, match="undeclaredKeys=keep"):
        spark.read.format("vcf").load(path, validationStringency="strict").collect()


def test_a_list_with_no_items_has_the_dots_that_its_number_asks_for(cohort, written):
    none = "cast(array() AS array<int>)"
    sample = f"struct(array(0, 1, 1) calls, {none} PL, {none} XR, {none} Z, {none} LAA)"
    lists = {f"INFO_{key}": F.expr(none) for key in ("X", "x_2", "AD", "FREE")}
    frame = cohort.withColumns({**lists, "genotypes": F.expr(f"array({sample})")})
    assert written(frame)[-1].split("\t")[7:] == [
        "X=.,.;x=.,.,.;AD=.,.,.",
        "GT:LAA:PL:XR:Z",
        f"0/1/1:.:{','.join('.' * 10)}:.,.,.",
    ]


@pytest.mark.parametrize("route", ["one file", "parts", "pipe"])
def test_a_long_is_an_integer_unless_one_is_too_wide(spark, tmp_path, written, route):
    frame = spark.range(0, 4, numPartitions=2).selectExpr(
        "'c' contigName",
        "id start",
        "'A' referenceAllele",
        "id INFO_SMALL",
        "id * 1000000000 INFO_BIG",
        "array(struct(array(0, -id * 715827881) LOW, id OK)) genotypes",
    )
    if route == "parts":
        frame.write.format("vcf").save(str(tmp_path / "parts"))
        lines = min(tmp_path.glob("parts/part-*")).read_text().splitlines()
    elif route == "pipe":
        options = {"cmd": ["cat"], "input_formatter": "vcf", "output_formatter": "text"}
        lines = values(firesteel.transform("pipe", frame, **options), "text")
    else:
        lines = written(frame)
    kinds = {line.split("ID=")[1].split(",")[0] for line in lines if "Type=String" in line}
    assert kinds == {"BIG", "LOW"}


def test_dates_and_times_are_their_text(spark, cohort, written):
    frame = cohort.withColumns(
        {
            "INFO_DAY": F.expr("array(date'2024-02-29')"),
            "genotypes": F.expr("array(struct(timestamp'2024-02-29 01:02:03' AT))"),
        }
    )
    options = {"cmd": ["cat"], "input_formatter": "vcf", "output_formatter": "text"}
    for lines in written(frame), values(firesteel.transform("pipe", frame, **options), "text"):
        assert lines[-1].endswith("DAY=2024-02-29\tAT\t2024-02-29 01%3A02%3A03")


def test_decoded_text_is_encoded_again(spark, write, written):
    declared = "##INFO=<ID=S,Number=1,Type=String>\n##FORMAT=<ID=T,Number=.,Type=String>\n"
    row = "c%201\t1\ta%2541\tA\tC\t.\t.\tS=a%2Cb%3D%25%3Bc:d\tGT:T\t0/1:x%3Ay,%2520"
    path = write("a.vcf", vcf(0, "S", declared) + row + "\n")
    schema = (
        "contigName string, start long, names array<string>, referenceAllele string, "
        "alternateAlleles array<string>, INFO_S string, "
        "genotypes array<struct<calls:array<int>,T:array<string>>>"
    )
    for options in ({}, {"schema": schema}):
        frame = spark.read.format("vcf").load(path, percentDecode=True, **options)
        assert (values(frame, "INFO_S"), written(frame)[-1]) == (["a,b=%;c:d"], row)


@pytest.mark.parametrize("names", [("", "rs1"), (".", "rs1"), ("rs1", "rs1"), ("rs1", None)])
def test_names_that_say_nothing_are_dropped(spark, written, names):
    kind = "contigName string, start long, referenceAllele string, names array<string>"
    assert written(spark.createDataFrame([("c", 0, "A", names)], kind))[-1].split("\t")[2] == "rs1"


@pytest.mark.parametrize("kind", ["vcf", "bigvcf"])
def test_a_sample_that_is_named_twice_is_refused(spark, write, cohort, tmp_path, kind):
    twins = write("twins.vcf", vcf(2, ["twin", "twin"]))
    frame = spark.read.format("vcf").load(twins)
    for rows, options in [
        (frame, {}),
        (frame, {"vcfHeader": twins}),
        (cohort, {"sampleIds": ["twin", "twin"]}),
    ]:
        with pytest.raises(Exception, match="sample 'twin' is named twice"):
            rows.write.format(kind).mode("overwrite").save(str(tmp_path / "out"), **options)
    assert not [path for path in Path(tmp_path, "out").rglob("*") if path.is_file()]


def test_a_list_of_samples_may_be_pythons(spark, write, written):
    names = ["O'Neil", "a,b", "c"]
    path = write("a.vcf", vcf(1, names))
    frame = spark.read.format("vcf").load(path, includeSampleIds=names[:2])
    assert written(frame, sampleIds=names[1::-1])[-2].endswith("FORMAT\ta,b\tO'Neil")
    [row] = firesteel.read_arrow(path, excludeSampleIds=names[:2]).read_all().to_pylist()
    assert [genotype["sampleId"] for genotype in row["genotypes"]] == ["c"]
