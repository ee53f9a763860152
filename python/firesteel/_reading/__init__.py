"""Reading with no JVM: what the jar's Scala does, for `read_arrow` and the Python data source."""

from importlib.util import find_spec

if find_spec("firesteel._core") is None:
    raise ModuleNotFoundError(
        "Firesteel's native extension is missing: install the package again with pip, or run "
        "`make build` if this is a checkout.",
        name="firesteel._core",
    )
