"""The ways from Python into a session. Each needs a JVM of its own."""

import sys
import zipfile

import pytest

import support
from support import GENES, SPARK_HOME, VARIANTS, records_in

# Any class that takes a SparkSessionExtensions would do; Spark only warns of one that it lacks.
USERS_EXTENSION = "org.example.Extension"


def test_register_reaches_every_thread_of_a_running_session(tmp_path):
    job = f"""
        from concurrent.futures import ThreadPoolExecutor
        from pyspark.sql import SparkSession
        import firesteel

        spark = SparkSession.builder.master("local[1]").config("spark.ui.enabled", False)
        spark = spark.getOrCreate()
        def count():
            return spark.read.format("vcf").load("{VARIANTS}").count()

        with ThreadPoolExecutor(1) as older, ThreadPoolExecutor(1) as registrar:
            assert "DATA_SOURCE_NOT_FOUND" in str(older.submit(count).exception())
            registrar.submit(firesteel.register, spark).result()
            with ThreadPoolExecutor(1) as newer:
                print(count(), older.submit(count).result(), newer.submit(count).result())
        stats = firesteel.expand_struct(firesteel.hardy_weinberg("genotypes"))
        variants = spark.read.format("vcf").load("{VARIANTS}")
        assert variants.select(stats).first().pValueHwe > 0
        assert variants.selectExpr("genotype_states(genotypes)").first()[0][0] == 1
        assert firesteel.register(spark) is spark and firesteel.session() is spark
    """
    done = support.run(sys.executable, support.script(tmp_path, job), cwd=tmp_path)
    assert done.stdout.split() == 3 * [str(records_in(VARIANTS))]


@pytest.mark.parametrize("source", ["builder", pytest.param("submit", marks=pytest.mark.slow)])
def test_configure_keeps_the_users_jars_class_path_and_extensions(tmp_path, source):
    for name in ("listed", "on-class-path"):
        with zipfile.ZipFile(tmp_path / f"{name}.jar", "w") as jar:
            jar.writestr(f"{name}.txt", "")
    settings = {
        "spark.master": "local[1]",
        "spark.ui.enabled": "false",
        "spark.jars": str(tmp_path / "listed.jar"),
        "spark.driver.extraClassPath": str(tmp_path / "on-class-path.jar"),
        "spark.sql.extensions": USERS_EXTENSION,
    }
    job = f"""
        from pyspark.sql import SparkSession
        import firesteel

        builder = firesteel.configure(SparkSession.builder)
        for _ in range(2):  # the second session starts in a JVM that is running already
            spark = builder.config(map={settings if source == "builder" else {}}).getOrCreate()
            loader = spark._jvm.java.lang.Thread.currentThread().getContextClassLoader()
            assert loader.getResource("listed.txt") and loader.getResource("on-class-path.txt")
            assert spark.conf.get("spark.sql.extensions").split(",") == [
                "{USERS_EXTENSION}", "io.firesteel.FiresteelExtensions"
            ]
            assert spark.catalog.functionExists("firesteel_expand_struct")
            assert spark.read.format("gff").load("{GENES}").count() == {records_in(GENES)}
            spark.stop()
    """
    defaults = tmp_path / "spark-defaults.conf"
    defaults.write_text("".join(f"{name} {value}\n" for name, value in settings.items()))
    submit = (SPARK_HOME / "bin/spark-submit", "--properties-file", defaults)
    launcher = submit if source == "submit" else (sys.executable,)
    support.run(*launcher, support.script(tmp_path, job), cwd=tmp_path)
