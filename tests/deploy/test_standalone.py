"""A standalone master and worker, whose two executors get the jar from the driver."""

import contextlib
import json
import random
import re
import sys
from pathlib import Path

import psutil
import pytest

import random_gvcfs
import support
from support import LOOPBACK, SPARK_HOME

SESSION = """
    import json, os, sys, time
    from pathlib import Path
    from pyspark import TaskContext
    from pyspark.sql import SparkSession, functions as F
    import firesteel

    master, path, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])
    builder = SparkSession.builder.master(master).config(map={
        "spark.ui.enabled": "false",
        "spark.executor.cores": 1,
        "spark.executor.memory": "600m",
        "spark.scheduler.minRegisteredResourcesRatio": 1,
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "600s",
        "spark.cores.max": 2,
    })
    spark = firesteel.configure(builder).getOrCreate()

    def stall():
        if not (folder / "stalled").exists():
            (folder / "pid").write_text(str(os.getpid()))
            (folder / "stalled").touch()
            time.sleep(600)
"""

COMBINE = (
    SESSION
    + """
    rows = spark.read.load(path, "vcf", layout="packed", combineGvcfs=True, maxPartitionBytes=20000)
    last = rows.rdd.getNumPartitions() - 1

    @F.udf("string")
    def stall_once(contig):
        if contig == "X" and TaskContext.get().partitionId() == last:
            stall()
        return contig

    rows.withColumn("contigName", stall_once("contigName")).write.parquet(str(folder / "table"))
    table = spark.read.parquet(str(folder / "table"))
    rows = table.withColumn("genotypes", firesteel.unpack_genotypes("genotypes")).collect()
    (folder / "rows.json").write_text(json.dumps([row.asDict(True) for row in rows]))
    spark.stop()
"""
)

JOB = (
    SESSION
    + """
    # The padding fills the pipe to Python, so the scan stalls with most of its split unread.
    @F.udf("long")
    def stall_once(start, padding):
        if start == 100_000:
            stall()
        return start

    frame = spark.read.format("vcf").load(path)
    frame = frame.withColumn("start", stall_once("start", "INFO_PAD"))
    if sys.argv[4] != "collect":
        frame.write.save(str(folder / "written"), sys.argv[4])
        frame = spark.read.load(str(folder / "written"), sys.argv[5]).orderBy("start")
    rows = frame.select("start", "INFO_DP").collect()
    (folder / "rows.json").write_text(json.dumps(rows))
    spark.stop()
"""
)

STUDY = """
    import sys
    from pathlib import Path
    from pyspark.sql import SparkSession
    from benchmarks import study
    import firesteel

    master, batches, folder, *settings = sys.argv[1:]
    builder = SparkSession.builder.master(master).config(map={
        "spark.ui.enabled": "false",
        "spark.sql.shuffle.partitions": 4,
        "spark.sql.adaptive.coalescePartitions.enabled": "false",
        **dict(setting.split("=") for setting in settings),
    })
    spark = firesteel.configure(builder).getOrCreate()
    study.run(spark, batches, Path(folder))
    tracker = spark.sparkContext.statusTracker()
    print(len(tracker.getJobIdsForGroup()))
    spark.stop()
"""


@contextlib.contextmanager
def standalone_cluster(folder):
    """Gives the master's URL and the worker's process."""

    def daemon(name, port, *arguments):
        return support.running(
            SPARK_HOME / "bin/spark-class",
            f"org.apache.spark.deploy.{name.lower()}.{name}",
            *("--host", LOOPBACK, "--port", port, "--webui-port", 0, *arguments),
            log=folder / f"{name}.log",
            until=lambda: support.is_listening(port),
            SPARK_SCALA_VERSION=support.SCALA,
            SPARK_MASTER_OPTS="-Dspark.master.rest.enabled=false "
            "-Dspark.deploy.maxExecutorRetries=-1",
        )

    port = support.free_port()
    url = f"spark://{LOOPBACK}:{port}"
    resources = ("--cores", 2, "--memory", "2g", "--work-dir", folder / "work")
    with daemon("Master", port), daemon("Worker", support.free_port(), *resources, url) as worker:
        yield url, psutil.Process(worker.pid)


def kill_stalled_executor(worker, folder):
    executors = [child for child in worker.children() if child.name() == "java"]
    assert len(executors) == 2
    stalled = psutil.Process(int((folder / "pid").read_text()))
    [victim] = (executor for executor in executors if executor in stalled.parents())
    for process in (victim, stalled):
        process.kill()


@pytest.mark.parametrize(
    "sink",
    [
        pytest.param(["collect"], marks=pytest.mark.slow),
        ["bigvcf", "vcf"],
        pytest.param(["firesteel-parquet", "parquet"], marks=pytest.mark.slow),
    ],
)
def test_rows_are_exact_when_an_executor_is_killed_in_mid_task(large_vcf, tmp_path, sink):
    job, log = support.script(tmp_path, JOB), tmp_path / "driver.log"
    with standalone_cluster(tmp_path) as (url, worker):
        command = (sys.executable, job, url, large_vcf.indexed, tmp_path, *sink)
        with support.running(*command, log=log, until=(tmp_path / "stalled").exists) as driver:
            kill_stalled_executor(worker, tmp_path)
            assert driver.wait(support.PATIENCE_SECONDS) == 0, log.read_text()
    assert "ExecutorLostFailure" in log.read_text()
    assert list(map(tuple, json.loads((tmp_path / "rows.json").read_text()))) == large_vcf.rows


def write_batches(folder):
    """Sample 7 is thinly covered, and so is one site in fifty."""
    chance, keys = random.Random(1), ("GT,Number=1,Type=String", "DP,Number=1,Type=Integer")
    header = "".join(f"##FORMAT=<ID={key}>\n" for key in (*keys, "GQ,Number=1,Type=Integer"))
    header = f"##fileformat=VCFv4.2\n{header}#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT"
    folder.mkdir()
    for first in (0, 100):
        samples = range(first, first + 100)
        lines = ["\t".join([header, *(f"S{sample}" for sample in samples)])]
        for site in range(10_000):
            calls = chance.choices(["0/0", "0/1", "1/1"], [9, 6, 1], k=len(samples))
            depths = (5 if sample == 7 or site % 50 == 0 else 30 for sample in samples)
            cells = "\t".join(f"{call}:{depth}:60" for call, depth in zip(calls, depths))
            lines.append(f"{1 + site % 3}\t{site + 1}\t.\tA\tG\t.\t.\t.\tGT:DP:GQ\t{cells}")
        (folder / f"{first}.vcf").write_text("\n".join(lines) + "\n")


@pytest.mark.slow
@pytest.mark.parametrize("millis", [600, 600_000], ids=["in a task", "at a task's end"])
def test_a_study_gives_the_same_files_with_an_executor_killed_in_each_stage(tmp_path, millis):
    def study(master, name, *settings):
        command = (sys.executable, support.script(tmp_path, STUDY), master, tmp_path / "batches")
        paths = f"{support.ROOT}:{support.ROOT / 'python'}"
        done = support.run(*command, tmp_path / name, *settings, cwd=tmp_path, PYTHONPATH=paths)
        files = {it.name: it.read_bytes() for it in (tmp_path / name).glob("study.*")}
        return done, files

    write_batches(tmp_path / "batches")
    _, expected = study("local[1]", "calm")
    assert [expected[name].count(b"\n") for name in ("study.bim", "study.fam")] == [9800, 199]

    killed, jars = tmp_path / "killed", f"{SPARK_HOME}/jars/*"
    killed.mkdir()
    plugin = Path(__file__).with_name("KillInEachStage.java")
    support.run("javac", "-proc:none", "-cp", jars, "-d", "classes", plugin, cwd=tmp_path)
    support.run("jar", "cf", "plugin.jar", "-C", "classes", ".", cwd=tmp_path)
    settings = [
        f"spark.{side}.extraClassPath={tmp_path}/plugin.jar" for side in ("driver", "executor")
    ]
    settings += [f"spark.kill.folder={killed}", f"spark.kill.millis={millis}"]
    settings += ["spark.plugins=KillInEachStage", "spark.executor.cores=1", "spark.cores.max=2"]
    with standalone_cluster(tmp_path) as (url, _):
        done, found = study(url, "stormy", *settings)
    assert found == expected
    lost = set(re.findall(r"Lost executor (\d+)", done.stderr))
    assert len(lost) == len(list(killed.iterdir())) >= int(done.stdout.split()[-1]) >= 10
    assert not list((tmp_path / "stormy").glob(".firesteel-*"))


def test_a_combine_gives_the_same_table_when_an_executor_is_killed(tmp_path):
    cohort = random_gvcfs.cohort(1, samples=10)
    gvcfs, log = random_gvcfs.save(tmp_path / "gvcfs", cohort, ["tbi"]), tmp_path / "driver.log"
    with standalone_cluster(tmp_path) as (url, worker):
        command = (sys.executable, support.script(tmp_path, COMBINE), url, gvcfs, tmp_path)
        with support.running(*command, log=log, until=(tmp_path / "stalled").exists) as driver:
            kill_stalled_executor(worker, tmp_path)
            assert driver.wait(support.PATIENCE_SECONDS) == 0, log.read_text()
    assert "ExecutorLostFailure" in log.read_text()
    rows = json.loads((tmp_path / "rows.json").read_text())
    assert sorted(random_gvcfs.as_combined(rows)) == sorted(random_gvcfs.combined(cohort))
