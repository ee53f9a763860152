"""Starts the real programs that these tests run against, all on loopback."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pyspark

ROOT = Path(__file__).resolve().parents[2]
GENES = ROOT / "test-data" / "genes.gff3"
VARIANTS = ROOT / "test-data" / "variants.vcf"
SPARK_HOME = Path(pyspark.__file__).parent
SCALA = "2.12" if pyspark.__version__.startswith("3.") else "2.13"
HADOOP = next(SPARK_HOME.glob("jars/hadoop-client-api-*")).stem.rpartition("-")[2]
LOOPBACK = "127.0.0.1"
LOCAL = ("--master", "local[1]", "--conf", "spark.ui.enabled=false")
PATIENCE_SECONDS = 600
# Shows each file through the jar, or the first lines of its error.
SHOW = """
import sys, firesteel
failed = False
for path in sys.argv[1:]:
    try:
        firesteel.session().read.load(path, "gff" if path.endswith("gff3") else "vcf").show()
    except Exception as error:
        failed = print(*str(error).splitlines()[:2]) or True
sys.exit(failed)
"""


def records_in(file):
    return sum(not line.startswith("#") for line in file.read_text().splitlines() if line)


def environment(**changes):
    """This process's environment, with Spark on loopback. A value of None removes a variable."""
    merged = {
        **os.environ,
        "SPARK_HOME": SPARK_HOME,
        "SPARK_LOCAL_IP": LOOPBACK,
        "PYSPARK_PYTHON": sys.executable,
        "PYTHONPATH": ROOT / "python",
        **changes,
    }
    return {name: str(value) for name, value in merged.items() if value is not None}


def run(*command, cwd, stdin="", status=0, **variables):
    done = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env=environment(**variables),
        input=stdin,
        capture_output=True,
        text=True,
        timeout=6 * PATIENCE_SECONDS,
    )
    assert done.returncode == status, f"{done.stdout}\n{done.stderr[-8000:]}"
    return done


def script(folder, code):
    file = folder / "job.py"
    file.write_text(textwrap.dedent(code))
    return file


def jars_for(part, version):
    """The jars of one part of build.gradle, fetched once."""
    folder = ROOT / "target" / "deploy-jars" / f"{part}-{version}"
    if not (folder / "complete").exists():
        properties = {"part": part, "partVersion": version, "scalaLine": SCALA, "folder": folder}
        defines = (f"-P{name}={value}" for name, value in properties.items())
        gradle = (sys.executable, ROOT / "scripts/gradle.py")
        run(*gradle, *defines, "fetch", cwd=Path(__file__).parent)
        (folder / "complete").touch()
    return sorted(folder.glob("*.jar"))


def free_port():
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


@contextlib.contextmanager
def connect_server(folder, *options):
    """Gives the address of a Spark Connect server that spark-submit starts with these options."""
    port = free_port()
    server = (
        *(SPARK_HOME / "bin/spark-submit", *LOCAL, *options),
        *("--conf", f"spark.connect.grpc.binding.address={LOOPBACK}"),
        *("--conf", f"spark.connect.grpc.binding.port={port}"),
        *("--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "spark-internal"),
    )
    log = folder / "server.log"
    with running(
        *server, log=log, until=lambda: is_listening(port), AWS_EC2_METADATA_DISABLED="true"
    ):
        yield f"sc://{LOOPBACK}:{port}"


@contextlib.contextmanager
def running(*command, log, until, **variables):
    """A process that has made `until()` true, and that ends with its children after the block."""
    with log.open("w") as output:
        process = subprocess.Popen(
            [str(word) for word in command],
            cwd=log.parent,
            env=environment(**variables),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not until():
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()[-8000:]
            time.sleep(0.2)
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
