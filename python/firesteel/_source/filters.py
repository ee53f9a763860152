"""Spark's filters as the core's. One may keep more rows than Spark's, never fewer."""

from __future__ import annotations

import math
import sys
from typing import Any, NamedTuple


class Comparison(NamedTuple):
    kind: str
    path: tuple[str, ...]
    value: Any
    is_negated: bool

    @classmethod
    def of(cls, pushed: Any) -> Comparison:
        """The filters' classes go by name, since Spark 4.0 lacks them."""
        is_negated = type(pushed).__name__ == "Not"
        pushed = pushed.child if is_negated else pushed
        path, value = tuple(getattr(pushed, "attribute", ())), getattr(pushed, "value", None)
        return cls(type(pushed).__name__, path, value, is_negated)


def for_core(pushed: Any, columns: set[str]) -> Any:
    """`None` if the core cannot use it."""
    kind, path, value, is_negated = Comparison.of(pushed)
    if len(path) != 1 or path[0] not in columns or value is None:
        return None
    column, values = path[0], list(value) if kind == "In" else [value]
    if all(isinstance(one, str) for one in values):
        if kind in ("EqualTo", "In") or (kind == "EqualNullSafe" and not is_negated):
            return {"noneOf" if is_negated else "oneOf": {"column": column, "values": values}}
        if kind == "StringStartsWith" and not is_negated:
            return {"startsWith": {"column": column, "prefix": value}}
    elif not is_negated and all(isinstance(v, (int, float)) and math.isfinite(v) for v in values):
        most = sys.float_info.max
        if kind.startswith(("GreaterThan", "LessThan")):
            ranges = [[value, most] if kind.startswith("Greater") else [-most, value]]
            return {"within": {"column": column, "ranges": ranges}}
        if kind in ("EqualTo", "EqualNullSafe", "In"):
            return {"within": {"column": column, "ranges": [[one, one] for one in values]}}
    return None
