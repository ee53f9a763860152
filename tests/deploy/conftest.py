import random
import subprocess
import threading
from dataclasses import dataclass
from pathlib import Path

import pytest

import support
from mock_s3 import S3

HEADER = """##fileformat=VCFv4.3
##contig=<ID=chr1>
##INFO=<ID=DP,Number=1,Type=Integer,Description="Depth">
##INFO=<ID=PAD,Number=1,Type=String,Description="Noise, so that the file stays large as BGZF">
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO
"""


@dataclass
class LargeVcf:
    folder: Path
    plain: Path
    indexed: Path
    rows: list  # (start, INFO_DP)


@pytest.fixture(scope="session")
def large_vcf(tmp_path_factory):
    """About 32 MB of text, and the same as 16 MB of BGZF with a tabix index."""
    folder = tmp_path_factory.mktemp("large")
    noise = random.Random(7)
    rows = [(100 * row, noise.randrange(1000)) for row in range(30_000)]
    plain = folder / "large.vcf"
    with plain.open("w") as file:
        file.write(HEADER)
        for start, depth in rows:
            padding = noise.randbytes(512).hex()
            file.write(f"chr1\t{start + 1}\t.\tA\tC\t.\t.\tDP={depth};PAD={padding}\n")
    subprocess.run(["bgzip", "--keep", "-l", "1", plain], check=True)
    subprocess.run(["tabix", f"{plain}.gz"], check=True)
    return LargeVcf(folder, plain, folder / "large.vcf.gz", rows)


@pytest.fixture(scope="module")
def s3():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        service = S3()
        threading.Thread(target=service.server.serve_forever, daemon=True).start()
        yield service
        service.server.shutdown()


@pytest.fixture(scope="session")
def serverless(tmp_path_factory):
    """The address of a Spark Connect server that has no jar, and is as strict as serverless."""
    folder, jars = tmp_path_factory.mktemp("server"), f"{support.SPARK_HOME}/jars/*"
    source = Path(__file__).with_name("Serverless.java")
    support.run("javac", "-proc:none", "-cp", jars, "-d", folder, source, cwd=folder)
    options = ["--driver-class-path", folder, "--conf", "spark.sql.shuffle.partitions=1"]
    options += ["--conf", "spark.sql.python.filterPushdown.enabled=true"]
    options += ["--conf", "spark.connect.grpc.interceptor.classes=Serverless"]
    with support.connect_server(folder, *options) as address:
        yield address


@pytest.fixture(scope="module")
def connect(serverless):
    """Makes new sessions on that server."""
    from pyspark.sql.connect.session import SparkSession

    sessions = []

    def new_session(**parameters):
        address = f"{serverless}/" + "".join(f";{name}={it}" for name, it in parameters.items())
        sessions.append(SparkSession.builder.remote(address).create())
        return sessions[-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_CONNECT_MODE_ENABLED", "1")
        yield new_session
        for session in sessions:
            session.stop()


@pytest.fixture(scope="session")
def dist():
    support.run("make", "release", cwd=support.ROOT)
    return support.ROOT / "dist"
