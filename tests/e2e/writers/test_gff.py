"""What a GFF3 keeps of the file that its rows came from."""

import pytest
from pyspark.sql import functions as F

from genomic_text import values


@pytest.fixture
def load(spark, write):
    def load(kind, rows, head="", **options):
        lines = "".join(f"c\ts\t{part}\t1\t9\t.\t+\t.\t{tags}\n" for part, tags in rows)
        return spark.read.format(kind).load(write(f"in.{kind}", head + lines), **options)

    return load


@pytest.fixture
def written(tmp_path):
    def written(frame):
        """The directives, and column 9 of each feature."""
        frame.write.format("gff").mode("overwrite").save(str(tmp_path / "out.gff"), singleFile=True)
        return [
            line.split("\t")[-1] for line in (tmp_path / "out.gff").read_text().splitlines()[1:]
        ]

    return written


def test_decoded_values_get_their_escapes_back(load, written):
    tags = [
        "ID=a%2Cb;Target=my%20id 1 9 +;Note=x%2Cy,z%26;both=a%2C b;listed=a,b;whole=a%2Cb%01",
        "Name=50%2541%3D%3B;both=c,d",
    ]
    frame = load("gff", [("gene", text) for text in tags], percentDecode=True)
    assert values(frame, "whole") == ["a,b\x01", None]
    assert written(frame) == tags
    assert (
        written(frame.select(*frame.columns[:8], F.lit("50%41").alias("added")))
        == ["added=50%41"] * 2
    )


def test_a_users_schema_is_encoded_again_and_spelled_officially(load, written):
    schema = "seqId string, start long, end long, id string, db_xref array<string>"
    frame = load("gff", [("gene", "ID=a%2C%25;Dbxref=x,y")], percentDecode=True, schema=schema)
    assert written(frame) == ["ID=a%2C%25;Dbxref=x,y"]


def test_a_copy_keeps_its_files_own_spelling(load, written):
    assert written(load("gff", [("gene", "note=n;db_xref=x")])) == ["note=n;db_xref=x"]


def test_directives_are_united(spark, write, written):
    heads = [
        "##gff-version 3\n##sequence-region c 5 90\n#!build 1\n# a remark\n###\n",
        "##sequence-region c 1 50\n##species x\n#!build 1\n##FASTA\n>c\nAC\n",
    ]
    frame = spark.read.format("gff").load([write(f"{n}.gff", it) for n, it in enumerate(heads)])
    frame = frame.withColumn("seqId", F.upper("seqId")).withColumn("start", F.col("start") + 1)
    assert written(frame) == ["##sequence-region c 1 90", "#!build 1", "##species x"]


@pytest.mark.parametrize(
    ("rows", "links"),
    [
        (
            [("gene", "g,1", ""), ("mRNA", "g,1", "t"), ("CDS", "g,1", "t"), ("exon", "g,1", "")],
            ["ID=g%2C1", "ID=t;Parent=g%2C1", "Parent=t", "Parent=g%2C1"],
        ),
        ([("transcript", "x", "x"), ("exon", "x", "x")], ["ID=x", "Parent=x"]),
        (
            [("gene", "x", "x"), ("transcript", "x", "x"), ("exon", "x", "x")],
            ["ID=x", "ID=transcript:x;Parent=x", "Parent=transcript:x"],
        ),
    ],
)
def test_a_gtf_gets_a_tree_with_no_id_twice(load, written, rows, links):
    frame = load("gtf", [(part, f'gene_id "{g}"; transcript_id "{t}";') for part, g, t in rows])
    assert [tags.partition(";gene_id")[0] for tags in written(frame)] == links


def test_a_gff_with_those_two_ids_gets_no_tree(load, written):
    assert written(load("gff", [("exon", "gene_id=g;transcript_id=t")])) == [
        "gene_id=g;transcript_id=t"
    ]


def test_the_text_of_a_gtf_is_not_passed_off_as_gff(load, written):
    schema = "seqId string, start long, end long, attributes string"
    with pytest.raises(Exception, match="`attributes` is written as in GTF"):
        written(load("gtf", [("gene", 'gene_id "g";')], schema=schema))


def test_a_part_keeps_its_structure_and_not_the_other_folder_columns(load, tmp_path):
    frame = load("gff", [("gene", "ID=g;batch=b;x=1")])
    frame.write.format("gff").partitionBy("type", "ID", "batch").save(str(tmp_path / "out"))
    [part] = tmp_path.glob("out/type=gene/ID=g/batch=b/part-*")
    assert part.read_text().endswith("c\ts\tgene\t1\t9\t.\t+\t.\tID=g;x=1\n")
