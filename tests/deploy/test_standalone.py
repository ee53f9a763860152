"""A standalone master and worker, whose two executors get the jar from the driver."""

import contextlib
import json
import sys

import psutil
import pytest

import support
from support import LOOPBACK, SPARK_HOME

JOB = """
    import json, os, sys, time
    from pathlib import Path
    from pyspark.sql import SparkSession, functions as F
    import firesteel

    master, vcf, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])
    builder = SparkSession.builder.master(master).config(map={
        "spark.ui.enabled": "false",
        "spark.executor.cores": 1,
        "spark.executor.memory": "600m",
        "spark.scheduler.minRegisteredResourcesRatio": 1,
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "600s",
        "spark.cores.max": 2,
    })
    spark = firesteel.configure(builder).getOrCreate()

    # The padding fills the pipe to Python, so the scan stalls with most of its split unread.
    @F.udf("long")
    def stall_once(start, padding):
        if start == 100_000 and not (folder / "stalled").exists():
            (folder / "pid").write_text(str(os.getpid()))
            (folder / "stalled").touch()
            time.sleep(600)
        return start

    frame = spark.read.format("vcf").load(vcf)
    frame = frame.withColumn("start", stall_once("start", "INFO_PAD"))
    if sys.argv[4] != "collect":
        frame.write.save(str(folder / "written"), sys.argv[4])
        frame = spark.read.load(str(folder / "written"), sys.argv[5]).orderBy("start")
    rows = frame.select("start", "INFO_DP").collect()
    (folder / "rows.json").write_text(json.dumps(rows))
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
            SPARK_MASTER_OPTS="-Dspark.master.rest.enabled=false",
        )

    port = support.free_port()
    url = f"spark://{LOOPBACK}:{port}"
    resources = ("--cores", 2, "--memory", "2g", "--work-dir", folder / "work")
    with daemon("Master", port), daemon("Worker", support.free_port(), *resources, url) as worker:
        yield url, psutil.Process(worker.pid)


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
            executors = [child for child in worker.children() if child.name() == "java"]
            assert len(executors) == 2
            stalled = psutil.Process(int((tmp_path / "pid").read_text()))
            [victim] = (executor for executor in executors if executor in stalled.parents())
            for process in (victim, stalled):
                process.kill()
            assert driver.wait(support.PATIENCE_SECONDS) == 0, log.read_text()
    assert "ExecutorLostFailure" in log.read_text()
    assert list(map(tuple, json.loads((tmp_path / "rows.json").read_text()))) == large_vcf.rows
