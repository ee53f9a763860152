"""The jar's packages import one way, and only `internal` names what is private to Spark."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

SOURCES = Path(__file__).parents[2] / "spark-connector/src/main"
PRIVATE = re.compile(
    r"org\.apache\.spark\.sql\.(?:catalyst|execution|internal)\.[\w.]*(\{[^}]*\})?"
)
# The rows of the connector API, and their values; and two types that are named, and never called.
ALLOWED = {
    *("InternalRow", "GenericInternalRow", "UnsafeRow", "SpecializedGetters"),
    *("ArrayData", "MapData", "UnsafeArrayData", "UnsafeMapData"),
    *("FileRelation", "OutputWriterFactory"),
}


def packages():
    code = {}
    for path in [*SOURCES.glob("scala/**/*.scala"), *SOURCES.glob("java/**/*.java")]:
        text = path.read_text()
        name = re.match(r"package ([\w.]+)", text)[1]
        code[name] = code.get(name, "") + text.partition("\n")[2]
    return code


def test_no_packages_import_each_other_in_a_ring():
    code = packages()

    def package_of(name):
        return name if name in code else package_of(name.rpartition(".")[0])

    imports = {
        name: {package_of(used) for used in re.findall(r'(?<!")io\.firesteel[\w.]*', text)} - {name}
        for name, text in code.items()
    }
    assert sum(map(len, imports.values())) > 40
    assert len([*TopologicalSorter(imports).static_order()]) == len(code)


def test_only_internal_uses_what_is_private_to_spark():
    used = {
        name: {
            member
            for found in PRIVATE.finditer(text)
            for member in re.findall(r"\w+", found[1] or found[0].rpartition(".")[2])
        }
        - ALLOWED
        for name, text in packages().items()
    }
    assert "Cast" in used["io.firesteel.internal"]
    assert {name: some for name, some in used.items() if some and ".internal" not in name} == {}
