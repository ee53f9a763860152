"""`python -m firesteel FILE...` prints each file's schema and first rows."""

from __future__ import annotations

import argparse
import os
import shutil
import sys
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame

from firesteel._session import session

_ROWS = 10
_COLUMNS = 14
_CELL_WIDTH = 24


def _option(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise argparse.ArgumentTypeError(f"'{text}' is not KEY=VALUE")
    return key, value


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m firesteel", description="Print the schema and first rows of genomics files."
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="a file, folder or glob")
    parser.add_argument("--format", help="default: told from the name, else the content")
    parser.add_argument(
        "--option",
        type=_option,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a read option, such as mode=DROPMALFORMED",
    )
    return parser.parse_intermixed_args()


def _format_of(path: str, given: str | None) -> str:
    spark: Any = session()
    core = spark._jvm.io.firesteel.bridge.Core
    formats = list(core.formats())
    found: str | None = given or core.detect(spark._jsparkSession, path)
    if found and found in formats:
        return found
    problem = f"There is no format '{given}'" if given else f"Cannot tell the format of {path}"
    raise ValueError(f"{problem}: give --format ({', '.join(formats)}).")


def _show(frame: DataFrame) -> None:
    frame.printSchema()
    names = frame.columns
    # The last column stays because it is a VCF's genotypes.
    shown = names if len(names) <= _COLUMNS else [*names[: _COLUMNS - 1], names[-1]]
    frame.select(*(f"`{name.replace('`', '``')}`" for name in shown)).show(_ROWS, _CELL_WIDTH)
    if len(shown) < len(names):
        print(f"only showing {len(shown)} of {len(names)} columns\n")


def _message(error: Exception) -> str:
    """The words of our own exception, else of the first cause, without Spark's wrappers."""
    cause: Any = getattr(error, "java_exception", None) or getattr(error, "_origin", None)
    if cause is None:
        return str(error)
    while cause.getCause() and not cause.getClass().getName().startswith("io.firesteel."):
        cause = cause.getCause()
    return str(cause.getMessage() or cause.toString())


def _main() -> int:
    arguments = _arguments()
    if not (shutil.which("java") or "JAVA_HOME" in os.environ):
        sys.exit("firesteel: Spark needs Java: install a JDK (17 or 21), or set JAVA_HOME.")
    status = 0
    for path in arguments.files:
        try:
            form = _format_of(path, arguments.format)
            reader = session().read.format(f"firesteel-{form}").options(**dict(arguments.option))
            frame = reader.load(path)
            print(f"{path} ({form})")
            _show(frame)
        except BrokenPipeError:  # `| head` has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            break
        except (OSError, ValueError, RuntimeError, Py4JJavaError, PySparkException) as error:
            sys.stdout.flush()
            print(f"firesteel: {_message(error)}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(_main())
