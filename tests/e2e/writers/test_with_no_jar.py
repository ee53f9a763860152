"""The steps of a write with no jar, one by one. In `tests/deploy`, Spark takes them."""

import datetime
import decimal
import json
import os

import pyarrow as pa
import pyarrow.compute as pc
import pytest
from left_behind import contents
from pyspark.sql import functions as F

import firesteel
from firesteel._reading.options import Options
from firesteel._reading.stores import Stores, qualified
from firesteel._reading.table import Settings, Table
from firesteel._writing.folder import Files
from firesteel._writing.output import OneFile, Parts
from firesteel._writing.request import Plan

SPLIT = {"splitMultiAllelics": True}
PACKED = SPLIT | {"layout": "packed"}


def rows_of(name, **options):
    path = f"test-data/{name}"
    table = Table(None, Options({"path": path, **options}), Settings())
    return table.fields(table.listing()), firesteel.read_arrow(path, **options).read_all()


def output(kind, fields, path, overwrites=True, most_rows=None, **options):
    target, given = qualified(str(path)), Options(options)
    plan = Plan(kind, given, fields, target, "piece" if most_rows is None else "whole")
    arguments = plan, Files(Stores(given)), target, overwrites
    return OneFile(*arguments) if most_rows is None else Parts(*arguments, most_rows)


def save(to, *partitions):
    try:
        to.commit([to.task(rows.to_batches(2)) for rows in partitions])
    finally:
        to.discard()


@pytest.mark.parametrize(
    ("source", "kind", "name", "reading", "writing"),
    [
        ("variants.vcf", "vcf", "a.vcf", {"flattenInfoFields": False}, {}),
        ("variants.vcf", "vcf", "a.bcf", PACKED, {"compression": "none"}),
        ("variants.vcf", "plink", "a.bed", SPLIT, {}),
        ("variants.bgen", "bgen", "a.bgen", {}, {}),
        ("genes.gff3", "gff", "a.gff3", {}, {}),
        ("genes.gtf", "gtf", "a.gtf", {}, {}),
        ("genes.bed", "bed", "a.bed", {}, {"header": True}),
        ("reads.fastq", "fastq", "a.fastq", {}, {}),
        ("reference.fasta", "fasta", "a.fasta", {}, {}),
    ],
)
def test_one_file_has_the_jars_bytes(spark, tmp_path, source, kind, name, reading, writing):
    fields, rows = rows_of(source, **reading)
    save(output(kind, fields, tmp_path / "python" / name, **writing), rows[:1], rows[:0], rows[1:])
    frame = spark.read.load(f"test-data/{source}", source.split(".")[1].rstrip("3"), **reading)
    frame.write.save(str(tmp_path / "jar" / name), kind, singleFile=True, **writing)
    assert contents(tmp_path / "python") == contents(tmp_path / "jar")


def test_each_type_is_spelled_as_with_the_jar(spark, tmp_path):
    values = {
        "seqId": ("string", pa.large_string(), "c"),
        "start": ("int", pa.int32(), 1),
        "end": ("short", pa.int16(), 2),
        "tiny": ("array<byte>", pa.large_list(pa.int8()), [-1, None, 3]),
        "flags": ("array<boolean>", pa.list_(pa.bool_()), [True, False]),
        "share": ("float", pa.float32(), 0.1),
        "cost": ("decimal(5, 2)", pa.decimal128(5, 2), decimal.Decimal("-1.25")),
        "debt": ("decimal(30, 1)", pa.decimal128(30, 1), decimal.Decimal("-1e25")),
        "added": ("date", pa.date32(), datetime.date(2024, 2, 29)),
        "nothing": ("void", pa.null(), None),
    }
    rows = pa.table({name: pa.array([None, it], kind) for name, (_, kind, it) in values.items()})
    columns = [F.lit(it).cast(kind).alias(name) for name, (kind, _, it) in values.items()]
    frame = spark.range(1).select(columns)
    save(output("gff", json.loads(frame.schema.json())["fields"], tmp_path / "a"), rows[1:])
    frame.write.save(str(tmp_path / "b"), "gff", singleFile=True)
    assert (tmp_path / "a").read_text() == (tmp_path / "b").read_text()


@pytest.mark.parametrize("most_rows", [None, 3])
def test_only_a_commit_shows_anything_and_only_one_attempt(tmp_path, most_rows):
    fields, rows = rows_of("variants.vcf", **PACKED)
    path = tmp_path / "a.bcf"

    def failing():
        yield rows.to_batches(2)[0]
        raise MemoryError

    to = output("bcf", fields, path, most_rows=most_rows, index="csi")
    with pytest.raises(MemoryError):
        to.task(failing())
    to.task(rows.to_batches())
    last = to.task(rows.to_batches())
    with pytest.raises(FileNotFoundError):
        firesteel.read_arrow(tmp_path, "bcf")
    to.commit([last])
    to.discard()
    back = firesteel.read_arrow(path, "bcf", region="chr1", columns="start").read_all()
    assert back["start"] == rows.filter(pc.field("contigName") == "chr1")["start"]
    files = sorted(it.suffix for it in tmp_path.rglob("*") if it.is_file())
    parts = -(-len(rows) // most_rows) if most_rows else 1
    assert files == [""] * bool(most_rows) + [".bcf"] * parts + [".csi"] * parts


@pytest.mark.parametrize("most_rows", [None, 0, 3])
@pytest.mark.parametrize("batches_before", [0, 1, 4])
def test_a_task_that_outlives_its_write_leaves_nothing(tmp_path, most_rows, batches_before):
    fields, rows = rows_of("variants.vcf", **PACKED)
    to = output("plink", fields, tmp_path / "a.bed", most_rows=most_rows)

    def late():
        yield from rows.to_batches(2)[:batches_before]
        to.discard()
        yield from rows.to_batches(2)[batches_before:]

    with pytest.raises(FileNotFoundError, match="the write has ended"):
        to.task(late())
    assert list(tmp_path.rglob("*")) == []


def test_a_failure_keeps_the_old_set_and_only_overwrite_replaces_it(tmp_path, monkeypatch):
    fields, rows = rows_of("variants.vcf", **PACKED)
    late = [output("plink", fields, tmp_path / "a.bed", overwrites=False) for _ in range(2)]
    save(output("plink", fields, tmp_path / "a.bed"), rows[:2])
    bim = (tmp_path / "a.bim").read_bytes()
    with pytest.raises(ValueError, match="cannot be appended to"):
        save(late[0], rows)
    with pytest.raises(ValueError, match="cannot be appended to"):
        output("plink", fields, tmp_path / "a.bed", overwrites=False)

    (tmp_path / "a.bim").unlink()
    with pytest.raises(ValueError, match=r"a\.fam: one file cannot"):
        save(late[1], rows)
    assert sorted(contents(tmp_path)) == ["a.bed", "a.fam"]
    (tmp_path / "a.bim").write_bytes(bim)
    first = contents(tmp_path)

    move = Files._move
    for failing in range(6):
        counted = iter(range(99))

        def sometimes(*arguments, counted=counted, failing=failing, **keywords):
            if next(counted) == failing:
                raise OSError("the disk is gone")
            moved = move(*arguments, **keywords)
            shown = [name for name in os.listdir(tmp_path) if name[0] != "."]
            assert "a.bed" not in shown or len(shown) == 3
            return moved

        monkeypatch.setattr(Files, "_move", sometimes)
        with pytest.raises(OSError, match="the disk is gone"):
            save(output("plink", fields, tmp_path / "a.bed"), rows)
        assert contents(tmp_path) == first


def test_parts_are_added_or_replace_all_and_rows_of_other_samples_need_a_list(tmp_path):
    fields, rows = rows_of("variants.vcf")
    for overwrites, count in [(False, 8), (False, 16), (True, 8)]:
        save(output("vcf", fields, tmp_path / "parts", overwrites, most_rows=0), rows[:5], rows[5:])
        assert firesteel.read_arrow(tmp_path / "parts").read_all().num_rows == count
    _, fewer = rows_of("variants.vcf", includeSampleIds="S2")
    with pytest.raises(ValueError, match="sampleIds"):
        save(output("vcf", fields, tmp_path / "a.vcf"), fewer, rows)
    assert os.listdir(tmp_path) == ["parts"]
    save(output("vcf", fields, tmp_path / "a.vcf", sampleIds="S1,S2"), fewer, rows)
    assert firesteel.read_arrow(tmp_path / "a.vcf").read_all().num_rows == 16
