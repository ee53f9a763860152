import os
import signal
import subprocess
import sys
import threading
import time

import pytest

import firesteel
from genomic_text import values, vcf
from processes import FAMILY, have_ended, wait_for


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
        ("input_formatter cannot be", ["cat"], {"into": "csv"}),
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


def test_a_variable_in_camel_case_also_has_glows_name(lines):
    back = pipe(lines.limit(1), ["sh", "-c", "echo $AniMal $ani_mal"], envAniMal="monkey")
    assert values(back, "text") == ["monkey monkey"]


def test_the_options_that_its_messages_advise_work(variants):
    cmd = ["awk", "-v", "OFS=\t", '$2 == 2 {$2 = "x"} $2 == 3 {$8 = "NEW=1"} {print}']
    few = variants.limit(3)
    with pytest.raises(Exception, match="Set the option mode to DROPMALFORMED"):
        pipe(few, cmd, "vcf", "vcf").collect()
    back = pipe(
        few, cmd, "vcf", "vcf", mode="DROPMALFORMED", undeclared_keys="keep", sampleIds=["B"]
    )
    found = back.selectExpr("start", "attributes.NEW", "genotypes.sampleId").collect()
    assert found == [(0, None, ["B"]), (2, "1", ["B"])]
    with pytest.raises(ValueError, match="mode cannot be 'skip'"):
        pipe(few, ["false"], "vcf", "vcf", mode="skip")


def test_standard_error_goes_to_no_file_and_its_end_is_shown(lines):
    script = "[ -p /dev/stderr ] || exit 2; seq 900000 >&2; exit 3"
    with pytest.raises(Exception, match=r"(?s)exit status 3.*899999\n900000"):
        pipe(lines, ["sh", "-c", script])


def test_a_cancelled_task_ends_its_command_and_frees_its_slot(spark, tmp_path):
    noted = tmp_path / "pids"

    def cancel():
        wait_for(noted.exists)
        # Long enough for the task to fill the pipe and be stuck in its write.
        time.sleep(1)
        spark.sparkContext.cancelAllJobs()

    threading.Thread(target=cancel).start()
    many = spark.range(0, 2_000_000, numPartitions=1).selectExpr("string(id)")
    with pytest.raises(Exception, match=r"(?i)cancel"):
        pipe(many, ["bash", "-c", FAMILY, str(noted)])
    assert wait_for(lambda: have_ended(noted))
    executors = spark.sparkContext._jsc.sc().statusTracker()
    assert wait_for(lambda: not any(it.numRunningTasks() for it in executors.getExecutorInfos()))


def test_a_command_does_not_outlive_a_killed_driver(tmp_path):
    noted = tmp_path / "pids"
    job = f"""
import firesteel
spark = firesteel.session()
print(spark._jvm.ProcessHandle.current().pid(), flush=True)
lines = spark.range(0, 1, numPartitions=1).selectExpr("string(id)")
cmd = {["bash", "-c", FAMILY, str(noted)]!r}
firesteel.transform("pipe", lines, cmd=cmd, input_formatter="text", output_formatter="text")
"""
    quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", job], **quiet) as driver:
        jvm = int(driver.stdout.readline())
        has_started = wait_for(noted.exists) and not have_ended(noted)
        os.kill(jvm, signal.SIGKILL)
    assert has_started and wait_for(lambda: have_ended(noted))
