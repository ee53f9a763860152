import threading
import time
from pathlib import Path

import pytest

import firesteel
from genomic_text import values, vcf


def pipe(frame, cmd, into="text", back="text", **options):
    return firesteel.transform(
        "pipe", frame, cmd=cmd, input_formatter=into, output_formatter=back, **options
    )


@pytest.fixture
def lines(spark):
    frame = spark.range(0, 6, numPartitions=2).selectExpr("string(id)")
    yield frame
    firesteel.transform("pipe_cleanup", frame)


@pytest.fixture
def variants(spark, write):
    return spark.read.format("vcf").load(write("in.vcf", vcf(20000)))


@pytest.mark.parametrize("cmd", [["cat"], ["gzip"]])
def test_variants_come_back_the_same(variants, cmd):
    back = pipe(variants, cmd, "vcf", "vcf")
    assert repr(back.select(variants.columns).collect()) == repr(variants.collect())


@pytest.mark.tools
def test_bcftools_adds_a_column(variants):
    header = vcf(0, header="".join(f"##contig=<ID=c{n}>\n" for n in range(3)))
    cmd = ["bcftools", "+fill-tags", "--", "-t", "AC"]
    filled = pipe(variants, cmd, "vcf", "vcf", in_vcf_header="##fileformat=VCFv4.2\n" + header)
    assert values(filled.where("start < 2"), "INFO_AC") == [[3], [1]]


@pytest.mark.tools
def test_bedtools(variants, write):
    cmd = ["bedtools", "intersect", "-header", "-a", "stdin", "-b", write("a.bed", "c0\t4\t7\n")]
    assert values(pipe(variants, cmd, "vcf", "vcf"), "start") == [4, 5, 6]


def test_headers_and_the_environment(lines):
    script = 'read first; echo dropped; echo "$first $My_name $1"; tail -n1'
    cmd = ["sh", "-c", script, "sh", "$(exit 1); *"]
    back = pipe(lines, cmd, in_header="top", out_ignore_header=True, env_My_name="v")
    assert values(back, "text") == ["top v $(exit 1); *", "2", "top v $(exit 1); *", "5"]


def test_a_command_may_write_much_before_it_reads(spark):
    many = spark.range(0, 500000, numPartitions=1).selectExpr("string(id)")
    assert pipe(many, ["sh", "-c", "seq 500000; seq 500000 >&2; cat"]).count() == 1000000


def test_it_runs_once_for_each_partition_with_rows(spark, lines, tmp_path):
    log = tmp_path / "runs"
    back = pipe(lines.where("id < 2"), ["sh", "-c", 'echo run >> "$0"; cat', str(log)])
    assert (back.count(), values(back, "text"), log.read_text()) == (2, ["0", "1"], "run\n")
    firesteel.transform("pipe_cleanup", back)
    cached = spark.sparkContext._jsc.getPersistentRDDs().values()
    assert not [rdd for rdd in cached if "pipe" in (rdd.name() or "")]


@pytest.mark.parametrize(
    ("message", "cmd", "options"),
    [
        ("(?s)`sh -c .*exit status 3.*sorry", ["sh", "-c", "echo sor''ry >&2; exit 3"], {}),
        ("no-such-program", ["no-such-program"], {}),
        ("needs cmd", "cat", {}),
        ("needs input_formatter", ["cat"], {"into": "csv"}),
        ("contigName", ["cat"], {"into": "vcf"}),
        ("in_vcf_header needs", ["cat"], {"in_vcf_header": "infer"}),
        ("output for partition", ["cat"], {"back": "vcf"}),
    ],
)
def test_errors(lines, message, cmd, options):
    with pytest.raises(Exception, match=message):
        pipe(lines, cmd, **options).collect()


def test_a_failed_partition_is_quarantined(spark, lines):
    cmd = ["awk", "{print} $0 == 4 {exit 1}"]
    back = pipe(lines, cmd, quarantine_table="failed_rows", quarantine_flavor="parquet")
    assert values(back, "text") == ["0", "1", "2"]
    assert sorted(values(spark.table("failed_rows"), "id")) == ["3", "4", "5"]
    spark.sql("DROP TABLE failed_rows")


def test_a_cancelled_task_ends_its_command(spark, lines, tmp_path):
    noted = tmp_path / "pid"

    def wait_for(condition):
        deadline = time.monotonic() + 60
        while not condition() and time.monotonic() < deadline:
            time.sleep(0.05)
        return condition()

    def cancel():
        wait_for(lambda: noted.exists() and noted.read_text())
        spark.sparkContext.cancelAllJobs()

    def has_ended():
        try:
            return ") Z" in Path(f"/proc/{noted.read_text().strip()}/stat").read_text()
        except OSError:
            return True

    threading.Thread(target=cancel).start()
    with pytest.raises(Exception, match=r"(?i)cancel"):
        pipe(lines.coalesce(1), ["sh", "-c", 'sleep 300 & echo $! > "$0"; wait', str(noted)])
    assert wait_for(has_ended)
