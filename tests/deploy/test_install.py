"""The release, and each way to install it, used from outside the checkout."""

import os
import platform
import shutil
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

import support
from support import GENES, ROOT, VARIANTS


def install_and_read(folder, requirement, **variables):
    """Installs into a new virtual environment, and reads with only pyarrow, then with PySpark."""
    support.run(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=folder)
    python = folder / "venv/bin/python"
    [site] = folder.glob("venv/lib/*/site-packages")
    variables |= {"PYTHONPATH": None, "SPARK_HOME": None, "PYSPARK_PYTHON": None}
    pip = (sys.executable, "-m", "pip", "--python", python)
    support.run(*pip, "install", requirement, cwd=folder, **variables)
    assert [found.name.split("-")[0] for found in site.glob("*.dist-info")] == ["firesteel"]
    assert len(list(site.glob("firesteel/jars/*.jar"))) == 2
    to_arrow = "import sys, firesteel\nfor path in sys.argv[1:]: "
    to_arrow += "print(firesteel.read_arrow(path).read_all().to_pylist())"
    for packages, job, changes in [
        (["pyarrow"], to_arrow, {"PATH": "", "JAVA_HOME": None}),
        (["pyspark", "py4j"], support.SHOW, {}),
    ]:
        for package in packages:
            (site / package).symlink_to(Path(sysconfig.get_path("purelib"), package))
        done = support.run(python, "-c", job, GENES, VARIANTS, cwd=folder, **variables | changes)
        assert "ember1" in done.stdout and "var7" in done.stdout


def path_without_build_tools(folder):
    """What Spark's scripts call, and so neither cargo nor Gradle."""
    (folder / "bin").mkdir()
    for tool in ("java", "bash", "env", "dirname", "uname", "ps", "grep", "rm"):
        (folder / "bin" / tool).symlink_to(shutil.which(tool))
    return folder / "bin"


def test_wheel_of_the_built_jars_needs_no_build_tools(tmp_path):
    pack = (sys.executable, "-m", "pip", "wheel", ROOT)
    support.run(*pack, cwd=tmp_path, FIRESTEEL_WHEEL_PLATFORM=f"linux_{platform.machine()}")
    [wheel] = tmp_path.glob("*.whl")
    install_and_read(tmp_path, wheel, PATH=path_without_build_tools(tmp_path))


@pytest.fixture
def warm_cargo(tmp_path):
    """A copy of the compiled dependencies, so that only our own crates are compiled again."""
    built = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release"
    shutil.copytree(built, tmp_path / "cargo/release", ignore=shutil.ignore_patterns("*firesteel*"))
    return {"CARGO_TARGET_DIR": tmp_path / "cargo"}


@pytest.mark.release
def test_released_wheel_needs_no_build_tools(dist, tmp_path):
    [wheel] = dist.glob(f"*-manylinux_2_17_{platform.machine()}.whl")
    install_and_read(tmp_path, wheel, PATH=path_without_build_tools(tmp_path))


@pytest.mark.release
def test_released_jars_hold_only_our_code_and_run_on_java_8(dist):
    jars = list(dist.glob("*.jar"))
    assert len(jars) == 2
    for jar in jars:
        assert "<parent>" not in jar.with_suffix(".pom").read_text()
        with zipfile.ZipFile(jar) as archive:
            classes = [name for name in archive.namelist() if name.endswith(".class")]
            assert all("firesteel" in name for name in classes)
            assert {archive.read(name)[7] for name in classes} == {52}


@pytest.mark.release
def test_sdist_builds_and_installs(dist, tmp_path, warm_cargo):
    [sdist] = dist.glob("*.tar.gz")
    install_and_read(tmp_path, sdist, **warm_cargo)


@pytest.mark.release
def test_git_url_builds_and_installs(tmp_path, warm_cargo):
    install_and_read(tmp_path, f"git+{ROOT.as_uri()}", **warm_cargo)
