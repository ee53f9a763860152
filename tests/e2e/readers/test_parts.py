"""`columns`, `region`, files of samples and the check of options, with the jar and without it."""

import datetime
import decimal

import pytest

from firesteel import read_arrow
from genomic_text import BINARY_SAMPLES, DATA, SAMPLES, gff, values, vcf

WITH_POSITIONS = {
    form: (SAMPLES | BINARY_SAMPLES)[form] for form in ("gff", "gtf", "vcf", *BINARY_SAMPLES)
}


@pytest.fixture(params=["rows", "columns", "python"])
def read(request, spark):
    def read(path, form, **options):
        if request.param == "python":
            return read_arrow(path, form, **options).read_all().to_pylist()
        reader = spark.read.options(useArrow=request.param == "columns", **options)
        return [row.asDict(recursive=True) for row in reader.load(str(path), form).collect()]

    return read


@pytest.mark.parametrize(("form", "name"), WITH_POSITIONS.items())
def test_a_region_has_exactly_the_rows_that_overlap_it(read, form, name):
    contig = "seqId" if form in ("gff", "gtf") else "contigName"
    whole = read(DATA / name, form, columns=f"{contig}, start, end")
    chosen, at = whole[1][contig], whole[1]["start"]
    for first, last in [(at + 1, at + 1), (1, at), (whole[1]["end"] + 1, 10**9)]:
        expected = [
            {"end": row["end"]}
            for row in whole
            if row[contig] == chosen and row["start"] < last and row["end"] >= first
        ]
        assert read(DATA / name, form, columns="end", region=f"{chosen}:{first}-{last}") == expected


def test_a_region_holds_for_split_rows_decoded_names_and_bad_records(read, write):
    header = '##fileformat=VCFv4.4\n##INFO=<ID=SVLEN,Number=A,Type=Integer,Description="">\n'
    rows = ["a%3Ab\t10\t.\tA\t<DEL>,<DUP>\t.\t.\tSVLEN=5,500", "a%3Ab\tx\t.\tA\tC\t.\t.\t."]
    path = write("a.vcf", vcf(0, (), header).replace("\tFORMAT\n", "\n") + "\n".join(rows))
    options = {"splitMultiAllelics": True, "mode": "PERMISSIVE", "columns": "alternateAlleles"}
    for more in ({"region": "a%3Ab:100-"}, {"region": "{a:b}:100", "percentDecode": True}):
        assert read(path, "vcf", **options, **more) == [{"alternateAlleles": ["<DUP>"]}]


def test_columns_may_put_a_folders_column_anywhere(read, write, tmp_path):
    write("day=2024-02-29/a.vcf", vcf(1))
    (row,) = read(tmp_path, "vcf", columns="START, day, genotypes.calls")
    calls = [{"calls": [1, 0]}, {"calls": [1, 1]}]
    assert [*row.items()] == [
        ("start", 0),
        ("day", datetime.date(2024, 2, 29)),
        ("genotypes", calls),
    ]


@pytest.mark.parametrize(
    "saved",
    [
        b"C\r\nA\r\n\r\n",
        "\ufeffA\nC".encode(),
        "A\rC\r".encode("utf-16"),
        b'"A"\n "C" \n',
        b"#FID\tIID\nB\tA\nB\tC\n",
        b"#IID SEX\nA 1\nC 2\n",
        b"f A 0 0 1 -9\nf C 0 0 2 -9\n",
    ],
)
def test_a_file_of_samples_is_read_as_people_save_it(write, saved):
    path, names = write("a.vcf", vcf(1, "ABC")), write("names.txt", saved)
    for option, kept in [("samplesFile", "AC"), ("excludeSamplesFile", "B")]:
        (row,) = read_arrow(path, **{option: names}).read_all().to_pylist()
        assert [genotype["sampleId"] for genotype in row["genotypes"]] == [*kept]


@pytest.mark.parametrize(("form", "name"), BINARY_SAMPLES.items())
def test_a_file_of_samples_is_the_same_as_their_list(read, write, form, name):
    last = read(DATA / name, form)[0]["genotypes"][-1]["sampleId"]
    names = write("names.txt", last.replace("_", " "))
    assert read(DATA / name, form, samplesFile=names) == read(
        DATA / name, form, includeSampleIds=last
    )


def test_a_name_with_a_space_is_not_taken_for_a_family_and_a_sample(read, write):
    path = write("a.vcf", vcf(1, ["A B", "B"]))
    (row,) = read(
        path, "vcf", samplesFile=write("names.txt", "A B\n"), columns="genotypes.sampleId"
    )
    assert row["genotypes"] == [{"sampleId": "A B"}]


def test_mistakes_are_refused_with_their_cause(read, write):
    path = write("a.vcf", vcf(1))
    for words, form, options in [
        ("absent.txt, which is not a file", "vcf", {"samplesFile": "absent.txt"}),
        (
            "samplesFile names samples that no file has: Z",
            "vcf",
            {"samplesFile": write("z", "A\nZ")},
        ),
        ("samplesFile names no sample", "vcf", {"samplesFile": write("blank", "\n")}),
        ("cannot apply when reading gff", "gff", {"excludeSamplesFile": path}),
        ("takes no region", "fasta", {"region": "c"}),
        ("columns names genotypes2", "vcf", {"columns": "genotypes2"}),
        ("recursiveFileLookup cannot be 'maybe'", "vcf", {"recursiveFileLookup": "maybe"}),
    ]:
        with pytest.raises(Exception, match=words):
            read(path, form, **options)


def test_an_unknown_option_is_a_warning_unless_it_is_a_near_miss(write, caplog):
    path = write("a.vcf", vcf(10))
    assert read_arrow(path, split_multiallelics=True, timeZone="UTC").read_all().num_rows == 11
    assert not caplog.messages
    read_arrow(path, colour="red")
    assert "colour" in caplog.text
    with pytest.raises(ValueError, match="excludeSampleIds"):
        read_arrow(path, excludeSamples="A")


def test_a_cached_read_is_not_found_again_once_its_file_of_samples_has_changed(spark, write):
    path = write("a.vcf", vcf(1))
    for name in "AB":
        frame = spark.read.load(path, "vcf", samplesFile=write("names.txt", name)).cache()
        assert values(frame, "genotypes.sampleId") == [[name]]
    spark.catalog.clearCache()


def test_folders_fill_the_types_of_a_users_schema_as_they_do_for_csv(
    spark, write, tmp_path, settings
):
    settings("spark.sql.session.timeZone", "Asia/Kolkata")
    write("a=1.25/b=2024-2-9/c=2024-02-09 01%3A02%3A03/d=true/e=1e3/f=7/x.gff", gff("g"))
    schema = "seqId string, a decimal(4, 2), b date, c timestamp, d boolean, e float, f short"
    ours, sparks = (
        spark.read.schema(schema).load(str(tmp_path), form).drop("seqId").collect()
        for form in ("gff", "csv")
    )
    assert ours == sparks
    assert ours[0].a == decimal.Decimal("1.25")


def test_a_glob_may_be_relative_from_its_first_name(read):
    for pattern in ("test-dat[a]/variants.vc?", "./{none,test-data}/../test-data/variants.v*f"):
        assert read(pattern, "vcf") == read(DATA / "variants.vcf", "vcf")


def test_a_table_keeps_its_part(spark, write):
    path = write("a.vcf", vcf(6))
    spark.sql(f"CREATE TABLE part USING vcf OPTIONS (path '{path}', region 'c1', columns 'start')")
    try:
        assert [tuple(row) for row in spark.table("part").collect()] == [(2,), (3,)]
    finally:
        spark.sql("DROP TABLE part")
