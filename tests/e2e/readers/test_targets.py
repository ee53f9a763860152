"""`regionsFile`, and BED on each host."""

import pytest

import firesteel

FILES = {
    "vcf": "variants.vcf",
    "bcf": "variants.bcf",
    "bgen": "variants.bgen",
    "plink": "variants.bed",
    "gff": "genes.gff3",
    "gtf": "genes.gtf",
    "bed": "genes.bed",
}


@pytest.mark.parametrize("kind", FILES)
def test_rows_are_those_that_overlap_each_once_and_in_order(spark, write, kind):
    path = f"test-data/{FILES[kind]}"
    whole = spark.read.load(path, kind)
    columns = [whole.columns[0], "start", "end"]
    rows = [tuple(row) for row in whole.select(columns).collect()]
    (contig, start, _), (last_contig, _, end) = rows[0], rows[-1]
    targets = [(last_contig, end, end + 1), (contig, start, start + 1), (contig, 0, start + 1)]
    lines = "".join(f"{name}\t{first + 1}\t{last}\t+\t.\n" for name, first, last in targets)
    option = {"regionsFile": write("t.interval_list", lines)}
    expected = [r for r in rows if any(c == r[0] and s < r[2] and r[1] < e for c, s, e in targets)]
    assert 0 < len(expected) < len(rows)
    found = spark.read.load(path, kind, **option).select(columns).collect()
    assert [tuple(row) for row in found] == expected
    table = firesteel.read_arrow(path, columns=columns, **option).read_all()
    assert [tuple(row.values()) for row in table.to_pylist()] == expected


def test_a_bad_line_of_targets_is_an_error_in_any_mode(spark, write):
    option = {"regionsFile": write("t.bed", "chr1\t1\t9\nchr1\t5\n"), "mode": "DROPMALFORMED"}
    with pytest.raises(Exception, match=r"regionsFile: .*t\.bed, line 2"):
        spark.read.load("test-data/variants.vcf", "vcf", **option)
    with pytest.raises(Exception, match="no positions, so it takes no regionsFile"):
        spark.read.load("test-data/reads.fastq", "fastq", **option)


@pytest.mark.parametrize("is_indexed", [False, True])
def test_contigs_that_cannot_be_in_the_input_are_an_error(spark, write, tmp_path, is_indexed):
    path = str(tmp_path / "a.bed.gz")
    rows = spark.range(99_999).selectExpr("'chr1' contigName", "id start", "id + 1 `end`", "uuid()")
    rows.write.save(path, "bed", singleFile=True, **({"index": "tbi"} if is_indexed else {}))

    def counts(**options):
        yield firesteel.read_arrow(path, **options).read_all().num_rows
        yield spark.read.load(path, "bed", **options).count()

    assert [*counts(region="1:5-6"), *counts(region="chr23")] == [2, 2, 0, 0]
    options = {"regionsFile": write("t.bed", "NC_000001.11\t0\t5\n")}
    for count in (
        lambda: firesteel.read_arrow(path, **options),
        lambda: spark.read.load(path, "bed", **options).count(),
    ):
        with pytest.raises(Exception, match=r"it names NC_000001\.11, and the input has chr1"):
            count()


def test_bed_files_of_several_shapes_are_matched_by_name_in_a_stream(spark, write, tmp_path):
    write("in/a.bed", "c\t1\t2\tx\t5\n"), write("in/b.bed", "c\t3\t4\ty\thigh\n")
    write("in/c.bedGraph", "c\t5\t6\t0.5\n")
    stream = spark.readStream.load(str(tmp_path / "in"), "bed").writeStream.format("memory")
    stream.queryName("intervals").trigger(availableNow=True).start().awaitTermination()
    rows = spark.table("intervals").orderBy("start").select("name", "score", "column5", "value")
    expected = [("x", 5, None, None), ("y", None, "high", None), (None, None, None, 0.5)]
    assert rows.collect() == expected
