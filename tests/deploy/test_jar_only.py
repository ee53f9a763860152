"""Spark's own launchers, given the jar and nothing else."""

import pytest

import firesteel
import support
from support import GENES, LOCAL, SPARK_HOME, VARIANTS, records_in

pytestmark = pytest.mark.slow
COUNTS = f"counted {records_in(GENES)} {records_in(VARIANTS)}"


def launch(launcher, *arguments, cwd, stdin=""):
    command = (SPARK_HOME / "bin" / launcher, *LOCAL, "--jars", firesteel.jar_path(), *arguments)
    return support.run(*command, cwd=cwd, stdin=stdin, PYTHONPATH=None).stdout


def test_spark_submit(tmp_path):
    job = f"""
        from pyspark.sql import SparkSession
        spark = SparkSession.builder.getOrCreate()
        genes = spark.read.format("gff").load("{GENES}").count()
        variants = spark.read.format("vcf").load("{VARIANTS}").count()
        print("counted", genes, variants)
    """
    assert COUNTS in launch("spark-submit", support.script(tmp_path, job), cwd=tmp_path)


def test_spark_shell(tmp_path):
    code = f"""
        val genes = spark.read.format("gff").load("{GENES}").count()
        val variants = spark.read.format("vcf").load("{VARIANTS}").count()
        println(s"counted $genes $variants")
    """
    assert COUNTS in launch("spark-shell", cwd=tmp_path, stdin=code)


def test_spark_sql(tmp_path):
    sql = f"""
        CREATE TEMPORARY VIEW genes USING gff OPTIONS (path '{GENES}');
        CREATE TABLE variants USING vcf OPTIONS (path '{VARIANTS}');
        SELECT concat_ws(' ', 'counted', (SELECT count(*) FROM genes), count(*)) FROM variants;
    """
    assert COUNTS in launch("spark-sql", "-e", sql, cwd=tmp_path)
