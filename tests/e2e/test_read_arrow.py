"""`read_arrow`, beside the jar."""

import gc
import os
import signal
import subprocess
import sys
import threading
import time

import pyarrow
import pyarrow.dataset
import pytest

from firesteel import _core, read_arrow
from genomic_text import BINARY_SAMPLES, DATA, SAMPLES, bgzf, gff, vcf

VARIANTS = DATA / "variants.vcf"


def rows(*arguments, **options):
    return read_arrow(*arguments, **options).read_all().to_pylist()


def as_spark_reads(spark, form, path, **options):
    frame = spark.read.format(form).options(**options).load(str(path))
    return [row.asDict(recursive=True) for row in frame.collect()]


@pytest.mark.parametrize(("form", "name"), (SAMPLES | BINARY_SAMPLES).items())
def test_rows_are_the_jars_at_any_split_size(spark, form, name):
    expected = as_spark_reads(spark, form, DATA / name)
    assert rows(DATA / name) == rows(str(DATA / name), form, maxPartitionBytes=9) == expected


def test_a_files_path_and_key_are_the_jars(spark):
    options = {"includeFileMetadata": True, "generatePrimaryKey": True}
    assert rows(VARIANTS, **options) == as_spark_reads(spark, "vcf", VARIANTS, **options)


@pytest.mark.parametrize(
    ("path", "options"),
    [
        ("", {}),
        ("", {"recursiveFileLookup": True}),
        ("n=1", {"recursiveFileLookup": False}),
        ("", {"pathGlobFilter": "*.{txt,GFF3}"}),
        ("n=[^1]*/*/*", {}),
        ("{n=1,n=3000000000}/*", {"basePath": "."}),
        ("n=1/odd [name].gff", {}),
    ],
)
def test_paths_and_partition_folders_are_the_jars(spark, write, tmp_path, path, options):
    for at, name in enumerate(
        [
            "n=1/odd [name].gff",
            "n=1/day=2024-02-29/a.gff3",
            "n=1/day=2024-02-29/_hidden.gff3",
            "n=3000000000/day=2020-01-01/b.GFF3",
            "n=3000000000/day=2020-01-01/b.GFF3.md5",
            "n=__HIVE_DEFAULT_PARTITION__/who=a%2Fb/c.txt",
            "n=__HIVE_DEFAULT_PARTITION__/who=a%2Fb/d.gff",
        ]
    ):
        write(name, gff(f"f{at}"))
    options = {name: str(tmp_path) if value == "." else value for name, value in options.items()}
    expected = as_spark_reads(spark, "gff", tmp_path / path, **options)
    assert rows(tmp_path / path, "gff", **options) == expected != []


def test_columns_come_in_the_order_asked_and_reach_into_structs():
    found = rows(VARIANTS, columns=["genotypes.calls", "START", "INFO_CSQ.EXON.rank"])[1]
    calls = [{"calls": pair} for pair in ([0, 1], [1, 1], [0, 0])]
    assert list(found.items()) == [
        ("genotypes", calls),
        ("start", 119),
        ("INFO_CSQ", [{"EXON": {"rank": "1"}}]),
    ]
    with pytest.raises(ValueError, match="columns names INFO_NO, which is not among contigName"):
        read_arrow(VARIANTS, columns="start, INFO_NO")


@pytest.mark.parametrize("options", [{}, {"percentDecode": True}, {"useFilterParser": False}])
@pytest.mark.parametrize(
    ("region", "names"),
    [
        ("chr2", [None, ["var7"]]),
        ("chr1:120", [["var1"]]),
        ("chr1:121-153", []),
        ("chr1:156-339", [None]),
        ("chr1:157-1,000", [None, ["var4"], None]),
        ("{chr2}:250-", [["var7"]]),
    ],
)
def test_a_region_is_closed_and_counts_from_1(region, names, options):
    found = rows(VARIANTS, columns=["names"], region=region, **options)
    assert found == [{"names": each} for each in names]


def test_mistakes_are_said_before_any_batch(tmp_path):
    for error, words, arguments in [
        (FileNotFoundError, "absent.vcf does not exist", {"path": "absent.vcf"}),
        (FileNotFoundError, "no file was found", {"path": tmp_path, "format": "vcf"}),
        (ValueError, "there is no format 'sam'", {"format": "sam"}),
        (ValueError, "region cannot be 'c:9-1'", {"region": "c:9-1"}),
        (ValueError, "takes no region", {"path": DATA / "reads.fastq", "region": "c"}),
        (ValueError, "it takes one of FAILFAST", {"mode": "loud"}),
        (ValueError, "needs the jar", {"useArrow": False}),
        (ValueError, "is Hadoop's, so it needs the jar", {"fs.azure.account.key": "k"}),
    ]:
        with pytest.raises(error, match=words):
            read_arrow(**{"path": VARIANTS, **arguments})


def test_damage_is_an_error_unless_it_is_to_be_ignored(write, caplog):
    path = write("cut.vcf.gz", bgzf(vcf(3000), 5000)[:-300])
    with pytest.raises(OSError, match=r"cut.vcf.gz, byte offset \d+: a BGZF block is cut short"):
        rows(path)
    assert 2500 < len(rows(path, ignoreCorruptFiles=True)) < 3000
    assert "Skipping the rest of" in caplog.text


def test_a_file_that_changes_after_it_was_listed_is_an_error(write):
    reader = read_arrow(write("a.vcf", vcf(5)))
    write("a.vcf", vcf(6))
    with pytest.raises(OSError, match="has changed since it was listed"):
        reader.read_all()


def test_a_panic_is_an_ordinary_exception():
    with pytest.raises(RuntimeError, match="panicked, which is a bug in it: a test asked"):
        _core.panic_for_test()


def endless(write, start):
    """Minutes of text, none of which is a row."""
    return write("endless.gz", bgzf(start) + bgzf("#\n" * 30_000) * 500_000)


def test_a_reader_that_is_dropped_ends_its_threads(write):
    before, reader = (
        threading.active_count(),
        read_arrow(endless(write, vcf(1)), "vcf", batchSize=1),
    )
    assert len(reader.read_next_batch()) == 1
    assert threading.active_count() > before
    del reader
    for thread in threading.enumerate():
        if thread.name == "firesteel":
            thread.join(60)
    assert threading.active_count() <= before


def test_closing_a_reader_frees_what_it_read_ahead(write):
    # Each of these rows is far larger than its text.
    text = vcf(0, [f"S{n}" for n in range(2000)]) + "c\t1\t.\tA\tC\t.\t.\t.\tGT" + "\t0/1" * 2000
    path = write("wide.vcf.gz", bgzf(text + "\n") + bgzf((text.splitlines()[-1] + "\n") * 7) * 9000)

    def batches_alive():
        return sum(isinstance(it, pyarrow.RecordBatch) for it in gc.get_objects())

    before, reader = batches_alive(), read_arrow(path)
    assert isinstance(reader, pyarrow.RecordBatchReader) and len(reader.read_next_batch())
    deadline = time.monotonic() + 60
    while batches_alive() < before + 3:
        assert time.monotonic() < deadline
    reader.close()
    for thread in threading.enumerate():
        if thread.name == "firesteel":
            thread.join(60)
    assert batches_alive() == before


def test_every_way_to_take_a_reader_gives_its_rows():
    def reader():
        return read_arrow(VARIANTS, batchSize=3)

    expected = reader().read_all()
    for table in (
        pyarrow.Table.from_batches(reader()),
        pyarrow.table(reader()),
        pyarrow.dataset.Scanner.from_batches(reader()).to_table(),
        reader().cast(expected.schema).read_all(),
    ):
        assert len(table) == 8 and table == expected


@pytest.mark.parametrize("form", ["vcf", "gff"], ids=["scan", "survey"])
def test_ctrl_c_ends_a_read(write, form):
    path = endless(write, vcf(1) if form == "vcf" else "")
    job = (
        f"import firesteel; print(flush=True); firesteel.read_arrow({path!r}, {form!r}).read_all()"
    )
    with subprocess.Popen(
        [
            sys.executable,
            "-c",
            f"import signal, pyarrow; signal.signal(2, signal.default_int_handler); {job}",
        ],
        env={**os.environ, "PYTHONPATH": str(DATA.parent / "python")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        process.stdout.readline()
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]


def test_excluding_a_sample_that_no_file_has_is_an_error():
    with pytest.raises(ValueError, match="excludeSampleIds names samples that no file has: nobody"):
        rows(VARIANTS, excludeSampleIds="S1,nobody")
    lenient = rows(VARIANTS, excludeSampleIds="S1,nobody", ignoreMissingSamples=True)
    assert repr(lenient) == repr(rows(VARIANTS, excludeSampleIds="S1"))


def test_a_file_of_zero_bytes_counts_as_cut(write, caplog):
    with pytest.raises(OSError, match=r"empty\.vcf: it is empty"):
        rows(write("empty.vcf", ""))
    assert rows(write("empty.vcf", ""), validationStringency="lenient") == []
    assert "empty.vcf: it is empty" in caplog.text
