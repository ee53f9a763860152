"""Each mistake in setting up gets one sentence that says what to do."""

import shutil
import sys

import pytest

import support
from firesteel._jar import jar_for
from support import GENES, LOCAL, ROOT, SCALA, SPARK_HOME, VARIANTS


def test_jar_for_the_other_scala_names_the_right_one_and_spares_other_formats(tmp_path):
    wrong, right = jar_for("4.0.0"), jar_for("3.5.0")
    if SCALA == "2.13":
        wrong, right = right, wrong
    job = f"""
        from pyspark.sql import SparkSession
        spark = SparkSession.builder.getOrCreate()
        assert spark.read.text("{GENES}").first()
        create = "CREATE TABLE genes USING gff OPTIONS (path '{GENES}')"
        extension = spark._jvm.io.firesteel.FiresteelExtensions()
        for enter in (
            lambda: spark.read.format("gff").load("{GENES}"),
            lambda: spark.readStream.format("gff").schema("start long").load("{GENES}"),
            lambda: spark.sql(create) and spark.table("genes").collect(),
            lambda: extension.apply(spark._jvm.org.apache.spark.sql.SparkSessionExtensions()),
        ):
            try:
                enter()
            except Exception as error:
                print(*str(error).splitlines()[:2])
    """
    submit = (SPARK_HOME / "bin/spark-submit", *LOCAL, "--jars", wrong)
    done = support.run(*submit, support.script(tmp_path, job), cwd=tmp_path)
    assert done.stdout.count(f"use the {right.name.rpartition('-')[0]} jar.") == 4, done.stdout


def test_missing_jar_or_extension_says_how_to_get_it(tmp_path):
    shutil.copytree(ROOT / "python/firesteel", tmp_path / "firesteel")
    (tmp_path / "firesteel/_core.abi3.so").unlink()
    for command in ("-m", "firesteel", GENES), ("-c", "import firesteel; firesteel.session()"):
        done = support.run(sys.executable, *command, cwd=tmp_path, status=1, PYTHONPATH=None)
        line = done.stderr.splitlines()[-1]
        assert "is missing" in line and "install the package again" in line


def test_missing_pyspark_or_pyarrow_says_to_install_it(tmp_path):
    for call, package in ("session()", "pyspark"), ("read_arrow('x')", "pyarrow"):
        command = (sys.executable, "-S", "-c", f"import firesteel; firesteel.{call}")
        done = support.run(*command, cwd=tmp_path, status=1)
        assert f"pip install {package}" in done.stderr.splitlines()[-1]


@pytest.mark.slow
def test_unsupported_platform_is_named_on_every_read(tmp_path):
    command = (sys.executable, "-c", support.SHOW, GENES, VARIANTS)
    done = support.run(*command, cwd=tmp_path, status=1, SPARK_SUBMIT_OPTS="-Dos.arch=ppc64le")
    assert done.stdout.count("Firesteel does not run on linux-ppc64le: use Linux") == 2


@pytest.mark.slow
def test_noexec_temporary_folder_names_the_setting_that_cures_it(tmp_path):
    noexec = tmp_path / "noexec"
    noexec.mkdir()

    def read_with(java_options, status):
        # The mount exists only in a namespace of this one command.
        mount = ("sh", "-c", 'mount -t tmpfs -o noexec tmpfs "$0" && exec "$@"', noexec)
        return support.run(
            *("unshare", "--map-root-user", "--mount", *mount),
            *(sys.executable, "-c", support.SHOW, VARIANTS),
            cwd=tmp_path,
            status=status,
            SPARK_SUBMIT_OPTS=f"-Djava.io.tmpdir={noexec} {java_options}",
        )

    setting = "spark.firesteel.native.tmpdir"
    assert f"{noexec}, which is mounted noexec: set {setting}" in read_with("", 1).stdout
    assert "var7" in read_with(f"-D{setting}={tmp_path}/native", 0).stdout
