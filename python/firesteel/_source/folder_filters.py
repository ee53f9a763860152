"""Which `key=value` folders a query's filters rule out."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any

from firesteel._reading import folders
from firesteel._reading.core import Field
from firesteel._reading.files import File
from firesteel._source.filters import Comparison

# Python compares these types as Spark does. It does not compare NaN, or times, the same way.
_COMPARED = ("string", "byte", "short", "integer", "long", "boolean", "date", "decimal")
_TESTS: dict[str, Any] = {
    "EqualTo": operator.eq,
    "GreaterThan": operator.gt,
    "GreaterThanOrEqual": operator.ge,
    "LessThan": operator.lt,
    "LessThanOrEqual": operator.le,
    "In": lambda value, values: value in values,
    "StringStartsWith": str.startswith,
    "StringEndsWith": str.endswith,
    "StringContains": operator.contains,
}


def passing(files: Sequence[File], columns: Sequence[Field], pushed: Sequence[Any]) -> list[File]:
    """`columns` are those of the folders."""
    columns = [it for it in columns if str(it["type"]).partition("(")[0] in _COMPARED]

    def passes(file: File) -> bool:
        found = zip(columns, folders.values(file, columns))
        values = {(it["name"],): folders.scalar(one, it, "UTC").as_py() for it, one in found}
        return all(_may_hold(one, values) for one in pushed)

    return list(filter(passes, files) if columns and pushed else files)


def _may_hold(pushed: Any, values: dict[Any, Any]) -> bool:
    kind, path, other, is_negated = Comparison.of(pushed)
    if path not in values:
        return True
    value = values[path]
    if kind in ("IsNull", "IsNotNull"):
        return (value is None) == ((kind == "IsNull") != is_negated)
    if kind not in _TESTS or other is None:
        return True
    return value is not None and bool(_TESTS[kind](value, other)) != is_negated
