import random
import subprocess
import threading
from dataclasses import dataclass
from pathlib import Path

import pytest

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
