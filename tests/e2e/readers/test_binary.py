"""BCF, BGEN and PLINK, as Spark reads them."""

import os
import shutil

import pytest

from binary_files import bgen, bgen_block, bgi, plink
from genomic_text import BINARY_SAMPLES, DATA, plan, values, without_notes

CALLS = ["contigName", "start", "end", "referenceAllele", "alternateAlleles", "genotypes.calls"]


def copy_sample(form, folder, stem):
    folder.mkdir(parents=True, exist_ok=True)
    for end in {"plink": ["bim", "fam", "bed"]}.get(form, [form]):
        shutil.copy(DATA / f"variants.{end}", folder / f"{stem}.{end}")


@pytest.fixture
def imputed(tmp_path):
    """3,000 variants of 300 samples, on three contigs, with an index."""
    blocks = [bgen_block([(2, [(n * at) % 200, at % 50]) for at in range(300)]) for n in range(7)]
    variants = [(f"c{n // 1000}", n + 1, ["AT", "A"], blocks[n % 7]) for n in range(3000)]
    content, rows = bgen(variants, 300, compressed=False)
    (path := tmp_path / "imputed.bgen").write_bytes(content)
    bgi(path, rows)
    return path


@pytest.mark.parametrize("arrow", [True, False])
@pytest.mark.parametrize("form", BINARY_SAMPLES)
def test_the_samples_agree_with_the_vcf(spark, form, arrow):
    text = spark.read.format("vcf").load(str(DATA / "variants.vcf"))
    frame = spark.read.format(form).load(str(DATA / BINARY_SAMPLES[form]), useArrow=arrow)
    if form == "bcf":
        assert without_notes(frame.schema.jsonValue()) == without_notes(text.schema.jsonValue())
        assert frame.collect() == text.collect()
    else:
        biallelic = text.where("size(alternateAlleles) = 1")
        assert frame.select(CALLS).collect() == biallelic.select(CALLS).collect()


@pytest.mark.parametrize("form", BINARY_SAMPLES)
def test_a_scan_is_pruned_and_filtered_and_takes_sample_lists(spark, settings, form):
    settings("spark.sql.maxMetadataStringLength", 1000)
    reader = spark.read.format(f"firesteel-{form}").option("includeSampleIds", "S2")
    frame = reader.load(str(DATA / BINARY_SAMPLES[form]))
    query = frame.where("contigName = 'chr2' AND start > 99").select("genotypes.sampleId")
    assert values(query, "sampleId") == [["S2"]]
    assert "genotypes:array<struct<sampleId:string>>" in plan(query)
    assert frame.count() == 7 + (form == "bcf")
    with pytest.raises(Exception, match="samples that no file has: nobody"):
        reader.option("includeSampleIds", "nobody").load(str(DATA / BINARY_SAMPLES[form]))


@pytest.mark.parametrize("form", BINARY_SAMPLES)
def test_folders_globs_and_streams_take_each_file_once_and_no_companion(spark, form, tmp_path):
    folder, each = tmp_path / "in", 7 + (form == "bcf")
    copy_sample(form, folder / "batch=1", "a")
    if form == "bgen":
        (folder / "batch=1/a.sample").write_text("ID_1\n0\n")
    assert spark.read.format(form).load(f"{folder}/*/a.*").count() == each

    def stream_once():
        stream = spark.readStream.format(form).load(str(folder)).writeStream
        stream = stream.trigger(availableNow=True).option("checkpointLocation", f"{tmp_path}/c")
        stream.start(f"{tmp_path}/out").awaitTermination()
        return sorted(values(spark.read.parquet(f"{tmp_path}/out"), "batch"))

    assert stream_once() == [1] * each
    copy_sample(form, folder / "batch=2", "b c")
    assert stream_once() == [1] * each + [2] * each
    assert spark.read.format(form).load(str(folder)).where("batch = 2").count() == each


def test_ignore_extension_takes_any_name_but_a_companions(spark, tmp_path):
    shutil.copy(DATA / "variants.bgen", tmp_path / "chr1")
    (tmp_path / "chr1.bgi").write_text("no index")
    assert spark.read.format("bgen").load(str(tmp_path), ignoreExtension=True).count() == 7


def test_a_bed_is_split_and_its_rows_keep_their_calls(spark, settings, tmp_path):
    settings("spark.sql.files.maxPartitionBytes", 1000)
    frame = spark.read.format("plink").load(plink(tmp_path / "set", 999, 21))
    hets = frame.selectExpr("end", "size(filter(genotypes, g -> g.calls = array(0, 1)))")
    assert hets.rdd.getNumPartitions() >= 6
    assert [tuple(row) for row in hets.collect()] == [(n, n % 4) for n in range(1, 1000)]


@pytest.mark.parametrize("index", [True, False])
def test_a_bgen_is_split_with_its_index_or_without(spark, settings, imputed, index):
    settings("spark.sql.files.maxPartitionBytes", 400_000)
    frame = spark.read.format("bgen").load(str(imputed), useBgenIndex=index)
    assert frame.rdd.getNumPartitions() >= 7
    assert values(frame, "start") == list(range(3000))


def test_a_region_is_read_through_the_bgi_unless_that_is_of_another_file(spark, imputed):
    def read(**options):
        frame = spark.read.format("bgen").load(str(imputed), **options)
        region = frame.where("contigName = 'c1' AND end > 1500 AND start < 1510")
        found = region.select("start", "_metadata.file_block_length").collect()
        assert [row[0] for row in found] == list(range(1499, 1510))
        return found[0][1]

    assert read() < 20_000 < read(useBgenIndex=False)
    os.remove(f"{imputed}.bgi")
    bgi(imputed, [("c1", 1505, "A", 24, 50)])
    assert read() > 20_000


def test_a_bgen_that_lost_whole_variants_fails_when_split(spark, settings, imputed):
    settings("spark.sql.files.maxPartitionBytes", 400_000)
    content = imputed.read_bytes()
    imputed.write_bytes(content[: content.rindex(b"\0\0\5\0v3000")])
    with pytest.raises(Exception, match=r"imputed.bgen, byte offset \d+: .* ends after 2999"):
        spark.read.format("bgen").load(str(imputed)).count()


@pytest.mark.parametrize("spelled", ["0", "00", "chr0"])
@pytest.mark.parametrize("column", ["TEXT", "INT"])
def test_an_index_that_spells_contigs_another_way_still_serves(spark, tmp_path, spelled, column):
    block = bgen_block([(2, [255, 0])] * 300)
    variants = [(f"0{n // 300}", n + 1, ["A", "C"], block) for n in range(900)]
    content, rows = bgen(variants, 300, compressed=False)
    (path := tmp_path / "a.bgen").write_bytes(content)
    bgi(path, [(spelled[:-1] + row[0][1], *row[1:]) for row in rows], column)
    frame = spark.read.format("bgen").load(str(path))

    assert [frame.where(frame.contigName == name).count() for name in ("01", "1")] == [300, 0]
    read = frame.where("contigName = '01'").select("_metadata.file_block_length").distinct()
    assert sum(row[0] for row in read.collect()) < len(content) / 2


@pytest.mark.parametrize("changed", ["fam", "bim"])
def test_a_companion_that_is_replaced_during_a_query_is_an_error(spark, tmp_path, changed):
    for path in DATA.glob("variants.*"):
        shutil.copy(path, tmp_path)
    frame = spark.read.load(str(tmp_path / "variants.bed"), "plink", maxPartitionBytes=4)
    planned = frame.rdd
    assert planned.getNumPartitions() > 1
    other = tmp_path / f"variants.{changed}"
    other.write_text(other.read_text().replace("1", "2"))
    with pytest.raises(Exception, match=rf"variants\.{changed}: the file has changed"):
        planned.collect()
