"""The wheel for aarch64, under an emulator and Debian's Python for that processor."""

import sys
import zipfile

import pytest

import support
from genomic_text import BINARY_SAMPLES, DATA, SAMPLES
from support import VARIANTS

pytestmark = pytest.mark.release

PACKAGES = ["libc6", "libgcc-s1", "libexpat1", "zlib1g", "libssl3"]
PACKAGES += ["python3.11-minimal", "libpython3.11-minimal", "libpython3.11-stdlib"]


@pytest.fixture
def python(tmp_path):
    """The command that runs it. The packages are unpacked here, and nothing is installed."""
    (tmp_path / "lists/partial").mkdir(parents=True)
    settings = [f"Dir::State::Lists={tmp_path}/lists", f"Dir::Cache={tmp_path}"]
    settings += [
        "APT::Architecture=arm64",
        "APT::Architectures=arm64",
        "Dir::State::status=/dev/null",
    ]
    apt = ["apt-get", "-qq", *(f"-o{setting}" for setting in settings)]
    support.run(*apt, "update", cwd=tmp_path)
    support.run(*apt, "download", *PACKAGES, cwd=tmp_path)
    for package in tmp_path.glob("*.deb"):
        support.run("dpkg-deb", "--extract", package, "root", cwd=tmp_path)
    return ["qemu-aarch64", "-L", tmp_path / "root", tmp_path / "root/usr/bin/python3.11"]


def test_it_reads_as_this_machine_does(dist, python, tmp_path):
    [wheel] = dist.glob("*-manylinux_2_17_aarch64.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")

    def printed(*command, **variables):
        return support.run(*command, cwd=tmp_path, **variables).stdout

    assert printed(*python, "-c", "import os; print(os.uname().machine)") == "aarch64\n"
    support.run("bash", "-c", f"bgzip -c {VARIANTS} > variants.vcf.gz", cwd=tmp_path)
    files = ["variants.vcf.gz", *(DATA / name for name in (SAMPLES | BINARY_SAMPLES).values())]
    found = printed(*python, "-m", "firesteel", *files, PYTHONPATH=tmp_path / "site")
    assert "var7" in found and found == printed(sys.executable, "-m", "firesteel", *files)
