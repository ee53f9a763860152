"""Fast, exact readers of genomics files for Apache Spark."""

from importlib.util import find_spec as _find_spec

if _find_spec("pyspark") is None:
    raise ModuleNotFoundError(
        "Firesteel needs PySpark 3.5 or 4.x, which it does not install for you: "
        "run `pip install pyspark`.",
        name="pyspark",
    )

from firesteel._jar import jar_path
from firesteel._overlap import overlap_join
from firesteel._session import configure, register, session
from firesteel._transform import transform

__all__ = ["configure", "jar_path", "overlap_join", "register", "session", "transform"]
