"""Finds the jar that suits a version of Spark."""

from __future__ import annotations

from pathlib import Path

import pyspark

_PACKAGE = Path(__file__).resolve().parent


def jar_path() -> str:
    """The path of the bundled jar for the installed PySpark."""
    return str(jar_for(pyspark.__version__))


def jar_for(spark_version: str) -> Path:
    if spark_version.startswith("3.5."):
        module, pattern = "spark-3.5", "firesteel-spark3_2.12-*.jar"
    elif spark_version.startswith("4."):
        module, pattern = "spark-4", "firesteel-spark4_2.13-*.jar"
    else:
        raise RuntimeError(
            f"Firesteel does not run on Spark {spark_version}: use Spark 3.5 or 4.x."
        )
    bundled = _PACKAGE / "jars"
    built_in_checkout = _PACKAGE.parent.parent / "spark-connector" / module / "target"
    for folder in (bundled, built_in_checkout):
        if jars := list(folder.glob(pattern)):
            return max(jars, key=lambda jar: jar.stat().st_mtime)
    raise FileNotFoundError(
        f"Firesteel's jar for Spark {spark_version} is missing from {bundled}: "
        "install the package again with pip, or run `make build` if this is a checkout."
    )
